"""The familywise error of several comparisons with one control, each monitored with the same bounds.

Under its null hypothesis a comparison's score is √r U + √(1 - r) V, where the Brownian motion U is the control arm's
part and V is its own. Given the path of U the comparisons are independent (Magirr, Jaki and Whitehead 2012), so only
one comparison's density of V is carried from look to look, for each path on a grid.

Paths that reach the same point with nearly the same chances of having stopped are merged, which keeps their number
fixed. The error is concave in one comparison's chance of success, so merging can only overstate it.
"""

import math
from functools import lru_cache

import numpy as np
from scipy.sparse import csr_array
from scipy.special import sici

from ...numeric import Array
from ..sequential import ON_THE_MARGIN, Bounds, Schedule, crossings

_TAIL = 6.5
_MOST_STEPS = 300
# How many classes of paths there are, by the chance of having succeeded and of having stopped for futility.
_CLASSES, _FEWER_CLASSES, _MANY_LOOKS = (48, 12), (24, 5), 6
_NEGLIGIBLE = 1e-7
# A class of paths holds these, each times its own chance, and then the masses of V among trials still running.
_CHANCE, _SUCCEEDED, _RUNNING = 0, 1, slice(2, None)


def _grid(time: float, spacing: float) -> Array:
    reach = _TAIL * math.sqrt(time)
    steps = min(math.ceil(reach / spacing), _MOST_STEPS)
    return np.linspace(-reach, reach, 2 * steps + 1)


def _moves(start: Array, end: Array, variance: float) -> Array:
    """The chance that a Brownian motion goes from each point of one grid to each of the next."""
    scale = (end[1] - end[0]) / math.sqrt(2 * math.pi * variance)
    return np.asarray(scale * np.exp(np.subtract.outer(start, end) ** 2 / (-2 * variance)))


def _below(grid: Array, edges: Array) -> Array:
    """By edge and point, the weight that integrates a smooth function up to that edge, through its sinc series."""
    return np.asarray(0.5 + sici(np.subtract.outer(edges, grid) * (np.pi / (grid[1] - grid[0])))[0] / np.pi)


def _shares(classes: Array, part: Array) -> Array:
    return np.asarray(np.clip(part / np.maximum(classes[..., _CHANCE], 1e-300), 0, 1))


def _merged(classes: Array, kinds: tuple[int, ...]) -> Array:
    """By point of U and class. The classes are narrowest at chances near 0 and 1, where most paths are."""
    futile = classes[..., _CHANCE] - classes[..., _SUCCEEDED] - classes[..., _RUNNING].sum(axis=-1)
    places = np.zeros(futile.shape, int)
    for part, count in zip((classes[..., _SUCCEEDED], futile), kinds, strict=False):
        angles = np.arcsin(np.sqrt(_shares(classes, part))) / (np.pi / 2)
        places = places * count + np.minimum(angles * count, count - 1).astype(int)
    used, places = np.unique(places, return_inverse=True)
    rows = places.reshape(futile.shape) + len(used) * np.arange(len(classes))[:, None]
    members = csr_array(
        (np.ones(rows.size), (rows.ravel(), np.arange(rows.size))), (len(classes) * len(used), rows.size)
    )
    return np.asarray(members @ classes.reshape(rows.size, -1)).reshape(len(classes), len(used), -1)


def _multiple(information: tuple[float, ...], bounds: Bounds, count: int, correlation: float) -> float:
    """The familywise error over that of one comparison."""
    steps = np.diff([0, *information, math.inf])
    kinds = _CLASSES if len(information) < _MANY_LOOKS else _FEWER_CLASSES
    shared, own, classes = np.zeros(1), np.zeros(1), np.array([[[1.0, 0.0, 1.0]]])
    for look, time in enumerate(information):
        step, sharpness = steps[look], 1 / steps[look] + 1 / steps[look + 1]
        steepness = count * correlation / (1 - correlation) / step
        earlier_shared, shared = shared, _grid(time, 1 / math.sqrt(sharpness + steepness))
        earlier_own, own = own, _grid(time, 0.6 / math.sqrt(sharpness))
        running = classes[..., _RUNNING] @ _moves(earlier_own, own, step)
        classes = np.concatenate([classes[..., : _RUNNING.start], running], axis=-1)
        classes = np.tensordot(_moves(earlier_shared, shared, step), classes, (0, 0))
        ceiling, floor = (
            _below(own, (z * math.sqrt(time) - math.sqrt(correlation) * shared) / math.sqrt(1 - correlation))[:, None]
            for z in (bounds.efficacy[look], bounds.futility[look])
        )
        classes[..., _SUCCEEDED] += (classes[..., _RUNNING] * (1 - ceiling)).sum(axis=-1)
        if look < len(information) - 1:
            classes[..., _RUNNING] *= ceiling - floor
            classes = _merged(classes, kinds if max(bounds.futility[: look + 1]) > -math.inf else kinds[:1])
    chances, weights = _shares(classes, classes[..., _SUCCEEDED]), classes[..., _CHANCE]
    return float(np.vdot(1 - (1 - chances) ** count, weights) / np.vdot(chances, weights))


@lru_cache(maxsize=256)
def familywise_error(information: tuple[float, ...], bounds: Bounds, count: int, correlation: float) -> float:
    """That at least one comparison crosses an efficacy bound, if all null hypotheses hold and all bounds are obeyed."""
    alone = crossings(Schedule(information, None, None, False), bounds, [ON_THE_MARGIN] * len(information)).power
    return min(alone * (count if alone < _NEGLIGIBLE else _multiple(information, bounds, count, correlation)), 1.0)
