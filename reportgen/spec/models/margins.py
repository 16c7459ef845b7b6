"""Margins in a spec, and the historical evidence behind them."""

from typing import ClassVar, Literal

from .fields import (
    Count,
    CountOrZero,
    FileName,
    Forms,
    Fraction,
    Gap,
    Hazard,
    HazardDifference,
    Inflation,
    Label,
    Limit,
    LogRatio,
    Model,
    Number,
    Positive,
    Probability,
    Prose,
    PValue,
    Ratio,
    Share,
    StandardError,
    Time,
    TimeDifference,
)

Procedure = Literal["95-95", "synthesis", "point-estimate", "bayesian", "delta-method"]
Pooling = Literal["fixed", "dersimonian-laird", "reml"]


class EstimateSpec(Model):
    """A hazard ratio with its uncertainty, in one of two forms."""

    forms: ClassVar[Forms] = (("log_hazard_ratio", "standard_error"), ("hazard_ratio", "lower", "upper"))

    log_hazard_ratio: LogRatio | None = None
    """The natural logarithm of the hazard ratio, with `standard_error`."""
    standard_error: StandardError | None = None
    """The standard error of the log hazard ratio."""
    hazard_ratio: Ratio | None = None
    """The hazard ratio, with `lower` and `upper`."""
    lower: Ratio | None = None
    """The lower confidence limit."""
    upper: Ratio | None = None
    """The upper confidence limit."""
    confidence: Probability = 0.95
    """The two-sided level of that interval."""


class HistoricalTrialSpec(EstimateSpec):
    """One trial of the control against placebo, in one of five forms."""

    forms: ClassVar[Forms] = (
        *EstimateSpec.forms,
        ("control_events", "control_exposure", "placebo_events", "placebo_exposure"),
        ("events", "p_value", "favours"),
        ("o_minus_e", "variance"),
    )

    name: Label
    """The trial's name."""
    control_events: CountOrZero | None = None
    """Events on the control."""
    control_exposure: Positive | None = None
    """Time at risk on the control."""
    placebo_events: CountOrZero | None = None
    """Events on placebo."""
    placebo_exposure: Positive | None = None
    """Time at risk on placebo, in the same unit."""
    events: Count | None = None
    """Events in both arms of a 1:1 trial, with `p_value` and `favours`."""
    p_value: PValue | None = None
    """The two-sided log-rank p-value."""
    favours: Literal["control", "placebo"] | None = None
    """The arm that did better."""
    o_minus_e: Number | None = None
    """The log-rank test's observed less expected events in the arm that `compares` names first, with `variance`."""
    variance: Positive | None = None
    """The variance of `o_minus_e`."""


class HistoricalSpec(EstimateSpec):
    """The control's effect against placebo: one estimate, or trials to pool."""

    forms: ClassVar[Forms] = (*EstimateSpec.forms, ("trials",), ("file",))

    compares: Literal["placebo/control", "control/placebo"]
    """Which way the ratios go."""
    comparator: Label = "placebo"
    """What the documents call the historical comparator, if it was not a placebo."""
    trials: tuple[HistoricalTrialSpec, ...] | None = None
    """The trials to pool."""
    file: FileName | None = None
    """A CSV or .xlsx table of trials, with a trial's keys as its columns. Relative to the spec."""
    time_unit: Literal["days", "weeks", "months", "years"] | None = None
    """The unit of the trials' `control_exposure` and `placebo_exposure`, which the appendix then names."""
    pooling: Pooling | None = None
    """How the trials are pooled."""
    source: Prose | None = None
    """Where the evidence comes from, and how the trials were chosen."""


class MarginSpec(Model):
    """The tolerated loss: fixed on one scale, derived by retention, or both (the fixed one then caps it).

    Under superiority it is the limit itself, on the favourable side: a hazard ratio of 0.9, say.
    """

    forms: ClassVar[Forms] = (
        ("hazard_ratio",),
        ("odds_ratio",),
        ("hazard_difference",),
        ("hazard",),
        ("survival_difference",),
        ("rmst_difference",),
        ("risk_ratio",),
    )

    hazard_ratio: Ratio | None = None
    """The margin as a hazard ratio above 1. For a beneficial event the limit itself is accepted too."""
    odds_ratio: Ratio | None = None
    """The margin as an odds ratio, for the proportional-odds test."""
    hazard_difference: HazardDifference | None = None
    """The margin as a positive difference in hazard."""
    hazard: Hazard | None = None
    """The treatment hazard at the boundary."""
    survival_difference: Gap | None = None
    """The margin as a positive gap between the curves: the largest at any time, unless `at` or `within`."""
    at: Time | None = None
    """The time at which `survival_difference` or `risk_ratio` applies."""
    within: Time | None = None
    """The end of the period over which `survival_difference` is the largest gap."""
    rmst_difference: TimeDifference | None = None
    """The margin as a positive difference in restricted mean survival time, up to `horizon`."""
    risk_ratio: Ratio | None = None
    """The margin as a ratio of the chances of the event by `at`, or else by `horizon`."""
    estimate_limit: Limit | None = None
    """The point estimate must also be no worse than this. It is on the margin's scale, and is read as the margin is;
    for retention with no cap, it is the hazard ratio itself."""
    lower: Limit | None = None
    """Equivalence: the lower limit itself (0.8, or -0.2). The margin's own key is then the upper limit."""
    retention: Fraction | None = None
    """The share of the control's effect to keep."""
    method: Procedure | None = None
    """The procedure that tests retention."""
    scale: Literal["geometric", "arithmetic"] = "geometric"
    """Whether the effect is the log hazard ratio (geometric) or the hazard ratio less 1 (arithmetic)."""
    discount: Share = 0.0
    """The share of the historical effect assumed lost since."""
    inflate_standard_error: Inflation = 1.0
    """A factor on the historical standard error."""
    historical_confidence: Probability = 0.95
    """The two-sided level of the historical interval that gives M1."""
    cutoff_events: Count | None = None
    """Synthesis: fix the cutoff at its value for this many events."""
    historical: HistoricalSpec | None = None
    """The control's effect against placebo."""
    design_rationale: Prose | None = None
    """Why the trial tests non-inferiority or equivalence, and not superiority."""
    evidence: Prose | None = None
    """The evidence that the control works, in words: in place of `historical`, or added to it."""
    justification: Prose | None = None
    """Why the loss is clinically acceptable."""
    constancy: Prose | None = None
    """Why the historical effect still holds."""
    assay_sensitivity: Prose | None = None
    """Why this trial could tell an effective treatment from an ineffective one."""
