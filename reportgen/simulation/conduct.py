"""Takes a batch of trials through their looks."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..methods.base import Method, Verdict
from ..methods.estimators.batch import Batch
from ..methods.estimators.segments import Flags, Indices
from ..methods.sequential import Bounds, ending_at, ending_early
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
    per_protocol: Flags
    events: Array
    date: Array
    subjects: Array


def conduct(scenario: Scenario, methods: Sequence[Method], cohort: Cohort) -> Endings:
    """Analyse each trial at each look until it stops. A failed fit at an interim look goes on."""
    trials, final = len(cohort.time), scenario.looks - 1
    dates = _dates(scenario, cohort)
    success, failure = np.zeros((2, len(methods), trials), bool)
    futile, short, per_protocol = np.zeros((3, trials), bool)
    ends = Endings(np.zeros(trials, np.intp), success, failure, futile, short, per_protocol, *np.zeros((3, trials)))
    running = np.ones(trials, bool)
    for look, date in enumerate(dates):
        efficacy = np.full(trials, scenario.efficacy[look] if scenario.efficacy else math.inf)
        futility = np.full(trials, scenario.futility[look] if scenario.futility else -math.inf)
        due = running if look == final else running & np.isfinite(date)
        if not due.any() or (look < final and efficacy[0] == math.inf and futility[0] == -math.inf):
            continue
        batch = cohort.data_at(date)
        if look == final and scenario.recalculation and (cut := due & (date == scenario.latest)).any():
            held = np.isfinite(dates[:-1]).sum(axis=0)
            efficacy[cut] = futility[cut] = _recalculated(scenario, held[cut], batch.events().sum(axis=0)[cut])
        leading, within_limit = methods[0].analyse_with_limit(batch)
        in_subset = _per_protocol(scenario, look, efficacy, methods[0], cohort, batch)
        allowed = within_limit & (in_subset | (not scenario.both_sets))
        crossed = ((leading.statistic >= efficacy) & allowed) | (leading.statistic < futility)
        stops = due if look == final else due & crossed
        if not stops.any():
            continue
        for index, method in enumerate(methods):
            verdict = method.analyse(batch) if index else leading
            failed = np.isnan(verdict.statistic) | np.isnan(verdict.p_value)
            failure[index, stops] = failed[stops]
            success[index, stops] = (_succeeds(scenario, look, efficacy, method, verdict) & allowed & ~failed)[stops]
        per_protocol[stops] = in_subset[stops]
        unmet = (leading.statistic >= efficacy) & ~allowed & (futility > -math.inf) & (look == final)
        futile[stops] = (((leading.statistic < futility) | unmet) & ~success[0])[stops]
        ends.look[stops] = look
        ends.date[stops] = date[stops]
        ends.events[stops] = batch.events().sum(axis=0)[stops]
        ends.subjects[stops] = cohort.enrolled_by(date)[stops]
        running = running & ~stops
    if scenario.events and not scenario.ends_on_date and np.isinf(ends.date).any():
        short[:] = np.isinf(ends.date)
        ends.date[short] = cohort.last_contact(short)
    return ends


def _dates(scenario: Scenario, cohort: Cohort) -> Array:
    """By look and trial. An interim look that does not take place has an infinite date."""
    trials = len(cohort.time)
    rows = [np.full(trials, float(time)) for time in scenario.times]
    rows += list(cohort.dates_of(scenario.events)) if scenario.events else []
    if len(rows) < scenario.looks:
        rows.append(np.full(trials, float(scenario.trial.follow_up.end)))
    final = np.minimum(rows[-1], scenario.latest)
    return np.array([*(np.where(row <= final, row, np.inf) for row in rows[:-1]), final])


def _recalculated(scenario: Scenario, held: Indices, events: Array) -> list[float]:
    """The final bound of each trial that ends at the latest date, from its number of interim looks and its events."""
    rule, alpha = scenario.recalculation, scenario.methods[0].hypothesis.alpha
    assert rule is not None
    planned = Bounds(scenario.efficacy, scenario.futility)

    def bound(looks: int, count: float) -> float:
        share = rule.at_latest or max(count, 1) / scenario.events[-1]
        return ending_early(planned, ending_at(rule.information[:looks], share), alpha, rule.binding).efficacy[-1]

    return list(map(bound, held.tolist(), events.tolist()))


def _per_protocol(scenario: Scenario, look: int, bound: Array, method: Method, cohort: Cohort, batch: Batch) -> Flags:
    """Whether the method succeeds in the per-protocol set, at the bound of the full one."""
    if cohort.per_protocol is None:
        return np.zeros(len(batch), bool)
    verdict, within_limit = method.analyse_with_limit(batch.among(cohort.per_protocol))
    return _succeeds(scenario, look, bound, method, verdict) & within_limit


def _succeeds(scenario: Scenario, look: int, bound: Array, method: Method, verdict: Verdict) -> Flags:
    if scenario.efficacy:
        return (verdict.statistic >= bound) & (bound < math.inf)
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
        per_protocol_successes=int(ends.per_protocol.sum()),
    )
