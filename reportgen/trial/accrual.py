"""When subjects enter the trial."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..numeric import Array, root
from .curves import Piecewise


@dataclass(frozen=True)
class Entry(ABC):
    """The distribution of entry times over an accrual period."""

    duration: float

    @abstractmethod
    def share_by(self, time: ArrayLike) -> Array:
        """The share of all subjects who have entered by a calendar time."""

    @abstractmethod
    def time_at(self, share: Array) -> Array:
        """The inverse of ``share_by``."""

    def landmarks(self) -> Array:
        """The calendar times at which to split an integral."""
        return self.duration * np.array([0.02, 0.15, 0.5, 1])


@dataclass(frozen=True)
class UniformEntry(Entry):
    """A constant rate. With no duration, everyone enters at time zero."""

    def share_by(self, time: ArrayLike) -> Array:
        if self.duration == 0:
            return np.greater_equal(time, 0).astype(float)
        return np.minimum(np.maximum(np.divide(time, self.duration), 0.0), 1.0)

    def time_at(self, share: Array) -> Array:
        return share * self.duration


@dataclass(frozen=True)
class ExponentialEntry(Entry):
    """The density A exp(-A t) / (1 - exp(-A R)) over a period R (Lachin and Foulkes 1986). ``decay`` is A R."""

    decay: float

    @classmethod
    def half_by(cls, duration: float, share: float) -> Entry:
        """The pattern under which half have entered once ``share`` of the period has passed."""
        if abs(share - 0.5) < 1e-9:
            return UniformEntry(duration)
        early = min(share, 1 - share)
        decay = root(lambda a: math.expm1(-a * early) / math.expm1(-a) - 0.5, 1e-10, 1 / early)
        return cls(duration, decay if share < 0.5 else -decay)

    def share_by(self, time: ArrayLike) -> Array:
        return np.expm1(-self.decay * np.clip(np.divide(time, self.duration), 0, 1)) / math.expm1(-self.decay)

    def time_at(self, share: Array) -> Array:
        with np.errstate(divide="ignore"):
            elapsed = np.log1p(share * math.expm1(-self.decay)) / -self.decay
        return self.duration * np.minimum(elapsed, 1)

    def landmarks(self) -> Array:
        return np.linspace(0, self.duration, 5 + int(abs(self.decay) / 4))[1:]


@dataclass(frozen=True)
class Rates:
    """Enrolment at a constant rate between breaks, the last rate continuing."""

    rates: tuple[float, ...]
    breaks: tuple[float, ...]

    def subjects_by(self, time: ArrayLike) -> Array:
        return Piecewise(self.rates, self.breaks).cumulative_hazard(time)

    def time_for(self, subjects: Array) -> Array:
        return Piecewise(self.rates, self.breaks).time_at(subjects)

    def over(self, duration: float) -> Entry:
        """The entry pattern when enrolment closes after ``duration``."""
        used = self.rates[: 1 + sum(time < duration for time in self.breaks)]
        return UniformEntry(duration) if len(set(used)) == 1 else PiecewiseEntry(duration, self)


@dataclass(frozen=True)
class PiecewiseEntry(Entry):
    """Entry in proportion to piecewise constant rates."""

    rates: Rates

    def share_by(self, time: ArrayLike) -> Array:
        return self.rates.subjects_by(np.clip(time, 0, self.duration)) / self.rates.subjects_by(self.duration)

    def time_at(self, share: Array) -> Array:
        return self.rates.time_for(share * self.rates.subjects_by(self.duration))

    def landmarks(self) -> Array:
        return np.concatenate([super().landmarks(), self.rates.breaks])
