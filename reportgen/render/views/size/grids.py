"""A sensitivity grid in brief, and its plot."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

from markupsafe import Markup

from ....results.sizes import Cell, Grid
from ....spec import Spec
from ... import formats
from ...charts import Mark, Series
from ...templating.released import GridView
from ...wording import opening
from ..endpoint import Endpoint
from ..terms import phrase, series
from ..trial import Trial
from .inputs import input_name, input_value, is_event_free_rate, is_proportion, rate_form

_MOST_ROWS = 24
_MOST_CROSSED_COLUMNS = 6
_QUANTITIES = {
    "subjects": "sample size",
    "events": "number of {events} required",
    "follow_up": "follow-up required",
    "power": "power",
    "assurance": "assurance",
    "type_one_error": "rejection rate",
}


@dataclass(frozen=True)
class GridEntry:
    text: str
    is_chosen: bool


@dataclass(frozen=True)
class Row:
    inputs: tuple[str, ...]
    entries: tuple[GridEntry, ...]
    is_chosen: bool = False


class PrintedCells(ABC):
    """What the notes under a table say of the cells that it prints."""

    @property
    @abstractmethod
    def _cells(self) -> list[Cell]: ...

    @property
    def has_chosen(self) -> bool:
        return any(cell.chosen for cell in self._cells)

    @property
    def has_unsolved(self) -> bool:
        return any(cell.reason for cell in self._cells)

    @property
    def omits_interims(self) -> bool:
        return any(cell.interims_omitted for cell in self._cells)


@dataclass(frozen=True, eq=False)
class BriefGrid(PrintedCells):
    trial: Trial
    grid: Grid
    number: int

    @cached_property
    def layout(self) -> GridView:
        return GridView(self.trial.spec, self.grid, self.number)

    @property
    def released(self) -> GridView:
        """What a released template knows as ``grid``. It prints hazard ratios, which must therefore be round."""
        grid = self.trial.results.sensitivity[0] if self.is_by_measure else self.grid
        return GridView(self.trial.spec, grid, self.number)

    @property
    def is_by_measure(self) -> bool:
        """Whether the first input, a hazard ratio, is shown as the value that it gives the test's own measure."""
        return bool(self.grid.measures)

    def _is_measure(self, path: str) -> bool:
        return self.is_by_measure and path == self.grid.paths[0]

    def _measure(self, *, with_unit: bool) -> str:
        endpoint = self.endpoint
        name = self.trial.terms.risk_ratio.full if endpoint.is_risk_ratio else "difference"
        adherence = " under full adherence" * (endpoint.result.non_adherence is not None)
        return f"true {name}{adherence}" + f" ({endpoint.unit})" * bool(with_unit and endpoint.unit)

    @property
    def endpoint(self) -> Endpoint:
        return self.trial.endpoints[self.grid.endpoint]

    @property
    def name(self) -> str:
        return f"sensitivity-{self.number}"

    @property
    def id(self) -> str:
        return f"table-{self.name}"

    def _input(self, path: str, *, with_unit: bool = True) -> str:
        name = input_name(self.trial.spec, self.grid, path, with_unit=with_unit)
        if self._is_measure(path):
            name = self._measure(with_unit=with_unit)
        if self._is_turned(path):
            name = name.replace("event-free rate", "event probability").replace(" at ", " by ")
        if path.startswith(("effect.", "margin.")):
            name = name.replace("hazard ratio", f"{self.endpoint.hazard_kind}hazard ratio")
        if path == "margin.survival_difference":
            name = name.replace("absolute difference", self._gap)
        if self._serves_every_primary and path.partition(".")[0] not in Spec.model_fields:
            words, bracket, unit = name.partition(" (")
            name = f"{words} for {self.endpoint.name.full}{bracket}{unit}"
        return "target joint power" if path == "design.power" and self.trial.results.co_primary else name

    @property
    def _gap(self) -> str:
        """What a margin on the gap between the curves measures."""
        endpoint, margin = self.endpoint, self.endpoint.given.margin
        is_at_horizon = endpoint.result.scale in ("survival_difference", "risk_difference")
        if not (time := (margin and margin.at) or (endpoint.given.horizon if is_at_horizon else None)):
            return "largest absolute difference between the arms"
        is_varied = {"margin.at", "horizon"} & set(self.grid.paths)
        return "absolute difference" if is_varied else f"absolute difference at {self.trial.time(time)}"

    def _is_turned(self, path: str) -> bool:
        """Whether an event-free rate is shown as the probability of the event, as the table of assumptions has it."""
        return is_event_free_rate(path) and not self.endpoint.speaks_of_survival

    def _shown(self, path: str, value: float | str) -> float:
        """In the terms and the unit that the input's name gives."""
        if self._is_measure(path):
            return self.grid.measures[self.grid.axes[0].index(float(value))] * self.endpoint.unit_factor
        form = rate_form(self.trial.spec, self.grid, path)
        return (
            1 - float(value) if self._is_turned(path) else float(value) * (form.scale(self.trial.units) if form else 1)
        )

    def _across(self, value: float | str) -> float:
        """The plot's axis has plain numbers, so a gap that it names in percentage points is scaled to them."""
        path = self.grid.paths[self.layout.across]
        return self._shown(path, value) * (100 if path.endswith("survival_difference") else 1)

    @cached_property
    def _columns(self) -> dict[str, dict[float | str, str]]:
        """By input, its values with one number of decimals."""
        columns: dict[str, dict[float | str, str]] = {}
        for path, axis in zip(self.grid.paths, self.grid.axes, strict=True):
            if self._is_measure(path):
                own = (self.grid.measures[axis.index(float(cell.values[0]))] for cell in self.grid.cells if cell.chosen)
                texts = self.endpoint.column(self.grid.measures, next(own, None))
            else:
                texts = formats.padded([input_value(path, self._shown(path, value)) for value in axis])
            columns[path] = dict(zip(axis, texts, strict=True))
        return columns

    def value(self, path: str, value: float | str) -> str:
        return self._columns[path][value]

    @property
    def is_for_solution(self) -> bool:
        """Whether each cell solves for the margin or the effect."""
        return self.grid.shows in ("margin", "effect")

    @property
    def _solution_name(self) -> str:
        """ "narrowest non-inferiority margin (percentage points)", "largest true hazard ratio"."""
        endpoint = self.endpoint
        if not (self.is_for_solution and (found := self.trial.results.solution)):
            return ""
        name = self._input(f"{found.table}.{found.key}")
        if found.table == "effect":
            return f"{'largest' if endpoint.is_harmful else 'smallest'} {name}"
        unit = endpoint.unit or name.partition(" (")[2].partition(")")[0]
        margin = "equivalence margin" if endpoint.is_equivalence else endpoint.margin_name
        return f"{'widest' if endpoint.is_superiority else 'narrowest'} {margin} ({unit})"

    @property
    def solution_heading(self) -> str:
        return opening(self._solution_name)

    def _solved(self, value: float | None) -> float | None:
        """As the hypothesis has it: a margin is the limit itself. For equivalence, a difference is without its sign."""
        endpoint, found = self.endpoint, self.trial.results.solution
        if value is None or found is None or not self.is_for_solution:
            return value
        if found.key.endswith("ratio"):
            is_loss = found.table == "margin" and not endpoint.is_superiority
            return 1 / value if is_loss and not endpoint.lower_is_better else value
        is_positive = endpoint.is_equivalence or endpoint.lower_is_better != endpoint.is_superiority
        return abs(value) * endpoint.unit_factor * (1 if is_positive else -1)

    @property
    def _solution_way(self) -> formats.Way:
        endpoint = self.endpoint
        if self.grid.shows == "effect":
            return "down" if endpoint.is_harmful else "up"
        return "down" if endpoint.is_equivalence and not endpoint.is_ratio else endpoint.strict_way()

    def _solution_alone(self, value: float) -> str:
        if self.grid.shows == "effect":
            return formats.ratio(value)
        return formats.limit(value, "nearest") if self.endpoint.is_ratio else formats.significant(value, 4)

    @cached_property
    def _solution_places(self) -> int:
        own = next((self._solved(cell.solution) for cell in self.grid.cells if cell.chosen), None)
        return formats.column_places((self._solved(it.solution) for it in self.grid.cells), self._solution_alone, own)

    def solution(self, cell: Cell) -> str:
        return formats.fixed(self._solved(cell.solution), self._solution_places, self._solution_way)

    def _quantity(self, name: str) -> str:
        return _QUANTITIES[name].format(events=self.endpoint.events)

    @property
    def quantities(self) -> Markup:
        """ "sample size", "power and assurance"."""
        power = f"{'the' if self._unnamed == self.grid.paths else 'each'} target power"
        name = self._solution_name
        shown = f"{name} at which {power} is attained" if name else self._quantity(self.grid.shows)
        return series([shown, *(_QUANTITIES[name] for name in self.grid.also)])

    @property
    def _unnamed(self) -> tuple[str, ...]:
        """The inputs, less the target power if ``quantities`` names it."""
        return tuple(path for path in self.grid.paths if not (self._solution_name and path == "design.power"))

    @property
    def inputs(self) -> Markup:
        return series(self._input(path, with_unit=False) for path in self._unnamed)

    @property
    def each_input(self) -> Markup:
        """ "the margin and the target power"."""
        return series(phrase("the {}", self._input(path, with_unit=False)) for path in self._unnamed)

    @property
    def caption(self) -> Markup:
        if self.grid.title:
            return phrase("{}", self.grid.title)
        quantities = opening(self.quantities)
        is_named = self.trial.has_several_endpoints and not self._serves_every_primary
        subject = phrase("{} for {}", quantities, self.endpoint.name) if is_named else phrase("{}", quantities)
        if not self._unnamed:
            return subject
        return phrase("{}, by {}" if is_named or self.is_for_solution else "{} by {}", subject, self.inputs)

    @property
    def is_size_held(self) -> bool:
        return self.grid.size_held

    @property
    def held(self) -> Markup:
        """What keeps its planned value, if the size is not solved for: "sample size and number of deaths"."""
        trial, held = self.trial, {}
        if trial.results.subjects:
            held["design.subjects"] = "sample size"
        if self.grid.event_driven or not trial.results.timeline:
            owner = f" for {trial.lead.name}" if trial.has_several_endpoints else ""
            held["design.events"] = f"number of {trial.lead.events}{owner}"
        else:
            held["accrual.follow_up"] = "duration of follow-up"
        fixed = (name for key, name in held.items() if not any(path.startswith(key) for path in self.grid.paths))
        return series(fixed if self.grid.size_held else ())

    @property
    def risk_follows(self) -> str | None:
        return self.grid.risk_follows

    @property
    def rederives_margin(self) -> bool:
        """Whether an input of the margin's derivation from the historical effect is varied."""
        retention = self.endpoint.result.retention
        varied = (path for path in self.grid.paths if path.startswith("margin.") and path != "margin.estimate_limit")
        return bool(retention and retention.method and any(varied))

    @property
    def has_separate_designs(self) -> bool:
        """Whether each cell is planned afresh. One that gives a power keeps the protocol's rules."""
        return self.grid.shows != "power"

    @property
    def enrolment_varies(self) -> bool:
        return "accrual" in self.trial.results.solved_for and self.grid.shows == "subjects"

    @property
    def _serves_every_primary(self) -> bool:
        """Whether each size is found for several endpoints together."""
        return (
            self.trial.is_sized_for_several
            and self.endpoint in self.trial.sizing
            and self.grid.shows != "power"
            and bool(self.trial.spec.design.power)
        )

    @property
    def has_rejection_rate(self) -> bool:
        """Under non-adherence, for a treatment that is at the margin when it is taken."""
        return "type_one_error" in self.grid.also

    # The table

    @property
    def shows_participants(self) -> bool:
        return self.grid.shows == "subjects"

    @property
    def varies_participants(self) -> bool:
        return "design.subjects" in self.grid.paths

    @property
    def _are_events_required(self) -> bool:
        return self.grid.event_driven if self.endpoint.is_lead else self.endpoint.has_own_events

    @property
    def measures(self) -> tuple[str, ...]:
        events = opening(self.endpoint.events if self._are_events_required else f"expected {self.endpoint.events}")
        shown = {
            "subjects": (events, "Participants"),
            "events": (events,),
            "follow_up": (events, f"Follow-up ({self.trial.units})"),
            "power": ("Power",),
        }.get(self.grid.shows, (self.solution_heading,))
        return (*shown, *(opening(_QUANTITIES[name]) for name in self.grid.also))

    @property
    def has_several_measures(self) -> bool:
        return len(self.measures) > 1

    @property
    def headings(self) -> tuple[str, ...]:
        return tuple(opening(self._input(path)) for path in self.grid.paths)

    @property
    def is_crossed(self) -> bool:
        """Whether the second of two inputs runs across the page."""
        axes = self.grid.axes
        return len(axes) == 2 and len(axes[0]) <= _MOST_ROWS and self.width <= _MOST_CROSSED_COLUMNS

    @property
    def row_heading(self) -> str:
        return self.headings[0]

    @property
    def column_heading(self) -> str:
        return self.headings[-1]

    @property
    def across(self) -> tuple[str, ...]:
        return tuple(self.value(self.grid.paths[-1], value) for value in self.grid.axes[-1])

    @property
    def span(self) -> int:
        return len(self.measures)

    @property
    def width(self) -> int:
        return self.span * len(self.across)

    @property
    def depth(self) -> int:
        """The rows of a crossed table's heading."""
        return 3 if self.has_several_measures else 2

    @cached_property
    def _cells(self) -> list[Cell]:
        return list(self.grid.cells) if self.is_crossed else self.layout.sample(_MOST_ROWS)

    def _entries(self, cell: Cell) -> list[GridEntry]:
        events, is_own = None, cell.chosen and not cell.reason
        if cell.events:
            events = (self._are_events_required and cell.events.required) or cell.events.expected
        texts = {
            "subjects": [formats.fixed(events), formats.fixed(cell.subjects.total if cell.subjects else None)],
            "events": [formats.fixed(events)],
            "follow_up": [formats.fixed(events), formats.fixed(cell.timeline.follow_up if cell.timeline else None, 1)],
            "power": [self.endpoint.power_in_column(self.endpoint.result.stated_power if is_own else cell.power)],
        }.get(self.grid.shows) or [self.solution(cell)]
        also = {"assurance": formats.power(cell.assurance), "type_one_error": formats.probability(cell.type_one_error)}
        return [GridEntry(text, cell.chosen) for text in (*texts, *(also[name] for name in self.grid.also))]

    @property
    def rows(self) -> list[Row]:
        paths = self.grid.paths
        if self.is_crossed:
            return [
                Row((self.value(paths[0], cells[0].values[0]),), tuple(e for c in cells for e in self._entries(c)))
                for cells in self.layout.rows()
            ]
        return [
            Row(tuple(map(self.value, paths, cell.values)), tuple(self._entries(cell)), cell.chosen)
            for cell in self._cells
        ]

    @property
    def is_cut_short(self) -> bool:
        return len(self._cells) < len(self.grid.cells)

    @property
    def shown(self) -> str:
        return formats.fixed(len(self._cells))

    @property
    def calculated(self) -> str:
        return formats.fixed(len(self.grid.cells))

    # The plot

    @property
    def has_plot(self) -> bool:
        return self.layout.plottable

    @property
    def lines(self) -> list[Series]:
        return [
            Series(
                opening("; ".join(f"{self._input(path)}: {self.value(path, value)}" for path, value in settings)),
                [self._across(value) for value in x],
                [value if self.grid.also else self._solved(value) for value in y],
                "line" if sum(value is not None for value in y) > 1 else "points",
            )
            for settings, x, y in self.layout.lines()
        ]

    @property
    def marks(self) -> list[Mark]:
        plot = self.layout
        points = ((cell.values[plot.across], plot.shown(cell, plot.plotted)) for cell in self.grid.cells if cell.chosen)
        shown = ((self._across(x), y if self.grid.also else self._solved(y)) for x, y in points)
        return [Mark(x, y, "Design") for x, y in shown if y is not None][:1]

    @property
    def x_label(self) -> str:
        return self.headings[self.layout.across]

    @property
    def y_label(self) -> str:
        plotted = self.layout.plotted
        if plotted in ("margin", "effect"):
            return self.solution_heading
        return f"Follow-up ({self.trial.units})" if plotted == "follow_up" else opening(self._quantity(plotted))

    @property
    def is_x_percent(self) -> bool:
        return is_proportion(self.grid.paths[self.layout.across])

    @property
    def is_y_percent(self) -> bool:
        return self.layout.plotted in ("power", "assurance", "type_one_error")
