"""The testing strategy: the hypotheses, and the calendar of analyses."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from .endpoint import OwnThresholds
from .interim import LookResult
from .observed.analysis import ObservedResult
from .plots import Plots
from .serialise import NOT_STORED

Outcome = Literal["rejected", "not rejected", "not tested", "open"]


@dataclass(frozen=True)
class Level:
    """A one-sided level, and the bounds that hold it. A look with no efficacy bound has None."""

    alpha: float
    efficacy_z: tuple[float | None, ...]
    efficacy_p: tuple[float | None, ...]
    estimates: tuple[tuple[float, ...], ...]
    """By look, the ratio or difference at the bound against each limit, if it is known and there is one."""
    power: float | None
    """Of the hypothesis alone, at this level and the endpoint's effect."""
    cumulative_power: tuple[float, ...]
    """The part of it that is had by each look, as they were planned."""
    own_estimates: tuple[tuple[float, ...], ...] | None = None
    """In place of ``estimates``, if the endpoint has ``own_thresholds``."""


@dataclass(frozen=True)
class RejectionSteps:
    """The chance of rejection under the strategy is ``alone`` + ``gained`` - ``lost``."""

    information: tuple[float, ...]
    """By look, as planned."""
    means: tuple[tuple[float, ...], ...]
    """By look, that of the statistic against each limit, at the endpoint's effect."""
    alone: float
    """The power at the initial level and the endpoint's effect, with any latest date allowed for."""
    gained: float
    """The chance that the strategy rejects the hypothesis, and that test would not."""
    lost: float
    """The chance that that test would reject it, and the strategy does not."""
    deviations: tuple[tuple[float, ...], ...]
    """The standard deviations that go with ``means``."""


@dataclass(frozen=True)
class HypothesisResult:
    name: str
    endpoint: str
    objective: str
    alpha: float
    """The one-sided level that it starts with."""
    first_alpha: float
    """The same, once the hypotheses are rejected that all of its part of the graph waits for."""
    passes_to: Mapping[str, float]
    needs: tuple[str, ...]
    """Hypotheses that must be rejected just before it can be tested."""
    tested_with: str | None
    """The hypothesis at whose rejection, and at no other analysis, it is tested. Its power then needs that too."""
    power: float | None
    """Alone, at its initial level, or the full level if it starts with none; and at its own effect, if it has one."""
    chance_rejected: float | None
    """Under the whole strategy and the endpoints' effects, with no final analysis after the latest date."""
    steps: RejectionSteps | None
    levels: tuple[Level, ...]
    p_value: float | None = None
    """From observed results: the least level at which it alone is rejected. With interim analyses this is the
    sequential p-value, the least of the repeated ones; with ``tested_with``, the repeated one at its one analysis."""
    look: int | None = None
    """With interim analyses, the one that gives that p-value, counted from 1."""
    repeated_p_values: tuple[float | None, ...] = ()
    """By analysis so far, the least level whose bound is reached there. None if its results are not given."""
    missing_looks: tuple[int, ...] = ()
    """Those of these analyses that have an efficacy bound and no results."""
    adjusted_p_value: float | None = None
    rejected: bool | None = None
    outcome: Outcome | None = None
    """Once the trial has results. "open" if it has none itself, or those to come could reject it; "not tested" if no
    alpha can reach it any more."""
    held_alpha: float | None = None
    """The one-sided level that it holds after those results, or at which it was rejected. It may be 0."""
    held_by_look: tuple[float, ...] = field(default=(), metadata=NOT_STORED)
    """The same after each analysis of its endpoint, with the trial's analyses in their planned order."""


def has_prospects(seen: ObservedResult, hypothesis: HypothesisResult | None) -> bool:
    """Whether conditional power means anything: not once the rule is met, or the hypothesis can never be tested."""
    return not seen.success and (hypothesis is None or hypothesis.outcome not in ("rejected", "not tested"))


@dataclass(frozen=True)
class Tested:
    """An endpoint at one analysis."""

    endpoint: str
    look: int
    """Counted from 1."""
    is_final: bool
    events: int | None
    """Those that trigger the analysis, or else those expected."""
    omitted: bool = False
    """Whether the endpoint's final analysis came first. That one then has the first such analysis's number."""


@dataclass(frozen=True)
class Analysis:
    time: float | None
    """Since the first randomisation: planned, or expected if events trigger it."""
    triggered_by: str | None
    """The endpoint whose events do. None for an analysis on a date."""
    events: int | None
    tested: tuple[Tested, ...]


@dataclass(frozen=True)
class ComparedEndpoint:
    """What an endpoint has of its own in one comparison. The keys mean what they do in a trial of two arms."""

    name: str
    looks: tuple[LookResult, ...]
    observed: ObservedResult | None
    further_observed: tuple[ObservedResult, ...]
    own_thresholds: OwnThresholds | None = None


@dataclass(frozen=True)
class ObservedComparison:
    """One treatment's analyses so far."""

    treatment: str
    endpoints: tuple[ComparedEndpoint, ...]
    hypotheses: tuple[HypothesisResult, ...]
    """Their adjusted p-values allow for the other treatments too."""
    plots: Callable[[], Plots] = field(repr=False, compare=False, metadata=NOT_STORED)


@dataclass(frozen=True)
class Comparisons:
    """Several treatments, each against the one control."""

    method: str
    treatments: tuple[str, ...]
    one_sided_alpha: float
    """The level that the hypotheses about each treatment share."""
    critical_z: float
    """At that level and a single analysis."""
    correlation: float | None = None
    """Between two comparisons, as Dunnett's test takes it from the allocation."""
    null_correlation: float | None = None
    """The least that it is in a large trial with every treatment on the edge of the same null hypothesis."""
    familywise_error: float | None = None
    """Of Dunnett's test, at that correlation."""
    power_for_any: float | None = None
    """That at least one treatment succeeds. Only for one primary endpoint with one one-sided test of a fixed margin."""
    power_for_all: float | None = None
    power_correlation: float | None = None
    """Between two comparisons under the assumed effect, from which those two follow."""
    spans_analyses: bool = False
    """Whether Dunnett's level is that at which the boundaries hold the familywise error over all analyses."""
    observed: tuple[ObservedComparison, ...] = ()
    """One for each treatment, if any has results or counts of its own."""
