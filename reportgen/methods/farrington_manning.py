"""Farrington and Manning's (1990) score test of two risks at a horizon, on their difference or their ratio.

The variance under the null hypothesis is taken at the risks that are most likely on its edge. A subject who is
censored before the horizon is left out, and one who has a competing event counts as free of the event.
"""

import math
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from ..numeric import Array, root
from ..trial.trial import CONTROL, TREATMENT, Trial
from .approximation import Approximation, Normal
from .base import NEEDS_CURVE, Ability, Method, ScoreMethod, UnsoundError
from .estimators.batch import Batch, Fit
from .hypothesis import Limit

_EDGE = 1e-9


class _RiskTest(ScoreMethod):
    """Risks and counts are arrays by arm, with any data sets along a second axis."""

    name = "farrington-manning"
    abilities = frozenset({"one-sided", "competing", "non-adherence"})
    unsuited: ClassVar[Mapping[Ability, str]] = {
        **NEEDS_CURVE,
        "one-arm": "it compares two randomised arms",
        "event-driven": "it needs every subject to have reached the horizon",
    }
    needs_horizon = True
    counts_to_horizon = True
    simulation_cost = 0.6
    needs_of_data = "each arm has subjects who were followed to the horizon, and that some had the event by then"
    widest: ClassVar[float]
    """How far from 0 a value on the test's scale can be."""

    @classmethod
    def on_scale(cls, scale: str | None) -> type[Method]:
        return _RiskRatio if scale == _RiskRatio.scale else FarringtonManning

    @abstractmethod
    def value(self, risks: Array) -> Array:
        """The effect on the test's scale."""

    @abstractmethod
    def _value_variance(self, risks: Array, counts: Array) -> Array: ...

    @abstractmethod
    def contrast(self, risks: Array, limit: float | Array) -> Array:
        """A linear function of the risks that is positive if the effect is above the limit."""

    @abstractmethod
    def spread(self, risks: Array, counts: Array, limit: float | Array) -> Array:
        """The variance of the contrast."""

    @abstractmethod
    def restricted(self, risks: Array, counts: Array, limit: float | Array) -> Array:
        """The maximum-likelihood risks whose effect is the limit."""

    def z_value(self, risks: Array, counts: Array, limit: float | Array) -> Array:
        with np.errstate(divide="ignore", invalid="ignore"):
            variance = self.spread(self.restricted(risks, counts, limit), counts, limit)
            return np.asarray(self.contrast(risks, limit) / np.sqrt(np.where(variance > 0, variance, np.nan)))

    def approximate(self, trial: Trial) -> Approximation:
        follow_up, horizon = trial.follow_up, self.horizon
        assert horizon is not None
        if min(follow_up.end - follow_up.entry.duration, follow_up.longest) < horizon * (1 - 1e-12):
            raise UnsoundError(
                "horizon",
                f"This test needs every subject to be followed to the horizon, {horizon:g}, and the last would not be.",
                'Lengthen the follow-up, choose an earlier horizon, or use test = "milestone", which allows for that.',
            )
        incidences = trial.incidences
        risks = np.array([1 - float(incidences.survival(arm, horizon)) for arm in (CONTROL, TREATMENT)])
        followed = follow_up.evaluable * np.exp(-np.multiply(follow_up.censoring, horizon))
        if not _EDGE < risks.min() <= risks.max() < 1 - _EDGE or followed.min() < _EDGE:
            raise UnsoundError(
                "horizon",
                f"By the horizon, {horizon:g}, an arm has had no events or has nobody left without one.",
                "Choose a horizon at which both risks lie between 0 and 1.",
            )
        counts = followed * trial.arm_shares
        terms = {
            "control_risk": float(risks[CONTROL]),
            "treatment_risk": float(risks[TREATMENT]),
            "control_followed": float(followed[CONTROL]),
            "treatment_followed": float(followed[TREATMENT]),
        }
        variance = float(self._value_variance(risks, counts))
        return _TwoRisks(float(self.value(risks)), variance, terms=terms, test=self, risks=risks, counts=counts)

    def _tally(self, batch: Batch) -> tuple[Array, Array]:
        assert self.horizon is not None
        events, counts = batch.outcomes_by(self.horizon)
        counts = np.where(counts > 0, counts, np.nan)
        return events / counts, counts

    def fit(self, batch: Batch) -> Fit:
        risks, counts = self._tally(batch)
        with np.errstate(divide="ignore", invalid="ignore"):
            return Fit.of_variance(self.value(risks), self._value_variance(risks, counts))

    def excess(self, batch: Batch, limit: float | Array) -> Array:
        return self.z_value(*self._tally(batch), limit)

    def interval(self, batch: Batch | None, fit: Fit, z: float) -> tuple[float, float]:
        """The limits that the test does not exclude, so that the interval and the test agree."""
        assert batch is not None
        (risks, counts), estimate = self._tally(batch), float(fit.estimate[0])

        def limit(side: int) -> float:
            def surplus(value: float) -> float:
                return -side * float(self.z_value(risks, counts, value)[0]) - z

            edge = side * self.widest
            return root(surplus, *sorted((estimate, edge))) if surplus(edge) > 0 else edge

        return limit(-1), limit(1)


class FarringtonManning(_RiskTest):
    """On the difference: the treatment's risk less the control's."""

    scale = "risk_difference"
    widest = 1 - _EDGE

    def value(self, risks: Array) -> Array:
        return np.asarray(risks[TREATMENT] - risks[CONTROL])

    def _value_variance(self, risks: Array, counts: Array) -> Array:
        return np.asarray((risks * (1 - risks) / counts).sum(axis=0))

    def contrast(self, risks: Array, limit: float | Array) -> Array:
        return self.value(risks) - limit

    def spread(self, risks: Array, counts: Array, limit: float | Array) -> Array:
        return self._value_variance(risks, counts)

    def restricted(self, risks: Array, counts: Array, limit: float | Array) -> Array:
        """The treatment's risk is the middle root of a cubic, here with its leading coefficient divided out."""
        (control, treated), odds, excess = risks, counts[CONTROL] / counts[TREATMENT], limit
        b = -(1 + odds + treated + odds * control + excess * (odds + 2)) / (1 + odds)
        c = (excess**2 + excess * (2 * treated + odds + 1) + treated + odds * control) / (1 + odds)
        d = -treated * excess * (1 + excess) / (1 + odds)
        v = b**3 / 27 - b * c / 6 + d / 2
        u = np.copysign(np.sqrt(np.maximum(b**2 / 9 - c / 3, 1e-100)), v)
        risk = 2 * u * np.cos((np.pi + np.arccos(np.clip(v / u**3, -1, 1))) / 3) - b / 3
        return np.clip([risk - excess, risk], 0, 1)


class _RiskRatio(_RiskTest):
    """On the ratio of the treatment's risk to the control's."""

    scale = "risk_ratio"
    widest = 14.0

    def value(self, risks: Array) -> Array:
        return np.asarray(np.log(risks[TREATMENT] / risks[CONTROL]))

    def _value_variance(self, risks: Array, counts: Array) -> Array:
        return np.asarray(((1 - risks) / (risks * counts)).sum(axis=0))

    def contrast(self, risks: Array, limit: float | Array) -> Array:
        return np.asarray(risks[TREATMENT] - np.exp(limit) * risks[CONTROL])

    def spread(self, risks: Array, counts: Array, limit: float | Array) -> Array:
        control, treated = risks * (1 - risks) / counts
        return np.asarray(treated + np.exp(2 * limit) * control)

    def restricted(self, risks: Array, counts: Array, limit: float | Array) -> Array:
        """The treatment's risk is the smaller root of a quadratic."""
        (control, treated), odds, ratio = risks, counts[CONTROL] / counts[TREATMENT], np.exp(limit)
        b, c = ratio * (1 + odds * control) + odds + treated, ratio * (treated + odds * control)
        risk = 2 * c / (b + np.sqrt(np.maximum(b**2 - 4 * (1 + odds) * c, 0)))
        return np.clip([risk / ratio, risk], 0, 1)


@dataclass(frozen=True, kw_only=True)
class _TwoRisks(Approximation):
    test: _RiskTest
    risks: Array
    counts: Array
    """The subjects of each arm whose outcome at the horizon is known, per subject randomised in all."""

    def terms_at(self, limit: Limit) -> Mapping[str, float]:
        test, value = self.test, limit.value
        null = test.restricted(self.risks, self.counts, value)
        return {
            "distance": -limit.side * float(test.contrast(self.risks, value)),
            "null_control": float(null[CONTROL]),
            "null_treatment": float(null[TREATMENT]),
            "null_variance": float(test.spread(null, self.counts, value)),
            "assumed_variance": float(test.spread(self.risks, self.counts, value)),
        }

    def statistic(self, subjects: float, limit: Limit) -> Normal:
        terms = self.terms_at(limit)
        null = terms["null_variance"]
        return Normal(terms["distance"] * math.sqrt(subjects / null), math.sqrt(terms["assumed_variance"] / null))

    def _critical_risks(self, subjects: float, limit: Limit, z: float) -> Array | None:
        """With the control arm's observed risk as assumed."""

        def with_treated(risk: float) -> Array:
            return np.array([self.risks[CONTROL], risk])

        def surplus(risk: float) -> float:
            return -limit.side * float(self.test.z_value(with_treated(risk), subjects * self.counts, limit.value)) - z

        return with_treated(root(surplus, _EDGE, 1 - _EDGE)) if surplus(_EDGE) * surplus(1 - _EDGE) < 0 else None

    def critical(self, subjects: float, limit: Limit, z: float) -> float:
        risks = self._critical_risks(subjects, limit, z)
        return -limit.side * math.inf if risks is None else float(self.test.value(risks))

    def terms_of_critical(self, subjects: float, limit: Limit, z: float) -> Mapping[str, float]:
        if (risks := self._critical_risks(subjects, limit, z)) is None:
            return {}
        terms = {"treatment": float(risks[TREATMENT]), **replace(self, risks=risks).terms_at(limit)}
        return {f"critical_{name}": value for name, value in terms.items() if name != "assumed_variance"}
