"""Remembers a finished build, so that repeating it with nothing changed calculates and renders nothing."""

import hashlib
import json
import os
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

from ..errors import MachineError
from ..resources import TEMPLATES
from .record import RECORD, cached_path, read_file, write_cached
from .writer import left_by_a_killed_run

_PACKAGE = Path(__file__).parent.parent
# A larger folder is a whole project that happens to hold templates, and is not worth reading.
_MOST_TEMPLATES, _MOST_BYTES = 2000, 50_000_000


def digest_of_inputs(facts: Sequence[object], templates: Path | None, *files: Path | None) -> str | None:
    """Of these facts and files, the templates, the product's code and every library. None if it cannot be had."""
    own = list(islice(_files_under(templates), _MOST_TEMPLATES)) if templates else []
    code = [path for folder in (_PACKAGE, TEMPLATES) for path in _files_under(folder)]
    digest = hashlib.sha256(repr([facts, templates, sys.version, sorted(_libraries())]).encode(errors="replace"))
    with suppress(OSError):
        if len(own) < _MOST_TEMPLATES and sum(path.stat().st_size for path in own) < _MOST_BYTES:
            for path in (*code, *own, *filter(None, files)):
                digest.update(os.fsencode(path) + hashlib.sha256(path.read_bytes()).digest())
            return digest.hexdigest()
    return None


def _files_under(folder: Path) -> Iterator[Path]:
    for parent, folders, names in os.walk(folder, followlinks=True):
        folders[:] = sorted(set(folders) - {"__pycache__", ".git"})
        yield from filter(Path.is_file, (Path(parent, name) for name in sorted(names)))


def _libraries() -> Iterator[str]:
    """A library's folder of metadata is named for its version."""
    for folder in sys.path:
        with suppress(OSError):
            yield from (path.name for path in Path(folder).iterdir() if path.name.endswith((".dist-info", ".egg-info")))


def remember(folder: Path, inputs: str, files: Mapping[str, bytes], others: Iterable[str], answer: Any) -> None:
    """Note that these inputs gave ``files`` and ``answer``, with the ``others`` in the folder as they now are."""
    with suppress(MachineError):
        state = _state(folder, (*others, RECORD)) | {name: _digest(content) for name, content in files.items()}
        stored = {"inputs": inputs, "state": state, "answer": answer}
        write_cached(cached_path(folder, "build"), json.dumps([stored, _checksum(stored)]).encode())


def recall(folder: Path, inputs: str) -> Any:
    """The answer of the last build, if it had these inputs and the folder is as it left it. Otherwise None."""
    with suppress(OSError, MachineError, ValueError, TypeError, KeyError, RecursionError):
        stored, checksum = json.loads(cached_path(folder, "build").read_bytes())
        same = checksum == _checksum(stored) and stored["inputs"] == inputs
        if same and stored["state"] == _state(folder, stored["state"]) and not left_by_a_killed_run(folder):
            return stored["answer"]
    return None


def _state(folder: Path, names: Iterable[str]) -> dict[str, str | None]:
    return {name: _digest(read_file(folder / name)) for name in names}


def _digest(content: bytes | None) -> str | None:
    return None if content is None else hashlib.sha256(content).hexdigest()


def _checksum(stored: object) -> str | None:
    return _digest(json.dumps(stored).encode())
