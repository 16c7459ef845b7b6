"""The styles of a document: a sponsor's where it has them, and otherwise these."""

from dataclasses import dataclass, replace
from html import escape

from ..html.dom import Element
from .lists import LIST_INDENT
from .markup import KEEP_WITH_NEXT, W, border, find, parse, setting, shading, twips, value
from .sponsor.look import Look
from .sponsor.outline import StyleSheet

CELL_MARGIN = 4.0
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
    *(_heading(level, 12, 13, _ITALIC) for level in range(6, 10)),
    _Style("Side Heading", "Body Text", KEEP_WITH_NEXT + _space(12, 4), _BOLD),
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


_BY_NAME = {style.name: style for style in _STYLES}
# These are set like the running text, whose spacing and size they take from a sponsor's style for it.
_LIKE_BODY = ("List Bullet", "List Number", "List Continue")


class Styles:
    """The id of the style for each job. One that the sheet lacks is added when it is first asked for."""

    def __init__(self, sheet: Element, look: Look) -> None:
        self._sheet, self._look = sheet, look
        self._ids = dict(look.styles)

    def __getitem__(self, name: str) -> str:
        if name not in self._ids:
            style = _BY_NAME[name]
            self._ids[name] = self._named(style) or self._add(style)
        return self._ids[name]

    def add_all(self) -> None:
        """So that a file can be restyled in Word, and serve as the reference for any other."""
        for style in _STYLES:
            self[style.name]

    def size(self, name: str) -> float:
        identity = self[name]  # This may add the style.
        return StyleSheet(self._sheet).size(identity)

    def _named(self, style: _Style) -> str | None:
        """Ids differ between the languages of Word, and names do not.

        A template with a body style of its own often leaves Word's styles in another font, and those are passed over.
        """
        sheet, body = StyleSheet(self._sheet), self._look.own_body
        if added := sheet.named(_second_name(style), style.kind):
            return added
        found = sheet.named(style.name, style.kind)
        is_prose = style.name in (*_LIKE_BODY, "Bibliography", "Quote", "Table Text", "TOC Heading")
        return None if found and body and is_prose and sheet.font(found) != sheet.font(body) else found

    def _add(self, style: _Style) -> str:
        if self._look.own_body and style.based_on == "Normal" and style.name != "Table End":
            style = replace(style, based_on="Body Text", paragraph=style.paragraph * (style.name not in _LIKE_BODY))
        parent = setting("basedOn", self[style.based_on]) if style.based_on else ""
        following = setting("next", self["Body Text"]) if style.name.startswith("heading") else ""
        taken = set(find(self._sheet, "w:style/@w:styleId"))
        identity = style.name.title().replace("Toc", "TOC").replace(" ", "")
        while identity in taken:
            identity += "X"
        names = {(value(other, "w:name") or "").lower() for other in self._sheet.iterfind(f"{W}style")}
        default = ' w:default="1"' if style.name == "Normal" else ""
        self._sheet.extend(
            parse(
                f'<w:style w:type="{style.kind}"{default} w:styleId="{identity}">'
                + setting("name", _second_name(style) if style.name.lower() in names else style.name)
                + f"{parent}{following}<w:qFormat/>"
                + (f"<w:pPr>{style.paragraph}</w:pPr>" if style.paragraph else "")
                + (f"<w:rPr>{style.text}</w:rPr>" if style.text else "")
                + f"{style.table}</w:style>"
            )
        )
        return identity


def _second_name(style: _Style) -> str:
    return f"{style.name} (reportgen)"


def new_sheet(language: str) -> Element:
    font = "Times New Roman"
    return parse(
        f'<w:docDefaults><w:rPrDefault><w:rPr><w:rFonts w:ascii="{font}" w:hAnsi="{font}" w:cs="{font}"/>'
        f'{_size(12)}<w:lang w:val="{escape(language)}"/></w:rPr></w:rPrDefault>'
        "<w:pPrDefault><w:pPr><w:widowControl/></w:pPr></w:pPrDefault></w:docDefaults>",
        "w:styles",
    )
