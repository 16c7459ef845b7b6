"""The curve of an arm whose subjects may take on the other arm's hazard."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..numeric import Array
from .curves import Curve, Exponential
from .quadrature import usable

_STEPS_PER_PANEL = 96


@dataclass(frozen=True)
class _Switching(Curve):
    """S(t) = exp(-c t) S_own(t) + S_other(t) ∫ c exp(-c s) S_own(s) / S_other(s) ds, for the rate c.

    This is Lakatos's (1988) Markov model without return. The integral is tabulated on a fine grid.
    """

    own: Curve
    other: Curve
    rate: float

    def landmarks(self) -> Array:
        return np.concatenate([curve.landmarks() for curve in (self.own, self.other, Exponential(self.rate))])

    @cached_property
    def _table(self) -> tuple[Array, Array, Array]:
        """Times, the cumulative hazard at each, and the share of survivors who have not switched."""
        edges = np.log(usable(self.landmarks()))
        steps = np.linspace(edges[:-1], edges[1:], _STEPS_PER_PANEL, endpoint=False, axis=1)
        times = np.concatenate([[0.0], np.exp(steps.ravel()), np.exp(edges[-1:])])
        staying = -self.rate * times - self.own.cumulative_hazard(times)
        other = self.other.cumulative_hazard(times)
        exponent = staying + other
        # Each step is integrated exactly for an exponent that is linear within it.
        rise = np.maximum(np.abs(np.diff(exponent)), 1e-12)
        with np.errstate(divide="ignore"):
            pieces = np.log(self.rate * np.diff(times) * -np.expm1(-rise) / rise)
        pieces += np.maximum(exponent[:-1], exponent[1:])
        switched = np.concatenate([[-np.inf], np.logaddexp.accumulate(pieces)]) - other
        log_survival = np.logaddexp(staying, switched)
        return times, np.maximum.accumulate(-log_survival), np.exp(np.minimum(staying - log_survival, 0))

    def cumulative_hazard(self, time: ArrayLike) -> Array:
        times, totals, _ = self._table
        return np.asarray(np.interp(np.asarray(time, dtype=float), times, totals))

    def hazard(self, time: Array) -> Array:
        times, _, staying = self._table
        share = np.interp(time, times, staying)
        return share * self.own.hazard(time) + (1 - share) * self.other.hazard(time)

    def time_at(self, cumulative_hazard: Array) -> Array:
        times, totals, _ = self._table
        return np.interp(cumulative_hazard, totals, times, right=np.inf)


def switching(own: Curve, other: Curve, rate: float) -> Curve:
    """The curve of an arm whose subjects move for good from their own hazard to the other, at ``rate``."""
    return own if rate == 0 or own == other else _Switching(own, other, rate)
