"""The familywise error of several treatments, and Dunnett's level when it depends on the design's boundaries."""

import math
from collections.abc import Callable

from ...methods.sequential import efficacy_bounds
from ...methods.strategy.many_to_one import chance_of_any
from ...methods.strategy.shared_looks import familywise_error
from ...numeric import round_down, upper_quantile
from ..planning.plan import Plan, alpha_of
from .design import Design

_DIGITS = 4
_STEPS = 4
_MOST_ROUNDS = 12


def spans_analyses(plan: Plan) -> bool:
    """Whether Dunnett's level has to be found for all analyses together."""
    interim = plan.spec.interim
    return plan.spec.arms.comparisons == "dunnett" and bool(interim and (interim.efficacy or interim.binding))


def familywise(design: Design, level: float, correlation: float | None = None) -> float:
    """The error that the procedure allows if each comparison has this level, with the analyses as planned."""
    plan, count = design.plan, design.plan.allocation.treatments
    if plan.spec.arms.comparisons != "dunnett" or level >= 1:
        return min(count * level, 1.0)
    correlation = plan.allocation.share if correlation is None else correlation
    if not spans_analyses(plan):
        return min(max(chance_of_any(upper_quantile(level), count, correlation), level), count * level)
    prospect = design.prospect(plan.lead, design.final, futility=False)
    assert prospect.monitoring is not None
    bounds = efficacy_bounds(prospect.schedule, level, prospect.monitoring.held_futility)
    return familywise_error(prospect.schedule.information, bounds, count, correlation)


def adjusted_p_value(design: Design, level: float) -> float:
    """Of a comparison that is just significant at this level. It is alpha at the design's, though that be rounded."""
    rounding = design.plan.spec.design.alpha / familywise(design, design.plan.alpha)
    return min(max(familywise(design, level) * rounding, level), 1.0)


def at_joint_level(plan: Plan, solve: Callable[[Plan], Design]) -> Design:
    """The design whose own boundaries hold the familywise error.

    The size follows from the level, and can move the information fractions and binding boundaries that set the level.
    """
    design = solve(plan)
    for done in range(_MOST_ROUNDS):
        level = _level(design)
        # Rounding can make two levels lead to each other, and the lower is then kept.
        if level == design.plan.alpha or (done > 1 and level > design.plan.alpha):
            break
        design = solve(plan.changed({}, level))
    return design


def _level(design: Design) -> float:
    """Rounded down to the digits that the documents print. The error is nearly in proportion to the level."""
    alpha, level = design.plan.spec.design.alpha, alpha_of(design.plan.spec)
    for _ in range(_STEPS):
        # Binding futility can stop so many trials that no level spends more.
        level = min(level * alpha / familywise(design, level), alpha)
    places = _DIGITS - 1 - math.floor(math.log10(level))
    return float(f"{round_down(level * 10**places)}e{-places}")
