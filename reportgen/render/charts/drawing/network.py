"""Draws a directed graph: boxes around an ellipse, joined by labelled arrows."""

import math
from dataclasses import dataclass

from matplotlib import rcParams
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch, Rectangle
from matplotlib.transforms import Affine2D

from ..content import Box, Network
from .frame import figure_size
from .lettering import Lettering

Point = complex
_PADDING = 5.0
_BOW = 15.0
"""How far an arrow that has a partner is from the straight line, at its middle."""
_MOST_DESCRIBED = 6
_MOST_LINES = 3
_STEPS = 200


@dataclass(frozen=True)
class _Placed:
    centre: Point
    half: Point
    """From the centre to the upper right corner."""

    def holds(self, point: Point, margin: float = 0.0) -> bool:
        away = point - self.centre
        return abs(away.real) < self.half.real + margin and abs(away.imag) < self.half.imag + margin


def draw_network(figure: Figure, network: Network) -> None:
    """Lengths are in points. Many boxes have no room for their descriptions."""
    width, count = figure_size()[0], len(network.boxes)
    plain, bold = Lettering(), Lettering(weight="bold")
    room = width * (0.3 if count <= 4 else 0.25 if count <= _MOST_DESCRIBED else 0.15)
    texts = [_lines(box, plain, bold, room - 2 * _PADDING, count <= _MOST_DESCRIBED) for box in network.boxes]
    half = Point(room, max(plain.height([*title, *rest]) for title, rest in texts) + 2 * _PADDING) / 2
    reach = Point(width / 2 - half.real - 2, 0 if count <= 2 else min(half.imag + 16 * count, 210))
    centres = [Point(unit.real * reach.real, unit.imag * reach.imag) for unit in _around(count)]
    low, high = (extreme(centre.imag for centre in centres) for extreme in (min, max))
    edge = max(half.imag, _BOW + plain.line_height) + 4
    figure.set_size_inches(width / 72, (high - low + 2 * edge) / 72)
    boxes = [_Placed(centre + Point(width / 2, edge - low), half) for centre in centres]
    for placed, (title, rest) in zip(boxes, texts, strict=True):
        _rectangle(figure, placed, rcParams["lines.color"])
        bold.write(figure, title, placed.centre.real, placed.centre.imag + plain.height(rest) / 2, "center")
        plain.write(figure, rest, placed.centre.real, placed.centre.imag - plain.height(title) / 2, "center")
    pairs, taken = {(arrow.source, arrow.target) for arrow in network.arrows}, list(boxes)
    routes = [
        _arrow(figure, boxes[each.source], boxes[each.target], (each.target, each.source) in pairs, boxes)
        for each in network.arrows
    ]
    for arrow, route in zip(network.arrows, routes, strict=True):
        size = Point(plain.width(arrow.label) + 4, plain.line_height) / 2
        others = [point for other in routes if other is not route for point in other]
        taken.append(label := _label_place(route, size, taken, others))
        _rectangle(figure, label, "none")
        plain.write(figure, [arrow.label], label.centre.real, label.centre.imag, "center")


def _lines(box: Box, plain: Lettering, bold: Lettering, room: float, described: bool) -> tuple[list[str], list[str]]:
    description = plain.wrap(box.description, room) if described else []
    if len(description) > _MOST_LINES:
        description = [*description[: _MOST_LINES - 1], "…"]
    return bold.wrap(box.title, room), [*description, *plain.wrap(box.value, room)]


def _around(count: int) -> list[Point]:
    """Clockwise from the upper left, and stretched to reach 1 across. Four are in reading order."""
    if count <= 2:
        return [Point(-1, 0), Point(1, 0)] if count == 2 else [Point(0, 0)]
    if count == 4:
        return [Point(-1, 0.7), Point(1, 0.7), Point(-1, -0.7), Point(1, -0.7)]
    angles = [math.pi / 2 + math.pi * (1 - 2 * number) / count for number in range(count)]
    widest = max(abs(math.cos(angle)) for angle in angles)
    return [Point(math.cos(angle) / widest, math.sin(angle)) for angle in angles]


def _in_points(figure: Figure) -> Affine2D:
    return Affine2D().scale(1 / 72) + figure.dpi_scale_trans  # type: ignore[return-value]


def _rectangle(figure: Figure, placed: _Placed, outline: str) -> None:
    corner, size = placed.centre - placed.half, 2 * placed.half
    box = Rectangle((corner.real, corner.imag), size.real, size.imag, facecolor="white", edgecolor=outline, zorder=2)
    box.set(linewidth=0.9, transform=_in_points(figure))
    figure.add_artist(box)


def _route(source: _Placed, target: _Placed, bow: float) -> list[Point]:
    """A parabola between two boxes. A positive bow is to the left of the way."""
    way = target.centre - source.centre
    shares = (step / _STEPS for step in range(_STEPS + 1))
    curve = (source.centre + share * way + 4j * share * (1 - share) * bow * way / abs(way) for share in shares)
    return [point for point in curve if not (source.holds(point, 1) or target.holds(point, 1))]


def _arrow(figure: Figure, source: _Placed, target: _Placed, has_partner: bool, boxes: list[_Placed]) -> list[Point]:
    """Draws it, bowed inwards if a box is in its way, and returns the points that it passes through."""
    way, others = target.centre - source.centre, [box for box in boxes if box not in (source, target)]
    inwards = math.copysign(1, ((sum(box.centre for box in boxes) / len(boxes) - source.centre) / way).imag)
    routes = (_route(source, target, _BOW * (has_partner + inwards * detour)) for detour in range(6))
    route = min(routes, key=lambda route: sum(box.holds(point, 4) for point in route[::4] for box in others))
    route = route if len(route) > 1 else [source.centre + 0.49 * way, source.centre + 0.51 * way]
    start, end, middle = route[0], route[-1], route[len(route) // 2]
    arrow = FancyArrowPatch(
        (start.real, start.imag),
        (end.real, end.imag),
        connectionstyle=f"arc3,rad={-2 * ((middle - start) / (end - start)).imag:.6f}",
        arrowstyle="-|>",
        mutation_scale=11,
        shrinkA=0,
        shrinkB=0,
        zorder=1,
    )
    arrow.set(color=rcParams["lines.color"], linewidth=0.9, transform=_in_points(figure))
    figure.add_artist(arrow)
    return route


def _label_place(route: list[Point], half: Point, taken: list[_Placed], others: list[Point]) -> _Placed:
    """On its arrow, as near the middle as it can be without covering a box, a label or another arrow."""

    def clutter(place: _Placed) -> tuple[int, bool]:
        covered = sum(_Placed(other.centre, other.half + half).holds(place.centre, 2) for other in taken)
        return covered, any(place.holds(point, 2) for point in others)

    places = (route[round(share * (len(route) - 1))] for share in (0.5, 0.4, 0.3, 0.6, 0.22, 0.7, 0.15))
    return min((_Placed(point, half) for point in places), key=clutter)
