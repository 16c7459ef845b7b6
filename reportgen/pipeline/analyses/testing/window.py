"""The times at which an interim analysis is neither too early nor too late, for the remedies that move one."""

import math
from bisect import bisect_left
from dataclasses import dataclass, replace
from functools import cached_property, partial

from ....errors import Fault
from ....spec import Spec
from ...planning.abilities import is_event_driven
from ...planning.plan import Plan, plan_of
from ...solving.design import Design
from ...solving.power import Prospect, Size
from ...solving.variants import design_of, unless_refused

LEAST_CHANCE_OF_ESTIMATE = 0.99
LEAST_INFORMATION, LEAST_EVENTS = 0.3, 50
"""For an analysis that can stop for success."""
MOST_INFORMATION = 0.9
_EARLY, _SOUND, _LATE = -1, 0, 1


@dataclass(frozen=True)
class Window:
    """For one endpoint of a plan."""

    plan: Plan
    design: Design
    """The plan's solution, or if it has none, that without this endpoint's interim analysis."""
    index: int

    @cached_property
    def _final(self) -> tuple[Prospect, Size]:
        endpoint = self.design.plan.endpoints[self.index]
        size = self.design.final_for(endpoint)
        return self.design.prospect(endpoint, size), size

    def _verdict(self, time: float) -> int:
        """At this design's size."""
        final, size = self._final
        endpoint, trial = final.endpoint, final.trial.ending(time)
        look = unless_refused(lambda: endpoint.approximate(trial))
        if look is None or look.chance_of_estimate(size.subjects) < LEAST_CHANCE_OF_ESTIMATE:
            return _EARLY
        share = Prospect(endpoint, trial).information_per_subject / final.information_per_subject
        is_unstable = share < LEAST_INFORMATION or size.subjects * trial.event_chance < LEAST_EVENTS
        if is_unstable and (interim := self.plan.endpoints[self.index].interim) and interim.spec.efficacy:
            return _EARLY
        return _LATE if share > MOST_INFORMATION else _SOUND

    def _holds(self, time: float) -> bool:
        """Moving a lone analysis changes the size, and perhaps the calendar, so that design is solved."""
        interim = self.plan.endpoints[self.index].interim
        if interim is None or len(interim.spec.times or ()) != 1:
            return True
        moved = unless_refused(lambda: design_of(self.plan, {interim.timing_key: [time]}))
        return moved is not None and Window(moved.plan, moved, self.index)._verdict(time) == _SOUND

    @cached_property
    def times(self) -> tuple[float, float] | None:
        """The first and the last round time that works, if any does."""
        end = min(self._final[0].trial.follow_up.end, self.plan.spec.design.latest or math.inf)
        if math.isinf(end):
            return None
        digits = -math.floor(math.log10(end / 100))
        grid = [round(count / 10**digits, digits) for count in range(1, math.ceil(end * 10**digits))]
        sound = grid[bisect_left(grid, _SOUND, key=self._verdict) : bisect_left(grid, _LATE, key=self._verdict)]
        # A few tries at each end serve, since the size changes little.
        tried = sound[:: max(len(sound) // 20, 1)]
        first = next(filter(self._holds, tried), None)
        return None if first is None else (first, next(filter(self._holds, reversed(tried))))

    def remedy(self) -> str:
        endpoint, unit = self._final[0].endpoint, self.plan.spec.study.time_unit
        if times := self.times:
            span = "at {:g}" if times[0] == times[1] else "between {:g} and {:g}"
            return f"Hold any interim analysis {span.format(*times)} {unit} after the first subject enters."
        other = "choose an earlier horizon" if endpoint.method.needs_horizon else "plan for more events"
        return (
            "No time works for an interim analysis: by the time that its estimate can be relied on, it has over "
            f"{MOST_INFORMATION:.0%} of the information. Leave it out, or {other}."
        )


def with_window(spec: Spec, fault: Fault) -> Fault:
    """A refusal of the dates of interim analyses, with the dates that would work. Any other fault is left as it is."""
    if fault.key[-1:] != ("times",) or (plan := unless_refused(partial(plan_of, spec))) is None:
        return fault
    endpoint = next((each for each in plan.endpoints if each.interim and each.interim.timing_key == fault.key), None)
    if endpoint is None or (interim := endpoint.interim) is None:
        return fault
    changes = {interim.key: None, ("design", "analysis_at"): "events" if is_event_driven(spec) else "time"}
    if (design := unless_refused(partial(design_of, plan, changes))) is None:
        return fault
    window = Window(plan, design, endpoint.index)
    # Several analyses may be at fault in their spacing, which the range alone would not mend.
    kept = f"{fault.remedy} " if len(interim.spec.times or ()) > 1 and window.times else ""
    return replace(fault, remedy=kept + window.remedy())
