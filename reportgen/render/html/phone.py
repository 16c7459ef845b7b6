"""What a narrow screen needs: figures drawn at its width, and labels for the cells of a table that cannot fit."""

from base64 import b64encode
from collections.abc import Mapping
from typing import TYPE_CHECKING

from .dom import Element, css_string, make, parse, serialise
from .table_grid import TableGrid

if TYPE_CHECKING:
    from ..charts import Chart

# In points: the text and a figure on a screen of 390 pixels, as in the style sheet.
PHONE_WIDTH = 268.0
_FIGURE_WIDTH = 288.0
_FIGURES_ID = "narrow-figures"
# On any wider screen, the printed figure's labels are shown at 9 pt or more.
_NARROW_SCREEN = "screen and (max-width: 568px)"


def with_narrow_figures(html: str, charts: Mapping[str, "Chart"]) -> str:
    """A figure that was only shrunk would have labels of 6 pt."""
    root = parse(html)
    rules = [
        f"img[data-figure={css_string(name)}]"
        f"{{content:url(data:image/svg+xml;base64,{b64encode(charts[name].at_width(_FIGURE_WIDTH).svg).decode()})}}"
        for name in root.xpath("//img/@data-figure")
        if name in charts
    ]
    if rules:
        root.head.append(make("style", "\n".join(rules), id=_FIGURES_ID, media=_NARROW_SCREEN))
    return serialise(root) if rules else html


def drop_narrow_figures(root: Element) -> None:
    for sheet in root.head.findall(f"style[@id='{_FIGURES_ID}']"):
        sheet.drop_tree()


def label_cells(table: Element, grid: TableGrid) -> None:
    """Give each cell the headings of its column, so that the style sheet can set each row as a block."""
    table.classes.add("stacked")
    for cell in grid.cells:
        if not cell.heading and cell.columns < grid.columns:
            above = (slots[cell.column] for slots in grid.slots[: grid.heading_rows])
            headings = [one.text for one in dict.fromkeys(above) if one and one.text and one.columns >= cell.columns]
            if headings:
                cell.element.set("data-label", ": ".join(headings))
