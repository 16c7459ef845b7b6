"""The design review: its findings in order, with their lines and waivers."""

from dataclasses import replace
from difflib import get_close_matches
from functools import cache

from ...errors import Fault, InputError, key_text
from ...results.design import Finding, Results, by_comparison
from ...spec import OneTreatment, Source, Spec
from ..solving.design import Design
from ..solving.simulated.calibration import design_behind
from . import data, design, estimand, margin, monitoring, plausibility, simulation, statements, strategy
from .concerns import CONCERNS, Concern, Reviewed


def require_known_waivers(spec: Spec) -> None:
    faults = [
        Fault(
            f'No finding has the code "{waiver.code}".',
            f'Did you mean "{get_close_matches(waiver.code, CONCERNS, 1, 0)[0]}"?',
            ("waivers", number, "code"),
        )
        for number, waiver in enumerate(spec.waivers)
        if waiver.code not in CONCERNS
    ]
    if faults:
        raise InputError(faults)


# Findings come in the order of these modules, and of the concerns in each.
_MODULES = margin, design, monitoring, estimand, strategy, plausibility, data, simulation, statements
_ORDER = [module.__name__ for module in _MODULES]


def concerns() -> dict[str, Concern]:
    return dict(sorted(CONCERNS.items(), key=lambda item: _ORDER.index(item[1].check.__module__)))


def _fault(entry: Concern, case: Reviewed) -> Fault | None:
    """Of several treatments' results, the first to have one."""
    if entry.scope == "observed":
        for comparison, own in zip(OneTreatment.all_of(case.spec), by_comparison(case.results), strict=False):
            if fault := _fault(entry, replace(case, source=case.source.of_comparison(comparison), results=own)):
                return comparison.as_written(fault)
    return entry.check(case)


def review(source: Source, results: Results, design: Design | None = None) -> tuple[Finding, ...]:
    """With no ``design``, it is solved again if a concern needs it."""
    findings, solved = [], cache(lambda: design or design_behind(source.spec, results))
    for code, entry in concerns().items():
        for index in entry.endpoints(results):
            if (fault := _fault(entry, Reviewed(source, results, index, solved))) is not None:
                findings.append(finding_of(source, code, results.endpoints[index].name, fault))
    return tuple(findings)


def finding_of(source: Source, code: str, endpoint: str, fault: Fault) -> Finding:
    entry, line = CONCERNS[code], source.locate([fault]).faults[0].line
    name = None if entry.scope == "trial" else endpoint
    waivers = (w.reason for w in source.spec.waivers if w.code == code and w.endpoint in (None, endpoint))
    key = key_text(fault.key)
    return Finding(code, entry.severity, name, key, fault.problem, fault.remedy, next(waivers, None), line)
