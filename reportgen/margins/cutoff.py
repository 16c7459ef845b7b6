"""What every margin does: it gives a cutoff for a standard error.

Estimates and cutoffs here are losses: on the test's scale, and signed so that larger is worse for the treatment.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from ..numeric import Array


class Margin(ABC):
    """The loss that the upper confidence limit must stay below."""

    @abstractmethod
    def cutoff(self, standard_error: float) -> float:
        """The cutoff for a trial whose estimate has this standard error."""

    @property
    @abstractmethod
    def boundary(self) -> float:
        """The true loss at the edge of the null hypothesis."""

    @property
    def fixed_cutoff(self) -> float | Array | None:
        """The cutoff, if it does not move with the standard error; one per trial once redrawn."""
        return self.boundary

    @property
    def variance(self) -> float:
        """The variance of ``boundary`` as an estimate."""
        return 0.0

    @abstractmethod
    def statistic(self, loss: Array, standard_error: Array) -> Array:
        """The z value of estimated losses: above the critical value when the margin is excluded."""

    def redrawn(self, random: np.random.Generator, trials: int) -> "Margin":
        """The margins of trials that each had their own draw of the evidence behind it."""
        return self


@dataclass(frozen=True)
class FixedMargin(Margin):
    """A margin whose cutoff does not move. Superiority is the margin 0."""

    loss: float

    def cutoff(self, standard_error: float) -> float:
        return self.loss

    @property
    def boundary(self) -> float:
        return self.loss

    def statistic(self, loss: Array, standard_error: Array) -> Array:
        return (self.loss - loss) / standard_error
