"""The base spec's trial and method, for the tests that simulate."""

import math

import pytest

from reportgen.margins.cutoff import FixedMargin
from reportgen.methods.hypothesis import Hypothesis
from reportgen.methods.registry import METHODS
from reportgen.simulation import Execution, simulate
from reportgen.trial.accrual import UniformEntry
from reportgen.trial.curves import Exponential
from reportgen.trial.trial import FollowUp, Population, Stratum, Trial
from tests.designs import BASE

(_ENDPOINT,) = BASE["endpoints"]
CONTROL = Exponential(math.log(2) / _ENDPOINT["control"]["median"])
_MARGIN = _ENDPOINT["margin"]["hazard_ratio"]
_ACCRUAL = float(BASE["accrual"]["duration"])
_END = _ACCRUAL + BASE["accrual"]["follow_up"]


def trial(control=CONTROL, treatment=None, accrual=_ACCRUAL, end=_END, share=0.5, switching=(0, 0), **follow_up):
    population = Population((Stratum(1.0, control, treatment or control),), switching)
    return Trial(population, FollowUp(UniformEntry(accrual), end, **follow_up), share)


def method(name="log-rank", ratio=_MARGIN, **options):
    return METHODS[name](Hypothesis(BASE["design"]["one_sided_alpha"], 1, FixedMargin(math.log(ratio))), **options)


def run(scenario, replicates=2000, seed=1):
    return simulate([scenario], replicates, seed, Execution(jobs=1))[0]


def chance(expected, replicates):
    """A simulated rate, to within four Monte Carlo errors."""
    return pytest.approx(expected, abs=4 * math.sqrt(expected * (1 - expected) / replicates))


def near(mean):
    return pytest.approx(mean.value, abs=4 * mean.standard_error)
