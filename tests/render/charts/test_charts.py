import io
import math
import random
import re
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

from reportgen.errors import MachineError
from reportgen.render import fonts
from reportgen.render.charts import Interval, Mark, Panel, Rule, Series, forest_plot, line_chart, stacked_chart


def chart(*series, **options):
    return line_chart(series, **{"x_label": "x", "y_label": "y", **options})


def elements(drawn, tag):
    return ElementTree.fromstring(drawn.svg).findall(f"{{*}}{tag}")


def labels(drawn):
    return [text.text for text in elements(drawn, "text")]


def points(outline):
    return [(float(x), float(y)) for x, y in re.findall(r"(-?[\d.]+) (-?[\d.]+)", outline)]


def curves(drawn):
    return [path for path in elements(drawn, "path") if path.get("stroke-width") == "1.4"]


def first_curve(drawn):
    return [points(stretch) for stretch in curves(drawn)[0].get("d").split("M")[1:]]


def text_boxes(drawn):
    """The left, top, right and bottom of each line of text."""
    for text in elements(drawn, "text"):
        x, y, width = (float(text.get(name, 0)) for name in ("x", "y", "textLength"))
        kind, *numbers = re.split(r"[( )]+", text.get("transform", "").strip(")"))
        if kind == "rotate":
            x, y = map(float, numbers[1:])
            yield x - 7, y - width / 2, x + 2, y + width / 2
            continue
        if kind == "translate":
            x, y = map(float, numbers)
        yield x, y - 7, x + width, y + 2


def require_tidy(drawn):
    boxes = list(text_boxes(drawn))
    for left, top, right, bottom in boxes:
        assert 0 <= left < right <= drawn.width and 0 <= top < bottom <= drawn.height
    for one, other in combinations(boxes, 2):
        assert one[2] <= other[0] or other[2] <= one[0] or one[3] <= other[1] or other[3] <= one[1]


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


def test_a_point_between_gaps_is_shown():
    alone, joined = (chart(Series("", range(3), y), y_range=(0, 2)) for y in ([None, 1, None], [1, 1, 1]))
    assert b" C " in alone.svg and b" C " not in joined.svg


def test_a_curve_stops_at_the_edge_of_the_range():
    drawn = chart(Series("", [0, 1], [0, 5]), y_range=(0, 1))
    ink = np.asarray(Image.open(io.BytesIO(drawn.png())).convert("L"))[:, 400:] < 100
    (inside,) = first_curve(chart(Series("", [0, 1], [0, 1]), y_range=(0, 1)))
    assert np.flatnonzero(ink.any(axis=1))[0] * 72 / 300 == pytest.approx(inside[1][1], abs=0.3)
    assert curves(drawn)[0].get("clip-path")


def test_eight_series_differ_without_colour():
    drawn = chart(*(Series(f"s{index}", [0, 1], [0, index]) for index in range(8)))
    assert len({path.get("stroke-dasharray") for path in curves(drawn)}) == 8


def test_long_labels_wrap_inside_the_figure_and_below_the_data():
    name = "a very long name " * 9 + "W" * 70
    lines = Series(name, [0, 1], [0, 1]), Series("short", [0, 1], [1, 0])
    drawn = chart(*lines, x_label=name, vertical=[Rule(1, name)], horizontal=[Rule(0.5, "target " * 6)])
    require_tidy(drawn)
    (entry,) = (text for text in elements(drawn, "text") if text.text == "short")
    assert float(entry.get("y")) > max(y for _, y in first_curve(drawn)[0])


@pytest.mark.parametrize("seed", range(12))
def test_no_label_meets_another_or_the_edge(seed):
    draw = random.Random(seed)

    def words(most):
        return " ".join(draw.choices(["of", "Hazard", "non-inferiority", "12.5%"], k=draw.randint(1, most)))

    def panel():
        size = 10 ** draw.uniform(-3, 6)
        series = [Series(words(9), x, [size * draw.uniform(-1, 1) for _ in x]) for _ in range(draw.randint(1, 5))]
        rules = [Rule(size * draw.random(), words(2)) for _ in range(draw.randint(0, 2))]
        return Panel(series, words(4), [Mark(x[1], 0, words(3))], rules, percent=draw.random() < 0.3)

    x = sorted(10 ** draw.uniform(-2, 6) for _ in range(4))
    rules = [Rule(draw.choice(x), words(3)) for _ in range(draw.randint(0, 5))]
    options = {"x_label": words(15), "vertical": rules, "log_x": seed % 2}
    rows = [Interval(words(6), x[1], x[0], x[3], words(3), draw.random()) for _ in range(draw.randint(1, 6))]
    require_tidy(stacked_chart([panel() for _ in range(draw.randint(1, 3))], **options))
    require_tidy(forest_plot(rows, **options))


def test_stacked_panels_share_the_horizontal_axis_and_not_the_vertical_one():
    panels = [Panel([Series("", [0, 7], [0, top])], name) for name, top in (("People", 9000), ("Events", 30))]
    drawn = stacked_chart(panels, x_label="Years", vertical=[Rule(5, "Analysis")])
    upper, lower = (points(path.get("d")) for path in curves(drawn))
    assert [x for x, _ in upper] == [x for x, _ in lower]
    assert upper[0][1] < lower[1][1] < lower[0][1] - 80
    assert [labels(drawn).count(label) for label in ("7", "Years", "Analysis", "8,000", "30")] == [1] * 5


def test_only_a_low_curve_lies_flat():
    enrolment = Series("", [0, 1], [0, 1000])
    assert Series("", [0, 1], [None, 100]).lies_flat_under(enrolment)
    assert not Series("", [0, 1], [0, 600]).lies_flat_under(enrolment)


def test_forty_trials_fit_a_page_at_full_size():
    rows = [
        Interval(f"The trial with a long name, number {row}", 1, 0.5, 2, "1.00 (0.50 to 2.00)") for row in range(41)
    ]
    drawn = forest_plot(rows, x_label="Ratio", vertical=[Rule(1, "No effect")])
    require_tidy(drawn)
    # The style sheet allows a figure eight inches.
    assert drawn.height <= 576.01


def test_a_forest_plot_cuts_very_long_names_short_rather_than_shrink():
    rows = [Interval(f"Trial {row} " + "of a long name " * 8, 1, 0.5, 2, "1.00 (0.50 to 2.00)") for row in range(41)]
    drawn = forest_plot(rows, x_label="Ratio", vertical=[Rule(1, "No effect")])
    require_tidy(drawn)
    assert drawn.height <= 576.01
    assert sum(label.startswith("Trial ") for label in labels(drawn)) == 41
    assert sum(label.endswith("…") for label in labels(drawn)) == 41


def test_users_text_is_literal():
    names = ["$5 vs $10", "_hidden", "<b>&</b>"]
    drawn = chart(*(Series(name, [0, 1], [0, 1]) for name in names), marks=[Mark(0.5, 0.5, r"$\frac$")])
    assert {*names, r"$\frac$"} <= set(labels(drawn))
    assert drawn.png().startswith(b"\x89PNG")


@pytest.mark.parametrize("log_x", [False, True])
@pytest.mark.parametrize(("x", "y"), [([], []), ([1], [1]), ([0, 1], [None, None]), ([1, 2], [0, 0])])
def test_degenerate_data_still_gives_a_chart(x, y, log_x):
    assert b"nan" not in chart(Series("", x, y), log_x=log_x).svg


def test_the_picture_is_on_white_at_print_resolution():
    picture = Image.open(io.BytesIO(chart(Series("", [0, 1], [0, 1])).png()))
    assert (picture.width, picture.convert("RGB").getpixel((0, 0))) == (1860, (255, 255, 255))


def test_chinese_is_text_and_is_drawn_where_there_is_a_font():
    one, other = (chart(Series("", [0, 1], [0, 1]), x_label=label) for label in ("临床试验", "对照药物"))
    assert "临床试验" in labels(one)
    try:
        fonts.font_with("临")
    except MachineError:
        pytest.skip("needs a Chinese font")
    # Boxes in the place of the characters would make the two alike.
    assert one.png() != other.png()


def test_a_character_in_no_font_fails_clearly():
    with pytest.raises(MachineError, match=r"U\+10FFFD"):
        chart(Series("", [0, 1], [0, 1]), x_label="\U0010fffd").png()


def test_a_forest_plot_is_symmetric_on_the_log_scale():
    drawn = forest_plot([Interval("Pooled", 1, 0.5, 2, "1 (0.5 to 2)", summary=True)], x_label="Ratio")
    (diamond,) = (
        points(path.get("d")) for path in elements(drawn, "path") if path.get("fill") is None and "z" in path.get("d")
    )
    assert diamond[1][0] == pytest.approx((diamond[0][0] + diamond[2][0]) / 2, abs=0.02)
    assert {"Pooled", "1 (0.5 to 2)"} <= set(labels(drawn))


def test_an_unbounded_interval_is_drawn():
    assert b"inf" not in (drawn := forest_plot([Interval("A", 1, 0, math.inf, "wide")], x_label="Ratio")).svg
    assert [len(points(path.get("d"))) for path in elements(drawn, "path")].count(3) == 2
