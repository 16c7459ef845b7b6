"""Changes several files, each in one step, and undoes them all if any fails."""

import os
import shutil
import uuid
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from ..errors import MachineError

_SCRATCH = f".reportgen-{'[0-9a-f]' * 32}.tmp"


class FileChange(NamedTuple):
    path: Path
    content: bytes | None
    """None removes the file."""
    original: Path | None = None
    """The file that this is a copy of, whose dates and permissions it takes."""


def apply(changes: Sequence[FileChange]) -> None:
    """Whatever needs room is done first, beside each file, so that only renaming is left."""
    scratch: list[Path] = []
    folders: list[Path] = []
    begun: list[tuple[Path, Path | None, Path | None]] = []

    def beside(path: Path) -> Path:
        scratch.append(path.with_name(f".reportgen-{uuid.uuid4().hex}.tmp"))
        return scratch[-1]

    try:
        staged = []
        for change in changes:
            with _blaming(change.path):
                folders += make_folder(change.path.parent)
                spare = _spare(change.path, beside(change.path))
                staged.append((change.path, _draft(change, beside(change.path)), spare))
        for path, draft, spare in staged:
            begun.append((path, draft, spare))
            with _blaming(path):
                if draft:
                    draft.replace(path)
                else:
                    path.unlink(missing_ok=True)
    except BaseException:
        if begun and os.path.lexists(begun[-1][1] or begun[-1][0]):
            begun.pop()  # That step did not happen.
        for path, _, spare in reversed(begun):
            _put_back(path, spare)
        raise
    finally:
        remove(scratch)
        remove_empty(folders)


def _put_back(path: Path, spare: Path | None) -> None:
    """A failure ends the undoing, as an earlier change may have made the only copy of this file."""
    try:
        if spare:
            spare.replace(path)
        else:
            path.unlink()
    except OSError as error:
        raise MachineError(
            f"{path}: Writing failed, and this file could not be put back ({error.strerror or error}). Every file is "
            "whole, but some are new and some old. Check the drive, and run the command again."
        ) from None


def _draft(change: FileChange, draft: Path) -> Path | None:
    if change.content is None:
        return None
    # Unlike a file from tempfile, this one is as open to colleagues as its folder makes it.
    with draft.open("xb") as file:
        file.write(change.content)
        file.flush()
        os.fsync(file.fileno())
    with suppress(OSError):
        if change.original:
            shutil.copystat(change.original, draft)
        else:
            shutil.copymode(change.path, draft)
    return draft


def _spare(path: Path, spare: Path) -> Path | None:
    """A second name for what is at ``path``, or failing that a copy, by which to put it back."""
    if not os.path.lexists(path):
        return None
    # Windows would not delete the second name of a file that Word has open.
    if os.name != "nt" and not path.is_symlink():
        with suppress(OSError):
            os.link(path, spare)
            return spare
    shutil.copy2(path, spare, follow_symlinks=False)
    return spare


def make_folder(folder: Path) -> list[Path]:
    """Make a folder, and return those that had to be made, outermost first."""
    missing = [place for place in (*reversed(folder.parents), folder) if not place.exists()]
    folder.mkdir(parents=True, exist_ok=True)
    return missing


def litter(folder: Path) -> list[Path]:
    """The scratch files in a folder. Unless a run is writing there now, one that was killed left them."""
    return list(folder.glob(_SCRATCH))


def remove(paths: Iterable[Path]) -> None:
    for path in paths:
        with suppress(OSError):
            path.unlink()


def remove_empty(folders: Sequence[Path]) -> None:
    for folder in reversed(folders):
        with suppress(OSError):
            folder.rmdir()


@contextmanager
def _blaming(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise unwritable(path, error) from None


def unwritable(path: Path, error: OSError) -> MachineError:
    return MachineError(
        f"{path}: It could not be written ({error.strerror or error}), so nothing was changed. Close it if it is open "
        "in Word or another program, check that there is room and permission to write, or choose another folder."
    )
