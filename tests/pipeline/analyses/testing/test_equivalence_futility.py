"""Futility boundaries for equivalence that are given as a hazard ratio or as conditional power."""

import math

import numpy as np
import pytest
from scipy.stats import norm

import reportgen
from tests import designs

MARGIN = math.log(1.3)


def plan(**futility):
    interim = {"information": [0.5], "efficacy": "obrien-fleming", "futility": futility}
    return designs.EVENTS_ALONE | {"objective": "equivalence", "interim": interim}


@pytest.mark.parametrize("ratio", [1.15, 1 / 1.15])
def test_the_power_is_that_of_simulated_estimates(ratio):
    results = designs.results(plan(hazard_ratio=ratio), {"effect": {"hazard_ratio": 1.03}})
    (first, last), random = results.endpoints[0].looks, np.random.default_rng(3)
    # Each half of the events gives an independent estimate.
    halves = random.normal(math.log(1.03), 2 / math.sqrt(last.events / 2), (2, 200_000))
    early = MARGIN - abs(halves[0]) > first.efficacy_z * 2 / math.sqrt(last.events / 2)
    late = MARGIN - abs(halves.mean(axis=0)) > last.efficacy_z * 2 / math.sqrt(last.events)
    assert np.mean(early | (late & (abs(halves[0]) < math.log(1.15)))) == pytest.approx(results.power, abs=0.002)
    assert sorted(first.futility_estimates) == pytest.approx([1 / 1.15, 1.15])


@pytest.mark.parametrize("binding", [False, True])
@pytest.mark.parametrize("under", ["design", "observed"])
def test_the_conditional_power_at_the_boundary_is_the_threshold(under, binding):
    first, last = (
        designs.results(plan(conditional_power=0.2, under=under), {"interim.binding": binding}).endpoints[0].looks
    )
    # The final estimate is the mean of this one and another, and must lie within `room` of no difference.
    error, room = 2 / math.sqrt(last.events / 2), MARGIN - last.efficacy_z * 2 / math.sqrt(last.events)
    for estimate in np.log(first.futility_estimates):
        final = norm((estimate + (estimate if under == "observed" else 0)) / 2, error / 2)
        assert final.cdf(room) - final.cdf(-room) == pytest.approx(0.2, abs=1e-6)


@pytest.mark.parametrize(("ratio", "crossed"), [(1.21, True), (1.19, False), (0.88, False), (0.86, True)])
def test_unequal_margins_have_a_range_that_is_centred_between_them(ratio, crossed):
    # The range is from 0.8 * 1.3 / 1.2 = 0.867 to 1.2.
    seen = {"observed": {"log_hazard_ratio": math.log(ratio), "standard_error": 0.1}, "interim.events_reached": [400]}
    results = designs.results(plan(hazard_ratio=1.2), {"margin.lower": 0.8}, seen)
    assert results.endpoints[0].observed.futility_crossed is crossed


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (plan(conditional_power=0.2, under="design") | {"effect": {"hazard_ratio": 1.05}}, "midway"),
        (plan(hazard_ratio=1.0) | {"design.power": None, "design.events": 800}, "whatever the estimate"),
        (plan(conditional_power=0.5, under="observed") | {"design.power": None, "design.events": 200}, "whatever"),
    ],
)
def test_refusals(change, words):
    with pytest.raises(reportgen.InputError, match=words):
        designs.results(change)
