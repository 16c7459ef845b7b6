import math

import numpy as np
import pytest
from scipy import stats

from reportgen.methods import sequential
from reportgen.methods.approximation import Normal
from reportgen.methods.sequential import ON_THE_MARGIN, Schedule
from reportgen.methods.strategy.stopping_rules import Spending

OBRIEN, POCOCK = Spending("obrien-fleming"), Spending("pocock")
TIMES = (0.3, 0.65, 1.0)


def looks(drift, times=TIMES, opposite=None):
    drifts = [drift] if opposite is None else [drift, opposite]
    return [tuple(Normal(value * math.sqrt(time), 1) for value in drifts) for time in times]


def test_crossing_chances_match_the_multivariate_normal():
    schedule = Schedule(TIMES, OBRIEN, POCOCK, False)
    bounds = sequential.spending_bounds(schedule, 0.025, 0.1, looks(3.3))
    correlation = np.sqrt(np.minimum.outer(TIMES, TIMES) / np.maximum.outer(TIMES, TIMES))
    normal = stats.multivariate_normal(3.3 * np.sqrt(TIMES), correlation, seed=1)
    last = normal.cdf([*bounds.efficacy[:2], np.inf], lower_limit=[*bounds.futility[:2], bounds.efficacy[2]])
    assert sequential.crossings(schedule, bounds, looks(3.3)).efficacy[2] == pytest.approx(last, abs=3e-5)


@pytest.mark.parametrize("binding", [False, True])
@pytest.mark.parametrize("efficacy", [None, OBRIEN, POCOCK, Spending("hwang-shih-decani", 0)])
@pytest.mark.parametrize("times", [TIMES, tuple(np.linspace(0.05, 1, 20)), (0.5, 0.51, 1.0)])
def test_bounds_spend_what_the_functions_say(times, efficacy, binding):
    futility = Spending("hwang-shih-decani", -3)
    schedule, assumed = Schedule(times, efficacy, futility, binding), looks(3.1, times)
    bounds = sequential.spending_bounds(schedule, 0.025, 0.1, assumed)
    null = sequential.crossings(
        schedule, bounds if binding else bounds.without_futility(), [ON_THE_MARGIN] * len(times)
    )
    assert np.cumsum(null.efficacy) == pytest.approx(schedule.spent(efficacy, 0.025), abs=1e-9)
    stops = sequential.crossings(schedule, bounds, assumed)
    assert np.cumsum(stops.futility)[:-1] == pytest.approx(schedule.spent(futility, 0.1)[:-1], abs=1e-9)
    assert sum(stops.efficacy + stops.futility) == pytest.approx(1, abs=1e-8)


def test_the_closing_beta_is_the_type_two_error():
    schedule = Schedule(TIMES, OBRIEN, OBRIEN, False)
    beta = sequential.closing_beta(schedule, 0.025, looks(2.9))
    bounds = sequential.spending_bounds(schedule, 0.025, beta, looks(2.9))
    assert sequential.crossings(schedule, bounds, looks(2.9)).power == pytest.approx(1 - beta)


def test_equivalence_matches_simulated_brownian_motion():
    schedule, assumed = Schedule(TIMES, POCOCK, OBRIEN, False), looks(3.4, opposite=4.4)
    bounds = sequential.spending_bounds(schedule, 0.025, 0.2, assumed)
    paths = 400_000
    steps = np.random.default_rng(2).normal(size=(paths, 3)) * np.sqrt(np.diff([0, *TIMES]))
    noise = steps.cumsum(axis=1) / np.sqrt(TIMES)
    weaker = np.minimum(3.4 * np.sqrt(TIMES) + noise, 4.4 * np.sqrt(TIMES) - noise)
    success = weaker >= bounds.efficacy
    stopped = (success | (weaker < bounds.futility)).argmax(axis=1)
    simulated = [np.mean(success[:, look] & (stopped == look)) for look in range(3)]
    assert sequential.crossings(schedule, bounds, assumed).efficacy == pytest.approx(
        simulated, abs=2 / math.sqrt(paths)
    )


@pytest.mark.filterwarnings("error")
def test_a_bound_is_found_quietly_when_few_trials_go_on_past_a_late_look():
    schedule = Schedule((0.7120186178840285, 0.9981935667058087, 1.0), OBRIEN, None, True)
    bounds = sequential.efficacy_bounds(schedule, 0.025, (0.9872215621672363, 1.980945536692852))
    # By its definition, the last bound spends what is left of the level.
    assert sequential.crossings(schedule, bounds, [ON_THE_MARGIN] * 3).power == pytest.approx(0.025, abs=1e-7)
