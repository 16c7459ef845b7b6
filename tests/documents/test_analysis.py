"""The section's account of the analyses: directions, rules, and the premises of its fixed sentences."""

import math
import re

import pytest

import reportgen
from tests.designs import EVENTS_ALONE, source
from tests.documents.matrix import another, documents, drafted, lines, text

INTERVAL = "the two-sided 95% CI for the"
LEVEL = "is less than 0.025"

# The margin is 1.3, and 1/1.3 = 0.76923 is rounded towards failure.
RULES = {
    "plain": f"Non-inferiority will be concluded if the upper limit of {INTERVAL} HR is below 1.30.",
    "beneficial": f"Non-inferiority will be concluded if the lower limit of {INTERVAL} HR is above 0.7693.",
    "superiority": f"Superiority will be concluded if the upper limit of {INTERVAL} HR is below 1.",
    "superiority-beneficial": f"p-value from the log-rank test, for the alternative that the HR is above 1, {LEVEL}.",
    "equivalence": f"Equivalence will be concluded if {INTERVAL} HR lies entirely between 0.80 and 1.30.",
    "equivalence-beneficial": "that the HR is above 0.7693 and that it is below 1.30, are both less than 0.025.",
    "wellek-asymmetric": "the interval from log(0.70) to log(1.30)",
    "log-rank": f"p-value from the log-rank test, for the alternative that the HR is below 1.30, {LEVEL}.",
    "log-rank-beneficial": f"log-rank test, for the alternative that the HR is above 0.7693, {LEVEL}.",
    # 0.04 / (log(2) / 12) = 0.69249
    "f-beneficial": f"exponential F test, for the alternative that the HR is above 0.6925, {LEVEL}.",
    "difference": f"the upper limit of {INTERVAL} difference is below 0.02 per month.",
    "odds-beneficial": f"the lower limit of {INTERVAL} OR is above 1.",
    "rmst": f"the lower limit of {INTERVAL} difference is above −1.5 months.",
    "milestone": f"the lower limit of {INTERVAL} difference is above −10 percentage points.",
    "milestone-beneficial": f"the upper limit of {INTERVAL} difference is below 10 percentage points.",
    "efficacy": "expressed as a Z statistic, with larger values favouring new therapy.",
    "futility": "if the statistic equals or exceeds the efficacy boundary in Table 3 at the final analysis.",
    "synthesis": f"requiring the upper limit of {INTERVAL} HR to be below a non-inferiority threshold",
    "synthesis-beneficial": f"requiring the lower limit of {INTERVAL} HR to be above a non-inferiority threshold",
}


def section(*changes):
    return text(drafted(source(EVENTS_ALONE, *changes)).section)


def handled(strategy, **keys):
    return {"estimand.intercurrent_events": [{"event": "Rescue surgery", "strategy": strategy, **keys}]}


@pytest.mark.parametrize(("name", "rule"), RULES.items(), ids=RULES)
def test_the_decision_rule_is_the_right_way_round(name, rule):
    found = text(documents(name).section)
    assert rule in found
    direction = r"(new therapy (with|versus) standard therapy|\(new therapy minus standard therapy\))"
    assert re.search(rf"{direction}\. A value (below|above) [01] favours new", found)


@pytest.mark.parametrize(
    ("name", "sentence"),
    [
        # 12 / 1.3 = 9.23 and 0.5 ** 1.3 = 0.406
        ("plain", "the margin corresponds to a median of 9.2 months."),
        ("plain", "rate at 12 months would be 40.6% rather than the 50.0% assumed"),
        ("plain", "survival time at 24 months"),
        # 12 × 1.3 = 15.6 and 1 - 0.5 ** (1 / 1.3) = 0.413
        ("beneficial", "a median of 15.6 months."),
        ("beneficial", "the probability of an event by 12 months would be 41.3%"),
        ("beneficial", "will be divided by factors from 1 to 3"),
        ("capped", "survival time at 18 months"),
        ("log-rank-beneficial", "The HR is expected to vary over time"),
        ("beyond-m1", "The margin allows a loss greater than M1"),
        ("retain-all", "No loss of efficacy is accepted"),
        ("ones", "of −1 percentage point"),
        ("95-95-beneficial", "standard therapy versus placebo is 1.80 (95% CI 1.50 to 2.20)."),
        ("one-arm-log-rank", r"(O - E)/\sqrt{E}"),
    ],
)
def test_the_section_says(name, sentence):
    assert sentence in text(documents(name).section)


@pytest.mark.parametrize("name", ["holmgren", "synthesis", "synthesis-beneficial", "delta-method"])
def test_the_printed_statistic_is_critical_at_the_printed_threshold(name):
    """Each equation is written out again here, and takes the numbers that the section prints."""
    found, retention = text(documents(name).section), documents(name).results.endpoints[0].retention
    b, error, kept, threshold, critical = (
        float(re.search(rf"{before} ([\d.]*\d)", found)[1])
        for before in (" h =", "s_H =", "delta_0 =", "threshold of", "exceeds")
    )
    s = retention.cutoff_error
    loss = abs(math.log(threshold)) - critical * s
    if name == "holmgren":
        assert r"\frac{(1 - \delta_0) h - \hat{\theta}}{\sqrt{s^2 + (1 - \delta_0)^2 s_H^2}}" in found
        z = ((1 - kept) * b - loss) / math.hypot(s, (1 - kept) * error)
    elif name == "delta-method":
        assert r"\frac{(1 - \delta_0 - L)(e^h - 1)}{\sqrt{e^{2 \hat{\theta}} s^2 + L^2 e^{2 h} s_H^2}}" in found
        lost = math.expm1(loss) / math.expm1(b)
        z = (1 - kept - lost) * math.expm1(b) / math.hypot(math.exp(loss) * s, lost * math.exp(b) * error)
    else:
        assert r"\frac{\log A - \hat{\theta}}{\sqrt{s^2 + (1 - \delta_0/A)^2 s_H^2}}" in found
        allowed = kept + (1 - kept) * math.exp(b)
        z = (math.log(allowed) - loss) / math.hypot(s, (1 - kept / allowed) * error)
    assert z == pytest.approx(critical, abs=0.002)


def test_the_meaning_of_a_margin_is_given_within_the_follow_up():
    # With a median of 200 months the curves are furthest apart after 21 years. At 36 months,
    # 0.5 ** 0.18 - 0.5 ** (1.3 × 0.18) = 0.0324.
    found = text(drafted(source({"control.median": 200})).section)
    assert "would reach 3.2 percentage points at 36 months, the longest expected follow-up." in found
    assert "corresponds to a median" not in found


@pytest.mark.parametrize(
    ("kind", "rule"),
    [
        ({"kind": "death"}, "known to be alive"),
        ({"kind": "progression"}, "two or more consecutive missed assessments | Censored"),
        ({"kind": "assessed"}, "last adequate assessment, or at randomisation"),
        ({"kind": "adjudicated"}, "by the data cut-off will be adjudicated before the analysis"),
        ({"kind": "recovery", "event_is": "beneficial"}, "not known to have reached the endpoint or died"),
        ({"name": "Progression-free survival"}, "known to be event-free"),
    ],
)
def test_the_kind_chooses_the_censoring_rule_and_the_name_does_not(kind, rule):
    found = section(kind)
    assert rule in found
    assert ("611 deaths" in found) == (kind.get("kind") == "death")


def test_a_kind_must_agree_with_the_direction_of_the_event():
    with pytest.raises(reportgen.InputError, match='Set event_is = "beneficial"'):
        source({"kind": "recovery"})


@pytest.mark.parametrize(
    ("strategy", "row"),
    [("treatment-policy", "Follow-up continues"), ("composite", "Event"), ("hypothetical", "Censored")],
)
def test_the_rules_for_progression_follow_the_estimand(strategy, row):
    found = section({"kind": "progression"}, handled(strategy, rationale="It is so in practice."))
    assert f"Rescue surgery | {row}" in found and "It is so in practice." in found
    assert ("hypothetical" in found) == (strategy == "hypothetical")
    assert ("Follow-up will continue, and" in found) == (strategy == "treatment-policy")


def test_an_estimand_that_is_left_out_points_to_the_first_and_takes_none_of_its_wording():
    found = section(handled("hypothetical", handling="Scans will stop."), another("secondary", control=None))
    assert "Intercurrent events | As for overall survival (Table 2)" in found
    assert found.count("Scans will stop.") == 1


def test_the_sponsors_analysis_sets_leave_none_of_ours():
    found = section({"text.analysis_sets": "Everybody will be analysed."})
    assert not re.search("full analysis set|per-protocol set|safety set", found)


def test_an_interim_analysis_in_words_is_not_denied():
    assert "Interim analyses |" not in section({"text.interim": "A committee will look at safety."})


def test_allocation_is_described_only_as_far_as_the_spec_gives_it():
    assert not re.search("blind,|open-label|Randomisation will", text(documents("plain").section))
    found = section({"arms.blinding": "double-blind", "arms.randomisation_strata": ["region", "stage"]})
    assert "randomised, double-blind, parallel-group" in found
    assert "Randomisation will be stratified by region and stage." in found
    assert "Randomisation will not be stratified." in section({"arms.randomisation_strata": []})


def test_each_judgement_of_the_margin_stands_under_its_label():
    keys = ("design_rationale", "evidence", "constancy", "assay_sensitivity", "justification")
    found = section({f"margin.{key}": f"Statement {number}.\n\nMore." for number, key in enumerate(keys)})
    labels = (
        "Rationale for the design",
        "Historical evidence",
        "Constancy",
        "Assay sensitivity",
        "Clinical acceptability",
    )
    assert all(f"\n{label}. Statement {number}.\nMore." in found for number, label in enumerate(labels))
    assert "10.4.1.6 Non-inferiority Margin" in found


def test_the_headings_are_those_of_ich_m11():
    headings = documents("plain").section.xpath("//h1[span] | //h2")
    assert [heading.text_content() for heading in headings] == [
        "10 Statistical Considerations",
        "10.1 General Considerations",
        "10.2 Analysis Sets",
        "10.3 Analyses of Demographics and Other Baseline Variables",
        "10.4 Analyses Associated with the Primary Objective",
        "10.5 Analyses Associated with the Secondary Objectives",
        "10.6 Analyses Associated with the Exploratory Objectives",
        "10.7 Safety Analyses",
        "10.8 Other Analyses",
        "10.9 Interim Analyses",
        "10.10 Multiplicity Adjustments",
        "10.11 Sample Size Determination",
    ]
    assert "10.4 Analyses Associated with the Primary Objectives" in lines(documents("co-primary").section)


def test_the_nih_layout_has_its_own_headings():
    assert [heading.text_content() for heading in documents("beneficial").section.iter("h2")] == [
        "9.1 Statistical Hypotheses",
        "9.2 Sample Size Determination",
        "9.3 Populations for Analyses",
        "9.4 Statistical Analyses",
    ]
