"""From spec files and their tables to frozen models, with messages that name file, line and key."""

from .changes import changed
from .comparisons import OneTreatment
from .export import to_dict
from .grids import Axis, axes
from .loading import from_dict, load
from .models.spec import Spec
from .schema import json_schema
from .source import DataFile, Source
from .tables.subjects.table import SubjectTable
from .validation import validate

__all__ = [
    "Axis",
    "DataFile",
    "OneTreatment",
    "Source",
    "Spec",
    "SubjectTable",
    "axes",
    "changed",
    "from_dict",
    "json_schema",
    "load",
    "to_dict",
    "validate",
]
