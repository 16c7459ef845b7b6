"""Thresholds far from a hazard ratio of 1, and designs that give the probability of an event."""

import math
import re

import pytest
from scipy.optimize import brentq

from tests.designs import EVENTS_ALONE, results
from tests.documents.matrix import drafted, grid, interim, source_of, text

EFFICACY = {**EVENTS_ALONE, "objective": "superiority", "margin.hazard_ratio": 0.75, "effect.hazard_ratio": 0.4}
BY_ARM = {"event_probability": {"control": 0.015, "treatment": 0.006}}
SUPERIORITY = {"objective": "superiority", "margin": None}
MIRRORED = {"event_is": "beneficial", "margin.hazard_ratio": 1 / 0.75, "effect.hazard_ratio": 2.5}


def threshold(test, events, z):
    """From the split of rare events between equal arms: the Wald test of its odds, or the binomial score test."""

    def statistic(treated):
        control, null = events - treated, 0.75 / 1.75
        if test == "cox":
            return math.log(0.75 * control / treated) / math.sqrt(1 / treated + 1 / control)
        return (events * null - treated) / math.sqrt(events * null * (1 - null))

    treated = brentq(lambda count: statistic(count) - z, 0.1 * events, 0.5 * events)
    return treated / (events - treated)


@pytest.mark.parametrize("test", ["cox", "log-rank"])
@pytest.mark.parametrize(("change", "power"), [({}, 1), (MIRRORED, -1)])
def test_own_thresholds_are_where_the_test_reaches_its_boundaries(test, change, power):
    found = results(EFFICACY, change, {"test": test}, interim(0.5, efficacy="pocock"))
    endpoint = found.endpoints[0]
    for look, (own,) in zip(endpoint.looks, endpoint.own_thresholds.efficacy, strict=True):
        events = look.information * endpoint.events.required
        assert own**power == pytest.approx(threshold(test, events, look.efficacy_z), rel=1e-5)
        assert look.efficacy_hazard_ratio**power == pytest.approx(0.75 * math.exp(-2 * look.efficacy_z / events**0.5))
    assert found.hypotheses[0].levels[0].own_estimates == endpoint.own_thresholds.efficacy


@pytest.mark.parametrize(
    ("test", "ratio", "allocation", "simulated"), [("cox", 0.5, (3, 1), 0.637), ("log-rank", 0.4, (1, 2), 0.591)]
)
def test_own_thresholds_allow_for_falling_numbers_at_risk(test, ratio, allocation, simulated):
    # The estimates of 6,000 simulated trials, regressed on their statistics near 1.96. The formula has 0.658 and 0.577.
    arms = {"arms.allocation": dict(zip(("control", "treatment"), allocation, strict=True))}
    endpoint = results(SUPERIORITY, arms, {"test": test, "effect.hazard_ratio": ratio}).endpoints[0]
    assert endpoint.own_thresholds.critical_values == pytest.approx((simulated,), abs=0.004)


@pytest.mark.slow
def test_the_documents_of_a_trial_of_rare_events():
    looks = interim(0.5, 0.75, efficacy={"family": "power", "rho": 2})
    made = drafted(source_of(EFFICACY, BY_ARM, looks, {"design.power": None, "design.events": 114}))
    section, appendix = text(made.section), text(made.appendix)
    # threshold("cox", 114, 2.0887) = 0.4951, and threshold("cox", 57, 2.4977) = 0.3535
    assert "of about 0.495 or lower" in section and "0.353" in section and "0.507" not in section
    assert "At the final analysis, the result is 0.495." in appendix and "0.507" not in appendix
    # 1 - 0.985^0.75 - 0.015 = -0.00373
    assert "−0.373 percentage points" in appendix
    assert "Largest difference" not in appendix and "survival function" not in appendix


def test_a_threshold_near_the_formulas_names_its_standard_error():
    assert results().endpoints[0].own_thresholds is None
    assert re.search(
        r"approximated from the total number of \w+ and the allocation ratio", text(drafted(source_of()).appendix)
    )


@pytest.mark.parametrize(
    ("vary", "control", "ratio"),
    [({"effect.hazard_ratio": [0.44]}, 0.015, 0.44), ({"event_probability.control": [0.03]}, 0.03, 0.4)],
)
def test_the_treatments_probability_follows_a_grid(vary, control, ratio):
    given = {"event_probability": {"control": 0.015, "treatment": 1 - 0.985**0.4}}
    (cell,) = results(EFFICACY, given, grid(vary)).sensitivity[0].cells
    assert cell.events.expected_control / cell.subjects.control == pytest.approx(control)
    assert cell.events.expected_treatment / cell.subjects.treatment == pytest.approx(1 - (1 - control) ** ratio)
    assert "therapy follows from that with" in text(drafted(source_of(EFFICACY, given, grid(vary))).section)


def test_a_trial_of_fixed_subjects_and_events_keeps_its_mean_probability():
    found = results(EFFICACY, BY_ARM, grid({"effect.hazard_ratio": [0.3, 0.5]}, solve="power"))
    for cell in found.sensitivity[0].cells:
        assert cell.events.expected == pytest.approx(found.endpoints[0].events.expected)
        assert cell.events.expected_treatment / cell.events.expected_control == pytest.approx(cell.values[0], rel=0.01)


def test_probabilities_that_agree_with_the_effect_raise_no_finding():
    # The first example of PASS's chapter 731, where 1 - (1 - 0.5)^0.5 = 0.293.
    given = {"event_probability": {"control": 0.5, "treatment": 0.3}, "effect.hazard_ratio": 0.5}
    assert "probabilities-contradict-effect" not in {each.code for each in results(EVENTS_ALONE, given).findings}


@pytest.mark.slow
@pytest.mark.parametrize(("limit", "binds"), [(0.49, True), (0.508, False)])
def test_a_limit_on_the_estimate_is_compared_with_the_tests_own_threshold(limit, binds):
    # threshold("cox", 107, 1.96) = 0.502, and the formula has 0.513.
    size = {"design.power": None, "design.events": 107, "margin.estimate_limit": limit}
    assert ("is a stricter condition" in text(drafted(source_of(EFFICACY, size)).section)) == binds


@pytest.mark.parametrize("second", [{"effect": {"hazard_ratio": 0.4}, "events": 40}, {"formula": "hsueh"}])
def test_every_endpoint_of_a_trial_has_its_thresholds_by_one_method(second):
    control = {"distribution": "exponential", "median": 9}
    other = {"name": "Relapse", "role": "secondary", "objective": "superiority", "control": control}
    change = {"endpoints.1": other | {"effect": {"hazard_ratio": 0.8}} | second}
    assert all(each.own_thresholds for each in results(change).endpoints)
    assert "approximated from the total number of" not in text(drafted(source_of(change)).appendix)
