"""The design's events, subjects and power in R, as far as rpact reaches."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from .....spec.models.spec import DesignSpec, SubjectsSpec
from .....spec.text.spelling import listed
from ....templating.r_code import Code, code
from ..boundaries import Boundaries
from ..subject import Subject, Unchecked, overall_alpha
from .power import Power
from .world import World

_UNKNOWNS = {
    "events": "required events",
    "subjects": "sample size",
    "accrual": "duration of accrual",
    "follow_up": "follow-up",
    "power": "power",
    "margin": "margin",
    "effect": "effect",
}
# The required events are expected to come, with some to spare, if they are this likely to.
_LIKELY = 0.6


@dataclass(frozen=True)
class Size:
    """The solution of the design, which the lead endpoint drives."""

    power: Power
    others: tuple[Power, ...]
    """Of the other primary endpoints, unless they wait for events of their own."""

    @property
    def subject(self) -> Subject:
        return self.power.subject

    @property
    def world(self) -> World:
        return self.power.world

    @property
    def given(self) -> DesignSpec:
        return self.subject.spec.design

    @property
    def target(self) -> float | None:
        """The power that the size is solved for."""
        return None if self.given.solve else self.given.power

    @property
    def allocation(self) -> tuple[float, float]:
        given, subjects = self.subject.spec.arms.allocation, self.given.subjects
        if given is None and isinstance(subjects, SubjectsSpec) and subjects.treatment:
            return subjects.control, subjects.treatment
        return (given.control, given.treatment) if given else (1, 1)

    @property
    def treatments(self) -> int:
        return len(self.subject.spec.arms.treatments)

    @property
    def overall_alpha(self) -> Code:
        return overall_alpha(self.subject.spec)

    @property
    def block(self) -> int:
        """The fewest subjects that split exactly."""
        return Fraction(self.allocation[0] / sum(self.allocation)).limit_denominator(100_000).denominator

    @property
    def given_arms(self) -> Code | None:
        subjects, accrual = self.given.subjects, self.world.accrual
        if isinstance(subjects, SubjectsSpec):
            if subjects.treatment:
                return code("{}", [subjects.control, subjects.treatment])
            return code("c({0}, up({0} * allocation))", subjects.control)
        if subjects:
            return code("arms_of({})", subjects)
        if accrual and accrual.is_absolute and accrual.duration:
            return code("arms_of(down(enrolled({})))", accrual.duration)
        return None

    @property
    def splits(self) -> bool:
        """Whether a total is split into arms."""
        if self.given_arms:
            return not isinstance(self.given.subjects, SubjectsSpec)
        return self.finds_arms and self.given.rounding in ("total", "events-first") and not self.subject.one_arm

    @property
    def has_subjects(self) -> bool:
        return self.subject.results.subjects is not None

    @property
    def seeks_follow_up(self) -> bool:
        return self.world.accrual is not None and self.world.accrual.given.follow_up is None

    @property
    def is_event_driven(self) -> bool:
        return self.subject.results.analysis_at == "events"

    @property
    def is_joint(self) -> bool:
        """Whether the size is solved for several endpoints."""
        return bool(self.target and self.others)

    @property
    def _ratio_is_known(self) -> bool:
        """Whether the ratio of the arms is known before their sizes are solved for."""
        exact = self.given.rounding == "allocation" or self.subject.one_arm
        return bool(self.given_arms or exact or not self.has_subjects)

    @property
    def _leaves_arm_out(self) -> bool:
        """The script has the size of a single arm only together with its power."""
        return self.subject.one_arm and bool(self.obstacle)

    @cached_property
    def _drift_obstacle(self) -> str | None:
        power, given = self.power, self.given
        if power.obstacle:
            return power.obstacle
        if self.is_joint:
            reasons = (each.obstacle or each.world.obstacle for each in (power, *self.others))
            if reason := next(filter(None, reasons), None):
                return f"for one of the primary endpoints, {reason}"
            if self.seeks_follow_up or self.world.chances or any(each.is_sequential for each in (power, *self.others)):
                return "rpact has no such design for several primary endpoints"
            if any(each.of_risks or each.written for each in (power, *self.others)) or (
                given.correlation and self.subject.results.co_primary
            ):
                return "rpact has no joint power for such endpoints"
        if given.solve and self.subject.results.co_primary:
            return f"this script does not solve for the {given.solve} from a joint power"
        if given.solve:
            by_events = given.events and self._ratio_is_known
            by_date = self.given_arms and not (self.is_event_driven or self.seeks_follow_up or self.world.obstacle)
            if not (by_events or by_date) or not power.is_direct or power.of_risks or self.world.is_diluted:
                return f"rpact does not solve for the {given.solve} in such a design"
        if not (self.target or given.events or power.of_risks):
            return self.world.obstacle or (None if self._expects_events else "the required events may not come")
        return None

    @property
    def _dates_obstacle(self) -> str | None:
        accrual, interim = self.world.accrual, self.subject.spec.interim
        if self.world.obstacle or self.given.solve:
            return self.world.obstacle or "the information at those dates depends on what is solved for"
        fixed = self.given_arms or (accrual and accrual.duration is not None and self._ratio_is_known)
        if not (fixed and interim and interim.times) or self.is_event_driven or self.seeks_follow_up:
            return "the information at those dates depends on what is solved for"
        return "rpact has no design for one arm against a known curve" if self.subject.one_arm else None

    @cached_property
    def _planned(self) -> Boundaries | None:
        if (interim := self.subject.spec.interim) is None:
            return None
        planned = Boundaries(self.subject, interim, self._drift_obstacle, self._dates_obstacle, bool(self.target))
        if planned.floats and (self.given.solve or not self._ratio_is_known) and not self._drift_obstacle:
            return replace(planned, drift_obstacle="the boundaries would move with each value that is tried")
        return planned

    @cached_property
    def boundaries(self) -> Boundaries | None:
        return self._planned and replace(self._planned, has_events=self.has_final_events)

    @cached_property
    def obstacle(self) -> str | None:
        """Why the script does not have the power."""
        planned = self._planned
        return (planned.drift_obstacle or planned.planned_obstacle) if planned else self._drift_obstacle

    @property
    def seeks_beta(self) -> bool:
        """With no target, the futility boundaries spend the beta at which they meet the final boundary."""
        return bool(self._planned and self._planned.spends_beta and not (self.given.power or self.obstacle))

    @property
    def has_calendar(self) -> bool:
        """Whether the script has the expected events of any arms."""
        unknown_effect = self.given.solve == "effect" and self.obstacle
        return self.has_subjects and not (self.world.obstacle or unknown_effect or self.power.of_risks)

    @property
    def has_events(self) -> bool:
        """Whether the script has the required events."""
        if self.given.events or self.target:
            return bool(self.given.events or not self.obstacle) and not self.power.of_risks
        return self.is_event_driven and self.has_calendar and not self._leaves_arm_out

    @property
    def may_adjust(self) -> bool:
        """Whether rounding may add an event, by shifting the ratio of the arms or the date of the analysis."""
        if self.power.of_arms:
            return self.has_final
        return self.is_event_driven and not self._ratio_is_known and self.has_arms

    @property
    def enrols_for_added_events(self) -> bool:
        """Whether the arms follow from whole events, and so grow with any that rounding adds."""
        if not (self.target and self.finds_arms and self.given.rounding == "events-first") or self.power.of_risks:
            return False
        return self.may_adjust or not self.is_event_driven

    @property
    def has_required(self) -> bool:
        """Whether it has them as they are after any such adjustment."""
        return self.has_events and bool(self._ratio_is_known or self.has_arms or self.given.events)

    @property
    def typical_time(self) -> Code:
        """Where a search for the time of some events starts."""
        accrual = self.world.accrual
        assert accrual is not None
        longest = accrual.given.max_follow_up
        return code("(accrual_of(arms) + {}) / 2", longest) if longest else Code("end_of(arms)")

    @property
    def finds_arms(self) -> bool:
        if self.given_arms or self._leaves_arm_out:
            return False
        return not self.obstacle if self.power.of_risks else self.has_calendar and self.has_events

    @property
    def has_arms(self) -> bool:
        return self.finds_arms or bool(self.given_arms and not self._leaves_arm_out)

    @property
    def has_end(self) -> bool:
        """Whether the script has the arms and the planned end."""
        return self.has_calendar and self.has_arms and (not self.seeks_follow_up or self.has_events)

    @property
    def _expects_events(self) -> bool:
        return expects_events(self.subject)

    @property
    def has_final(self) -> bool:
        """Whether it has the time of an analysis that events trigger."""
        return self.has_end and self.is_event_driven and self._expects_events and not self.world.chances

    @property
    def has_expected(self) -> bool:
        """Whether it has the time at which the results give expected events."""
        return self.has_final if self.given.events and not self.world.chances else self.has_end

    @property
    def has_final_events(self) -> bool:
        """Whether it has the events at the final analysis: those required, or those expected by its date."""
        return self.has_required if self.is_event_driven else self.has_expected

    @property
    def has_dates(self) -> bool:
        """Whether it has the expected date of each analysis."""
        interim = self.subject.spec.interim
        if interim and interim.at_analyses_of:
            return False
        return self.has_final and self.has_required if self.is_event_driven else self.has_expected

    @property
    def _has_rounded_design(self) -> bool:
        return not (self.obstacle or (self.boundaries and self.boundaries.rounding_obstacle))

    @property
    def has_final_power(self) -> bool:
        return self.has_power_at_events if self.is_event_driven else self.has_planned_power

    @property
    def has_power_at_events(self) -> bool:
        known = self.has_arms or self._ratio_is_known
        return self.is_event_driven and self.has_events and self._expects_events and known and self._has_rounded_design

    @property
    def has_planned_power(self) -> bool:
        return self.has_expected and self._has_rounded_design and not self.given.events

    @property
    def has_chances(self) -> bool:
        """Whether the chance of an event can be compared, though the arms' sizes are not checked."""
        accrual = self.world.accrual
        fixed = accrual and accrual.duration is not None and not (self.seeks_follow_up or self.given.events)
        return bool(fixed and self.has_calendar and not self.has_end and not self.subject.one_arm)

    @property
    def our_chances(self) -> list[float]:
        """As percentages."""
        events, subjects = self.subject.ours.events, self.subject.results.subjects
        assert subjects is not None
        pairs = (events.expected_control, subjects.control), (events.expected_treatment, subjects.treatment)
        return [100 * (expected or math.nan) / count for expected, count in pairs]

    @property
    def tolerance(self) -> Code:
        return Code("loose" if self.power.is_sequential and not self.obstacle else "tight")

    @property
    def is_checked(self) -> bool:
        """Whether all that the design solves for is compared."""
        if self.power.of_risks:
            return not self.obstacle
        return self.has_final_power and (self.has_end or not (self.has_subjects and self._solves_calendar))

    @property
    def _solves_calendar(self) -> bool:
        return not self.given_arms or self.seeks_follow_up

    @property
    def gaps(self) -> list[Unchecked]:
        if self.obstacle:
            unknowns = dict.fromkeys((*self.subject.results.solved_for, "power"))
            names = [_UNKNOWNS[name] for name in unknowns if name in ("power", "margin", "effect") or self.target]
            return [Unchecked(f"the {listed(names)}", self.obstacle), *([] if self.target else self._calendar_gaps)]
        return self._calendar_gaps

    @property
    def _calendar_gaps(self) -> list[Unchecked]:
        if self.boundaries and (reason := self.boundaries.rounding_obstacle) and not self.obstacle:
            return [Unchecked("the power", reason), *self._timing_gaps]
        return self._timing_gaps

    @property
    def _timing_gaps(self) -> list[Unchecked]:
        if self.has_subjects and self.world.obstacle and not self.power.of_risks:
            return [Unchecked("the sample size, and the expected events and their timing", self.world.obstacle)]
        if self.is_event_driven and not self._expects_events:
            return [Unchecked("the power at the required events, and their timing", "they may not come")]
        return []


def expects_events(subject: Subject) -> bool:
    """Whether the expected events pass those that an endpoint's analysis waits for."""
    accrual = subject.spec.accrual
    if accrual is None or subject.ours.events.chance_reached is None:
        return True
    if accrual.max_follow_up:
        return subject.ours.events.chance_reached > _LIKELY
    return subject.ours.analysis_time is not None
