"""Draw typeset formulas straight into a PDF.

WeasyPrint reads every curve of every glyph of an SVG afresh, which takes a third of the time for an appendix.
Formulas use a tiny part of SVG, so here each outline is translated once and handed over in its image cache.
"""

import re
from base64 import b64decode
from functools import lru_cache
from typing import Any
from xml.etree import ElementTree

from .dom import Element

_PREFIX = "data:image/svg+xml;base64,"
_SVG = "{http://www.w3.org/2000/svg}"


class FormulaImage:
    """What WeasyPrint asks of an image: its size, and to draw itself."""

    def __init__(self, svg: ElementTree.Element) -> None:
        self._left, self._top, self._width, self._height = map(float, svg.attrib["viewBox"].split())
        outlines = {f"#{path.get('id')}": path.attrib["d"] for path in svg.iterfind(f"{_SVG}defs/*")}
        self._operators = "\n".join(_operators(element, outlines) for element in svg).encode()

    def get_intrinsic_size(self, resolution: float, font_size: float) -> tuple[float, float, float]:
        return self._width, self._height, self._width / self._height

    def draw(self, stream: Any, width: float, height: float, style: Any) -> None:
        across, down = width / self._width, height / self._height
        stream.transform(a=across, d=down, e=-self._left * across, f=-self._top * down)
        stream.stream.append(b"q 0 0 0 rg\n" + self._operators + b"\nQ")


def take_formulas(root: Element) -> dict[str, FormulaImage]:
    """Point each formula's ``img`` at a short address, and return the images by address."""
    images: dict[str, FormulaImage] = {}
    for index, image in enumerate(root.xpath("//*[@data-latex]//img[starts-with(@src, $p)]", p=_PREFIX)):
        svg = ElementTree.fromstring(b64decode(image.get("src").removeprefix(_PREFIX)))
        if all(map(_is_plain, svg)):
            address = f"data:,formula-{index}"
            images[address] = FormulaImage(svg)
            image.set("src", address)
    return images


def _is_plain(element: ElementTree.Element) -> bool:
    """Whether this module can draw the element. A formula with any other is left to WeasyPrint."""
    known = {
        "defs": set(),
        "use": {"href", "transform"},
        "path": {"d"},
        "rect": {"x", "y", "width", "height"},
    }
    if known.get(element.tag.removeprefix(_SVG)) != set(element.attrib):
        return False
    return re.fullmatch(r"[MLQZ\d .-]*", element.get("d", "")) is not None


def _operators(element: ElementTree.Element, outlines: dict[str, str]) -> str:
    values = element.attrib
    match element.tag.removeprefix(_SVG):
        case "use":
            matrix = values["transform"].removeprefix("matrix(").removesuffix(")")
            return f"q {matrix} cm {_filled(outlines[values['href']])} Q"
        case "path":
            return _filled(values["d"])
        case "rect":
            return f"{values['x']} {values['y']} {values['width']} {values['height']} re f"
    return ""


@lru_cache(maxsize=1024)
def _filled(path: str) -> str:
    """Fill an SVG path. PDF has no quadratic curves, so each becomes the cubic that equals it."""
    steps = []
    x = y = 0.0
    for command, arguments in re.findall(r"([MLQZ])([^MLQZ]*)", path):
        numbers = [float(number) for number in arguments.split()]
        if command == "Q":
            pull_x, pull_y, end_x, end_y = numbers
            first = (x + 2 * pull_x) / 3, (y + 2 * pull_y) / 3
            numbers = [*first, (end_x + 2 * pull_x) / 3, (end_y + 2 * pull_y) / 3, end_x, end_y]
        if numbers:
            x, y = numbers[-2:]
        steps += [f"{round(number, 2):g}" for number in numbers]
        steps.append({"M": "m", "L": "l", "Q": "c", "Z": "h"}[command])
    return " ".join([*steps, "f"])
