"""Slow work reports here; whoever is listening shows it."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar

Advance = Callable[[int], None]
Listener = Callable[[str, int | None], AbstractContextManager[Advance]]


def _nobody(description: str, total: int | None) -> AbstractContextManager[Advance]:
    return nullcontext(lambda steps: None)


_listener: ContextVar[Listener] = ContextVar("listener", default=_nobody)


def task(description: str, total: int | None = None) -> AbstractContextManager[Advance]:
    """`with task("Bootstrap", 1000) as advance:` and then `advance(1)` after each step."""
    return _listener.get()(description, total)


@contextmanager
def listening(listener: Listener = _nobody) -> Iterator[None]:
    """Send the tasks started inside to `listener`, or silence them."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
