"""The chance that a trial has a given number of events, and its power if it cannot wait for them."""

import math
from dataclasses import replace

import numpy as np
from scipy.special import betainc

from ...methods.sequential import Bounds
from ...numeric import Array
from ..planning.plan import Endpoint
from .design import Design
from .power import Monitoring, Prospect
from .variants import unless_refused

_DEVIATIONS = 9
_GROUPS = 12


def _at_least(counts: Array, subjects: int, chance: float) -> Array:
    """The binomial distribution's upper tail."""
    within = np.clip(counts, 1, max(subjects, 1))
    tail = betainc(within, max(subjects, 1) - within + 1, chance)
    return np.where(counts <= 0, 1.0, np.where(counts > subjects, 0.0, tail))


def _counts(design: Design, endpoint: Endpoint, end: float) -> tuple[Array, Array]:
    """The numbers of events that there may be by a time, and the chance of each. Each arm's count is binomial."""
    assert design.arms is not None
    trial = endpoint.trial(design.planned.follow_up, design.planned.share)
    whole = replace(trial.follow_up, end=end, longest=min(trial.follow_up.longest, trial.exhausted_at))
    least, masses = 0, np.ones(1)
    for subjects, chance in zip(design.arms, replace(trial, follow_up=whole).exposure.event_chances, strict=True):
        mean = subjects * chance
        spread = _DEVIATIONS * (math.sqrt(mean * (1 - chance)) + 1)
        counts = np.arange(max(math.floor(mean - spread), 0), math.ceil(mean + spread) + 1, dtype=float)
        own, length = -np.diff(_at_least(counts, subjects, chance)), len(masses) + len(counts) - 2
        least += int(counts[0])
        masses = np.fft.irfft(np.fft.rfft(masses, length) * np.fft.rfft(own, length), length)
    return least + np.arange(len(masses), dtype=float), np.maximum(masses, 0)


def chance_reached(design: Design, endpoint: Endpoint) -> float | None:
    """That the events which trigger an endpoint's final analysis come by the latest date, or else at all."""
    if design.arms is None or (events := design.timetable.required(endpoint.index)) is None:
        return None
    counts, masses = _counts(design, endpoint, design.plan.spec.design.latest or math.inf)
    return min(round(float(masses[counts >= events].sum()), 10), 1.0)


def power_by_latest(design: Design, endpoint: Endpoint) -> float | None:
    """The power if the final analysis is at the latest date whenever the events have not come by then."""
    latest, events = design.plan.spec.design.latest, design.timetable.required(endpoint.index)
    if latest is None or events is None:
        return None
    counts, masses = _counts(design, endpoint, latest)
    power = float(masses[counts >= events].sum()) * design.rejection_rate(endpoint)
    short = (counts < events) & (counts > 0) & (masses > 1e-7)
    groups = np.array_split(np.flatnonzero(short), _GROUPS)
    for group in (group for group in groups if group.size):
        mean = float(np.average(counts[group], weights=masses[group]))
        power += float(masses[group].sum()) * _power_when_short(design, endpoint, latest, mean)
    return min(power, 1.0)


def _power_when_short(design: Design, endpoint: Endpoint, latest: float, events: float) -> float:
    """Looks that are not reached do not take place, and the final analysis keeps its planned bound."""
    final = design.final_for(endpoint)
    size, planned = final.ending(latest), design.prospect(endpoint, final)
    monitoring = None
    if planned.monitoring is not None:
        share, bounds = events / design.timetable.final_events(endpoint.index), planned.bounds(final.subjects)
        dates = planned.monitoring.dates
        times = tuple(time for time in planned.schedule.information[:-1] if time < 0.999 * share)
        dates = None if dates is None else tuple(date for date in dates if date < latest)
        held = len(times if dates is None else dates)
        kept = Bounds(*((*side[:held], side[-1]) for side in (bounds.efficacy, bounds.futility)))
        monitoring = Monitoring(replace(planned.schedule, information=(*times, share)), None, dates=dates, held=kept)
    prospect = Prospect(endpoint, endpoint.trial(size.follow_up, size.share), monitoring)
    return unless_refused(lambda: prospect.power(events / prospect.trial.event_chance)) or 0.0
