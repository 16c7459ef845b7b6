"""What the charts have in common: the plotting area, markers, labelled rules and the legend."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from .axes import Axis
from .drawing import LINE_HEIGHT, Drawing, Point, Shape, lines_of, measure

WIDTH = 446.4
BLACK, GREY, PALE, WHITE = "#000000", "#555555", "#e2e2e2", "#ffffff"
RULE_DASHES = (2.5, 2.0)
TICK = 3.5
_SAMPLE = 30.0
_COLUMN_GAP = 16.0

# The number of corners, the angle of the first, and the radius that makes the areas look alike.
_MARKERS = {
    "circle": (20, 0, 1.0),
    "square": (4, 45, 1.25),
    "triangle": (3, -90, 1.35),
    "diamond": (4, 0, 1.3),
    "wedge": (3, 90, 1.35),
}


@dataclass(frozen=True)
class Pen:
    """How a series is drawn: a line if it has a ``width``, and markers if it names one."""

    colour: str = BLACK
    width: float = 0.0
    dashes: tuple[float, ...] = ()
    marker: str | None = None
    hollow: bool = False
    radius: float = 2.6

    def line(self, points: Sequence[Point]) -> Shape:
        return Shape(points, self.colour, self.width, self.dashes)

    def point(self, x: float, y: float) -> Shape:
        corners, first, stretch = _MARKERS[self.marker or "circle"]
        angles = [math.radians(first + 360 * corner / corners) for corner in range(corners)]
        radius = self.radius * stretch
        outline = [(x + radius * math.cos(angle), y + radius * math.sin(angle)) for angle in angles]
        return Shape(outline, self.colour, 1.0, fill=WHITE if self.hollow else self.colour)


@dataclass(frozen=True)
class Across:
    """A horizontal axis in its place on the page."""

    axis: Axis
    left: float
    right: float

    def at(self, value: float) -> float:
        return self.left + self.axis.share(value) * (self.right - self.left)

    def draw(self, drawing: Drawing, y: float, label: str) -> float:
        """Draw the axis at height ``y``, and return where its label ends."""
        drawing.shapes.append(Shape([(self.left, y), (self.right, y)]))
        for value, text in self.axis.ticks:
            x = self.at(value)
            drawing.shapes.append(Shape([(x, y), (x, y + TICK)]))
            drawing.write([text], _on_page(x, measure(text)), y + TICK + 1, "middle")
        lines = lines_of(label, max(self.right - self.left, 300))
        top = y + TICK + LINE_HEIGHT + 4
        centre = _on_page((self.left + self.right) / 2, max(map(measure, lines), default=0))
        drawing.write(lines, centre, top, "middle")
        return top + LINE_HEIGHT * len(lines)


def _on_page(centre: float, width: float) -> float:
    return min(max(centre, width / 2 + 1), WIDTH - width / 2 - 1)


def spread(centres: Sequence[float], sizes: Sequence[float], low: float, high: float) -> list[float]:
    """Move labels, given in order, just far enough that they neither overlap nor leave the range."""
    placed = list(centres)
    for _ in range(50):
        for index in range(1, len(placed)):
            overlap = (sizes[index - 1] + sizes[index]) / 2 - (placed[index] - placed[index - 1])
            if overlap > 0:
                placed[index - 1] -= overlap / 2
                placed[index] += overlap / 2
        placed = [min(max(at, low + size / 2), high - size / 2) for at, size in zip(placed, sizes, strict=True)]
    return placed


def label_above(drawing: Drawing, rules: Sequence[tuple[float, str]], left: float = 0.0) -> float:
    """Name vertical rules at the top of the drawing, and return where the plotting area may begin."""
    labelled = sorted(rule for rule in rules if rule[1].strip())
    if not labelled:
        return 7.0
    blocks = [lines_of(label, min(150.0, (WIDTH - left) / len(labelled) - 10)) for _, label in labelled]
    widths = [max(map(measure, lines), default=0) + 10 for lines in blocks]
    bottom = LINE_HEIGHT * max(map(len, blocks)) + 1
    centres = spread([x for x, _ in labelled], widths, left - 4, WIDTH + 4)
    for (x, _), lines, centre, width in zip(labelled, blocks, centres, widths, strict=True):
        drawing.write(lines, centre, bottom - LINE_HEIGHT * len(lines), "middle")
        reach = min(max(x, centre - width / 2 + 8), centre + width / 2 - 8)
        drawing.shapes.append(Shape([(reach, bottom + 1), (x, bottom + 6)], GREY))
    return bottom + 6


def legend(drawing: Drawing, entries: Sequence[tuple[str, Pen]], title: str | None, top: float) -> float:
    """Draw a legend in columns under the chart, and return where it ends."""
    if title:
        lines = lines_of(title, WIDTH - 20, bold=True)
        drawing.write(lines, WIDTH / 2, top, "middle", bold=True)
        top += LINE_HEIGHT * len(lines) + 1
    blocks = [lines_of(label, WIDTH / min(len(entries), 2) - _SAMPLE - _COLUMN_GAP - 6) for label, _ in entries]
    needs = [_SAMPLE + 5 + max(map(measure, lines), default=0) + _COLUMN_GAP for lines in blocks]
    for rows in range(1, len(entries) + 1):
        columns = math.ceil(len(entries) / rows)
        widths = [max(needs[column::columns]) for column in range(columns)]
        if sum(widths) - _COLUMN_GAP <= WIDTH - 2:
            break
    left = (WIDTH - sum(widths) + _COLUMN_GAP) / 2
    for first in range(0, len(entries), columns):
        row = blocks[first : first + columns]
        for column, lines in enumerate(row):
            pen, x, y = entries[first + column][1], left + sum(widths[:column]), top + LINE_HEIGHT / 2
            if pen.width:
                drawing.shapes.append(pen.line([(x, y), (x + _SAMPLE, y)]))
            if pen.marker:
                drawing.shapes.append(pen.point(x + (_SAMPLE / 2 if pen.width else _SAMPLE - 6), y))
            drawing.write(lines, x + _SAMPLE + 5, top)
        top += LINE_HEIGHT * max(map(len, row)) + 2
    return top


def clipped(points: Sequence[Point], top: float, bottom: float) -> Iterator[list[Point]]:
    """The stretches of a line that lie between two heights."""
    stretch: list[Point] = []
    for start, end in pairwise(points):
        if max(start[1], end[1]) < top or min(start[1], end[1]) > bottom:
            continue
        entry, departure = _pulled_in(start, end, top, bottom), _pulled_in(end, start, top, bottom)
        if stretch and stretch[-1] != entry:
            yield stretch
            stretch = []
        stretch += [departure] if stretch else [entry, departure]
    if stretch:
        yield stretch


def _pulled_in(point: Point, other: Point, top: float, bottom: float) -> Point:
    y = min(max(point[1], top), bottom)
    if y == point[1]:
        return point
    return point[0] + (other[0] - point[0]) * (y - point[1]) / (other[1] - point[1]), y
