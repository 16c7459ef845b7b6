"""Expected values are from cmprsk 2.2's crr and cuminc, and survival's coxph, on these data."""

import numpy as np
import pytest

from reportgen.methods.estimators import cox, subdistribution, subdistribution_untied
from reportgen.methods.estimators.batch import Batch
from reportgen.methods.estimators.segments import Segments


def numbers(text):
    return np.array(text.split(), int)


TIME = numbers(
    "19 17 19 1 1 13 9 11 23 5 13 8 8 20 4 8 3 4 7 17 14 11 5 20 20 6 2 8 4 20 13 13 7 13 24 6 19 1 8 23 21 3 21 21 11 "
    "9 24 23 17 10 6 23 7 14 17 6 8 18 5 17"
)
STATUS = numbers(" ".join("110101112012121222202211121101122120201022010110201000122111"))
AGE = numbers(
    "66 72 40 72 58 60 65 51 79 42 51 55 62 56 45 41 40 41 45 79 47 66 70 49 51 57 50 78 47 75 71 73 44 55 65 59 66 67 "
    "66 42 78 62 76 50 54 75 47 42 54 67 44 74 53 49 61 75 75 74 52 40"
)
ARM = np.arange(60) % 2


def batch(**more):
    return Batch.of_subjects(TIME, STATUS == 1, ARM, competing=STATUS == 2, **more)


def test_tied_data_agree_with_crr():
    assert np.ravel(subdistribution.fit(batch())) == pytest.approx([-0.2504823229, 0.3750045599], abs=1e-7)
    adjusted = subdistribution.fit(batch(covariates=AGE[:, None]))
    assert np.ravel(adjusted) == pytest.approx([-0.2498050113, 0.3758065449], abs=1e-7)


def test_censoring_by_arm_has_the_estimate_of_crr_with_cengroup():
    assert subdistribution.fit(batch(), censoring_by_arm=True).estimate == pytest.approx(-0.191739455, abs=1e-7)


def test_the_cause_specific_fit_takes_competing_events_as_censored():
    assert np.ravel(cox.fit(batch(), "efron")) == pytest.approx([-0.1232493327, 0.4009637581], abs=1e-7)


def test_the_incidences_agree_with_cuminc():
    times, own, other = subdistribution.aalen_johansen(*(each[ARM == 0] for each in (TIME, STATUS == 1, STATUS == 2)))
    at = np.searchsorted(times, 15, "right") - 1
    assert (own[at], other[at]) == pytest.approx((0.3706922479, 0.1844023853), abs=1e-9)


def test_a_stratum_given_twice_halves_the_variance():
    time, status, arm = (np.tile(each, 2) for each in (TIME, STATUS, ARM))
    twice = Batch.of_subjects(time, status == 1, arm, strata=np.arange(120) // 60, competing=status == 2)
    assert np.ravel(subdistribution.fit(twice)) == pytest.approx([-0.2504823229, 0.3750045599 / 2**0.5], abs=1e-7)


@pytest.mark.parametrize("by_arm", [False, True])
def test_a_simulated_batch_is_fitted_as_each_of_its_data_sets_is(by_arm):
    random = np.random.default_rng(3)
    time, status = random.exponential(size=(4, 80)) - 0.1, random.integers(0, 3, (4, 80))
    status[time < 0], status[3, :40] = 0, 0
    many = Batch(time, status == 1, Segments(np.array([0, 40, 80])), competing=status == 2)
    fits = np.array(subdistribution.fit(many, by_arm))
    for row in range(3):
        time_of, status_of, arm = (each[time[row] >= 0] for each in (time[row], status[row], many.treated))
        one = Batch.of_subjects(time_of, status_of == 1, arm, competing=status_of == 2)
        assert fits[:, row] == pytest.approx(np.ravel(subdistribution.fit(one, by_arm)), abs=1e-6)
    assert np.isnan(fits[:, 3]).all()


@pytest.mark.parametrize("by_arm", [False, True])
@pytest.mark.parametrize("cells", [[0, 100, 300], [0, 3, 10, 10, 10, 150, 300]])
def test_the_fit_for_untied_data_is_the_general_one(by_arm, cells):
    random = np.random.default_rng(5)
    time, status = random.exponential(size=(70, 300)) - 0.1, random.integers(0, 3, (70, 300))
    time[1, time[1] > 1], time[2, :20] = 1.0, np.inf
    status[(time < 0) | (time == 1) | (time == np.inf)] = 0
    many = Batch(time, status == 1, Segments(np.array(cells)), competing=status == 2)
    many.event[3, many.treated] = many.event[-1] = False
    general, quick = (np.array(each.fit(many, by_arm)) for each in (subdistribution, subdistribution_untied))
    assert np.isnan(quick).any(axis=0).nonzero()[0].tolist() == [3, 69]
    assert quick == pytest.approx(general, abs=1e-6, nan_ok=True)
