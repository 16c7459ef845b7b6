"""The layout of a SAS transport file, versions 5 and 8, checked before its values are read.

The format has no checksum, and version 5 no count of its rows. ReadStat reads a file that was cut short as a shorter
table, and a second data set as more rows of the first.
"""

import re
import struct

import numpy as np

from ...models import maxima
from ...text.spelling import Misfit
from ..sheets import too_long
from .text_rows import damaged

_KIND = "SAS transport file"
_RECORD = 80
_HEADER = re.compile(rb"HEADER RECORD\*{7}([A-Z0-9 ]{8})HEADER RECORD!{7}(.{32})", re.DOTALL)
_TEXT = 2


def check_transport(content: bytes) -> range:
    """The numbers of rows that the file can hold: blank rows at its end cannot be told from padding."""
    if len(content) % _RECORD:
        raise damaged(_KIND, f"its length is not a multiple of {_RECORD} bytes, so it was cut short or sent as text")
    headers = [found for found in _HEADER.finditer(content) if found.start() % _RECORD == 0]
    members, names, data = (
        [found for found in headers if found[1].startswith(start)] for start in (b"MEMB", b"NAM", b"OBS")
    )
    if len(members) > 1:
        raise Misfit(f"It holds {len(members)} data sets.", "Export the one to analyse to a file of its own.")
    if not len(members) == len(names) == len(data) == 1 or data[0] is not headers[-1]:
        raise damaged(_KIND, "its headers are incomplete")
    variables = _variables(content[names[0].end() : data[0].start()], members[0][2], names[0][2])
    start, width = data[0].end(), sum(length for _, length in variables)
    rows, rest = divmod(len(content) - start, width)
    if rest >= _RECORD or content[len(content) - rest :].strip(b" \x00"):
        raise damaged(_KIND, f"it ends in the middle of row {rows + 1:,}")
    table = np.frombuffer(content, np.uint8, rows * width, start).reshape(rows, width)
    filled = rows
    while filled > max(rows - _RECORD // width, 0) and (table[filled - 1] == ord(" ")).all():
        filled -= 1
    if filled > maxima.TABLE_ROWS:
        raise too_long()
    # Text is padded with spaces, so a row that has any is never all zeros.
    if any(kind == _TEXT for kind, _ in variables) and (erased := np.flatnonzero(~table.any(axis=1))).size:
        raise damaged(_KIND, f"row {erased[0] + 1:,} holds nothing but zero bytes")
    stated = data[0][2][:15].strip() if data[0][1].startswith(b"OBSV8") else b""
    if stated.isdigit() and int(stated) and not filled <= int(stated) <= rows:
        raise damaged(_KIND, f"it should have {int(stated):,} rows, and has {filled:,}")
    return range(filled, rows + 1)


def _variables(descriptions: bytes, member: bytes, names: bytes) -> list[tuple[int, int]]:
    """Each variable's type and its length in bytes."""
    size, count = (int(digits) if digits.isdigit() else 0 for digits in (member[26:30], names[4:10]))
    if size in (136, 140) and 0 < count * size <= len(descriptions):
        variables = [struct.unpack_from(">H2xH", descriptions, place * size) for place in range(count)]
        if all(length > 0 if kind == _TEXT else kind == 1 and 2 <= length <= 8 for kind, length in variables):
            return variables
    raise damaged(_KIND, "the descriptions of its variables cannot be read")
