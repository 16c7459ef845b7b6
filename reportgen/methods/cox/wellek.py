"""Wellek's (1993) test of equivalence."""

from collections.abc import Mapping
from typing import ClassVar

import numpy as np
from scipy.special import ndtr

from ...numeric import normal_cdf, root
from ..base import COMMON, Ability, Method, Verdict
from ..estimators.batch import Fit
from .wald import Cox


class WellekRegion(Method):
    """For equivalence, Wellek's rejection region in place of two one-sided tests.

    With the limits ψ standard errors either side of their centre, equivalence is shown when the estimate is
    within C standard errors of that centre, where Φ(C - ψ) - Φ(-C - ψ) = α (Hsueh et al. 2004, equation 3).
    That is two one-sided tests at the critical value ψ - C, which is a little below the usual one.
    """

    def critical_z(self, standard_error: float) -> float:
        hypothesis = self.hypothesis
        if hypothesis.opposite is None:
            return hypothesis.z
        width = (hypothesis.margin.boundary - hypothesis.opposite) / standard_error

        def excess_size(z: float) -> float:
            return normal_cdf(-z) - normal_cdf(z - width) - hypothesis.alpha

        return root(excess_size, -10, min(hypothesis.z + 1, width / 2))

    def judge(self, fit: Fit) -> Verdict:
        verdict, hypothesis = super().judge(fit), self.hypothesis
        if hypothesis.opposite is None:
            return verdict
        with np.errstate(divide="ignore", invalid="ignore"):
            width = (hypothesis.margin.boundary - hypothesis.opposite) / fit.standard_error
            return Verdict(verdict.statistic, verdict.p_value - ndtr(verdict.statistic - width))


class Wellek(WellekRegion, Cox):
    """Wellek's region on the Cox estimate."""

    name = "wellek"
    abilities = COMMON | {"events-alone", "one-arm", "covariates", "strata", "competing"}
    unsuited: ClassVar[Mapping[Ability, str]] = {
        "one-sided": "it is a test of equivalence",
        **dict.fromkeys(
            ("interim", "dated-interim"),
            "its critical value depends on the standard error, so spending functions do not hold its level",
        ),
    }
    variants = ("hsueh", "schoenfeld", "lachin-foulkes", "jung", "gamma")
    score_test = None
    rival_for = ("equivalence",)
