"""How large a tree may be, and the refusal of one that is larger."""

import mmap
import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextvars import copy_context
from typing import TypeVar

NODES = 48_000_000
"""Held at once while a BDD is built."""
KEPT_NODES = 12_000_000
"""In finished BDDs."""
SET_NODES = 7_000_000
"""For the ZBDD of the cut sets of a module with NOT or XOR."""
VARIABLES = 30_000
"""In one module."""
SECONDS = 600.0

_USUAL_STACK_LEVELS = 1000
"""A BDD with fewer levels is built on the caller's own stack."""
_STACK_BYTES = 200 << 20
"""Enough for `VARIABLES` levels."""

_NODE_BYTES, _CACHE_BYTES = 16, 20
"""What oxidd reserves for each node of a manager, and for each entry of its cache."""

_T = TypeVar("_T")


class TooLargeError(Exception):
    """Its text names the limit that was exceeded."""


def too_many_nodes(limit: int) -> TooLargeError:
    return TooLargeError(f"its binary decision diagram (BDD) exceeds the limit of {limit:,} nodes")


def require_memory(nodes: int, cache: int) -> None:
    """Before a manager is made, since oxidd ends the process where it cannot reserve its memory."""
    # Its worker would otherwise reserve a stack of 1 GB.
    os.environ.setdefault("OXIDD_STACK_SIZE", str(_STACK_BYTES))
    try:
        mmap.mmap(-1, nodes * _NODE_BYTES + 2 * cache * _CACHE_BYTES + _STACK_BYTES).close()
    except OSError as error:
        raise MemoryError from error


class Deadline:
    def __init__(self) -> None:
        self._end = time.monotonic() + SECONDS

    def check(self) -> None:
        if time.monotonic() >= self._end:
            raise TooLargeError(f"it exceeds the limit of {SECONDS:g} seconds")


def with_stack(levels: int, work: Callable[[], _T]) -> _T:
    """oxidd recurses once for each level, and the process would die where the stack ends."""
    if levels > VARIABLES:
        raise TooLargeError(f"it exceeds the limit of {VARIABLES:,} events that depend on each other")
    if levels < _USUAL_STACK_LEVELS:
        return work()
    outcome: Future[_T] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    usual = threading.stack_size(_STACK_BYTES)
    try:
        threading.Thread(target=copy_context().run, args=(run,), daemon=True).start()
    finally:
        threading.stack_size(usual)
    return outcome.result()
