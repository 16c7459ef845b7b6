"""One table, as a mapping of columns, written in each format."""

import csv
import io
import json
import tempfile
from functools import partial
from pathlib import Path

import openpyxl
import pandas as pd
import pyreadstat


def rows_of(columns):
    return [list(row) for row in zip(*columns.values(), strict=True)]


def as_csv(columns):
    csv.writer(text := io.StringIO()).writerows([list(columns), *rows_of(columns)])
    return text.getvalue().encode()


def as_workbook(columns):
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in [list(columns), *rows_of(columns)]:
        sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


def _as_sas(writer, columns, **options):
    with tempfile.TemporaryDirectory() as folder:
        writer(pd.DataFrame(columns), path := Path(folder, "table"), table_name="ADTTE", **options)
        return path.read_bytes()


def described(columns):
    kinds = {name: "string" if isinstance(values[0], str) else "float" for name, values in columns.items()}
    about = [{"name": name, "dataType": kind} for name, kind in kinds.items()]
    return {"datasetJSONVersion": "1.1.0", "records": len(rows_of(columns)), "columns": about}


def as_json(columns, /, **changes):
    return json.dumps(described(columns) | {"rows": rows_of(columns)} | changes).encode()


def as_ndjson(columns):
    return "\n".join(map(json.dumps, [described(columns), *rows_of(columns)])).encode()


as_transport = partial(_as_sas, pyreadstat.write_xport, file_format_version=5)
as_transport_8 = partial(_as_sas, pyreadstat.write_xport, file_format_version=8)
as_sas7bdat = partial(_as_sas, pyreadstat.write_sas7bdat)

WRITERS = {
    "csv": as_csv,
    "xlsx": as_workbook,
    "xpt-5": as_transport,
    "xpt-8": as_transport_8,
    "sas7bdat": as_sas7bdat,
    "sas7bdat-compressed": partial(as_sas7bdat, row_compress=True),
    "json": as_json,
    "ndjson": as_ndjson,
}
