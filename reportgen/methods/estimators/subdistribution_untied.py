"""Fine and Gray's model of two arms with no ties and no covariates, as a simulation draws them.

It gives what ``subdistribution.fit`` does. The weighted numbers at risk do not depend on the ratio, so they are
found once, and the estimate is that of a two-arm Cox model with those numbers.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...numeric import Array
from .batch import Batch, Fit
from .logistic import Logistic
from .segments import Flags, Indices, Segments

# These take the place of a time's lowest byte, so that one sort orders them all.
_EVENT, _TREATED, _COMPETING = 1, 2, 4
_TINY = 1e-200
# Arrays of this size stay in the processor's cache.
_SUBJECTS_AT_ONCE = 2**13


class _Stratum(NamedTuple):
    """Subjects are in order of time. Arrays are by arm (or by curve of censoring), data set and subject."""

    member: Flags
    censored: Array
    """1 over the number under observation for whoever is censored, and 0 for everyone else."""
    observed: Array
    """1 over that number for all."""
    carried: Array
    """1 / G for whoever has the competing event, and 0 for everyone else."""
    carried_so_far: Array
    events: Indices
    """The events' places among all data sets' subjects. The remaining arrays hold these alone."""
    treated: Flags
    curve: Array
    at_risk: Array

    @classmethod
    def of(cls, codes: NDArray[np.uint8], by_arm: bool) -> "_Stratum":
        treated, subjects = (codes & _TREATED) > 0, codes.shape[1]
        member, left = np.array([~treated, treated]), np.empty((2, *codes.shape))
        left[1] = np.cumsum(treated[:, ::-1], axis=1, dtype=np.int32)[:, ::-1]
        everyone = np.arange(subjects, 0.0, -1)
        np.subtract(everyone, left[1], out=left[0])
        observed, censored = 1 / everyone[None, None], (codes & (_EVENT | _COMPETING)) == 0
        if by_arm:
            observed, censored = 1 / np.maximum(left, 1), member & censored
        falls = censored * observed
        curve = np.cumprod(1 - falls, axis=-1)
        carried = (member & ((codes & _COMPETING) > 0)) / (curve + _TINY)
        so_far, events = np.cumsum(carried, axis=-1), np.flatnonzero((codes & _EVENT).view(bool))
        curve, staying, weight = (each.reshape(len(each), -1).take(events, axis=1) for each in (curve, left, so_far))
        return cls(
            member, falls, observed, carried, so_far, events, treated.take(events), curve, staying + curve * weight
        )

    @property
    def trials(self) -> Segments:
        _, trials, subjects = self.member.shape
        return Segments(np.arange(trials + 1) * subjects).among(self.events)

    def _running(self, values: Array) -> Array:
        """Each arm's values at the events, summed up to each subject's time."""
        spread = np.zeros(self.member.shape)
        for row, own in zip(spread, values, strict=True):
            row.ravel()[self.events] = own
        return np.cumsum(spread, axis=-1, out=spread)

    def score_variance(self, log_ratio: Array) -> Array:
        ratio = self.trials.spread(np.exp(log_ratio))
        jump = 1 / (self.at_risk[0] + ratio * self.at_risk[1])
        chance = ratio * self.at_risk[1] * jump
        # What an event takes from the residual of a subject of each arm who is in its risk set.
        drift = np.array([-chance, ratio * (1 - chance)]) * jump
        spent, later = self._running(drift), self._running(drift * self.curve)
        np.subtract(later[..., -1:].copy(), later, out=later)
        spent *= self.member
        spent += self.carried * later
        # How the score moves with the hazard of censoring at each time: Fine and Gray's q.
        later *= self.carried_so_far
        by_arm = len(self.censored) > 1
        own = self.censored * (later if by_arm else later[0] + later[1])
        expected = np.cumsum(own * self.observed, axis=-1)
        own -= expected * self.member if by_arm else expected
        residuals = own.sum(axis=0) - spent[0] - spent[1]
        residuals.ravel()[self.events] += self.treated - chance
        return np.asarray(np.vecdot(residuals, residuals))


def _fit(codes: list[NDArray[np.uint8]], wins: Array, by_arm: bool) -> tuple[Array, Array]:
    strata = [_Stratum.of(each, by_arm) for each in codes]
    with np.errstate(divide="ignore"):
        against = np.concatenate([stratum.at_risk[0] / stratum.at_risk[1] for stratum in strata])
    if len(strata) > 1:
        owners = np.concatenate([stratum.trials.spread(np.arange(len(wins))) for stratum in strata])
        against = against[np.argsort(owners, kind="stable")]
    trials = Segments(np.sum([stratum.trials.bounds for stratum in strata], axis=0))
    estimate, error = Logistic(against, trials, wins).fit()
    return estimate, error**4 * sum(stratum.score_variance(np.nan_to_num(estimate)) for stratum in strata)


def fit(batch: Batch, censoring_by_arm: bool = False) -> Fit:
    """The log subdistribution hazard ratio of treatment to control, with the sandwich variance."""
    status = batch.event + batch.treated * np.uint8(_TREATED)
    if batch.competing is not None:
        status += batch.competing * np.uint8(_COMPETING)
    keys = batch.time.view(np.int64) & ~0xFF | status
    bounds = [ends for ends in pairwise(batch.strata.bounds.tolist()) if ends[0] < ends[1]]
    codes = [np.sort(keys[:, start:stop], axis=1).astype(np.uint8) for start, stop in bounds]
    wins, step = batch.events()[1], max(_SUBJECTS_AT_ONCE * len(codes) // keys.shape[1], 1)
    blocks = (slice(start, start + step) for start in range(0, len(batch), step))
    parts = [_fit([each[rows] for each in codes], wins[rows], censoring_by_arm) for rows in blocks]
    return Fit.of_variance(*np.hstack(parts))
