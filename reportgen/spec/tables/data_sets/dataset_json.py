"""CDISC Dataset-JSON 1.1, as one object or with a line for each row (NDJSON)."""

import contextlib
import itertools
import json
import re
from typing import Any

from ...models import maxima
from ...text.decoding import decode
from ...text.spelling import Misfit, shown
from ..sheets import UNDECODABLE, Rows, too_long
from .text_rows import as_text, damaged, rows_of, text_of

_KIND = "Dataset-JSON file"
_RECORDS = re.compile(r'"records"\s*:\s*(\d{1,18})')
_BETWEEN_ROWS = re.compile(r"\]\s*+,?\s*+\[")
_NOT_SPACE = re.compile(r"\S")
_SURROGATE = re.compile("[\ud800-\udfff]")


def read_dataset_json(content: bytes, file: str) -> Rows:
    about, rows = _parsed(decode(content))
    version = about.get("datasetJSONVersion")
    if version is None and not about.keys() & {"clinicalData", "referenceData"}:
        raise Misfit("It is JSON, but not CDISC Dataset-JSON.", "Export it as Dataset-JSON 1.1, or as CSV.")
    if not re.match(r"1\.1(\.|$)", str(version)):
        problem = f"It is Dataset-JSON of version {shown(version or '1.0')}, and only 1.1 is read."
        raise Misfit(problem, "Export it as version 1.1, or as a SAS transport file.")
    columns = about.get("columns")
    if not (columns and isinstance(columns, list) and all(map(_is_column, columns))):
        raise damaged(_KIND, "`columns` does not name each column")
    _check_rows(rows, about.get("records"), len(columns))
    cells = [_cells([row[place] for row in rows], column) for place, column in enumerate(columns)]
    rows.clear()
    texts = [column["name"] for column in columns if column.get("dataType") == "string"]
    return rows_of(file, [_text(column["name"]) for column in columns], cells, texts)


def _parsed(text: str) -> tuple[dict[str, Any], Any]:
    """The description and the rows. A table that is clearly too long is refused before they are parsed."""
    stated = _RECORDS.search(text)
    too_many = itertools.islice(_BETWEEN_ROWS.finditer(text), 2 * maxima.TABLE_ROWS, None)
    if (stated and int(stated[1]) > maxima.TABLE_ROWS) or next(too_many, None):
        raise too_long()
    decoder, values, end = json.JSONDecoder(), [], 0
    try:
        while start := _NOT_SPACE.search(text, end):
            value, end = decoder.raw_decode(text, start.start())
            values.append(value)
    except json.JSONDecodeError as error:
        raise damaged(_KIND, f"it breaks off, or is not JSON, at line {error.lineno}, column {error.colno}") from None
    except (RecursionError, ValueError):
        raise damaged(_KIND, "it holds a value that no table has") from None
    about = values.pop(0)
    if values and about.get("rows"):
        raise damaged(_KIND, "more follows its end")
    return about, about.get("rows") or values


def _is_column(column: object) -> bool:
    return isinstance(column, dict) and isinstance(column.get("name"), str)


def _check_rows(rows: object, records: object, width: int) -> None:
    if not isinstance(rows, list):
        raise damaged(_KIND, "`rows` is not a list")
    if len(rows) > maxima.TABLE_ROWS:
        raise too_long()
    if records is not None and records != len(rows):
        raise damaged(_KIND, f"`records` is {shown(records)}, but it has {len(rows):,} rows")
    for number, row in enumerate(rows, start=1):
        if not isinstance(row, list) or len(row) != width:
            raise damaged(_KIND, f"row {number:,} does not have a value for each of the {width:,} columns")


def _cells(values: list[Any], column: dict[str, Any]) -> list[str]:
    try:
        return as_text(values, _decimal if column.get("dataType") == "decimal" else _text)
    except TypeError:
        raise damaged(_KIND, f"the column {shown(column['name'])} holds a list or an object") from None


def _text(value: object) -> str:
    return UNDECODABLE if isinstance(value, str) and _SURROGATE.search(value) else text_of(value)


def _decimal(value: object) -> str:
    """A decimal is written as a string, with a point as its mark."""
    if isinstance(value, str):
        with contextlib.suppress(ValueError):
            return text_of(float(value))
    return _text(value)
