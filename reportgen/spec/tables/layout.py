"""Where a table lies in its file and how its cells are spelt, so that another program can read it too."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from ..text.decoding import decode, encoding_of
from ..text.spelling import Misfit
from .columns import Columns, is_missing
from .data_sets import DataSetForm, form_of
from .sheets import Row, Rows

_MOST_VALUES = 5000
_NUMBER = re.compile(r"[-+]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][-+]?[0-9]+)?")
_MAYBE_THOUSANDS = re.compile(r"[1-9][0-9]*([.,])[0-9]{3} *$")
_PADDING = " \t\r\n"


@dataclass(frozen=True)
class Storage:
    form: Literal["text", "workbook"] | DataSetForm
    encoding: str | None = None
    delimiter: str | None = None
    stray_quotes: bool = False
    """Whether text has a quote inside a cell that is not itself in quotes. Programs differ on those."""


@dataclass(frozen=True)
class Column:
    header: str
    values: tuple[str, ...] | None
    """Its distinct cells in the whole table, unless there are very many."""
    filled: int
    """How many of the rows that are used have a value in it."""
    is_numeric: bool
    """Whether each of those is a number in its plainest form, where a point or a comma is the decimal mark."""


@dataclass(frozen=True)
class Layout:
    sheet: str
    header_row: int
    width: int
    columns: Mapping[str, Column]
    """Those that are used, by the name that they were sought under."""


def storage_of(content: bytes, rows: Rows) -> Storage:
    if rows.delimiter is None:
        form = form_of(content)
        return Storage(form or "workbook", encoding_of(content) if form == "dataset-json" else None)
    edge = f"[^{re.escape(rows.delimiter)}\n]"
    stray = b'"' in content and '"' in re.sub(f'(?<!{edge}) *+"(?:[^"]++|"")*+" *+(?!{edge})', "", decode(content))
    return Storage("text", encoding_of(content), rows.delimiter, stray)


def layout_of(table: Columns, every_row: list[Row], places: Mapping[str, int | None]) -> Layout:
    columns = {name: _column(table, every_row, place) for name, place in places.items() if place is not None}
    return Layout(table.sheet, table.header_row, len(table.names), columns)


def is_plain_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def _column(table: Columns, every_row: list[Row], place: int) -> Column:
    values = {cells[place] for _, cells in every_row}
    used = Counter(table.cells(place))
    others = [cell for cell in used if not is_plain_number(cell.strip(_PADDING))]
    # A table has one decimal mark, so one doubtful cell with each mark speaks for the rest.
    doubtful = {found[1]: cell for cell in used if (found := _MAYBE_THOUSANDS.search(cell))}
    return Column(
        table.header[place].strip(_PADDING),
        tuple(sorted({cell.strip(_PADDING) for cell in values})) if len(values) <= _MOST_VALUES else None,
        len(table.rows) - sum(used[cell] for cell in others if is_missing(cell)),
        all(map(is_missing, others)) and all(_reads_as_decimal(table, cell) for cell in doubtful.values()),
    )


def _reads_as_decimal(table: Columns, cell: str) -> bool:
    try:
        return table.number(cell) == float(cell.replace(",", "."))
    except Misfit:
        return False
