"""The tests by the names that a spec uses."""

from .base import Method
from .cox.fine_gray import FineGray
from .cox.log_rank import LogRank
from .cox.wald import Cox
from .cox.wellek import Wellek
from .farrington_manning import FarringtonManning
from .kaplan_meier import Milestone, RestrictedMean
from .odds.proportional_odds import ProportionalOdds
from .rates.exponential import ExponentialF, ExponentialScore
from .rates.hazard_difference import HazardDifference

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
        FineGray,
        FarringtonManning,
    )
}
