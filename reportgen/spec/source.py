"""A spec together with the files that it came from."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from ..errors import Fault, InputError
from .comparisons import OneTreatment
from .models.spec import Spec
from .tables.cautions import Caution
from .tables.layout import Layout, Storage
from .tables.subjects.table import SubjectTable
from .text.syntax import repaired
from .text.tokens import KeyLines


@dataclass(frozen=True)
class DataFile:
    """A table that a spec names: ``name`` as written there, its checksum, and where it was found."""

    name: str
    sha256: str
    path: Path
    md5: str = ""
    """The checksum that R can compute with no package."""
    storage: Storage | None = None


@dataclass(frozen=True)
class Source:
    """A valid spec, its text, and the tables that it names, as ``load`` and ``from_dict`` return them.

    Example:
        >>> import reportgen
        >>> reportgen.load("trial.toml").spec.study.time_unit
        'months'
    """

    spec: Spec
    name: str
    """The file's name, without its folder."""
    path: Path
    """The file's path as it was given."""
    text: str = field(repr=False)
    """The decoded text, with LF newlines."""
    sha256: str
    """The checksum of the file's bytes."""
    data_files: tuple[DataFile, ...] = ()
    subjects: Mapping[tuple[int, int], SubjectTable] = field(default_factory=dict, repr=False)
    """The tables of subjects, by the index of the endpoint and of its observed result."""
    cautions: tuple[Caution, ...] = ()
    """What the design review should say of the tables."""
    trial_tables: Mapping[int, tuple[str, Layout]] = field(default_factory=dict, repr=False)
    """The name and the layout of each table of historical trials, by the index of the endpoint."""
    compared_subjects: Mapping[tuple[int, int, int], SubjectTable] = field(default_factory=dict, repr=False)
    """With several treatments, in place of ``subjects``: by the treatment's index too, which comes first."""

    def of_comparison(self, comparison: OneTreatment) -> "Source":
        """With only that treatment's results."""
        subjects = {
            (index, number): table
            for index in range(len(self.spec.endpoints))
            for number, place in enumerate(comparison.places(index))
            if (table := self.compared_subjects.get((comparison.number, index, place)))
        }
        return replace(self, spec=comparison.spec, subjects=subjects, compared_subjects={})

    def locate(self, faults: Iterable[Fault]) -> InputError:
        """An error of these faults, each with this file and the line of its key."""
        return InputError(located(faults, self.path, self.text))


def located(faults: Iterable[Fault], path: Path, text: str | None) -> list[Fault]:
    """Give each fault that has no file this one, and the line of the nearest key present in its text."""
    lines = None if text is None else KeyLines(repaired(text))

    def line(fault: Fault) -> int | None:
        return fault.line if fault.line or lines is None else lines.find(fault.key) or 1

    return [fault if fault.file else replace(fault, file=str(path), line=line(fault)) for fault in faults]
