"""One side of a comparison: a spec with its results, calculated now or stored earlier."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from ..check.numbers import adopted
from ..errors import Fault, InputError
from ..results.design import Results
from ..spec import Source, Spec, load, validate
from ..spec.export import to_toml
from ..version import FORMAT
from .figures import DamagedError, Figures, read_figures

_REBUILD = "Build it again, or name the spec that it was built from."

Calculated = Callable[[], tuple[Source, Results] | None]


@dataclass(frozen=True)
class Version:
    name: str
    """The name of the spec's file."""
    stored: bool
    software: str
    sha256: str
    data_files: Mapping[str, str]
    spec: Spec
    figures: Figures
    calibrations: Mapping[str, float]
    """By name, those of the endpoints that are sized by simulation."""
    calculated: Calculated = field(compare=False)
    """What its documents are written from. None for stored results that their inputs alone do not reproduce."""


def read_version(path: Path, calculate: Callable[[Source], Results]) -> Version:
    """A spec, a results file, or a folder of output. A file is taken for results if it is JSON."""
    path = path / "results.json" if path.is_dir() else path
    if path.suffix.lower() != ".json" and not _starts_as_json(path):
        source = load(path)
        fresh = calculate(source)
        return _version(fresh.to_dict(), source.spec, lambda: (source, fresh), stored=False)
    results = _read_json(path)
    try:
        spec = validate(results["inputs"])
    except InputError as error:
        faults = (replace(f, file=str(path), key=("inputs", *f.key), remedy=_REBUILD) for f in error.faults)
        raise InputError(faults) from None
    try:
        return _version(results, spec, partial(_reproduced, path, results, spec, calculate), stored=True)
    except DamagedError as error:
        raise _refusal(path, f"These results are damaged: {error} is missing or of the wrong kind.") from None


def _reproduced(
    path: Path, stored: Mapping[str, Any], spec: Spec, calculate: Callable[[Source], Results]
) -> tuple[Source, Results] | None:
    if any(observed.file for endpoint in spec.endpoints for observed in endpoint.observed):
        return None
    source = Source(spec, stored["spec"], path, to_toml(spec), stored["sha256"])
    try:
        results = adopted(calculate(source), stored)
    except InputError:
        return None
    fresh, kept = (read_figures(each, spec) for each in (results.to_dict(), stored))
    return (source, results) if (fresh.trial, fresh.endpoints) == (kept.trial, kept.endpoints) else None


def _starts_as_json(path: Path) -> bool:
    try:
        # A pipe can be read only once.
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return file.read(100).lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{")
    except OSError:
        return False


def _read_json(path: Path) -> dict[str, Any]:
    try:
        results = json.loads(path.read_bytes())
    except OSError as error:
        raise _refusal(path, f"The file cannot be read ({error.strerror}).", "Check its path.") from None
    except (ValueError, RecursionError):
        raise _refusal(path, "These results are damaged: the file is not valid JSON.") from None
    if isinstance(results, dict) and isinstance(results.get("format"), int) and results["format"] > FORMAT:
        problem = f"These results are in format {results['format']}, and this version reads format {FORMAT}."
        raise _refusal(path, problem, "Upgrade reportgen.")
    if not isinstance(results, dict) or results.get("format") != FORMAT or not isinstance(results.get("inputs"), dict):
        raise _refusal(path, "This is not a results file: it lacks the format or the inputs.")
    return results


def _version(results: Mapping[str, Any], spec: Spec, calculated: Calculated, *, stored: bool) -> Version:
    for key in ("spec", "version", "sha256"):
        if not isinstance(results.get(key), str):
            raise DamagedError(key)
    files = results.get("data_files")
    if not isinstance(files, dict) or not all(isinstance(digest, str) for digest in files.values()):
        raise DamagedError("data_files")
    figures = read_figures(results, spec)
    return Version(
        results["spec"],
        stored,
        results["version"],
        results["sha256"],
        files,
        spec,
        figures,
        _calibrations(results, spec),
        calculated,
    )


def _calibrations(results: Mapping[str, Any], spec: Spec) -> dict[str, float]:
    try:
        return {
            endpoint.name: float(results["endpoints"][index]["simulated_size"]["calibration"])
            for index, endpoint in enumerate(spec.endpoints)
            if endpoint.sized_by_simulation
        }
    except (KeyError, IndexError, TypeError, ValueError):
        raise DamagedError("simulated_size") from None


def _refusal(path: Path, problem: str, remedy: str = _REBUILD) -> InputError:
    return InputError([Fault(problem, remedy, file=str(path))])
