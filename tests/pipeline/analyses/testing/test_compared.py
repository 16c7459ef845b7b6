"""Observed results of several treatments."""

import json
import math
import pickle

import pytest
from scipy.stats import norm

import reportgen
from reportgen.render.summary.table import summary_text
from reportgen.results.design import by_comparison
from tests import designs
from tests.documents.matrix import BOTH_SETS, DELIVERED, DESIGNS, doses, reached, seen, source_of

BOTH_ARMS = DELIVERED | {"treatment_value": ["B", "C"]}
MONITORED = {"interim": {"information": [0.4, 0.7], "efficacy": "pocock", "futility": "obrien-fleming"}}


def at(z, treatment, margin=1.3):
    return {"treatment": treatment, "log_hazard_ratio": math.log(margin) - 0.1 * z, "standard_error": 0.1}


def compared(*changes):
    return reportgen.calculate(source_of(*changes)).comparisons.observed


def test_the_adjusted_p_value_is_dunnetts_or_bonferronis():
    observed = {"observed": [at(2.3, "Low dose"), at(1.4, "High dose"), at(2.6, "middle DOSE")]}
    low, _, middle = (each.hypotheses[0] for each in compared(doses("dunnett", 3), observed))
    # R's integrate. rpact 3.3.4's coarser integral, for Dunnett's test of all three, gives 0.012742.
    assert middle.adjusted_p_value == pytest.approx(0.01274006, abs=1e-8)
    assert (low.rejected, middle.rejected) == (False, True)
    found = [each.hypotheses[0].adjusted_p_value for each in compared(doses("bonferroni", 3), observed)]
    assert found == pytest.approx(3 * norm.sf([2.3, 1.4, 2.6]))


def test_a_table_of_all_arms_gives_the_estimates_of_rs_survival():
    low, high = (each.endpoints[0].observed for each in compared(doses("dunnett"), BOTH_SETS, {"observed": BOTH_ARMS}))
    # coxph on each treatment's rows and the control's, with limits at Dunnett's 2.212135.
    assert (low.estimate, low.standard_error, low.upper) == pytest.approx((-0.1580803, 0.1149815, 1.101061), abs=1e-6)
    assert (high.estimate, high.per_protocol.estimate) == pytest.approx((0.08191603, 0.1124746), abs=1e-6)
    assert (low.demonstrated, high.demonstrated) == (True, False)


@pytest.mark.parametrize("method", ["bonferroni", "dunnett"])
@pytest.mark.parametrize("counts", [(), (310,), (280, 590), (280, 590, 1100)])
def test_decision_interval_and_adjusted_p_value_turn_together(method, counts):
    plan = doses(method) | designs.EVENTS_ALONE | (MONITORED if counts else {})
    if counts:
        plan["interim.by_treatment"] = [reached("Low dose", *counts), reached("High dose", *counts)]
    level = compared(plan, {"observed": at(0, "Low dose")})[0].endpoints[0].observed.level
    edge = norm.isf(level)
    below, above = compared(plan, {"observed": [at(edge - 1e-4, "Low dose"), at(edge + 1e-4, "High dose")]})
    assert (below.hypotheses[0].rejected, above.hypotheses[0].rejected) == (False, True)
    assert above.endpoints[0].observed.upper < 1.3 < below.endpoints[0].observed.upper
    assert 0.0249 < above.hypotheses[0].adjusted_p_value < 0.025 < below.hypotheses[0].adjusted_p_value < 0.0251


def test_a_comparison_is_analysed_as_the_trial_of_its_two_arms():
    counts = {"interim.by_treatment": [reached("High dose", 300, 560)]}
    plan = MONITORED | designs.EVENTS_ALONE
    low, high = compared(doses("bonferroni"), plan, counts, {"observed": seen(1.1, 0.93, 1.3, treatment="High dose")})
    alone = {"design.one_sided_alpha": 0.0125, "interim.events_reached": [300, 560], "observed": seen(1.1, 0.93, 1.3)}
    (pair,) = designs.results(plan, alone).endpoints
    assert (high.endpoints[0].looks, high.endpoints[0].observed) == (pair.looks, pair.observed)
    assert low.hypotheses[0].rejected is None and not any(look.reached for look in low.endpoints[0].looks)


def test_each_treatment_is_decided_on_its_own_analyses_so_far():
    counts = {"interim.by_treatment": [reached("Low dose", 300), reached("High dose", 310, 560)]}
    observed = [at(2.0, "Low dose"), at(3.0, "High dose") | {"look": 1}, at(1.0, "High dose")]
    low, high = compared(doses("dunnett"), MONITORED, designs.EVENTS_ALONE, counts, {"observed": observed})
    assert [(each.hypotheses[0].look, each.hypotheses[0].rejected) for each in (low, high)] == [(1, False), (1, True)]


def test_results_can_be_stored_and_summarised():
    results = reportgen.calculate(source_of(*DESIGNS["doses-monitored"]))
    stored = json.loads(json.dumps(results.to_dict(), allow_nan=False))
    assert [each["hypotheses"][0]["rejected"] for each in stored["comparisons"]["observed"]] == [False, True, None]
    assert stored["endpoints"][0]["observed"] is None
    assert "Results for High dose" in summary_text(results) and "530 events" in summary_text(results)


@pytest.mark.slow
def test_results_with_tables_can_be_pickled():
    results = reportgen.calculate(source_of(doses("dunnett"), {"observed": BOTH_ARMS}))
    low, high = (
        each.plots().endpoints[0].kaplan_meier for each in pickle.loads(pickle.dumps(results)).comparisons.observed
    )
    assert low[0]["control"] == high[0]["control"] and low[0]["treatment"] != high[0]["treatment"]


def labelled(tmp_path, *arms):
    rows = [f"{1 + number % 17},{int(number % 4 > 0)},{arms[number % len(arms)]}" for number in range(90)]
    (tmp_path / "all.csv").write_text("\n".join(["time,event,arm", *rows]))
    return designs.source(doses("bonferroni"), {"observed": {"file": "all.csv"}}, folder=tmp_path)


def test_arms_are_found_by_their_labels(tmp_path):
    results = reportgen.calculate(labelled(tmp_path, "Standard therapy", "low dose", "High dose"))
    assert [each.endpoints[0].observed.treatment.subjects for each in results.comparisons.observed] == [30, 30]
    assert "common-cut-off" in {finding.code for finding in results.findings}
    with pytest.raises(reportgen.InputError, match='"Hihg dose" is not one of the arms'):
        labelled(tmp_path, "Standard therapy", "Low dose", "High dose", "Hihg dose")
    with pytest.raises(reportgen.InputError, match='No subject is in the arm "High dose"'):
        labelled(tmp_path, "Standard therapy", "Low dose")


def test_a_finding_names_the_treatment_and_its_own_entry():
    observed = {"observed": [at(0, "Low dose"), at(4, "High dose")]}
    findings = designs.results(doses("dunnett"), BOTH_SETS, observed).findings
    (found,) = (each for each in findings if each.code == "per-protocol-results")
    assert found.reason.startswith('For "High dose"') and found.key == "endpoints[1].observed[2]"


ONE = {"arms.treatment": "New", "arms.comparisons": None}


def counted(*entries):
    return MONITORED | {"interim.by_treatment": list(entries)}


@pytest.mark.parametrize(
    ("change", "key", "words"),
    [
        ({"observed": seen(1, 0.8, 1.25)}, "observed", "which treatment"),
        ({"observed": at(0, "Mid dose")}, "treatment", '"Low dose" or "High dose"'),
        ({"observed": at(0, "New")} | ONE, "treatment", "only to several"),
        ({"observed": BOTH_ARMS} | ONE, "treatment_value", "is a list"),
        ({"observed": BOTH_ARMS | {"treatment": "Low dose"}}, "treatment_value", "is a list"),
        ({"observed": DELIVERED}, "treatment_value", "value of its own"),
        ({"observed": DELIVERED | {"treatment_value": ["B", "b"]}}, "treatment_value", "value of its own"),
        ({"observed": BOTH_ARMS, "arms.treatment": ["A", 5.5, ["B"]]}, "arms.treatment", "text"),
        ({"observed": at(0, "High dose")} | counted(reached("Low dose", 300)), "observed", 'For "High dose"'),
        ({"observed": at(0, "Low dose") | {"look": 2}} | counted(reached("Low dose", 300)), "look", "no count"),
        (counted(reached("Low dose", 300) | {"information_reached": [0.4]}), "[1].information_reached", "Remove"),
        (counted(reached("Low dose", 300)) | ONE, "by_treatment", "only to several"),
        (counted(reached("Low dose", 300)) | {"interim.events_reached": [300]}, "by_treatment", "only one"),
        (counted(reached("Low dose", 300), reached("low dose", 310)), "by_treatment[2].treatment", "twice"),
        (counted(reached("Low dose", 300, 200)), "by_treatment[1].events_reached", "must rise"),
        (counted(reached("Low dose", 1, 2, 3, 4)), "by_treatment[1].events_reached", "4 event counts"),
        (counted(reached("High dose", 300), reached("Low dose", 900)), "by_treatment[2].events_reached", "overtaken"),
    ],
)
def test_refusals(change, key, words):
    with pytest.raises(reportgen.InputError) as caught:
        compared(doses("bonferroni"), change)
    assert key in str(caught.value) and words in str(caught.value)


def test_the_hazard_ratios_at_a_treatments_boundaries_are_for_the_events_that_it_reached():
    """The reference is the trial of two arms at the comparison's level."""
    plan = {
        "objective": "superiority",
        "margin": None,
        "effect": {"hazard_ratio": 0.5},
        "arms.allocation": {"control": 1, "treatment": 2},
        "interim": {"information": [0.5], "efficacy": "obrien-fleming"},
    }
    counts = [{"treatment": "Low", "events_reached": [80]}]
    several = {"arms.treatment": ["Low", "High"], "arms.comparisons": "bonferroni", "interim.by_treatment": counts}
    low, high = by_comparison(designs.results(plan, several))
    alone = designs.results(plan, {"design.one_sided_alpha": 0.0125, "interim.events_reached": [80]})
    expected = pytest.approx(sum(alone.endpoints[0].own_thresholds.efficacy, ()))
    assert sum(low.endpoints[0].own_thresholds.efficacy, ()) == expected
    assert sum(low.hypotheses[0].levels[0].own_estimates, ()) == expected
    assert sum(high.endpoints[0].own_thresholds.efficacy, ()) != expected
