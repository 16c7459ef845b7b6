"""Validate specs, and review each design as a regulator's statistician would."""

import argparse
import sys
from pathlib import Path

from ..spec import load
from .console import add_specs, findings_of, for_each, print_findings, results_of, spec_paths
from .progress_bar import ProgressBar


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_specs(parser)
    parser.add_argument("--strict", action="store_true", help="exit with 1 if any finding is not waived")


def run(options: argparse.Namespace) -> int:
    bar = ProgressBar()

    def review(path: Path) -> int:
        with bar.shown():
            source = load(path)
            findings = findings_of(source, results_of(source, options), options)
        print_findings(path, findings, sys.stdout)
        standing = sum(not finding.waiver for finding in findings)
        waived = f", {len(findings) - standing} waived" if len(findings) > standing else ""
        print(f"{path}: valid, {standing or 'no'} finding{'' if standing == 1 else 's'}{waived}")
        return int(options.strict and standing > 0)

    return for_each(spec_paths(options.specs), review)
