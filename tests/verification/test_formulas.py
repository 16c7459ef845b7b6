"""The designs that rpact does not have, whose power the script works out itself."""

import dataclasses

import pytest

import reportgen
from tests.designs import EVENTS_ALONE, sized
from tests.verification.test_designs import (
    BETTER,
    GIVEN_EVENTS,
    LOSS,
    PLANNED_POWER,
    POWER,
    RECOVERY,
    STRATA,
    SUPERIOR,
    UNEQUAL,
    curve,
    endpoint,
    interim,
)

pytestmark = pytest.mark.slow

ONE_ARM, DATED = {"arms.historical_control": True}, {"design.analysis_at": "time"}
EQUIVALENCE, WEIBULL = {"objective": "equivalence"}, curve("weibull", shape=1.4, median=14)
RMST = {"test": "rmst", "horizon": 24, "margin": {"rmst_difference": 1.5}}
MILESTONE = {"test": "milestone", "horizon": 12, "margin": {"survival_difference": 0.1}}
ODDS = {"test": "proportional-odds", "margin": {"odds_ratio": 1.5}}
DELAYED = {"effect": {"hazard_ratios": [1, 0.8], "breaks": [6]}}
SIZE = "Subjects, unrounded"

# The changes to the plain design, and a figure that must be among those compared.
CHECKED = {
    "one arm": (ONE_ARM, "Subjects"),
    "one arm, log-rank": (ONE_ARM | WEIBULL | BETTER | {"test": "log-rank", "design.rounding": "events-first"}, SIZE),
    "one arm, Wu": (ONE_ARM | DATED | WEIBULL | BETTER | {"test": "log-rank", "formula": "wu"}, SIZE),
    "one arm, given": (ONE_ARM | RECOVERY | sized(300) | {"formula": "schoenfeld"}, PLANNED_POWER),
    "one arm, odds": (ONE_ARM | ODDS, SIZE),
    "Hsueh": (UNEQUAL | BETTER | LOSS | {"formula": "hsueh", "design.rounding": "total"}, SIZE),
    "Jung": (RECOVERY | WEIBULL | {"formula": "jung", "then_superiority": True}, "Power for superiority"),
    "Lachin and Foulkes": (UNEQUAL | SUPERIOR | LOSS | {"formula": "lachin-foulkes"}, SIZE),
    "Wellek": (EQUIVALENCE | UNEQUAL | GIVEN_EVENTS | {"test": "wellek", "formula": "schoenfeld"}, POWER),
    "score test of rates": (UNEQUAL | RECOVERY | {"test": "exponential-score"}, SIZE),
    "F test, follow-up": (
        {"test": "exponential-f", "design.subjects": 1000, "accrual.follow_up": None},
        "Follow-up after accrual",
    ),
    "hazard difference": (BETTER | {"test": "hazard-difference", "accrual": {"rate": 30, "follow_up": 12}}, SIZE),
    "restricted mean": (RMST | WEIBULL | DELAYED | LOSS | {"design.analysis_at": "events"}, "Events required"),
    "milestone": (MILESTONE | EQUIVALENCE | UNEQUAL | {"accrual.max_follow_up": 18}, SIZE),
    "estimating equations": (
        ODDS | {"estimator": "estimating-equations", "margin": {"survival_difference": 0.1, "at": 6}},
        "Margin, as an odds ratio",
    ),
    "Wellek, in events alone": (
        EVENTS_ALONE | EQUIVALENCE | UNEQUAL | {"test": "wellek", "effect.hazard_ratio": 1.03},
        "Events required",
    ),
    "F test, by the chance of an event": (
        EVENTS_ALONE | BETTER | {"test": "exponential-f", "event_probability": 0.3, "design.rounding": "total"},
        SIZE,
    ),
    "a secondary endpoint": (endpoint(role="secondary", **MILESTONE), PLANNED_POWER),
}


@pytest.mark.parametrize("name", CHECKED)
def test_a_design_agrees(run, design, name):
    changes, figure = CHECKED[name]
    done = run(design(changes))
    assert (done.error, done.unchecked) == ("", [])
    assert done.compared[figure] == "ok"
    assert done.output.rstrip().endswith("None differs.")


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        (ONE_ARM | interim(), "one arm, and this script has none with interim analyses"),
        (RMST | STRATA, "with strata"),
        (WEIBULL | {"test": "exponential-f"}, "where the test's model does not hold"),
        (ODDS | {"effect.odds_ratio": 0.9}, "for an odds ratio other than 1"),
    ],
)
def test_what_a_formula_leaves_out_is_named(run, design, changes, reason):
    done = run(design(changes))
    assert done.error == ""
    assert reason in done.unchecked[0]
    assert "NOT all checked" in done.output


def test_checking_nothing_is_no_success(run, design):
    done = run(design(EVENTS_ALONE | {"formula": "jung"}))
    assert done.error == "Nothing in this design could be checked."
    assert "events alone" in done.unchecked[0]


@pytest.mark.parametrize("changes", [ONE_ARM, RMST], ids=["one arm", "restricted mean"])
def test_a_size_that_is_wrong_by_a_hundredth_of_a_subject_fails(run, design, changes):
    source = design(changes)
    results = reportgen.calculate(source)
    subjects = dataclasses.replace(results.subjects, unrounded=results.subjects.unrounded + 0.01)
    done = run(source, dataclasses.replace(results, subjects=subjects))
    assert [label for label, verdict in done.compared.items() if verdict != "ok"] == [SIZE]
    assert "figures differ" in done.error
