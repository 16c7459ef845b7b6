"""Outcomes kept on disk. A cache that cannot be read or written only costs time."""

import hashlib
import json
import uuid
from contextlib import suppress
from dataclasses import dataclass, fields, is_dataclass
from pathlib import Path

import numpy as np

from .build import build
from .outcome import Outcome
from .scenario import Scenario


def _described(value: object) -> object:
    """Plain data that is the same in every process. Reals keep 12 digits, which hides a solver's noise."""
    if value is None or isinstance(value, str | bool):
        return value
    if isinstance(value, int | float | np.integer | np.floating):
        return f"{value + 0.0:.12g}"
    if isinstance(value, tuple | list | np.ndarray):
        return [_described(item) for item in value]
    if is_dataclass(value):
        kind = f"{type(value).__module__}.{type(value).__qualname__}"
        return [kind, {field.name: _described(getattr(value, field.name)) for field in fields(value)}]
    raise TypeError(f"A scenario is made of dataclasses, tuples, numbers and text, not {type(value)}.")


def _digest(data: object) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()


@dataclass(frozen=True)
class CacheFile:
    """The file for one simulation. It holds a checksum, so that damage cannot pass for a result."""

    path: Path

    @classmethod
    def of(cls, folder: Path, scenario: Scenario, replicates: int, seed: int) -> "CacheFile":
        return cls(folder / f"{_digest([build(), _described(scenario), str(replicates), str(seed)])}.json")

    def read(self) -> Outcome | None:
        with suppress(OSError, ValueError, TypeError, KeyError, RecursionError):
            stored = json.loads(self.path.read_bytes())
            if stored["checksum"] == _digest([self.path.name, stored["outcome"]]):
                return Outcome.from_json(stored["outcome"])
        return None

    def write(self, outcome: Outcome) -> None:
        stored = {"outcome": outcome.to_json(), "checksum": _digest([self.path.name, outcome.to_json()])}
        draft = self.path.with_suffix(f".{uuid.uuid4().hex}.tmp")
        with suppress(OSError):
            self.path.parent.mkdir(parents=True, exist_ok=True)
            try:
                draft.write_text(json.dumps(stored), encoding="utf-8")
                draft.replace(self.path)
            finally:
                draft.unlink(missing_ok=True)
