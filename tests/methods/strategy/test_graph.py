import itertools
import math

import numpy as np
import pytest
from scipy import stats

from reportgen.methods.conditions import Stage
from reportgen.methods.strategy.graph import Graph, Node
from reportgen.methods.strategy.joint import all_within
from reportgen.methods.strategy.rejection import Contender, Course, rejections


def graph_of(shares, passes):
    rows = (tuple((target, part) for target, part in enumerate(row) if part) for row in passes)
    return Graph(tuple(map(Node, shares, rows)))


def random_graph(random, size):
    passes = random.random((size, size)) * (random.random((size, size)) < 0.6)
    np.fill_diagonal(passes, 0)
    passes /= np.maximum(passes.sum(axis=1, keepdims=True), 1e-9) / random.choice([1, 0.8])
    shares = random.random(size) * (random.random(size) < 0.6) + np.eye(size)[0]
    return shares / shares.sum(), passes


def absorbed(shares, passes, kept):
    """An intersection's weights, as where a Markov chain over the graph first meets one of its members."""
    gone = [number for number in range(len(shares)) if number not in kept]
    steps, visits = passes[np.ix_(gone, gone)], np.eye(len(gone))
    for _ in range(24):
        steps, visits = steps @ steps, visits + visits @ steps
    return shares[kept] + shares[gone] @ visits @ passes[np.ix_(gone, kept)]


@pytest.mark.parametrize("seed", range(8))
def test_the_shortcut_is_the_closed_test(seed):
    random = np.random.default_rng(seed)
    shares, passes = random_graph(random, 4)
    graph, p_values = graph_of(shares, passes), random.random(4) ** 2 / 10
    closed, held = np.zeros(4), [set() for _ in shares]
    for kept in (list(each) for size in range(1, 5) for each in itertools.combinations(range(4), size)):
        weights = absorbed(shares, passes, kept)
        with np.errstate(divide="ignore"):
            closed[kept] = np.maximum(closed[kept], min((p_values[kept] / weights).min(), 1))
        for number, weight in zip(kept, weights, strict=True):
            held[number].add(weight)
    assert graph.adjusted(p_values) == pytest.approx(closed, abs=1e-6)
    assert graph.rejections(p_values[:, None] / 0.05)[:, 0].tolist() == (closed <= 0.05).tolist()
    assert all(min(abs(level - other) for other in held[n]) < 1e-6 for n in range(4) for level in graph.levels[n])


def test_holm_is_a_graph():
    holm = graph_of([1 / 3] * 3, (1 - np.eye(3)) / 2)
    # R: p.adjust(c(0.02, 0.004, 0.015), "holm")
    assert holm.adjusted([0.02, 0.004, 0.015]) == pytest.approx([0.03, 0.012, 0.03])
    assert holm.levels[0] == pytest.approx([1 / 3, 1 / 2, 1])


def test_a_gate_waits_for_all_and_joint_hypotheses_stand_together():
    gated = Graph((Node(0.5), Node(0.5), Node(1.0, waits_for=frozenset({0, 1}))))
    assert gated.adjusted([0.001, 0.02, 0.01]) == pytest.approx([0.002, 0.04, 0.04])
    joint = Graph((Node(1.0), Node(1.0)), together=frozenset({0, 1}))
    assert joint.adjusted([0.001, 0.03]) == pytest.approx([0.03, 0.03])
    assert joint.rejections(np.array([[0.5, 0.5], [0.9, 1.1]])).tolist() == [[True, False], [True, False]]


@pytest.mark.parametrize("correlation", [0, 0.6, 0.95])
def test_a_long_sequence_has_the_chances_of_the_multivariate_normal(correlation):
    edges = np.linspace(-1.8, -0.3, 10)
    graph = graph_of(np.eye(10)[0], np.eye(10, k=1))
    stages = [[Stage(1.0, (-math.inf, math.inf), *[(edge, math.inf)] * 2)] for edge in edges]
    contenders = [
        Contender(n, [Course(1.0, (1.0,), {1.0: stages[n]})], 1.0, stats.norm.sf(edges[n])) for n in range(10)
    ]
    exact = [all_within([(edge, math.inf) for edge in edges[:count]], correlation) for count in range(1, 11)]
    assert [each.chance for each in rejections(graph, contenders, correlation)] == pytest.approx(exact, abs=0.0007)


@pytest.mark.parametrize("correlation", [-0.7, 0.3, 0.99])
def test_bands_have_the_chance_of_the_bivariate_normal(correlation):
    normal = stats.multivariate_normal([0, 0], [[1, correlation], [correlation, 1]], seed=1)
    expected = normal.cdf([2, np.inf], lower_limit=[-1, -0.5])
    assert all_within([(-1, 2), (-0.5, math.inf)], correlation) == pytest.approx(expected, abs=3e-5)


def test_no_chance_is_given_behind_a_hypothesis_with_no_power():
    stage = Stage(1.0, (-math.inf, math.inf), (0, math.inf), (0, math.inf))
    known = Contender(0, [Course(1.0, (1.0,), {1.0: [stage]})], 1.0, 0.5)
    chances = rejections(graph_of([1, 0, 0], np.eye(3, k=1)), [known, None, known._replace(endpoint=2)], 0)
    assert chances == [(0.5, 0.5, 0), None, None]
