import pytest
from scipy.stats import norm

from tests.designs import EVENTS_ALONE, design, results, sized


def grid(vary, *changes, **keys):
    return results(*changes, {"sensitivity": [{"vary": vary, **keys}]}).sensitivity[0]


def test_each_cell_is_the_design_with_those_inputs():
    table = grid({"control.median": [9, 12], "dropout.hazard": [0, 0.01]})
    for cell in table.cells:
        median, hazard = cell.values
        assert cell.subjects.total == sum(design({"control.median": median, "dropout.hazard": hazard}).arms)
    assert [cell.chosen for cell in table.cells] == [False, False, True, False]
    assert table.shows == "subjects"


def test_a_cell_with_no_answer_says_why_and_stops_nothing():
    cells = grid({"effect.hazard_ratio": [1.0, 1.3, -1]}).cells
    assert cells[0].events.required == 611
    assert "on or past the margin" in cells[1].reason
    assert cells[2].reason
    assert cells[2].subjects is None


def test_solving_for_power_holds_the_events_of_an_event_driven_design():
    table = grid({"effect.hazard_ratio": [1.0, 1.05], "control.median": [12, 14]}, solve="power")
    assert {(cell.events.required, cell.subjects.total) for cell in table.cells} == {(611, 838)}
    # Schoenfeld's formula at 611 events does not depend on the median.
    powers = [norm.cdf(0.213574 * 611**0.5 / 2 - 1.959964)] * 2
    assert [cell.power for cell in table.cells[2:]] == pytest.approx(powers, abs=1e-5)


def test_solving_for_power_holds_the_time_of_a_time_driven_design():
    short, long = grid({"control.median": [12, 14]}, {"design.analysis_at": "time"}, solve="power").cells
    assert short.timeline.total == long.timeline.total == 36
    assert short.power > 0.9 > long.power


def test_solving_for_power_keeps_the_designs_futility_bounds():
    interim = {"interim": {"information": [0.5], "efficacy": "obrien-fleming", "futility": "pocock"}}
    result = results(interim, {"sensitivity": [{"vary": {"effect.hazard_ratio": [1.05]}, "solve": "power"}]})
    assert result.sensitivity[0].cells[0].power == pytest.approx(result.endpoints[0].shift.power)


def test_an_allocation_set_by_the_arms_survives_a_change_of_total():
    cell = grid({"design.subjects": [900]}, sized({"control": 200, "treatment": 400})).cells[0]
    assert (cell.subjects.control, cell.subjects.treatment) == (300, 600)


@pytest.mark.parametrize(
    ("changes", "paths", "shows"),
    [
        ({}, ("effect.hazard_ratio", "design.power"), "subjects"),
        (EVENTS_ALONE, ("effect.hazard_ratio", "design.power"), "events"),
        (sized(500), ("effect.hazard_ratio", "design.subjects"), "power"),
        ({"design.subjects": 900, "accrual.follow_up": None}, ("effect.hazard_ratio", "design.power"), "follow_up"),
        (
            {"treatment": {"distribution": "exponential", "median": 13}},
            ("treatment.median", "design.power"),
            "subjects",
        ),
        (
            {"effect": {"hazard_ratios": [1, 0.8], "breaks": [4]}},
            ("effect.hazard_ratios.1", "design.power"),
            "subjects",
        ),
        ({"effect": {"hazard_difference": 0}}, ("effect.hazard_difference", "design.power"), "subjects"),
    ],
)
def test_the_default_grid_varies_the_effect_around_the_design(changes, paths, shows):
    (table,) = results(changes).sensitivity
    assert (table.paths, table.shows) == (paths, shows)
    assert sum(cell.chosen for cell in table.cells) == 1


def test_varying_the_prior_gives_the_assurance():
    prior = {"prior": {"log_hazard_ratio": 0, "standard_deviation": 0.1}}
    table, error = grid({"prior.standard_deviation": [0.05, 0.2]}, EVENTS_ALONE, prior), 2 / 611**0.5
    # The normal closed form, at 611 events.
    expected = [norm.cdf((0.262364 - 1.959964 * error) / (error**2 + spread**2) ** 0.5) for spread in (0.05, 0.2)]
    assert table.also == ("assurance",)
    assert [cell.assurance for cell in table.cells] == pytest.approx(expected, abs=1e-5)


def test_varying_non_adherence_gives_the_type_one_error():
    switching = {"non_adherence.treatment.hazard": 0.02}
    result = results(switching, {"sensitivity": [{"vary": {"non_adherence.treatment.hazard": [0, 0.02]}}]})
    errors = [cell.type_one_error for cell in result.sensitivity[0].cells]
    assert errors == pytest.approx([0.025, result.endpoints[0].non_adherence.type_one_error])
