"""A cause-specific curve and its cumulative incidence, beside a competing event of constant hazard c.

If the cause-specific curve is 1 - F, the incidence is ∫ exp(-c s) dF(s). The inverse has the same form, with -c.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel

from ..numeric import Array
from .curves import Curve, Exponential
from .quadrature import usable

_STEPS_PER_PANEL = 96
_LARGEST_EXPONENT = 200.0
_LEAST_SURVIVAL = 1e-15
_HALVINGS = 20


@dataclass(frozen=True)
class _Reweighted(Curve):
    """1 - ∫ exp(-rate s) dF(s), for as long as that is above 0."""

    curve: Curve
    rate: float

    @cached_property
    def _landmarks(self) -> Array:
        return np.concatenate([self.curve.landmarks(), Exponential(abs(self.rate)).landmarks()])

    def landmarks(self) -> Array:
        return self._landmarks

    def _gain(self, start: Array, end: Array) -> Array:
        """The integral over a step, which is exact if the hazard is constant within it."""
        before = self.curve.cumulative_hazard(start)
        rise = self.curve.cumulative_hazard(end) - before
        height = np.exp(np.minimum(-before - self.rate * start, _LARGEST_EXPONENT))
        return np.asarray(height * rise * exprel(np.minimum(-rise - self.rate * (end - start), _LARGEST_EXPONENT)))

    @cached_property
    def _table(self) -> tuple[Array, Array]:
        edges = np.log(usable(self.landmarks()))
        steps = np.linspace(edges[:-1], edges[1:], _STEPS_PER_PANEL, endpoint=False, axis=1)
        times = np.concatenate([[0.0], np.exp(steps.ravel()), np.exp(edges[-1:])])
        return times, np.append(0.0, np.cumsum(self._gain(times[:-1], times[1:])))

    def _share(self, time: ArrayLike) -> Array:
        if hazard := self.curve.constant_hazard:
            within = np.minimum(time, 1e30)
            return np.asarray(hazard * within * exprel(np.minimum(-(hazard + self.rate) * within, _LARGEST_EXPONENT)))
        times, shares = self._table
        within = np.minimum(time, times[-1])
        step = np.searchsorted(times, within, side="right") - 1
        return np.asarray(shares[step] + self._gain(times[step], within))

    def cumulative_hazard(self, time: ArrayLike) -> Array:
        return -np.log1p(-np.minimum(self._share(time), 1 - _LEAST_SURVIVAL))

    def hazard(self, time: Array) -> Array:
        exponent = self.cumulative_hazard(time) - self.curve.cumulative_hazard(time) - self.rate * time
        return self.curve.hazard(time) * np.exp(np.minimum(exponent, _LARGEST_EXPONENT))

    def time_at(self, cumulative_hazard: Array) -> Array:
        times, shares = self._table
        return np.interp(-np.expm1(-cumulative_hazard), shares, times, right=np.inf)


def incidence_curve(cause_specific: Curve, competing: float) -> Curve:
    """One less the cumulative incidence: the share who have not had the event, whatever else befell them."""
    return _Reweighted(cause_specific, competing) if competing else cause_specific


def cause_specific_curve(incidence: Curve, competing: float) -> Curve:
    """The inverse of ``incidence_curve``. It falls to 0 when the two incidences add up to 1."""
    return _Reweighted(incidence, -competing) if competing else incidence


def competing_room(incidence: Curve, competing: float, time: float) -> float:
    """The highest hazard, up to ``competing``, with which the two incidences add up to less than 1 until ``time``."""

    def holds(hazard: float) -> bool:
        return float(cause_specific_curve(incidence, hazard).survival(time)) > 1e-9

    if holds(competing):
        return competing
    low, high = 0.0, competing
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low


def competing_incidence(cause_specific: Curve, incidence: Curve, competing: float, time: float) -> float:
    """Of those who have not had the event, all but those who are free of both have had the competing one."""
    return float(incidence.survival(time) - cause_specific.survival(time) * np.exp(-competing * time))
