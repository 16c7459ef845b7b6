"""Tests on the log odds ratio of the proportional-odds model (Martinez et al. 2017)."""

from ...trial.trial import Trial
from ..approximation import Approximation
from ..base import COMMON, NEEDS_CURVE, UnsoundError
from ..cox.wellek import WellekRegion
from ..estimators.batch import Batch, Fit
from ..estimators.odds import by_equations, by_likelihood
from . import large_sample


class ProportionalOdds(WellekRegion):
    """The Wald test, with Wellek's region for equivalence (equations 3.2 and 3.3)."""

    name = "proportional-odds"
    scale = "odds_ratio"
    variant_key = "estimator"
    variants = ("likelihood", "estimating-equations")
    abilities = COMMON | {"one-sided", "one-arm", "covariates"}
    unsuited = NEEDS_CURVE
    simulation_cost = 7.5
    rival_for = ("non-inferiority", "equivalence", "superiority")
    needs_of_data = "each arm has an event while the other has subjects at risk"
    needs_of_covariates = "no covariate repeats the others or the arm, or sorts the subjects by outcome"

    @property
    def _by_equations(self) -> bool:
        return self.variant == "estimating-equations"

    def approximate(self, trial: Trial) -> Approximation:
        if len(trial.population.strata) > 1:
            raise UnsoundError(
                "test",
                "The proportional-odds test is not implemented for a stratified trial.",
                'Remove the strata, or use test = "cox".',
            )
        if trial.one_arm and self._by_equations:
            raise UnsoundError(
                "estimator",
                "The estimating equations compare two randomised arms, and this trial has one.",
                'Use estimator = "likelihood".',
            )
        if trial.one_arm:
            limit = large_sample.one_sample(trial)
        else:
            limit = large_sample.equations(trial) if self._by_equations else large_sample.likelihood(trial)
        terms = {"information": 1 / limit.variance}
        return Approximation(limit.log_ratio, limit.variance, limit.misfit, terms)

    def fit(self, batch: Batch) -> Fit:
        if self.known_control is not None:
            return by_likelihood.fit_one_sample(batch, self.known_control)
        return by_equations.fit(batch) if self._by_equations else by_likelihood.fit(batch)
