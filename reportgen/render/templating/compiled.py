"""Keeps compiled templates, since compiling them takes longer than filling them in."""

import hashlib
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

import jinja2
from jinja2.bccache import Bucket

from ...version import __version__


class _Compiled(jinja2.BytecodeCache):
    """Each template is compiled once in a process. Jinja itself notices when its source or Python has changed."""

    def __init__(self) -> None:
        self._stored: dict[str, bytes] = {}
        self._folder: Path | None = None

    def load_bytecode(self, bucket: Bucket) -> None:
        if self._folder and bucket.key not in self._stored:
            with suppress(OSError):
                digest, _, code = (self._folder / bucket.key).read_bytes().partition(b" ")
                if digest == _digest(code):
                    self._stored[bucket.key] = code
        if bucket.key in self._stored:
            bucket.bytecode_from_string(self._stored[bucket.key])

    def dump_bytecode(self, bucket: Bucket) -> None:
        self._stored[bucket.key] = code = bucket.bytecode_to_string()
        if self._folder:
            with suppress(OSError):
                (self._folder / bucket.key).write_bytes(_digest(code) + b" " + code)

    @contextmanager
    def kept_in(self, folder: Path | None) -> Iterator[None]:
        """Meanwhile, keep them on disk too, for later processes."""
        self._folder = _private_folder(folder) if folder else None
        try:
            yield
        finally:
            self._folder = None


def _private_folder(folder: Path) -> Path | None:
    """What is kept there is run, so nobody else may be able to write to it."""
    with suppress(OSError):
        folder.mkdir(stat.S_IRWXU, parents=True, exist_ok=True)
        status = folder.lstat()
        if sys.platform == "win32" or (status.st_uid == os.getuid() and not status.st_mode & 0o022):
            return folder
    return None


@cache
def _settings() -> bytes:
    """What decides the compiled code, besides a template's source."""
    return f"{__version__} {jinja2.__version__}".encode() + Path(__file__).with_name("environment.py").read_bytes()


def _digest(code: bytes) -> bytes:
    """Does not match if the file is damaged or half written, or was compiled with other settings."""
    return hashlib.sha256(_settings() + code).hexdigest().encode()


COMPILED = _Compiled()
