"""Treatment curves that follow from a control curve and an effect."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..numeric import Array
from .curves import Curve, Exponential, Piecewise


@dataclass(frozen=True)
class _Transformed(Curve):
    """A curve whose cumulative hazard is a function of the control's."""

    control: Curve

    def landmarks(self) -> Array:
        return np.concatenate([super().landmarks(), self.control.landmarks()])


@dataclass(frozen=True)
class _ProportionalHazards(_Transformed):
    ratio: float

    def cumulative_hazard(self, time: ArrayLike) -> Array:
        return self.ratio * self.control.cumulative_hazard(time)

    def hazard(self, time: Array) -> Array:
        return self.ratio * self.control.hazard(time)

    def time_at(self, cumulative_hazard: Array) -> Array:
        return self.control.time_at(cumulative_hazard / self.ratio)


def _multiply_odds(cumulative_hazard: Array, ratio: float) -> Array:
    return cumulative_hazard + np.log1p((1 - ratio) * np.expm1(-cumulative_hazard))


@dataclass(frozen=True)
class _ProportionalOdds(_Transformed):
    ratio: float

    def cumulative_hazard(self, time: ArrayLike) -> Array:
        return _multiply_odds(self.control.cumulative_hazard(time), self.ratio)

    def hazard(self, time: Array) -> Array:
        survival = self.control.survival(time)
        return self.control.hazard(time) * self.ratio / (self.ratio + (1 - self.ratio) * survival)

    def time_at(self, cumulative_hazard: Array) -> Array:
        return self.control.time_at(_multiply_odds(cumulative_hazard, 1 / self.ratio))


@dataclass(frozen=True)
class _ChangingRatio(_Transformed):
    ratios: tuple[float, ...]
    breaks: tuple[float, ...]

    def _on_control_clock(self) -> Piecewise:
        """The ratios are hazards, when time is measured as the control's cumulative hazard."""
        return Piecewise(self.ratios, tuple(self.control.cumulative_hazard(self.breaks)))

    def cumulative_hazard(self, time: ArrayLike) -> Array:
        return self._on_control_clock().cumulative_hazard(self.control.cumulative_hazard(time))

    def hazard(self, time: Array) -> Array:
        return self.control.hazard(time) * Piecewise(self.ratios, self.breaks).hazard(time)

    def time_at(self, cumulative_hazard: Array) -> Array:
        return self.control.time_at(self._on_control_clock().time_at(cumulative_hazard))

    def landmarks(self) -> Array:
        return np.concatenate([super().landmarks(), self.breaks])


def proportional_hazards(control: Curve, ratio: float) -> Curve:
    """S₁ = S₀ ** ratio."""
    if ratio == 1:
        return control
    rate = control.constant_hazard
    return Exponential(rate * ratio) if rate else _ProportionalHazards(control, ratio)


def proportional_odds(control: Curve, ratio: float) -> Curve:
    """(1 - S₁) / S₁ = ratio (1 - S₀) / S₀ (Bennett 1983)."""
    return control if ratio == 1 else _ProportionalOdds(control, ratio)


def changing_ratio(control: Curve, ratios: tuple[float, ...], breaks: tuple[float, ...]) -> Curve:
    """A hazard ratio that is constant between breaks: a delayed, waning or crossing effect."""
    if len(set(ratios)) == 1:
        return proportional_hazards(control, ratios[0])
    return _ChangingRatio(control, ratios, breaks)
