"""The power of the trial as sized, if the effect is less favourable or the event rate other than assumed."""

import math
from dataclasses import replace
from functools import partial

from ...numeric import round_neighbours, round_step
from ...results.endpoint import Departure
from ...trial.effects import proportional_hazards
from ..planning.plan import Endpoint
from ..solving.design import Design
from ..solving.event_count import power_by_latest
from ..solving.variants import unless_refused
from .other_truths import at_hazard_ratio, at_odds_ratio, scaled_treatment, worse_side

_LOWER_RATES = (0.9, 0.8)
# A margin on a difference is harder to meet when events are more common.
_HIGHER_RATES = (1.1, 1.2)
_SHIFTS = (0.05, 0.1)
_STEPS_TO_THE_LIMIT = 6


def departures(design: Design, endpoint: Endpoint) -> tuple[Departure, ...]:
    """The assumptions themselves, then worse effects, then other event rates. One with no answer is left out."""
    cases = [("nothing", 1.0, endpoint), *_worse_effects(design, endpoint)]
    if design.arms and design.planned.share < 1:
        factors = _LOWER_RATES if endpoint.scale.is_ratio else _LOWER_RATES + _HIGHER_RATES
        cases += [("event_rate", factor, _scaled_rates(endpoint, factor)) for factor in factors]
    found = (unless_refused(partial(_departure, design, *case)) for case in cases)
    return tuple(filter(None, found))


def _assumed_ratio(design: Design, endpoint: Endpoint) -> tuple[str, float] | None:
    """The kind of ratio that the assumed effect is, and its value, if it is constant."""
    size, effect = design.final_for(endpoint), endpoint.spec.effect
    if effect and effect.odds_ratio:
        return "odds_ratio", effect.odds_ratio
    ratio = endpoint.adherent().trial(size.follow_up, size.share).hazard_ratio
    if ratio is None:
        return None
    return "odds_ratio" if ratio == 1 and endpoint.family.odds else "hazard_ratio", ratio


def _side(design: Design, endpoint: Endpoint) -> int:
    return worse_side(endpoint, design.prospect(endpoint, design.final_for(endpoint)).approximation.estimate)


def nearest_limit(design: Design, endpoint: Endpoint) -> float:
    """The edge of the null hypothesis that is nearest to the assumed effect, as a ratio."""
    logs = [endpoint.log_ratio(limit.value) for limit in endpoint.hypothesis.limits(design.standard_error(endpoint))]
    return math.exp(max(logs) if _side(design, endpoint) > 0 else min(logs))


def _worse_effects(design: Design, endpoint: Endpoint) -> list[tuple[str, float, Endpoint]]:
    if (assumed := _assumed_ratio(design, endpoint)) is None:
        factors = [1 + _side(design, endpoint) * shift for shift in _SHIFTS]
        return [("treatment_hazard", factor, scaled_treatment(endpoint, factor)) for factor in factors]
    kind, own = assumed
    limit = nearest_limit(design, endpoint)
    if math.isclose(own, limit):
        return []
    if kind == "hazard_ratio" and not endpoint.scale.picks_member:
        return _on_own_scale(endpoint, own, limit)
    truth = at_hazard_ratio if kind == "hazard_ratio" else at_odds_ratio
    return [(kind, ratio, truth(endpoint, ratio)) for ratio in _round_values(endpoint, own, limit, 1.0)]


def _on_own_scale(endpoint: Endpoint, own: float, limit: float) -> list[tuple[str, float, Endpoint]]:
    """Constant hazard ratios between these two, at which the test's own measure is round."""
    scale = endpoint.scale
    ends = map(endpoint.measure_at, (own, limit))
    values = _round_values(endpoint, next(ends), next(ends), scale.shown(0.0))
    logs = (endpoint.log_ratio(math.log(value) if scale.is_ratio else value) for value in values)
    return [(scale.name, value, endpoint.at_log_ratio(log)) for value, log in zip(values, logs, strict=True)]


def _round_values(endpoint: Endpoint, own: float, limit: float, no_difference: float) -> list[float]:
    """In order from the assumed value towards the limit, and short of both."""
    step = round_step(abs(limit - own) / _STEPS_TO_THE_LIMIT)
    candidates = {*round_neighbours(own, step), *([no_difference] if endpoint.spec.margin else [])}
    return sorted(
        (value for value in candidates if 1e-6 < (value - own) / (limit - own) < 1 - 1e-6), reverse=limit < own
    )


def _scaled_rates(endpoint: Endpoint, factor: float) -> Endpoint:
    """Both arms' hazards are multiplied, which keeps their ratio at every time. The margin stays as it is."""
    assert endpoint.population is not None
    scaled = partial(proportional_hazards, ratio=factor)
    strata = (replace(s, control=scaled(s.control), treatment=scaled(s.treatment)) for s in endpoint.population.strata)
    return replace(endpoint, population=replace(endpoint.population, strata=tuple(strata)))


def _departure(design: Design, varied: str, amount: float, truth: Endpoint) -> Departure:
    size = design.final_for(truth)
    prospect = design.prospect(truth, size)
    power, value = prospect.power(size.subjects), truth.scale.shown(prospect.approximation.estimate)
    if design.arms is None:
        return Departure(varied, amount, value, power)
    events = size.subjects * prospect.trial.event_chance
    if (required := design.timetable.required(truth.index)) is None:
        return Departure(varied, amount, value, power, events)
    reached = prospect.trial.time_of(required / size.subjects) is not None
    on_date = design.prospect(truth, design.timetable.size(truth.index))
    return Departure(
        varied,
        amount,
        value,
        power,
        events,
        time=size.follow_up.end if reached else None,
        events_on_date=size.subjects * on_date.trial.event_chance,
        power_on_date=on_date.power(size.subjects),
        power_by_latest=power_by_latest(design, truth),
    )
