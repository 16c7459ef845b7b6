"""The styles and list definitions of a document: a sponsor's where it has them, and otherwise these."""

from dataclasses import dataclass
from html import escape

from lxml import etree

from ..html.dom import Element
from .markup import KEEP_WITH_NEXT, WORD, border, setting, shading, twips
from .reference import Reference

LIST_INDENT = 24.0
CELL_MARGIN = 4.0
_W = f"{{{WORD}}}"
_BOLD, _ITALIC = "<w:b/>", "<w:i/>"
_MONO = '<w:rFonts w:ascii="Courier New" w:hAnsi="Courier New" w:cs="Courier New"/>'
_KEEP = KEEP_WITH_NEXT + "<w:keepLines/>"


@dataclass(frozen=True)
class _Style:
    name: str
    based_on: str | None = "Normal"
    paragraph: str = ""
    text: str = ""
    kind: str = "paragraph"
    table: str = ""


def _space(before: float, after: float) -> str:
    return f'<w:spacing w:before="{twips(before)}" w:after="{twips(after)}"/>'


def _size(points: float) -> str:
    return setting("sz", round(2 * points))


def _indent(points: float) -> str:
    return f'<w:ind w:left="{twips(points)}"/>'


def _heading(level: int, size: float, before: float, slant: str = "") -> _Style:
    layout = _KEEP + _space(before, 6) + setting("outlineLvl", level - 1)
    return _Style(f"heading {level}", paragraph=layout, text=_BOLD + slant + _size(size))


def _box(*borders: str) -> str:
    return f"<w:pBdr>{''.join(borders)}</w:pBdr>"


_DASHED = _box(*(border(side, 0.75, kind="dashed", space=3) for side in ("top", "left", "bottom", "right")))
_TABLE_RULES = (
    f"<w:tblPr><w:tblBorders>{border('top', 1)}{border('bottom', 1)}</w:tblBorders><w:tblCellMar>"
    f'<w:left w:w="{twips(CELL_MARGIN)}" w:type="dxa"/><w:right w:w="{twips(CELL_MARGIN)}" w:type="dxa"/>'
    "</w:tblCellMar></w:tblPr>"
)
_HAIRLINE = '<w:spacing w:before="0" w:after="0" w:line="20" w:lineRule="exact"/>'

# A style comes after the one that it is based on.
_STYLES = (
    _Style("Normal", None),
    _Style("Body Text", paragraph=_space(0, 7)),
    _Style("Title", paragraph=_KEEP + _space(0, 6), text=_BOLD + _size(18)),
    _Style("Subtitle", paragraph=_space(0, 6), text=_size(13)),
    _Style("Document Details", paragraph=_space(0, 2), text=_size(10.5)),
    _heading(1, 15, 20),
    _heading(2, 13, 16),
    _heading(3, 12, 13),
    _heading(4, 12, 13),
    _heading(5, 12, 13, _ITALIC),
    _heading(6, 12, 13, _ITALIC),
    _Style("TOC Heading", paragraph=_KEEP + _space(16, 4), text=_BOLD + _size(13)),
    _Style("toc 1", paragraph=_space(4, 1), text=_BOLD + _size(11)),
    _Style("toc 2", paragraph=_space(0, 1) + _indent(18), text=_size(11)),
    _Style("toc 3", paragraph=_space(0, 1) + _indent(48), text=_size(11)),
    _Style("List Bullet", paragraph=_space(0, 4)),
    _Style("List Number", paragraph=_space(0, 4)),
    _Style("List Continue", paragraph=_space(0, 4)),
    _Style("Bibliography", paragraph=_space(0, 3) + '<w:ind w:left="360" w:hanging="360"/>', text=_size(11)),
    _Style("Quote", paragraph=_space(0, 7) + _indent(LIST_INDENT)),
    _Style("caption", paragraph="<w:keepLines/>" + _space(8, 5), text=_BOLD + _size(10.5)),
    _Style("Figure", paragraph=KEEP_WITH_NEXT + _space(10, 0) + setting("jc", "center")),
    _Style("Equation", paragraph=_space(3, 6) + setting("jc", "center")),
    _Style("Table Text", paragraph=_space(2, 2), text=_size(10)),
    _Style("Table Heading", "Table Text", KEEP_WITH_NEXT, _BOLD),
    _Style("Table Text Small", "Table Text", text=_size(9)),
    _Style("Table Heading Small", "Table Heading", text=_size(9)),
    _Style("Table Note", paragraph=_space(4, 9), text=_size(9)),
    _Style("Table End", paragraph=_HAIRLINE, text=_size(1)),
    _Style("Missing Statement", "Body Text", _DASHED + shading("FFF2B3") + _space(6, 10), _ITALIC),
    _Style("Caution", "Body Text", _box(border("left", 2.25, space=8)) + _indent(10)),
    _Style("Source Code", paragraph=_space(4, 9), text=_MONO + _size(9)),
    _Style("Closing Note", paragraph=_box(border("top", 0.5, space=5)) + _space(8, 0), text=_size(9)),
    _Style("header", paragraph=_space(0, 8), text=_size(9)),
    _Style("footer", paragraph=_space(0, 0), text=_size(9)),
    _Style("Inline Code", None, text=_MONO + _size(9), kind="character"),
    _Style("Missing Text", None, text=_ITALIC + shading("FFF2B3"), kind="character"),
    _Style("Ruled Table", None, kind="table", table=_TABLE_RULES),
)


def _parse(content: str, root: str = "w:root") -> Element:
    return etree.fromstring(f'<{root} xmlns:w="{WORD}">{content}</{root}>')


class Styles:
    """Looks styles up by name, because their ids differ between the languages of Word."""

    def __init__(self, reference: Reference | None, language: str) -> None:
        self.sheet = reference.styles if reference else _parse(_defaults(language), "w:styles")
        has_lists = reference is not None and reference.numbering is not None
        self.numbering: Element = reference.numbering if reference and has_lists else _parse("", "w:numbering")
        self.theme = reference.theme if reference else None
        self._found = {
            (name.get(f"{_W}val", "").lower(), style.get(f"{_W}type", "paragraph")): style
            for style in self.sheet.iterfind(f"{_W}style[@{_W}styleId]")
            for name in style.iterfind(f"{_W}name")
        }
        self._used: dict[str, Element] = {}
        for style in _STYLES:
            found = self._found.get((style.name.lower(), style.kind))
            self._used[style.name] = self._add(style) if found is None else found

    def __getitem__(self, name: str) -> str:
        return str(self._used[name].get(f"{_W}styleId"))

    def numbers_itself(self, name: str) -> bool:
        """Whether Word would put a number of its own before a paragraph in this style."""
        style = self._used[name]
        for _ in range(10):
            if style.find(f"{_W}pPr/{_W}numPr") is not None:
                return True
            parents = style.xpath(
                "../w:style[@w:styleId = $id]",
                id="".join(style.xpath("w:basedOn/@w:val", namespaces={"w": WORD})),
                namespaces={"w": WORD},
            )
            if not parents:
                break
            style = parents[0]
        return False

    def new_list(self, *, ordered: bool, level: int, start: int = 1) -> str:
        """Define a list that counts afresh, and return the property that puts a paragraph in it."""
        taken = self.numbering.xpath("*/@w:abstractNumId|*/@w:numId", namespaces={"w": WORD})
        identity = 1 + max((int(value) for value in taken if value.isdecimal()), default=0)
        levels = "".join(_list_level(index, ordered, start if index == level else 1) for index in range(9))
        definition, instance = _parse(
            f'<w:abstractNum w:abstractNumId="{identity}">{setting("multiLevelType", "hybridMultilevel")}'
            f"{levels}</w:abstractNum>"
            f'<w:num w:numId="{identity}">{setting("abstractNumId", identity)}</w:num>'
        )
        # The schema wants all definitions before all instances.
        definitions = len(self.numbering.findall(f"{_W}abstractNum"))
        self.numbering.insert(definitions, definition)
        self.numbering.insert(definitions + len(self.numbering.findall(f"{_W}num")) + 1, instance)
        return f"<w:numPr>{setting('ilvl', level)}{setting('numId', identity)}</w:numPr>"

    def _add(self, style: _Style) -> Element:
        taken = set(self.sheet.xpath("w:style/@w:styleId", namespaces={"w": WORD}))
        identity = style.name.title().replace("Toc", "TOC").replace(" ", "")
        while identity in taken:
            identity += "X"
        name_is_taken = any(name == style.name.lower() for name, _ in self._found)
        default = ' w:default="1"' if style.name == "Normal" else ""
        (element,) = _parse(
            f'<w:style w:type="{style.kind}"{default} w:styleId="{identity}">'
            + setting("name", f"{style.name} ({style.kind})" if name_is_taken else style.name)
            + (setting("basedOn", self[style.based_on]) if style.based_on else "")
            + (setting("next", self["Body Text"]) if style.name.startswith("heading") else "")
            + "<w:qFormat/>"
            + (f"<w:pPr>{style.paragraph}</w:pPr>" if style.paragraph else "")
            + (f"<w:rPr>{style.text}</w:rPr>" if style.text else "")
            + f"{style.table}</w:style>"
        )
        self.sheet.append(element)
        return element


def _defaults(language: str) -> str:
    font = "Times New Roman"
    return (
        f'<w:docDefaults><w:rPrDefault><w:rPr><w:rFonts w:ascii="{font}" w:hAnsi="{font}" w:cs="{font}"/>'
        f'{_size(12)}<w:lang w:val="{escape(language)}"/></w:rPr></w:rPrDefault>'
        "<w:pPrDefault><w:pPr><w:widowControl/></w:pPr></w:pPrDefault></w:docDefaults>"
    )


def _list_level(level: int, ordered: bool, start: int) -> str:
    kind, label = ("decimal", f"%{level + 1}.") if ordered else ("bullet", "•–"[level % 2])
    return (
        f'<w:lvl w:ilvl="{level}">{setting("start", start)}{setting("numFmt", kind)}'
        f"{setting('lvlText', label)}{setting('lvlJc', 'left')}"
        f'<w:pPr><w:ind w:left="{twips(LIST_INDENT * (level + 1))}" w:hanging="380"/>'
        "</w:pPr></w:lvl>"
    )
