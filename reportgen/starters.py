"""Copies of the example specs for users to start from, with their tables and the schema."""

import json
import os
from contextlib import suppress
from pathlib import Path

from .errors import Fault, InputError, refusal
from .output import create_files
from .resources import EXAMPLES
from .spec import json_schema, load, samples
from .spec.text.spelling import listed, nearest, squash

SCHEMA_FILE = "reportgen.schema.json"


def schema_text() -> str:
    """The schema in ASCII, which no console's code page can spoil."""
    return json.dumps(json_schema(), indent=1) + "\n"


def examples() -> dict[str, Path]:
    return {path.stem: path for path in sorted(EXAMPLES.glob("*.toml"), key=lambda path: path.stem)}


def description(example: Path) -> str:
    """The comment on an example's first line."""
    return example.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ")


def find(name: str) -> Path:
    known = examples()
    for stem, path in known.items():
        if squash(stem) == squash(name.removesuffix(".toml")):
            return path
    guess = nearest(name, known)
    remedy = f'Did you mean "{guess}"?' if guess else f"Choose {listed(known, 'or')}."
    raise refusal((), f'There is no example "{name}".', remedy)


def write(example: Path, spec: Path) -> list[Path]:
    """Copy an example to ``spec`` and return the files made. None is replaced, and a failure leaves none."""
    source = load(example)
    companions = {spec.parent / table.name.replace("\\", "/"): table.path.read_bytes() for table in source.data_files}
    companions[spec.parent / SCHEMA_FILE] = schema_text().encode()
    wanted = {spec: f"#:schema ./{SCHEMA_FILE}\n{samples.marked(source.text)}".encode()}
    wanted |= {path: content for path, content in companions.items() if not _holds(path, content)}
    if faults := [_in_the_way(path, spec) for path in wanted if os.path.lexists(path)]:
        raise InputError(faults)
    create_files(spec.parent, wanted)
    return list(wanted)


def _holds(path: Path, content: bytes) -> bool:
    """Whether a file has this content already, apart from the line endings that Git gives it on Windows."""
    with suppress(OSError):
        return path.is_file() and path.read_bytes().replace(b"\r\n", b"\n") == content.replace(b"\r\n", b"\n")
    return False


def _in_the_way(path: Path, spec: Path) -> Fault:
    if path == spec:
        problem, remedy = "This file exists already.", "Give another name: `reportgen init FILE`."
    elif path.name == SCHEMA_FILE:
        problem, remedy = "This is not the schema of this version.", "Delete it, and a new one is written."
    else:
        problem = "The example needs a table of this name, but with other content."
        remedy = "Rename this one, or start in another folder."
    return Fault(f"{problem} Nothing was written.", remedy, file=str(path))
