"""The figures that the templates ask for."""

import pytest

import reportgen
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
