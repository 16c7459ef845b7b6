"""The boundaries and operating characteristics of a design with interim analyses."""

from dataclasses import dataclass

from .workings import Workings


@dataclass(frozen=True)
class LookResult:
    """A bound that does not exist is None. Each ``opposite`` ratio is the other side's, for equivalence."""

    information: float
    events: int
    reached: bool
    """Whether these are the events actually reached."""
    time: float | None
    subjects: float | None
    efficacy_z: float | None
    efficacy_p: float | None
    efficacy_hazard_ratio: float | None
    efficacy_opposite_hazard_ratio: float | None
    superiority_hazard_ratio: float | None
    futility_z: float | None
    futility_p: float | None
    futility_hazard_ratio: float | None
    futility_opposite_hazard_ratio: float | None
    alpha_spent: float
    beta_spent: float | None
    efficacy_chance: float
    futility_chance: float
    efficacy_chance_on_margin: float
    futility_chance_on_margin: float
    standard_error: float | None = None
    statistic_means: tuple[float, ...] = ()
    """Under the assumed effect, against each limit."""
    statistic_deviations: tuple[float, ...] = ()
    unrounded_means: tuple[float, ...] = ()
    """The means at the unrounded size, if the futility bounds were found there."""
    efficacy_estimates: tuple[float, ...] = ()
    """The ratio or difference at the bound, against each limit, on whichever scale the test has."""
    futility_estimates: tuple[float, ...] = ()
    superiority_estimate: float | None = None
    expected_estimate: float | None = None
    """What the ratio or difference tends to at this look, under the assumed effect."""
    events_within_horizon: float | None = None
    """Those expected, if the test has a horizon."""
    omitted: int = 0
    """At the final analysis, the number of planned interim analyses that it came before. They have no look."""


@dataclass(frozen=True)
class Expectation:
    """Averages over the look at which the trial stops."""

    success: float
    events: float
    subjects: float | None
    duration: float | None


@dataclass(frozen=True)
class InterimResult:
    beta: float | None
    """The type II error that the futility bounds spend."""
    fixed_design: Workings | None
    """The size that the same power would need with no interim analysis."""
    inflation: float | None
    under_effect: Expectation
    on_margin: Expectation
    beta_spent_at: float | None = None
    """If another endpoint sets the size: the events that give this one its target power, at which beta is spent."""
    has_adjusted_estimates: bool = False
    """Whether the stagewise ordering applies."""
