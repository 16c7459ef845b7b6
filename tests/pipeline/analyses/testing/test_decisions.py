"""Results of several analyses, and the information that was reached."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

import reportgen
from tests import designs

ONE_CELL = {"sensitivity": [{"vary": {"design.one_sided_alpha": [0.025]}}]}
EVENTS = {"design.power": None, "design.events": 600}
LEAD = "Overall survival"


def at(look, z, null=1.0, **keys):
    return {"look": look, "log_hazard_ratio": math.log(null) - z / 10, "standard_error": 0.1, **keys}


def four_hypotheses(p_values):
    """The design of Maurer and Bretz's (2013) case study, after the second of its three analyses."""
    interim = {"events": [200, 400], "efficacy": "obrien-fleming", "events_reached": [200, 400]}
    curves = {"control": {"distribution": "exponential", "median": 12}, "effect": {"hazard_ratio": 0.75}}
    endpoints = [
        {"name": f"E{number}", "objective": "superiority", **curves, "events": 600, "interim": interim}
        | {"observed": [at(look, stats.norm.isf(p)) for look, p in enumerate(own, 1) if p]}
        for number, own in enumerate(p_values, 1)
    ]
    del endpoints[0]["events"], endpoints[0]["interim"]
    edges = [{"H2": 0.5, "H3": 0.5}, {"H1": 0.5, "H4": 0.5}, {"H2": 1}, {"H1": 1}]
    hypotheses = [
        {"name": f"H{number}", "endpoint": f"E{number}", "alpha_share": 0.5 * (number < 3), "passes_to": passes}
        for number, passes in enumerate(edges, 1)
    ]
    return designs.results(ONE_CELL, EVENTS, {"endpoints": endpoints, "hypotheses": hypotheses, "interim": interim})


@pytest.mark.slow
def test_maurer_and_bretzs_case_study():
    """Their Table 2, as others quote it. Its nominal p-values have two digits, so the last digit here can differ."""
    found = four_hypotheses([(0.0062, 0.0002), (0.017, 0.0035), (0.009, 0.002), (0.13, 0.06)]).hypotheses
    repeated = [(0.1141, 0.0024), (0.1683, 0.0172), (0.1316, 0.0117), (0.382, 0.1285)]
    assert np.array([each.repeated_p_values for each in found]) == pytest.approx(np.array(repeated), abs=1.5e-4)
    assert [each.rejected for each in found] == [True, True, True, False]


@pytest.mark.slow
def test_alpha_that_comes_late_rejects_on_an_earlier_analysis():
    others = [(0.009, 0.2), (0.13, 0.06)]
    given, withheld = (four_hypotheses([(0.0062, 0.0002), (first, 0.05), *others]) for first in (3e-5, None))
    # At a first analysis the boundary is the alpha spent, 2 - 2 Φ(z / √t), which inverts in closed form.
    sequential = 2 * stats.norm.sf(stats.norm.isf(3e-5 / 2) / math.sqrt(3))
    second = given.hypotheses[1]
    assert 0.0125 < sequential < 0.01875
    assert (second.p_value, second.adjusted_p_value) == pytest.approx((sequential, sequential / 0.75))
    assert (second.rejected, second.look, second.missing_looks) == (True, 1, ())
    assert (withheld.hypotheses[1].rejected, withheld.hypotheses[1].missing_looks) == (False, (1,))
    warned = [
        [it.endpoint for it in each.findings if it.code == "earlier-results-missing"] for each in (given, withheld)
    ]
    assert warned == [[], ["E2"]]


def two_looks(first, second, *changes):
    interim = {"information": [0.5], "efficacy": "pocock", "events_reached": [300, 600]}
    observed = {"observed": [at(2, second, 1.3), at(1, first, 1.3)]}
    return designs.results(ONE_CELL, EVENTS, {"interim": interim}, observed, *changes)


def test_the_first_analysis_to_succeed_stays_the_primary_one():
    """Against no difference, z is less by 2.62. So only the second analysis would show superiority."""
    found = two_looks(2.5, 6, {"then_superiority": True})
    later, (earlier,) = found.endpoints[0].observed, found.endpoints[0].further_observed
    assert (earlier.demonstrated, earlier.superior, earlier.adjusted.p_value) == (
        True,
        False,
        pytest.approx(stats.norm.sf(2.5)),
    )
    assert (later.ended_at, later.demonstrated, later.superior, later.adjusted) == (1, True, None, None)
    assert [(each.rejected, each.look) for each in found.hypotheses] == [(True, 2), (False, 1)]
    assert [each.rejected for each in two_looks(2, 6, {"then_superiority": True}).hypotheses] == [True, True]


@pytest.mark.parametrize("binding", [True, False])
def test_nothing_is_rejected_after_a_binding_stop(binding):
    found = two_looks(-0.5, 3, {"interim.futility": {"z": 0}, "interim.binding": binding})
    assert found.hypotheses[0].rejected is found.endpoints[0].observed.demonstrated is (not binding)


def test_both_sets_must_succeed_at_one_analysis():
    subset = [at(look, z, 1.3, analysis_set="per-protocol") for look, z in ((1, 1), (2, 3))]
    both = {"per_protocol": {"excluded": 0.1, "required": True}, "observed.2": subset[0], "observed.3": subset[1]}
    assert [two_looks(3, second, both).hypotheses[0].rejected for second in (1, 3)] == [False, True]


RMST = {
    **designs.sized(800),
    "test": "rmst",
    "horizon": 18,
    "margin": {"rmst_difference": 1.5},
    "interim": {"times": [24], "efficacy": {"family": "power", "rho": 2}},
}


def reached(*fractions):
    return {"interim.events_reached": [370, 580][: len(fractions)], "interim.information_reached": list(fractions)}


@pytest.mark.parametrize("fractions", [(0.6,), (0.9,), (0.7, 0.93), (0.7, 1.1)])
def test_a_restricted_means_boundaries_follow_the_information_reached(fractions):
    planned, looks = (designs.results(ONE_CELL, RMST, each).endpoints[0].looks for each in ({}, reached(*fractions)))
    first, last = (*fractions, 1)[:2]
    early, rho = stats.norm.isf(0.025 * first**2), math.sqrt(first / last)
    normal = stats.multivariate_normal([0, 0], [[1, rho], [rho, 1]], seed=1)
    final = optimize.brentq(lambda z: 0.975 - normal.cdf([early, z]), 1.9, 3)
    assert [look.efficacy_z for look in looks] == pytest.approx([early, final], abs=5e-4)
    errors = [planned[-1].standard_error / math.sqrt(share) for share in (first, last)]
    assert [look.standard_error for look in looks] == pytest.approx(errors)


def test_data_must_have_the_information_that_the_boundaries_rest_on(tmp_path):
    random = np.random.default_rng(1)
    times, ends = random.exponential(17, 800), random.uniform(0, 24, 800)
    arms = ["Standard therapy", "New therapy"] * 400
    rows = (f"{min(time, end)},{int(time < end)},{arm}" for time, end, arm in zip(times, ends, arms, strict=True))
    (tmp_path / "cut.csv").write_text("\n".join(["time,event,arm", *rows]))
    given = {"interim.events_reached": [int((times < ends).sum())], "observed": {"file": "cut.csv"}}

    def calculated(*fraction):
        stated = {"interim.information_reached": list(fraction) or None}
        return reportgen.calculate(designs.source(ONE_CELL, RMST, given, stated, folder=tmp_path)).endpoints[0]

    with pytest.raises(reportgen.InputError, match=r"but analysis 1 is given 0\.3\."):
        calculated(0.3)
    with pytest.raises(reportgen.InputError, match="as information_reached") as caught:
        calculated()
    fraction = float(caught.value.faults[0].problem.split()[3])
    found = calculated(fraction)
    assert found.observed.standard_error == pytest.approx(found.looks[0].standard_error, rel=1e-4)
    assert found.observed.level == pytest.approx(0.025 * fraction**2)


POCOCK = {"information": [0.5], "efficacy": "pocock", "events_reached": [300]}


@pytest.mark.parametrize(
    ("changes", "key", "words"),
    [
        ([{"observed": at(1, 1)}], "look", "no interim analyses"),
        ([{"observed": at(2, 1), "interim": POCOCK}], "look", "no count for analysis 2"),
        ([{"interim": POCOCK | {"information_reached": [0.5]}}], "information_reached", "is its events"),
        ([{"interim": POCOCK | {"events_reached": [700]}}], "events_reached", "final_reached = true"),
        ([RMST, {"interim.events_reached": [370]}], "events_reached", "Add information_reached"),
        ([RMST, {"interim.information_reached": [0.5]}], "information_reached", "one value in each"),
        ([RMST, reached(62)], "information_reached", "such as 0.62"),
        ([RMST, reached(1.02)], "information_reached", "all of the planned information is the last"),
    ],
)
def test_what_cannot_be_is_refused(changes, key, words):
    with pytest.raises(reportgen.InputError, match=words) as caught:
        designs.results(ONE_CELL, *changes)
    assert caught.value.faults[0].key[-1] == key
