"""What every statistical test offers: its power for a trial, and its analysis of a batch of data sets."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import ClassVar, Literal, NamedTuple, Self

import numpy as np
from scipy.special import ndtr

from ..numeric import Array
from ..trial.curves import Curve
from ..trial.trial import Trial
from .approximation import Approximation
from .estimators.batch import Batch, Fit, Ties
from .estimators.segments import Flags
from .hypothesis import Hypothesis
from .traits import FormulaTraits

Ability = Literal[
    "one-sided",  # non-inferiority and superiority
    "events-alone",  # a design with no curves
    "one-arm",  # a known control curve
    "covariates",
    "strata",
    "competing",  # a competing event
    "non-adherence",
    "event-driven",  # a final analysis at a count of events
    "interim",  # its information grows with the events, in independent increments
    "dated-interim",  # its estimates at successive dates have independent increments
    "moving-cutoff",  # a retention margin whose cutoff depends on the standard error
]


COMMON: frozenset[Ability] = frozenset({"non-adherence", "event-driven"})
"""What nearly every test can do."""
NEEDS_CURVE: Mapping[Ability, str] = {"events-alone": "its power depends on the curve, and not on the events alone"}


class Verdict(NamedTuple):
    """One value per data set, NaN where the fit failed. Larger statistics favour the trial's objective."""

    statistic: Array
    p_value: Array


@dataclass(frozen=True)
class Method(ABC):
    """A test of a hypothesis. A new test subclasses this, and is listed in ``methods.registry``."""

    name: ClassVar[str]
    scale: ClassVar[str] = "hazard_ratio"
    """The margin's key for the scale that the test works on. Ratios are estimated as logarithms."""
    abilities: ClassVar[frozenset[Ability]]
    unsuited: ClassVar[Mapping[Ability, str]] = {}
    """Why the test cannot have an ability, as a clause. Any other that it lacks is merely not implemented."""
    variants: ClassVar[tuple[str, ...]] = ()
    """The choices of ``variant``, in order of preference."""
    variant_key: ClassVar[str] = "formula"
    """The spec's key that chooses among them."""
    needs_horizon: ClassVar[bool] = False
    counts_to_horizon: ClassVar[bool] = False
    """Whether it counts who has had the event by the horizon, leaving out those who are censored before then."""
    subdistribution: ClassVar[bool] = False
    """Whether its curves are cumulative incidences beside a competing event, and its hazards those of such curves."""
    information_is_events: ClassVar[bool] = True
    """Whether the share of the events is the share of the information. If not, that follows from the variance."""
    assumes_exponential: ClassVar[bool] = False
    uses_partial_likelihood: ClassVar[bool] = False
    """Whether its variance is that of the Cox model's risk sets, and so moves with the estimate."""
    score_test: ClassVar[str | None] = None
    """The name of a test that can take its place and needs no estimate, which is a remedy when events are rare."""
    simulation_cost: ClassVar[float] = 1.0
    """The time that it takes to simulate a subject, relative to the log-rank test."""
    rival_for: ClassVar[tuple[str, ...]] = ()
    """The objectives for which a robustness table sets this test beside the planned one."""
    needs_of_data: ClassVar[str] = "each arm has events and time at risk"
    """What a randomised trial's data must hold for the test to have a result, as a clause of a message."""
    needs_of_covariates: ClassVar[str] = "the covariates do not determine the arm"
    """The same for the covariates, if the test takes any."""

    hypothesis: Hypothesis
    variant: str | None = None
    horizon: float | None = None
    ties: Ties = "efron"
    known_control: Curve | None = None
    at_events: bool = False
    """Whether a count of this endpoint's events triggers the analysis."""
    censoring_differs: bool = False
    """Whether the arms are expected to be censored at different rates."""

    @classmethod
    def on_scale(cls, scale: str | None) -> type["Method"]:
        """The form of the test for a margin that is given on this scale."""
        return cls

    @classmethod
    def traits_of(cls, variant: str | None) -> FormulaTraits:
        return FormulaTraits()

    @classmethod
    def default_variant(cls, one_arm: bool, at_events: bool) -> str | None:
        traits = {name: cls.traits_of(name) for name in cls.variants}
        serving = [name for name in cls.variants if (1 if one_arm else 2) in traits[name].arms]
        exact = [name for name in serving if at_events and traits[name].exact_at_events]
        return next(iter(exact or serving), None)

    @property
    def traits(self) -> FormulaTraits:
        return self.traits_of(self.variant)

    @abstractmethod
    def approximate(self, trial: Trial) -> Approximation:
        """The large-sample behaviour of the test in this trial. Raises ``UnsoundError`` if it has none."""

    @abstractmethod
    def fit(self, batch: Batch) -> Fit:
        """The estimate and its standard error in each data set."""

    def with_its_bias(self) -> Self | None:
        """If censoring biases the test, the same test with a power that allows for that. It serves as a check."""
        return None

    def critical_z(self, standard_error: float) -> float:
        """The value that each one-sided statistic must exceed."""
        return self.hypothesis.z

    def chances(self, approximation: Approximation, subjects: float) -> list[float]:
        """For each limit, the chance of excluding it. The first also keeps the estimate within any limit of its own."""
        error = approximation.standard_error(subjects)
        z = self.critical_z(error)
        chances = [approximation.chance(subjects, limit, z) for limit in self.hypothesis.limits(error)]
        if limit := self.hypothesis.limit_on_estimate:
            chances[0] = min(chances[0], approximation.chance(subjects, limit, 0.0))
        return chances

    def power(self, approximation: Approximation, subjects: float) -> float:
        """The chance of success. For two limits it is P₁ + P₂ - 1, floored at 0. No estimate is no success."""
        chances = self.chances(approximation, subjects)
        return max(sum(chances) - (len(chances) - 1), 0.0) * approximation.chance_of_estimate(subjects)

    def within_limit(self, fit: Fit) -> Flags:
        """Whether each estimate keeps to the hypothesis's limit on it, which there must be."""
        assert self.hypothesis.estimate_limit is not None
        return self.hypothesis.loss_sign * fit.estimate <= self.hypothesis.estimate_limit + 1e-12

    def interval(self, batch: Batch | None, fit: Fit, z: float) -> tuple[float, float]:
        """The confidence limits of one data set's estimate."""
        estimate, error = float(fit.estimate[0]), float(fit.standard_error[0])
        return estimate - z * error, estimate + z * error

    def analyse(self, batch: Batch) -> Verdict:
        """Run the test on each data set."""
        return self.judge(self.fit(batch))

    def analyse_with_limit(self, batch: Batch) -> tuple[Verdict, Flags]:
        """The test, and whether each estimate keeps to any limit on it."""
        if self.hypothesis.estimate_limit is None:
            return self.analyse(batch), np.ones(len(batch), bool)
        fit = self.fit(batch)
        return self.analyse(batch) if isinstance(self, ScoreMethod) else self.judge(fit), self.within_limit(fit)

    def judge(self, fit: Fit) -> Verdict:
        """The Wald test of estimates: for equivalence, the weaker of the two one-sided tests."""
        hypothesis = self.hypothesis
        loss = hypothesis.loss_sign * fit.estimate
        with np.errstate(divide="ignore", invalid="ignore"):
            statistic = hypothesis.margin.statistic(loss, fit.standard_error)
            if hypothesis.opposite is not None:
                statistic = np.minimum(statistic, (loss - hypothesis.opposite) / fit.standard_error)
        return Verdict(statistic, ndtr(-statistic))

    def redrawn(self, random: np.random.Generator, trials: int) -> Self:
        """The same test for a batch of trials that each drew their own historical evidence."""
        margin = self.hypothesis.margin.redrawn(random, trials)
        return replace(self, hypothesis=replace(self.hypothesis, margin=margin))


class ScoreMethod(Method):
    """A test whose statistic is computed at each limit, not from the estimate and its standard error."""

    @abstractmethod
    def excess(self, batch: Batch, limit: float | Array) -> Array:
        """A z value per data set: positive when the data put the effect above ``limit``."""

    def analyse(self, batch: Batch) -> Verdict:
        hypothesis = self.hypothesis
        sign, cutoff = hypothesis.loss_sign, hypothesis.margin.fixed_cutoff
        assert cutoff is not None, "a score test needs a cutoff that does not move"
        statistic = -sign * self.excess(batch, sign * cutoff)
        if hypothesis.opposite is not None:
            statistic = np.minimum(statistic, sign * self.excess(batch, sign * hypothesis.opposite))
        return Verdict(statistic, ndtr(-statistic))


class UnsoundError(Exception):
    """A method has no sound answer for a trial. ``key`` is the endpoint's key that is at fault."""

    def __init__(self, key: str, problem: str, remedy: str) -> None:
        super().__init__(key, problem, remedy)
        self.key, self.problem, self.remedy = key, problem, remedy
