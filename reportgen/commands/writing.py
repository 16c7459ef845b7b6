"""What the commands that write documents share: their options, and doing without Pango."""

import argparse
import re
import sys
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from ..errors import MachineError
from ..output import Inputs, write_files
from ..render.pdf.printer import Printer


def add_output_options(parser: argparse.ArgumentParser, *, word: bool = True) -> None:
    parser.add_argument("-o", "--output", type=Path, default=Path("output"), metavar="DIR", help="default: output")
    parser.add_argument("--templates", type=Path, metavar="DIR", help="a folder of templates that replace ours by name")
    if word:
        parser.add_argument("--reference-docx", type=Path, metavar="FILE", help="a Word file whose styles to use")


def format_list(known: Sequence[str]) -> Callable[[str], tuple[str, ...]]:
    """The type of a ``--format`` option: names divided by commas or spaces, in any letter case."""

    def parse(text: str) -> tuple[str, ...]:
        names = [name.lstrip(".") for name in re.findall(r"[^,\s]+", text.lower())]
        unknown = [name for name in names if name not in known]
        if unknown or not names:
            problem = f'there is no format "{unknown[0]}"' if unknown else "no format is named"
            raise argparse.ArgumentTypeError(f"{problem}; choose among {', '.join(known)}")
        return tuple(name for name in known if name in names)

    return parse


def possible_formats(formats: Sequence[str]) -> tuple[tuple[str, ...], MachineError | None]:
    """The formats that this machine can make, and the error that says what it lacks for the rest."""
    if "pdf" in formats and (error := Printer().missing_pango()):
        return tuple(name for name in formats if name != "pdf"), error
    return tuple(formats), None


def write_documents(folder: Path, files: Mapping[str, bytes], inputs: Inputs) -> list[Path]:
    """Put single files into a folder, say what was kept of those that they replace, and return their paths."""
    for note in write_files(folder, files, inputs):
        print(note, file=sys.stderr)
    return [folder / name for name in files]
