"""Several treatments against one control. The shared control gives any two statistics the same correlation."""

import math
from functools import lru_cache

import numpy as np
from scipy.special import log_ndtr

from ...numeric import normal_cdf, root, upper_quantile

# The control's standardised error. The step resolves the integrand at the most uneven allocation, 1,000 to 1.
_SHARED = np.linspace(-10, 10, 2001)
_WEIGHTS = np.exp(-(_SHARED**2) / 2) / np.exp(-(_SHARED**2) / 2).sum()


def chance_of_any(z: float, count: int, correlation: float) -> float:
    """That at least one of some standard normal statistics exceeds z."""
    log_below = log_ndtr((z - math.sqrt(correlation) * _SHARED) / math.sqrt(1 - correlation))
    return float(-np.expm1(count * log_below) @ _WEIGHTS)


def chance_of_all(z: float, count: int, correlation: float) -> float:
    return 1 - chance_of_any(-z, count, correlation)


@lru_cache(maxsize=64)
def dunnett_level(alpha: float, count: int, correlation: float) -> float:
    """The one-sided level of each comparison in the single-step test of Dunnett (1955), for a known variance."""
    lowest, highest = upper_quantile(alpha), upper_quantile(alpha / count) + 0.01
    return normal_cdf(-root(lambda z: chance_of_any(z, count, correlation) / alpha - 1, lowest, highest))
