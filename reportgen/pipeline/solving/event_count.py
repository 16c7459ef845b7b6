"""The chance that a trial has a given number of events, and its power if it cannot wait for them."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import betainc, gammaincinv

from ...methods.sequential import ending_at, ending_early
from ...numeric import Array, normal_cdf
from ...trial.trial import CONTROL, TREATMENT
from ..planning.plan import Endpoint
from .design import Design
from .power import Monitoring, Prospect, Size
from .variants import unless_refused

_DEVIATIONS = 9
_GROUPS = 6
_RARE, _NEGLIGIBLE = 0.01, 1e-6


class Shortfall(NamedTuple):
    """Some of the trials that lack their events at the latest date."""

    chance: float
    events: float
    """Their mean count."""
    variance: float = 0.0
    """Of their counts."""


class CutShort(NamedTuple):
    """A test in those trials."""

    prospect: Prospect
    subjects: float
    fractions: tuple[float, ...]
    """Of the information planned for the final analysis, at each look that is held."""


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


def shortfalls(design: Design, truth: Endpoint) -> list[Shortfall]:
    """Of the events that trigger an endpoint's final analysis, which may be another's, in groups of like chance."""
    latest, trigger = design.plan.spec.design.latest, design.timetable.final_trigger(truth.index)
    if latest is None or trigger.endpoint is None or trigger.events is None:
        return []
    awaited = truth if trigger.endpoint == truth.index else design.plan.endpoints[trigger.endpoint]
    counts, masses = _counts(design, awaited, latest)
    counts, masses = counts[counts < trigger.events], masses[counts < trigger.events]
    if (total := float(masses.sum())) < _NEGLIGIBLE:
        return []
    count = _GROUPS if total > _RARE else 1
    groups = np.minimum((np.cumsum(masses) - masses / 2) / total * count, count - 1).astype(int)
    moments = zip(*(np.bincount(groups, masses * counts**order).tolist() for order in range(3)), strict=True)
    return [
        Shortfall(chance, max(first / chance, 0.5), max(second / chance - (first / chance) ** 2, 0.0))
        for chance, first, second in moments
        if chance > 1e-12
    ]


def power_by_latest(design: Design, endpoint: Endpoint) -> float | None:
    """The power if the final analysis is at the latest date whenever the events have not come by then."""
    latest, required = design.plan.spec.design.latest, design.timetable.required(endpoint.index)
    if latest is None or required is None:
        return None
    size, short = design.final_for(endpoint), shortfalls(design, endpoint)
    planned = design.prospect(endpoint, size)
    waiting = _Outcome.of(planned, size.subjects)
    if size.ending(latest).events_of(endpoint) < required * (1 - 1e-9):
        # The events are expected later, or never. A trial that has them in time has them at about the latest date.
        waiting = _Outcome.when_cut(design, planned, Shortfall(1.0, required))
    power = waiting.power
    for each in short:
        cut, full = _Outcome.when_cut(design, planned, each), waiting
        if size.share == 1:
            cut, full = _given_count(endpoint, size.ending(latest), each, required, cut, full)
        power += each.chance * (cut.power - full.power)
    return min(max(power, 0.0), 1.0)


class _Outcome(NamedTuple):
    """Success, as a band of the standardised estimate."""

    power: float
    beyond: float = 0.0
    """For equivalence, the chance of passing the band's far end."""

    @classmethod
    def of(cls, prospect: Prospect, subjects: float) -> "_Outcome":
        has_far_end = prospect.endpoint.hypothesis.opposite is not None
        beyond = normal_cdf(-prospect.stages(subjects)[-1].full[1]) if has_far_end else 0.0
        return cls(prospect.power(subjects), beyond)

    @classmethod
    def when_cut(cls, design: Design, planned: Prospect, shortfall: Shortfall) -> "_Outcome":
        held = cut_short(design, planned, shortfall)
        return cls.of(held.prospect, held.subjects) if held else cls(0.0)

    def given(self, events: float, side: int, mean: float, variance: float) -> "_Outcome":
        """With one arm, were r E normal, and not Gamma(events). ``side`` is +1 if a large E is a success."""

        def passed(chance: float) -> float:
            if not 0 < chance < 1:
                return min(chance, 1.0)
            edge = float(gammaincinv(events, 1 - chance if side > 0 else chance))
            return normal_cdf(side * (mean - edge) / math.sqrt(variance))

        return _Outcome(passed(self.power + self.beyond) - passed(self.beyond), passed(self.beyond))


def _given_count(
    endpoint: Endpoint, size: Size, shortfall: Shortfall, required: int, cut: _Outcome, waiting: _Outcome
) -> tuple[_Outcome, _Outcome]:
    """With one arm, a low count is itself evidence of a low hazard, both at the latest date and at the events.

    With O observed and E expected events by that date, the estimate's error is O - r E, at the true ratio r. That is
    regressed on O, and each event still to come adds 1 to its variance.
    """
    trial = endpoint.trial(size.follow_up, size.share)
    exposure, hazard = trial.exposure, trial.exposure.hazard[CONTROL]
    ratio = trial.event_chance / exposure.grid.integral(exposure.at_risk[TREATMENT] * hazard)
    of_count, of_mean, of_error = (
        size.subjects * exposure.residual_variance(TREATMENT, np.ones(1), part * ratio * hazard) for part in (0, 0.5, 1)
    )
    slope = (2 * of_mean - (of_count + of_error) / 2) / of_count
    side, to_come = endpoint.hypothesis.loss_sign * endpoint.scale.event_sign, required - shortfall.events
    mean = shortfall.events - slope * (shortfall.events - size.events_of(endpoint))
    variance = max(of_error - slope**2 * (of_count - shortfall.variance), 1e-9)
    return (
        cut.given(shortfall.events, side, mean, variance),
        waiting.given(required, side, mean + to_come, variance + to_come),
    )


def cut_short(design: Design, planned: Prospect, shortfall: Shortfall) -> CutShort | None:
    """Looks that are not reached do not take place, and the final analysis spends what is left of the level.

    An endpoint that is analysed with another has the data that are expected with that one's count of events.
    None if the test could not be run so soon.
    """
    endpoint, latest = planned.endpoint, design.plan.spec.design.latest
    trigger, final = design.timetable.final_trigger(endpoint.index).endpoint, design.timetable.size(endpoint.index)
    assert latest is not None and trigger is not None
    is_own = trigger == endpoint.index
    size = final.ending(latest) if is_own else final.at_events(design.plan.endpoints[trigger], shortfall.events)
    once = Prospect(endpoint, endpoint.trial(size.follow_up, size.share))
    if unless_refused(lambda: once.approximation.variance) is None:
        return None
    subjects = shortfall.events / once.trial.event_chance if is_own else size.subjects
    if endpoint.method.information_is_events:
        share = subjects * once.trial.event_chance / design.timetable.final_events(endpoint.index)
    else:
        share = planned.approximation.variance / final.subjects / (once.approximation.variance / subjects)
        share *= planned.schedule.information[-1] if planned.monitoring else 1.0
    if planned.monitoring is None:
        return CutShort(once, subjects, (min(share, 1.0),))
    dates, bounds = planned.monitoring.dates, planned.bounds(final.subjects)
    share, earlier = min(share, 1.0), planned.schedule.information[:-1]
    if dates is None:
        fractions = (*(time for time in earlier if time < 0.999 * share), share)
    else:
        # A look on a date takes place however few the events.
        dates = tuple(date for date in dates if date < size.follow_up.end)
        fractions = ending_at(earlier[: len(dates)], share)
    kept = ending_early(bounds, fractions, endpoint.hypothesis.alpha, planned.schedule.binding)
    monitoring = Monitoring(replace(planned.schedule, information=fractions), None, dates=dates or None, held=kept)
    return CutShort(replace(once, monitoring=monitoring), subjects, fractions)
