"""A sensitivity grid with all its columns."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

from ....results.sizes import Cell
from ... import formats
from ..size.grids import BriefGrid, PrintedCells
from . import values
from .columns import SizeColumns

_MOST_ROWS = 300


@dataclass(frozen=True)
class Column:
    """``group`` is the heading over several columns, and may be empty."""

    group: str
    heading: str
    shown: Callable[[Cell], str]


@dataclass(frozen=True)
class GridRow:
    inputs: tuple[str, ...]
    cells: tuple[str, ...]
    is_chosen: bool


def _part(part: str, name: str, places: int = 0) -> Callable[[Cell], str]:
    return lambda cell: formats.fixed(getattr(getattr(cell, part), name, None), places)


def _term(name: str, cells: list[Cell]) -> Callable[[Cell], str]:
    own = next((cell.terms.get(name) for cell in cells if cell.chosen), None)
    places = formats.column_places((cell.terms.get(name) for cell in cells), formats.significant, own)
    return lambda cell: formats.fixed(cell.terms.get(name), places)


@dataclass(frozen=True, eq=False)
class FullGrid(PrintedCells):
    """``brief`` has the caption and the names of the inputs."""

    brief: BriefGrid

    @property
    def id(self) -> str:
        return f"{self.brief.id}-full"

    @property
    def file(self) -> str:
        return f"{self.brief.name}-all.csv"

    @property
    def sizes(self) -> SizeColumns:
        return SizeColumns(self.brief.endpoint)

    @cached_property
    def _cells(self) -> list[Cell]:
        return self.brief.layout.sample((_MOST_ROWS // len(self.brief.trial.results.sensitivity) or 1) + 1)

    @property
    def has_variances(self) -> bool:
        return any("control_variance" in cell.terms for cell in self._cells)

    @property
    def is_by_arm(self) -> bool:
        return self.brief.trial.results.subjects is not None and not self.brief.trial.is_single_arm

    @cached_property
    def columns(self) -> tuple[Column, ...]:
        grid, endpoint, columns = self.brief.grid, self.brief.endpoint, []
        arms, expected = {"E": "treatment", "C": "control"}, f"Expected {endpoint.events}"
        if self.is_by_arm:
            columns += [Column("Participants", it, _part("subjects", arm)) for it, arm in arms.items()]
            columns.append(Column("Participants", "Total", _part("subjects", "total")))
            if isinstance(endpoint.given.event_probability, float):
                columns.append(Column("", expected, _part("events", "expected", 1)))
            else:
                columns += [Column(expected, it, _part("events", f"expected_{arm}", 1)) for it, arm in arms.items()]
        elif self.brief.trial.results.subjects:
            columns.append(Column("", "Participants", _part("subjects", "total")))
            columns.append(Column("", expected, _part("events", "expected", 1)))
        if self.has_variances:
            columns += [Column("Variance, σ²", it, _term(f"{arm}_variance", self._cells)) for it, arm in arms.items()]
        if grid.event_driven if endpoint.is_lead else endpoint.has_own_events:
            columns.append(Column("", f"{endpoint.events.capitalize()} required", _part("events", "required")))
        if self.brief.is_for_solution:
            columns.append(Column("", self.brief.solution_heading, self.brief.solution))
        if not grid.size_held:
            columns += [Column("", name, _part("timeline", key, 1)) for key, name in self.sizes.periods.items()]
        also = {
            "assurance": Column("", "Assurance", lambda cell: values.power(cell.assurance)),
            "type_one_error": Column("", "Rejection rate", lambda cell: values.rate(cell.type_one_error)),
        }
        return *columns, Column("", "Power", lambda cell: values.power(cell.power)), *(also[it] for it in grid.also)

    @property
    def groups(self) -> tuple[tuple[str, int], ...]:
        """The upper row of headings, each with the number of its columns. Empty if there is none."""
        names = [*[""] * len(self.brief.headings), *(column.group for column in self.columns)]
        return tuple((name, len(list(same))) for name, same in groupby(names)) if any(names) else ()

    @property
    def headings(self) -> tuple[str, ...]:
        return *self.brief.headings, *(column.heading for column in self.columns)

    @property
    def rows(self) -> tuple[GridRow, ...]:
        return tuple(
            GridRow(
                tuple(map(self.brief.value, self.brief.grid.paths, cell.values)),
                tuple(column.shown(cell) for column in self.columns),
                cell.chosen,
            )
            for cell in self._cells
        )

    @property
    def power_is_at_planned_end(self) -> bool:
        return self.sizes.power_is_at_planned_end and not self.brief.is_size_held

    @property
    def serves_every_primary(self) -> bool:
        """Whether each size is found for several endpoints together."""
        return self.brief.grid.shows != "power" and (self.sizes.target_is_joint or self.sizes.target_is_for_each)

    @property
    def shown(self) -> str | None:
        """The number of rows, if that is not all of them."""
        return formats.fixed(len(self._cells)) if len(self._cells) < len(self.brief.grid.cells) else None
