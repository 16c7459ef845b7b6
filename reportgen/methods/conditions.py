"""The chance of success when it needs more than the test: a limit on the estimate, or the per-protocol set.

The per-protocol set is a random part of the full one. If it keeps the share ρ², its standardised estimate is
ρ X + √(1 - ρ²) W, where X is the full set's and W is independent of X. Each condition is a band for one of the two.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri, owens_t

from ..numeric import Array, normal_cdf
from .sequential import Band, Crossings, gauss_legendre

_TAIL = 8.5
_TAIL_OF_W = 5.5
_MOST_POINTS = 400


def band_with(chances: Sequence[float]) -> Band:
    """The band whose first end is passed with the first chance, and whose other end, if any, with the second."""
    low, high = -float(ndtri(chances[0])), float(ndtri(chances[1])) if len(chances) > 1 else math.inf
    return low, max(low, high)


def _both_below(first: float, second: float, correlation: float) -> float:
    """The bivariate normal distribution function (Owen 1956)."""
    h, k = (min(max(value, -_TAIL), _TAIL) or 1e-12 for value in (first, second))
    rest = math.sqrt(1 - correlation**2)
    if not rest:
        return normal_cdf(min(h, k))
    corners = owens_t(h, (k - correlation * h) / (h * rest)) + owens_t(k, (h - correlation * k) / (k * rest))
    return (normal_cdf(h) + normal_cdf(k) - (h * k < 0)) / 2 - float(corners)


def both_within(full: Sequence[float], subset: Sequence[float], correlation: float) -> float:
    """The chance that both sets exclude every limit, from each one's own chance of excluding each."""
    # Counting from above, a band with no upper end has one corner that matters.
    corners = (
        (-1) ** (i + j) * _both_below(-one, -other, correlation)
        for i, one in enumerate(band_with(full))
        for j, other in enumerate(band_with(subset))
        if max(one, other) < math.inf
    )
    return min(max(sum(corners), 0.0), 1.0)


class Stage(NamedTuple):
    """An analysis. The trial stops with success only if every condition holds."""

    information: float
    going_on: Band
    """Outside it, the trial stops for futility."""
    full: Band
    subset: Band


def crossings(stages: Sequence[Stage], correlation: float | None) -> Crossings:
    """With no correlation there is no second set. The density of X and W is carried from one analysis to the next."""
    steps = np.sqrt(np.diff([0, *(stage.information for stage in stages)]))
    reach = _TAIL_OF_W * math.sqrt(stages[-1].information)
    cells = np.linspace(-reach, reach, min(math.ceil(16 * reach / steps.min()), _MOST_POINTS)) if correlation else None
    x, w, masses = np.zeros(1), np.zeros(1), np.ones((1, 1))
    efficacy, futility = [], []
    for index, stage in enumerate(stages):
        scale, last = math.sqrt(stage.information), index == len(stages) - 1
        finest = min(steps[index : index + 2].min(), 2 * scale * (_rest(correlation) or 1))
        points, weights = _nodes(stage, stage.full if last else stage.going_on, finest / scale)
        running = float(masses.sum())
        masses = (scale * weights)[:, None] * _kernel(scale * points, x, steps[index]) @ masses
        stopping = ((stage.full[0] < points) & (points < stage.full[1]))[:, None].astype(float)
        if correlation and cells is not None:
            masses = masses @ _kernel(cells, w, steps[index]).T * (cells[1] - cells[0])
            stopping, w = stopping * _inside(stage.subset, points, cells / scale, correlation), cells
        efficacy.append(float((masses * stopping).sum()))
        left = efficacy[-1] if last else float(masses.sum())
        futility.append(max(running - left, 0.0) if last or stage.going_on[0] > -math.inf else 0.0)
        x, masses = scale * points, masses * (1 - stopping)
    return Crossings(tuple(efficacy), tuple(futility))


def chances_beside(first: Sequence[Stage], second: Sequence[Stage], correlation: float | None) -> tuple[float, ...]:
    """By analysis, the chance that one test succeeds there, and a second test of the same estimate with it."""
    chances = []
    for look, (own, other) in enumerate(zip(first, second, strict=True)):
        low = max(own.full[0], other.full[0])
        both = own._replace(full=(low, max(low, min(own.full[1], other.full[1]))))
        chances.append(crossings([*first[:look], both], correlation).efficacy[-1])
    return tuple(chances)


def _rest(correlation: float | None) -> float:
    return math.sqrt(1 - correlation**2) if correlation else 0.0


def _kernel(to: Array, start: Array, step: float) -> Array:
    return np.asarray(np.exp(-(((to[:, None] - start) / step) ** 2) / 2) / (step * math.sqrt(2 * math.pi)))


def _nodes(stage: Stage, span: Band, finest: float) -> tuple[Array, Array]:
    """A quadrature of standardised X over a span, split wherever a decision changes."""
    edges = np.unique(np.clip(np.clip([*span, *stage.full], *span), -_TAIL, _TAIL))
    points, weights = [np.empty(0)], [np.empty(0)]
    for left, right in pairwise(edges):
        nodes, parts = gauss_legendre(min(16 * math.ceil(1 + (right - left) / finest / 8), _MOST_POINTS))
        points.append(left + (right - left) * (nodes + 1) / 2)
        weights.append(parts * (right - left) / 2)
    return np.concatenate(points), np.concatenate(weights)


def _inside(band: Band, x: Array, w: Array, correlation: float) -> Array:
    """By X and cell of W, the share of the cell in which the subset's estimate lies in its band."""
    rest = _rest(correlation)
    width, centres = rest * (w[1] - w[0]), correlation * x[:, None] + rest * w
    above_low, above_high = (np.clip((centres - edge) / width + 0.5, 0, 1) for edge in band)
    return np.asarray(above_low - above_high)
