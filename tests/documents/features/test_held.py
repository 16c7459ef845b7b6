"""Once analyses have been held, the documents still give the plan, and give what has changed apart from it."""

import math
import re
from functools import cache
from statistics import NormalDist

import pytest

import reportgen
from reportgen.render import files
from reportgen.render.html import dom
from reportgen.render.views.appendix.boundaries import Boundaries
from reportgen.render.views.trial import Trial
from reportgen.resources import TEMPLATES
from reportgen.spec import from_dict, to_dict
from tests.documents.matrix import (
    DESIGNS,
    TWO_WAYS,
    WITH_THE_LEAD,
    another,
    doses,
    drafted,
    interim,
    lines,
    reached,
    retention,
    seen,
    source_of,
    text,
)

COUNTS = ("events_reached", "information_reached", "final_reached", "stopped", "by_treatment")
BOTH_SETS = {"per_protocol": {"excluded": 0.1, "required": True}}
STOPPED = {"futility": {"z": 0}, "events_reached": [260], "stopped": True}
FROM_THE_MATRIX = (
    "wang-tsiatis",
    "futility-first",
    "doses-monitored",
    "doses-decided",
    "looking-back",
    "final-at-latest",
    "no-interim-held",
    "information-reached",
)
HELD = {name: DESIGNS[name] for name in FROM_THE_MATRIX} | {
    "graph": [
        {"hypotheses": TWO_WAYS},
        interim(0.5, efficacy="obrien-fleming", events_reached=[470]),
        another("primary", interim=WITH_THE_LEAD),
    ],
    "co-primary": [
        {"role": "co-primary"},
        interim(0.5, efficacy="pocock", futility="pocock", events_reached=[420]),
        another("co-primary", interim=WITH_THE_LEAD | {"events_reached": [610]}),
    ],
    "both-sets": [BOTH_SETS, interim(0.5, efficacy="pocock", events_reached=[300, 900])],
    "unequal": [
        {"arms.allocation": {"control": 1, "treatment": 3}},
        interim(
            0.5,
            efficacy="obrien-fleming",
            futility={"conditional_power": 0.2, "under": "observed"},
            events_reached=[300, 700],
        ),
    ],
    "stopped": [
        interim(0.4, 0.7, efficacy={"family": "pocock", "looks": [2]}, **STOPPED),
        {"observed": [seen(1.5, 1.176, 1.913)]},
    ],
    "one-dose-apart": [
        doses("bonferroni"),
        interim(0.5, efficacy="pocock", by_treatment=[reached("High dose", 380) | {"stopped": True}]),
    ],
    "dated": [{"interim": {"times": [20, 28], "efficacy": "pocock", "events_reached": [250]}}],
}


@cache
def held(name):
    return drafted(source_of(*HELD[name]))


def before_any_analysis(name):
    data = to_dict(source_of(*HELD[name]).spec)
    for table in (data, *data["endpoints"]):
        table.pop("observed", None)
        for key in COUNTS:
            table.get("interim", {}).pop(key, None)
    return drafted(from_dict(data))


def plan_in(tree, last=None):
    """The lines, without what is about the analyses performed, and without the numbers of tables and sections."""
    found = text(tree).replace("\u00a0", " ")
    found = found[: re.search(last, found).start()] if last else found
    for part in (
        r"\nAnalyses performed\..*?(?=\n\d[\d.]* [A-Z]|$)",
        r"\nA[\d.]+ Recalculation for the Analyses Performed.*?(?=\nA\d+ [A-Z])",
        r" These are the planned values; for the analyses performed, see [^.]*\.",
        r" All values are for the analyses as planned\.",
        r" Further detail (is|will be) given in [^\n]*",
        r"This appendix sets out [^\n]*",
    ):
        found = re.sub(part, "", found, flags=re.DOTALL)
    return re.sub(r"(Table|Section) A?[\d.]*\d", r"\1", found).splitlines()


@pytest.mark.slow
@pytest.mark.parametrize("name", HELD)
def test_the_plan_reads_as_it_did_before_any_analysis(name):
    now, before = held(name), before_any_analysis(name)
    assert "Analyses performed." in text(now.section)
    assert plan_in(now.section) == plan_in(before.section)
    last = r"\nA\d+ (Observed Results|Design Inputs)"
    assert plan_in(now.appendix, last) == plan_in(before.appendix, last)
    assert text(now.synopsis).startswith(text(before.synopsis))


def rows(tree, table):
    return [" | ".join(cell.text_content().strip() for cell in row) for row in tree.xpath(f"//*[@id='{table}']//tr")]


@pytest.mark.slow
def test_recalculated_critical_values_are_given_at_each_level_and_without_the_planned_power():
    made = held("graph")
    fraction, normal = 470 / made.results.endpoints[0].events.required, NormalDist()
    found = rows(made.section, "table-recalculated-levels")
    assert "power" not in found[0]
    for level in (0.01, 0.025):
        # The first boundary spends 2 - 2 Phi(z / sqrt(t)), by Lan and DeMets.
        spent = 2 * normal.cdf(normal.inv_cdf(level / 2) / math.sqrt(fraction))
        z = math.ceil(-1000 * normal.inv_cdf(spent)) / 1000
        assert any(row.startswith(f"{level} | Interim | {z:.3f} |") for row in found)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "document", "words"),
    [
        ("graph", "section", "Numbers of events are as observed at the interim analysis, and as planned thereafter."),
        ("graph", "appendix", "With these analyses and a one-sided significance level of 0.01, the power"),
        ("final-at-latest", "section", "took place at 400 and 640 events, respectively. Interim analysis 2 had not"),
        ("unequal", "appendix", "that has taken place is calculated with the later analyses as planned"),
        ("stopped", "synopsis", "at 260 events. No further test of this endpoint will be performed."),
        ("stopped", "appendix", "The test results are descriptive."),
        ("one-dose-apart", "synopsis", "No further test of this endpoint will be performed in that comparison."),
        ("one-dose-apart", "synopsis", "for high dose took place at 380 events."),
        ("doses-monitored", "section", "Any change to that plan will be made without knowledge of interim results."),
        ("looking-back", "appendix", "no results are reported for the interim analysis."),
    ],
)
def test_the_documents_say(name, document, words):
    assert words in text(getattr(held(name), document))


@pytest.mark.slow
def test_a_stop_leaves_no_later_boundary_and_no_reason():
    made = held("stopped")
    assert [row.split(" | ")[0].replace("\u00a0", " ") for row in rows(made.section, "table-boundaries")[1:]] == [
        "Futility boundary (non-binding)",
        "Interim 1",
    ]
    assert len(rows(made.appendix, "table-recalculation")) == 2
    assert "Median-unbiased estimate |" not in text(made.appendix)
    assert "futility" not in next(line for line in lines(made.section) if line.startswith("Analyses performed"))


def test_the_inflation_factor_is_derived_beside_results_that_name_their_analysis():
    plan = interim(0.5, efficacy="pocock", events_reached=[350])
    made = drafted(source_of(plan, {"observed": [seen(0.9, 0.73, 1.11, look=1, name="First review")]}))
    assert "required with no interim analysis is 1." in text(made.appendix)
    assert "Observed data: First review" in lines(made.appendix)


def test_a_conclusion_from_two_sets_follows_both_and_names_the_set_that_tips():
    observed = [seen(0.98, 0.846, 1.135), seen(1.0, 0.85, 1.176, analysis_set="per-protocol")]
    found = lines(drafted(source_of(retention("synthesis"), BOTH_SETS, {"observed": observed})).appendix)
    verdict = next(line for line in found if line.startswith("The decision rule is met in both"))
    assert found[found.index(verdict) - 1].startswith("Per-protocol set.")
    assert "would not be demonstrated in the per-protocol set if" in verdict


@pytest.mark.slow
@pytest.mark.parametrize("part", ["section/interim.html", "section/interim_plan.html", "tables/boundaries.html"])
def test_an_override_from_the_first_release_still_gives_the_recalculated_boundaries(part, tmp_path):
    (tmp_path / part).parent.mkdir()
    (tmp_path / part).write_text((TEMPLATES / "released" / part).read_text("utf-8"), "utf-8")
    given = source_of(interim(0.5, efficacy="obrien-fleming", events_reached=[333]))
    pages, _ = files.render_pages(given, reportgen.calculate(given, jobs=1), tmp_path)
    assert any("333" in row for row in rows(dom.parse(pages["section"]), "table-boundaries"))


def test_the_figure_of_the_boundaries_shows_those_in_force():
    given = source_of(interim(0.5, efficacy="obrien-fleming", events_reached=[333]))
    planned = Boundaries(Trial.as_planned(given.spec, reportgen.calculate(given, jobs=1)).lead)
    assert [each.series[0].x[0] for each in (planned, planned.in_force)] == [307, 333]
