"""What the commands share: their common options, progress, and messages."""

import argparse
import sys
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TextIO

from ..api import calculate
from ..errors import Fault, InputError, ReportgenError
from ..resources import default_cache
from ..results.design import Finding, Results
from ..spec import Source


def positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError("give a whole number of 1 or more")
    return int(text)


def add_specs(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("specs", nargs="+", type=Path, metavar="SPEC", help="a spec, or a folder of specs")
    add_simulation_options(parser)


def add_simulation_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--jobs", type=positive, metavar="N", help="the cores to use (default: all)")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="simulate on the Dask cluster at this address")
    parser.add_argument("--no-cache", action="store_true", help="simulate again, even if nothing has changed")


def spec_paths(given: Sequence[Path]) -> list[Path]:
    """The specs named, with each folder replaced by the specs in it."""
    paths: list[Path] = []
    for path in given:
        found = sorted(p for p in path.iterdir() if p.suffix.lower() == ".toml") if path.is_dir() else [path]
        if not found:
            disguised = sorted(p.name for p in path.iterdir() if p.name.lower().endswith(".toml.txt"))
            remedy = f'Rename "{disguised[0]}" to end in .toml, or name a spec.' if disguised else "Name a spec."
            raise InputError([Fault("This folder holds no .toml file.", remedy, file=str(path))])
        paths += found
    return paths


def results_of(source: Source, options: argparse.Namespace) -> Results:
    return calculate(source, jobs=options.jobs, scheduler=options.scheduler, cache=not options.no_cache)


def findings_of(source: Source, results: Results, options: argparse.Namespace) -> tuple[Finding, ...]:
    """Those of the results, and those of the check by simulation."""
    from ..pipeline.review.claims.checking import check_claims
    from ..simulation import Execution

    execution = Execution(options.jobs, options.scheduler, None, None if options.no_cache else default_cache())
    return results.findings + check_claims(source, results, execution)


def report(error: ReportgenError) -> int:
    print(error, file=sys.stderr)
    return error.exit_status


def for_each(paths: Iterable[Path], job: Callable[[Path], int]) -> int:
    """Run a job on every spec, whatever happens to the others, and return the gravest exit status."""
    status = 0
    for path in paths:
        try:
            status = max(status, job(path))
        except ReportgenError as error:
            status = max(status, report(error))
    return status


def print_findings(path: Path, findings: Iterable[Finding], stream: TextIO) -> None:
    for finding in findings:
        place = f"{path}:{finding.line}" if finding.line else str(path)
        kind, ending = ("waived", f"Waived: {finding.waiver}") if finding.waiver else (finding.severity, finding.remedy)
        print(f"{place}: {finding.key}: {kind} [{finding.code}]: {finding.reason} {ending}", file=stream)
