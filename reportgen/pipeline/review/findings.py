"""The design review: its findings in order, with their lines and waivers."""

from difflib import get_close_matches

from ...errors import Fault, InputError, key_text
from ...results.design import Finding, Results
from ...spec import Source, Spec
from . import data, plausibility, simulation  # noqa: F401 - they register their rules
from .design import RULES, Subject


def require_known_waivers(spec: Spec) -> None:
    faults = [
        Fault(
            f'No finding has the code "{waiver.code}".',
            f'Did you mean "{get_close_matches(waiver.code, RULES, 1, 0)[0]}"?',
            ("waivers", number, "code"),
        )
        for number, waiver in enumerate(spec.waivers)
        if waiver.code not in RULES
    ]
    if faults:
        raise InputError(faults)


def review(source: Source, results: Results) -> tuple[Finding, ...]:
    spec, findings = source.spec, []
    for code, rule in RULES.items():
        for index in rule.endpoints(results):
            given, result = spec.endpoints[index], results.endpoints[index]
            subject = Subject(spec, results, given, result, ("endpoints", index), source)
            if (fault := rule.check(subject)) is None:
                continue
            name = None if rule.scope == "trial" else subject.result.name
            waivers = (w.reason for w in spec.waivers if w.code == code and w.endpoint in (None, subject.result.name))
            line = source.locate([fault]).faults[0].line
            key = key_text(fault.key)
            findings.append(
                Finding(code, rule.severity, name, key, fault.problem, fault.remedy, next(waivers, None), line)
            )
    return tuple(findings)
