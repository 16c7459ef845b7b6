"""Write the section, the appendix, the synopsis, the results, the tables and the figures."""

import argparse
import sys
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from pathlib import Path

from ..api import FORMATS
from ..building import Prepared, prepare
from ..errors import Fault, InputError, ReportgenError, refusal
from ..output import shortcut
from ..output.record import read_file
from ..render.file_names import DOCUMENT_FILES
from ..render.into import PROTOCOLS, Into
from ..render.pdf.printer import PDFS, printing
from ..resources import default_cache
from ..results.design import Finding
from ..spec import Source, load
from .console import add_specs, findings_of, print_findings, report, results_of, spec_paths
from .progress_bar import ProgressBar
from .writing import add_output_options, format_list

_LINES_A_FILE = 8


@dataclass(frozen=True)
class _Made:
    """What came of one spec. A worker only returns this, and leaves writing and printing to its parent."""

    prepared: Prepared | None = None
    """None if the folder is as the same build left it."""
    digest_of_inputs: str | None = None
    findings: tuple[Finding, ...] = ()
    differences: Mapping[str, list[str]] = field(default_factory=dict)
    error: ReportgenError | None = None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_specs(parser)
    add_output_options(parser)
    parser.add_argument(
        "--format",
        type=format_list(FORMATS),
        default=",".join(FORMATS),
        metavar="LIST",
        help="default: %(default)s",
    )
    parser.add_argument(
        "--into",
        type=Path,
        metavar="FILE",
        help="also write protocol.docx: a copy of this Word file, with the section in its place",
    )
    parser.add_argument("--into-heading", metavar="TEXT", help="that file's heading for the section, if it is not ours")
    parser.add_argument(
        "--check",
        action="store_true",
        help="write nothing, and exit with 1 if the stored output is out of date",
    )


def run(options: argparse.Namespace) -> int:
    from ..parallel import in_processes, usable_cores

    if options.into_heading is not None and not options.into:
        raise refusal((), "--into-heading needs a protocol to look in.", "Give its file with --into.")
    options.protocol = Into(options.into, options.into_heading) if options.into else None
    paths = _distinct(spec_paths(options.specs))
    cores = options.jobs or usable_cores()
    workers = min(cores, len(paths))
    if workers > 1:
        options.jobs = cores // workers
    # One core is left to this process, which is busy for as long as the printers are.
    options.printers = 0 if workers > 1 else min(cores - 1, len(PDFS))
    options.no_cache |= options.check
    status, missing_pango = 0, None
    with in_processes(partial(_attempt, options), paths, workers) as answers:
        for path, made in zip(paths, ProgressBar().over("Building", answers, len(paths)), strict=True):
            status = max(status, _conclude(path, made, options))
            missing_pango = missing_pango or (made.prepared.missing_pango if made.prepared else None)
    return max(status, report(missing_pango)) if missing_pango else status


def _distinct(paths: Sequence[Path]) -> list[Path]:
    """Each spec once. Two that would share a folder are refused, on any file system."""
    first: dict[str, Path] = {}
    faults = [
        Fault(
            f"Its output would replace that of {other}.",
            "Rename one, or build them apart with -o.",
            file=str(path),
        )
        for path in paths
        if (other := first.setdefault(path.stem.casefold(), path)).resolve() != path.resolve()
    ]
    if faults:
        raise InputError(faults)
    return list(first.values())


def _attempt(options: argparse.Namespace, path: Path) -> _Made:
    try:
        return _make(path, options)
    except InputError as error:
        return _Made(error=InputError(replace(fault, file=fault.file or str(path)) for fault in error.faults))
    except ReportgenError as error:
        return _Made(error=type(error)(f"{path}: {error}"))


def _make(path: Path, options: argparse.Namespace) -> _Made:
    source, folder = load(path), options.output / path.stem
    if options.check:
        return _compared(source, folder, options)
    facts = [path.resolve(), source.name, source.sha256, source.data_files, options.format, options.protocol]
    digest = shortcut.digest_of_inputs(facts, options.templates, options.reference_docx, options.into)
    if digest and not options.no_cache and (last := shortcut.recall(folder, digest)):
        return _Made(findings=tuple(Finding(**finding) for finding in last["findings"]))
    return replace(_built(source, folder, options), digest_of_inputs=digest)


def _compared(source: Source, folder: Path, options: argparse.Namespace) -> _Made:
    from ..check import differences

    results = results_of(source, options)
    return _Made(
        differences=differences(source, results, folder, options.templates, options.reference_docx, options.protocol)
    )


def _built(source: Source, folder: Path, options: argparse.Namespace) -> _Made:
    """The printers are started first, so that they load while the design is calculated."""
    printers = options.printers if "pdf" in options.format and _pdfs_are_due(source, folder) else 0
    with printing(printers) as printer:
        results = results_of(source, options)
        findings = tuple(finding for finding in findings_of(source, results, options) if not finding.waiver)
        from ..render.templating.compiled import COMPILED

        with COMPILED.kept_in(None if options.no_cache else default_cache() / "templates"):
            prepared = prepare(
                source,
                results,
                folder,
                options.format,
                options.templates,
                options.reference_docx,
                printer,
                options.protocol,
            )
    return _Made(prepared, findings=findings)


def _pdfs_are_due(source: Source, folder: Path) -> bool:
    """Whether it is plain, before any work, that a PDF must be printed."""
    same_spec = source.sha256.encode() in (read_file(folder / "results.json") or b"")
    return not (same_spec and all((folder / name).exists() for name in PDFS))


def _conclude(path: Path, made: _Made, options: argparse.Namespace) -> int:
    folder = options.output / path.stem
    if made.error:
        return report(made.error)
    if options.check:
        _print_differences(path, folder, made.differences)
        return int(bool(made.differences))
    try:
        notes = made.prepared.write() if made.prepared else []
    except ReportgenError as error:
        return report(error)
    print(folder, flush=True)
    print_findings(path, made.findings, sys.stderr)
    for note in notes:
        print(note, file=sys.stderr)
    if made.prepared:
        for name in made.prepared.stale:
            print(f"{folder / name}: stale: it was not rebuilt, and does not match the new output.", file=sys.stderr)
        _remember(made.prepared, made.digest_of_inputs, made.findings)
    return 0


def _remember(prepared: Prepared, digest: str | None, findings: Sequence[Finding]) -> None:
    """A build that left something to be done is not one to repeat from memory."""
    if digest and not prepared.stale and not prepared.missing_pango and not prepared.notes:
        answer = {"findings": [asdict(finding) for finding in findings]}
        shortcut.remember(prepared.folder, digest, prepared.files, [*DOCUMENT_FILES, *PROTOCOLS], answer)


def _print_differences(path: Path, folder: Path, differences: Mapping[str, list[str]]) -> None:
    for name, lines in differences.items():
        print(f"{folder / name}:", *lines[:_LINES_A_FILE], sep="\n  ")
        if len(lines) > _LINES_A_FILE:
            print(f"  and {len(lines) - _LINES_A_FILE:,} more")
    verdict = f"does not follow from {path}. Build it again." if differences else "is up to date."
    print(f"{folder} {verdict}", flush=True)
