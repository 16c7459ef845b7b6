"""Designs in which one thing triggers the interim analyses and another the final one."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

import reportgen
from tests import designs

ONE_CELL = {"sensitivity": [{"vary": {"design.one_sided_alpha": [0.025]}}]}
FIXED_FOLLOW_UP = {
    "objective": "superiority",
    "margin": None,
    "control": {"distribution": "exponential", "risk": 0.2, "at": 3},
    "effect.hazard_ratio": 0.7,
    "accrual": {"duration": 24, "follow_up": 3, "max_follow_up": 3},
    "design.analysis_at": "time",
    "interim": {"information": [0.4, 0.7], "efficacy": "pocock"},
}


def lead(*changes):
    return designs.results(ONE_CELL, FIXED_FOLLOW_UP, *changes).endpoints[0]


def crossing(events, bounds, log_ratio=0.0):
    """The chance of reaching any bound, by scipy's multivariate normal distribution and Schoenfeld's means."""
    events = np.array(events, float)
    correlation = np.sqrt(np.minimum.outer(events, events) / np.maximum.outer(events, events))
    return 1 - stats.multivariate_normal(-log_ratio * np.sqrt(events) / 2, correlation, seed=1).cdf(bounds)


def test_looks_at_events_before_a_final_date_agree_with_rpact():
    # rpact 3.3.4: getSampleSizeSurvival(getDesignGroupSequential(typeOfDesign = "asP", beta = 0.1,
    # informationRates = c(0.4, 0.7, 1)), hazardRatio = 0.7).
    result = lead()
    assert [look.efficacy_z for look in result.looks] == pytest.approx([2.223875, 2.30508, 2.309751], abs=1e-5)
    assert result.events.unrounded == pytest.approx(382.0459, abs=0.01)
    assert [look.events for look in result.looks[:-1]] == [math.ceil(t * result.events.expected) for t in (0.4, 0.7)]
    assert result.looks[-1].time == 27


@pytest.mark.parametrize("efficacy", ["pocock", "haybittle-peto", {"family": "wang-tsiatis", "delta": 0.25}])
@pytest.mark.parametrize("ratio", [0.55, 0.85, 1])
def test_another_truth_keeps_the_counts_and_the_level(efficacy, ratio):
    design = designs.design(FIXED_FOLLOW_UP, {"interim.efficacy": efficacy})
    own = design.plan.lead
    truth = designs.design(FIXED_FOLLOW_UP, designs.sized(2000), {"effect.hazard_ratio": ratio}).plan.lead
    truth = type(own)(**vars(own) | {"population": truth.population})
    size = design.final_for(truth)
    planned, bounds = (design.prospect(each, size).bounds(size.subjects).efficacy for each in (own, truth))
    events = [0.4 * size.events_of(own), 0.7 * size.events_of(own), size.subjects * (1 - (0.8 + 0.8**ratio) / 2)]
    assert bounds[:2] == pytest.approx(planned[:2], abs=1e-5)
    assert crossing(events, bounds) == pytest.approx(0.025, abs=5e-5)
    assert design.rejection_rate(truth) == pytest.approx(crossing(events, bounds, math.log(ratio)), abs=1e-4)


@pytest.mark.parametrize("timing", [{"information": [0.4, 0.7]}, {"events": [150, 260]}])
def test_a_grid_at_a_fixed_size_keeps_the_counts(timing):
    grid = {"sensitivity": [{"vary": {"control.risk": [0.05, 0.16, 0.2]}, "solve": "power"}]}
    results = designs.results(FIXED_FOLLOW_UP, {"interim": timing | {"efficacy": "pocock"}}, grid)
    none_held, fewer, own = results.sensitivity[0].cells
    assert own.power == pytest.approx(results.power)
    # With no look reached it is a single test, by Schoenfeld's formula.
    single = stats.norm.cdf(-math.log(0.7) * math.sqrt(none_held.events.expected) / 2 - 1.959964)
    assert none_held.power == pytest.approx(single, abs=0.01)
    assert none_held.power < fewer.power < own.power


def test_the_final_analysis_spends_what_is_left_at_the_count_that_it_has():
    result = lead({"interim.events_reached": [160, 270, 330]})
    assert crossing([160, 270, 330], [look.efficacy_z for look in result.looks]) == pytest.approx(0.025, abs=5e-5)
    assert [look.standard_error for look in result.looks] == pytest.approx(2 / np.sqrt([160, 270, 330]))
    assert result.looks[-1].subjects == lead().looks[-1].subjects


@pytest.mark.slow
def test_looks_at_events_before_a_final_date_agree_with_simulation():
    small = {"effect.hazard_ratio": 0.65, "control.risk": 0.4, "interim.futility": "obrien-fleming"}
    run = lead(small, {"simulation": {"replicates": 20000, "seed": 3}}).simulation
    assert run.power_agrees and run.type_one_error_agrees and not run.short_of_events


PROGRESSION = {
    "name": "Progression",
    "role": "secondary",
    "objective": "superiority",
    "control": {"distribution": "exponential", "median": 5},
    "effect": {"hazard_ratio": 0.7},
    "events": 330,
}
FOLLOWING = {
    "objective": "superiority",
    "margin": None,
    "effect.hazard_ratio": 0.7,
    "endpoints.1": PROGRESSION,
    "interim": {"at_analyses_of": "Progression", "efficacy": "obrien-fleming"},
}


def expected_events(subjects, median, time):
    """In both arms, at a hazard ratio of 0.7 and with uniform entry over 24 months: the closed form."""
    hazards, open_for = math.log(2) / median * np.array([1, 0.7]), min(time, 24)
    free = (np.exp(-hazards * (time - open_for)) - np.exp(-hazards * time)) / hazards
    return subjects / 2 * np.sum(open_for - free) / 24


@pytest.mark.parametrize("change", [{}, {"design.subjects": 480, "accrual.follow_up": None}])
def test_the_first_endpoint_can_follow_another(change):
    results = designs.results(ONE_CELL, FOLLOWING, change)
    result, subjects = results.endpoints[0], results.subjects.total
    date = optimize.brentq(lambda time: expected_events(subjects, 5, time) - 330, 1, 60)
    events = [expected_events(subjects, 12, date), result.events.required]
    assert result.looks[0].time == pytest.approx(date)
    assert result.looks[0].information == pytest.approx(events[0] / events[1])
    bounds = [look.efficacy_z for look in result.looks]
    assert crossing(events, bounds) == pytest.approx(0.025, abs=5e-5)
    assert 0.9 <= crossing(events, bounds, math.log(0.7)) < 0.901


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"endpoints.1.events": None}, "no analysis of its own"),
        ({"interim.at_analyses_of": "Overall survival"}, "leads back"),
        ({"interim.at_analyses_of": "Relapse"}, "Relapse"),
        ({"endpoints.1.interim": {"at_analyses_of": "Overall survival", "efficacy": "pocock"}}, "leads back"),
        ({"endpoints.1.control.median": 14, "endpoints.1.events": 400}, "comes before the final analysis"),
    ],
)
def test_what_it_cannot_follow_is_refused(change, words):
    with pytest.raises(reportgen.InputError, match=words) as caught:
        designs.results(ONE_CELL, FOLLOWING, change)
    assert caught.value.faults[0].key == ("interim", "at_analyses_of")
