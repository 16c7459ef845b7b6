"""One quadrature for every integral over follow-up."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre

from ..numeric import Array

_ORDER = 10
_NODES, _WEIGHTS = legendre.leggauss(_ORDER)
# Row i weighs the values at a panel's nodes to give the integral from its start to node i, per unit of weight.
_PARTIAL = (
    legendre.legval(_NODES, legendre.legint(np.eye(_ORDER), lbnd=-1)).T
    @ np.linalg.inv(legendre.legvander(_NODES, _ORDER - 1))
    / _WEIGHTS
)


def usable(times: Array) -> Array:
    """The distinct times, in order, that floating point can square and invert."""
    ordered = np.minimum(np.maximum(times[times > 0], 1e-150), 1e150)
    ordered.sort()
    return np.concatenate([ordered[:1], ordered[1:][ordered[1:] > ordered[:-1]]])


@dataclass(frozen=True)
class TimeGrid:
    """Gauss-Legendre panels from time zero, all but the first in log time.

    Log time absorbs both the infinite hazard at zero of a Weibull shape below 1 and the long tails met
    under unlimited follow-up. Functions are given by their values at ``times``, along the last axis.
    """

    edges: Array
    times: Array
    weights: Array

    @classmethod
    def split_at(cls, landmarks: Array, limit: float) -> "TimeGrid":
        """Panels between the landmarks, up to ``limit``; if that is infinite, up to the last landmark."""
        if np.isfinite(limit):
            landmarks = np.concatenate([landmarks[landmarks < limit], limit * np.array([1e-3, 0.03, 0.3, 1])])
        edges = usable(landmarks)
        logs = np.log(edges)
        half = (logs[1:] - logs[:-1])[:, None] / 2
        times = np.exp(logs[:-1, None] + half * (_NODES + 1))
        return cls(
            np.concatenate([[0.0], edges]),
            np.concatenate([edges[0] * (_NODES + 1) / 2, times.ravel()]),
            np.concatenate([edges[0] * _WEIGHTS / 2, (times * half * _WEIGHTS).ravel()]),
        )

    @classmethod
    def stacked(cls, grids: Sequence["TimeGrid"]) -> "TimeGrid":
        """A row for each grid, padded to one length with panels of no weight. A single grid stays as it is."""
        if len(grids) == 1:
            return grids[0]

        def rows(arrays: list[Array], repeating: bool) -> Array:
            table = np.zeros((len(arrays), max(map(len, arrays))))
            for row, values in zip(table, arrays, strict=True):
                row[: len(values)], row[len(values) :] = values, values[-1] * repeating
            return table

        return cls(
            rows([grid.edges for grid in grids], True),
            rows([grid.times for grid in grids], True),
            rows([grid.weights for grid in grids], False),
        )

    def integrals(self, values: Array) -> Array:
        """The integral over the whole grid, for each position along the leading axes."""
        return np.asarray(np.vecdot(values, self.weights))

    def integral(self, values: Array) -> float:
        """The integral over the whole grid, summed over any leading axes."""
        return float(self.integrals(values).sum())

    def running(self, values: Array) -> Array:
        """The integral from zero to each of the grid's times."""
        panels = (values * self.weights).reshape(*values.shape[:-1], -1, _ORDER)
        totals = panels.sum(axis=-1, keepdims=True)
        return (np.cumsum(totals, axis=-2) - totals + panels @ _PARTIAL.T).reshape(values.shape)

    def remaining(self, values: Array) -> Array:
        """The integral from each of the grid's times to its end."""
        panels = (values * self.weights).reshape(*values.shape[:-1], -1, _ORDER)
        totals = panels.sum(axis=-1, keepdims=True)
        from_start = np.flip(np.cumsum(np.flip(totals, -2), axis=-2), -2)
        return (from_start - panels @ _PARTIAL.T).reshape(values.shape)
