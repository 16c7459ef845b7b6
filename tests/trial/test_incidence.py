import numpy as np
import pytest
from scipy.integrate import quad

from reportgen.trial.curves import Cured, Exponential, LogNormal, Piecewise, Weibull
from reportgen.trial.incidence import cause_specific_curve, incidence_curve

CURVES = [
    Exponential(0.02),
    Weibull(0.6, 80),
    Cured(Weibull(2, 15), 0.7),
    LogNormal(4, 1),
    Piecewise((0.03, 0, 0.01), (6, 9)),
]
TIMES = np.array([0.5, 7.0, 30.0])


@pytest.mark.parametrize("curve", CURVES)
def test_the_incidence_is_its_defining_integral(curve):
    def density(time):
        return float(curve.hazard(np.array([time]))[0] * curve.survival(time)) * np.exp(-0.03 * time)

    incidence = incidence_curve(curve, 0.03)
    expected = [quad(density, 0, time, points=[6, 9] if time > 9 else None)[0] for time in TIMES]
    assert 1 - incidence.survival(TIMES) == pytest.approx(expected, abs=2e-6)
    assert incidence.hazard(TIMES) * incidence.survival(TIMES) == pytest.approx(list(map(density, TIMES)), rel=1e-6)


@pytest.mark.parametrize("curve", CURVES)
def test_times_drawn_from_the_cause_specific_curve_have_the_incidence(curve):
    random = np.random.default_rng(1)
    own = cause_specific_curve(curve, 0.02).time_at(random.exponential(size=200_000))
    first = np.where(own < random.exponential(50, 200_000), own, np.inf)
    assert (first[:, None] <= TIMES).mean(axis=0) == pytest.approx(1 - curve.survival(TIMES), abs=0.004)
