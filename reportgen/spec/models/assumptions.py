"""What a spec assumes of the world: curves, effects, accrual, dropout and non-adherence."""

from typing import ClassVar, Literal

from .fields import (
    Breaks,
    Deviation,
    Forms,
    Hazard,
    HazardDifference,
    HazardOrZero,
    InnerShare,
    Label,
    LogRatio,
    LogTime,
    Model,
    NonNegative,
    Positive,
    Probability,
    Prose,
    Ratio,
    Reading,
    Shape,
    Share,
    Time,
    TimeOrUnlimited,
    TimeOrZero,
)


class CurveSpec(Model):
    """A distribution of the time to the event."""

    forms: ClassVar[Forms] = (("hazard",), ("scale",), ("mu",), ("median",), ("survival", "at"), ("risk", "at"))

    distribution: Literal["exponential", "weibull", "log-logistic", "log-normal", "piecewise"]
    """The family of the curve."""
    hazard: Hazard | None = None
    """Exponential: events per time unit among the uncured, or a rate such as "1.6 per 100 person-years"."""
    median: Time | None = None
    """The time by which half of all subjects have had the event."""
    survival: Probability | tuple[Reading, ...] | None = None
    """The share of all subjects free of the event at `at`; for a piecewise curve, at each of `times`."""
    risk: Probability | None = None
    """The share of all subjects who have had the event by `at`. Beside `competing`, its cumulative incidence."""
    at: Time | None = None
    """The time at which `survival` or `risk` is given."""
    shape: Shape | None = None
    """Weibull and log-logistic: the shape."""
    scale: Time | None = None
    """Weibull and log-logistic: the scale among the uncured, as a time."""
    mu: LogTime | None = None
    """Log-normal: the mean of the log time among the uncured."""
    sigma: Shape | None = None
    """Log-normal: the standard deviation of the log time."""
    hazards: tuple[HazardOrZero, ...] | None = None
    """Piecewise: the hazard in each period, among the uncured."""
    breaks: Breaks | None = None
    """Piecewise: the times at which the hazard changes, one fewer than `hazards`."""
    times: tuple[TimeOrZero, ...] | None = None
    """Piecewise: the times at which `survival` was read off a curve. The last hazard continues."""
    cure: Share = 0.0
    """The share who never have the event."""
    source: Prose | None = None
    """Where the assumption comes from."""


class EffectSpec(Model):
    """The true effect of the treatment, in one form."""

    forms: ClassVar[Forms] = (
        ("hazard_ratio",),
        ("hazard_difference",),
        ("odds_ratio",),
        ("hazard_ratios", "breaks"),
    )

    hazard_ratio: Ratio | None = None
    """A constant hazard ratio, treatment over control."""
    hazard_difference: HazardDifference | None = None
    """A constant hazard difference, treatment minus control. Needs an exponential control curve."""
    odds_ratio: Ratio | None = None
    """A constant ratio of the odds of having had the event, treatment over control."""
    hazard_ratios: tuple[Ratio, ...] | None = None
    """The hazard ratio in each period since randomisation."""
    breaks: Breaks | None = None
    """The times at which the hazard ratio changes, one fewer than `hazard_ratios`."""
    source: Prose | None = None
    """Where the assumption comes from."""


class StratumSpec(Model):
    """A stratum of the population, with a control curve of its own."""

    name: Label
    """The stratum's name."""
    share: Probability
    """Its share of the subjects. The shares add up to 1."""
    control: CurveSpec
    """Its control curve."""


class PriorSpec(Model):
    """A normal prior on the true log hazard ratio, over which power is averaged."""

    forms: ClassVar[Forms] = (("log_hazard_ratio", "standard_deviation"), ("hazard_ratio", "lower", "upper"))

    log_hazard_ratio: LogRatio | None = None
    """The prior's mean."""
    standard_deviation: Deviation | None = None
    """The prior's standard deviation, on the log scale."""
    hazard_ratio: Ratio | None = None
    """The prior's median, with `lower` and `upper`."""
    lower: Ratio | None = None
    """The lower end of the prior's central interval."""
    upper: Ratio | None = None
    """The upper end of the prior's central interval."""
    confidence: Probability = 0.95
    """The probability that the interval holds."""
    source: Prose | None = None
    """Where the prior comes from."""


class PeriodSpec(Model):
    """A period of constant enrolment."""

    forms: ClassVar[Forms] = (("rate",), ("weight",))

    duration: Time | None = None
    """Its length. The last period may leave it open."""
    rate: NonNegative | None = None
    """Subjects per time unit, all arms together."""
    weight: NonNegative | None = None
    """The rate relative to the other periods' rates."""


class AccrualSpec(Model):
    """Enrolment and follow-up."""

    forms: ClassVar[Forms] = (("half_enrolled_by",), ("rate",), ("periods",))

    duration: Time | None = None
    """The time from the first enrolment to the last."""
    follow_up: TimeOrUnlimited | None = None
    """The time from the last enrolment to the final analysis; `inf` follows all to event or dropout."""
    max_follow_up: Time | None = None
    """No subject is followed for longer than this."""
    half_enrolled_by: InnerShare | None = None
    """The share of the accrual period by which half have entered; 0.5 is uniform entry."""
    rate: Positive | None = None
    """Subjects per time unit, all arms together."""
    periods: tuple[PeriodSpec, ...] | None = None
    """Periods of constant enrolment, all with a `rate` or all with a `weight`."""
    source: Prose | None = None
    """Where the assumption comes from."""


class RateSpec(Model):
    """An exponential rate, as a hazard or as a probability by a time."""

    forms: ClassVar[Forms] = (("hazard",), ("probability", "at"))

    hazard: HazardOrZero | None = None
    """The hazard per time unit."""
    probability: Share | None = None
    """The probability by `at`, were there no events: 1 - exp(-hazard × at)."""
    at: Time | None = None
    """The time at which `probability` is given."""


class DropoutSpec(RateSpec):
    """Loss to follow-up."""

    forms: ClassVar[Forms] = (*RateSpec.forms, ("share_censored",))

    control: RateSpec | None = None
    """The loss in the control arm, in place of the common one."""
    treatment: RateSpec | None = None
    """The loss in the treatment arm, in place of the common one."""
    share_censored: Share | None = None
    """The share of controls who would be lost before their event under unlimited follow-up."""
    unevaluable: Share = 0.0
    """The share who give no data at all."""
    source: Prose | None = None
    """Where the assumption comes from."""


class NonAdherenceSpec(Model):
    """Subjects who stay in follow-up but take on the other arm's hazard."""

    treatment: RateSpec | None = None
    """The rate at which subjects stop the treatment and take on the control hazard."""
    control: RateSpec | None = None
    """The rate at which controls cross over and take on the treatment hazard."""
    source: Prose | None = None
    """Where the assumption comes from."""


class IntercurrentRateSpec(RateSpec):
    """How often an intercurrent event happens: one rate, or one for each arm."""

    forms: ClassVar[Forms] = (*RateSpec.forms, ("control", "treatment"))

    control: RateSpec | None = None
    """The rate in the control arm."""
    treatment: RateSpec | None = None
    """The rate in the treatment arm."""
    source: Prose | None = None
    """Where the assumption comes from."""


class CompetingHazardSpec(Model):
    """A competing event in one arm."""

    hazard: HazardOrZero
    """Its cause-specific hazard."""


class CompetingSpec(Model):
    """An event that makes the endpoint's own impossible. Its cause-specific hazard is constant."""

    forms: ClassVar[Forms] = (("hazard",), ("risk", "at"), ("control", "treatment"))

    event: Label
    """Its name, such as "Death from another cause"."""
    hazard: HazardOrZero | None = None
    """Its cause-specific hazard, in both arms."""
    risk: Share | None = None
    """Its cumulative incidence on control by `at`. The treatment arm has the same cause-specific hazard."""
    at: Time | None = None
    """The time at which `risk` is given."""
    control: CompetingHazardSpec | None = None
    """Its hazard in the control arm."""
    treatment: CompetingHazardSpec | None = None
    """Its hazard in the treatment arm."""
    source: Prose | None = None
    """Where the assumption comes from."""


class EventProbabilitySpec(Model):
    """The chance that a subject has an observed event, by arm."""

    control: Reading
    """The chance in the control arm."""
    treatment: Reading
    """The chance in the treatment arm."""
    source: Prose | None = None
    """Where the assumption comes from."""


class PerProtocolSpec(Model):
    """The analysis of the per-protocol set. Exclusions are taken as unrelated to outcome."""

    excluded: Share
    """The share of subjects who are left out of the set."""
    required: bool
    """Whether this analysis must succeed too. If so, the size is for both together."""
    source: Prose | None = None
    """Where the share comes from."""
