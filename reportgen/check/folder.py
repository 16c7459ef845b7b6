"""Compares a design's folder of output with what would be built now. Nothing is written."""

import json
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from ..errors import Fault, InputError
from ..output.record import RECORD, Record, is_part, read_file
from ..pipeline.review.findings import review
from ..render import seal
from ..render.csv_tables import tables_as_csv
from ..render.file_names import DOCUMENT_FILES, DOCUMENTS, SCRIPT
from ..render.files import protocol_pages, render_sources
from ..render.html import dom
from ..render.into import PROTOCOL, PROTOCOLS, Into
from ..render.stable import environment_tables
from ..results.design import Results
from ..spec import Source
from .contents import figure_differences, html_differences, script_differences, seal_differences, table_differences
from .numbers import adopted, value_differences

_RESULTS = "results.json"
# Of the stored results, these come first: the cause, and then the headline figures.
_FIRST = ("inputs", "data_files", "version", "subjects", "timeline", "power")


def differences(
    source: Source,
    results: Results,
    folder: Path,
    templates: Path | None,
    reference: Path | None,
    into: Into | None = None,
) -> dict[str, list[str]]:
    """The ways in which each stored file differs, by its name. Only results.json and any protocol must be stored."""
    results, of_results = settled(source, results, folder)
    fresh, _ = render_sources(source, results, templates, folder)
    stored = Stored(folder, fresh, reference, into)
    names = [*DOCUMENT_FILES, *PROTOCOLS, SCRIPT, *sorted(name for name in fresh if "/" in name)]
    found = {_RESULTS: of_results} | {name: stored.differences(name) for name in names}
    if into and stored.content(name := into.output_name(folder)) is None:
        # With no newer one beside it, the folder's own protocol must itself be current.
        found[PROTOCOL] = ["It does not exist."] if name == PROTOCOL else stored.protocol_differences(PROTOCOL, None)
    record = Record.read(folder / RECORD) or Record()
    for name in filter(is_part, sorted(record.files.keys() - fresh.keys())):
        if (content := stored.content(name)) is not None and record.vouches_for(name, content):
            found[name] = ["It is no longer part of the output."]
    return {name: lines for name, lines in found.items() if lines}


def settled(source: Source, results: Results, folder: Path) -> tuple[Results, list[str]]:
    """The results with each stored number that is as good, and how the stored results still differ from them."""
    if (content := read_file(folder / _RESULTS)) is None:
        return results, ["It does not exist."]
    try:
        stored = json.loads(content)
    except (ValueError, RecursionError):
        stored = None
    if not isinstance(stored, dict):
        return results, ["It cannot be read as results."]
    results = adopted(results, stored)
    # A finding quotes numbers, so it is worded again from those adopted.
    results = replace(results, findings=review(source, results))
    fresh = results.to_dict()
    return results, list(value_differences(stored, {key: fresh[key] for key in _FIRST} | fresh))


class Stored:
    """A folder's documents, tables and figures, beside the HTML, CSV and SVG that would be built now."""

    def __init__(self, folder: Path, fresh: Mapping[str, bytes], reference: Path | None, into: Into | None) -> None:
        self._folder, self._fresh, self._reference, self._into = folder, fresh, reference, into
        self._contents: dict[str, bytes | None] = {}

    def content(self, name: str) -> bytes | None:
        """Each file is read once, so what is returned is what was compared."""
        if name not in self._contents:
            self._contents[name] = read_file(self._folder / name)
        return self._contents[name]

    def differences(self, name: str) -> list[str] | None:
        """None if the file is not stored, or is no output."""
        if (stored := self.content(name)) is None:
            return None
        if stored == self._fresh.get(name):
            return []
        if name in PROTOCOLS:
            return self._of_protocol(name, stored)
        stem, _, kind = name.rpartition(".")
        match kind:
            case "pdf":
                return seal_differences(seal.read_pdf_seal(stored), self._origin(stem, None))
            case "docx":
                return seal_differences(seal.read_docx_seal(stored), self._origin(stem, self._reference))
            case "html":
                return html_differences(stored, self._fresh[name])
            case "R":
                return script_differences(stored, self._fresh[name])
            case "svg":
                return figure_differences(stored, self._fresh[name])
        return [] if name in self._tables_of_versions else table_differences(stored, self._fresh[name])

    def _of_protocol(self, name: str, stored: bytes) -> list[str] | None:
        into, record = self._into, Record.read(self._folder / RECORD) or Record()
        if into and into.is_at(self._folder / name):
            return None
        if into and name == into.output_name(self._folder):
            return self.protocol_differences(name, into)
        return self.protocol_differences(name, None) if name in record.files or seal.read_docx_seal(stored) else None

    def protocol_differences(self, name: str, into: Into | None) -> list[str]:
        """Without ``into``, the file that it was made from is left out of the comparison."""
        try:
            origin = seal.protocol_origin(*protocol_pages(self._fresh), into)
        except OSError as error:
            problem = f"The protocol cannot be read: {error.strerror}."
            raise InputError([Fault(problem, "Check its name and its permissions.", file=error.filename)]) from None
        found = seal.read_docx_seal(self.content(name) or b"")
        return seal_differences(found and found._replace(origin=found.origin[: len(origin)]), origin)

    def _origin(self, document: str, reference: Path | None) -> str:
        try:
            return seal.origin(self._fresh[f"{document}.html"].decode(), reference)
        except OSError as error:
            problem = f"The Word file cannot be read ({error.strerror})."
            raise InputError([Fault(problem, "Check its path.", file=str(reference))]) from None

    @cached_property
    def _tables_of_versions(self) -> set[str]:
        return {
            f"tables/{name}"
            for document in DOCUMENTS
            for table in environment_tables(dom.parse(self._fresh[f"{document}.html"].decode()))
            for name in tables_as_csv(dom.serialise(table))
        }
