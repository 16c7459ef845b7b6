"""Under another truth or size, every figure applies the rule that the protocol states.

Expected values are derived here, from Schoenfeld's (1983) means and the bivariate normal distribution.
"""

import math

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from tests import designs

LOG_MARGIN, Z = math.log(1.3), stats.norm.isf(0.025)
SCHOENFELD = {"formula": "schoenfeld"}


def chance_by(time, factor=1.0):
    """Of an event, with a median of 12 months and uniform entry over 24."""
    rate, entered = factor * math.log(2) / 12, min(time, 24)
    return (entered - (math.exp(-rate * (time - entered)) - math.exp(-rate * time)) / rate) / 24


def mean_at(events):
    return LOG_MARGIN * np.sqrt(events) / 2


def within_then_above(low, high, final, correlation):
    rest = math.sqrt(1 - correlation**2)

    def density(x):
        return math.exp(-x * x / 2) * math.erfc((final - correlation * x) / rest / math.sqrt(2))

    return integrate.quad(density, max(low, -9), min(high, 9))[0] / math.sqrt(8 * math.pi)


def two_looks(early, late, floor=-math.inf, ceiling=math.inf):
    """The power at these events. The final boundary spends what is left, and futility does not bind."""
    r, left = math.sqrt(early / late), 0.025 - stats.norm.sf(ceiling)
    final = optimize.brentq(lambda z: within_then_above(-9, ceiling, z, r) - left, 1.9, 4)
    first, last = mean_at(early), mean_at(late)
    return stats.norm.sf(ceiling - first) + within_then_above(floor - first, ceiling - first, final - last, r)


def slowest(result):
    return next(case for case in result.departures if (case.varied, case.amount) == ("event_rate", 0.8))


@pytest.mark.parametrize("kept", [1, 0.95])
@pytest.mark.parametrize("limit", [{}, {"accrual.max_follow_up": 24}])
def test_the_power_by_the_latest_date_counts_the_events_of_its_own_scenario(kept, limit):
    """With limited follow-up, the events are not expected at all at the lower rate."""
    sets = {"per_protocol": {"excluded": 0.05, "required": True}} if kept < 1 else {}
    latest = 50 if limit else 41
    results = designs.results(SCHOENFELD, sets, limit, {"design.latest": latest})
    result, subjects = results.endpoints[0], results.subjects.total
    required, chance = result.events.required, 1 - 0.25**0.8 if limit else chance_by(latest, 0.8)

    def power(events):
        if kept == 1:
            return stats.norm.sf(Z - mean_at(events))
        return within_then_above(Z - mean_at(events), 9, Z - mean_at(kept * events), math.sqrt(kept))

    count = stats.binom(subjects, chance)
    short = np.arange(required - 130, required)
    expected = count.sf(required - 1) * power(required) + count.pmf(short) @ [power(each) for each in short]
    assert expected < result.power_by_latest - 0.003
    assert slowest(result).power_by_latest == pytest.approx(expected, abs=1e-4)


def spent(total, fraction):
    """Lan and DeMets (1983), like O'Brien and Fleming."""
    return 2 * stats.norm.sf(stats.norm.isf(total / 2) / math.sqrt(fraction))


def floor_of(rule, early, planned, at_target):
    fraction = early / planned
    if rule == "obrien-fleming":
        return mean_at(fraction * at_target) - stats.norm.isf(spent(0.1, fraction))
    if "z" in rule:
        return rule["z"][0]
    if "hazard_ratio" in rule:
        return (LOG_MARGIN - math.log(rule["hazard_ratio"][0])) * math.sqrt(early) / 2
    needed = Z - stats.norm.isf(rule["conditional_power"][0]) * math.sqrt(1 - fraction)
    if rule["under"] == "observed":
        return needed * math.sqrt(fraction)
    return (needed - mean_at(planned) * (1 - fraction)) / math.sqrt(fraction)


FUTILITY = [
    {"z": [0.5]},
    {"hazard_ratio": [1.15]},
    {"conditional_power": [0.3], "under": "observed"},
    {"conditional_power": [0.6], "under": "design"},
    "obrien-fleming",
]


@pytest.mark.parametrize("rule", FUTILITY, ids=str)
def test_futility_at_a_date_follows_its_rule(rule):
    grid = {"sensitivity": [{"solve": "power", "vary": {"control.median": [15]}}]}
    results = designs.results(SCHOENFELD, grid, {"interim": {"times": [24], "futility": rule}})
    result, subjects = results.endpoints[0], results.subjects.total
    planned, at_target = subjects * chance_by(36), results.subjects.unrounded * chance_by(36)
    early, late = (subjects * chance_by(time, 0.8) for time in (24, 36))
    expected = two_looks(early, late, floor_of(rule, early, planned, at_target))
    assert slowest(result).power == pytest.approx(expected, abs=1e-5)
    assert results.sensitivity[0].cells[0].power == pytest.approx(expected, abs=1e-5)
    on_margin = floor_of(rule, subjects * (chance_by(24) + chance_by(24, 1.3)) / 2, planned, at_target)
    assert result.looks[0].futility_chance_on_margin == pytest.approx(stats.norm.cdf(on_margin), abs=1e-5)


@pytest.mark.parametrize("rule", FUTILITY[:4], ids=str)
def test_futility_follows_its_rule_at_another_number_of_events(rule):
    grid = {"sensitivity": [{"solve": "power", "vary": {"design.events": [400]}}]}
    results = designs.results(SCHOENFELD, grid, {"interim": {"information": [0.5], "futility": rule}})
    curve = results.plots().endpoints[0].power_by_size
    for events, power in [(400, results.sensitivity[0].cells[0].power), (curve.x[10], curve.y["power"][10])]:
        assert power == pytest.approx(two_looks(events / 2, events, floor_of(rule, events / 2, events, 0)), abs=1e-5)


EFFICACY = ["obrien-fleming", "haybittle-peto", {"family": "wang-tsiatis", "delta": 0.3}, {"cumulative_alpha": [0.01]}]


@pytest.mark.parametrize("timing", [{"times": [24]}, {"information": [0.5]}], ids=str)
@pytest.mark.parametrize("rule", EFFICACY, ids=str)
def test_efficacy_follows_its_rule_whether_the_events_are_awaited_or_not(rule, timing):
    results = designs.results(SCHOENFELD, {"design.analysis_at": "events", "interim": timing | {"efficacy": rule}})
    result, subjects = results.endpoints[0], results.subjects.total
    case, required = slowest(result), result.events.required
    early = subjects * chance_by(24, 0.8) if "times" in timing else required / 2
    ceiling = stats.norm.isf(spent(0.025, early / required)) if rule == EFFICACY[0] else result.looks[0].efficacy_z
    assert case.power == pytest.approx(two_looks(early, required, ceiling=ceiling), abs=1e-5)
    assert case.power_on_date == pytest.approx(two_looks(early, case.events_on_date, ceiling=ceiling), abs=1e-5)


@pytest.mark.parametrize(("event_is", "margin"), [("harmful", 1.3), ("beneficial", 0.77)])
def test_with_one_arm_a_shortfall_of_events_is_evidence_about_the_hazard(event_is, margin):
    """Against simulated patients and the one-sample log-rank test. Independence would be out by 0.02 to 0.03."""
    one_arm = {"arms.historical_control": True, "test": "log-rank", "event_is": event_is, "margin.hazard_ratio": margin}
    results = designs.results(one_arm, {"design.power": 0.8, "design.latest": 33})
    result, rate, random = results.endpoints[0], math.log(2) / 12, np.random.default_rng(1)
    entry = random.uniform(0, 24, (20_000, results.subjects.total))
    dates = entry + random.exponential(1 / rate, entry.shape)
    end = np.minimum(np.sort(dates)[:, [result.events.required - 1]], 33)
    expected = margin * rate * np.maximum(np.minimum(dates, end) - entry, 0).sum(axis=1)
    z = math.copysign(1, margin - 1) * (expected - (dates <= end).sum(axis=1)) / np.sqrt(expected)
    assert result.power_by_latest == pytest.approx((z > Z).mean(), abs=0.01)
    assert results.hypotheses[0].chance_rejected == pytest.approx(result.power_by_latest)


def test_a_dated_look_takes_place_however_few_the_events_by_the_latest_date():
    """The two analyses are so close that many trials have fewer events at the last than were expected at the first."""
    timing = {"design.analysis_at": "events", "design.latest": 24.5, "interim": {"times": [24], "efficacy": "pocock"}}
    results = designs.results(SCHOENFELD, timing)
    result = results.endpoints[0]
    early, late = (results.subjects.total * chance_by(time) for time in (24, 24.5))
    interim, left = result.looks[0].efficacy_z, 0.025 - result.looks[0].alpha_spent
    final = optimize.brentq(lambda z: within_then_above(-9, interim, z, math.sqrt(early / late)) - left, 1, 4)
    first, last = interim - mean_at(early), final - mean_at(late)
    expected = stats.norm.sf(first) + within_then_above(-9, first, last, math.sqrt(early / late))
    assert result.power_by_latest == pytest.approx(expected, abs=1e-3)
