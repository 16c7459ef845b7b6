"""From a data set's typed columns to the rows of text that every table becomes."""

import math
from collections.abc import Callable, Collection, Sequence
from typing import Any

from .... import progress
from ...text.spelling import Misfit
from ..sheets import NO_ROW, Rows, cell_text

COPY_AGAIN = "Copy or export it again, and transfer it as a binary file."


def damaged(kind: str, sign: str) -> Misfit:
    return Misfit(f"It is a damaged {kind}: {sign}.", COPY_AGAIN)


def text_of(value: object) -> str:
    """A missing number is an empty cell."""
    return "" if isinstance(value, float) and math.isnan(value) else cell_text(value)


def as_text(values: Sequence[Any], convert: Callable[[Any], str]) -> list[str]:
    """A column's cells. Each distinct value is converted once, and its text is shared."""
    known = {value: convert(value) for value in set(values)}
    return [known[value] for value in values]


def rows_of(file: str, names: list[str], columns: list[list[str]], text_columns: Collection[str]) -> Rows:
    """The observations are numbered from 1, as SAS numbers them."""
    observations = enumerate(map(list, zip(*columns, strict=True)), start=1)
    rows = progress.counted_rows("Reading a table", observations, len(columns[0]) if columns else 0)
    return Rows(file, {"": [(NO_ROW, names), *rows]}, None, text_columns=frozenset(text_columns))
