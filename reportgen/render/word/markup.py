"""The small pieces of WordprocessingML that the rest are made from."""

import re
from copy import deepcopy
from html import escape
from typing import Any

from lxml import etree

from ..html.dom import Element

WORD = "http://schemas.openxmlformats.org/wordprocessingml/2006/main"
RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
NAMESPACES = (
    f'xmlns:w="{WORD}" xmlns:r="{RELATIONSHIPS}"'
    ' xmlns:m="http://schemas.openxmlformats.org/officeDocument/2006/math"'
    ' xmlns:wp="http://schemas.openxmlformats.org/drawingml/2006/wordprocessingDrawing"'
    ' xmlns:a="http://schemas.openxmlformats.org/drawingml/2006/main"'
    ' xmlns:pic="http://schemas.openxmlformats.org/drawingml/2006/picture"'
)
W = f"{{{WORD}}}"
KEEP_WITH_NEXT = "<w:keepNext/>"
TAB = "<w:r><w:tab/></w:r>"
_PREFIXES = {"w": WORD, "r": RELATIONSHIPS}
_CHARACTERS = {f"{W}tab": "\t", f"{W}br": " ", f"{W}noBreakHyphen": "\u2011"}
_ORDERS = (
    "pStyle keepNext keepLines pageBreakBefore framePr widowControl numPr suppressLineNumbers pBdr shd tabs"
    " snapToGrid spacing ind contextualSpacing jc outlineLvl rPr",
    "rStyle rFonts b i caps color sz u shd vertAlign",
)


def parse(content: str, root: str = "w:body") -> Element:
    return etree.fromstring(f"<{root} {NAMESPACES}>{content}</{root}>", etree.XMLParser(huge_tree=True))


def find(element: Element, path: str, **variables: str) -> list[Any]:
    return list(element.xpath(path, namespaces=_PREFIXES, **variables))


def value(element: Element | None, path: str) -> str | None:
    """The ``w:val`` of the first element at a path."""
    found = [] if element is None else find(element, f"{path}/@w:val")
    return str(found[0]) if found else None


def is_on(switch: Element | None) -> bool:
    return switch is not None and switch.get(f"{W}val") not in ("0", "false", "off", "none")


def written(element: Element) -> str:
    """An element as markup, which is the same wherever it stood."""
    copy = deepcopy(element)
    etree.cleanup_namespaces(copy)
    return etree.tostring(copy, encoding="unicode", with_tail=False).replace(f' xmlns:w="{WORD}"', "")


def combined(properties: str, *, of_text: bool = False) -> str:
    """Properties of a paragraph or of text, once each and in the schema's order. A later one overrides an earlier."""
    merged: dict[str, Element] = {}
    for new in parse(properties):
        old: Element = merged.setdefault(etree.QName(new).localname, new)
        if new.tag not in (f"{W}spacing", f"{W}ind", f"{W}pBdr"):
            merged[etree.QName(new).localname] = new
        elif old is not new:
            for name in ("firstLine", "hanging") if find(new, "@w:firstLine|@w:hanging") else ():
                old.attrib.pop(W + name, None)
            old.attrib.update(new.attrib)
            sides = {side.tag: side for side in (*old, *new)}
            old[:] = sides.values()
    order = _ORDERS[of_text].split()
    return "".join(written(merged[name]) for name in sorted(merged, key=order.index))


def whole(text: str | None, default: int = 0) -> int:
    return int(text) if text and text.removeprefix("-").isdecimal() else default


def characters(element: Element) -> str:
    """What one child of a run prints."""
    if element.tag == f"{W}t":
        return element.text or ""
    return _CHARACTERS.get(element.tag, "") if element.getparent().tag == f"{W}r" else ""


def text_of(element: Element) -> str:
    return "".join(map(characters, element.iter(f"{W}t", *_CHARACTERS)))


def twips(points: float) -> int:
    return round(points * 20)


def setting(name: str, value: object) -> str:
    return f'<w:{name} w:val="{escape(str(value))}"/>'


def run(text: str, properties: str = "") -> str:
    if not text:
        return ""
    properties = f"<w:rPr>{properties}</w:rPr>" if properties else ""
    return f'<w:r>{properties}<w:t xml:space="preserve">{escape(text, quote=False)}</w:t></w:r>'


def paragraph(style_id: str, content: str = "", properties: str = "") -> str:
    """``properties`` must be in the schema's order: keepNext, numPr, pBdr, tabs, spacing, ind, jc."""
    return f"<w:p><w:pPr>{setting('pStyle', style_id)}{properties}</w:pPr>{content}</w:p>"


def in_list(identity: object, level: int) -> str:
    return f"<w:numPr>{setting('ilvl', level)}{setting('numId', identity)}</w:numPr>"


def formatted(runs: str, properties: str) -> str:
    """Runs with these properties beneath their own."""

    def start(found: re.Match[str]) -> str:
        return f"<w:r><w:rPr>{combined(properties + (found[1] or ''), of_text=True)}</w:rPr>"

    return re.sub(r"<w:r>(?:<w:rPr>(.*?)</w:rPr>)?", start, runs) if properties else runs


def field_start(instruction: str) -> str:
    code = f'<w:r><w:instrText xml:space="preserve"> {escape(instruction, quote=False)} </w:instrText></w:r>'
    return _field_mark("begin") + code + _field_mark("separate")


def field_end() -> str:
    return _field_mark("end")


def field(instruction: str, shown: str, properties: str = "") -> str:
    """A field, with the text that it shows until Word updates it."""
    return field_start(instruction) + run(shown, properties) + field_end()


def _field_mark(kind: str) -> str:
    return f'<w:r><w:fldChar w:fldCharType="{kind}"/></w:r>'


def border(side: str, points: float, *, kind: str = "single", space: int = 0) -> str:
    return f'<w:{side} w:val="{kind}" w:sz="{round(points * 8)}" w:space="{space}" w:color="000000"/>'


def shading(colour: str) -> str:
    return f'<w:shd w:val="clear" w:color="auto" w:fill="{colour}"/>'


def layout_row(cells: list[tuple[float, str]], align: str = "center") -> str:
    """Paragraphs side by side, in a table with no rules. Each cell is its width in points and its content."""
    total = sum(width for width, _ in cells)
    columns = "".join(f'<w:gridCol w:w="{twips(width)}"/>' for width, _ in cells)
    row = "".join(
        f'<w:tc><w:tcPr><w:tcW w:w="{round(5000 * width / total)}" w:type="pct"/>{setting("vAlign", align)}'
        f"</w:tcPr>{content}</w:tc>"
        for width, content in cells
    )
    return (
        '<w:tbl><w:tblPr><w:tblW w:w="5000" w:type="pct"/><w:tblLayout w:type="fixed"/><w:tblCellMar>'
        '<w:left w:w="0" w:type="dxa"/><w:right w:w="0" w:type="dxa"/></w:tblCellMar></w:tblPr>'
        f"<w:tblGrid>{columns}</w:tblGrid><w:tr><w:trPr><w:cantSplit/></w:trPr>{row}</w:tr></w:tbl>"
    )


def sequence(kind: str, number: str, switch: str = "\\* ARABIC") -> str:
    """A number that Word keeps in order. One such as A2 has a sequence apart from the protocol's own."""
    prefix = number.rstrip("0123456789")
    if not prefix:
        return field(f"SEQ {kind} {switch}", number)
    return run(prefix) + field(f"SEQ {kind}_{prefix} {switch}", number.removeprefix(prefix))
