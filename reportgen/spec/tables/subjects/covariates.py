"""The covariates in a table of subjects: a slope for a number, and a term for each level but the first of a factor."""

import contextlib
import math
import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ...models import maxima
from ...text import spelling
from ...text.spelling import Misfit, fold, shown, squash, tidy, whole
from ..cautions import Caution
from ..columns import Columns, broken, category, is_missing, is_sound
from .selection import choices

_CODE_WORDS = re.compile(
    r"(study|trial|pooled)?(site|cent(re|er)|hospital|clinic|inv(estigator)?|country|region|race|ethnic(ity)?"
    r"|strat(um|a)?)\d*(id|n|no|num|number)?|.*(code|categor(y|ies)|group|grp|gr\d+n?)"
)
_IDENTIFIER = re.compile(r".*([\W_](id|cd)|[a-z]I[Dd]|[a-z]C[Dd])|[iI][dD]|[A-Z]+CD")
# Few values, far apart and each shared by many subjects, as 101, 205 and 310 are.
_LEAST_SUBJECTS_A_CODE = 5
_LEAST_SPAN_A_CODE = 20


@dataclass(frozen=True, eq=False)
class Covariate:
    name: str
    """As the documents have it."""
    column: str
    values: NDArray[np.float64]
    """Each subject's number, or the place of the subject's level."""
    levels: tuple[str, ...] | None = None
    """A factor's levels, of which the first is the reference."""

    def columns(self) -> dict[str, NDArray[np.float64]]:
        """Its columns in the design matrix, by name: none if it is the same for every subject."""
        if self.levels is None:
            return {self.name: self.values} if np.ptp(self.values) else {}
        return {f"{self.name}: {name}": 1.0 * (self.values == code) for code, name in enumerate(self.levels) if code}

    def among(self, kept: NDArray[np.bool_]) -> "Covariate":
        if self.levels is None:
            return replace(self, values=self.values[kept])
        present, codes = np.unique(self.values[kept].astype(int), return_inverse=True)
        return Covariate(self.name, self.column, codes.astype(float), tuple(self.levels[code] for code in present))


def find_term(table: Columns, name: str, column: str) -> int | None:
    """The position of a covariate's or a stratification factor's column, with a fault if there is none."""
    if column != name:
        return table.require(column, remedy=f"In `columns`, give {whole(name)} one of the table's columns.")
    remedy = f'Name the column that holds it beside `file`, as in columns = {{ {whole(name)} = "COLUMN" }}.'
    return table.require(name, remedy=remedy)


def read_covariate(table: Columns, name: str, place: int, is_factor: bool) -> Covariate | None:
    """None if it has a fault."""

    def number(cell: str) -> float:
        if abs(value := table.number(cell)) > maxima.LARGEST:
            raise Misfit(f"The value {shown(value)} is out of range.", "Rescale the column.")
        return value

    numeric, column = _is_numeric(table, place), table.names[place]
    if_missing = _replacement(table, place, numeric and not is_factor)
    if numeric and not is_factor:
        covariate = Covariate(name, column, np.array(table.read(place, number, math.nan, if_missing)))
    else:
        held = table.levels(place, if_missing)
        # Whole numbers are in order when the shorter come first.
        levels = sorted(set(held) - {""}, key=lambda level: (len(level) * numeric, level))
        if len(levels) > maxima.COVARIATE_LEVELS:
            problem = f"The covariate has {len(levels):,} categories, and the limit is {maxima.COVARIATE_LEVELS}."
            table.refuse(table.header_row, place, problem, "Group them, or use `stratify_by`.")
            return None
        spelt = dict(zip(reversed(held), reversed(table.cells(place)), strict=True))
        codes = {level: code for code, level in enumerate(levels)}
        values = np.array([codes.get(level, 0) for level in held], dtype=float)
        covariate = Covariate(name, column, values, tuple(tidy(spelt[level]) for level in levels))
    if not table.faults and not np.ptp(covariate.values):
        problem = "The covariate is the same for every subject."
        table.refuse(table.header_row, place, problem, "Remove it from `covariates`.")
    return covariate


def _replacement(table: Columns, place: int, is_slope: bool) -> str:
    """The remedy for a missing value, by the rule that the section gives."""
    cells = Counter(table.cells(place))
    if not any(map(is_missing, cells)):
        return ""
    held = {cell: count for cell, count in cells.items() if not (table.lacks_category(place, cell) or broken(cell))}
    if not held:
        return "Fill the column in, or name another in `columns`."
    if is_slope:
        numbers: list[float] = []
        for cell, count in held.items():
            with contextlib.suppress(Misfit):
                numbers += [table.number(cell)] * count
        rule, value = "median", f"{np.median(numbers):.12g}" if numbers else ""
    else:
        counts: Counter[str] = Counter()
        for cell, count in held.items():
            counts[category(cell)] += count
        most, spelt = max(counts.values()), {category(cell): tidy(cell) for cell in held}
        rule, value = "most frequent category", choices(spelt[each] for each in counts if counts[each] == most)
    remedy = f"Keep the row. The protocol's rule replaces a missing baseline value by the {rule} over all participants"
    remedy += f". Among the rows that are chosen here, that is {value}." if value else "."
    if not is_slope and "na" in map(fold, cells.keys() - held.keys()):
        remedy += ' If "NA" is a category, write it in full.'
    return remedy


def _is_numeric(table: Columns, place: int) -> bool:
    """Whether most of a column's cells are numbers."""
    cells = list(filter(is_sound, table.cells(place)[:1000]))
    return 2 * sum(spelling.number(cell, ".") is not None for cell in cells) > len(cells)


def require_events(table: Columns, covariate: Covariate, event: NDArray[np.bool_]) -> None:
    """Refuse a category with no events, whose coefficient would be infinite."""
    values = np.unique(covariate.values)
    if event.any() and (covariate.levels or len(values) == 2):
        for value in np.setdiff1d(values, covariate.values[event]):
            level = covariate.levels[int(value)] if covariate.levels else f"{value:.15g}"
            problem = f"No subject with {shown(level)} had the event, so the model has no estimate."
            table.refuse(table.header_row, table.find(covariate.column), problem, "Merge that category with another.")


def code_as_slope(table: Columns, covariate: Covariate) -> list[Caution]:
    """A caution if a covariate that is fitted as a slope looks like a code. With two values it makes no difference."""
    values, name = np.unique(covariate.values), covariate.column
    if covariate.levels is not None or len(values) < 3 or (values % 1).any():
        return []
    repeated = len(covariate.values) >= _LEAST_SUBJECTS_A_CODE * len(values)
    if squash(name) in set(map(squash, table.text_columns)):
        sign = "the data set stores it as text"
    elif any(_CODE_WORDS.fullmatch(squash(each)) or _IDENTIFIER.fullmatch(each) for each in (name, covariate.name)):
        sign = "its name suggests a code"
    elif name[-1] in "nN" and table.find(name[:-1]) is not None:
        sign = f"it seems to number the values of {name[:-1]}"
    elif repeated and len(values) <= maxima.COVARIATE_LEVELS and np.ptp(values) >= _LEAST_SPAN_A_CODE * len(values):
        sign = "its few values are far apart, as codes are"
    else:
        return []
    problem = (
        f"The covariate {shown(covariate.name)} is fitted as a slope over {len(values):,} whole numbers from "
        f"{values[0]:.0f} to {values[-1]:.0f}, but {sign}."
    )
    remedy = f"If the numbers stand for categories, list it beside file, as in factors = [{whole(covariate.name)}]."
    return [Caution("covariate-code", problem, remedy)]
