"""The analyses of all endpoints, in the order in which they are expected."""

import math
from collections.abc import Sequence

from ....errors import refusal
from ....results.endpoint import EndpointResult
from ....results.strategy import Analysis, Tested
from ...solving.design import Design
from ...solving.timetable import Trigger


def calendar(design: Design, endpoints: Sequence[EndpointResult]) -> tuple[Analysis, ...]:
    tested: dict[Trigger, list[Tested]] = {}
    for index, result in enumerate(endpoints):
        triggers = design.timetable.triggers(index)
        expected = result.events.expected
        final = triggers[-1].events if triggers[-1].endpoint == index else None if expected is None else round(expected)
        counts: list[int | None] = [look.events for look in result.looks] or [final]
        own = [Tested(result.name, look, look == len(counts), count) for look, count in enumerate(counts, 1)]
        if len(counts) < len(triggers):
            omitted = enumerate(design.look_events(index)[len(counts) - 1 : -1], len(counts))
            own[-1:-1] = [Tested(result.name, look, False, count, omitted=True) for look, count in omitted]
        for trigger, each in zip(triggers, own, strict=True):
            tested.setdefault(trigger, []).append(each)
    analyses = []
    for trigger, own in sorted(tested.items(), key=lambda item: item[0].time):
        name = None if trigger.endpoint is None else endpoints[trigger.endpoint].name
        events = next((each.events for each in own if each.endpoint == name), None)
        analyses.append(Analysis(calendar_time(design, expected_time(design, trigger)), name, events, tuple(own)))
    return tuple(analyses)


def expected_time(design: Design, trigger: Trigger) -> float:
    """That of the events actually reached, if they triggered an analysis that has been held."""
    if trigger.endpoint is None or design.arms is None:
        return trigger.time
    endpoint = design.plan.endpoints[trigger.endpoint]
    if (interim := endpoint.interim) is None:
        return trigger.time
    triggers = interim.without_omitted(design.timetable.triggers(endpoint.index))
    count = dict(zip(triggers, interim.spec.events_reached, strict=False)).get(trigger)
    return trigger.time if count is None else design.planned.at_events(endpoint, count).follow_up.end


def calendar_time(design: Design, time: float) -> float | None:
    """None if it never comes, or if the design says nothing of when subjects enter."""
    return time if design.arms and design.planned.follow_up.entry.duration and math.isfinite(time) else None


def require_sound_latest(design: Design) -> None:
    """Variants of a design may ignore the latest date, but the design itself must have a use for it."""
    plan, key = design.plan, ("design", "latest")
    if (latest := plan.spec.design.latest) is None:
        return
    if not any(endpoint.method.at_events for endpoint in plan.endpoints):
        problem = "The latest date is for an analysis that waits for events, and none does here."
        raise refusal(key, problem, 'Remove latest, or set analysis_at = "events".')
    triggers = [trigger for endpoint in plan.endpoints for trigger in design.timetable.triggers(endpoint.index)]
    if (last := max((trigger.time for trigger in triggers if trigger.endpoint is None), default=0.0)) > latest:
        problem = f"An analysis is planned for a date after this one, at {last:.4g} {plan.spec.study.time_unit}."
        raise refusal(key, problem, "Give a later time, counted from the first randomisation.")
    if latest <= (accrual := design.planned.follow_up.entry.duration):
        problem = f"This is before the end of enrolment, at {accrual:.4g} {plan.spec.study.time_unit}."
        raise refusal(key, problem, "Give a later time, counted from the first randomisation.")
