"""The series behind the figures."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Lines:
    """Named series over the same x values."""

    x: tuple[float, ...]
    y: Mapping[str, tuple[float | None, ...]]


@dataclass(frozen=True)
class EndpointPlots:
    power_by_size: Lines | None
    power_by_effect: Lines | None
    power_by_time: Lines | None
    curves: Lines | None
    error_by_information: Lines | None
    information_ratio: float | None
    kaplan_meier: tuple[Mapping[str, Lines] | None, ...]
    """For each observed result, the steps by arm."""
    at_risk: tuple[Lines | None, ...] = ()
    """For each observed result, the numbers at risk by arm at round times."""
    cumulative_incidence: tuple[Mapping[str, Lines] | None, ...] = ()
    """In their place if there is a competing event: the steps of the "event" and the "competing" one."""
    effect_measures: tuple[float, ...] = ()
    """If the test's measure is no model's ratio: its value at each ratio of ``power_by_effect``."""
    assumed_measure: float | None = None
    """And at the assumed effect under full adherence, if that is a constant hazard ratio."""


@dataclass(frozen=True)
class Plots:
    progress: Lines | None
    endpoints: tuple[EndpointPlots, ...]


class LazyPlots:
    """Gives the plots when called, calculating them the first time. Pickling it stores the plots themselves."""

    def __init__(self, plots: Plots | Callable[[], Plots]) -> None:
        self._plots = plots

    def __call__(self) -> Plots:
        if not isinstance(self._plots, Plots):
            self._plots = self._plots()
        return self._plots

    def __reduce__(self) -> tuple[Any, ...]:
        return LazyPlots, (self(),)
