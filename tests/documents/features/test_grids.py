"""The sensitivity grids, the figure of power by effect, and the decimals of their columns."""

import math
import re

import numpy as np
import pytest

import reportgen
from reportgen.render import formats
from reportgen.render.views.appendix.size.characteristics import Characteristics
from reportgen.render.views.trial import Trial
from tests.documents.matrix import DESIGNS, RISK, documents, doses, drafted, grid, source_of, text
from tests.documents.test_size import rows

ON_RISKS = {**RISK, "test": "farrington-manning", "horizon": 12}
DIFFERENCE = {**ON_RISKS, "margin": {"survival_difference": 0.1}}
RATIO = {**ON_RISKS, "margin": {"risk_ratio": 1.3}}
MILESTONE = {**DIFFERENCE, "test": "milestone"}


@pytest.mark.parametrize("name", DESIGNS)
def test_a_column_of_a_power_table_or_a_grid_has_one_number_of_decimals(name):
    tree = documents(name).section
    for table in tree.xpath("//table/@id"):
        if table.startswith(("table-power", "table-sensitivity", "table-rejection")):
            for column in list(zip(*rows(tree, table), strict=True))[1 + 1 * (table == "table-rejection") :]:
                numbers = filter(None, (re.fullmatch(r"[<>−]?[\d,]+\.?(\d*)%?", each) for each in column))
                assert len({len(number[1]) for number in numbers}) <= 1, column


def test_exact_numbers_are_padded_and_others_follow_the_designs_own():
    assert formats.padded(["80%", "87.5%"]) == ["80.0%", "87.5%"]
    assert formats.padded(["1,000", "−2"]) == ["1,000", "−2"]
    assert formats.column_places([9.3771, 10.128], formats.significant) == 2
    assert formats.column_places([9.3771, 10.128], formats.significant, 9.3771) == 3
    assert formats.column_places([2, 1.25, None], formats.trimmed, 2) == 2


def test_the_notes_tell_an_omitted_interim_from_a_cell_with_no_result():
    interim = {"interim": {"events": [500], "efficacy": "pocock"}}
    for ratio, omits in ((0.9, True), (1.4, False)):
        made = drafted(source_of(interim, grid({"effect.hazard_ratio": [ratio, 1.0]})))
        for found in (text(made.section), text(made.appendix)):
            assert ("that interim analysis is omitted" in found) == omits
            assert ("the calculation gives no result" in found) != omits


@pytest.mark.parametrize(
    ("changes", "heading", "risk"),
    [
        (DIFFERENCE, "True difference (percentage points)", lambda shown: 0.3 + shown / 100),
        (MILESTONE, "True difference (percentage points)", lambda shown: 0.3 - shown / 100),
        (RATIO, "True risk ratio", lambda shown: 0.3 * shown),
    ],
)
def test_the_default_grid_is_on_the_tests_own_scale(changes, heading, risk):
    made = drafted(source_of(changes))
    shown = [float(row[0].replace("−", "-")) for row in rows(made.section, "table-sensitivity-1")]
    # Under proportional hazards, the ratio is that of the logarithms of the event-free rates.
    ratios = [math.log(1 - risk(value)) / math.log(0.7) for value in shown]
    assert made.results.rounded_grid.axes[0] == pytest.approx(ratios)
    assert len(shown) == 5 and heading in text(made.section)
    assert made.results.sensitivity[0].axes[0] == (0.9, 0.95, 1.0, 1.05, 1.1)


def test_a_solved_margin_has_the_sign_of_the_hypothesis_and_no_participants_are_spoken_of():
    solved = {"margin": None, "design.solve": "margin", "design.subjects": 900}
    made = drafted(source_of(MILESTONE, solved, doses("dunnett")))
    assert all(entry.startswith("−") for row in rows(made.section, "table-sensitivity-1") for entry in row[1:])
    found = text(made.section)
    assert "Narrowest non-inferiority margin (percentage points) at which each target power is attained" in found
    assert "The results are for each comparison." in found and "Participants are counted over" not in found


@pytest.mark.parametrize(
    ("changes", "margin", "own"),
    [
        ({}, 1.3, 1),
        (DIFFERENCE, 10, 0),
        (MILESTONE, -10, 0),
        ({**DIFFERENCE, "effect.hazard_ratio": 0.9}, 10, 100 * (0.7 - 0.7**0.9)),
        (RATIO, 1.3, 1),
        ({"test": "rmst", "horizon": 12, "margin": {"rmst_difference": 1}}, -1, 0),
    ],
)
def test_the_power_is_drawn_against_the_tests_own_measure(changes, margin, own):
    given = source_of(changes)
    figure = Characteristics(Trial(given.spec, reportgen.calculate(given, jobs=1)).lead)
    (curve,), (rule,), (mark,) = figure.power_by_effect, figure.margin_rules, figure.design_marks
    assert (rule.value, mark.x) == pytest.approx((margin, own), abs=1e-9)
    # The power at the margin is the level of the test.
    assert np.interp([margin, own], curve.x, curve.y) == pytest.approx([0.025, 0.9], abs=0.003)


@pytest.mark.parametrize(
    ("change", "name"),
    [
        ({}, "risk"),
        ({"event_is": "beneficial"}, "probability of an event"),
        ({"competing": {"event": "Death", "hazard": 0.002}}, "cumulative incidence"),
    ],
)
def test_a_grid_speaks_of_cumulative_incidence_only_beside_a_competing_event(change, name):
    varied = {"sensitivity": [{"vary": {"control.risk": [0.2, 0.3]}}]}
    section = text(drafted(source_of(DIFFERENCE, change, varied)).section)
    assert f"Sample size by 12-month {name} in the control arm" in section
