"""The check of a design in events alone, or with the probability of an event."""

import math
import re

import numpy as np
import pytest
from scipy.stats import binom, norm

import reportgen
from reportgen.pipeline.review.claims.checking import check_claims
from reportgen.simulation import Execution
from tests import designs
from tests.designs import EVENTS_ALONE

pytestmark = pytest.mark.slow

EFFICACY = {"objective": "superiority", "margin.hazard_ratio": 0.75, "effect.hazard_ratio": 0.4}
RARE = {**EVENTS_ALONE, "event_probability": 0.01}
LOOKS = {
    "interim.information": [0.5, 0.75],
    "interim.efficacy": {"family": "power", "rho": 2},
    "interim.futility": {"family": "hwang-shih-decani", "gamma": -4},
}
SUPERIORITY = {"objective": "superiority", "margin": None}


def checked(*changes):
    source = designs.source(*changes)
    results = reportgen.calculate(source)
    return results.endpoints[0], {finding.code: finding for finding in check_claims(source, results, Execution(jobs=1))}


def enumerated(looks, ratio, margin, odds=1):
    """The Wald test's chance of success over every binomial split. Each look is (events, efficacy, futility)."""
    running, won, before = np.ones(1), 0.0, 0
    for events, efficacy, futility in looks:
        more = events - before
        running = np.convolve(running, binom.pmf(np.arange(more + 1), more, odds * ratio / (1 + odds * ratio)))
        for treated in range(1, events):
            control = events - treated
            z = math.log(margin * odds * control / treated) / math.sqrt(1 / treated + 1 / control)
            won += running[treated] * (z >= efficacy)
            running[treated] *= futility <= z < efficacy
        before = events
    return won


def test_the_power_with_rare_events_is_that_of_the_binomial_split():
    endpoint, found = checked(EFFICACY, RARE, LOOKS)
    looks = [(look.events, look.efficacy_z, look.futility_z or -math.inf) for look in endpoint.looks]
    quoted = re.search(r"([\d.]+)% against 90.0%", found["simulation-disagrees"].reason)
    assert enumerated(looks, 0.4, 0.75) == pytest.approx(0.858, abs=5e-4)
    assert float(quoted[1]) == pytest.approx(85.8, abs=0.3)


@pytest.mark.parametrize(
    "change",
    [
        {**EFFICACY, **RARE, **LOOKS},
        {**EFFICACY, **RARE, "test": "log-rank"},
        {**SUPERIORITY, **RARE, "effect.hazard_ratio": 0.1},
        {**RARE, "margin.hazard_ratio": 3, "arms.allocation": {"control": 1, "treatment": 4}},
        {**SUPERIORITY, **EVENTS_ALONE, "effect.hazard_ratio": 0.5, "arms.allocation": {"control": 3, "treatment": 1}},
        {**EFFICACY, "control.median": 30_000},
    ],
)
def test_the_remedy_clears_the_finding(change):
    remedy = checked(change)[1]["simulation-disagrees"].remedy
    followed = dict(re.findall(r'(\w+) = "([\w-]+)"', remedy))
    if events := re.search(r"events = (\d+)", remedy):
        followed |= {"design.events": int(events[1]), "design.power": None}
    endpoint, found = checked(change, followed)
    assert not found
    assert f"With {endpoint.events.required} events" in remedy


def test_a_type_one_error_is_that_of_the_binomial_split():
    size = {"design.power": None, "design.events": 36, "arms.allocation": {"control": 1, "treatment": 4}}
    finding = checked(SUPERIORITY, RARE, size, {"effect.hazard_ratio": 0.2})[1]["size-inflated"]
    quoted = float(re.search(r"is ([\d.]+), not 0.025", finding.reason)[1])
    assert quoted == pytest.approx(enumerated([(36, 1.959964, -math.inf)], 1, 1, odds=4), abs=0.0015)
    level = float(re.search(r"Test at about ([\d.]+),", finding.remedy)[1])
    assert enumerated([(36, norm.isf(level), -math.inf)], 1, 1, odds=4) <= 0.025


@pytest.mark.parametrize(
    "change",
    [
        {},
        {"event_probability": 0.01, "per_protocol": {"excluded": 0.1, "required": True}},
        {"event_probability": 0.6, **EFFICACY},
        # It is out only if events are rare, which the spec does not say.
        EFFICACY,
    ],
)
def test_a_claim_that_may_be_true_passes_in_silence(change):
    assert not checked(EVENTS_ALONE, change)[1]


def test_the_finding_can_be_waived():
    found = checked(EFFICACY, RARE, {"waivers": [{"code": "simulation-disagrees", "reason": "Known."}]})[1]
    assert found["simulation-disagrees"].waiver == "Known."
