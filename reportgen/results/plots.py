"""The series behind the figures."""

from collections.abc import Mapping
from dataclasses import dataclass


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


@dataclass(frozen=True)
class Plots:
    progress: Lines | None
    endpoints: tuple[EndpointPlots, ...]
