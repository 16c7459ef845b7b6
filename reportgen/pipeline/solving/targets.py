"""The margin or the effect that a trial of a given size has the power for.

Each candidate is the same spec with that value written in, solved for its power.
"""

import math
from collections.abc import Callable
from dataclasses import replace

from ...errors import InputError, Key, refusal
from ...numeric import rising_root
from ..planning.plan import Plan
from .design import Design

# Distances on the log ratio: from no difference for a margin, and from the margin for an effect.
_NEAREST, _START, _FURTHEST = 1e-7, 0.2, 6.0


def solve_target(plan: Plan, solve: Callable[[Plan], Design]) -> Design:
    lead, given = plan.lead, plan.spec.design
    on_margin, target = given.solve == "margin", given.power or 0.0
    # A wider margin of superiority is harder to meet.
    way = -1 if on_margin and lead.spec.objective == "superiority" else 1
    written = _margin_at if on_margin else _effect_at

    def design_at(distance: float) -> Design:
        key, value = written(plan, distance)
        design = solve(plan.changed({("design", "solve"): None, ("design", "power"): None, key: value}))
        return replace(design, asked=plan, found=(key, value))

    def power_at(distance: float) -> float:
        design = design_at(distance)
        if design.plan.co_primary:
            return design.power_for_all([design.rejection_rate(each) for each in design.plan.deciding])
        return design.rejection_rate(design.plan.lead)

    def surplus(distance: float) -> float:
        try:
            return way * (power_at(distance) - target)
        except InputError:
            return -way

    furthest = _FURTHEST if on_margin else _furthest_effect(plan)
    distance = rising_root(surplus, _START, _NEAREST, furthest, factor=1.5)
    if distance is None or distance == _NEAREST:
        # A fault that every candidate has is raised here.
        raise _unreachable(plan, power_at(min(_START, furthest)) > target)
    # The search also ends where the candidates start to be refused, and the power there is not the target.
    try:
        power_at(distance * (1 - way * 1e-8))
    except InputError as error:
        problem = f"Every {given.solve} that this design allows has more than the target power. Beyond those: "
        fault = error.faults[0]
        raise refusal(fault.key, problem + fault.problem[0].lower() + fault.problem[1:], fault.remedy) from None
    # Whole events make the power jump, and the root is taken on the side that has enough.
    return design_at(distance * (1 + way * 1e-10))


def _margin_at(plan: Plan, distance: float) -> tuple[Key, float]:
    """On the test's own scale, as a spec writes it."""
    lead, scale = plan.lead, plan.lead.scale.written
    if lead.spec.objective == "superiority":
        return (*lead.key, "margin", scale.name), scale.shown(scale.value(lead.family, -lead.spec.harm * distance))
    return (*lead.key, "margin", scale.name), scale.shown(abs(scale.value(lead.family, lead.spec.harm * distance)))


def _edges(plan: Plan) -> list[float]:
    return [plan.lead.log_ratio(limit.value) for limit in plan.lead.hypothesis.boundaries()]


def _effect_at(plan: Plan, distance: float) -> tuple[Key, float]:
    lead = plan.lead
    key = (*lead.key, "effect", "odds_ratio" if lead.family.odds else "hazard_ratio")
    return key, math.exp(_edges(plan)[0] - lead.spec.harm * distance)


def _furthest_effect(plan: Plan) -> float:
    """The power for equivalence is greatest about midway between the limits."""
    first, *opposite = _edges(plan)
    return abs(first - opposite[0]) / 2 if opposite else _FURTHEST


def _unreachable(plan: Plan, too_easy: bool) -> InputError:
    sought, objective = plan.spec.design.solve, plan.lead.spec.objective
    if too_easy and sought == "margin" and objective == "non-inferiority":
        problem = "With the assumed effect this trial has the power to show superiority, so it needs no margin."
        remedy = 'Set objective = "superiority" to find the margin of superiority that it can show.'
    elif plan.co_primary:
        problem = f"No {sought} for the first co-primary endpoint gives them all together the target power."
        remedy = "Give a larger trial or a lower power, or check the power of the other co-primary endpoints."
    elif sought == "margin" and objective == "superiority":
        problem = "With the assumed effect this trial lacks the power for superiority, even with no margin."
        remedy = "Give a larger trial or a lower power, or assume a more favourable effect."
    elif sought == "margin" and plan.lead.spec.margin and plan.lead.spec.margin.estimate_limit is not None:
        problem = "With this limit on the estimate, no margin gives this trial the target power."
        remedy = "Give a less strict estimate_limit, a larger trial, or a lower power."
    else:
        problem, remedy = f"No {sought} gives this trial the target power.", "Give a larger trial, or a lower power."
    return refusal(("design", "solve"), problem, remedy)
