import math

import numpy as np
import pytest
from scipy import integrate, stats

from reportgen.trial.curves import Cured, Exponential, LogLogistic, LogNormal, Piecewise, Weibull
from reportgen.trial.effects import changing_ratio, proportional_hazards, proportional_odds
from reportgen.trial.switching import switching

TIMES = np.array([0.05, 0.7, 2.5, 6.1, 19.0])
WEIBULL = Weibull(0.6, 5)
CURVES = [
    Exponential(0.2),
    WEIBULL,
    LogLogistic(1.7, 4),
    LogNormal(1.2, 0.8),
    Piecewise((0.3, 0.05, 0.2), (1, 4)),
    Cured(Weibull(1.3, 9), 0.3),
    proportional_hazards(Cured(Exponential(0.1), 0.4), 1.4),
    proportional_odds(WEIBULL, 0.6),
    changing_ratio(LogNormal(2, 1), (1.3, 1, 0.5), (1, 5)),
]


@pytest.mark.parametrize(
    ("curve", "reference"),
    [
        (Exponential(0.2), stats.expon(scale=5)),
        (WEIBULL, stats.weibull_min(0.6, scale=5)),
        (LogLogistic(1.7, 4), stats.fisk(1.7, scale=4)),
        (LogNormal(1.2, 0.8), stats.lognorm(0.8, scale=math.exp(1.2))),
    ],
)
def test_families_match_scipy(curve, reference):
    assert curve.survival(TIMES) == pytest.approx(reference.sf(TIMES), rel=1e-12)
    assert curve.hazard(TIMES) == pytest.approx(reference.pdf(TIMES) / reference.sf(TIMES), rel=1e-10)


@pytest.mark.parametrize("curve", CURVES)
def test_the_hazard_is_the_slope_of_the_cumulative_hazard(curve):
    slope = (curve.cumulative_hazard(TIMES + 1e-6) - curve.cumulative_hazard(TIMES - 1e-6)) / 2e-6
    assert curve.hazard(TIMES) == pytest.approx(slope, rel=1e-5)


@pytest.mark.parametrize("curve", CURVES)
def test_time_at_inverts_the_cumulative_hazard(curve):
    assert curve.time_at(curve.cumulative_hazard(TIMES)) == pytest.approx(TIMES, rel=1e-8)


def test_a_level_that_is_never_reached_takes_for_ever():
    assert Cured(Exponential(1), 0.3).quantile(0.29) == math.inf
    assert Piecewise((0.5, 0), (1,)).quantile(0.5) == math.inf
    assert Piecewise((0, 0.5), (2,)).quantile(0.5) == pytest.approx(2 + 2 * math.log(2))


def test_proportional_odds_multiplies_the_odds():
    control, treated = WEIBULL.survival(TIMES), proportional_odds(WEIBULL, 1.8).survival(TIMES)
    assert (1 - treated) / treated == pytest.approx(1.8 * (1 - control) / control)


def test_switching_between_exponentials_is_a_two_state_chain():
    own, other, rate = 0.1, 0.25, 0.05
    # The forward equations of the chain, solved in closed form.
    staying = np.exp(-(own + rate) * TIMES)
    switched = rate * (np.exp(-other * TIMES) - staying) / (own + rate - other)
    curve = switching(Exponential(own), Exponential(other), rate)
    assert curve.survival(TIMES) == pytest.approx(staying + switched, rel=1e-5)
    assert curve.hazard(TIMES) == pytest.approx((own * staying + other * switched) / (staying + switched), rel=1e-4)


def test_switching_matches_direct_integration():
    own, other, rate = WEIBULL, LogNormal(1.2, 0.8), 0.1

    def survival(time):
        def switched_at(s):
            return rate * math.exp(-rate * s) * own.survival(s) * other.survival(time) / other.survival(s)

        return math.exp(-rate * time) * own.survival(time) + integrate.quad(switched_at, 0, time)[0]

    assert switching(own, other, rate).survival(TIMES) == pytest.approx([survival(t) for t in TIMES], rel=2e-4)
