import math

import numpy as np
import pytest
from scipy import integrate

from reportgen.trial.accrual import ExponentialEntry, Rates, UniformEntry
from reportgen.trial.curves import Cured, Exponential, LogLogistic, LogNormal, Piecewise, Weibull
from reportgen.trial.quadrature import TimeGrid
from reportgen.trial.trial import FollowUp, Population, Stratum, Trial

ENTRIES = [
    UniformEntry(10),
    ExponentialEntry.half_by(10, 0.03),
    ExponentialEntry.half_by(10, 0.8),
    Rates((1, 0, 4), (2, 3)).over(10),
]
CURVES = [
    Weibull(0.3, 8),
    Weibull(6, 8),
    LogNormal(2, 0.1),
    LogLogistic(0.6, 3),
    Piecewise((0, 0.3, 0.05), (1, 4)),
    Cured(Exponential(0.4), 0.5),
]


def trial(curve, follow_up):
    return Trial(Population((Stratum(1, curve, curve),)), follow_up, 0.5)


@pytest.mark.parametrize("share", [0.2, 0.5, 0.9])
def test_event_chance_matches_the_closed_form_of_pass_chapter_708(share):
    hazard, loss, accrual, total = 0.4, 0.165, 2, 5
    entry, rate = ExponentialEntry.half_by(accrual, share), hazard + loss
    a = getattr(entry, "decay", 1e-9) / accrual
    tail = a * math.exp(-rate * total) * -math.expm1((rate - a) * accrual) / ((rate - a) * -math.expm1(-a * accrual))
    assert entry.share_by(share * accrual) == pytest.approx(0.5)
    assert trial(Exponential(hazard), FollowUp(entry, total, (loss, loss))).event_chance == pytest.approx(
        hazard / rate * (1 + tail), rel=1e-8
    )


@pytest.mark.parametrize("entry", ENTRIES)
@pytest.mark.parametrize("curve", CURVES)
@pytest.mark.parametrize(("end", "longest"), [(7, math.inf), (10, math.inf), (14, 9)])
def test_event_chance_matches_adaptive_integration_over_entry(curve, entry, end, longest):
    def failed(share):
        return 1 - float(curve.survival(np.clip(end - entry.time_at(np.array([share]))[0], 0, longest)))

    kinks = entry.share_by([2, 3, *(end - time for time in (0, 1, 4, 7, 8, 9))])
    expected = integrate.quad(failed, 0, 1, points=kinks, limit=300, epsabs=1e-9)[0]
    assert trial(curve, FollowUp(entry, end, longest=longest)).event_chance == pytest.approx(expected, abs=2e-7)


@pytest.mark.parametrize("curve", CURVES)
def test_under_unlimited_follow_up_everyone_uncured_has_the_event(curve):
    chance = trial(curve, FollowUp(UniformEntry(0), math.inf)).event_chance
    assert chance == pytest.approx(1 - getattr(curve, "cure", 0), abs=1e-8)


@pytest.mark.parametrize("entry", ENTRIES)
def test_time_of_inverts_the_expected_events(entry):
    planned = trial(Weibull(1.4, 9), FollowUp(entry, 20, (0.01, 0.03)))
    for time in (4, 12, 40):
        assert planned.time_of(planned.ending(time).event_chance) == pytest.approx(time, rel=1e-8)
    assert planned.time_of(0.99) is None


def test_running_and_remaining_integrals():
    grid = TimeGrid.split_at(Exponential(1).landmarks(), 5)
    assert grid.running(np.exp(-grid.times)) == pytest.approx(1 - np.exp(-grid.times), abs=1e-8)
    assert grid.remaining(np.exp(-grid.times)) == pytest.approx(np.exp(-grid.times) - math.exp(-5), abs=1e-8)
