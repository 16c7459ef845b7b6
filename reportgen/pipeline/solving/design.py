"""A solved design, and its power under any truth."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Literal

import numpy as np

from ...errors import Key, refusal
from ...numeric import round_up
from ...results.simulation import SimulatedSize
from ..planning.enrolment import Arms
from ..planning.plan import Endpoint, Plan
from .power import Monitoring, Prospect, Size, joint_power
from .sound_looks import require_both_bounds, require_range, require_spacing
from .timetable import Timetable

Unknown = Literal["events", "subjects", "accrual", "follow_up", "power"]
HeldFutility = Mapping[int, tuple[float, ...]]


@dataclass(frozen=True)
class Design:
    plan: Plan
    solved_for: tuple[Unknown, ...]
    planned: Size
    """The rounded subjects at the planned time."""
    arms: Arms | None
    """None in a design in events alone."""
    exact: Size | None
    """The real-valued size that meets the target exactly, if one was solved for."""
    events: int | None
    """The lead endpoint's required events."""
    held_futility: HeldFutility = field(default_factory=dict)
    """By endpoint, futility bounds taken over from another design."""
    simulated: Mapping[int, SimulatedSize] = field(default_factory=dict)
    """By index, the endpoints that are sized by simulation."""
    headcount: Arms | None = None
    """The subjects of a design with no calendar, which follow from the probability of an event."""
    asked: Plan | None = None
    """If the margin or the effect was solved for: the plan that left it open. ``plan`` then gives it, and no power."""
    found: tuple[Key, float] | None = None
    """The key that was left open, and its value."""
    protocol: "Design | None" = None
    """If this is another design under other assumptions: that one, whose plan for the interim looks it follows."""

    @property
    def question(self) -> Plan:
        """The plan as the spec gives it."""
        return self.asked or self.plan

    @property
    def event_driven(self) -> bool:
        return self.plan.event_driven

    @property
    def total(self) -> int | None:
        """The subjects of all arms. Every other size here is that of one comparison."""
        arms = self.arms or self.headcount
        return self.plan.allocation.total(arms) if arms else None

    @property
    def unrounded_subjects(self) -> float | None:
        """In all arms."""
        if self.exact is None or "subjects" not in self.solved_for:
            return None
        in_all_arms = self.plan.allocation.in_all_arms
        if (chances := self.plan.lead.event_probabilities()) is None:
            return in_all_arms(self.exact.subjects)
        share = self.exact.share
        events = self.exact.subjects * self.plan.lead.trial(self.exact.follow_up, share).event_chance
        return in_all_arms(events / ((1 - share) * chances[0] + share * chances[1]))

    @cached_property
    def unrounded_events(self) -> float | None:
        if self.exact is None or self.plan.spec.design.events:
            return None
        return self.exact.subjects * self.plan.lead.trial(self.exact.follow_up, self.exact.share).event_chance

    @cached_property
    def final(self) -> Size:
        """The trial at its final analysis."""
        return self._at_events(self.plan.lead)

    def final_for(self, endpoint: Endpoint) -> Size:
        """The trial at its final analysis, were an endpoint's curves other than assumed."""
        if endpoint.index == self.plan.lead.index:
            return self.final if endpoint is self.plan.lead else self._at_events(endpoint)
        events = self.timetable.required(endpoint.index)
        if events is None or endpoint is self.plan.endpoints[endpoint.index]:
            return self.timetable.size(endpoint.index)
        return self.stated.at_events(endpoint, events)

    def stated_for(self, endpoint: Endpoint) -> Size:
        """The size at which the results give an endpoint's power."""
        return self.final_for(endpoint) if endpoint.spec.has_own_events else self.stated

    @cached_property
    def timetable(self) -> Timetable:
        return Timetable(self.plan, self.final, self.stated, self.events if self.event_driven else None)

    def _at_events(self, endpoint: Endpoint) -> Size:
        if not self.event_driven or self.events is None:
            return self.planned
        if self.arms is None:
            chance = endpoint.trial(self.planned.follow_up, self.planned.share).event_chance
            return replace(self.planned, subjects=self.events / chance)
        return self.planned.at_events(endpoint, self.events)

    @property
    def stated(self) -> Size:
        """The size at which the results give power: the events if they were given, else the planned time."""
        return self.final if self.plan.spec.design.events or not (self.arms or self.headcount) else self.planned

    def look_events(self, index: int) -> tuple[int, ...]:
        """The whole events planned at each look, or expected at one that they do not trigger."""
        endpoint, monitoring = self.plan.endpoints[index], self.timetable.monitoring(index)
        assert endpoint.interim is not None and monitoring is not None
        size, final = self.timetable.size(index), self.timetable.final_events(index)
        if monitoring.dates is None:
            counts = [round_up(share * final) for share in monitoring.schedule.information[:-1]]
        else:
            counts = [round(size.ending(date).events_of(endpoint)) for date in monitoring.dates]
        counts.append(round(final))
        if len(set(counts)) < len(counts):
            raise refusal(
                endpoint.interim.timing_key,
                f"With {counts[-1]} events at the final analysis, two looks fall on the same event.",
                "Space the looks further apart.",
            )
        return tuple(counts)

    def target(self, index: int) -> float | None:
        """The power that an endpoint is sized for."""
        endpoint = self.plan.endpoints[index]
        is_sizing = any(other is endpoint for other in ((self.plan.lead,) if self.asked else self.plan.sizing))
        return self.question.spec.design.power if is_sizing else endpoint.spec.power

    def exact_for(self, index: int) -> Size | None:
        """The real-valued size that was solved for, of the design or of an endpoint's own events."""
        own = self.timetable.own_events(index)
        return own.exact if own else self.exact if self.plan.endpoints[index].spec.role != "secondary" else None

    def size_at_target(self, index: int) -> Size | None:
        """Where a monitored endpoint has just its target power, if a size was solved for.

        Beta is spent there. Any larger trial then has at least that power, and one that is far larger, for another
        endpoint's sake, does not have its futility bounds dragged up to the efficacy ones.
        """
        endpoint, size, target = self.plan.endpoints[index], self.exact_for(index), self.target(index)
        if size is None or target is None:
            return None
        if endpoint.spec.has_own_events or len(self.plan.sizing) == 1:
            return size
        prospect = Prospect(
            endpoint, endpoint.trial(size.follow_up, size.share), self.timetable.monitoring(index, 1 - target)
        )
        return replace(size, subjects=prospect.subjects_for(target, size.subjects) or size.subjects)

    @cached_property
    def _beta_size(self) -> Callable[[int], Size | None]:
        return cache(self.size_at_target)

    @cached_property
    def _monitorings(self) -> dict[int, Monitoring]:
        return {}

    def monitoring_of(self, index: int) -> Monitoring | None:
        """An endpoint's own bounds, with those for futility held at their planned values."""
        endpoint = self.plan.endpoints[index]
        if endpoint.interim is None or index in self._monitorings:
            return self._monitorings.get(index)
        target, final, planned = self.target(index), self.timetable.size(index), self._planned_events(endpoint)
        monitoring = self.timetable.monitoring(index, None if target is None else 1 - target, planned)
        assert monitoring is not None
        if planned is None and not (self.protocol and monitoring.dates):
            require_spacing(Prospect(endpoint, endpoint.trial(final.follow_up, final.share), monitoring), final)
        held = self.held_futility.get(index)
        if monitoring.schedule.futility is not None and held is None:
            size = (self._beta_size(index) if monitoring.spends_beta else None) or final
            prospect = Prospect(endpoint, endpoint.trial(size.follow_up, size.share), monitoring)
            held = prospect.bounds(size.subjects).futility[:-1]
            require_range(prospect, size, held)
        monitoring = replace(monitoring, held_futility=held)
        if not monitoring.schedule.only_spends:
            require_both_bounds(Prospect(endpoint, endpoint.trial(final.follow_up, final.share), monitoring), final)
        self._monitorings[index] = monitoring
        return monitoring

    @property
    def futility_bounds(self) -> HeldFutility:
        monitorings = {endpoint.index: self.monitoring_of(endpoint.index) for endpoint in self.plan.endpoints}
        return {index: each.held_futility for index, each in monitorings.items() if each and each.held_futility}

    def monitored(self, endpoint: Endpoint) -> bool:
        return endpoint.interim is not None

    def _planned_events(self, endpoint: Endpoint) -> float | None:
        """Those from which another design set the counts at the interim looks."""
        if self.protocol is None or not endpoint.counts_looks_to_date:
            return None
        return self.protocol.timetable.final_events(endpoint.index)

    def _on_dates(self, monitoring: Monitoring, truth: Endpoint, size: Size) -> Monitoring:
        """The protocol's rule for dated looks, at the information that another truth brings by those dates."""
        protocol, index = self.protocol or self, truth.index
        assumed = protocol.plan.endpoints[index]
        if truth is assumed or truth.interim is None or monitoring.measured:
            return monitoring
        has_own_size = self.protocol or protocol.timetable.required(index)
        planned_size = protocol.timetable.size(index) if has_own_size else size
        planned_trial = assumed.trial(planned_size.follow_up, planned_size.share)
        planned = Prospect(assumed, planned_trial, protocol.monitoring_of(index))

        monitoring = monitoring.with_alpha_of(planned, truth.interim.level)
        if not self._waits_for_its_information(truth):
            information = planned.information_per_subject * planned_size.subjects
            monitoring = replace(monitoring, planned=information / size.subjects)
        if not monitoring.futility_moves_from(planned):
            return monitoring
        shares = Prospect(truth, truth.trial(size.follow_up, size.share), monitoring).schedule.information[:-1]
        return replace(monitoring, held_futility=protocol._futility_at(planned, planned_size, shares))

    def _waits_for_its_information(self, truth: Endpoint) -> bool:
        """Whether the final analysis waits for this endpoint's events, and those are its information."""
        waits_for_events = truth is self.plan.endpoints[truth.index] and self.timetable.required(truth.index)
        return bool(waits_for_events) and truth.method.information_is_events

    def _futility_at(self, planned: Prospect, size: Size, shares: Sequence[float]) -> tuple[float, ...] | None:
        """An estimate, a conditional power or a beta to be spent is another z value at other information."""
        monitoring, assumed = planned.monitoring, planned.endpoint
        assert monitoring is not None
        if np.allclose(shares, planned.schedule.information[:-1], rtol=1e-9):
            return monitoring.held_futility
        if not monitoring.spends_beta:
            return planned.futility_at(shares, size.subjects, None)
        beta = monitoring.beta or 1 - replace(planned, endpoint=assumed.unconditional()).power(size.subjects)
        size = self._beta_size(assumed.index) or size
        return replace(planned, trial=assumed.trial(size.follow_up, size.share)).futility_at(
            shares, size.subjects, beta
        )

    def as_in_protocol(self, monitoring: Monitoring, truth: Endpoint, size: Size) -> Monitoring:
        """Under another truth, each look keeps its count of events or its date, and is measured against the plan."""
        if monitoring.dates is not None:
            return self._on_dates(monitoring, truth, size)
        assumed = self.plan.endpoints[truth.index]
        if truth.counts_looks_to_date:
            planned: float | None = self._planned_events(truth) or size.events_of(assumed)
        else:
            planned = None if truth is assumed else self.timetable.required(truth.index)
        if truth.interim is None or planned is None:
            return monitoring
        share = size.events_of(truth) / planned
        return (
            monitoring if math.isclose(share, 1, rel_tol=1e-7) else monitoring.with_final_at(share, truth.interim.level)
        )

    def _is_solved_size(self, endpoint: Endpoint, size: Size) -> bool:
        """Whether this is the planned time of a design whose bounds are set at its rounded events instead."""
        is_own = endpoint is self.plan.lead and not (self.held_futility or self.protocol)
        return is_own and size is self.planned and self.exact is not None and size is not self.final

    def _at_planned_time(self, monitoring: Monitoring) -> Monitoring:
        """As the solver had it: counts at the looks, and a rule for futility, apply to the events expected then."""
        lead = self.plan.lead
        if lead.interim and lead.interim.spec.events:
            own = self.timetable.monitoring(lead.index, planned=self.planned.events_of(lead))
            assert own is not None
            monitoring = replace(monitoring, schedule=own.schedule)
        return monitoring.for_any_size()

    def prospect(self, endpoint: Endpoint, size: Size, futility: bool = True) -> Prospect:
        monitoring = self.monitoring_of(endpoint.index)
        if monitoring:
            monitoring = self.as_in_protocol(monitoring, endpoint, size)
        if monitoring and self._is_solved_size(endpoint, size):
            monitoring = self._at_planned_time(monitoring)
        if monitoring and not futility:
            monitoring = monitoring.without_futility()
        return Prospect(endpoint, endpoint.trial(size.follow_up, size.share), monitoring)

    def power_for_all(self, powers: Sequence[float]) -> float:
        """The chance that every deciding endpoint succeeds, from the power of each."""
        sizes = [(endpoint, self.final_for(endpoint)) for endpoint in self.plan.deciding]
        prospects = [(self.prospect(endpoint, size), size.subjects) for endpoint, size in sizes]
        return joint_power(prospects, powers, self.plan.spec.design.correlation)

    def power(self, endpoint: Endpoint, size: Size) -> float:
        return self.prospect(endpoint, size).power(size.subjects)

    def rejection_rate(self, endpoint: Endpoint, futility: bool = True) -> float:
        """The chance of success when the trial is run as designed. Futility bounds are obeyed if binding."""
        size = self.final_for(endpoint)
        return self.prospect(endpoint, size, futility).power(size.subjects)

    def standard_error(self, endpoint: Endpoint) -> float:
        """At the final analysis. Zero for an endpoint with no curves, whose margin must then be fixed."""
        if endpoint.population is None:
            return 0.0
        size = self.final_for(endpoint)
        return self.prospect(endpoint, size).approximation.standard_error(size.subjects)

    def chance_of_estimate(self, endpoint: Endpoint) -> float:
        size = self.final_for(endpoint)
        return self.prospect(endpoint, size).approximation.chance_of_estimate(size.subjects)

    def typical_time(self, endpoint: Endpoint) -> float:
        """A round time that is well within the data: the median potential follow-up, or the control's median."""
        assert endpoint.population is not None
        follow_up = self.planned.follow_up
        time = min(follow_up.end - float(follow_up.entry.time_at(np.array([0.5]))[0]), follow_up.longest)
        if math.isinf(time):
            control = endpoint.population.strata[0].control
            time = control.quantile((1 + float(control.survival(math.inf))) / 2)
        return min(float(f"{time:.2g}"), follow_up.longest)
