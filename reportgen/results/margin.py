"""A margin on every scale, and its derivation from historical trials. Values are the limits themselves."""

from dataclasses import dataclass

from .sizes import ByArm, Cell


@dataclass(frozen=True)
class Landmark:
    """The two curves at one time."""

    time: float
    control: float
    treatment: float


@dataclass(frozen=True)
class MarginResult:
    """One limit. Under proportional odds, ``hazard_ratio`` is the furthest that the hazard ratio gets from 1."""

    value: float
    """On the test's scale."""
    hazard_ratio: float
    odds_ratio: float | None
    hazard_difference: float | None
    hazard: float | None
    survival_difference: float
    """At ``survival_time``; with none, the largest gap up to the spec's ``within``, or at any time."""
    survival_time: float | None
    rmst_difference: float | None
    largest_gap: float
    largest_gap_time: float | None
    median: float | None
    landmark: Landmark | None
    opposite: "MarginResult | None" = None
    """For equivalence, the limit on the side that favours the treatment."""
    given_gap: Landmark | None = None
    """The curves where the spec's ``survival_difference`` applies. The time is unlimited if the gap grows for ever."""
    horizon_gap: Landmark | None = None
    follow_up_gap: Landmark | None = None
    """The curves where they are furthest apart within the trial's follow-up, if that is limited."""
    control_rmst: float | None = None
    risk_ratio: float | None = None
    """At ``survival_time``, if the spec or the test has the margin on that scale."""
    risks: ByArm | None = None
    """With ``event_probability``: the control arm's, and the treatment arm's on the margin."""


@dataclass(frozen=True)
class Interval:
    """A hazard ratio of placebo to control, with its 95% limits."""

    name: str
    log_hazard_ratio: float
    standard_error: float
    hazard_ratio: float
    lower: float
    upper: float


@dataclass(frozen=True)
class Published:
    """A published hazard ratio with its interval, inverted if need be to be of placebo to control."""

    hazard_ratio: float
    lower: float
    upper: float
    confidence: float


@dataclass(frozen=True)
class HistoricalTrial(Interval):
    weight: float
    share: float
    corrected: bool
    """Whether half an event was added to each arm."""


@dataclass(frozen=True)
class Pooling(Interval):
    """Named by its method; for a leave-one-out result, by the trial left out."""

    tau_squared: float
    prediction: tuple[float, float] | None
    m1: float | None
    """None if the control's effect is then not reliable."""


@dataclass(frozen=True)
class MetaAnalysis:
    trials: tuple[HistoricalTrial, ...]
    pooling: str
    total_weight: float
    q: float
    freedom: int
    q_p_value: float | None
    i_squared: float
    poolings: tuple[Pooling, ...]
    leave_one_out: tuple[Pooling, ...]


@dataclass(frozen=True)
class ProcedureResult:
    """The design under one retention procedure."""

    name: str
    formula: str | None
    cutoff: float | None
    gamma: float | None
    type_one_error: float | None
    design: Cell


@dataclass(frozen=True)
class RetentionResult:
    """The historical effect and what the margin keeps of it."""

    log_hazard_ratio: float
    """Placebo over control, after any discount."""
    standard_error: float
    tau_squared: float | None
    m1: float
    """As a ratio above 1."""
    m1_limit: float
    """M1 as a hazard ratio of treatment to control."""
    gamma: float | None
    type_one_error: float | None
    method: str | None
    """None for a fixed margin given beside the historical data."""
    share: float
    """The share to retain; for a fixed margin, the share of M1 that it retains."""
    share_of_estimate: float
    """The share of the estimated effect that a treatment on the cutoff would keep."""
    historical: Interval
    """Before the discount and the inflation."""
    historical_z: float
    """The standard errors from the effect to M1: the normal quantile, unless ``at_published_limit``."""
    allowed_loss: float
    """The log ratio that keeps exactly the share of the estimated effect, signed so that larger is worse."""
    slope: float
    derived_loss: float | None
    """The procedure's cutoff before any cap, as a ratio that is larger when worse."""
    margin_loss: float
    """The margin in force, as a ratio that is larger when worse."""
    alpha_z: float
    combined_error: float
    """The standard error of the trial's estimate less ``allowed_loss``."""
    cutoff_error: float
    """The standard error at which the cutoff was found."""
    cap: float | None
    capped: bool
    cutoff_is_fixed: bool
    holds_level: bool
    meta_analysis: MetaAnalysis | None
    procedures: tuple[ProcedureResult, ...]
    published: Published | None = None
    """The interval, if the evidence is a single published one."""
    at_published_limit: bool = False
    """Whether M1 rests on the published limit, which is more cautious than the calculated one."""
    gives_posterior: bool = False
    """Whether the procedure's p-value is the posterior probability of the null hypothesis."""
    starts_from_m1: bool = False
    """Whether the procedure retains a share of M1, and not of the estimated effect."""
