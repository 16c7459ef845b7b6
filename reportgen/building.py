"""From a design's results to its folder, making and writing only what is not there already."""

import hashlib
import os
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path

from .errors import MachineError
from .output import Inputs, WholeOutput, write_files
from .render.file_names import DOCUMENT_FILES, SCRIPT
from .render.into import PROTOCOLS, Into
from .render.pdf.printer import Printer
from .results.design import Results
from .spec import Source


@dataclass(frozen=True)
class Prepared:
    """A design's output, ready to be written. It can be sent from one process to another."""

    folder: Path
    files: Mapping[str, bytes]
    inputs: Inputs
    design: WholeOutput
    stale: tuple[str, ...]
    """The documents in the folder that were not made again, and do not match the new ones."""
    missing_pango: MachineError | None
    """Why the PDFs are not among the files."""
    notes: tuple[str, ...] = ()
    """About the user's templates."""
    protocol_notes: tuple[str, ...] = ()
    """About a protocol that has just been made."""

    def write(self) -> list[str]:
        """Returns what the user should be told."""
        return [*self.notes, *write_files(self.folder, self.files, self.inputs, self.design), *self.protocol_notes]


def prepare(
    source: Source,
    results: Results,
    folder: Path,
    formats: Collection[str],
    templates: Path | None,
    reference: Path | None,
    printer: Printer,
    into: Into | None = None,
) -> Prepared:
    """A stored file that `--check` would accept stands in for a new one. Nothing is written."""
    from .check import Stored, settled
    from .render.files import convert, render_protocol, render_sources

    as_stored, differences = settled(source, results, folder)
    fresh, draft = render_sources(source, results if differences else as_stored, templates, folder, printer)
    stored = Stored(folder, fresh, reference, into)
    wanted = [name for name in DOCUMENT_FILES if name.rpartition(".")[2] in formats]
    protocol = [into.output_name(folder)] if into else []
    parts = [name for name in fresh if "/" in name or name == SCRIPT]

    current = {name for name in (*parts, *wanted, *protocol) if stored.differences(name) == []}
    if any(name.startswith("figures/") and stored.differences(name) for name in parts):
        # A seal does not cover where a figure's lines lie.
        current = {name for name in current if name in fresh}
    if not differences:
        current.add("results.json")
    found = {name: content for name in current if (content := stored.content(name)) and content != fresh.get(name)}

    # The protocol comes first, as it is the likeliest to be refused.
    merged: dict[str, bytes] = {}
    notes: list[str] = []
    if into and protocol[0] not in found:
        merged, notes = render_protocol(into, protocol[0], fresh, draft.charts)
        if into.is_at(folder / PROTOCOLS[0]):
            notes.insert(0, f"it has this name because {PROTOCOLS[0]} is the input, which is never changed.")
    to_make = [name for name in wanted if name not in fresh and name not in found]
    missing_pango = printer.missing_pango() if any(name.endswith(".pdf") for name in to_make) else None
    to_make = [name for name in to_make if not (missing_pango and name.endswith(".pdf"))]
    made = fresh | found | merged | convert(to_make, fresh, draft.charts, reference, printer)
    files = {name: content for name, content in made.items() if name in wanted or name not in DOCUMENT_FILES}
    return Prepared(
        folder,
        files,
        Inputs(
            (source.path, *(file.path for file in source.data_files), reference, into.path if into else None), templates
        ),
        WholeOutput(_study(source, folder), frozenset(found)),
        tuple(name for name in (*DOCUMENT_FILES, *PROTOCOLS) if name not in files and stored.differences(name)),
        missing_pango,
        tuple(draft.notes),
        tuple(f"{folder / protocol[0]}: {note}" for note in notes),
    )


def _study(source: Source, folder: Path) -> str:
    """A study is known by where its spec lies, seen from the output, or by its title if it has no file."""
    mark = source.spec.study.title
    if source.path.is_file():
        try:
            mark = Path(os.path.relpath(source.path.resolve(), folder.resolve())).as_posix()
        except ValueError:  # They are on different drives.
            mark = source.path.resolve().as_posix()
    return hashlib.sha256(mark.encode(errors="replace")).hexdigest()[:16]
