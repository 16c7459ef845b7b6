"""The outcome of the reference cases, as the validation report prints it."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ..render import formats
from .running import CaseOutcome, ComparedValue, SuiteOutcome

_BASES = {"published": "Published", "software": "Other software", "derived": "Derived"}
_NAMES = {
    "power": "Power",
    "subjects.total": "Participants",
    "subjects.unrounded": "Unrounded size",
    "subjects.control": "Control arm",
    "subjects.treatment": "Treatment arm",
    "events.required": "Events",
    "events.unrounded": "Unrounded events",
    "events.expected_control": "Control events",
    "events.expected_treatment": "Treatment events",
    "timeline.accrual": "Enrolment period",
    "timeline.follow_up": "Follow-up",
    "margin.hazard_ratio": "Margin",
    "margin.odds_ratio": "Margin (odds ratio)",
    "critical_hazard_ratio": "Critical ratio",
    "retention.log_hazard_ratio": "Log hazard ratio",
    "retention.standard_error": "Standard error",
    "retention.tau_squared": "Between-trial variance",
    "retention.m1": "M1",
    "retention.gamma": "Equivalent level",
    "retention.type_one_error": "Type I error",
    "simulation.power": "Rejection rate",
    "simulation.type_one_error": "Type I error",
    "observed.estimate": "Estimate",
    "observed.standard_error": "Standard error",
    "observed.statistic": "Statistic",
    "observed.p_value": "p-value",
    "observed.success": "Objective met",
    "observed.cutoff": "Cutoff",
    "observed.gamma": "Equivalent level",
    "observed.retention_lower_bound": "Least retention",
    "effect.value": "Average hazard ratio",
    "assurance.assurance": "Assurance",
    "comparisons.critical_z": "Critical value",
    "superiority_power": "Power for superiority",
    "non_adherence.value_on_margin": "Hazard ratio as randomised",
    "non_adherence.type_one_error": "Type I error",
    "time": "time",
    "efficacy_z": "efficacy z",
    "futility_z": "futility z",
    "efficacy_hazard_ratio": "ratio",
}


@dataclass(frozen=True)
class Value:
    name: str
    expected: str
    tolerance: str
    obtained: str
    passed: bool


@dataclass(frozen=True)
class Case:
    name: str
    table: str
    values: tuple[Value, ...]
    refusal_words: tuple[str, ...]
    """What the refusal that is expected must name."""
    refusal: str | None
    crash: str | None
    passed: bool

    @property
    def full_name(self) -> str:
        return f"{self.table}: {self.name}"


@dataclass(frozen=True)
class Group:
    name: str
    title: str
    source: str
    basis: str
    cases: tuple[Case, ...]

    @property
    def failures(self) -> tuple[Case, ...]:
        return tuple(case for case in self.cases if not case.passed)

    @property
    def count(self) -> int:
        return len(self.cases)

    @property
    def failed(self) -> int:
        return len(self.failures)


@dataclass(frozen=True)
class Report:
    """The template knows this as ``report``."""

    groups: tuple[Group, ...]
    cases: str
    passed: str
    failed: str
    has_failures: bool
    date: str
    libraries: str

    @classmethod
    def of(cls, suites: Sequence[SuiteOutcome], date: datetime.date, libraries: Mapping[str, str]) -> "Report":
        groups = tuple(map(_group, suites))
        count, failed = sum(group.count for group in groups), sum(group.failed for group in groups)
        versions = ", ".join(f"{name}\u00a0{number}" for name, number in libraries.items())
        cases, passed, failures = map(formats.fixed, (count, count - failed, failed))
        return cls(groups, cases, passed, failures, failed > 0, formats.date(date), versions)


def _group(done: SuiteOutcome) -> Group:
    suite = done.suite
    return Group(suite.name, suite.title, suite.source, _BASES[suite.basis], tuple(map(_case, done.outcomes)))


def _case(outcome: CaseOutcome) -> Case:
    case, values = outcome.case, tuple(map(_value, outcome.comparisons))
    words = tuple(case.refusal or ())
    return Case(case.name, case.table, values, words, outcome.refusal, outcome.crash, outcome.passed)


def _name(path: str) -> str:
    parts = path.split(".")
    if parts[0] == "looks":
        return f"Look {int(parts[1]) + 1}, {_NAMES.get(parts[2], parts[2])}"
    return _NAMES.get(path, path)


def _value(comparison: ComparedValue) -> Value:
    wanted = comparison.expected
    expected = _word(wanted.value) or formats.trimmed(wanted.value, 10)
    tolerance = formats.trimmed(wanted.tolerance)
    return Value(_name(wanted.path), expected, tolerance, _obtained(comparison), comparison.passed)


def _word(value: float | bool | None) -> str | None:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "none" if value is None else None


def _obtained(comparison: ComparedValue) -> str:
    """With one more decimal place than is needed to judge it."""
    found, wanted = comparison.obtained, comparison.expected
    value, tolerance = (len(formats.trimmed(x, 10).partition(".")[2]) for x in (wanted.value, wanted.tolerance))
    return _word(found) or formats.fixed(found, 0 if isinstance(found, int) else max(value, tolerance + 1))
