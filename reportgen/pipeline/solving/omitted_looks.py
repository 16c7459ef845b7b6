"""Variants of a design whose final analysis comes before an interim one that is fixed at a count or a date.

The protocol omits such an analysis, so the variant is solved without it.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

from ...errors import InputError, Key
from ...results.sizes import Cell
from ...spec.models.monitoring import InterimSpec
from ..planning.plan import Endpoint, Plan
from .design import Design
from .power import CLOSEST_LOOKS
from .variants import Changes

_BY_LOOK = {"efficacy": ("cumulative_alpha",), "futility": ("z", "hazard_ratio", "conditional_power")}


def omitting_overtaken(
    plan: Plan, changes: Changes, solve: Callable[[Changes], tuple[Design, Cell]]
) -> tuple[Design, Cell]:
    """``solve`` is given the changes with those that omit analyses. Raises its first refusal if omitting is no cure."""
    kept: dict[int, int] = {}
    refusals: list[InputError] = []
    while True:
        try:
            design, cell = solve(_with_first_looks(plan, changes, kept))
            break
        except InputError as error:
            refusals.append(error)
            late = next((each for each in plan.endpoints if _is_about_timing(error, each)), None)
            if late is None or not (count := kept.get(late.index, len(_places(late)))):
                raise refusals[0] from None
            kept[late.index] = count - 1
    if not all(_is_overtaken(design, plan.endpoints[index], changes, look) for index, look in kept.items()):
        raise refusals[0]
    omitted = sum(len(_places(plan.endpoints[index])) - count for index, count in kept.items())
    return design, replace(cell, interims_omitted=omitted)


def _places(endpoint: Endpoint) -> tuple[float, ...]:
    """The counts or the dates of its interim analyses."""
    return (endpoint.interim and (endpoint.interim.spec.events or endpoint.interim.spec.times)) or ()


def _is_about_timing(error: InputError, endpoint: Endpoint) -> bool:
    return endpoint.interim is not None and any(fault.key == endpoint.interim.timing_key for fault in error.faults)


def _is_overtaken(design: Design, planned: Endpoint, changes: Changes, look: int) -> bool:
    """Whether a planned look would have all but the last 1% of the events, if not more."""
    assert planned.interim is not None
    key, index = planned.interim.timing_key, planned.index
    place = changes.get((*key, look), changes.get(key, _places(planned)[look]))
    assert isinstance(place, int | float)
    if planned.interim.spec.times:
        place = design.timetable.size(index).ending(place).events_of(design.plan.endpoints[index])
    return place > (1 - CLOSEST_LOOKS) * design.timetable.final_events(index)


def _with_first_looks(plan: Plan, changes: Changes, kept: dict[int, int]) -> Changes:
    """``kept`` has, by endpoint, how many of its interim analyses remain."""
    merged = dict(changes)
    for index, count in kept.items():
        interim = plan.endpoints[index].interim
        assert interim is not None
        for inner, value in _cuts(interim.spec, count):
            key = (*interim.key, *inner)
            merged = {other: each for other, each in merged.items() if other[: len(key)] != key} | {key: value}
        if (
            index == plan.lead.index
            and interim.spec.times
            and not (plan.event_driven or ("design", "events") in changes)
        ):
            # The dates were what put the final analysis on a date.
            merged["design", "analysis_at"] = merged.get(("design", "analysis_at")) or "time"
    return merged


def _cuts(given: InterimSpec, count: int) -> Iterator[tuple[Key, object]]:
    """The changes to a table of interim analyses that leave the first of them, as planned."""
    looks, remaining = range(1, (given.count or 0) + 1), 0
    for side, names in _BY_LOOK.items():
        if (boundary := getattr(given, side)) is None:
            continue
        planned = boundary.looks or looks
        applies = sum(look <= count for look in planned)
        spent = getattr(boundary, "cumulative_alpha", None)
        if not applies or (spent and not spent[applies - 1]):
            yield (side,), None
            if side == "futility":
                yield ("binding",), False
            continue
        remaining += 1
        for name in ("looks", *names):
            yield from (((side, name, place), None) for place in range(applies, len(getattr(boundary, name) or ())))
    yield from (((given.timed_by, look - 1), None) for look in looks[count:])
    yield from (((name,), None) for name in ("events_reached", "information_reached", "final_reached", "stopped"))
    yield ("by_treatment",), None
    if not remaining:
        yield (), None
