"""Takes a batch of trials through their looks."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..methods.base import Method, Verdict
from ..methods.estimators.segments import Flags, Indices
from ..numeric import Array
from .cohort import Cohort
from .outcome import Mean, Outcome
from .scenario import Scenario


class Endings(NamedTuple):
    """How each trial ended. Trials are along the last axis."""

    look: Indices
    success: Flags
    """By method and trial."""
    failure: Flags
    """By method and trial."""
    futile: Flags
    short: Flags
    events: Array
    date: Array
    subjects: Array


def conduct(scenario: Scenario, methods: Sequence[Method], cohort: Cohort) -> Endings:
    """Analyse each trial at each look until it stops. A failed fit at an interim look goes on."""
    trials, final = len(cohort.time), scenario.looks - 1
    if scenario.events:
        dates = cohort.dates_of(scenario.events)
    else:
        dates = np.full((1, trials), float(scenario.trial.follow_up.end))
    success, failure = np.zeros((2, len(methods), trials), bool)
    futile, short = np.zeros((2, trials), bool)
    ends = Endings(np.zeros(trials, np.intp), success, failure, futile, short, *np.zeros((3, trials)))
    running = np.ones(trials, bool)
    for look, date in enumerate(dates):
        efficacy = scenario.efficacy[look] if scenario.efficacy else math.inf
        futility = scenario.futility[look] if scenario.futility else -math.inf
        due = running if look == final else running & np.isfinite(date)
        if not due.any() or (look < final and efficacy == math.inf and futility == -math.inf):
            continue
        batch = cohort.data_at(date)
        leading = methods[0].analyse(batch)
        crossed = (leading.statistic >= efficacy) | (leading.statistic < futility)
        stops = due if look == final else due & crossed
        if not stops.any():
            continue
        for index, method in enumerate(methods):
            verdict = method.analyse(batch) if index else leading
            failed = np.isnan(verdict.statistic) | np.isnan(verdict.p_value)
            failure[index, stops] = failed[stops]
            success[index, stops] = (_succeeds(scenario, look, method, verdict) & ~failed)[stops]
        futile[stops] = ((leading.statistic < futility) & ~success[0])[stops]
        ends.look[stops] = look
        ends.date[stops] = date[stops]
        ends.events[stops] = batch.events().sum(axis=0)[stops]
        ends.subjects[stops] = cohort.enrolled_by(date)[stops]
        running = running & ~stops
    if scenario.events and np.isinf(ends.date).any():
        short[:] = np.isinf(ends.date)
        ends.date[short] = cohort.last_contact(short)
    return ends


def _succeeds(scenario: Scenario, look: int, method: Method, verdict: Verdict) -> Flags:
    if scenario.efficacy:
        return (verdict.statistic >= scenario.efficacy[look]) & (scenario.efficacy[look] < math.inf)
    return (verdict.p_value < method.hypothesis.alpha) & (look == scenario.looks - 1)


def summarise(scenario: Scenario, batches: Sequence[Endings]) -> Outcome:
    ends = Endings(*(np.concatenate(parts, axis=-1) for parts in zip(*batches, strict=True)))

    def by_look(trials: Flags) -> tuple[int, ...]:
        return tuple(np.bincount(ends.look[trials], minlength=scenario.looks).tolist())

    return Outcome(
        replicates=len(ends.look),
        successes=tuple(ends.success.sum(axis=1).tolist()),
        failures=tuple(ends.failure.sum(axis=1).tolist()),
        without_events=int((ends.events == 0).sum()),
        short_of_events=int(ends.short.sum()),
        events=Mean.of(ends.events),
        duration=Mean.of(ends.date) if np.isfinite(ends.date).all() else None,
        subjects=Mean.of(ends.subjects),
        efficacy_stops=by_look(ends.success[0]),
        futility_stops=by_look(ends.futile),
    )
