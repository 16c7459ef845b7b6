"""A trial as it is assumed to run, and what that implies per randomised subject."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ..numeric import Array, rising_root, secant_root
from .accrual import Entry
from .curves import LANDMARK_HAZARDS, Curve, Exponential
from .incidence import cause_specific_curve, competing_room, incidence_curve
from .quadrature import TimeGrid
from .switching import switching

# Axis 0 of every array by arm, and the order of every pair by arm.
CONTROL, TREATMENT = 0, 1
_RARE_HAZARD = 1e-9
_SHARES_OF_THE_TRIAL = np.linspace(0, 1, 41)


def _landmarks(curves: Iterable[Curve]) -> Array:
    return np.concatenate([_landmarks_of(curve) for curve in dict.fromkeys(curves)])


@lru_cache(maxsize=64)
def _landmarks_of(curve: Curve) -> Array:
    return curve.landmarks()


@dataclass(frozen=True)
class Stratum:
    """A share of the population, with its curves when everyone adheres."""

    share: float
    control: Curve
    treatment: Curve


@dataclass(frozen=True)
class Population:
    """The subjects' curves. An unstratified population has one stratum."""

    strata: tuple[Stratum, ...]
    switching_rates: tuple[float, float] = (0.0, 0.0)

    @classmethod
    def of_rare_events(cls, effect: Callable[[Curve], Curve]) -> "Population":
        """The stand-in for a design in events alone: in one time unit, too few have the event to unbalance the arms."""
        control = Exponential(_RARE_HAZARD)
        return cls((Stratum(1.0, control, effect(control)),))

    @cached_property
    def curves(self) -> tuple[tuple[Curve, ...], tuple[Curve, ...]]:
        """The curves as randomised, non-adherence included: by arm, then by stratum."""
        crossover, stopping = self.switching_rates
        return (
            tuple(switching(s.control, s.treatment, crossover) for s in self.strata),
            tuple(switching(s.treatment, s.control, stopping) for s in self.strata),
        )

    def survival(self, arm: int, time: ArrayLike) -> Array:
        """One arm's curve over all strata."""
        return np.asarray(sum(s.share * c.survival(time) for s, c in zip(self.strata, self.curves[arm], strict=True)))

    def median(self, arm: int) -> float | None:
        """One arm's median over all strata, if its curve falls that far."""
        if self.survival(arm, math.inf) >= 0.5 - 1e-12:
            return None
        return rising_root(lambda time: 0.5 - float(self.survival(arm, time)), 1.0, 1e-100, 1e100)

    def landmarks(self) -> Array:
        return _landmarks(curve for arm in self.curves for curve in arm)

    def with_effect(self, effect: Callable[[Curve], Curve]) -> "Population":
        """The same controls, with each treatment curve made from its control curve."""
        return replace(self, strata=tuple(replace(s, treatment=effect(s.control)) for s in self.strata))

    def adherent(self) -> "Population":
        return Population(self.strata)

    def incidences(self, competing: tuple[float, float]) -> "Population":
        """These cause-specific curves as randomised, each turned into one less its cumulative incidence."""
        return self._converted(incidence_curve, competing)

    def cause_specific(self, competing: tuple[float, float]) -> "Population":
        """The inverse of ``incidences``."""
        return self._converted(cause_specific_curve, competing)

    def _converted(self, convert: Callable[[Curve, float], Curve], competing: tuple[float, float]) -> "Population":
        if not any(competing):
            return self
        rows = zip(self.strata, *self.curves, strict=True)
        return Population(
            tuple(
                Stratum(s.share, convert(control, competing[CONTROL]), convert(treated, competing[TREATMENT]))
                for s, control, treated in rows
            )
        )


@dataclass(frozen=True)
class Exits:
    """The hazards, by arm, of what ends one endpoint's time at risk and leaves the subject in the trial."""

    intercurrent: tuple[float, float] = (0.0, 0.0)
    """Of the intercurrent events at which the endpoint is censored."""
    competing: tuple[float, float] = (0.0, 0.0)
    subdistribution: bool = False
    """Whether the curves are cumulative incidences, which allow for the competing event already."""

    @property
    def beside_curves(self) -> tuple[float, float]:
        """The competing hazards that the curves do not allow for."""
        return (0.0, 0.0) if self.subdistribution else self.competing


def _summed(first: tuple[float, float], second: tuple[float, float]) -> tuple[float, float]:
    return first[CONTROL] + second[CONTROL], first[TREATMENT] + second[TREATMENT]


@dataclass(frozen=True)
class FollowUp:
    """What ends a subject's observation, other than the event. ``end`` is the calendar time of the analysis."""

    entry: Entry
    end: float
    dropout: tuple[float, float] = (0.0, 0.0)
    longest: float = math.inf
    evaluable: float = 1.0
    exits: Exits = Exits()

    @property
    def censoring(self) -> tuple[float, float]:
        """The hazard, by arm, that a subject's outcome ceases to be known."""
        return _summed(self.dropout, self.exits.intercurrent)

    @property
    def losses(self) -> tuple[float, float]:
        """The hazard, by arm, of leaving the risk set without the event."""
        return _summed(self.censoring, self.exits.beside_curves)

    @property
    def limit(self) -> float:
        """The longest time for which anyone is observed."""
        return min(self.end, self.longest)

    def observed(self, time: Array) -> Array:
        """G(t) by arm, up to ``limit``: the chance that a randomised subject is still observed at t."""
        entered = self.evaluable * self.entry.share_by(self.end - time)
        return entered * np.exp(-np.multiply.outer(self.losses, time))

    def landmarks(self) -> Array:
        losses = [LANDMARK_HAZARDS[4:] / rate for rate in sorted(set(self.losses)) if rate > 0]
        closing = [self.end - self.entry.landmarks()] if math.isfinite(self.end) else []
        return np.concatenate([np.empty(0), *losses, *closing])


@dataclass(frozen=True)
class Exposure:
    """The trial on a quadrature grid. Arrays are indexed by arm, stratum and time.

    Each stratum has times of its own, as one grid for all would grow with the square of their number.
    """

    grid: TimeGrid
    survival: Array
    hazard: Array
    at_risk: Array
    """The chance that a subject of the arm is in the stratum, observed, and free of the event."""
    shares: Array
    """The share of the population in each stratum."""

    @cached_property
    def event_density(self) -> Array:
        return self.at_risk * self.hazard

    @cached_property
    def event_chances(self) -> tuple[float, float]:
        """The chance that a randomised subject has an observed event, by arm."""
        control, treatment = (min(self.grid.integral(arm), 1.0) for arm in self.event_density)
        return control, treatment

    def residual_variance(self, arm: int, jump: Array, drift: Array) -> float:
        """The variance within strata of δ jump(T) - ∫ drift dt up to T, for a subject of one arm.

        Estimators that solve a counting-process equation have influence functions of this form.
        """
        grid, at_risk, events = self.grid, self.at_risk[arm], self.event_density[arm]
        spent = grid.running(np.broadcast_to(drift, at_risk.shape))
        square = grid.integral(events * jump * (jump - 2 * spent) + 2 * at_risk * spent * drift)
        means = grid.integrals(events * jump - at_risk * drift)
        return square - float((means**2 / self.shares).sum())


@lru_cache(maxsize=64)
def _exposure(population: Population, follow_up: FollowUp) -> Exposure:
    shared, pairs = follow_up.landmarks(), zip(*population.curves, strict=True)
    grid = TimeGrid.stacked(
        [TimeGrid.split_at(np.concatenate([_landmarks(pair), shared]), follow_up.limit) for pair in pairs]
    )
    times = np.atleast_2d(grid.times)
    arms = [list(zip(arm, times, strict=True)) for arm in population.curves]
    survival = np.array([[curve.survival(own) for curve, own in arm] for arm in arms])
    hazard = np.array([[curve.hazard(own) for curve, own in arm] for arm in arms])
    shares = np.array([stratum.share for stratum in population.strata])
    at_risk = survival * shares[:, None] * follow_up.observed(times)
    return Exposure(grid, survival, hazard, at_risk, shares)


@dataclass(frozen=True)
class Trial:
    """A trial of any size. ``share`` is the share on treatment: 1 when the control curve is known."""

    population: Population
    follow_up: FollowUp
    share: float

    @cached_property
    def exposure(self) -> Exposure:
        return _exposure(self.population, self.follow_up)

    @property
    def one_arm(self) -> bool:
        return self.share == 1

    @property
    def arm_shares(self) -> tuple[float, float]:
        return 1 - self.share, self.share

    @cached_property
    def event_chance(self) -> float:
        """The chance that a randomised subject has an observed event."""
        control, treatment = self.exposure.event_chances
        return (1 - self.share) * control + self.share * treatment

    @cached_property
    def hazard_ratio(self) -> float | None:
        """The hazard ratio as randomised, if it is the same at all times and in all strata."""
        exposure = self.exposure
        events = exposure.event_density.sum(axis=0) * exposure.grid.weights
        control, treatment = exposure.hazard[:, events > 1e-13 * events.max()]
        if not control.size or not control.all():
            return None
        ratios = treatment / control
        return float(f"{ratios[0]:.15g}") if np.ptp(ratios) <= 1e-10 * ratios[0] else None

    @cached_property
    def cause_specific(self) -> "Trial":
        """The same trial with cause-specific curves, in which a competing event ends the time at risk."""
        exits = self.follow_up.exits
        if not exits.subdistribution:
            return self
        follow_up = replace(self.follow_up, exits=replace(exits, subdistribution=False))
        return Trial(self.population.cause_specific(exits.competing), follow_up, self.share)

    @property
    def exhausted_at(self) -> float:
        """When curves that are cumulative incidences add up to 1 with the competing event's, and can hold no longer."""
        exits = self.follow_up.exits
        arms = zip(self.cause_specific.population.curves, exits.competing, strict=True) if exits.subdistribution else ()
        return min((curve.quantile(1e-9) for curves, rate in arms if rate for curve in curves), default=math.inf)

    @cached_property
    def attainable(self) -> "Trial":
        """The same trial, with each competing hazard lowered as far as its arm's incidences need to hold throughout."""
        exits, limit = self.follow_up.exits, self.follow_up.limit
        if not self.exhausted_at < limit:
            return self
        arms = zip(self.population.curves, exits.competing, strict=True)
        control, treatment = (min(competing_room(curve, rate, limit) for curve in curves) for curves, rate in arms)
        return replace(self, follow_up=replace(self.follow_up, exits=replace(exits, competing=(control, treatment))))

    @property
    def incidences(self) -> Population:
        """The curves as randomised, as one less the cumulative incidence of the event."""
        return self.population.incidences(self.follow_up.exits.beside_curves)

    @property
    def time_at_risk(self) -> tuple[float, float]:
        """The time for which a randomised subject is expected to be observed and free of any event, by arm."""
        exposure = self.cause_specific.exposure
        return exposure.grid.integral(exposure.at_risk[CONTROL]), exposure.grid.integral(exposure.at_risk[TREATMENT])

    def ending(self, end: float) -> "Trial":
        """The same trial, analysed at another calendar time."""
        return replace(self, follow_up=replace(self.follow_up, end=end))

    def with_effect(self, effect: Callable[[Curve], Curve]) -> "Trial":
        return replace(self, population=self.population.with_effect(effect))

    def time_of(self, event_chance: float) -> float | None:
        """The calendar time by which this share of the subjects is expected to have had the event, if any."""
        return _time_of(self, event_chance)


@lru_cache(maxsize=64)
def _time_of(trial: Trial, event_chance: float) -> float | None:
    def excess(time: float) -> float:
        return trial.ending(time).event_chance - event_chance

    end = trial.follow_up.end
    is_sooner = math.isfinite(end) and event_chance < trial.event_chance * (1 - 1e-9)
    if not is_sooner and event_chance >= trial.ending(math.inf).event_chance * (1 - 1e-9):
        return None
    start = end if math.isfinite(end) else float(np.median(trial.population.landmarks()))
    near = _time_near(trial, event_chance) if math.isfinite(end) else None
    return (near and secant_root(excess, *near)) or rising_root(excess, start, 1e-30, 1e30, 2.0)


def _time_near(trial: Trial, event_chance: float) -> tuple[float, float] | None:
    """About that time, and the rate of events then, from the trial's own grid. That saves laying out many others."""
    entry, end, exposure = trial.follow_up.entry, trial.follow_up.end, trial.exposure
    times, (control, treatment) = exposure.grid.times.ravel(), exposure.event_density * exposure.grid.weights
    events = ((1 - trial.share) * control + trial.share * treatment).ravel()
    events /= np.maximum(entry.share_by(end - times), 1e-300)
    ends = end * _SHARES_OF_THE_TRIAL
    chances = (entry.share_by(ends[:, None] - times) @ events).tolist()
    after = min(bisect_left(chances, event_chance), len(ends) - 1)
    if not after or event_chance > 1.05 * chances[-1] or chances[after] <= chances[after - 1]:
        return None
    rate = (chances[after] - chances[after - 1]) / float(ends[1])
    return float(ends[after]) + (event_chance - chances[after]) / rate, rate
