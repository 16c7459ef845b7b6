"""A table of subjects, plain or in the form of CDISC ADaM's time-to-event data set."""

import contextlib
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from . import limits, spelling
from .columns import Columns, is_missing, missing
from .endpoints import EndpointSpec, ObservedSpec
from .models import ArmsSpec, Spec
from .sheets import Rows
from .spelling import Misfit, fold, listed, shown, squash, tidy

ARM_COLUMNS = ("arm", "TRTP", "TRT01P")
EVENT_WORDS = {
    True: ("yes", "y", "true", "t", "event"),
    False: ("no", "n", "false", "f", "censored"),
}

_HEADERS = frozenset(("time", "event", "arm", "aval", "cnsr", "paramcd", "trtp", "trt01p", "usubjid"))
_EVENTS = {word: truth for truth, words in EVENT_WORDS.items() for word in words}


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


def read_subjects(rows: Rows, spec: Spec, endpoint: EndpointSpec, observed: ObservedSpec) -> Subjects:
    """The subjects in a table, or raise InputError naming its bad rows."""
    wanted = [f"{name}" for name in (*endpoint.covariates, *endpoint.stratify_by, observed.arm_column or "")]
    headers = _HEADERS | {squash(name) for name in wanted if name}
    table = Columns(rows, headers.__contains__, "time, event, arm")
    _select_parameter(table, f"{observed.parameter or ''}")
    _check_repeats(table)
    time = _times(table, f"{spec.study.time_unit}", observed.time_unit)
    event = _events(table)
    treated = _arms(table, spec.arms, observed)
    covariates = [column for name in endpoint.covariates for column in _covariate(table, name)]
    factors = [_levels(table, place) for name in endpoint.stratify_by if (place := table.require(name)) is not None]
    table.finish()
    return Subjects(
        time=np.array(time, dtype=float),
        event=np.array(event, dtype=bool),
        treated=np.array(treated, dtype=bool),
        covariates=np.array([values for _, values in covariates], dtype=float).reshape(-1, len(time)).T.copy(),
        covariate_names=tuple(name for name, _ in covariates),
        strata=_codes(list(zip(*factors, strict=True))) if factors else None,
    )


def _select_parameter(table: Columns, parameter: str) -> None:
    place = table.require("PARAMCD", remedy="Add it, or remove `parameter`.") if parameter else table.find("PARAMCD")
    if place is None:
        return
    codes = table.read(place, _level, "")
    found = sorted(set(codes) - {""})
    choices = listed([shown(code.upper().replace(" ", "_")) for code in found[:20]] or ["none"], "or")
    if parameter and _category(parameter) not in found:
        table.refuse(table.header_row, place, f"No row has {shown(parameter)}.", f"Set `parameter` to {choices}.")
        table.finish()
    elif parameter:
        table.rows = [row for row, code in zip(table.rows, codes, strict=True) if code == _category(parameter)]
    elif len(found) > 1:
        remedy = f"Add `parameter` beside `file` in the spec: {choices}."
        table.refuse(table.header_row, place, "The table holds several parameters.", remedy)
        table.finish()


def _check_repeats(table: Columns) -> None:
    place = table.find("USUBJID")
    if place is None:
        return
    seen: dict[str, int] = {}
    for row, cells in table.rows:
        subject = tidy(cells[place])
        if subject and seen.setdefault(subject, row) != row:
            problem = f"The subject {shown(subject)} is already in row {seen[subject]}."
            table.refuse(row, place, problem, "Keep one row for each subject.")


def _times(table: Columns, unit: str, stated: str | None) -> list[float]:
    """The times in ``unit``. One with no unit of its own, in its cell or in AVALU, is in the ``stated`` one."""

    def time(cell: str) -> float:
        figure, own_unit = (spelling.with_unit(cell) if cell[-1:].isalpha() else None) or (cell, None)
        if own_unit and units is not None:
            raise Misfit("The time has a unit, and so has AVALU.", "Give a number alone.")
        value = spelling.converted(table.number(figure), own_unit or bare_unit, unit)
        if not 0 <= value <= limits.LARGEST:
            raise Misfit(f"The time {shown(value)} is out of range.", "Give a time of 0 or more.")
        return value + 0.0

    names = ("AVAL", "time") if _is_adam(table) else ("time", "AVAL")
    place = table.require(*names)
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


def _is_adam(table: Columns) -> bool:
    return table.find("AVAL") is not None and table.find("CNSR") is not None


def _unit(cell: str) -> str:
    if squash(cell) not in spelling.UNITS:
        raise Misfit(f"{shown(cell)} is not a unit of time.", "Give days, weeks, months or years.")
    return spelling.UNITS[squash(cell)]


def _events(table: Columns) -> list[bool]:
    def event(cell: str) -> bool:
        if fold(cell) in _EVENTS:
            return _EVENTS[fold(cell)]
        with contextlib.suppress(Misfit):
            if (code := table.number(cell)) in (0, 1):
                return code == 1
        raise Misfit(f"{shown(cell)} does not say whether there was an event.", "Give 1 for an event, 0 if censored.")

    def uncensored(cell: str) -> bool:
        with contextlib.suppress(Misfit):
            if (code := table.number(cell)) >= 0 and code.is_integer():
                return code == 0
        raise Misfit(f"{shown(cell)} is not a censoring code.", "Give 0 for an event, and 1 or more if censored.")

    names = ("CNSR", "event") if _is_adam(table) else ("event", "CNSR")
    place = table.require(*names, remedy="Add it, with 1 for an event and 0 if censored.")
    if place is None:
        return []
    return table.read(place, uncensored if squash(table.names[place]) == "cnsr" else event, False)


def _arms(table: Columns, arms: ArmsSpec, observed: ObservedSpec) -> list[bool]:
    control, treatment = f"{observed.control_value or arms.control}", f"{observed.treatment_value or arms.treatment}"
    column = observed.arm_column

    def treated(cell: str) -> bool:
        for same in (fold, _category):
            if same(control) != same(treatment) and same(cell) in (same(control), same(treatment)):
                if arms.historical_control and same(cell) == same(control):
                    raise Misfit("A one-arm trial has no controls.", "Remove the row.")
                return same(cell) == same(treatment)
        remedy = f"Give {shown(control)} or {shown(treatment)}, or set `control_value` and `treatment_value`."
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
    return (*ARM_COLUMNS[1:], ARM_COLUMNS[0]) if _is_adam(table) else ARM_COLUMNS


def _level(cell: str) -> str:
    if is_missing(cell):
        raise missing(cell)
    return _category(cell)


def _category(cell: str) -> str:
    """A category, for comparison: 1 and 1.0 are the same, and so are "arm A" and "Arm_A"."""
    with contextlib.suppress(Misfit):
        if (value := spelling.number(cell)) is not None:
            return f"{value:.15g}"
    return fold(cell).replace("_", " ")


def _levels(table: Columns, place: int) -> list[str]:
    return table.read(place, _level, "")


def _codes(combinations: list[tuple[str, ...]]) -> NDArray[np.int64]:
    codes = {combination: code for code, combination in enumerate(sorted(set(combinations)))}
    return np.array([codes[combination] for combination in combinations], dtype=np.int64)


def _covariate(table: Columns, name: str) -> list[tuple[str, list[float]]]:
    """A covariate's columns in the design matrix. It is numeric if most of its cells are numbers."""

    def number(cell: str) -> float:
        if abs(value := table.number(cell)) > limits.LARGEST:
            raise Misfit(f"The value {shown(value)} is out of range.", "Rescale the column.")
        return value

    place = table.require(name, remedy="Add it, or remove it from `covariates`.")
    if place is None:
        return []
    cells = [cell for cell in table.cells(place)[:1000] if not is_missing(cell)]
    if 2 * sum(spelling.number(cell, ".") is not None for cell in cells) > len(cells):
        values = table.read(place, number, math.nan)
        columns, count = [(name, values)], len(set(values))
    else:
        held = _levels(table, place)
        levels = sorted(set(held) - {""})
        count = len(levels)
        if count > limits.COVARIATE_LEVELS:
            problem = f"The covariate has {count:,} categories, and the limit is {limits.COVARIATE_LEVELS}."
            table.refuse(table.header_row, place, problem, "Group them, or use `stratify_by`.")
            return []
        spelt = dict(zip(reversed(held), reversed(table.cells(place)), strict=True))
        columns = [(f"{name}: {tidy(spelt[level])}", [float(own == level) for own in held]) for level in levels[1:]]
    if count == 1 and not table.faults:
        problem = "The covariate is the same for every subject."
        table.refuse(table.header_row, place, problem, "Remove it from `covariates`.")
    return columns
