"""The Wald test of a difference of exponential hazards (Chow, Shao and Wang 2008; PASS, chapter 708)."""

import numpy as np

from ...trial.trial import Trial
from ..approximation import Approximation
from ..base import COMMON, NEEDS_CURVE, Method
from ..estimators.batch import Batch, Fit
from .event_rates import event_rates


class HazardDifference(Method):
    """An arm's estimated hazard h has the variance h² / events."""

    name = "hazard-difference"
    scale = "hazard_difference"
    abilities = COMMON | {"one-sided", "competing"}
    unsuited = NEEDS_CURVE
    assumes_exponential = True
    needs_of_data = "there is an event, and each arm has time at risk"

    def approximate(self, trial: Trial) -> Approximation:
        arms = control, treatment = event_rates(trial)
        variance = sum(arm.rate**2 * arm.variance for arm in arms)
        terms = {
            "control_hazard": control.rate,
            "treatment_hazard": treatment.rate,
            "control_variance": control.rate**2 * control.variance * (1 - trial.share),
            "treatment_variance": treatment.rate**2 * treatment.variance * trial.share,
        }
        misfit = sum(arm.rate**2 * arm.true_variance for arm in arms) / variance
        return Approximation(treatment.rate - control.rate, variance, misfit, terms)

    def fit(self, batch: Batch) -> Fit:
        events, exposure = batch.events(), batch.exposure()
        with np.errstate(divide="ignore", invalid="ignore"):
            control, treatment = events / exposure
            error = np.sqrt((events / exposure**2).sum(axis=0))
            return Fit(treatment - control, np.where(error > 0, error, np.nan))
