"""The Cox (1972) model's log hazard ratio of treatment to control, and its score test.

Among d tied events, Breslow's method counts everyone at risk for each. Efron's takes the share j / d of the
tied subjects out of the risk set for the event j = 0, ..., d - 1.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...numeric import Array
from . import risk_table
from .batch import Batch, Fit, Ties
from .linear import inverse_for_first
from .logistic import Logistic
from .risk_table import AtRisk, RiskTable
from .segments import Segments

_ITERATIONS = 60
_TOLERANCE = 1e-8
_LEAST_TREND_INFORMATION_PER_EVENT = 1e-9


def fit(batch: Batch, ties: Ties) -> Fit:
    """The maximum of the partial likelihood, with its standard error from the observed information."""
    if batch.adjusted is None:
        return _two_arms(batch, ties).fit()
    coefficients, _, variance = _Adjusted(batch.table, batch.adjusted, ties).maximum(None)
    return Fit.of_variance(coefficients[:1], np.array([variance]))


def score(batch: Batch, log_ratio: float | Array, ties: Ties) -> Array:
    """The score over its standard error: positive when the treatment arm has more events than expected.

    Covariates take their estimates under ``log_ratio``.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        if batch.adjusted is None:
            excess, information = _two_arms(batch, ties).score_and_information(log_ratio)
            return np.where(information > 0, excess / np.sqrt(information), np.nan)
        model = _Adjusted(batch.table, batch.adjusted, ties)
        _, scores, variance = model.maximum(np.asarray(log_ratio).item())
        return np.asarray(scores[:1] * np.sqrt(variance))


def log_rank(batch: Batch, log_ratio: float | Array, ties: Ties) -> Array:
    """The log-rank statistic, with the treatment arm's numbers at risk weighted by the ratio.

    Tied events have the hypergeometric variance, which is Breslow's times (n - d) / (n - 1) for d events among n.
    Without ties it is ``score``. That also stands in for it when there are covariates, and at a margin if
    Breslow's method was asked for.
    """
    if batch.untied or batch.adjusted is not None or (ties == "breslow" and np.any(log_ratio)):
        return score(batch, log_ratio, ties)
    table = batch.table
    events, at_risk = table.events.sum(axis=0), table.at_risk.sum(axis=0)
    treated = np.exp(log_ratio) * table.at_risk[1]
    chance = treated / (treated + table.at_risk[0])
    excess = table.trials.total(table.events[1] - events * chance)
    variance = table.trials.total(events * chance * (1 - chance) * (at_risk - events) / np.maximum(at_risk - 1, 1))
    return np.asarray(excess / np.sqrt(np.where(variance > 0, variance, np.nan)))


@dataclass(frozen=True, eq=False)
class Trend:
    """For each term times a function of time: its score, and its information given the model's own terms."""

    score: Array
    information: Array
    events: float

    def test(self, terms: slice) -> tuple[float, int]:
        """The chi-squared statistic of these terms, and the degrees of freedom that the data give it."""
        amounts, directions = np.linalg.eigh(self.information[terms, terms])
        kept = amounts > _LEAST_TREND_INFORMATION_PER_EVENT * self.events
        return float(((self.score[terms] @ directions[:, kept]) ** 2 / amounts[kept]).sum()), int(kept.sum())


def trend(batch: Batch, ties: Ties, of_time: Callable[[Array], Array]) -> Trend | None:
    """What tests proportional hazards in one data set (Grambsch and Therneau 1994), if its model has an estimate."""
    event = batch.event[0]
    table, order, rows = risk_table.of_tied(batch.time[0], event, batch.treated, batch.strata)
    model = _Adjusted(table, AtRisk(batch.design.take(order, axis=1), event[order], rows), ties)
    coefficients, _, variance = model.maximum(None)
    if not np.isfinite(variance):
        return None
    events, weights = float(event.sum()), of_time(table.time)
    weights = weights - weights @ table.events.sum(axis=0) / events
    (_, _, own), (_, scores, across), (_, _, added) = (model.at(coefficients, weights**power) for power in range(3))
    return Trend(scores, added - across @ inverse_for_first(own, events) @ across, events)


def _tied_events(table: RiskTable, ties: Ties) -> tuple[Segments, Array]:
    """The events of each row, and for each event the share of its row's events no longer at risk."""
    rows = Segments.of_sizes(table.events.sum(axis=0).astype(np.intp))
    rank = np.arange(rows.bounds[-1]) - rows.spread(rows.bounds[:-1])
    return rows, rank / rows.spread(rows.sizes) * (ties == "efron")


def _two_arms(batch: Batch, ties: Ties) -> Logistic:
    """Each event falls in the treatment arm with the chance r n₁ / (n₀ + r n₁)."""
    if batch.untied:
        trials = Segments(np.arange(len(batch) + 1) * batch.time.shape[1])
        return Logistic(batch.untied_odds(), trials, batch.events()[1])
    table = batch.table
    rows, gone = _tied_events(table, ties)
    at_risk = rows.spread(table.at_risk) - gone * rows.spread(table.events)
    with np.errstate(divide="ignore"):
        return Logistic(at_risk[0] / at_risk[1], Segments(rows.bounds[table.trials.bounds]), batch.events()[1])


@dataclass(frozen=True, eq=False)
class _Adjusted:
    """The partial likelihood of one data set with covariates."""

    table: RiskTable
    subjects: AtRisk
    ties: Ties

    def at(self, coefficients: Array, weights: Array) -> tuple[float, Array, Array]:
        """The log likelihood; and the score and the information, with each row's part in them times its weight."""
        strata, leaving = self.table.strata, self.subjects.rows
        design, event = self.subjects.design, self.subjects.event
        rows, gone = _tied_events(self.table, self.ties)
        predictor = coefficients @ design
        risk = np.exp(predictor)
        weighted = np.vstack([risk, design * risk])
        sums = rows.spread(strata.remaining(leaving.total(weighted)))
        sums -= gone * rows.spread(leaving.total(weighted * event))
        means = sums[1:] / sums[0]
        baseline = leaving.spread(strata.running(weights * rows.total(1 / sums[0])))
        expected = risk * (baseline - event * leaving.spread(weights * rows.total(gone / sums[0])))
        return (
            float(predictor[event].sum() - np.log(sums[0]).sum()),
            design @ (event * leaving.spread(weights) - expected),
            (design * expected) @ design.T - (means * rows.spread(weights)) @ means.T,
        )

    def maximum(self, log_ratio: float | None) -> tuple[Array, Array, float]:
        """The coefficients, the score and the treatment's variance at the maximum; NaN if there is none.

        The treatment's coefficient is held at ``log_ratio`` if that is given. Newton steps are halved
        until the likelihood does not fall. A covariate's coefficient may run to infinity, as that of a category
        with no events does. It is left where it no longer matters, and the treatment's estimate is its limit.
        """
        events = float(self.subjects.event.sum())
        coefficients, step = np.zeros((2, len(self.subjects.design)))
        coefficients[0] = log_ratio or 0.0
        reached = -np.inf
        with np.errstate(all="ignore"):
            for _ in range(_ITERATIONS):
                likelihood, scores, information = self.at(coefficients + step, np.ones(len(self.table.time)))
                if not reached - 1e-11 * abs(reached) <= likelihood < np.inf:
                    step /= 2
                    continue
                coefficients, reached = coefficients + step, likelihood
                step = inverse_for_first(information, events, held=log_ratio is not None) @ scores
                size = np.abs(step).max()
                if np.isnan(size):
                    break
                # Where the likelihood is flat a long step changes nothing, so the step is judged by its effect.
                if np.abs(information @ step).max() <= _TOLERANCE * events and abs(step[0]) <= 100 * _TOLERANCE:
                    variance = float(inverse_for_first(information, events)[0, 0])
                    return coefficients + step, scores - information @ step, variance
                step /= max(size / 3, 1)
        return coefficients * np.nan, step * np.nan, np.nan
