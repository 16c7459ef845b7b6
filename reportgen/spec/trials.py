"""A table of historical trials."""

import re

from .columns import Columns, is_missing
from .kinds import Quantity
from .margins import HistoricalTrialSpec
from .reader import Reader
from .shapes import table_of
from .sheets import Rows
from .spelling import Misfit, fold, interval, nearest, shown, squash

OTHER_NAMES = {
    "name": ("trial", "study", "trial name", "study name"),
    "hazard_ratio": ("HR",),
    "log_hazard_ratio": ("log HR", "ln HR"),
    "standard_error": ("SE",),
    "lower": ("lower limit", "lower CI", "CI lower", "LCL"),
    "upper": ("upper limit", "upper CI", "CI upper", "UCL"),
    "p_value": ("p",),
    "favours": ("favors",),
}
"""Headers that are accepted in place of a trial's keys."""

_TRIAL = table_of(HistoricalTrialSpec)
_KEYS = {squash(name): key for key in _TRIAL.slots for name in (key, *OTHER_NAMES.get(key, ()))}
_INTERVAL = re.compile(r"(hr|hazardratio)?(and|with)?(\d*(ci|confidenceinterval)|interval)")
_SUMMARY = re.compile(r"((sub|grand )?total|sum|overall|pooled|combined|all (trials|studies))( \(.*|:)?")
_LEVEL = re.compile(r"\d\d(?:[.,]\d+)? ?%")
_LIMIT = re.compile(r"(?:\d+(?:ci)?)?(lower|upper)\d*(?:ci|cl|limit)?")


def read_trials(rows: Rows) -> tuple[HistoricalTrialSpec, ...]:
    """The trials in a table whose columns are a trial's keys. Other columns are ignored."""
    table = Columns(rows, lambda name: _key(name) is not None, "name, hazard_ratio, lower, upper")
    places = _places(table)
    table.finish()
    trials = []
    seen: dict[str, int] = {}
    for row, cells in table.rows:
        values = _values(table, places, row, cells)
        if values is None:
            continue
        reader = Reader(None)
        trials.append(reader.read(_TRIAL, values, ()))
        for fault in reader.faults:
            table.refuse(row, places.get(str(fault.key[0])) if fault.key else None, fault.problem, fault.remedy)
        name = fold(cells[places["name"]])
        if _SUMMARY.fullmatch(name):
            problem = "This looks like a summary of the other rows, which would count them twice."
            table.refuse(row, places["name"], problem, "Remove the row, or rename it if it is a trial.")
        elif name and seen.setdefault(name, row) != row:
            problem = f"The trial is already in row {seen[name]}."
            table.refuse(row, places["name"], problem, "Remove the repeat, or give each its own name.")
    table.finish()
    return tuple(trials)


def _key(name: str) -> str | None:
    if spanned := _INTERVAL.fullmatch(name):
        return "hazard_ratio" if spanned[1] else "interval"
    limit = _LIMIT.fullmatch(name)
    return limit[1] if limit else _KEYS.get(name)


def _places(table: Columns) -> dict[str, int]:
    places: dict[str, int] = {}
    for place, name in enumerate(table.names):
        key = _key(squash(name))
        if key == "name" and table.find("name") not in (None, place):
            continue
        if key and places.setdefault(key, place) != place:
            problem = f"The column {shown(table.names[places[key]])} already gives `{key}`."
            table.refuse(table.header_row, place, problem, "Keep only one.")
    absent = [key for key in _TRIAL.slots if key not in places]
    for place, name in enumerate(table.names):
        if _key(squash(name)) is None and (near := nearest(name, absent, 0.85)):
            table.refuse(table.header_row, place, "A trial has no such key.", f"Did you mean `{near}`?")
    if "name" not in places:
        table.require("name")
    return places


def _values(table: Columns, places: dict[str, int], row: int, cells: list[str]) -> dict[str, object] | None:
    """A row as a trial's keys, or None if a cell cannot be read."""
    values: dict[str, object] = {}
    readable = True
    for key, place in places.items():
        if is_missing(cells[place]):
            continue
        try:
            for name, value in _cell(table, key, table.names[place], cells[place]).items():
                if values.setdefault(name, value) != value:
                    raise Misfit(f"The row gives two different values of `{name}`.", "Keep only one.")
        except Misfit as misfit:
            table.refuse(row, place, misfit.problem, misfit.remedy)
            readable = False
    if "lower" not in values:
        values.pop("confidence", None)
    return values if readable else None


def _cell(table: Columns, key: str, header: str, cell: str) -> dict[str, object]:
    figures, level = interval(cell)
    if (key, len(figures)) in (("hazard_ratio", 3), ("interval", 2)):
        names = ("hazard_ratio", "lower", "upper")[-len(figures) :]
        values: dict[str, object] = dict(zip(names, map(table.number, figures), strict=True))
    elif key == "interval":
        raise Misfit(f"{shown(cell)} is not an interval.", "Write it as in 0.68-0.92.")
    elif key == "p_value" and fold(cell).startswith(("<", ">", "≤")):
        raise Misfit(f"{shown(cell)} is a bound, not a p-value.", "Give the exact value, or a hazard ratio.")
    elif key == "confidence":
        return {key: _share(table, cell)}
    else:
        values, level = (
            {key: table.number(cell) if isinstance(_TRIAL.slots[key].shape, Quantity) else cell},
            None,
        )
    headed = _LEVEL.search(header)
    if level := level or (headed[0] if headed else None):
        values["confidence"] = _share(table, level)
    return values


def _share(table: Columns, cell: str) -> float:
    plain = fold(cell)
    return round(table.number(plain[:-1]) / 100, 12) if plain.endswith("%") else table.number(plain)
