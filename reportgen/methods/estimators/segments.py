"""Arithmetic on many runs of unequal length, laid end to end in one array."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import dtbtrs

from ...numeric import Array

Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Segments:
    """Segment i is ``bounds[i]:bounds[i + 1]`` of an array's last axis, and may be empty."""

    bounds: Indices

    @classmethod
    def of_sizes(cls, sizes: Indices) -> "Segments":
        return cls(np.concatenate([[0], np.cumsum(sizes)]))

    def __len__(self) -> int:
        return len(self.bounds) - 1

    @cached_property
    def sizes(self) -> Indices:
        return self.bounds[1:] - self.bounds[:-1]

    @cached_property
    def firsts(self) -> Indices:
        """The position of the first element of each segment that has one."""
        return self.bounds[:-1][self.sizes > 0]

    @cached_property
    def lasts(self) -> Indices:
        return self.bounds[1:][self.sizes > 0] - 1

    def among(self, positions: Indices) -> "Segments":
        """The segments of the array that keeps only these ascending positions."""
        return Segments(np.searchsorted(positions, self.bounds))

    def spread(self, values: NDArray) -> NDArray:
        """Each segment's value, at each of its elements."""
        return np.repeat(values, self.sizes, axis=-1)

    def total(self, values: NDArray) -> Array:
        return self._reduce(np.add, values, 0.0)

    def greatest(self, values: Array, empty: float = 0.0) -> Array:
        return self._reduce(np.maximum, values, empty)

    def _reduce(self, operation: np.ufunc, values: NDArray, empty: float) -> Array:
        kind = np.int32 if values.dtype in (bool, np.int32) else float
        reduced = operation.reduceat(values, self.firsts, axis=-1, dtype=kind).astype(float, copy=False)
        if len(self.firsts) == len(self):
            return reduced
        result = np.full((*values.shape[:-1], len(self)), empty)
        result[..., self.sizes > 0] = reduced
        return result

    def previous(self, values: Array, start: float = 0.0) -> Array:
        """The value before each element in its segment."""
        result = np.empty(values.shape)
        result[..., 1:] = values[..., :-1]
        result[..., self.firsts] = start
        return result

    def following(self, values: Array, end: float = 0.0) -> Array:
        """The value after each element in its segment."""
        result = np.empty(values.shape)
        result[..., :-1] = values[..., 1:]
        result[..., self.lasts] = end
        return result

    def running(self, values: Array, factors: Array | float = 1.0) -> Array:
        """x[k] = values[k] + factors[k] x[k - 1] within each segment: by default, the cumulative sum."""
        band = np.empty((values.shape[-1], 2))
        band[:, 0] = -factors
        band[self.firsts, 0] = 0
        return _substitute(band, values, "U")

    def remaining(self, values: Array, factors: Array | float = 1.0) -> Array:
        """x[k] = values[k] + factors[k] x[k + 1] within each segment: by default, the sum from k on."""
        band = np.empty((values.shape[-1], 2))
        band[:, 1] = -factors
        band[self.lasts, 1] = 0
        return _substitute(band, values, "L")


def _substitute(band: Array, values: Array, triangle: str) -> Array:
    """A first-order recurrence is a unit bidiagonal system, which LAPACK solves in one compiled pass.

    Unlike differences of one long cumulative sum, this loses no digits to the segments before.
    """
    if not values.size:
        return np.zeros(values.shape)
    columns = values.reshape(-1, values.shape[-1]).T
    solution, _ = dtbtrs(band.T, columns, uplo=triangle, trans="T", diag="U")
    return np.asarray(solution).T.reshape(values.shape)
