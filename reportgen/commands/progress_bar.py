"""Shows on a terminal what long work is doing, and how much time it has left."""

import math
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from ..progress import watched_by

Item = TypeVar("Item")

_WIDTH = 24
_QUIET_SECONDS = 1.0
_SECONDS_BETWEEN_DRAWS = 0.2


class ProgressBar:
    """Nothing is drawn in a command's first second, nor unless standard error is a terminal."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock, self._began = clock, clock()
        # One tuple, as another thread reads it: the activity, when it began, its share done, and when that was.
        self._state: tuple[str, float, float, float] | None = None

    def tell(self, activity: str, done: int, total: int) -> None:
        now, share, last = self._clock(), done / max(total, 1), self._state
        goes_on = last is not None and last[0] == activity and last[2] <= share and done > 0
        self._state = activity, last[1] if last and goes_on else now, share, now

    def line(self) -> str:
        now, state = self._clock(), self._state
        if now - self._began < _QUIET_SECONDS:
            return ""
        if state is None or state[2] >= 1:
            return "Working"
        activity, began, share, told = state
        filled = int(_WIDTH * share)
        bar = f"{activity} [{'#' * filled}{'.' * (_WIDTH - filled)}] {int(100 * share)}%"
        if not share:
            return bar
        left = max(math.ceil((told - began) * (1 - share) / share - (now - told)), 1)
        return f"{bar}, about {left} s left" if left < 120 else f"{bar}, about {round(left / 60)} min left"

    @contextmanager
    def shown(self) -> Iterator[None]:
        """Draws while the block runs, and wipes the line after it. The block itself should print nothing."""
        if not sys.stderr.isatty():
            yield
            return
        stop = threading.Event()
        drawing = threading.Thread(target=self._draw_until, args=(stop,), daemon=True)
        drawing.start()
        try:
            with watched_by(self.tell):
                yield
        finally:
            stop.set()
            drawing.join()

    def over(self, activity: str, items: Iterable[Item], total: int) -> Iterator[Item]:
        """The items, with the bar shown only while the next is awaited."""
        remaining = iter(items)
        for done in range(total):
            self.tell(activity, done, total)
            with self.shown():
                item = next(remaining)
            yield item

    def _draw_until(self, stop: threading.Event) -> None:
        widest = 0
        while not stop.wait(_SECONDS_BETWEEN_DRAWS):
            if line := self.line():
                widest = max(widest, len(line))
                print(f"\r{line:<{widest}}", end="", file=sys.stderr, flush=True)
        if widest:
            print(f"\r{'':<{widest}}\r", end="", file=sys.stderr, flush=True)
