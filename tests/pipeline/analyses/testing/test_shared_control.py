"""Trials of several treatments, run on simulated subjects by code that shares only the boundaries with the product.

Every comparison has the same control subjects, and is cut off at its own count of events.
"""

import itertools
import math
import tomllib

import numpy as np
import pytest

import reportgen
from reportgen.resources import EXAMPLES
from tests import designs
from tests.pipeline.analyses.testing.test_familywise import log_rank, rejected_in

TWO = {"arms.treatment": ["Low dose", "High dose"]}
WIDE = {"margin": {"hazard_ratio": 1.8}, "control.median": 6, "design.power": 0.8}


def example():
    return tomllib.loads((EXAMPLES / "doses.toml").read_text(encoding="utf-8"))


def four_by_dunnett():
    arms = {"arms.treatment": list("ABCD"), "arms.comparisons": "dunnett", "arms.allocation": {"control": 2}}
    return designs.data(WIDE, arms, {"then_superiority": True, "effect": {"hazard_ratio": 0.9}})


def monitored_dunnett():
    interim = {"information": [0.4, 0.7], "efficacy": "pocock"}
    return designs.data(WIDE, {"arms.treatment": list("ABC"), "arms.comparisons": "dunnett", "interim": interim})


def equivalence():
    return designs.data(WIDE, TWO, {"arms.comparisons": "bonferroni", "objective": "equivalence"})


def monitored_graph():
    second = {"name": "Response", "objective": "superiority", "role": "secondary", "effect": {"hazard_ratio": 0.6}}
    return designs.data(
        WIDE,
        TWO,
        {
            "arms.comparisons": "bonferroni",
            "interim": {"information": [0.6], "efficacy": "pocock"},
            "endpoints.1": second | {"control": {"distribution": "exponential", "median": 9}},
            "hypotheses": [
                {"name": "H1", "endpoint": "Overall survival", "alpha_share": 0.7, "passes_to": {"H2": 1}},
                {"name": "H2", "endpoint": "Response", "alpha_share": 0.3, "passes_to": {"H1": 1}},
            ],
        },
    )


def edges(endpoint, hypothesis):
    """The hazard ratios that bound a null hypothesis, each with the sign that makes its z favourable."""
    margin = 1.0 if hypothesis.objective == "superiority" else endpoint.margin.hazard_ratio
    return [(margin, 1), (1 / margin, -1)] if hypothesis.objective == "equivalence" else [(margin, 1)]


def arm(spec, results, random, size):
    """Entry, the end of observation, and by endpoint the time to the event with the control's hazard."""
    competing = spec.endpoints[0].competing
    hazard = results.conduct.dropout.control + (competing.hazard if competing else 0.0)
    times = {
        each.name: random.exponential(1 / (each.control.hazard or math.log(2) / each.control.median), size)
        for each in spec.endpoints
    }
    return random.uniform(0, results.timeline.accrual, size), random.exponential(1 / (hazard or 1e-9), size), times


def comparison(spec, results, control, treatment, ratios):
    """By trial and hypothesis, whether it is rejected."""
    entry, lost = (np.hstack([control[part], treatment[part]]) for part in (0, 1))
    times = {name: np.hstack([control[2][name], treatment[2][name] / ratio]) for name, ratio in ratios.items()}
    treated, endpoints = np.arange(entry.shape[1]) >= control[0].shape[1], {e.name: e for e in spec.endpoints}
    found = {each.name: {} for each in results.hypotheses}
    for number, analysis in enumerate(results.analyses):
        own = times[analysis.triggered_by]
        dates = np.partition(np.where(own < lost, entry + own, np.inf), analysis.events - 1)[:, analysis.events - 1]
        followed = np.minimum(dates[:, None] + 1e-9 - entry, lost)
        for each in (h for h in results.hypotheses if h.endpoint in [tested.endpoint for tested in analysis.tested]):
            data = np.minimum(times[each.endpoint], followed), times[each.endpoint] <= followed, treated
            sides = [sign * log_rank(*data, edge) for edge, sign in edges(endpoints[each.endpoint], each)]
            found[each.name][number] = np.min(sides, axis=0)
    return np.array([rejected_in(trial, results, found) for trial in range(len(entry))])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("make", "trials"),
    [
        (example, 1500),
        (four_by_dunnett, 10_000),
        (monitored_dunnett, 10_000),
        (equivalence, 10_000),
        (monitored_graph, 6000),
    ],
)
def test_the_familywise_error_is_held_under_each_configuration(make, trials):
    source = reportgen.from_dict(make())
    spec, results, random = source.spec, reportgen.calculate(source), np.random.default_rng(14)
    endpoints = {each.name: each for each in spec.endpoints}
    # Each endpoint is as assumed, or on the edge of one of its null hypotheses, for each treatment separately.
    assumed = {name: each.effect.hazard_ratio if each.effect else 1.0 for name, each in endpoints.items()}
    values = {name: {ratio} for name, ratio in assumed.items()}
    for each in results.hypotheses:
        values[each.endpoint] |= {edge for edge, _ in edges(endpoints[each.endpoint], each)}
    truths = [dict(zip(values, ratios, strict=True)) for ratios in itertools.product(*map(sorted, values.values()))]
    control, errors, successes = arm(spec, results, random, (trials, results.subjects.control)), [], []
    for _ in spec.arms.treatments:
        treatment = arm(spec, results, random, (trials, results.subjects.treatment))
        errors.append([])
        for truth in truths:
            rejected = comparison(spec, results, control, treatment, truth)
            is_true = [
                any(sign * (truth[each.endpoint] - edge) >= 0 for edge, sign in edges(endpoints[each.endpoint], each))
                for each in results.hypotheses
            ]
            errors[-1].append(rejected[:, is_true].any(axis=1))
            successes += [rejected[:, 0]] if truth == assumed else []
    rates = [np.any(configuration, axis=0).mean() for configuration in itertools.product(*errors)]
    # The worst configuration uses nearly all of alpha, and no more.
    assert max(rates) == pytest.approx(0.025, abs=3 * math.sqrt(0.025 * 0.975 / trials))
    assert np.mean(successes) == pytest.approx(results.hypotheses[0].chance_rejected, abs=0.025)
    if results.comparisons.power_for_all:
        assert np.all(successes, axis=0).mean() == pytest.approx(results.comparisons.power_for_all, abs=0.03)
