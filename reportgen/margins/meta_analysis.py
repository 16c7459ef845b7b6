"""The historical effect: each trial's log hazard ratio, and their inverse-variance pooling."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, stdtrit

from ..numeric import Array, interval_quantile, root, upper_quantile

# Added to both arms' events when either has none, as metafor does by default.
CONTINUITY_CORRECTION = 0.5


class Estimate(NamedTuple):
    """A log hazard ratio with its standard error."""

    value: float
    standard_error: float


def from_interval(ratio: float, lower: float, upper: float, confidence: float) -> Estimate:
    return Estimate(math.log(ratio), math.log(upper / lower) / (2 * interval_quantile(confidence)))


def from_rates(events: tuple[int, int], exposure: tuple[float, float]) -> Estimate:
    """The log of the first arm's event rate over the second's, with the variance 1/d₁ + 1/d₂."""
    first, second = (count + (0 if all(events) else CONTINUITY_CORRECTION) for count in events)
    return Estimate(math.log(first / exposure[0] / (second / exposure[1])), math.sqrt(1 / first + 1 / second))


def from_p_value(events: int, p_value: float) -> Estimate:
    """The size of the log ratio, 2 z / √d, from a 1:1 trial's two-sided log-rank test (Parmar et al. 1998)."""
    error = 2 / math.sqrt(events)
    return Estimate(upper_quantile(p_value / 2) * error, error)


def from_log_rank(o_minus_e: float, variance: float) -> Estimate:
    """Peto's one-step estimate, (O - E) / V, whose variance is 1 / V (Parmar et al. 1998)."""
    return Estimate(o_minus_e / variance, 1 / math.sqrt(variance))


def _weighted(values: Array, variances: Array) -> tuple[Array, float, float]:
    """The weights, the weighted mean, and the weighted sum of squares about it."""
    weights = 1 / variances
    mean = float(weights @ values / weights.sum())
    return weights, mean, float(weights @ (values - mean) ** 2)


def _dersimonian_laird(values: Array, variances: Array) -> float:
    weights, _, q = _weighted(values, variances)
    excess = q - (len(values) - 1)
    return excess / float(weights.sum() - weights @ weights / weights.sum()) if excess > 0 else 0.0


def _reml(values: Array, variances: Array) -> float:
    """The highest of the restricted likelihood's peaks, of which there can be several."""

    def slope(tau_squared: float) -> float:
        weights, mean, _ = _weighted(values, variances + tau_squared)
        return float(weights**2 @ (values - mean) ** 2 - weights.sum() + weights @ weights / weights.sum())

    def likelihood(tau_squared: float) -> float:
        weights, _, q = _weighted(values, variances + tau_squared)
        return float(np.log(weights).sum() - math.log(weights.sum()) - q)

    grid = [0.0, *np.geomspace(variances.min() / 100, 10 * (np.ptp(values) ** 2 + variances.max()), 60)]
    rising = [slope(point) > 0 for point in grid]
    peaks = [root(slope, grid[i], grid[i + 1]) for i in range(len(grid) - 1) if rising[i] and not rising[i + 1]]
    return max([0.0, *peaks], key=likelihood)


POOLINGS: dict[str, Callable[[Array, Array], float]] = {
    "fixed": lambda values, variances: 0.0,
    "dersimonian-laird": _dersimonian_laird,
    "reml": _reml,
}


@dataclass(frozen=True)
class Pooled:
    estimate: Estimate
    tau_squared: float
    weights: tuple[float, ...]
    """1 / (variance + τ²) for each trial."""
    q: float
    """Cochran's statistic, about the fixed-effect mean."""

    @property
    def freedom(self) -> int:
        return len(self.weights) - 1

    @property
    def q_p_value(self) -> float | None:
        return float(chdtrc(self.freedom, self.q)) if self.freedom else None

    @property
    def i_squared(self) -> float:
        """(Q - df) / Q (Higgins and Thompson 2002)."""
        return 1 - self.freedom / self.q if self.q > self.freedom > 0 else 0.0

    def prediction_interval(self) -> tuple[float, float] | None:
        """95% limits for the log ratio in a new trial, from t with k - 2 degrees of freedom (Higgins et al. 2009)."""
        if self.freedom < 2:
            return None
        mean, error = self.estimate
        half = float(stdtrit(self.freedom - 1, 0.975)) * math.sqrt(self.tau_squared + error**2)
        return mean - half, mean + half


def pool(trials: Sequence[Estimate], pooling: str) -> Pooled:
    values, errors = np.array(trials).T
    variances = errors**2
    tau_squared = POOLINGS[pooling](values, variances) if len(trials) > 1 else 0.0
    weights, mean, _ = _weighted(values, variances + tau_squared)
    estimate = Estimate(mean, 1 / math.sqrt(weights.sum()))
    return Pooled(estimate, tau_squared, tuple(weights.tolist()), _weighted(values, variances)[2])
