"""What the commands that write documents share: their options, and doing without Pango."""

import argparse
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from ..errors import MachineError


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
    if "pdf" in formats:
        from ..render.pdf import require_pango

        try:
            require_pango()
        except MachineError as error:
            return tuple(name for name in formats if name != "pdf"), error
    return tuple(formats), None


def write_documents(folder: Path, files: Mapping[str, bytes]) -> list[Path]:
    """Put single files into a folder, leaving none half written, and return their paths."""
    drafts = {name: folder / f".{name}.new" for name in files}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        try:
            for name, draft in drafts.items():
                draft.write_bytes(files[name])
            for name, draft in drafts.items():
                draft.replace(folder / name)
        finally:
            for draft in drafts.values():
                draft.unlink(missing_ok=True)
    except OSError as error:
        raise MachineError(
            f"{folder}: The output could not be written ({error.strerror or error}). Close any of its files "
            "that are open, check that there is room and permission to write, or choose another folder "
            "with -o."
        ) from None
    return [folder / name for name in files]
