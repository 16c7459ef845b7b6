"""Show what an amendment changed, and what that did to the design."""

import argparse
import shutil
import sys
from pathlib import Path

from ..api import FORMATS
from ..errors import Fault, InputError
from ..output import Inputs
from .console import add_simulation_options, report, results_of
from .progress_bar import ProgressBar
from .writing import add_output_options, format_list, possible_formats, write_documents


def add_arguments(parser: argparse.ArgumentParser) -> None:
    for name in ("old", "new"):
        parser.add_argument(name, type=Path, metavar=name.upper(), help="a spec, a results.json, or its folder")
    parser.add_argument(
        "--format",
        type=format_list(("text", "markdown", *FORMATS)),
        default="text",
        metavar="LIST",
        help="text (the default) or markdown, which is printed; any of html, pdf and docx, written to DIR",
    )
    add_output_options(parser)
    add_simulation_options(parser)


def run(options: argparse.Namespace) -> int:
    from ..amendment.comparison import compare
    from ..amendment.document import AmendmentWriter
    from ..amendment.versions import read_version

    versions, faults, bar = [], list[Fault](), ProgressBar()
    for path in (options.old, options.new):
        try:
            with bar.shown():
                versions.append(read_version(path, lambda source: results_of(source, options)))
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(dict.fromkeys(faults))
    with bar.shown():
        writer = AmendmentWriter(compare(*versions), options.templates)
    printed = []
    if "text" in options.format:
        printed.append(writer.text(min(shutil.get_terminal_size((100, 24)).columns, 120)))
    if "markdown" in options.format:
        printed.append(writer.markdown())
    formats, missing_pango = possible_formats([name for name in options.format if name in FORMATS])
    if formats:
        with bar.shown():
            files = writer.files(formats, options.reference_docx)
        inputs = Inputs((options.old, options.new, options.reference_docx), options.templates)
        paths = write_documents(options.output, files, inputs)
        # Printed text may be bound for a file or a pull request, so nothing is mixed into it.
        print(*paths, sep="\n", file=sys.stderr if printed else sys.stdout)
    for note in sorted(writer.notes):
        print(note, file=sys.stderr)
    for text in printed:
        print(text)
    if missing_pango and (earlier := options.output / "amendment.pdf").exists():
        print(f"{earlier}: stale: it was not rebuilt.", file=sys.stderr)
    return report(missing_pango) if missing_pango else 0
