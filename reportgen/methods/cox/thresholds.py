"""The estimate at which a test on the Cox model reaches a critical value, with the variance that it would then report.

A size formula takes one standard error for every estimate. The test's own rests on the split of the events between
the arms, and so on the estimate.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from ...numeric import root
from ...trial.effects import proportional_hazards
from ...trial.trial import Trial
from ..approximation import Approximation
from ..base import Method, ScoreMethod
from ..hypothesis import Limit
from .partial_likelihood import PartialLikelihood

_STEP, _FURTHEST = 0.25, 8.0


@dataclass(frozen=True, kw_only=True)
class AsObserved(Approximation):
    """Only its ``critical`` differs from the formula's."""

    method: Method
    trial: Trial
    events_per_subject: float
    is_monitored: bool

    def _risk_sets(self, estimate: float) -> PartialLikelihood:
        """Those of a trial whose data would give this estimate."""
        population, factor = self.trial.population, math.exp(estimate - self.estimate)
        strata = tuple(replace(s, treatment=proportional_hazards(s.treatment, factor)) for s in population.strata)
        return PartialLikelihood(replace(self.trial, population=replace(population, strata=strata)))

    def _excess(self, near: float, subjects: float, limit: Limit, z: float) -> Callable[[float], float]:
        """How far the statistic at an estimate is past its critical value, with the risk sets of one near it."""
        method, likelihood = self.method, self._risk_sets(near)
        size = subjects * self.events_per_subject / likelihood.trial.event_chance
        if isinstance(method, ScoreMethod):
            score, factor = likelihood.score(limit.value), math.sqrt(size / likelihood.information(limit.value))
            return lambda estimate: limit.side * (likelihood.score(estimate) - score) * factor - z
        hypothesis = method.hypothesis
        moves = hypothesis.margin.fixed_cutoff is None and limit.side == hypothesis.loss_sign

        def excess(estimate: float) -> float:
            error = 1 / math.sqrt(size * likelihood.information(estimate))
            value = hypothesis.limits(error)[0].value if moves else limit.value
            critical = z if self.is_monitored else method.critical_z(error)
            return limit.side * (value - estimate) / error - critical if math.isfinite(value) else -1.0

        return excess

    def critical(self, subjects: float, limit: Limit, z: float) -> float:
        """NaN if no estimate reaches it, as the Wald statistic falls again far from its limit."""
        estimate = super().critical(subjects, limit, z)
        for _ in range(2):
            if not abs(estimate) < _FURTHEST:
                return math.nan
            estimate = _crossing(self._excess(estimate, subjects, limit, z), estimate, limit.side)
        return estimate


def _crossing(excess: Callable[[float], float], start: float, side: int) -> float:
    passes = excess(start) > 0
    step = side * (_STEP if passes else -_STEP)
    while abs(start) < _FURTHEST:
        if (excess(start + step) > 0) != passes:
            return root(excess, *sorted((start, start + step)))
        start += step
    return math.nan
