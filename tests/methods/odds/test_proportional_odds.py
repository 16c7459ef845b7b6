import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad

from reportgen.margins.cutoff import FixedMargin
from reportgen.methods.base import UnsoundError
from reportgen.methods.hypothesis import Hypothesis
from reportgen.methods.odds.proportional_odds import ProportionalOdds
from reportgen.simulation import Scenario
from reportgen.simulation.cohort import Cohort, allocate
from reportgen.trial.curves import Cured, Exponential, LogLogistic, LogNormal, Piecewise, Weibull
from reportgen.trial.effects import changing_ratio, proportional_hazards, proportional_odds
from reportgen.trial.trial import Population, Stratum
from tests.simulation.designs import CONTROL, chance, run, trial

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

# Martinez et al. (2017), section 5: a gap of 0.15 between the curves.
MARGIN = 2 * math.log(1.15 / 0.85)
EQUIVALENCE = Hypothesis(0.05, 1, FixedMargin(MARGIN), -MARGIN)
LIKELIHOOD, EQUATIONS = BOTH = tuple(ProportionalOdds(EQUIVALENCE, name) for name in ProportionalOdds.variants)
either_estimator = pytest.mark.parametrize("method", BOTH, ids=ProportionalOdds.variants)
CURED = Cured(Weibull(1.5, 3), 0.4)


def martinez(ratio=1.0, effect=proportional_odds, share=0.5):
    control = LogNormal(2, 1)
    return trial(control, effect(control, ratio), 0.0, math.inf, share, dropout=(0.02, 0.02))


def test_without_censoring_the_information_is_a_third_and_a_quarter():
    # ∫ S² dF = 1/3, the information of Wilcoxon's test, and (∫ S dF)² = 1/4.
    design = trial(Weibull(0.6, 3), end=math.inf, share=0.75)
    for method, information in ((LIKELIHOOD, 3 / 16 / 3), (EQUATIONS, 3 / 16 / 4)):
        approximation = method.approximate(design)
        assert (approximation.estimate, approximation.misfit) == (0, 1)
        assert approximation.terms == pytest.approx({"information": information}, rel=1e-7)
    assert LIKELIHOOD.approximate(replace(design, share=1.0)).variance == pytest.approx(3, rel=1e-7)


def test_with_censoring_the_information_is_the_closed_form():
    def moment(power):
        """∫ S ** power G dF, by adaptive quadrature."""
        rate = CONTROL.rate

        def density(time):
            return rate * math.exp(-(power + 1) * rate * time - 0.01 * time) * min(1, (36 - time) / 24)

        return quad(density, 0, 36, points=[12])[0]

    design = trial(dropout=(0.01, 0.01))
    assert LIKELIHOOD.approximate(design).variance == pytest.approx(4 / moment(2), rel=1e-7)
    assert EQUATIONS.approximate(design).variance == pytest.approx(4 * moment(0) / moment(1) ** 2, rel=1e-7)


@either_estimator
@pytest.mark.parametrize("control", [LogNormal(2, 1), Weibull(0.4, 5), CURED, Piecewise((0, 0.2, 0), (1, 6))])
@pytest.mark.parametrize("end", [30.0, math.inf])
def test_the_general_calculation_meets_the_closed_form_at_no_effect(method, control, end):
    nearly = method.approximate(trial(control, proportional_hazards(control, 1 + 1e-7), end=end))
    exactly = method.approximate(trial(control, end=end))
    assert (nearly.variance, nearly.misfit) == pytest.approx((exactly.variance, 1), rel=1e-5)


def test_rare_events_give_the_poisson_variance():
    # Σ 1 / events over the arms.
    design = trial(Exponential(1e-9), Exponential(3e-9), 0.0, 1.0)
    assert LIKELIHOOD.approximate(design).variance == pytest.approx(2e9 + 2e9 / 3, rel=1e-6)


@either_estimator
def test_proportional_odds_are_estimated_exactly_however_they_are_written(method):
    for design, ratio in ((martinez(1.5), 1.5), (trial(LogLogistic(2, 6), LogLogistic(2, 12)), 0.25)):
        approximation = method.approximate(design)
        assert approximation.estimate == pytest.approx(math.log(ratio), abs=1e-13)
        assert approximation.misfit == 1
    assert method.power(method.approximate(martinez(math.exp(MARGIN))), 400) == pytest.approx(0.05, abs=1e-10)


@either_estimator
def test_mirroring_the_arms_and_changing_the_time_unit_only_changes_the_sign(method):
    first = method.approximate(trial(Weibull(2, 9), Weibull(1, 20), share=0.6, dropout=(0.01, 0.04)))
    second = method.approximate(trial(Weibull(1, 200), Weibull(2, 90), 240, 360, 0.4, dropout=(0.004, 0.001)))
    assert (-second.estimate, second.variance, second.misfit) == pytest.approx(
        (first.estimate, first.variance, first.misfit), rel=1e-6
    )


DEPARTURES = {
    "a hazard ratio of 3": trial(CONTROL, proportional_hazards(CONTROL, 3), end=math.inf),
    "crossing hazards": trial(CONTROL, changing_ratio(CONTROL, (3, 0.3), (6,)), end=60.0),
    "cure and unequal dropout": trial(CURED, replace(CURED, cure=0.2), share=0.6, dropout=(0.01, 0.2)),
    "non-adherence": trial(CONTROL, proportional_odds(CONTROL, 3), switching=(0.05, 0.1)),
    "one arm": trial(CONTROL, proportional_hazards(CONTROL, 1.8), share=1.0),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", DEPARTURES)
def test_the_limits_agree_with_simulated_estimates(name):
    design, trials, subjects = DEPARTURES[name], 1000, 400
    treated = round(subjects * design.share)
    cells = allocate(design, (subjects - treated, treated))
    cohort = Cohort.draw(design, cells, trials, np.random.default_rng(1))
    batch = cohort.data_at(np.full(trials, design.follow_up.end))
    for method in [replace(LIKELIHOOD, known_control=CONTROL)] if design.one_arm else BOTH:
        limit, (estimates, errors) = method.approximate(design), method.fit(batch)
        assert estimates.mean() == pytest.approx(limit.estimate, abs=4 * estimates.std() / math.sqrt(trials))
        # The reported variance is above its limit by a share of the order of 1 / events.
        assert subjects * (errors**2).mean() == pytest.approx(limit.variance, rel=0.02)
        true_variance = limit.variance * limit.misfit
        assert subjects * estimates.var() == pytest.approx(true_variance, rel=4 * math.sqrt(2 / trials))


def test_simulated_power_agrees_with_the_calculation():
    design = martinez()
    outcome = run(Scenario(design, (200, 200), BOTH), 1500)
    assert outcome.failures == (0, 0)
    for method, successes in zip(BOTH, outcome.successes, strict=True):
        assert successes / 1500 == chance(method.power(method.approximate(design), 400), 1500)


@pytest.mark.parametrize(
    ("design", "published"),
    [
        pytest.param(martinez((1.1 / 0.9) ** 2), 0.308, id="Table 1, gap 0.10"),
        pytest.param(martinez(math.exp(MARGIN)), 0.044, id="Table 1, gap 0.15"),
        pytest.param(martinez(1.31346674, proportional_hazards), 0.302, id="Table 4, gap 0.10"),
        pytest.param(martinez(1.50772905, proportional_hazards), 0.044, id="Table 4, gap 0.15"),
    ],
)
def test_power_agrees_with_the_papers_simulations_of_1000_trials(design, published):
    assert LIKELIHOOD.power(LIKELIHOOD.approximate(design), 400) == chance(published, 1000)


def test_under_proportional_hazards_a_short_follow_up_inflates_the_size():
    design = martinez(1.50772905, proportional_hazards).ending(LogNormal(2, 1).quantile(0.7))
    size = LIKELIHOOD.power(LIKELIHOOD.approximate(design), 1600)
    assert size > 0.2
    assert run(Scenario(design, (800, 800), (LIKELIHOOD,)), 600).successes[0] / 600 == chance(size, 600)


STRATIFIED = replace(trial(), population=Population((Stratum(0.5, CONTROL, CONTROL),) * 2))
LATE = Piecewise((0, 0.1), (50,))


@pytest.mark.parametrize(
    ("method", "design", "key"),
    [
        (EQUATIONS, martinez(share=1.0), "estimator"),
        (LIKELIHOOD, STRATIFIED, "test"),
        (LIKELIHOOD, trial(CONTROL, LATE), "control"),
        (EQUATIONS, trial(LATE, CONTROL), "control"),
        (LIKELIHOOD, trial(LATE), "control"),
        (LIKELIHOOD, trial(LATE, CONTROL, share=1.0), "control"),
        (LIKELIHOOD, trial(Exponential(5), LATE, end=math.inf), "control"),
        (EQUATIONS, trial(Exponential(5), LATE, end=math.inf), "control"),
    ],
)
def test_a_trial_without_a_sound_answer_is_refused(method, design, key):
    with pytest.raises(UnsoundError) as refusal:
        method.approximate(design)
    assert refusal.value.key == key
