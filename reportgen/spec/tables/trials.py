"""A table of historical trials."""

import math
import re

from ..models.kinds import Quantity
from ..models.margins import HistoricalTrialSpec
from ..models.structure import table_of
from ..reading.reader import Reader
from ..rules.margins import named_like_summary
from ..text.spelling import Misfit, fold, interval, misspelt, shown, squash
from .cautions import Caution
from .columns import Columns, broken, is_missing
from .layout import Layout, layout_of
from .sheets import Rows
from .trial_forms import descriptive, in_one_form

OTHER_NAMES = {
    "name": ("trial", "study", "trial name", "study name", "study or subgroup", "slab"),
    "hazard_ratio": ("HR",),
    "log_hazard_ratio": ("log HR", "ln HR", "yi", "GIV mean"),
    "standard_error": ("SE", "sei", "GIV SE"),
    "lower": ("lower limit", "lower CI", "CI lower", "LCL", "CI start"),
    "upper": ("upper limit", "upper CI", "CI upper", "UCL", "CI end"),
    "o_minus_e": ("O-E",),
    "variance": ("var", "V"),
    "confidence": ("confidence level", "conf level", "CI level"),
    "p_value": ("p",),
    "favours": ("favors",),
}
"""Headers that are accepted in place of a trial's keys."""

_TRIAL = table_of(HistoricalTrialSpec)
_KEYS = {squash(name): key for key in _TRIAL.slots for name in (key, *OTHER_NAMES.get(key, ()))} | {"vi": "vi"}
# RevMan heads the ratios with the method of pooling, or, where it exports their limits apart, calls them by no name.
_REVMAN_HEADING = re.compile(r"(hazardratio)?(iv|expoev|peto)(fixed|random)\d\dci")
_REVMAN_RATIO = ("effectestimate", "mean")
_INTERVAL = re.compile(r"(hr|hazardratio)?(and|with)?(\d*(ci|confidenceinterval)\d*|interval)")
_VAGUE_LEVEL = re.compile(r"(ci|cl|conf|confidence|interval|level|of|coverage|width|pct|percent)+")
_USUAL_LEVEL = re.compile(r"[5-9]\d([.,]\d+)? ?%?( ?ci)?|0?[.,][89]\d*")
_TITLE_LEVEL = re.compile(r"(\d\d(?:[.,]\d+)?) ?% (?:cis?\b|confidence)")
# A table of trials may well have these columns, each a letter away from a key.
_NO_SLIPS = ("power", "event")
_LIMIT = re.compile(r"(?:\d+(?:ci)?)?(lower|upper)\d*(?:ci|cl|limit)?")


def read_trials(rows: Rows) -> tuple[tuple[HistoricalTrialSpec, ...], list[Caution], Layout]:
    """The trials in a table whose columns are a trial's keys. Other columns are ignored."""
    table = Columns(rows, lambda name: _key(name) is not None, "name, hazard_ratio, lower, upper")
    places = _places(table)
    table.finish()
    levels = _header_levels(table, places)
    trials = []
    seen: dict[str, int] = {}
    for row, cells in table.rows:
        values = _values(table, places, levels, row, cells)
        if values is None:
            continue
        reader = Reader(None)
        trials.append(reader.read(_TRIAL, values, ()))
        for fault in reader.faults:
            table.refuse(row, places.get(str(fault.key[0])) if fault.key else None, fault.problem, fault.remedy)
        name = fold(cells[places["name"]])
        if len(table.rows) > 1 and (summary := named_like_summary(cells[places["name"]])):
            table.refuse(row, places["name"], summary.problem, summary.remedy)
        elif name and seen.setdefault(name, row) != row:
            problem = f"The trial is already in row {seen[name]}."
            table.refuse(row, places["name"], problem, "Remove the repeat, or give each its own name.")
    table.finish()
    remedy = "Delete the rows that do not belong, and unhide the others."
    return tuple(trials), table.hidden_rows("pooled", remedy, places["name"]), layout_of(table, table.rows, places)


def _key(name: str) -> str | None:
    if (heading := _REVMAN_HEADING.fullmatch(name)) and heading[1]:
        return "hazard_ratio"
    if spanned := _INTERVAL.fullmatch(name):
        return "hazard_ratio" if spanned[1] else "interval"
    limit = _LIMIT.fullmatch(name)
    return limit[1] if limit else _KEYS.get(name)


def _places(table: Columns) -> dict[str, int]:
    places: dict[str, int] = {}
    keys = [_column_key(table, place) for place in range(len(table.names))]
    filled = [
        [cell for cell in table.cells(place) if not is_missing(cell)] if key else [] for place, key in enumerate(keys)
    ]
    held = {name for key, cells in zip(keys, filled, strict=True) for cell in cells for name in _held(key, cell)}
    ignored = descriptive(held)
    for place, key in enumerate(keys):
        if key in ignored or (key == "name" and table.find("name") not in (None, place)):
            continue
        if not filled[place] and any(cells for own, cells in zip(keys, filled, strict=True) if own == key):
            continue
        if key and places.setdefault(key, place) != place:
            problem = f"The column {shown(table.names[places[key]])} already gives `{key}`."
            table.refuse(table.header_row, place, problem, "Keep only one.")
    absent = [key for key in _TRIAL.slots if key not in keys]
    for place, name in enumerate(table.names):
        if keys[place] is None and (near := misspelt(name, absent)) and squash(name) not in _NO_SLIPS:
            table.refuse(table.header_row, place, "A trial has no such key.", f"Did you mean `{near}`?")
    if "name" not in places:
        table.require("name")
    return places


def _column_key(table: Columns, place: int) -> str | None:
    """The key that a column holds. Some headers have a meaning only beside others."""
    name, names = squash(table.names[place]), set(map(squash, table.names))
    keys = {_key(other) for other in names}
    if _holds_levels(table, place):
        return "confidence"
    if name in _REVMAN_RATIO and "cistart" in names and "hazard_ratio" not in keys:
        return "hazard_ratio"
    if _REVMAN_HEADING.fullmatch(name) and "hazardratio" in squash(" ".join(table.titles)):
        return "hazard_ratio"
    key = _key(name)
    if key == "variance" and "o_minus_e" not in keys:
        return None if name == "v" else "vi"
    return None if key == "o_minus_e" and "/" in table.names[place] else key


def _held(key: str | None, cell: str) -> tuple[str, ...]:
    """The keys of a trial that a cell gives. `vi` is the variance of the log hazard ratio."""
    if key is None or is_missing(cell):
        return ()
    if key == "hazard_ratio" and len(interval(cell)[0]) == 3:
        return "hazard_ratio", "lower", "upper"
    return {"interval": ("lower", "upper"), "vi": ("standard_error",)}.get(key, (key,))


def _holds_levels(table: Columns, place: int) -> bool:
    """Whether a column with a vague name, such as "Level" or "CI (%)", holds nothing but confidence levels."""
    if not _VAGUE_LEVEL.fullmatch(squash(table.names[place])):
        return False
    key = _key(squash(table.names[place]))
    cells = [fold(cell) for cell in table.cells(place) if not is_missing(cell)]
    return key in (None, "interval") and bool(cells) and all(map(_USUAL_LEVEL.fullmatch, cells))


def _header_levels(table: Columns, places: dict[str, int]) -> dict[str, float]:
    """The confidence level that each header states, as "HR (90% CI)", "lower .90", or "lower 5%" with "upper 95%" do.

    The key "title" has the level that a title above the header states.
    """
    levels = {}
    for key in places.keys() & {"hazard_ratio", "interval", "lower", "upper"}:
        if figure := re.search(r"\d*[.,]?\d+", table.names[places[key]]):
            value = float(figure[0].replace(",", "."))
            levels[key] = value if value < 1 and "%" not in table.names[places[key]] else value / 100
    if levels.get("lower", 1) < 0.5 and math.isclose(levels["lower"] + levels.get("upper", 0), 1):
        levels["lower"] = levels["upper"] = levels["upper"] - levels["lower"]
    titled = {level.replace(",", ".") for level in _TITLE_LEVEL.findall(fold(" ".join(table.titles)))}
    if len(titled) == 1:
        levels["title"] = float(titled.pop()) / 100
    return {key: round(level, 12) for key, level in levels.items() if 0.5 <= level < 1}


def _values(
    table: Columns, places: dict[str, int], levels: dict[str, float], row: int, cells: list[str]
) -> dict[str, object] | None:
    """A row as a trial's keys, or None if a cell cannot be read."""
    values: dict[str, object] = {}
    readable = True
    held = {key: _held(key, cells[place]) for key, place in places.items()}
    ignored = descriptive({name for names in held.values() for name in names})
    for key, place in places.items():
        if ignored.issuperset(held[key]) or (key == "vi" and held.get("standard_error")):
            continue
        try:
            for name, value in _cell(table, key, levels.get(key), cells[place]).items():
                if values.setdefault(name, value) != value:
                    raise Misfit(f"The row gives two different values of `{name}`.", "Keep only one.")
        except Misfit as misfit:
            table.refuse(row, place, misfit.problem, misfit.remedy)
            readable = False
    if "title" in levels:
        values.setdefault("confidence", levels["title"])
    try:
        values = in_one_form(values)
    except Misfit as misfit:
        table.refuse(row, None, misfit.problem, misfit.remedy)
        return None
    if "lower" not in values:
        values.pop("confidence", None)
    return values if readable else None


def _cell(table: Columns, key: str, headed: float | None, cell: str) -> dict[str, object]:
    if error := broken(cell):
        raise error
    figures, level = interval(cell)
    if (key, len(figures)) in (("hazard_ratio", 3), ("interval", 2)):
        names = ("hazard_ratio", "lower", "upper")[-len(figures) :]
        values: dict[str, object] = dict(zip(names, map(table.number, figures), strict=True))
    elif key == "interval":
        raise Misfit(f"{shown(cell)} is not an interval.", "Write it as in 0.68-0.92.")
    elif key == "p_value" and fold(cell).startswith(("<", ">", "≤")):
        raise Misfit(f"{shown(cell)} is a bound, not a p-value.", "Give the exact value, or a hazard ratio.")
    elif key == "vi":
        if (variance := table.number(cell)) <= 0:
            raise Misfit(f"The variance {shown(variance)} is not above 0.", "Give that of the log hazard ratio.")
        return {"standard_error": math.sqrt(variance)}
    elif key == "confidence":
        return {key: _level(table, cell)}
    else:
        values, level = {key: table.number(cell) if isinstance(_TRIAL.slots[key].structure, Quantity) else cell}, None
    if confidence := _level(table, level) if level else headed:
        values["confidence"] = confidence
    return values


def _level(table: Columns, cell: str) -> float:
    """A confidence level, from 0.9, 90% or 90."""
    plain = fold(cell).removesuffix("ci").rstrip()
    figure = table.number(plain.removesuffix("%"))
    return round(figure / 100, 12) if plain.endswith("%") or 50 <= figure < 100 else figure
