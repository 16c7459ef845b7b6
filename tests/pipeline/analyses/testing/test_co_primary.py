"""Co-primary endpoints with interim analyses, and the hypotheses that follow them."""

import math

import numpy as np
import pytest
from scipy import stats
from scipy.special import log_ndtr

import reportgen
from tests import designs
from tests.pipeline.analyses.testing.test_familywise import log_rank

LEAD = "Overall survival"
B = {
    "name": "B",
    "role": "co-primary",
    "objective": "superiority",
    "control": {"distribution": "exponential", "median": 8},
    "effect": {"hazard_ratio": 0.78},
}
BOTH = {"role": "co-primary", "endpoints.1": B, "sensitivity": [{"vary": {"design.one_sided_alpha": [0.025]}}]}
MONITORED = {
    "interim": {"information": [0.6], "efficacy": "pocock"},
    "endpoints.1.interim": {"at_analyses_of": LEAD, "efficacy": "obrien-fleming"},
}
FUTILITY = {"interim.futility": "pocock", "endpoints.1.interim.futility": "pocock"}
GATE = [{"name": "H1", "endpoint": LEAD}, {"name": "H2", "endpoint": "B"}]
REST = [{"name": "H3", "endpoint": "C"}, {"name": "H4", "endpoint": "D"}]
SHARED = [REST[0] | {"alpha_share": 0.5, "passes_to": {"H4": 1}}, REST[1] | {"alpha_share": 0.5}]
FOUR = {f"endpoints.{n}": B | {"name": name, "role": "secondary"} for n, name in ((2, "C"), (3, "D"))}


def results(*changes):
    return designs.results(BOTH, *changes)


@pytest.mark.parametrize("correlation", [-0.5, 0, 0.6])
@pytest.mark.slow
def test_joint_power_is_that_of_the_multivariate_normal(correlation):
    """Both succeed unless one stays below its boundary at both analyses."""
    found = results(MONITORED, {"design.correlation": correlation})
    looks = [look for endpoint in found.endpoints for look in endpoint.looks]
    times = np.array([look.information for look in looks])
    between = np.kron([[1, correlation], [correlation, 1]], np.ones((2, 2)))
    normal = stats.multivariate_normal(
        cov=between * np.sqrt(np.minimum.outer(times, times) / np.maximum.outer(times, times)), seed=1
    )
    neither = normal.cdf([look.efficacy_z - look.statistic_means[0] for look in looks])
    expected = sum(endpoint.stated_power for endpoint in found.endpoints) - 1 + neither
    assert [found.power, *(each.chance_rejected for each in found.hypotheses)] == pytest.approx(
        [expected] * 3, abs=2e-4
    )
    assert [endpoint.looks[-1].alpha_spent for endpoint in found.endpoints] == [0.025, 0.025]


@pytest.mark.parametrize("correlation", [0, 0.6])
@pytest.mark.slow
def test_the_size_is_the_least_with_the_futility_boundaries_that_are_stated(correlation):
    assert 0.9 <= results(MONITORED, FUTILITY, {"design.correlation": correlation}).power < 0.9012


@pytest.mark.slow
def test_joint_power_against_simulated_subjects():
    """A normal copula of 0.7 joins each subject's times. The statistics' correlation is read off the simulation."""
    trials, size = 4000, {"design.power": None, "design.subjects": 600}
    found = results(MONITORED, size, {"interim.futility": {"z": 0.5}})
    random, shape, treated = np.random.default_rng(1), (trials, 600), np.arange(600) < 300
    entry, common = random.uniform(0, 24, shape), random.normal(size=shape)
    times = [
        -log_ndtr(math.sqrt(0.7) * common + math.sqrt(0.3) * random.normal(size=shape)) * median / math.log(2) / ratio
        for median, ratio in ((12, 1), (8, 0.78**treated))
    ]
    dates = np.sort(entry + times[0])[:, [look.events - 1 for look in found.endpoints[0].looks]]
    z = [
        [log_rank(np.minimum(own, cut), own <= cut, treated, null) for cut in dates.T[..., None] + 1e-9 - entry]
        for own, null in zip(times, (1.3, 1), strict=True)
    ]
    (a, last_a), (b, last_b) = (
        [values >= look.efficacy_z for values, look in zip(own, endpoint.looks, strict=True)]
        for own, endpoint in zip(z, found.endpoints, strict=True)
    )
    both = (a | (last_a & (z[0][0] >= 0.5))) & (b | last_b)
    correlation = {"design.correlation": float(np.corrcoef(z[0][1], z[1][1])[0, 1])}
    expected = results(MONITORED, size, {"interim.futility": {"z": 0.5}}, correlation).power
    assert both.mean() == pytest.approx(expected, abs=3 * math.sqrt(0.25 / trials))
    assert expected > found.power + 0.05


@pytest.mark.slow
def test_listed_hypotheses_wait_for_every_co_primary_one():
    by_roles, listed, graph = (
        results(FOUR, each) for each in ({}, {"hypotheses": GATE + REST}, {"hypotheses": GATE + SHARED})
    )
    assert listed.hypotheses == by_roles.hypotheses
    third, fourth = graph.hypotheses[2:]
    assert (third.alpha, third.first_alpha, third.needs) == (0, 0.0125, ("H1", "H2"))
    # The endpoints are independent, and H4 has the full level only after H3.
    half, full = (level.power for level in fourth.levels)
    expected = [graph.power * third.power, graph.power * (third.power * full + (1 - third.power) * half)]
    assert [third.chance_rejected, fourth.chance_rejected] == pytest.approx(expected, abs=0.001)


@pytest.mark.slow
def test_the_rules_need_not_be_met_at_the_same_analysis():
    def rejected(first, second):
        lead = [{"look": 1, "log_hazard_ratio": math.log(1.3) - first / 10, "standard_error": 0.1}]
        other = [{"log_hazard_ratio": -second / 10, "standard_error": 0.1}]
        reached = {"interim.events_reached": [480], "endpoints.1.interim.events_reached": [620, 920]}
        found = results(MONITORED, reached, {"observed": lead, "endpoints.1.observed": other})
        return [each.rejected for each in found.hypotheses]

    assert [rejected(3, 2.5), rejected(3, 1.5), rejected(1.5, 2.5)] == [[True, True], [False, False], [False, False]]


@pytest.mark.parametrize(
    ("listed", "key", "words"),
    [
        ([GATE[0], *REST, GATE[1]], 3, "List the co-primary hypotheses first"),
        ([GATE[0] | {"alpha_share": 0.5}, GATE[1], *REST], "alpha_share", "each has the whole of alpha"),
        ([*GATE, SHARED[0], SHARED[1] | {"passes_to": {"H1": 1}}], "H1", "rejected before this one is tested"),
        ([*GATE, REST[0] | {"passes_to": {"H4": 1}}, REST[1]], "alpha_share", "No hypothesis starts with any alpha"),
        ([GATE[0], *REST], "objective", "No hypothesis is that of superiority"),
    ],
)
def test_what_cannot_be_is_refused(listed, key, words):
    with pytest.raises(reportgen.InputError, match=words) as caught:
        results(FOUR, {"hypotheses": listed})
    assert caught.value.faults[0].key[-1] == key
