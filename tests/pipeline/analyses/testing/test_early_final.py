"""A final analysis that comes before a planned interim one omits it, and spends the alpha that is left.

Expected values are from a recursion on a plain grid, and a simulation of subjects, that are both written here.
"""

import math
from functools import cache

import numpy as np
import pytest
from scipy import optimize, stats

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
