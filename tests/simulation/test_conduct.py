"""The trials that are drawn, and how they are taken through their looks."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pytest
from scipy.special import bdtr, gammaincc, ndtr

from reportgen.margins.cutoff import FixedMargin
from reportgen.simulation import Mean, Scenario
from reportgen.simulation.cohort import allocate
from reportgen.trial.accrual import ExponentialEntry, Rates
from reportgen.trial.curves import Cured, Exponential, LogNormal, Weibull
from reportgen.trial.effects import changing_ratio, proportional_hazards
from reportgen.trial.trial import FollowUp, Population, Stratum, Trial
from tests.simulation.designs import CONTROL, chance, method, near, run, trial

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

LOG_RANK = method()
STRATA = Population((Stratum(0.25, Weibull(2, 4), Weibull(2, 4)), Stratum(0.75, Exponential(0.02), Exponential(0.02))))


def test_an_event_driven_trial_agrees_with_rpact():
    # rpact 3.3.4: getPowerSurvival(alpha = 0.025, thetaH0 = 1.3, directionUpper = FALSE, hazardRatio = 1,
    #   median2 = 12, accrualTime = c(0, 24), maxNumberOfSubjects = 600, maxNumberOfEvents = 420)
    outcome = run(Scenario(trial(), (300, 300), (LOG_RANK,), (420,)), 4000)
    assert outcome.successes[0] / 4000 == chance(0.766837, 4000)
    # rpact's date is that of 420 expected events, which is within one event's wait of the mean date.
    assert outcome.duration.value == pytest.approx(34.2083, abs=0.1)
    assert (outcome.events, outcome.subjects) == (Mean(420, 0), Mean(600, 0))
    assert (outcome.efficacy_stops, outcome.futility_stops) == (outcome.successes, (0,))


def test_three_looks_with_futility_agree_with_rpact():
    # getPowerSurvival(getDesignGroupSequential(kMax = 3, alpha = 0.025, typeOfDesign = "asOF",
    #   futilityBounds = c(0, 0.5)), hazardRatio = 0.8, directionUpper = FALSE, median2 = 12,
    #   accrualTime = c(0, 24), maxNumberOfSubjects = 600, maxNumberOfEvents = 360)
    design = trial(treatment=proportional_hazards(CONTROL, 0.8))
    bounds = (3.710303, 2.511427, 1.993047), (0, 0.5, -math.inf)
    outcome = run(Scenario(design, (300, 300), (method(ratio=1),), (120, 240, 360), *bounds), 4000)
    rates = np.array([*outcome.efficacy_stops, *outcome.futility_stops]) / 4000
    assert rates.tolist() == [chance(p, 4000) for p in (0.006421, 0.210288, 0.32071, 0.110815, 0.056079, 0)]
    assert outcome.successes == (sum(outcome.efficacy_stops),)
    assert near(outcome.events) == 299.899
    assert near(outcome.duration) == 27.0345
    assert near(outcome.subjects) == 568.619


@pytest.mark.parametrize(
    "design",
    [
        trial(end=15.0),
        trial(LogNormal(2, 1), accrual=0.0, end=math.inf, dropout=(0, 0.1), evaluable=0.8),
        trial(Cured(CONTROL, 0.3), end=math.inf),
        trial(treatment=changing_ratio(CONTROL, (1, 0.4), (5,)), switching=(0.1, 0.02), longest=14.0),
        Trial(STRATA, FollowUp(ExponentialEntry(24, 3), 26, (0.03, 0.01), 20), 0.5),
        Trial(STRATA, FollowUp(Rates((1, 0, 5), (6, 12)).over(24), 26, evaluable=0.9), 0.5),
    ],
)
def test_mean_events_agree_with_the_integral(design):
    outcome = run(Scenario(design, (40, 40), (LOG_RANK,)), 4000)
    assert near(outcome.events) == 80 * design.event_chance
    assert near(outcome.subjects) == 80 * design.follow_up.entry.share_by(design.follow_up.end)
    assert outcome.duration == (Mean(design.follow_up.end, 0) if design.follow_up.end < math.inf else None)


def test_the_date_of_an_event_is_an_order_statistic():
    # The gaps between exponential order statistics are independent, with the means 1 / (n - i).
    gaps = 1 / np.arange(20, 5, -1)
    outcome = run(Scenario(trial(Exponential(1), accrual=0.0), (10, 10), (LOG_RANK,), (15,)), 30_000)
    assert near(outcome.duration) == gaps.sum()
    assert outcome.duration.standard_error == pytest.approx(math.sqrt((gaps**2).sum() / 30_000), rel=0.02)


def test_strata_have_fixed_counts_and_a_stratified_analysis():
    design = Trial(STRATA.with_effect(lambda curve: proportional_hazards(curve, 1.6)), trial().follow_up, 0.5)
    assert allocate(design, (10, 7)).sizes.tolist() == [3, 2, 7, 5]
    # Pooling these strata would pull the estimate towards no effect, and inflate the size.
    outcome = run(Scenario(design, (200, 200), (method(ratio=1.6),)), 3000)
    assert outcome.successes[0] / 3000 == chance(0.025, 3000)


def test_a_one_arm_trial_has_the_exact_size_of_its_test():
    # Without censoring, the expected events of 30 subjects on the margin have a gamma distribution.
    test = method(known_control=CONTROL)
    design = trial(treatment=proportional_hazards(CONTROL, 1.3), end=math.inf, share=1.0)
    z = test.hypothesis.z
    size = gammaincc(30, (z / 2 + math.sqrt(z * z / 4 + 30)) ** 2)
    assert run(Scenario(design, (0, 30), (test,)), 20_000).successes[0] / 20_000 == chance(size, 20_000)


def test_follow_up_that_ends_at_the_horizon_still_defines_the_curve():
    design = trial(longest=7.3)
    assert run(Scenario(design, (50, 50), (method("rmst", horizon=7.3),)), 200).failures == (0,)


def test_trials_without_events_and_failed_fits_are_counted():
    design = trial(Exponential(0.1), accrual=0.0, end=1.0)
    outcome = run(Scenario(design, (5, 5), (method("exponential-f", 1e9), LOG_RANK)), 4000)
    assert outcome.without_events / 4000 == chance(math.exp(-1), 4000)
    assert outcome.failures[0] / 4000 == chance(1 - (1 - math.exp(-0.5)) ** 2, 4000)
    assert outcome.successes[0] + outcome.failures[0] == 4000
    assert outcome.failures[1] == outcome.without_events


def test_a_trial_short_of_events_ends_with_its_last_follow_up():
    design = trial(Exponential(math.log(2)), accrual=0.0, longest=1.0)
    outcome = run(Scenario(design, (10, 10), (LOG_RANK,), (11,)), 4000)
    assert outcome.short_of_events / 4000 == chance(bdtr(10, 20, 0.5), 4000)
    never = run(Scenario(design, (10, 10), (LOG_RANK,), (21,)), 50)
    assert (never.short_of_events, never.duration) == (50, Mean(1, 0))
    assert run(Scenario(trial(Cured(CONTROL, 0.5)), (10, 10), (LOG_RANK,), (11,)), 50).duration is None


def test_a_look_that_is_never_reached_does_not_take_place():
    outcome = run(Scenario(trial(), (10, 10), (LOG_RANK,), (25, 30), (-99, -99)), 50)
    assert (outcome.efficacy_stops, outcome.short_of_events) == ((0, 50), 50)


def test_a_failed_fit_at_an_interim_look_goes_on():
    # After one event the Cox estimate is infinite.
    outcome = run(Scenario(trial(), (30, 30), (method("cox"),), (1, 50), (-99, -99), (99, -math.inf)), 50)
    assert (outcome.efficacy_stops, outcome.futility_stops, outcome.failures) == ((0, 50), (0, 0), (0,))


def test_other_methods_are_judged_where_the_first_stops():
    methods = method(ratio=100), method(ratio=0.01), method("exponential-score", 100)
    outcome = run(Scenario(trial(), (100, 100), methods, (60, 120), (3, -99)), 50)
    assert (outcome.successes, outcome.efficacy_stops, outcome.events) == ((50, 0, 50), (50, 0), Mean(60, 0))


def test_futility_alone_leaves_success_to_the_final_p_value():
    scenario = Scenario(trial(), (100, 100), (LOG_RANK,), (60, 120))
    assert run(replace(scenario, futility=(-99, -math.inf)), 300) == run(scenario, 300)
    stopped = run(replace(scenario, futility=(99, -math.inf)), 300)
    assert (stopped.successes, stopped.futility_stops) == ((0,), (300, 0))


@dataclass(frozen=True)
class Uncertain(FixedMargin):
    def redrawn(self, random, trials):
        return FixedMargin(random.normal(self.loss, 0.2, trials))


def test_each_trial_keeps_one_draw_of_its_history_for_every_look_and_method():
    test = replace(LOG_RANK, hypothesis=replace(LOG_RANK.hypothesis, margin=Uncertain(0.0)))
    z = test.hypothesis.z
    scenario = Scenario(trial(), (150, 150), (test, test), (200, 200), (z, z), redraw_history=True)
    outcome = run(scenario, 3000)
    # The z value has the variance 1 + 0.2² × 200 / 4, and a second look at the same data adds nothing.
    assert outcome.efficacy_stops[0] / 3000 == chance(ndtr(-z / math.sqrt(3)), 3000)
    assert outcome.successes == (outcome.efficacy_stops[0],) * 2
    assert run(replace(scenario, redraw_history=False), 3000).successes[0] / 3000 == chance(0.025, 3000)


@pytest.mark.parametrize(
    "change", [{"methods": ()}, {"subjects": (0, 0)}, {"events": (9, 5)}, {"efficacy": (3.0, 2.0)}]
)
def test_an_incoherent_scenario_is_a_programming_error(change):
    with pytest.raises(ValueError):
        replace(Scenario(trial(), (10, 10), (LOG_RANK,)), **change)
