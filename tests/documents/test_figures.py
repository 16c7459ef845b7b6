"""The figures that the templates ask for."""

import pytest

import reportgen
from reportgen.render.charts import Chart
from reportgen.render.files import render_pages
from tests.designs import sized
from tests.documents.matrix import exponential, source_of


def figures(given, templates=None):
    results = reportgen.calculate(given, jobs=1)
    return reportgen.documents(given, results, formats=("html",), templates=templates)


@pytest.mark.parametrize(("median", "stacked"), [(12, False), (300, True)])
def test_rare_events_have_a_panel_of_their_own(median, stacked):
    progress = figures(source_of({"control": exponential(median)}))["figures/progress.svg"]
    assert b">Events</text>" in progress
    assert progress.count(b'transform="rotate(-90') == (2 if stacked else 1)
    assert (b">Cumulative number</text>" in progress) != stacked


def test_a_style_sheet_alone_is_a_folder_of_templates(tmp_path):
    (tmp_path / "figures.mplstyle").write_text("grid.color: ccddee")
    drawn = [content for name, content in figures(source_of(), tmp_path).items() if name.endswith(".svg")]
    assert drawn and all(b"#ccddee" in content for content in drawn)


def test_a_bad_style_sheet_is_named_with_its_line(tmp_path):
    (tmp_path / "figures.mplstyle").write_text("\ngrid.colour: red")
    with pytest.raises(reportgen.InputError, match=r"figures\.mplstyle:2: .*Did you mean 'grid\.color'"):
        figures(source_of(), tmp_path)


@pytest.mark.slow
def test_the_figures_of_a_test_at_a_horizon_show_what_matters():
    effect = {"hazard_ratios": [0.7, 1.2], "breaks": [1]}
    change = {"test": "rmst", "horizon": 12, "control": exponential(50), "effect": effect, "margin.hazard_ratio": 1.8}
    files = figures(source_of(change, sized(1000), {"name": "Stroke"}))
    assert b">Time horizon<" in files["figures/curves.svg"] and b">100%<" not in files["figures/curves.svg"]
    assert b"figure-power-by-effect" not in files["appendix.html"]


def test_the_enrolment_levels_off_below_the_top_of_its_axis(monkeypatch):
    drawn = []
    monkeypatch.setattr(Chart, "svg", property(lambda chart: drawn.append(chart.content) or b""))
    monkeypatch.setattr("reportgen.render.files.finish", str)
    given = source_of(sized(1000))
    render_pages(given, reportgen.calculate(given, jobs=1), None)
    panels = [panel for content in drawn for panel in getattr(content, "panels", ())]
    (top,) = {panel.y_range[1] for panel in panels if panel.y_label == "Cumulative number"}
    assert 1050 < top < 1200
