"""An endpoint's power at any size, with or without interim analyses."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from ...errors import InputError, refusal
from ...methods import conditions, sequential
from ...methods.approximation import Approximation
from ...methods.sequential import Band, Bounds, Crossings, Look, Schedule, band_of, ending_at, kept_apart
from ...methods.strategy import joint
from ...methods.strategy.stopping_rules import Floors, GivenSpending, Profile, Spending, WorstEstimates
from ...numeric import normal_cdf, rising_root, root
from ...trial.trial import FollowUp, Trial
from ..planning.plan import Endpoint

CLOSEST_LOOKS = 0.01
"""The least share of the information between two analyses of a design."""
_FURTHEST_Z = 40.0


def spending_as_planned(schedule: Schedule, level: float, floors: tuple[float, ...] | None) -> Schedule:
    """A later count must not move a bound that has been used, so each look spends what it was to."""
    if not (isinstance(schedule.efficacy, Profile) and schedule.efficacy.looks_ahead):
        return schedule
    spent = sequential.alpha_spent(schedule, level, floors)
    return replace(schedule, efficacy=GivenSpending(tuple(part / spent[-1] for part in spent[:-1])))


@dataclass(frozen=True)
class Size:
    """How large a trial is and how long it runs. ``share`` is the share on treatment."""

    subjects: float
    share: float
    follow_up: FollowUp

    def at_events(self, endpoint: Endpoint, events: float) -> "Size":
        """The same trial, analysed when these events are expected, or when all follow-up has ended."""
        end = endpoint.trial(self.follow_up, self.share).time_of(events / self.subjects)
        last = self.follow_up.entry.duration + self.follow_up.longest
        return self.ending(last if end is None else end)

    def ending(self, end: float) -> "Size":
        return replace(self, follow_up=replace(self.follow_up, end=end))

    def events_of(self, endpoint: Endpoint) -> float:
        """Those that are expected."""
        return self.subjects * endpoint.trial(self.follow_up, self.share).event_chance


@dataclass(frozen=True)
class Monitoring:
    """A rule for the bounds. Futility bounds are held, or spend ``beta``, or meet efficacy at the last look."""

    schedule: Schedule
    beta: float | None
    held_futility: tuple[float, ...] | None = None
    dates: tuple[float, ...] | None = None
    """Those of the interim looks, if they are set by the calendar. The information then follows from the trial."""
    held: Bounds | None = None
    """Both bounds, if they are those of another schedule."""
    measured: bool = False
    """Whether the schedule has the information reached on the dates, in place of what the trial gives."""
    planned: float | None = None
    """The information per subject that was planned for the final analysis, if dated looks meet another truth."""

    @property
    def spends_beta(self) -> bool:
        return isinstance(self.schedule.futility, Spending)

    def for_any_size(self) -> "Monitoring":
        """Futility by an estimate or a conditional power is another z value in a trial of another size."""
        return self if self.spends_beta else replace(self, held_futility=None)

    def with_final_at(self, share: float, level: float) -> "Monitoring":
        """The same counts at the interim looks, when a final analysis on a date has this share of its planned events.

        A look that it overtakes falls together with it.
        """
        schedule = spending_as_planned(self.schedule, level, self.held_futility)
        return replace(self, schedule=replace(schedule, information=ending_at(schedule.information[:-1], share)))

    def with_alpha_of(self, planned: "Prospect", level: float) -> "Monitoring":
        """A boundary with no spending function keeps the alpha that each look was to spend."""
        if self.schedule.only_spends:
            return self
        kept = spending_as_planned(planned.schedule, level, self.held_futility)
        return replace(self, schedule=replace(self.schedule, efficacy=kept.efficacy))

    def futility_moves_from(self, planned: "Prospect") -> bool:
        """Whether it holds the planned futility bounds, and their rule gives other z values at other information."""
        is_as_planned = self.held_futility == (planned.monitoring or self).held_futility
        return is_as_planned and not isinstance(self.schedule.futility, Floors | None)

    def without_futility(self) -> "Monitoring":
        """As the level is held: futility bounds count only if they bind."""
        if self.schedule.binding:
            return self
        return replace(self, schedule=replace(self.schedule, futility=None), beta=None, held_futility=None, held=None)


@dataclass(frozen=True)
class Prospect:
    """An endpoint in a trial of known length and allocation, for any number of subjects."""

    endpoint: Endpoint
    trial: Trial
    monitoring: Monitoring | None = None

    @cached_property
    def approximation(self) -> Approximation:
        return self.endpoint.approximate(self.trial)

    def events_within_horizon(self, subjects: float, trial: Trial) -> float | None:
        """Those that the test can use, in this trial as it stands at an analysis. None if it uses all at the end."""
        horizon, follow_up = self.endpoint.method.horizon, trial.follow_up
        if not (self.endpoint.method.needs_horizon and horizon and horizon < self.trial.follow_up.limit):
            return None
        return subjects * replace(trial, follow_up=replace(follow_up, longest=horizon)).event_chance

    @cached_property
    def interim_trials(self) -> list[Trial]:
        """The trial as it stands at each look, the final one included."""
        assert self.monitoring is not None
        trial, information = self.trial, self.monitoring.schedule.information
        if self.monitoring.dates is not None:
            return [*(trial.ending(min(date, trial.follow_up.end)) for date in self.monitoring.dates), trial]
        ends = [trial.time_of(trial.event_chance * share / information[-1]) for share in information[:-1]]
        return [*(trial.ending(end or math.inf) for end in ends), trial]

    @cached_property
    def interim_approximations(self) -> list[Approximation]:
        assert self.monitoring is not None
        looks, shares = self._expected_approximations(), self.monitoring.schedule.information
        if not self.monitoring.measured:
            return looks
        return [replace(look, variance=looks[-1].variance / share) for look, share in zip(looks, shares, strict=True)]

    def _expected_approximations(self) -> list[Approximation]:
        final, interim = self.approximation, self.endpoint.interim
        try:
            return [*(self.endpoint.approximate(trial) for trial in self.interim_trials[:-1]), final]
        except InputError as error:
            if interim is None or not interim.spec.is_dated:
                raise
            problem = f"The test cannot be run at an interim analysis. {error.faults[0].problem}"
            raise refusal(interim.timing_key, problem, "Hold the analysis later.") from None

    @cached_property
    def information(self) -> list[float]:
        """The share of the information at each interim look, which may have overtaken the final one."""
        assert self.monitoring is not None
        if self.monitoring.dates is None or self.monitoring.measured:
            return list(self.monitoring.schedule.information[:-1])
        *earlier, final = self.interim_approximations
        if self.endpoint.method.information_is_events:
            return [trial.event_chance / self.trial.event_chance for trial in self.interim_trials[:-1]]
        return [final.variance / look.variance for look in earlier]

    @property
    def information_per_subject(self) -> float:
        """At the final analysis: the events, or else the reciprocal of the variance."""
        by_events = self.endpoint.method.information_is_events
        return self.trial.event_chance if by_events else 1 / self.approximation.variance

    @cached_property
    def schedule(self) -> Schedule:
        """Dated looks are shares of the planned information. One that has all of it spends all of the level."""
        monitoring = self.monitoring
        assert monitoring is not None
        if monitoring.dates is None or monitoring.measured:
            return monitoring.schedule
        final = self.information_per_subject / monitoring.planned if monitoring.planned else 1.0
        shares = [share * final for share in kept_apart(self.information)]
        schedule = replace(monitoring.schedule, information=(*shares, final))
        if schedule.efficacy is None or shares[-1] < 1:
            return schedule
        alpha = self.endpoint.hypothesis.alpha
        spent = zip(sequential.alpha_spent(schedule, alpha, monitoring.held_futility), shares, strict=False)
        return replace(schedule, efficacy=GivenSpending(tuple(a / alpha if share < 1 else 1.0 for a, share in spent)))

    def looks(self, subjects: float) -> list[Look]:
        limits = self.endpoint.hypothesis.limits(self.approximation.standard_error(subjects))
        subjects *= self.endpoint.calibration
        return [tuple(look.statistic(subjects, limit) for limit in limits) for look in self.interim_approximations]

    def bounds(self, subjects: float) -> Bounds:
        assert self.monitoring is not None
        monitoring, schedule, alpha = self.monitoring, self.schedule, self.endpoint.hypothesis.alpha
        if monitoring.held is not None:
            return monitoring.held
        if schedule.futility is None or monitoring.held_futility is not None:
            return sequential.efficacy_bounds(schedule, alpha, monitoring.held_futility)
        if isinstance(schedule.futility, WorstEstimates):
            pairs = zip(self.interim_approximations, schedule.futility.values, strict=False)
            schedule = replace(schedule, futility=Floors(tuple(self._z_at(subjects, *pair) for pair in pairs)))
        return sequential.bounds_of(schedule, alpha, monitoring.beta, self.looks(subjects))

    def _z_at(self, subjects: float, look: Approximation, estimate: float | None) -> float:
        """The statistic that goes with an estimate."""
        if estimate is None:
            return -math.inf
        limit = self.endpoint.hypothesis.nearest_limit(estimate)

        def excess(z: float) -> float:
            return limit.side * (look.critical(subjects, limit, z) - estimate)

        if excess(-_FURTHEST_Z) <= 0 or excess(_FURTHEST_Z) >= 0:
            return math.copysign(_FURTHEST_Z, excess(0.0))
        return root(excess, -_FURTHEST_Z, _FURTHEST_Z)

    def crossings(self, subjects: float) -> Crossings:
        assert self.monitoring is not None
        if self.endpoint.has_conditions:
            return conditions.crossings(self.stages(subjects), self.endpoint.correlation_of_sets)
        return sequential.crossings(self.schedule, self.bounds(subjects), self.looks(subjects))

    def stages(self, subjects: float) -> list[conditions.Stage]:
        """The bounds are those of the test in the full set. The per-protocol set is held to the same ones."""
        if self.monitoring is None:
            bands = (self._band(subjects), self._band(subjects * self.endpoint.kept))
            return [conditions.Stage(1.0, (-math.inf, math.inf), *bands)]
        bounds, limit = self.bounds(subjects), self.endpoint.hypothesis.limit_on_estimate

        def successes(size: float) -> Iterator[Band]:
            for look, z, approximation in zip(
                self.looks(size), bounds.efficacy, self.interim_approximations, strict=True
            ):
                low, high = band_of(look, z)
                if limit is not None:
                    low = max(low, band_of((approximation.statistic(size * self.endpoint.calibration, limit),), 0)[0])
                yield low, max(low, high)

        going_on = map(band_of, self.looks(subjects), bounds.futility)
        full, subset = successes(subjects), successes(subjects * self.endpoint.kept)
        return list(map(conditions.Stage, self.schedule.information, going_on, full, subset))

    def _band(self, subjects: float) -> Band:
        """The standardised estimates that succeed at a single analysis."""
        subjects *= self.endpoint.calibration
        first, *other = self.endpoint.method.chances(self.approximation, subjects)
        return conditions.band_with([first * self.approximation.chance_of_estimate(subjects), *other])

    def at_level(self, alpha: float) -> "Prospect":
        return replace(self, endpoint=self.endpoint.at_level(alpha))

    def harder(self, subjects: float, alpha: float) -> "Prospect":
        """Superiority at a level, by the same rule for efficacy. Testing still stops for this test's futility."""
        other = replace(self, endpoint=self.endpoint.superiority().at_level(alpha))
        if self.monitoring is None or self.schedule.futility is None:
            return other
        floors = tuple(
            harder.mean + harder.deviation * band_of(own, z)[0]
            for own, (harder,), z in zip(
                self.looks(subjects), other.looks(subjects), self.bounds(subjects).futility[:-1], strict=False
            )
        )
        return replace(other, monitoring=replace(self.monitoring, held_futility=floors))

    def power(self, subjects: float) -> float:
        if self.monitoring is not None:
            return self.crossings(subjects).power
        if self.endpoint.kept < 1:
            return self._in_both_sets(subjects)
        return self.endpoint.method.power(self.approximation, subjects * self.endpoint.calibration)

    def subjects_for(self, target: float, most: float, start: float | None = None) -> float | None:
        """Those that give just this power in a trial of the same length, if they are fewer than ``most``."""
        subjects = rising_root(lambda n: self.power(n) - target, start or most, 1e-3, most, factor=2.0)
        return None if subjects is None or subjects > most * (1 - 1e-8) else subjects

    def holding_futility(self, subjects: float) -> "Prospect":
        """With the futility bounds of this size, whatever size it is then given."""
        assert self.monitoring is not None
        return replace(self, monitoring=replace(self.monitoring, held_futility=self.bounds(subjects).futility[:-1]))

    def futility_at(self, shares: Sequence[float], subjects: float, beta: float | None) -> tuple[float, ...]:
        """The bounds that the rule for futility gives, if the dated looks have these shares of the information."""
        assert self.monitoring is not None
        schedule = spending_as_planned(self.schedule, self.endpoint.hypothesis.alpha, self.monitoring.held_futility)
        moved = Monitoring(replace(schedule, information=(*kept_apart(shares), 1.0)), beta)
        if not self.endpoint.method.information_is_events:
            moved = replace(moved, dates=self.monitoring.dates, measured=True)
        return replace(self, monitoring=moved).bounds(subjects).futility[:-1]

    def _in_both_sets(self, subjects: float) -> float:
        endpoint, subjects = self.endpoint, subjects * self.endpoint.calibration
        full, subset = (
            endpoint.method.chances(self.approximation, size) for size in (subjects, subjects * endpoint.kept)
        )
        both = conditions.both_within(full, subset, math.sqrt(endpoint.kept))
        return both * self.approximation.chance_of_estimate(subjects * endpoint.kept)


def joint_power(prospects: Sequence[tuple[Prospect, float]], powers: Sequence[float], correlation: float) -> float:
    """The chance that several endpoints all succeed, from each one's prospect, subjects and power."""
    if not correlation:
        return math.prod(powers)
    if any(prospect.monitoring or prospect.endpoint.kept < 1 for prospect, _ in prospects):
        tests = [(prospect.stages(subjects), prospect.endpoint.kept) for prospect, subjects in prospects]
        return joint.all_succeed(tests, powers, correlation)
    bands = []
    for (prospect, subjects), power in zip(prospects, powers, strict=True):
        # Whatever else an endpoint's success needs is taken to move the near end of its band.
        beyond = normal_cdf(-prospect.stages(subjects)[-1].full[1])
        bands.append(conditions.band_with([min(power + beyond, 1.0), 1 - beyond]))
    return joint.all_within(bands, correlation)
