"""The rules for dating and counting events agree with whatever the sponsor's definition says."""

import pytest

from tests.designs import source
from tests.documents.matrix import another, drafted, text
from tests.documents.test_analysis import handled, section

DEATH = {"estimand.intercurrent_events": [{"event": "Death", "strategy": "composite"}]}
CONFIRMED = {"kind": "assessed", "estimand.variable": "Time to death or a fall in eGFR that lasts 90 days"}


def test_the_definition_may_date_an_adjudicated_event():
    found = section({"kind": "adjudicated", "estimand.variable": "Time to death or the first dose of an antibiotic"})
    assert "adjudicated date of the first event that meets the definition in Table 2" in found
    assert "date of onset" not in found


def test_death_as_a_component_does_not_override_the_rule_for_missed_assessments():
    found = section({"kind": "progression"}, DEATH)
    assert "Death | Component of the endpoint | As in the rules above" in found
    assert "takes precedence" not in found
    assert "takes precedence" in section({"kind": "progression"}, handled("composite"))


@pytest.mark.parametrize(("strategy", "is_said"), [("hypothetical", True), ("treatment-policy", False)])
def test_an_event_may_be_confirmed_after_censoring(strategy, is_said):
    found = section(CONFIRMED, handled(strategy))
    assert "only if the clinical findings that establish it arise by the data cut-off" in found
    assert ("even if it is confirmed afterwards" in found) == is_said


@pytest.mark.parametrize(("changes", "is_said"), [(CONFIRMED, True), ({}, False)])
def test_the_calculation_says_that_it_ignores_the_time_to_confirm_an_event(changes, is_said):
    assert ("still awaiting confirmation" in text(drafted(source(changes)).section)) == is_said


def test_nothing_is_said_of_an_early_rejection_that_cannot_happen():
    looks = {"interim": {"information": [0.5], "futility": {"z": 0}}}
    found = text(
        drafted(
            source(looks, another("secondary", interim={"at_analyses_of": "Overall survival", "futility": {"z": 0}}))
        ).section
    )
    assert "Continuation of the trial" in found
    assert "Rejection of a null hypothesis before the last analysis" not in found


def test_a_component_that_follows_censoring_is_not_counted():
    events = [{"event": "Death", "strategy": "composite"}, {"event": "Rescue surgery", "strategy": "hypothetical"}]
    sentence = "no later component of the endpoint will be counted"
    assert sentence in section({"estimand.intercurrent_events": events})
    assert sentence not in section(DEATH)


def test_a_limit_on_the_estimate_gates_the_hypotheses_that_follow():
    made = drafted(source({"margin.estimate_limit": 1.05}, another("secondary")))
    assert "rejected in this strategy only if the limit on the point estimate is also met" in text(made.section)
    assert "it includes the limit on the point estimate" in text(made.appendix)


@pytest.mark.parametrize(("event", "is_said"), [("Steroids for more than 14 days", True), ("Steroids", False)])
def test_an_intercurrent_event_that_must_last_has_a_date(event, is_said):
    found = section({"estimand.intercurrent_events": [{"event": event, "strategy": "hypothetical"}]})
    assert ("dated on the day that duration is reached" in found) == is_said


def test_of_two_dates_of_censoring_the_earlier_applies():
    found = section({"kind": "progression"}, handled("hypothetical"))
    assert "the earliest date will be used" in found and "takes precedence" not in found


@pytest.mark.parametrize(("strategy", "is_said"), [("while-on-treatment", True), ("treatment-policy", False)])
def test_an_event_that_the_analysis_omits_triggers_no_analysis(strategy, is_said):
    assert ("will contribute to the required number" in section(handled(strategy))) == is_said


@pytest.mark.parametrize(
    ("variable", "is_said"),
    [
        ("Time to remission sustained for 8 weeks", True),
        ("Time to completion of 8 consecutive clear weeks", False),
        ("Time to the second of two consecutive visits in remission", False),
    ],
)
def test_a_lasting_recovery_is_dated_once(variable, is_said):
    found = section({"kind": "recovery", "event_is": "beneficial", "estimand.variable": variable})
    assert ("dated when it was first observed" in found) == is_said
    assert "onset" not in found


def test_an_unconfirmed_event_neither_displaces_a_competing_one_nor_triggers_an_analysis():
    competing = {"competing": {"event": "Death", "hazard": 0.01}, "estimand.variable": "Time to a confirmed decline"}
    found = text(drafted(source(CONFIRMED, competing)).section)
    assert "does not go on to meet the definition in Table 2 will be disregarded." in found
    assert "will contribute to the required number" in found


@pytest.mark.parametrize(("lasting", "is_said"), [("30 seconds", False), ("30 days", True)])
def test_an_episode_of_seconds_awaits_no_confirmation(lasting, is_said):
    found = section({"kind": "adjudicated", "estimand.variable": f"Time to flutter lasting at least {lasting}"})
    assert ("will be counted only if" in found) == is_said


@pytest.mark.parametrize(("dose", "is_said"), [("the last dose", True), ("the last dose of the active drug", False)])
def test_the_last_dose_of_a_blinded_trial_is_defined_once(dose, is_said):
    event = {"event": "Discontinuation", "strategy": "while-on-treatment", "handling": f"Risk ends after {dose}."}
    changes = {"arms.blinding": "double-blind", "estimand.intercurrent_events": [event]}
    assert ("including any placebo" in text(drafted(source(changes)).section)) == is_said
