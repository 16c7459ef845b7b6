"""The chance that the tests of several endpoints all succeed, with one correlation between any two of them.

Each endpoint's motion is a part that all share, plus a part of its own. Given the shared part, they are independent.
A negative correlation needs just two endpoints.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import count

import numpy as np
from scipy.special import ndtr, ndtri

from ...numeric import Array
from ..conditions import Stage
from ..sequential import Band

_COMMON_FACTOR = np.linspace(-8, 8, 801)
# A Korobov lattice. Of 400 multipliers tried, this had the least worst-case error in 30 dimensions of falling weight.
_POINTS, _MULTIPLIER = 32749, 14548
_GOLDEN = (math.sqrt(5) - 1) / 2


def _loadings(correlation: float, endpoints: int) -> list[float]:
    loading = math.sqrt(abs(correlation))
    return [loading, *[math.copysign(loading, correlation)] * (endpoints - 1)]


def all_within(bands: Sequence[Band], correlation: float) -> float:
    """The chance that each of some standard normal values is in its band."""
    rest, chances = math.sqrt(1 - abs(correlation)), np.ones_like(_COMMON_FACTOR)
    for loading, (low, high) in zip(_loadings(correlation, len(bands)), bands, strict=True):
        centres = loading * _COMMON_FACTOR
        chances *= ndtr((high - centres) / rest) - ndtr((low - centres) / rest)
    return float(np.average(chances, weights=np.exp(-(_COMMON_FACTOR**2) / 2)))


def all_succeed(tests: Sequence[tuple[Sequence[Stage], float]], powers: Sequence[float], correlation: float) -> float:
    """The chance that every test succeeds at some look, which need not be the same one.

    A test is its stages, up to an information of 1, and the share of subjects in any second set that must succeed too.
    The integral corrects the product of ``powers``. It is smooth in the stages, so that a size can be solved from it.
    """
    axes, rest = count(), math.sqrt(1 - abs(correlation))
    times = {stage.information for stages, _ in tests for stage in stages}
    shared = _motion(times, axes)
    shared_noise = _motion(times, axes) if any(kept < 1 for _, kept in tests) else {}
    chances = []
    for loading, (stages, kept) in zip(_loadings(correlation, len(tests)), tests, strict=True):
        own_noise = _motion((stage.information for stage in stages), axes) if kept < 1 else {}
        noise = {time: loading * shared_noise[time] + rest * own for time, own in own_noise.items()}
        centres = [loading * shared[stage.information] for stage in stages]
        chances.append(_given_shared(stages, centres, rest, kept, noise, axes))
    if (apart := math.prod(float(each.mean()) for each in chances)) < 1e-12:
        return math.prod(powers)
    return min(math.prod(powers) * float(np.prod(chances, axis=0).mean()) / apart, *powers)


@lru_cache(maxsize=64)
def _axis(number: int) -> Array:
    """One coordinate of every point. The fold makes the integrand periodic, and the shift keeps folded points apart."""
    shift = int(_POINTS * ((number + 1) * _GOLDEN % 1))
    places = ((pow(_MULTIPLIER, number, _POINTS) * np.arange(_POINTS) + shift) % _POINTS + 0.25) / _POINTS
    return np.asarray(1 - np.abs(2 * places - 1))


@lru_cache(maxsize=64)
def _normal(axis: int) -> Array:
    return np.asarray(ndtri(_axis(axis)))


def _below(edge: Array | float, centre: Array, own: Array, step: float) -> Array | float:
    """The chance that a step ends below an edge. Most bands are open at one end, which takes no work."""
    if isinstance(edge, float) and math.isinf(edge):
        return float(edge > 0)
    return np.asarray(ndtr((edge - centre - own) / step))


def _motion(times: Iterable[float], axes: Iterator[int]) -> dict[float, Array]:
    """A Brownian motion, from its end backwards, since the first axes are the most evenly spread."""
    later, *earlier = sorted(times, reverse=True)
    values = {later: math.sqrt(later) * _normal(next(axes))}
    for time in earlier:
        values[time] = time / later * values[later] + math.sqrt(time * (1 - time / later)) * _normal(next(axes))
        later = time
    return values


def _given_shared(
    stages: Sequence[Stage],
    centres: Sequence[Array],
    rest: float,
    kept: float,
    noise: dict[float, Array],
    axes: Iterator[int],
) -> Array:
    """By point, one test's chance. Each step of its own motion is drawn from among those that let the test go on."""
    chance, running, own, before = np.zeros(_POINTS), np.ones(_POINTS), np.zeros(_POINTS), 0.0
    for stage, centre in zip(stages, centres, strict=True):
        scale, step = math.sqrt(stage.information), rest * math.sqrt(stage.information - before)
        edges: list[Array | float] = [edge * scale for edge in stage.full]
        if kept < 1:
            apart = math.sqrt(1 - kept) * noise[stage.information]
            least, most = ((edge * scale - apart) / math.sqrt(kept) for edge in stage.subset)
            edges[0] = np.maximum(edges[0], least)
            if min(stage.full[1], stage.subset[1]) < math.inf:
                edges[1] = np.maximum(np.minimum(edges[1], most), edges[0])
        low, high = (_below(edge, centre, own, step) for edge in edges)
        chance += running * (high - low)
        if stage is stages[-1]:
            break
        start, end = (_below(edge * scale, centre, own, step) for edge in stage.going_on)
        low, high = np.clip(low, start, end), np.clip(high, start, end)
        going_on = np.maximum(end - start - (high - low), 0)
        place = start + _axis(next(axes)) * going_on
        own = own + step * ndtri(np.clip(place + (place > low) * (high - low), 1e-15, 1 - 1e-15))
        running, before = running * going_on, stage.information
    return chance
