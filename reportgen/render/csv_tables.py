"""The tables of a document as CSV files that both spreadsheets and programs can read."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from numbers import Real

from .html import dom
from .html.table_grid import TableCell, TableGrid

_NUMBER = re.compile(r"-?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?%?", flags=re.ASCII)
_THOUSANDS = re.compile(r"(?<![\d.,])\d{1,3}(,\d{3})+(?!\d)")


def tables_as_csv(finished_html: str) -> dict[str, bytes]:
    """Each table that has an id, by file name: ``table-sizes`` becomes ``sizes.csv``.

    Several rows of headings become one, and a table that was split to fit the page is put together again.
    """
    files: dict[str, bytes] = {}
    for table in dom.parse(finished_html).xpath("//table[@id]"):
        rows = _rows(TableGrid(table))
        for part in table.xpath("../following-sibling::div/table[@data-repeated-columns]"):
            repeated = int(part.get("data-repeated-columns"))
            rows = [row + more[repeated:] for row, more in zip(rows, _rows(TableGrid(part)), strict=True)]
        stem = re.sub(r"[^\w-]", "-", table.get("id").removeprefix("table-")) or "table"
        while f"{stem}.csv" in files:
            stem += "_"
        files[f"{stem}.csv"] = write_rows(rows)
    return files


def write_rows(rows: Iterable[Sequence[object]]) -> bytes:
    """CSV in UTF-8, with the byte-order mark by which Excel knows it. None and NaN are left empty."""
    output = io.StringIO()
    csv.writer(output).writerows([_field(value) for value in row] for row in rows)
    return output.getvalue().encode("utf-8-sig")


def _field(value: object) -> str:
    if value is None or (isinstance(value, Real) and math.isnan(value)):
        return ""
    text = str(value)
    if isinstance(value, Real) or _NUMBER.fullmatch(text):
        return text
    # A spreadsheet would run this as a formula. An apostrophe keeps it as text.
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _rows(grid: TableGrid) -> list[list[str]]:
    body = [
        [_value(cell) if cell and cell.column == column else "" for column, cell in enumerate(slots)]
        for slots in grid.slots[grid.heading_rows :]
    ]
    if not grid.heading_rows:
        return body
    stacks = zip(*grid.slots[: grid.heading_rows], strict=True)
    return [
        [": ".join(_text(cell) for cell in dict.fromkeys(stack) if cell and cell.text) for stack in stacks],
        *body,
    ]


def _text(cell: TableCell) -> str:
    return " ".join(cell.text.split())


def _value(cell: TableCell) -> str:
    text = _text(cell)
    if not cell.numeric:
        return text
    if text in ("–", "—"):
        return ""
    text = _THOUSANDS.sub(lambda match: match[0].replace(",", ""), text).replace("−", "-")
    return text[1:] if text.startswith("+") and _NUMBER.fullmatch(text[1:]) else text
