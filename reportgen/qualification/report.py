"""The validation report, and the facts about this installation that it records."""

import datetime
import hashlib
import platform
from collections.abc import Collection, Sequence
from importlib import metadata
from pathlib import Path

from ..render.files import render_document
from .running import CaseOutcome, SuiteOutcome
from .view import Report

_PACKAGE = Path(__file__).parent.parent
_LIBRARIES = ("NumPy", "SciPy", "pydantic", "Jinja2", "WeasyPrint")


def validation_report(
    suites: Sequence[SuiteOutcome], formats: Collection[str], paper: str, templates: Path | None
) -> dict[str, bytes]:
    now = datetime.datetime.now(datetime.UTC)
    libraries = {name: metadata.version(name) for name in _LIBRARIES}
    context = {
        "report": Report.of(suites, now.date(), libraries),
        "suites": suites,
        "paper": paper,
        "status": "final",
        "date": now.date(),
        "time": f"{now:%H:%M}",
        "system": platform.platform(),
        "python": f"{platform.python_implementation()} {platform.python_version()}",
        "libraries": libraries,
        "code_digest": _digest("**/*.py"),
        "cases_digest": _digest("qualification/cases/**/*.toml", "qualification/data/*.csv"),
    }
    return render_document("validation.html", "validation", context, formats, templates)


def faults_of(outcome: CaseOutcome) -> str:
    """Why a case failed, on one line for a terminal."""
    if outcome.crash:
        return outcome.crash
    if outcome.case.refusal:
        got = "it was accepted" if outcome.refusal is None else f"got: {' '.join(outcome.refusal.split())}"
        return f"expected a refusal that names {', '.join(outcome.case.refusal)}; {got}"
    if outcome.refusal is not None:
        return f"refused: {' '.join(outcome.refusal.split())}"
    return "; ".join(
        f"{item.expected.path} is {item.obtained}, not {item.expected.value} +- {item.expected.tolerance}"
        for item in outcome.comparisons
        if not item.passed
    )


def _digest(*patterns: str) -> str:
    digest = hashlib.sha256()
    for path in sorted((path for pattern in patterns for path in _PACKAGE.glob(pattern)), key=Path.as_posix):
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()
