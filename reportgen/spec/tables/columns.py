"""A table's header and cells: finding columns by name, and reading cells with their faults."""

import contextlib
import functools
import re
from collections.abc import Callable, Collection, Iterable
from typing import TypeVar

from ... import progress
from ...errors import Fault, InputError
from ..models import maxima
from ..text import spelling
from ..text.spelling import Misfit, fold, listed, shown, squash, tidy, whole
from .cautions import Caution
from .sheets import HEADER_SEARCH, NO_ROW, UNCALCULATED, UNDECODABLE, Row, Rows

Value = TypeVar("Value")

_MISSING = frozenset(("", ".", "-", "na", "n/a", "nan", "null", "#n/a", "<na>"))
# A spreadsheet's errors in any language: #VALUE!, #¡DIV/0!, #NV, a column too narrow, and LibreOffice's.
_ERROR = re.compile(r"#[¡¿]?[^\W\d][\w/. ]*[!?]|#(nv|n/[bdv]|nb|getting_data)|#{3,}|err:\d{3}")
_FAULTS_LISTED = 50
_ROWS_LISTED = 20
_PLAIN_NUMBER = re.compile(r"[0-9]{1,15}(\.([0-9]{1,2}|[0-9]{4,20}))?")
_CUSTOMARY_MARKS = {",": ".", ";": ",", "\t": ".,", "|": ".,", None: ""}


def is_missing(cell: str) -> bool:
    """Whether a cell is empty, or marks a missing value as R, SAS and Excel do."""
    return fold(cell) in _MISSING


def broken(cell: str) -> Misfit | None:
    """The refusal of a cell that holds a spreadsheet's error, or a formula without its value."""
    if cell == UNCALCULATED:
        return Misfit(
            "The cell holds a formula, and the workbook does not hold its value.",
            "Open the workbook in Excel or LibreOffice, recalculate it and save it, or write values for the formulas.",
        )
    if cell == UNDECODABLE:
        return Misfit(
            "The text is neither UTF-8 nor Windows-1252, so its encoding is unknown.",
            "Export the data set in UTF-8, or use a column of codes in place of this one.",
        )
    if _ERROR.fullmatch(fold(cell)):
        return Misfit(f"{shown(tidy(cell))} is a spreadsheet's error, not a value.", "Mend the cell, and save again.")
    return None


def is_sound(cell: str) -> bool:
    """Whether a cell holds a value."""
    return not is_missing(cell) and broken(cell) is None


def category(cell: str) -> str:
    """A category, for comparison: 1 and 1.0 are the same, and so are "arm A" and "Arm_A"."""
    with contextlib.suppress(Misfit):
        if (value := spelling.number(cell)) is not None:
            return f"{value:.15g}"
    return fold(cell).replace("_", " ")


def missing(cell: str, remedy: str = "") -> Misfit:
    """The refusal of a missing value."""
    if tidy(cell):
        return Misfit(
            f"{shown(tidy(cell))} marks a missing value.", remedy or "Write the value in full, or remove the row."
        )
    return Misfit("The value is missing.", remedy or "Fill it in, or remove the row.")


class Columns:
    """The table under the first row that best matches the ``expected`` names, which are squashed."""

    def __init__(self, rows: Rows, expected: Callable[[str], bool], example: str) -> None:
        self.file = rows.file
        self.faults: dict[tuple[int | None, str, str], list[int]] = {}
        """The rows that have each fault, by its column, problem and remedy."""
        self.text_columns = rows.text_columns
        self._delimiter = rows.delimiter
        self._unlisted = 0
        found = {name: table for name, sheet in rows.sheets.items() if (table := _from_header(sheet, expected))}
        if len(found) > 1:
            problem = f"The sheets {listed(map(shown, found))} each hold such a table."
            raise self._error(problem, "Keep one of them in the workbook.", None)
        if not found:
            raise self._no_header(rows, example)
        ((sheet, ((self.header_row, header), *self.rows)),) = found.items()
        self.sheet, self.header = sheet, header
        self._hidden = rows.hidden.get(sheet, set())
        self.titles = [" ".join(cells) for row, cells in rows.sheets[sheet][:HEADER_SEARCH] if row < self.header_row]
        self.names = [tidy(name) for name in header]
        if not self.rows:
            raise self._error("The table has no rows under its header.", "Add them.", self.header_row)
        if len(self.rows) > maxima.TABLE_ROWS:
            problem = f"The table has over {maxima.TABLE_ROWS:,} rows, which is the limit."
            raise self._error(problem, "Give a smaller table.", None)
        self._square()

    def find(self, *names: str) -> int | None:
        """The position of the first of these columns that the table has."""
        for name in names:
            for same in (fold, squash):
                places = [place for place, own in enumerate(self.names) if own and same(own) == same(name)]
                if len(places) > 1:
                    problem = f"There are {len(places)} columns named {shown(name)}."
                    raise self._error(problem, "Keep one, or rename the others.", self.header_row)
                if places:
                    return places[0]
        return None

    def require(self, *names: str, remedy: str = "Add it, or rename the column that holds it.") -> int | None:
        """As ``find``, with a fault if there is none."""
        place = self.find(*names)
        if place is None:
            near = spelling.misspelt(names[0], self.names)
            hint = f"Did you mean the column {whole(near)}? " if near else ""
            problem = f"There is no column {whole(names[0])} among {_some(list(map(shown, filter(None, self.names))))}."
            self.refuse(self.header_row, None, problem, hint + remedy)
        return place

    def counted(self, activity: str) -> Iterable[Row]:
        """The rows, with the progress through them reported."""
        return progress.counted_rows(activity, self.rows, len(self.rows))

    def cells(self, place: int) -> list[str]:
        """A column's cells."""
        return [cells[place] for _, cells in self.rows]

    def read(self, place: int, convert: Callable[[str], Value], stand_in: Value, if_missing: str = "") -> list[Value]:
        """A column's values. A cell that is missing or cannot be converted gives a fault and ``stand_in``.

        ``if_missing`` replaces the usual remedy for the first.
        """
        known: dict[str, Value] = {}
        values = []
        for row, cells in self.counted(f"Reading column {place + 1}"):
            cell = cells[place]
            if cell not in known:
                try:
                    if error := broken(cell):
                        raise error
                    known[cell] = convert(cell)
                except Misfit as misfit:
                    reason = missing(cell, if_missing) if is_missing(cell) else misfit
                    self.refuse(row, place, reason.problem, reason.remedy)
            values.append(known.get(cell, stand_in))
        return values

    def levels(self, place: int, if_missing: str = "") -> list[str]:
        """A column's categories, none of which may be missing."""

        def level(cell: str) -> str:
            if self.lacks_category(place, cell):
                raise missing(cell)
            return category(cell)

        return self.read(place, level, "", if_missing)

    def lacks_category(self, place: int, cell: str) -> bool:
        """A data set leaves missing text blank, so its "NA" is a value, such as North America."""
        return is_missing(cell) and not (self.names[place] in self.text_columns and fold(cell) == "na")

    def hidden_rows(self, use: str, remedy: str, names: int | None = None) -> list[Caution]:
        """A caution if any of the rows is hidden. ``names`` is the column that names each."""
        hidden = [
            str(row) if names is None else f"{row} ({shown(tidy(cells[names]))})"
            for row, cells in self.rows
            if row in self._hidden
        ]
        if not hidden:
            return []
        which = f"Rows {_some(hidden)} are" if len(hidden) > 1 else f"Row {hidden[0]} is"
        return [Caution("hidden-rows", f"{which} hidden, and {use} all the same.", remedy)]

    def number(self, cell: str) -> float:
        """A cell's number. The rest of the table settles 1,234 and 1.234 where it can."""
        if _PLAIN_NUMBER.fullmatch(cell):
            return float(cell)
        doubtful = spelling.doubtful_mark(cell)
        value = spelling.number(cell, self._settled(doubtful, cell) if doubtful else None)
        if value is None:
            raise Misfit(f"{shown(tidy(cell))} is not a number.", "Give a number alone.")
        return value

    def refuse(self, row: int, place: int | None, problem: str, remedy: str) -> None:
        """Record a fault in a row, and in a column if ``place`` is given."""
        key = (place, problem, remedy)
        if key in self.faults or len(self.faults) < _FAULTS_LISTED:
            self.faults.setdefault(key, []).append(row)
        else:
            self._unlisted += 1

    def finish(self) -> None:
        """Raise the faults found so far, if any."""
        faults = [self._fault(rows, *key) for key, rows in sorted(self.faults.items(), key=lambda item: item[1][0])]
        if self._unlisted:
            problem = f"The table has {self._unlisted:,} more faults."
            faults.append(Fault(problem, "Mend those above to see them.", file=self.file))
        if faults:
            raise InputError(faults)

    def _fault(self, rows: list[int], place: int | None, problem: str, remedy: str) -> Fault:
        where = f"Rows {_some(list(map(str, rows)))}" if len(rows) > 1 else f"Row {rows[0]}"
        column = "" if place is None else f", column {shown(self.names[place])}"
        if rows[0] == NO_ROW:
            return self._located(problem if place is None else f"Column {shown(self.names[place])}: {problem}", remedy)
        return self._located(f"{where}{column}: {problem}", remedy, None if self.header_row == NO_ROW else rows[0])

    def _located(self, problem: str, remedy: str, line: int | None = None) -> Fault:
        return Fault(problem, remedy, file=self.file, line=line or None)

    def _error(self, problem: str, remedy: str, row: int | None) -> InputError:
        return InputError([self._located(problem, remedy, row)])

    def _no_header(self, rows: Rows, example: str) -> InputError:
        """Name the row that looks most like a header, being the first of those with the most words."""

        def words(row: Row) -> int:
            return sum(tidy(cell)[:1].isalpha() for cell in row[1])

        first = [row for sheet in rows.sheets.values() for row in sheet[:HEADER_SEARCH]]
        if uncalculated := [row for row, cells in first if UNCALCULATED in cells]:
            misfit = broken(UNCALCULATED)
            assert misfit is not None
            return self._error(f"No header row was found. {misfit.problem}", misfit.remedy, uncalculated[0])
        best = max(first, key=words, default=None)
        if best is None or words(best) < 2:
            remedy = f"Start the table with the columns' names, such as {example}."
            return self._error("No header row was found.", remedy, 1)
        names = _some([shown(tidy(cell)) for cell in best[1] if tidy(cell)])
        problem = f"Row {best[0]} holds {names}, and fewer than two of these are names of columns that are known."
        return self._error(problem, f"Name the columns by what they hold, such as {example}.", best[0])

    def _square(self) -> None:
        """Give every row the header's width. A row that spills over has lost its alignment."""
        width = len(self.names)
        while self._delimiter and not self.names[width - 1]:
            width -= 1
        rows = []
        for numbered in self.rows:
            row, cells = numbered
            if self._delimiter and len(cells) > width and "".join(cells[width:]).strip():
                problem = f"The row has more cells than the header's {width}."
                remedy = f"Name every column, and put quotes around a cell that holds {shown(self._delimiter)}."
                self.refuse(row, None, problem, remedy)
            else:
                rows.append(numbered if len(cells) >= width else (row, cells + [""] * (width - len(cells))))
        self.names, self.rows = self.names[:width], rows

    def _settled(self, doubtful: str, cell: str) -> str:
        """The decimal mark, if the other numbers and the delimiter's custom leave no doubt of it."""
        marks = self._decimal_marks or ({"."} if doubtful == "." and self._delimiter != ";" else ())
        if len(marks) != 1:
            raise spelling.ambiguous_number(tidy(cell))
        (mark,) = marks
        if mark != doubtful and mark not in _CUSTOMARY_MARKS[self._delimiter]:
            raise spelling.ambiguous_number(tidy(cell))
        return mark

    @functools.cached_property
    def _decimal_marks(self) -> Collection[str]:
        cells = {cell for _, row in self.rows for cell in row if "," in cell or "." in cell}
        figures = (figure for cell in cells for figure in spelling.interval(cell)[0] or [cell])
        return {mark for figure in figures if (mark := spelling.decimal_mark(figure))}


def _some(items: list[str]) -> str:
    rest = len(items) - _ROWS_LISTED
    return listed([*items[:_ROWS_LISTED], f"{rest:,} more"] if rest > 0 else items)


def _from_header(sheet: list[Row], expected: Callable[[str], bool]) -> list[Row]:
    if sheet and sheet[0][0] == NO_ROW:
        return sheet
    scores = [sum(expected(squash(cell[:100])) for cell in cells) for _, cells in sheet[:HEADER_SEARCH]]
    return sheet[scores.index(max(scores)) :] if scores and max(scores) >= 2 else []
