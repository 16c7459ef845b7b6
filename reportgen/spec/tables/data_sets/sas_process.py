"""A script that reads a SAS file from standard input, and writes what it holds to standard output as a pickle.

Its arguments are the format, and the most rows and bytes of data to read. It imports nothing of this package.
"""

import io
import pickle
import sys
from typing import Any

# Gives each byte the character with its number, so that the bytes can be had back.
BYTES_AS_TEXT = "ISO-8859-1"


def _read(content: bytes, form: str, most_rows: int, most_bytes: int, encoding: str | None) -> dict[str, Any]:
    import pyreadstat

    reader: Any = pyreadstat.read_xport if form == "xport" else pyreadstat.read_sas7bdat
    options = {"encoding": encoding, "output_format": "dict", "disable_datetime_conversion": True}
    _, about = reader(io.BytesIO(content), metadataonly=True, **options)
    rows = about.number_rows or 0
    if rows > most_rows:
        return {"outcome": "too-long"}
    if rows * sum(about.variable_storage_width.values()) > most_bytes:
        return {"outcome": "too-large"}
    columns, about = reader(io.BytesIO(content), **options)
    texts = [name for name, kind in about.readstat_variable_types.items() if kind == "string"]
    for name in texts:
        shared: dict[str, str] = {}
        columns[name] = [shared.setdefault(value, value) for value in columns[name]]
    return {"outcome": "read", "columns": columns, "texts": texts, "rows": rows, "decoded": encoding is None}


def _answer(content: bytes, form: str, most_rows: int, most_bytes: int) -> dict[str, Any]:
    """Text is taken in the encoding that the file declares, or in UTF-8. Failing that, it is left undecoded."""
    for encoding in (None, BYTES_AS_TEXT):
        try:
            return _read(content, form, most_rows, most_bytes, encoding)
        except ImportError:
            return {"outcome": "no-library"}
        except MemoryError:
            return {"outcome": "too-large"}
        except Exception:  # Damage surfaces as any kind of error.
            continue
    return {"outcome": "damaged"}


if __name__ == "__main__":
    pickle.dump(_answer(sys.stdin.buffer.read(), sys.argv[1], *map(int, sys.argv[2:4])), sys.stdout.buffer)
