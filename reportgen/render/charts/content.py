"""What a chart shows."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeGuard

# A curve that stays below this share of the height of a panel cannot be read from it.
_FLAT = 0.3


def usable(value: float | None, log: bool = False) -> TypeGuard[float]:
    """Whether a value has a place on an axis."""
    return value is not None and math.isfinite(value) and (value > 0 or not log)


@dataclass(frozen=True)
class Series:
    """A curve. None or NaN in ``y`` leaves a gap, and a step holds its value until the next ``x``."""

    label: str
    x: Sequence[float]
    y: Sequence[float | None]
    style: Literal["line", "step", "points", "joined-points"] = "line"

    def lies_flat_under(self, other: "Series") -> bool:
        """Whether this curve needs a panel of its own, if both rise from zero."""
        return max(filter(usable, self.y), default=0.0) < _FLAT * max(filter(usable, other.y), default=0.0)


@dataclass(frozen=True)
class Rule:
    """A labelled line across the chart, such as the margin or the target power."""

    value: float
    label: str


@dataclass(frozen=True)
class Mark:
    """A point that stands out, such as the chosen design."""

    x: float
    y: float
    label: str


@dataclass(frozen=True)
class Interval:
    """A row of a forest plot. ``text`` is printed at its right, and ``weight`` sets its square's area."""

    label: str
    estimate: float
    lower: float
    upper: float
    text: str
    weight: float | None = None
    summary: bool = False


@dataclass(frozen=True)
class Panel:
    """Curves that share a vertical axis."""

    series: Sequence[Series]
    y_label: str
    marks: Sequence[Mark] = ()
    horizontal: Sequence[Rule] = ()
    percent: bool = False
    y_range: tuple[float, float] | None = None


@dataclass(frozen=True)
class Counts:
    """Whole numbers printed under the horizontal axis, such as the numbers at risk. The rows share their ``x``."""

    title: str
    rows: Sequence[Series]


@dataclass(frozen=True)
class Curves:
    """Panels, from the top down, over one horizontal axis."""

    panels: tuple[Panel, ...]
    x_label: str
    vertical: tuple[Rule, ...]
    percent_x: bool
    log_x: bool
    legend_title: str
    counts: Counts | None = None


@dataclass(frozen=True)
class Box:
    """A node of a network. A crowded one leaves out the description."""

    title: str
    description: str
    value: str


@dataclass(frozen=True)
class Arrow:
    """From one box to another, by their positions."""

    source: int
    target: int
    label: str


@dataclass(frozen=True)
class Network:
    boxes: tuple[Box, ...]
    arrows: tuple[Arrow, ...]


@dataclass(frozen=True)
class Forest:
    rows: tuple[Interval, ...]
    x_label: str
    vertical: tuple[Rule, ...]
    log_x: bool


Content = Curves | Forest | Network
