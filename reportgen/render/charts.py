"""Line charts and forest plots of the width of the text, which can be read in grey.

Labels and legends have room of their own outside the plotting area, and a chart grows taller to hold them.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from typing import Literal, TypeGuard

from . import chart_parts as parts
from .axes import Axis, horizontal_axis, linear_axis
from .chart_parts import BLACK, GREY, PALE, RULE_DASHES, TICK, WIDTH, Across, Pen
from .drawing import LINE_HEIGHT, Drawing, Point, Shape, Text, lines_of, measure

_PLOT_HEIGHT = 135.0
_LINES = (
    Pen(BLACK, 1.4),
    Pen("#1f5a96", 1.4, (6, 2.5)),
    Pen("#a8431c", 1.6, (1.6, 1.8)),
    Pen("#23704a", 1.4, (7, 2, 1.5, 2)),
    Pen("#9a9a9a", 2.4),
    Pen("#5e3c8f", 1.1, (13, 3)),
    Pen("#c08a1e", 2.4, (3.5, 2.5)),
    Pen("#17616b", 1.2, (6, 1.8, 1.3, 1.8, 1.3, 1.8)),
)
_MARKERS = ("circle", "square", "triangle", "wedge")
_MARK_SHAPES = ("diamond", "diamond", "square", "wedge", "circle", "triangle")


@dataclass(frozen=True)
class Series:
    """A curve. None or NaN in ``y`` leaves a gap, and a step holds its value until the next ``x``."""

    label: str
    x: Sequence[float]
    y: Sequence[float | None]
    style: Literal["line", "step", "points", "joined-points"] = "line"


@dataclass(frozen=True)
class Rule:
    """A labelled line across the chart, such as the margin or the target power."""

    value: float
    label: str


@dataclass(frozen=True)
class Mark:
    """A point that stands out, such as the chosen design."""

    x: float
    y: float
    label: str


@dataclass(frozen=True)
class Interval:
    """A row of a forest plot. ``text`` is printed at its right, and ``weight`` sets its square's area."""

    label: str
    estimate: float
    lower: float
    upper: float
    text: str
    weight: float | None = None
    summary: bool = False


class Chart:
    """A finished figure. ``width`` and ``height`` are its printed size in points."""

    def __init__(self, drawing: Drawing) -> None:
        self.svg = drawing.svg()
        self.width, self.height = drawing.width, drawing.height
        self._drawing = drawing
        self._png: bytes | None = None

    def png(self) -> bytes:
        if self._png is None:
            self._png = self._drawing.png()
        return self._png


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
) -> Chart:
    """Curves on common axes. The legend names each mark, and the series unless there is only one."""
    marks = [mark for mark in marks if _usable(mark.x, log_x) and _usable(mark.y)]
    vertical = [rule for rule in vertical if _usable(rule.value, log_x)]
    horizontal = [rule for rule in horizontal if _usable(rule.value)]
    curves = [_stretches(one, log_x) for one in series]
    points = [point for curve in curves for stretch in curve for point in stretch]
    points += [(mark.x, mark.y) for mark in marks]
    y_low, y_high = y_range or _extent([y for _, y in points] + [rule.value for rule in horizontal])
    up = linear_axis(y_low, y_high, most=7, percent=percent, extend=y_range is None)
    horizontal = sorted((rule for rule in horizontal if _shown(up, rule.value)), key=lambda rule: -rule.value)

    y_lines = lines_of(y_label, _PLOT_HEIGHT + 10)
    side_labels = [lines_of(rule.label, 72) for rule in horizontal]
    left = LINE_HEIGHT * len(y_lines) + max(measure(text) for _, text in up.ticks) + TICK + 9
    right = WIDTH - max([12.0, *(measure(line) + 8 for lines in side_labels for line in lines)])
    x_low, x_high = _extent([x for x, _ in points] + [rule.value for rule in vertical])
    x_low, x_high = _padded(x_low, x_high, 0.02, log_x)
    across = Across(horizontal_axis(x_low, x_high, right - left, log=log_x, percent=percent_x), left, right)

    drawing = Drawing(WIDTH)
    top = parts.label_above(drawing, [(across.at(rule.value), rule.label) for rule in vertical])
    area = _Area(drawing, across, up, top, top + _PLOT_HEIGHT)
    area.draw_y_axis(y_lines)
    area.draw_rules(vertical, horizontal, side_labels)
    end = across.draw(drawing, area.bottom, x_label)
    pens = _pens(series)
    for curve, pen in zip(curves, pens, strict=True):
        area.draw_curve(curve, pen)
    named = len(series) > 1 or legend_title
    entries = [(one.label, pen) for one, pen in zip(series, pens, strict=True) if named and one.label]
    marked = area.draw_marks(marks)
    # A title speaks of the series, so the marks then go on a line of their own.
    for group, title in [(entries, legend_title), (marked, None)] if legend_title else [(entries + marked, None)]:
        if group:
            end = parts.legend(drawing, group, title, end + 5)
    drawing.height = end + 2
    return Chart(drawing)


def forest_plot(rows: Sequence[Interval], *, x_label: str, vertical: Sequence[Rule] = (), log_x: bool = True) -> Chart:
    """Estimates with their intervals, one to a row. An interval with no end finishes in an arrow."""
    vertical = [rule for rule in vertical if _usable(rule.value, log_x)]
    labels = [lines_of(row.label, 135, bold=row.summary) for row in rows]
    texts = [lines_of(row.text, 125, bold=row.summary) for row in rows]
    left, right = _widest(labels, rows) + 12, WIDTH - _widest(texts, rows) - 12
    values = [value for row in rows for value in (row.lower, row.estimate, row.upper) if _usable(value, log_x)]
    low, high = _padded(*_extent(values + [rule.value for rule in vertical]), 0.08, log_x)
    across = Across(horizontal_axis(low, high, right - left, log=log_x), left, right)

    drawing = Drawing(WIDTH)
    top = parts.label_above(drawing, [(across.at(rule.value), rule.label) for rule in vertical])
    heights = [LINE_HEIGHT * max(len(label), len(text), 1) + 8 for label, text in zip(labels, texts, strict=True)]
    bottom = top + sum(heights) + 10
    for rule in vertical:
        x = across.at(rule.value)
        drawing.shapes.append(Shape([(x, top), (x, bottom)], GREY, 0.7, RULE_DASHES))
    heaviest = max((row.weight or 0.0 for row in rows if not row.summary), default=0.0)
    y = top + 5
    for row, label, text, height in zip(rows, labels, texts, heights, strict=True):
        middle = y + height / 2
        drawing.write(label, 1, middle - LINE_HEIGHT * len(label) / 2, bold=row.summary)
        drawing.write(text, WIDTH - 1, middle - LINE_HEIGHT * len(text) / 2, "end", bold=row.summary)
        drawing.shapes += _interval_shapes(row, across, middle, heaviest)
        y += height
    drawing.height = across.draw(drawing, bottom, x_label) + 2
    return Chart(drawing)


@dataclass(frozen=True)
class _Area:
    """The plotting area of a line chart."""

    drawing: Drawing
    across: Across
    up: Axis
    top: float
    bottom: float

    def height_of(self, value: float) -> float:
        return self.bottom - self.up.share(value) * (self.bottom - self.top)

    def draw_y_axis(self, label: Sequence[str]) -> None:
        left, shapes = self.across.left, self.drawing.shapes
        for value, text in self.up.ticks:
            y = self.height_of(value)
            shapes += [
                Shape([(left, y), (self.across.right, y)], PALE, 0.5),
                Shape([(left - TICK, y), (left, y)]),
            ]
            self.drawing.write([text], left - TICK - 2, y - LINE_HEIGHT / 2, "end")
        shapes.append(Shape([(left, self.top), (left, self.bottom)]))
        for index, line in enumerate(label):
            x = LINE_HEIGHT * (index + 0.8)
            self.drawing.texts.append(Text(line, x, (self.top + self.bottom) / 2, "middle", upward=True))

    def draw_rules(self, vertical: Sequence[Rule], horizontal: Sequence[Rule], labels: list[list[str]]) -> None:
        left, right = self.across.left, self.across.right
        levels = [self.height_of(rule.value) for rule in horizontal]
        lines = [[(x, self.top), (x, self.bottom)] for x in (self.across.at(rule.value) for rule in vertical)]
        lines += [[(left, y), (right + 3, y)] for y in levels]
        self.drawing.shapes.extend(Shape(line, GREY, 0.7, RULE_DASHES) for line in lines)
        sizes = [LINE_HEIGHT * len(label) + 2 for label in labels]
        centres = parts.spread(levels, sizes, self.top - 7, self.bottom + 5)
        for label, centre in zip(labels, centres, strict=True):
            self.drawing.write(label, right + 6, centre - LINE_HEIGHT * len(label) / 2)

    def draw_curve(self, stretches: Sequence[Sequence[Point]], pen: Pen) -> None:
        for stretch in stretches:
            placed = [(self.across.at(x), self.height_of(y)) for x, y in stretch]
            if pen.width:
                visible = parts.clipped(_thinned(placed), self.top - 0.01, self.bottom + 0.01)
                self.drawing.shapes.extend(map(pen.line, visible))
            if pen.marker or len(placed) == 1:
                stride = math.ceil(len(placed) / 8) if pen.width and len(placed) > 20 else 1
                for (x, y), (_, value) in zip(placed[::stride], stretch[::stride], strict=True):
                    if _shown(self.up, value):
                        self.drawing.shapes.append(pen.point(x, y))

    def draw_marks(self, marks: Sequence[Mark]) -> list[tuple[str, Pen]]:
        """Draw the marks, and return their entries for the legend. Marks with one label look alike."""
        pens: dict[str, Pen] = {}
        for mark in marks:
            if _shown(self.up, mark.y):
                shape = _MARK_SHAPES[len(pens) % len(_MARK_SHAPES)]
                pen = pens.setdefault(mark.label, Pen(marker=shape, hollow=len(pens) % 2 == 1, radius=3.6))
                self.drawing.shapes.append(pen.point(self.across.at(mark.x), self.height_of(mark.y)))
        return [(label, pen) for label, pen in pens.items() if label]


def _usable(value: float | None, log: bool = False) -> TypeGuard[float]:
    return value is not None and math.isfinite(value) and (value > 0 or not log)


def _shown(axis: Axis, value: float) -> bool:
    return -1e-6 <= axis.share(value) <= 1 + 1e-6


def _extent(values: Sequence[float]) -> tuple[float, float]:
    return min(values, default=1.0), max(values, default=1.0)


def _padded(low: float, high: float, share: float, log: bool) -> tuple[float, float]:
    """A slightly wider range, which still starts at zero if it did."""
    if log:
        factor = (high / low) ** share
        return low / factor, high * factor
    margin = (high - low) * share
    return (low - margin if low else low), high + margin


def _stretches(series: Series, log_x: bool) -> list[list[Point]]:
    """The runs of a series between its gaps, with the corners of steps filled in."""
    points = [
        (float(x), float(y)) if _usable(x, log_x) and _usable(y) else None
        for x, y in zip(series.x, series.y, strict=True)
    ]
    runs = [list(filter(None, run)) for present, run in groupby(points, bool) if present]
    if series.style != "step":
        return runs
    return [[run[0], *(corner for a, b in pairwise(run) for corner in ((b[0], a[1]), b))] for run in runs]


def _thinned(points: Sequence[Point]) -> list[Point]:
    """Leave out points too near the last one to be seen."""
    kept = [points[0]]
    for point in points[1:-1]:
        if math.dist(point, kept[-1]) >= 0.3:
            kept.append(point)
    return [*kept, points[-1]] if len(points) > 1 else kept


def _pens(series: Iterable[Series]) -> list[Pen]:
    """A pen for each series. Once the patterns of dashes run out, lines take markers as well."""
    pens, lines, scatters = [], 0, 0
    for one in series:
        if one.style == "points":
            colour, marker = _LINES[scatters % len(_LINES)].colour, _MARKERS[scatters % len(_MARKERS)]
            pens.append(Pen(colour, marker=marker, hollow=scatters // len(_MARKERS) % 2 == 0))
            scatters += 1
        else:
            lap, index = divmod(lines, len(_LINES))
            lap += one.style == "joined-points"
            pens.append(replace(_LINES[index], marker=_MARKERS[(lap - 1) % len(_MARKERS)] if lap else None))
            lines += 1
    return pens


def _widest(blocks: Sequence[Sequence[str]], rows: Sequence[Interval]) -> float:
    pairs = zip(blocks, rows, strict=True)
    return max((measure(line, bold=row.summary) for lines, row in pairs for line in lines), default=0.0)


def _interval_shapes(row: Interval, across: Across, y: float, heaviest: float) -> list[Shape]:
    log = across.axis.log
    if not _usable(row.estimate, log):
        return []
    centre = across.at(row.estimate)
    closed = _usable(row.lower, log), _usable(row.upper, log)
    start = across.at(row.lower) if closed[0] else across.left
    end = across.at(row.upper) if closed[1] else across.right
    if row.summary and all(closed):
        return [Shape([(start, y), (centre, y - 5.5), (end, y), (centre, y + 5.5)], fill=BLACK)]
    shapes = [Shape([(start, y), (end, y)], width=1.0)]
    for x, inward, has_end in ((start, 5, closed[0]), (end, -5, closed[1])):
        back = x if has_end else x + inward
        shapes.append(Shape([(back, y - 2.5), (x, y), (back, y + 2.5)], width=1.0))
    radius = max(5.0 * math.sqrt(row.weight / heaviest), 1.2) if row.weight and heaviest else 2.8
    return [*shapes, Pen(marker="square", radius=radius).point(centre, y)]
