"""What the charts have in common: the horizontal axis, the labelled rules and the legend.

Room is worked out from the widths of the labels, in points from the bottom left corner, so a figure is drawn once.
"""

import io
from collections.abc import Sequence
from typing import Any

from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..content import Rule
from .lettering import Lettering, axis_lettering
from .scales import horizontal_scale

# The width of the text on A4 paper. A wider figure would be shrunk, and its labels with it.
_WIDEST = 446.4
_LEADER = 6.0


def figure_size() -> tuple[float, float]:
    """The width of a figure, and the height of a plotting area."""
    width, height = rcParams["figure.figsize"]
    return min(72 * width, _WIDEST), 72 * height


def rule_pen() -> dict[str, Any]:
    return {"color": rcParams["lines.color"], "linewidth": 0.6, "linestyle": (0, (4, 3.5)), "marker": "", "zorder": 1.8}


def tick_room(axis: str) -> float:
    """The distance from an axis, "x" or "y", to the labels of its ticks."""
    values: Any = rcParams
    outside = {"out": 1.0, "inout": 0.5, "in": 0.0}[values[f"{axis}tick.direction"]]
    return float(outside * values[f"{axis}tick.major.size"] + values[f"{axis}tick.major.pad"])


def draw_line(figure: Figure, points: Sequence[tuple[float, float]], **pen: Any) -> None:
    """A line outside the plotting area."""
    x, y = [x / 72 for x, _ in points], [y / 72 for _, y in points]
    figure.add_artist(Line2D(x, y, transform=figure.dpi_scale_trans, **pen))


class Frame:
    """A horizontal axis between two margins, with its label below and the names of its rules above."""

    def __init__(
        self,
        limits: tuple[float, float],
        margins: tuple[float, float],
        label: str,
        rules: Sequence[Rule],
        *,
        log: bool,
        percent: bool = False,
    ) -> None:
        self.width, _ = figure_size()
        ticks = Lettering(rcParams["xtick.labelsize"])
        self.scale = horizontal_scale(*limits, self.width - sum(margins), ticks, log=log, percent=percent)
        overhang = ticks.width(*self.scale.labels) / 2 + 1
        self.left, self.right = max(margins[0], overhang), self.width - max(margins[1], overhang)

        self._rules, self._letters, self._axis_letters = rules, Lettering(), axis_lettering()
        self._label = self._axis_letters.wrap(label, min(max(self.right - self.left, 300), self.width - 2))
        self._named = sorted((rule for rule in rules if rule.label), key=lambda rule: rule.value)
        room = min(150.0, self.width / max(len(self._named), 1) - 10)
        self._names = [self._letters.wrap(rule.label, room) for rule in self._named]

        label_height = self._axis_letters.height(self._label)
        self.room_below = label_height + rcParams["axes.labelpad"] + ticks.line_height + tick_room("x")
        self.room_above = max(map(self._letters.height, self._names), default=0.0) + _LEADER + 2

    def at(self, value: float) -> float:
        return self.left + self.scale.share(value) * (self.right - self.left)

    def add_axes(self, figure: Figure, bottom: float, height: float, *, labelled: bool = True) -> Axes:
        """A plotting area with the rules across it. The figure must have its final size."""
        whole = 72 * figure.get_figheight()
        place = self.left / self.width, bottom / whole, (self.right - self.left) / self.width, height / whole
        axes = figure.add_axes(place, autoscale_on=False)
        if self.scale.log:
            axes.set_xscale("log")
            axes.set_xticks([], minor=True)
        axes.set_xticks(self.scale.ticks, self.scale.labels if labelled else [""] * len(self.scale.ticks))
        axes.set_xlim(self.scale.low, self.scale.high)
        # Labels are written apart. With a place for its own, matplotlib does not measure the ticks to find one.
        axes.xaxis.set_label_coords(0, 0)
        axes.yaxis.set_label_coords(0, 0)
        across = axes.get_xaxis_transform()
        for rule in self._rules:
            axes.add_artist(Line2D([rule.value] * 2, [0, 1], transform=across, clip_on=False, **rule_pen()))
        return axes

    def write_labels(self, figure: Figure, bottom: float, top: float) -> None:
        """Label the axis and the rules of plotting areas that reach from ``bottom`` to ``top``."""
        letters = self._axis_letters
        half = letters.width(*self._label) / 2 + 1
        centre = min(max((self.left + self.right) / 2, half), self.width - half)
        letters.write(figure, self._label, centre, bottom - self.room_below + letters.height(self._label) / 2, "center")

        places = [self.at(rule.value) for rule in self._named]
        widths = [self._letters.width(*lines) + 10 for lines in self._names]
        centres = spread(places, widths, -4, self.width + 4)
        for x, lines, centre, width in zip(places, self._names, centres, widths, strict=True):
            self._letters.write(figure, lines, centre, top + _LEADER + 1 + self._letters.height(lines) / 2, "center")
            reach = min(max(x, centre - width / 2 + 8), centre + width / 2 - 8)
            draw_line(figure, [(x, top), (reach, top + _LEADER - 1)], **rule_pen() | {"linestyle": "-"})


def spread(centres: Sequence[float], sizes: Sequence[float], low: float, high: float) -> list[float]:
    """Move labels, given in order, just far enough that they neither overlap nor leave the range."""
    placed = list(centres)
    for _ in range(200):
        for index in range(1, len(placed)):
            overlap = (sizes[index - 1] + sizes[index]) / 2 - (placed[index] - placed[index - 1])
            if overlap > 0:
                placed[index - 1] -= overlap / 2
                placed[index] += overlap / 2
        placed = [min(max(at, low + size / 2), high - size / 2) for at, size in zip(placed, sizes, strict=True)]
    return placed


def add_legend(figure: Figure, entries: Sequence[tuple[str, Line2D]], title: str, bottom: float) -> float:
    """Put a legend in as few rows as the width allows, and return the height at which it ends."""
    if not entries:
        return bottom
    width, _ = figure_size()
    letters = Lettering(rcParams["legend.fontsize"])
    has_lines = any(handle.get_linestyle() != "None" for _, handle in entries)
    length = rcParams["legend.handlelength"] if has_lines else 1.0
    sample = letters.size * (length + rcParams["legend.handletextpad"])
    gap = letters.size * rcParams["legend.columnspacing"]
    room = width - 2 * letters.size * rcParams["legend.borderpad"] - 8
    blocks = [letters.wrap(label, max(room - sample, 50)) for label, _ in entries]
    columns = _columns([sample + letters.width(*lines) + gap for lines in blocks], room + gap)
    heading = Lettering(rcParams["legend.title_fontsize"], "bold")
    legend = figure.legend(
        [handle for _, handle in entries],
        # Some versions leave out an entry whose label starts with an underscore, so the labels are put in afterwards.
        ["label"] * len(entries),
        ncols=columns,
        handlelength=length,
        loc="lower center",
        bbox_to_anchor=(width / 144, bottom / 72),
        bbox_transform=figure.dpi_scale_trans,
        borderaxespad=0,
        title="\n".join(heading.wrap(title, room)),
        title_fontproperties=heading.font,
    )
    for text, lines in zip(legend.get_texts(), blocks, strict=True):
        text.set_text("\n".join(lines))
    return bottom + legend.get_window_extent(RendererSVG(width, width, io.StringIO())).height + 6


def _columns(needs: Sequence[float], room: float) -> int:
    """The fewest columns that give the fewest rows. matplotlib fills each in turn, and the first ones are longer."""
    for rows in range(1, len(needs)):
        columns = -(-len(needs) // rows)
        length, longer = divmod(len(needs), columns)
        starts = [column * length + min(column, longer) for column in range(columns + 1)]
        if sum(max(needs[starts[column] : starts[column + 1]]) for column in range(columns)) <= room:
            return columns
    return 1
