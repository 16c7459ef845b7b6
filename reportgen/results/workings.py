"""The numbers that go into a test's formula."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from .serialise import NOT_STORED


@dataclass(frozen=True)
class SideWorkings:
    """The statistic against one limit. ``side`` is +1 if the effect must be shown to lie below it, else -1."""

    limit: float
    side: int
    critical: float
    chance: float
    terms: Mapping[str, float]


@dataclass(frozen=True)
class ConditionWorkings:
    """The chances of success at a single analysis, under a rule that needs more than the test."""

    within_limit: float | None
    """That the estimate in the full analysis set keeps to its limit."""
    full_set: float
    kept: float
    """The share of the subjects that the second set has; 1 if success is not needed there."""
    per_protocol: float
    overall: float


@dataclass(frozen=True)
class Workings:
    """Ratios are logarithms here, except ``critical``. In a design in events alone, a subject is one event."""

    subjects: float
    share: float
    accrual: float
    follow_up: float | None
    """From the last entry to the analysis; None if unlimited."""
    end: float
    events: float
    events_control: float
    events_treatment: float
    event_chance: float
    event_chance_control: float
    event_chance_treatment: float
    estimate: float
    variance: float
    """The squared standard error times the number of subjects."""
    standard_error: float
    misfit: float
    z_alpha: float
    z_beta: float | None
    critical_z: float
    single_look_power: float
    sides: tuple[SideWorkings, ...]
    terms: Mapping[str, float]
    chance_of_estimate: float = 1.0
    """A factor in the power: that the test can be run at its horizon."""
    power: float | None = None
    """With any interim analyses, and any calibration to a simulation."""
    has_closed_form: bool = field(default=True, metadata=NOT_STORED)
    """Whether, against one limit, the formula can be solved for the size."""
    gives_events: bool = field(default=False, metadata=NOT_STORED)
    averages_history: bool = field(default=False, metadata=NOT_STORED)
    conditions: ConditionWorkings | None = field(default=None, metadata=NOT_STORED)
