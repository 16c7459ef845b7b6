"""Farrington and Manning's (1990) score test of two risks at a horizon, on their difference or their ratio.

The variance under the null hypothesis is taken at the risks that are most likely on its edge. A subject who is
censored before the horizon is left out, and one who has a competing event counts as free of the event.
With strata it is the test of Miettinen and Nurminen (1985), with Mantel and Haenszel's weights.
"""

import math
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple, Self

import numpy as np
from scipy.special import expit, logit

from ..numeric import Array, root
from ..trial.trial import CONTROL, TREATMENT, Trial
from .approximation import Approximation, Normal
from .base import Ability, Method, ScoreMethod, UnsoundError
from .estimators.batch import Batch, Fit
from .hypothesis import Limit

_EDGE = 1e-9
_WIDEST_LOG_ODDS = 25.0


class Risks(NamedTuple):
    """Arrays are by arm, then by any data sets, then by stratum."""

    risks: Array
    counts: Array
    weights: Array
    """Mantel and Haenszel's, adding up to 1. They are the same in both arms."""

    @classmethod
    def of(cls, risks: Array, counts: Array) -> "Risks":
        """A stratum with an empty arm has no weight."""
        with np.errstate(divide="ignore", invalid="ignore"):
            weights = 1 / (1 / counts).sum(axis=0)
            return cls(risks, np.where(counts > 0, counts, 1), weights / weights.sum(axis=-1, keepdims=True))

    @property
    def pooled(self) -> Array:
        return np.asarray((self.weights * self.risks).sum(axis=-1))

    @property
    def variances(self) -> Array:
        """Of each arm's pooled risk."""
        return np.asarray((self.weights**2 * self.risks * (1 - self.risks) / self.counts).sum(axis=-1))


@dataclass(frozen=True)
class _RiskTest(ScoreMethod):
    name = "farrington-manning"
    abilities = frozenset({"one-sided", "competing", "non-adherence", "strata"})
    unsuited: ClassVar[Mapping[Ability, str]] = {
        "one-arm": "it compares two randomised arms",
        "event-driven": "it needs every subject to have reached the horizon",
    }
    needs_horizon = True
    counts_to_horizon = True
    simulation_cost = 0.6
    needs_of_data = "each arm has subjects who were followed to the horizon, and that some had the event by then"
    widest: ClassVar[float]
    """How far from 0 a value on the test's scale can be."""

    keeps_early_events: bool = False
    """Whether its power allows for the events that precede a loss, which the analysis counts."""

    @classmethod
    def on_scale(cls, scale: str | None) -> type[Method]:
        return _RiskRatio if scale == _RiskRatio.scale else FarringtonManning

    def with_its_bias(self) -> Self:
        return replace(self, keeps_early_events=True)

    @abstractmethod
    def value(self, risks: Array) -> Array:
        """The effect on the test's scale."""

    @abstractmethod
    def _value_variance(self, table: Risks) -> Array: ...

    @abstractmethod
    def contrast(self, risks: Array, limit: float | Array) -> Array:
        """A linear function of the risks that is positive if the effect is above the limit."""

    @abstractmethod
    def spread(self, variances: Array, limit: float | Array) -> Array:
        """The variance of the contrast, from those of the risks."""

    @abstractmethod
    def restricted(self, risks: Array, counts: Array, limit: float | Array) -> Array:
        """The maximum-likelihood risks whose effect is the limit."""

    def at_limit(self, table: Risks, limit: float | Array) -> Risks:
        return table._replace(risks=self.restricted(table.risks, table.counts, limit))

    def z_value(self, table: Risks, limit: float | Array, factor: float | Array = 1.0) -> Array:
        """``factor`` multiplies each stratum's variance."""
        with np.errstate(divide="ignore", invalid="ignore"):
            variance = self.spread(self.at_limit(table, limit)._replace(counts=table.counts / factor).variances, limit)
            return np.asarray(self.contrast(table.pooled, limit) / np.sqrt(np.where(variance > 0, variance, np.nan)))

    def approximate(self, trial: Trial) -> Approximation:
        follow_up, horizon = trial.follow_up, self.horizon
        assert horizon is not None
        if min(follow_up.end - follow_up.entry.duration, follow_up.longest) < horizon * (1 - 1e-12):
            raise UnsoundError(
                "horizon",
                f"This test needs every subject to be followed to the horizon, {horizon:g}, and the last would not be.",
                'Lengthen the follow-up, choose an earlier horizon, or use test = "milestone", which allows for that.',
            )
        risks = 1 - np.array([[curve.survival(horizon) for curve in arm] for arm in trial.incidences.curves])
        followed = follow_up.evaluable * np.exp(-np.multiply(follow_up.censoring, horizon))
        shares = np.array([stratum.share for stratum in trial.population.strata])
        pooled = risks @ shares
        if not _EDGE < pooled.min() <= pooled.max() < 1 - _EDGE or followed.min() < _EDGE:
            raise UnsoundError(
                "horizon",
                f"By the horizon, {horizon:g}, an arm has had no events or has nobody left without one.",
                "Choose a horizon at which both risks lie between 0 and 1.",
            )
        known = np.outer(followed, shares)
        if self.keeps_early_events:
            grid, exposure = trial.exposure.grid, trial.exposure
            known = follow_up.evaluable * shares - np.c_[list(follow_up.censoring)] * grid.integrals(exposure.at_risk)
            risks = grid.integrals(exposure.event_density) / known
        table = Risks.of(risks, known * np.c_[list(trial.arm_shares)])
        terms = {
            **_named(table, "control_risk", "treatment_risk"),
            "control_followed": float(followed[CONTROL]),
            "treatment_followed": float(followed[TREATMENT]),
        }
        estimate, variance = float(self.value(table.pooled)), float(self._value_variance(table))
        return _TwoRisks(estimate, variance, terms=terms, test=self, table=table)

    def _tally(self, batch: Batch) -> Risks:
        assert self.horizon is not None
        events, counts = batch.outcomes_by(self.horizon)
        return Risks.of(events / np.maximum(counts, 1), counts)

    def _observed_z(self, table: Risks, limit: float | Array) -> Array:
        """In small strata the variance would be too low without Miettinen and Nurminen's factor."""
        subjects = table.counts.sum(axis=0)
        return self.z_value(table, limit, subjects / (subjects - 1) if subjects.shape[-1] > 1 else 1.0)

    def fit(self, batch: Batch) -> Fit:
        table = self._tally(batch)
        with np.errstate(divide="ignore", invalid="ignore"):
            return Fit.of_variance(self.value(table.pooled), self._value_variance(table))

    def excess(self, batch: Batch, limit: float | Array) -> Array:
        return self._observed_z(self._tally(batch), limit)

    def interval(self, batch: Batch | None, fit: Fit, z: float) -> tuple[float, float]:
        """The limits that the test does not exclude, so that the interval and the test agree."""
        assert batch is not None
        table, estimate = self._tally(batch), float(fit.estimate[0])

        def limit(side: int) -> float:
            def surplus(value: float) -> float:
                return -side * float(self._observed_z(table, value)[0]) - z

            edge = side * self.widest
            return root(surplus, *sorted((estimate, edge))) if surplus(edge) > 0 else edge

        return limit(-1), limit(1)


def _named(table: Risks, *names: str) -> dict[str, float]:
    """Each arm's pooled risk, and with several strata the risk in each, numbered from 1."""
    terms = dict(zip(names, table.pooled.tolist(), strict=True))
    for name, risks in zip(names, table.risks.tolist(), strict=True):
        terms |= {f"{name}_{number}": risk for number, risk in enumerate(risks, 1) if len(risks) > 1}
    return terms


class FarringtonManning(_RiskTest):
    """On the difference: the treatment's risk less the control's."""

    scale = "risk_difference"
    widest = 1 - _EDGE

    def value(self, risks: Array) -> Array:
        return np.asarray(risks[TREATMENT] - risks[CONTROL])

    def _value_variance(self, table: Risks) -> Array:
        return np.asarray(table.variances.sum(axis=0))

    def contrast(self, risks: Array, limit: float | Array) -> Array:
        return self.value(risks) - limit

    def spread(self, variances: Array, limit: float | Array) -> Array:
        return np.asarray(variances.sum(axis=0))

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

    def _value_variance(self, table: Risks) -> Array:
        return np.asarray((table.variances / table.pooled**2).sum(axis=0))

    def contrast(self, risks: Array, limit: float | Array) -> Array:
        return np.asarray(risks[TREATMENT] - np.exp(limit) * risks[CONTROL])

    def spread(self, variances: Array, limit: float | Array) -> Array:
        return np.asarray(variances[TREATMENT] + np.exp(2 * limit) * variances[CONTROL])

    def restricted(self, risks: Array, counts: Array, limit: float | Array) -> Array:
        """The treatment's risk is the smaller root of a quadratic."""
        (control, treated), odds, ratio = risks, counts[CONTROL] / counts[TREATMENT], np.exp(limit)
        b, c = ratio * (1 + odds * control) + odds + treated, ratio * (treated + odds * control)
        risk = 2 * c / (b + np.sqrt(np.maximum(b**2 - 4 * (1 + odds) * c, 0)))
        return np.clip([risk / ratio, risk], 0, 1)


@dataclass(frozen=True, kw_only=True)
class _TwoRisks(Approximation):
    test: _RiskTest
    table: Risks
    """Its counts are those whose outcome at the horizon is known, per subject randomised in all."""

    def terms_at(self, limit: Limit) -> Mapping[str, float]:
        test, value = self.test, limit.value
        null = test.at_limit(self.table, value)
        return {
            "distance": -limit.side * float(test.contrast(self.table.pooled, value)),
            **_named(null, "null_control", "null_treatment"),
            "null_variance": float(test.spread(null.variances, value)),
            "assumed_variance": float(test.spread(self.table.variances, value)),
        }

    def statistic(self, subjects: float, limit: Limit) -> Normal:
        terms = self.terms_at(limit)
        null = terms["null_variance"]
        return Normal(terms["distance"] * math.sqrt(subjects / null), math.sqrt(terms["assumed_variance"] / null))

    def _critical_table(self, subjects: float, limit: Limit, z: float) -> Risks | None:
        """With the control arm's observed risks as assumed, and the same odds ratio in every stratum."""
        control = self.table.risks[CONTROL]

        def table_at(log_odds: float) -> Risks:
            return self.table._replace(risks=np.array([control, expit(logit(control) + log_odds)]))

        def surplus(log_odds: float) -> float:
            return -limit.side * float(self.test.z_value(table_at(log_odds), limit.value, 1 / subjects)) - z

        ends = -_WIDEST_LOG_ODDS, _WIDEST_LOG_ODDS
        return table_at(root(surplus, *ends)) if surplus(ends[0]) * surplus(ends[1]) < 0 else None

    def critical(self, subjects: float, limit: Limit, z: float) -> float:
        table = self._critical_table(subjects, limit, z)
        return -limit.side * math.inf if table is None else float(self.test.value(table.pooled))

    def terms_of_critical(self, subjects: float, limit: Limit, z: float) -> Mapping[str, float]:
        if (table := self._critical_table(subjects, limit, z)) is None:
            return {}
        terms = {"treatment": float(table.pooled[TREATMENT]), **replace(self, table=table).terms_at(limit)}
        names = ("treatment", "distance", "null_control", "null_treatment", "null_variance")
        return {f"critical_{name}": terms[name] for name in names}
