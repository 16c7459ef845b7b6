"""Rewrites matplotlib's SVG with few elements, which WeasyPrint draws quickly, and with the documents' fonts."""

import re
from collections.abc import Iterator, Mapping
from functools import cache
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from ... import fonts
from .lettering import Lettering, family_name

_HREF = "{http://www.w3.org/1999/xlink}href"
_GEOMETRY = ("d", "x", "y", "width", "height", "viewBox", "transform", "stroke-dasharray")
_LONG_NUMBER = re.compile(r"-?\d+\.\d{3,}")
_ANCHORS = {"start": 0.0, "middle": 0.5, "end": 1.0}


def plain(written: str) -> Element:
    """Call this while the settings that drew the figure are in force."""
    source = ElementTree.fromstring(written)
    for element in source.iter():
        element.tag, element.tail = element.tag.rpartition("}")[2], None
        declarations = (part.partition(":") for part in element.attrib.pop("style", "").split(";"))
        element.attrib.update({name.strip(): value.strip() for name, _, value in declarations if value})
    root = Element("svg", xmlns="http://www.w3.org/2000/svg")
    root.attrib.update({name: source.attrib[name] for name in ("width", "height", "viewBox")})
    root.attrib.update({"font-family": fonts.stack_for(family_name()), "stroke-linejoin": "round"})
    if definitions := [element for element in source.iter() if element.tag in ("clipPath", "pattern")]:
        ElementTree.SubElement(root, "defs").extend(definitions)
    root.extend(_shapes(source, {f"#{path.get('id')}": path for path in source.iterfind(".//defs/path")}))

    letterings = cache(Lettering)
    for element in root.iter():
        if element.tag == "text":
            _set_text(element, letterings(*_take_font(element)))
        else:
            element.text = "\n" if len(element) else None
        for name in element.attrib.keys() & _GEOMETRY:
            element.set(name, _LONG_NUMBER.sub(_rounded, " ".join(element.attrib[name].split())))
        element.tail = "\n"
    return root


def _shapes(parent: Element, markers: Mapping[str, Element]) -> Iterator[Element]:
    """What is drawn, without groups that only name things, and with each marker written where it is used."""
    for child in parent:
        child.attrib.pop("id", None)
        if child.tag == "use":
            marker = markers[child.attrib.pop(_HREF)]
            place = f"translate({child.attrib.pop('x', 0)} {child.attrib.pop('y', 0)})"
            shape = Element("path", marker.attrib | child.attrib, transform=place)
            del shape.attrib["id"]
            yield shape
        elif child.tag == "g" and not child.attrib:
            yield from _shapes(child, markers)
        elif child.tag == "g":
            child[:] = list(_shapes(child, markers))
            yield child
        elif child.tag not in ("defs", "metadata"):
            yield child


def _take_font(text: Element) -> tuple[float, int]:
    """The size and weight of a text, which is left to inherit its family."""
    # Before version 3.10, matplotlib writes the shorthand, such as "italic 700 10px 'STIXGeneral'".
    if shorthand := re.match(r"(.*?)([\d.]+px)", text.attrib.pop("font", "")):
        text.set("font-size", shorthand[2])
        for word in shorthand[1].split():
            text.set("font-weight" if word.isdecimal() else "font-variant" if "caps" in word else "font-style", word)
    text.attrib.pop("font-family", None)
    return float(text.attrib["font-size"].removesuffix("px")), int(text.get("font-weight", 400))


def _set_text(text: Element, letters: Lettering) -> None:
    if text.get("transform", "").startswith(("rotate(-0 ", "rotate(0 ")):
        del text.attrib["transform"]
    if text.text and letters.has_letters(text.text):
        # A viewer with a wider font squeezes the line into the room that was measured for it.
        width = letters.width(text.text)
        start = float(text.get("x", 0)) - width * _ANCHORS[text.attrib.pop("text-anchor", "start")]
        text.attrib.update(x=f"{start:.2f}", textLength=f"{width:.2f}", lengthAdjust="spacingAndGlyphs")


def _rounded(number: re.Match[str]) -> str:
    return f"{float(number[0]):z.2f}"
