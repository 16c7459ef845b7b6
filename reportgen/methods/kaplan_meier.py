"""Tests on a summary of each arm's Kaplan-Meier curve up to a horizon: restricted mean and milestone survival.

A summary whose sensitivity to the hazard at t is w(t) has the variance ∫ w² h / (S G) dt. Strata are weighted
by their shares.
"""

from abc import abstractmethod
from dataclasses import replace

import numpy as np

from ..numeric import Array
from ..trial.trial import Exposure, Trial
from .approximation import Approximation
from .base import Method, UnsoundError
from .estimators import kaplan_meier
from .estimators.batch import Batch, Fit

_LEAST_OBSERVED = 0.01


class _CurveSummary(Method):
    abilities = frozenset({"one-sided", "strata"})
    needs_horizon = True

    @property
    def _horizon(self) -> float:
        assert self.horizon is not None
        return self.horizon

    @abstractmethod
    def _summaries(self, trial: Trial, exposure: Exposure) -> tuple[Array, Array]:
        """The summary by arm and stratum, and its sensitivity w(t)."""

    def approximate(self, trial: Trial) -> Approximation:
        follow_up, horizon = trial.follow_up, self._horizon
        observed = float(follow_up.observed(np.array([horizon])).min()) / follow_up.evaluable
        if horizon > follow_up.longest or observed < _LEAST_OBSERVED:
            raise UnsoundError(
                "horizon",
                f"Fewer than 1% of subjects could be followed to the horizon, {horizon:g}.",
                "Choose an earlier horizon, or lengthen the follow-up.",
            )
        exposure = replace(trial, follow_up=replace(follow_up, longest=horizon)).exposure
        values, sensitivity = self._summaries(trial, exposure)
        weights = exposure.shares[:, None] ** 2 * exposure.hazard / np.maximum(exposure.at_risk, 1e-250)
        weights = np.where(exposure.at_risk > 1e-15 * exposure.at_risk.max(), weights, 0)
        variances = [exposure.grid.integral(arm) for arm in sensitivity**2 * weights]
        if min(variances) < 1e-12 * float(np.max(sensitivity)) ** 2 or not min(variances) > 0:
            raise UnsoundError(
                "horizon",
                f"By the horizon, {horizon:g}, an arm has had no events or has nobody left without one.",
                "Choose a horizon at which both curves lie between 0 and 1.",
            )
        control, treatment = (float(value) for value in values @ exposure.shares)
        terms = {
            "control_value": control,
            "treatment_value": treatment,
            "control_variance": variances[0],
            "treatment_variance": variances[1],
            "observed_at_horizon": observed,
        }
        variance = sum(arm / share for arm, share in zip(variances, trial.arm_shares, strict=True))
        return Approximation(treatment - control, variance, terms=terms)


class RestrictedMean(_CurveSummary):
    """The area under the curve; w(t) is the area that remains after t (Royston and Parmar 2013)."""

    name = "rmst"
    scale = "rmst_difference"

    def _summaries(self, trial: Trial, exposure: Exposure) -> tuple[Array, Array]:
        return exposure.survival @ exposure.grid.weights, exposure.grid.remaining(exposure.survival)

    def fit(self, batch: Batch) -> Fit:
        return kaplan_meier.restricted_mean(batch, self._horizon)


class Milestone(_CurveSummary):
    """The height of the curve; w(t) is that height, which gives Greenwood's variance."""

    name = "milestone"
    scale = "survival_difference"

    def _summaries(self, trial: Trial, exposure: Exposure) -> tuple[Array, Array]:
        heights = np.array([[curve.survival(self._horizon) for curve in arm] for arm in trial.population.curves])
        return heights, heights[..., None]

    def fit(self, batch: Batch) -> Fit:
        return kaplan_meier.milestone(batch, self._horizon)
