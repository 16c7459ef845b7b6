import math

import pytest
from scipy.stats import norm

from reportgen import InputError
from tests.designs import EVENTS_ALONE, design, results, sized

Z = norm.ppf(0.975) + norm.ppf(0.9)
SECOND = {
    "name": "Progression-free survival",
    "objective": "non-inferiority",
    "control": {"distribution": "exponential", "median": 7},
    "margin": {"hazard_ratio": 1.25},
}
HISTORY = {"compares": "placebo/control", "log_hazard_ratio": 0.5, "standard_error": 0.1}
INTERIM = {"interim": {"information": [0.5], "efficacy": "pocock"}}


def event_chance(median, accrual=24, follow_up=12):
    """The closed form for exponential times, uniform entry and no loss."""
    rate = math.log(2) / median
    return 1 - (math.exp(-rate * follow_up) - math.exp(-rate * (accrual + follow_up))) / (rate * accrual)


def schoenfeld_power(events, margin, alpha=0.025):
    return norm.cdf(math.log(margin) * math.sqrt(events) / 2 - norm.isf(alpha))


def test_events_alone_have_no_subjects_or_timeline():
    result = results(EVENTS_ALONE)
    assert (result.subjects, result.timeline) == (None, None)
    assert result.endpoints[0].events.unrounded == pytest.approx(4 * Z**2 / math.log(1.3) ** 2)
    assert result.endpoints[0].power == pytest.approx(schoenfeld_power(611, 1.3))


def test_jungs_closed_form_with_unequal_arms():
    share, margin = 2 / 3, 1.3
    numerator = norm.ppf(0.975) * math.sqrt(margin) + norm.ppf(0.9) * (1 - share + share * margin)
    solved = design(EVENTS_ALONE, {"formula": "jung", "arms.allocation": {"control": 1, "treatment": 2}})
    assert solved.unrounded_events == pytest.approx(numerator**2 / (share * (1 - share) * (margin - 1) ** 2))


def test_events_give_the_subjects_expected_to_yield_them():
    result = results({"design.power": None, "design.events": 500})
    assert result.subjects.unrounded == pytest.approx(500 / event_chance(12))
    assert result.endpoints[0].power == pytest.approx(schoenfeld_power(500, 1.3))


def test_subjects_and_events_give_the_follow_up():
    result = results(sized(700), {"design.events": 500, "accrual.follow_up": None})
    assert 700 * event_chance(12, follow_up=result.timeline.follow_up) == pytest.approx(500)


def test_subjects_with_open_rates_give_the_duration():
    accrual = {"periods": [{"duration": 6, "rate": 15}, {"rate": 40}], "follow_up": 12}
    assert results(sized(890), {"accrual": accrual}).timeline.accrual == pytest.approx(6 + 800 / 40)


@pytest.mark.parametrize("margin", [1.27, 1.3, 1.36, 1.5])
@pytest.mark.parametrize(
    ("rule", "arms_of"),
    [
        ("allocation", lambda blocks: (2 * blocks, 3 * blocks)),
        ("total", lambda total: (2 * total // 5, total - 2 * total // 5)),
        ("control-first", lambda control: (control, math.ceil(1.5 * control))),
    ],
)
def test_each_rounding_rule_gives_its_first_candidate_with_the_power(rule, arms_of, margin):
    def enough(arms):
        return schoenfeld_power(4 * math.prod(arms) / sum(arms) * event_chance(12), margin) >= 0.9

    changes = {
        "arms.allocation": {"control": 1, "treatment": 1.5},
        "design.rounding": rule,
        "margin.hazard_ratio": margin,
    }
    assert design(changes).arms == next(filter(enough, map(arms_of, range(5, 2000))))


def test_a_control_arm_alone_gives_the_other_rounded_up():
    assert design(sized({"control": 101}), {"arms.allocation": {"control": 2, "treatment": 3}}).arms == (101, 152)


@pytest.mark.parametrize(
    ("changes", "trigger"),
    [
        ({}, "events"),
        (sized(800), "time"),
        ({"accrual.follow_up": math.inf}, "time"),
        ({"accrual.max_follow_up": 12}, "time"),
        ({"accrual.max_follow_up": 20}, "events"),
        ({"test": "hazard-difference"}, "time"),
        ({"design.analysis_at": "time"}, "time"),
        ({"design.analysis_at": "time", "design.power": None, "design.events": 400}, "time"),
        ({**sized(800), **INTERIM}, "events"),
    ],
)
def test_what_triggers_the_analysis(changes, trigger):
    assert results(changes).analysis_at == trigger


def test_co_primary_powers_multiply_to_the_target():
    result = results({"endpoints.1": {**SECOND, "role": "co-primary"}})
    subjects = result.subjects.unrounded
    powers = [schoenfeld_power(subjects * event_chance(median), margin) for median, margin in ((12, 1.3), (7, 1.25))]
    assert math.prod(powers) == pytest.approx(0.9)
    assert [endpoint.role for endpoint in result.endpoints] == ["co-primary", "co-primary"]


def test_split_alpha_sizes_the_trial_for_the_harder_endpoint():
    result = results({"alpha_share": 0.8, "endpoints.1": {**SECOND, "alpha_share": 0.2}})
    assert [endpoint.one_sided_alpha for endpoint in result.endpoints] == pytest.approx([0.02, 0.005])
    assert schoenfeld_power(result.subjects.unrounded * event_chance(7), 1.25, 0.005) == pytest.approx(0.9)


def test_a_secondary_endpoint_has_its_power_at_the_trials_size():
    result = results({"endpoints.1": {**SECOND, "role": "secondary"}})
    assert result.subjects.total == 838
    assert result.endpoints[1].power == pytest.approx(schoenfeld_power(838 * event_chance(7), 1.25))


def test_superiority_after_non_inferiority():
    endpoint = results({"effect.hazard_ratio": 0.85, "then_superiority": True}).endpoints[0]
    assert endpoint.superiority_power == pytest.approx(schoenfeld_power(endpoint.events.required, 1 / 0.85))


def test_by_schoenfelds_formula_one_arm_needs_a_quarter_of_the_events():
    result = results({"arms.historical_control": True, "formula": "schoenfeld"})
    assert result.subjects.control == 0
    assert result.endpoints[0].events.unrounded == pytest.approx(Z**2 / math.log(1.3) ** 2)


def test_unevaluable_subjects_divide_the_size():
    assert design({"dropout.unevaluable": 0.2}).unrounded_subjects == pytest.approx(design().unrounded_subjects / 0.8)


def test_share_censored_gives_hsuehs_hazard():
    # Section 5: 20% are censored when the mean time to loss is four times the mean survival.
    assert results({"dropout.share_censored": 0.2}).conduct.dropout.control == pytest.approx(math.log(2) / 12 / 4)


@pytest.mark.parametrize(
    "curve",
    [
        {"distribution": "exponential"},
        {"distribution": "weibull", "shape": 0.7},
        {"distribution": "log-logistic", "shape": 2},
        {"distribution": "log-normal", "sigma": 1.3},
    ],
)
def test_a_median_or_a_survival_describes_the_cured_too(curve):
    for anchor, survival in (({"median": 10}, 0.5), ({"survival": 0.8, "at": 10}, 0.8)):
        population = design({"control": {**curve, **anchor, "cure": 0.3}}).plan.lead.population
        assert population.survival(0, [10, math.inf]) == pytest.approx([survival, 0.3])


def test_equal_strata_change_nothing_and_unequal_ones_average_their_events():
    def strata(*medians):
        curves = [{"distribution": "exponential", "median": median} for median in medians]
        items = [{"name": f"S{i}", "share": share, "control": curves[i]} for i, share in enumerate((0.25, 0.75))]
        return {"control": None, "strata": items}

    assert design(strata(12, 12)).unrounded_subjects == pytest.approx(design().unrounded_subjects)
    chance = 0.25 * event_chance(5) + 0.75 * event_chance(30)
    assert design(strata(5, 30)).unrounded_subjects == pytest.approx(design().unrounded_events / chance)


def test_assurance_matches_the_normal_closed_form():
    prior = {"log_hazard_ratio": -0.03, "standard_deviation": 0.2}
    error = 2 / math.sqrt(611)
    expected = norm.cdf((math.log(1.3) + 0.03 - norm.ppf(0.975) * error) / math.hypot(error, 0.2))
    assert results(EVENTS_ALONE, {"prior": prior}).endpoints[0].assurance.assurance == pytest.approx(expected, abs=1e-6)


def test_asymmetric_equivalence_limits():
    equivalence = {"objective": "equivalence", "margin": {"hazard_ratio": 1.4, "lower": 0.8}, "design.events": 900}
    endpoint = results(EVENTS_ALONE, {"design.power": None}, equivalence).endpoints[0]
    assert (endpoint.margin.hazard_ratio, endpoint.margin.opposite.hazard_ratio) == (1.4, 0.8)
    assert endpoint.power == pytest.approx(schoenfeld_power(900, 1.4) + schoenfeld_power(900, 1.25) - 1)


@pytest.mark.parametrize(
    "margin", [{"hazard_ratio": 1.25}, {"hazard_ratio": 0.8}, {"hazard": 0.08}, {"hazard_difference": 0.02}]
)
def test_a_beneficial_events_margin_is_given_as_the_limit_itself(margin):
    control = {"distribution": "exponential", "hazard": 0.1}
    result = results({"event_is": "beneficial", "control": control, "margin": margin}).endpoints[0].margin
    assert (result.hazard_ratio, result.hazard_difference, result.hazard) == pytest.approx((0.8, -0.02, 0.08))


def test_a_clinical_limit_caps_a_derived_margin():
    def margin(**keys):
        return results({"margin": {"retention": 0.5, "method": "95-95", "historical": HISTORY, **keys}}).endpoints[0]

    derived = math.exp((0.5 - norm.ppf(0.975) * 0.1) / 2)
    assert margin(hazard_ratio=1.5).margin.hazard_ratio == pytest.approx(derived)
    assert (margin(hazard_ratio=1.1).margin.hazard_ratio, margin(hazard_ratio=1.1).retention.capped) == (1.1, True)


def test_a_fixed_margin_is_reported_as_the_share_that_it_retains():
    retention = results({"margin.historical": HISTORY}).endpoints[0].retention
    assert retention.share == pytest.approx(1 - math.log(1.3) / (0.5 - norm.ppf(0.975) * 0.1))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"test": "wellek"}, ["wellek", "non-inferiority"]),
        ({"formula": "freedman"}, ["freedman", "superiority"]),
        ({"formula": "holmgren"}, ["holmgren", "retention"]),
        ({"test": "rmst"}, ["horizon"]),
        ({"test": "rmst", "horizon": 40}, ["horizon", "followed"]),
        ({"test": "rmst", "horizon": 12, **INTERIM}, ["rmst", "interim"]),
        ({"test": "milestone", "horizon": 12, "covariates": ["age"]}, ["milestone", "covariates"]),
        ({"test": "exponential-f", "formula": "jung"}, ["jung", "exponential-f"]),
        ({"test": "proportional-odds", **EVENTS_ALONE}, ["proportional-odds", "no control curve"]),
        ({"test": "hazard-difference", "control.cure": 0.2}, ["constant hazards"]),
        ({"margin": {"odds_ratio": 1.5}}, ["proportional-odds"]),
        ({"margin": {"survival_difference": 0.6, "at": 12}}, ["cannot be reached"]),
        ({"margin": {"hazard": 0.01}}, ["no loss"]),
        ({"effect": {"hazard_difference": -1}}, ["leaves the treatment none"]),
        ({"objective": "superiority", "margin": None}, ["does not favour"]),
        ({"design.subjects": 9000, "accrual.follow_up": None}, ["before enrolment ends"]),
        ({**sized(500), "design.events": 499, "dropout.hazard": 0.01}, ["only", "499"]),
        (
            {"margin": {"retention": 0.5, "method": "synthesis", "historical": HISTORY}, **INTERIM},
            ["historical estimate"],
        ),
        ({"margin.historical": {**HISTORY, "standard_error": 0.3}}, ["no reliable effect", "0.2551"]),
        ({"margin.historical": {**HISTORY, "compares": "control/placebo"}}, ["no reliable effect", "compares"]),
        (
            # In an unlimited trial the cutoff is exp(0.25 - 1.96 × 0.05).
            {"margin": {"retention": 0.5, "method": "synthesis", "historical": HISTORY}, "effect.hazard_ratio": 1.2},
            ["No number of events", "below 1.1642"],
        ),
        ({"simulation": {}, "control.median": 1e5}, ["200,000"]),
        ({"waivers": [{"code": "alpha-hi", "reason": "x"}]}, ["alpha-high"]),
    ],
)
def test_what_has_no_sound_answer_is_refused_by_name(changes, words):
    with pytest.raises(InputError) as error:
        results(changes)
    assert all(word in str(error.value) for word in words), error.value
    assert all(fault.file and fault.key and fault.remedy for fault in error.value.faults)


@pytest.mark.parametrize("rule", ["total", "control-first"])
@pytest.mark.parametrize("margin", [1.21, 1.24, 1.33, 1.47])
def test_the_required_events_never_exceed_the_subjects(rule, margin):
    changes = {"design.rounding": rule, "accrual": {"follow_up": math.inf}, "margin.hazard_ratio": margin}
    solved = design(changes, {"arms.allocation": {"control": 2, "treatment": 1}})
    assert solved.events <= sum(solved.arms)


def test_a_very_unequal_allocation_finds_the_smallest_total():
    changes = {
        "arms.allocation": {"control": 10, "treatment": 1},
        "design.rounding": "total",
        "margin.hazard_ratio": 1.2,
    }
    assert design(changes).arms == (4760, 477)
    assert schoenfeld_power(4 * 4760 * 477 / 5237 * event_chance(12), 1.2) > 0.9
    assert schoenfeld_power(4 * 4760 * 476 / 5236 * event_chance(12), 1.2) < 0.9


@pytest.mark.slow
def test_a_waning_effect_meets_a_target_just_below_its_peak():
    waning = {
        "objective": "superiority",
        "margin": None,
        "effect": {"hazard_ratios": [0.6, 1.3], "breaks": [12]},
        "accrual": {"duration": 6},
        "design.subjects": 500,
    }
    result = results(waning, {"design.power": 0.92})
    assert 6 < result.timeline.follow_up < 7
    assert result.endpoints[0].power == pytest.approx(0.92)
    with pytest.raises(InputError, match=r"the most that they can give is 92\.\d%"):
        design(waning, {"design.power": 0.95})


def test_a_side_calculation_with_no_answer_does_not_refuse_the_design():
    cured = {
        "test": "exponential-score",
        "control": {"distribution": "weibull", "shape": 2, "median": 14, "cure": 0.3},
        "objective": "superiority",
        "margin": None,
        "event_is": "beneficial",
        "effect.hazard_ratio": 1.6,
    }
    assert results(cured).endpoints[0].power_with_no_difference is None
    vague = {"log_hazard_ratio": 0, "standard_deviation": 0.7}
    milestone = {"test": "milestone", "horizon": 24, "margin": {"survival_difference": 0.1}, "prior": vague}
    assert 0.5 < results(milestone).endpoints[0].assurance.assurance < 0.7


@pytest.mark.parametrize("margin", [1.24, 1.27, 1.3, 1.33, 1.36, 1.4])
@pytest.mark.parametrize(
    "changes",
    [
        {"formula": "jung", "arms.allocation": {"control": 1, "treatment": 2}, "design.rounding": "total"},
        {"effect": {"hazard_ratios": [1.3, 0.8], "breaks": [6]}, "arms.allocation": {"control": 9, "treatment": 10}},
        {"treatment": {"distribution": "weibull", "shape": 1.2, "median": 13}},
    ],
)
def test_the_required_events_meet_the_target_in_the_rounded_design(changes, margin):
    solved = design(changes, {"margin.hazard_ratio": margin})
    assert solved.rejection_rate(solved.plan.lead) >= 0.9
    # Only a treatment curve that worsens with time can need one event fewer.
    least = math.floor if "treatment" in changes else math.ceil
    assert least(solved.unrounded_events) <= solved.events <= sum(solved.arms)


def test_a_curve_can_be_read_off_from_its_start():
    def subjects(**parameters):
        return results({"control": {"distribution": "piecewise", **parameters}}).subjects.unrounded

    # Survival that halves between 2 and 14 months is a hazard of log(2) / 12.
    by_hazards = subjects(hazards=[0, math.log(2) / 12], breaks=[2])
    assert subjects(times=[0, 2, 14], survival=[1, 1, 0.5]) == pytest.approx(by_hazards)
    for times, survival in (([0, 6], [0.9, 0.5]), ([0, 6], [1, 1])):
        with pytest.raises(InputError, match="survival"):
            subjects(times=times, survival=survival)
