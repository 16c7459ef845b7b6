"""The Wald test of a subdistribution hazard ratio (Fine and Gray 1999)."""

from ..estimators import subdistribution, subdistribution_untied
from ..estimators.batch import Batch, Fit
from .wald import Cox


class FineGray(Cox):
    """Whoever has the competing event stays in the risk set, so the Cox formulas apply to the cumulative incidence.

    Schoenfeld's is then that of Latouche, Porcher and Chevret (2004).
    """

    name = "fine-gray"
    abilities = Cox.abilities - {"one-arm"}
    variants = ("schoenfeld", "hsueh", "lachin-foulkes", "jung", "holmgren")
    subdistribution = True
    score_test = None
    simulation_cost = 3.0
    rival_for = ()
    needs_of_covariates = "no covariate repeats the others or the arm, or sorts the subjects by outcome"

    def fit(self, batch: Batch) -> Fit:
        estimator = subdistribution_untied if batch.untied else subdistribution
        return estimator.fit(batch, censoring_by_arm=self.censoring_differs)
