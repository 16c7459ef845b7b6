"""Decides which files of a folder to replace, to remove, and to keep a copy of."""

import datetime
import itertools
import os
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from .inputs import Inputs, identity
from .lock import LOCK, locked
from .record import RECORD, Record, cached_path, digest, is_part, read_file, write_cached
from .transaction import FileChange, apply, litter, make_folder, remove, remove_empty, unwritable

COPIES = "replaced"
_MOST_NOTES = 4


@dataclass(frozen=True)
class WholeOutput:
    """Says that the files are a design's whole output, so that its earlier tables and figures may go."""

    study: str
    """Tells this study from another that is built into the same folder."""
    found: Collection[str] = ()
    """The files whose content was taken from the folder, as still current. A user may have touched them."""


def write_files(
    folder: Path, files: Mapping[str, bytes], inputs: Inputs, design: WholeOutput | None = None
) -> list[str]:
    """Bring ``files`` up to date, all or none, and return what the user should be told."""
    inputs.refuse_among(folder / name for name in (*files, RECORD))
    with _writing_to(folder):
        plan = _Plan(folder, files, inputs, design)
        apply(plan.changes())
        write_cached(cached_path(folder, "record"), plan.record_for_this_machine().to_bytes())
    return plan.notes()


def create_files(folder: Path, files: Mapping[Path, bytes]) -> None:
    """Write files that do not exist yet, all or none. They are the user's from then on, so are not recorded."""
    with _writing_to(folder):
        for path in filter(os.path.lexists, files):
            raise unwritable(path, FileExistsError("it exists already"))
        apply([FileChange(path, content) for path, content in files.items()])


def left_by_a_killed_run(folder: Path) -> list[Path]:
    places = [folder, folder / "tables", folder / "figures", *folder.glob(f"{COPIES}/**/")]
    return [*folder.glob(LOCK), *(path for place in places for path in litter(place))]


@contextmanager
def _writing_to(folder: Path) -> Iterator[None]:
    made: list[Path] = []
    try:
        made = make_folder(folder)
        with locked(folder):
            remove(path for path in left_by_a_killed_run(folder) if path.name != LOCK)
            yield
    except OSError as error:
        raise unwritable(folder, error) from None
    finally:
        remove_empty(made)


class _Plan:
    def __init__(self, folder: Path, files: Mapping[str, bytes], inputs: Inputs, design: WholeOutput | None) -> None:
        self.folder, self.files, self.design = folder, files, design
        self.record = Record.read(folder / RECORD)
        self.records = [record for record in (self.record, Record.read(cached_path(folder, "record"))) if record]
        earlier = self.records[0].study if self.records else None
        self.study = design.study if design else earlier
        self.other_study = earlier not in (None, self.study)

        surplus = self._surplus(inputs) if design else []
        self.stored = {name: held for name in (*files, *surplus) if (held := read_file(folder / name)) is not None}
        self.written = [name for name in files if self.stored.get(name) != files[name]]
        self.removed = [name for name in surplus if name in self.stored and self._recorded(name)]
        # Without a record, any of them may be from an earlier build, and now mislead.
        self.left = [
            name
            for name in surplus
            if name in self.stored and name not in self.removed and (not self.record or name in self.record.files)
        ]
        displaced = [name for name in (*self.written, *self.removed) if name in self.stored]
        self.copied = [name for name in displaced if not self._recorded(name)]
        if self.other_study and displaced:
            self.copied = [name for name in self.stored if name in files or name in self.removed]
        self.copies = _unused(folder / COPIES / f"{datetime.datetime.now():%Y-%m-%d-%H%M%S}")

    def _surplus(self, inputs: Inputs) -> list[str]:
        """The tables and figures in the folder that are neither output nor input."""
        paths = [path for path in sorted(self.folder.glob("[tf]*/*.*")) if path.is_file()]
        names = {path: path.relative_to(self.folder).as_posix() for path in paths}
        # Where letter case is ignored, a name that differs only in that is one of the new files.
        read, new = inputs.among(paths), {identity(self.folder / name) for name in self.files}
        return [
            name for path, name in names.items() if is_part(name) and path not in read and identity(path) not in new
        ]

    def _recorded(self, name: str) -> bool:
        return any(record.vouches_for(name, self.stored[name]) for record in self.records)

    def _entries(self, earlier: Mapping[str, list[str]]) -> dict[str, list[str]]:
        """The record once the changes are made."""
        entries = {name: digests for name, digests in earlier.items() if not self.other_study}
        if self.design:
            entries = {name: digests for name, digests in entries.items() if name in self.files or not is_part(name)}
        for name, content in self.files.items():
            if not self.design or name not in self.design.found or (name in self.stored and self._recorded(name)):
                entries[name] = [digest(name, content)]
        return entries

    def record_for_this_machine(self) -> Record:
        return Record(self.study, self._entries(self.records[-1].files if self.records else {}))

    def _record_for_the_folder(self) -> Record:
        earlier = self.record.files if self.record else {}
        entries = self._entries(earlier)
        if self.design and self.stored and not self.removed and not self.stored.keys() & self.written:
            # Only files that a clone lacks were made. Their bytes vary by machine, and a committed record must not.
            entries |= {name: earlier[name] for name in entries if len(earlier.get(name, ())) == 1}
        return Record(self.study, entries)

    def changes(self) -> list[FileChange]:
        folder, final = self.folder, self._record_for_the_folder()
        changes = [FileChange(self.copies / name, self.stored[name], folder / name) for name in self.copied]
        if self.written or self.removed:
            changes.append(FileChange(folder / RECORD, self._record_meanwhile(final).to_bytes()))
        changes += [FileChange(folder / name, None) for name in self.removed]
        # The results come last, so that `--check` fails after a build that was killed.
        last = sorted(self.written, key=lambda name: name == "results.json")
        changes += [FileChange(folder / name, self.files[name]) for name in last]
        if changes or final != self.record:
            changes.append(FileChange(folder / RECORD, final.to_bytes()))
        return changes

    def _record_meanwhile(self, final: Record) -> Record:
        """Holds whichever of the files have been replaced, should the run be killed."""
        entries = dict(final.files)
        for name in (*self.written, *self.removed):
            if name in self.stored and self._recorded(name):
                entries[name] = [*entries.get(name, ()), digest(name, self.stored[name])]
        return Record(self.study, entries)

    def notes(self) -> list[str]:
        notes = [f"{self.folder / name}: left as it is, though it is no part of the output." for name in self.left]
        if self.other_study and self.copied:
            return [
                f"{self.folder}: it held the output of another spec, which is now in {self.copies}. "
                "To keep two studies apart, rename one spec or build it into another folder.",
                *notes,
            ]
        unknown = [name for name in self.copied if not any(name in record.files for record in self.records)]
        if len(unknown) <= _MOST_NOTES:
            return [*self._notes_of_copies(self.copied, unknown), *notes]
        return [
            f"{self.folder}: no record shows {len(unknown)} of the files that were replaced to be unedited output. "
            f"Copies of them are in {self.copies}.",
            *self._notes_of_copies((name for name in self.copied if name not in unknown), unknown),
            *notes,
        ]

    def _notes_of_copies(self, names: Iterable[str], unknown: Collection[str]) -> Iterator[str]:
        for name in names:
            reason = (
                "no record shows it to be unedited output" if name in unknown else "it had changed since it was built"
            )
            yield f"{self.folder / name}: replaced; {reason}, so a copy is kept as {self.copies / name}."


def _unused(path: Path) -> Path:
    names = itertools.chain([path], (path.with_name(f"{path.name}-{number}") for number in itertools.count(2)))
    return next(name for name in names if not os.path.lexists(name))
