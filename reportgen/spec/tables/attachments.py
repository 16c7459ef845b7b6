"""Finding and reading the tables that a spec names."""

import contextlib
import hashlib
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from ...errors import Fault, InputError, Key
from ...garbage import collector_paused
from ..changes import changed
from ..comparisons import OneTreatment
from ..models import maxima
from ..models.spec import Spec
from ..reading.unreadable import Undecidable
from ..rules.treatments import misnamed_arms
from ..source import DataFile
from ..text.decoding import AbsentFile, read_bytes
from ..text.spelling import Misfit, whole
from .cautions import Caution
from .data_sets import read_data_set
from .layout import Layout, storage_of
from .sheets import Rows, read_rows
from .subjects.table import SubjectTable, read_subjects
from .trials import read_trials


class Attachments:
    """The tables of a spec, read as far as the spec's own faults allow."""

    def __init__(self, spec: Spec, folder: Path) -> None:
        self.spec = spec
        self.files: tuple[DataFile, ...] = ()
        self.subjects: dict[tuple[int, int], SubjectTable] = {}
        self.compared_subjects: dict[tuple[int, int, int], SubjectTable] = {}
        self.trial_tables: dict[int, tuple[str, Layout]] = {}
        self.cautions: tuple[Caution, ...] = ()
        self.faults: list[Fault] = []
        self._folder = folder
        self._trials: dict[Key, object] = {}
        self._rows: dict[str, Rows] = {}
        with collector_paused(), contextlib.suppress(Undecidable):
            for index in range(len(spec.endpoints)):
                self._read_historical(index)
                with contextlib.suppress(Undecidable):
                    for place in range(len(spec.endpoints[index].observed)):
                        self._read_observed(index, place)
            # Freed now, the rows are not there for the collector to search when it resumes.
            self._rows.clear()
        self.faults = list(dict.fromkeys(self.faults))

    def merge(self) -> list[Fault]:
        """Put the historical trials that were read into a valid spec, and return any fault that makes."""
        try:
            self.spec = changed(self.spec, self._trials) if self._trials else self.spec
        except InputError as error:
            return list(error.faults)
        return []

    def _read_historical(self, index: int) -> None:
        key = ("endpoints", index, "margin", "historical")
        with self._collecting((*key, "file")):
            margin = self.spec.endpoints[index].margin
            if margin and margin.historical and margin.historical.file:
                self._trials[(*key, "trials")], cautions, layout = read_trials(self._open(margin.historical.file))
                self.trial_tables[index] = margin.historical.file, layout
                self._note(cautions, margin.historical.file, (*key, "file"))

    def _read_observed(self, index: int, place: int) -> None:
        endpoint = self.spec.endpoints[index]
        key = ("endpoints", index, "observed", place, "file")
        with self._collecting(key):
            observed = endpoint.observed[place]
            if not observed.file:
                return
            rows, arms = self._open(observed.file), self.spec.arms
            # A rule refuses arms that do not fit the spec's, and the table's would only add to that fault.
            if any(misnamed_arms(arms, observed)):
                return
            if len(arms.treatments) == 1:
                self.subjects[index, place] = read_subjects(rows, self.spec, endpoint, observed)
                self._note(self.subjects[index, place].cautions, observed.file, key)
            for comparison in OneTreatment.all_of(self.spec):
                if entry := comparison.entry(observed):
                    table = read_subjects(rows, self.spec, endpoint, entry)
                    self.compared_subjects[comparison.number, index, place] = table
                    self._note(table.cautions, observed.file, key)

    def _note(self, cautions: Iterable[Caution], name: str, key: Key) -> None:
        noted = (replace(each, problem=f"{name}: {each.problem}", key=key) for each in cautions)
        self.cautions += tuple(each for each in noted if each not in self.cautions)

    @contextlib.contextmanager
    def _collecting(self, key: Key) -> Iterator[None]:
        try:
            yield
        except Misfit as misfit:
            self.faults.append(Fault(misfit.problem, misfit.remedy, key))
        except InputError as error:
            self.faults += error.faults
        except Undecidable:
            return

    def _open(self, name: str) -> Rows:
        if name not in self._rows:
            path = self._folder / name.replace("\\", "/")
            try:
                content = read_bytes(path, maxima.TABLE_BYTES)
                self._rows[name] = read_data_set(content, str(path)) or read_rows(content, str(path))
            except Misfit as misfit:
                problem = f"The table {whole(name)} cannot be used. {misfit.problem}"
                relative = " Paths are relative to the spec." * isinstance(misfit, AbsentFile)
                raise Misfit(problem, misfit.remedy + relative) from None
            sha256, md5 = hashlib.sha256(content).hexdigest(), hashlib.md5(content, usedforsecurity=False).hexdigest()
            self.files += (DataFile(name, sha256, path, md5, storage_of(content, self._rows[name])),)
        return self._rows[name]
