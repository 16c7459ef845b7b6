import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats

from reportgen.margins.cutoff import FixedMargin
from reportgen.methods.estimators.batch import Batch
from reportgen.methods.farrington_manning import FarringtonManning, Risks
from reportgen.methods.hypothesis import Hypothesis
from reportgen.pipeline.solving.simulated.scenarios import effect_scenario, null_scenarios
from reportgen.simulation import Execution, simulate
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
    rejected = (
        -limit.side * test.z_value(Risks.of((events / counts)[..., None], counts[..., None]), limit.value) > 1.959964
    )
    exact = stats.binom.pmf(events, counts, 0.1).prod(axis=0) @ rejected
    assert design.rejection_rate(design.plan.lead) == pytest.approx(exact, abs=0.01)


# By stratum and arm: the events and the subjects. The last stratum has no controls.
STRATIFIED = [((4, 40), (9, 30)), ((10, 25), (12, 20)), ((0, 6), (1, 5)), ((0, 0), (2, 3))]


def stratified_table():
    cells = [cell for stratum in STRATIFIED for cell in stratum]
    event = np.concatenate([np.arange(subjects) < events for events, subjects in cells])
    cell = np.repeat(np.arange(len(cells)), [subjects for _, subjects in cells])
    return Batch.of_subjects(np.where(event, 5, 12), event, cell % 2, strata=cell // 2)


@pytest.mark.parametrize(("scale", "estimate"), [("risk_difference", 0.2), ("risk_ratio", 0.6961884743)])
def test_with_strata_and_no_margin_it_is_mantel_and_haenszels(scale, estimate):
    """The estimates are those of metafor's rma.mh, and the statistic that of R's mantelhaen.test."""
    test, batch = method(scale), stratified_table()
    assert test.fit(batch).estimate == pytest.approx([estimate])
    assert test.excess(batch, 0.0) ** 2 == pytest.approx([6.715164638])


def test_with_strata_each_has_its_own_restricted_risks():
    """Miettinen and Nurminen's statistic, with the likelihood maximised numerically."""
    excess = variance = 0
    for stratum in STRATIFIED[:3]:
        events, counts = np.transpose(stratum)
        control = optimize.minimize_scalar(
            lambda risk, cells=(events, counts): -stats.binom.logpmf(*cells, [risk, risk + 0.1]).sum(),
            bounds=(0, 0.9),
            options={"xatol": 1e-10},
        ).x
        null, weight, size = np.array([control, control + 0.1]), counts.prod() / counts.sum(), counts.sum()
        excess += weight * (np.diff(events / counts)[0] - 0.1)
        variance += weight**2 * (null * (1 - null) / counts).sum() * size / (size - 1)
    test, batch = method(None), stratified_table()
    assert test.excess(batch, 0.1) == pytest.approx([excess / math.sqrt(variance)], abs=1e-6)
    limits = test.interval(batch, test.fit(batch), 1.96)
    assert [test.excess(batch, limit)[0] for limit in limits] == pytest.approx([1.96, -1.96])


def strata(*risks):
    curves = [{"distribution": "exponential", "risk": risk, "at": 12} for risk in risks]
    parts = [{"name": f"S{n}", "share": 1 / len(risks), "control": curve} for n, curve in enumerate(curves)]
    return {"control": None, "strata": parts}


def test_strata_that_are_alike_change_nothing():
    assert designs.design(STENT, strata(0.1, 0.1)).unrounded_subjects == pytest.approx(
        designs.design(STENT).unrounded_subjects
    )


@pytest.mark.slow
@pytest.mark.parametrize("margin", [{"survival_difference": 0.1}, {"risk_ratio": 1.35}])
def test_the_stratified_test_has_its_power_and_level(margin):
    design = designs.design(STENT, strata(0.1, 0.5), {"margin": margin})
    scenarios = [effect_scenario(design, design.plan.lead), *null_scenarios(design, design.plan.lead)]
    power, level = (each.successes[0] / 10_000 for each in simulate(scenarios, 10_000, 1, Execution()))
    assert power == pytest.approx(0.9, abs=0.01) and level == pytest.approx(0.025, abs=0.005)


UNEQUAL_LOSS = {
    "control.risk": 0.5,
    "margin.survival_difference": 0.12,
    "dropout": {"control": {"probability": 0.15, "at": 12}, "treatment": {"probability": 0.05, "at": 12}},
    "competing": {"event": "Death", "hazard": 0.01},
}


@pytest.mark.slow
def test_the_bias_from_unequal_loss_is_that_which_is_simulated():
    design = designs.design(STENT, UNEQUAL_LOSS)
    lead = design.plan.lead
    truth = replace(lead, method=lead.method.with_its_bias()).at_limit(lead.hypothesis.boundaries()[0])
    (outcome,) = simulate(null_scenarios(design, lead), 10_000, 1, Execution())
    assert design.rejection_rate(truth) == pytest.approx(outcome.successes[0] / 10_000, abs=0.009)
    assert outcome.successes[0] / 10_000 > 2 * 0.025


def test_a_bias_from_loss_is_warned_of_with_no_simulation():
    def warned(*changes):
        return "size-inflated" in {finding.code for finding in designs.results(STENT, *changes).findings}

    assert warned(UNEQUAL_LOSS) and not warned(UNEQUAL_LOSS, {"dropout": {"probability": 0.05, "at": 12}})
