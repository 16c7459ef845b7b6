"""An HTML table as a grid, with its spans worked out, and the widths and padding that its text needs."""

import re
from dataclasses import dataclass

from ..fonts import text_width
from ..formats import MISSING
from .dom import Element, has_class, plain_text

# In ems, as in the style sheet.
CELL_PADDING = 0.45
GUTTER = 0.8
_LONGEST_WORD = 13.0
_LONGEST_NUMBER = 16.0
_WHOLE_PART = re.compile(r"[<>≤≥≈~±+−-]?\s?[+−-]?\d+(?:,\d{3})*")
_DECIMALS = re.compile(r"(?:\.(\d+))?(%)?")


@dataclass(frozen=True)
class TableCell:
    element: Element
    row: int
    column: int
    rows: int
    columns: int
    text: str
    heading: bool
    bold: bool

    @property
    def numeric(self) -> bool:
        return has_class(self.element, "number")

    @property
    def notation(self) -> tuple[int, bool]:
        """The decimal places of the number that it starts with, and whether that is a percentage."""
        match = _DECIMALS.match(self.text, len(self.whole_part or ""))
        return (len(match[1] or ""), bool(match[2])) if match else (0, False)

    @property
    def whole_part(self) -> str | None:
        """What stands before the decimal point of the number that a numeric cell starts with."""
        if self.heading or not self.numeric or self.columns > 1 or text_width(self.text) > _LONGEST_NUMBER:
            return None
        match = _WHOLE_PART.match(self.text)
        return match[0] if match else None


class TableGrid:
    """``slots[row][column]`` is the cell that covers a place, or None where a row is short."""

    def __init__(self, table: Element) -> None:
        self.rows: list[Element] = table.xpath("thead/tr") + table.xpath("tr|tbody/tr") + table.xpath("tfoot/tr")
        self.heading_rows = len(table.xpath("thead/tr"))
        self.cells: list[TableCell] = []
        covered: dict[tuple[int, int], TableCell] = {}
        for index, row in enumerate(self.rows):
            heading = index < self.heading_rows
            bold = heading or has_class(row, "chosen") or has_class(row, "total")
            column = 0
            for element in row.iterchildren("th", "td"):
                while (index, column) in covered:
                    column += 1
                rows = min(_span(element, "rowspan"), len(self.rows) - index)
                columns = _span(element, "colspan")
                cell = TableCell(
                    element,
                    index,
                    column,
                    rows,
                    columns,
                    plain_text(element),
                    heading,
                    bold or has_class(element, "chosen"),
                )
                self.cells.append(cell)
                covered |= {(index + y, column + x): cell for y in range(rows) for x in range(columns)}
        self.columns = 1 + max((column for _, column in covered), default=-1)
        self.slots = [[covered.get((y, x)) for x in range(self.columns)] for y in range(len(self.rows))]

    def heads_group(self, row: int) -> bool:
        """Whether one cell fills the row, and so names those below it."""
        return self.columns > 1 and len(set(self.slots[row])) == 1

    def shares_name(self, row: int) -> bool:
        """Whether a row goes by the name of the one above: its own heading is left empty, or spans both."""
        if row <= self.heading_rows or self.heads_group(row - 1) or (first := self.slots[row][0]) is None:
            return False
        return first.row < row or (first.element.tag == "th" and not first.text and not len(first.element))

    def decimal_padding(self) -> dict[TableCell, tuple[float, float]]:
        """The ems to add left and right of each number, so that centred numbers line up.

        Numbers of one kind line up on the point. A column of counts, percentages and ratios lines up on the right.
        """
        numbers = [cell for cell in self.cells if cell.whole_part is not None]
        alike = [_alike({cell.notation for cell in numbers if cell.column == x}) for x in range(self.columns)]
        sides: dict[TableCell, tuple[float, float]] = {}
        widest = [(0.0, 0.0)] * self.columns
        dashes = [c for c in self.cells if c.numeric and c.columns == 1 and c.text == MISSING and not alike[c.column]]
        for cell in numbers + dashes:
            whole = (cell.whole_part or "") if alike[cell.column] else cell.text
            left = text_width(whole, bold=cell.bold)
            right = text_width(cell.text[len(whole) :], bold=cell.bold)
            sides[cell] = left, right
            widest[cell.column] = max(left, widest[cell.column][0]), max(right, widest[cell.column][1])
        return {
            cell: (widest[cell.column][0] - left, widest[cell.column][1] - right)
            for cell, (left, right) in sides.items()
        }

    def column_needs(self) -> tuple[list[float], list[float]]:
        """For each column, in ems: the least width that reads well, and the width at which nothing wraps."""
        least, most = [1.0] * self.columns, [1.0] * self.columns
        padding = self.decimal_padding()
        for cell in sorted(self.cells, key=lambda cell: cell.columns):
            if cell in padding:
                low = high = text_width(cell.text, bold=cell.bold) + sum(padding[cell])
            else:
                low, high = _text_needs(cell)
            span = range(cell.column, cell.column + cell.columns)
            for widths, need in ((least, low), (most, high)):
                lacking = need * 1.02 + 2 * CELL_PADDING + 0.1 - sum(widths[column] for column in span)
                for column in span:
                    widths[column] += max(lacking, 0.0) / cell.columns
        return least, [max(pair) for pair in zip(least, most, strict=True)]

    def column_texts(self) -> list[float]:
        """For each column, in ems: the length of all its text."""
        lengths = [1.0] * self.columns
        for cell in self.cells:
            if cell.columns == 1:
                lengths[cell.column] += text_width(cell.text)
        return lengths


def _alike(notations: set[tuple[int, bool]]) -> bool:
    """1.30 and 1.109 are numbers of one kind. 331, 50.1% and 0.00152 are not."""
    places = [count for count, _ in notations] or [0]
    return len({(count > 0, percentage) for count, percentage in notations}) < 2 and max(places) - min(places) < 2


def _span(element: Element, name: str) -> int:
    value = element.get(name, "").strip()
    return min(max(int(value), 1), 1000) if value.isdecimal() else 1


def _text_needs(cell: TableCell) -> tuple[float, float]:
    whole = text_width(cell.text, bold=cell.bold)
    word = max(text_width(word, bold=cell.bold) for word in cell.text.split(" "))
    formulas = [float(image.get("data-width", 0)) for image in cell.element.iter("img")]
    if cell.element.find(".//code") is not None:
        whole, word = whole * 1.3, word * 1.3
    # Prose squeezed to one word a line fits, but cannot be read.
    readable = min(whole / 4 if cell.heading else max(whole / 2, min(whole, 5.0)), 8.0)
    least = max(min(word, _LONGEST_WORD), readable, *formulas)
    return least, max(least, whole + 0.2 * sum(formulas))
