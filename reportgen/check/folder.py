"""Compares a design's folder of output with what would be built now. Nothing is written."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from ..api import documents
from ..errors import Fault, InputError, MachineError
from ..pipeline.review import review
from ..render import dom, seal
from ..render.csv_tables import tables_as_csv
from ..render.stable import environment_tables
from ..results.design import Results
from ..spec import Source
from .contents import figure_differences, html_differences, seal_differences, table_differences
from .numbers import adopted, value_differences

_RESULTS = "results.json"
_GENERATED = {"tables/*.csv": table_differences, "figures/*.svg": figure_differences}
# Of the stored results, these come first: the cause, and then the headline figures.
_FIRST = ("inputs", "data_files", "version", "subjects", "timeline", "power")


def differences(
    source: Source, results: Results, folder: Path, templates: Path | None, reference: Path | None
) -> dict[str, list[str]]:
    """The ways in which each stored file differs, by its name. Only results.json must be stored."""
    found: dict[str, list[str]] = {}
    if isinstance(stored := _stored_results(folder), str):
        found[_RESULTS] = [stored]
    else:
        results = adopted(results, stored)
        # A finding quotes numbers, so it is worded again from those adopted.
        results = replace(results, findings=review(source, results))
        fresh = results.to_dict()
        found[_RESULTS] = list(value_differences(stored, {key: fresh[key] for key in _FIRST} | fresh))
    files = documents(source, results, formats=("html",), templates=templates)
    found |= _document_differences(folder, files, reference)
    found |= _generated_differences(folder, files)
    return {name: lines for name, lines in found.items() if lines}


def stale_documents(folder: Path, files: Mapping[str, bytes], built: set[str], reference: Path | None) -> list[str]:
    """The stored documents that were not just ``built`` and do not match the HTML among ``files``."""
    return [name for name, lines in _document_differences(folder, files, reference, skip=built) if lines]


def _stored_results(folder: Path) -> dict[str, object] | str:
    """The stored results, or the reason that there are none."""
    if (content := _read(folder / _RESULTS)) is None:
        return "It does not exist."
    try:
        stored = json.loads(content)
    except (ValueError, RecursionError):
        stored = None
    return stored if isinstance(stored, dict) else "It cannot be read as results."


def _document_differences(
    folder: Path, files: Mapping[str, bytes], reference: Path | None, skip: set[str] | None = None
) -> Iterator[tuple[str, list[str]]]:
    for page in (name for name in files if name.endswith(".html")):
        for kind in ("html", "pdf", "docx"):
            name = page.removesuffix("html") + kind
            if name in (skip or ()) or (stored := _read(folder / name)) is None:
                continue
            if kind == "html":
                yield name, html_differences(stored, files[page])
            elif kind == "pdf":
                yield name, seal_differences(seal.read_pdf_seal(stored), seal.origin(files[page].decode()))
            else:
                yield (
                    name,
                    seal_differences(seal.read_docx_seal(stored), _docx_origin(files[page], reference)),
                )


def _docx_origin(page: bytes, reference: Path | None) -> str:
    try:
        return seal.origin(page.decode(), reference)
    except OSError as error:
        problem = f"The Word file cannot be read ({error.strerror})."
        raise InputError([Fault(problem, "Check its path.", file=str(reference))]) from None


def _generated_differences(folder: Path, files: Mapping[str, bytes]) -> Iterator[tuple[str, list[str]]]:
    exempt = {
        f"tables/{name}"
        for page in files
        if page.endswith(".html")
        for table in environment_tables(dom.parse(files[page].decode()))
        for name in tables_as_csv(dom.serialise(table))
    }
    for pattern, compare in _GENERATED.items():
        for path in sorted(folder.glob(pattern)):
            name = path.relative_to(folder).as_posix()
            if name not in files:
                yield name, ["It is no longer part of the output."]
            elif name not in exempt:
                yield name, compare(_read(path) or b"", files[name])


def _read(path: Path) -> bytes | None:
    try:
        return path.read_bytes()
    except (FileNotFoundError, NotADirectoryError):
        return None
    except OSError as error:
        raise MachineError(f"{path}: The file cannot be read ({error.strerror}). Check its permissions.") from None
