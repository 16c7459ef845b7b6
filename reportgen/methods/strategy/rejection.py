"""The chance that a graph rejects each hypothesis, with interim analyses (Maurer and Bretz 2013).

Each endpoint's standardised estimate is a Brownian motion in its own information fraction, and any two motions have
one correlation. A hypothesis is rejected once it holds a level whose bound it has crossed at some look. The integral is
over a fixed, evenly spread set of points, as a correction to each hypothesis's exact chance alone.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from ...numeric import Array
from ..conditions import Stage
from ..estimators.segments import Flags, Indices
from ..sequential import Band
from .graph import Graph

# A Korobov lattice. Of 500 multipliers tried, this had the least worst-case error in 20 dimensions of falling weight.
_POINTS, _MULTIPLIER = 2**17 - 1, 9303
_AT_ONCE = 2**14
_COMMON_FACTOR = np.linspace(-8, 8, 801)


class Contender(NamedTuple):
    """A hypothesis with a power. Those of one endpoint have the same looks."""

    endpoint: int
    stages: Mapping[float, Sequence[Stage]]
    """By the share of alpha that it may hold."""
    share: float
    chance: float
    """The exact chance of rejection were it to hold ``share``, which is a key of ``stages``."""
    kept: float = 1.0
    """The share of subjects in a second analysis set that must succeed too."""
    beside: int | None = None
    """An earlier hypothesis, if this one is tested only at the look that rejects that."""


def chances_rejected(graph: Graph, contenders: Sequence[Contender | None], correlation: float) -> list[float | None]:
    """None for a hypothesis that has no power, or that depends on one."""
    known = {number: contender for number, contender in enumerate(contenders) if contender}
    gains = _gains(graph, known, correlation) if len(known) > 1 else np.zeros(len(contenders))
    chances = {
        number: min(max(contender.chance + float(gains[number]), 0.0), 1.0)
        for number, contender in known.items()
        if graph.upstream(number) <= known.keys()
    }
    # The integral's small error must not make a hypothesis likelier than one that it needs.
    for number in chances:
        chances[number] = min(chances[other] for other in (number, *graph.prerequisites(number)))
    return [chances.get(number) for number in range(len(contenders))]


def _gains(graph: Graph, contenders: Mapping[int, Contender], correlation: float) -> Array:
    """By hypothesis, its chance under the strategy less its chance alone."""
    # A motion is named by its endpoint, and by whether it is the noise that sets the second analysis set apart.
    times = {
        (contender.endpoint, noise): [stage.information for stage in contender.stages[contender.share]]
        for contender in contenders.values()
        for noise in ((False, True) if contender.kept < 1 else (False,))
    }
    factor, rows = _factor(times, correlation)
    steps = [pow(_MULTIPLIER, power, _POINTS) for power in range(len(factor))]
    normals = ndtri((np.arange(_POINTS) + 0.5) / _POINTS)
    gains = np.zeros(len(graph.nodes))
    for start in range(0, _POINTS, _AT_ONCE):
        values = factor @ normals[np.outer(steps, np.arange(start, min(start + _AT_ONCE, _POINTS))) % _POINTS]
        needed = np.full((len(graph.nodes), values.shape[1]), np.inf)
        looks: dict[int, Indices] = {}
        for number, contender in contenders.items():
            full = subset = values[rows[contender.endpoint, False]]
            if contender.kept < 1:
                noise = values[rows[contender.endpoint, True]]
                subset = math.sqrt(contender.kept) * full + math.sqrt(1 - contender.kept) * noise
            for share in sorted(contender.stages, reverse=True):
                crossed = _crossed(contender.stages[share], full, subset)
                if contender.beside is not None:
                    crossed &= np.arange(len(full))[:, None] == looks[contender.beside]
                succeeds = crossed.any(axis=0)
                needed[number, succeeds] = share
                if share == contender.share:
                    looks[number] = np.where(succeeds, crossed.argmax(axis=0), -1)
                    gains[number] -= succeeds.sum()
        gains += graph.rejections(needed).sum(axis=1)
    return gains / _POINTS


Motion = tuple[int, bool]


def _factor(times: Mapping[Motion, Sequence[float]], correlation: float) -> tuple[Array, dict[Motion, list[int]]]:
    """The Cholesky factor of all the estimates, and each motion's rows. Final looks, which matter most, come first."""
    looks = sorted(
        ((motion, time / own[-1]) for motion, own in times.items() for time in own),
        key=lambda look: (look[0][1], look[1] < 1),
    )
    fractions = np.array([fraction for _, fraction in looks])
    endpoints, noises = (np.array([motion[part] for motion, _ in looks]) for part in (0, 1))
    between = np.where(np.equal.outer(endpoints, endpoints), 1.0, correlation) * np.equal.outer(noises, noises)
    covariance = between * np.sqrt(np.minimum.outer(fractions, fractions) / np.maximum.outer(fractions, fractions))
    rows = {motion: [row for row, look in enumerate(looks) if look[0] == motion] for motion in times}
    return np.linalg.cholesky(covariance), {motion: [*own[1:], own[0]] for motion, own in rows.items()}


def _within(band: Band, values: Array) -> Flags:
    return (band[0] < values) & (values < band[1])


def _crossed(stages: Sequence[Stage], full: Array, subset: Array) -> Flags:
    """By look and trial, success with no stop for futility before it."""
    running, crossed = np.ones(full.shape[1], bool), []
    for stage, own, second in zip(stages, full, subset, strict=True):
        crossed.append(running & _within(stage.full, own) & (own is second or _within(stage.subset, second)))
        running &= _within(stage.going_on, own)
    return np.array(crossed)


def all_within(bands: Sequence[Band], correlation: float) -> float:
    """The chance that each of some standard normal values, with one correlation between any two, is in its band.

    A negative correlation needs just two of them.
    """
    loading, rest = math.sqrt(abs(correlation)), math.sqrt(1 - abs(correlation))
    chances = np.ones_like(_COMMON_FACTOR)
    for number, (low, high) in enumerate(bands):
        centres = (math.copysign(loading, correlation) if number else loading) * _COMMON_FACTOR
        chances *= ndtr((high - centres) / rest) - ndtr((low - centres) / rest)
    return float(np.average(chances, weights=np.exp(-(_COMMON_FACTOR**2) / 2)))
