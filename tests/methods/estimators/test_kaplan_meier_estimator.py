import math

import numpy as np
import pytest

from reportgen.methods.estimators import kaplan_meier
from reportgen.methods.estimators.batch import Batch
from tests.methods.estimators.samples import only, tied

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


# summary(survfit(Surv(t, e) ~ [s +] z), rmean = 9)$table, and summary(..., times = 9): for each stratum, the
# control arm's value and standard error, then the treatment arm's. The strata are of one size.
@pytest.mark.parametrize(
    ("summary", "strata"),
    [
        (kaplan_meier.restricted_mean, [(7.49046251994, 0.530167907755, 6.63156804734, 0.533439469674)]),
        (kaplan_meier.milestone, [(0.75238277512, 0.0820178345939, 0.41826035503, 0.1011378957737)]),
        (
            kaplan_meier.restricted_mean,
            [
                (6.52, 1.048274773139, 7.06857142857, 0.799443246499),
                (6.86666666667, 1.047607503544, 7.85714285714, 0.566715255448),
                (9, 0, 4.96666666667, 1.074829874566),
            ],
        ),
        (
            kaplan_meier.milestone,
            [
                (0.56, 0.170645832062, 0.548571428571, 0.172437845311),
                (0.666666666667, 0.16101529718, 0.385714285714, 0.173179830362),
                (1, 0, 0.35, 0.160208197876),
            ],
        ),
    ],
)
def test_agrees_with_survfit(summary, strata):
    control, control_error, treatment, treatment_error = np.transpose(strata)
    expected = (treatment - control).mean(), math.hypot(*control_error, *treatment_error) / len(strata)
    assert only(summary(tied(stratified=len(strata) > 1), 9)) == pytest.approx(expected, abs=1e-9)


def test_strata_are_weighted_by_their_size():
    # Without censoring the heights are proportions: 1/2 and 1 among 4 subjects, then 3/4 and 1/4 among 8.
    time = [1, 9, 9, 9, 1, 9, 9, 9, 1, 1, 1, 9]
    batch = Batch.of_subjects(time, [1] * 12, [0, 0, 1, 1] + [0] * 4 + [1] * 4, strata=[7] * 4 + [-2] * 8)
    variance = (1 / 3) ** 2 * (1 / 4) / 2 + (2 / 3) ** 2 * 2 * (3 / 16) / 4
    assert only(kaplan_meier.milestone(batch, 5)) == pytest.approx((1 / 6 - 1 / 3, math.sqrt(variance)))


@pytest.mark.parametrize("summary", [kaplan_meier.restricted_mean, kaplan_meier.milestone])
def test_a_curve_ends_at_its_last_censored_time(summary):
    batch = Batch.of_subjects([1, 4, 2, 6], [1, 0, 1, 0], [0, 0, 1, 1])
    assert np.isfinite(summary(batch, 4)).all()
    assert np.isnan(summary(batch, 4.001)).all()


def test_a_curve_that_reaches_zero_stays_there():
    # Without censoring the area is the mean, and its variance is Σ (t - mean)² / n².
    batch = Batch.of_subjects([1, 3, 2, 4, 9], [1] * 5, [0, 0, 1, 1, 1])
    assert only(kaplan_meier.restricted_mean(batch, 20)) == pytest.approx((3, math.sqrt(2 / 4 + 26 / 9)))


def test_the_plotted_curve_runs_from_one_to_the_last_time():
    times, survival = kaplan_meier.curve([3, 1, 3, 3, 7, 2], [1, 1, 1, 0, 0, 0])
    assert times.tolist() == [0, 1, 3, 7]
    assert survival == pytest.approx([1, 5 / 6, 5 / 12, 5 / 12])
    assert np.array(kaplan_meier.curve([2, 5], [0, 0])).tolist() == [[0, 5], [1, 1]]
    assert np.array(kaplan_meier.curve([2], [1])).tolist() == [[0, 2], [1, 0]]
