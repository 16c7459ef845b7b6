"""What a narrow screen needs: figures and equations set at its width, and labels for the cells of a wide table."""

from base64 import b64encode
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from ..maths.equations import stacked, typeset_lines
from .dom import Element, css_string, make, parse, serialise
from .table_grid import TableGrid

if TYPE_CHECKING:
    from ..charts import Chart

# In points: the text and a figure on a screen of 390 pixels, as in the style sheet.
PHONE_WIDTH = 268.0
_FIGURE_WIDTH = 288.0
# In ems, on a screen of 360 pixels: an equation at 10 pt beside its number, and at 9 pt above it.
_EQUATION_WIDTH = 21.0
_WIDEST_EQUATION = 27.0
_SHEET_ID = "narrow-figures"
# On any wider screen, the printed figure's labels are shown at 9 pt or more.
_NARROW_SCREEN = "screen and (max-width: 568px)"


def with_narrow_pictures(html: str, charts: Mapping[str, "Chart"]) -> str:
    """A figure or an equation that was only shrunk would have type of 6 pt. A style sheet exchanges them."""
    root = parse(html)
    rules = [
        f"img[data-figure={css_string(name)}]{{{_content(charts[name].at_width(_FIGURE_WIDTH).svg)}}}"
        for name in root.xpath("//img/@data-figure")
        if name in charts
    ]
    rules += _narrow_equations(root)
    if rules:
        root.head.append(make("style", "\n".join(rules), id=_SHEET_ID, media=_NARROW_SCREEN))
    return serialise(root) if rules else html


def _narrow_equations(root: Element) -> Iterator[str]:
    wide = root.xpath("//div[@data-latex]//img[@data-width > $most]/@alt", most=_EQUATION_WIDTH)
    for latex in dict.fromkeys(map(str, wide)):
        if len(lines := typeset_lines(latex, _EQUATION_WIDTH, _WIDEST_EQUATION)) > 1:
            width = f"{max(line.width for line in lines):.3f}em!important"
            yield f".equation img[alt={css_string(latex)}]{{width:{width};--width:{width};{_content(stacked(lines))}}}"


def _content(svg: bytes) -> str:
    return f"content:url(data:image/svg+xml;base64,{b64encode(svg).decode()})"


def drop_narrow_pictures(root: Element) -> None:
    for sheet in root.head.findall(f"style[@id='{_SHEET_ID}']"):
        sheet.drop_tree()


def label_cells(table: Element, grid: TableGrid) -> None:
    """Give each cell the headings of its column, so that the style sheet can set each row as a block.

    A block stands alone, so a row that leaves its name to the row above is given it too.
    """
    table.classes.add("stacked")
    for cell in grid.cells:
        if not cell.heading and cell.columns < grid.columns:
            above = (slots[cell.column] for slots in grid.slots[: grid.heading_rows])
            headings = [one.text for one in dict.fromkeys(above) if one and one.text and one.columns >= cell.columns]
            if headings:
                cell.element.set("data-label", ": ".join(headings))
    name = ""
    for index, (first, *_) in enumerate(grid.slots if grid.columns else ()):
        if not grid.shares_name(index):
            name = first.text if first else ""
        elif first and first.row == index:
            first.element.set("data-name", name)
