"""Print a design's numbers: a readable summary, or one line of JSON for each spec."""

import argparse
import json
import sys
from pathlib import Path

from ..spec import load
from .console import add_specs, for_each, print_findings, results_of, spec_paths
from .progress_bar import ProgressBar


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_specs(parser)
    parser.add_argument("--json", action="store_true", help="print the full results as JSON")


def run(options: argparse.Namespace) -> int:
    bar = ProgressBar()

    def calculate(path: Path) -> int:
        from ..render.summary.table import summary_text

        with bar.shown():
            results = results_of(load(path), options)
        print(
            json.dumps(results.to_dict(), allow_nan=False) if options.json else summary_text(results),
            flush=True,
        )
        print_findings(path, (f for f in results.findings if f.severity == "warning" and not f.waiver), sys.stderr)
        return 0

    return for_each(spec_paths(options.specs), calculate)
