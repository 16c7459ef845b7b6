"""The files that a command reads, none of which it may replace or remove."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from ..errors import Fault, InputError
from ..resources import TEMPLATES


@dataclass(frozen=True)
class Inputs:
    files: tuple[Path | None, ...] = ()
    templates: Path | None = None

    def among(self, paths: Iterable[Path]) -> dict[Path, Path]:
        """The input that each of these paths is, by whatever link or spelling, for those that are one."""
        if not (keys := {path: identity(path) for path in paths}):
            return {}
        read = [os.fspath(path) for path in self.files if path]
        # A template counts even if it is not there: output in its place would be read by the next build.
        names = _template_names()
        read += [f"{folder}{os.sep}{name}" for folder in (TEMPLATES, self.templates) if folder for name in names]
        known = {identity(path): path for path in read}
        return {path: Path(known[key]) for path, key in keys.items() if key in known}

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


@cache
def _template_names() -> frozenset[str]:
    tops = TEMPLATES, TEMPLATES / "released"
    return frozenset(str(path.relative_to(top)) for top in tops for path in top.rglob("*.*"))


def identity(path: Path | str) -> tuple[int, int] | str:
    """The same for all names of one file. Some network drives do not number their files."""
    try:
        status = os.stat(path)  # noqa: PTH116
    except OSError:
        status = None
    return (status.st_dev, status.st_ino) if status and status.st_ino else os.path.normcase(os.path.realpath(path))
