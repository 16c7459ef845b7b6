"""Sentences whose direction or rounding a reader relies on."""

import pytest

from tests.documents.matrix import documents, lines, text


@pytest.mark.parametrize(
    ("name", "sentence"),
    [
        # 4 (1.95996 + 1.28155)² / log²(1.3) = 610.59
        ("plain", "611 events give 90% power"),
        # 1.3 exp(-1.95996 × 2 / √611) = 1.1094
        ("plain", "an observed hazard ratio of 1.109 or less will meet the criterion."),
        # exp(1.95996 × 2 / √329) / 1.3 = 0.9548
        ("beneficial", "an observed hazard ratio of 0.955 or more will meet the criterion."),
        ("equivalence", "at a one-sided significance level of 0.025 for each limit"),
        ("odds-one-arm", "With a single arm and no true difference from standard therapy"),
        ("equivalence-hopeless", "no observed hazard ratio would meet the criterion."),
        ("past-margin", "a rate of false conclusions, not a power."),
        ("all-given", "follow-up until the planned events have occurred"),
        ("early-analysis", "before enrolment is complete."),
        ("unlimited", "The final analysis will take place when follow-up is complete."),
        ("secondary", "the probability of success (the assurance;"),
        ("futility", "so no adjustment for multiplicity is needed."),
    ],
)
def test_the_section_says(name, sentence):
    assert sentence in text(documents(name).section)


def test_a_rate_of_false_conclusions_is_rounded_up_wherever_it_is_given():
    # 250 × (0.7295 + 0.8219) = 388 events, and Φ(log(1.3 / 1.35) √388 / 2 - 1.95996) = 0.0099
    section = text(documents("past-margin").section)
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


def test_the_other_layouts_have_their_own_headings():
    assert [heading.text_content() for heading in documents("superiority").section.iter("h2")] == [
        "1.1 Hypotheses",
        "1.2 Sample Size Determination",
    ]
