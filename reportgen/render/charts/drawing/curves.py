"""Draws line charts."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..content import Counts, Curves, Panel, Series, usable
from .frame import Frame, add_legend, draw_line, figure_size, rule_pen, spread, tick_room
from .lettering import Lettering, axis_lettering
from .scales import extent, linear_scale

_MARKERS = "os^v"
_MARK_SHAPES = "DDsvo^"
# Stacked panels each have this share of the height of a single one.
_STACKED = 0.72
_PANEL_GAP = 16.0
_WIDEST_NAME = 110.0

Pen = dict[str, Any]


def draw_curves(figure: Figure, curves: Curves) -> None:
    width, height = figure_size()
    count = len(curves.panels)
    height *= 1.0 if count == 1 else min(_STACKED, 3 / count)
    sides = [_Sides(panel, height) for panel in curves.panels]
    x = [x for panel in curves.panels for series in panel.series for x in series.x]
    x += [mark.x for panel in curves.panels for mark in panel.marks] + [rule.value for rule in curves.vertical]
    counts = _CountRows(curves.counts or Counts("", ()))
    margins = max(counts.left, *(side.left for side in sides)), max(side.right for side in sides)
    low, high = extent(x, 0.02, log=curves.log_x)
    if any(mark.x == low for side in sides for mark in side.marks):
        # On the vertical axis, a mark would touch the labels of its ticks.
        low -= 0.02 * high
    frame = Frame((low, high), margins, curves.x_label, curves.vertical, log=curves.log_x, percent=curves.percent_x)
    counts.set_ticks(frame)

    pens = _series_pens([series for panel in curves.panels for series in panel.series])
    lines = [[(series, next(pens)) for series in panel.series] for panel in curves.panels]
    marks = _mark_pens([mark.label for side in sides for mark in side.marks])
    bottom = _add_legends(figure, lines, marks, curves.legend_title) + counts.height + frame.room_below
    top = bottom + count * height + (count - 1) * _PANEL_GAP
    figure.set_size_inches(width / 72, (top + frame.room_above) / 72)

    for index, (side, drawn) in enumerate(zip(sides, lines, strict=True)):
        foot = top - height - index * (height + _PANEL_GAP)
        axes = frame.add_axes(figure, foot, height, labelled=index == count - 1)
        side.draw(figure, axes, frame, foot)
        for series, pen in drawn:
            _draw_series(axes, series, pen, all(map(side.scale.shows, filter(usable, series.y))))
        for mark in side.marks:
            axes.add_artist(Line2D([mark.x], [mark.y], clip_on=False, zorder=3, **marks[mark.label]))
    frame.write_labels(figure, bottom, top)
    counts.draw(figure, frame, bottom - frame.room_below)


class _CountRows:
    """Rows of numbers under the horizontal axis, each number beneath a tick, with the rows' names at the left."""

    def __init__(self, counts: Counts) -> None:
        self._counts, self._letters = counts, Lettering()
        self._names = [self._letters.wrap(row.label, _WIDEST_NAME) or [""] for row in counts.rows]
        self._numbers = [[f"{number:,.0f}" for number in row.y] for row in counts.rows]
        widths = [self._letters.width(*name) + self._letters.width(*row) / 2 + 10 for name, row in self._rows()]
        self.left = max(widths, default=0.0)
        self.height = sum(map(self._letters.height, [[counts.title], *self._names])) + 8 if counts.rows else 0.0

    def _rows(self) -> Iterator[tuple[list[str], list[str]]]:
        return zip(self._names, self._numbers, strict=True)

    def set_ticks(self, frame: Frame) -> None:
        for row in self._counts.rows[:1]:
            frame.scale = replace(frame.scale, ticks=row.x, labels=[f"{x:,g}" for x in row.x])

    def draw(self, figure: Figure, frame: Frame, top: float) -> None:
        if not self._counts.rows:
            return
        letters = self._letters
        Lettering(weight="bold").write(figure, [self._counts.title], 1, top - letters.line_height / 2)
        top -= letters.line_height + 1
        for name, numbers in self._rows():
            middle = top - letters.height(name) / 2
            letters.write(figure, name, 1, middle)
            for x, number in zip(frame.scale.ticks, numbers, strict=True):
                letters.write(figure, [number], frame.at(x), middle, "center")
            top -= letters.height(name)


class _Sides:
    """A panel's vertical axis at its left, and the names of its horizontal rules at its right."""

    def __init__(self, panel: Panel, height: float) -> None:
        self._height, self._letters, self._axis_letters = height, Lettering(), axis_lettering()
        ticks = Lettering(rcParams["ytick.labelsize"])
        y = [y for series in panel.series for y in series.y]
        y += [mark.y for mark in panel.marks] + [rule.value for rule in panel.horizontal]
        most = min(max(int(height / ticks.line_height / 1.3), 2), 7)
        self.scale = linear_scale(
            *extent(panel.y_range or y), most=most, percent=panel.percent, extend=not panel.y_range
        )
        self.marks = [mark for mark in panel.marks if self.scale.shows(mark.y)]

        self._label = self._axis_letters.wrap(panel.y_label, height)
        shown = (rule for rule in panel.horizontal if self.scale.shows(rule.value))
        self._rules = sorted(shown, key=lambda rule: rule.value)
        self._names = _names_within([rule.label for rule in self._rules], height + 12, self._letters)
        label_room = self._axis_letters.height(self._label) + rcParams["axes.labelpad"] + 2
        self.left = 1 + label_room + ticks.width(*self.scale.labels) + tick_room("y")
        self.right = max([12.0, *(self._letters.width(*lines) + 8 for lines in self._names)])

    def draw(self, figure: Figure, axes: Axes, frame: Frame, foot: float) -> None:
        axes.set_yticks(self.scale.ticks, self.scale.labels)
        axes.set_ylim(self.scale.low, self.scale.high)
        self._axis_letters.write_upward(figure, self._label, 1, foot + self._height / 2)
        levels = [foot + self._height * self.scale.share(rule.value) for rule in self._rules]
        sizes = [self._letters.height(lines) + 2 for lines in self._names]
        centres = spread(levels, sizes, foot - 6, foot + self._height + 7)
        for level, lines, centre in zip(levels, self._names, centres, strict=True):
            draw_line(figure, [(frame.left, level), (frame.right + 3, level)], **rule_pen())
            self._letters.write(figure, lines, frame.right + 6, centre)


def _names_within(labels: Sequence[str], height: float, letters: Lettering) -> list[list[str]]:
    """The labels in the narrowest column that is no taller than the panel."""
    for width in (72, 100, 130, 160):
        names = [letters.wrap(label, width) for label in labels]
        if sum(letters.height(lines) + 2 for lines in names) <= height:
            break
    return names


def _series_pens(series: Sequence[Series]) -> Iterator[Pen]:
    """A pen for each series. Once the style sheet's cycle runs out, lines take markers as well."""
    cycle = list(rcParams["axes.prop_cycle"])
    lines = scatters = 0
    for one in series:
        if one.style == "points":
            lap, index = divmod(scatters, len(_MARKERS))
            pen = cycle[scatters % len(cycle)] | {"linestyle": "", "marker": _MARKERS[index]}
            pen.pop("dashes", None)
            yield pen if lap % 2 else pen | {"markerfacecolor": "white"}
            scatters += 1
        else:
            lap, index = divmod(lines, len(cycle))
            lap += one.style == "joined-points"
            yield cycle[index] | ({"marker": _MARKERS[(lap - 1) % len(_MARKERS)]} if lap else {})
            lines += 1


def _mark_pens(labels: Sequence[str]) -> dict[str, Pen]:
    """Marks with one label look alike."""
    colour, size = rcParams["lines.color"], 1.3 * rcParams["lines.markersize"]
    return {
        label: {
            "linestyle": "",
            "marker": _MARK_SHAPES[index % len(_MARK_SHAPES)],
            "markersize": size,
            "color": colour,
            "markerfacecolor": "white" if index % 2 else colour,
        }
        for index, label in enumerate(dict.fromkeys(labels))
    }


def _add_legends(figure: Figure, panels: list[list[tuple[Series, Pen]]], marks: dict[str, Pen], title: str) -> float:
    """Name the series and marks at the foot of the figure, and return the height at which that ends."""
    named = [line for panel in panels for line in panel] if title or any(len(panel) > 1 for panel in panels) else []
    lines = [(series.label, Line2D([], [], **pen)) for series, pen in named if series.label]
    points = [(label, Line2D([], [], **pen)) for label, pen in marks.items() if label]
    if not title:
        return add_legend(figure, lines + points, "", 2)
    # A title speaks of the series, so the marks go on a line of their own.
    return add_legend(figure, lines, title, add_legend(figure, points, "", 2))


def _draw_series(axes: Axes, series: Series, pen: Pen, inside: bool) -> None:
    """Only a curve that leaves the panel is clipped, so that one along its edge keeps its full width."""
    x, y = list(series.x), [math.nan if y is None else y for y in series.y]
    line = Line2D(x, y, drawstyle="steps-post" if series.style == "step" else "default", clip_on=not inside, **pen)
    if "marker" not in pen:
        # A point between two gaps has no line to show it.
        present = [False, *map(usable, y), False]
        if alone := [index for index in range(len(y)) if present[index : index + 3] == [False, True, False]]:
            line.set(marker="o", markevery=alone)
    elif series.style != "points" and len(y) > 20:
        line.set_markevery(math.ceil(len(y) / 8))
    axes.add_artist(line)
