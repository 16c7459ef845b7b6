"""The times in a table of subjects, and their unit."""

import math
import re
from typing import Literal, NamedTuple

from ...models import maxima
from ...text import spelling
from ...text.spelling import Misfit, fold, listed, shown, squash
from ..columns import Columns, is_missing
from .endings import is_adam

# "Overall Survival (days)", "Time to Relapse [in weeks]", "Time to Death in Months".
_UNIT_IN_PARAM = re.compile(r"[(\[] ?(?:in )?([a-z]{2,6})\.? ?[)\]]|(?:\bin|,) (days|weeks|months|years)$")


class Times(NamedTuple):
    values: list[float]
    """In the study's unit."""
    column: str = ""
    unit: str | None = None
    unit_from: Literal["study", "time_unit", "AVALU", "PARAM", "cells"] = "study"


def read_times(table: Columns, unit: str, stated: str | None, column: str | None) -> Times:
    """A time with no unit of its own, in its cell, in AVALU or in PARAM, is in the ``stated`` one."""
    in_cells: set[str | None] = set()

    def time(cell: str) -> float:
        figure, own_unit = (spelling.with_unit(cell) if cell[-1:].isalpha() else None) or (cell, None)
        if own_unit and units is not None:
            raise Misfit("The time has a unit, and so has AVALU.", "Give a number alone.")
        in_cells.add(own_unit)
        value = spelling.converted(table.number(figure), own_unit or bare_unit, unit)
        if not 0 <= value <= maxima.LARGEST:
            raise Misfit(f"The time {shown(value)} is out of range.", "Give a time of 0 or more.")
        return value + 0.0

    names = ("AVAL", "time") if is_adam(table) else ("time", "AVAL")
    remedy = "Add it, or name the times' column as `time_column` in the spec."
    place = table.require(*((column,) if column else names), remedy=remedy)
    if place is None:
        return Times([])
    name = table.names[place]
    units, parameter = (_filled(table, other) if squash(name) == "aval" else None for other in ("AVALU", "PARAM"))
    titled = None if parameter is None else _unit_in_parameter(table, parameter, stated)
    bare_unit = (titled or stated or unit) if units is None else unit
    times = table.read(place, time, math.nan)
    if units is None:
        if any(in_cells):
            return Times(times, name, _only({own or bare_unit for own in in_cells}), "cells")
        return Times(times, name, bare_unit, "PARAM" if titled else "time_unit" if stated else "study")
    own_units = table.read(units, _unit, titled or stated or unit)
    if stated and (others := sorted(set(own_units) - {stated})):
        _refuse_stated(table, units, listed(others), stated)
    elif titled and (others := sorted(set(own_units) - {titled})):
        problem = f"The times are in {listed(others)}, but PARAM says {titled}."
        table.refuse(table.header_row, units, problem, "Mend the one that is wrong.")
    times = [spelling.converted(value, own, unit) for value, own in zip(times, own_units, strict=True)]
    return Times(times, name, _only(set(own_units)), "AVALU")


def _filled(table: Columns, name: str) -> int | None:
    """The place of a column, unless it is absent or wholly empty."""
    place = table.find(name)
    return None if place is None or all(map(is_missing, set(table.cells(place)))) else place


def _only(units: set[str]) -> str | None:
    return units.pop() if len(units) == 1 else None


def _unit_in_parameter(table: Columns, place: int, stated: str | None) -> str | None:
    words = (found[1] or found[2] for cell in set(table.cells(place)) for found in _UNIT_IN_PARAM.finditer(fold(cell)))
    units = sorted({spelling.UNITS[word] for word in words if word in spelling.UNITS})
    if len(units) > 1:
        problem = f"The rows describe times in {listed(units)}."
        table.refuse(table.header_row, place, problem, "Choose one parameter's rows with `parameter` or `where`.")
    elif units and stated not in (None, units[0]):
        _refuse_stated(table, place, units[0], stated)
    return units[0] if len(units) == 1 else None


def _refuse_stated(table: Columns, place: int, units: str, stated: str | None) -> None:
    problem = f"The times are in {units}, but `time_unit` beside `file` says {stated}."
    table.refuse(table.header_row, place, problem, "Remove that `time_unit`.")


def _unit(cell: str) -> str:
    if squash(cell) not in spelling.UNITS:
        raise Misfit(f"{shown(cell)} is not a unit of time.", "Give days, weeks, months or years.")
    return spelling.UNITS[squash(cell)]
