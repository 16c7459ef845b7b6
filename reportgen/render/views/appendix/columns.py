"""The columns that say how large a variant of the design is."""

from dataclasses import dataclass

from ....results.sizes import Cell
from ... import formats
from ..endpoint import Endpoint
from . import values

_PERIODS = {"accrual": "Enrolment", "follow_up": "Follow-up"}


@dataclass(frozen=True)
class Row:
    """``name`` is the spec's word for a method, a formula or a test. The template gives it its title."""

    name: str
    cells: tuple[str, ...]
    is_chosen: bool


@dataclass(frozen=True, eq=False)
class SizeColumns:
    endpoint: Endpoint
    may_await_events: bool = True
    """False for a comparison of tests, some of which no number of events triggers."""

    @property
    def _by_events(self) -> bool:
        return bool(self.may_await_events and self.endpoint.released.by_events)

    @property
    def periods(self) -> dict[str, str]:
        """The headings of the lengths of time that are solved for."""
        trial = self.endpoint.trial
        solved = trial.results.solved_for
        return {key: f"{trial.spelled(name)} ({trial.units})" for key, name in _PERIODS.items() if key in solved}

    @property
    def headings(self) -> tuple[str, ...]:
        endpoint = self.endpoint
        events = endpoint.events.capitalize() if self._by_events else f"Expected {endpoint.events}"
        participants = ["Participants"] if endpoint.trial.results.subjects else []
        return events, *participants, *self.periods.values(), "Power"

    def cells(self, cell: Cell) -> tuple[str, ...]:
        counts, by_events = cell.events, self._by_events
        events = (by_events and counts.required) or counts.expected if counts else None
        participants = [formats.fixed(cell.subjects.total)] if cell.subjects else []
        periods = (formats.fixed(getattr(cell.timeline, key, None), 1) for key in self.periods)
        return formats.fixed(events), *participants, *periods, values.power(cell.power)

    @property
    def power_is_at_planned_end(self) -> bool:
        """Whether the power in these rows is not the one at the required events."""
        results = self.endpoint.trial.results
        if self.endpoint.has_own_events:
            return False
        return bool(results.timeline and results.analysis_at == "events" and not self.endpoint.trial.spec.design.events)

    @property
    def target_is_joint(self) -> bool:
        trial = self.endpoint.trial
        return bool(trial.results.co_primary and trial.spec.design.power)

    @property
    def target_is_for_each(self) -> bool:
        trial = self.endpoint.trial
        return bool(
            trial.is_sized_for_several
            and trial.spec.design.power
            and not (trial.results.co_primary or self.endpoint.has_own_events)
        )
