"""Trials whose events are rare, drawn as counts: each event is in the treatment arm with the same chance."""

import numpy as np

from ..methods.base import Method
from ..methods.estimators.segments import Flags
from ..methods.rates.rare_events import analyse_counts
from ..numeric import Array
from .scenario import Scenario


def rate_of_success(scenario: Scenario, trials: int, seed: int) -> float:
    """That of the first method, in a two-arm trial with a constant hazard ratio and every look at a count of events."""
    random, share, ratio = np.random.default_rng(seed), scenario.trial.share, scenario.trial.hazard_ratio
    assert ratio is not None
    chance = share * ratio / (1 - share + share * ratio)
    method = scenario.methods[0].redrawn(random, trials) if scenario.redraw_history else scenario.methods[0]
    full, subset = np.zeros((2, 2, trials))
    running, won = np.ones(trials, bool), np.zeros(trials, bool)
    for look, more in enumerate(np.diff([0, *scenario.events])):
        treated = random.binomial(more, chance, trials)
        added = np.array([more - treated, treated])
        full += added
        statistic, success = _judged(scenario, look, method, full)
        if scenario.both_sets:
            subset += random.binomial(added, 1 - (scenario.excluded or 0.0))
            success &= _judged(scenario, look, method, subset)[1]
        won |= running & success
        running &= ~(statistic < scenario.futility[look]) if scenario.futility else True
    return float(won.mean())


def _judged(scenario: Scenario, look: int, method: Method, events: Array) -> tuple[Array, Flags]:
    statistic, p_value, within_limit = analyse_counts(method, events, scenario.trial.share)
    if not scenario.efficacy:
        return statistic, within_limit & (p_value < method.hypothesis.alpha)
    return statistic, within_limit & (statistic >= scenario.efficacy[look])
