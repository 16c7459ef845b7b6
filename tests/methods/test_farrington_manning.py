import math

import numpy as np
import pytest
from scipy import optimize, stats

from reportgen.margins.cutoff import FixedMargin
from reportgen.methods.estimators.batch import Batch
from reportgen.methods.farrington_manning import FarringtonManning
from reportgen.methods.hypothesis import Hypothesis
from tests import designs

STENT = {
    "test": "farrington-manning",
    "horizon": 12,
    "control": {"distribution": "exponential", "risk": 0.1, "at": 12},
    "margin": {"survival_difference": 0.06},
}


def method(scale):
    return FarringtonManning.on_scale(scale)(Hypothesis(0.025, 1, FixedMargin(0.0)), horizon=12)


def table(*arms):
    """Each arm is its events and its subjects."""
    event = np.concatenate([np.arange(subjects) < events for events, subjects in arms])
    return Batch.of_subjects(np.where(event, 5, 12), event, np.repeat([0, 1], [subjects for _, subjects in arms]))


@pytest.mark.parametrize("seed", range(10))
def test_the_restricted_risks_maximise_the_likelihood(seed):
    random = np.random.default_rng(seed)
    counts = random.integers(5, 200, 2)
    events, gap, ratio = random.integers(0, counts + 1), random.uniform(-0.4, 0.4), random.uniform(0.3, 3)
    for scale, limit, treated, span in (
        ("risk_difference", -gap, lambda risk: risk - gap, (max(gap, 0), min(1 + gap, 1))),
        ("risk_ratio", math.log(ratio), lambda risk: risk * ratio, (0, min(1 / ratio, 1))),
    ):
        best = optimize.minimize_scalar(
            lambda risk, treated=treated: -stats.binom.logpmf(events, counts, [risk, treated(risk)]).sum(),
            bounds=span,
            options={"xatol": 1e-10},
        ).x
        assert method(scale).restricted(events / counts, counts, limit) == pytest.approx(
            [best, treated(best)], abs=1e-6
        )


def test_the_interval_is_that_of_the_score_test():
    """Newcombe (1998), table II, method 5 (Mee): 56/70 less 48/80 is 0.0533 to 0.3377."""
    test, batch = method(None), table((48, 80), (56, 70))
    assert test.interval(batch, test.fit(batch), 1.959964) == pytest.approx((0.0533, 0.3377), abs=5e-5)


def test_the_ratio_has_the_interval_of_koopman():
    """Koopman (1984): 36/40 over 16/80 is 2.94 to 7.15."""
    test, batch = method("risk_ratio"), table((16, 80), (36, 40))
    assert np.exp(test.interval(batch, test.fit(batch), 1.959964)) == pytest.approx((2.94, 7.15), abs=5e-3)


def test_loss_inflates_the_size_and_a_competing_event_does_not():
    whole = designs.design(STENT).unrounded_subjects
    lost = designs.design(STENT, {"dropout": {"probability": 0.05, "at": 12}}).unrounded_subjects
    competing = designs.design(STENT, {"competing": {"event": "Death", "risk": 0.2, "at": 12}}).unrounded_subjects
    assert (lost, competing) == pytest.approx((whole / 0.95, whole))


@pytest.mark.parametrize("margin", [{"survival_difference": 0.06}, {"risk_ratio": 1.7}])
def test_the_power_is_that_of_two_binomial_counts(margin):
    design = designs.design(STENT, {"margin": margin, "arms.allocation": {"control": 1, "treatment": 2}})
    counts, test = np.array(design.arms)[:, None], design.plan.lead.method
    events = np.mgrid[1:150, 1:250].reshape(2, -1)
    (limit,) = test.hypothesis.boundaries()
    rejected = -limit.side * test.z_value(events / counts, counts, limit.value) > 1.959964
    exact = stats.binom.pmf(events, counts, 0.1).prod(axis=0) @ rejected
    assert design.rejection_rate(design.plan.lead) == pytest.approx(exact, abs=0.01)
