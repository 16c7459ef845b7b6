"""The whole strategy, run on simulated subjects by code that shares only the published boundaries with the product.

A subject's times to the two events are joined by a normal copula. Every analysis is at its trigger's own random date,
and alpha is passed on from analysis to analysis.
"""

import itertools
import math
import tomllib
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import log_ndtr

import reportgen
from reportgen.pipeline.planning.plan import plan_of
from reportgen.pipeline.solving.simulated.scenarios import bounds_of, null_scenarios, scenario_of
from reportgen.pipeline.solving.solve import solve
from reportgen.resources import EXAMPLES
from reportgen.simulation import Execution, simulate

TRIALS = 3000
COPULA = 0.6


def graph_example():
    return tomllib.loads((EXAMPLES / "graph.toml").read_text(encoding="utf-8")) | {"simulation": None}


def with_margin():
    """Non-inferiority and superiority of one endpoint, around superiority of the other."""
    spec = graph_example()
    spec["design"] |= {"power": None, "subjects": 400, "events": 290}
    spec["accrual"]["follow_up"] = None
    spec["endpoints"][0] |= {"objective": "non-inferiority", "margin": {"hazard_ratio": 1.15}}
    spec["endpoints"][1] |= {"power": None, "events": 280}
    spec["interim"] = {"information": [0.6], "efficacy": "haybittle-peto"}
    first, second = spec["hypotheses"]
    first["passes_to"], second["passes_to"] = {"H2": 0.5, "H3": 0.5}, {"H1": 0.5, "H3": 0.5}
    spec["hypotheses"].append(
        {"name": "H3", "endpoint": first["endpoint"], "objective": "superiority", "passes_to": {"H2": 1}}
    )
    return spec


def log_rank(times, events, treated, margin):
    """By trial, z against a hazard ratio. Larger favours the treatment."""
    order = np.argsort(-times, axis=1)
    events, treated = np.take_along_axis(events, order, 1), treated[order]
    weighted = margin * treated.cumsum(axis=1)
    share = weighted / (weighted + (~treated).cumsum(axis=1))
    return (events * (share - treated)).sum(axis=1) / np.sqrt((events * share * (1 - share)).sum(axis=1))


def statistics(spec, results, ratios, seed):
    """By hypothesis, the number of each analysis that tests it, with its z values."""
    random, size = np.random.default_rng(seed), (TRIALS, results.subjects.total)
    treated = np.arange(size[1]) < results.subjects.treatment
    entry, common = random.uniform(0, spec["accrual"]["duration"], size), random.normal(size=size)
    lost = random.exponential(-spec["dropout"]["at"] / math.log1p(-spec["dropout"]["probability"]), size)
    times = {}
    for endpoint, ratio in zip(spec["endpoints"], ratios, strict=True):
        normal = math.sqrt(COPULA) * common + math.sqrt(1 - COPULA) * random.normal(size=size)
        times[endpoint["name"]] = -log_ndtr(normal) * endpoint["control"]["median"] / math.log(2) / ratio**treated
    found = {each.name: {} for each in results.hypotheses}
    for number, analysis in enumerate(results.analyses):
        own = times[analysis.triggered_by]
        dates = np.partition(np.where(own < lost, entry + own, np.inf), analysis.events - 1)[:, analysis.events - 1]
        followed = np.minimum(np.minimum(dates, spec["design"]["latest"])[:, None] + 1e-9 - entry, lost)
        for each in (h for h in results.hypotheses if h.endpoint in [tested.endpoint for tested in analysis.tested]):
            time = times[each.endpoint]
            found[each.name][number] = log_rank(np.minimum(time, followed), time <= followed, treated, edge(spec, each))
    return found


def edge(spec, hypothesis):
    (endpoint,) = (each for each in spec["endpoints"] if each["name"] == hypothesis.endpoint)
    return endpoint["margin"]["hazard_ratio"] if hypothesis.objective == "non-inferiority" else 1.0


def rejected_in(trial, results, found):
    """Maurer and Bretz's algorithm, with no stop for futility."""
    by_name = {each.name: each for each in results.hypotheses}
    alphas = {name: each.alpha for name, each in by_name.items()}
    edges = {(name, other): by_name[name].passes_to.get(other, 0) for name in by_name for other in by_name}

    def crosses(name, now):
        (level,) = (level for level in by_name[name].levels if math.isclose(level.alpha, alphas[name], rel_tol=1e-6))
        looks = zip(found[name].items(), level.efficacy_z, strict=True)
        return any(number <= now and z[trial] >= bound for (number, z), bound in looks)

    for now in range(len(results.analyses)):
        while gone := next((name for name in alphas if alphas[name] and crosses(name, now)), None):
            freed = alphas.pop(gone)
            alphas = {name: alpha + freed * edges[gone, name] for name, alpha in alphas.items()}
            edges = {
                (a, b): (edges[a, b] + edges[a, gone] * edges[gone, b]) / (1 - edges[a, gone] * edges[gone, a] or 1)
                for a, b in itertools.permutations(alphas, 2)
            }
    return [name not in alphas for name in by_name]


@pytest.mark.slow
@pytest.mark.parametrize("make", [graph_example, with_margin])
def test_the_strategy_holds_its_level_and_has_its_chances(make):
    spec = make()
    results = reportgen.calculate(reportgen.from_dict(spec))
    truths = [
        {each["effect"]["hazard_ratio"], *(edge(spec, h) for h in results.hypotheses if h.endpoint == each["name"])}
        for each in spec["endpoints"]
    ]
    for seed, ratios in enumerate(itertools.product(*map(sorted, truths))):
        found = statistics(spec, results, ratios, seed)
        rejected = np.array([rejected_in(trial, results, found) for trial in range(TRIALS)])
        ratio_of = dict(zip((each["name"] for each in spec["endpoints"]), ratios, strict=True))
        true = [ratio_of[each.endpoint] >= edge(spec, each) for each in results.hypotheses]
        if any(true):
            assert rejected[:, true].any(axis=1).mean() < 0.025 + 3 * math.sqrt(0.025 * 0.975 / TRIALS), ratios
        else:
            assert rejected.mean(axis=0) == pytest.approx([h.chance_rejected for h in results.hypotheses], abs=0.025)


@pytest.mark.slow
@pytest.mark.parametrize("example", ["interim", "restricted-mean"])
def test_superiority_after_non_inferiority_holds_the_level(example):
    """These have one endpoint, so the product's own simulation of its subjects is the whole strategy."""
    design = solve(plan_of(reportgen.load(EXAMPLES / f"{example}.toml").spec))
    lead = design.plan.lead.adherent()
    bounds = bounds_of(design, lead)
    # On the margin both null hypotheses are true, and with no difference only the second.
    truths = lead.at_limit(lead.hypothesis.boundaries()[0]), lead.at_log_ratio(0.0)
    scenarios = [
        replace(
            scenario_of(design, truth, bounds and bounds.without_futility()),
            methods=(lead.method, lead.superiority().method),
        )
        for truth in truths
    ]
    on_margin, no_difference = simulate(scenarios, TRIALS, 1, Execution(jobs=1))
    errors = max(on_margin.successes), no_difference.successes[1]
    assert max(errors) / TRIALS < 0.025 + 3 * math.sqrt(0.025 * 0.975 / TRIALS)


@pytest.mark.slow
def test_a_fixed_sequence_holds_the_level_at_its_first_true_null_hypothesis():
    """Whichever null hypotheses are true, there is an error only if the first of them is rejected."""
    design = solve(plan_of(reportgen.load(EXAMPLES / "cardiovascular.toml").spec))
    scenarios = [each for endpoint in design.plan.endpoints for each in null_scenarios(design, endpoint.adherent())]
    errors = [outcome.successes[0] for outcome in simulate(scenarios, TRIALS, 1, Execution(jobs=1))]
    assert len(errors) == len(design.plan.strategy.claims)
    assert max(errors) / TRIALS < 0.025 + 3 * math.sqrt(0.025 * 0.975 / TRIALS)
