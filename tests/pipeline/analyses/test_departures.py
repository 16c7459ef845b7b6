"""The power at the chosen size under other assumptions, and the default grid at round values."""

import math
import random
from statistics import NormalDist

import pytest

from reportgen.numeric import round_neighbours, round_step
from tests.designs import EVENTS_ALONE, results, sized

NORMAL = NormalDist()


def schoenfeld(events, ratio, margin=1.3):
    """Schoenfeld (1983), for equal arms."""
    return NORMAL.cdf(abs(math.log(margin / ratio)) * math.sqrt(events) / 2 - NORMAL.inv_cdf(0.975))


def events_by(end, subjects, ratio, factor):
    """Lachin and Foulkes (1986): a control median of 12, and uniform entry over 24."""
    hazards = (factor * math.log(2) / 12 * each for each in (1, ratio))
    return sum(subjects / 2 * (1 - (math.exp(-h * (end - 24)) - math.exp(-h * end)) / (24 * h)) for h in hazards)


def truth(case):
    return case.amount if case.varied == "hazard_ratio" else 1, case.amount if case.varied == "event_rate" else 1


def test_an_event_driven_trial_waits_for_its_events():
    found = results()
    cases, date = found.endpoints[0].departures, found.timeline.final_analysis
    assert [(case.varied, case.amount) for case in cases] == [
        ("nothing", 1),
        ("hazard_ratio", 1.05),
        ("hazard_ratio", 1.1),
        ("event_rate", 0.9),
        ("event_rate", 0.8),
    ]
    for case in cases:
        ratio, factor = truth(case)
        assert case.power == pytest.approx(schoenfeld(611, ratio))
        assert events_by(case.time, found.subjects.total, ratio, factor) == pytest.approx(611)
        assert case.events_on_date == pytest.approx(events_by(date, found.subjects.total, ratio, factor))
        assert case.power_on_date == pytest.approx(schoenfeld(case.events_on_date, ratio))


def test_a_trial_of_fixed_length_loses_events():
    for case in results(sized(700)).endpoints[0].departures:
        assert case.events == pytest.approx(events_by(36, 700, *truth(case)))
        assert case.power == pytest.approx(schoenfeld(case.events, truth(case)[0]))
        assert case.time is None


def test_events_that_never_come_have_no_time_and_give_less_power():
    found = results({"accrual.max_follow_up": 18})
    slowest = found.endpoints[0].departures[-1]
    events = found.subjects.total * (1 - 0.5 ** (0.8 * 18 / 12))
    assert events < 611
    assert (slowest.time, slowest.power) == (None, pytest.approx(schoenfeld(events, 1)))


@pytest.mark.parametrize(
    ("changes", "ratios"),
    [
        ({"effect.hazard_ratio": 0.8}, [0.9, 1.0]),
        ({"effect.hazard_ratio": 0.8, "margin.hazard_ratio": 1.1}, [0.85, 0.9, 1.0]),
        ({"effect.hazard_ratio": 0.75, "objective": "superiority", "margin": None}, [0.8, 0.85]),
        ({"event_is": "beneficial"}, [0.95, 0.9]),
        ({"objective": "equivalence", "margin.lower": 0.8}, [0.95, 0.9]),
    ],
)
def test_worse_effects_are_round_and_stop_short_of_the_null_hypothesis(changes, ratios):
    assumed, *worse = results(EVENTS_ALONE, changes).endpoints[0].departures
    assert [case.amount for case in worse] == ratios
    assert all(0.025 < case.power < assumed.power for case in worse)


def test_the_default_grid_is_kept_and_printed_at_round_values():
    found = results({"effect.hazard_ratio": 0.95})
    assert found.sensitivity[0].axes[0] == (0.855, 0.902, 0.95, 0.997, 1.04)
    assert found.printed_grids[0].axes[0] == (0.85, 0.9, 0.95, 1.0, 1.05)
    own = results({"sensitivity": [{"vary": {"control.median": [10, 11.3]}}]})
    assert own.printed_grids == own.sensitivity


def test_round_neighbours_lie_on_both_sides_and_on_the_step():
    draw = random.Random(1)
    for _ in range(200):
        value = 10 ** draw.uniform(-4, 4)
        step = round_step(value / 20)
        near = round_neighbours(value, step)
        assert 0 < near[0] < near[1] < value < near[2] < near[3]
        assert [each / step for each in near] == pytest.approx([round(each / step) for each in near])


def test_a_test_of_risks_has_worse_effects_that_are_round_on_its_own_scale():
    changes = {"test": "farrington-manning", "horizon": 12, "margin": {"survival_difference": 0.12}}
    assumed, *worse = results(sized(700), changes).endpoints[0].departures[:3]
    assert [(case.varied, case.amount) for case in worse] == [("risk_difference", 0.02), ("risk_difference", 0.04)]
    for case in worse:
        assert case.value == pytest.approx(case.amount)
        # The control's risk is 0.5, so the treatment's survival of 0.5 less the gap fixes the hazard ratio.
        same = {"effect.hazard_ratio": math.log(0.5 - case.amount) / math.log(0.5)}
        assert case.power == pytest.approx(results(sized(700), changes, same).power)
        assert case.power < assumed.power


@pytest.mark.parametrize(
    ("changes", "scale", "amounts"),
    [
        ({"test": "rmst", "horizon": 12, "margin": {"rmst_difference": 1.2}}, "rmst_difference", [-0.2, -0.4]),
        ({"test": "farrington-manning", "horizon": 12, "margin": {"risk_ratio": 1.3}}, "risk_ratio", [1.05, 1.1]),
    ],
)
def test_each_worse_effect_has_the_value_that_names_it(changes, scale, amounts):
    worse = [case for case in results(changes).endpoints[0].departures if case.varied == scale]
    assert [case.amount for case in worse] == amounts
    assert [case.value for case in worse] == pytest.approx(amounts, abs=1e-6)
