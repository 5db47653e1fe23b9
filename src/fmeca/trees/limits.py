"""How large a tree may be, and the refusal of one that is larger."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextvars import copy_context
from typing import TypeVar

NODES = 48_000_000
"""Held at once while a diagram is built."""
KEPT_NODES = 12_000_000
"""In finished diagrams."""
SET_NODES = 7_000_000
"""For the cut sets of a module with NOT or XOR."""
VARIABLES = 30_000
"""In one module."""
SECONDS = 600.0

_T = TypeVar("_T")


class TooLargeError(Exception):
    """Its text names the limit that was passed."""


def too_many_nodes(limit: int) -> TooLargeError:
    return TooLargeError(f"its decision diagram passes the limit of {limit:,} nodes")


class Clock:
    def __init__(self) -> None:
        self._end = time.monotonic() + SECONDS

    def check(self) -> None:
        if time.monotonic() >= self._end:
            raise TooLargeError(f"it passes the limit of {SECONDS:g} seconds")


def with_stack(levels: int, work: Callable[[], _T]) -> _T:
    """oxidd recurses once for each level, and the process would die where the stack ends."""
    if levels > VARIABLES:
        raise TooLargeError(f"it passes the limit of {VARIABLES:,} events that depend on each other")
    if levels < 1000:
        return work()
    outcome: Future[_T] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    usual = threading.stack_size(200 << 20)
    try:
        threading.Thread(target=copy_context().run, args=(run,), daemon=True).start()
    finally:
        threading.stack_size(usual)
    return outcome.result()
