"""Fit each table to the page: at full size, in smaller type, on a turned page, or split by columns."""

import re
from copy import deepcopy

from ..fonts import text_width
from .dom import HEADINGS, Element, PageSetup, has_class, make, wrap
from .phone import PHONE_WIDTH, label_cells
from .table_breaks import hold_introduction, mark_breaks
from .table_grid import CELL_PADDING, GUTTER, TableCell, TableGrid

# In points, as in the style sheet.
FULL_SIZE = 10.0
COMPACT_SIZE = 9.0
_WIDER_FONT = 1.22
# Widths in proportion to the text would give the fewest lines, but would squeeze the labels of the rows.
_GROWTH = 0.7
_WITH_PARTICLE = re.compile(r"\b([A-Za-z]{3,6}-(?:up|off))\b")


def lay_out(table: Element, page: PageSetup) -> None:
    """Put a table and its notes in a ``div.table``, with the widths of its columns fixed."""
    holder = wrap(table, make("div", css_class="table"))
    notes = _take_notes(holder)
    grid = TableGrid(table)
    _centre_headings(grid)
    least, most = grid.column_needs()
    compact = sum(least) * FULL_SIZE > page.text_width()
    can_turn = not holder.xpath("ancestor::li|ancestor::table|ancestor::blockquote")
    turned = can_turn and sum(least) * COMPACT_SIZE > page.text_width()
    size = COMPACT_SIZE if compact else FULL_SIZE
    room = page.text_width(turned=turned) / size
    parts = [table] if sum(least) <= room else _split(table, grid, least, room)
    holder[:] = parts
    if not turned:
        hold_introduction(holder, page.text_width())
    for part in parts:
        if len(parts) > 1:
            grid = TableGrid(part)
            least, most = grid.column_needs()
        widths = _share(least, most, grid.column_texts(), room)
        _set_widths(part, widths, sum(least))
        _align_numbers(grid)
        _part_prose(grid, widths, least, most)
        _part_headings(grid, widths)
        _hold_particles(grid)
        if compact:
            part.classes.add("compact")
        mark_breaks(part, grid, widths, size, page.text_height(turned=turned))
        if sum(least) * COMPACT_SIZE * _WIDER_FONT > PHONE_WIDTH:
            label_cells(part, grid)
        wrap(part, make("div", css_class="scroll"))
    holder.extend(notes)
    if turned:
        _turn(holder)


def _take_notes(holder: Element) -> list[Element]:
    notes = []
    last = holder
    while not last.tail and (following := last.getnext()) is not None and has_class(following, "note"):
        notes.append(last := following)
    if notes:
        holder.tail, notes[-1].tail = notes[-1].tail, None
    return notes


def _turn(holder: Element) -> None:
    """Turn the page, together with any headings that would be left behind at the foot of the last."""
    holder.classes.add("turned")
    for previous in holder.itersiblings(preceding=True):
        if previous.tag not in HEADINGS or previous.tail:
            break
        previous.classes.add("turned")


def slack_for(room: float, least: float) -> float:
    """Where there is room, columns allow for a wider font, so that words still do not break in a sponsor's styles."""
    return min(_WIDER_FONT, 1 + (room / least - 1) / 2, room / least)


def _share(least: list[float], most: list[float], texts: list[float], room: float) -> list[float]:
    """Widths that fill the room. Where text must wrap, the column with most of it is the widest."""
    if not least or sum(least) >= room:
        return [width * room / sum(least) for width in least]
    slack = slack_for(room, sum(least))
    least = [width * slack for width in least]
    most = [max(pair) for pair in zip(least, most, strict=True)]
    if sum(most) <= room:
        spare = room - sum(most)
        return [width + spare * (1 / len(most) + width / sum(most)) / 2 for width in most]

    def scaled(scale: float) -> list[float]:
        return [min(max(scale * text**_GROWTH, low), high) for low, high, text in zip(least, most, texts, strict=True)]

    below, above = 0.0, max(most)
    for _ in range(40):
        middle = (below + above) / 2
        below, above = (middle, above) if sum(scaled(middle)) < room else (below, middle)
    return scaled(below)


def _set_widths(table: Element, widths: list[float], least: float) -> None:
    for old in table.findall("colgroup"):
        table.remove(old)
    group = make("colgroup")
    group.extend(make("col", style=f"width:{100 * width / sum(widths):.2f}%") for width in widths)
    table.insert(0 if table.find("caption") is None else 1, group)
    table.set("style", f"--least:{least:.1f}em;{table.get('style', '')}")


def _centre_headings(grid: TableGrid) -> None:
    """A heading over that of a column of numbers is centred as that is, though it spans no other."""
    for cell in reversed(grid.cells):
        if cell.columns == 1 and cell.text and cell.row + cell.rows < grid.heading_rows:
            below = grid.slots[cell.row + cell.rows][cell.column]
            if below and below.numeric:
                cell.element.classes.add("number")


def _part_prose(grid: TableGrid, widths: list[float], least: list[float], most: list[float]) -> None:
    """Text that fills its column stops short of the text in the next, if no word has to break for that."""
    for cell in grid.cells:
        column = cell.column
        if cell.heading or cell.numeric or cell.columns > 1 or column + 1 == grid.columns:
            continue
        beside = grid.slots[cell.row][column + 1]
        if beside and not beside.numeric and least[column] + GUTTER <= widths[column] < most[column]:
            cell.element.classes.add("gutter")


def _part_headings(grid: TableGrid, widths: list[float]) -> None:
    """Neighbouring headings that both fill their columns stop short of each other, if no word has to break for that."""
    rooms = {
        cell: widths[cell.column] - 2 * CELL_PADDING - GUTTER
        for cell in grid.cells
        if cell.heading and cell.columns == 1
    }
    full = [cell for cell, room in rooms.items() if text_width(cell.text, bold=True) > room]
    for cell in full:
        slots = grid.slots[cell.row + cell.rows - 1]
        beside = slots[max(cell.column - 1, 0) if cell.numeric else cell.column : cell.column + 2]
        word = max((text_width(word, bold=True) for word in cell.text.split(" ")), default=0.0)
        if word * 1.05 <= rooms[cell] and any(other is not cell and other in full for other in beside):
            # Headings with the same words wrap alike.
            for twin in (other for other in full if other.text == cell.text and word * 1.05 <= rooms[other]):
                twin.element.classes.add("gutter")


def _hold_particles(grid: TableGrid) -> None:
    """A label does not break within "follow-up". Its hyphen stays an ordinary one, so that a search finds the word."""
    for element in (cell.element for cell in grid.cells if cell.element.tag == "th"):
        first, *rest = _WITH_PARTICLE.split(element.text or "")
        element.text = first or None
        for index, (word, tail) in enumerate(zip(rest[::2], rest[1::2], strict=True)):
            element.insert(index, make("span", word, "unbroken"))
            element[index].tail = tail


def _align_numbers(grid: TableGrid) -> None:
    for cell, (left, right) in grid.decimal_padding().items():
        element = cell.element
        element.classes.add("aligned")
        if abs(left - right) < 0.01:
            continue
        # The cell is centred, so only the difference matters. A digit is half an em, and one ch in any font.
        side = "left" if left > right else "right"
        span = make("span", element.text, style=f"padding-{side}:{2 * abs(left - right):.2f}ch")
        span.extend(list(element))
        element.text = None
        element.append(span)


def _split(table: Element, grid: TableGrid, least: list[float], room: float) -> list[Element]:
    """Share the columns among several tables, each of which repeats the headings of the rows."""
    stub = _stub_columns(grid)
    while stub and sum(least[:stub]) > room / 2:
        stub -= 1
    room -= sum(least[:stub])
    groups = _pack(least, stub, room)
    for share in range(50, 100, 5):
        if len(even := _pack(least, stub, room * share / 100)) == len(groups):
            groups = even
            break
    if len(groups) < 2:
        return [table]
    parts = [_with_columns(table, [*range(stub), *group]) for group in groups]
    for part in parts[1:]:
        part.set("data-repeated-columns", str(stub))
        for element in part.xpath("descendant-or-self::*[@id]"):
            del element.attrib["id"]
        if (caption := part.find("caption")) is not None:
            caption.attrib.pop("data-bookmark", None)
            caption.append(make("span", " (continued)"))
    return parts


def _stub_columns(grid: TableGrid) -> int:
    """How many columns at the left say which row it is."""
    counts = []
    for slots in grid.slots[grid.heading_rows :]:
        tags = [cell.element.tag if cell else "td" for cell in slots]
        if "td" in tags:
            counts.append(tags.index("td"))
    return max([1, *counts])


def _pack(least: list[float], first: int, room: float) -> list[list[int]]:
    groups: list[list[int]] = []
    for column in range(first, len(least)):
        if not groups or sum(least[other] for other in groups[-1]) + least[column] > room:
            groups.append([])
        groups[-1].append(column)
    return groups


def _with_columns(table: Element, columns: list[int]) -> Element:
    part = deepcopy(table)
    for cell in TableGrid(part).cells:
        _keep_columns(cell, sum(cell.column <= column < cell.column + cell.columns for column in columns))
    return part


def _keep_columns(cell: TableCell, count: int) -> None:
    if count == 0:
        cell.element.getparent().remove(cell.element)
    elif count != cell.columns:
        cell.element.set("colspan", str(count))
