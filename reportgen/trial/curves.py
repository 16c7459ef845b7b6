"""Distributions of the time to an event, each defined by its cumulative hazard."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr, ndtri_exp

from ..numeric import Array

# Cumulative hazards between which any smooth curve is close to a low polynomial in log time.
LANDMARK_HAZARDS = np.array([1e-11, 1e-8, 1e-5, 1e-3, 0.02, 0.15, 0.6, 1.5, 3, 6, 11, 20, 36])
_LARGEST_EXPONENT = 120.0


class Curve(ABC):
    """A survival curve. Subclasses are frozen dataclasses, so equal curves hash alike."""

    @abstractmethod
    def cumulative_hazard(self, time: ArrayLike) -> Array: ...

    @abstractmethod
    def hazard(self, time: Array) -> Array:
        """The hazard at positive times."""

    @abstractmethod
    def time_at(self, cumulative_hazard: Array) -> Array:
        """The inverse of the cumulative hazard; infinite where the curve never gets there."""

    @property
    def constant_hazard(self) -> float | None:
        """The hazard, if the curve is exponential however it was written."""
        return None

    def landmarks(self) -> Array:
        """The finite times at which to split an integral: the curve's kinks, and a spread of quantiles."""
        times = self.time_at(LANDMARK_HAZARDS)
        return times[np.isfinite(times)]

    def survival(self, time: ArrayLike) -> Array:
        return np.exp(-self.cumulative_hazard(time))

    def quantile(self, survival: float) -> float:
        """The time at which the curve falls to ``survival``."""
        return float(self.time_at(np.array([-math.log(survival)]))[0])


def _log(values: ArrayLike) -> Array:
    with np.errstate(divide="ignore"):
        return np.log(values)


def _exp(values: Array) -> Array:
    with np.errstate(over="ignore"):
        return np.exp(values)


@dataclass(frozen=True)
class Exponential(Curve):
    """S(t) = exp(-rate t)."""

    rate: float

    def cumulative_hazard(self, time: ArrayLike) -> Array:
        return self.rate * np.asarray(time, dtype=float)

    def hazard(self, time: Array) -> Array:
        return np.full_like(time, self.rate)

    def time_at(self, cumulative_hazard: Array) -> Array:
        return cumulative_hazard * (1 / self.rate)

    @property
    def constant_hazard(self) -> float:
        return self.rate


@dataclass(frozen=True)
class Weibull(Curve):
    """S(t) = exp(-(t / scale) ** shape)."""

    shape: float
    scale: float

    def cumulative_hazard(self, time: ArrayLike) -> Array:
        return np.exp(np.minimum(self.shape * (_log(time) - math.log(self.scale)), _LARGEST_EXPONENT))

    def hazard(self, time: Array) -> Array:
        return self.shape * self.cumulative_hazard(time) / time

    def time_at(self, cumulative_hazard: Array) -> Array:
        return self.scale * cumulative_hazard ** (1 / self.shape)

    @property
    def constant_hazard(self) -> float | None:
        return 1 / self.scale if self.shape == 1 else None


@dataclass(frozen=True)
class LogLogistic(Curve):
    """S(t) = 1 / (1 + (t / scale) ** shape)."""

    shape: float
    scale: float

    def cumulative_hazard(self, time: ArrayLike) -> Array:
        return np.logaddexp(0, self.shape * (_log(time) - math.log(self.scale)))

    def hazard(self, time: Array) -> Array:
        return -self.shape * np.expm1(-self.cumulative_hazard(time)) / time

    def time_at(self, cumulative_hazard: Array) -> Array:
        log_odds = cumulative_hazard + _log(-np.expm1(-cumulative_hazard))
        return _exp(math.log(self.scale) + log_odds / self.shape)


@dataclass(frozen=True)
class LogNormal(Curve):
    """S(t) = Φ((mu - log t) / sigma)."""

    mu: float
    sigma: float

    def cumulative_hazard(self, time: ArrayLike) -> Array:
        return -log_ndtr((self.mu - _log(time)) / self.sigma)

    def hazard(self, time: Array) -> Array:
        z = (self.mu - np.log(time)) / self.sigma
        return np.exp(-z * z / 2 - log_ndtr(z)) / (math.sqrt(2 * math.pi) * self.sigma * time)

    def time_at(self, cumulative_hazard: Array) -> Array:
        return _exp(self.mu - self.sigma * ndtri_exp(-cumulative_hazard))


@dataclass(frozen=True)
class Piecewise(Curve):
    """A constant hazard between breaks. The last hazard continues for ever."""

    hazards: tuple[float, ...]
    breaks: tuple[float, ...]

    def _knots(self) -> tuple[Array, Array, Array]:
        """The start of each piece, its hazard, and the cumulative hazard at its start."""
        starts, hazards = np.array([0.0, *self.breaks]), np.array(self.hazards)
        return starts, hazards, np.concatenate([[0.0], np.cumsum(np.diff(starts) * hazards[:-1])])

    def cumulative_hazard(self, time: ArrayLike) -> Array:
        starts, hazards, totals = self._knots()
        within = np.interp(np.asarray(time, dtype=float), starts, totals)
        if hazards[-1] == 0:
            return np.asarray(within)
        return within + hazards[-1] * np.maximum(np.subtract(time, starts[-1]), 0)

    def hazard(self, time: Array) -> Array:
        return np.array(self.hazards)[np.searchsorted(self.breaks, time, side="right")]

    def time_at(self, cumulative_hazard: Array) -> Array:
        starts, hazards, totals = self._knots()
        piece = np.searchsorted(totals[1:], cumulative_hazard, side="left")
        excess = cumulative_hazard - totals[piece]
        with np.errstate(divide="ignore", invalid="ignore"):
            return starts[piece] + np.where(excess > 0, excess / hazards[piece], 0.0)

    @property
    def constant_hazard(self) -> float | None:
        return self.hazards[0] if len(set(self.hazards)) == 1 else None

    def landmarks(self) -> Array:
        return np.concatenate([super().landmarks(), self.breaks])


@dataclass(frozen=True)
class Cured(Curve):
    """A mixture: S(t) = cure + (1 - cure) S_uncured(t)."""

    uncured: Curve
    cure: float

    def cumulative_hazard(self, time: ArrayLike) -> Array:
        return -np.log1p((1 - self.cure) * np.expm1(-self.uncured.cumulative_hazard(time)))

    def hazard(self, time: Array) -> Array:
        susceptible = (1 - self.cure) * self.uncured.survival(time)
        return self.uncured.hazard(time) * susceptible / (self.cure + susceptible)

    def time_at(self, cumulative_hazard: Array) -> Array:
        failed = -np.expm1(-cumulative_hazard) / (1 - self.cure)
        reached = failed < 1
        return np.where(reached, self.uncured.time_at(-np.log1p(-np.where(reached, failed, 0.5))), np.inf)

    def landmarks(self) -> Array:
        return self.uncured.landmarks()
