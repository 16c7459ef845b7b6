"""The inverse of an information matrix that may be singular."""

import numpy as np

from ...numeric import Array

# Covariates are standardised, so a sound fit has information of the order of its events in every direction.
_LEAST_INFORMATION_PER_EVENT = 1e-10


def inverse(information: Array, events: Array | float) -> Array:
    """The inverse of each matrix along the last two axes, or NaN where it is singular."""
    information = np.where(np.isfinite(information).all(axis=(-2, -1), keepdims=True), information, 0)
    least = np.linalg.svd(information, compute_uv=False)[..., -1]
    regular = (least > _LEAST_INFORMATION_PER_EVENT * events)[..., None, None]
    identity = np.eye(information.shape[-1])
    return np.where(regular, np.linalg.inv(np.where(regular, information, identity)), np.nan)


def inverse_for_first(information: Array, events: float, *, held: bool = False) -> Array:
    """A generalised inverse, which passes over any combination of the later terms that has no information.

    It is NaN if the first term has no information of its own, unless that term is ``held`` fixed.
    """
    if not np.isfinite(information).all():
        return information * np.nan
    amounts, directions = np.linalg.eigh(information[1:, 1:])
    basis = np.eye(len(information))
    basis[1:, 1:] = directions
    basis = basis[:, np.append(not held, amounts > 10 * _LEAST_INFORMATION_PER_EVENT * events)]
    if not basis.size:
        return np.zeros_like(information)
    return np.asarray(basis @ inverse(basis.T @ information @ basis, events) @ basis.T)
