"""Variants of a design: the same spec with some inputs changed, solved again."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TypeVar

from ...errors import InputError, Key
from ...numeric import round_up
from ...results.sizes import Cell, Events, Subjects, Timeline
from ..planning.enrolment import Arms
from ..planning.plan import Endpoint, Plan
from .design import Design, HeldFutility
from .power import Size
from .solve import solve

Changes = Mapping[Key, object]
Answer = TypeVar("Answer")


def _finite(time: float) -> float | None:
    return time if math.isfinite(time) else None


def subjects_of(design: Design) -> Subjects | None:
    arms = design.arms or design.headcount
    return Subjects(*arms, design.plan.allocation.total(arms), design.unrounded_subjects) if arms else None


def timeline_of(design: Design, final: Size) -> Timeline | None:
    if design.arms is None:
        return None
    follow_up, accrual = design.planned.follow_up, design.planned.follow_up.entry.duration
    given = design.plan.spec.accrual.follow_up if design.plan.spec.accrual else None
    after = follow_up.end - accrual if given is None else given
    return Timeline(accrual or None, _finite(after), _finite(follow_up.end), _finite(final.follow_up.end))


def events_of(design: Design, endpoint: Endpoint) -> Events:
    leads = endpoint.index == design.plan.lead.index
    required = (design.events, design.unrounded_events) if leads else (None, None)
    if own := design.timetable.own_events(endpoint.index) if endpoint.spec.has_own_events else None:
        required = own.required, own.exact.events_of(endpoint) if own.exact else None
    arms, size = design.arms or design.headcount, design.stated_for(endpoint)
    if arms is None or endpoint.population is None:
        return Events(*required, None, None, None)
    chances = endpoint.event_probabilities() or endpoint.trial(size.follow_up, size.share).exposure.event_chances
    control, treatment = (subjects * chance for subjects, chance in zip(arms, chances, strict=True))
    adjusted = (
        leads and design.unrounded_events is not None and design.events != max(round_up(design.unrounded_events), 1)
    )
    return Events(*required, control + treatment, control, treatment, adjusted)


def design_of(plan: Plan, changes: Changes, held_futility: HeldFutility | None = None) -> Design:
    return solve(plan.changed(changes), held_futility)


def cell_of(design: Design, index: int, values: tuple[float | str, ...] = ()) -> Cell:
    """A design's size. Power is that of one endpoint at the size in the cell."""
    endpoint = design.plan.endpoints[index]
    size = design.stated_for(endpoint)
    cell = Cell(values, None, subjects_of(design), timeline_of(design, size), events_of(design, endpoint))
    if endpoint.population is None:
        return cell
    prospect = design.prospect(endpoint, size)
    limit = endpoint.hypothesis.limits(prospect.approximation.standard_error(size.subjects))[0]
    return replace(
        cell,
        power=prospect.power(size.subjects),
        limit=endpoint.scale.shown(limit.value),
        terms=prospect.approximation.terms if design.arms else {},
        solution=design.found[1] if design.found else None,
    )


def unless_refused(calculation: Callable[[], Answer]) -> Answer | None:
    """A side calculation about some other truth may have no answer, which is no fault of the design."""
    try:
        return calculation()
    except InputError:
        return None


def variant(plan: Plan, changes: Changes, index: int, values: tuple[float | str, ...]) -> tuple[Design | None, Cell]:
    """The changed design with its cell, or a cell that says why there is none."""
    try:
        design = design_of(plan, changes)
        return design, cell_of(design, index, values)
    except InputError as error:
        return None, Cell(values, error.faults[0].problem)


def _arms_held(plan: Plan, arms: Arms) -> dict[Key, object]:
    (control, treatment), total = arms, plan.allocation.total(arms)
    if plan.allocation.treatments > 1:
        # Dunnett's level follows from the allocation, which must therefore stay as it was given.
        solved = total if plan.allocation.split(total) == arms else {"control": control}
        return {("design", "subjects"): plan.spec.design.subjects or solved}
    by_arm = {"control": control, "treatment": treatment}
    return {
        ("design", "subjects"): total if plan.spec.arms.historical_control else by_arm,
        ("arms", "allocation"): None,
    }


def size_held(design: Design, by_events: bool) -> dict[Key, object]:
    """The changes that turn a spec into one that gives this design's size and solves for power."""
    changes = dict[Key, object]()
    changes["design", "power"] = None
    changes["design", "events"] = design.events if by_events else None
    changes["design", "analysis_at"] = (
        "events" if by_events else "time" if design.plan.lead.counts_looks_to_date else None
    )
    if (lead := design.plan.lead).method.traits.exact_at_events and not lead.spec.sized_by_simulation:
        changes[*lead.key, "formula"] = lead.method.variant
    for endpoint in design.plan.endpoints:
        if endpoint.spec.power is not None:
            changes[*endpoint.key, "events"] = design.timetable.required(endpoint.index)
    enrolment, arms = design.plan.enrolment, design.arms or design.headcount
    if arms is None:
        return changes
    if enrolment is None or enrolment.subjects is None:
        changes |= _arms_held(design.plan, arms)
    if enrolment is not None and enrolment.accrual.follow_up is None:
        follow_up = design.planned.follow_up
        changes["accrual", "follow_up"] = follow_up.end - follow_up.entry.duration
    return changes
