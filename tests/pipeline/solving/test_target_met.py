"""A design that is solved for a power never states less, whatever is rounded on the way."""

import math
import random

import pytest
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.stats import norm

import reportgen
from reportgen.pipeline.solving.variants import cell_of
from tests import sweep
from tests.designs import design, results


def combined(seed):
    """Large effects make small trials, which rounding moves most."""
    draw = random.Random(f"target {seed}")
    control, treatment = draw.choice([(1, 1), (1, 2), (3, 2), (2, 3), (5, 3)])
    change = {
        "formula": draw.choice(["schoenfeld", "hsueh", "hsueh", "lachin-foulkes", "jung"]),
        "objective": "superiority",
        "margin": None,
        "effect": {"hazard_ratio": round(draw.uniform(0.4, 0.65), 3)},
        "control.median": draw.choice([6, 12, 30]),
        "arms.allocation": {"control": control, "treatment": treatment},
        "design.power": draw.choice([0.8, 0.9]),
        "design.rounding": draw.choice(["allocation", "allocation", "total", "control-first", "events-first"]),
    }
    timing = draw.choice([{"information": [0.6]}, {"events": [25]}, {"times": [22]}])
    interim = {**timing, "efficacy": draw.choice(sweep.EFFICACY)}
    second = {"name": "Second", "objective": "superiority", "formula": change["formula"], "effect": change["effect"]}
    second["control"] = {"distribution": "exponential", "median": 9}
    features = [
        {"interim": interim | draw.choice([{}, {"futility": draw.choice(sweep.FUTILITY)}])},
        {"arms.treatment": ["Low", "High"], "arms.comparisons": draw.choice(["bonferroni", "dunnett"])},
        {"competing": {"event": "Death", "hazard": 0.01}},
        {"per_protocol": {"excluded": 0.1, "required": True}},
        {"margin": {"hazard_ratio": 0.95, "estimate_limit": 0.7}},
        {"endpoints.1": second | draw.choice([{"role": "primary"}, {"role": "secondary", "power": 0.7}])},
        draw.choice([{"accrual": {"rate": 8, "follow_up": 12}}, {"design.subjects": 301, "accrual.follow_up": None}]),
    ]
    for feature, chance in zip(features, (0.6, 0.3, 0.3, 0.2, 0.2, 0.3, 0.3), strict=True):
        change |= feature if draw.random() < chance else {}
    return change


def shortfalls(solved):
    """How far below its target is each power that the documents or a grid's cell would give."""
    plan = solved.plan
    targets = {each.index: target for each in plan.endpoints if (target := solved.target(each.index))}
    stated = {index: solved.rejection_rate(plan.endpoints[index]) for index in targets}
    found = {("stated", index): target - stated[index] for index, target in targets.items()}
    found |= {("cell", index): target - cell_of(solved, index).power for index, target in targets.items()}
    if plan.co_primary:
        found["joint"] = plan.spec.design.power - solved.power_for_all([stated[e.index] for e in plan.deciding])
    return {name: gap for name, gap in found.items() if gap > 1e-9}


# In these, the rounded-up events alone fall short.
SHORT = (140, 226, 352, 353, 412, 451, 463, 484, 507, 709, 752, 796, 909, 1026, 1125, 1197, 1357)


@pytest.mark.parametrize("seed", [*range(30), *SHORT])
def test_a_solved_design_has_its_target_power(seed):
    for attempt in range(seed, seed + 300, 30):
        try:
            found = shortfalls(design(combined(attempt)))
        except reportgen.InputError:
            continue
        assert not found
        return
    pytest.fail("Every design was refused.")


def test_events_are_added_if_the_rounded_arms_reach_them_with_a_worse_split():
    """Derived here: the information of Hsueh et al. (2004), with exponential times and uniform entry."""
    change = {"formula": "hsueh", "objective": "superiority", "margin": None, "effect": {"hazard_ratio": 0.447}}
    found = results(change, {"control.median": 30, "arms.allocation": {"control": 3, "treatment": 2}})

    def total(of, end):
        def density(time):
            arms = (153, math.log(2) / 30), (102, 0.447 * math.log(2) / 30)
            return of(*(n * h * math.exp(-h * time) * min((end - time) / 24, 1) for n, h in arms))

        return quad(density, 0, end, points=[end - 24])[0]

    def power(events):
        end = brentq(lambda end: total(lambda c, t: c + t, end) - events, 25, 60)
        return norm.cdf(-math.log(0.447) * math.sqrt(total(lambda c, t: c * t / (c + t), end)) - norm.isf(0.025))

    events = found.endpoints[0].events
    assert (found.subjects.control, found.subjects.treatment, math.ceil(events.unrounded)) == (153, 102, 85)
    assert power(85) < 0.9 < power(86)
    assert (events.required, events.adjusted, found.power) == (86, True, pytest.approx(power(86)))


@pytest.mark.parametrize("seed", [352, 507, 709, 1026])
def test_with_events_first_the_subjects_yield_any_event_that_is_added(seed):
    events = cell_of(design(combined(seed)), 0).events
    assert events.adjusted and events.required <= events.expected < events.required + 1
