"""A table with horizontal rules, repeating headings and the column widths of the printed page."""

import re
from collections.abc import Callable

from ...html.dom import Element, has_class
from ...html.table_grid import TableCell, TableGrid
from ...html.table_layout import COMPACT_SIZE, FULL_SIZE
from ..markup import KEEP_WITH_NEXT, border, paragraph, setting, shading, twips
from ..styles import CELL_MARGIN, Styles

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
        self._widths = [twips(width * share / 100) for share in shares]
        # The columns were measured for type of the full size, and many have no room for a sponsor's larger type.
        self._compact = has_class(table, "compact") or (self._size > FULL_SIZE and len(shares) > _FEW_COLUMNS)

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
