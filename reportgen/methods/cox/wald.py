"""The Wald test on the Cox estimate: a confidence interval against the margin, or two one-sided tests."""

from typing import ClassVar

import numpy as np

from ...trial.trial import TREATMENT, Trial
from ..approximation import Approximation
from ..base import COMMON, Method
from ..estimators import cox
from ..estimators.batch import Batch, Fit
from ..traits import FormulaTraits
from .formulas import FORMULAS
from .partial_likelihood import PartialLikelihood


class Cox(Method):
    """Against a known control curve, the estimate is the log of observed over expected events."""

    name = "cox"
    abilities = COMMON | {
        "one-sided",
        "events-alone",
        "one-arm",
        "covariates",
        "strata",
        "competing",
        "interim",
        "dated-interim",
        "moving-cutoff",
    }
    variants: ClassVar[tuple[str, ...]] = (
        "schoenfeld",
        "hsueh",
        "lachin-foulkes",
        "jung",
        "freedman",
        "holmgren",
        "gamma",
    )
    uses_partial_likelihood = True
    score_test: ClassVar[str | None] = "log-rank"
    simulation_cost = 1.3
    rival_for: ClassVar[tuple[str, ...]] = ("non-inferiority", "equivalence", "superiority")
    needs_of_data = "each arm has an event while the other has subjects at risk"

    @classmethod
    def traits_of(cls, variant: str | None) -> FormulaTraits:
        return FORMULAS[variant].traits if variant in FORMULAS else FormulaTraits()

    def approximate(self, trial: Trial) -> Approximation:
        return FORMULAS[self.variant or self.variants[0]].approximate(PartialLikelihood(trial, self.at_events), self)

    def fit(self, batch: Batch) -> Fit:
        if self.known_control is None:
            return cox.fit(batch, self.ties)
        events = batch.events()[TREATMENT]
        events = np.where(events > 0, events, np.nan)
        with np.errstate(divide="ignore"):
            return Fit(np.log(events / batch.expected_events(self.known_control)), 1 / np.sqrt(events))
