"""Solving for the margin or the effect, and the subjects from an event probability."""

import math

import pytest
from scipy import stats

import reportgen
from tests import designs

Z = stats.norm.ppf(0.975) + stats.norm.ppf(0.9)
LOOKS = {"interim": {"information": [0.5], "efficacy": "obrien-fleming", "futility": "obrien-fleming"}}
DESIGNS = [
    {},
    {"event_is": "beneficial"},
    {"objective": "equivalence"},
    {"test": "rmst", "horizon": 18},
    {"test": "farrington-manning", "horizon": 12},
    {"test": "fine-gray", "control.median": 40, "competing": {"event": "Death", "hazard": 0.01}},
    {"per_protocol": {"excluded": 0.1, "required": True}},
    {"arms.historical_control": True},
    LOOKS,
]


def asking(what, **size):
    return {"design": {"one_sided_alpha": 0.025, "power": 0.9, "solve": what, **size}} | (
        {"margin": None} if what == "margin" else {}
    )


@pytest.mark.parametrize("what", ["margin", "effect"])
@pytest.mark.parametrize("change", DESIGNS)
def test_the_answer_written_into_the_spec_has_the_power(what, change):
    design = designs.design(change, asking(what, subjects=1500))
    (*_, name), value = design.found
    given = designs.design(change, designs.sized(1500), {what: {name: value}})
    assert given.rejection_rate(given.plan.lead) == pytest.approx(0.9, abs=1e-6)


def test_a_margin_of_superiority_is_the_widest_that_can_be_shown():
    change = designs.EVENTS_ALONE | {"objective": "superiority", "effect.hazard_ratio": 0.5}
    results = designs.results(change, asking("margin", events=200))
    assert results.endpoints[0].margin.hazard_ratio == pytest.approx(0.5 * math.exp(2 * Z / math.sqrt(200)))
    assert results.solved_for == ("margin",) and results.solution.power == 0.9


def test_a_grid_solves_each_cell_for_the_margin_or_holds_the_one_found():
    grids = [{"vary": {"design.events": [300, 500]}}, {"vary": {"effect.hazard_ratio": [1, 1.1]}, "solve": "power"}]
    solved, held = designs.results(asking("margin", events=500), {"sensitivity": grids}).sensitivity
    assert solved.shows == "margin" and [cell.chosen for cell in solved.cells] == [False, True]
    assert [cell.solution for cell in solved.cells] == pytest.approx([math.exp(2 * Z / n**0.5) for n in (300, 500)])
    lower = stats.norm.cdf(stats.norm.ppf(0.9) - math.log(1.1) * 500**0.5 / 2)
    assert [cell.power for cell in held.cells] == pytest.approx([0.9, lower])


def test_the_default_grid_for_an_effect_varies_the_size_and_the_power():
    (grid,) = designs.results(asking("effect", events=500)).sensitivity
    assert (grid.paths, grid.shows) == (("design.events", "design.power"), "effect")
    assert all(cell.solution for cell in grid.cells)


def test_simulation_can_find_the_margin():
    results = designs.results(asking("margin", events=100), {"formula": "simulation", "simulation.replicates": 2000})
    assert results.endpoints[0].simulated_size.power >= 0.9
    assert results.solution.value == pytest.approx(math.exp(2 * Z / 10), rel=0.04)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ([asking("margin")], "one of them is missing"),
        ([asking("margin", events=500), {"margin.hazard_ratio": 1.3}], "cannot be solved for"),
        ([asking("effect", events=500), {"effect.hazard_ratio": 0.9}], "cannot be solved for"),
        ([asking("margin", events=500), {"effect.hazard_ratio": 0.5}], "needs no margin"),
        (
            [asking("margin", events=50), {"objective": "superiority", "effect.hazard_ratio": 0.8}],
            "even with no margin",
        ),
        ([asking("effect", events=100), {"objective": "equivalence"}], "No effect gives"),
    ],
)
def test_refusals(changes, words):
    with pytest.raises(reportgen.InputError, match=words):
        designs.design(*changes)


BY_PROBABILITY = designs.EVENTS_ALONE | {
    "event_probability": {"control": 0.5, "treatment": 0.2},
    "arms.allocation": {"control": 1, "treatment": 2},
}


def test_subjects_are_the_events_over_the_weighted_probability():
    results = designs.results(BY_PROBABILITY)
    events = 4.5 * Z**2 / math.log(1.3) ** 2
    assert results.subjects.unrounded == pytest.approx(events / 0.3)
    assert results.subjects.total == 3 * math.ceil(events / 0.9) and results.timeline is None


def test_given_subjects_have_the_power_of_their_expected_events():
    grid = {"sensitivity": [{"vary": {"event_probability.control": [0.2, 0.5]}}]}
    results = designs.results(BY_PROBABILITY, designs.sized(1500), grid)
    # Derived. The treatment arm's probability follows the control's, with their cumulative hazards in the same ratio.
    counts = 500 * 0.2 + 1000 * (1 - 0.8 ** (math.log(0.8) / math.log(0.5))), 450
    powers = [stats.norm.cdf(math.log(1.3) * math.sqrt(events / 4.5) - stats.norm.ppf(0.975)) for events in counts]
    assert [cell.power for cell in results.sensitivity[0].cells] == pytest.approx(powers)
    assert results.endpoints[0].events.expected == pytest.approx(450)


def test_the_edge_of_what_is_allowed_is_not_given_as_the_answer():
    """By Schoenfeld's formula 2,000 events need a margin of 1.156, which is inside the limit on the estimate."""
    with pytest.raises(reportgen.InputError, match=r"estimate_limit.*more than the target power"):
        designs.results(asking("margin", events=2000), {"margin": {"estimate_limit": 1.3}})


SECOND = {
    "name": "Second",
    "objective": "non-inferiority",
    "control": {"distribution": "exponential", "median": 7},
    "margin": {"hazard_ratio": 1.25},
}


@pytest.mark.parametrize("role", [{"role": "co-primary"}, {"alpha_share": 0.5}])
def test_with_several_primary_endpoints_the_first_one_is_solved_for(role):
    """By Schoenfeld's formula, at the power or the level that the second endpoint leaves."""
    first, second = designs.results(role, {"endpoints.1": SECOND | role}, asking("margin", subjects=1200)).endpoints
    power, alpha = (0.9 / second.stated_power, 0.025) if "role" in role else (0.9, 0.0125)
    distance = 2 * (stats.norm.isf(alpha) + stats.norm.ppf(power)) / math.sqrt(first.events.expected)
    assert (first.margin.hazard_ratio, second.margin.hazard_ratio) == pytest.approx((math.exp(distance), 1.25))


def test_a_co_primary_endpoint_that_lacks_the_power_leaves_no_answer():
    role = {"role": "co-primary"}
    with pytest.raises(reportgen.InputError, match="all together the target power"):
        designs.design(role, {"endpoints.1": SECOND | role}, asking("margin", subjects=600))
