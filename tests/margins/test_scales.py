import math

import numpy as np
import pytest

from reportgen.margins.scales import Family, Scale
from reportgen.trial.curves import Cured, Exponential, Weibull
from reportgen.trial.trial import Population, Stratum

GAP = Scale("survival_difference")


def family(*controls, odds=False):
    return Family(Population(tuple(Stratum(1 / len(controls), curve, curve) for curve in controls)), odds)


def test_gap_margins_of_the_papers():
    # Hsueh et al. (2004), Tables 1-1 and 1-2, and Martinez et al. (2017), Theorem 1.
    assert GAP.log_ratio(Family(None), -0.15) == pytest.approx(0.4106, abs=5e-5)
    assert GAP.log_ratio(Family(None), 0.1) == pytest.approx(-0.2727, abs=5e-5)
    assert math.exp(GAP.log_ratio(Family(None, odds=True), -0.15)) == pytest.approx((1.15 / 0.85) ** 2)


def test_the_largest_gap_falls_at_91_years_in_hsuehs_section_7():
    breast = family(Exponential(-math.log(0.95) / 5))
    assert breast.largest_gap(GAP.log_ratio(breast, -0.05)).time == pytest.approx(91.0, abs=0.1)


@pytest.mark.parametrize("odds", [False, True])
@pytest.mark.parametrize("within", [2.0, math.inf])
@pytest.mark.parametrize(
    "controls", [[Weibull(0.7, 5)], [Cured(Exponential(0.3), 0.7)], [Exponential(0.05), Weibull(2, 6)]]
)
def test_the_largest_gap_matches_a_search_over_time(controls, within, odds):
    curves = family(*controls, odds=odds)
    times = np.linspace(0, min(within, 150), 60_001)
    for log_ratio in (-0.4, 0.6):
        gaps = curves.gap_at(log_ratio, times)
        assert curves.largest_gap(log_ratio, within).difference == pytest.approx(gaps[np.abs(gaps).argmax()], abs=1e-7)


def test_restricted_mean_difference_of_exponentials():
    def area(hazard):
        return (1 - math.exp(-24 * hazard)) / hazard

    assert family(Exponential(0.05)).rmst_difference(math.log(1.3), 24) == pytest.approx(area(0.065) - area(0.05))


@pytest.mark.parametrize(
    "scale",
    [GAP, Scale("survival_difference", 3), Scale("survival_difference", within=2), Scale("rmst_difference", 9)],
)
def test_every_scale_inverts(scale):
    curves = family(Weibull(1.3, 6))
    for log_ratio in (-0.5, 0.03, 0.9):
        assert scale.log_ratio(curves, scale.value(curves, log_ratio)) == pytest.approx(log_ratio, abs=1e-9)


def test_a_gap_wider_than_the_curve_has_no_ratio():
    assert Scale("survival_difference", 1).log_ratio(family(Exponential(0.05)), 0.1) is None
