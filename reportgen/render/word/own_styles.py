"""Our styles, one for each job."""

from dataclasses import dataclass
from html import escape

from ..html.dom import Element
from .lists import LIST_INDENT
from .markup import KEEP_WITH_NEXT, border, parse, setting, shading, twips

CELL_MARGIN = 4.0
_BOLD, _ITALIC = "<w:b/>", "<w:i/>"
_MONO = '<w:rFonts w:ascii="Courier New" w:hAnsi="Courier New" w:cs="Courier New"/>'
_KEEP = KEEP_WITH_NEXT + "<w:keepLines/>"


@dataclass(frozen=True)
class Style:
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


def _heading(level: int, size: float, before: float, slant: str = "") -> Style:
    layout = _KEEP + _space(before, 6) + setting("outlineLvl", level - 1)
    return Style(f"heading {level}", paragraph=layout, text=_BOLD + slant + _size(size))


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
STYLES = (
    Style("Normal", None),
    Style("Body Text", paragraph=_space(0, 7)),
    Style("Title", paragraph=_KEEP + _space(0, 6), text=_BOLD + _size(18)),
    Style("Subtitle", paragraph=_space(0, 6), text=_size(13)),
    Style("Document Details", paragraph=_space(0, 2), text=_size(10.5)),
    _heading(1, 15, 20),
    _heading(2, 13, 16),
    _heading(3, 12, 13),
    _heading(4, 12, 13),
    _heading(5, 12, 13, _ITALIC),
    *(_heading(level, 12, 13, _ITALIC) for level in range(6, 10)),
    Style("Side Heading", "Body Text", KEEP_WITH_NEXT + _space(12, 4), _BOLD),
    Style("TOC Heading", paragraph=_KEEP + _space(16, 4), text=_BOLD + _size(13)),
    Style("toc 1", paragraph=_space(4, 1), text=_BOLD + _size(11)),
    Style("toc 2", paragraph=_space(0, 1) + _indent(18), text=_size(11)),
    Style("toc 3", paragraph=_space(0, 1) + _indent(48), text=_size(11)),
    Style("List Bullet", paragraph=_space(0, 4)),
    Style("List Number", paragraph=_space(0, 4)),
    Style("List Continue", paragraph=_space(0, 4)),
    Style("Bibliography", paragraph=_space(0, 3) + '<w:ind w:left="360" w:hanging="360"/>', text=_size(11)),
    Style("Quote", paragraph=_space(0, 7) + _indent(LIST_INDENT)),
    Style("caption", paragraph="<w:keepLines/>" + _space(8, 5), text=_BOLD + _size(10.5)),
    Style("Figure", paragraph=KEEP_WITH_NEXT + _space(10, 0) + setting("jc", "center")),
    Style("Equation", paragraph=_space(3, 6) + setting("jc", "center")),
    Style("Table Text", paragraph=_space(2, 2), text=_size(10)),
    Style("Table Heading", "Table Text", KEEP_WITH_NEXT, _BOLD),
    Style("Table Text Small", "Table Text", text=_size(9)),
    Style("Table Heading Small", "Table Heading", text=_size(9)),
    Style("Table Note", paragraph=_space(4, 9), text=_size(9)),
    Style("Table End", paragraph=_HAIRLINE, text=_size(1)),
    Style("Missing Statement", "Body Text", _DASHED + shading("FFF2B3") + _space(6, 10), _ITALIC),
    Style("Caution", "Body Text", _box(border("left", 2.25, space=8)) + _indent(10)),
    Style("Source Code", paragraph=_space(4, 9), text=_MONO + _size(9)),
    Style("Closing Note", paragraph=_box(border("top", 0.5, space=5)) + _space(8, 0), text=_size(9)),
    Style("header", paragraph=_space(0, 8), text=_size(9)),
    Style("footer", paragraph=_space(0, 0), text=_size(9)),
    Style("Inline Code", None, text=_MONO + _size(9), kind="character"),
    Style("Missing Text", None, text=_ITALIC + shading("FFF2B3"), kind="character"),
    Style("Ruled Table", None, kind="table", table=_TABLE_RULES),
)


def new_sheet(language: str) -> Element:
    font = "Times New Roman"
    return parse(
        f'<w:docDefaults><w:rPrDefault><w:rPr><w:rFonts w:ascii="{font}" w:hAnsi="{font}" w:cs="{font}"/>'
        f'{_size(12)}<w:lang w:val="{escape(language)}"/></w:rPr></w:rPrDefault>'
        "<w:pPrDefault><w:pPr><w:widowControl/></w:pPr></w:pPrDefault></w:docDefaults>",
        "w:styles",
    )
