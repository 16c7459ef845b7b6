"""Data sets as SAS and CDISC deliver them, whose columns have names and types."""

import re

from ...text.decoding import starts_with
from ..sheets import Rows
from .dataset_json import read_dataset_json
from .sas import read_sas
from .transport import check_transport

_SAS_DATA_SET = bytes(12) + b"\xc2\xea\x81\x60"


def read_data_set(content: bytes, file: str) -> Rows | None:
    """The rows of a data set, or None if the content is something else. Its name does not count."""
    if content.startswith(_SAS_DATA_SET):
        return read_sas(content, file, "sas7bdat")
    if content.startswith(b"HEADER RECORD*******"):
        return read_sas(content, file, "xport", check_transport(content))
    return read_dataset_json(content, file) if starts_with(content, re.compile(r'\s*\{\s*"')) else None
