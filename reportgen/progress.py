"""Long work says how far it has got, to whoever is watching. It costs next to nothing if nobody is."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")
Watcher = Callable[[str, int, int], None]
"""Is told the activity, the steps done and their total. It may raise, to stop the work."""

_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


@contextmanager
def watched_by(watcher: Watcher | None) -> Iterator[None]:
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def report(activity: str, done: int, total: int) -> None:
    if watcher := _watcher.get():
        watcher(activity, done, total)


def counted(activity: str, items: Iterable[Item], total: int) -> Iterator[Item]:
    """The items, each reported as done when the next is asked for."""
    report(activity, 0, total)
    for done, item in enumerate(items, 1):
        yield item
        report(activity, done, total)
