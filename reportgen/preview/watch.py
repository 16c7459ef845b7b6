"""Tells when a spec, its tables or the templates have been saved.

It polls, since notifications differ between platforms and are lost on network drives.
"""

import os
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from ..errors import InputError
from ..resources import TEMPLATES
from ..spec.models import maxima
from ..spec.text.decoding import decode, read_bytes
from ..spec.text.spelling import Misfit, squash
from ..spec.text.syntax import parse

_POLL_SECONDS = 0.1
_SETTLE_SECONDS = 0.03

_Stamps = dict[str, tuple[int, ...]]


class Watch:
    """The files as they were when this was made. Make it before reading them, and no save is missed."""

    def __init__(self, spec: Path, templates: Path | None) -> None:
        self._folders = [TEMPLATES] if templates is None else [TEMPLATES, templates]
        self._files = [spec]
        before_reading = self._look()
        self._files += _tables(spec)
        self._stamps = self._look() | before_reading
        self._next_poll = 0.0

    def changed(self) -> bool:
        return self._look() != self._stamps

    def poll(self) -> bool:
        """As ``changed``, for a caller that asks often. Between polls it does not look, and says no."""
        if time.monotonic() < self._next_poll:
            return False
        self._next_poll = time.monotonic() + _POLL_SECONDS
        return self.changed()

    def wait(self) -> None:
        """Return once a file has changed and is still again, as an editor may save in several steps."""
        while (latest := self._look()) == self._stamps:
            time.sleep(_POLL_SECONDS)
        earlier = None
        while latest != earlier:
            time.sleep(_SETTLE_SECONDS)
            earlier, latest = latest, self._look()

    def _look(self) -> _Stamps:
        stamps: _Stamps = {}
        for path in (*map(str, self._files), *self._templates()):
            with suppress(OSError, ValueError):
                status = os.stat(path)  # noqa: PTH116
                stamps[path] = (status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino)
        return stamps

    def _templates(self) -> Iterator[str]:
        """Every file but the hidden ones, which belong to editors and to version control."""
        for folder in self._folders:
            for parent, folders, files in os.walk(folder):
                folders[:] = [name for name in folders if not name.startswith(".")]
                yield from (f"{parent}{os.sep}{name}" for name in files if not name.startswith("."))


def _tables(spec: Path) -> list[Path]:
    """The tables that a spec names, even if they are missing or the spec has faults."""
    try:
        pending: list[object] = [parse(decode(read_bytes(spec, maxima.SPEC_BYTES)))]
    except (InputError, Misfit):
        return []
    names = []
    while pending:
        value = pending.pop()
        if isinstance(value, dict):
            names += [item for key, item in value.items() if squash(key) == "file" and isinstance(item, str)]
            pending += value.values()
        elif isinstance(value, list):
            pending += value
    return [spec.parent / name.strip().replace("\\", "/") for name in names]
