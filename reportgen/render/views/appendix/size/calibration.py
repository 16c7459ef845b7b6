"""How a size was found by simulation, and the factor that carries the result over to the test's formula."""

import math
from dataclasses import dataclass

from .....results.simulation import CalibratingRun, SimulatedSize
from .... import formats
from ..columns import Row
from ..values import Value, working


@dataclass(frozen=True)
class Confirmation:
    """The simulation of the design itself, and the search that came before it."""

    run: SimulatedSize

    @property
    def trials(self) -> str:
        return formats.fixed(self.run.replicates)

    @property
    def seed(self) -> int:
        return self.run.seed

    @property
    def power(self) -> str:
        return formats.power(self.run.power)

    @property
    def error(self) -> str:
        return formats.percent(self.run.power_standard_error, 2)

    @property
    def calibration(self) -> Value:
        return working(self.run.calibration)

    @property
    def follows_search(self) -> bool:
        return self.run.search is not None

    @property
    def _runs(self) -> tuple[CalibratingRun, ...]:
        return self.run.search or ()

    @property
    def shares_seed(self) -> bool:
        """Whether its random numbers also served the search, so that it is no independent check."""
        return any(run.seed == self.seed for run in self._runs)

    @property
    def has_events(self) -> bool:
        return any(run.events for run in self._runs)

    @property
    def rows(self) -> tuple[Row, ...]:
        def cells(run: CalibratingRun) -> tuple[str, ...]:
            counts = map(formats.fixed, filter(None, (run.subjects, run.events, run.replicates)))
            return *counts, str(run.seed), formats.percent(run.power, 2), working(run.factor), working(run.weight)

        return tuple(Row(str(number), cells(run), False) for number, run in enumerate(self._runs, 1))

    @property
    def pooled(self) -> Value:
        total = sum(run.weight for run in self._runs)
        return working(math.exp(sum(run.weight / total * math.log(run.factor) for run in self._runs)))

    @property
    def is_lowered(self) -> bool:
        """Whether the factor is below the pooled one, since an earlier proposal missed the target."""
        return self.pooled != self.calibration
