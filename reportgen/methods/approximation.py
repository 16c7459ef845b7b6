"""How a test's statistic is distributed in a trial of any size."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ..numeric import Array, normal_cdf
from .hypothesis import Limit


class Normal(NamedTuple):
    mean: float
    deviation: float


@dataclass(frozen=True)
class Approximation:
    """A Wald test: the estimate is normal, and is judged against its reported standard error.

    Other tests override ``statistic``, or ``chance`` and ``critical``.
    """

    estimate: float
    """The value that the estimate tends to, on the test's scale."""
    variance: float
    """The square of the reported standard error, times the number randomised."""
    misfit: float = 1.0
    """The estimate's true variance over the reported one. It is 1 when the test's model holds."""
    terms: Mapping[str, float] = field(default_factory=dict)
    """Named steps of the calculation, for the appendix."""

    def standard_error(self, subjects: float) -> float:
        return math.sqrt(self.variance / subjects)

    def statistic(self, subjects: float, limit: Limit) -> Normal:
        """The distribution of the z value against one limit, signed so that larger excludes it."""
        distance = limit.side * (limit.value - self.estimate)
        return Normal(distance / self.standard_error(subjects), math.sqrt(self.misfit))

    def chance(self, subjects: float, limit: Limit, z: float) -> float:
        """The chance that the test excludes one limit, at the critical value ``z``."""
        mean, deviation = self.statistic(subjects, limit)
        return normal_cdf((mean - z) / deviation)

    def critical(self, subjects: float, limit: Limit, z: float) -> float:
        """The estimate at which the test just excludes the limit."""
        return limit.value - limit.side * z * self.standard_error(subjects)

    def at_risk(self, subjects: float) -> Array | None:
        """For a test with a horizon, the numbers expected to be at risk then, by arm and stratum."""
        return None

    def chance_of_estimate(self, subjects: float) -> float:
        """The chance that the data allow the test to be run, where that is calculated and not negligibly below 1."""
        return 1.0

    def terms_at(self, limit: Limit) -> Mapping[str, float]:
        """Named steps of the calculation that depend on the limit."""
        return {}

    def terms_of_critical(self, subjects: float, limit: Limit, z: float) -> Mapping[str, float]:
        """Named steps on the way to ``critical``, if it has no closed form."""
        return {}
