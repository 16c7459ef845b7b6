"""Observed results at the level that a hypothesis holds, and what is decided for good."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

import reportgen
from reportgen.render.summary.table import summary_text
from tests import designs
from tests.documents.matrix import drafted, reached, text

ONE_CELL = {"sensitivity": [{"vary": {"design.one_sided_alpha": [0.025]}}]}
CURVES = {"control": {"distribution": "exponential", "median": 12}, "effect": {"hazard_ratio": 0.75}}
SHARE, ERROR = 250 / 400, 2 / math.sqrt(250)
LOW_POWER = {"conditional_power": 0.2, "under": "observed"}
normal = stats.norm


def at(z, look=None, error=ERROR):
    return {"log_hazard_ratio": -z * error, "standard_error": error} | ({"look": look} if look else {})


def trial(first, *second, graph=True, events=300, **interim):
    """PFS is analysed once. OS has an interim analysis at 250 of 400 deaths, and a tenth of alpha or else none."""
    interim = {"events": [250], "efficacy": "obrien-fleming", "events_reached": [250, 400][: len(second)]} | interim
    endpoints = [
        {"name": "PFS", "objective": "superiority", **CURVES} | ({"observed": at(first)} if first is not None else {}),
        {"name": "OS", "objective": "superiority", **CURVES, "events": 400, "interim": interim, "role": "secondary"}
        | {"observed": [at(z, look) for look, z in enumerate(second, 1)]},
    ]
    endpoints[0]["control"] = {"distribution": "exponential", "median": 8}
    hypotheses = [
        {"name": "H1", "endpoint": "PFS", "alpha_share": 0.9, "passes_to": {"H2": 1}},
        {"name": "H2", "endpoint": "OS", "alpha_share": 0.1, "passes_to": {"H1": 1}},
    ]
    size = {"design.power": None, "design.events": events, "design.subjects": 700, "accrual": {"duration": 6}}
    return ONE_CELL | size | {"endpoints": endpoints} | ({"hypotheses": hypotheses} if graph else {})


def bounds(alpha):
    """O'Brien-Fleming-type spending at two analyses, from the bivariate normal distribution."""
    early = normal.isf(2 * normal.sf(normal.isf(alpha / 2) / math.sqrt(SHARE)))
    both = stats.multivariate_normal([0, 0], [[1, math.sqrt(SHARE)], [math.sqrt(SHARE), 1]], seed=1)
    return early, optimize.brentq(lambda z: 1 - alpha - both.cdf([early, z]), 1.5, 4)


def trend_power(z, alpha):
    return normal.cdf((z / math.sqrt(SHARE) - bounds(alpha)[1]) / math.sqrt(1 - SHARE))


def appendix(*changes):
    return text(drafted(designs.source(*changes)).appendix)


def test_conditional_power_and_futility_are_at_the_level_now_held():
    found = designs.results(trial(4, 1.569, futility=LOW_POWER))
    alone = found.endpoints[1].observed
    held, drift = alone.reallocated, -math.log(0.75) * math.sqrt(400) / 2
    early, final = bounds(0.025)
    assert [(each.outcome, each.held_alpha) for each in found.hypotheses] == [
        ("rejected", pytest.approx(0.0225)),
        ("open", pytest.approx(0.025)),
    ]
    powers = [each.conditional_power.observed for each in (alone, held)]
    assert powers == pytest.approx([trend_power(1.569, alpha) for alpha in (0.0025, 0.025)], abs=1e-3)
    design = normal.cdf((1.569 * math.sqrt(SHARE) + drift * (1 - SHARE) - final) / math.sqrt(1 - SHARE))
    assert held.conditional_power.design == pytest.approx(design, abs=1e-3)
    assert (alone.futility_crossed, held.futility_crossed) == (True, False)
    assert math.log(held.upper) == pytest.approx((early - 1.569) * ERROR, abs=1e-5)


@pytest.mark.parametrize("z", [1.1, 1.2])
def test_the_futility_verdict_turns_where_the_conditional_power_at_that_level_does(z):
    held = designs.results(trial(4, z, futility=LOW_POWER)).endpoints[1].observed.reallocated
    assert held.futility_crossed == (trend_power(z, 0.025) < 0.2) == (z == 1.1)


@pytest.mark.slow
def test_a_binding_boundary_stays_and_the_documents_say_so():
    changes = trial(4, 1.569, futility=LOW_POWER, binding=True)
    found = designs.results(changes)
    assert found.endpoints[1].observed.reallocated.futility_crossed
    assert found.hypotheses[1].outcome == "not rejected"
    made = drafted(designs.source(changes))
    assert "level of 0.0025, whatever level the hypothesis then holds" in text(made.section)
    assert "That boundary applies to the conditional power at a one-sided significance level of 0.0025" in text(
        made.appendix
    )


@pytest.mark.parametrize(("events", "crossed"), [(300, False), (600, True)])
def test_a_past_verdict_on_futility_is_at_the_level_held_then(events, crossed):
    """PFS is analysed before OS's interim analysis with 300 events, and after it with 600."""
    found = designs.results(trial(4, 1.569, futility=LOW_POWER, stopped=True, events=events))
    assert found.endpoints[1].observed.reallocated.futility_crossed is crossed


@pytest.mark.slow
def test_a_hypothesis_that_the_graph_rejects_has_an_interval_to_match_and_no_conditional_power():
    changes = trial(4, 2.9)
    found = designs.results(changes)
    seen = found.endpoints[1].observed
    assert (seen.success, seen.demonstrated, seen.reallocated.success) == (False, True, True)
    assert seen.reallocated.upper < 1 < seen.upper
    words = appendix(changes)
    assert "the null hypothesis is rejected at a one-sided significance level of 0.025" in words
    assert f"to {seen.reallocated.upper:.3f}). The efficacy boundary is crossed." in words
    assert "Conditional power" not in words + summary_text(found)


def test_the_level_of_a_rejection_is_that_of_its_own_analysis():
    """The final result would do at the initial level, but the interim one had already done at the full level."""
    found = designs.results(trial(4, 2.9, 5))
    assert found.hypotheses[1].held_alpha == pytest.approx(0.025)
    assert found.endpoints[1].further_observed[0].reallocated.ended_at == 1


def test_a_final_analysis_that_came_early_spends_all_of_the_level_held():
    found = designs.results(trial(4, 2.1, events_reached=[240], final_reached=True, futility=LOW_POWER))
    held = found.endpoints[1].observed.reallocated
    assert (held.level, held.success, found.hypotheses[1].outcome) == (pytest.approx(0.025), True, "rejected")


@pytest.mark.parametrize(
    ("first", "outcomes"),
    [(1, ["not rejected", "not tested"]), (None, ["open", "open"]), (3, ["rejected", "rejected"])],
)
def test_a_gate_decides_what_is_behind_it(first, outcomes):
    found = designs.results(trial(first, 4, graph=False))
    assert [each.outcome for each in found.hypotheses] == outcomes
    assert found.endpoints[1].observed.demonstrated is (first == 3)


def test_a_failure_is_not_final_while_alpha_could_come_back():
    """z = 1.98 lies between the critical values at 0.0225 and 0.025."""
    outcomes = [designs.results(trial(z, 1)).hypotheses[0].outcome for z in (1.98, 1.9)]
    assert outcomes == ["open", "not rejected"]
    assert designs.results(trial(1.98, 1, stopped=True)).hypotheses[0].outcome == "not rejected"


@pytest.mark.slow
def test_the_appendix_says_that_a_hypothesis_is_not_tested():
    words = appendix(trial(1, 1.5, graph=False))
    assert "| Not tested" in words and "The null hypothesis is not tested, because" in words
    assert "Conditional power" not in words and "Not rejected so far" not in words


@pytest.mark.slow
def test_the_reported_intervals_agree_with_the_decisions():
    random = np.random.default_rng(3)
    for _ in range(25):
        first, *second = random.uniform(1.7, 3.8, random.integers(2, 4)).tolist()
        efficacy = str(random.choice(["pocock", "haybittle-peto", "obrien-fleming"]))
        found = designs.results(trial(first, *second, efficacy=efficacy, events=int(random.choice([300, 600]))))
        for hypothesis, endpoint in zip(found.hypotheses, found.endpoints, strict=True):
            reported = [seen.as_reported for seen in (endpoint.observed, *endpoint.further_observed)]
            assert hypothesis.rejected == any(seen.upper < 1 for seen in reported) == reported[-1].demonstrated


def test_superiority_has_an_interval_at_its_own_level():
    name = designs.BASE["endpoints"][0]["name"]
    hypotheses = [
        {"name": "H1", "endpoint": name, "alpha_share": 0.2, "passes_to": {"H2": 1}},
        {"name": "H2", "endpoint": name, "objective": "superiority", "alpha_share": 0.8},
    ]
    found = designs.results(ONE_CELL, {"hypotheses": hypotheses, "observed": at(2)})
    seen = found.endpoints[0].observed
    assert found.hypotheses[1].rejected and seen.upper > 1
    assert math.log(seen.superiority_interval.upper) == pytest.approx((normal.isf(0.025) - 2) * ERROR)


STOPPED = {"events": [200, 400], "efficacy": "pocock", "futility": {"z": 0}, "events_reached": [200, 400]}
EVENTS = ONE_CELL | {"design.power": None, "design.events": 600}


def test_a_stop_for_non_binding_futility_has_adjusted_estimates():
    """As extreme is success at the first analysis, or else a larger statistic at the second."""
    given = {"interim": STOPPED, "observed": {"log_hazard_ratio": math.log(1.3) + 0.03, "standard_error": 0.1}}
    going, ended = (designs.results(EVENTS, given, {"interim.stopped": stopped}) for stopped in (False, True))
    early, rho = normal.isf(0.025 * math.log1p((math.e - 1) / 3)), math.sqrt(0.5)

    def as_extreme(mean):
        return 1 - stats.multivariate_normal([mean * rho, mean], [[1, rho], [rho, 1]], seed=1).cdf([early, -0.3])

    means = [optimize.brentq(lambda mean, p=p: as_extreme(mean) - p, -4, 4) for p in (0.5, 0.975, 0.025)]
    adjusted = ended.endpoints[0].observed.adjusted
    expected = [*(1.3 * math.exp(-0.1 * mean) for mean in means), as_extreme(0)]
    assert [adjusted.value, adjusted.lower, adjusted.upper, adjusted.p_value] == pytest.approx(expected, abs=2e-4)
    assert going.endpoints[0].observed.adjusted is None
    assert [each.hypotheses[0].outcome for each in (going, ended)] == ["open", "not rejected"]
    assert ended.endpoints[0].looks == going.endpoints[0].looks


@pytest.mark.slow
def test_the_documents_record_a_stop():
    made = drafted(designs.source(EVENTS, {"interim": STOPPED | {"stopped": True}, "observed": at(-3)}))
    assert "respectively. No further test of this endpoint will be performed." in text(made.section)
    assert "No further test of this endpoint will be performed." in text(made.appendix)
    assert "closed report" not in text(made.appendix).lower()


@pytest.mark.slow
def test_each_treatment_has_its_own_standing():
    """Low is stopped, with neither rejected. High's PFS is rejected, and passes on its alpha."""
    counts = [reached("Low", 250) | {"stopped": True}, reached("High", 250)]
    changes = trial(None, events_reached=None, by_treatment=counts)
    del changes["endpoints"][1]["interim"]["events_reached"]
    changes["endpoints"][0]["observed"] = [at(1) | {"treatment": "Low"}, at(4) | {"treatment": "High"}]
    changes["endpoints"][1]["observed"] = [at(1.5) | {"treatment": each} for each in ("Low", "High")]
    changes |= {"arms.treatment": ["Low", "High"], "arms.comparisons": "bonferroni", "design.subjects": 1050}
    low, high = designs.results(changes).comparisons.observed
    assert [each.outcome for own in (low, high) for each in own.hypotheses] == [
        *["not rejected"] * 2,
        "rejected",
        "open",
    ]
    assert low.endpoints[1].observed.adjusted.p_value == pytest.approx(normal.sf(1.5))
    assert high.endpoints[1].observed.reallocated.level == pytest.approx(normal.sf(bounds(0.0125)[0]))
    assert "the null hypothesis is tested at a one-sided significance level of 0.0125" in appendix(changes)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"interim.events_reached": None}, "needs the analysis"),
        ({"interim.events_reached": [200, 400, 600]}, "includes the final one"),
        ({"interim.final_reached": True}, "cannot be both"),
    ],
)
def test_a_stop_needs_an_interim_analysis(changes, words):
    with pytest.raises(reportgen.InputError, match=words) as caught:
        designs.results(EVENTS, {"interim": STOPPED | {"stopped": True}}, changes)
    assert caught.value.faults[0].key == ("interim", "stopped")


@pytest.mark.parametrize(("ratio", "limit"), [(1.08, 1.03), (0.98, 1.03), (1.08, 1.2)])
def test_conditional_power_with_a_limit_on_the_estimate(ratio, limit):
    """The final estimate is the mean of this one and an independent one, which is simulated."""
    error = 2 / math.sqrt(300)
    interim = {"information": [0.5], "efficacy": "obrien-fleming", "events_reached": [300]}
    seen = {"log_hazard_ratio": math.log(ratio), "standard_error": error}
    found = designs.results(EVENTS, {"interim": interim, "observed": seen, "margin.estimate_limit": limit}).endpoints[0]
    noise = np.random.default_rng(1).normal(0, error, 400_000)
    most = min(math.log(limit), math.log(1.3) - found.looks[-1].efficacy_z * error / math.sqrt(2))
    expected = [np.mean((math.log(ratio) + truth + noise) / 2 <= most) for truth in (0, math.log(ratio))]
    chances = found.observed.conditional_power
    assert [chances.design_with_limit, chances.observed_with_limit] == pytest.approx(expected, abs=0.003)


@pytest.mark.slow
def test_each_boundary_is_named_beside_a_missed_limit():
    seen = {"log_hazard_ratio": math.log(1.04), "standard_error": 0.07}
    words = appendix(EVENTS, {"interim": STOPPED, "observed": seen, "margin.estimate_limit": 1.03})
    assert "The efficacy boundary is crossed. The futility boundary is not crossed. The point estimate is" in words
    assert "It ignores the limit of 1.03 on the point estimate, except in the rows that name it" in words
