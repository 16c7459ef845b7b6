"""A grid's cell whose final analysis comes before a planned interim one is the design that plans only the others."""

import math

import pytest
from scipy.stats import norm

from tests.designs import design, results, sized


def cells(vary, *changes, **keys):
    return results(*changes, {"sensitivity": [{"vary": vary, **keys}]}).sensitivity[0].cells


def test_with_its_only_interim_overtaken_a_cell_needs_schoenfelds_events():
    interim = {"interim": {"events": [500], "efficacy": "pocock"}}
    easy, planned, hopeless = cells({"effect.hazard_ratio": [0.9, 1.0, 1.4]}, interim)
    assert easy.events.unrounded == pytest.approx(4 * (norm.ppf(0.975) + norm.ppf(0.9)) ** 2 / math.log(1.3 / 0.9) ** 2)
    assert [cell.interims_omitted for cell in (easy, planned, hopeless)] == [1, 0, 0]
    assert "on or past the margin" in hopeless.reason


@pytest.mark.parametrize(
    ("rules", "left"),
    [
        ({"efficacy": "pocock", "futility": "pocock"}, {"efficacy": "pocock", "futility": "pocock"}),
        ({"efficacy": {"cumulative_alpha": [0.005, 0.01]}}, {"efficacy": {"cumulative_alpha": [0.005]}}),
        ({"efficacy": {"cumulative_alpha": [0, 0.01]}}, None),
        ({"efficacy": {"family": "pocock", "looks": [2]}}, None),
        ({"efficacy": {"family": "pocock", "looks": [2]}, "futility": {"z": [0, 1]}}, {"futility": {"z": [0]}}),
        ({"efficacy": "pocock", "futility": {"z": [1], "looks": [2]}, "binding": True}, {"efficacy": "pocock"}),
        ({"efficacy": "pocock", "events_reached": [204, 510]}, {"efficacy": "pocock"}),
    ],
)
def test_the_earlier_interims_keep_their_rules(rules, left):
    (cell,) = cells({"effect.hazard_ratio": [0.9]}, {"interim": {"events": [200, 500], **rules}})
    written = design({"effect.hazard_ratio": 0.9, "interim": left and {"events": [200], **left}})
    assert (cell.events.unrounded, cell.subjects.total) == (pytest.approx(written.unrounded_events), written.total)
    assert cell.interims_omitted == 1


def test_several_interims_can_be_overtaken():
    interim = {"interim": {"events": [100, 400, 500], "efficacy": "obrien-fleming"}}
    assert [cell.interims_omitted for cell in cells({"effect.hazard_ratio": [0.6, 0.9, 0.95]}, interim)] == [3, 2, 1]


def test_a_date_after_the_end_is_omitted_and_the_final_analysis_stays_on_its_date():
    dated = {"interim": {"times": [30], "efficacy": "pocock", "futility": {"z": [0]}}}
    short, planned = cells({"accrual.follow_up": [3, 12]}, sized(800), dated, solve="power")
    written = design(sized(800), {"accrual.follow_up": 3, "design.analysis_at": "time"})
    assert short.power == pytest.approx(written.rejection_rate(written.plan.lead))
    assert (short.interims_omitted, short.events.required, planned.interims_omitted) == (1, None, 0)


def test_the_varied_input_may_be_the_count_itself():
    interim = {"interim": {"events": [300], "efficacy": "pocock"}}
    early, late = cells({"interim.events.0": [300, 700]}, interim)
    assert (early.interims_omitted, late.interims_omitted, late.events.required) == (0, 1, 611)


def test_interims_that_are_too_close_to_each_other_are_not_omitted():
    interim = {"interim": {"events": [200, 300], "efficacy": "pocock"}}
    (cell,) = cells({"interim.events.1": [201]}, interim)
    assert "each must add at least 1%" in cell.reason


@pytest.mark.parametrize("timing", [{"information": [0.4, 0.7]}, {"events": [50, 90]}])
@pytest.mark.parametrize("futility", [{"hazard_ratio": [1.6, 1.3]}, {"conditional_power": [0.4], "under": "design"}])
def test_every_size_has_its_target_power_with_a_futility_rule_that_depends_on_the_size(timing, futility):
    interim = {"interim": {**timing, "futility": futility}, "effect.hazard_ratio": 0.8}
    found = cells({"effect.hazard_ratio": [0.8, 0.85, 0.9, 0.95], "design.power": [0.8, 0.9]}, interim)
    assert [cell.values for cell in found if cell.power < cell.values[1]] == []
