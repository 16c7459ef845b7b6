"""The tests of a hazard ratio when events are too rare to change the numbers at risk.

The data then come down to the events in each arm. The Cox estimate is the ratio of the two event rates, and the
log-rank test is their score test.
"""

from dataclasses import dataclass

import numpy as np

from ...numeric import Array
from ..base import Method, ScoreMethod
from ..estimators.batch import Batch
from ..estimators.segments import Flags
from .exponential import ExponentialScore


@dataclass(eq=False, init=False)
class _Counts(Batch):
    """All that a test of event rates asks of its data sets."""

    def __init__(self, events: Array, share: float) -> None:
        self.time, self._events, self._share = events.T, events, share

    def exposure(self) -> Array:
        return np.array([[1 - self._share], [self._share]])


def analyse_counts(method: Method, events: Array, share: float) -> tuple[Array, Array, Flags]:
    """The statistic, the p-value and whether the estimate keeps to any limit, for events by arm and data set."""
    counts = _Counts(events, share)
    of_rates = method if method.assumes_exponential else ExponentialScore(method.hypothesis)
    fit = of_rates.fit(counts)
    verdict = of_rates.analyse(counts) if isinstance(method, ScoreMethod) else method.judge(fit)
    unlimited = method.hypothesis.estimate_limit is None
    return *verdict, np.ones(len(counts), bool) if unlimited else method.within_limit(fit)
