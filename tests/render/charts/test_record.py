from dataclasses import replace
from unittest import mock

import pytest

from reportgen.check.contents import figure_differences
from reportgen.render.charts import Rule, Series, line_chart
from reportgen.render.charts.drawing import frame
from reportgen.render.charts.drawing.picture import Picture
from reportgen.render.charts.style_sheet import read_style
from reportgen.render.stable import fingerprint
from tests.render import sample


def chart(y=0.5, label="Power", rule=1.125, **options):
    series = [Series("", [0, 1, 2], [0, y, 1])]
    return line_chart(series, x_label="x", y_label=label, vertical=[Rule(rule, "Margin")], **options)


def digest(drawn):
    return fingerprint(sample.page(sample.figure("power", drawn)))


def test_another_drawing_of_the_same_chart_is_no_difference():
    """As another version of matplotlib would make."""
    with mock.patch.object(frame, "_LEADER", 9.0):
        other = Picture(chart().content, chart().style)
    assert other.svg != chart().svg
    assert not figure_differences(other.svg, chart().svg)
    assert digest(other) == digest(chart())


def test_last_digits_and_line_endings_are_no_difference():
    assert not figure_differences(chart(0.1234565 - 1e-12).svg, chart(0.1234565 + 1e-12).svg)
    assert not figure_differences(chart().svg.replace(b"\n", b"\r\n"), chart().svg)
    assert digest(chart(rule=1.125 - 1e-12)) == digest(chart(rule=1.125 + 1e-12))


@pytest.mark.parametrize("change", [{"y": 0.501}, {"y": None}])
def test_a_changed_curve_is_noticed(change):
    assert figure_differences(chart().svg, chart(**change).svg)


@pytest.mark.parametrize("change", [{"label": "Size"}, {"rule": 1.2}, {"y_range": (0, 2)}, {"percent": True}])
def test_another_change_shows_in_the_fingerprint_too(change):
    assert figure_differences(chart().svg, chart(**change).svg)
    assert digest(chart()) != digest(chart(**change))


def test_a_changed_style_is_noticed_and_a_comment_is_not(tmp_path):
    for sheet, differs in (("# Nothing yet", False), ("grid.color: red", True)):
        (tmp_path / "figures.mplstyle").write_text(sheet)
        restyled = replace(chart(), style=read_style(tmp_path))
        assert bool(figure_differences(chart().svg, restyled.svg)) == differs
        assert (digest(chart()) != digest(restyled)) == differs


@pytest.mark.parametrize(("old", "new"), [(b">Power<", b">Size<"), (b'd="M ', b'd="M 1'), (b"#e2e2e2", b"#000000")])
def test_an_edited_drawing_is_noticed(old, new):
    assert figure_differences(chart().svg.replace(old, new), chart().svg) == ["It was edited after it was built."]
