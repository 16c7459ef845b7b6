"""Whatever is done to a spec or a table, loading gives a source or a clear refusal."""

import copy
import datetime
import json
import math
import random
import re

import pytest

from reportgen.errors import InputError
from reportgen.spec import Spec, axes, changed, from_dict, load, to_dict, validate
from reportgen.spec.models.structure import table_of, walk

CURVE = {"distribution": "piecewise", "times": [6, 12], "survival": [0.8, 0.6], "cure": 0.1}
RICH = {
    "study.date": "2025-03-31",
    "arms.allocation": {"control": 1, "treatment": 2},
    "design": {"two_sided_alpha": 0.05, "subjects": {"control": 300}, "events": 400},
    "accrual": {"periods": [{"duration": 6, "rate": 10}, {"rate": 30}], "follow_up": 12},
    "dropout": {"probability": 0.1, "at": 12, "control": {"hazard": 0.01}},
    "interim": {"information": [0.5, 0.75], "efficacy": "pocock", "events_reached": [200]},
    "simulation": {"seed": 2},
    "e.control": None,
    "e.strata": [{"name": name, "share": 0.5, "control": CURVE} for name in "AB"],
    "e.effect": {"hazard_ratios": [1, 0.8], "breaks": [6]},
    "e.covariates": ["age"],
    "e.stratify_by": ["site"],
    "e.margin.retention": 0.5,
    "e.margin.method": "synthesis",
    "e.margin.historical": {"compares": "control/placebo", "pooling": "reml", "file": "trials.csv"},
    "e.observed": [{"file": "subjects.csv"}, {"hazard_ratio": 1, "lower": 0.8, "upper": 1.2}],
    "sensitivity": [{"vary": {"design.events": {"from": 300, "to": 400, "by": 50}, "effect.breaks.0": [3]}}],
    "waivers": [{"code": "a", "reason": "b", "endpoint": "Survival"}],
}
TABLES = {
    "trials.csv": "name,HR (95% CI),events,p_value,favours\nA,0.8 (0.7-0.9),,,\nB,,100,0.04,control\n",
    "subjects.csv": "USUBJID,AVAL,AVALU,CNSR,ARM,age,site\n1,1.5,days,0,New,60,a\n2,3,days,1,Standard,70,b\n",
}
VALUES = [
    0, 1, -1, 2, 0.5, 1e-320, 1e308, 10**400, math.inf, math.nan, True, None,
    "", "x", "50%", "1e999%", "2 years", "1,234", "\x00", "\ud800",
    "secondary", "co-primary", "equivalence", "weibull",
    [], [[]], [1, 2], [None], {}, {"a": 1}, {1: 2}, [{}], CURVE, datetime.time(1), datetime.date(2020, 1, 1),
]  # fmt: skip
PIECES = [*"\"'“”‘[]{}=,;.#\\\n\t -0e%(\x00é", '"""', "1,234", "NA", "1e999", "inf", "\ufeff", "[[", "9" * 30]
KEYS = sorted({path[-1] for path, _ in walk(table_of(Spec))})


@pytest.fixture
def folder(tmp_path):
    for name, content in TABLES.items():
        (tmp_path / name).write_text(content)
    return tmp_path


def keys_in(value, key=()):
    items = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    for part, item in items:
        yield (*key, part), value
        yield from keys_in(item, (*key, part))


def garbled(text, rng):
    for _ in range(rng.randint(1, 3)):
        start = rng.randrange(len(text))
        text = text[:start] + rng.choice([*PIECES, ""]) + text[start + rng.choice([0, 0, 1, 5]) :]
    return text


def outcome(make):
    """Whether a spec came of it. Either way, what came is sound."""
    try:
        spec = make()
    except InputError as error:
        assert error.faults
        for fault in error.faults:
            assert re.search(r"[.?]$", fault.problem), fault
            assert re.search(r"[.?]$", fault.remedy), fault
            assert "Unreadable" not in str(fault)
            str(fault).encode()
        return False
    plain = json.loads(json.dumps(to_dict(spec), allow_nan=False))
    assert to_dict(validate(plain | {"sensitivity": []})) | {"sensitivity": 0} == plain | {"sensitivity": 0}
    return True


@pytest.mark.slow
def test_mutated_data(data, folder):
    rng = random.Random(1)

    def make():
        plain = data(rng.choice([RICH, {}]))
        for _ in range(rng.randint(1, 3)):
            key, parent = rng.choice(list(keys_in(plain)))
            part = rng.choice(KEYS) if isinstance(parent, dict) and rng.random() < 0.3 else key[-1]
            parent[part] = copy.deepcopy(rng.choice(VALUES))
        spec = from_dict(plain, folder=folder).spec
        assert all(axis.values for grid in spec.sensitivity for axis in axes(spec, grid))
        return spec

    assert {outcome(make) for _ in range(600)} == {True, False}


def test_mutated_changes(data, folder):
    rng = random.Random(2)
    spec = from_dict(data(RICH), folder=folder).spec
    keys = [key for key, _ in keys_in(to_dict(spec))]

    def make():
        return changed(spec, {rng.choice(keys): rng.choice(VALUES) for _ in range(rng.randint(1, 2))})

    assert {outcome(make) for _ in range(600)} == {True, False}


@pytest.mark.slow
@pytest.mark.parametrize("name", ["spec.toml", *TABLES])
def test_mutated_files(data, folder, name):
    rng = random.Random(3)
    (folder / "spec.toml").write_text(from_dict(data(RICH), folder=folder).text, encoding="utf-8")
    clean = (folder / name).read_text(encoding="utf-8")

    def make():
        encoding = rng.choice(["utf-8", "utf-8", "utf-16", "cp1252"])
        (folder / name).write_bytes(garbled(clean, rng).encode(encoding, "replace"))
        source = load(folder / "spec.toml")
        assert all(math.isfinite(each.time.sum() + each.covariates.sum()) for each in source.subjects.values())
        return source.spec

    assert {outcome(make) for _ in range(200)} == {True, False}
