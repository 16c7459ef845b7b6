"""Data sets as SAS and CDISC deliver them, whose columns have names and types."""

import re
from typing import Literal

from ...text.decoding import starts_with
from ..sheets import Rows
from .dataset_json import read_dataset_json
from .sas import read_sas
from .transport import check_transport

DataSetForm = Literal["sas7bdat", "xport", "dataset-json"]

_SAS_DATA_SET = bytes(12) + b"\xc2\xea\x81\x60"


def form_of(content: bytes) -> DataSetForm | None:
    """None if the content is no data set. Its name does not count."""
    if content.startswith(_SAS_DATA_SET):
        return "sas7bdat"
    if content.startswith(b"HEADER RECORD*******"):
        return "xport"
    return "dataset-json" if starts_with(content, re.compile(r'\s*\{\s*"')) else None


def read_data_set(content: bytes, file: str) -> Rows | None:
    """The rows of a data set, or None if the content is something else."""
    if (form := form_of(content)) is None:
        return None
    if form == "dataset-json":
        return read_dataset_json(content, file)
    return read_sas(content, file, form, check_transport(content) if form == "xport" else None)
