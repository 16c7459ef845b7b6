"""An endpoint's power at any size, with or without interim analyses."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import repeat

from ...methods import conditions, sequential
from ...methods.approximation import Approximation
from ...methods.sequential import Bounds, Crossings, Look, Schedule, band_of
from ...trial.trial import FollowUp, Trial
from ..planning.plan import Endpoint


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
        return replace(self, follow_up=replace(self.follow_up, end=last if end is None else end))


@dataclass(frozen=True)
class Monitoring:
    """A rule for the bounds. Futility bounds are held, or spend ``beta``, or meet efficacy at the last look."""

    schedule: Schedule
    beta: float | None
    held_futility: tuple[float, ...] | None = None

    def bounds(self, alpha: float, looks: list[Look]) -> Bounds:
        if self.schedule.futility is None or self.held_futility is not None:
            return sequential.efficacy_bounds(self.schedule, alpha, self.held_futility)
        beta = self.beta or sequential.closing_beta(self.schedule, alpha, looks)
        return sequential.spending_bounds(self.schedule, alpha, beta, looks)


@dataclass(frozen=True)
class Prospect:
    """An endpoint in a trial of known length and allocation, for any number of subjects."""

    endpoint: Endpoint
    trial: Trial
    monitoring: Monitoring | None = None

    @cached_property
    def approximation(self) -> Approximation:
        return self.endpoint.approximate(self.trial)

    @cached_property
    def interim_trials(self) -> list[Trial]:
        """The trial as it stands at each look, the final one included."""
        assert self.monitoring is not None
        trial, information = self.trial, self.monitoring.schedule.information
        ends = [trial.time_of(trial.event_chance * share / information[-1]) for share in information[:-1]]
        return [*(trial.ending(end or math.inf) for end in ends), trial]

    @cached_property
    def interim_approximations(self) -> list[Approximation]:
        return [self.endpoint.approximate(trial) for trial in self.interim_trials]

    def looks(self, subjects: float) -> list[Look]:
        limits = self.endpoint.hypothesis.limits(self.approximation.standard_error(subjects))
        subjects *= self.endpoint.calibration
        return [tuple(look.statistic(subjects, limit) for limit in limits) for look in self.interim_approximations]

    def bounds(self, subjects: float) -> Bounds:
        assert self.monitoring is not None
        return self.monitoring.bounds(self.endpoint.hypothesis.alpha, self.looks(subjects))

    def crossings(self, subjects: float, follower: "Prospect | None" = None) -> Crossings:
        assert self.monitoring is not None
        harder = follower.looks(subjects) if follower else ()
        if self.endpoint.has_conditions:
            kept = self.endpoint.kept
            return conditions.crossings(self._stages(subjects, harder), math.sqrt(kept) if kept < 1 else None)
        return sequential.crossings(self.monitoring.schedule, self.bounds(subjects), self.looks(subjects), harder)

    def _stages(self, subjects: float, harder: Sequence[Look]) -> list[conditions.Stage]:
        """The bounds are those of the test in the full set. The per-protocol set is held to the same ones."""
        assert self.monitoring is not None
        bounds, limit = self.bounds(subjects), self.endpoint.hypothesis.limit_on_estimate

        def successes(size: float) -> Iterator[sequential.Band]:
            for look, z, approximation in zip(
                self.looks(size), bounds.efficacy, self.interim_approximations, strict=True
            ):
                low, high = band_of(look, z)
                if limit is not None:
                    low = max(low, band_of((approximation.statistic(size * self.endpoint.calibration, limit),), 0)[0])
                yield low, max(low, high)

        going_on = map(band_of, self.looks(subjects), bounds.futility)
        followers = [band_of(look, z)[0] for look, z in zip(harder, bounds.efficacy, strict=False)] or repeat(math.inf)
        full, subset = successes(subjects), successes(subjects * self.endpoint.kept)
        return list(map(conditions.Stage, self.monitoring.schedule.information, going_on, full, subset, followers))

    def power(self, subjects: float) -> float:
        if self.monitoring is not None:
            return self.crossings(subjects).power
        if self.endpoint.kept < 1:
            return self._in_both_sets(subjects)
        return self.endpoint.method.power(self.approximation, subjects * self.endpoint.calibration)

    def followed(self, subjects: float, follower: "Prospect") -> float:
        """The chance of success, and then of a harder one-sided test of the same estimate in the full set."""
        if self.monitoring is not None:
            return self.crossings(subjects, follower).follower
        harder = follower.power(subjects)
        return self._in_both_sets(subjects, harder) if self.endpoint.kept < 1 else harder

    def _in_both_sets(self, subjects: float, most: float = 1.0) -> float:
        """``most`` is the chance of any harder condition on the full set's estimate."""
        endpoint, subjects = self.endpoint, subjects * self.endpoint.calibration
        full, subset = (
            endpoint.method.chances(self.approximation, size) for size in (subjects, subjects * endpoint.kept)
        )
        full[0] = min(full[0], most)
        both = conditions.both_within(full, subset, math.sqrt(endpoint.kept))
        return both * self.approximation.chance_of_estimate(subjects * endpoint.kept)
