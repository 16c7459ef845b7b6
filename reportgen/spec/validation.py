"""Checking a whole spec that is given as data."""

from collections.abc import Mapping
from typing import Any

from ..errors import Fault, InputError
from .grids import check_grids
from .models import maxima
from .models.spec import Spec
from .models.structure import table_of
from .reading.reader import Reader, time_unit
from .reading.unreadable import UNREADABLE


def validate(data: Mapping[str, Any]) -> Spec:
    """Make a spec of data, or raise InputError with all of its faults. No file is read."""
    spec, faults = read_spec(data)
    if faults:
        raise InputError(faults)
    return spec


def read_spec(data: Mapping[str, Any]) -> tuple[Spec, list[Fault]]:
    """The spec and its faults. With any fault, parts of the spec may be ``UNREADABLE``."""
    reader = Reader(time_unit(data))
    spec = reader.read(table_of(Spec), data, ())
    if len(reader.faults) >= maxima.FAULTS:
        notice = Fault(f"Checking stopped after {maxima.FAULTS} faults.", "Mend those to see the rest.")
        return UNREADABLE, [*reader.faults[: maxima.FAULTS], notice]
    if spec is UNREADABLE:
        return spec, reader.faults
    # Nothing else can be said of a spec in a format that is not known yet.
    if reader.later_format:
        return UNREADABLE, [reader.later_format]
    return spec, reader.faults + check_grids(spec)
