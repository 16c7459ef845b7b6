"""A solved design, and its power under any truth."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np

from ...errors import Key, refusal
from ...numeric import round_up
from ...results.simulation import SimulatedSize
from ..planning.enrolment import Arms
from ..planning.plan import Endpoint, Plan
from .power import Monitoring, Prospect, Size

Unknown = Literal["events", "subjects", "accrual", "follow_up", "power"]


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
    held_futility: tuple[float, ...] | None = None
    """Futility bounds taken over from another design."""
    simulated: Mapping[int, SimulatedSize] = field(default_factory=dict)
    """By index, the endpoints that are sized by simulation."""
    headcount: Arms | None = None
    """The subjects of a design with no calendar, which follow from the probability of an event."""
    asked: Plan | None = None
    """If the margin or the effect was solved for: the plan that left it open. ``plan`` then gives it, and no power."""
    found: tuple[Key, float] | None = None
    """The key that was left open, and its value."""

    @property
    def question(self) -> Plan:
        """The plan as the spec gives it."""
        return self.asked or self.plan

    @property
    def event_driven(self) -> bool:
        return self.plan.event_driven

    @property
    def unrounded_subjects(self) -> float | None:
        if self.exact is None or "subjects" not in self.solved_for:
            return None
        if (chances := self.plan.lead.event_probabilities()) is None:
            return self.exact.subjects
        share = self.exact.share
        events = self.exact.subjects * self.plan.lead.trial(self.exact.follow_up, share).event_chance
        return events / ((1 - share) * chances[0] + share * chances[1])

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
        if endpoint.index != self.plan.lead.index:
            return self.stated
        return self.final if endpoint is self.plan.lead else self._at_events(endpoint)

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

    @cached_property
    def look_events(self) -> tuple[int, ...]:
        """The whole events planned at each look."""
        assert self.plan.schedule is not None and self.events is not None
        counts = tuple(round_up(share * self.events) for share in self.plan.schedule.information)
        if len(set(counts)) < len(counts):
            raise refusal(
                ("interim", "information"),
                f"With {self.events} events at the final analysis, two looks fall on the same event.",
                "Space the looks further apart.",
            )
        return counts

    @cached_property
    def monitoring(self) -> Monitoring | None:
        """The design's own bounds, at the planned shares of the events. They stay as they are whatever the truth."""
        if self.plan.schedule is None:
            return None
        target = self.question.spec.design.power
        monitoring = Monitoring(self.plan.schedule, None if target is None else 1 - target, self.held_futility)
        if monitoring.schedule.futility is None or self.held_futility:
            return monitoring
        # Bounds found at the size that meets the target exactly give any larger trial at least that power.
        size = self.exact if self.exact and target else self.final
        prospect = Prospect(self.plan.lead, self.plan.lead.trial(size.follow_up, size.share), monitoring)
        return replace(monitoring, held_futility=prospect.bounds(size.subjects).futility[:-1])

    def monitored(self, endpoint: Endpoint) -> bool:
        return self.plan.schedule is not None and endpoint.index == self.plan.lead.index

    def prospect(self, endpoint: Endpoint, size: Size, futility: bool = True) -> Prospect:
        monitoring = self.monitoring if self.monitored(endpoint) else None
        if monitoring and not futility and not monitoring.schedule.binding:
            monitoring = Monitoring(replace(monitoring.schedule, futility=None), None)
        return Prospect(endpoint, endpoint.trial(size.follow_up, size.share), monitoring)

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
