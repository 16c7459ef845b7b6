"""What holds for every estimator: a batch is its data sets one by one, and a failed fit is NaN."""

import numpy as np
import pytest

from reportgen.methods.estimators import cox, kaplan_meier
from reportgen.methods.estimators.batch import Batch
from reportgen.methods.estimators.odds import by_equations, by_likelihood
from reportgen.methods.estimators.segments import Segments
from reportgen.trial.curves import Cured, Exponential
from tests.methods.estimators.samples import COVARIATES, EVENT, TIME, TREATED, drawn, only

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

KNOWN = Cured(Exponential(1.0), 0.2)
REGRESSIONS = {
    "cox": lambda batch: cox.fit(batch, "efron"),
    "likelihood": by_likelihood.fit,
    "equations": by_equations.fit,
}
ESTIMATORS = REGRESSIONS | {
    "score": lambda batch: [cox.score(batch, np.full(len(batch), 0.2), "efron")],
    "restricted mean": lambda batch: kaplan_meier.restricted_mean(batch, 0.5),
    "milestone": lambda batch: kaplan_meier.milestone(batch, 0.5),
    "one sample": lambda batch: by_likelihood.fit_one_sample(batch, KNOWN),
}
TOTALS = {
    "events": Batch.events,
    "exposure": Batch.exposure,
    "expected": lambda batch: [batch.expected_events(KNOWN)],
}


@pytest.mark.parametrize("name", ESTIMATORS | TOTALS)
@pytest.mark.parametrize("sizes", [[3, 3], [0, 4], [25, 15], [6, 5, 0, 0, 4, 9]])
def test_a_batch_is_its_data_sets_one_by_one(name, sizes):
    """With cured subjects followed for ever, subjects who give no data, and some failed fits."""
    random, cells, shape = np.random.default_rng(4), Segments.of_sizes(np.array(sizes)), (12, sum(sizes))
    strata, treated = np.divmod(cells.spread(np.arange(len(sizes))), 2)
    times = KNOWN.time_at(random.exponential(size=shape) / (1 + treated))
    censoring = np.where(random.random(shape) < 0.3, np.inf, random.uniform(-0.3, 3, shape))
    times, events = np.minimum(times, censoring), times < censoring
    estimator = (ESTIMATORS | TOTALS)[name]
    alone = [
        estimator(Batch.of_subjects(time[seen], event[seen], treated[seen], strata=strata[seen]))
        for time, event, seen in zip(times, events, times >= 0, strict=True)
    ]
    np.testing.assert_allclose(estimator(Batch(times, events, cells)), np.hstack(alone), atol=1e-6)


def test_totals_by_arm():
    batch = Batch.of_subjects([1, 2, 4, 8], [1, 0, 1, 1], [1, 0, 0, 1], strata=[0, 1, 0, 1])
    assert batch.events().tolist() == [[1], [2]]
    assert batch.exposure().tolist() == [[6], [9]]
    assert batch.expected_events(Exponential(0.5)).tolist() == [7.5]


@pytest.mark.parametrize("name", ESTIMATORS)
@pytest.mark.parametrize("size", [0, 6])
@pytest.mark.parametrize("covariates", [0, 1])
def test_without_events_there_is_no_result(name, size, covariates):
    time, _, treated, values = drawn(1, size, covariates)
    assert np.isnan(ESTIMATORS[name](Batch.of_subjects(time + 1, np.zeros(size), treated, values))).all()


@pytest.mark.parametrize("name", REGRESSIONS)
@pytest.mark.parametrize(
    "data",
    [
        pytest.param((TIME, EVENT & (TREATED == 0), TREATED), id="no events in one arm"),
        pytest.param((TIME + 100 * TREATED, EVENT, TREATED), id="arms apart"),
        pytest.param((TIME + 100 * TREATED, EVENT, TREATED, COVARIATES), id="arms apart, adjusted"),
        pytest.param((TIME, EVENT, TREATED, TREATED[:, None]), id="the arm as a covariate"),
    ],
)
def test_a_fit_without_a_finite_solution_is_nan(name, data):
    assert np.isnan(REGRESSIONS[name](Batch.of_subjects(*data))).all()


@pytest.mark.parametrize(
    ("covariates", "same"),
    [
        pytest.param(COVARIATES[:, [0, 0]], (TIME, EVENT, TREATED, COVARIATES[:, :1]), id="a covariate twice"),
        pytest.param(np.full((60, 1), 0.1), (TIME, EVENT, TREATED), id="a constant covariate"),
        pytest.param(~EVENT[:, None], (TIME[EVENT], EVENT[EVENT], TREATED[EVENT]), id="a group without events"),
        pytest.param(EVENT[:, None], (TIME[EVENT], EVENT[EVENT], TREATED[EVENT]), id="the reference without events"),
        pytest.param((TIME < 10)[:, None], (TIME, EVENT, TREATED, None, TIME < 10), id="a group that ends first"),
    ],
)
def test_only_the_cox_fit_outlives_a_covariate_without_a_finite_coefficient(covariates, same):
    # In the limit a group without events leaves every risk set, and a group that ends first is a stratum.
    batch = Batch.of_subjects(TIME, EVENT, TREATED, covariates)
    assert only(cox.fit(batch, "efron")) == pytest.approx(only(cox.fit(Batch.of_subjects(*same), "efron")), abs=1e-6)
    assert np.isnan(by_likelihood.fit(batch)).all()
    assert np.isnan(by_equations.fit(batch)).all()


@pytest.mark.parametrize("seed", range(20))
def test_the_cox_fit_outlives_infinite_coefficients_of_both_signs(seed):
    group = np.random.default_rng(seed).permutation(np.repeat(range(5), [3, 20, 18, 16, 3]))
    time, event, kept = np.where(group == 0, 0.5, TIME), (EVENT | (group == 0)) & (group != 4), group != 4
    whole = Batch.of_subjects(time, event, TREATED, group[:, None] == [1, 2, 3, 4])
    # Those of group 0 all fail first, among themselves, and group 4 has no events.
    limit = Batch.of_subjects(time[kept], event[kept], TREATED[kept], group[kept, None] == [2, 3], group[kept] == 0)
    assert only(cox.fit(whole, "efron")) == pytest.approx(only(cox.fit(limit, "efron")), abs=1e-6)


@pytest.mark.parametrize("name", REGRESSIONS)
def test_swapping_the_arms_and_reordering_the_rows_only_changes_the_sign(name):
    estimate, error = only(REGRESSIONS[name](Batch.of_subjects(TIME, EVENT, TREATED, COVARIATES)))
    mirrored = Batch.of_subjects(TIME[::-1] * 30.4, EVENT[::-1], 1 - TREATED[::-1], COVARIATES[::-1])
    assert only(REGRESSIONS[name](mirrored)) == pytest.approx((-estimate, error), abs=1e-7)


@pytest.mark.parametrize("name", ["likelihood", "equations"])
def test_a_large_data_set_recovers_its_odds_ratio(name):
    estimate, error = only(REGRESSIONS[name](Batch.of_subjects(*drawn(6, 20_000, 1))))
    assert estimate == pytest.approx(0.5, abs=4 * error)
    assert error < 0.03


def test_a_segment_loses_no_digits_to_the_one_before():
    segments, values = Segments.of_sizes(np.array([1, 0, 2, 1])), np.array([1e20, 1, 2, 1e20])
    assert segments.running(values).tolist() == [1e20, 1, 3, 1e20]
    assert segments.remaining(values).tolist() == [1e20, 3, 2, 1e20]
    assert segments.total(values).tolist() == [1e20, 0, 3, 1e20]
