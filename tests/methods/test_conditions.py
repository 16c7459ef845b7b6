import math

import numpy as np
import pytest
from scipy import stats

from reportgen.methods import conditions
from reportgen.methods.conditions import Stage


@pytest.mark.parametrize("correlation", [0.3, 0.95, 0.999])
@pytest.mark.parametrize(
    ("full", "subset"), [([0.9], [0.8]), ([0.5], [0.5]), ([0.02], [0.6]), ([0.9, 0.95], [0.8, 0.9])]
)
def test_both_sets_against_scipy(full, subset, correlation):
    lower = [-stats.norm.ppf(each[0]) for each in (full, subset)]
    upper = [stats.norm.ppf(each[1]) if each[1:] else 9 for each in (full, subset)]
    normal = stats.multivariate_normal(cov=[[1, correlation], [correlation, 1]])
    assert conditions.both_within(full, subset, correlation) == pytest.approx(
        normal.cdf(upper, lower_limit=lower), abs=2e-5
    )


@pytest.mark.parametrize("kept", [1, 0.99, 0.7])
@pytest.mark.parametrize("top", [math.inf, 1.2])
def test_crossings_against_simulated_motions(kept, top):
    stages = [
        Stage(0.3, (-1.8, top + 1), (0.9, top), (1.1, top)),
        Stage(0.6, (-1.2, top + 1), (0.0, top), (0.3, top)),
        Stage(1.0, (-1.0, top), (-1.0, top), (-0.7, top)),
    ]
    harder = [stage._replace(full=(edge, math.inf)) for stage, edge in zip(stages, (1.0, 0.5, 0.2), strict=True)]
    times = np.array([stage.information for stage in stages])
    steps = np.random.default_rng(1).normal(size=(2, 400_000, 3)) * np.sqrt(np.diff([0, *times]))
    full, other = steps.cumsum(axis=2) / np.sqrt(times)
    subset = math.sqrt(kept) * full + math.sqrt(1 - kept) * other
    running, efficacy, futility, followed = np.ones(400_000, bool), [], [], 0
    for stage, second, x, y in zip(stages, harder, full.T, subset.T, strict=True):
        wins = running & (stage.full[0] < x) & (x < top) & ((kept == 1) | ((stage.subset[0] < y) & (y < top)))
        goes_on = running & ~wins & (stage.going_on[0] < x) & (x < stage.going_on[1]) & (stage.information < 1)
        efficacy.append(wins.mean())
        futility.append((running & ~wins & ~goes_on).mean())
        followed, running = followed + (wins & (x > second.full[0])).mean(), goes_on
    found = conditions.crossings(stages, math.sqrt(kept) if kept < 1 else None)
    beside = sum(conditions.chances_beside(stages, harder, math.sqrt(kept) if kept < 1 else None))
    assert [*found.efficacy, *found.futility, beside] == pytest.approx([*efficacy, *futility, followed], abs=0.003)


def test_one_stage_is_the_bivariate_normal():
    stage = Stage(1.0, (-1.3, math.inf), (-1.3, math.inf), (-1.1, math.inf))
    exact = conditions.both_within([stats.norm.cdf(1.3)], [stats.norm.cdf(1.1)], 0.95)
    assert conditions.crossings([stage], 0.95).power == pytest.approx(exact, abs=2e-5)
