"""From a real-valued number of subjects to whole arms."""

import math
from collections.abc import Callable
from itertools import count

from ...errors import refusal
from ...numeric import round_up
from ...spec.models.spec import Rounding
from ..planning.enrolment import Allocation, Arms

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
