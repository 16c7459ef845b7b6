"""The range of a chart's axis, its ticks and their labels."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from .drawing import measure

# Multiples of each power of ten, from the most ticks to the fewest.
_LOG_STEPS = ((1, 1.5, 2, 3, 5, 7), (1, 2, 3, 5), (1, 2, 5), (1, 3), (1,))


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    ticks: tuple[tuple[float, str], ...]
    log: bool = False

    def share(self, value: float) -> float:
        """How far along the axis a value lies, from 0 to 1."""
        if self.log:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)


def linear_axis(low: float, high: float, *, most: int, percent: bool = False, extend: bool = False) -> Axis:
    """An axis with at most ``most`` round steps. With ``extend`` it begins and ends on a tick."""
    if high - low <= 1e-9 * max(abs(low), abs(high)):
        spread = abs(low) / 10 or 1.0
        low, high = low - spread, high + spread
    power = 10.0 ** math.floor(math.log10((high - low) / most))
    step = next(power * factor for factor in (1, 2, 5, 10) if (high - low) / (power * factor) <= most + 1e-9)
    if extend:
        low, high = math.floor(low / step + 1e-6) * step, math.ceil(high / step - 1e-6) * step
    values = [index * step for index in range(math.ceil(low / step - 1e-6), math.floor(high / step + 1e-6) + 1)]
    unit, sign = (100, "%") if percent else (1, "")
    decimals = max(0, -math.floor(math.log10(step * unit) + 1e-9))
    return Axis(low, high, tuple((value, _label(value * unit, decimals) + sign) for value in values))


def horizontal_axis(low: float, high: float, length: float, *, log: bool, percent: bool = False) -> Axis:
    """The axis with the most ticks whose labels stay apart over ``length`` points."""
    if log and high <= low * (1 + 1e-9):
        low, high = low / 1.25, high * 1.25
    candidates = _log_axes(low, high) if log and high / low > 4 else []
    if not candidates:
        plain = [linear_axis(low, high, most=most, percent=percent) for most in (9, 7, 5, 4, 3, 2)]
        candidates = [Axis(axis.low, axis.high, axis.ticks, log) for axis in plain]
    return next((axis for axis in candidates if _legible(axis, length)), candidates[-1])


def _log_axes(low: float, high: float) -> list[Axis]:
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    choices = [[factor * 10.0**power for power in powers for factor in factors] for factors in _LOG_STEPS]
    choices += [[10.0**power for power in powers if power % stride == 0] for stride in (2, 3, 5, 10)]
    inside = [[value for value in values if low * 0.999999 <= value <= high * 1.000001] for values in choices]
    return [Axis(low, high, _log_ticks(values), log=True) for values in inside if len(values) > 1]


def _log_ticks(values: Sequence[float]) -> tuple[tuple[float, str], ...]:
    labels = [_label(value, max(1, 1 - math.floor(math.log10(value)))) for value in values]
    return tuple((value, label.rstrip("0").rstrip(".")) for value, label in zip(values, labels, strict=True))


def _label(value: float, decimals: int) -> str:
    return f"{value:z,.{decimals}f}".replace("-", "−")


def _legible(axis: Axis, length: float) -> bool:
    return len(axis.ticks) <= 10 and all(
        (axis.share(right) - axis.share(left)) * length >= (measure(first) + measure(second)) / 2 + 7
        for (left, first), (right, second) in pairwise(axis.ticks)
    )
