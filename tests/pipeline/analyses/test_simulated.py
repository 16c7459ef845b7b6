"""Each test, run on simulated trials, has the power and the size that its formula claims."""

import math

import pytest

from tests.designs import results, sized

pytestmark = pytest.mark.slow

REPLICATES = 3000
WORLD = {
    "design.power": 0.8,
    "margin.hazard_ratio": 1.45,
    "effect.hazard_ratio": 1.03,
    "dropout": {"probability": 0.1, "at": 12},
    "simulation": {"replicates": REPLICATES, "seed": 7},
    "sensitivity": [{"vary": {"design.power": [0.8]}}],
}
EQUIVALENCE = {"objective": "equivalence"}
BENEFICIAL = {"event_is": "beneficial", "effect.hazard_ratio": 0.97}
SUPERIORITY = {"objective": "superiority", "margin": None, "effect.hazard_ratio": 0.7}
DELAYED = {"effect": {"hazard_ratios": [1.25, 0.8], "breaks": [5]}}
LOOKS = {"information": [0.4, 0.7], "efficacy": "pocock", "futility": "obrien-fleming"}
HISTORY = {"compares": "placebo/control", "log_hazard_ratio": 0.8, "standard_error": 0.15}
STRATA = {
    "control": None,
    "strata": [
        {"name": "High", "share": 0.4, "control": {"distribution": "weibull", "shape": 0.8, "median": 5}},
        {"name": "Low", "share": 0.6, "control": {"distribution": "exponential", "median": 30}},
    ],
}
DESIGNS = {
    "cox": {},
    "cox-beneficial": BENEFICIAL,
    "two-one-sided": EQUIVALENCE,
    "wellek": {**EQUIVALENCE, "test": "wellek", "design.power": 0.4},
    "log-rank-jung": {"test": "log-rank", "formula": "jung", "arms.allocation": {"control": 1, "treatment": 2}},
    "log-rank-freedman": {**SUPERIORITY, "test": "log-rank", "formula": "freedman"},
    "lachin-foulkes": {"formula": "lachin-foulkes", "dropout": {"treatment": {"hazard": 0.02}, "unevaluable": 0.1}},
    "exponential-score": {"test": "exponential-score"},
    "exponential-f": {**BENEFICIAL, "test": "exponential-f"},
    "exponential-weibull": {
        "test": "exponential-score",
        "control": {"distribution": "weibull", "shape": 1.5, "median": 12},
    },
    "hazard-difference": {"test": "hazard-difference"},
    "odds-likelihood": {
        **EQUIVALENCE,
        "test": "proportional-odds",
        "margin.hazard_ratio": 1.9,
        "effect": {"odds_ratio": 1.1},
    },
    "odds-equations": {"test": "proportional-odds", "estimator": "estimating-equations", "margin.hazard_ratio": 1.9},
    "cox-under-odds": {"formula": "hsueh", "effect": {"odds_ratio": 1.15}},
    "one-arm": {"arms.historical_control": True, "margin.hazard_ratio": 1.2},
    "one-arm-odds": {"arms.historical_control": True, "test": "proportional-odds", "margin.hazard_ratio": 1.35},
    "rmst": {"test": "rmst", "horizon": 24, **DELAYED},
    "rmst-equivalence": {**EQUIVALENCE, "test": "rmst", "horizon": 18, "margin": {"rmst_difference": 2}},
    "rmst-strata": {**STRATA, "test": "rmst", "horizon": 20},
    "milestone": {**BENEFICIAL, "test": "milestone", "horizon": 15, "margin": {"survival_difference": 0.13}},
    "milestone-superiority": {**SUPERIORITY, "test": "milestone", "horizon": 12},
    "crossing": DELAYED,
    "strata": STRATA,
    "non-adherence": {"non_adherence": {"treatment": {"hazard": 0.02}, "control": {"hazard": 0.01}}},
    "sequential": {"interim": LOOKS},
    "sequential-binding": {**SUPERIORITY, "test": "log-rank", "interim": {**LOOKS, "binding": True}},
    "sequential-futility-alone": {**BENEFICIAL, "interim": {"information": [0.5], "futility": "pocock"}},
    "sequential-equivalence": {**EQUIVALENCE, "interim": LOOKS},
    "sequential-delayed": {**DELAYED, "interim": LOOKS},
    **{
        f"retention-{method}": {"margin": {"retention": 0.5, "method": method, "historical": HISTORY}}
        for method in ("95-95", "synthesis", "point-estimate", "bayesian", "delta-method")
    },
    "holmgren": {"formula": "holmgren", "margin": {"retention": 0.4, "method": "synthesis", "historical": HISTORY}},
}


def within_error(rate):
    """Four Monte Carlo standard errors."""
    return pytest.approx(rate, abs=4 * math.sqrt(rate * (1 - rate) / REPLICATES))


@pytest.mark.parametrize("changes", DESIGNS.values(), ids=DESIGNS)
def test_simulation_agrees_with_the_calculation(changes):
    endpoint = results(WORLD, changes).endpoints[0]
    run = endpoint.simulation
    assert run.calculated_power == endpoint.stated_power
    assert run.power == within_error(endpoint.stated_power)
    assert run.type_one_error == within_error(run.calculated_type_one_error)
    assert run.events == pytest.approx(
        endpoint.interim.under_effect.events if endpoint.looks else endpoint.workings.events, rel=0.02
    )
    for look, stopped in zip(endpoint.looks, run.efficacy_stops, strict=True):
        assert stopped == within_error(look.efficacy_chance)


def test_superiority_after_an_interim_success():
    endpoint = results(
        WORLD, {"interim": LOOKS, "then_superiority": True, "effect.hazard_ratio": 0.8, "margin.hazard_ratio": 1.1}
    )
    assert endpoint.endpoints[0].simulation.superiority_power == within_error(endpoint.endpoints[0].superiority_power)


def test_non_adherence_inflates_the_size_of_a_non_inferiority_test_only():
    switching = DESIGNS["non-adherence"]
    similar, better = (results(WORLD, switching, c).endpoints[0].non_adherence for c in ({}, SUPERIORITY))
    assert similar.adherent_type_one_error == pytest.approx(0.025)
    assert similar.type_one_error > 0.06
    assert better.type_one_error == pytest.approx(0.025)
    assert better.power < better.adherent_power - 0.05


def test_exponential_tests_are_sensitive_to_weibull_curves_and_the_log_rank_test_is_not():
    # The finding of Nam, Kim and Lee (2005).
    changes = {"test": "exponential-score", "simulation.robustness": True, "accrual.follow_up": 36}
    table = results(WORLD, changes).endpoints[0].simulation.robustness
    rates = {row.shape or row.model: dict(zip(table.tests, row.rates, strict=True)) for row in table.rows}
    assert rates["proportional-hazards"]["exponential-score"].rate == within_error(0.025)
    assert rates[2.0]["exponential-score"].rate > 0.1
    assert rates[2.0]["exponential-score"].inflated
    for shape in (0.5, 2.0):
        assert rates[shape]["log-rank"].rate == within_error(0.025)


def test_the_odds_test_does_not_hold_its_size_under_proportional_hazards_with_short_follow_up():
    short = {
        **EQUIVALENCE,
        "test": "proportional-odds",
        "margin": {"survival_difference": 0.15},
        "control": {"distribution": "exponential", "survival": 0.7, "at": 12},
        "accrual": {"duration": 1, "follow_up": 12},
        "simulation": {"replicates": 300, "robustness": True},
    }
    rows = results(short, sized(1600)).endpoints[0].simulation.robustness.rows
    assert [(row.model, row.rates[0].inflated) for row in rows[:2]] == [
        ("proportional-hazards", True),
        ("proportional-odds", False),
    ]


def test_trials_with_no_events_are_counted():
    run = results(sized(6), {"control.median": 150, "simulation": {"replicates": 500}}).endpoints[0].simulation
    assert run.trials == 1000
    assert 300 < run.without_events <= run.failed_fits


def test_simulated_assurance_agrees_with_the_calculation():
    endpoint = results(WORLD, {"prior": {"hazard_ratio": 1.0, "lower": 0.7, "upper": 1.43}}).endpoints[0]
    assert endpoint.assurance.assurance < endpoint.stated_power - 0.03
    assert endpoint.simulation.assurance == within_error(endpoint.assurance.assurance)
