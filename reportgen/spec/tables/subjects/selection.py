"""Which rows of a table of subjects are analysed: `where`, `parameter`, repeated subjects and population flags."""

import itertools
import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

from ...text.spelling import listed, shown, squash, tidy, whole
from ..cautions import Caution
from ..columns import Columns, category, is_missing, is_sound
from .account import LeftOut

Where = Mapping[str, tuple[str, ...]]

_SUBJECT = re.compile(
    r"(subj|subject|patient|pat|pt|p|participant|record)?id|(subject|patient|participant)(no|number)?"
)
_GROUP = re.compile(r"(study|trial|site|centre|center)(id|no|number)?")
_FULL_SET = re.compile(r"(m?itt|m?fas|rand|randomi[sz]ed|enrl|enrolled|anl01|included?|excluded?)(f[ln]|flag|pop)?")
_SUBSET = re.compile(r"(pprot|pps?|perprotocol|saf|safety|compl|eff|eval|evaluable|eligible)(f[ln]|flag|pop)?")
_YES, _NO = frozenset(("y", "yes", "1", "true", "t", "x")), frozenset(("n", "no", "0", "false", "f"))
_VALUES_LISTED = 20


def select(table: Columns, where: Where, parameter: str) -> list[LeftOut]:
    """Keep only the rows to analyse, and say why the others are left out."""
    rows = table.rows
    if where:
        table.rows = list(itertools.compress(rows, meeting(table, where, "where")))
    _select_parameter(table, parameter)
    # The parameter comes first, so that the other counts are of subjects.
    conditions = [LeftOut("parameter", "PARAMCD", (parameter,), 0)] if parameter else []
    conditions += [LeftOut("where", name, values, 0) for name, values in where.items()]
    left_out = []
    for condition in conditions:
        place, wanted = table.find(condition.column), set(map(_value, condition.values))
        assert place is not None
        allowed = {cell for cell in {cells[place] for _, cells in rows} if _value(cell) in wanted}
        before, rows = len(rows), [row for row in rows if row[1][place] in allowed]
        left_out.append(replace(condition, column=table.names[place], rows=before - len(rows)))
    return left_out


def meeting(table: Columns, where: Where, key: str) -> list[bool]:
    """Whether each row meets the conditions under this key. A value that no row has is a slip, and is refused."""
    meets = [True] * len(table.rows)
    for name, values in where.items():
        place = table.require(name, remedy=f"Name one of the table's columns in `{key}`.")
        if place is None:
            continue
        held, wanted = table.read(place, _value, ""), set(map(_value, values))
        spelt = dict(zip(held, table.cells(place), strict=True))
        for value in (value for value in values if _value(value) not in spelt):
            remedy = f"In `{key}`, choose among {choices(map(tidy, spelt.values()))}."
            table.refuse(table.header_row, place, f"No row has {shown(value)}.", remedy)
        meets = [so_far and own in wanted for so_far, own in zip(meets, held, strict=True)]
    table.finish()
    if not any(meets):
        problem = f"No row meets the conditions on {listed(map(shown, where))} together."
        table.refuse(table.header_row, None, problem, f"Check `{key}`: a row must meet every one of them.")
        table.finish()
    return meets


def _value(cell: str) -> str:
    return "" if is_missing(cell) else category(cell)


def choices(values: Iterable[str]) -> str:
    """Some of a column's values, as a message offers them."""
    return listed([whole(value) for value in sorted(set(values))[:_VALUES_LISTED]] or ["none"], "or")


def _select_parameter(table: Columns, parameter: str) -> None:
    place = table.require("PARAMCD", remedy="Add it, or remove `parameter`.") if parameter else table.find("PARAMCD")
    if place is None:
        return
    codes = table.levels(place)
    found = set(codes) - {""}
    offered = choices(code.upper().replace(" ", "_") for code in found)
    if parameter and category(parameter) not in found:
        table.refuse(table.header_row, place, f"No row has {shown(parameter)}.", f"Set `parameter` to {offered}.")
        table.finish()
    elif parameter:
        table.rows = [row for row, code in zip(table.rows, codes, strict=True) if code == category(parameter)]
    elif len(found) > 1:
        remedy = f"Add `parameter` beside `file` in the spec: {offered}."
        table.refuse(table.header_row, place, "The table holds several parameters.", remedy)
        table.finish()


def check_repeats(table: Columns, stratify_by: Iterable[str]) -> None:
    """Refuse a subject with several rows.

    USUBJID is unique. Any other identifier may start again at each site, and one that is stratified by marks
    matched pairs.
    """
    names = [squash(name) for name in table.names]
    if (unique := table.find("USUBJID")) is not None:
        places = [unique]
    else:
        paired = set(map(squash, stratify_by))
        places = [place for place, name in enumerate(names) if _SUBJECT.fullmatch(name)]
        if not places or paired.intersection(names[place] for place in places):
            return
        places += [place for place, name in enumerate(names) if _GROUP.fullmatch(name)]
    if len(places) == 1:
        distinct = {tidy(cells[places[0]]) for _, cells in table.counted("Checking the subjects")}
        if len(distinct) == len(table.rows):
            return
    seen: dict[tuple[str, ...], int] = {}
    repeats = [
        (row, first, tidy(cells[places[0]]))
        for row, cells in table.counted("Checking the subjects")
        if is_sound(cells[places[0]])
        and (first := seen.setdefault(tuple(tidy(cells[place]) for place in places), row)) != row
    ]
    if repeats:
        row, first, subject = repeats[0]
        more = f" In all, {len(repeats):,} rows repeat a subject." if len(repeats) > 1 else ""
        remedy = "Keep one row for each subject, or choose the rows with `where`."
        if unique is None:
            remedy += " If these are different subjects, give each an identifier of its own."
        table.refuse(row, places[0], f"The subject {shown(subject)} is already in row {first}.{more}", remedy)


def population_flags(table: Columns, where: Where, per_protocol: Where) -> list[Caution]:
    """A caution if rows outside an analysis set are analysed, and ``where`` chooses no set.

    Beside a flag for the full set, one for a subset such as the per-protocol set is no cause for it. Nor is
    it once that set has conditions of its own.
    """
    # ANL01FL chooses among a subject's records, and not among subjects.
    chosen = [name for name in map(squash, where) if not name.startswith("anl")]
    if any(_FULL_SET.fullmatch(name) or _SUBSET.fullmatch(name) for name in chosen):
        return []
    flags = _flags(table, _FULL_SET) or ([] if per_protocol else _flags(table, _SUBSET))
    counts, remedies = [], []
    for place in flags:
        name, cells = table.names[place], table.cells(place)
        excludes = squash(name).startswith("exclude")
        inside = sorted(tidy(cell) for cell in set(cells) if (_value(cell) in _YES) != excludes)
        if outside := sum(tidy(cell) not in inside for cell in cells):
            counts.append(f"{name} leaves out {outside:,}")
            if inside:
                key = name if re.fullmatch(r"[\w-]+", name, re.ASCII) else whole(name)
                condition = f"{key} = {json.dumps(inside[0] if len(inside) == 1 else inside)}"
                remedies.append(condition if where else f"where = {{ {condition} }}")
    if not counts:
        return []
    problem = f"All {len(table.rows):,} rows are analysed, but the flag {listed(counts)} of them."
    remedy = "Check the flag, and choose rows with where."
    if remedies:
        remedy = f"To analyse that set alone, add {listed(remedies, 'or')} {'to where' if where else 'beside file'}."
    return [Caution("population-flag", problem, remedy)]


def _flags(table: Columns, pattern: re.Pattern[str]) -> list[int]:
    """The columns so named that hold yes, no or nothing. One that is wholly empty says nothing."""
    named = (place for place, name in enumerate(table.names) if pattern.fullmatch(squash(name)))
    return [
        place
        for place in named
        if (held := {category(cell) for cell in set(table.cells(place)) if is_sound(cell)}) and held <= _YES | _NO
    ]
