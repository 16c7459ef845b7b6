"""The tests by the names that a spec uses."""

from .base import Method
from .cox import Cox
from .exponential import ExponentialF, ExponentialScore
from .hazard_difference import HazardDifference
from .kaplan_meier import Milestone, RestrictedMean
from .log_rank import LogRank
from .proportional_odds import ProportionalOdds
from .wellek import Wellek

METHODS: dict[str, type[Method]] = {
    method.name: method
    for method in (
        Cox,
        LogRank,
        Wellek,
        ExponentialScore,
        ExponentialF,
        HazardDifference,
        ProportionalOdds,
        RestrictedMean,
        Milestone,
    )
}
