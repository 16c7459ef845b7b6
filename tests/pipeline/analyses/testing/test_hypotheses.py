"""Endpoints with analyses of their own, and the graph over them."""

import math

import pytest
from scipy import stats

import reportgen
from tests import designs, sweep

LEAD = "Overall survival"
SECOND = {
    "name": "B",
    "role": "secondary",
    "objective": "superiority",
    "control": {"distribution": "exponential", "median": 20},
    "effect": {"hazard_ratio": 0.75},
}
TWO = {"endpoints.1": SECOND, "sensitivity": [{"vary": {"design.one_sided_alpha": [0.025]}}]}
HALVES = [
    {"name": "H1", "endpoint": LEAD, "alpha_share": 0.5, "passes_to": {"H2": 1}},
    {"name": "H2", "endpoint": "B", "alpha_share": 0.5, "passes_to": {"H1": 1}},
]
INTERIM = {"information": [0.6], "efficacy": "obrien-fleming"}
WITH_LEAD = {"at_analyses_of": LEAD, "efficacy": "pocock"}


def results(*changes):
    return designs.results(TWO, *changes)


def chances(found):
    return [each.chance_rejected for each in found.hypotheses]


def test_roles_and_a_listed_sequence_are_one_strategy():
    by_roles = results({"then_superiority": True, "effect.hazard_ratio": 0.85})
    order = [{"endpoint": LEAD}, {"endpoint": LEAD, "objective": "superiority"}, {"endpoint": "B"}]
    listed = results(
        {"effect.hazard_ratio": 0.85, "hypotheses": [{"name": f"H{n}", **h} for n, h in enumerate(order, 1)]}
    )
    assert [each.tested_with for each in by_roles.hypotheses] == [None, "H1", None]
    assert chances(listed) == pytest.approx(chances(by_roles), abs=1e-12)
    assert [each.power for each in listed.hypotheses] == pytest.approx([each.power for each in by_roles.hypotheses])
    first, second = by_roles.endpoints
    expected = [first.stated_power, first.superiority_power, first.superiority_power * second.stated_power]
    assert chances(by_roles) == pytest.approx(expected, abs=0.001)


def test_superiority_that_is_tested_with_non_inferiority_has_only_that_analysis():
    found = results({"then_superiority": True, "effect.hazard_ratio": 0.85, "interim": INTERIM})
    (first, last), (shown, superior, _) = found.endpoints[0].looks, found.hypotheses
    # Derived: superiority at the interim analysis; or no non-inferiority there, and superiority at the last.
    early, late = (-math.log(0.85) / look.standard_error - look.efficacy_z for look in (first, last))
    normal = stats.multivariate_normal([0, 0], [[1, -(0.6**0.5)], [-(0.6**0.5), 1]], seed=1)
    expected = stats.norm.cdf(early) + normal.cdf([first.efficacy_z - first.statistic_means[0], late])
    assert superior.power == found.endpoints[0].superiority_power == pytest.approx(expected, abs=3e-5)
    assert shown.levels[0].cumulative_power == pytest.approx([first.efficacy_chance, shown.power])


def test_the_chance_of_rejection_allows_for_the_latest_date():
    found = results({"design.latest": 31, "endpoints.1.events": 520, "interim": INTERIM})
    first, second = found.endpoints
    assert first.power_by_latest < first.stated_power - 0.03 and second.power_by_latest < second.stated_power - 0.05
    expected = [first.power_by_latest, first.power_by_latest * second.power_by_latest]
    assert chances(found) == pytest.approx(expected, abs=0.001)
    steps = found.hypotheses[1].steps
    assert (steps.alone, steps.gained) == (pytest.approx(second.power_by_latest), 0)


def test_an_endpoint_that_is_analysed_with_the_lead_is_cut_short_with_it():
    """The events are all but sure not to come, so this is the trial that ends on that date."""
    size = {"design.power": None, "design.subjects": 870, "interim": None}
    cut = results(size, {"design.events": 610, "design.latest": 27, "accrual.follow_up": None})
    dated = results(size, {"accrual.follow_up": 3, "design.analysis_at": "time"})
    assert chances(cut) == pytest.approx(chances(dated), abs=0.002)


def test_a_secondary_endpoint_waits_for_both_primary_ones_that_split_alpha():
    third = SECOND | {"name": "C"}
    found = results(
        {"alpha_share": 0.6, "endpoints.1.role": "primary", "endpoints.1.alpha_share": 0.4, "endpoints.2": third}
    )
    a, b, c = (endpoint.stated_power for endpoint in found.endpoints)
    assert chances(found) == pytest.approx([a, b, a * b * c], abs=0.001)
    assert [[level.alpha for level in each.levels] for each in found.hypotheses] == [[0.015], [0.025 * 0.4], [0.025]]


def test_co_primary_power_allows_for_the_correlation():
    found = results({"role": "co-primary", "endpoints.1.role": "co-primary", "design.correlation": 0.6})
    normal = stats.multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]], seed=1)
    both = normal.cdf(stats.norm.ppf([endpoint.stated_power for endpoint in found.endpoints]))
    assert [found.power, *chances(found)] == pytest.approx([both] * 3, abs=3e-5)
    assert both == pytest.approx(0.9, abs=0.002)


def test_a_boundary_with_no_spending_function_scales_its_alpha():
    found = results({"hypotheses": HALVES, "interim": INTERIM | {"efficacy": "haybittle-peto"}})
    initial, full = found.hypotheses[0].levels
    assert initial.efficacy_z[0] == 3
    assert full.efficacy_p[0] == pytest.approx(2 * stats.norm.sf(3))


def test_the_calendar_merges_the_analyses_that_one_trigger_brings():
    found = results({"interim": INTERIM, "endpoints.1.events": 560, "endpoints.1.interim": WITH_LEAD})
    tested = [[(each.endpoint, each.is_final) for each in analysis.tested] for analysis in found.analyses]
    assert tested == [[(LEAD, False), ("B", False)], [(LEAD, True), ("B", False)], [("B", True)]]
    assert [(each.triggered_by, each.events) for each in found.analyses][1:] == [(LEAD, 616), ("B", 560)]
    assert [look.time for look in found.endpoints[1].looks] == pytest.approx([each.time for each in found.analyses])


@pytest.mark.parametrize("interim", [WITH_LEAD | {"futility": "pocock"}, {"events": [150], "efficacy": "pocock"}])
def test_an_endpoints_own_power_allows_for_its_own_analyses(interim):
    own = {"endpoints.1.power": 0.8, "endpoints.1.interim": interim, "interim": INTERIM}
    found = results(own, {"simulation.replicates": 3000})
    second = found.endpoints[1]
    assert found.subjects == results({"interim": INTERIM}).subjects
    assert 0.8 <= second.power < 0.803
    assert second.simulation.power_agrees and second.simulation.type_one_error_agrees


def test_an_endpoints_own_events_can_be_found_by_simulation():
    own = {"endpoints.1.power": 0.8, "endpoints.1.effect.hazard_ratio": 0.5, "endpoints.1.formula": "simulation"}
    change = {
        "arms.allocation": {"control": 3, "treatment": 1},
        "margin.hazard_ratio": 1.8,
        "simulation.replicates": 3000,
    }
    second = results(change, own).endpoints[1]
    assert second.simulated_size.power >= 0.8
    # Schoenfeld's formula asks for 88 events, and flatters this allocation.
    assert second.events.required > 95


def test_a_grid_at_the_designs_size_holds_an_endpoints_own_events():
    vary = {"effect.hazard_ratio": [0.75, 0.8]}
    grids = [{"endpoint": "B", "vary": vary, "solve": "power"}, {"endpoint": "B", "vary": {"endpoints.1.power": [0.7]}}]
    found = results({"endpoints.1.power": 0.8, "sensitivity": grids})
    held, solved = found.sensitivity
    assert [cell.events.required for cell in held.cells] == [380, 380]
    # Schoenfeld: 4 (1.959964 + 0.524401)² / log²(0.75) = 298.3.
    assert (solved.shows, solved.paths, solved.cells[0].events.required) == ("events", ("endpoints.1.power",), 299)


def test_alpha_that_is_passed_on_rejects_at_an_interim_analysis():
    def decided(z):
        found = results(
            {"design.power": None, "design.events": 600, "hypotheses": HALVES},
            {"interim": INTERIM | {"events_reached": [360]}},
            {"observed": {"log_hazard_ratio": 0.2623643 - 0.28, "standard_error": 0.1}},
            {"endpoints.1.observed": {"log_hazard_ratio": -z / 10, "standard_error": 0.1}},
        )
        return [each.rejected for each in found.hypotheses]

    # At 60% of the information the boundary is 3.02 at a level of 0.0125, and 2.67 at 0.025.
    assert (decided(2.1), decided(2.3)) == ([False, False], [True, True])


def test_a_hypothesis_with_no_results_is_undecided():
    found = results({"observed": {"log_hazard_ratio": 0, "standard_error": 0.08}})
    assert [each.rejected for each in found.hypotheses] == [True, None]


def test_superiority_is_not_rejected_ahead_of_a_per_protocol_set_that_fails():
    sets = [{"log_hazard_ratio": -0.3, "standard_error": 0.1}, {"log_hazard_ratio": 0.1, "standard_error": 0.1}]
    both = {"per_protocol": {"excluded": 0.1, "required": True}, "then_superiority": True}
    found = results(both, {"observed": [sets[0], sets[1] | {"analysis_set": "per-protocol"}]}).hypotheses
    assert found[1].p_value == pytest.approx(stats.norm.sf(3))
    assert [each.adjusted_p_value for each in found[:2]] == pytest.approx([stats.norm.sf(1.623643)] * 2)


def test_the_review_names_the_test_that_makes_a_hypothesis_hopeless():
    (finding,) = (each for each in results({"then_superiority": True}).findings if each.code == "hopeless-hypothesis")
    assert finding.endpoint == "B" and f'superiority of "{LEAD}", whose power is 2.5%' in finding.reason


@pytest.mark.parametrize(
    ("change", "key", "words"),
    [
        ({"endpoints.0.events": 300}, "events", "belongs in `design`"),
        ({"endpoints.1.events": 900}, "events", "However long"),
        ({"endpoints.1.power": 0.9999}, "power", "No number of events"),
        ({"endpoints.1.interim": WITH_LEAD}, "at_analyses_of", "comes before the final analysis"),
        ({"endpoints.1.interim": WITH_LEAD | {"at_analyses_of": "B"}}, "at_analyses_of", "same endpoint"),
        (
            {"endpoints.1.interim": WITH_LEAD | {"futility": {"z": [0, 0]}}, "interim": INTERIM},
            "z",
            "one value for each",
        ),
        ({"hypotheses": HALVES, "hypotheses.0.passes_to": {"H3": 1}}, "H3", "No hypothesis is named"),
        ({"hypotheses": HALVES, "hypotheses.0.passes_to": {"H1": 1}}, "H1", "to itself"),
        ({"hypotheses": HALVES, "hypotheses.0.passes_to": "H2"}, "passes_to", "must be a table"),
        ({"hypotheses": [HALVES[0] | {"passes_to": None}, {"name": "H2", "endpoint": "B"}]}, 1, "never be passed"),
        ({"hypotheses": HALVES, "then_superiority": True}, "then_superiority", "add a hypothesis"),
        ({"hypotheses": HALVES, "hypotheses.1.objective": "equivalence"}, "objective", "cannot also be tested"),
        ({"hypotheses": HALVES, "hypotheses.0.objective": "superiority"}, "objective", "No hypothesis is that of"),
    ],
)
def test_what_cannot_be_is_refused(change, key, words):
    with pytest.raises(reportgen.InputError, match=words) as caught:
        results(change)
    assert caught.value.faults[0].key[-1] == key


@pytest.mark.slow
def test_random_strategies_keep_their_promises():
    for seed, change in sweep.sweep(15, make=sweep.random_strategy):
        found = designs.results({"sensitivity": TWO["sensitivity"]}, change)
        for each in found.hypotheses:
            powers = [level.power for level in each.levels]
            assert powers == sorted(powers), seed
            if "latest" not in found.inputs["design"] and each.alpha:
                assert each.steps.alone == powers[0], seed
            assert (each.steps.alone if each.alpha else 0) - 0.002 <= each.chance_rejected <= powers[-1] + 0.002, seed
        for endpoint in found.endpoints:
            assert not endpoint.looks or endpoint.looks[-1].alpha_spent == endpoint.one_sided_alpha, seed


def test_the_calendar_and_the_boundary_tables_agree_on_analyses_that_have_been_held():
    own = {"endpoints.1.events": 550, "endpoints.1.interim": WITH_LEAD}
    planned = results(own, {"interim": INTERIM})
    found = results(own, {"interim": INTERIM | {"events_reached": [420]}})
    times = [analysis.time for analysis in found.analyses]
    assert times[0] > planned.analyses[0].time + 1
    for endpoint in found.endpoints:
        assert [look.time for look in endpoint.looks] == pytest.approx(times[: len(endpoint.looks)])


def test_a_hypothesis_that_is_passed_next_to_nothing_is_refused():
    first = HALVES[0] | {"passes_to": {"H2": 1e-30}}
    with pytest.raises(reportgen.InputError, match=r"hypotheses\[2\].*too little"):
        results({"hypotheses": [first, HALVES[1] | {"alpha_share": 0}]})


def test_binding_futility_must_leave_a_boundary_at_every_level():
    """Only 2.1% of null trials pass z = 2.03, so no final boundary spends 0.025."""
    shares = [HALVES[0] | {"alpha_share": 0.02}, HALVES[1]]
    interim = INTERIM | {"futility": {"z": 2.03}}
    given = {"hypotheses": shares, "design.power": None, "design.events": 600}
    assert min(results(given, {"interim": interim}).hypotheses[0].levels[-1].efficacy_z) > 2
    shares[1] = HALVES[1] | {"alpha_share": 0.98}
    with pytest.raises(reportgen.InputError, match=r"interim\.binding.*level 0\.025"):
        results(given, {"interim": interim | {"binding": True}})
