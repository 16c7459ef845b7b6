"""Rewrites a formula's SVG so that it is small, and has only outlines, uses of them and rules."""

import re
from collections.abc import Iterator
from functools import lru_cache
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

# Outlines are kept in whole units, this many to a point: a thousandth of an em at the size of the text.
_UNITS = 1000 / 12


def compact(drawn: Element) -> bytes:
    """Each ``symbol`` becomes a path, and each ``use`` of one a transform of that path."""
    symbols = {f"#{symbol.get('id')}": symbol for symbol in drawn.iter("symbol")}
    svg = Element("svg", {name: drawn.attrib[name] for name in ("xmlns", "width", "height", "viewBox")})
    definitions = ElementTree.SubElement(svg, "defs")
    names: dict[str, str] = {}
    for shape in _shapes(drawn):
        if shape.tag != "use":
            svg.append(shape)
            continue
        symbol = symbols[shape.attrib["href"]]
        if outline := "".join(_in_units(path.attrib["d"]) for path in symbol.iter("path")):
            name = names.setdefault(outline, f"g{len(names)}")
            colour = {key: value for key, value in shape.items() if key == "fill"}
            ElementTree.SubElement(svg, "use", colour, href=f"#{name}", transform=_placing(shape, symbol))
    definitions.extend(Element("path", id=name, d=outline) for outline, name in names.items())
    return ElementTree.tostring(svg)


def _shapes(parent: Element) -> Iterator[Element]:
    """The shapes in an element, without the groups and colours that change nothing."""
    for child in parent:
        if child.get("fill") == "black":
            del child.attrib["fill"]
        if child.tag == "g" and not child.attrib:
            yield from _shapes(child)
        elif child.tag != "symbol":
            yield child


@lru_cache(maxsize=1024)
def _in_units(path: str) -> str:
    whole = re.sub(r"-?[\d.]+", lambda number: str(round(float(number[0]) * _UNITS)), path)
    return re.sub(r" ?([MLQCZ]) ?", r"\1", whole)


def _placing(use: Element, symbol: Element) -> str:
    """The transform that fits a symbol's view box to the place of its use."""
    left, top, _, height = map(float, symbol.attrib["viewBox"].split())
    scale = float(use.attrib["height"]) / height
    x, y = float(use.attrib["x"]) - left * scale, float(use.attrib["y"]) - top * scale
    return f"matrix({scale / _UNITS:.6f} 0 0 {scale / _UNITS:.6f} {x:z.2f} {y:z.2f})"
