"""The results of one endpoint."""

from dataclasses import dataclass, field
from typing import Literal

from .estimand import CompetingResult, EstimateLimitResult, IntercurrentResult, PerProtocolResult
from .interim import InterimResult, LookResult
from .margin import MarginResult, RetentionResult
from .observed.analysis import ObservedResult
from .serialise import NOT_STORED
from .simulation import SimulatedSize, SimulationResult
from .sizes import ByArm, Cell, Events, WorkedCell
from .workings import Workings


@dataclass(frozen=True)
class CurveResult:
    """A curve of the spec, with the parameters that follow from it. They describe the uncured."""

    hazard: float | None = None
    scale: float | None = None
    mu: float | None = None
    hazards: tuple[float, ...] | None = None
    breaks: tuple[float, ...] | None = None


@dataclass(frozen=True)
class CurveReading:
    """An assumed curve in the terms that people know it by."""

    arm: str
    stratum: str | None
    share: float
    median: float | None
    time: float
    risk: float
    """The probability of the event by ``time``."""
    hazard: float | None
    """If it is constant."""


@dataclass(frozen=True)
class EffectResult:
    """The assumed truth."""

    hazard_ratio: float | None
    """With full adherence, if it is constant."""
    value: float
    """What the test's estimate tends to, as a ratio or a difference."""
    model_holds: bool
    """Whether the curves as randomised follow the test's model, so that ``value`` is no average."""
    past_margin: bool
    control_median: float | None
    treatment_median: float | None
    hazards: ByArm | None
    """The arms' hazards as randomised, if both are constant."""
    control_rate: float | None
    """The control arm's expected events over its expected time at risk."""
    lost: ByArm | None
    """The share of each arm expected to be unevaluable, or lost before the event and the analysis."""
    control_curves: tuple[CurveResult, ...]
    treatment_curve: CurveResult | None


@dataclass(frozen=True)
class Shift:
    """The power if the treatment's hazard is ``factor`` times the assumed one."""

    factor: float
    hazard_ratio: float | None
    power: float


@dataclass(frozen=True)
class Departure:
    """The trial as sized and run, with one assumption changed."""

    varied: str
    """What ``amount`` is: the true "hazard_ratio" or "odds_ratio", the true value on the test's scale (which it
    then names), or a factor on the "treatment_hazard" or on both arms' hazards ("event_rate"). With "nothing", all is
    as assumed."""
    amount: float
    value: float
    """What the test's estimate then tends to."""
    power: float
    events: float | None = None
    """Expected at the final analysis."""
    time: float | None = None
    """When the events that trigger the analysis are expected, if they ever are."""
    events_on_date: float | None = None
    """If events trigger the analysis: those expected by the time at which the design expects them all."""
    power_on_date: float | None = None
    """Of a final analysis that is held then, without waiting."""
    power_by_latest: float | None = None


@dataclass(frozen=True)
class Assurance:
    hazard_ratio: float
    standard_deviation: float
    lower: float
    upper: float
    assurance: float
    keeps_change: bool = False
    """Whether the prior is on the ratio in the periods of a delayed or waning effect, with 1 at other times."""


@dataclass(frozen=True)
class AtHorizon:
    """The arm, and the stratum if there are any, with the fewest subjects at risk at a test's horizon."""

    arm: Literal["control", "treatment"]
    stratum: str | None
    at_risk: float
    chance_of_estimate: float
    """That every curve is defined at the horizon. The power is multiplied by it."""


@dataclass(frozen=True)
class NonAdherenceResult:
    """The same trial with the assumed non-adherence and without it."""

    power: float
    adherent_power: float
    type_one_error: float
    adherent_type_one_error: float
    value_on_margin: float
    """What the estimate tends to when the effect among adherent subjects is on the margin."""


@dataclass(frozen=True)
class OwnThresholds:
    """The hazard ratios at the critical values, with the variance that the test would estimate at each of them."""

    critical_values: tuple[float, ...]
    per_protocol: tuple[float, ...]
    efficacy: tuple[tuple[float, ...], ...]
    """By look, as are the next two."""
    futility: tuple[tuple[float, ...], ...]
    superiority: tuple[tuple[float, ...], ...]


@dataclass(frozen=True, kw_only=True)
class EndpointResult:
    name: str
    role: str
    objective: str
    test: str
    variant: str | None
    """The formula or the estimator."""
    scale: str
    one_sided_alpha: float
    confidence: float
    larger_is_worse: bool
    power: float | None = None
    power_at_events: float | None = None
    stated_power: float | None = None
    """The figure that the text quotes: ``power_at_events`` if there is one."""
    power_by_latest: float | None = None
    """If the design has a latest date: allowing for the trials that are analysed then, short of their events."""
    analysis_time: float | None = None
    """When the final analysis is expected."""
    superiority_power: float | None = None
    power_with_no_difference: float | None = None
    type_one_error: float | None = None
    """On the margin, where the formula gives it exactly and it need not equal alpha."""
    events: Events
    margin: MarginResult | None
    critical_hazard_ratio: float | None = None
    critical_values: tuple[float, ...] = ()
    """The least favourable estimate that succeeds; for equivalence the two ends, or none if nothing can."""
    own_thresholds: OwnThresholds | None = None
    """If any is over 1% from its counterpart at the formula's standard error. The documents then give these."""
    effect: EffectResult | None = None
    readings: tuple[CurveReading, ...] = field(default=(), metadata=NOT_STORED)
    """The control curve or each stratum's, then the treatment's, for the summary."""
    workings: Workings | None = None
    """At the final analysis of the rounded design."""
    sizing: Workings | None = None
    """At the real-valued size that meets the target exactly."""
    at_planned_end: Workings | None = None
    """The rounded design at the planned end of follow-up, if the final analysis is expected at another time."""
    simulated_size: SimulatedSize | None = None
    at_horizon: AtHorizon | None = None
    shift: Shift | None = None
    departures: tuple[Departure, ...] = ()
    assurance: Assurance | None = None
    non_adherence: NonAdherenceResult | None = None
    intercurrent_events: tuple[IntercurrentResult, ...] = ()
    competing: CompetingResult | None = None
    per_protocol: PerProtocolResult | None = None
    estimate_limit: EstimateLimitResult | None = None
    retention: RetentionResult | None
    looks: tuple[LookResult, ...]
    interim: InterimResult | None
    other_formulas: tuple[Cell, ...] = ()
    other_tests: tuple[WorkedCell, ...] = ()
    comparison_horizon: float | None = None
    sensitivity_horizon: float | None = None
    """The planned time of the sensitivity analysis that does not assume proportional hazards."""
    simulation: SimulationResult | None = None
    observed: ObservedResult | None
    further_observed: tuple[ObservedResult, ...]

    @property
    def power_as_run(self) -> float | None:
        """What a simulation of the trial should find."""
        return self.stated_power if self.power_by_latest is None else self.power_by_latest
