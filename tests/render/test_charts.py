import io
import math
import re
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from PIL import Image

from reportgen.errors import MachineError
from reportgen.render.charts import Interval, Mark, Rule, Series, forest_plot, line_chart
from tests.render import sample


def chart(*series, **options):
    return line_chart(series, **{"x_label": "x", "y_label": "y", **options})


def elements(drawn, tag):
    return ElementTree.fromstring(drawn.svg).findall(f"{{*}}{tag}")


def labels(drawn):
    return [text.text for text in elements(drawn, "text")]


def points(path):
    return [(float(x), float(y)) for x, y in re.findall(r"(-?[\d.]+) (-?[\d.]+)", path.get("d"))]


def first_curve(drawn):
    return [points(path) for path in elements(drawn, "path") if path.get("stroke-width") == "1.4"]


def test_ticks_have_separators_and_percent_signs():
    drawn = chart(Series("", np.array([0, 4000]), np.array([0.0, 1.0])), percent=True)
    assert {"0", "2,000", "0%", "100%"} <= set(labels(drawn))


def test_a_log_axis_has_plain_numbers():
    assert {"0.01", "0.1", "1", "1,000"} <= set(labels(chart(Series("", [0.01, 1000], [5, 6]), log_x=True)))


def test_missing_values_leave_a_gap():
    drawn = chart(Series("", range(8), [1, 2, None, 3, 4, math.nan, 5, 6]))
    assert [len(stretch) for stretch in first_curve(drawn)] == [2, 2, 2]


def test_a_step_holds_its_value_until_the_next_time():
    ((start, corner, end),) = first_curve(chart(Series("", [0, 1], [1, 0], "step")))
    assert corner == (end[0], start[1])


def test_a_curve_stops_at_the_edge_of_the_range():
    (inside,) = first_curve(chart(Series("", [0, 1], [0, 1]), y_range=(0, 1)))
    (clipped,) = first_curve(chart(Series("", [0, 1], [0, 5]), y_range=(0, 1)))
    assert clipped[1][1] == pytest.approx(inside[1][1], abs=0.02)
    assert clipped[1][0] - clipped[0][0] == pytest.approx((inside[1][0] - inside[0][0]) / 5, abs=0.1)


def test_eight_series_differ_without_colour():
    drawn = chart(*(Series(f"s{index}", [0, 1], [0, index]) for index in range(8)))
    thick = [path for path in elements(drawn, "path") if float(path.get("stroke-width")) > 1]
    assert len({(path.get("stroke-width"), path.get("stroke-dasharray")) for path in thick}) == 8


def test_long_labels_wrap_inside_the_figure_and_below_the_data():
    name = "a very long name " * 9 + "W" * 70
    curves = Series(name, [0, 1], [0, 1]), Series("short", [0, 1], [1, 0])
    drawn = chart(*curves, x_label=name, vertical=[Rule(1, name)], horizontal=[Rule(0.5, "target " * 6)])
    for text in elements(drawn, "text"):
        left = float(text.get("x", 0))
        assert 0 <= left <= left + float(text.get("textLength")) <= drawn.width
        assert 0 <= float(text.get("y", 0)) < drawn.height
    (entry,) = (text for text in elements(drawn, "text") if text.text == "short")
    assert float(entry.get("y")) > max(y for _, y in first_curve(drawn)[0])


def test_users_text_is_literal():
    names = ["$5 vs $10", "_hidden", "<b>&</b>"]
    drawn = chart(*(Series(name, [0, 1], [0, 1]) for name in names), marks=[Mark(0.5, 0.5, r"$\frac$")])
    assert {*names, r"$\frac$"} <= set(labels(drawn))
    assert drawn.png().startswith(b"\x89PNG")


@pytest.mark.parametrize("log_x", [False, True])
@pytest.mark.parametrize(("x", "y"), [([], []), ([1], [1]), ([0, 1], [None, None]), ([1, 2], [0, 0])])
def test_degenerate_data_still_gives_a_chart(x, y, log_x):
    assert b"nan" not in chart(Series("", x, y), log_x=log_x).svg


def test_the_picture_ignores_the_users_matplotlib_settings():
    plain = sample.charts()["power"].png()
    with matplotlib.rc_context({"font.weight": "bold", "path.snap": False, "text.usetex": True}):
        assert sample.charts()["power"].png() == plain
    assert Image.open(io.BytesIO(plain)).width == 1860


def test_a_character_in_no_font_fails_clearly():
    with pytest.raises(MachineError, match=r"U\+10FFFD"):
        chart(Series("", [0, 1], [0, 1]), x_label="\U0010fffd").png()


def test_a_forest_plot_is_symmetric_on_the_log_scale():
    drawn = forest_plot([Interval("Pooled", 1, 0.5, 2, "1 (0.5 to 2)", summary=True)], x_label="Ratio")
    (diamond,) = (points(path) for path in elements(drawn, "path") if path.get("fill") == "#000000")
    assert diamond[1][0] == pytest.approx((diamond[0][0] + diamond[2][0]) / 2, abs=0.02)
    assert {"Pooled", "1 (0.5 to 2)"} <= set(labels(drawn))


def test_an_unbounded_interval_is_drawn():
    assert b"inf" not in forest_plot([Interval("A", 1, 0, math.inf, "wide")], x_label="Ratio").svg
