"""The results of the planned test on observed data."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from ..serialise import NOT_STORED
from .data import DataAccount, Supplementary


@dataclass(frozen=True)
class ArmSummary:
    subjects: int
    events: int
    time_at_risk: float
    competing_events: int | None = None
    events_by_horizon: int | None = None
    """For a test of the risks at a horizon, as is the next."""
    censored_before_horizon: int | None = None
    """The subjects whom the test leaves out."""


@dataclass(frozen=True)
class ConditionalPower:
    """The chance of crossing the final bound, with any analyses between ignored, under each of two effects."""

    design: float
    observed: float
    design_with_limit: float | None = None
    observed_with_limit: float | None = None
    """If the estimate has a limit of its own: the chance that the final estimate keeps to it as well."""


@dataclass(frozen=True)
class ConfidenceInterval:
    lower: float
    upper: float
    confidence: float


@dataclass(frozen=True)
class Adjusted:
    """By the stagewise ordering: the median-unbiased estimate, its interval, and the p-value against the margin."""

    value: float
    lower: float
    upper: float
    p_value: float
    confidence: float


@dataclass(frozen=True)
class ObservedResult:
    """``estimate`` is a log ratio or a difference. ``value``, ``lower`` and ``upper`` are the ratio itself.

    A score test can have a result where there is no estimate, as when an arm has no events.
    All but ``demonstrated`` is for the test on its own, at the endpoint's level.
    """

    name: str | None
    estimate: float | None
    standard_error: float | None
    statistic: float
    p_value: float
    success: bool
    look: int | None
    """With interim analyses, the analysis that the results come from, counted from 1."""
    level: float
    """The one-sided level that the p-value is compared with: 0 at an analysis with no efficacy bound."""
    confidence: float
    value: float | None
    lower: float | None
    upper: float | None
    superior: bool | None
    control: ArmSummary | None
    treatment: ArmSummary | None
    cutoff: float | None
    gamma: float | None
    retained: float | None
    retention_lower_bound: float | None
    tipping_discount: float | None
    superiority_statistic: float | None = None
    superiority_p_value: float | None = None
    """If superiority is tested. With `then_superiority`, that needs non-inferiority to have been shown."""
    within_estimate_limit: bool | None = None
    """If the estimate has a limit of its own. ``success`` needs this too."""
    analysis_set: str = "full"
    censored_values: Mapping[str, int] = field(default_factory=dict)
    """With `event_value`: each other value in its column, and the subjects who are censored for holding it."""
    per_protocol: "ObservedResult | None" = None
    """The same test in the per-protocol set: from `per_protocol_where`, or the results that are given for that set."""
    demonstrated: bool | None = None
    """The conclusion: success at the level that the hypothesis holds under the testing strategy, in both sets if both
    are required. It is None in the per-protocol set's own results, and while it waits on them."""
    account: DataAccount | None = None
    supplementary: Supplementary | None = None
    p_value_of_no_difference: float | None = field(default=None, metadata=NOT_STORED)
    """That p-value whether or not its turn has come, for the adjusted p-values."""
    ended_at: int | None = None
    """An earlier analysis whose results are given, and ended this test by success or at a binding futility bound.
    ``demonstrated`` is then that analysis's conclusion."""
    ended_for_futility: bool | None = None
    """With ``ended_at``, which of the two it was."""
    futility_crossed: bool | None = None
    """At an interim analysis that has a futility bound."""
    conditional_power: ConditionalPower | None = None
    adjusted: Adjusted | None = None
    """Once an endpoint with interim analyses has had its last."""
    reallocated: "ObservedResult | None" = None
    """The same test at the level that its hypothesis holds or was rejected at, if that is another."""
    superiority_interval: ConfidenceInterval | None = None
    """At the level of a listed hypothesis of superiority, if that is another again."""

    @cached_property
    def as_reported(self) -> "ObservedResult":
        """At the level that applies, with the parts that do not follow the level."""
        if self.reallocated is None:
            return self
        return replace(
            self.reallocated,
            account=self.account,
            supplementary=self.supplementary,
            adjusted=self.adjusted,
            superiority_interval=self.superiority_interval,
        )
