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
