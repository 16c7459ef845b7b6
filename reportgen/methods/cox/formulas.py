"""The size formulas for tests on the Cox model. Each is a different approximation to the same statistic.

Below, ρ is the share on treatment, P the chance of an event, m the limit and r the true hazard ratio.
Where the ratio changes with time, r is the average that the Cox estimate tends to.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from ...trial.effects import proportional_hazards
from ...trial.trial import CONTROL, Population, Stratum, Trial
from ..approximation import Approximation, Normal
from ..base import Method
from ..hypothesis import Limit
from ..traits import FormulaTraits
from . import one_arm
from .partial_likelihood import PartialLikelihood


def _schoenfeld_variance(trial: Trial) -> float:
    balance = 1.0 if trial.one_arm else trial.share * (1 - trial.share)
    return 1 / (balance * trial.event_chance)


def _schoenfeld(likelihood: PartialLikelihood, method: Method) -> Approximation:
    """The variance is 1 / (ρ (1 - ρ) P) (Schoenfeld 1983)."""
    return Approximation(likelihood.log_ratio, _schoenfeld_variance(likelihood.trial), likelihood.misfit())


def _hsueh(likelihood: PartialLikelihood, method: Method) -> Approximation:
    """The information is ∫ p q u dt, at the assumed effect (Hsueh et al. 2004, corollary 1)."""
    information = likelihood.information(likelihood.log_ratio)
    return Approximation(likelihood.log_ratio, 1 / information, likelihood.misfit(), {"information": information})


@dataclass(frozen=True, kw_only=True)
class _Holmgren(Approximation):
    """Power averaged over the historical estimate's error too (Rothmann et al. 2003, section A5)."""

    historical_variance: float

    def statistic(self, subjects: float, limit: Limit) -> Normal:
        mean, _ = super().statistic(subjects, limit)
        return Normal(mean, math.sqrt(self.misfit + subjects * self.historical_variance / self.variance))


def _holmgren(likelihood: PartialLikelihood, method: Method) -> Approximation:
    return _Holmgren(
        likelihood.log_ratio,
        _schoenfeld_variance(likelihood.trial),
        likelihood.misfit(),
        historical_variance=method.hypothesis.margin.variance,
    )


def _variance_by_arm(trial: Trial) -> float:
    chances = trial.exposure.event_chances
    return sum(1 / (share * chance) for share, chance in zip(trial.arm_shares, chances, strict=True))


@dataclass(frozen=True, kw_only=True)
class _LachinFoulkes(Approximation):
    """The variance is Σ 1 / (share × P), taken under each hypothesis in turn (Lachin and Foulkes 1986)."""

    trial: Trial

    def _null_trial(self, limit: Limit) -> Trial:
        """Hazards in the ratio m, with the same allocation-weighted mean as the assumed ones."""
        share, population, ratio = self.trial.share, self.trial.population, math.exp(limit.value)
        factor = (1 - share + share * math.exp(self.estimate)) / (1 - share + share * ratio)
        strata = tuple(
            Stratum(
                stratum.share,
                proportional_hazards(curve, factor),
                proportional_hazards(curve, factor * ratio),
            )
            for stratum, curve in zip(population.strata, population.curves[CONTROL], strict=True)
        )
        return replace(self.trial, population=Population(strata))

    def terms_at(self, limit: Limit) -> Mapping[str, float]:
        null = self._null_trial(limit)
        control, treatment = null.exposure.event_chances
        return {"null_variance": _variance_by_arm(null), "null_control": control, "null_treatment": treatment}

    def statistic(self, subjects: float, limit: Limit) -> Normal:
        mean, deviation = super().statistic(subjects, limit)
        factor = math.sqrt(self.variance / self.terms_at(limit)["null_variance"])
        return Normal(mean * factor, deviation * factor)


def _lachin_foulkes(likelihood: PartialLikelihood, method: Method) -> Approximation:
    trial = likelihood.trial
    return _LachinFoulkes(likelihood.log_ratio, _variance_by_arm(trial), likelihood.misfit(), trial=trial)


@dataclass(frozen=True, kw_only=True)
class _Jung(Approximation):
    """The mean and variance of the score at the limit, integrated over follow-up (Jung et al. 2005)."""

    likelihood: PartialLikelihood

    def terms_at(self, limit: Limit) -> Mapping[str, float]:
        return {
            "score": -limit.side * self.likelihood.score(limit.value),
            "null_information": self.likelihood.information(limit.value),
        }

    def statistic(self, subjects: float, limit: Limit) -> Normal:
        terms = self.terms_at(limit)
        null = terms["null_information"]
        return Normal(terms["score"] * math.sqrt(subjects / null), math.sqrt(self.misfit / (self.variance * null)))


def _jung(likelihood: PartialLikelihood, method: Method) -> Approximation:
    wald = _hsueh(likelihood, method)
    return _Jung(wald.estimate, wald.variance, wald.misfit, wald.terms, likelihood=likelihood)


@dataclass(frozen=True, kw_only=True)
class _Freedman(Approximation):
    """The statistic's mean is √(k d) (1 - r) / (1 + k r), with k = ρ / (1 - ρ) and d events (Freedman 1982)."""

    trial: Trial

    def statistic(self, subjects: float, limit: Limit) -> Normal:
        odds, ratio = self.terms["allocation_ratio"], self.terms["ratio"]
        mean = math.sqrt(odds * subjects * self.trial.event_chance) * (1 - ratio) / (1 + odds * ratio)
        return Normal(limit.side * mean, math.sqrt(self.misfit))


def _freedman(likelihood: PartialLikelihood, method: Method) -> Approximation:
    trial = likelihood.trial
    terms = {"allocation_ratio": trial.share / (1 - trial.share), "ratio": math.exp(likelihood.log_ratio)}
    return _Freedman(likelihood.log_ratio, _schoenfeld_variance(trial), likelihood.misfit(), terms, trial=trial)


@dataclass(frozen=True)
class Formula:
    approximate: Callable[[PartialLikelihood, Method], Approximation]
    traits: FormulaTraits


FORMULAS = {
    "schoenfeld": Formula(_schoenfeld, FormulaTraits(gives_events=True)),
    "hsueh": Formula(_hsueh, FormulaTraits(refinement=1)),
    "lachin-foulkes": Formula(_lachin_foulkes, FormulaTraits(arms=(2,))),
    "jung": Formula(_jung, FormulaTraits(arms=(2,), refinement=2)),
    "freedman": Formula(_freedman, FormulaTraits(arms=(2,), gives_events=True, takes_margin=False)),
    "holmgren": Formula(_holmgren, FormulaTraits(gives_events=True, averages_history=True)),
    "gamma": Formula(one_arm.gamma, FormulaTraits(arms=(1,), gives_events=True, exact_at_events=True)),
    "wu": Formula(one_arm.wu, FormulaTraits(arms=(1,), fixed_date_only=True)),
}
