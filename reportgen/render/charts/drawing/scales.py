"""The range of an axis, and the ticks that can be read on it."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from matplotlib.ticker import LogLocator, MaxNLocator

from ..content import usable
from .lettering import Lettering

# Multiples of each power of ten, from the most ticks to the fewest.
_LOG_STEPS = ((1, 1.5, 2, 3, 4, 5, 6, 8), (1, 1.5, 2, 3, 5, 7), (1, 2, 3, 5), (1, 2, 5), (1, 3), (1,))


@dataclass(frozen=True)
class AxisScale:
    low: float
    high: float
    ticks: Sequence[float] = ()
    labels: Sequence[str] = ()
    log: bool = False

    def share(self, value: float) -> float:
        """How far along the axis a value lies, from 0 to 1."""
        if self.log:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    def shows(self, value: float) -> bool:
        return -1e-6 <= self.share(value) <= 1 + 1e-6


def extent(values: Iterable[float | None], margin: float = 0.0, *, log: bool = False) -> tuple[float, float]:
    """The range of some values, widened by a share of itself. It still starts at zero if it did."""
    present = list(filter(usable, values))
    low, high = min(present, default=1.0), max(present, default=1.0)
    if high - low <= 1e-9 * max(abs(low), abs(high)):
        spread = abs(low) / 10 or 1.0
        return low - spread, high + spread
    if log:
        factor = (high / low) ** margin
        return low / factor, high * factor
    room = (high - low) * margin
    return (low - room if low else low), high + room


def linear_scale(low: float, high: float, *, most: int, percent: bool = False, extend: bool = False) -> AxisScale:
    """A scale of about ``most`` round steps. With ``extend`` it begins and ends on a tick."""
    # A limit that misses a round number by its last digit must not add a step.
    slack = 1e-7 * (high - low)
    ticks = list(map(float, MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(low + slack, high - slack)))
    step = ticks[1] - ticks[0]
    scale = AxisScale(min(ticks[0], low), max(ticks[-1], high)) if extend else AxisScale(low, high)
    ticks = list(filter(scale.shows, ticks))
    unit, sign = (100, "%") if percent else (1, "")
    decimals = max(0, -math.floor(math.log10(step * unit) + 1e-3))
    return replace(scale, ticks=ticks, labels=[_label(tick * unit, decimals) + sign for tick in ticks])


def horizontal_scale(
    low: float, high: float, length: float, letters: Lettering, *, log: bool, percent: bool
) -> AxisScale:
    """The scale with the most ticks whose labels stay apart over ``length`` points."""
    candidates = _log_scales(low, high, percent) if log and high / low > 4 else []
    if not candidates:
        plain = (linear_scale(low, high, most=most, percent=percent) for most in (10, 8, 6, 5, 4, 3, 2))
        candidates = [replace(scale, log=log) for scale in plain]
    return next((scale for scale in candidates if _legible(scale, length, letters)), candidates[-1])


def _log_scales(low: float, high: float, percent: bool) -> list[AxisScale]:
    scale = AxisScale(low, high, log=True)
    locators = [LogLocator(subs=steps, numticks=1000) for steps in _LOG_STEPS]
    locators += [LogLocator(10.0**stride, numticks=1000) for stride in (2, 3, 5, 10)]
    choices = [list(filter(scale.shows, map(float, locator.tick_values(low, high)))) for locator in locators]
    unit, sign = (100, "%") if percent else (1, "")
    return [
        replace(scale, ticks=ticks, labels=[_log_label(tick * unit) + sign for tick in ticks])
        for ticks in choices
        if len(ticks) > 1
    ]


def _log_label(value: float) -> str:
    return _label(value, max(1, 1 - math.floor(math.log10(value)))).rstrip("0").rstrip(".")


def _label(value: float, decimals: int) -> str:
    return f"{value:z,.{decimals}f}".replace("-", "−")


def _legible(scale: AxisScale, length: float, letters: Lettering) -> bool:
    return len(scale.ticks) <= 10 and all(
        (scale.share(right) - scale.share(left)) * length >= (letters.width(first) + letters.width(second)) / 2 + 7
        for (left, first), (right, second) in pairwise(zip(scale.ticks, scale.labels, strict=True))
    )
