"""Expected values are from metafor 3.8-1: rma, with escalc("IRR") for events and exposure, and leave1out."""

import math

import pytest

from tests.designs import EVENTS_ALONE, results

RATES = [
    dict(zip(("placebo_events", "placebo_exposure", "control_events", "control_exposure"), row, strict=True))
    for row in [(21, 400, 9, 410), (13, 430, 2, 490), (0, 120, 3, 130), (19, 480, 7, 450), (8, 90, 0, 100)]
]
P_VALUES = [
    {"events": events, "p_value": p, "favours": arm}
    for events, p, arm in [
        (200, 0.001, "control"),
        (350, 0.04, "control"),
        (120, 0.6, "placebo"),
        (500, 2e-4, "control"),
    ]
]


def retention(trials, pooling, changes=None):
    named = [{"name": f"Trial {number}", **trial} for number, trial in enumerate(trials)]
    history = {"margin.historical": {"compares": "control/placebo", "pooling": pooling, "trials": named}}
    return results(EVENTS_ALONE, history, changes or {}).endpoints[0].retention


@pytest.mark.parametrize(
    ("trials", "pooling", "expected"),
    [
        (RATES, "fixed", (1.018141, 0.2667052, 0, 7.230555)),
        (RATES, "reml", (1.018141, 0.2667052, 0, 7.230555)),
        (RATES, "dersimonian-laird", (1.072073, 0.4214702, 0.3538115, 7.230555)),
        (P_VALUES, "fixed", (0.2775597, 0.05847054, 0, 6.617512)),
        (P_VALUES, "dersimonian-laird", (0.2591150, 0.09192474, 0.01797235, 6.617512)),
        (P_VALUES, "reml", (0.2590339, 0.09211873, 0.01810705, 6.617512)),
    ],
)
def test_pooling_matches_metafor(trials, pooling, expected):
    found = retention(trials, pooling)
    assert (found.log_hazard_ratio, found.standard_error, found.tau_squared, found.meta_analysis.q) == pytest.approx(
        expected
    )


def test_leave_one_out_heterogeneity_and_prediction():
    meta = retention(P_VALUES, "reml").meta_analysis
    assert [item.log_hazard_ratio for item in meta.leave_one_out] == pytest.approx(
        [0.1995738, 0.2583419, 0.3202227, 0.2140779]
    )
    assert meta.i_squared == pytest.approx((6.617512 - 3) / 6.617512)
    # Higgins et al. (2009): the upper 2.5% point of t with 2 degrees of freedom is 4.302653.
    lower, upper = meta.poolings[2].prediction
    assert upper / lower == pytest.approx(2.718281828 ** (2 * 4.302653 * (0.01810705 + 0.09211873**2) ** 0.5))


def test_a_trial_with_no_events_in_an_arm_is_marked_as_corrected():
    assert [trial.corrected for trial in retention(RATES, "fixed").meta_analysis.trials] == [
        False,
        False,
        True,
        False,
        True,
    ]


def test_for_a_beneficial_event_a_better_control_has_more_events():
    found = retention(P_VALUES, "fixed", {"event_is": "beneficial"})
    assert found.log_hazard_ratio == pytest.approx(-0.2775597)
    assert found.m1 == pytest.approx(retention(P_VALUES, "fixed").m1)
    assert found.m1_limit == pytest.approx(1 / found.m1)


@pytest.mark.parametrize(("event_is", "way", "loss"), [("harmful", 1, 1.2), ("beneficial", -1, 1 / 0.7)])
def test_equivalence_compares_the_margin_on_the_side_of_loss_with_m1(event_is, way, loss):
    history = {"compares": "placebo/control", "log_hazard_ratio": way * 0.5, "standard_error": 0.1}
    margin = {"hazard_ratio": 1.2, "lower": 0.7, "historical": history}
    found = results({"objective": "equivalence", "event_is": event_is, "margin": margin})
    # On the log scale, M1 is 0.5 - 1.959964 x 0.1.
    assert found.endpoints[0].retention.share == pytest.approx(1 - math.log(loss) / 0.3040036)
    assert any(each.code == "margin-above-m1" for each in found.findings) == (event_is == "beneficial")
