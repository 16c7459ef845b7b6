"""Small numerical tools that every layer shares."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq
from scipy.special import ndtr, ndtri

Array = NDArray[np.float64]

# Solvers leave errors near 1e-12, which must not cost a whole subject or event.
_ROUNDING_TOLERANCE = 1e-10


def normal_cdf(z: float) -> float:
    return float(ndtr(z))


def upper_quantile(tail: float) -> float:
    """The standard normal value that is exceeded with probability ``tail``."""
    return -float(ndtri(tail))


def interval_quantile(confidence: float) -> float:
    """The number of standard errors on each side of a two-sided interval."""
    return upper_quantile((1 - confidence) / 2)


def bounded_exp(exponent: float) -> float:
    """The exponential, held below overflow: a wild estimate or limit is still a number."""
    return math.exp(min(exponent, 700))


def round_up(value: float) -> int:
    """The ceiling, except that 500.0000001 is 500."""
    return math.ceil(value - _slack(value))


def round_down(value: float) -> int:
    """The floor, except that 499.9999999 is 500."""
    return math.floor(value + _slack(value))


def _slack(value: float) -> float:
    return max(1e-6, abs(value) * _ROUNDING_TOLERANCE)


def root(function: Callable[[float], float], low: float, high: float) -> float:
    """The root of a function that changes sign between ``low`` and ``high``."""
    return float(brentq(function, low, high, xtol=1e-13 * min(1.0, high - low), rtol=1e-13, maxiter=500))


def secant_root(function: Callable[[float], float], guess: float, slope: float) -> float | None:
    """The root of a rising function of a positive number, from a close guess and its slope. None if it is not close."""
    at, value, last_step = guess, function(guess), guess
    for _ in range(8):
        step = -value / slope
        if abs(at + step - guess) > guess / 4:
            return None
        # Each error is at most about the product of the last two, and is usually far less.
        if abs(step * last_step) <= 1e-10 * at * at:
            return at + step
        earlier, at, value, last_step = value, at + step, function(at + step), step
        if (slope := (value - earlier) / step) <= 0:
            return None
    return None


def rising_root(
    function: Callable[[float], float], start: float, least: float, most: float, factor: float = 4.0
) -> float | None:
    """Where a function of a positive number turns from negative to positive, searching out from ``start``.

    Returns ``least`` if the function is not negative even there, and None if it is still negative at ``most``.
    """
    low = high = min(max(start, least), most)
    if function(low) >= 0:
        while low > least:
            high, low = low, max(low / factor, least)
            if function(low) < 0:
                return root(function, low, high)
        return least
    while high < most:
        low, high = high, min(high * factor, most)
        if function(high) >= 0:
            return root(function, low, high)
    return None


def round_step(size: float) -> float:
    """1, 2 or 5 times a power of ten, whichever is nearest in ratio."""
    power = math.floor(math.log10(size))
    return min((float(f"{digit}e{power}") for digit in (1, 2, 5, 10)), key=lambda step: abs(math.log(step / size)))


def round_neighbours(value: float, step: float) -> tuple[float, ...]:
    """Two multiples of the step on either side of a value, leaving out one that is all but the value itself."""
    below, above = math.floor(value / step - 0.3), math.ceil(value / step + 0.3)
    return tuple(float(f"{count * step:.10g}") for count in (below - 1, below, above, above + 1))
