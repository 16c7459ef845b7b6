"""Rules for the arms, the error rates, and what is given and what is solved for."""

import math

from ...errors import Fault, Key
from ..models import maxima
from ..models.spec import AllocationSpec, DesignSpec, Spec, SubjectsSpec
from ..text.spelling import listed, shown, whole
from .accrual import enrolled, fixes_subjects
from .registry import Faults, given, one_form, rule

_NEEDS_CURVES = "Remove it, or add [accrual] and a `control` curve."


def endpoint_named(spec: Spec, name: str) -> int | None:
    """The index of the endpoint with exactly this name."""
    return next((index for index, endpoint in enumerate(spec.endpoints) if endpoint.name == name), None)


def unknown_endpoint(spec: Spec, name: str, key: Key) -> Fault:
    """The fault for a name that no endpoint has."""
    names = listed((whole(f"{endpoint.name}") for endpoint in spec.endpoints[: maxima.ENDPOINTS]), "or")
    return Fault(f"No endpoint is named {shown(name)}.", f"Give {names}.", key)


@rule(AllocationSpec)
def _allocation(allocation: AllocationSpec) -> Faults:
    ratio = allocation.treatment / allocation.control
    if max(ratio, 1 / ratio) > maxima.LARGEST_ALLOCATION:
        problem = f"One arm is over {maxima.LARGEST_ALLOCATION:,} times the other."
        yield Fault(problem, "Give a ratio such as { control = 1, treatment = 2 }.")


@rule(DesignSpec)
def _alpha(design: DesignSpec) -> Faults:
    yield from one_form(design, "The significance level")
    if design.power is not None and design.power <= design.alpha:
        yield Fault(
            f"A power of {shown(design.power)} is not above the one-sided level, {shown(design.alpha)}.",
            "Give the chance of success that is wanted, which is 1 - beta, such as 0.9.",
            ("power",),
        )


@rule(DesignSpec)
def _events(design: DesignSpec) -> Faults:
    if design.events is not None and design.power is not None and design.solve is None:
        remedy = "Remove `events` to solve for them, or `power` to solve for it."
        yield Fault("`power` and `events` are both given, but each settles the other.", remedy, ("events",))


@rule(Spec)
def _curves_with_accrual(spec: Spec) -> Faults:
    for index, endpoint in enumerate(spec.endpoints):
        has_curve = endpoint.has_curve
        if endpoint.event_probability is not None:
            continue
        if spec.accrual is None and has_curve:
            yield Fault(
                "A control curve needs an [accrual] table.",
                "Add it with `duration` and `follow_up`, or remove the curves for a design in events alone.",
                ("accrual",),
            )
            return
        if spec.accrual is not None and not has_curve and endpoint.role != "secondary":
            yield Fault(
                "With [accrual], this endpoint needs a `control` curve.",
                'Add one, such as control = { distribution = "exponential", median = 12 }.',
                ("endpoints", index, "control"),
            )


@rule(Spec)
def _events_alone(spec: Spec) -> Faults:
    if spec.accrual is not None or any(given(each, ("control", "strata")) for each in spec.endpoints):
        return
    for name in given(spec, ("dropout", "non_adherence", "simulation")):
        yield Fault(f"A design in events alone cannot use [{name}].", _NEEDS_CURVES, (name,))
    design = spec.design
    if design.subjects is None:
        if design.power is None and design.events is None:
            yield Fault("There is nothing to solve from.", "Give `power` or `events`.", ("design",))
    elif all(endpoint.event_probability is None for endpoint in spec.endpoints):
        remedy = "Remove it, add the endpoint's `event_probability`, or add [accrual] and a `control` curve."
        yield Fault("A design in events alone has no `subjects`.", remedy, ("design", "subjects"))
    elif design.power is not None and design.solve is None:
        problem = "The power and the number of subjects are both given, so nothing is left to solve."
        yield Fault(problem, "Remove the one to solve for: `power` or `subjects`.", ("design", "power"))
    if design.analysis_at == "time":
        yield Fault("A design in events alone has no calendar.", _NEEDS_CURVES, ("design", "analysis_at"))
    for index in [index for index, each in enumerate(spec.endpoints) if each.role != "secondary"][1:]:
        yield Fault(
            "A design in events alone has only one primary endpoint.",
            'Set role = "secondary", or add [accrual] and a `control` curve for each.',
            ("endpoints", index, "role"),
        )


@rule(Spec)
def _solve_mode(spec: Spec) -> Faults:
    design, accrual = spec.design, spec.accrual
    if accrual is None:
        return
    by_rates = fixes_subjects(accrual)
    size = by_rates or design.subjects is not None
    # A power that goes to the margin or the effect is not there to give the size.
    power, events = design.power is not None and design.solve is None, design.events is not None
    if by_rates and design.subjects is not None:
        yield Fault(
            "`subjects` is given, but the accrual rates and their duration already fix it.",
            "Remove `subjects`, or leave the duration open.",
            ("design", "subjects"),
        )
    if not (power or size or events):
        if design.solve is None:
            yield Fault("There is nothing to solve from.", "Give `power`, `subjects` or `events`.", ("design",))
    elif accrual.follow_up is None:
        if not (size and (power or events)):
            other = "`subjects`" if not size else "`events`" if design.solve else "`power` or `events`"
            remedy = f"Add it, or give {other} too so that it can be solved for."
            yield Fault("`follow_up` is missing.", remedy, ("accrual", "follow_up"))
    elif power and size and not events:
        fixer = "the accrual's duration" if by_rates else "`subjects`"
        yield Fault(
            "The power, the number of subjects and the follow-up are all given, so nothing is left to solve.",
            f"Remove the one to solve for: `power`, {fixer} or `follow_up`.",
            ("design", "power"),
        )
    elif size and events and design.analysis_at == "time":
        yield Fault(
            "With the subjects and the follow-up given, an analysis at that time cannot also be at a count of events.",
            "Remove `analysis_at`, `events` or `follow_up`.",
            ("design", "analysis_at"),
        )


@rule(Spec)
def _size(spec: Spec) -> Faults:
    subjects, allocation = spec.design.subjects, spec.arms.allocation
    ratio = 1.0 if allocation is None else allocation.treatment / allocation.control
    key: Key = ("design", "subjects")
    others = len(spec.arms.treatments) - 1
    if isinstance(subjects, SubjectsSpec):
        treated = subjects.treatment or math.ceil(subjects.control * ratio - 1e-9)
        total: float = subjects.control + treated
        smallest: float = min(subjects.control, treated)
        if allocation and subjects.treatment and abs(total / (1 + ratio) - subjects.control) >= 1:
            problem = f"Arms of {subjects.control} and {treated} contradict `arms.allocation`."
            yield Fault(
                problem, "Remove `allocation` to keep these arms, or give `subjects` as a total to keep it.", key
            )
        compared, total = total, total + others * treated
    else:
        if subjects is not None:
            total = subjects
        elif spec.accrual is not None and fixes_subjects(spec.accrual) and enrolled(spec.accrual) > 0:
            total, key = enrolled(spec.accrual), ("accrual",)
        else:
            return
        compared = total / (1 + others * ratio / (1 + ratio))
        smallest = total if spec.arms.historical_control else compared * min(1, ratio) / (1 + ratio)
    if smallest < 2 - 1e-9:
        yield Fault(f"A total of {shown(total)} leaves an arm with under 2 subjects.", "Give more.", key)
    elif spec.design.events is not None and spec.design.events > compared + 1e-6:
        problem = (
            f"{shown(total)} subjects cannot have {spec.design.events} events{' in each comparison' * bool(others)}."
        )
        yield Fault(problem, "Give fewer `events` or more subjects.", ("design", "events"))


@rule(Spec)
def _one_arm(spec: Spec) -> Faults:
    if not spec.arms.historical_control:
        return
    excluded: dict[Key, object] = {
        ("arms", "allocation"): spec.arms.allocation,
        ("dropout", "control"): spec.dropout and spec.dropout.control,
        ("non_adherence",): spec.non_adherence,
        **{("endpoints", index, "strata"): each.strata for index, each in enumerate(spec.endpoints)},
    }
    for key in (key for key, value in excluded.items() if value is not None):
        verdict = "is not implemented for" if key[-1] in ("non_adherence", "strata") else "does not apply to"
        problem = f"`{key[-1]}` {verdict} a one-arm trial."
        yield Fault(problem, "Remove it, or remove `historical_control`.", key)
    if isinstance(spec.design.subjects, SubjectsSpec):
        yield Fault("A one-arm trial has no subjects by arm.", "Give one number.", ("design", "subjects"))


@rule(Spec)
def _waivers(spec: Spec) -> Faults:
    for index, waiver in enumerate(spec.waivers):
        if waiver.endpoint is not None and endpoint_named(spec, waiver.endpoint) is None:
            yield unknown_endpoint(spec, waiver.endpoint, ("waivers", index, "endpoint"))
