"""The sample size of the trial as a whole."""

import math
from dataclasses import dataclass
from functools import cached_property

from markupsafe import Markup

from ... import formats
from ..analysis.estimand import Estimand
from ..endpoint import Endpoint
from ..outline import Outline
from ..terms import series
from ..trial import Trial
from .assumptions import EndpointAssumptions
from .course import Course
from .grids import BriefGrid
from .power import Power


@dataclass(frozen=True, eq=False)
class SampleSize:
    """Templates know this as ``size``."""

    trial: Trial

    @property
    def lead(self) -> Power:
        return Power(self.trial.lead)

    @property
    def primaries(self) -> list[Power]:
        return [Power(endpoint) for endpoint in self.trial.primaries]

    @property
    def other_primaries(self) -> list[Power]:
        return [power for power in self.primaries if not power.endpoint.is_lead]

    @property
    def is_event_driven(self) -> bool:
        return self.lead.is_event_driven

    @property
    def events(self) -> str:
        return self.lead.named_events

    @property
    def with_own_events(self) -> list[Power]:
        return [Power(endpoint) for endpoint in self.trial.endpoints if endpoint.has_own_events]

    @property
    def awaited(self) -> list[Power]:
        """The endpoints whose final analysis is planned at a number of their events."""
        powers = map(Power, self.trial.endpoints)
        return [power for power in powers if power.is_event_driven]

    @property
    def leaves_out_events(self) -> bool:
        """Whether a count that triggers an analysis could be taken to include events that the analysis omits."""
        return any(Estimand(power.endpoint).leaves_out_events for power in self.awaited)

    @property
    def awaits_confirmation(self) -> bool:
        """Whether such a count could be taken to include events that are yet to be confirmed."""
        return any(Estimand(power.endpoint).needs_confirmation for power in self.awaited)

    @property
    def awaited_events(self) -> str:
        kinds = {power.endpoint.events for power in self.awaited}
        return kinds.pop() if len(kinds) == 1 else "events"

    @property
    def awaits_events_of_two_sets(self) -> bool:
        return any(power.endpoint.needs_both_sets for power in self.awaited)

    @property
    def has_per_protocol_set(self) -> bool:
        return any(each.needs_both_sets or each.given.per_protocol for each in self.trial.endpoints)

    @property
    def names_analysis_sets(self) -> bool:
        """Whether a decision rule or a power is stated for a named set."""
        return self.has_per_protocol_set or any(each.has_conditions for each in self.trial.endpoints)

    @property
    def latest(self) -> str | None:
        latest = self.trial.spec.design.latest
        return self.trial.time(latest) if latest else None

    @property
    def required_events(self) -> str:
        lead = self.trial.lead
        return self.trial.count(lead.result.events.required or 0, lead.events)

    @property
    def evaluated_at_planned_end(self) -> Markup:
        """The other primary endpoints whose power is for that date, although the lead's events trigger the analysis."""
        if not (self.is_event_driven and self.trial.results.timeline) or self.trial.spec.design.events:
            return Markup()
        return series(power.endpoint.name for power in self.other_primaries if not power.endpoint.has_own_events)

    @property
    def allocation_block(self) -> str:
        """The fewest participants who can be divided in the allocation ratio."""
        subjects = self.trial.results.subjects
        assert subjects is not None
        return formats.fixed(subjects.total // math.gcd(subjects.control, subjects.treatment))

    @property
    def controls(self) -> str:
        subjects = self.trial.results.subjects
        return self.trial.count(subjects.control if subjects else 0, "participants")

    @property
    def appendix_sections(self) -> str:
        """Where the working is: "Section A3", "Sections A3 to A5"."""
        outline = Outline.of(self.trial.results)
        first, *others = *outline.sizes.values(), *outline.boundaries.values()
        if not others:
            return f"Section\u00a0{first}"
        return f"Sections\u00a0{first} {'to' if others[1:] else 'and'} {others[-1]}"

    @property
    def target(self) -> str | None:
        power = self.trial.spec.design.power
        return formats.given_percent(power) if power else None

    @property
    def sought_power_is_joint(self) -> bool:
        return self.trial.results.co_primary

    @property
    def sought_power(self) -> str | None:
        """The target, if the margin or the effect was solved for."""
        found = self.trial.results.solution
        return formats.given_percent(found.power) if found else None

    @property
    def joint_power(self) -> str | None:
        results = self.trial.results
        return self.trial.power(results.power) if results.co_primary else None

    @property
    def determining(self) -> Endpoint | None:
        """Of several primary endpoints that must each have the target power, the one that needs the largest trial."""
        if not (self.target and self.trial.is_sized_for_several) or self.joint_power:
            return None
        return min(self.trial.sizing, key=lambda endpoint: endpoint.result.stated_power or 0.0)

    @property
    def sizing_names(self) -> Markup:
        return series(endpoint.name for endpoint in self.trial.sizing)

    @property
    def rounding(self) -> str | None:
        """The spec's rule, if the participants were solved for."""
        return self.trial.spec.design.rounding if "subjects" in self.trial.results.solved_for else None

    @property
    def rounds_each_arm(self) -> bool:
        return self.rounding == "allocation" and not self.trial.is_single_arm and self.trial.has_equal_arms

    @property
    def follows_unrounded_events(self) -> bool:
        """Whether dividing the rounded events by the probability of one would give other participants."""
        solved = self.target and self.rounding not in (None, "events-first")
        return bool(solved and self.is_event_driven and not self.trial.is_sized_for_several)

    @property
    def are_events_adjusted(self) -> bool:
        return self.is_event_driven and self.trial.lead.result.events.adjusted

    @property
    def is_follow_up_solved(self) -> bool:
        return "follow_up" in self.trial.results.solved_for

    # The final analysis

    @property
    def final_analysis(self) -> str | None:
        """Its expected time from the first participant's entry."""
        timeline = self.trial.results.timeline
        if not (timeline and timeline.accrual and timeline.final_analysis):
            return None
        return self.trial.about(timeline.final_analysis)

    @property
    def ends_during_enrolment(self) -> bool:
        timeline = self.trial.results.timeline
        if not (timeline and timeline.accrual and timeline.final_analysis):
            return False
        return timeline.final_analysis < 0.999 * timeline.accrual

    @property
    def ends_with_enrolment(self) -> bool:
        timeline = self.trial.results.timeline
        return bool(timeline and timeline.follow_up == 0)

    # The assumptions

    @cached_property
    def course(self) -> Course | None:
        """None if the design is in events alone."""
        return Course.of(self.trial)

    @property
    def assumptions(self) -> list[EndpointAssumptions]:
        return [EndpointAssumptions(endpoint) for endpoint in self.trial.endpoints if endpoint.result.effect]

    @property
    def distributions(self) -> list[EndpointAssumptions]:
        """Those of the primary endpoints, in a design that has participants."""
        return [EndpointAssumptions(endpoint) for endpoint in self.trial.primaries]

    @property
    def conduct(self) -> Markup:
        return series(self.course.in_brief if self.course else ())

    # The sensitivity tables

    @cached_property
    def grids(self) -> list[BriefGrid]:
        return [BriefGrid(self.trial, grid, number) for number, grid in enumerate(self.trial.results.printed_grids, 1)]

    @property
    def grid(self) -> BriefGrid | None:
        """The section's: the first that bears on the sample size. The appendix has them all.

        Several primary endpoints have a table of power each, which is enough for a protocol.
        """
        if self.other_primaries:
            return None
        fitting = (grid for grid in self.grids if not (grid.endpoint.is_secondary or grid.has_rejection_rate))
        return next(fitting, None)

    @property
    def other_grids(self) -> list[BriefGrid]:
        return [grid for grid in self.grids if grid is not self.grid]
