"""The size formulas that serve only a trial against a known control curve.

O is the number of events, and E the sum of the known cumulative hazard over everyone's time at risk.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import gammainc, gammaincc, ndtri

from ...numeric import bounded_exp
from ...trial.trial import CONTROL, TREATMENT, Trial
from ..approximation import Approximation, Normal
from ..base import Method, ScoreMethod
from ..hypothesis import Limit
from .partial_likelihood import PartialLikelihood

_SLOPE_STEP = 0.25


@dataclass(frozen=True, kw_only=True)
class _Gamma(Approximation):
    """At the d-th event under the ratio r, r E is the sum of d standard exponential times: it is Gamma(d).

    If the ratio changes, E keeps the mean d / r and its variance is multiplied by the misfit.
    """

    by_score: bool
    """Whether the statistic is (m E - O) / √(m E) at the limit m, and not the Wald statistic of log(O / E)."""
    z: float
    """The critical value near which a normal distribution stands in, for interim analyses."""

    def critical(self, subjects: float, limit: Limit, z: float) -> float:
        distance = z * self.standard_error(subjects)
        return limit.value - limit.side * (2 * math.asinh(distance / 2) if self.by_score else distance)

    def _tails(self, subjects: float, limit: Limit, z: float) -> tuple[float, float]:
        """The chances that the limit is excluded, and that it is not."""
        shape = subjects / (self.variance * self.misfit)
        needed = shape * bounded_exp(self.estimate - self.critical(subjects, limit, z))
        above, below = float(gammaincc(shape, needed)), float(gammainc(shape, needed))
        return (above, below) if limit.side > 0 else (below, above)

    def chance(self, subjects: float, limit: Limit, z: float) -> float:
        return self._tails(subjects, limit, z)[0]

    def statistic(self, subjects: float, limit: Limit) -> Normal:
        """The normal distribution that has the same tail, and the same slope of it, at the usual critical value."""
        tails = [self._tails(subjects, limit, self.z + step) for step in (-_SLOPE_STEP, 0.0, _SLOPE_STEP)]
        if min(map(min, tails)) < 1e-100:
            return super().statistic(subjects, limit)
        easier, at, harder = (float(ndtri(yes) if yes < no else -ndtri(no)) for yes, no in tails)
        deviation = 2 * _SLOPE_STEP / max(easier - harder, 1e-9)
        return Normal(self.z + deviation * at, deviation)


def gamma(likelihood: PartialLikelihood, method: Method) -> Approximation:
    return _Gamma(
        likelihood.log_ratio,
        1 / likelihood.trial.event_chance,
        likelihood.misfit(),
        by_score=isinstance(method, ScoreMethod),
        z=method.hypothesis.z,
    )


@dataclass(frozen=True, kw_only=True)
class _Wu(Approximation):
    """The mean and the exact variance of O - m E on a fixed date (Wu 2015)."""

    trial: Trial

    def terms_at(self, limit: Limit) -> Mapping[str, float]:
        exposure, ratio = self.trial.exposure, bounded_exp(limit.value)
        expected = ratio * self.trial.event_chance * math.exp(-self.estimate)
        return {
            "expected": expected,
            "score": limit.side * (expected - self.trial.event_chance),
            "score_spread": exposure.residual_variance(TREATMENT, np.ones(1), ratio * exposure.hazard[CONTROL]),
        }

    def statistic(self, subjects: float, limit: Limit) -> Normal:
        terms = self.terms_at(limit)
        null = terms["expected"]
        return Normal(terms["score"] * math.sqrt(subjects / null), math.sqrt(terms["score_spread"] / null))

    def critical(self, subjects: float, limit: Limit, z: float) -> float:
        """O / E at which the statistic is z, with E at its mean."""
        factor = 1 - limit.side * z / math.sqrt(subjects * self.terms_at(limit)["expected"])
        return limit.value + math.log(factor) if factor > 0 else -math.inf


def wu(likelihood: PartialLikelihood, method: Method) -> Approximation:
    trial = likelihood.trial
    return _Wu(likelihood.log_ratio, 1 / trial.event_chance, likelihood.misfit(), trial=trial)
