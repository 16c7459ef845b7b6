"""Replaces a folder of output all at once, or not at all."""

import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path

from .errors import MachineError

# Generated files in these folders are replaced as a set, so that a table that no longer exists does not linger.
_GENERATED = {"tables": ".csv", "figures": ".svg"}


def replace_folder(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write ``files`` into ``folder``, keeping whatever else a user has put there."""
    try:
        _swap(folder.resolve(), files)
    except OSError as error:
        raise MachineError(
            f"{folder}: The output could not be written ({error.strerror or error}). Earlier output is unchanged. "
            "Close any of its files that are open, check that there is room and permission to write, or choose "
            "another folder with -o."
        ) from None


def _swap(folder: Path, files: Mapping[str, bytes]) -> None:
    def superseded(parent: str, names: list[str]) -> list[str]:
        place = Path(parent).relative_to(folder)
        ending = _GENERATED.get(place.as_posix())
        return [name for name in names if (place / name).as_posix() in files or (ending and name.endswith(ending))]

    folder.parent.mkdir(parents=True, exist_ok=True)
    scratch = Path(tempfile.mkdtemp(prefix=".reportgen-", dir=folder.parent))
    new, old = scratch / "new", scratch / "old"
    try:
        if folder.exists():
            shutil.copytree(folder, new, symlinks=True, ignore=superseded)
        for name, content in files.items():
            (new / name).parent.mkdir(parents=True, exist_ok=True)
            (new / name).write_bytes(content)
        if folder.exists():
            folder.rename(old)
        new.rename(folder)
    finally:
        if old.exists() and not folder.exists():
            old.rename(folder)
        shutil.rmtree(scratch, ignore_errors=True)
