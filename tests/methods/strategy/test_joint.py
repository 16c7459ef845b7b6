"""Several tests with interim analyses that must all succeed."""

import math

import numpy as np
import pytest

from reportgen.methods import conditions
from reportgen.methods.conditions import Stage
from reportgen.methods.strategy.joint import all_succeed, all_within


def stage(time, edge, floor=-math.inf, top=math.inf):
    return Stage(time, (floor, top + 1), (edge, top), (edge + 0.2, top))


def power(stages, kept):
    return conditions.crossings(stages, math.sqrt(kept) if kept < 1 else None).power


@pytest.mark.parametrize("correlation", [-0.8, 0.3, 0.7, 0.99])
def test_single_analyses_have_the_chance_of_the_one_factor_integral(correlation):
    tests = [([stage(1.0, -1.5)], 1.0), ([stage(0.5, math.inf), stage(1.0, -1.7)], 1.0)]
    exact = all_within([(-1.5, math.inf), (-1.7, math.inf)], correlation)
    assert all_succeed(tests, [power(*test) for test in tests], correlation) == pytest.approx(exact, abs=2e-4)


@pytest.mark.slow
def test_futility_equivalence_and_a_second_set_against_simulated_motions():
    correlation = 0.7
    tests = [
        ([stage(0.3, 1, -1.8), stage(0.6, 0, -1.5), stage(1.0, -1.2)], 1.0),
        ([stage(0.5, 0.3, -2, 1.2), stage(1.0, -1.3, top=2)], 1.0),
        ([stage(0.6, -0.2), stage(1.0, -1.4)], 0.8),
    ]
    times, trials = [0.3, 0.5, 0.6, 1.0], 600_000
    steps = np.random.default_rng(1).normal(size=(2, 4, 4, trials)) * np.sqrt(np.diff([0, *times]))[:, None]
    parts = steps.cumsum(axis=2) / np.sqrt(times)[:, None]
    full, noise = math.sqrt(correlation) * parts[:, :1] + math.sqrt(1 - correlation) * parts[:, 1:]
    every = np.ones(trials, bool)
    for (stages, kept), own, other in zip(tests, full, noise, strict=True):
        running, won = np.ones(trials, bool), np.zeros(trials, bool)
        for each in stages:
            x, w = own[times.index(each.information)], other[times.index(each.information)]
            y = math.sqrt(kept) * x + math.sqrt(1 - kept) * w
            won |= running & (each.full[0] < x) & (x < each.full[1]) & ((kept == 1) | (each.subset[0] < y))
            running &= (each.going_on[0] < x) & (x < each.going_on[1])
        every &= won
    found = all_succeed(tests, [power(*test) for test in tests], correlation)
    assert found == pytest.approx(every.mean(), abs=0.0015)
