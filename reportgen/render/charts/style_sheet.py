"""Reads the figures' style sheets, keeping the file and line of each setting."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from ...errors import Fault, InputError
from ...resources import TEMPLATES

_NAME = "figures.mplstyle"
_BEFORE_COMMENT = re.compile(r'(?:"[^"]*"|[^#])*')


@dataclass(frozen=True)
class Setting:
    key: str
    value: str
    file: str
    line: int

    def fault(self, problem: str, remedy: str) -> Fault:
        return Fault(problem, remedy, file=self.file, line=self.line)


def read_style(templates: Path | None = None) -> tuple[Setting, ...]:
    """The built-in settings, and after them those in a user's folder of templates."""
    own = [templates / _NAME] if templates is not None and (templates / _NAME).is_file() else []
    return tuple(setting for path in (TEMPLATES / _NAME, *own) for setting in _settings(path))


def _settings(path: Path) -> Iterator[Setting]:
    faults = []
    for number, line in enumerate(_text(path).split("\n"), 1):
        key, colon, value = (part.strip() for part in _BEFORE_COMMENT.findall(line)[0].partition(":"))
        setting = Setting(key, re.sub(r'^"([^"]*)"$', r"\1", value), str(path), number)
        if colon:
            yield setting
        elif key:
            faults.append(setting.fault("This line has no colon.", "Write a setting as in 'font.size: 10'."))
    if faults:
        raise InputError(faults)


def _text(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8-sig")
    except UnicodeDecodeError as error:
        line = error.object[: error.start].count(b"\n") + 1
        fault = Fault("The style sheet is not in UTF-8.", "Save it as UTF-8.", file=str(path), line=line)
    except OSError as error:
        fault = Fault(f"The style sheet cannot be read ({error.strerror}).", "Check its permissions.", file=str(path))
    raise InputError([fault])
