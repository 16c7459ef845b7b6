"""What a test is to show."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ..margins.cutoff import Margin
from ..numeric import upper_quantile


class Limit(NamedTuple):
    """A value to exclude, on the test's scale. ``side`` is +1 if the effect must be shown below it, else -1."""

    value: float
    side: int


@dataclass(frozen=True)
class Hypothesis:
    """The null hypothesis that the treatment loses the margin or more, tested at the one-sided level ``alpha``.

    ``loss_sign`` is +1 if a larger estimate is worse for the treatment, and -1 if a smaller one is.
    Equivalence must also exclude ``opposite``, a negative loss. The estimate's own loss may be at most
    ``estimate_limit``.
    """

    alpha: float
    loss_sign: int
    margin: Margin
    opposite: float | None = None
    estimate_limit: float | None = None

    @cached_property
    def z(self) -> float:
        return upper_quantile(self.alpha)

    def limits(self, standard_error: float) -> tuple[Limit, ...]:
        """The limit on the side of loss, then the opposite one if there is one."""
        return self._limits(self.margin.cutoff(standard_error))

    def boundaries(self) -> tuple[Limit, ...]:
        """The true effects at the edges of the null hypothesis."""
        return self._limits(self.margin.boundary)

    def nearest_limit(self, estimate: float) -> Limit:
        """Of a fixed margin's limits, the one that this estimate excludes least."""
        return min(self.limits(0.0), key=lambda limit: limit.side * (limit.value - estimate))

    def clearance(self, estimate: float) -> float:
        """How far an estimate is inside that limit."""
        limit = self.nearest_limit(estimate)
        return limit.side * (limit.value - estimate)

    @property
    def limit_on_estimate(self) -> Limit | None:
        """As a value to exclude at a critical value of 0."""
        return None if self.estimate_limit is None else Limit(self.loss_sign * self.estimate_limit, self.loss_sign)

    def _limits(self, loss: float) -> tuple[Limit, ...]:
        first = Limit(self.loss_sign * loss, self.loss_sign)
        if self.opposite is None:
            return (first,)
        return first, Limit(self.loss_sign * self.opposite, -self.loss_sign)
