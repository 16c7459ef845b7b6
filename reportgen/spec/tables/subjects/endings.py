"""How each subject's follow-up ended: in the event, in a competing event, or censored."""

import contextlib
from collections import Counter
from typing import NamedTuple

from ...models.endpoints import ObservedSpec
from ...text.spelling import Misfit, fold, listed, shown, squash, tidy, whole
from ..columns import Columns, category

EVENT_WORDS = {
    True: ("yes", "y", "true", "t", "event"),
    False: ("no", "n", "false", "f", "censored"),
}

_EVENTS = {word: truth for truth, words in EVENT_WORDS.items() for word in words}
_MOST_VALUES = 50


class EventFlags(NamedTuple):
    event: list[bool]
    competing: list[bool]
    censored_values: dict[str, int]
    column: str = ""


def is_adam(table: Columns) -> bool:
    return table.find("AVAL") is not None and table.find("CNSR") is not None


def read_endings(table: Columns, observed: ObservedSpec) -> EventFlags:
    names = ("CNSR", "event") if is_adam(table) else ("event", "CNSR")
    remedy = "Add it, with 1 for an event and 0 if censored, or name that column as `event_column` in the spec."
    place = table.require(*((observed.event_column,) if observed.event_column else names), remedy=remedy)
    if place is None:
        return EventFlags([], [], {})
    events, competing = (
        {category(value) for value in values or ()} for values in (observed.event_value, observed.competing_value)
    )
    if not events:
        plain = _uncensored if squash(table.names[place]) == "cnsr" else _event

        def ending(cell: str) -> tuple[bool, bool]:
            return (False, True) if category(cell) in competing else (plain(table, cell), False)

        pairs = table.read(place, ending, (False, False))
        _require_values(table, place, observed)
        return EventFlags([event for event, _ in pairs], [other for _, other in pairs], {}, table.names[place])
    held = table.levels(place)
    _require_values(table, place, observed)
    spelt = dict(zip(reversed(held), reversed(table.cells(place)), strict=True))
    others = Counter(value for value in held if value not in events | competing)
    if len(others) > _MOST_VALUES:
        problem = f"The column has {len(others):,} other values, too many for reasons of censoring."
        table.refuse(table.header_row, place, problem, "Check `event_column`.")
    return EventFlags(
        [value in events for value in held],
        [value in competing for value in held],
        {tidy(spelt[value]): count for value, count in sorted(others.items())},
        table.names[place],
    )


def _require_values(table: Columns, place: int, observed: ObservedSpec) -> None:
    """A value that no row has is likely a slip, which would censor every such event."""
    cells = set(table.cells(place))
    held = set(map(category, cells))
    for key in ("event_value", "competing_value"):
        values = getattr(observed, key) or ()
        for value in (value for value in values if category(value) not in held):
            choices = listed([whole(each) for each in sorted(set(map(tidy, cells)))[:20]] or ["none"], "or")
            remedy = f"In `{key}`, choose among {choices}. If no subject had such an event, leave that value out."
            table.refuse(table.header_row, place, f"No row has {shown(value)}.", remedy)


def _event(table: Columns, cell: str) -> bool:
    if fold(cell) in _EVENTS:
        return _EVENTS[fold(cell)]
    with contextlib.suppress(Misfit):
        if (code := table.number(cell)) in (0, 1):
            return code == 1
    raise Misfit(
        f"{shown(cell)} does not say whether there was an event.",
        "Give 1 for an event, 0 if censored. For other codes, set `event_value` and any `competing_value` in the spec.",
    )


def _uncensored(table: Columns, cell: str) -> bool:
    with contextlib.suppress(Misfit):
        if (code := table.number(cell)) >= 0 and code.is_integer():
            return code == 0
    raise Misfit(f"{shown(cell)} is not a censoring code.", "Give 0 for an event, and 1 or more if censored.")
