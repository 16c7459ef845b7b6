"""The testing strategy in the documents and the amendment."""

import re

import pytest

import reportgen
from reportgen.cli import main
from reportgen.render.charts import Arrow, Box, network_chart
from reportgen.resources import EXAMPLES, TEMPLATES
from tests.documents.matrix import DESIGNS, documents, drafted, lines, source_of, text


@pytest.mark.parametrize(
    ("name", "document", "words"),
    [
        ("graph", "section", "Rejection of a null hypothesis before the last analysis will not in itself end"),
        ("graph", "section", "H1 | Superiority for overall survival | 0.01 | All to H2"),
        ("graph", "section", "the efficacy boundary for the level allocated to this hypothesis (H2)"),
        ("graph", "section", "scaled in proportion to the level"),
        ("graph", "section", "successful if a null hypothesis is rejected for at least one primary endpoint"),
        ("graph-observed", "appendix", "This section reports results, and forms no part of the design."),
        ("dated-rmst", "section", "If the information at an analysis differs from that shown, the boundaries will"),
        ("graph", "section", "assumed to have a correlation of 0.4"),
        ("graph", "synopsis", "by a graphical procedure across two hypotheses"),
        ("graph-observed", "section", "The results for time to response are not confirmatory"),
        # Of the whole level, H4 then holds 0.7 × 0.5, and 0.01156 / 0.35 = 0.0330.
        (
            "graph-observed",
            "appendix",
            "H4: superiority for progression-free survival | 0.01156 | 0.03302 | Not rejected",
        ),
        ("futility-first", "appendix", "The non-binding futility boundary is crossed."),
        ("futility-first", "appendix", "Conditional power under the assumed effect"),
        ("wang-tsiatis", "section", "if the estimated HR is below 1.00"),
        ("wang-tsiatis", "appendix", "Median-unbiased estimate"),
        ("dated-rmst", "section", "| Difference (months) for non-inferiority |"),
        ("looking-back", "appendix", "For progression-free survival, no results are reported for the interim"),
        ("looking-back", "appendix", "overall survival | Interim |"),
        ("ended-early", "appendix", "demonstrated at the interim analysis, which remains the primary analysis"),
        ("information-reached", "section", "took place at an information fraction of 48%."),
        ("graph", "section", "100% or more, that analysis will be treated as the final analysis of overall"),
        ("graph", "appendix", "Hypothesis | One-sided level | On its own | Gain | Loss | Under the strategy"),
        ("split", "section", "Not powered for superiority with respect to overall survival"),
        ("co-primary-interim", "section", "at the first analysis by which every co-primary endpoint has met its"),
        ("co-primary-interim", "section", "even if the conclusion has to await other endpoints"),
        ("co-primary-interim", "section", "months, the joint power for the co-primary endpoints"),
        ("co-primary-interim", "synopsis", "not necessarily at the same analysis"),
        ("co-primary-graph", "section", "Only if all co-primary null hypotheses are rejected will the remaining"),
        ("co-primary-graph", "section", "H4 | Non-inferiority for stroke | 0.015 | All to H3"),
        ("haybittle", "section", "months will be based on the data available by then"),
        ("own-events", "section", "The final analysis of progression-free survival will take place when 520 events"),
        ("futility-of-the-smaller", "section", "that this endpoint alone would require"),
        ("correlated", "synopsis", "assuming a correlation of 0.5 between their test statistics"),
    ],
)
def test_the_documents_say(name, document, words):
    assert words in text(getattr(documents(name), document))


@pytest.mark.slow
@pytest.mark.parametrize("layout", ["ich-m11", "nih", "sample-size"])
def test_each_monitored_endpoint_has_a_heading_under_that_of_the_interim_analyses(layout):
    section = drafted(source_of(*DESIGNS["co-primary-interim"], {"document.layout": layout})).section
    (parent,) = section.xpath("//*[@id='interim-analyses']")
    number, below = parent[0].text, parent.xpath("following::*[span[@class='number']]")[:3]
    assert [each[0].text for each in below] == [f"{number}.{n}" for n in (1, 2, 3)]
    assert [below[0][0].tail.strip(), below[2][0].tail.strip()] == ["Overall Survival", "Conduct and Oversight"]


@pytest.mark.slow
def test_an_interim_analysis_that_must_precede_the_final_one_has_no_rule_for_omitting_it():
    assert "will be omitted" in text(documents("co-primary-interim").section)
    *plan, _, other = DESIGNS["co-primary-interim"]  # Without the latest date.
    assert "will be omitted" not in text(drafted(source_of(*plan, other)).section)


def test_a_conclusion_that_waits_for_the_graph_is_not_drawn_early():
    made = drafted(
        source_of(*DESIGNS["graph-observed"], {"observed.0": {"log_hazard_ratio": 0.2, "standard_error": 0.1}})
    )
    assert [each.rejected for each in made.results.hypotheses] == [False] * 4
    assert "is demonstrated" not in text(made.appendix)


def test_the_table_of_levels_has_each_endpoints_own_boundaries():
    found = lines(documents("graph").section)
    for endpoint in documents("graph").results.endpoints:
        z = f"{endpoint.looks[-1].efficacy_z + 0.0005:.3f}"
        assert sum(bool(re.search(rf"Final \|(.*\|)? {z} \|", line)) for line in found) == 2


def test_welleks_single_test_is_not_described_as_two():
    assert "only if both are excluded" not in text(documents("wellek").section)


@pytest.mark.parametrize("count", [1, 2, 3, 7, 16])
def test_a_drawing_has_every_name_and_weight_as_text(count):
    boxes = [Box(f"$H{number}$", "Superiority for <b>OS</b>", "α = 0") for number in range(count)]
    arrows = [Arrow(number, (number + 1) % count, f"0.{number + 1}") for number in range(count) if count > 1]
    chart = network_chart(boxes, arrows)
    assert all(f">{label}<".encode() in chart.svg for label in (*(b.title for b in boxes), *(a.label for a in arrows)))
    assert chart.height < 580


@pytest.mark.parametrize(
    "name",
    [
        "graph",
        "haybittle",
        "dated-rmst",
        "own-events",
        "futility-first",
        "correlated",
        "ended-early",
        "co-primary-interim",
    ],
)
def test_the_released_templates_are_not_left_to_misdescribe_it(name):
    with pytest.raises(reportgen.InputError, match="cannot describe"):
        drafted(source_of(*DESIGNS[name]), TEMPLATES / "released")


def test_an_amendment_of_the_graph_accounts_for_the_size(tmp_path, capsys):
    old = (EXAMPLES / "graph.toml").read_text(encoding="utf-8").partition("[simulation]")[0]
    new = old.replace("alpha_share = 0.2", "alpha_share = 0.4").replace("alpha_share = 0.8", "alpha_share = 0.6")
    for name, content in (("old", old), ("new", new.replace("{ H1 = 1 }", "{ H1 = 0.5 }"))):
        (tmp_path / f"{name}.toml").write_text(content, encoding="utf-8")
    # The text form wraps its cells to the width of the terminal.
    assert main(["diff", str(tmp_path / "old.toml"), str(tmp_path / "new.toml"), "--format", "markdown"]) == 0
    printed = " ".join(capsys.readouterr().out.split())
    for words in ("H1 (0.5)", "probability of rejection under the testing strategy", "proportion of alpha allocated"):
        assert words in printed


@pytest.mark.slow
def test_an_amendment_compares_the_results_at_the_level_held(tmp_path, capsys):
    """H1 is rejected, so H2's interval is at 95%: exp(-0.2 + 1.960 × 0.1) = 0.996."""
    endpoint = """
        [[endpoints]]
        name = "{}"
        objective = "superiority"
        control = {{ distribution = "exponential", median = 12 }}
        effect = {{ hazard_ratio = 0.75 }}
        observed = {{ log_hazard_ratio = {}, standard_error = 0.1 }}
    """
    head = """
        format = 1
        study = { title = "Trial", time_unit = "months" }
        arms = { control = "Control", treatment = "Drug" }
        design = { one_sided_alpha = 0.025, power = 0.9 }
        accrual = { duration = 24, follow_up = 12 }
        hypotheses = [
          { name = "H1", endpoint = "PFS", alpha_share = 0.8, passes_to = { H2 = 1 } },
          { name = "H2", endpoint = "OS", alpha_share = 0.2 },
        ]
    """
    paths = [tmp_path / "old.toml", tmp_path / "new.toml"]
    for path, ratio in zip(paths, (-0.1, -0.2), strict=True):
        path.write_text(head + endpoint.format("PFS", -0.4) + endpoint.format("OS", ratio), encoding="utf-8")
    assert main(["diff", *map(str, paths), "--format", "markdown"]) == 0
    assert re.search(r"upper confidence limit.*\| +0\.996 \|", capsys.readouterr().out)
