"""Trials and methods for the tests that simulate."""

import math

import pytest

from reportgen.margins.cutoff import FixedMargin
from reportgen.methods.hypothesis import Hypothesis
from reportgen.methods.registry import METHODS
from reportgen.simulation import Execution, simulate
from reportgen.trial.accrual import UniformEntry
from reportgen.trial.curves import Exponential
from reportgen.trial.trial import FollowUp, Population, Stratum, Trial

CONTROL = Exponential(math.log(2) / 12)


def trial(control=CONTROL, treatment=None, accrual=24.0, end=36.0, share=0.5, switching=(0, 0), **follow_up):
    population = Population((Stratum(1.0, control, treatment or control),), switching)
    return Trial(population, FollowUp(UniformEntry(accrual), end, **follow_up), share)


def method(name="log-rank", ratio=1.3, **options):
    return METHODS[name](Hypothesis(0.025, 1, FixedMargin(math.log(ratio))), **options)


def run(scenario, replicates=2000, seed=1):
    return simulate([scenario], replicates, seed, Execution(jobs=1))[0]


def chance(expected, replicates):
    """A simulated rate, to within four Monte Carlo errors."""
    return pytest.approx(expected, abs=4 * math.sqrt(expected * (1 - expected) / replicates))


def near(mean):
    return pytest.approx(mean.value, abs=4 * mean.standard_error)
