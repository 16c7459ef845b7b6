"""What the section says of analyses that have different triggers, or that not every boundary applies to."""

import re

import pytest

from tests.designs import source
from tests.documents.matrix import another, drafted, text
from tests.documents.test_analysis import handled, section

DATED = {"design.analysis_at": "time", "interim": {"times": [20], "futility": {"z": 0}}}
RMST = {"test": "rmst", "horizon": 12}


def written(*changes):
    return text(drafted(source(*changes)).section)


@pytest.mark.parametrize(
    ("changes", "sentence"),
    [
        (DATED, "Futility will not be assessed if the information fraction is 100% or more."),
        (DATED | RMST, "cannot be estimated, or if the information fraction is 100% or more."),
    ],
)
def test_futility_has_a_rule_for_an_interim_analysis_with_all_the_information(changes, sentence):
    assert sentence in written(changes)


def test_an_interim_analysis_at_a_count_of_events_needs_no_such_rule():
    assert "Futility will not be assessed" not in written({"interim": {"information": [0.5], "futility": {"z": 0}}})


def test_any_one_of_the_chosen_analyses_suffices():
    looks = {"information": [0.25, 0.5, 0.75], "efficacy": {"family": "pocock", "looks": [2, 3]}, "futility": {"z": 0}}
    found = written({"interim": looks})
    assert "reaches the efficacy boundary at interim analysis 2 or 3, non-inferiority" in found
    assert "(the first for futility; the second and third for efficacy and futility)" in found


def test_endpoints_analysed_at_one_cut_off_show_one_time():
    follower = another("secondary", interim={"at_analyses_of": source().spec.endpoints[0].name, "efficacy": "pocock"})
    # So few events that rounding them up moves the cut-off.
    found = written({"margin.hazard_ratio": 3, "interim": {"information": [0.5], "efficacy": "pocock"}}, follower)
    times = re.findall(r"^Final \| \d+ \| 100% \| ([\d.]+) \|", found, re.MULTILINE)
    assert len(times) == 2 and times[0] == times[1] != "36.0"


@pytest.mark.parametrize(("event", "is_said"), [("Stopping the drug", True), ("End of treatment", False)])
def test_completion_is_no_discontinuation_unless_the_sponsor_says_so(event, is_said):
    found = section({"estimand.intercurrent_events": [{"event": event, "strategy": "while-on-treatment"}]})
    assert ("Completion of planned treatment is not a discontinuation." in found) == is_said


def test_a_binding_limit_on_the_estimate_suffices_only_at_the_assumed_risk():
    """At higher risks the variance is larger, and the test becomes the stricter condition."""
    risks = {
        "test": "farrington-manning",
        "horizon": 12,
        "margin": {"survival_difference": 0.1, "estimate_limit": 0.02},
    }
    assert "control arm is as assumed, an observed difference of 2 percentage points or lower" in written(risks)


def test_a_component_does_not_override_the_rule_for_a_known_outcome():
    risks = {"test": "farrington-manning", "horizon": 12, "margin": {"survival_difference": 0.1}}
    assert "takes precedence" not in written(risks, handled("composite"))


def test_an_analysis_with_no_boundary_is_called_descriptive():
    looks = {"information": [0.25, 0.5], "efficacy": {"family": "pocock", "looks": [2]}}
    assert "Interim analysis 1 will be descriptive" in written({"interim": looks})
    assert "Interim analysis 1 will be descriptive" not in written({"interim": looks | {"futility": {"z": 0}}})


def test_a_limit_that_is_stricter_than_the_test_says_in_which_sets():
    both = {"margin.estimate_limit": 1.05, "per_protocol": {"excluded": 0.1, "required": True}}
    assert "stricter condition than rejection of the null hypothesis in each analysis set" in written(both)


@pytest.mark.parametrize(("rule", "is_said"), [({"efficacy": "pocock"}, True), ({"futility": {"z": 0}}, False)])
def test_later_analyses_outlast_an_endpoint_only_if_the_trial_can(rule, is_said):
    """Futility of the endpoint that holds all the alpha ends the trial."""
    follower = another("secondary", interim={"at_analyses_of": "Overall survival", "efficacy": "pocock"})
    found = written({"interim": {"information": [0.4, 0.7], **rule}}, follower)
    assert ("Their timing will not change" in found) == is_said


def test_the_cut_off_of_a_comparison_is_the_date_of_an_event():
    found = written({"arms.treatment": ["Low dose", "High dose"], "arms.comparisons": "bonferroni"})
    # Schoenfeld: 4 (2.2414 + 1.2816)^2 / log(1.3)^2 = 721.2.
    assert "the date of the 722nd event in its two arms combined" in found


def test_conditional_power_for_a_dated_final_analysis_says_what_is_still_to_come():
    sentence, futility = (
        "assumed to have its planned information",
        {"futility": {"conditional_power": 0.2, "under": "design"}},
    )
    assert sentence in written(DATED | {"interim": {"times": [20], **futility}})
    assert sentence not in written({"interim": {"information": [0.5], **futility}})


@pytest.mark.parametrize(("hazard_ratio", "is_said"), [(0.3, True), (0.75, False)])
def test_an_arm_without_events_has_a_rule_where_it_could_happen(hazard_ratio, is_said):
    found = written({"objective": "superiority", "margin": None, "effect.hazard_ratio": hazard_ratio})
    assert ("If either arm has no" in found) == is_said


@pytest.mark.parametrize(("share", "words"), [(0.5, "(50% of the 600"), (0.333, "(approximately 33.3% of the 600")])
def test_a_fraction_that_is_no_whole_count_is_approximate(share, words):
    looks = {"interim": {"information": [share], "futility": {"z": 0}}}
    assert words in written({"design.power": None, "design.events": 600}, looks)
