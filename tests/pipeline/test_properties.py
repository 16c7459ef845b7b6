"""What must hold of every method: the faults that users of other programs have met."""

import math
import random

import pytest
from scipy.optimize import brentq
from scipy.stats import beta, norm

from reportgen.numeric import round_down, round_up
from reportgen.pipeline.solving.variants import cell_of
from tests.designs import design, results, sized

HORIZON = {"horizon": 18}
METHODS = {
    **{f"cox-{name}": {"formula": name} for name in ("schoenfeld", "hsueh", "lachin-foulkes", "jung")},
    "log-rank": {"test": "log-rank"},
    "exponential-score": {"test": "exponential-score"},
    "exponential-f": {"test": "exponential-f"},
    "hazard-difference": {"test": "hazard-difference"},
    "odds-likelihood": {"test": "proportional-odds"},
    "odds-equations": {"test": "proportional-odds", "estimator": "estimating-equations"},
    "rmst": {"test": "rmst", **HORIZON},
    "milestone": {"test": "milestone", **HORIZON},
    "fine-gray": {"test": "fine-gray", "competing": {"event": "Death", "hazard": 0.002}},
    "farrington-manning": {"test": "farrington-manning", "horizon": 9},
    "wellek": {"test": "wellek", "objective": "equivalence"},
    "two-one-sided": {"objective": "equivalence"},
    "sequential": {"interim": {"information": [0.5], "efficacy": "pocock", "futility": "obrien-fleming"}},
}
# The exponential score test is referred to the normal distribution but has a known, slightly different, size.
EXACTLY_ALPHA = {name: method for name, method in METHODS.items() if name != "exponential-score"}
each_method = pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)


def size(*changes):
    solved = design(*changes)
    return cell_of(solved, 0)


def random_world(seed):
    draw = random.Random(seed)
    median = draw.uniform(8, 30)
    curves = [
        {"distribution": "weibull", "shape": draw.uniform(0.4, 2.5), "median": median},
        {"distribution": "log-normal", "sigma": draw.uniform(0.5, 1.5), "median": median, "cure": 0.2},
        {"distribution": "log-logistic", "shape": draw.uniform(0.8, 3), "median": median},
        {"distribution": "piecewise", "times": [6, 20], "survival": [0.8, draw.uniform(0.3, 0.7)]},
    ]
    entries = [{}, {"half_enrolled_by": 0.7}, {"periods": [{"duration": 5, "weight": 1}, {"weight": 3}]}]
    return {
        "control": draw.choice(curves),
        "effect": {"hazard_ratio": draw.uniform(0.9, 1.08)},
        "accrual": {"duration": 24, "follow_up": draw.uniform(0, 20), **draw.choice(entries)},
        "dropout": {"control": {"hazard": draw.uniform(0, 0.02)}, "treatment": {"hazard": draw.uniform(0, 0.02)}},
        "arms.allocation": {"control": draw.randint(1, 2), "treatment": draw.randint(1, 3)},
    }


def world_for(method, seed):
    world = random_world(seed)
    if method.get("test") == "hazard-difference":
        world["control"] = {"distribution": "exponential", "median": 9 + seed}
    if method.get("test") == "farrington-manning":
        world["accrual"]["follow_up"] += method["horizon"]
    return world


@pytest.mark.parametrize("method", EXACTLY_ALPHA.values(), ids=EXACTLY_ALPHA)
@pytest.mark.parametrize("event_is", ["harmful", "beneficial"])
def test_on_the_margin_a_test_rejects_at_alpha(method, event_is):
    ratio = 1.3 if event_is == "harmful" else 1 / 1.3
    form = "odds_ratio" if method.get("test") == "proportional-odds" else "hazard_ratio"
    changes = {"event_is": event_is, "effect": {form: ratio}, "arms.allocation": {"control": 1, "treatment": 2}}
    solved = design(method, sized(900), changes)
    rate = solved.rejection_rate(solved.plan.lead, futility=False)
    if method == METHODS["two-one-sided"]:
        assert 0.024 < rate <= 0.025
    else:
        assert rate == pytest.approx(0.025, abs=1e-7)


@pytest.mark.parametrize("arms", [(300, 300), (100, 200), (200, 100)])
def test_on_the_margin_the_exponential_score_test_has_its_exact_size(arms):
    # Without censoring the total times are gamma, so π in the score statistic is beta, and z < -1.96 above a root.
    events = sum(arms)
    critical = brentq(
        lambda pi: (arms[1] - events * pi) / math.sqrt(events * pi * (1 - pi)) + norm.isf(0.025), 0.01, 0.99
    )
    changes = {"test": "exponential-score", "effect.hazard_ratio": 1.3, "accrual": {"follow_up": math.inf}}
    rate = size(changes, sized({"control": arms[0], "treatment": arms[1]})).power
    assert rate == pytest.approx(beta.sf(critical, arms[1], arms[0]), abs=1e-8)


@each_method
@pytest.mark.parametrize("seed", range(3))
def test_one_block_fewer_misses_the_target_and_events_never_exceed_subjects(method, seed):
    world = world_for(method, seed)
    solved = design(method, world)
    cell, block = cell_of(solved, 0), sum(solved.plan.allocation.block())
    assert cell.power >= 0.9
    assert cell.subjects.total - block < cell.subjects.unrounded <= cell.subjects.total
    assert cell.events.unrounded <= cell.events.expected <= cell.subjects.total
    if "interim" not in method:
        assert size(method, world, sized(cell.subjects.total - block)).power < 0.9


@each_method
def test_a_change_of_time_unit_changes_nothing(method):
    def world(unit):
        return {
            "control": {"distribution": "exponential", "median": 14 * unit},
            "accrual": {
                "periods": [{"duration": 6 * unit, "rate": 20 / unit}, {"rate": 45 / unit}],
                "follow_up": 9 * unit,
            },
            "dropout": {"probability": 0.1, "at": 12 * unit},
            **({"horizon": method["horizon"] * unit} if "horizon" in method else {}),
        }

    months, days = size(method, world(1)), size(method, world(30.4375), {"study.time_unit": "days"})
    assert days.subjects.total == months.subjects.total
    assert days.subjects.unrounded == pytest.approx(months.subjects.unrounded, rel=1e-6)
    assert days.timeline.accrual == pytest.approx(30.4375 * months.timeline.accrual)


@each_method
def test_splitting_a_piece_changes_nothing(method):
    hazard = 0.05 if method.get("test") == "hazard-difference" else 0.09

    def pieces(hazards, breaks, weights):
        periods = [{"duration": 24 / len(weights), "weight": weight} for weight in weights]
        return {
            "control": {"distribution": "piecewise", "hazards": hazards, "breaks": breaks},
            "accrual.periods": periods,
        }

    whole = size(method, pieces([0.05, hazard], [8], [1, 2]))
    split = size(method, pieces([0.05, 0.05, hazard, hazard], [3, 8, 15], [1, 1, 2, 2]))
    assert split.subjects.unrounded == pytest.approx(whole.subjects.unrounded, rel=1e-6)


@each_method
def test_mirroring_the_design_mirrors_the_result(method):
    """Swapping the arms, and calling the event beneficial, describes the same trial."""
    if method.get("test") in ("hazard-difference", "rmst", "milestone", "farrington-manning"):
        form = {"hazard-difference": "hazard_difference", "rmst": "rmst_difference"}.get(method["test"])
        method = {**method, "margin": {form or "survival_difference": {"rmst_difference": 1.5}.get(form, 0.03)}}

    def world(first, second, event_is):
        arms = dict(zip(("control", "treatment"), (first, second), strict=True))
        return {
            "event_is": event_is,
            **{arm: {"distribution": "exponential", "hazard": values[0]} for arm, values in arms.items()},
            "arms.allocation": {arm: values[1] for arm, values in arms.items()},
            "dropout": {arm: {"hazard": values[2]} for arm, values in arms.items()},
        }

    old, new = (0.06, 1, 0.002), (0.057, 2, 0.01)
    plain, mirrored = size(method, world(old, new, "harmful")), size(method, world(new, old, "beneficial"))
    assert mirrored.subjects.unrounded == pytest.approx(plain.subjects.unrounded, rel=1e-6)
    ratio = "margin" not in method
    assert mirrored.limit == pytest.approx(1 / plain.limit if ratio else -plain.limit)


def test_rounding_has_a_tolerance():
    assert (round_up(500.0000001), round_up(500.0001), round_down(499.9999999), round_down(499.9)) == (
        500,
        501,
        500,
        499,
    )


def test_a_size_solved_from_its_own_power_comes_back():
    power = size(sized(500)).power
    assert size({"design.power": power}).subjects.total == 500


def test_subjects_follow_from_unrounded_events_unless_asked_otherwise():
    rare = {"control.median": 3000, "margin.hazard_ratio": 4, "design.rounding": "total"}
    plain, first = size(rare), size(rare, {"design.rounding": "events-first"})
    assert plain.events.required == first.events.required == 22
    assert plain.subjects.total == math.ceil(plain.subjects.unrounded)
    assert first.subjects.total == math.ceil(plain.subjects.unrounded * 22 / plain.events.unrounded)


def test_weights_are_relative_and_rates_are_absolute():
    def periods(key, factor):
        return {
            "accrual": {"periods": [{"duration": 6, key: factor}, {"duration": 18, key: 3 * factor}], "follow_up": 12}
        }

    assert size(periods("weight", 1)).subjects == size(periods("weight", 50)).subjects
    assert size(periods("rate", 10), {"design.power": None}).subjects.total == 6 * 10 + 18 * 30


def test_the_report_names_its_formula_and_gives_the_others():
    endpoint = results().endpoints[0]
    assert endpoint.variant == "schoenfeld"
    assert {cell.values[0]: cell.chosen for cell in endpoint.other_formulas} == {
        "schoenfeld": True,
        "hsueh": False,
        "lachin-foulkes": False,
        "jung": False,
    }
