"""Statements that hold for one arm, set, level or direction say which, and are left out where they do not hold."""

import math
import re

import numpy as np
import pytest

import reportgen
from reportgen.simulation.cohort import Cohort, allocate
from tests import designs
from tests.documents.matrix import (
    BENEFICIAL,
    RISKS,
    SIMULATED,
    SUPERIORITY,
    TRIALS,
    another,
    curve,
    drafted,
    exponential,
    interim,
    pooled,
    retention,
    source_of,
    text,
)

LAMBDA, XI = 0.02, 0.03
FINE_GRAY = {
    "test": "fine-gray",
    **curve("exponential", risk=-math.expm1(-12 * LAMBDA), at=12),
    "competing": {"event": "Death", "hazard": XI},
}


def written(*changes):
    draft = drafted(source_of(*changes))
    return [" ".join(text(each).split()) for each in (draft.section, draft.appendix)]


@pytest.mark.parametrize("margin", [1.2, 1.8])
def test_the_margin_is_not_read_where_the_competing_event_leaves_no_room(margin):
    # Those free of both events number exp(-ξt) (1 - ∫ λ exp((ξ - λ)s) ds), which is 0 at log(ξ/λ)/(ξ - λ).
    end = math.log(XI / (margin * LAMBDA)) / (XI - margin * LAMBDA)
    section, appendix = written(FINE_GRAY, {"margin.hazard_ratio": margin})
    assert (f"would sum to 1 at {end:.1f} months" in appendix) == (end < 36) == (margin == 1.8)
    assert ("the longest expected follow-up" in section) == (end > 36)


def test_a_simulated_arm_keeps_its_incidence_where_the_competing_hazard_would_leave_no_room():
    design = designs.design(FINE_GRAY, {"margin.hazard_ratio": 3, "accrual.duration": 1, "accrual.follow_up": 35})
    trial = design.plan.lead.at_log_ratio(math.log(3)).trial(design.planned.follow_up, 0.5)
    assert trial.exhausted_at == pytest.approx(math.log(2) / 0.03, rel=1e-3)
    assert trial.attainable.follow_up.exits.competing[0] == XI
    cohort = Cohort.draw(trial, allocate(trial, (10, 40_000)), 1, np.random.default_rng(1))
    seen = (cohort.event & (cohort.time < 35))[0, 10:].mean()
    # At the given competing hazard it would stop at 0.75.
    assert seen == pytest.approx(1 - math.exp(-3 * LAMBDA * 35), abs=0.006)


@pytest.mark.parametrize(("limit", "sets"), [(1.05, 2), (1.11, 1), (1.2, 0)])
def test_a_limit_on_the_estimate_is_called_stricter_only_if_it_is_so_in_both_sets(limit, sets):
    # With about 790 deaths the test needs 1.3 exp(-1.96 × 2/√d): 1.131 in all, and 1.086 in 60% of them.
    both = {"per_protocol": {"excluded": 0.4, "required": True}, "margin.estimate_limit": limit}
    section, appendix = written(designs.sized(1126), both)
    assert ("is a stricter condition" in section) == (sets == 2)
    assert ("whenever the null hypothesis is rejected" in section) == (sets == 0)
    assert (
        len(re.findall(r"In the [\w -]+ set( too)?, the limit of \S+ on the point estimate is stri", appendix)) == sets
    )


def test_an_estimate_at_a_lower_level_is_within_one_per_cent_of_the_one_that_rejects():
    other = another("secondary", **SUPERIORITY | {"control": exponential(150), "effect": {"hazard_ratio": 0.55}})
    third = another("secondary", 2, name="Response", **SUPERIORITY)
    graph = [
        {"name": "H1", "endpoint": "Overall survival", "alpha_share": 1, "passes_to": {"H2": 0.1, "H3": 0.9}},
        {"name": "H2", "endpoint": "Progression-free survival"},
        {"name": "H3", "endpoint": "Response", "passes_to": {"H2": 1}},
    ]
    changes = designs.sized(1200), other, third, {"hypotheses": graph}
    results = designs.results(*changes)
    events, level = results.endpoints[1].events.expected, results.hypotheses[1].levels[0]
    ((ratio,),) = level.own_estimates
    # With few events the arms stay nearly equal, so the information is d ψ/(1 + ψ)².
    z = -math.log(ratio) * math.sqrt(events * ratio) / (1 + ratio)
    assert z == pytest.approx(level.efficacy_z[0], rel=0.01)
    assert "At the final analysis, with a one-sided significance level of 0.025, the result" in written(*changes)[1]


@pytest.mark.parametrize(("times", "row"), [((0.5,), "the interim analysis"), ((0.4, 0.7), "interim analysis 2")])
def test_interim_analyses_are_numbered_only_if_there_are_several(times, row):
    appendix = written(interim(*times, efficacy="pocock"), SIMULATED)[1]
    assert f"Stopping for efficacy at {row} |" in appendix
    assert "Expected number of events, sample size and duration, allowing for early stopping" in appendix


def test_lists_among_the_inputs_are_written_out():
    plan = interim(0.3, 0.5, 0.7, efficacy={"family": "pocock", "looks": [2, 3]})
    appendix = written(plan, {"interim.futility": {"hazard_ratio": [1.5, 1.4], "looks": [1, 2]}})[1]
    assert "at interim analyses 2 and 3" in appendix and "1.50 then 1.40, at interim analyses 1 and 2" in appendix


def test_m1_is_named_for_the_direction_in_which_it_is_drawn():
    inverse = [{"name": name, "hazard_ratio": 2.0, "lower": 1.5, "upper": 2.67} for name in "ABC"]
    harmful = written(retention("95-95", historical=pooled("reml", TRIALS)))[1]
    beneficial = written(BENEFICIAL, retention("95-95", historical=pooled("reml", inverse)))[1]
    assert "The line at M1 marks" in harmful and "inverse ratio" not in harmful
    assert "The line at 1/M1 marks" in beneficial and "inverse ratio" in beneficial
    assert "the number of trials pooled minus 2, and is therefore wide" in beneficial


@pytest.mark.slow
@pytest.mark.parametrize(("median", "is_cut"), [(40, False), (400, True)])
def test_a_survival_axis_starts_at_zero_or_says_that_it_does_not(median, is_cut):
    given = source_of({"control": exponential(median), "kind": "death"})
    files = reportgen.documents(given, reportgen.calculate(given, jobs=1), formats=("html",))
    assert (b">0%<" not in files["figures/curves.svg"]) == is_cut
    assert (b"does not start at zero" in files["appendix.html"]) == is_cut


def test_a_test_of_risks_shows_no_standard_error_that_it_does_not_use():
    assert "Standard error of the" not in written(RISKS)[1]
