"""One group's summaries, with their variances: the median, the restricted mean and the cumulative incidence."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...numeric import Array
from .segments import Flags

_FLAT = 1e-9


class Summary(NamedTuple):
    value: float
    variance: float


@dataclass(frozen=True, eq=False)
class EventTimes:
    """A row for each time at which an event of either kind ends somebody's follow-up."""

    time: Array
    at_risk: Array
    events: Array
    ended: Array
    """The events and the competing events."""
    last: float
    """The longest time."""

    @classmethod
    def of(cls, time: Array, event: Flags, competing: Flags | None = None) -> "EventTimes":
        times, place = np.unique(time, return_inverse=True)
        ends = event if competing is None else event | competing
        leaving, events, ended = (np.bincount(place, each).astype(float) for each in (np.ones(len(time)), event, ends))
        kept = ended > 0
        return cls(times[kept], leaving[::-1].cumsum()[::-1][kept], events[kept], ended[kept], float(times[-1]))

    @property
    def survival(self) -> Array:
        """The Kaplan-Meier curve, for events of either kind."""
        return np.asarray(np.cumprod(1 - self.ended / self.at_risk), dtype=float)

    @property
    def _greenwood(self) -> Array:
        """Each step's d / (n (n - d)). A step to zero has nothing after it to be uncertain about."""
        return np.asarray(self.ended / self.at_risk / np.maximum(self.at_risk - self.ended, 1))

    @property
    def estimable_to(self) -> float:
        """A curve is unknown after its last time, unless nobody is left."""
        return math.inf if self.time.size and self.ended[-1] == self.at_risk[-1] else self.last

    def survival_before(self, time: Array) -> Array:
        return np.asarray(np.append(1.0, self.survival)[np.searchsorted(self.time, time, "left")])

    def median(self, z: float) -> tuple[float | None, float | None, float | None]:
        """With Brookmeyer and Crowley's (1982) limits, on the log-log scale. None is for "not reached"."""
        survival = self.survival
        with np.errstate(divide="ignore", invalid="ignore"):
            power = np.where(survival > 0, np.exp(-z * np.sqrt(self._greenwood.cumsum()) / np.log(survival)), np.nan)
            return self._half(survival), self._half(survival**power), self._half(survival ** (1 / power))

    def _half(self, curve: Array) -> float | None:
        """Where a curve falls to a half: the middle of the period, if it stays at just that."""
        reached, passed = (np.flatnonzero(curve < 0.5 + side * _FLAT) for side in (1, -1))
        if not reached.size:
            return None
        return float(self.time[reached[0]] + (self.time[passed[0]] if passed.size else self.last)) / 2

    def restricted_mean(self, horizon: float) -> Summary:
        steps = np.searchsorted(self.time, horizon, "right")
        areas = np.append(1.0, self.survival[:steps]) * np.diff(self.time[:steps], prepend=0.0, append=horizon)
        remaining = areas[::-1].cumsum()[::-1][1:]
        return Summary(float(areas.sum()), float(remaining**2 @ self._greenwood[:steps]))

    def incidence(self, horizon: float) -> Summary:
        """The Aalen-Johansen estimate, with the delta method's variance. With no competing event it is Greenwood's."""
        steps = np.searchsorted(self.time, horizon, "right")
        free, at_risk = np.append(1.0, self.survival)[:steps], self.at_risk[:steps]
        hazard = self.events[:steps] / at_risk
        rises = free * hazard
        later = rises.sum() - rises.cumsum()
        terms = later**2 * self._greenwood[:steps] + rises * (free * (1 - hazard) - 2 * later) / at_risk
        return Summary(float(rises.sum()), max(float(terms.sum()), 0.0))
