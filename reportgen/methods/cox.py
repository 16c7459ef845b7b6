"""The Wald test on the Cox estimate: a confidence interval against the margin, or two one-sided tests."""

from typing import ClassVar

import numpy as np

from ..trial.trial import TREATMENT, Trial
from .approximation import Approximation
from .base import Method
from .estimators import cox
from .estimators.batch import Batch, Fit
from .formulas import FORMULAS, approximate


class Cox(Method):
    """Against a known control curve, the estimate is the log of observed over expected events."""

    name = "cox"
    abilities = frozenset({"one-sided", "events-alone", "one-arm", "covariates", "strata", "interim", "moving-cutoff"})
    variants = FORMULAS
    rival_for: ClassVar[tuple[str, ...]] = ("non-inferiority", "equivalence", "superiority")

    def approximate(self, trial: Trial) -> Approximation:
        return approximate(self.variant or self.variants[0], trial, self.hypothesis)

    def fit(self, batch: Batch) -> Fit:
        if self.known_control is None:
            return cox.fit(batch, self.ties)
        events = batch.events()[TREATMENT]
        events = np.where(events > 0, events, np.nan)
        with np.errstate(divide="ignore"):
            return Fit(np.log(events / batch.expected_events(self.known_control)), 1 / np.sqrt(events))
