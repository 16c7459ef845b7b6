"""A chart as a value, which is drawn when it is first needed and remembered by what it shows."""

import math
import os
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TYPE_CHECKING

from ...errors import MachineError
from ..html.dom import printable
from .content import Arrow, Box, Content, Counts, Curves, Forest, Interval, Mark, Network, Panel, Rule, Series, usable
from .style_sheet import Setting, read_style

if TYPE_CHECKING:
    from .drawing.picture import Picture

# matplotlib's settings and fonts belong to the whole process.
_DRAWING = threading.Lock()


@dataclass(frozen=True)
class Chart:
    """A figure. ``width`` and ``height`` are its printed size in points."""

    content: Content
    style: tuple[Setting, ...]

    @property
    def svg(self) -> bytes:
        """Vector form, in which the text is still text and can be searched."""
        return self._picture().svg

    @property
    def width(self) -> float:
        return self._picture().width

    @property
    def height(self) -> float:
        return self._picture().height

    def at_width(self, width: float) -> "Chart":
        """The same chart, with labels of the same size, for a narrower place."""
        last = next(setting for setting in reversed(self.style) if setting.key == "figure.figsize")
        height = last.value.strip("[]() ").rpartition(",")[2]
        return replace(self, style=(*self.style, replace(last, value=f"{width / 72:.3f},{height}")))

    def png(self) -> bytes:
        """Raster form at print resolution."""
        picture = self._picture()
        with _DRAWING:
            return picture.png

    def _picture(self) -> "Picture":
        with _DRAWING:
            return _drawn(self)


def line_chart(
    series: Sequence[Series],
    *,
    x_label: str,
    y_label: str,
    marks: Sequence[Mark] = (),
    vertical: Sequence[Rule] = (),
    horizontal: Sequence[Rule] = (),
    percent: bool = False,
    percent_x: bool = False,
    log_x: bool = False,
    y_range: tuple[float, float] | None = None,
    legend_title: str | None = None,
    counts: Counts | None = None,
) -> Chart:
    """Curves on common axes. The legend names each mark, and the series unless there is only one."""
    panel = Panel(series, y_label, marks, horizontal, percent, y_range)
    chart = stacked_chart(
        [panel], x_label=x_label, vertical=vertical, percent_x=percent_x, log_x=log_x, legend_title=legend_title
    )
    if counts is None:
        return chart
    assert isinstance(chart.content, Curves)
    plain = Counts(_text(counts.title), tuple(_series(row, log_x) for row in counts.rows))
    return replace(chart, content=replace(chart.content, counts=plain))


def stacked_chart(
    panels: Sequence[Panel],
    *,
    x_label: str,
    vertical: Sequence[Rule] = (),
    percent_x: bool = False,
    log_x: bool = False,
    legend_title: str | None = None,
) -> Chart:
    """Panels one above another, which share the horizontal axis, the vertical rules and the legend."""
    if not panels:
        raise ValueError("a stacked chart needs at least one panel")
    plain = tuple(_panel(panel, log_x) for panel in panels)
    curves = Curves(plain, _text(x_label), _rules(vertical, log_x), bool(percent_x), bool(log_x), _text(legend_title))
    return Chart(curves, read_style())


def forest_plot(rows: Sequence[Interval], *, x_label: str, vertical: Sequence[Rule] = (), log_x: bool = True) -> Chart:
    """Estimates with their intervals, one to a row. An interval with no end finishes in an arrow."""
    plain = tuple(
        Interval(
            _text(row.label),
            _number(row.estimate, log_x),
            _number(row.lower, log_x),
            _number(row.upper, log_x),
            _text(row.text),
            float(row.weight) if usable(row.weight, log=True) else None,
            bool(row.summary),
        )
        for row in rows
    )
    return Chart(Forest(plain, _text(x_label), _rules(vertical, log_x), bool(log_x)), read_style())


def network_chart(boxes: Sequence[Box], arrows: Sequence[Arrow]) -> Chart:
    """Boxes joined by labelled arrows."""
    plain = tuple(Box(_text(box.title), _text(box.description), _text(box.value)) for box in boxes)
    return Chart(Network(plain, tuple(replace(arrow, label=_text(arrow.label)) for arrow in arrows)), read_style())


def _panel(panel: Panel, log_x: bool) -> Panel:
    """A copy made of tuples, floats and strings, so that equal panels are found equal."""
    marks = [mark for mark in panel.marks if usable(mark.x, log_x) and usable(mark.y)]
    return Panel(
        tuple(_series(series, log_x) for series in panel.series),
        _text(panel.y_label),
        tuple(Mark(float(mark.x), float(mark.y), _text(mark.label)) for mark in marks),
        _rules(panel.horizontal, log=False),
        bool(panel.percent),
        (float(panel.y_range[0]), float(panel.y_range[1])) if panel.y_range else None,
    )


def _series(series: Series, log_x: bool) -> Series:
    points = [
        (float(x), float(y)) if usable(x, log_x) and usable(y) else (math.nan, math.nan)
        for x, y in zip(series.x, series.y, strict=True)
    ]
    return Series(_text(series.label), tuple(x for x, _ in points), tuple(y for _, y in points), series.style)


def _rules(rules: Sequence[Rule], log: bool) -> tuple[Rule, ...]:
    return tuple(Rule(float(rule.value), _text(rule.label)) for rule in rules if usable(rule.value, log))


def _number(value: float | None, log: bool) -> float:
    return float(value) if usable(value, log) else math.nan


def _text(label: str | None) -> str:
    return "" if label is None else printable(str(label)).strip()


@lru_cache(maxsize=64)
def _drawn(chart: Chart) -> "Picture":
    _import_matplotlib()
    from .drawing.picture import Picture

    return Picture(chart.content, chart.style)


def _import_matplotlib() -> None:
    """No backend is used here, so one that ``MPLBACKEND`` names need not exist."""
    if "matplotlib" in sys.modules:
        return
    backend = os.environ.pop("MPLBACKEND", None)
    try:
        import matplotlib
    except UnicodeError:
        raise MachineError("matplotlib cannot read your matplotlibrc file. Save it as UTF-8, or remove it.") from None
    finally:
        if backend is not None:
            os.environ["MPLBACKEND"] = backend
    if backend:
        with suppress(ValueError):
            matplotlib.rcParams["backend"] = backend
