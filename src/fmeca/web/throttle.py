"""Slowing down the guessing of passwords."""

import math
import threading
import time
from collections.abc import Callable
from ipaddress import IPv6Address, ip_address, ip_network

from fastapi import HTTPException, Request

from fmeca.results import count
from fmeca.store import accounts
from fmeca.store.accounts import Account

WINDOW = 15 * 60
# The first is the lowest, so that no one address can lock a colleague out.
LIMITS = {"name at address": 5, "name": 20, "address": 30}
# Each hash takes 64 MB.
_hashing = threading.Semaphore(4)


class Throttle:
    """Counts the failed attempts of the last `WINDOW` seconds."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self.clock = clock
        self._attempts: list[tuple[float, str, str]] = []
        self._lock = threading.Lock()

    def begin(self, name: str, address: str) -> None:
        """Counts as failed until it is forgiven, so that attempts made at once cannot pass the limit."""
        with self._lock:
            now = self.clock()
            self._attempts = [attempt for attempt in self._attempts if attempt[0] > now - WINDOW]
            times = {
                "name at address": [t for t, n, a in self._attempts if (n, a) == (name, address)],
                "name": [t for t, n, _ in self._attempts if n == name],
                "address": [t for t, _, a in self._attempts if a == address],
            }
            if full := [times[key][-most] for key, most in LIMITS.items() if len(times[key]) >= most]:
                wait = math.ceil(max(full) + WINDOW - now)
                raise HTTPException(
                    429,
                    f"There were too many wrong passwords.\nTry again in {count(math.ceil(wait / 60), 'minute')}.",
                    {"Retry-After": str(wait)},
                )
            self._attempts.append((now, name, address))

    def forgive(self, name: str, address: str) -> None:
        with self._lock:
            self._attempts = [attempt for attempt in self._attempts if attempt[1:] != (name, address)]


def try_password(request: Request, name: str, password: str) -> Account | None:
    state = request.app.state
    who = accounts.folded(name), _network(request.client.host if request.client else "")
    state.throttle.begin(*who)
    with _hashing:
        account = accounts.verify(state.engine, name, password)
    if account:
        state.throttle.forgive(*who)
    return account


def _network(host: str) -> str:
    """One machine can use every address of its IPv6 network."""
    try:
        address = ip_address(host)
    except ValueError:
        return host
    if isinstance(address, IPv6Address):
        return str(address.ipv4_mapped or ip_network((int(address), 64), strict=False))
    return host
