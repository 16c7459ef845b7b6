"""Draws forest plots."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon

from ..content import Forest, Interval, usable
from .frame import Frame, figure_size
from .lettering import Lettering
from .scales import extent

# A taller figure is shrunk to fit the page, and its labels with it.
_TALLEST = 576.0
_ROW_GAP = 8.0
_END_GAP = 4.0


@dataclass(frozen=True)
class _Row:
    interval: Interval
    letters: Lettering
    label: list[str]
    text: list[str]

    @property
    def height(self) -> float:
        return self.letters.line_height * max(len(self.label), len(self.text), 1)


def draw_forest(figure: Figure, forest: Forest) -> None:
    width, _ = figure_size()
    values = [value for row in forest.rows for value in (row.lower, row.estimate, row.upper)]
    limits = extent(values + [rule.value for rule in forest.vertical], 0.08, log=forest.log_x)
    # A long list gives more of the width to its labels, and closes up its rows, to stay on one page.
    for share in (0.3, 0.38, 0.46):
        rows = _rows(forest.rows, share * width, 0.28 * width)
        left = max((row.letters.width(*row.label) for row in rows), default=0.0) + 12
        right = max((row.letters.width(*row.text) for row in rows), default=0.0) + 12
        frame = Frame(limits, (left, right), forest.x_label, forest.vertical, log=forest.log_x)
        bottom = 2 + frame.room_below
        spare = _TALLEST - bottom - frame.room_above - 2 * _END_GAP - sum(row.height for row in rows)
        if spare >= 0:
            break
    else:
        rows = _within(rows, sum(row.height for row in rows) + spare, left - 12)
        spare = 0.0
    gap = min(max(spare, 0.0) / max(len(rows), 1), _ROW_GAP)
    height = sum(row.height + gap for row in rows) + 2 * _END_GAP
    figure.set_size_inches(width / 72, (bottom + height + frame.room_above) / 72)

    axes = frame.add_axes(figure, bottom, height)
    axes.set(yticks=[], ylim=(bottom, bottom + height))
    axes.spines["left"].set_visible(rcParams["axes.spines.right"])
    heaviest = max((row.weight or 0.0 for row in forest.rows if not row.summary), default=0.0)
    top = bottom + height - _END_GAP
    for row in rows:
        middle = top - (row.height + gap) / 2
        row.letters.write(figure, row.label, 1, middle)
        row.letters.write(figure, row.text, width - 1, middle, "right")
        _draw_interval(axes, row.interval, middle, heaviest)
        top -= row.height + gap
    frame.write_labels(figure, bottom, bottom + height)


def _rows(intervals: Sequence[Interval], label_room: float, text_room: float) -> list[_Row]:
    plain, bold = Lettering(), Lettering(weight="bold")
    pairs = ((interval, bold if interval.summary else plain) for interval in intervals)
    return [
        _Row(row, letters, letters.wrap(row.label, label_room), letters.wrap(row.text, text_room))
        for row, letters in pairs
    ]


def _within(rows: list[_Row], height: float, label_room: float) -> list[_Row]:
    """Cut the longest labels short, since a figure that is shrunk to fit the page cannot be read."""
    rows = list(rows)
    while sum(row.height for row in rows) > height and (longer := [r for r in rows if len(r.label) > len(r.text) > 0]):
        row = max(longer, key=lambda row: len(row.label))
        *kept, last, dropped = row.label
        ending = row.letters.wrap(f"{last} {dropped}", label_room - row.letters.width("…"))[0]
        rows[rows.index(row)] = replace(row, label=[*kept, f"{ending}…"])
    return rows


def _draw_interval(axes: Axes, row: Interval, y: float, heaviest: float) -> None:
    if not usable(row.estimate):
        return
    colour = rcParams["lines.color"]
    if row.summary and usable(row.lower) and usable(row.upper):
        corners = [(row.lower, y), (row.estimate, y + 5.5), (row.upper, y), (row.estimate, y - 5.5)]
        axes.add_artist(Polygon(corners, color=colour, linewidth=0.6, clip_on=False, zorder=2))
        return

    def draw(x: list[float], marker: str, size: float) -> None:
        line = Line2D(x, [y] * len(x), linewidth=1, linestyle="-", color=colour, marker=marker, markersize=size)
        axes.add_artist(line).set_clip_on(False)

    low, high = axes.get_xlim()
    start, end = row.lower if usable(row.lower) else low, row.upper if usable(row.upper) else high
    draw([start, end], "", 0)
    draw([start], "|" if usable(row.lower) else "<", 5)
    draw([end], "|" if usable(row.upper) else ">", 5)
    draw([row.estimate], "s", max(9 * math.sqrt(row.weight / heaviest), 2) if row.weight and heaviest else 5)
