"""Several treatments against one control."""

import math

import numpy as np
import pytest
from scipy.stats import multivariate_normal, norm

import reportgen
from reportgen.methods.strategy.many_to_one import dunnett_level
from reportgen.render.summary.table import summary_text
from tests import designs, sweep

LABELS = ["Low dose", "High dose", "Middle dose", "Combination"]
SECOND = {"name": "Response", "objective": "superiority", "role": "secondary"}


def several(method="dunnett", count=2):
    return {"arms.treatment": LABELS[:count], "arms.comparisons": method}


def equicorrelated(count, correlation):
    return multivariate_normal(cov=correlation + (1 - correlation) * np.eye(count), seed=1)


@pytest.mark.parametrize(("count", "share"), [(2, 0.5), (2, 0.999), (2, 0.001), (3, 1 / 3), (4, 0.5)])
def test_dunnetts_level_spends_alpha_by_scipys_integral(count, share):
    z = norm.isf(dunnett_level(0.025, count, share))
    assert 1 - equicorrelated(count, share).cdf([z] * count) == pytest.approx(0.025, abs=3e-5)


def test_the_chances_of_any_and_all_are_scipys():
    results = designs.results(several(count=3), {"arms.allocation": {"control": 2, "treatment": 1}})
    joint, z = equicorrelated(3, 1 / 3), norm.ppf(results.power)
    assert results.comparisons.power_for_all == pytest.approx(joint.cdf([z] * 3), abs=1e-4)
    assert results.comparisons.power_for_any == pytest.approx(1 - joint.cdf([-z] * 3), abs=1e-4)
    assert "each treatment" in summary_text(results) and "in each comparison" in summary_text(results)


@pytest.mark.slow
@pytest.mark.parametrize("index", range(14))
def test_a_comparison_is_the_trial_of_its_two_arms_at_its_level(index):
    _, change = sweep.sweep(14, 1500, sweep.random_treatments)[index]
    design = designs.design(change)
    (control, treated), follow_up = design.arms, design.planned.follow_up
    assert design.total == control + len(change["arms.treatment"]) * treated
    if rate := change["accrual"].get("rate"):
        assert follow_up.entry.duration == pytest.approx(design.total / rate)
    if isinstance(given := change.get("design.subjects"), int):
        assert design.total == given
    alone = {
        **{key: value for key, value in change.items() if not key.startswith(("arms.", "accrual"))},
        **designs.sized({"control": control, "treatment": treated}),
        "design.one_sided_alpha": design.plan.alpha,
        "design.events": design.events if design.event_driven else None,
        "design.analysis_at": "events" if design.event_driven else "time",
        "accrual": {"duration": follow_up.entry.duration, "follow_up": follow_up.end - follow_up.entry.duration},
    }
    pair, power = designs.design(alone), design.rejection_rate(design.plan.lead, futility=False)
    assert power == pytest.approx(pair.rejection_rate(pair.plan.lead, futility=False), abs=2e-3)


@pytest.mark.parametrize("rounding", ["allocation", "total", "control-first", "events-first"])
def test_the_rounded_arms_keep_their_power_when_given_back_or_held_in_a_grid(rounding):
    change = several(count=3) | {"arms.allocation": {"control": 1.7, "treatment": 1}, "design.analysis_at": "time"}
    grid = {"solve": "power", "vary": {"effect.hazard_ratio": [1.0]}}
    results = designs.results(change, {"design.rounding": rounding, "sensitivity": [grid]})
    subjects, (cell,) = results.subjects, results.sensitivity[0].cells
    assert subjects.total == subjects.control + 3 * subjects.treatment
    assert -1 < subjects.total - subjects.unrounded < 47 and results.power >= 0.9
    assert (cell.subjects.total, cell.power) == (subjects.total, pytest.approx(results.power, abs=1e-10))
    if rounding == "total":
        fewer = designs.design(change, designs.sized(subjects.total - 1))
        assert fewer.rejection_rate(fewer.plan.lead) < 0.9


def test_rates_and_plots_count_all_arms():
    change = {"design.power": None, "accrual": {"rate": 50, "duration": 30, "follow_up": 12}}
    results = designs.results(several(), change)
    assert (results.subjects.control, results.subjects.treatment, results.subjects.total) == (500, 500, 1500)
    assert results.conduct.periods[0].rate == pytest.approx(50)
    assert max(results.plots().progress.y["subjects"]) == pytest.approx(1500)
    curve = results.plots().endpoints[0].power_by_size
    assert np.interp(1500, curve.x, curve.y["power"]) == pytest.approx(results.power, abs=1e-6)


def test_the_probability_of_an_event_and_a_solved_margin_serve_each_comparison():
    z = norm.isf(0.0125) + norm.ppf(0.9)
    results = designs.results(several("bonferroni"), designs.EVENTS_ALONE, {"event_probability": 0.5})
    # Schoenfeld's events, over the probability, for two of the three arms.
    assert results.subjects.unrounded == pytest.approx(4 * (z / math.log(1.3)) ** 2 / 0.5 * 3 / 2)
    change = {"design.solve": "margin", "design.events": 600, "margin": None}
    solved = designs.design(several("bonferroni"), designs.EVENTS_ALONE, change)
    assert solved.found[1] == pytest.approx(math.exp(2 * z / math.sqrt(600)))


def test_the_level_of_a_comparison_leaves_the_historical_margin_alone():
    history = {"hazard_ratio": 0.5, "lower": 0.4, "upper": 0.625, "compares": "control/placebo"}
    change = {"margin": {"retention": 0.5, "method": "95-95", "historical": history}}
    assert designs.design(change, several()).plan.lead.hypothesis.margin.fixed_cutoff == pytest.approx(
        math.log(1.6) / 2
    )


def test_a_list_of_one_is_one_treatment():
    assert designs.source({"arms.treatment": ["New therapy"]}).spec == designs.source().spec


def test_the_null_correlation_of_a_difference_is_the_controls_share_of_the_variance():
    change = {"test": "farrington-manning", "horizon": 12, "margin": {"survival_difference": 0.1}}
    # The risks are 0.5 and 0.6, and each variance is binomial.
    assert designs.results(several(), change).comparisons.null_correlation == pytest.approx(0.25 / 0.49, abs=1e-6)


UNEVEN = {"arms.allocation": {"control": 1, "treatment": 2}, "event_is": "beneficial", "control.median": 200}


@pytest.mark.parametrize(
    ("change", "key", "words"),
    [
        ({"arms.comparisons": None}, "arms.comparisons", "need `comparisons`"),
        ({"arms.treatment": "New"}, "arms.comparisons", "only to several"),
        ({"arms.treatment": [*LABELS, "Fifth"]}, "arms.treatment", "limit is 4"),
        ({"arms.treatment": ["Dose", "dose"]}, "arms.treatment", "same label"),
        ({"arms.treatment": ["Dose", ["A", "B"]]}, "arms.treatment", "text"),
        ({"arms.abbreviation": {"treatment": "LD"}}, "arms.abbreviation.treatment", "one for each"),
        ({"arms.abbreviation": {"treatment": ["LD", "HR"]}}, "arms.abbreviation.treatment", "something else"),
        ({"arms.historical_control": True}, "arms.historical_control", "not implemented"),
        ({"objective": "equivalence"}, "arms.comparisons", "opposite limits"),
        ({"endpoints.1": SECOND}, "arms.comparisons", "several endpoints"),
        (UNEVEN | {"margin": {"hazard_ratio": 2.5}}, "arms.comparisons", "would have a familywise error"),
        (designs.sized(900) | {"design.events": 700}, "design.events", "in each comparison"),
        (designs.sized(5), "design.subjects", "under 2"),
    ],
)
def test_refusals(change, key, words):
    with pytest.raises(reportgen.InputError) as caught:
        designs.results(several(), change)
    assert key in str(caught.value) and words in str(caught.value)


def test_comparisons_that_reach_their_events_on_different_dates_are_less_correlated():
    # With D events each, one comparison on the margin m has D / (1 + m) on control, and one at no difference has D / 2.
    # Their covariance is 2 / D and their variances are (1 + m)² / (m D) and 4 / D, so the correlation is √m / (1 + m).
    rare = {"control.median": 5000, "margin.hazard_ratio": 1.4, "then_superiority": True, "design.power": 0.8}
    compared = designs.results(several(), rare).comparisons
    correlation = 1.4**0.5 / 2.4
    assert compared.null_correlation == pytest.approx(correlation, abs=1e-4)
    error = 1 - equicorrelated(2, correlation).cdf([compared.critical_z] * 2)
    assert compared.familywise_error == pytest.approx(error, abs=1e-6)
