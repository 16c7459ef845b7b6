"""Runs reference cases as a user's spec is run: from a file, through the loader and the whole calculation."""

import json
import math
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..api import calculate
from ..errors import InputError
from ..parallel import in_processes
from ..spec import load
from .suites import DATA, Case, ExpectedValue, Suite


@dataclass(frozen=True)
class ComparedValue:
    expected: ExpectedValue
    obtained: float | bool | None

    @property
    def passed(self) -> bool:
        wanted, got = self.expected.value, self.obtained
        if isinstance(wanted, bool) or isinstance(got, bool) or got is None:
            return got is wanted
        return abs(got - wanted) <= self.expected.tolerance


@dataclass(frozen=True)
class CaseOutcome:
    """``refusal`` is the message with which the spec was refused, and ``crash`` any other exception."""

    case: Case
    comparisons: tuple[ComparedValue, ...] = ()
    refusal: str | None = None
    crash: str | None = None

    @property
    def passed(self) -> bool:
        if self.case.refusal:
            return self.refusal is not None and all(word in self.refusal for word in self.case.refusal)
        return bool(self.comparisons) and all(comparison.passed for comparison in self.comparisons)


@dataclass(frozen=True)
class SuiteOutcome:
    suite: Suite
    outcomes: tuple[CaseOutcome, ...]

    @property
    def failures(self) -> tuple[CaseOutcome, ...]:
        return tuple(outcome for outcome in self.outcomes if not outcome.passed)


def run_suites(
    suites: Sequence[Suite],
    jobs: int,
    on_suite: Callable[[SuiteOutcome], None],
    awaited: Callable[[Iterator[CaseOutcome]], Iterator[CaseOutcome]] = iter,
) -> list[SuiteOutcome]:
    """Run every case on this many cores, and pass on each suite's outcome as soon as it is known."""
    finished = []
    with in_processes(run_case, [case for suite in suites for case in suite.cases], jobs) as running:
        outcomes = awaited(running)
        for suite in suites:
            finished.append(SuiteOutcome(suite, tuple(next(outcomes) for _ in suite.cases)))
            on_suite(finished[-1])
    return finished


def run_case(case: Case) -> CaseOutcome:
    """Simulations are always run afresh, since a cached one would say nothing of this installation."""
    with tempfile.TemporaryDirectory(prefix="reportgen-") as folder:
        path = Path(folder, "case.toml")
        path.write_text(text := "\n".join(_pairs(case.spec)), encoding="utf-8")
        for table in (table for table in DATA.rglob("*.*") if table.name in text):
            shutil.copyfile(table, Path(folder, table.name))
        try:
            results = json.loads(json.dumps(calculate(load(path), jobs=1, cache=False).to_dict(), allow_nan=False))
        except InputError as error:
            return CaseOutcome(case, refusal=str(error).replace(str(path), path.name))
        except MemoryError:
            raise
        except Exception as error:
            return CaseOutcome(case, crash=f"{type(error).__name__}: {error}")
    return CaseOutcome(case, tuple(ComparedValue(wanted, _find(results, wanted.path)) for wanted in case.expectations))


def _find(results: Mapping[str, Any], path: str) -> float | bool | None:
    node: Any = (
        results
        if path.startswith(("subjects.", "timeline.", "endpoints.", "hypotheses.", "comparisons."))
        else results["endpoints"][0]
    )
    try:
        for key in path.split("."):
            node = node[int(key) if key.isdigit() else key]
    except (LookupError, TypeError):
        return None
    return node if isinstance(node, int | float) else None


def _pairs(table: Mapping[str, Any]) -> Iterable[str]:
    return (f"{key} = {_toml(value)}" for key, value in table.items())


def _toml(value: object) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(_pairs(value))} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    return "inf" if value == math.inf else json.dumps(value)
