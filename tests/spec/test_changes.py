import pytest

from reportgen.errors import InputError
from reportgen.spec import Axis, axes, changed, validate

CURVE = {"distribution": "exponential", "median": 12}
E = ("endpoints", 0)


@pytest.mark.parametrize(
    ("before", "changes", "after"),
    [
        ({}, {(*E, "effect", "hazard_ratio"): 0.9}, {"e.effect.hazard_ratio": 0.9}),
        ({"e.treatment": CURVE}, {(*E, "effect", "hazard_ratio"): 0.9}, {"e.effect.hazard_ratio": 0.9}),
        (
            {"e.effect": {"hazard_ratios": [1, 0.7], "breaks": [6]}},
            {(*E, "effect", "hazard_ratio"): 0.9},
            {"e.effect.hazard_ratio": 0.9},
        ),
        (
            {"e.control": {"distribution": "exponential", "survival": 0.4, "at": 9}},
            {(*E, "control", "median"): "1 year"},
            {},
        ),
        ({"e.margin": {"survival_difference": 0.1, "at": 6}}, {(*E, "margin", "hazard_ratio"): 1.3}, {}),
        (
            {"e.margin": {"survival_difference": 0.1, "at": 6}},
            {(*E, "margin", "survival_difference"): 0.2},
            {"e.margin": {"survival_difference": 0.2, "at": 6}},
        ),
        ({"dropout": {"probability": 0.1, "at": 6}}, {("dropout", "hazard"): 0.1}, {"dropout.hazard": 0.1}),
        ({"design": {"two_sided_alpha": 0.1, "power": 0.9}}, {("design", "one_sided_alpha"): 0.025}, {}),
        ({}, {("design", "subjects"): 600.0}, {"design.power": None, "design.subjects": 600}),
        ({"design.power": None, "design.events": 99}, {("design", "power"): 0.9}, {}),
        (
            {"design.subjects": 900, "accrual.follow_up": None},
            {("design", "subjects"): 800},
            {"design.subjects": 800, "accrual.follow_up": None},
        ),
        (
            {},
            {("design", "subjects"): 800, ("design", "power"): 0.8, ("accrual", "follow_up"): None},
            {"design.subjects": 800, "design.power": 0.8, "accrual.follow_up": None},
        ),
        ({"simulation": {}}, {("simulation",): None, ("dropout", "hazard"): None}, {}),
        ({}, {("arms", "allocation", "treatment"): 2}, {"arms.allocation.treatment": 2}),
        ({"e.covariates": ["a", "b"]}, {(*E, "covariates", 0): None}, {"e.covariates": ["b"]}),
    ],
)
def test_a_change_equals_the_spec_written_so(data, before, changes, after):
    spec = validate(data(before))
    assert changed(spec, changes) == validate(data(after))
    assert spec == validate(data(before))


def test_counts_become_ints(data):
    assert type(changed(validate(data()), {("design", "events"): 500.0}).design.events) is int


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({("design", "power"): 1.2}, "out of range"),
        ({(*E, "margin", "hazard_ratio"): 0.9}, "tolerated loss"),
        ({("accrual",): None}, "accrual"),
        ({("design", "powr"): 0.8}, "power"),
        ({("endpoints", 4, "name"): "a"}, "no item"),
        ({("endpoints", 0): None}, "missing"),
    ],
)
def test_invalid_changes(data, changes, words):
    with pytest.raises(InputError, match=words):
        changed(validate(data()), changes)


def test_axes(data):
    vary = {
        "effect.hazard_ratio": {"from": 0.9, "to": 1.05, "by": 0.05},
        "design": {"power": ["80%", 1.5]},
        "accrual.periods.0.rate": 7,
        "endpoints.0.control.median": {"from": "1 year", "to": 5, "by": -3},
    }
    plain = data({"accrual": {"periods": [{"rate": 9}], "follow_up": 3}})
    plain["endpoints"].append({"name": "Other", "role": "secondary", "objective": "superiority"})
    spec = validate(plain | {"sensitivity": {"vary": vary, "endpoint": "Other"}})
    assert axes(spec, spec.sensitivity[0]) == (
        Axis("effect.hazard_ratio", ("endpoints", 1, "effect", "hazard_ratio"), (0.9, 0.95, 1.0, 1.05)),
        Axis("design.power", ("design", "power"), (0.8, 1.5)),
        Axis("accrual.periods.0.rate", ("accrual", "periods", 0, "rate"), (7.0,)),
        Axis("endpoints.0.control.median", (*E, "control", "median"), (12.0, 9.0, 6.0)),
    )


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        ({}, "at least one"),
        ({"efect.hazard_ratio": [1]}, '"effect.hazard_ratio"'),
        ({"power": [0.8]}, '"design.power"'),
        ({"objective": [1]}, "not a number"),
        ({"accrual.periods.rate": [1]}, "accrual.periods.0.rate"),
        ({"endpoints.3.horizon": [1]}, "position 3"),
        ({"horizon": [1], "endpoints.0.horizon": [2]}, "twice"),
        ({"effect.hazard_ratio": ["2 years"]}, "finite number"),
        ({"horizon": {"from": 1, "to": 2, "by": 0}}, "never lead"),
        ({"horizon": {"from": 1, "to": 2, "step": 1}}, "`by`"),
        ({"horizon": {"from": 1, "to": 2, "by": 1e-320}}, "10,000"),
        ({"horizon": list(range(101)), "dropout.hazard": list(range(100))}, "10,100 cells"),
        ({f"control.{key}": 1 for key in ("median", "at", "mu", "sigma", "cure")}, "limit is 4"),
    ],
)
def test_bad_grids(faults, vary, words):
    assert words in "".join(faults({"sensitivity": [{"vary": vary}]}).values())
