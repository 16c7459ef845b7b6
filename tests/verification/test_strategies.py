"""Boundaries of every form, endpoints with analyses of their own, and graphs of hypotheses."""

import pytest

from tests.designs import BASE, EVENTS_ALONE
from tests.documents.matrix import reached

pytestmark = pytest.mark.slow

BOUND, FUTILITY = "Efficacy boundary, z, analysis 3", "Futility boundary, z, analysis 1"
EVENTS, POWER = "Events, unrounded", "Power at the required events"
RELAPSE = BASE["endpoints"][0] | {"name": "Relapse", "role": "secondary", "effect": {"hazard_ratio": 0.95}}
GRAPH = [
    {"name": "H1", "endpoint": "Overall survival", "alpha_share": 0.8, "passes_to": {"H2": 0.5, "H3": 0.5}},
    {"name": "H2", "endpoint": "Relapse", "alpha_share": 0.2, "passes_to": {"H1": 1}},
    {"name": "H3", "endpoint": "Overall survival", "objective": "superiority", "passes_to": {"H2": 1}},
]


def interim(**keys):
    timing = {} if keys.keys() & {"events", "times"} else {"information": [0.4, 0.7]}
    return {"interim": timing | {"efficacy": "obrien-fleming"} | keys}


def alone(**keys):
    return EVENTS_ALONE | interim(**keys)


def result(ratio):
    return {"observed": {"log_hazard_ratio": ratio, "standard_error": 0.095}}


TWO = {"arms.treatment": ["Low", "High"], "arms.comparisons": "dunnett"}
EARLY, EARLY_BOUND = {"events_reached": [250, 400], "final_reached": True}, "Efficacy boundary, z, analysis 2"
AGREEING = {
    "looks at events, and an end on a date": (interim(futility="pocock") | {"design.analysis_at": "time"}, FUTILITY),
    "counts, and an end on a date": (interim(events=[200, 400]) | {"design.analysis_at": "time"}, BOUND),
    "an end on a date that has come": (interim(events_reached=[270, 450, 620]) | {"design.analysis_at": "time"}, BOUND),
    "an early final analysis": (interim(**EARLY) | result(0.1), "Median-unbiased estimate"),
    "no interim analysis held": (
        alone(futility={"z": 0}, binding=True, events_reached=[230], final_reached=True) | result(0.1),
        "Efficacy boundary, z, analysis 1",
    ),
    "an early end to given spending": (alone(efficacy={"cumulative_alpha": [0.004, 0.01]}, **EARLY), EARLY_BOUND),
    "an early end to a shape": (alone(efficacy={"family": "wang-tsiatis", "delta": 0.25}, **EARLY), EARLY_BOUND),
    "an early end to a skipped analysis": (alone(efficacy={"family": "pocock", "looks": [1]}, **EARLY), EARLY_BOUND),
    "an early end to futility": (alone(futility={"hazard_ratio": [1.3, 1.2]}, binding=True, **EARLY), FUTILITY),
    "Kim and DeMets": (alone(efficacy={"family": "power", "rho": 2}, futility={"family": "power", "rho": 3}), FUTILITY),
    "Haybittle and Peto": (alone(efficacy="haybittle-peto", futility={"z": -0.5, "looks": [1]}), FUTILITY),
    "Wang and Tsiatis": (alone(efficacy={"family": "wang-tsiatis", "delta": 0.25}, events_reached=[270]), BOUND),
    "given spending": (alone(efficacy={"cumulative_alpha": [0.004], "looks": [2]}), BOUND),
    "a skipped analysis": (alone(efficacy={"family": "pocock", "looks": [1]}), BOUND),
    "counts and a hazard ratio": (
        alone(events=[200, 400], futility={"hazard_ratio": [1.3, 1.2]}, binding=True),
        FUTILITY,
    ),
    "conditional power": (alone(futility={"conditional_power": 0.3, "under": "design"}), FUTILITY),
    "dates": (interim(times=[18, 27], futility={"conditional_power": 0.05, "under": "observed"}), "Events, analysis 1"),
    "an interim result": (
        alone(futility={"z": 0}, events_reached=[260]) | result(0.3),
        "Conditional power at the assumed effect",
    ),
    "an early success": (alone(events_reached=[250, 440]) | result(-0.05), "Median-unbiased estimate"),
    "a final result": (
        alone(futility={"z": 0}, binding=True, events_reached=[250, 440, 630]) | result(0.1),
        "Stagewise p-value",
    ),
    "a stop": (alone(futility={"z": 0}, events_reached=[250, 440], stopped=True) | result(0.3), "Stagewise p-value"),
    "events of its own": (
        interim()
        | {
            "endpoints.1": RELAPSE
            | {"events": 700, "interim": {"at_analyses_of": "Overall survival", "efficacy": "pocock"}}
        },
        "Efficacy boundary, z, analysis 4",
    ),
    "Dunnett": (
        {
            "arms.treatment": ["Low", "High"],
            "arms.comparisons": "dunnett",
            "arms.allocation": {"control": 3, "treatment": 2},
        }
        | {"accrual": {"rate": 60, "follow_up": 12}, "design.rounding": "total"},
        "Subjects in all arms",
    ),
    "Dunnett over the analyses": (
        {"arms.treatment": ["Low", "High"], "arms.comparisons": "dunnett"}
        | alone(efficacy="pocock", futility={"z": 0.5}, binding=True),
        "Familywise error, simulated",
    ),
    "results of two treatments": (
        TWO | {"observed": [result(0.1)["observed"] | {"treatment": "High"}]},
        "Adjusted p-value",
    ),
    "counts by treatment": (
        TWO
        | {"arms.comparisons": "bonferroni"}
        | alone(by_treatment=[reached("Low", 300, 520, 760), reached("High", 330)], futility={"z": 0})
        | {"observed": [result(0.1)["observed"] | {"treatment": each} for each in ("Low", "High")]},
        "Stagewise p-value",
    ),
    "Bonferroni": (
        {"arms.treatment": ["Low", "Middle", "High"], "arms.comparisons": "bonferroni"}
        | {"design.subjects": 2402, "accrual.follow_up": None}
        | interim(),
        BOUND,
    ),
    "a graph": (
        interim()
        | {
            "endpoints.1": RELAPSE | {"power": 0.9, "interim": {"information": [0.6], "efficacy": "haybittle-peto"}},
            "hypotheses": GRAPH,
        },
        "Hypothesis 2, level 3, z, analysis 2",
    ),
}
PARTLY_CHECKED = {
    "beta at counts": (alone(events=[200, 400], futility="pocock"), "unrounded events", EVENTS),
    "beta beside a profile": (interim(efficacy="haybittle-peto", futility="pocock"), "spends beta only", BOUND),
    "a skipped profile": (interim(efficacy={"family": "haybittle-peto", "looks": [2]}), "this family", None),
    "a milestone": (
        interim(times=[24, 30]) | {"test": "milestone", "horizon": 12, "margin": {"survival_difference": 0.1}},
        "information to be the events",
        None,
    ),
    "correlated endpoints": (
        {"role": "co-primary", "endpoints.1": RELAPSE | {"role": "co-primary"}, "design.correlation": 0.5},
        "joint power",
        None,
    ),
}


@pytest.mark.parametrize("name", AGREEING)
def test_a_strategy_agrees(run, design, name):
    changes, figure = AGREEING[name]
    done = run(design(changes))
    assert (done.error, done.unchecked) == ("", [])
    assert done.compared[figure] == done.compared[EVENTS] == "ok"


@pytest.mark.parametrize("name", PARTLY_CHECKED)
def test_what_rpact_lacks_is_named(run, design, name):
    changes, reason, figure = PARTLY_CHECKED[name]
    done = run(design(changes))
    assert done.error == ""
    assert any(reason in line for line in done.unchecked)
    assert POWER not in done.compared
    assert figure is None or done.compared[figure] == "ok"


@pytest.mark.parametrize(
    "keys",
    [
        {"events_reached": [270]},
        {"events_reached": [270, 450, 700]},
        {"events_reached": [270, 450], "efficacy": "haybittle-peto"},
        {"events_reached": [270, 450], "efficacy": {"cumulative_alpha": [0.001, 0.004]}},
    ],
)
def test_results_agree_at_the_level_that_was_passed_on(run, design, keys):
    done = run(design(interim(**keys) | result(0.1) | {"endpoints.1": RELAPSE | result(-0.2), "hypotheses": GRAPH}))
    assert done.error == ""
    assert "At the level that the testing strategy gives this hypothesis" in done.output
    assert "None differs." in done.output


def test_conditional_power_with_a_limit_agrees(run, design):
    limited = {"design.power": None, "design.events": 620, "margin.estimate_limit": 1.05}
    done = run(design(limited | alone(events_reached=[260]) | result(0.1)))
    assert (done.error, done.compared["The same, with the limit on the estimate"]) == ("", "ok")
