"""The consequences that an amendment opens with: the sample size, and each endpoint's events, power and analyses."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from ...render import formats
from ...spec.capitals import midsentence, words_in_lower_case
from ..changes import paired
from ..comparison import Comparison, Pair
from .result_words import ResultWords

# A smaller change in the trial's duration is left to the table of results.
_NOTABLE_DELAY = 0.02


@dataclass(frozen=True)
class Movement:
    """A number in both versions."""

    quantity: str
    """"participants", "events", "power", "joint-power", "interims", "time" or "planned-time"."""
    previous: str
    amended: str
    direction: str
    """"up", "down" or "none"."""
    endpoint: str = ""
    """Its name. Only that of the events is given if the trial has no other."""
    events: str = "events"
    """Or "deaths"."""


def movements(comparison: Comparison) -> list[Movement]:
    """Of those that are the same in both versions, only the numbers of participants and of events."""
    found = [*_of_figures(comparison), *_of_interims(comparison)]
    order = ["participants", "events", "joint-power", "power", "interims", "time", "planned-time"]
    kept = (each for each in found if each.direction != "none" or each.quantity in ("participants", "events"))
    return sorted(kept, key=lambda each: order.index(each.quantity))


def _of_figures(comparison: Comparison) -> Iterator[Movement]:
    old, new = comparison.old.spec, comparison.new.spec
    words, lower = ResultWords(old, new), words_in_lower_case(new)
    secondary = {each.name for each in new.endpoints if each.role == "secondary" and not each.has_own_events}
    is_staggered = any(each.has_own_events for spec in (old, new) for each in spec.endpoints)
    for pair in comparison.figures:
        name = midsentence(pair.endpoint or new.endpoints[new.lead].name, lower)
        match pair.label.name:
            case "subjects.total":
                yield from _moved("participants", pair, words)
            case "events.required" if pair.endpoint not in secondary:
                yield from _moved("events", pair, words, name)
            case "stated_power" if pair.endpoint not in secondary:
                yield from _moved("power", pair, words, name * (len(new.endpoints) > 1))
            case "power":
                yield from _moved("joint-power", pair, words)
            case "timeline.final_analysis" | "analysis_time" if old.study.time_unit == new.study.time_unit:
                is_dated = comparison.new.figures.analysis_at == "time" and not is_staggered
                if pair.old and pair.new and not math.isclose(pair.old.value, pair.new.value, rel_tol=_NOTABLE_DELAY):
                    yield from _moved("planned-time" if is_dated else "time", pair, words, name * is_staggered)


def _moved(quantity: str, pair: Pair, words: ResultWords, endpoint: str = "") -> Iterator[Movement]:
    if pair.old and pair.new:
        previous, amended = words.values(pair)
        direction = "none" if previous == amended else "up" if pair.new.value > pair.old.value else "down"
        yield Movement(quantity, previous, amended, direction, endpoint, words.events(pair.endpoint))


def _of_interims(comparison: Comparison) -> Iterator[Movement]:
    old, new = comparison.old, comparison.new
    for i, j in paired(old.spec.endpoints, new.spec.endpoints):
        if i is None or j is None:
            continue
        before, after = len(old.figures.information[i]), len(new.figures.information[j])
        name = midsentence(new.spec.endpoints[j].name, words_in_lower_case(new.spec)) * (len(new.spec.endpoints) > 1)
        if before != after:
            direction = "up" if after > before else "down"
            yield Movement("interims", formats.fixed(before), formats.fixed(after), direction, name)
