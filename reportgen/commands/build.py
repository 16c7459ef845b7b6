"""Write the section, the appendix, the results, the tables and the figures."""

import argparse
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from ..api import FORMATS, calculate, documents
from ..errors import Fault, InputError, ReportgenError
from ..output import replace_folder
from ..results.design import Finding
from ..spec import load
from .console import add_specs, print_findings, report, results_of, spec_paths
from .writing import add_output_options, format_list, possible_formats

_LINES_A_FILE = 8


@dataclass(frozen=True)
class _Made:
    """What came of one spec. A worker only returns this, and leaves writing and printing to its parent."""

    files: Mapping[str, bytes] = field(default_factory=dict)
    findings: tuple[Finding, ...] = ()
    stale: Sequence[str] = ()
    differences: Mapping[str, list[str]] = field(default_factory=dict)
    missing_pango: ReportgenError | None = None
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
        "--check",
        action="store_true",
        help="write nothing, and exit with 1 if the stored output is out of date",
    )


def run(options: argparse.Namespace) -> int:
    from ..parallel import in_processes
    from ..simulation.workers import usable_cores

    paths = _distinct(spec_paths(options.specs))
    cores = options.jobs or usable_cores()
    workers = min(cores, len(paths))
    if workers > 1:
        options.jobs = cores // workers
    options.no_cache |= options.check
    status, missing_pango = 0, None
    with in_processes(partial(_attempt, options, workers > 1), paths, workers) as answers:
        for path, made in zip(paths, answers, strict=True):
            status = max(status, _conclude(path, made, options))
            missing_pango = missing_pango or made.missing_pango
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


def _attempt(options: argparse.Namespace, in_worker: bool, path: Path) -> _Made:
    try:
        return _make(path, options, in_worker)
    except InputError as error:
        return _Made(error=InputError(replace(fault, file=fault.file or str(path)) for fault in error.faults))
    except ReportgenError as error:
        return _Made(error=type(error)(f"{path}: {error}"))


def _make(path: Path, options: argparse.Namespace, in_worker: bool) -> _Made:
    source, folder, reference = load(path), options.output / path.stem, options.reference_docx
    if in_worker:
        results = calculate(source, jobs=options.jobs, scheduler=options.scheduler, cache=not options.no_cache)
    else:
        results = results_of(source, options)

    from ..check import differences, stale_documents

    if options.check:
        return _Made(differences=differences(source, results, folder, options.templates, reference))
    formats, missing_pango = possible_formats(options.format)
    # The HTML is what a document left from an earlier build is compared with.
    made = documents(source, results, formats={"html", *formats}, templates=options.templates, reference_docx=reference)
    files = {name: content for name, content in made.items() if "html" in formats or not name.endswith(".html")}
    findings = tuple(finding for finding in results.findings if not finding.waiver)
    return _Made(files, findings, stale_documents(folder, made, set(files), reference), missing_pango=missing_pango)


def _conclude(path: Path, made: _Made, options: argparse.Namespace) -> int:
    folder = options.output / path.stem
    if made.error:
        return report(made.error)
    if options.check:
        _print_differences(path, folder, made.differences)
        return int(bool(made.differences))
    try:
        replace_folder(folder, made.files)
    except ReportgenError as error:
        return report(error)
    print(folder, flush=True)
    print_findings(path, made.findings, sys.stderr)
    for name in made.stale:
        print(f"{folder / name}: stale: it was not rebuilt, and does not match the new output.", file=sys.stderr)
    return 0


def _print_differences(path: Path, folder: Path, differences: Mapping[str, list[str]]) -> None:
    for name, lines in differences.items():
        print(f"{folder / name}:", *lines[:_LINES_A_FILE], sep="\n  ")
        if len(lines) > _LINES_A_FILE:
            print(f"  and {len(lines) - _LINES_A_FILE:,} more")
    verdict = f"does not follow from {path}. Build it again." if differences else "is up to date."
    print(f"{folder} {verdict}", flush=True)
