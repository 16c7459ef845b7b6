"""The design under the other formulas, and under other tests."""

from dataclasses import dataclass

from ....charts import Mark, Series
from ....wording import opening
from ...endpoint import Endpoint
from ..columns import Row, SizeColumns
from .calculation import formula_template
from .steps import Step

# A power that varies by less than this is not worth a figure.
_FLAT = 0.05


@dataclass(frozen=True)
class Formula:
    template: str
    row: Row


@dataclass(frozen=True)
class Test:
    """A column of the table of tests. ``cells`` are those of ``SizeColumns``."""

    title: str
    template: str
    formula_template: str
    step: Step
    cells: tuple[str, ...]
    has_formula: bool
    """Whether its power is by one of several formulas."""


@dataclass(frozen=True, eq=False)
class Alternatives:
    endpoint: Endpoint

    @property
    def columns(self) -> SizeColumns:
        return SizeColumns(self.endpoint)

    @property
    def _test_columns(self) -> SizeColumns:
        return SizeColumns(self.endpoint, may_await_events=False)

    @property
    def are_estimators(self) -> bool:
        return self.endpoint.result.scale == "odds_ratio"

    @property
    def formulas(self) -> tuple[Formula, ...]:
        """Averaging over the historical estimate has no bearing on a margin that is a fixed number."""
        return tuple(
            Formula(
                formula_template(self.endpoint.result.test, str(cell.values[0])),
                Row(str(cell.values[0]), self.columns.cells(cell), cell.chosen),
            )
            for cell in self.endpoint.result.other_formulas
            if cell.chosen or self.endpoint.has_moving_threshold or not cell.averages_history
            if cell.values[0] != self._repeated
        )

    @property
    def _repeated(self) -> str | None:
        """With one arm, two of the formulas are the same. The one that the design uses is kept."""
        result = self.endpoint.result
        cells = {cell.values[0]: self.columns.cells(cell) for cell in result.other_formulas}
        if not self.endpoint.trial.is_single_arm or cells.get("hsueh") != cells.get("schoenfeld"):
            return None
        used = result.simulated_size.formula if result.simulated_size else result.variant
        return "schoenfeld" if used == "hsueh" else "hsueh"

    @property
    def is_size_fixed(self) -> bool:
        return len({formula.row.cells[:-1] for formula in self.formulas}) == 1

    @property
    def defined_for(self) -> Endpoint | None:
        """An earlier endpoint whose part already defines every one of these formulas, in the same form."""

        def form(endpoint: Endpoint) -> tuple[object, ...]:
            effect = endpoint.result.effect
            return endpoint.result.scale, endpoint.is_subdistribution, effect and effect.model_holds

        own = {formula.template for formula in self.formulas}
        for earlier in self.endpoint.trial.endpoints[: self.endpoint.index]:
            if form(earlier) == form(self.endpoint) and own <= {it.template for it in Alternatives(earlier).formulas}:
                return earlier
        return None

    @property
    def has_chosen_formula(self) -> bool:
        return any(formula.row.is_chosen for formula in self.formulas)

    @property
    def tests(self) -> tuple[Test, ...]:
        """Those that have an answer, if there are two or more."""
        endpoint = self.endpoint
        tests = tuple(
            Test(
                opening(endpoint.name_of_test(name := str(cell.values[0]))),
                formula_template(name, None),
                formula_template(name, cell.variant),
                Step(endpoint, cell.workings),
                self._test_columns.cells(cell),
                cell.variant is not None,
            )
            for cell in endpoint.result.other_tests
            if cell.workings
        )
        return tests if len(tests) > 1 else ()

    @property
    def may_lack_estimate(self) -> bool:
        return any(test.step.estimable for test in self.tests)

    @property
    def test_titles(self) -> tuple[str, ...]:
        return tuple(test.title for test in self.tests)

    @property
    def test_results(self) -> tuple[tuple[str, tuple[str, ...]], ...]:
        """Each heading of ``SizeColumns``, with its cell for each test."""
        return tuple(
            zip(self._test_columns.headings, zip(*(test.cells for test in self.tests), strict=True), strict=True)
        )

    @property
    def test_rows(self) -> dict[str, tuple[str, ...]]:
        """By quantity, a cell for each test. A row is empty if it does not apply."""
        endpoint, steps = self.endpoint, [test.step for test in self.tests]
        both, solved = endpoint.is_equivalence, "subjects" in endpoint.trial.results.solved_for
        return {
            "theta": tuple(step.theta for step in steps),
            "lower_limit": tuple(step.sides[0].limit for step in steps if both),
            "upper_limit": tuple(step.sides[-1].limit for step in steps if both),
            "limit": tuple(step.side.limit for step in steps if endpoint.has_margin and not both),
            "variance": tuple(step.variance for step in steps),
            "misfit": tuple(step.misfit for step in steps),
            "size": tuple(step.size for step in steps if solved),
        }

    @property
    def power_by_time(self) -> tuple[Series, ...]:
        lines = self.endpoint.released.plots.power_by_time
        return (Series("Power", lines.x, lines.y["power"]),) if lines else ()

    @property
    def power_depends_on_time(self) -> bool:
        """A test at a fixed horizon gains next to nothing from a later analysis."""
        powers = [power for series in self.power_by_time for power in series.y if power is not None]
        at_horizon = self.endpoint.result.at_horizon is not None
        return bool(powers) and not at_horizon and max(powers) - min(powers) > _FLAT

    @property
    def time_mark(self) -> Mark:
        steps = self.endpoint.result.workings
        assert steps is not None
        return Mark(steps.end, steps.single_look_power, "Design")
