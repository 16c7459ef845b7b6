"""Group-sequential bounds from spending functions, and the chances of crossing them.

The statistics at the looks are taken as one Brownian motion in the share of the events, whose density is carried
from look to look by quadrature (Armitage, McPherson and Rowe 1969). At each look there is one statistic, or for
equivalence two that move in opposite directions; the smaller is compared with the bounds.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
from scipy.special import ndtr, roots_legendre

from ..numeric import Array, normal_cdf, root, upper_quantile
from .approximation import Normal

Look = tuple[Normal, ...]
Band = tuple[float, float]

ON_THE_MARGIN: Look = (Normal(0.0, 1.0),)
_WIDEST = 40.0
_TAIL = 8.5


@dataclass(frozen=True)
class Spending:
    family: str
    gamma: float | None = None

    def spent(self, total: float, time: float) -> float:
        """The error spent by a share of the information (Lan and DeMets 1983; Hwang, Shih and DeCani 1990)."""
        if time >= 1:
            return total
        if self.family == "obrien-fleming":
            return 2 * normal_cdf(-upper_quantile(total / 2) / math.sqrt(time))
        if self.family == "pocock":
            return total * math.log1p((math.e - 1) * time)
        return total * (math.expm1(-self.gamma * time) / math.expm1(-self.gamma) if self.gamma else time)


@dataclass(frozen=True)
class Schedule:
    """The looks, as shares of the planned events. The last is the final analysis, which spends what is left."""

    information: tuple[float, ...]
    efficacy: Spending | None
    futility: Spending | None
    binding: bool

    def spent(self, spending: Spending | None, total: float) -> list[float]:
        """The error spent up to each look."""
        return [*(spending.spent(total, time) if spending else 0.0 for time in self.information[:-1]), total]


@dataclass(frozen=True)
class Bounds:
    """z values by look, infinite where there is no bound. The two meet at the last look."""

    efficacy: tuple[float, ...]
    futility: tuple[float, ...]

    def without_futility(self) -> "Bounds":
        return Bounds(self.efficacy, (-math.inf,) * (len(self.efficacy) - 1) + self.efficacy[-1:])


@dataclass(frozen=True)
class Crossings:
    """The chance of stopping at each look, for each reason. Failure at the last look counts as futility."""

    efficacy: tuple[float, ...]
    futility: tuple[float, ...]
    follower: float
    """The chance that a second hypothesis crosses the same efficacy bound at the look where the first does."""

    @property
    def power(self) -> float:
        return min(sum(self.efficacy), 1.0)


def band_of(look: Look, bound: float) -> Band:
    """The values of the standardised motion at which every statistic is at or above a bound."""
    low = (bound - look[0].mean) / look[0].deviation
    high = (look[1].mean - bound) / look[1].deviation if len(look) > 1 else math.inf
    return low, max(low, high)


@lru_cache(maxsize=64)
def gauss_legendre(order: int) -> tuple[Array, Array]:
    return roots_legendre(order)


@dataclass(frozen=True)
class _Running:
    """The trials still running after the look at ``time``, as masses at points of the motion."""

    time: float = 0.0
    points: Array = field(default_factory=lambda: np.zeros(1))
    masses: Array = field(default_factory=lambda: np.ones(1))

    def chance(self, time: float, band: Band) -> float:
        """The chance of being still running, and inside a band at a later time."""
        step = math.sqrt(time - self.time)
        low, high = ((self.points - edge * math.sqrt(time)) / step for edge in band)
        return float(self.masses @ (ndtr(low) - ndtr(high)))

    def bound(self, time: float, look: Look, chance: float, most: float) -> float:
        """The bound, up to ``most``, that the statistics reach with this chance."""

        def excess(bound: float) -> float:
            return self.chance(time, band_of(look, bound)) - chance

        if excess(most) >= 0:
            return most
        return root(excess, -_WIDEST, most) if excess(-_WIDEST) > 0 else -_WIDEST

    def past(self, time: float, next_time: float, look: Look, futility: float, efficacy: float) -> "_Running":
        """The trials that cross neither bound at a look."""
        (start, end), (low, high) = band_of(look, futility), band_of(look, efficacy)
        step = math.sqrt(time - self.time)
        finest = min(step, math.sqrt(next_time - time))
        points, weights = [np.empty(0)], [np.empty(0)]
        for edges in [(start, low), (high, end)] if low < high else [(start, end)]:
            left, right = np.clip(edges, -_TAIL, _TAIL) * math.sqrt(time)
            if left < right:
                nodes, parts = gauss_legendre(min(16 * math.ceil(1 + (right - left) / finest / 8), 1024))
                points.append(left + (right - left) * (nodes + 1) / 2)
                weights.append(parts * (right - left) / 2)
        at = np.concatenate(points)
        density = np.exp(-(((at[:, None] - self.points) / step) ** 2) / 2) @ self.masses
        return _Running(time, at, np.concatenate(weights) * density / (step * math.sqrt(2 * math.pi)))


def _efficacy_bound(null: _Running, time: float, alpha: float) -> float:
    return null.bound(time, ON_THE_MARGIN, alpha, _WIDEST) if alpha > 1e-300 else math.inf


@lru_cache(maxsize=64)
def efficacy_bounds(schedule: Schedule, alpha: float, futility: tuple[float, ...] | None = None) -> Bounds:
    """The bounds that spend alpha, beside given futility bounds at the interim looks, or none."""
    times = schedule.information
    floors = futility or (-math.inf,) * (len(times) - 1)
    null, efficacy = _Running(), []
    for index, part in enumerate(np.diff([0, *schedule.spent(schedule.efficacy, alpha)])):
        efficacy.append(_efficacy_bound(null, times[index], part))
        if index < len(floors):
            floor = floors[index] if schedule.binding else -math.inf
            null = null.past(times[index], times[index + 1], ON_THE_MARGIN, floor, efficacy[-1])
    return Bounds(tuple(efficacy), tuple(map(min, (*floors, math.inf), efficacy)))


def spending_bounds(schedule: Schedule, alpha: float, beta: float, looks: Sequence[Look]) -> Bounds:
    """The bounds that spend alpha on the margin, and ``beta`` where the statistics behave as in ``looks``."""
    free = efficacy_bounds(schedule, alpha)
    if schedule.futility is None:
        return free
    times = schedule.information
    alphas = np.diff([0, *schedule.spent(schedule.efficacy, alpha)])
    betas = np.diff([0, *schedule.spent(schedule.futility, beta)])
    null, assumed = _Running(), _Running()
    efficacy, futility = list(free.efficacy), []
    for index, (time, look) in enumerate(zip(times, looks, strict=True)):
        if schedule.binding:
            efficacy[index] = _efficacy_bound(null, time, alphas[index])
        if index == len(times) - 1:
            break
        going_on = float(assumed.masses.sum()) - betas[index]
        floor = assumed.bound(time, look, going_on, min(efficacy[index], _WIDEST))
        futility.append(floor if betas[index] > 1e-12 and floor > -_WIDEST else -math.inf)
        assumed = assumed.past(time, times[index + 1], look, futility[-1], efficacy[index])
        if schedule.binding:
            null = null.past(time, times[index + 1], ON_THE_MARGIN, futility[-1], efficacy[index])
    return Bounds(tuple(efficacy), (*futility, efficacy[-1]))


def closing_beta(schedule: Schedule, alpha: float, looks: Sequence[Look]) -> float:
    """The beta whose spending makes the two bounds meet at the last look, for a trial of a given size."""

    def unspent(beta: float) -> float:
        return 1 - crossings(schedule, spending_bounds(schedule, alpha, beta, looks), looks).power - beta

    least, most = 1e-8, 1 - 1e-8
    if unspent(least) <= 0:
        return least
    return root(unspent, least, most) if unspent(most) < 0 else most


def crossings(schedule: Schedule, bounds: Bounds, looks: Sequence[Look], follower: Sequence[Look] = ()) -> Crossings:
    """``follower`` is a harder one-sided hypothesis about the same estimate, such as superiority."""
    times, running = schedule.information, _Running()
    efficacy, futility, followed = [], [], 0.0
    for index, (time, look) in enumerate(zip(times, looks, strict=True)):
        floor, ceiling = bounds.futility[index], bounds.efficacy[index]
        band = band_of(look, ceiling)
        efficacy.append(running.chance(time, band))
        short = float(running.masses.sum()) - running.chance(time, band_of(look, floor))
        futility.append(max(short, 0.0) if floor > -math.inf else 0.0)
        if follower:
            followed += running.chance(time, (max(band[0], band_of(follower[index], ceiling)[0]), math.inf))
        if index < len(times) - 1:
            running = running.past(time, times[index + 1], look, floor, ceiling)
    return Crossings(tuple(efficacy), tuple(futility), followed)
