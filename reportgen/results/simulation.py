"""The results of simulated trials."""

from dataclasses import dataclass

from .workings import Workings


@dataclass(frozen=True)
class Rate:
    """A simulated rejection rate."""

    rate: float
    standard_error: float
    failures: int
    inflated: bool
    """Whether it exceeds alpha by more than Monte Carlo error."""


@dataclass(frozen=True)
class RobustnessRow:
    model: str
    """"proportional-hazards", "proportional-odds" or "weibull"."""
    shape: float | None
    rates: tuple[Rate, ...]


@dataclass(frozen=True)
class Robustness:
    tests: tuple[str, ...]
    """The planned test, then its rivals."""
    rows: tuple[RobustnessRow, ...]
    weibull_time: float
    """When the Weibull curves meet the assumed control curve."""


@dataclass(frozen=True)
class SimulationResult:
    replicates: int
    seed: int
    power: float
    power_standard_error: float
    calculated_power: float
    power_agrees: bool
    type_one_error: float
    type_one_error_standard_error: float
    calculated_type_one_error: float | None
    type_one_error_agrees: bool
    inflated: bool
    power_redraws_history: bool
    type_one_error_redraws_history: bool
    superiority_power: float | None
    superiority_power_standard_error: float | None
    assurance: float | None
    assurance_standard_error: float | None
    events: float
    events_standard_error: float
    duration: float | None
    duration_standard_error: float | None
    trials: int
    """The trials simulated in all scenarios but those of the robustness table. The next three count among them."""
    failed_fits: int
    without_events: int
    short_of_events: int
    efficacy_stops: tuple[float, ...]
    futility_stops: tuple[float, ...]
    robustness: Robustness | None
    per_protocol_power: float | None = None
    """Of that set alone, in a trial with no interim analyses."""


@dataclass(frozen=True)
class CalibratingRun:
    """A trial design that was simulated in the search for a size."""

    subjects: int
    events: int | None
    """If they trigger the analysis."""
    replicates: int
    seed: int
    power: float
    factor: float
    """The calibration at which the formula gives this design this power."""
    weight: float
    """The reciprocal of the Monte Carlo variance of that factor's logarithm."""


@dataclass(frozen=True)
class SimulatedSize:
    """The simulation that confirmed a size found by simulation."""

    replicates: int
    seed: int
    power: float
    power_standard_error: float
    formula: str | None
    """The formula or the estimator that is calibrated to the simulation, for every other power and size."""
    calibration: float
    """The factor on the subjects in that formula."""
    search: tuple[CalibratingRun, ...] | None = None
    """The earlier runs that the factor is pooled from. None if the size was not sought, and it matches this run."""
    workings: Workings | None = None
    """The formula at the design's subjects times the factor."""
