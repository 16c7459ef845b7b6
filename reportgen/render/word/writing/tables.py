"""A table with horizontal rules, repeating headings and the column widths of the printed page."""

import re
from collections.abc import Callable

from ...html.dom import Element, has_class
from ...html.table_grid import TableCell, TableGrid
from ...html.table_layout import COMPACT_SIZE, FULL_SIZE, slack_for
from ..markup import KEEP_WITH_NEXT, border, paragraph, setting, shading, twips
from ..own_styles import CELL_MARGIN
from ..styles import Styles

_FEW_COLUMNS = 4
# Writes the paragraphs of a cell, given a style, paragraph properties and whether the text is bold.
CellContent = Callable[[Element, str, str, bool], str]


class TableWriter:
    def __init__(self, table: Element, width: float, styles: Styles, content: CellContent) -> None:
        self._table, self._styles, self._content = table, styles, content
        self._grid = TableGrid(table)
        self._padding = self._grid.decimal_padding()
        self._size = styles.size("Table Text")
        shares = [float(re.findall(r"[\d.]+", style)[0]) for style in table.xpath("colgroup/col/@style")]
        needs = self._grid.column_needs()[0] if self._grid.cells else []
        least = [ems * styles.width("Table Text") for ems in needs]
        # The columns were measured for type of the full size, and many have no room for a sponsor's larger type.
        is_crowded = self._size > FULL_SIZE and len(shares) > _FEW_COLUMNS
        self._compact = has_class(table, "compact") or is_crowded or sum(least) * self._size > width
        size = min(COMPACT_SIZE, self._size) if self._compact else self._size
        widths = _refitted([width * share / 100 for share in shares], [size * ems for ems in least])
        self._widths = list(map(twips, widths))

    def write(self, *, before_note: bool) -> str:
        if not self._grid.cells:
            return ""
        columns = "".join(f'<w:gridCol w:w="{width}"/>' for width in self._widths)
        last, short = len(self._grid.rows) - 1, has_class(self._table, "short")
        held = [short or has_class(row, "with-next") for row in self._grid.rows]
        rows = "".join(self._row(index, before_note if index == last else held[index]) for index in range(last + 1))
        return (
            f"<w:tbl><w:tblPr>{setting('tblStyle', self._styles['Ruled Table'])}"
            '<w:tblW w:w="5000" w:type="pct"/><w:tblLayout w:type="fixed"/>'
            f'<w:tblLook w:val="{"0620" if self._grid.heading_rows else "0600"}"/></w:tblPr>'
            f"<w:tblGrid>{columns}</w:tblGrid>{rows}</w:tbl>"
        )

    def _row(self, index: int, keep: bool) -> str:
        slots = self._grid.slots[index]
        cells = "".join(
            self._cell(cell, index, keep) if cell else f"<w:tc>{paragraph(self._styles['Table Text'])}</w:tc>"
            for column, cell in enumerate(slots)
            if cell is None or cell.column == column
        )
        # Word cuts off a row that may not split and is taller than the page.
        whole = "<w:cantSplit/>" * (not has_class(self._grid.rows[index], "tall"))
        repeated = "<w:tblHeader/>" * (index < self._grid.heading_rows)
        return f"<w:tr><w:trPr>{whole}{repeated}</w:trPr>{cells}</w:tr>"

    def _cell(self, cell: TableCell, index: int, keep: bool) -> str:
        row = self._grid.rows[index]
        width = sum(self._widths[cell.column : cell.column + cell.columns])
        rules = border("top", 0.5) * has_class(row, "total") + border("bottom", 0.5) * cell.heading
        properties = (
            f'<w:tcW w:w="{width}" w:type="dxa"/>'
            + setting("gridSpan", cell.columns) * (cell.columns > 1)
            + setting("vMerge", "restart" if index == cell.row else "continue") * (cell.rows > 1)
            + (f"<w:tcBorders>{rules}</w:tcBorders>" if rules else "")
            + shading("EFEFEF") * (has_class(row, "chosen") or has_class(cell.element, "chosen"))
            + setting("vAlign", "bottom") * cell.heading
        )
        style = ("Table Heading" if cell.heading else "Table Text") + " Small" * self._compact
        layout = KEEP_WITH_NEXT * keep + self._alignment(cell)
        content = (
            self._content(cell.element, style, layout, cell.bold and not cell.heading) if index == cell.row else ""
        )
        if not content.endswith("</w:p>"):
            content += paragraph(self._styles[style], properties=layout)
        return f"<w:tc><w:tcPr>{properties}</w:tcPr>{content}</w:tc>"

    def _alignment(self, cell: TableCell) -> str:
        if not cell.numeric and not (cell.heading and cell.columns > 1):
            return setting("jc", "left")
        left, right = self._padding.get(cell, (0.0, 0.0))
        shift = twips((left - right) * (COMPACT_SIZE if self._compact else self._size))
        # A number or its heading may use the margins of its cell, so that in a wider font it still does not wrap.
        reach = twips(CELL_MARGIN) if cell in self._padding or cell.heading else 0
        indent = f'<w:ind w:left="{max(shift, 0) - reach}" w:right="{max(-shift, 0) - reach}"/>'
        return indent + setting("jc", "center")


def _refitted(widths: list[float], least: list[float]) -> list[float]:
    """On a narrower page or in larger type, a column whose words would break takes room from those that can wrap."""
    if not sum(least) or len(least) != len(widths):
        return widths
    slack = slack_for(sum(widths), sum(least))
    spare = [width - slack * need for width, need in zip(widths, least, strict=True)]
    if min(spare) > -1:
        return widths
    kept = max(sum(spare), 0) / (sum(max(room, 0) for room in spare) or 1)
    return [slack * need + kept * max(room, 0) for need, room in zip(least, spare, strict=True)]
