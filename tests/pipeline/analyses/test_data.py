"""Analysis sets, the conclusion and the supplementary analyses. The values from R are among the reference cases."""

import math

import numpy as np
import pytest

import reportgen
from reportgen.methods.estimators import kaplan_meier, subdistribution
from reportgen.methods.estimators.batch import Batch
from reportgen.methods.estimators.summaries import EventTimes
from reportgen.qualification.suites import DATA
from tests import designs

ARMS = {"arms.control": "Standard", "arms.treatment": "New"}
FILE = {"file": "delivered/adtte.json"}
BOTH = FILE | {"per_protocol_where": {"PPROTFL": "Y"}}
GOOD, POOR = ({"log_hazard_ratio": value, "standard_error": 0.1} for value in (-0.3, 0.2))
APART = {"analysis_set": "per-protocol"}


def calculated(*changes, folder=DATA):
    return reportgen.calculate(designs.source(ARMS, *changes, folder=folder))


def observed(*changes, **options):
    return calculated(*changes, **options).endpoints[0].observed


def role(required):
    return {"per_protocol": {"excluded": 0.1, "required": required}}


# By R's coxph, the upper limits are 1.13 in the full set and 1.34 in the per-protocol set, and the estimates 0.71
# and 0.79.
@pytest.mark.parametrize(
    ("change", "demonstrated"),
    [
        (role(False), True),
        (role(True), False),
        (role(True) | {"margin.hazard_ratio": 1.4}, True),
        (role(True) | {"margin": {"hazard_ratio": 1.4, "estimate_limit": 1.1}}, True),
        ({"margin.hazard_ratio": 1.1}, False),
    ],
)
def test_the_conclusion_needs_both_sets_only_if_the_plan_says_so(change, demonstrated):
    assert observed(change, {"observed": BOTH}).demonstrated is demonstrated


def test_the_limit_on_the_estimate_holds_in_both_sets():
    results = [{"log_hazard_ratio": value, "standard_error": 0.02} for value in (0.05, 0.15)]
    seen = observed(role(True), {"margin.estimate_limit": 1.1, "observed": [results[0], results[1] | APART]})
    assert seen.success and seen.per_protocol.p_value < 0.025 and seen.demonstrated is False


def test_a_missing_set_leaves_the_conclusion_open_unless_it_is_lost():
    results = calculated(role(True), {"observed": GOOD, "then_superiority": True})
    assert (results.endpoints[0].observed.demonstrated, results.endpoints[0].observed.superior) == (None, False)
    assert "per-protocol-results" in [finding.code for finding in results.findings]
    assert observed(role(True), {"observed": POOR}).demonstrated is False


def test_results_given_apart_are_paired_by_name():
    entries = [GOOD | {"name": "A"}, GOOD | {"name": "B"}, POOR | APART | {"name": "B"}, GOOD | APART | {"name": "A"}]
    (endpoint,) = calculated(role(True), {"observed": entries}).endpoints
    assert [seen.demonstrated for seen in (endpoint.observed, *endpoint.further_observed)] == [True, False, None, None]


@pytest.mark.parametrize("test", ["cox", "proportional-odds"])
def test_the_per_protocol_set_is_analysed_as_its_rows_alone_would_be(test):
    """The set lacks the factor's reference level."""
    change, rows = {"test": test, "covariates": ["site", "score"]}, {"site": ["south", "west"]}
    if test != "cox":
        change["margin"] = {"odds_ratio": 1.5}
    within = observed(change, {"observed": {"file": "subjects.csv", "per_protocol_where": rows}}).per_protocol
    alone = observed(change, {"observed": {"file": "subjects.csv", "where": rows}})
    assert (within.estimate, within.standard_error) == pytest.approx((alone.estimate, alone.standard_error))
    assert (within.control, within.analysis_set) == (alone.control, "per-protocol")


def test_a_set_with_no_estimate_is_named():
    with pytest.raises(reportgen.InputError, match="per_protocol_where: In the per-protocol set"):
        observed({"observed": FILE | {"per_protocol_where": {"TRTP": "New"}}})


def test_the_account_says_how_each_covariate_entered():
    account = observed({"covariates": ["site", "score"], "observed": {"file": "subjects.csv"}}).account
    site, score = account.covariates
    assert (site.entered, site.levels, score.entered) == ("factor", ("north", "south", "west"), "slope")


def test_the_horizon_is_cut_to_what_can_be_estimated(tmp_path):
    (tmp_path / "t.csv").write_text("time,event,arm\n1,1,New\n4,0,New\n2,1,Standard\n3,1,Standard\n")
    (endpoint,) = calculated({"observed": {"file": "t.csv"}}, folder=tmp_path).endpoints
    means = endpoint.observed.supplementary.restricted_mean
    # Derived: 1 + 3/2 on treatment, and 2 + 1/2 on control, whose curve has fallen to zero.
    assert (endpoint.sensitivity_horizon, means.time, means.treatment.value, means.control.value) == (24, 4, 2.5, 2.5)


def test_with_no_planned_horizon_a_tenth_remain_at_risk():
    seen = observed(designs.EVENTS_ALONE, {"observed": {"file": "stratified.csv"}})
    times = np.loadtxt(DATA / "stratified.csv", delimiter=",", skiprows=1, usecols=0)
    assert (times >= seen.supplementary.restricted_mean.time).sum() == 12


def test_one_arm_is_set_against_the_area_under_the_known_curve():
    extra = observed({"arms.historical_control": True, "observed": FILE | {"where": {"TRTP": "New"}}}).supplementary
    hazard, means = math.log(2) / 12, extra.restricted_mean
    assert means.control.value == pytest.approx(-math.expm1(-hazard * means.time) / hazard, abs=1e-7)
    assert means.difference.standard_error == means.treatment.standard_error and extra.proportional_hazards is None


def test_a_median_on_a_flat_is_its_middle():
    # R: quantile(survfit(Surv(1:4, rep(1, 4)) ~ 1, conf.type = "log-log"), 0.5)
    assert EventTimes.of(np.arange(1.0, 5), np.ones(4, bool)).median(1.959964) == (2.5, 1, None)
    assert EventTimes.of(np.arange(1.0, 5), np.zeros(4, bool)).median(1.959964) == (None, None, None)


@pytest.mark.parametrize("seed", range(10))
def test_the_summaries_agree_with_the_tests_own_estimators(seed):
    rng = np.random.default_rng(seed)
    time, cause, treated = rng.integers(0, 12, 60).astype(float), rng.integers(0, 3, 60), np.arange(60) % 2 == 1
    batch, groups = (
        Batch.of_subjects(time, cause == 1, treated),
        [EventTimes.of(time[a], cause[a] == 1) for a in (~treated, treated)],
    )
    for fit, summary, sign in (
        (kaplan_meier.restricted_mean, EventTimes.restricted_mean, 1),
        (kaplan_meier.milestone, EventTimes.incidence, -1),
    ):
        (estimate,), (error,) = fit(batch, 7)
        control, treatment = (summary(group, 7) for group in groups)
        assert (sign * estimate, error**2) == pytest.approx(
            (treatment.value - control.value, treatment.variance + control.variance)
        )
    own = subdistribution.aalen_johansen(time, cause == 1, cause == 2)[1][-1]
    assert EventTimes.of(time, cause == 1, cause == 2).incidence(12).value == pytest.approx(own)


def test_at_an_interim_analysis_both_sets_have_the_full_sets_level():
    events = int(designs.source(ARMS, {"observed": FILE}, folder=DATA).subjects[0, 0].event.sum())
    interim = {"information": [0.2], "efficacy": "pocock", "events_reached": [events]}
    seen = observed(role(True), {"interim": interim, "observed": BOTH})
    assert seen.per_protocol.level == seen.level < 0.025 and seen.per_protocol.control.events < seen.control.events
