"""Long work says how far it has got, to whoever is watching. It costs next to nothing if nobody is."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import chain, islice
from typing import TypeVar

Item = TypeVar("Item")
Watcher = Callable[[str, int, int], None]
"""Is told the activity, the steps done and their total. It may raise, to stop the work."""

_ROWS_A_REPORT = 10_000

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


def counted_rows(activity: str, rows: Iterable[Item], total: int) -> Iterable[Item]:
    """As ``counted``, for items too many and too quick to report one by one. ``total`` may be an estimate."""
    if total <= _ROWS_A_REPORT or _watcher.get() is None:
        return rows

    def batches() -> Iterator[Iterable[Item]]:
        remaining = iter(rows)
        for number, first in enumerate(remaining):
            report(activity, min(number * _ROWS_A_REPORT, total - 1), total)
            yield chain((first,), islice(remaining, _ROWS_A_REPORT - 1))
        report(activity, total, total)

    return chain.from_iterable(batches())
