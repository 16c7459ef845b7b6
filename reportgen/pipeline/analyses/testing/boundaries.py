"""The boundary table of an endpoint with interim analyses."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ....errors import Key, refusal
from ....methods import sequential
from ....methods.approximation import Approximation
from ....methods.hypothesis import Limit
from ....methods.sequential import Bounds, Crossings, Look, Schedule
from ....methods.strategy.stopping_rules import LeastPower, Spending
from ....numeric import normal_cdf
from ....results.interim import Expectation, InterimResult, LookResult
from ...planning.monitoring import Interim
from ...planning.plan import Endpoint
from ...solving.design import Design
from ...solving.power import Monitoring, Prospect, Size, spending_as_planned
from ...solving.solve import solve
from ...solving.variants import size_held, unless_refused
from ..formula_steps import sizing
from .calendar import expected_time
from .window import LEAST_CHANCE_OF_ESTIMATE

_CLOSEST = 0.001


def estimates_at(
    endpoint: Endpoint,
    look: Approximation,
    subjects: float,
    z: float,
    limits: tuple[Limit, ...],
    cap: Limit | None = None,
) -> tuple[float, ...]:
    """The estimates at a bound against each limit; none if no estimate is inside both. None is past ``cap``."""
    if not math.isfinite(z):
        return ()
    values = [look.critical(subjects, limit, z) for limit in limits]
    if cap is not None and cap.side * (values[0] - cap.value) > 0:
        values[0] = cap.value
    if not all(map(math.isfinite, values)) or (len(values) > 1 and limits[0].side * (values[0] - values[1]) < 0):
        return ()
    return tuple(map(endpoint.scale.shown, values))


@dataclass(frozen=True)
class Looks:
    """An endpoint's looks as they now stand: at the events reached so far, then at the planned ones to come."""

    design: Design
    endpoint: Endpoint

    @property
    def interim(self) -> Interim:
        assert self.endpoint.interim is not None
        return self.endpoint.interim

    @cached_property
    def _planned(self) -> Monitoring:
        planned = self.design.monitoring_of(self.endpoint.index)
        assert planned is not None
        return planned

    @cached_property
    def _planned_events(self) -> tuple[int, ...]:
        return self.design.look_events(self.endpoint.index)

    @cached_property
    def events(self) -> tuple[int, ...]:
        given, planned, key = self.interim.spec, self._planned_events, (*self.interim.key, "events_reached")
        self._require_same_omissions()
        events = given.events_reached + self.interim.without_omitted(planned)[self.reached :]
        if np.any(np.diff(events) <= 0) or max(events[:-1], default=0) >= planned[-1]:
            raise refusal(
                key,
                f"The looks are planned at {', '.join(map(str, planned))} events, and one has overtaken a later one.",
                self._overtaken_remedy,
            )
        if self.design.arms and events[-1] > max(sum(self.design.arms), planned[-1]):
            raise refusal(
                key,
                f"There cannot be {events[-1]:,} events among {sum(self.design.arms):,} subjects.",
                "Correct the count, or give the subjects who were enrolled in [design].",
            )
        return events

    @property
    def _overtaken_remedy(self) -> str:
        last = "An analysis at or past the final count is the last"
        if not self.endpoint.method.information_is_events:
            last = "An analysis with all of the planned information is the last"
        ending = f"{last}: end events_reached with it, and give final_reached = true."
        if not self.interim.spec.efficacy:
            ending += " If the trial went on, futility is not assessed there and no alpha is spent: leave that one out."
        if len(self._planned_events) == 2:
            return ending
        return f"{ending} If an interim one overtook another, remove that from {self.interim.spec.timed_by}."

    def _require_same_omissions(self) -> None:
        """An analysis that another endpoint omitted would be taken for one of this endpoint's that was held."""
        given, endpoints = self.interim.spec, self.design.plan.endpoints
        other = next((each for each in endpoints if each.spec.name == given.at_analyses_of), None)
        if other is None or other.interim is None or not Looks(self.design, other).omitted:
            return
        if self.reached - bool(given.final_reached) >= len(other.interim.spec.events_reached):
            raise refusal(
                (*self.interim.key, "events_reached"),
                f'An analysis of "{other.spec.name}" was omitted, and it is not implemented for an endpoint that is '
                "analysed with it to go on past its final analysis.",
                "If that was this endpoint's final analysis too, give final_reached = true. If not, give its interim "
                "analyses as events, in place of at_analyses_of.",
            )

    @property
    def omitted(self) -> int:
        """How many of the planned interim looks the final analysis came before."""
        return len(self._planned_events) - len(self.interim.without_omitted(self._planned_events))

    @property
    def reached(self) -> int:
        """How many looks have happened."""
        return len(self.interim.spec.events_reached)

    @property
    def has_adjusted_estimates(self) -> bool:
        """The stagewise ordering is of one statistic, which alone must decide when testing stops."""
        return self.endpoint.hypothesis.opposite is None and not self.endpoint.has_conditions

    @cached_property
    def _shares(self) -> tuple[Sequence[float], Sequence[float]]:
        """Of the information planned for the final analysis, by look: as they now stand, and as planned."""
        if self.endpoint.method.information_is_events:
            final = self._planned_events[-1]
            return [count / final for count in self.events], [count / final for count in self._planned_events]
        planned = self._planned_schedule.information
        given = self.interim.spec.information_reached
        shares = given + self.interim.without_omitted(planned)[len(given) :]
        if np.any(np.diff(shares) < _CLOSEST) or max(shares[:-1], default=0) >= 1:
            raise refusal(
                (*self.interim.key, "information_reached"),
                f"The looks are planned at {', '.join(f'{share:.3g}' for share in planned)} of the information, and "
                "one has caught up with a later one.",
                self._overtaken_remedy,
            )
        return shares, planned

    @cached_property
    def _planned_schedule(self) -> Schedule:
        return self.design.prospect(self.endpoint, self.design.final_for(self.endpoint)).schedule

    @cached_property
    def _monitoring(self) -> Monitoring:
        by_events = self.endpoint.method.information_is_events
        if not (self.reached and (by_events or self.interim.spec.information_reached or self.omitted)):
            return self._planned
        schedule, (shares, planned) = self._planned_schedule, self._shares
        schedule = spending_as_planned(schedule, self.interim.level, self._planned.held_futility)
        moved = self._moved(schedule, tuple(shares))
        if not isinstance(schedule.futility, LeastPower):
            return moved
        # Conditional power looks ahead too, so each bound is as it stood at its own look.
        floors = list(moved.held_futility or ())
        for look in range(self.reached - 1):
            known = (*shares[: look + 1], *planned[look + 1 :])
            if known[look] < known[look + 1]:
                floors[look] = (self._moved(schedule, known).held_futility or ())[look]
        return replace(moved, held_futility=tuple(floors))

    def _moved(self, schedule: Schedule, shares: tuple[float, ...]) -> Monitoring:
        # Recomputed bounds spend the same beta as the planned ones.
        moved = Monitoring(schedule.at(shares), self.beta)
        if not self.endpoint.method.information_is_events:
            dates = self._planned.dates
            moved = replace(moved, dates=dates and dates[: len(shares) - 1], measured=True)
        prospect, size = self._prospect(self.endpoint, moved, round(shares[-1] * self._planned_events[-1]))
        if self._beta_spent_at is not None:
            size = replace(size, subjects=size.subjects * self._beta_spent_at / self._planned_events[-1])
        return replace(moved, held_futility=prospect.bounds(size.subjects).futility[:-1])

    @cached_property
    def beta(self) -> float | None:
        if not self._planned.spends_beta:
            return None
        return self._planned.beta or 1 - self.design.rejection_rate(self.endpoint.unconditional())

    @cached_property
    def _beta_spent_at(self) -> float | None:
        size = self.design.size_at_target(self.endpoint.index) if self.beta else None
        return (
            None
            if size is None or size == self.design.exact_for(self.endpoint.index)
            else size.events_of(self.endpoint)
        )

    def _size(self, truth: Endpoint, events: int) -> Size:
        design = self.design
        if truth.counts_looks_to_date and self.reached == len(self.events):
            # The date is as planned, so only the subjects can stand for the information that was reached by it.
            size = design.final_for(truth)
            return replace(size, subjects=size.subjects * events / size.events_of(truth))
        if events == self._planned_events[-1] or not truth.method.information_is_events:
            return design.final_for(truth)
        if not truth.method.at_events:
            # Something else set its time, but its precision is that of the events which it had.
            return design.final_for(truth).at_events(truth, events)
        if truth.index == design.plan.lead.index:
            return replace(design, events=events).final_for(truth)
        return design.stated.at_events(truth, events)

    def _prospect(self, truth: Endpoint, monitoring: Monitoring, events: int | None = None) -> tuple[Prospect, Size]:
        size = self._size(truth, events or self.events[-1])
        if self.reached < len(self.events):
            monitoring = self.design.as_in_protocol(monitoring, truth, size)
        return Prospect(truth, truth.trial(size.follow_up, size.share), monitoring), size

    @cached_property
    def assumed(self) -> tuple[Prospect, Size]:
        return self._prospect(self.endpoint, self._monitoring)

    @cached_property
    def _on_margin(self) -> tuple[Prospect, Size]:
        return self._prospect(self.endpoint.adherent().at_limit(self._limits[0]), self._monitoring)

    @cached_property
    def _limits(self) -> tuple[Limit, ...]:
        return self.endpoint.hypothesis.limits(0.0)

    @cached_property
    def bounds(self) -> Bounds:
        prospect, size = self.assumed
        return prospect.bounds(size.subjects)

    def _calendar(self, prospect: Prospect, size: Size) -> list[tuple[float | None, float | None]]:
        """The expected time of each look, and the subjects randomised by then."""
        if self.design.arms is None:
            return [(None, None)] * len(self.events)
        entry = size.follow_up.entry
        ends = [trial.follow_up.end for trial in prospect.interim_trials]
        if self._planned.dates:
            *earlier, last = self.interim.without_omitted(self.design.timetable.triggers(self.endpoint.index))
            method = self.endpoint.method
            if self.reached == len(self.events) and not (method.at_events and method.information_is_events):
                ends[-1] = expected_time(self.design, last)
            ends = [*(min(expected_time(self.design, trigger), ends[-1]) for trigger in earlier), ends[-1]]
        elif self.endpoint.counts_looks_to_date and self.reached == len(self.events):
            size = self.design.final_for(prospect.endpoint)
            times = (size.at_events(prospect.endpoint, count).follow_up.end for count in self.events[:-1])
            ends = [*(min(time, ends[-1]) for time in times), ends[-1]]
        return [
            (
                end if entry.duration and math.isfinite(end) else None,
                size.subjects * float(entry.share_by(end)),
            )
            for end in ends
        ]

    def _estimates(self, look: int, z: float, limits: tuple[Limit, ...], cap: Limit | None = None) -> tuple[float, ...]:
        prospect, size = self.assumed
        return estimates_at(self.endpoint, prospect.interim_approximations[look], size.subjects, z, limits, cap)

    def _ratio(self, estimates: tuple[float, ...], side: int) -> float | None:
        return estimates[side] if len(estimates) > side and self.endpoint.scale.name == "hazard_ratio" else None

    def _unrounded_statistics(self) -> list[Look]:
        """The statistics at the size that meets the target exactly, if the futility bounds were found there."""
        size = self.design.size_at_target(self.endpoint.index) if self.beta and not self.reached else None
        if size is None:
            return [()] * len(self.events)
        return self.design.prospect(self.endpoint, size).looks(size.subjects)

    def _require_estimates(self) -> None:
        prospect, size = self.assumed
        chance = min(look.chance_of_estimate(size.subjects) for look in prospect.interim_approximations)
        if chance < LEAST_CHANCE_OF_ESTIMATE:
            raise refusal(
                self.interim.timing_key,
                f"So few subjects would have reached the horizon at an analysis that {1 - chance:.0%} of trials would "
                "have no estimate then.",
                "Hold the analysis later, or choose an earlier horizon.",
            )

    def looks(self) -> tuple[LookResult, ...]:
        self._require_estimates()
        (prospect, size), hypothesis = self.assumed, self.endpoint.hypothesis
        schedule = prospect.schedule
        assumed, null = (own.crossings(at.subjects) for own, at in (self.assumed, self._on_margin))
        alphas = sequential.alpha_spent(schedule, hypothesis.alpha, self._monitoring.held_futility)
        betas = (
            schedule.spent(schedule.futility, self.beta)
            if self.beta and isinstance(schedule.futility, Spending)
            else None
        )
        follows = self.design.plan.strategy.has_follower(self.endpoint.index)
        statistics, unrounded = prospect.looks(size.subjects), self._unrounded_statistics()
        rows = []
        for k, (time, subjects) in enumerate(self._calendar(prospect, size)):
            efficacy = self.bounds.efficacy[k]
            futility = self.bounds.futility[k] if k < len(self.events) - 1 else -math.inf
            at_efficacy = self._estimates(k, efficacy, self._limits, hypothesis.limit_on_estimate)
            at_futility = self._estimates(k, futility, self._limits)
            at_superiority = self._estimates(k, efficacy, (Limit(0.0, self._limits[0].side),)) if follows else ()
            rows.append(
                LookResult(
                    information=schedule.information[k],
                    events=self.events[k],
                    reached=k < self.reached,
                    time=time,
                    subjects=subjects,
                    efficacy_z=efficacy if math.isfinite(efficacy) else None,
                    efficacy_p=normal_cdf(-efficacy) if math.isfinite(efficacy) else None,
                    efficacy_hazard_ratio=self._ratio(at_efficacy, 0),
                    efficacy_opposite_hazard_ratio=self._ratio(at_efficacy, 1),
                    superiority_hazard_ratio=self._ratio(at_superiority, 0),
                    futility_z=futility if math.isfinite(futility) else None,
                    futility_p=normal_cdf(-futility) if math.isfinite(futility) else None,
                    futility_hazard_ratio=self._ratio(at_futility, 0),
                    futility_opposite_hazard_ratio=self._ratio(at_futility, 1),
                    alpha_spent=alphas[k],
                    beta_spent=betas[k] if betas else None,
                    efficacy_chance=assumed.efficacy[k],
                    futility_chance=assumed.futility[k],
                    efficacy_chance_on_margin=null.efficacy[k],
                    futility_chance_on_margin=null.futility[k],
                    standard_error=prospect.interim_approximations[k].standard_error(size.subjects),
                    statistic_means=tuple(normal.mean for normal in statistics[k]),
                    statistic_deviations=tuple(normal.deviation for normal in statistics[k]),
                    unrounded_means=tuple(normal.mean for normal in unrounded[k]),
                    efficacy_estimates=at_efficacy,
                    futility_estimates=at_futility,
                    superiority_estimate=next(iter(at_superiority), None),
                    expected_estimate=self.endpoint.scale.shown(prospect.interim_approximations[k].estimate),
                    events_within_horizon=prospect.events_within_horizon(size.subjects, prospect.interim_trials[k]),
                    omitted=self.omitted if k == len(self.events) - 1 else 0,
                )
            )
        return tuple(rows)

    def _expectation(self, prospect: Prospect, size: Size) -> Expectation:
        crossings: Crossings = prospect.crossings(size.subjects)
        stops = np.add(crossings.efficacy, crossings.futility)
        stops[-1] = 1 - stops[:-1].sum()
        times, subjects = zip(*self._calendar(prospect, size), strict=True)
        means = [None if None in values else float(stops @ values) for values in (subjects, times)]
        events = np.array(self.events, float)
        if prospect.monitoring and prospect.monitoring.dates:
            events = np.array([size.subjects * trial.event_chance for trial in prospect.interim_trials])
        elif self.endpoint.counts_looks_to_date or size.events_of(prospect.endpoint) < events[-1] - 0.5:
            events = np.minimum([*events[:-1], math.inf], size.events_of(prospect.endpoint))
        return Expectation(crossings.power, float(stops @ events), *means)

    def summary(self) -> InterimResult:
        design, index = self.design, self.endpoint.index
        fixed = inflation = None
        # A target that the margin or the effect was solved for did not set the size.
        is_sized = design.target(index) and (design.found is None or self.endpoint.spec.has_own_events)
        exact = design.exact_for(index) if is_sized or design.unrounded_events else None
        if exact and (self.endpoint.spec.has_own_events or len(design.plan.sizing) == 1):
            # Results that name their analysis cannot stand without the interim ones.
            changes: dict[Key, object] = {self.interim.key: None, (*self.endpoint.key, "observed"): None}
            if design.arms and self.interim.spec.is_dated:
                changes["design", "analysis_at"] = "events" if design.event_driven else "time"
            if design.arms and self.endpoint.spec.has_own_events:
                # The trial's size may depend on these analyses, if the endpoint that sets it follows them.
                own = *self.endpoint.key, "events"
                held = size_held(design, design.event_driven)
                changes |= {key: value for key, value in held.items() if key != own}
            single = unless_refused(lambda: solve(design.plan.changed(changes, design.plan.alpha)))
            if single is not None and (fixed := sizing(single, single.plan.endpoints[index])):
                inflation = exact.events_of(self.endpoint) / fixed.events
        under_effect, on_margin = (self._expectation(*case) for case in (self.assumed, self._on_margin))
        return InterimResult(
            self.beta, fixed, inflation, under_effect, on_margin, self._beta_spent_at, self.has_adjusted_estimates
        )
