"""One solver for whatever the spec left out, which needs nothing of a method but its power."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache, partial

import numpy as np
from scipy.optimize import minimize_scalar

from ...errors import InputError, refusal
from ...numeric import rising_root, round_down, round_up, upper_quantile
from ...spec.models.spec import SubjectsSpec
from ...trial.accrual import UniformEntry
from ...trial.trial import FollowUp
from ..planning.enrolment import Arms, Enrolment
from ..planning.plan import Plan
from .design import Design, HeldFutility, Unknown
from .familywise import at_joint_level, spans_analyses
from .power import Prospect, Size, joint_power
from .rounding import events_first, fewest_arms, smallest_arms, with_enough_events
from .targets import solve_target
from .timetable import Timetable
from .unreachable import out_of_reach, too_few_subjects

MOST_SUBJECTS = 1e9
_NO_CALENDAR = FollowUp(UniformEntry(0.0), 1.0)

Surplus = Callable[[Size], float]


@dataclass
class _Goal:
    """How far a trial exceeds the spec's target, in power or in events."""

    plan: Plan
    _prospects: dict[tuple[FollowUp, float, float], list[Prospect]] = field(default_factory=dict)

    def prospects(self, size: Size) -> list[Prospect]:
        """Those of the endpoints that the size must serve, the lead first."""
        plan, sizing = self.plan, self.plan.sizing
        # Only analyses at a count of events have a share of the information that depends on the subjects.
        counted = any(e.interim and (e.interim.spec.events or e.interim.spec.at_analyses_of) for e in sizing)
        key = size.follow_up, size.share, size.subjects if counted else 0.0
        if (found := self._prospects.get(key)) is None:
            timetable, beta = Timetable(plan, size, size), 1 - (plan.spec.design.power or 0.0)
            found = [
                Prospect(each, each.trial(size.follow_up, size.share), timetable.monitoring(each.index, beta))
                for each in sizing
            ]
            found = self._prospects[key] = list(map(self._as_designed, found)) if plan.co_primary else found
        return found

    def _as_designed(self, prospect: Prospect) -> Prospect:
        """Joint power needs more than the target of each endpoint, whose beta is still spent where it has just that."""
        target = self.plan.spec.design.power
        if not (target and prospect.monitoring and prospect.monitoring.spends_beta):
            return prospect
        subjects = prospect.subjects_for(target, MOST_SUBJECTS, start=500)
        return prospect if subjects is None else prospect.holding_futility(subjects)

    def events(self, size: Size) -> float:
        return size.events_of(self.plan.lead)

    def event_surplus(self, events: float) -> Surplus:
        return lambda size: self.events(size) / events - 1

    def surplus(self, size: Size) -> float:
        design = self.plan.spec.design
        if design.power is None:
            return self.event_surplus(design.events or 1)(size)
        prospects = self.prospects(size)
        powers = [prospect.power(size.subjects) for prospect in prospects]
        if self.plan.co_primary:
            return joint_power([(each, size.subjects) for each in prospects], powers, design.correlation) - design.power
        return min(powers) - design.power

    def search(self, size_of: Callable[[float], Size], start: float, least: float, most: float) -> float | None:
        """The least value that meets the goal."""

        # The search comes back to the ends of its bracket, and to its answer.
        @cache
        def surplus(value: float) -> float:
            return _tolerant(self.surplus, size_of(value))

        def straightened(value: float) -> float:
            """The normal quantile of a power rises almost evenly, so that its root is found in fewer steps."""
            target = self.plan.spec.design.power
            if target is None:
                return surplus(value)
            return upper_quantile(target) - upper_quantile(min(max(target + surplus(value), 1e-16), 1 - 1e-16))

        found = rising_root(straightened, start, least, most, factor=2.0)
        if found is not None and any(e.interim and e.interim.spec.at_analyses_of for e in self.plan.sizing):
            # A trial is not enlarged merely so that another endpoint's analysis comes in time: this refuses it.
            self.prospects(size_of(found * (1 - 1e-6)))
        # A root at the jump from no answer to enough power is taken on the side that has one.
        return found * (1 + 1e-9) if found is not None and surplus(found) == -1 else found

    def peak(self, size_of: Callable[[float], Size], least: float, most: float) -> float:
        """The value that comes nearest to the goal. An effect that wanes has its best power at a finite time."""
        values = np.geomspace(least, most, 120)
        best = int(np.argmax([round(_tolerant(self.surplus, size_of(value)), 9) for value in values]))
        around = values[max(best - 1, 0)], values[min(best + 1, len(values) - 1)]
        return float(minimize_scalar(lambda value: -_tolerant(self.surplus, size_of(value)), bounds=around).x)


def _tolerant(surplus: Surplus, size: Size) -> float:
    """A trial too short for its test to be run misses the goal."""
    try:
        return surplus(size)
    except InputError:
        return -1.0


def solve(plan: Plan, held_futility: HeldFutility | None = None) -> Design:
    """``held_futility`` are futility bounds to take over from another design."""

    def holding(design: Design) -> Design:
        return replace(design, held_futility=held_futility) if held_futility else design

    if plan.spec.design.solve is not None:
        return holding(solve_target(plan, solve))
    if spans_analyses(plan):
        return at_joint_level(plan, lambda each: holding(_solve_size(each)))
    return holding(_solve_size(plan))


def _solve_size(plan: Plan) -> Design:
    goal = _Goal(plan)
    if plan.enrolment is None:
        chances = plan.lead.event_probabilities()
        return _events_alone(goal) if chances is None else _by_event_probability(goal, chances)
    arms = _given_arms(plan, plan.enrolment)
    after_accrual = plan.enrolment.accrual.follow_up
    if arms is None:
        assert after_accrual is not None
        return _solve_subjects(goal, plan.enrolment, after_accrual)
    if after_accrual is None:
        return _solve_follow_up(goal, arms)
    size = _size(plan, arms, after_accrual)
    if plan.spec.design.events:
        # A design that is solved for rounds its events up, so it may ask for as many.
        _require_enough_subjects(goal, size, round_up)
    return _design(goal, ("power",), size, arms)


def _size(plan: Plan, arms: Arms, after_accrual: float) -> Size:
    assert plan.enrolment is not None
    return Size(sum(arms), arms[1] / sum(arms), plan.enrolment.follow_up(plan.allocation.total(arms), after_accrual))


def _given_arms(plan: Plan, enrolment: Enrolment | None) -> Arms | None:
    given = plan.spec.design.subjects or (enrolment.subjects if enrolment else None)
    if given is None:
        return None
    if isinstance(given, SubjectsSpec):
        arms = (given.control, given.treatment) if given.treatment else plan.allocation.from_control(given.control)
    else:
        arms = plan.allocation.split(given)
    if any(have < need for have, need in zip(arms, fewest_arms(plan.allocation), strict=True)):
        raise refusal(
            ("design", "subjects") if plan.spec.design.subjects else ("accrual",),
            f"This gives {arms[0]} subjects on control and {arms[1]} on treatment.",
            "Allow at least 2 subjects in each arm.",
        )
    return arms


def _events_alone(goal: _Goal) -> Design:
    plan = goal.plan
    one = Size(1.0, plan.allocation.share, _NO_CALENDAR)
    chance = goal.events(one)

    def size_of(events: float) -> Size:
        return replace(one, subjects=events / chance)

    if events := plan.spec.design.events:
        return Design(plan, ("power",), size_of(events), None, None, events)
    unrounded = goal.search(size_of, 400, 1e-3, MOST_SUBJECTS)
    if unrounded is None:
        raise out_of_reach(goal.prospects(one), plan)
    events = max(round_up(unrounded), 1)
    return Design(plan, ("events",), size_of(events), None, size_of(unrounded), events)


def _by_event_probability(goal: _Goal, chances: tuple[float, float]) -> Design:
    """A design in events alone, whose subjects are its events over the mean chance of one."""
    plan, given = goal.plan, goal.plan.spec.design

    def expected(arms: Arms) -> float:
        return arms[0] * chances[0] + arms[1] * chances[1]

    def size_of(arms: Arms) -> Size:
        one = Size(1.0, arms[1] / sum(arms), _NO_CALENDAR)
        return replace(one, subjects=expected(arms) / goal.events(one))

    if (arms := _given_arms(plan, None)) is not None:
        if given.events and round_up(expected(arms)) < given.events:
            problem = (
                f"{plan.allocation.total(arms):,} subjects are expected to have only {round_down(expected(arms)):,} "
                f"events{_in_each(plan)}, not {given.events:,}."
            )
            raise refusal(("design", "events"), problem, "Enrol more subjects, or ask for fewer events.")
        events = given.events or max(round_down(expected(arms)), 1)
        return Design(plan, ("power",), size_of(arms), None, None, events, headcount=arms)
    alone, share = _events_alone(goal), plan.allocation.share
    unknowns: tuple[Unknown, ...] = (*alone.solved_for, "subjects")

    def design_for(events: int | None) -> Design:
        """With the subjects that a whole number of events needs, or else that the target does."""
        surplus = goal.event_surplus(events) if events else goal.surplus
        unrounded = (events or alone.unrounded_events or 0.0) / ((1 - share) * chances[0] + share * chances[1])
        if unrounded > MOST_SUBJECTS:
            raise out_of_reach([], plan)
        arms = smallest_arms(plan.allocation, given.rounding, unrounded, lambda arms: surplus(size_of(arms)) >= -1e-11)
        design = replace(alone, solved_for=unknowns, exact=alone.exact or alone.planned, events=events or alone.events)
        return replace(design, planned=size_of(arms), headcount=arms)

    if given.events or given.rounding == "events-first":
        return events_first(design_for, alone.events or 1)
    return with_enough_events(design_for(None))


def _solve_subjects(goal: _Goal, enrolment: Enrolment, after_accrual: float) -> Design:
    plan, rounding = goal.plan, goal.plan.spec.design.rounding

    def size_of(subjects: float) -> Size:
        return Size(
            subjects, plan.allocation.share, enrolment.follow_up(plan.allocation.in_all_arms(subjects), after_accrual)
        )

    unrounded = goal.search(size_of, 500, 1e-3, MOST_SUBJECTS)
    if unrounded is None:
        raise out_of_reach(goal.prospects(size_of(MOST_SUBJECTS)), plan)
    exact = size_of(unrounded)
    unknowns: tuple[Unknown, ...] = ("power", "subjects") if plan.spec.design.events else ("events", "subjects")
    if enrolment.duration is None:
        unknowns += ("accrual",)

    def design_with(events: int, surplus: Surplus, enough: float) -> Design:
        def suffice(arms: Arms) -> bool:
            return sum(arms) >= events and _tolerant(surplus, _size(plan, arms, after_accrual)) >= -1e-11

        arms = smallest_arms(plan.allocation, rounding, enough, suffice)
        return Design(plan, unknowns, _size(plan, arms, after_accrual), arms, exact, events)

    def yielding(events: int) -> Design:
        surplus = goal.event_surplus(events)
        enough = rising_root(lambda n: surplus(size_of(n)), exact.subjects, 1e-3, 10 * MOST_SUBJECTS)
        return design_with(events, surplus, enough or exact.subjects)

    events = plan.spec.design.events or max(round_up(goal.events(exact)), 1)
    if rounding == "events-first":
        return events_first(yielding, events)
    return with_enough_events(design_with(events, goal.surplus, unrounded))


def _solve_follow_up(goal: _Goal, arms: Arms) -> Design:
    plan, unlimited = goal.plan, _size(goal.plan, arms, math.inf)
    accrual = unlimited.follow_up.entry.duration
    least, most = accrual * 1e-9, min(accrual * 1e4, unlimited.follow_up.longest)
    size_of = partial(_size, plan, arms)
    after_accrual = goal.search(size_of, accrual / 64, least, most)
    if after_accrual is None:
        _require_enough_subjects(goal, unlimited, round_down)
        best = goal.peak(size_of, min(accrual, most) / 64, most)
        after_accrual = goal.search(size_of, best, least, best)
        if after_accrual is None:
            raise too_few_subjects(goal.prospects(size_of(best)), plan, arms)
    if after_accrual == least:
        raise refusal(
            ("design", "subjects"),
            f"With {plan.allocation.total(arms):,} subjects the target is met before enrolment ends, so there is no "
            "follow-up to solve for.",
            "Enrol fewer subjects, or give follow_up and let the size or the power be solved for.",
        )
    size = _size(plan, arms, after_accrual)
    unknowns: tuple[Unknown, ...] = ("power", "follow_up") if plan.spec.design.events else ("events", "follow_up")
    return with_enough_events(_design(goal, unknowns, size, arms, size))


def _require_enough_subjects(goal: _Goal, size: Size, rounded: Callable[[float], int]) -> None:
    wanted = goal.plan.spec.design.events
    most = goal.events(replace(size, follow_up=replace(size.follow_up, end=math.inf)))
    if wanted and rounded(most) < wanted:
        subjects = goal.plan.allocation.in_all_arms(size.subjects, size.share)
        raise refusal(
            ("design", "events"),
            f"However long they are followed, {subjects:,.0f} subjects are expected to have only "
            f"{round_down(most):,} events{_in_each(goal.plan)}, not {wanted:,}.",
            "Enrol more subjects, or ask for fewer events.",
        )


def _in_each(plan: Plan) -> str:
    return " in each comparison" if plan.allocation.treatments > 1 else ""


def _design(
    goal: _Goal,
    unknowns: tuple[Unknown, ...],
    size: Size,
    arms: Arms,
    exact: Size | None = None,
) -> Design:
    plan, given = goal.plan, goal.plan.spec.design
    events = given.events
    if events is None and exact is not None:
        events = max(round_up(goal.events(exact)), 1)
    elif events is None and plan.event_driven:
        events = max(round_down(goal.events(size)), 1)
    return Design(plan, unknowns, size, arms, exact, events)
