"""SAS files, read by pyreadstat in a process of its own, because a damaged one can crash or stall its C library."""

import os
import pickle
import subprocess
import sys
from typing import Any, Literal

from ...models import maxima
from ...text.decoding import decode_each
from ...text.spelling import Misfit
from ..sheets import UNDECODABLE, Rows, too_long
from . import sas_process
from .text_rows import as_text, damaged, rows_of, text_of

Format = Literal["xport", "sas7bdat"]

_KINDS = {"xport": "SAS transport file", "sas7bdat": "SAS data set"}
_LEAST_SECONDS = 120
_BYTES_A_SECOND = 100_000


def read_sas(content: bytes, file: str, form: Format, possible_rows: range | None = None) -> Rows:
    """Every kind of missing number (., .A, ._) is an empty cell, and dates stay numbers."""
    answer = _ask(content, form)
    if answer["outcome"] == "too-long":
        raise too_long()
    if answer["outcome"] == "too-large":
        raise Misfit("The data set is too large once unpacked.", "Keep only the rows and columns that are needed.")
    if answer["outcome"] == "no-library":
        raise Misfit("SAS files are read by pyreadstat, which cannot be imported.", "Run `pip install pyreadstat`.")
    if answer["outcome"] != "read" or not answer["columns"]:
        raise damaged(_KINDS[form], "its contents cannot be read")
    columns, texts = answer["columns"], answer["texts"]
    if not all(len(values) in (possible_rows or (answer["rows"],)) for values in columns.values()):
        raise damaged(_KINDS[form], "it does not hold as many rows as it should")
    names = [name or "" for name in columns]
    decoded = {} if answer["decoded"] else _decoded({*names, *(value for name in texts for value in columns[name])})
    cells = [as_text(columns.pop(name), lambda value: decoded.get(value) or text_of(value)) for name in list(columns)]
    return rows_of(file, [decoded.get(name, name) for name in names], cells, [decoded.get(n, n) for n in texts])


def _ask(content: bytes, form: Format) -> dict[str, Any]:
    command = [sys.executable, "-P", sas_process.__file__, form, str(maxima.TABLE_ROWS), str(2 * maxima.TABLE_BYTES)]
    try:
        done = subprocess.run(
            command,
            input=content,
            capture_output=True,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, map(str, sys.path)))},
            timeout=_LEAST_SECONDS + len(content) / _BYTES_A_SECOND,
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise damaged(_KINDS[form], "reading it does not come to an end") from None
    except OSError as error:
        raise Misfit(f"The reader of SAS files cannot be started ({error.strerror}).", "Export it as CSV.") from None
    return {"outcome": "crashed"} if done.returncode else pickle.loads(done.stdout)


def _decoded(texts: set[str | None]) -> dict[str, str]:
    """The meaning of each text that is not ASCII."""
    special = [text for text in texts if text and not text.isascii()]
    meanings = decode_each([text.encode(sas_process.BYTES_AS_TEXT) for text in special])
    return {text: meaning or UNDECODABLE for text, meaning in zip(special, meanings, strict=True)}
