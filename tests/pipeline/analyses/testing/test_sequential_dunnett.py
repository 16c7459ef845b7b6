"""Dunnett's level when it must hold over interim analyses."""

import itertools

import numpy as np
import pytest
from scipy.stats import multivariate_normal, norm

from reportgen.methods.sequential import Bounds
from reportgen.methods.strategy.many_to_one import chance_of_any
from reportgen.methods.strategy.shared_looks import familywise_error
from tests import designs


def dunnett(count, **interim):
    return {"arms.treatment": list("ABCD")[:count], "arms.comparisons": "dunnett", "interim": interim}


def by_scipy(results):
    """The familywise error, from the joint normal distribution of every comparison's statistic at every analysis."""
    looks, count, shared = (
        results.endpoints[0].looks,
        len(results.comparisons.treatments),
        results.comparisons.correlation,
    )
    times = np.array([look.information for look in looks])
    in_time = np.sqrt(np.minimum.outer(times, times) / np.maximum.outer(times, times))
    covariance = np.kron(shared + (1 - shared) * np.eye(count), in_time)
    ceilings = [look.efficacy_z or 9 for look in looks]
    floors = [look.futility_z if results.inputs["interim"].get("binding") else None for look in looks]
    # Each way for one comparison to fail is a box: it runs until one look, and is below the lower bound there.
    boxes = []
    for last, floor in enumerate([*floors[:-1], ceilings[-1]]):
        if floor is not None:
            running = [(-9 if low is None else low, high) for low, high in zip(floors, ceilings[:last], strict=False)]
            boxes.append([*running, (-9, floor), *[(-9, 9)] * (len(looks) - last - 1)])
    joint, none = multivariate_normal(cov=covariance, seed=1, abseps=1e-5, releps=0), 0.0
    for failures in itertools.product(boxes, repeat=count):
        lower, upper = np.concatenate(failures).T
        none += joint.cdf(upper, lower_limit=lower)
    return 1 - none


@pytest.mark.parametrize(("count", "correlation"), [(2, 0.5), (4, 0.2), (3, 0.99)])
def test_analyses_with_no_boundary_change_nothing(count, correlation):
    bounds = Bounds((np.inf, np.inf, 2.2), (-np.inf, -np.inf, 2.2))
    found = familywise_error((0.3, 0.6, 1.0), bounds, count, correlation)
    assert found == pytest.approx(chance_of_any(2.2, count, correlation), abs=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize(
    "change",
    [
        dunnett(2, information=[0.5], efficacy="obrien-fleming") | {"then_superiority": True},
        dunnett(3, information=[0.3], efficacy="pocock", futility="pocock") | {"arms.allocation": {"control": 2}},
        dunnett(2, events=[150, 400], efficacy="haybittle-peto"),
        dunnett(2, times=[20], efficacy={"cumulative_alpha": [0.006]}),
        dunnett(2, information=[0.5], futility={"z": 1}, binding=True),
        dunnett(2, information=[0.4], efficacy="pocock", futility="pocock", binding=True),
        dunnett(2, events=[300], efficacy="pocock")
        | {"design.solve": "margin", "design.events": 600, "margin": None}
        | designs.EVENTS_ALONE,
    ],
)
def test_the_boundaries_spend_alpha_by_scipys_integral(change):
    # Rounding the level down can leave 2e-5 unspent for two comparisons, and 3e-5 for three.
    assert -6e-5 < by_scipy(designs.results(change)) - 0.025 < 2e-5


def test_a_trial_held_as_sized_keeps_its_level():
    change = dunnett(2, information=[0.5], efficacy="pocock", futility="pocock", binding=True)
    grid = {"solve": "power", "vary": {"effect.hazard_ratio": [1.0, 1.3]}}
    results = designs.results(change, {"sensitivity": [grid]})
    assumed, null = results.sensitivity[0].cells
    assert assumed.power == pytest.approx(results.power, abs=1e-3)
    assert null.power == pytest.approx(results.comparisons.one_sided_alpha, abs=1e-7)


def test_the_single_analysis_that_it_is_compared_with_has_the_same_level():
    results = designs.results(dunnett(2, information=[0.3, 0.6], efficacy="pocock"), designs.EVENTS_ALONE)
    # Schoenfeld's events.
    z = norm.isf(results.comparisons.one_sided_alpha) + norm.ppf(0.9)
    assert results.endpoints[0].interim.fixed_design.events == pytest.approx(4 * (z / np.log(1.3)) ** 2)
