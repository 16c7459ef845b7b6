"""The size of a design, and of the designs near it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from .serialise import NOT_STORED
from .workings import Workings


@dataclass(frozen=True)
class ByArm:
    control: float
    treatment: float


@dataclass(frozen=True)
class Subjects:
    control: int
    treatment: int
    """In each treatment arm."""
    total: int
    unrounded: float | None
    """The real-valued total that meets the target exactly, if the subjects were solved for."""


@dataclass(frozen=True)
class Timeline:
    """None stands for an unlimited time, or for an accrual period that was not given."""

    accrual: float | None
    follow_up: float | None
    total: float | None
    final_analysis: float | None
    """When the required events are expected, if they trigger the analysis; otherwise ``total``."""


@dataclass(frozen=True)
class Events:
    required: int | None
    unrounded: float | None
    expected: float | None
    expected_control: float | None
    expected_treatment: float | None
    adjusted: bool = False
    """Whether ``required`` is other than ``unrounded`` rounded up, to meet the target with the rounded arms."""
    chance_reached: float | None = None
    """That the events which trigger the analysis come by the latest date, or else at all. Not in a grid's cells."""
    time_at_risk: float | None = None
    """Expected over all subjects at the planned end, in the study's unit. A grid's cells do not give it."""
    within_horizon: float | None = None
    """Expected at the final analysis, if a test has a horizon and follow-up goes past it. Not in a grid's cells."""


@dataclass(frozen=True)
class Cell:
    """A variant of the design, or the reason that it has no answer."""

    values: tuple[float | str, ...]
    """The varied inputs."""
    reason: str | None = None
    subjects: Subjects | None = None
    timeline: Timeline | None = None
    events: Events | None = None
    power: float | None = None
    limit: float | None = None
    """The margin on the test's scale."""
    assurance: float | None = None
    type_one_error: float | None = None
    """With non-adherence, for a treatment that is on the margin when taken."""
    terms: Mapping[str, float] = field(default_factory=dict)
    chosen: bool = False
    """Whether the inputs are the design's own."""
    solution: float | None = None
    """The margin or the effect, if that was solved for."""
    averages_history: bool = field(default=False, metadata=NOT_STORED)
    """Whether its formula averages the power over the historical estimate."""
    interims_omitted: int = 0
    """In a grid: the interim analyses at a count or a date that are left out, as the final one would come first."""


@dataclass(frozen=True)
class WorkedCell(Cell):
    """A variant with the numbers in its formula: at the unrounded size, if a size was solved for."""

    workings: Workings | None = None
    variant: str | None = None
    """The formula or the estimator."""


@dataclass(frozen=True)
class Grid:
    """A sensitivity table. Cells run through the last input fastest."""

    title: str | None
    endpoint: int
    paths: tuple[str, ...]
    axes: tuple[tuple[float, ...], ...]
    shows: str
    """What each cell solves for: "subjects", "events", "follow_up", "power", "margin" or "effect"."""
    also: tuple[str, ...]
    """Has "assurance" if the prior is varied, and "type_one_error" if non-adherence is and there is a margin."""
    size_held: bool
    event_driven: bool
    cells: tuple[Cell, ...]
    risk_follows: str | None = None
    """Which probability of an event follows from the varied inputs: the "treatment" arm's, or "both" at one mean."""
    measures: tuple[float, ...] = ()
    """If the first input's hazard ratios were chosen to give round values of the test's own measure: those values."""
