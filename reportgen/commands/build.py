"""Write the section, the appendix, the results, the tables and the figures."""

import argparse
import sys
from pathlib import Path

from ..api import FORMATS, build
from ..spec import load
from .console import add_specs, for_each, print_findings, results_of, spec_paths


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_specs(parser)
    parser.add_argument(
        "-o", "--output", type=Path, default=Path("output"), metavar="DIR", help="default: output"
    )
    parser.add_argument("--format", default=",".join(FORMATS), help="default: %(default)s")
    parser.add_argument(
        "--templates", type=Path, metavar="DIR", help="a folder of templates that replace ours by name"
    )
    parser.add_argument("--reference-docx", type=Path, metavar="FILE", help="a Word file whose styles to use")


def run(options: argparse.Namespace) -> int:
    def write(path: Path) -> int:
        source = load(path)
        results = results_of(source, options)
        formats = options.format.split(",")
        print(
            build(
                source,
                results,
                output=options.output,
                formats=formats,
                templates=options.templates,
                reference_docx=options.reference_docx,
            )
        )
        print_findings(path, (finding for finding in results.findings if not finding.waiver), sys.stderr)
        return 0

    return for_each(spec_paths(options.specs), write)
