"""The score and F tests of a ratio of exponential hazards (Nam, Kim and Lee 2005).

With dᵢ events in the time xᵢ (0 control, 1 treatment), the estimate is r̂ = (d₁ / x₁) / (d₀ / x₀). For power,
each test's critical value is carried over to r̂, and r / r̂ is taken as F(2 d₁, 2 d₀) at the expected events.
"""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.special import fdtr, fdtrc, fdtri, ndtri

from ...numeric import Array, bounded_exp, normal_cdf
from ...trial.trial import Trial
from ..approximation import Approximation
from ..base import COMMON, ScoreMethod
from ..estimators.batch import Batch, Fit
from ..hypothesis import Limit
from .event_rates import event_rates


@dataclass(frozen=True, kw_only=True)
class _FDistributed(Approximation):
    events: tuple[float, float]
    """The expected events in each arm, per subject randomised in all."""

    def _freedom(self, subjects: float) -> tuple[float, float]:
        return 2 * subjects * self.events[1], 2 * subjects * self.events[0]

    def chance(self, subjects: float, limit: Limit, z: float) -> float:
        distance = (self.estimate - self.critical(subjects, limit, z)) / math.sqrt(self.misfit)
        tail = fdtrc if limit.side > 0 else fdtr
        return float(tail(*self._freedom(subjects), bounded_exp(distance)))

    def critical(self, subjects: float, limit: Limit, z: float) -> float:
        quantile = float(fdtri(*self._freedom(subjects), normal_cdf(limit.side * z)))
        return limit.value - math.log(min(max(quantile, 1e-300), 1e300))


class _ScoreCritical(_FDistributed):
    def critical(self, subjects: float, limit: Limit, z: float) -> float:
        """(d₁ - d π) / √(d π (1 - π)) = ∓z is a quadratic in the root of the odds of π, which are r₀ d₁ / (r̂ d₀)."""
        control, treatment = (subjects * events for events in self.events)
        half = z * math.sqrt((control + treatment) / (control * treatment)) / 2
        return limit.value - 2 * limit.side * math.asinh(half)


class _Exponential(ScoreMethod):
    abilities = COMMON | {"one-sided", "events-alone", "competing"}
    assumes_exponential = True
    _approximation: ClassVar[type[_FDistributed]]

    def approximate(self, trial: Trial) -> Approximation:
        control, treatment = event_rates(trial)
        variance = control.variance + treatment.variance
        return self._approximation(
            math.log(treatment.rate / control.rate),
            variance,
            (control.true_variance + treatment.true_variance) / variance,
            events=(1 / control.variance, 1 / treatment.variance),
        )

    def fit(self, batch: Batch) -> Fit:
        events = batch.events()
        events = np.where(events > 0, events, np.nan)
        with np.errstate(divide="ignore", invalid="ignore"):
            control, treatment = np.log(events / batch.exposure())
            return Fit(treatment - control, np.sqrt((1 / events).sum(axis=0)))


class ExponentialScore(_Exponential):
    """z = (d₁ - d π) / √(d π (1 - π)), with π = r₀ x₁ / (x₀ + r₀ x₁) at the limit r₀."""

    name = "exponential-score"
    rival_for = ("non-inferiority", "equivalence", "superiority")
    needs_of_data = "there is an event, and each arm has time at risk"
    _approximation = _ScoreCritical

    def excess(self, batch: Batch, limit: float | Array) -> Array:
        events, (control, treatment) = batch.events(), batch.exposure()
        total = events.sum(axis=0)
        with np.errstate(divide="ignore", invalid="ignore"):
            chance = 1 / (1 + control / (np.exp(limit) * treatment))
            return (events[1] - total * chance) / np.sqrt(total * chance * (1 - chance))


class ExponentialF(_Exponential):
    """r₀ / r̂ is referred to F(2 d₁, 2 d₀). Its tail area is reported as a z value."""

    name = "exponential-f"
    _approximation = _FDistributed

    def excess(self, batch: Batch, limit: float | Array) -> Array:
        control, treatment = 2 * batch.events()
        ratio = np.exp(limit - self.fit(batch).estimate)
        below, above = fdtr(treatment, control, ratio), fdtrc(treatment, control, ratio)
        smaller = np.maximum(np.minimum(below, above), 1e-300)
        return np.where(above < below, 1, -1) * ndtri(smaller)
