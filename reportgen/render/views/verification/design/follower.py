"""An endpoint other than the lead, in the arms that R has found for the design."""

from dataclasses import dataclass, replace
from functools import cached_property

from ....templating.r_code import Code
from ..boundaries import Boundaries
from ..subject import Subject, Unchecked
from .power import Power
from .size import Size, expects_events


@dataclass(frozen=True)
class Follower:
    power: Power
    size: Size

    @property
    def subject(self) -> Subject:
        return self.power.subject

    @property
    def target(self) -> float | None:
        return self.subject.given.power

    @cached_property
    def _calendar_obstacle(self) -> str | None:
        if self.power.world.obstacle or self.power.of_risks:
            return self.power.world.obstacle or "this script has that test only for the first primary endpoint"
        if not self.size.has_expected or self.size.world.chances:
            return "it rests on the design's size and timing, which are not checked"
        return None

    @property
    def _drift_obstacle(self) -> str | None:
        undated = self.power.written and self.subject.given.has_own_events and not expects_events(self.subject)
        return self.power.obstacle or self._calendar_obstacle or ("its events may not come" if undated else None)

    @property
    def _dates_obstacle(self) -> str | None:
        spec, interim = self.subject.spec, self.subject.given.interim
        if interim and interim.at_analyses_of:
            if interim.at_analyses_of != spec.endpoints[spec.lead].name:
                return "this script has the dates only of the first primary endpoint's analyses"
            if not self.size.has_dates:
                return "the dates of the analyses are not checked"
        return self._calendar_obstacle

    @cached_property
    def boundaries(self) -> Boundaries | None:
        if (interim := self.subject.given.interim) is None:
            return None
        planned = Boundaries(self.subject, interim, self._drift_obstacle, self._dates_obstacle, bool(self.target))
        return replace(planned, has_events=self._has_events(self._drift_obstacle or planned.planned_obstacle))

    @cached_property
    def obstacle(self) -> str | None:
        return self._drift_obstacle or (self.boundaries.planned_obstacle if self.boundaries else None)

    def _has_events(self, obstacle: str | None) -> bool:
        return bool(self.subject.given.events) or not (obstacle if self.target else self._calendar_obstacle)

    @property
    def has_final_events(self) -> bool:
        return self._has_events(self.obstacle)

    @property
    def has_final(self) -> bool:
        """Whether R has the times of its events."""
        own = self.subject.given.has_own_events
        return self.has_final_events and not self._calendar_obstacle and (not own or expects_events(self.subject))

    @property
    def has_final_power(self) -> bool:
        return not (self.obstacle or (self.boundaries and self.boundaries.rounding_obstacle))

    @property
    def seeks_beta(self) -> bool:
        return bool(self.boundaries and self.boundaries.spends_beta and not (self.target or self.obstacle))

    @property
    def tolerance(self) -> Code:
        return Code("loose") if self.power.is_sequential and not self.obstacle else self.size.tolerance

    @property
    def gaps(self) -> list[Unchecked]:
        if self.subject.ours.power is None or self.has_final_power:
            return []
        if self.obstacle:
            return [Unchecked("the required events and the power" if self.target else "the power", self.obstacle)]
        return [Unchecked("the power", (self.boundaries and self.boundaries.rounding_obstacle) or "")]
