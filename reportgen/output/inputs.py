"""The files that a command reads, none of which it may replace or remove."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from ..errors import Fault, InputError
from ..resources import TEMPLATES


@dataclass(frozen=True)
class Inputs:
    files: tuple[Path | None, ...] = ()
    templates: Path | None = None

    def among(self, paths: Iterable[Path]) -> dict[Path, Path]:
        """The input that each of these paths is, by whatever link or spelling, for those that are one."""
        read = [path for path in self.files if path]
        names = [path.relative_to(top) for top in (TEMPLATES, TEMPLATES / "released") for path in top.rglob("*.*")]
        # A template counts even if it is not there: output in its place would be read by the next build.
        read += [folder / name for folder in (TEMPLATES, self.templates) if folder for name in names]
        known = {identity(path): path for path in read}
        return {path: known[key] for path in paths if (key := identity(path)) in known}

    def refuse_among(self, paths: Iterable[Path]) -> None:
        faults = [
            Fault(
                f"The output would take the place of an input, {read}. Nothing was written.",
                "Move the input, or choose another folder for the output.",
                file=str(path),
            )
            for path, read in self.among(paths).items()
        ]
        if faults:
            raise InputError(faults)


def identity(path: Path) -> tuple[int, int] | str:
    """The same for all names of one file. Some network drives do not number their files."""
    try:
        status = path.stat()
    except OSError:
        status = None
    return (status.st_dev, status.st_ino) if status and status.st_ino else os.path.normcase(os.path.realpath(path))
