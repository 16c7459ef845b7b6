"""What a regulator's statistician would ask of the interim analyses, and of the timing of the final one."""

import math

from ...errors import Fault
from ..analyses.testing.window import LEAST_EVENTS, LEAST_INFORMATION, MOST_INFORMATION, Window
from .concerns import Reviewed, concern

_SHORT_OF_A_LOOK = 0.95


@concern("early-look", "advice", "trial")
def _early_look(case: Reviewed) -> Fault | None:
    """The trial can stop for success with fewer than 30% of its events, or fewer than 50."""
    for index, endpoint in enumerate(case.results.endpoints):
        early = [
            k
            for k in endpoint.looks[:-1]
            if k.efficacy_estimates and (k.information < LEAST_INFORMATION or k.events < LEAST_EVENTS)
        ]
        if early and (interim := case.spec.interim_of(index)):
            what = "The trial could stop" if index == case.results.lead else f'Testing of "{endpoint.name}" could stop'
            return Fault(
                f"{what} for success at {early[0].events} events, when the estimate is unstable and follow-up "
                "is short.",
                "Hold the first efficacy analysis later.",
                (*case.spec.interim_key(index), interim.timed_by),
            )
    return None


@concern("late-look", "advice")
def _late_look(case: Reviewed) -> Fault | None:
    """An interim analysis that is still to come has more than 90% of the information."""
    interim, looks = case.spec.interim_of(case.index), case.result.looks
    if interim is None or looks[-1].reached or looks[-2].reached or looks[-2].information <= MOST_INFORMATION + 1e-9:
        return None
    last, cost = looks[-2], ""
    if last.efficacy_z is not None:
        cost = f" By then {last.alpha_spent:.3g} of the level of {looks[-1].alpha_spent:.3g} is spent."
    if interim.at_analyses_of:
        remedy = "Move the analysis that it follows, or this endpoint's final one, or give information here."
    elif interim.times:
        design = case.design()
        remedy = Window(design.question, design, case.index).remedy()
    else:
        remedy = f"Hold it at no more than {MOST_INFORMATION:.0%} of the information, or leave it out."
    return Fault(
        f"The last interim analysis has {last.information:.1%} of the information, so the final one adds little.{cost}",
        remedy,
        (*case.spec.interim_key(case.index), interim.timed_by),
    )


@concern("look-after-latest", "warning")
def _look_after_latest(case: Reviewed) -> Fault | None:
    """An interim analysis that is still to come is expected after the latest date."""
    interim, latest = case.spec.interim_of(case.index), case.spec.design.latest
    if interim is None or latest is None or interim.at_analyses_of:
        return None
    for number, look in enumerate(case.result.looks[:-1], 1):
        if not look.reached and (look.time or 0.0) > latest:
            return Fault(
                f"Interim analysis {number} is expected at {look.time:.1f} {case.results.time_unit}, after the latest "
                f"date of {latest:g}, so it is more likely to be omitted than held.",
                "Hold it earlier, leave it out, or give a later date as latest in [design].",
                (*case.spec.interim_key(case.index), interim.timed_by),
            )
    return None


@concern("interim-or-final", "warning", "observed")
def _interim_or_final(case: Reviewed) -> Fault | None:
    """The last analysis reached is taken for an interim one, but may be a final one that did not wait for events."""
    interim, looks, latest = case.spec.interim_of(case.index), case.result.looks, case.spec.design.latest
    if interim is None or not interim.events_reached or looks[-1].reached:
        return None
    if interim.final_reached is not None or interim.stopped:
        return None
    (design, endpoint), number = case.solved(), len(interim.events_reached)
    if interim.stopped or interim.times or not (latest or endpoint.counts_looks_to_date):
        return None
    events, planned = interim.events_reached[-1], design.look_events(case.index)[number - 1]
    is_late = design.timetable.triggers(case.index)[number - 1].time > (latest or math.inf)
    if events >= (planned if is_late else _SHORT_OF_A_LOOK * planned):
        return None
    return Fault(
        f"The analysis at {events:,} events is taken for interim analysis {number}, which is planned at {planned:,}. "
        f"If it was the final analysis, held at the {'latest date' if latest else 'planned end'}, it has another "
        "boundary, and the decision may differ.",
        "Say which it was: give final_reached = true or false beside the counts.",
        (*case.spec.interim_key(case.index), "events_reached"),
    )


@concern("co-primary-cannot-stop", "advice", "primary")
def _co_primary_cannot_stop(case: Reviewed) -> Fault | None:
    """A co-primary endpoint has no interim efficacy boundary, and another has."""
    interims = {index: case.spec.interim_of(index) for index in case.spec.co_primaries}
    tested = [index for index, interim in interims.items() if interim and interim.efficacy]
    if not tested or case.index in tested:
        return None
    return case.fault(
        f'"{case.spec.endpoints[tested[0]].name}" spends alpha at an interim analysis, but the trial cannot succeed '
        "before the final analysis of this endpoint, which has no efficacy boundary.",
        "If an early success is wanted, give this endpoint interim analyses for efficacy too.",
    )


@concern("binding-futility", "advice", "trial")
def _binding_futility(case: Reviewed) -> Fault | None:
    """The futility bounds are binding."""
    for index in range(len(case.spec.endpoints)):
        if (interim := case.spec.interim_of(index)) and interim.binding:
            return Fault(
                "The futility bounds are binding: if the trial ever continues past one, its type I error is not "
                "controlled.",
                "Make them non-binding, which costs few events.",
                (*case.spec.interim_key(index), "binding"),
            )
    return None


@concern("events-out-of-step", "warning", "trial")
def _events_out_of_step(case: Reviewed) -> Fault | None:
    """The given events are expected more than 10% before or after the planned end."""
    timeline = case.results.timeline
    if not (timeline and timeline.total and case.spec.design.events and case.spec.design.subjects):
        return None
    if timeline.final_analysis and abs(timeline.final_analysis / timeline.total - 1) <= 0.1:
        return None
    when = (
        f"at {timeline.final_analysis:.3g} {case.results.time_unit}" if timeline.final_analysis else "in no finite time"
    )
    return Fault(
        f"The {case.spec.design.events} events that trigger the analysis are expected {when}, but the planned "
        f"end is at {timeline.total:.3g}.",
        "Remove follow_up, so that it is solved for.",
        ("accrual", "follow_up"),
    )
