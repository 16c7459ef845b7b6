"""A note holds for every row of its table, and captions and headings read in one way only."""

import math
import re

import pytest
from scipy.stats import t

from tests import designs
from tests.documents.features.test_readings import written
from tests.documents.matrix import SUPERIORITY, another, curve, doses, grid, pooled, retention

DATED = {"interim": {"times": [24], "efficacy": "obrien-fleming"}}


def test_each_prediction_interval_has_the_degrees_of_freedom_that_the_note_gives():
    trials = [{"name": name, "hazard_ratio": 0.5, "lower": 0.36, "upper": 0.25 / 0.36} for name in "ABCDE"]
    appendix = written(retention("95-95", historical=pooled("reml", trials)))[1]
    assert "degrees of freedom are the number of trials pooled minus 2" in appendix
    # The trials are alike, so there is no variance between them (Higgins et al. 2009).
    error = math.log(0.5 / 0.36) / 1.959964
    for count, rows in ((5, 2), (4, 5)):
        half = t.ppf(0.975, count - 2) * error / math.sqrt(count)
        assert appendix.count(f"| {2 / math.exp(half):.2f} to {2 * math.exp(half):.2f} |") == rows


def test_the_boundaries_give_no_formula_for_a_ratio_that_the_protocol_calculates_otherwise():
    appendix = written(SUPERIORITY | {"effect": {"hazard_ratio": 0.4}}, DATED)[1]
    assert "with the variance evaluated at that ratio" in appendix
    assert "hazard ratio at a boundary" not in appendix and "values differ slightly" not in appendix


@pytest.mark.slow
@pytest.mark.parametrize(("size", "is_separate"), [({}, True), (designs.sized(900), False)])
def test_tables_of_dated_analyses_say_how_their_boundaries_are_set(size, is_separate):
    section, appendix = written(DATED, size, grid({"effect.hazard_ratio": [0.95, 1.0]}))
    assert "in each scenario obtained by the rules in Section 10.9" in section
    assert ("its own planned information and boundaries" in appendix) == is_separate


@pytest.mark.parametrize(("time", "words"), [(12, "a 12-month"), (8, "an 8-month"), (18, "an 18-month")])
def test_the_time_of_a_risk_comes_before_it(time, words):
    section, _ = written(curve("exponential", risk=0.4, at=time), grid({"control.risk": [0.3, 0.4]}))
    assert re.search(rf"with {words} risk( of death)? of 40%", section)
    assert f"Sample size by {time}-month risk in the control arm" in section


@pytest.mark.slow
def test_a_grid_of_solutions_names_the_target_power_once():
    solved = {"design.events": 500, "design.solve": "margin", "margin": None}
    for document in written(solved, grid({"design.events": [400, 500], "design.power": [0.8, 0.9]})):
        assert "at which each target power is attained, by number of events " in document
        assert "at which each target power is attained, according to the number of events." in document


def test_headings_have_the_names_of_endpoints_in_title_case():
    section, appendix = written(another("secondary"))
    assert "Secondary Objective (Progression-free Survival)" in section
    assert "Sample Size and Power: Overall Survival" in appendix


def test_the_power_for_several_treatments_gives_its_correlation():
    # With no true difference and equal arms, the control contributes half of each variance.
    assert "Under the assumed effect, their correlation is 0.5." in written(doses("bonferroni"))[1]
