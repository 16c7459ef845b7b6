"""Draws typeset formulas straight into a PDF.

WeasyPrint reads every curve of every glyph of an SVG afresh, which is slow. So it lays out a tiny picture of the same
shape in the place of each formula, and in the finished PDF that picture is exchanged for the formula's outlines.
"""

import hashlib
import io
import re
from base64 import b64decode, b64encode
from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache
from xml.etree import ElementTree

import pikepdf
from PIL import Image

from ..html.dom import Element

_PREFIX = "data:image/svg+xml;base64,"
_SVG = "{http://www.w3.org/2000/svg}"


def take_formulas(root: Element) -> dict[bytes, ElementTree.Element]:
    """Put a stand-in in each formula's ``img``, and return the formulas by the pixels of their stand-ins."""
    formulas = {}
    for image in root.xpath("//*[@data-latex]//img[starts-with(@src, $prefix)]", prefix=_PREFIX):
        source = b64decode(image.get("src").removeprefix(_PREFIX))
        svg = ElementTree.fromstring(source)
        *_, width, height = _view(svg)
        if all(map(_is_plain, svg)) and 0.05 < width / height < 200:
            shape = Fraction(width / height).limit_denominator(50)
            size = 4 * shape.numerator, 4 * shape.denominator
            pixels = hashlib.sha256(source).digest()[:16].ljust(size[0] * size[1], b"\xff")
            Image.frombytes("L", size, pixels).save(picture := io.BytesIO(), "PNG", compress_level=1)
            image.set("src", f"data:image/png;base64,{b64encode(picture.getvalue()).decode()}")
            formulas[pixels] = svg
    return formulas


def put_formulas(pdf: pikepdf.Pdf, formulas: Mapping[bytes, ElementTree.Element]) -> bool:
    """Exchange the stand-ins for their formulas. False if one was not found, and may still be on a page."""
    found = set()
    for item in pdf.objects:
        is_image = isinstance(item, pikepdf.Stream) and item.get("/Subtype") == "/Image"
        if is_image and item.get("/Filter") == "/FlateDecode" and (pixels := item.read_bytes()) in formulas:
            _draw(item, formulas[pixels])
            found.add(pixels)
    return found == formulas.keys()


def _view(svg: ElementTree.Element) -> list[float]:
    return [float(number) for number in svg.attrib["viewBox"].split()]


def _draw(image: pikepdf.Object, svg: ElementTree.Element) -> None:
    """Turn an image into a form that fills the same unit square."""
    left, top, width, height = _view(svg)
    outlines = {f"#{path.get('id')}": path.attrib["d"] for path in svg.iterfind(f"{_SVG}defs/*")}
    placing = f"{1 / width:.8f} 0 0 {-1 / height:.8f} {-left / width:.8f} {1 + top / height:.8f} cm 0 0 0 rg"
    image.write("\n".join(["q", placing, *(_operators(element, outlines) for element in svg), "Q"]).encode())
    for key in image.keys() - {"/Type", "/Length"}:
        del image[key]
    image.Subtype, image.Resources = pikepdf.Name.Form, pikepdf.Dictionary()
    # The box is wider than the square, so that a viewer clips no stroke at the edge.
    image.BBox = pikepdf.Array([-1, -1, 2, 2])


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
