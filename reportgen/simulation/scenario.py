"""What is to be simulated."""

import math
from dataclasses import dataclass

from ..methods.base import Method, ScoreMethod
from ..trial.trial import Trial

_SWITCHING_COST = 1.5


@dataclass(frozen=True)
class Recalculation:
    """What a final analysis at the latest date needs, to spend the alpha that its trial's looks have left."""

    information: tuple[float, ...]
    """At each interim look, as a share of that planned for the final analysis."""
    binding: bool
    """Whether the level depends on the futility bounds."""
    at_latest: float | None = None
    """The share at that date, if a trial's events do not give it."""


@dataclass(frozen=True)
class Scenario:
    """A trial of a given size, when it is analysed, and by which methods."""

    trial: Trial
    subjects: tuple[int, int]
    """Control, then treatment. A one-arm trial has no controls."""
    methods: tuple[Method, ...]
    """All are run on the same data sets."""
    events: tuple[int, ...] = ()
    """The event count of each look, the final analysis last. With none, the analysis is at ``follow_up.end``.

    A look whose count is never reached does not take place: the trial goes on to its final analysis, which
    is then held when the last subject's follow-up ends.
    """
    efficacy: tuple[float, ...] = ()
    """By look, the z value at or above which a method succeeds, and the first method stops the trial.

    With none, a method succeeds if its p-value at the final analysis is below its alpha.
    """
    futility: tuple[float, ...] = ()
    """By look, the z value below which the first method stops the trial."""
    redraw_history: bool = False
    """Whether each trial draws its own historical evidence for the margin."""
    excluded: float | None = None
    """The chance that a subject is left out of the per-protocol set, if the first method is to analyse that too."""
    both_sets: bool = False
    """Whether the trial stops with success only if the first method succeeds in that set as well."""
    times: tuple[float, ...] = ()
    """The dates of interim looks, which come before any in ``events``."""
    ends_on_date: bool = False
    """Whether every count in ``events`` is an interim look's, and the final analysis is at ``follow_up.end``."""
    latest: float = math.inf
    """When the final analysis is held if its events have not come. No look takes place after the final analysis."""
    recalculation: Recalculation | None = None
    """With none, a final analysis at the latest date keeps its bound."""

    def __post_init__(self) -> None:
        if not self.methods or min(self.subjects) < 0 or sum(self.subjects) < 1:
            raise ValueError("A scenario needs a method and at least one subject.")
        if min(self.events, default=1) < 1 or list(self.events) != sorted(self.events):
            raise ValueError("The event counts of the looks must be positive, and in order.")
        if any(bounds and len(bounds) != self.looks for bounds in (self.efficacy, self.futility)):
            raise ValueError("There must be one bound for each look, or none.")

    @property
    def looks(self) -> int:
        return len(self.times) + len(self.events) + (self.ends_on_date or not self.events)

    @property
    def cost(self) -> float:
        """Roughly the time for one trial, where a subject in a plain trial with a log-rank test takes 1."""
        first = self.methods[0]
        fitted_too = isinstance(first, ScoreMethod) and first.hypothesis.estimate_limit is not None
        runs = (1 + (self.excluded is not None)) * (1 + fitted_too)
        analyses = self.looks * (
            runs * first.simulation_cost + sum(other.simulation_cost for other in self.methods[1:])
        )
        return sum(self.subjects) * (analyses + _SWITCHING_COST * any(self.trial.population.switching_rates))
