"""What earlier runs wrote to a folder, so that their files can be told from a user's.

The record in the folder travels with it, through Git too. This machine keeps one of its own in the cache, for
the files that Git leaves out. Either may be absent or damaged, and then vouches for nothing.
"""

import hashlib
import json
import os
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from ..errors import MachineError
from ..resources import default_cache
from .transaction import FileChange, apply

RECORD = ".reportgen.json"
_ABOUT = "What reportgen wrote here, so that it never replaces other files unnoticed. Keep it with them."
_PART = re.compile(r"tables/[^/\\:\0]+\.csv|figures/[^/\\:\0]+\.svg")
_TEXT = (".html", ".json", ".csv", ".svg", ".R")


@dataclass(frozen=True)
class Record:
    study: str | None = None
    files: Mapping[str, list[str]] = field(default_factory=dict)
    """The digest of each file. While files are being replaced, it has both the old and the new."""

    @classmethod
    def read(cls, path: Path) -> "Record | None":
        with suppress(OSError, ValueError, TypeError, KeyError, AttributeError, RecursionError):
            stored = json.loads(path.read_bytes())
            return cls(stored["study"], {name: digests.split() for name, digests in stored["files"].items()})
        return None

    def to_bytes(self) -> bytes:
        files = {name: " ".join(self.files[name]) for name in sorted(self.files)}
        return f"{json.dumps({'about': _ABOUT, 'study': self.study, 'files': files}, indent=1)}\n".encode()

    def vouches_for(self, name: str, content: bytes) -> bool:
        return digest(name, content) in self.files.get(name, ())


def digest(name: str, content: bytes) -> str:
    """Git may change the line endings of text, which is no edit."""
    return hashlib.sha256(content.replace(b"\r\n", b"\n") if name.endswith(_TEXT) else content).hexdigest()


def is_part(name: str) -> bool:
    """Whether this is the name of a table or a figure. No other file is ever removed, whatever a record says."""
    return _PART.fullmatch(name) is not None


def cached_path(folder: Path, kind: str) -> Path:
    """Where this machine keeps something about a folder of output."""
    key = hashlib.sha256(os.fsencode(os.path.realpath(folder))).hexdigest()
    return default_cache() / "folders" / f"{key}.{kind}.json"


def write_cached(path: Path, content: bytes) -> None:
    with suppress(MachineError):
        apply([FileChange(path, content)])


def read_file(path: Path) -> bytes | None:
    """None if there is no such file."""
    try:
        if path.exists() and not path.is_file():
            raise MachineError(f"{path}: This is not a file, and a file belongs here. Move it away.")
        return path.read_bytes()
    except (FileNotFoundError, NotADirectoryError):
        return None
    except OSError as error:
        raise MachineError(
            f"{path}: The file cannot be read ({error.strerror}). Close it if it is open in Word or another "
            "program, and check its permissions."
        ) from None
