"""Run the reference cases on this installation, and write a validation report."""

import argparse
import sys
from functools import partial

from ..output import Inputs
from .console import positive, report
from .progress_bar import ProgressBar
from .writing import add_output_options, possible_formats, write_documents


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_output_options(parser, word=False)
    parser.add_argument("--paper", type=str.lower, choices=("a4", "letter"), default="a4", help="default: a4")
    parser.add_argument("--jobs", type=positive, metavar="N", help="the cores to use (default: all)")


def run(options: argparse.Namespace) -> int:
    from ..parallel import usable_cores
    from ..qualification.report import faults_of, validation_report
    from ..qualification.running import SuiteOutcome, run_suites
    from ..qualification.suites import SUITES, read_suite

    def show(done: SuiteOutcome) -> None:
        total = len(done.outcomes)
        print(f"{done.suite.title}: {total - len(done.failures)} of {total}", file=sys.stderr, flush=True)
        for outcome in done.failures:
            print(f"FAILED {done.suite.name}: {outcome.case.table}: {outcome.case.name}: {faults_of(outcome)}")

    planned, bar = [read_suite(name) for name in SUITES], ProgressBar()
    total = sum(len(suite.cases) for suite in planned)
    suites = run_suites(planned, options.jobs or usable_cores(), show, partial(bar.over, "Checking", total=total))
    failed = sum(len(suite.failures) for suite in suites)
    print(f"{'FAILED' if failed else 'Passed'}: {total - failed} of {total} reference cases agree.", flush=True)
    formats, missing_pango = possible_formats(("html", "pdf"))
    with bar.shown():
        files = validation_report(suites, formats, options.paper, options.templates)
    print(*write_documents(options.output, files, Inputs(templates=options.templates)), sep="\n")
    status = 0
    if missing_pango:
        status = report(missing_pango)
        if (earlier := options.output / "validation.pdf").exists():
            print(f"{earlier}: stale: it reports an earlier run.", file=sys.stderr)
    return 1 if failed else status
