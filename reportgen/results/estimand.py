"""What the estimand adds to an endpoint's results: intercurrent and competing events, and the per-protocol set."""

from dataclasses import dataclass, field

from .serialise import NOT_STORED
from .sizes import ByArm
from .workings import Workings


@dataclass(frozen=True)
class IntercurrentResult:
    """An intercurrent event that has a rate."""

    event: str
    censors: bool
    hazards: ByArm
    share: ByArm | None
    """Of each arm, those expected to have it while at risk, by the final analysis. None with no curve."""


@dataclass(frozen=True)
class CompetingResult:
    event: str
    subdistribution: bool
    """Whether the endpoint's curves, effect and margin are those of the cumulative incidence, not cause-specific."""
    hazards: ByArm
    """Cause-specific."""
    time: float
    incidence: ByArm
    """The cumulative incidence of the endpoint's own event by ``time``, with full adherence."""
    competing_incidence: ByArm
    share: ByArm
    """Of each arm, those expected to be seen to have the competing event by the final analysis."""
    censoring_by_arm: bool = False
    """Whether the arms' censoring is expected to differ, so that a subdistribution model estimates it in each."""
    null_exhausted_at: float | None = field(default=None, metadata=NOT_STORED)
    """When the two incidences would add up to 1 under the null hypothesis, if that is within the follow-up."""


@dataclass(frozen=True)
class PerProtocolResult:
    excluded: float
    required: bool
    correlation: float
    """Between the statistics of the two sets."""
    subjects: float | None = None
    events: float | None = None
    """Expected in the set at the final analysis."""
    power: float | None = None
    """For this set alone."""
    full_set_power: float | None = None
    """For the full analysis set alone. If both are required, the endpoint's own power is that of both together."""
    critical_values: tuple[float, ...] = ()
    """If it is required, the least favourable estimates that would succeed in this set at the final analysis."""
    workings: Workings | None = field(default=None, metadata=NOT_STORED)
    """Those of the test in this set, if any estimate would succeed."""


@dataclass(frozen=True)
class EstimateLimitResult:
    value: float
    """On the test's scale."""
    binds: bool | None = None
    """Whether, at the final analysis, an estimate could pass the test and yet miss this limit."""
    chance: float | None = None
    """That the final estimate in the full analysis set keeps to it."""
    test_power: float | None = None
    """Of the test in the full analysis set, were there no such limit."""
