"""Whatever is done to a valid spec, the outcome is finite, consistent results or a clear refusal."""

import json
import random
import re

import pytest

import reportgen
from reportgen.render.files import render_pages
from tests.designs import EVENTS_ALONE, data, sized
from tests.pipeline.analyses.test_simulated import DESIGNS
from tests.pipeline.test_properties import METHODS, random_world

pytestmark = pytest.mark.slow

MODES = [
    {},
    {},
    sized(400),
    {"design.power": None, "design.events": 200},
    {"design.subjects": 1500, "accrual.follow_up": None},
    {"accrual": {"periods": [{"duration": 4, "rate": 10}, {"rate": 50}], "follow_up": 10}},
    {"accrual": {"follow_up": float("inf")}},
    {"accrual.max_follow_up": 20, "design.rounding": "events-first"},
    {**EVENTS_ALONE, "dropout": None},
    {"prior": {"log_hazard_ratio": 0, "standard_deviation": 0.1}},
    {"observed": {"log_hazard_ratio": 0.05, "standard_error": 0.1}},
    {"simulation": {"replicates": 20}},
]


def numbers(node):
    for key, value in node.items() if isinstance(node, dict) else enumerate(node):
        if isinstance(value, dict | list):
            yield from numbers(value)
        elif isinstance(value, int | float) and not isinstance(value, bool) and key not in ("format", "replicates"):
            yield node, key


def mutated(seed):
    draw = random.Random(seed)
    spec = data(
        random_world(seed) if draw.random() < 0.5 else {},
        draw.choice([*METHODS.values(), *DESIGNS.values()]),
        draw.choice(MODES),
    )
    for node, key in draw.sample(list(numbers(spec)), draw.randint(0, 2)):
        value = node[key] * draw.choice([0, 1e-6, 0.01, 0.3, 0.99, 1.1, 4, 100, 1e6])
        node[key] = round(value) if isinstance(node[key], int) and value >= 1 else value
    return spec


def check(seed, render):
    """Returns whether the spec had an answer."""
    try:
        source = reportgen.from_dict(mutated(seed))
        results = reportgen.calculate(source)
    except reportgen.InputError as error:
        assert all(fault.problem and fault.remedy for fault in error.faults)
        assert not re.search(r"\bnan\b", str(error))
        return False
    json.dumps(results.to_dict(), allow_nan=False)
    for endpoint in results.endpoints:
        assert 0 <= endpoint.power <= 1
        if results.subjects:
            assert 0 < endpoint.events.expected <= results.subjects.total * (1 + 1e-9)
        if target := source.spec.design.power:
            assert endpoint.power >= target - 1e-3
    for page in render_pages(source, results, None)[0].values() if render else ():
        text = re.sub(r"<(style|pre).*?</\1>|<[^>]*>", "", page, flags=re.DOTALL)
        assert not re.search(r"\b(nan|inf)\b", text)
    return True


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("first", range(0, 120, 20))
def test_mutated_specs_give_results_or_a_refusal(first):
    answered = [check(seed, render=seed % 10 == 0) for seed in range(first, first + 20)]
    assert 0 < sum(answered) < len(answered)
