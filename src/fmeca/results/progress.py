"""How far long work has come, for whoever listens. The library itself prints nothing."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_listener: ContextVar[Callable[[str, float | None], None] | None] = ContextVar("listener", default=None)


def report(task: str, done: float | None = None) -> None:
    """Say what is being done, and which share of it is behind, if that is known."""
    if listener := _listener.get():
        listener(task, done)


@contextmanager
def listening(listener: Callable[[str, float | None], None]) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
