"""The log odds ratio from the estimating equations of Chen, Jin and Ying (2002; Martinez et al. 2017, A-4).

A subject with the terms z has the cumulative hazard Λ(t) = log(1 + w A(t)), where w = exp(βᵀz). The equations
set observed equal to expected events: at each event time, dₖ = Σ over those at risk of ΔΛₖ; and for each
term, Σ z (δ - Λ(T)) = 0. Eliminating A leaves U = Σ Σ (z - μₖ)(ΔNₖ - ΔΛₖ) over event times and those at risk,
for a weighted mean μₖ of z. The variance is the sandwich of U's slope and of Σ Σ (z - μₖ)(z - μₖ)ᵀ ΔΛₖ.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ....numeric import Array
from ..batch import Batch, Fit
from ..linear import inverse
from ..risk_table import AtRisk, RiskTable
from .newton import NewtonStep, OddsFit, products, solve

_DIGITS = 11
# Beyond this spread of log odds between subjects, a coefficient is taken to be running off to infinity.
_WIDEST_PREDICTOR = 200.0


def fit(batch: Batch) -> Fit:
    """The estimate, with its sandwich standard error."""
    solution = root(batch.table, batch.adjusted)
    return Fit.of_variance(solution.log_ratio, solution.variance)


class _Level(NamedTuple):
    """The subjects who share one value of w: by row, how many are at risk and their total of each term."""

    ratio: Array | float
    at_risk: Array
    terms: Array | None


@dataclass(frozen=True, eq=False)
class _Arms:
    """Without covariates, w has one level in each arm."""

    table: RiskTable

    def levels(self, coefficients: Array) -> Iterator[_Level]:
        at_risk = self.table.at_risk
        yield _Level(1.0, at_risk[0], None)
        yield _Level(self.table.trials.spread(np.exp(coefficients[0])), at_risk[1], at_risk[1:])

    def event_total(self) -> Array:
        return self.table.trials.total(self.table.events[1:])

    def squares(self, odds: Array, coefficients: Array, sums: "_Sums") -> tuple[Array, Array]:
        """Σ z zᵀ Λ and its derivative by log w. An indicator is its own square."""
        hazard, slope = (self.table.trials.total(terms[0]) for terms in (sums.expected_terms, sums.leaving))
        return hazard[:, None, None], slope[:, None, None]


@dataclass(frozen=True, eq=False)
class _Individuals:
    """With covariates, summing over each risk set would cost subjects × events.

    Λ is analytic in log w to within π of the real line, so its polynomial through a few dozen Chebyshev
    nodes is exact to ``_DIGITS``. Each subject is shared among those levels by the interpolation's weights.
    """

    table: RiskTable
    subjects: AtRisk

    def levels(self, coefficients: Array) -> Iterator[_Level]:
        design = self.subjects.design
        predictor = coefficients[:, 0] @ design
        reach = max(float(np.ptp(predictor)) / 2, 1e-6)
        if reach > _WIDEST_PREDICTOR / 2:
            return
        count = math.ceil(_DIGITS * math.log(10) / math.asinh(math.pi / reach)) + 1
        angles = (np.arange(count) + 0.5) * math.pi / count
        nodes = predictor.min() + reach * (1 + np.cos(angles))
        weights = np.sin(angles) * (-1.0) ** np.arange(count)

        def barycentric(index: int) -> Array:
            distance = predictor - nodes[index]
            return weights[index] / np.where(distance == 0, 1e-100, distance)

        columns = np.vstack([np.ones(len(predictor)), design]) / sum(map(barycentric, range(count)))
        for index in range(count):
            sums = self.table.strata.remaining(self.subjects.rows.total(columns * barycentric(index)))
            yield _Level(float(np.exp(nodes[index])), sums[0], sums[1:])

    def event_total(self) -> Array:
        return (self.subjects.design @ self.subjects.event)[:, None]

    def squares(self, odds: Array, coefficients: Array, sums: "_Sums") -> tuple[Array, Array]:
        """Σ z zᵀ Λ and its derivative by log w."""
        design = self.subjects.design
        own = np.exp(coefficients[:, 0] @ design) * self.subjects.rows.spread(odds)
        return ((design * np.log1p(own)) @ design.T)[None], ((design * (own / (1 + own))) @ design.T)[None]


class _Sums:
    """By row, sums over those at risk. F = w A / (1 + w A) is the derivative of Λ by log w, and by H."""

    def __init__(self, table: RiskTable, odds: Array, levels: Iterator[_Level], terms: int) -> None:
        strata = table.strata
        self.expected, self.failure, self.earlier_failure = np.zeros((3, len(odds)))
        self.expected_terms, self.failure_terms, earlier_terms = np.zeros((3, terms, len(odds)))
        for level in levels:
            own = level.ratio * odds
            hazard, failure = np.log1p(own), own / (1 + own)
            hazard -= strata.previous(hazard)
            earlier = strata.previous(failure)
            self.expected += level.at_risk * hazard
            self.failure += level.at_risk * failure
            self.earlier_failure += level.at_risk * earlier
            if level.terms is not None:
                self.expected_terms += level.terms * hazard
                self.failure_terms += level.terms * failure
                earlier_terms += level.terms * earlier
        self.rise = self.failure_terms - earlier_terms
        """Σ z ΔF over those at risk."""
        self.leaving = self.failure_terms - strata.following(earlier_terms)
        """Σ z F over those at risk for the last time."""

    def means(self, table: RiskTable) -> Array:
        """μ by term and row: the weights that free U from the errors in H."""
        staying = table.strata.following(self.earlier_failure)
        return table.strata.remaining(self.leaving / self.failure, staying / self.failure)


def treated_means(table: RiskTable, solution: OddsFit) -> Array:
    """μ by row, for a solution without covariates."""
    levels = _Arms(table).levels(solution.log_ratio[None])
    return np.asarray(_Sums(table, solution.odds, levels, 1).means(table)[0])


def root(table: RiskTable, subjects: AtRisk | None = None) -> OddsFit:
    """Newton's method from the pooled Nelson-Aalen curve, which solves the equations for A at no effect.

    The log ratio is finite only if each arm has an event while someone in the other arm is at risk.
    """
    table = table.keeping(table.trials.spread(table.overlaps(table.at_risk)))
    table = replace(table, at_risk=table.at_risk.astype(float))
    model = _Arms(table) if subjects is None else _Individuals(table, subjects)
    strata, trials, events = table.strata, table.trials, table.events.sum(axis=0, dtype=float)
    observed, total_events = model.event_total(), trials.total(events)

    def step_at(odds: Array, coefficients: Array) -> NewtonStep:
        sums = _Sums(table, odds, model.levels(coefficients), len(coefficients))
        means, excess = sums.means(table), events - sums.expected
        hazard_squares, failure_squares = model.squares(odds, coefficients, sums)
        bread = inverse(failure_squares - products(trials, means, sums.rise), total_events)
        cross = products(trials, means, sums.expected_terms - means * sums.expected / 2)
        meat = hazard_squares - cross - cross.transpose(0, 2, 1)
        score = observed - trials.total(sums.expected_terms + means * excess)
        solved = strata.running(np.vstack([excess, sums.rise]) / sums.failure, sums.earlier_failure / sums.failure)
        variance = np.einsum("ti,tij,tj->t", bread[:, 0], meat, bread[:, 0])
        return NewtonStep(np.einsum("tij,jt->it", bread, score), solved[0], solved[1:], 1 / variance)

    start = np.expm1(strata.running(events / table.at_risk.sum(axis=0)))
    return solve(step_at, start, len(observed), trials)
