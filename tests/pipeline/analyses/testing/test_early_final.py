"""A final analysis that comes before a planned interim one omits it, and spends the alpha that is left.

Expected values are from a recursion on a plain grid, and a simulation of subjects, that are both written here.
"""

import math
from functools import cache

import numpy as np
import pytest
from scipy import optimize, stats

from reportgen import InputError
from tests import designs
from tests.pipeline.analyses.testing.test_familywise import log_rank

ALPHA = 0.025
SPENDING = {
    "pocock": lambda time: ALPHA * math.log1p((math.e - 1) * time),
    "obrien-fleming": lambda time: 2 * stats.norm.sf(stats.norm.isf(ALPHA / 2) / math.sqrt(time)),
}


@cache
def running(events, spent, floors):
    """The last bound, and the score's masses in the trials that go on past it. ``floors`` are binding."""
    if not events:
        return None, np.zeros(1), np.ones(1)
    _, points, masses = running(events[:-1], spent[:-1], floors)
    root, step = math.sqrt(events[-1]), math.sqrt(events[-1] - (0, *events)[-2])
    part = spent[-1] - (0, *spent)[-2]
    bound = optimize.brentq(lambda z: masses @ stats.norm.sf(z * root, points, step) - part, 0, 9) if part else 9
    if spent[-1] == ALPHA:
        return bound, None, None
    edges = root * np.linspace(floors[len(events) - 1] if floors else -6, bound, 601)
    return bound, (edges[1:] + edges[:-1]) / 2, np.diff(stats.norm.cdf(edges[:, None], points, step) @ masses)


def bounds_at(events, spent, floors=()):
    """``spent`` is the cumulative alpha at each interim analysis. The last count is the final analysis's."""
    spent = (*spent, ALPHA)
    return [running(tuple(events[:look]), spent[:look], floors)[0] for look in range(1, len(events) + 1)]


def simulated_power(results, family, latest, trials=4000):
    """With no difference, a median of 12 months and entry over 24, each trial has the boundary for its own events."""
    random, size = np.random.default_rng(3), (trials, results.subjects.total)
    treated, (*counts, required) = np.arange(size[1]) % 2 == 0, [look.events for look in results.endpoints[0].looks]
    entry, time = random.uniform(0, 24, size), random.exponential(12 / math.log(2), size)
    dates = np.sort(entry + time)
    final = np.minimum((dates <= latest).sum(axis=1), required)

    def z_at(date):
        followed = np.minimum(date, latest)[:, None] + 1e-9 - entry
        return log_rank(np.minimum(time, followed), time <= followed, treated, 1.3)

    statistics = np.transpose([z_at(dates[:, count - 1]) for count in (*counts, required)])
    rejected = 0
    for z, events in zip(statistics, final.tolist(), strict=True):
        held = [count for count in counts if count < events]
        bounds = bounds_at([*held, events], [SPENDING[family](count / required) for count in held])
        rejected += any(np.append(z[: len(held)], z[-1]) >= bounds)
    return rejected / trials


def cut(information, family, latest):
    return {"interim": {"information": information, "efficacy": family}, "design.latest": latest}


@pytest.mark.slow
@pytest.mark.parametrize("plan", [([0.9], "pocock", 25), ([0.5, 0.85], "pocock", 28)])
def test_the_power_by_the_latest_date_is_that_of_the_protocols_test(plan):
    results = designs.results(cut(*plan), {"simulation.replicates": 4000})
    result, expected = results.endpoints[0], simulated_power(results, *plan[1:])
    assert result.power_by_latest == pytest.approx(expected, abs=0.018)
    assert results.hypotheses[0].chance_rejected == pytest.approx(result.power_by_latest)
    assert result.simulation.power_agrees and result.simulation.type_one_error_agrees


def test_an_interim_analysis_that_is_never_reached_costs_nothing_by_the_latest_date():
    size = {"design.power": None, "design.subjects": 900, "design.events": 700, "accrual.follow_up": None}
    plan = cut([0.9], "pocock", 25)
    monitored, single = (designs.results(size, plan, change).endpoints[0] for change in ({}, {"interim": None}))
    assert monitored.power_by_latest == pytest.approx(single.power_by_latest, abs=1e-6)


PLAN = cut([0.5, 0.85], "pocock", 28)
SECOND = designs.BASE["endpoints"][0] | {"name": "Relapse", "role": "secondary"}
FOLLOWS = {"at_analyses_of": "Overall survival", "efficacy": "pocock"}


def ended(*events):
    return {"interim.events_reached": list(events), "interim.final_reached": True}


def at_z(z, events):
    error = 2 / math.sqrt(events)
    return {"log_hazard_ratio": math.log(1.3) - z * error, "standard_error": error}


def codes(*changes):
    return {finding.code for finding in designs.results(*changes).findings}


def test_the_design_stays_as_planned_and_the_final_analysis_spends_what_is_left():
    planned, found = designs.results(PLAN), designs.results(PLAN, ended(354, 553), {"observed": at_z(2.2, 553)})
    result, required = found.endpoints[0], planned.endpoints[0].events.required
    assert (found.subjects, found.power, result.events.required) == (planned.subjects, planned.power, required)
    spent = SPENDING["pocock"](354 / required)
    assert [look.efficacy_z for look in result.looks] == pytest.approx(bounds_at([354, 553], [spent]), abs=1e-4)
    assert [look.omitted for look in result.looks] == [0, 1]
    assert found.hypotheses[0].rejected and result.observed.conditional_power is None
    _, points, masses = running((354,), (spent,), ())
    as_extreme = spent + masses @ stats.norm.sf(2.2 * math.sqrt(553), points, math.sqrt(553 - 354))
    assert result.observed.adjusted.p_value == pytest.approx(as_extreme, abs=1e-5)
    tested = [(each.look, each.is_final, each.omitted) for analysis in found.analyses for each in analysis.tested]
    assert tested == [(1, False, False), (2, False, True), (2, True, False)]


@pytest.mark.parametrize(
    "rule",
    [
        {"efficacy": "haybittle-peto"},
        {"efficacy": {"family": "wang-tsiatis", "delta": 0.25}},
        {"efficacy": {"cumulative_alpha": [0.004, 0.01]}},
        {"efficacy": {"family": "pocock", "looks": [2]}},
        {"efficacy": None, "futility": {"z": [0, 0.5]}},
        {"futility": {"z": [0, 0.5]}, "binding": True},
        {"futility": {"hazard_ratio": [1.3, 1.2]}, "binding": True},
        {"futility": {"conditional_power": [0.1, 0.2], "under": "observed"}, "binding": True},
        {"futility": "pocock", "binding": True},
    ],
)
def test_every_rule_keeps_the_boundaries_that_were_used(rule):
    plan = designs.EVENTS_ALONE, {"interim": PLAN["interim"]}, {f"interim.{key}": each for key, each in rule.items()}
    used = designs.results(*plan, {"interim.events_reached": [330]}).endpoints[0].looks[0]
    first, final = designs.results(*plan, ended(330, 480)).endpoints[0].looks
    assert (first.efficacy_z, first.futility_z) == pytest.approx((used.efficacy_z, used.futility_z), abs=1e-6)
    floors = (used.futility_z,) if rule.get("binding") else ()
    assert final.efficacy_z == pytest.approx(bounds_at([330, 480], [used.alpha_spent], floors)[-1], abs=1e-4)
    (only,) = designs.results(*plan, ended(300)).endpoints[0].looks
    assert (only.efficacy_z, only.omitted) == (pytest.approx(stats.norm.isf(ALPHA)), 2)


def test_an_interim_analysis_with_all_of_the_events_can_be_the_final_one():
    result = designs.results(PLAN, ended(354, 720)).endpoints[0]
    expected = bounds_at([354, 720], [SPENDING["pocock"](354 / result.events.required)])
    assert [look.efficacy_z for look in result.looks] == pytest.approx(expected, abs=1e-4)


def test_an_early_final_analysis_of_a_restricted_mean_is_at_its_information():
    plan = {"test": "rmst", "horizon": 12, "interim": {"times": [18, 24], "efficacy": "pocock"}}
    looks = designs.results(plan, ended(250, 330), {"interim.information_reached": [0.5, 0.7]}).endpoints[0].looks
    expected = bounds_at([0.5, 0.7], [SPENDING["pocock"](0.5)])
    assert [look.efficacy_z for look in looks] == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(("beyond", "rejected"), [(0.005, True), (-0.005, False)])
def test_alpha_that_is_passed_on_is_all_spent_at_an_early_final_analysis(beyond, rejected):
    second = SECOND | {"events": 750, "interim": FOLLOWS | {"events_reached": [360, 560], "final_reached": True}}
    bound = bounds_at([360, 560], [SPENDING["pocock"](360 / 750)])[-1]
    seen = {"observed": at_z(3, 553), "endpoints.1": second | {"observed": at_z(bound + beyond, 560)}}
    found = designs.results(PLAN, ended(354, 553), seen)
    assert [each.rejected for each in found.hypotheses] == [True, rejected]
    assert found.endpoints[1].looks[-1].omitted == 2


def test_an_endpoint_that_ends_with_another_has_the_precision_of_its_own_events():
    second = SECOND | {"interim": FOLLOWS | {"events_reached": [340, 520], "final_reached": True}}
    lead, other = designs.results(PLAN, ended(354, 553), {"endpoints.1": second}).endpoints
    errors = [look.standard_error for look in other.looks]
    assert errors == pytest.approx([2 / math.sqrt(340), 2 / math.sqrt(520)], rel=1e-3)
    assert [look.time for look in other.looks] == pytest.approx([look.time for look in lead.looks])


def test_one_of_several_treatments_can_end_early():
    counts = [
        {"treatment": "Low", "events_reached": [400, 600], "final_reached": True},
        {"treatment": "High", "events_reached": [400, 600]},
    ]
    arms = {"arms.treatment": ["Low", "High"], "arms.comparisons": "bonferroni", "design.one_sided_alpha": 2 * ALPHA}
    found = designs.results(PLAN, arms, {"interim.by_treatment": counts})
    low, high = (each.endpoints[0].looks for each in found.comparisons.observed)
    assert low[-1].efficacy_z == pytest.approx(bounds_at([400, 600], [high[0].alpha_spent])[-1], abs=1e-4)
    assert (len(low), len(high)) == (2, 3)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"interim.final_reached": True}, "only with `events_reached`"),
        (ended(354, 600, 700) | {"interim.final_reached": False}, "the last is the final one"),
        (ended(720, 730), "overtaken"),
        (ended(354, 553) | {"endpoints.1": SECOND | {"interim": FOLLOWS | {"events_reached": [354, 553]}}}, "omitted"),
    ],
)
def test_counts_that_do_not_fit_are_refused(change, words):
    with pytest.raises(InputError, match=words):
        designs.results(PLAN, change)


@pytest.mark.parametrize(
    ("change", "asks"),
    [
        ({}, True),
        ({"design.latest": 40}, True),
        ({"design.latest": None, "design.analysis_at": "time"}, True),
        ({"interim.events_reached": [354, 595]}, True),
        ({"interim.events_reached": [354, 595], "design.latest": 40}, False),
        ({"interim.events_reached": [354]}, False),
        ({"design.latest": None}, False),
        ({"interim.final_reached": True}, False),
        ({"interim.final_reached": False}, False),
        ({"interim.stopped": True}, False),
    ],
)
def test_lint_asks_about_a_count_that_is_short_of_its_interim_analysis(change, asks):
    assert ("interim-or-final" in codes(PLAN, {"interim.events_reached": [354, 553]}, change)) == asks
