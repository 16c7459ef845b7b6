"""The chance that a graph rejects each hypothesis, with interim analyses (Maurer and Bretz 2013).

Each endpoint's standardised estimate is a Brownian motion in its own information fraction, and any two motions have
one correlation. A hypothesis is rejected once it holds a level whose bound it has crossed at some look. The integral is
over a fixed, evenly spread set of points, as a correction to each hypothesis's exact chance alone.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from ...numeric import Array
from ..conditions import Stage
from ..estimators.segments import Flags, Indices
from ..sequential import Band
from .graph import Graph

# A Korobov lattice. Of 500 multipliers tried, this had the least worst-case error in 20 dimensions of falling weight.
_POINTS, _MULTIPLIER = 2**17 - 1, 9303
_AT_ONCE = 2**14


class Course(NamedTuple):
    """One way in which an endpoint's looks may fall: as planned, or with the last held short of its events."""

    chance: float
    fractions: tuple[float, ...]
    """Of the information planned for the final look."""
    stages: Mapping[float, Sequence[Stage]]
    """By the share of alpha that the hypothesis may hold."""


class Contender(NamedTuple):
    """A hypothesis with a power. Those of one endpoint have the same looks."""

    endpoint: int
    courses: Sequence[Course]
    share: float
    chance: float
    """The exact chance of rejection over all courses, were it to hold ``share``, which is a key of their stages."""
    kept: float = 1.0
    """The share of subjects in a second analysis set that must succeed too."""
    beside: int | None = None
    """An earlier hypothesis, if this one is tested only at the look that rejects that."""
    trigger: int | None = None
    """The endpoint whose events decide the course. Hypotheses with the same one take their nth courses together."""


class Rejection(NamedTuple):
    """A hypothesis's chance under the strategy is its chance alone, plus ``gained``, less ``lost``."""

    chance: float
    alone: float
    gained: float
    """That the strategy rejects it, and its test alone would not."""

    @property
    def lost(self) -> float:
        return max(self.alone + self.gained - self.chance, 0.0)

    def settled_at(self, chance: float) -> "Rejection":
        return Rejection(chance, self.alone, max(self.gained, chance - self.alone))


def rejections(graph: Graph, contenders: Sequence[Contender | None], correlation: float) -> list[Rejection | None]:
    """None for a hypothesis that has no power, or that depends on one."""
    known = {number: contender for number, contender in enumerate(contenders) if contender}
    gained, lost = _changes(graph, known, correlation) if len(known) > 1 else np.zeros((2, len(contenders)))
    chances = {
        number: min(max(contender.chance + float(gained[number] - lost[number]), 0.0), 1.0)
        for number, contender in known.items()
        if graph.upstream(number) <= known.keys()
    }
    # The integral's small error must not make a hypothesis likelier than one that it needs.
    for number in chances:
        needed = (*graph.prerequisites(number), *(graph.together if number in graph.together else ()))
        chances[number] = min(chances[other] for other in (number, *needed))
    return [
        Rejection(0.0, known[n].chance, float(gained[n])).settled_at(chances[n]) if n in chances else None
        for n in range(len(contenders))
    ]


# A motion is named by its endpoint, and by whether it is the noise that sets the second analysis set apart.
Motion = tuple[int, bool]
Point = tuple[Motion, float]


def _changes(graph: Graph, contenders: Mapping[int, Contender], correlation: float) -> Array:
    """By hypothesis, the chance that only the strategy rejects it; then the chance that only its test alone does."""
    rows = _rows(contenders)
    factor = _factor(list(rows), correlation)
    triggers = list(dict.fromkeys(each.trigger for each in contenders.values() if len(each.courses) > 1))
    steps = [pow(_MULTIPLIER, power, _POINTS) for power in range(len(triggers) + len(factor))]
    normals = ndtri((np.arange(_POINTS) + 0.5) / _POINTS)
    changes = np.zeros((2, len(graph.nodes)))
    for start in range(0, _POINTS, _AT_ONCE):
        places = np.outer(steps, np.arange(start, min(start + _AT_ONCE, _POINTS))) % _POINTS
        values, draws = factor @ normals[places[len(triggers) :]], dict(zip(triggers, places, strict=False))
        needed = np.full((len(graph.nodes), values.shape[1]), np.inf)
        looks = np.full(needed.shape, -1)
        for number, contender in contenders.items():
            for course, trials in _trials_by_course(contender, draws.get(contender.trigger)):
                full, subset = _estimates(contender, course, rows, values, trials)
                for share in sorted(course.stages, reverse=True):
                    crossed = _crossed(course.stages[share], full, subset)
                    if contender.beside is not None:
                        crossed &= np.arange(len(full))[:, None] == looks[contender.beside, trials]
                    succeeds = crossed.any(axis=0)
                    needed[number, trials] = np.where(succeeds, share, needed[number, trials])
                    if share == contender.share:
                        looks[number, trials] = np.where(succeeds, crossed.argmax(axis=0), -1)
        rejected, alone = graph.rejections(needed), looks >= 0
        changes += (rejected & ~alone).sum(axis=1), (alone & ~rejected).sum(axis=1)
    return changes / _POINTS


def _trials_by_course(contender: Contender, draws: Indices | None) -> list[tuple[Course, Indices | slice]]:
    """``draws`` are spread evenly over the places of the lattice."""
    if draws is None or len(contender.courses) == 1:
        return [(contender.courses[0], slice(None))]
    taken = np.searchsorted(np.cumsum([course.chance for course in contender.courses[:-1]]) * _POINTS, draws + 0.5)
    return [(course, np.flatnonzero(taken == number)) for number, course in enumerate(contender.courses)]


def _estimates(
    contender: Contender, course: Course, rows: Mapping[Point, int], values: Array, trials: Indices | slice
) -> tuple[Array, Array]:
    """By look and trial, the standardised estimates in the full analysis set and in the second."""

    def motion(noise: bool) -> Array:
        return np.array([values[rows[_point(contender, noise, time)], trials] for time in course.fractions])

    full = motion(False)
    if contender.kept == 1:
        return full, full
    return full, math.sqrt(contender.kept) * full + math.sqrt(1 - contender.kept) * motion(True)


def _point(contender: Contender, noise: bool, fraction: float) -> Point:
    """Looks that all but coincide are one, since their covariance would have no factor."""
    return (contender.endpoint, noise), max(round(fraction, 5), 1e-5)


def _rows(contenders: Mapping[int, Contender]) -> dict[Point, int]:
    """Every estimate that is needed. Those that matter most come first: the final looks, then the planned ones."""
    ranks: dict[Point, tuple[bool, bool, bool]] = {}
    for contender in contenders.values():
        for noise in (False, True) if contender.kept < 1 else (False,):
            for number, course in enumerate(contender.courses):
                for time in course.fractions:
                    ranks.setdefault(_point(contender, noise, time), (number > 0, noise, time < 1))
    return {point: row for row, point in enumerate(sorted(ranks, key=ranks.__getitem__))}


def _factor(points: Sequence[Point], correlation: float) -> Array:
    """The Cholesky factor of the estimates' covariance."""
    fractions = np.array([fraction for _, fraction in points])
    endpoints, noises = (np.array([motion[part] for motion, _ in points]) for part in (0, 1))
    between = np.where(np.equal.outer(endpoints, endpoints), 1.0, correlation) * np.equal.outer(noises, noises)
    covariance = between * np.sqrt(np.minimum.outer(fractions, fractions) / np.maximum.outer(fractions, fractions))
    return np.linalg.cholesky(covariance)


def _within(band: Band, values: Array) -> Flags:
    return (band[0] < values) & (values < band[1])


def _crossed(stages: Sequence[Stage], full: Array, subset: Array) -> Flags:
    """By look and trial, success with no stop for futility before it."""
    running, crossed = np.ones(full.shape[1], bool), []
    for stage, own, second in zip(stages, full, subset, strict=True):
        crossed.append(running & _within(stage.full, own) & (full is subset or _within(stage.subset, second)))
        running &= _within(stage.going_on, own)
    return np.array(crossed)
