import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats

from reportgen.margins.retention import PROCEDURES, Bayesian, LowerLimit, Retention, Synthesis

# The 5-FU+LV meta-analysis in Rothmann et al. (2003), example (iii).
XELODA = {"historical": 0.23411, "historical_error": 0.07501, "share": 0.5, "alpha": 0.025}
EVERY = [kind(**XELODA, arithmetic=arithmetic) for kind in PROCEDURES.values() for arithmetic in (False, True)]


@pytest.mark.parametrize(("arithmetic", "discount"), [(True, 0.222), (False, 0.18)])
def test_tipping_discounts_of_rothmanns_section_4(arithmetic, discount):
    assert Synthesis(**XELODA, arithmetic=arithmetic).tipping_discount(-0.0844, 0.0867) == pytest.approx(
        discount, abs=0.001
    )


def test_equation_a1_has_its_minimum_near_0_044():
    # Example (vi), which misprints the minimum as 0.002 near 0.21.
    procedure = LowerLimit(0.3, 0.075, 0.5, 0.025, arithmetic=True)
    lowest = optimize.minimize_scalar(procedure.type_one_error, bounds=(0.002, 0.2))
    assert (lowest.x, lowest.fun) == pytest.approx((0.044, 0.0032), rel=0.02)


@pytest.mark.parametrize("error", [0.005, 0.0867])
def test_simons_probability_is_a_bivariate_normal_orthant(error):
    effect, spread, loss = 0.16, 0.075, -0.05
    covariance = [[error**2 + spread**2 / 4, spread**2 / 2], [spread**2 / 2, spread**2]]
    expected = stats.multivariate_normal([loss - effect / 2, -effect], covariance).cdf([0, 0])
    statistic = Bayesian(effect, spread, 0.5, 0.025).statistic(np.array([loss]), np.array([error]))
    assert stats.norm.cdf(statistic[0]) == pytest.approx(expected, abs=2e-5)


@pytest.mark.parametrize("procedure", EVERY + [replace(p, cap=0.06, discount=0.1) for p in EVERY])
def test_an_interval_that_ends_on_the_cutoff_just_succeeds(procedure):
    loss = procedure.cutoff(0.07) - procedure.z * 0.07
    assert procedure.statistic(np.array([loss]), np.array([0.07]))[0] == pytest.approx(procedure.z, abs=1e-8)


@pytest.mark.parametrize("procedure", EVERY + [replace(p, cap=0.1) for p in EVERY[:4]])
def test_type_one_error_matches_monte_carlo(procedure):
    random, trials = np.random.default_rng(5), 40_000
    losses = random.normal(procedure.boundary, 0.07, trials)
    rate = np.mean(procedure.redrawn(random, trials).statistic(losses, np.full(trials, 0.07)) > procedure.z)
    assert procedure.type_one_error(0.07) == pytest.approx(rate, abs=4 * math.sqrt(rate / trials))


@pytest.mark.parametrize("kind", [LowerLimit, Synthesis, PROCEDURES["point-estimate"]])
def test_integration_agrees_with_the_exact_geometric_formulas(kind):
    procedure = kind(**XELODA)
    assert Retention.type_one_error(procedure, 0.06) == pytest.approx(procedure.type_one_error(0.06), rel=1e-5)


@pytest.mark.parametrize("procedure", EVERY)
def test_the_lower_bound_is_the_share_that_is_just_shown(procedure):
    for loss in (-0.25, -0.05, 0.02):
        share = procedure.share_lower_bound(loss, 0.0867)
        statistic = replace(procedure, share=share).statistic(np.array([loss]), np.array([0.0867]))
        assert statistic[0] == pytest.approx(procedure.z, abs=1e-7)


@pytest.mark.parametrize("arithmetic", [False, True])
def test_share_and_discount_act_only_through_their_product(arithmetic):
    # Sections 3.6 and A3: (1 - δ₀) θ is 0.3 in both.
    first = Synthesis(**{**XELODA, "share": 0.7}, arithmetic=arithmetic)
    assert replace(first, share=0.5, discount=0.4).cutoff(0.05) == pytest.approx(first.cutoff(0.05))


def test_a_cutoff_frozen_at_a_larger_trial_is_conservative():
    frozen = Synthesis(**XELODA, frozen_at=0.03)
    assert frozen.cutoff(0.09) == Synthesis(**XELODA).cutoff(0.03)
    assert frozen.type_one_error(0.09) < frozen.type_one_error(0.03) == pytest.approx(0.025)
