"""Designs whose power a plain large-sample formula misstates."""

import math
import re

import numpy as np
import pytest
from scipy import stats

import reportgen
from reportgen.methods.estimators import cox
from reportgen.methods.estimators.batch import Batch
from tests import designs

SUPERIORITY = {"objective": "superiority", "margin": None}
ONE_ARM = SUPERIORITY | {"arms.historical_control": True}
STRATA = [
    {"name": name, "share": share, "control": {"distribution": "exponential", "median": median}}
    for name, share, median in (("poor", 0.2, 8), ("mid", 0.55, 14), ("good", 0.25, 24))
]
LATE_HORIZON = SUPERIORITY | {"horizon": 30, "effect.hazard_ratio": 0.6, "control": None, "strata": STRATA}
CURED = SUPERIORITY | {"control.median": 8, "control.cure": 0.4, "effect.hazard_ratio": 0.65, "accrual.follow_up": 36}
DELAYED = SUPERIORITY | {"design.power": 0.8, "effect": {"hazard_ratios": [1, 0.6], "breaks": [4]}}
PRIOR = {"prior": {"hazard_ratio": 0.6, "lower": 0.45, "upper": 0.8}}


def section(*changes, name="section.html"):
    return " ".join(reportgen.documents(designs.source(*changes), formats=["html"])[name].decode().split())


def given(**size):
    return {"design": {"one_sided_alpha": 0.025, **size}}


@pytest.mark.slow
def test_one_arm_has_its_exact_power_and_size():
    """Recovery is shown if log(70 / E) > 1.96 / √70, and r E is Gamma(70)."""
    recovery = ONE_ARM | {"event_is": "beneficial", "effect.hazard_ratio": 1.4} | given(events=70)
    results = designs.results(recovery)
    most = 70 * math.exp(-stats.norm.ppf(0.975) / math.sqrt(70))
    assert results.endpoints[0].stated_power == pytest.approx(stats.gamma.cdf(1.4 * most, 70), abs=1e-8)
    assert results.endpoints[0].type_one_error == pytest.approx(stats.gamma.cdf(most, 70), abs=1e-8)
    (inflated,) = (finding for finding in results.findings if finding.code == "size-inflated")
    assert inflated.remedy.startswith("Test at about 0.0")
    assert re.search(r"exact type I error rate under the null hypothesis \(.*?\) is 3\.2", section(recovery))


def test_a_changing_effect_in_one_arm_allows_for_the_random_date():
    """A separate NumPy simulation of 10,000 trials gives 83.6%. The variance of a fixed date would give 90%."""
    curves = {"control.median": 10, "treatment": {"distribution": "exponential", "median": 12, "cure": 0.2}}
    endpoint = designs.results(ONE_ARM, curves, given(subjects=191, events=128)).endpoints[0]
    assert endpoint.stated_power == pytest.approx(0.836, abs=0.012)


@pytest.mark.slow
@pytest.mark.parametrize(
    "change",
    [
        {"effect.hazard_ratio": 0.6, "test": "log-rank"},
        {"effect": {"hazard_ratios": [1, 0.5], "breaks": [4]}},
        {"effect": {"hazard_ratios": [0.5, 1], "breaks": [6]}},
        {"effect.hazard_ratio": 0.6, "interim": {"information": [0.5], "efficacy": "pocock", "futility": "pocock"}},
        {"objective": "equivalence", "test": "wellek", "margin": {"hazard_ratio": 1.4}},
    ],
)
def test_one_arm_agrees_with_simulation(change):
    run = designs.results(ONE_ARM, change, {"simulation.replicates": 20_000}).endpoints[0].simulation
    assert run.power == pytest.approx(run.calculated_power, abs=0.01)
    assert run.type_one_error_agrees


@pytest.mark.slow
def test_wu_is_for_a_fixed_date():
    wu = ONE_ARM | {"test": "log-rank", "formula": "wu", "effect.hazard_ratio": 0.6}
    assert designs.results(wu).analysis_at == "time"
    assert "Wu (2015)" in section(wu)
    with pytest.raises(reportgen.InputError, match="fixed date"):
        designs.results(wu, {"design.analysis_at": "events"})
    with pytest.raises(reportgen.InputError, match="for one arm"):
        designs.results(wu, {"arms.historical_control": None})


def test_the_power_allows_for_strata_that_are_not_followed_to_the_horizon():
    """A separate NumPy simulation of 4,000 trials gives 52% power, with no estimate in 42%."""
    endpoint = designs.results(LATE_HORIZON, {"test": "rmst"}, designs.sized(290)).endpoints[0]
    assert endpoint.stated_power == pytest.approx(0.52, abs=0.02)
    assert (endpoint.at_horizon.arm, endpoint.at_horizon.stratum) == ("control", "poor")
    assert endpoint.at_horizon.at_risk == pytest.approx(145 * 0.2 * 0.5 ** (30 / 8) * 6 / 24)
    assert endpoint.at_horizon.chance_of_estimate == pytest.approx(0.58, abs=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("test", ["rmst", "milestone"])
def test_a_late_horizon_is_true_and_its_remedy_works(test):
    results = designs.results(LATE_HORIZON, {"test": test, "simulation.replicates": 4000})
    assert results.endpoints[0].simulation.power_agrees
    remedy = next(finding.remedy for finding in results.findings if finding.code == "few-at-horizon")
    horizon, _, size, _ = remedy.partition("horizon: ")[2].split()
    mended = designs.results(LATE_HORIZON, {"test": test, "horizon": float(horizon)})
    assert f"{mended.subjects.total:,}" == size
    assert "few-at-horizon" not in {finding.code for finding in mended.findings}
    assert "ends before 30" in section(LATE_HORIZON, {"test": test})


@pytest.mark.slow
def test_events_that_may_never_come():
    """Each arm's events are binomial, with the chances 0.6 and 1 - 0.4 ** 0.65."""
    counts = np.arange(217)
    chance = stats.binom.pmf(counts, 216, 0.6) @ stats.binom.sf(226 - counts, 216, 1 - 0.4**0.65)
    for size in ({}, given(subjects=432, events=227)):
        events = designs.results(CURED, size).endpoints[0].events
        assert (events.required, events.chance_reached) == (227, pytest.approx(chance, abs=1e-7))
        assert "or when follow-up is complete" in section(CURED, size)
    assert designs.results().endpoints[0].events.chance_reached == 1
    assert "follow-up is complete" not in section()


@pytest.mark.slow
def test_assurance_keeps_a_delay():
    """A separate NumPy simulation of 6,000 trials gives 73.4%, with a standard error of 0.6 points."""
    assert designs.results(DELAYED, PRIOR).endpoints[0].assurance.assurance == pytest.approx(0.734, abs=0.018)
    assert "applies to the period of treatment effect" in section(DELAYED, PRIOR)


@pytest.mark.parametrize("ratios", [[1, 0.6], [0.6, 1], [0.6, 0.6]])
def test_a_narrow_prior_gives_the_power(ratios):
    narrow = {"prior": {"log_hazard_ratio": math.log(0.6), "standard_deviation": 1e-4}, "effect.hazard_ratios": ratios}
    endpoint = designs.results(DELAYED, narrow).endpoints[0]
    assert endpoint.assurance.assurance == pytest.approx(endpoint.stated_power, abs=1e-4)


@pytest.mark.parametrize("effect", [{"hazard_ratios": [1.2, 0.5], "breaks": [4]}, {"odds_ratio": 0.5}])
def test_a_prior_on_an_effect_with_no_one_ratio_is_refused(effect):
    with pytest.raises(reportgen.InputError, match="prior is on one hazard ratio"):
        designs.results(DELAYED, PRIOR, {"effect": effect})


@pytest.mark.parametrize("ratio", [1.0, 1.3])
@pytest.mark.parametrize("seed", range(5))
def test_the_log_rank_statistic_has_the_hypergeometric_variance(seed, ratio):
    """Against a loop over the tables of each stratum and time."""
    random = np.random.default_rng(seed)
    time, stratum = random.integers(1, 7, 60), random.integers(0, 2, 60)
    event, treated = random.random((2, 60)) < [[0.7], [0.5]]
    excess = variance = 0.0
    for code, at in set(zip(stratum[event], time[event], strict=True)):
        risk = (stratum == code) & (time >= at)
        failed, n = risk & event & (time == at), risk.sum()
        chance = ratio * treated[risk].sum() / (ratio * treated[risk].sum() + (~treated[risk]).sum())
        excess += treated[failed].sum() - failed.sum() * chance
        variance += failed.sum() * chance * (1 - chance) * (n - failed.sum()) / max(n - 1, 1)
    batch = Batch.of_subjects(time, event, treated, None, stratum)
    assert cox.log_rank(batch, math.log(ratio), "efron") == pytest.approx([excess / math.sqrt(variance)])


@pytest.mark.slow
@pytest.mark.parametrize("test", ["log-rank", "exponential-score"])
def test_a_score_test_needs_no_estimate(test, tmp_path):
    rows = [f"{time},1,Standard therapy\n{time + 5},0,New therapy" for time in range(1, 11)]
    (tmp_path / "data.csv").write_text("\n".join(["time,event,arm", *rows]))
    change = SUPERIORITY | {"test": test, "effect.hazard_ratio": 0.7, "observed": {"file": "data.csv"}}
    source = designs.source(change, folder=tmp_path)
    results = reportgen.calculate(source)
    assert results.endpoints[0].observed.success and results.endpoints[0].observed.value is None
    assert "no estimate" in results._repr_html_()
    assert b"no finite estimate" in reportgen.documents(source, results, formats=["html"])["appendix.html"]


def test_a_trial_of_many_strata_needs_memory_in_step_with_them():
    def values(count):
        curves = ({"distribution": "exponential", "median": 6 + number} for number in range(count))
        strata = [{"name": f"S{n}", "share": 1 / count, "control": curve} for n, curve in enumerate(curves)]
        design = designs.design({"control": None, "strata": strata, "effect.hazard_ratio": 0.9})
        return design.prospect(design.plan.lead, design.planned).trial.exposure.at_risk.size

    assert values(40) <= 10 * values(4)
