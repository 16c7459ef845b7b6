"""Sentences whose direction or rounding a reader relies on."""

import pytest

from tests.documents.matrix import documents, lines, text

RATIO = "the hazard ratio (new therapy relative to standard therapy)"
INTERVAL = "the two-sided 95% confidence interval for"
MINUS = "(new therapy minus standard therapy)"
LEVEL = "at a one-sided significance level of 0.025"

# The margin is 1.3, and 1/1.3 = 0.76923 is rounded towards failure.
RULES = {
    "plain": f"Non-inferiority will be concluded if the upper limit of {INTERVAL} {RATIO} is below 1.30.",
    "beneficial": f"Non-inferiority will be concluded if the lower limit of {INTERVAL} {RATIO} is above 0.7693.",
    "superiority": f"Superiority will be concluded if the upper limit of {INTERVAL} {RATIO} is below 1.",
    "superiority-beneficial": f"concluded if the log-rank test shows {RATIO} to be above 1 {LEVEL}.",
    "equivalence": f"Equivalence will be concluded if {INTERVAL} {RATIO} lies wholly between 0.80 and 1.30.",
    "equivalence-beneficial": f"shows {RATIO} to be both above 0.7693 and below 1.30, in two tests, each {LEVEL}.",
    "wellek-asymmetric": f"shows {RATIO} to lie between 0.70 and 1.30 at a significance level of 0.025.",
    "log-rank": f"Non-inferiority will be concluded if the log-rank test shows {RATIO} to be below 1.30 {LEVEL}.",
    "log-rank-beneficial": f"if the log-rank test shows {RATIO} to be above 0.7693 {LEVEL}.",
    # 0.04 / (log(2) / 12) = 0.69249
    "f-beneficial": f"if the F test shows {RATIO} to be above 0.6925 {LEVEL}.",
    "difference": f"the upper limit of {INTERVAL} the difference in hazards {MINUS} is below 0.02 per month.",
    "odds-beneficial": f"the lower limit of {INTERVAL} the odds ratio (new therapy relative to standard therapy) "
    "is above 1.",
    "rmst": f"the lower limit of {INTERVAL} the difference in restricted mean survival time up to 24 months {MINUS} is "
    "above −1.5 months.",
    "milestone": f"the lower limit of {INTERVAL} the difference in event-free probability at 12 months {MINUS} "
    "is above −10 percentage points.",
    "milestone-beneficial": f"the upper limit of {INTERVAL} the difference in event-free probability at "
    f"12 months {MINUS} is below 10 percentage points.",
    "efficacy": f"if, at any analysis, the Wald statistic that tests whether {RATIO} is below 1.30 reaches",
    "futility": f"if, at the final analysis, the log-rank statistic that tests whether {RATIO} is above 0.7693 reaches",
    "synthesis": f"requiring the upper limit of {INTERVAL} {RATIO} to be below a cutoff",
    "synthesis-beneficial": f"requiring the lower limit of {INTERVAL} {RATIO} to be above a cutoff",
}


@pytest.mark.parametrize(("name", "rule"), RULES.items(), ids=RULES)
def test_the_decision_rule_is_the_right_way_round(name, rule):
    assert rule in text(documents(name).section)
    assert rule in text(documents(name).appendix)


@pytest.mark.parametrize(
    ("name", "sentence"),
    [
        # 12 / 1.3 = 9.23 and 0.5 ** 1.3 = 0.406
        ("plain", "a median of 9.2 months, or to overall survival at 12 months of 40.6% in place of 50.0%."),
        # 4 (1.95996 + 1.28155)² / log²(1.3) = 610.59
        ("plain", "611 events give 90% power"),
        # 1.3 exp(-1.95996 × 2 / √611) = 1.1094
        ("plain", "an observed hazard ratio of 1.109 or less will meet the criterion."),
        # 12 × 1.3 = 15.6 and 1 - 0.5 ** (1 / 1.3) = 0.413
        ("beneficial", "a median of 15.6 months, or to a probability of the event by 12 months of 41.3%"),
        # exp(1.95996 × 2 / √329) / 1.3 = 0.9548
        ("beneficial", "an observed hazard ratio of 0.955 or more will meet the criterion."),
        ("equivalence", "at a one-sided significance level of 0.025 for each limit"),
        ("odds-one-arm", "Hypotheses will be tested at a significance level of 0.025"),
        ("odds-one-arm", "With a single arm and no true difference from standard therapy"),
        ("equivalence-hopeless", "no observed hazard ratio would meet the criterion."),
        ("past-margin", "a rate of false conclusions, not a power."),
        ("all-given", "follow-up until the planned events have occurred"),
        ("early-analysis", "before enrolment is complete."),
        ("unlimited", "The final analysis will take place when follow-up is complete."),
        ("secondary", "the probability of success (the assurance;"),
        ("futility", "so no adjustment for multiplicity is needed."),
        ("beyond-m1", "The margin lies beyond M1."),
        ("retain-all", "No loss is tolerated"),
        ("ones", "is −1 percentage point."),
    ],
)
def test_the_section_says(name, sentence):
    assert sentence in text(documents(name).section)


def test_a_rate_of_false_conclusions_is_rounded_up_wherever_it_is_given():
    # 250 × (0.7295 + 0.8219) = 388 events, and Φ(log(1.3 / 1.35) √388 / 2 - 1.95996) = 0.0099
    section = text(documents("past-margin").section)
    assert "Rejection rate | 1.0%" in section
    assert "a probability of 1.0% of concluding" in section


def test_the_table_of_scales_gives_the_margin_as_the_rule_does():
    assert "Hazard ratio | 0.7693" in lines(documents("beneficial").appendix)


def test_results_from_an_interim_analysis_are_not_called_final():
    appendix = text(documents("reached").appendix)
    assert "The data are those of interim analysis 1" in appendix
    assert "Non-inferiority is not yet shown." in appendix


def test_one_arm_is_never_spoken_of_as_two():
    for name in ("one-arm", "one-arm-log-rank", "odds-one-arm"):
        for tree in (documents(name).section, documents(name).appendix):
            assert not [word for word in ("randomis", "the arms", "each arm", "Cox") if word in text(tree)]


def test_a_table_that_is_cut_short_keeps_the_design_and_says_so():
    section = documents("grid-of-four").section
    assert section.xpath("//table[@id='table-sensitivity-1']//tr[@class='chosen']")
    assert "Of the 48 combinations" in text(section)


def test_the_headings_are_those_of_ich_m11():
    headings = documents("plain").section.xpath("//h1[span] | //h2")
    assert [heading.text_content() for heading in headings] == [
        "10 Statistical Considerations",
        "10.1 General Considerations",
        "10.2 Analysis Sets",
        "10.3 Analyses of Demographics and Other Baseline Variables",
        "10.4 Analyses Associated with the Primary Objective(s)",
        "10.5 Analyses Associated with the Secondary Objective(s)",
        "10.6 Analyses Associated with the Exploratory Objective(s)",
        "10.7 Safety Analyses",
        "10.8 Other Analyses",
        "10.9 Interim Analyses",
        "10.10 Multiplicity Adjustments",
        "10.11 Sample Size Determination",
    ]
    assert headings[5].getnext().text == "Not applicable."


def test_the_other_layouts_have_their_own_headings():
    assert [heading.text_content() for heading in documents("beneficial").section.iter("h2")] == [
        "9.1 Statistical Hypotheses",
        "9.2 Sample Size Determination",
        "9.3 Populations for Analyses",
        "9.4 Statistical Analyses",
    ]
    assert [heading.text_content() for heading in documents("superiority").section.iter("h2")] == [
        "1.1 Hypotheses",
        "1.2 Sample Size Determination",
    ]
