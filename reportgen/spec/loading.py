"""Loading a spec and the tables that it names."""

import hashlib
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..errors import Fault, InputError
from .export import to_toml
from .models import maxima
from .source import Source, located
from .tables.attachments import Attachments
from .text.decoding import decode, read_bytes
from .text.spelling import Misfit
from .text.syntax import parse
from .validation import read_spec


def load(path: str | os.PathLike[str]) -> Source:
    """Read a spec file and its tables, or raise InputError with all of their faults."""
    path = Path(path)
    try:
        content = read_bytes(path, maxima.SPEC_BYTES)
        text = decode(content)
        data = parse(text)
        if not data:
            raise Misfit("The spec is empty.", "Run `reportgen init` for a starter.")
    except Misfit as misfit:
        raise InputError([Fault(misfit.problem, misfit.remedy, file=str(path))]) from None
    except InputError as error:
        raise InputError(located(error.faults, path, None)) from None
    spec, faults = read_spec(data)
    tables = Attachments(spec, path.parent)
    if faults := faults + tables.faults or tables.merge():
        faults = located(faults, path, text)
        own = sorted((fault for fault in faults if fault.file == str(path)), key=lambda fault: fault.line or 0)
        raise InputError(own + [fault for fault in faults if fault.file != str(path)])
    return _source(tables, path, text, content)


def from_dict(data: Mapping[str, Any], *, folder: str | os.PathLike[str] = ".", name: str = "spec.toml") -> Source:
    """Make a source of data, with the checks of ``load``. The tables that it names are under ``folder``."""
    path = Path(folder, name)
    spec, faults = read_spec(data)
    tables = Attachments(spec, Path(folder))
    if faults := faults + tables.faults or tables.merge():
        raise InputError(located(faults, path, None))
    text = to_toml(spec)
    return _source(tables, path, text, text.encode())


def _source(tables: Attachments, path: Path, text: str, content: bytes) -> Source:
    sha256 = hashlib.sha256(content).hexdigest()
    return Source(
        tables.spec,
        path.name,
        path,
        text,
        sha256,
        tables.files,
        tables.subjects,
        tables.cautions,
        tables.trial_tables,
        tables.compared_subjects,
    )
