"""Write a commented starter spec that builds at once."""

import argparse
import re
import sys
from pathlib import Path

_DEFAULT_FILE = Path("trial.toml")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", nargs="?", type=Path, default=_DEFAULT_FILE, metavar="FILE", help="default: %(default)s"
    )
    parser.add_argument(
        "--example", default="oncology", metavar="NAME", help="the example to copy (default: %(default)s)"
    )
    parser.add_argument("--list", action="store_true", help="list the examples, and write nothing")


def run(options: argparse.Namespace) -> int:
    from .. import starters

    if options.list:
        examples = starters.examples()
        width = max(map(len, examples), default=0)
        for name, path in examples.items():
            print(f"{name:<{width}}  {starters.description(path)}")
        return 0
    example, spec = starters.find(options.example), _spec_path(options.file)
    for path in starters.write(example, spec):
        print(path, flush=True)
    print(_next_steps(example, spec), file=sys.stderr)
    if spec.stem != example.stem and spec.stem in starters.examples():
        print(
            f"\nFor the {spec.stem} example instead, run `reportgen init FILE --example {spec.stem}`.", file=sys.stderr
        )
    return 0


def _spec_path(given: Path) -> Path:
    if given.suffix.lower() == ".toml":
        return given
    return given / _DEFAULT_FILE if given.is_dir() else Path(f"{given}.toml")


def _next_steps(example: Path, spec: Path) -> str:
    # Double quotes work in every shell, Windows's included.
    word = str(spec) if re.fullmatch(r"[\w./\\:-]+", str(spec)) else f'"{spec}"'
    return (
        f"\n{spec} is a copy of the {example.stem} example; `reportgen init --list` shows the others.\n"
        "Open it in a text editor, such as Notepad or RStudio, and put in your own trial.\n"
        "Replace each statement that begins [SAMPLE]: a final document cannot keep one. Then:\n\n"
        f"  reportgen calc {word}      prints the sample size\n"
        f"  reportgen preview {word}   shows the documents in a browser as you edit\n"
        f"  reportgen build {word}     writes them as PDF, Word and HTML in {Path('output', spec.stem)}"
    )
