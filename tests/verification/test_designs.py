"""R agrees with the designs, checks what it can of each, and names what it cannot."""

import dataclasses

import pytest

import reportgen
from reportgen.resources import EXAMPLES
from tests.designs import BASE, EVENTS_ALONE, sized

pytestmark = pytest.mark.slow


def curve(distribution, **keys):
    return {"control": {"distribution": distribution, **keys}}


def endpoint(**keys):
    return {"endpoints.1": BASE["endpoints"][0] | {"name": "Relapse"} | curve("exponential", median=9) | keys}


def history(method, **keys):
    evidence = {"compares": "control/placebo", "hazard_ratio": 0.55, "lower": 0.44, "upper": 0.70}
    return {"margin": {"retention": 0.5, "method": method, "historical": evidence, **keys}}


def interim(**keys):
    return {"interim": {"information": [0.4, 0.7], "efficacy": "obrien-fleming", **keys}}


SIZE = ("Events, unrounded", "Subjects, unrounded", "Subjects, treatment", "Events required")
POWER, PLANNED_POWER = "Power at the required events", "Power at the expected events"
MARGIN, BOUND, FUTILITY = (
    "Margin, as a hazard ratio",
    "Efficacy boundary, z, analysis 2",
    "Futility boundary, z, analysis 1",
)
CHANCE = "Chance of an observed event, %, treatment"
BETTER, UNEQUAL = {"effect.hazard_ratio": 0.9}, {"arms.allocation": {"control": 2, "treatment": 3}}
SUPERIOR = {"objective": "superiority", "margin": None, "effect.hazard_ratio": 0.7}
RECOVERY = {"event_is": "beneficial", "effect.hazard_ratio": 1.05}
GIVEN_EVENTS = {"design.power": None, "design.events": 500}
LOSS = {"dropout": {"hazard": 0.01, "treatment": {"probability": 0.2, "at": 12}, "unevaluable": 0.04}}
STRATA = {
    "control": None,
    "strata": [
        {"name": "low", "share": 0.3, **curve("exponential", median=30)},
        {"name": "high", "share": 0.7, **curve("exponential", risk=0.4, at=6)},
    ],
}
RISKS = {"test": "farrington-manning", "horizon": 12, **curve("exponential", risk=0.2, at=12)}
CENSORS = {
    "event": "Rescue",
    "strategy": "hypothetical",
    "rate": {"control": {"hazard": 0.02}, "treatment": {"hazard": 0}},
}
TRIALS = [
    {"name": "A", "hazard_ratio": 2.6, "lower": 1.9, "upper": 3.56, "confidence": 0.9},
    {"name": "B", "log_hazard_ratio": 0.35, "standard_error": 0.12},
    {"name": "C", "control_events": 0, "control_exposure": 90, "placebo_events": 6, "placebo_exposure": 85},
    {"name": "D", "events": 210, "p_value": 0.0001, "favours": "control"},
    {"name": "E", "o_minus_e": 31.5, "variance": 40},
]

UNEVEN = {"objective": "superiority", "margin": None, "effect": {"hazard_ratio": 0.447}, "control.median": 30}
UNEVEN |= {"arms.allocation": {"control": 3, "treatment": 2}}

# The changes to the plain design, and figures that must be among those compared.
WHOLLY_CHECKED = {
    "unequal arms and loss": (UNEQUAL | BETTER | LOSS, SIZE),
    "rounding the total": (UNEQUAL | {"design.rounding": "total"}, SIZE),
    "rounding control first": (UNEQUAL | BETTER | {"design.rounding": "control-first"}, SIZE),
    "rounding events first": (UNEQUAL | {"design.rounding": "events-first", "accrual.follow_up": 2}, SIZE),
    "Freedman": (SUPERIOR | UNEQUAL | {"formula": "freedman", "test": "log-rank"}, SIZE),
    "superiority by a margin": (SUPERIOR | {"margin": {"hazard_ratio": 0.9}}, SIZE),
    "recovery": (RECOVERY | {"then_superiority": True}, (*SIZE, "Power for superiority")),
    "equivalence": ({"objective": "equivalence", "margin.lower": 0.8, "effect.hazard_ratio": 1.02}, SIZE),
    "events alone": (EVENTS_ALONE | UNEQUAL, ("Events required", POWER)),
    "given events": (GIVEN_EVENTS | BETTER, ("Subjects, control", POWER, "Expected events, control")),
    "given subjects": (sized(801) | BETTER, (PLANNED_POWER,)),
    "given arms, at events": (sized({"control": 300}) | UNEQUAL | {"design.analysis_at": "events"}, (POWER,)),
    "follow-up": ({"design.subjects": 1000, "accrual.follow_up": None}, ("Follow-up after accrual", POWER)),
    "rates of accrual": (sized(None) | {"accrual.rate": 33.3}, (PLANNED_POWER,)),
    "a pause in accrual": (
        {
            "accrual": {
                "periods": [{"duration": 6, "rate": 20}, {"duration": 3, "rate": 0}, {"rate": 45}],
                "follow_up": 9,
            }
        },
        (*SIZE, "Duration of accrual"),
    ),
    "weights": ({"accrual.periods": [{"duration": 8, "weight": 1}, {"weight": 3}]}, SIZE),
    "follow-up of fixed length": ({"accrual.max_follow_up": 18} | LOSS, SIZE),
    "strata": (STRATA | BETTER | {"margin": {"survival_difference": 0.08, "at": 12}}, (*SIZE, MARGIN)),
    "Weibull": (
        curve("weibull", shape=0.6, scale=20) | LOSS | {"margin": {"risk_ratio": 1.2, "at": 9}},
        (*SIZE, MARGIN),
    ),
    "cure": (
        curve("log-logistic", shape=1.5, survival=0.7, at=12, cure=0.5)
        | BETTER
        | {"margin": {"survival_difference": 0.07}},
        (*SIZE, MARGIN),
    ),
    "log-normal": (curve("log-normal", median=14, sigma=0.8) | {"dropout.share_censored": 0.15}, SIZE),
    "readings": (
        curve("piecewise", times=[6, 12, 24], survival=[0.8, 0.55, 0.4])
        | RECOVERY
        | {"margin": {"rmst_difference": 1.5}, "horizon": 24},
        (*SIZE, MARGIN),
    ),
    "pieces": (
        curve("piecewise", hazards=[0.02, 0, 0.07], breaks=[4, 7])
        | {"margin": {"survival_difference": 0.06, "within": 12}},
        (*SIZE, MARGIN),
    ),
    "person-years": (
        curve("exponential", hazard="16 per 100 person-years")
        | {"effect.hazard_difference": "-1 per 100 person-years", "margin": {"hazard_difference": "4 per 100 PY"}},
        (*SIZE, MARGIN),
    ),
    "a curve for each arm": (
        {"treatment": {"distribution": "exponential", "median": 13}, "margin": {"hazard": 0.07}},
        SIZE,
    ),
    "event probability": (EVENTS_ALONE | UNEQUAL | {"event_probability": {"control": 0.3, "treatment": 0.28}}, SIZE),
    "competing hazards": (
        {"competing": {"event": "Death", "control": {"hazard": 0.02}, "treatment": {"hazard": 0.01}}}
        | {"estimand.intercurrent_events": [CENSORS]},
        SIZE,
    ),
    "competing incidences": (
        curve("exponential", risk=0.3, at=12) | BETTER | {"competing": {"event": "Death", "risk": 0.2, "at": 18}},
        SIZE,
    ),
    "Fine-Gray": (
        curve("exponential", risk=0.2, at=12)
        | LOSS
        | {"test": "fine-gray", "competing": {"event": "Death", "hazard": 0.005}},
        SIZE,
    ),
    "both sets": (
        {"per_protocol": {"excluded": 0.15, "required": True}},
        (*SIZE, PLANNED_POWER, "Power in the per-protocol set alone"),
    ),
    "few excluded": ({"per_protocol": {"excluded": 0.05, "required": True}}, SIZE),
    "a limit on the estimate": ({"margin.estimate_limit": 1.08}, SIZE),
    "risk difference": (
        RISKS | UNEQUAL | LOSS | BETTER | {"margin": {"survival_difference": 0.06}, "design.rounding": "total"},
        ("Subjects, unrounded", "Subjects, control", "Power"),
    ),
    "a margin on the incidence": (
        RISKS | {"competing": {"event": "Death", "hazard": 0.01}, "margin": {"risk_ratio": 1.4}},
        (MARGIN, "Power"),
    ),
    "risk ratio": (RISKS | RECOVERY | sized(1500) | {"margin": {"risk_ratio": 1.3}}, ("Power",)),
    "solving for the margin": ({"margin": None, "design.solve": "margin", "design.subjects": 700}, (MARGIN,)),
    "solving for the effect": (
        RECOVERY | {"effect": None, "design.solve": "effect", "design.events": 400},
        ("Effect, as a hazard ratio",),
    ),
    "co-primary": ({"role": "co-primary"} | endpoint(role="co-primary"), (*SIZE, "Power of other primary endpoint 1")),
    "alpha split": ({"alpha_share": 0.8} | endpoint(alpha_share=0.2), (*SIZE, "Power of other primary endpoint 1")),
    "a secondary endpoint": (GIVEN_EVENTS | LOSS | endpoint(role="secondary"), (PLANNED_POWER,)),
    "a published limit": (
        history("95-95", discount=0.1, scale="arithmetic", inflate_standard_error=1.1),
        ("M1", MARGIN, *SIZE),
    ),
    "a capped point estimate": (history("point-estimate", hazard_ratio=1.3), (MARGIN,)),
    "a fixed cutoff": (history("synthesis", cutoff_events=400) | UNEQUAL, (MARGIN, *SIZE)),
    "synthesis for recovery": (
        history("synthesis") | RECOVERY | {"margin.historical.compares": "placebo/control"},
        (MARGIN,),
    ),
    "every form of trial": (
        history("95-95") | {"margin.historical": {"compares": "placebo/control", "trials": TRIALS, "pooling": "reml"}},
        ("Pooled log hazard ratio", "Tau squared", MARGIN),
    ),
    "binding futility": (
        interim(efficacy="pocock", futility="obrien-fleming", binding=True) | RECOVERY,
        (*SIZE, BOUND, FUTILITY),
    ),
    "an event added for the earlier date": (UNEVEN | {"formula": "hsueh"}, SIZE),
    "subjects added for an added event": (
        UNEVEN
        | {"arms.allocation": {"control": 1, "treatment": 2}, "effect": {"hazard_ratio": 0.497}}
        | {
            "design.rounding": "events-first",
            "interim": {"information": [0.6], "efficacy": {"family": "hwang-shih-decani", "gamma": -4}},
        },
        SIZE,
    ),
    "futility alone": ({"interim": {"information": [0.5], "futility": "pocock"}}, (*SIZE, FUTILITY)),
    "futility with no target": (interim(information=[0.5], futility="pocock") | GIVEN_EVENTS, (POWER, FUTILITY)),
    "a very early analysis": (interim(information=[0.1, 0.25]), (*SIZE, "Efficacy boundary, p, analysis 1")),
    "events reached": (interim(events_reached=[262]), (*SIZE, BOUND)),
    "an overrun": (interim(events_reached=[240, 450, 640]), (BOUND, "Efficacy boundary, z, analysis 3")),
}

# The changes, words of the reason that is given, and figures that are compared all the same.
PARTLY_CHECKED = {
    "another formula": (history("synthesis") | {"formula": "holmgren"}, 'formula "holmgren"', (CHANCE,)),
    "a delayed effect": (
        {"effect": {"hazard_ratios": [1, 0.8], "breaks": [6]}} | interim(),
        "one hazard ratio",
        (CHANCE, BOUND),
    ),
    "an odds ratio": ({"effect.odds_ratio": 0.9} | GIVEN_EVENTS, "one hazard ratio", ("Subjects, control",)),
    "non-adherence": (BETTER | {"non_adherence.treatment.hazard": 0.01} | interim(), "non-adherence", (BOUND,)),
    "unlimited follow-up": (
        {"accrual.follow_up": float("inf")} | LOSS,
        "a limit on the follow-up",
        ("Events required",),
    ),
    "close analyses": (interim(information=[0.97]), "too coarse", (CHANCE,)),
    "Bayesian retention": (history("bayesian"), 'method "bayesian"', ("M1",)),
    "sequential equivalence": ({"objective": "equivalence"} | interim(), "both equivalence and interim", (BOUND,)),
    "futility after an analysis": (interim(futility="pocock", events_reached=[300]), "events reached", (*SIZE, BOUND)),
    "binding futility alone": (
        {"interim": {"information": [0.5], "futility": "pocock", "binding": True}},
        "binding",
        (CHANCE,),
    ),
}


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.stem)
def test_an_example_agrees(run, path):
    source = reportgen.load(path)
    done = run(dataclasses.replace(source, spec=source.spec.model_copy(update={"simulation": None})))
    assert (done.error, done.unchecked) == ("", [])
    assert set(done.compared.values()) == {"ok"}
    assert done.output.rstrip().endswith("None differs.")


@pytest.mark.parametrize("name", WHOLLY_CHECKED)
def test_a_design_agrees(run, design, name):
    changes, figures = WHOLLY_CHECKED[name]
    done = run(design(changes))
    assert (done.error, done.unchecked) == ("", [])
    assert {done.compared.get(figure) for figure in figures} == {"ok"}
    assert done.output.rstrip().endswith("None differs.")


@pytest.mark.parametrize("name", PARTLY_CHECKED)
def test_what_is_not_checked_is_named(run, design, name):
    changes, reason, figures = PARTLY_CHECKED[name]
    done = run(design(changes))
    assert done.error == ""
    assert any(reason in line for line in done.unchecked)
    assert {done.compared.get(figure) for figure in figures} == {"ok"}
    assert ("NOT all checked" in done.output) == (
        "Subjects, unrounded" not in done.compared or POWER not in done.compared
    )


@pytest.mark.parametrize(
    ("change", "figure"),
    [
        (lambda results: {"subjects": dataclasses.replace(results.subjects, treatment=437)}, "Subjects, treatment"),
        (lambda results: {"subjects": dataclasses.replace(results.subjects, unrounded=870.94)}, "Subjects, unrounded"),
        (lambda results: {"subjects": dataclasses.replace(results.subjects, unrounded=None)}, "Subjects, unrounded"),
    ],
)
def test_a_wrong_number_fails(run, design, change, figure):
    source = design()
    results = reportgen.calculate(source)
    done = run(source, dataclasses.replace(results, **change(results)))
    assert done.error == "1 of 11 figures differ."
    assert [label for label, verdict in done.compared.items() if verdict != "ok"] == [figure]
