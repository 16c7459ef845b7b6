import hashlib
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import matplotlib
import pytest

from reportgen.errors import InputError
from reportgen.render.charts import Series, line_chart
from reportgen.render.charts.drawing.picture import Picture
from reportgen.render.charts.style_sheet import read_style
from reportgen.render.templating.draft import Draft
from reportgen.render.templating.environment import environment
from tests.render import sample

ROOT = Path(__file__).resolve().parents[3]


def styled(folder, sheet):
    (folder / "figures.mplstyle").write_bytes(sheet if isinstance(sheet, bytes) else sheet.encode())
    draft = Draft.using(environment(folder), folder)
    draft.image("power", sample.charts()["power"])
    return draft.charts["power"]


def python(code, folder, **variables):
    variables = {**os.environ, "PYTHONPATH": str(ROOT), **variables}
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, cwd=folder, env=variables)


def test_a_sponsors_sheet_is_laid_over_the_built_in_one(tmp_path):
    sheet = '\ufefffont.family: Absent, DejaVu Sans  # ours\r\nfont.size: 11\r\ngrid.color: "#ccddee"\r\n'
    drawn = styled(tmp_path, sheet)
    root = ElementTree.fromstring(drawn.svg)
    assert "DejaVu Sans" in root.get("font-family")
    assert {text.get("font-size") for text in root.findall("{*}text")} == {"11px"}
    assert {"#ccddee", "#1f5a96"} <= {path.get("stroke") for path in root.findall("{*}path")}
    assert drawn.png() != sample.charts()["power"].png()


def test_a_transparent_figure_is_on_white_in_word(tmp_path):
    assert styled(tmp_path, "figure.facecolor: none").png() == sample.charts()["power"].png()


def test_a_sponsors_colours_keep_the_dashes(tmp_path):
    root = ElementTree.fromstring(styled(tmp_path, "axes.prop_cycle: cycler(color=['003366'])").svg)
    assert len({path.get("stroke-dasharray") for path in root.findall("{*}path[@stroke='#003366']")}) == 4


def test_a_sheet_cannot_turn_text_into_outlines_or_widen_the_page(tmp_path):
    drawn = styled(tmp_path, "svg.fonttype: path\ntext.usetex: True\nbackend: none\nfigure.figsize: 9, 2")
    assert b">Chosen design</text>" in drawn.svg
    assert drawn.width == pytest.approx(6.2 * 72)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (b"font.size 11", "no colon"),
        (b"lines.linewidht: 2", "Did you mean 'lines.linewidth'"),
        (b"lines.linewidth: thick", "cannot be 'thick'"),
        (b"lines.linewidth: -2", "cannot be '-2'"),
        (b"font.size: nan", "cannot be 'nan'"),
        (b"grid.alpha: 7", "cannot be '7'"),
        (b"text.color: #003366", "without its #"),
        (b"axes.prop_cycle: cycler(", "cannot be"),
        (b"font.size: 8", "at least 9 pt"),
        (b"legend.fontsize: small", "8.33 pt"),
        (b"font.family: No Such Font", "no font 'No Such Font'"),
        (b"figure.figsize: 1, 1", "width of at least 4"),
        (b"# caf\xe9", "UTF-8"),
    ],
)
def test_a_bad_sheet_is_refused_with_its_file_and_line(tmp_path, line, words):
    with pytest.raises(InputError, match=words) as raised:
        styled(tmp_path, b"# House style\naxes.grid: True\n" + line + b"\naxes.linewidth: 1")
    assert [(fault.file, fault.line) for fault in raised.value.faults] == [(str(tmp_path / "figures.mplstyle"), 3)]


def test_the_callers_settings_are_neither_used_nor_changed():
    chart = sample.charts()["power"]
    with matplotlib.rc_context({"font.weight": "bold", "path.snap": False, "text.usetex": True, "svg.hashsalt": "a"}):
        before = matplotlib.rcParams.copy()
        again = Picture(chart.content, chart.style)
        drawn = again.svg, again.png
        assert dict.__eq__(matplotlib.rcParams, before)
    assert drawn == (chart.svg, chart.png())


@pytest.mark.slow
def test_the_bytes_do_not_depend_on_a_matplotlibrc_or_backend(tmp_path):
    (tmp_path / "matplotlibrc").write_text("font.size: 20\nsavefig.bbox: tight\nbackend: qtagg\npath.sketch: 1, 9, 2")
    code = (
        "import hashlib, sys\n"
        "from tests.render import sample\n"
        "chart = sample.charts()['forest']\n"
        "assert 'matplotlib' not in sys.modules\n"
        "print(hashlib.sha256(chart.svg + chart.png()).hexdigest())\n"
        "assert 'matplotlib.pyplot' not in sys.modules"
    )
    result, chart = python(code, tmp_path, MPLBACKEND="no-such-backend"), sample.charts()["forest"]
    assert (result.stdout.strip(), result.stderr) == (hashlib.sha256(chart.svg + chart.png()).hexdigest(), "")


def test_threads_do_not_mix_their_styles(tmp_path):
    (tmp_path / "figures.mplstyle").write_text("font.size: 13")
    charts = [line_chart([Series("", [0, 1], [0, top])], x_label="Threads", y_label="y") for top in range(1, 5)]
    charts[::2] = [replace(chart, style=read_style(tmp_path)) for chart in charts[::2]]
    with ThreadPoolExecutor(4) as pool:
        drawn = list(pool.map(lambda chart: chart.svg, charts))
    assert drawn == [Picture(chart.content, chart.style).svg for chart in charts]


def test_an_equal_chart_is_not_drawn_again():
    one, other = (
        line_chart([Series("", x, [1, float("nan"), 3])], x_label="x", y_label="y") for x in (range(3), [0, 1, 2])
    )
    assert one.svg is other.svg
