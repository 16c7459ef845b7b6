"""Expected values are from rpact 3.3.4: getDesignGroupSequential(alpha = 0.025, beta = 0.1, informationRates =
c(0.5, 0.75, 1), ...), then getSampleSizeSurvival or getPowerSurvival for the design in tests/designs.py.
"""

import math

import pytest

from reportgen import InputError
from reportgen.pipeline.solving.variants import cell_of
from tests.designs import design, results, sized

OBRIEN = "obrien-fleming"
GIVEN = {**sized(800), "design.events": 600, "accrual.follow_up": None}
TWO_TO_ONE = {"arms.allocation": {"control": 1, "treatment": 2}}


def looks(**keys):
    return {"interim": {"information": [0.5, 0.75], **keys}}


@pytest.mark.parametrize(
    ("changes", "events"),
    [
        (looks(futility=OBRIEN), 652.0672),
        # With typeOfDesign = "asUser", spending nothing before the last look.
        (looks(futility="pocock", binding=True), 695.7178),
        (
            {
                **looks(
                    information=[0.25, 0.5, 0.75],
                    efficacy="pocock",
                    futility={"family": "hwang-shih-decani", "gamma": 1},
                    binding=True,
                ),
                **TWO_TO_ONE,
                "design.power": 0.8,
            },
            690.7737,
        ),
        (
            {
                **looks(efficacy=OBRIEN, futility=OBRIEN),
                **TWO_TO_ONE,
                "event_is": "beneficial",
                "margin.hazard_ratio": 0.8,
                "effect.hazard_ratio": 1.05,
            },
            692.3728,
        ),
    ],
)
def test_events_match_rpact(changes, events):
    assert design(changes).unrounded_events == pytest.approx(events, abs=0.01)


def test_operating_characteristics_match_rpact():
    endpoint = results(GIVEN, looks(efficacy=OBRIEN)).endpoints[0]
    expected = endpoint.interim.under_effect
    assert endpoint.power == pytest.approx(0.8895430, abs=1e-6)
    assert (expected.events, expected.duration, expected.subjects) == pytest.approx((463.1548, 29.32136, 777.4202))
    assert [look.time for look in endpoint.looks] == pytest.approx([21.23464, 27.67649, 37.36475])
    assert [look.efficacy_hazard_ratio for look in endpoint.looks] == pytest.approx([0.9233694, 1.040763, 1.102869])


@pytest.mark.parametrize(
    ("binding", "power", "futility"),
    [(False, 0.8651790, [0.4530764, 1.337829]), (True, 0.8776367, [0.3749156, 1.276494])],
)
def test_with_no_target_futility_spends_the_beta_at_which_the_bounds_meet(binding, power, futility):
    endpoint = results(GIVEN, looks(efficacy=OBRIEN, futility=OBRIEN, binding=binding)).endpoints[0]
    assert endpoint.power == pytest.approx(power, abs=1e-6)
    assert [look.futility_z for look in endpoint.looks[:2]] == pytest.approx(futility, abs=1e-5)


def test_a_grid_over_the_truth_keeps_the_designs_futility_bounds():
    cells = results(GIVEN, looks(efficacy=OBRIEN, futility=OBRIEN)).sensitivity[0].cells
    assert [cell.power for cell in cells if cell.values[0] > 1] == pytest.approx([0.7019351, 0.4916227], abs=1e-6)


@pytest.mark.parametrize(("final", "bound"), [([], 2.023925), ([630], 2.035511), ([570], 2.010716)])
def test_bounds_are_recomputed_at_the_events_reached(final, bound):
    endpoint = results(GIVEN, looks(efficacy=OBRIEN, events_reached=[320, 470, *final])).endpoints[0]
    assert [look.efficacy_z for look in endpoint.looks] == pytest.approx([2.855780, 2.302706, bound], abs=1e-5)
    assert endpoint.critical_hazard_ratio == pytest.approx(1.3 * math.exp(-2 * bound / math.sqrt(*final or [600])))


def test_interim_results_are_judged_at_their_own_bound():
    observed = {"observed": {"log_hazard_ratio": 0, "standard_error": 0.1155}}
    early, late = (
        results(GIVEN, observed, looks(efficacy=OBRIEN, events_reached=reached)).endpoints[0].observed
        for reached in ([300], [300, 450, 600])
    )
    assert early.statistic == late.statistic == pytest.approx(2.2715, abs=1e-4)
    assert (early.look, early.success, late.look, late.success) == (1, False, 3, True)
    with pytest.raises(InputError, match="events_reached"):
        results(GIVEN, observed, looks(efficacy=OBRIEN))


@pytest.mark.parametrize("reached", [[460], [300, 620], [300, 450, 900]])
def test_impossible_events_reached_are_refused(reached):
    with pytest.raises(InputError, match="events_reached"):
        results(GIVEN, looks(efficacy=OBRIEN, events_reached=reached))


@pytest.mark.parametrize("margin", [1.3, 1.4, 1.68, 2.5])
@pytest.mark.parametrize("efficacy", [{}, {"efficacy": OBRIEN}])
def test_the_rounded_design_meets_its_target(margin, efficacy):
    solved = design(looks(futility=OBRIEN, **efficacy), {"margin.hazard_ratio": margin})
    assert min(cell_of(solved, 0).power, solved.rejection_rate(solved.plan.lead)) >= 0.9


@pytest.mark.parametrize(("futility", "size"), [({}, 0.0713), ({"futility": "pocock", "binding": True}, 0.0737)])
def test_the_true_size_of_a_retention_procedure_allows_for_the_looks(futility, size):
    # From a separate Monte Carlo of Brownian motion and the historical estimate.
    history = {"compares": "placebo/control", "log_hazard_ratio": 0.6, "standard_error": 0.17}
    margin = {"margin": {"retention": 0.5, "method": "point-estimate", "historical": history}}
    retention = results(margin, looks(efficacy="pocock", **futility)).endpoints[0].retention
    assert retention.type_one_error == pytest.approx(size, abs=0.001)
