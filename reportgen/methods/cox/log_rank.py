"""The log-rank test at the margin (Com-Nougue et al. 1993), which without ties is the Cox model's score test."""

import numpy as np

from ...numeric import Array
from ...trial.trial import TREATMENT
from ..base import ScoreMethod
from ..estimators import cox
from ..estimators.batch import Batch
from .wald import Cox


class LogRank(ScoreMethod, Cox):
    """Against a known control curve, this is the one-sample log-rank test."""

    name = "log-rank"
    abilities = Cox.abilities - {"moving-cutoff"}
    variants = (*Cox.variants, "wu")
    score_test = None
    simulation_cost = 1.0
    rival_for = ("non-inferiority", "superiority")
    needs_of_data = "there is an event while both arms have subjects at risk"

    def excess(self, batch: Batch, limit: float | Array) -> Array:
        if self.known_control is None:
            return cox.log_rank(batch, limit, self.ties)
        expected = np.exp(limit) * batch.expected_events(self.known_control)
        expected = np.where(expected > 0, expected, np.nan)
        return (batch.events()[TREATMENT] - expected) / np.sqrt(expected)
