"""What of a finished document is the same on every machine."""

import hashlib
from base64 import b64decode
from contextlib import suppress
from xml.etree import ElementTree

from .charts.record import read_record
from .html import dom
from .html.phone import drop_narrow_pictures

_SVG_PREFIX = "data:image/svg+xml;base64,"
_GEOMETRY = frozenset({"cx", "cy", "d", "height", "points", "textLength", "transform", "viewBox", "width", "x", "y"})
_LAYOUT = frozenset({"compact", "opening", "short", "stacked", "tall", "with-next"})
_ENVIRONMENT = "contains(concat(' ', @class, ' '), ' environment ')"


def stable_tree(html: str) -> tuple[dom.Element, list[bytes]]:
    """A document without versions of software or pictures of formulas, and the figures taken out of it."""
    root = dom.parse(html)
    drop_narrow_pictures(root)
    for table in (*environment_tables(root), *root.xpath("//table[.//*[@data-latex]]")):
        # Its layout follows from the widths of what is in it.
        for element in table.iter("table", "col", "tr"):
            element.attrib.pop("style", None)
            element.classes -= _LAYOUT
        for cell in table.iter("th", "td"):
            cell.attrib.pop("data-label", None)
            cell.attrib.pop("data-name", None)
    for element in root.xpath(f"//*[{_ENVIRONMENT}]"):
        element.clear(keep_tail=True)
    # How wide a formula is, and so where it breaks, depends on the libraries. Its LaTeX is what it says.
    for image in root.xpath("//*[@data-latex]//img"):
        image.drop_tree()
    for formula in root.xpath("//*[@data-latex]"):
        formula.attrib.pop("data-text", None)
    figures = []
    for image in root.xpath("//img[@data-figure][starts-with(@src, $prefix)]", prefix=_SVG_PREFIX):
        with suppress(ValueError):
            figures.append(b64decode(image.get("src").removeprefix(_SVG_PREFIX)))
            del image.attrib["src"]
    return root, figures


def environment_tables(root: dom.Element) -> list[dom.Element]:
    """The tables that hold versions of software."""
    return list(root.xpath(f"//table[(ancestor::* | descendant-or-self::*)[{_ENVIRONMENT}]]"))


def figure_parts(svg: bytes) -> tuple[list[str], list[str]]:
    """A figure's words and styles, and apart from them its coordinates, whose last digit may vary."""
    if record := read_record(svg):
        return [record.outline], []
    elements = list(ElementTree.fromstring(svg).iter())
    marks = [
        repr(
            (
                element.tag,
                [item for item in element.items() if item[0] not in _GEOMETRY],
                (element.text or "").strip(),
            )
        )
        for element in elements
    ]
    return marks, [value for element in elements for name, value in element.items() if name in _GEOMETRY]


def fingerprint(html: str, *others: bytes) -> str:
    """A digest of a document's words, markup and style sheet, and of any other files that shape it."""
    root, figures = stable_tree(html)
    marks = [mark for figure in figures for mark in figure_parts(figure)[0]]
    return hashlib.sha256(b"".join(["\n".join([dom.serialise(root), *marks]).encode(), *others])).hexdigest()
