"""Lets one process at a time write to a folder. The system frees the lock of a process that is killed."""

import errno
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..errors import MachineError

LOCK = ".reportgen.lock"
_SECONDS_TO_WAIT = 60.0
_SECONDS_BETWEEN_TRIES = 0.05


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    path, deadline = folder / LOCK, time.monotonic() + _SECONDS_TO_WAIT
    while (descriptor := _acquire(path)) is None:
        if time.monotonic() > deadline:
            raise MachineError(
                f"{folder}: Another run of reportgen is writing here. Let it finish or stop it, and try again."
            )
        time.sleep(_SECONDS_BETWEEN_TRIES)
    try:
        yield
    finally:
        # Windows deletes no file that is open. Elsewhere it must go while it is still locked.
        if sys.platform == "win32":
            os.close(descriptor)
        with suppress(OSError):
            path.unlink()
        if sys.platform != "win32":
            os.close(descriptor)


def _acquire(path: Path) -> int | None:
    """The open lock file, or None if another process has it."""
    try:
        descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
    except PermissionError:
        # A colleague's run made it.
        descriptor = os.open(path, os.O_RDONLY | os.O_CREAT, 0o666)
    with suppress(FileNotFoundError):
        # The last holder may have deleted this file since it was opened.
        if _try_lock(descriptor) and os.path.samestat(os.fstat(descriptor), path.stat()):
            return descriptor
    os.close(descriptor)
    return None


def _try_lock(descriptor: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        # Some network drives have no locks, and must still be written to.
        return error.errno not in (errno.EACCES, errno.EAGAIN)
    return True
