"""Newton's method for the proportional-odds model, in which the odds of failure by t are exp(βz + γx) A(t).

The unknowns are the coefficients, the arm's first, and H = log A at each row of a risk table.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ....numeric import Array
from ..segments import Segments

_ITERATIONS = 80
_TOLERANCE = 1e-7
_LONGEST_STEP = 1.5
_REGROWTH = 1.3


class NewtonStep(NamedTuple):
    """A full Newton step, and what the estimator would report where the step starts."""

    coefficients: Array
    """By term and data set. NaN where the equations are singular."""
    log_odds: Array
    """The step in H by row, if the coefficients stood still."""
    drag: Array
    """By term and row, the fall in H per unit rise in a coefficient."""
    information: Array
    """By data set, the inverse of the variance reported for the arm's coefficient."""


class OddsFit(NamedTuple):
    log_ratio: Array
    """By data set. NaN where the iteration failed."""
    variance: Array
    odds: Array
    """A by row."""
    drag: Array
    """By row, the fall in H per unit rise in the log ratio."""


def products(trials: Segments, left: Array, right: Array) -> Array:
    """By data set, the matrix Σ left rightᵀ over its rows."""
    return np.moveaxis(np.array([trials.total(term * right) for term in left]), -1, 0)


def solve(
    step_at: Callable[[Array, Array], NewtonStep],
    odds: Array,
    terms: int,
    trials: Segments,
    room: Callable[[Array, Array], Array] | None = None,
) -> OddsFit:
    """Iterate from these odds and no effect. ``room`` gives the share of a step in H that each may take.

    A step that turns back may be at most half as long as the last, or an outlying covariate could make
    the iteration swing between two points for ever.
    """
    coefficients, taken = np.zeros((2, terms, len(trials)))
    longest = length = np.full(len(trials), _LONGEST_STEP)
    sound = trials.sizes > 0
    if not sound.any():
        failed = np.full(len(trials), np.nan)
        return OddsFit(failed, failed, odds, odds)
    with np.errstate(all="ignore"):
        for _ in range(_ITERATIONS):
            step = step_at(odds, coefficients)
            change = step.log_odds - (step.drag * trials.spread(step.coefficients)).sum(axis=0)
            size = np.maximum(trials.greatest(np.abs(change)), np.abs(step.coefficients).max(axis=0))
            sound &= np.isfinite(size)
            turned = (step.coefficients * taken).sum(axis=0) < 0
            longest = np.clip(np.where(turned, length / 2, _REGROWTH * longest), _TOLERANCE, _LONGEST_STEP)
            share = np.minimum(longest / size, 1 if room is None else room(odds, change))
            taken, length = np.where(sound, share * step.coefficients, 0), share * size
            if (share < 1).any():
                change *= trials.spread(share)
            if not sound.all():
                change[trials.spread(~sound)] = 0
            odds = odds * np.exp(change)
            coefficients += taken
            if (size[sound] <= _TOLERANCE).all():
                break
        sound &= size <= _TOLERANCE
        return OddsFit(np.where(sound, coefficients[0], np.nan), 1 / step.information, odds, step.drag[0])
