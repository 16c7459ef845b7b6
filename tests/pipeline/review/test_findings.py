import math
import re
import tomllib

import pytest

import reportgen
from reportgen.pipeline.review.findings import CONCERNS
from tests.designs import results, sized, source

SOUND = {
    "arms.blinding": "open-label",
    "arms.randomisation_strata": [],
    "kind": "death",
    "margin.justification": "Acceptable.",
    "margin.design_rationale": "It is safer.",
    "margin.evidence": "The control works.",
    "margin.assay_sensitivity": "Adherence is monitored.",
    "estimand": {
        "population": "Adults",
        "variable": "Time to death",
        "intercurrent_events": [{"event": "Stopping", "strategy": "treatment-policy", "rationale": "As in practice."}],
    },
}
ONE = {"compares": "placebo/control", "log_hazard_ratio": 0.4, "standard_error": 0.1}
TRIALS = [{"name": name, "log_hazard_ratio": value, "standard_error": 0.08} for name, value in (("A", 0.3), ("B", 1.2))]
SIMULATION = {"simulation": {"replicates": 2000, "seed": 1}}
SWITCHING = {"non_adherence": {"treatment": {"hazard": 0.04}}}
SECOND = {
    "name": "Relapse",
    "role": "secondary",
    "objective": "superiority",
    "control": {"distribution": "exponential", "median": 8},
    "effect": {"hazard_ratio": 0.8},
}
ON_DATA = (
    "common-cut-off",
    "observed-time-unit",
    "hidden-rows",
    "population-flag",
    "censored-before-horizon",
    "stray-arm",
    "covariate-code",
)
TRIGGERS = {
    "per-protocol-results": {
        "per_protocol": {"excluded": 0.1, "required": True},
        "observed": {"log_hazard_ratio": 0, "standard_error": 0.1},
    },
    "observed-precision": {"observed": {"hazard_ratio": 0.97, "lower": 0.88, "upper": 1.069}},
    "sample-text": {"accrual.source": "A survey (invented for this example)."},
    "censoring-not-in-size": {"estimand.intercurrent_events.0.strategy": "hypothetical"},
    "latex-in-text": {"margin.justification": r"With $\theta$ = 1.3."},
    "allocation-unstated": {"arms.randomisation_strata": None},
    "kind-unstated": {"kind": None},
    "estimand-inherited": {"endpoints.1": {"name": "Stroke", "role": "secondary", "objective": "superiority"}},
    "strategy-unexplained": {"estimand.intercurrent_events.0.rationale": None},
    "new-therapy-unhandled": {"kind": "progression"},
    "intercurrent-event-omitted": {
        "endpoints.1": {
            "name": "Stroke",
            "role": "secondary",
            "objective": "superiority",
            "estimand": {"intercurrent_events": [{"event": "Surgery", "strategy": "treatment-policy"}]},
        }
    },
    "death-unhandled": {"name": "Stroke", "kind": "adjudicated", "estimand.variable": "Time to non-fatal stroke"},
    "time-at-risk-open": {"estimand.intercurrent_events.0.strategy": "while-on-treatment"},
    "abbreviation-undefined": {"estimand.population": "Adults with stage IV NSCLC"},
    "label-capital": {"name": "Wheeze"},
    "variable-name": {"stratify_by": ["REGION1"]},
    "design-unexplained": {"margin.design_rationale": None},
    "control-unsupported": {"margin.evidence": None},
    "few-at-horizon": {**sized(800), "test": "milestone", "horizon": 35, "control.median": 8},
    "hopeless-hypothesis": {"then_superiority": True, "endpoints.1": SECOND},
    "endpoint-not-tested": {"hypotheses": [{"name": "H1", "endpoint": "Overall survival"}], "endpoints.1": SECOND},
    "earlier-results-missing": {
        "endpoints.1": SECOND,
        "hypotheses": [{"name": "H1", "endpoint": SECOND["name"]}, {"name": "H2", "endpoint": "Overall survival"}],
        "interim": {"information": [0.5], "efficacy": "pocock", "events_reached": [340, 680]},
        "observed": {"log_hazard_ratio": 0.2, "standard_error": 0.077},
    },
    "co-primary-cannot-stop": {
        "endpoints.1": SECOND | {"role": "co-primary"},
        "interim": {"information": [0.5], "efficacy": "pocock"},
    },
    "latest-costs-power": {"design.latest": 28},
    "look-after-latest": {"design.latest": 28, "interim": {"information": [0.5, 0.85], "efficacy": "pocock"}},
    "interim-or-final": {
        "design.latest": 28,
        "interim": {"information": [0.5, 0.85], "efficacy": "pocock", "events_reached": [354, 553]},
    },
    "alpha-high": {"design.one_sided_alpha": 0.05},
    "margin-unjustified": {"margin.justification": None},
    "margin-above-m1": {"margin.historical": ONE},
    "level-not-held": {"margin": {"retention": 0.5, "method": "point-estimate", "historical": ONE}},
    "one-historical-trial": {"margin.historical": ONE},
    "historical-heterogeneity": {
        "margin.historical": {"compares": "placebo/control", "pooling": "fixed", "trials": TRIALS}
    },
    "effect-past-margin": {**sized(800), "effect.hazard_ratio": 1.3},
    "assumes-benefit": {"effect.hazard_ratio": 0.9},
    "power-fragile": {"margin.hazard_ratio": 1.1},
    "power-low": sized(300),
    "gap-after-trial": {"control.median": 200, "margin": {"survival_difference": 0.1}},
    "exponential-unchecked": {"test": "exponential-f"},
    "model-contradicted": {"effect": {"hazard_ratios": [1.2, 0.8], "breaks": [6]}},
    "few-events": {"margin.hazard_ratio": 3},
    "dropout-heavy": {"dropout.hazard": 0.03},
    "dropout-unequal": {"dropout.treatment.hazard": 0.01},
    "no-estimand": {"estimand": None},
    "time-unit": {"control": {"distribution": "exponential", "hazard": 5}},
    "implausible-survival": {"control": {"distribution": "exponential", "survival": 0.04, "at": 12}},
    "implausible-hazard": {"control": {"distribution": "exponential", "hazard": 1.6}},
    "implausible-margin": {"margin.hazard_ratio": 13},
    "implausible-effect": {"effect.hazard_ratio": 0.07},
    "implausible-dropout": {"dropout": {"probability": 0.95, "at": 12}},
    "implausible-non-adherence": {"non_adherence.treatment": {"probability": 0.9, "at": 12}},
    "probabilities-contradict-effect": {
        "accrual": None,
        "control": None,
        "event_probability": {"control": 0.2, "treatment": 0.1},
    },
    "implausible-risk": {"control": {"distribution": "exponential", "risk": 0.94, "at": 12}},
    "censoring-without-rate": {"estimand.intercurrent_events.0.strategy": "hypothetical"},
    "non-adherence-censored": {
        "estimand.intercurrent_events.0.strategy": "while-on-treatment",
        "estimand.intercurrent_events.0.rate": {"hazard": 0},
        "non_adherence": {"treatment": {"hazard": 0.0001}},
    },
    "censoring-heavy": {
        "estimand.intercurrent_events.0.strategy": "hypothetical",
        "estimand.intercurrent_events.0.rate": {"hazard": 0.03},
    },
    "competing-unequal": {
        "test": "fine-gray",
        "control.median": 50,
        "competing": {"event": "Death", "control": {"hazard": 0.01}, "treatment": {"hazard": 0.02}},
    },
    "per-protocol-power-low": {"per_protocol": {"excluded": 0.3, "required": False}},
    "randomisation-in-one-arm": {
        "arms.historical_control": True,
        "arms.blinding": None,
        "arms.randomisation_strata": None,
        "estimand.variable": "Time from randomisation to death",
    },
    # 0.5 - 0.5 ** 1.3 = 9.4 points
    "justification-narrower": {"margin.justification": "A loss of up to 9 percentage points is acceptable."},
    "estimate-limit-idle": {"margin.estimate_limit": 1.2},
    "estimate-limit-repeated": {"margin.estimate_limit": 1.05, "interim": {"information": [0.5], "efficacy": "pocock"}},
    "loss-before-horizon": {"test": "farrington-manning", "horizon": 12, "dropout": {"probability": 0.15, "at": 12}},
    "implausible-power": {"design.power": 0.2},
    "non-adherence-inflation": SWITCHING,
    "no-sample-size": {"accrual": None, "control": None, "study.status": "final"},
    "dunnett-liberal": {
        "arms.treatment": ["A", "B"],
        "arms.comparisons": "dunnett",
        "event_is": "beneficial",
        "kind": "recovery",
    },
    "early-look": {"interim": {"information": [0.2], "efficacy": "pocock"}},
    "late-look": {"interim": {"times": [34], "efficacy": "obrien-fleming"}},
    "strata-not-analysed": {"arms.randomisation_strata": ["region"]},
    "binding-futility": {"interim": {"information": [0.5], "futility": "pocock", "binding": True}},
    "events-out-of-step": {**sized(800), "design.events": 300},
    "simulation-disagrees": {**SIMULATION, "dropout.treatment.hazard": 0.15},
    "size-inflated": {**SIMULATION, **SWITCHING},
    "size-not-robust": {
        "test": "exponential-score",
        "margin.hazard_ratio": 1.8,
        "simulation": {"replicates": 1000, "robustness": True},
    },
    "simulation-failures": {**SIMULATION, **sized(8), "control.median": 80},
}


def test_a_sound_design_has_no_findings():
    assert results(SOUND, SIMULATION).findings == ()


@pytest.mark.parametrize("code", [code for code in CONCERNS if code not in ON_DATA])
def test_each_rule_is_raised_by_its_fault(code):
    (finding,) = (finding for finding in results(SOUND, TRIGGERS[code]).findings if finding.code == code)
    assert finding.reason.endswith(".")
    assert finding.remedy.endswith(".")
    assert finding.waiver is None


def codes(*changes):
    return {finding.code for finding in results(SOUND, *changes).findings}


@pytest.mark.parametrize(
    ("change", "raised"),
    [
        ({}, False),
        ({"test": "cox", "effect": {"odds_ratio": 0.6}}, False),
        ({"kind": "recovery", "event_is": "beneficial", "effect.hazard_ratios": [1, 1.5]}, False),
        ({"effect.hazard_ratios": [1.2, 0.5]}, True),
        ({"objective": "non-inferiority", "margin": {"hazard_ratio": 1.3}}, True),
    ],
)
def test_a_delayed_effect_does_not_contradict_a_test_of_no_difference(change, raised):
    delayed = {"objective": "superiority", "margin": None, "test": "log-rank"}
    delayed |= {"effect": {"hazard_ratios": [1, 0.65], "breaks": [3]}}
    assert ("model-contradicted" in codes(delayed, change)) == raised


@pytest.mark.parametrize("test", ["cox", "proportional-odds"])
def test_the_remedy_for_unanalysed_strata_clears_the_finding(test):
    change = {"test": test, "arms.randomisation_strata": ["region", "stage"]}
    (remedy,) = (each.remedy for each in results(SOUND, change).findings if each.code == "strata-not-analysed")
    assert "strata-not-analysed" not in codes(change, tomllib.loads(re.search(r"Add (.*\])", remedy)[1]))


def test_a_waiver_can_be_limited_to_one_endpoint():
    second = {"name": "Relapse", "role": "secondary", "objective": "non-inferiority", "margin": {"hazard_ratio": 1.5}}
    waiver = {"code": "margin-unjustified", "reason": "Exploratory.", "endpoint": "Relapse"}
    findings = results(SOUND, {"margin.justification": None, "endpoints.1": second, "waivers": [waiver]}).findings
    findings = [finding for finding in findings if finding.code == waiver["code"]]
    assert [(f.endpoint, f.waiver) for f in findings] == [("Overall survival", None), ("Relapse", "Exploratory.")]


@pytest.mark.parametrize(("unit", "codes"), [({}, ["observed-time-unit"]), ({"time_unit": "days"}, [])])
def test_days_read_as_months_are_noticed(tmp_path, unit, codes):
    rows = (f"{days},0,{arm} therapy\n" for days in (100, 400, 900) for arm in ("Standard", "New"))
    (tmp_path / "adtte.csv").write_text("AVAL,CNSR,TRTP\n" + "".join(rows))
    found = reportgen.calculate(source(SOUND, {"observed": {"file": "adtte.csv", **unit}}, folder=tmp_path)).findings
    assert [finding.code for finding in found] == codes


def test_a_short_illness_is_not_taken_for_a_wrong_unit():
    assert results(SOUND, {"study.time_unit": "days", "control.median": 4, "accrual.follow_up": 21}).findings == ()


def test_a_finding_rounds_power_down():
    # Schoenfeld's formula: Phi(sqrt(456) / 2 * log(1.2999) - 1.959964) = 0.7997.
    findings = results(SOUND, {"design.power": None, "design.events": 456, "margin.hazard_ratio": 1.2999}).findings
    assert "79.9%" in next(finding.reason for finding in findings if finding.code == "power-low")


@pytest.mark.parametrize(
    ("name", "is_variable"),
    [(name, True) for name in ("REGION1", "age_grp", "ECOGBL", "AGEGR1N", "AGE", "SITEID", "ageGroup", "age.group")]
    + [(name, False) for name in ("age", "HER2", "HbA1c", "eGFR", "BMI", "PD-L1", "COVID", "ECOG performance status")],
)
def test_a_variables_name_is_told_from_a_clinical_term(name, is_variable):
    found = {finding.code for finding in results(SOUND, {"covariates": [name]}).findings}
    assert ("variable-name" in found) == is_variable
    assert not {"variable-name", "abbreviation-undefined"} <= found


@pytest.mark.parametrize(
    ("change", "raised"),
    [
        *(({"name": name}, False) for name in ("wheeze", "Crohn's flare", "HbA1c failure", "Von Willebrand bleed")),
        ({"name": "Flare of SLE"}, False),
        ({"name": "Wheeze", "estimand.variable": "Time to wheeze or death"}, False),
        ({"name": "Kaposi sarcoma", "estimand.variable": "Time to Kaposi sarcoma or death"}, False),
        ({"name": "Wheeze", "estimand.variable": "Wheeze or death. Wheeze is adjudicated."}, True),
        ({"name": "Wheeze", "study.title": "A Trial in Wheeze"}, True),
        ({"estimand.intercurrent_events.0.event": "Emigrating"}, False),
        ({"estimand.intercurrent_events.0.event": "Move abroad"}, True),
        ({"kind": None, "competing": {"event": "Move abroad", "hazard": 0.01}}, True),
    ],
)
def test_a_capital_is_queried_unless_it_is_dropped_or_marks_a_name(change, raised):
    assert ("label-capital" in codes(change)) == raised


# The variance of a log hazard ratio is about 1/d0 + 1/d1. The design has 611 events, or 687 at 2:1.
@pytest.mark.parametrize(
    ("counts", "change", "raised"),
    [
        ((305, 306), {}, False),
        ((450, 450), {}, True),
        ((200, 200), {}, True),
        ((555, 56), {}, False),
        ((229, 458), {"arms.allocation": {"control": 1, "treatment": 2}}, False),
        ((200, 200), {"observed.analysis_set": "per-protocol"}, False),
        ((160, 160), {"interim": {"information": [0.5], "efficacy": "pocock", "events_reached": [320]}}, False),
        ((305, 306), {"interim": {"information": [0.5], "efficacy": "pocock", "events_reached": [320]}}, True),
    ],
)
def test_a_standard_error_is_compared_with_the_events(counts, change, raised):
    control, treatment = counts
    error = math.sqrt(1 / control + 1 / treatment)
    observed = {"observed": {"log_hazard_ratio": math.log(treatment / control), "standard_error": error}}
    if "arms.allocation" in change:
        observed["observed"]["log_hazard_ratio"] = 0
    assert ("observed-precision" in codes(observed, change)) == raised


def timing_remedy(change, time):
    """That of the refusal or the finding on an interim analysis at this time, if there is one."""
    try:
        found = results(SOUND, change, {"interim": {"times": [time], "efficacy": "obrien-fleming"}}).findings
    except reportgen.InputError as error:
        return error.faults[0].remedy
    return next((each.remedy for each in found if each.code in ("early-look", "late-look")), None)


def restricted_mean(horizon):
    return {"test": "rmst", "horizon": horizon, "margin": {"rmst_difference": 1.5}, "accrual.follow_up": 24}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "time"),
    [
        ({}, 34),
        ({}, 40),
        (restricted_mean(20), 15),
        ({"accrual": {"rate": 30, "follow_up": 12}}, 38),
        (restricted_mean(20), 20.5),
        (restricted_mean(20), 33),
    ],
)
def test_both_ends_of_the_range_offered_for_an_interim_analysis_work(change, time):
    ends = re.search(r"between (\S+) and (\S+) months", timing_remedy(change, time)).groups()
    assert [timing_remedy(change, float(end)) for end in ends] == [None, None]


@pytest.mark.slow
def test_no_range_is_offered_if_every_time_is_too_early_or_too_late():
    change = restricted_mean(30) | {"accrual.duration": 12}
    assert all(timing_remedy(change, time).startswith("No time works") for time in (30.1, 30.5, 32))


def test_a_limit_that_binds_at_the_final_analysis_alone_is_not_repeated():
    interim = {"interim": {"information": [0.75], "efficacy": "obrien-fleming"}}
    found = results({"margin.estimate_limit": 1.1}, sized(872), interim)
    early, final = (look.efficacy_estimates[0] for look in found.endpoints[0].looks)
    assert early < final == pytest.approx(1.1)
    assert "estimate-limit-repeated" not in [finding.code for finding in found.findings]
