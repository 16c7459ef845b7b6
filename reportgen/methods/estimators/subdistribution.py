"""The cumulative incidence of an event beside a competing one, and Fine and Gray's (1999) model of it.

A subject whose competing event was at x stays in the risk set at t with the weight G(t-) / G(x-), where G is the
Kaplan-Meier curve of censoring. Tied events share a risk set, as in Breslow's method. The variance is the sandwich
that allows for G being estimated. Each stratum has its own risk sets and its own G (Zhou et al. 2011).
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...numeric import Array
from .batch import Batch, Fit
from .linear import inverse
from .segments import Flags, Indices

_ITERATIONS = 30
_TOLERANCE = 1e-7


def aalen_johansen(time: ArrayLike, event: ArrayLike, competing: ArrayLike) -> tuple[Array, Array, Array]:
    """One group's times, from 0 to its last, with the incidence of the event and of the competing one from each on."""
    times, place = np.unique(np.append(0.0, time), return_inverse=True)
    leaving, *ends = (
        np.bincount(place[1:], np.asarray(each, float), len(times))
        for each in (np.ones(len(place) - 1), event, competing)
    )
    hazards = np.array(ends) / np.maximum(leaving[::-1].cumsum()[::-1], 1)
    free_before = np.append(1.0, np.cumprod(1 - hazards.sum(axis=0))[:-1])
    own, other = np.cumsum(free_before * hazards, axis=1)
    shown = hazards.any(axis=0)
    shown[[0, -1]] = True
    return times[shown], own[shown], other[shown]


@dataclass(frozen=True, eq=False)
class _Sums:
    """Sums over subjects in order of time, along the last axis. Subjects with one time get one sum."""

    first: Indices | None = None
    last: Indices | None = None
    """For each subject, the places of the first and the last with that time; None if there are no ties."""

    @classmethod
    def of_tied(cls, time: Array) -> "_Sums":
        return cls(np.searchsorted(time, time, "left"), np.searchsorted(time, time, "right") - 1)

    def up_to(self, values: Array) -> Array:
        totals = np.cumsum(values, axis=-1, dtype=float)
        return totals if self.last is None else totals[..., self.last]

    def before(self, values: Array) -> Array:
        totals = np.zeros(values.shape)
        np.cumsum(values[..., :-1], axis=-1, out=totals[..., 1:])
        return totals if self.first is None else totals[..., self.first]

    def onward(self, values: Array) -> Array:
        totals = np.cumsum(values[..., ::-1], axis=-1, dtype=float)[..., ::-1]
        return totals if self.first is None else totals[..., self.first]

    def after(self, values: Array) -> Array:
        return np.asarray(values.sum(axis=-1, keepdims=True) - self.up_to(values))


class _Censoring(NamedTuple):
    """A group of subjects who share a curve of censoring. Arrays are by data set and subject."""

    member: Flags
    censored: Array
    at_risk: Array
    curve: Array
    """G just before each subject's time."""
    carried: Array
    """1 / G for the members with a competing event, and 0 for everyone else."""

    @classmethod
    def of(cls, member: Flags, event: Flags, competing: Flags, sums: _Sums) -> "_Censoring":
        censored = (member & ~event & ~competing).astype(float)
        at_risk = np.maximum(sums.onward(member.astype(float)), 1)
        tied = 1.0 if sums.first is None else np.maximum(sums.up_to(censored) - sums.before(censored), 1)
        curve = np.exp(sums.before(censored / tied * np.log(np.maximum(1 - tied / at_risk, 1e-200))))
        return cls(member, censored, at_risk, curve, (member & competing) / np.maximum(curve, 1e-200))


@dataclass(frozen=True, eq=False)
class _Stratum:
    design: Array
    """By term, data set and subject."""
    event: Flags
    sums: _Sums
    groups: list[_Censoring]

    @classmethod
    def of(cls, batch: Batch, design: Array, members: slice, by_arm: bool) -> "_Stratum":
        time = batch.time[:, members]
        order = np.argsort(time, axis=1)
        event = np.take_along_axis(batch.event[:, members], order, 1)
        competing = (
            np.zeros_like(event)
            if batch.competing is None
            else np.take_along_axis(batch.competing[:, members], order, 1)
        )
        sums = _Sums() if batch.untied else _Sums.of_tied(time[0, order[0]])
        terms = design[:, members][:, order]
        groups = [terms[0] == 0, terms[0] == 1] if by_arm else [np.ones_like(event)]
        return cls(terms, event, sums, [_Censoring.of(group, event, competing, sums) for group in groups])

    def _risk_set(self, values: Array) -> Array:
        """The weighted sum over those in the risk set at each subject's time."""
        return self.sums.onward(values) + sum(g.curve * self.sums.before(values * g.carried) for g in self.groups)

    def _while_in_set(self, values: Array) -> Array:
        """The weighted sum over the times at which each subject is in the risk set."""
        return self.sums.up_to(values) + sum(g.carried * self.sums.after(values * g.curve) for g in self.groups)

    def _fitted(self, coefficients: Array) -> tuple[Array, Array, Array]:
        """Each subject's relative risk; and at each one's time, the baseline hazard's jump and the terms' means."""
        risk = np.exp(np.einsum("dt,tds->ds", coefficients, self.design))
        total = self._risk_set(risk)
        return risk, self.event / total, self._risk_set(self.design * risk) / total

    def score_and_information(self, coefficients: Array) -> tuple[Array, Array]:
        (risk, jumps, means), design = self._fitted(coefficients), self.design
        expected = risk * self._while_in_set(jumps)
        information = _products(design * expected, design) - _products(means * self.event, means)
        return np.einsum("tds,ds->dt", design, self.event - expected), information

    def score_variance(self, coefficients: Array) -> Array:
        (risk, jumps, means), design, sums = self._fitted(coefficients), self.design, self.sums
        residuals = self.event * (design - means)
        residuals -= risk * (design * self._while_in_set(jumps) - self._while_in_set(jumps * means))
        for group in self.groups:
            # How the score moves with the hazard of censoring at each time: Fine and Gray's q.
            carried, later = risk * group.carried, jumps * group.curve
            pull = sums.before(design * carried) * sums.onward(later) - sums.before(carried) * sums.onward(
                later * means
            )
            own = group.censored * pull / group.at_risk
            residuals += own - group.member * sums.up_to(own / group.at_risk)
        return _products(residuals, residuals)


def _products(first: Array, second: Array) -> Array:
    """By data set, the sums over subjects of the products of each two terms."""
    return np.asarray(first.transpose(1, 0, 2) @ second.transpose(1, 2, 0))


def fit(batch: Batch, censoring_by_arm: bool = False) -> Fit:
    """The log subdistribution hazard ratio of treatment to control, by Newton's method with steps held to 1."""
    design, events = batch.design, batch.events()
    bounds = pairwise(batch.strata.bounds.tolist())
    strata = [_Stratum.of(batch, design, slice(*ends), censoring_by_arm) for ends in bounds if ends[0] < ends[1]]
    coefficients, sound = np.zeros((len(batch), len(design))), events.min(axis=0) > 0
    for _ in range(_ITERATIONS):
        parts = [stratum.score_and_information(coefficients) for stratum in strata]
        score, information = (np.sum(each, axis=0) for each in zip(*parts, strict=True))
        inverted = inverse(information, np.maximum(events.sum(axis=0), 1))
        step = np.einsum("dst,dt->ds", inverted, score)
        sound &= np.isfinite(step).all(axis=1)
        step[~sound] = 0
        size = np.abs(step).max(axis=1)
        coefficients += step / np.maximum(size, 1)[:, None]
        if size.max() <= _TOLERANCE:
            break
    middle = np.sum([stratum.score_variance(coefficients) for stratum in strata], axis=0)
    variance = np.einsum("ds,dst,dt->d", inverted[:, 0], middle, inverted[:, 0])
    return Fit.of_variance(np.where(sound & (size <= _TOLERANCE), coefficients[:, 0], np.nan), variance)
