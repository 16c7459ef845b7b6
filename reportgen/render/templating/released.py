"""The variables and filters of release 0.1.0, which are kept for sponsors' overrides.

With the macros in ``templates/released/``, they are all that a template written for that release can use. The built-in
templates use ``render/views/`` instead.
"""

import platform
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from importlib import metadata
from itertools import product
from typing import Any

from ...results.design import Results
from ...results.plots import EndpointPlots
from ...results.sizes import Cell, Grid
from ...spec import Source, Spec
from ...spec.capitals import midsentence
from ...spec.models.endpoints import EndpointSpec
from .. import formats, wording

DOCUMENTS = ("section", "appendix")
_MOST_LINES = 8
FILTERS: tuple[Callable[..., object], ...] = (
    formats.fixed,
    formats.significant,
    formats.trimmed,
    formats.ratio,
    formats.limit,
    formats.percent,
    formats.given_percent,
    formats.points,
    formats.power,
    formats.probability,
    formats.plural,
    formats.latex,
    formats.term,
    formats.date,
    formats.complement,
    midsentence,
    wording.opening,
    wording.listed,
)


def variables(source: Source, results: Results) -> dict[str, object]:
    spec = source.spec
    endpoints = [EndpointView(spec, results, index) for index in range(len(spec.endpoints))]
    return {
        "spec": spec,
        "spec_text": source.text,
        "results": results,
        "endpoints": endpoints,
        "lead": endpoints[results.lead],
        "primaries": [endpoint for endpoint in endpoints if endpoint.role != "secondary"],
        "secondaries": [endpoint for endpoint in endpoints if endpoint.role == "secondary"],
        "grids": [GridView(spec, grid, number) for number, grid in enumerate(results.sensitivity, 1)],
        "software": {"Python": platform.python_version()}
        | {name: metadata.version(name) for name in ("NumPy", "SciPy")},
    }


def is_part_of(name: str, document: str) -> bool:
    """The amendment's templates share only their frame with those of the section and the appendix."""
    return name.startswith("amendment") == document.startswith("amendment")


@dataclass(frozen=True)
class EndpointView:
    """An endpoint's results, with its part of the spec as ``given`` and its series as ``plots``."""

    spec: Spec
    results: Results
    index: int

    def __getattr__(self, name: str) -> Any:
        return getattr(self.results.endpoints[self.index], name)

    @property
    def given(self) -> EndpointSpec:
        return self.spec.endpoints[self.index]

    @property
    def plots(self) -> EndpointPlots:
        return self.results.plots().endpoints[self.index]

    @property
    def leads(self) -> bool:
        return self.index == self.results.lead

    @property
    def harmful(self) -> bool:
        return self.given.event_is == "harmful"

    @property
    def by_events(self) -> bool:
        """Whether this endpoint's events trigger the final analysis."""
        return self.results.analysis_at == "events" if self.leads else self.given.has_own_events

    def id(self, name: str) -> str:
        """An element's id, which also names its CSV or SVG file."""
        return name if self.leads else f"{name}-endpoint-{self.index + 1}"

    def key(self, *names: str | int) -> tuple[str | int, ...]:
        return "endpoints", self.index, *names


def _spread(items: Sequence[Any], most: int) -> list[Any]:
    """At most this many of the items, evenly spaced, with both ends."""
    if len(items) <= most:
        return list(items)
    return [items[round(step * (len(items) - 1) / (most - 1))] for step in range(most)]


@dataclass(frozen=True)
class GridView:
    spec: Spec
    grid: Grid
    number: int

    def __getattr__(self, name: str) -> Any:
        return getattr(self.grid, name)

    def sample(self, most: int) -> list[Cell]:
        """The cells to print: all of them, or an even spread and the design's own."""
        kept = set(_spread(range(len(self.grid.cells)), most))
        return [cell for number, cell in enumerate(self.grid.cells) if number in kept or cell.chosen]

    def time_of(self, path: str) -> float | None:
        """The time to which a varied survival or probability refers, unless that is varied too."""
        *parents, leaf = path.split(".")
        if leaf not in ("survival", "probability") or ".".join([*parents, "at"]) in self.grid.paths:
            return None
        table = () if parents[0] in Spec.model_fields else ("endpoints", self.grid.endpoint)
        return self.spec.value_at((*table, *(int(part) if part.isdecimal() else part for part in parents), "at"))

    def rows(self) -> list[tuple[Cell, ...]]:
        """The cells as a table whose columns are the last input."""
        width = len(self.grid.axes[-1])
        return [self.grid.cells[start : start + width] for start in range(0, len(self.grid.cells), width)]

    @cached_property
    def across(self) -> int:
        """The input along the plot's horizontal axis: the one with most values."""
        return max(range(len(self.grid.axes)), key=lambda axis: len(self.grid.axes[axis]))

    @cached_property
    def _settings(self) -> list[tuple[float, ...]]:
        return list(product(*(axis for number, axis in enumerate(self.grid.axes) if number != self.across)))

    @property
    def plottable(self) -> bool:
        return any(self.shown(cell, self.plotted) is not None for cell in self.grid.cells)

    @property
    def all_lines_drawn(self) -> bool:
        return len(self._settings) <= _MOST_LINES

    def lines(self) -> Iterator[tuple[list[tuple[str, float]], list[float], list[float | None]]]:
        """For each setting of the other inputs: their paths and values, and the x and y values."""
        cells, across = {cell.values: cell for cell in self.grid.cells}, self.across
        paths = [path for number, path in enumerate(self.grid.paths) if number != across]
        x = sorted(self.grid.axes[across])
        for rest in _spread(self._settings, _MOST_LINES):
            y = [self.shown(cells[*rest[:across], value, *rest[across:]], self.plotted) for value in x]
            yield list(zip(paths, rest, strict=True)), x, y

    @property
    def plotted(self) -> str:
        return self.grid.also[0] if self.grid.also else self.grid.shows

    def shown(self, cell: Cell, quantity: str) -> float | None:
        if quantity == "subjects":
            return cell.subjects.total if cell.subjects else None
        if quantity == "events":
            return cell.events.required if cell.events else None
        if quantity == "follow_up":
            return cell.timeline.follow_up if cell.timeline else None
        if quantity in ("margin", "effect"):
            return cell.solution
        return cell.power if quantity == "power" else getattr(cell, quantity)


def grid_rows(grid: Grid) -> list[list[object]]:
    """Every cell at full precision, under the keys of results.json."""
    terms = sorted({name for cell in grid.cells for name in cell.terms})
    parts = {
        "subjects": ("control", "treatment", "total", "unrounded"),
        "events": ("required", "unrounded", "expected", "expected_control", "expected_treatment"),
        "timeline": ("accrual", "follow_up", "total"),
    }
    columns = [(part, name) for part, names in parts.items() for name in names]
    also = (*grid.also, *["solution"] * (grid.shows in ("margin", "effect")))
    rows: list[list[object]] = [[*grid.paths, *map(".".join, columns), "power", *also, "limit", *terms, "reason"]]
    for cell in grid.cells:
        sizes = [getattr(getattr(cell, part), name, None) for part, name in columns]
        rows.append(
            [
                *cell.values,
                *sizes,
                cell.power,
                *(getattr(cell, name) for name in also),
                cell.limit,
                *map(cell.terms.get, terms),
                cell.reason,
            ]
        )
    return rows
