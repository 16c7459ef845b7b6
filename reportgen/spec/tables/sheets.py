"""From a CSV or .xlsx file to rows of text."""

import csv
import io
import itertools
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from ... import progress
from ..models import maxima
from ..text.decoding import decode
from ..text.spelling import Misfit, doubtful_mark
from .workbooks import marks_of

Row = tuple[int, list[str]]

_DELIMITERS = ",;\t|"
_TEXTS_SHARED = 50_000
_SAVE_AGAIN = "Save the table as CSV (UTF-8) or as an Excel workbook (.xlsx)."
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password",
    b"**COMPRESSED**": "a file of SAS's PROC CPORT, which only SAS reads, and not a transport file of its XPORT engine",
    bytes(12) + b"\xc2\xea\x81\x63": "a SAS catalogue of formats, not a data set",
    b"\x1f\x8b": "compressed",
}
HEADER_SEARCH = 50
"""The header must be among this many first rows that are not empty."""
UNCALCULATED = "#UNCALCULATED!"
"""Stands for a formula whose value the workbook does not hold."""
UNDECODABLE = "#UNDECODABLE!"
"""Stands for a data set's text in an unknown encoding."""
NO_ROW = 0
"""The number of a data set's header, which is not among its rows."""


@dataclass(frozen=True)
class Rows:
    """A file's rows that are not empty, each with its number, on each of its sheets."""

    file: str
    sheets: dict[str, list[Row]]
    delimiter: str | None
    """None for a workbook or a data set."""
    hidden: dict[str, set[int]] = field(default_factory=dict)
    """The numbers of the hidden rows, by sheet."""
    text_columns: frozenset[str] = frozenset()
    """The columns that a data set declares to be text."""


def read_rows(content: bytes, file: str) -> Rows:
    """Read a workbook or delimited text, whichever the content is."""
    if content.startswith(b"PK\x03\x04"):
        return _workbook(content, file)
    for start, sort in _OTHER_FORMATS.items():
        if content.startswith(start):
            raise Misfit(f"It is {sort}.", _SAVE_AGAIN)
    text = decode(content)
    lines = text.count("\n")
    if lines > 2 * maxima.TABLE_ROWS + HEADER_SEARCH:
        raise too_long()
    if declared := re.match(r'"?sep=(.)"?[,;]*\n', text):
        text = text[declared.end() - 1 :]
    delimiter = declared[1] if declared and declared[1] in _DELIMITERS else _delimiter(text)
    return Rows(file, {"": _kept(_records(text, delimiter), lines)}, delimiter)


def too_long() -> Misfit:
    return Misfit(f"It has over {maxima.TABLE_ROWS:,} rows, which is the limit.", "Give a smaller table.")


def _kept(rows: Iterable[Row], expected: int) -> list[Row]:
    filled = (row for row in progress.counted_rows("Reading a table", rows, expected) if "".join(row[1]).strip())
    kept = list(itertools.islice(filled, maxima.TABLE_ROWS + HEADER_SEARCH + 1))
    if len(kept) > maxima.TABLE_ROWS + HEADER_SEARCH:
        raise too_long()
    return kept


def _delimiter(text: str) -> str:
    """The delimiter that splits the most rows into as many cells as a row of words: the header."""
    lines = [line for line in text[:50_000].split("\n") if line.strip()][: 2 * HEADER_SEARCH]

    def fit(delimiter: str) -> tuple[int, int]:
        rows = [re.sub('"[^"]*"', "text", line).split(delimiter) for line in lines]
        widths = Counter(map(len, rows))
        words = (sum(cell.strip()[:1].isalpha() for cell in row) for row in rows)
        headers = [
            (widths[len(row)], count)
            for row, count in zip(rows, words, strict=True)
            if count > 1 and count > sum(bool(cell.strip()) for cell in row) / 2
        ]
        return max(((rows * count, count) for rows, count in headers), default=(0, 0))

    return max(_DELIMITERS, key=fit)


def _records(text: str, delimiter: str) -> Iterator[Row]:
    # Spaces after a closing quote are padding, which the strict reader would refuse.
    text = re.sub(f'" +(?=[{re.escape(delimiter)}\n]|\\Z)', '"', text) if '" ' in text else text
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    line, seen = 1, dict[str, str]()
    try:
        for cells in reader:
            # Most cells repeat an earlier one, and sharing their text saves a third of a long table's memory.
            cells[:] = map(seen.setdefault, cells, cells)
            if len(seen) > _TEXTS_SHARED:
                seen.clear()
            yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise Misfit(f"A quote on line {line} is not closed at the end of its cell.", "Close or remove it.") from None


def _workbook(content: bytes, file: str) -> Rows:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive, warnings.catch_warnings():
            if sum(member.file_size for member in archive.infolist()) > 2 * maxima.TABLE_BYTES:
                raise Misfit("The workbook is too large once unpacked.", "Save the table as CSV.")
            warnings.simplefilter("ignore")
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            sheets, hidden = {}, {}
            for sheet in book.worksheets:
                if sheet.sheet_state == "visible":
                    marks = marks_of(archive, sheet.title)
                    sheet.reset_dimensions()
                    rows = enumerate(sheet.iter_rows(values_only=True), start=1)
                    cells = ((number, _cells(row, marks.uncalculated.get(number, []))) for number, row in rows)
                    sheets[sheet.title], hidden[sheet.title] = _kept(cells, marks.last_row), marks.hidden_rows
            return Rows(file, sheets, None, hidden)
    except (Misfit, MemoryError):
        raise
    except Exception:  # openpyxl raises whatever its zip and XML parsers do.
        raise Misfit("It is not a readable .xlsx workbook.", _SAVE_AGAIN) from None


def _cells(values: Iterable[object], uncalculated: list[int]) -> list[str]:
    cells = list(map(cell_text, values))
    for column in uncalculated:
        cells[column - 1] = UNCALCULATED
    return cells


def cell_text(value: object) -> str:
    """A cell as text. A number such as 1.125 gets a zero, so that its point is never taken for thousands."""
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        return f"{text}0" if doubtful_mark(text) else text
    return "" if value is None else str(value)
