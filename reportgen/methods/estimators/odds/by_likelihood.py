"""The log odds ratio by maximum likelihood (Murphy, Rossini and van der Vaart 1997; Martinez et al. 2017).

With S(t) = 1 / (1 + w A(t)) and w = exp(βz + γx), an event contributes S(t-) - S(t) and a censored time S(t).
With dₖ events at the k-th event time, the log likelihood is

    Σ over events of log w  +  Σ dₖ log(Aₖ - Aₖ₋₁)  -  Σ log(1 + w Aₖ),

where the last sum has a term for each subject's last row, and another for the row before each event. If
nobody outlives the last event time, A is infinite there, and that row drops out. The function is concave in
the coefficients and H = log A, and its Hessian in H is tridiagonal.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dptsv

from ....numeric import Array
from ....trial.curves import Curve
from ..batch import Batch, Fit
from ..linear import inverse
from ..logistic import Logistic
from ..risk_table import AtRisk, RiskTable
from ..segments import Flags, Segments
from .newton import NewtonStep, OddsFit, products, solve

# The most that one step may take off a jump of H, as a share of it.
_MOST_SHRINKAGE = 0.8


def fit(batch: Batch) -> Fit:
    """The estimate, with its standard error from the curvature of the profile likelihood."""
    solution = maximise(batch.table, batch.adjusted)
    return Fit.of_variance(solution.log_ratio, solution.variance)


def fit_one_sample(batch: Batch, control: Curve) -> Fit:
    """Against known odds A, the score is Σ δ - (1 + δ) F and the information Σ (1 + δ) F (1 - F).

    F = w A / (1 + w A) is taken at each treated subject's time, and δ is 1 for an event.
    """
    treated = batch.treated
    time, event = batch.time.compress(treated, axis=1), batch.event.compress(treated, axis=1)
    with np.errstate(divide="ignore", over="ignore"):
        against = np.abs(1 / np.expm1(control.cumulative_hazard(np.maximum(time, 0))))
    trials = Segments(np.arange(len(batch) + 1) * time.shape[1])
    return Logistic(against.ravel(), trials, trials.total(event.ravel()), 1.0 + event.ravel()).fit()


class _Sums(NamedTuple):
    """Derivatives of Σ log(1 + w A), less the events' Σ log w."""

    by_log_odds: Array
    by_log_odds_twice: Array
    by_both: Array
    by_coefficients: Array
    by_coefficients_twice: Array


@dataclass(frozen=True, eq=False)
class _Arms:
    """Without covariates, the terms of a row are counted by arm."""

    counts: Array
    trials: Segments
    treated_events: Array

    def sums(self, odds: Array, coefficients: Array) -> _Sums:
        first, second = [], []
        treated_odds = odds * self.trials.spread(np.exp(coefficients[0]))
        for counts, arm_odds in zip(self.counts, (odds, treated_odds), strict=True):
            survival = 1 / (1 + arm_odds)
            first.append(counts * arm_odds * survival)
            second.append(first[-1] * survival)
        return _Sums(
            first[0] + first[1],
            second[0] + second[1],
            second[1][None],
            (self.trials.total(first[1]) - self.treated_events)[None],
            self.trials.total(second[1])[:, None, None],
        )


@dataclass(frozen=True, eq=False)
class _Individuals:
    """With covariates, each term has its own column of the design."""

    design: Array
    rows: Segments
    event_total: Array

    @classmethod
    def of(cls, table: RiskTable, subjects: AtRisk, kept: Flags) -> "_Individuals":
        row = subjects.rows.spread(np.arange(len(kept)))
        has_previous = table.strata.previous(np.ones(len(kept))) > 0
        last, before = np.flatnonzero(kept[row]), np.flatnonzero(subjects.event & has_previous[row])
        rows = np.concatenate([row[last], row[before] - 1])
        columns = np.concatenate([last, before])[np.argsort(rows, kind="stable")]
        return cls(
            subjects.design.take(columns, axis=1),
            Segments.of_sizes(np.bincount(rows, minlength=len(kept))[kept]),
            subjects.design @ (subjects.event & kept[row]),
        )

    def sums(self, odds: Array, coefficients: Array) -> _Sums:
        design, rows = self.design, self.rows
        failure = 1 / (1 + np.exp(-coefficients[:, 0] @ design) / rows.spread(odds))
        density = failure * (1 - failure)
        weighted = design * density
        return _Sums(
            rows.total(failure),
            rows.total(density),
            rows.total(weighted),
            (design @ failure - self.event_total)[:, None],
            (weighted @ design.T)[None],
        )


def maximise(table: RiskTable, subjects: AtRisk | None = None) -> OddsFit:
    """The maximum, by Newton's method from the pooled Kaplan-Meier curve, which is the maximum at no effect.

    The log ratio is finite only if each arm has an event that someone in the other arm outlives.
    """
    survivors = table.at_risk - table.events
    kept = table.trials.spread(table.overlaps(survivors)) & (survivors.sum(axis=0) > 0)
    rows = table.keeping(kept)
    strata, trials, events = rows.strata, rows.trials, rows.events.sum(axis=0, dtype=float)
    total_events = trials.total(events)
    model: _Arms | _Individuals
    if subjects is None:
        counts = (table.leaving() + table.strata.following(table.events)).compress(kept, axis=1)
        model = _Arms(counts, trials, trials.total(rows.events[1]))
    else:
        model = _Individuals.of(table, subjects, kept)

    def step_at(odds: Array, coefficients: Array) -> NewtonStep:
        sums = model.sums(odds, coefficients)
        earlier = strata.previous(odds)
        closeness = earlier / (odds - earlier)
        pull = events * closeness
        coupling = pull * (1 + closeness)
        score = events + pull - strata.following(pull) - sums.by_log_odds
        diagonal = coupling + strata.following(coupling) + sums.by_log_odds_twice
        solved = _solve_tridiagonal(diagonal, -coupling[1:], np.vstack([score, sums.by_both]))
        absorbed = products(trials, sums.by_both, solved)
        covariance = inverse(sums.by_coefficients_twice - absorbed[..., 1:], total_events)
        change = np.einsum("tij,jt->it", covariance, -sums.by_coefficients - absorbed[..., 0].T)
        return NewtonStep(change, solved[0], solved[1:], 1 / covariance[:, 0, 0])

    def room(odds: Array, change: Array) -> Array:
        shrinkage = (strata.previous(change) - change) / np.log(odds / strata.previous(odds))
        return _MOST_SHRINKAGE / np.maximum(trials.greatest(shrinkage), _MOST_SHRINKAGE)

    start = np.expm1(strata.running(-np.log1p(-events / rows.at_risk.sum(axis=0))))
    return solve(step_at, start, 1 if subjects is None else len(subjects.design), trials, room)


def _solve_tridiagonal(diagonal: Array, beside: Array, right_sides: Array) -> Array:
    """Every data set at once: the entries that would join one to the next are zero."""
    if len(diagonal) == 1:
        return right_sides / diagonal
    *_, solution, fault = dptsv(diagonal, beside, right_sides.T, True, True, True)
    return np.full(right_sides.shape, np.nan) if fault else np.asarray(solution.T)
