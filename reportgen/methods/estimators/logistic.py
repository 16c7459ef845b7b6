"""The likelihood of one log ratio, where each row is won with the chance ratio / (ratio + against).

The Cox model of two arms has this form, as has proportional odds against a known curve.
"""

from dataclasses import dataclass

import numpy as np

from ...numeric import Array
from .batch import Fit
from .segments import Flags, Segments

_ITERATIONS = 60
_TOLERANCE = 1e-8


@dataclass(frozen=True, eq=False)
class Logistic:
    """The score is ``wins`` - Σ weight p, and the information Σ weight p (1 - p), over a data set's rows."""

    against: Array
    """From zero to infinity, both included."""
    trials: Segments
    wins: Array
    weights: Array | None = None

    def _total(self, values: Array | Flags) -> Array:
        return self.trials.total(values if self.weights is None else values * self.weights)

    def score_and_information(self, log_ratio: float | Array) -> tuple[Array, Array]:
        ratio = np.exp(log_ratio)
        if np.ndim(ratio):
            ratio = self.trials.spread(ratio)
        chance = self.against + ratio
        np.divide(ratio, chance, out=chance)
        expected = self._total(chance)
        return self.wins - expected, expected - self._total(np.square(chance, out=chance))

    def fit(self) -> Fit:
        """Newton's method. A step of 1 changes the information by at most e, so steps held to 1 converge."""
        certain, possible = self._total(self.against == 0), self._total(self.against < np.inf)
        finite = (certain < self.wins) & (self.wins < possible)
        estimate = np.zeros(len(self.trials))
        with np.errstate(divide="ignore", invalid="ignore"):
            for iteration in range(_ITERATIONS):
                score, information = self.score_and_information(estimate if iteration else 0.0)
                step = np.where(finite, np.clip(score / information, -1, 1), 0)
                estimate += step
                if not (np.abs(step) > _TOLERANCE).any():
                    break
            converged = finite & (np.abs(step) <= _TOLERANCE)
            return Fit.of_variance(np.where(converged, estimate, np.nan), 1 / information)
