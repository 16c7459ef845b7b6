"""From a real-valued number of subjects to whole arms, and to the whole events that go with them."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import count

from ...errors import refusal
from ...numeric import round_down, round_up
from ...spec.models.spec import Rounding
from ..planning.enrolment import Allocation, Arms
from .design import Design

_LARGEST_BLOCK = 100


def fewest_arms(allocation: Allocation) -> Arms:
    return 2 if allocation.control else 0, 2


def smallest_arms(allocation: Allocation, rule: Rounding, unrounded: float, suffice: Callable[[Arms], bool]) -> Arms:
    """The smallest arms under a rounding rule. ``unrounded`` meets the target in the exact allocation."""
    fewest = fewest_arms(allocation)
    if rule == "allocation" or not allocation.control:
        block = allocation.block()
        if sum(block) > _LARGEST_BLOCK:
            raise refusal(
                ("arms", "allocation"),
                f"Only multiples of {allocation.total(block):,} subjects split exactly in this ratio.",
                'Give a simpler ratio, or set rounding = "total" in [design].',
            )
        blocks = max(
            math.ceil(round_up(unrounded) / sum(block)),
            *(math.ceil(need / part) for need, part in zip(fewest, block, strict=True) if part),
        )
        return blocks * block[0], blocks * block[1]
    by_control = rule == "control-first"
    arms_of = allocation.from_control if by_control else allocation.split
    start = unrounded * (1 - allocation.share) if by_control else allocation.in_all_arms(unrounded)
    # Rounding an arm shifts the allocation, so a size a little below the real-valued one can be enough.
    slack = allocation.treatments * (2 + math.ceil(1 / min(allocation.share, 1 - allocation.share)))
    candidates = map(arms_of, count(max(math.floor(start) - slack, 1)))
    return next(arms for arms in candidates if min(arms) >= fewest[1] and suffice(arms))


def _meets_target(design: Design) -> bool:
    """Whether the power at the final analysis, which is the one that the documents state, is at least the target."""
    plan, target = design.plan, design.plan.spec.design.power
    if target is None:
        return True
    if plan.co_primary:
        return design.power_for_all([design.rejection_rate(each) for each in plan.deciding]) >= target - 1e-9
    return all(design.rejection_rate(each) >= target - 1e-9 for each in plan.sizing)


def with_enough_events(design: Design) -> Design:
    """Rounding the arms can shift their ratio, and more subjects reach the events sooner.

    Either can leave the rounded-up events short of the target. The date matters under a changing effect, to dated
    looks, and to any formula that uses each arm's own events.
    """
    if not design.event_driven or _meets_target(design):
        return design
    # The target is met at the planned time, so it is met at one of the whole counts on either side of that.
    expected = design.planned.events_of(design.plan.lead)
    counts = (*range((design.events or 0) + 1, round_up(expected) + 1), max(round_down(expected), 1))
    return next(filter(_meets_target, (replace(design, events=events) for events in counts)), design)


def events_first(yielding: Callable[[int], Design], least: int) -> Design:
    """The fewest events that meet the target with the smallest arms that are expected to yield them."""
    return next(filter(_meets_target, map(yielding, count(least))))
