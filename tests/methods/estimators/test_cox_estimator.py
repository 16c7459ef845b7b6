import math

import numpy as np
import pytest

from reportgen.methods.estimators import cox
from reportgen.methods.estimators.batch import Batch
from tests.methods.estimators.samples import COVARIATES, EVENT, STRATA, TIME, TREATED, drawn, only, tied

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


# coxph(Surv(t, e) ~ z [+ x + u] [+ strata(s)], ties, eps = 1e-11). The score is the signed root of $score
# with iter.max = 0 and init = c(log(1.3), the covariates' estimates under offset(log(1.3) * z)).
@pytest.mark.parametrize(
    ("ties", "adjusted", "stratified", "estimate", "error", "score"),
    [
        ("efron", False, False, 0.639952130681, 0.335079681285, 1.13274363274),
        ("efron", False, True, 0.633350668733, 0.346658546621, 1.07498616499),
        ("efron", True, False, 0.836039014106, 0.345927493933, 1.67550955708),
        ("efron", True, True, 0.79332929043, 0.361295599403, 1.48172452629),
        ("breslow", False, False, 0.598245435656, 0.331837843739, 1.01649022581),
        ("breslow", False, True, 0.609936394619, 0.34601909241, 1.00848817496),
        ("breslow", True, False, 0.77189528988, 0.342342548132, 1.50099701282),
        ("breslow", True, True, 0.748789243453, 0.359276438471, 1.36356746145),
    ],
)
def test_agrees_with_coxph(ties, adjusted, stratified, estimate, error, score):
    batch = tied(adjusted, stratified)
    assert only(cox.fit(batch, ties)) == pytest.approx((estimate, error), abs=1e-8)
    assert cox.score(batch, math.log(1.3), ties) == pytest.approx([score], abs=1e-8)


@pytest.mark.parametrize("covariates", [0, 3])
def test_agrees_with_lifelines(covariates):
    lifelines, pandas = pytest.importorskip("lifelines"), pytest.importorskip("pandas")
    time, event, treated, values = drawn(1, 300, covariates)
    time, strata = np.ceil(8 * time), np.arange(300) // 80
    frame = pandas.DataFrame(values).add_prefix("x").assign(t=time, e=event, z=treated, s=strata)
    model = lifelines.CoxPHFitter().fit(
        frame, "t", "e", strata="s", fit_options={"precision": 1e-12, "r_precision": 1e-16}
    )
    fit = cox.fit(Batch.of_subjects(time, event, treated, values, strata), "efron")
    assert only(fit) == pytest.approx((model.params_["z"], model.standard_errors_["z"]), abs=1e-6)


def test_a_covariates_unit_and_origin_change_nothing():
    moved = Batch.of_subjects(TIME, EVENT, TREATED, COVARIATES * [1e-9, 1e7] + [0, 1e12], STRATA)
    assert only(cox.fit(moved, "efron")) == pytest.approx(only(cox.fit(tied(True, True), "efron")), abs=1e-9)


def test_the_score_stands_where_the_estimate_is_infinite():
    # Two treated events, among 2 of 4 at risk and then 1 of 3.
    batch = Batch.of_subjects([1, 2, 3, 4], [1, 1, 1, 1], [1, 1, 0, 0])
    assert np.isnan(cox.fit(batch, "efron")).all()
    assert cox.score(batch, 0.0, "efron") == pytest.approx([(1 / 2 + 2 / 3) / math.sqrt(1 / 4 + 2 / 9)])


def test_matched_pairs_give_the_ratio_of_discordant_counts():
    # Each pair is a stratum, so the estimate is log(wins / losses), with the variance 1 / wins + 1 / losses.
    wins, losses = 30_000, 20_000
    treated_first = np.arange(wins + losses) < wins
    time = np.column_stack([1 + treated_first, 2 - treated_first]).ravel()
    subjects = np.arange(len(time))
    batch = Batch.of_subjects(time, np.ones(len(time)), subjects % 2, strata=subjects // 2)
    assert only(cox.fit(batch, "efron")) == pytest.approx((math.log(1.5), math.sqrt(1 / wins + 1 / losses)))
