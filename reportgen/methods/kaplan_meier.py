"""Tests on a summary of each arm's Kaplan-Meier curve up to a horizon: restricted mean and milestone survival.

A summary whose sensitivity to the hazard at t is w(t) has the variance ∫ w² h / (S G) dt. Strata are weighted
by their shares.
"""

from abc import abstractmethod
from dataclasses import dataclass, replace

import numpy as np

from ..numeric import Array
from ..trial.trial import Exposure, Trial
from .approximation import Approximation
from .base import COMMON, NEEDS_CURVE, Method, UnsoundError
from .estimators import kaplan_meier
from .estimators.batch import Batch, Fit

_LEAST_OBSERVED = 0.01
# A smaller chance of having no estimate would not show in a printed power.
_NEGLIGIBLE = 0.0005


@dataclass(frozen=True, kw_only=True)
class _AtHorizon(Approximation):
    """A curve is undefined at the horizon if its last subject is censored before then, and so is the estimate."""

    trial: Trial
    """With nobody followed past the horizon."""

    def _subjects_by_cell(self, subjects: float) -> Array:
        return np.asarray(subjects * np.outer(self.trial.arm_shares, self.trial.exposure.shares))

    def at_risk(self, subjects: float) -> Array:
        follow_up = self.trial.follow_up
        heights = _heights(self.trial, follow_up.longest)
        return self._subjects_by_cell(subjects) * heights * follow_up.observed(np.array([follow_up.longest]))

    def chance_of_estimate(self, subjects: float) -> float:
        """With F the distribution of the time observed, the last of n ends at t with the density n Fⁿ⁻¹ dF."""
        exposure, counts = self.trial.exposure, self._subjects_by_cell(subjects)
        nobody = (1 - self.at_risk(subjects) / counts) ** counts
        if nobody.sum() < _NEGLIGIBLE:
            return 1.0
        shares, others = exposure.shares[:, None], np.maximum(counts - 1, 0)[..., None]
        ended = np.clip(1 - exposure.at_risk / shares, 0, 1)
        ends_in_event = counts * exposure.grid.integrals(ended**others * exposure.event_density / shares)
        chance = float(np.prod(1 - np.clip(nobody - ends_in_event, 0, 1)))
        return chance if chance < 1 - _NEGLIGIBLE else 1.0


def _heights(trial: Trial, time: float) -> Array:
    return np.array([[curve.survival(time) for curve in arm] for arm in trial.population.curves])


class _CurveSummary(Method):
    abilities = COMMON | {"one-sided", "strata", "dated-interim"}
    unsuited = NEEDS_CURVE
    needs_horizon = True
    information_is_events = False
    simulation_cost = 3.0
    needs_of_data = "each arm is followed to the horizon, and that some subjects, but not all, had the event before it"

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
        trial = replace(trial, follow_up=replace(follow_up, longest=horizon))
        exposure = trial.exposure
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
        return _AtHorizon(treatment - control, variance, terms=terms, trial=trial)


class RestrictedMean(_CurveSummary):
    """The area under the curve; w(t) is the area that remains after t (Royston and Parmar 2013)."""

    name = "rmst"
    scale = "rmst_difference"

    def _summaries(self, trial: Trial, exposure: Exposure) -> tuple[Array, Array]:
        return exposure.grid.integrals(exposure.survival), exposure.grid.remaining(exposure.survival)

    def fit(self, batch: Batch) -> Fit:
        return kaplan_meier.restricted_mean(batch, self._horizon)


class Milestone(_CurveSummary):
    """The height of the curve; w(t) is that height, which gives Greenwood's variance."""

    name = "milestone"
    scale = "survival_difference"

    def _summaries(self, trial: Trial, exposure: Exposure) -> tuple[Array, Array]:
        heights = _heights(trial, self._horizon)
        return heights, heights[..., None]

    def fit(self, batch: Batch) -> Fit:
        return kaplan_meier.milestone(batch, self._horizon)
