"""Inference that allows for interim analyses, from the statistic at the last look that was held."""

import math
from collections.abc import Callable, Sequence

from ...numeric import root
from ..approximation import Normal
from ..sequential import Bounds, Schedule, crossings

_LEVELS = (1e-12, 1 - 1e-4)


def chance_as_extreme(information: Sequence[float], bounds: Bounds, z: float, mean: float) -> float:
    """The chance of an earlier success, or of at least ``z`` at the last of these looks (Tsiatis et al. 1984).

    ``mean`` is the statistic's at that look. At a mean of 0 this is the p-value.
    """
    earlier = len(information) - 1
    ended = Bounds((*bounds.efficacy[:earlier], z), (*bounds.futility[:earlier], z))
    looks = [(Normal(mean * math.sqrt(time / information[-1]), 1.0),) for time in information]
    return crossings(Schedule(tuple(information), None, None, False), ended, looks).power


def mean_at(information: Sequence[float], bounds: Bounds, z: float, chance: float) -> float:
    """The mean at which a result as extreme has this chance: the median-unbiased estimate, or a confidence limit."""
    reach = abs(z) + 60 * math.sqrt(information[-1] / information[0])
    return root(lambda mean: chance_as_extreme(information, bounds, z, mean) - chance, -reach, reach)


def repeated_p_value(z: float, bound_at: Callable[[float], float]) -> float:
    """The least level whose bound at this look is crossed, or 1 if none is."""

    def excess(log_level: float) -> float:
        return z - min(bound_at(math.exp(log_level)), z + 100)

    least, most = map(math.log, _LEVELS)
    if excess(most) < 0:
        return 1.0
    return _LEVELS[0] if excess(least) >= 0 else math.exp(root(excess, least, most))
