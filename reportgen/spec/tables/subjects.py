"""A table of subjects, plain or in the form of CDISC ADaM's time-to-event data set."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ..models import maxima
from ..models.endpoints import EndpointSpec, ObservedSpec
from ..models.spec import ArmsSpec, Spec
from ..text import spelling
from ..text.spelling import Misfit, fold, listed, shown, squash, tidy, whole
from .cautions import Caution
from .columns import Columns, category, is_sound
from .endings import is_adam, read_endings
from .selection import check_repeats, population_flags, select
from .sheets import Row, Rows

ARM_COLUMNS = ("arm", "TRTP", "TRT01P")

_HEADERS = frozenset(("time", "event", "arm", "aval", "cnsr", "paramcd", "trtp", "trt01p", "usubjid"))


@dataclass(frozen=True, eq=False)
class Subjects:
    """One row for each subject, with times in the spec's unit."""

    time: NDArray[np.float64]
    event: NDArray[np.bool_]
    treated: NDArray[np.bool_]
    covariates: NDArray[np.float64]
    """One column for each numeric covariate, and for each level but the first of a categorical one."""
    covariate_names: tuple[str, ...]
    strata: NDArray[np.int64] | None
    """A code from 0 for each combination of the stratifying columns, or None if there are none."""
    cautions: tuple[Caution, ...] = ()
    competing: NDArray[np.bool_] | None = None
    """Whose follow-up ended in a competing event, or None if the spec names no value for one."""
    censored_values: Mapping[str, int] = field(default_factory=dict)
    """With `event_value`: each other value of its column, and the subjects who are censored for holding it."""


def read_subjects(rows: Rows, spec: Spec, endpoint: EndpointSpec, observed: ObservedSpec) -> Subjects:
    """The subjects in a table, or raise InputError naming its bad rows."""
    where = {name: tuple(f"{value}" for value in values) for name, values in (observed.where or {}).items()}
    stratify_by, arm_column = [f"{name}" for name in endpoint.stratify_by], f"{observed.arm_column or ''}"
    wanted = [
        f"{name}"
        for name in (
            *endpoint.covariates,
            *stratify_by,
            *where,
            arm_column,
            observed.time_column or "",
            observed.event_column or "",
        )
    ]
    headers = _HEADERS | {squash(name) for name in wanted if name}
    table = Columns(rows, headers.__contains__, "time, event, arm")
    every_row = table.rows
    select(table, where, f"{observed.parameter or ''}")
    check_repeats(table, stratify_by)
    time = _times(table, f"{spec.study.time_unit}", observed.time_unit, observed.time_column)
    event, competing, censored_values = read_endings(table, observed)
    treated = _arms(table, spec.arms, observed)
    places = [table.require(name) for name in stratify_by]
    if endpoint.strata is not None and not stratify_by:
        places = [
            _strata_column(
                table, endpoint, every_row, {*_HEADERS, squash(arm_column), squash(observed.event_column or "")} - {""}
            )
        ]
    factors = [table.levels(place) for place in places if place is not None]
    # The strata already adjust for their own column.
    adjusted = [name for name in endpoint.covariates if table.find(name) not in set(places) - {None}]
    covariates = [column for name in adjusted for column in _covariate(table, name)]
    table.finish()
    if endpoint.needs_events_in_each_category:
        _require_events(table, adjusted, event)
    hidden = table.hidden_rows("analysed", "Delete the rows that do not belong, or choose rows with where.")
    return Subjects(
        time=np.array(time, dtype=float),
        event=np.array(event, dtype=bool),
        treated=np.array(treated, dtype=bool),
        covariates=np.array([values for _, values in covariates], dtype=float).reshape(-1, len(time)).T.copy(),
        covariate_names=tuple(name for name, _ in covariates),
        strata=_codes(list(zip(*factors, strict=True))) if factors else None,
        cautions=(*hidden, *population_flags(table, where)),
        competing=None if observed.competing_value is None else np.array(competing, dtype=bool),
        censored_values=censored_values,
    )


def _require_events(table: Columns, covariates: list[str], event: list[bool]) -> None:
    """Refuse a category with no events, whose coefficient would be infinite."""
    for place in (place for name in covariates if (place := table.find(name)) is not None and any(event)):
        levels = table.levels(place)
        spelt = dict(zip(levels, table.cells(place), strict=True))
        if len(spelt) == 2 or not _is_numeric(table, place):
            for level in sorted(spelt.keys() - set(itertools.compress(levels, event))):
                problem = f"No subject with {shown(tidy(spelt[level]))} had the event, so the model has no estimate."
                table.refuse(table.header_row, place, problem, "Merge that category with another.")
    table.finish()


def _times(table: Columns, unit: str, stated: str | None, column: str | None) -> list[float]:
    """The times in ``unit``. One with no unit of its own, in its cell or in AVALU, is in the ``stated`` one."""

    def time(cell: str) -> float:
        figure, own_unit = (spelling.with_unit(cell) if cell[-1:].isalpha() else None) or (cell, None)
        if own_unit and units is not None:
            raise Misfit("The time has a unit, and so has AVALU.", "Give a number alone.")
        value = spelling.converted(table.number(figure), own_unit or bare_unit, unit)
        if not 0 <= value <= maxima.LARGEST:
            raise Misfit(f"The time {shown(value)} is out of range.", "Give a time of 0 or more.")
        return value + 0.0

    names = ("AVAL", "time") if is_adam(table) else ("time", "AVAL")
    remedy = "Add it, or name the times' column as `time_column` in the spec."
    place = table.require(*((column,) if column else names), remedy=remedy)
    if place is None:
        return []
    units = table.find("AVALU") if squash(table.names[place]) == "aval" else None
    bare_unit = stated if stated and units is None else unit
    times = table.read(place, time, math.nan)
    if units is None:
        return times
    own_units = table.read(units, _unit, stated or unit)
    if stated and (others := sorted(set(own_units) - {stated})):
        problem = f"The times are in {listed(others)}, but `time_unit` beside `file` says {stated}."
        table.refuse(table.header_row, units, problem, "Remove that `time_unit`.")
    return [spelling.converted(value, own, unit) for value, own in zip(times, own_units, strict=True)]


def _unit(cell: str) -> str:
    if squash(cell) not in spelling.UNITS:
        raise Misfit(f"{shown(cell)} is not a unit of time.", "Give days, weeks, months or years.")
    return spelling.UNITS[squash(cell)]


def _arms(table: Columns, arms: ArmsSpec, observed: ObservedSpec) -> list[bool]:
    control, treatment = f"{observed.control_value or arms.control}", f"{observed.treatment_value or arms.treatment}"
    column = observed.arm_column

    def treated(cell: str) -> bool:
        for same in (fold, category):
            if same(control) != same(treatment) and same(cell) in (same(control), same(treatment)):
                if arms.historical_control and same(cell) == same(control):
                    raise Misfit("A one-arm trial has no controls.", "Leave them out with `where`, or remove the row.")
                return same(cell) == same(treatment)
        remedy = (
            f"If it stands for {whole(control)} or {whole(treatment)}, write that, or set `control_value` and "
            "`treatment_value`. If it is another arm, choose the two arms' rows with `where`."
        )
        raise Misfit(f"{shown(tidy(cell))} is not one of the arms.", remedy)

    if arms.historical_control and column is None and table.find(*ARM_COLUMNS) is None:
        return [True] * len(table.rows)
    names = (column,) if column else _arm_columns(table)
    place = table.require(*names, remedy="Add it, or name the arms' column as `arm_column` in the spec.")
    if place is None:
        return []
    values = table.read(place, treated, True)
    if len(set(values)) == 1 and not arms.historical_control and not table.faults:
        problem = f"No subject is in the arm {shown(control if values[0] else treatment)}."
        table.refuse(table.header_row, place, problem, "Give both arms' subjects in one table.")
    return values


def _arm_columns(table: Columns) -> tuple[str, ...]:
    """In ADaM the planned treatment comes before ARM, which may describe a whole sequence."""
    return (*ARM_COLUMNS[1:], ARM_COLUMNS[0]) if is_adam(table) else ARM_COLUMNS


def _strata_column(table: Columns, endpoint: EndpointSpec, every_row: list[Row], taken: set[str]) -> int | None:
    """The one column whose values are the strata's names, in the whole table or in the rows that are analysed."""
    names = [f"{stratum.name}" for stratum in endpoint.strata or ()]
    wanted = set(map(category, names))

    def holds_names(place: int, rows: list[Row]) -> bool:
        cells = {row[place] for _, row in rows}
        return len(cells) < 20 * len(names) and set(map(category, filter(is_sound, cells))) == wanted

    places = [
        place
        for place, name in enumerate(table.names)
        if squash(name) not in taken and (holds_names(place, table.rows) or holds_names(place, every_row))
    ]
    if len(places) == 1:
        return places[0]
    if places:
        found = f"The columns {listed(shown(table.names[place]) for place in places)} each hold"
    else:
        found = "No column holds"
    table.finish()
    raise Misfit(
        f"The analysis is stratified, but the table does not show how. {found} just the strata's names, "
        f"{listed(map(shown, names[:10]))}{' and the rest' * (len(names) > 10)}.",
        "Add `stratify_by` to the endpoint, naming the columns that hold the strata.",
    )


def _codes(combinations: list[tuple[str, ...]]) -> NDArray[np.int64]:
    codes = {combination: code for code, combination in enumerate(sorted(set(combinations)))}
    return np.array([codes[combination] for combination in combinations], dtype=np.int64)


def _is_numeric(table: Columns, place: int) -> bool:
    """Whether most of a column's cells are numbers."""
    cells = list(filter(is_sound, table.cells(place)[:1000]))
    return 2 * sum(spelling.number(cell, ".") is not None for cell in cells) > len(cells)


def _covariate(table: Columns, name: str) -> list[tuple[str, list[float]]]:
    """A covariate's columns in the design matrix."""

    def number(cell: str) -> float:
        if abs(value := table.number(cell)) > maxima.LARGEST:
            raise Misfit(f"The value {shown(value)} is out of range.", "Rescale the column.")
        return value

    place = table.require(name, remedy="Add it, or remove it from `covariates`.")
    if place is None:
        return []
    if _is_numeric(table, place):
        values = table.read(place, number, math.nan)
        columns, count = [(name, values)], len(set(values))
    else:
        held = table.levels(place)
        levels = sorted(set(held) - {""})
        count = len(levels)
        if count > maxima.COVARIATE_LEVELS:
            problem = f"The covariate has {count:,} categories, and the limit is {maxima.COVARIATE_LEVELS}."
            table.refuse(table.header_row, place, problem, "Group them, or use `stratify_by`.")
            return []
        spelt = dict(zip(reversed(held), reversed(table.cells(place)), strict=True))
        columns = [(f"{name}: {tidy(spelt[level])}", [float(own == level) for own in held]) for level in levels[1:]]
    if count == 1 and not table.faults:
        problem = "The covariate is the same for every subject."
        table.refuse(table.header_row, place, problem, "Remove it from `covariates`.")
    return columns
