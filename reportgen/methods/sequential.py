"""Group-sequential bounds from their rules, and the chances of crossing them.

The statistics at the looks are taken as one Brownian motion in the information, whose density is carried
from look to look by quadrature (Armitage, McPherson and Rowe 1969). At each look there is one statistic, or for
equivalence two that move in opposite directions; the smaller is compared with the bounds.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import pairwise

import numpy as np
from scipy.special import ndtr, roots_legendre

from ..numeric import Array, normal_cdf, root, upper_quantile
from .approximation import Normal
from .strategy.stopping_rules import (
    Efficacy,
    Floors,
    Futility,
    GivenSpending,
    LeastPower,
    Profile,
    Spending,
    WorstEstimates,
)

Look = tuple[Normal, ...]
Band = tuple[float, float]

ON_THE_MARGIN: Look = (Normal(0.0, 1.0),)
_WIDEST = 40.0
_TAIL = 8.5
_APART = 0.999
_MOST_ROUNDS = 200
_NEWTON_STEPS = 12
_DIVERGED = 1e6
_NOTHING = np.empty(0)


@dataclass(frozen=True)
class Schedule:
    """The looks, as shares of the planned information. The last is the final analysis, which spends what is left."""

    information: tuple[float, ...]
    efficacy: Efficacy | None
    futility: Futility | None
    binding: bool

    @property
    def only_spends(self) -> bool:
        """Whether every bound is placed by the error that it spends, and none is given outright."""
        return not isinstance(self.efficacy, Profile) and isinstance(self.futility, Spending | None)

    def at(self, information: tuple[float, ...]) -> "Schedule":
        """The same rules at other information. With fewer looks, it is the last interim ones that are omitted."""
        efficacy, futility, held = self.efficacy, self.futility, len(information) - 1
        if isinstance(efficacy, GivenSpending):
            efficacy = GivenSpending(efficacy.shares[:held])
        if isinstance(futility, Floors):
            futility = Floors(futility.z[:held])
        elif isinstance(futility, WorstEstimates):
            futility = WorstEstimates(futility.values[:held])
        elif isinstance(futility, LeastPower):
            futility = replace(futility, powers=futility.powers[:held])
        return Schedule(information, efficacy, futility, self.binding)

    def spent(self, spending: Spending | GivenSpending | None, total: float) -> list[float]:
        """The error spent up to each look."""
        return spending.by_look(total, self.information) if spending else [*(0.0 for _ in self.information[1:]), total]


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

    @property
    def power(self) -> float:
        return min(sum(self.efficacy), 1.0)


def kept_apart(shares: Sequence[float]) -> list[float]:
    """Interim looks, each short of the next. Under another truth or size, one may have overtaken the final analysis."""
    kept = [1.0]
    for share in reversed(shares):
        kept.insert(0, min(share, _APART * kept[0]))
    return kept[:-1]


def ending_at(interim: Sequence[float], final: float) -> tuple[float, ...]:
    """The information at each look, when the final analysis may have no more than was planned for an interim one."""
    return *(part * final for part in kept_apart([share / final for share in interim])), final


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
        if not self.time:
            return normal_cdf(-band[0]) - normal_cdf(-band[1])
        step = math.sqrt(time - self.time)
        low, high = (edge * math.sqrt(time) for edge in band)
        above = ndtr((self.points - low) / step)
        return float(self.masses @ (above if high == math.inf else above - ndtr((self.points - high) / step)))

    def bound(self, time: float, look: Look, chance: float, most: float) -> float:
        """The bound, up to ``most``, that the statistics reach with this chance."""

        def excess(bound: float) -> float:
            return self.chance(time, band_of(look, bound)) - chance

        if len(look) == 1 and (edge := self._edge(time, chance)) is not None:
            return max(min(look[0].mean + look[0].deviation * edge, most), -_WIDEST)
        if excess(most) >= 0:
            return most
        return root(excess, -_WIDEST, most) if excess(-_WIDEST) > 0 else -_WIDEST

    def _edge(self, time: float, chance: float) -> float | None:
        """The standardised value that the running trials pass with this chance, if Newton's method finds it.

        The normal quantile of the chance is nearly linear in that value, so that a few steps are enough.
        """
        total, step = float(self.masses.sum()), math.sqrt(time - self.time)
        if not 1e-100 < chance < total * (1 - 1e-5):
            return None
        wanted = upper_quantile(chance / total)
        if not self.time:
            return wanted
        edge = float(self.masses @ self.points) / total + wanted * math.sqrt(time)
        for _ in range(_NEWTON_STEPS):
            distances = (self.points - edge) / step
            found = upper_quantile(float(self.masses @ ndtr(distances)) / total)
            density = float(self.masses @ np.exp(distances * distances / -2)) / (total * step)
            if not (abs(found) < 30 and density > 1e-200):
                return None
            edge += (move := (wanted - found) * math.exp(-found * found / 2) / density)
            if abs(move) < 1e-7 * step:
                return edge / math.sqrt(time)
            if abs(move) > _DIVERGED:
                return None
        return None

    def past(self, time: float, next_time: float, look: Look, futility: float, efficacy: float) -> "_Running":
        """The trials that cross neither bound at a look."""
        (start, end), (low, high) = band_of(look, futility), band_of(look, efficacy)
        step = math.sqrt(time - self.time)
        finest = min(step, math.sqrt(next_time - time))
        points, weights = [_NOTHING], [_NOTHING]
        for edges in [(start, low), (high, end)] if low < high else [(start, end)]:
            left, right = (min(max(edge, -_TAIL), _TAIL) * math.sqrt(time) for edge in edges)
            if left < right:
                nodes, parts = gauss_legendre(min(16 * math.ceil(1 + (right - left) / finest / 8), 1024))
                points.append((left + right) / 2 + (right - left) / 2 * nodes)
                weights.append(parts * ((right - left) / 2 / (step * math.sqrt(2 * math.pi))))
        at = np.concatenate(points)
        kernel = np.subtract.outer(at, self.points)
        kernel *= kernel
        kernel *= -0.5 / step**2
        return _Running(time, at, np.concatenate(weights) * (np.exp(kernel, out=kernel) @ self.masses))


def _efficacy_bound(null: _Running, time: float, alpha: float) -> float:
    return null.bound(time, ON_THE_MARGIN, alpha, _WIDEST) if alpha > 1e-300 else math.inf


def _parts(spent: Sequence[float]) -> list[float]:
    return [later - earlier for earlier, later in pairwise([0.0, *spent])]


def _binding(schedule: Schedule, futility: tuple[float, ...] | None) -> tuple[float, ...]:
    """The futility bounds that the level depends on."""
    return futility if futility and schedule.binding else (-math.inf,) * (len(schedule.information) - 1)


def _on_the_margin(information: tuple[float, ...], efficacy: Sequence[float], floors: Sequence[float]) -> Crossings:
    bounds = Bounds(tuple(efficacy), tuple(map(min, (*floors, math.inf), efficacy)))
    return crossings(Schedule(information, None, None, False), bounds, [ON_THE_MARGIN] * len(information))


@lru_cache(maxsize=64)
def _profile_bounds(information: tuple[float, ...], profile: Profile, floors: tuple[float, ...]) -> tuple[float, ...]:
    """The final bound is infinite if the earlier ones spend the whole level."""

    def excess(constant: float) -> float:
        return _on_the_margin(information, profile.bounds(constant, information), floors).power - profile.level

    if excess(_WIDEST) >= 0:
        return tuple(profile.bounds(math.inf, information))
    constant = root(excess, -_TAIL, _WIDEST) if excess(-_TAIL) > 0 else -_TAIL
    return tuple(profile.bounds(constant, information))


def alpha_spent(schedule: Schedule, alpha: float, futility: tuple[float, ...] | None = None) -> list[float]:
    """Up to each look, beside given futility bounds at the interim looks, or none."""
    rule, times, floors = schedule.efficacy, schedule.information, _binding(schedule, futility)
    if isinstance(rule, Profile):
        spent = np.cumsum(_on_the_margin(times, _profile_bounds(times, rule, floors), floors).efficacy)
        rule = GivenSpending(tuple(np.minimum(spent[:-1] / rule.level, 1).tolist()))
    return schedule.spent(rule, alpha)


@lru_cache(maxsize=256)
def _efficacy(schedule: Schedule, alpha: float, floors: tuple[float, ...]) -> tuple[float, ...]:
    rule, times = schedule.efficacy, schedule.information
    if isinstance(rule, Profile) and math.isclose(alpha, rule.level, rel_tol=1e-8):
        return _profile_bounds(times, rule, floors)
    null, efficacy = _Running(), []
    for index, part in enumerate(_parts(alpha_spent(schedule, alpha, floors))):
        efficacy.append(_efficacy_bound(null, times[index], part))
        if index < len(floors):
            null = null.past(times[index], times[index + 1], ON_THE_MARGIN, floors[index], efficacy[-1])
    return tuple(efficacy)


def efficacy_bounds(schedule: Schedule, alpha: float, futility: tuple[float, ...] | None = None) -> Bounds:
    """The bounds that hold alpha, beside given futility bounds at the interim looks, or none."""
    efficacy = _efficacy(replace(schedule, futility=None), alpha, _binding(schedule, futility))
    return Bounds(efficacy, tuple(map(min, (*(futility or _binding(schedule, None)), math.inf), efficacy)))


@lru_cache(maxsize=1024)
def ending_early(planned: Bounds, information: tuple[float, ...], alpha: float, binding: bool) -> Bounds:
    """For a trial that has only the first of its interim looks, and then a final analysis that spends what is left."""
    held = len(information) - 1
    efficacy, futility, null = planned.efficacy[:held], planned.futility[:held], _Running()
    for (time, later), ceiling, floor in zip(pairwise(information), efficacy, futility, strict=True):
        alpha -= null.chance(time, band_of(ON_THE_MARGIN, ceiling))
        null = null.past(time, later, ON_THE_MARGIN, floor if binding else -math.inf, ceiling)
    final = _efficacy_bound(null, information[-1], alpha)
    return Bounds((*efficacy, final), (*futility, final))


def bounds_of(schedule: Schedule, alpha: float, beta: float | None, looks: Sequence[Look]) -> Bounds:
    """Both bounds. With no ``beta``, futility spending makes them meet at the last look."""
    rule = schedule.futility
    if isinstance(rule, Spending):
        return spending_bounds(schedule, alpha, beta or closing_beta(schedule, alpha, looks), looks)
    if isinstance(rule, LeastPower):
        return _least_power_bounds(schedule, alpha, rule, looks)
    assert rule is None or isinstance(rule, Floors), "an estimate is first turned into a z value"
    return efficacy_bounds(schedule, alpha, rule.z if rule else None)


def _least_power_bounds(schedule: Schedule, alpha: float, rule: LeastPower, looks: Sequence[Look]) -> Bounds:
    """Conditional power is that of crossing the final bound, which binding futility bounds lower in turn.

    They can lower it by more than it moves them, so going round the two in turn need not settle.
    """
    floors = rule.floors if len(looks[0]) == 1 else rule.paired_floors
    means = [sum(normal.mean for normal in look) for look in looks]

    def aimed_at(final: float) -> Bounds:
        return efficacy_bounds(schedule, alpha, floors(schedule.information, means, final))

    def excess(final: float) -> float:
        return aimed_at(final).efficacy[-1] - final

    highest = efficacy_bounds(schedule, alpha).efficacy[-1]
    if not schedule.binding or math.isinf(highest) or excess(highest) >= 0:
        return aimed_at(highest)
    return aimed_at(root(excess, -_WIDEST, highest))


def _settled(schedule: Schedule, alpha: float, floors_for: Callable[[tuple[float, ...]], tuple[float, ...]]) -> Bounds:
    """Futility bounds that depend on the efficacy bounds, which in turn depend on them if they bind."""
    bounds = efficacy_bounds(schedule, alpha)
    for _ in range(_MOST_ROUNDS):
        earlier, bounds = bounds, efficacy_bounds(schedule, alpha, floors_for(bounds.efficacy))
        if math.isclose(earlier.efficacy[-1], bounds.efficacy[-1], abs_tol=1e-10):
            break
    return bounds


def spending_bounds(schedule: Schedule, alpha: float, beta: float, looks: Sequence[Look]) -> Bounds:
    """The bounds that hold alpha on the margin, and spend ``beta`` where the statistics behave as in ``looks``."""
    assert isinstance(schedule.futility, Spending)
    times, betas = schedule.information, _parts(schedule.spent(schedule.futility, beta))
    # A spending function's bounds need only the earlier looks, so binding ones are found in the same pass.
    in_step = schedule.binding and not isinstance(schedule.efficacy, Profile)
    alphas = _parts(alpha_spent(schedule, alpha)) if in_step else []

    def floors_for(efficacy: tuple[float, ...]) -> tuple[float, ...]:
        null, assumed, floors = _Running(), _Running(), list[float]()
        for index, (time, look) in enumerate(zip(times[:-1], looks, strict=False)):
            ceiling = _efficacy_bound(null, time, alphas[index]) if in_step else efficacy[index]
            floor = assumed.bound(time, look, float(assumed.masses.sum()) - betas[index], min(ceiling, _WIDEST))
            floors.append(floor if betas[index] > 1e-12 and floor > -_WIDEST else -math.inf)
            if index < len(times) - 2:
                assumed = assumed.past(time, times[index + 1], look, floors[-1], ceiling)
                null = null.past(time, times[index + 1], ON_THE_MARGIN, floors[-1], ceiling) if in_step else null
        return tuple(floors)

    return efficacy_bounds(schedule, alpha, floors_for(())) if in_step else _settled(schedule, alpha, floors_for)


def closing_beta(schedule: Schedule, alpha: float, looks: Sequence[Look]) -> float:
    """The beta whose spending makes the two bounds meet at the last look, for a trial of a given size."""

    def unspent(beta: float) -> float:
        return 1 - crossings(schedule, spending_bounds(schedule, alpha, beta, looks), looks).power - beta

    least, most = 1e-8, 1 - 1e-8
    if unspent(least) <= 0:
        return least
    return root(unspent, least, most) if unspent(most) < 0 else most


def crossings(schedule: Schedule, bounds: Bounds, looks: Sequence[Look]) -> Crossings:
    times, running = schedule.information, _Running()
    efficacy, futility = [], []
    for index, (time, look) in enumerate(zip(times, looks, strict=True)):
        floor, ceiling = bounds.futility[index], bounds.efficacy[index]
        efficacy.append(running.chance(time, band_of(look, ceiling)))
        short = float(running.masses.sum()) - running.chance(time, band_of(look, floor))
        futility.append(max(short, 0.0) if floor > -math.inf else 0.0)
        if index < len(times) - 1:
            running = running.past(time, times[index + 1], look, floor, ceiling)
    return Crossings(tuple(efficacy), tuple(futility))
