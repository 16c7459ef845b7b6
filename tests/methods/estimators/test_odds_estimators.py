"""The expected values come from the estimators' definitions, solved by general-purpose routines."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq, fsolve, minimize
from scipy.special import expit

from reportgen.methods.estimators.batch import Batch
from reportgen.methods.estimators.odds import by_equations, by_likelihood
from reportgen.trial.curves import LogLogistic
from tests.methods.estimators.samples import COVARIATES, EVENT, STRATA, TIME, TREATED, drawn, only

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

DATA = {
    "ties": (TIME, EVENT, TREATED, np.empty((60, 0))),
    "ties and covariates": (TIME, EVENT, TREATED, COVARIATES),
    "no censoring": (TIME, np.ones(60, bool), TREATED, COVARIATES),
    "censored at the last event": (np.minimum(TIME, 10), EVENT, TREATED, COVARIATES),
    "untied": drawn(2, 30),
    "untied with covariates": drawn(3, 30, 2),
}


def jacobian(function, point, step=1e-5):
    moves = step * np.eye(len(point))
    return np.array([function(point + move) - function(point - move) for move in moves]).T / (2 * step)


def direct_maximum(time, event, treated, covariates, strata=None):
    """An event contributes S(t-) - S(t) and a censored time S(t). The unknowns are log jumps of the odds."""
    strata = np.zeros(len(time)) if strata is None else strata
    design = np.column_stack([treated, covariates - covariates.mean(axis=0)])
    jump_stratum, jump_time = np.unique(np.column_stack([strata, time])[event], axis=0).T
    own = strata[:, None] == jump_stratum
    finite = (own & ((time[:, None] > jump_time) | (time[:, None] == jump_time) & ~event[:, None])).any(axis=0)
    before, by = own & (jump_time < time[:, None]), own & (jump_time <= time[:, None])
    terms = design.shape[1]

    def loss(point):
        ratio, jumps = np.exp(design @ point[:terms]), np.exp(point[terms:])
        start, end = (1 / (1 + ratio * (steps[:, finite] @ jumps)) for steps in (before, by))
        end = np.where(by[:, ~finite].any(axis=1), 0, end)
        return -np.log(np.where(event, start - end, end)).sum()

    def gradient(point):
        return np.array([loss(point + move).imag for move in 1e-20j * np.eye(len(point))]) / 1e-20

    start = np.concatenate([np.zeros(terms), np.full(finite.sum(), -2.0)])
    best = minimize(loss, start, jac=gradient, options={"gtol": 1e-9}).x
    return best[0], math.sqrt(np.linalg.inv(jacobian(gradient, best))[0, 0])


def direct_root(time, event, treated, covariates):
    """Equation A-4 of Martinez et al. for all unknowns at once, with the sandwich of the whole system."""
    design = np.column_stack([treated, covariates - covariates.mean(axis=0)])
    times, terms = np.unique(time[event]), design.shape[1]
    at_risk, observed = time[:, None] >= times, (time[:, None] == times) & event[:, None]

    def expected(point):
        hazards = np.logaddexp(0, (design @ point[:terms])[:, None] + point[terms:])
        return at_risk * np.diff(hazards, prepend=0)

    def equations(point):
        residuals = observed - expected(point)
        return np.concatenate([design.T @ residuals.sum(axis=1), residuals.sum(axis=0)])

    best = fsolve(equations, np.concatenate([np.zeros(terms), np.linspace(-3, 2, len(times))]), xtol=1e-11)
    weights = np.linalg.inv(jacobian(equations, best))[0]
    influence = (design @ weights[:terms])[:, None] + weights[terms:]
    return best[0], math.sqrt((influence**2 * expected(best)).sum())


@pytest.mark.parametrize("name", DATA)
def test_the_likelihood_is_at_its_maximum(name):
    fit = by_likelihood.fit(Batch.of_subjects(*DATA[name]))
    assert only(fit) == pytest.approx(direct_maximum(*DATA[name]), abs=1e-6)


@pytest.mark.parametrize("name", ["ties", "ties and covariates"])
def test_each_stratum_has_its_own_baseline(name):
    fit = by_likelihood.fit(Batch.of_subjects(*DATA[name], STRATA))
    assert only(fit) == pytest.approx(direct_maximum(*DATA[name], STRATA), abs=1e-6)


@pytest.mark.parametrize("name", DATA)
def test_the_equations_are_solved(name):
    fit = by_equations.fit(Batch.of_subjects(*DATA[name]))
    assert only(fit) == pytest.approx(direct_root(*DATA[name]), abs=1e-6)


def test_one_event_time_gives_the_odds_ratio_of_a_two_by_two_table():
    # 3 of 10 controls and 6 of 10 treated subjects; the standard error is Woolf's.
    event = np.isin(np.arange(20), [0, 1, 2, 10, 11, 12, 13, 14, 15])
    fit = by_likelihood.fit(Batch.of_subjects(np.ones(20), event, np.arange(20) >= 10))
    assert only(fit) == pytest.approx((math.log(3.5), math.sqrt(1 / 3 + 1 / 7 + 1 / 6 + 1 / 4)))


def test_an_outlying_covariate_does_not_defeat_the_iteration():
    time, event, treated, values = drawn(6, 40, 1)
    values[np.argsort(time)[[2, 20]], 0] = 400, 15
    fit = by_likelihood.fit(Batch.of_subjects(time, event, treated, values))
    assert only(fit) == pytest.approx(direct_maximum(time, event, treated, values / 50), abs=1e-6)


def test_one_sample_agrees_with_survreg():
    # survreg(Surv(t, e) ~ 1, dist = "loglogistic", scale = 0.5) gives 2.229697732416 (0.124557738875).
    fit = by_likelihood.fit_one_sample(Batch.of_subjects(TIME, EVENT, np.ones(60)), LogLogistic(2, 12))
    assert only(fit) == pytest.approx((2 * (math.log(12) - 2.229697732416), 2 * 0.124557738875), abs=1e-8)


def test_one_sample_ignores_a_subject_censored_at_entry():
    fit = by_likelihood.fit_one_sample(Batch.of_subjects([0, 1, 3], [0, 1, 0], [1] * 3), LogLogistic(1, 1))
    expected = brentq(lambda log_ratio: 1 - 2 * expit(log_ratio) - expit(log_ratio + math.log(3)), -5, 5)
    assert fit.estimate == pytest.approx([expected])
