"""Where a page may end inside a table. The heights are worked out from the text, so that no layout is needed."""

from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise

from ..fonts import wrap_text
from .dom import HEADINGS, TEXT_SIZE, Element, has_class, plain_text
from .table_grid import CELL_PADDING, GUTTER, TableCell, TableGrid

# As in the style sheet: the height of a line in ems, and in points the padding of a row and the size of a caption.
_LINE_HEIGHT = 1.2
_ROW_PADDING = 5.0
_CAPTION_SIZE = 10.5
# In lines: a table that is kept whole in every format, a row that may run over, and the most that a stub holds.
_SHORT_TABLE = 12
_SHORT_ROW = 10
_STUB = 8
_STUB_ROWS = 2
# In lines: a paragraph that only introduces its table. In points: one such line, and a heading with the spaces.
_SHORT_LEAD = 3
_TEXT_LINE = 15.6
_HEADING_HEIGHT = 45.0
# Of the height of the text: what may stay blank for the sake of a table or of a group of rows, and a table worth that.
_MOST_BLANK = 0.29
_HALF_PAGE = 0.6


def mark_breaks(table: Element, grid: TableGrid, widths: Sequence[float], size: float, room: float) -> None:
    """Give classes to a table and its rows. ``widths`` are in ems of ``size`` points, and a page has ``room`` points.

    No page ends after a row that is ``with-next``. One that is ``opening`` is so near the top that the whole table
    can move to the next page instead, and leave little blank.
    """
    lines = [1] * len(grid.rows)
    for cell in grid.cells:
        width = sum(widths[cell.column : cell.column + cell.columns]) - 2 * CELL_PADDING
        width -= GUTTER * has_class(cell.element, "gutter")
        lines[cell.row] = max(lines[cell.row], -(-_lines(cell, width) // cell.rows))
    heights = [(count * _LINE_HEIGHT * size + _ROW_PADDING) / room for count in lines]
    if sum(lines) <= _SHORT_TABLE:
        table.classes.add("short")
    for row, count in zip(grid.rows, lines, strict=True):
        if count > _SHORT_ROW:
            row.classes.add("tall")
    above = _caption_height(table, sum(widths) * size) + _lead_height(table, sum(widths) * size)
    bottoms = list(accumulate(heights, initial=above / room))[1:]
    held = set(_held(grid, lines, bottoms))
    for index in range(grid.heading_rows, len(grid.rows) - 1):
        if index in held:
            grid.rows[index].classes.add("with-next")
        elif bottoms[index] < _MOST_BLANK and bottoms[-1] < _HALF_PAGE:
            grid.rows[index].classes.add("opening")
    # Holding an introduction to more than this would often have to be undone, by laying out the document again.
    first_break = next((index for index in range(grid.heading_rows, len(grid.rows)) if index not in held), -1)
    if bottoms[first_break] > _MOST_BLANK and has_class(holder := table.getparent(), "introduced"):
        holder.classes.discard("introduced")


def hold_introduction(holder: Element, width: float) -> None:
    """A heading and a sentence or two move with the table that follows them, on a page ``width`` points wide."""
    paragraph = holder.getprevious()
    heading = None if paragraph is None else paragraph.getprevious()
    is_lead = heading is not None and heading.tag in HEADINGS and paragraph.tag == "p"
    if is_lead and _text_lines(paragraph, width) <= _SHORT_LEAD:
        holder.classes.add("introduced")


def _text_lines(paragraph: Element, width: float) -> int:
    return len(wrap_text(plain_text(paragraph), width / TEXT_SIZE))


def _lead_height(table: Element, width: float) -> float:
    holder = table.getparent()
    if not has_class(holder, "introduced") or table.getprevious() is not None:
        return 0.0
    return _HEADING_HEIGHT + _TEXT_LINE * _text_lines(holder.getprevious(), width)


def _lines(cell: TableCell, width: float) -> int:
    if cell.whole_part is not None:
        return 1
    paragraphs = [plain_text(part) for part in cell.element.xpath(".//p|.//li[not(p)]")] or [cell.text]
    return sum(len(wrap_text(text, width, bold=cell.bold)) for text in paragraphs)


def _caption_height(table: Element, width: float) -> float:
    if (caption := table.find("caption")) is None:
        return 0.0
    lines = wrap_text(plain_text(caption), width / _CAPTION_SIZE, bold=True)
    return len(lines) * _LINE_HEIGHT * _CAPTION_SIZE + _ROW_PADDING


def _held(grid: TableGrid, lines: Sequence[int], bottoms: Sequence[float]) -> Iterator[int]:
    """The rows that stay with the next: those that would end a stub, or start one, and those inside a group."""
    body = range(grid.heading_rows, len(grid.rows))
    headings = [index for index in body if grid.heads_group(index)]
    groups = [range(*ends) for ends in pairwise([*headings, body.stop])]
    named = [index for index in body if not grid.shares_name(index)]
    yield from headings
    for rows in (*groups, *(range(*ends) for ends in pairwise([*named, body.stop]))):
        # The first rows take the caption and the headings with them.
        top = bottoms[rows.start - 1] if rows.start > body.start else 0.0
        if bottoms[rows.stop - 1] - top <= _MOST_BLANK:
            yield from rows[:-1]
    for rows in (body, *groups):
        for count in range(1, min(_STUB_ROWS + 1, len(rows))):
            if sum(lines[rows.start : rows.start + count]) <= _STUB:
                yield rows[count - 1]
            if sum(lines[rows.stop - count : rows.stop]) <= _STUB:
                yield rows[-count - 1]
