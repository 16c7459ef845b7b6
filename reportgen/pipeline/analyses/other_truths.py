"""The design's chance of success when the truth is other than assumed."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from ...errors import refusal
from ...numeric import Array, bounded_exp, interval_quantile
from ...results.endpoint import Assurance, NonAdherenceResult, Shift
from ...trial.effects import changing_ratio, proportional_hazards, proportional_odds
from ..planning.history import estimate_of
from ..planning.plan import Endpoint
from ..solving.design import Design
from ..solving.variants import unless_refused

_SHIFT = 0.05
_MOST_PRIOR_POINTS = 150


def at_hazard_ratio(endpoint: Endpoint, ratio: float) -> Endpoint:
    assert endpoint.population is not None
    return replace(endpoint, population=endpoint.population.with_effect(lambda c: proportional_hazards(c, ratio)))


def at_odds_ratio(endpoint: Endpoint, ratio: float) -> Endpoint:
    assert endpoint.population is not None
    return replace(endpoint, population=endpoint.population.with_effect(lambda c: proportional_odds(c, ratio)))


def scaled_treatment(endpoint: Endpoint, factor: float) -> Endpoint:
    """The endpoint with the treatment's hazard multiplied at all times."""
    population = endpoint.population
    assert population is not None
    strata = tuple(replace(s, treatment=proportional_hazards(s.treatment, factor)) for s in population.strata)
    return replace(endpoint, population=replace(population, strata=strata))


def worse_side(endpoint: Endpoint, estimate: float) -> int:
    """+1 if a higher hazard on treatment moves the estimate towards the nearest limit, and -1 if a lower one does."""
    nearest = min(endpoint.hypothesis.boundaries(), key=lambda limit: round(limit.side * (limit.value - estimate), 9))
    return nearest.side * endpoint.scale.event_sign


def shift(design: Design, endpoint: Endpoint, hazard_ratio: float | None, estimate: float) -> Shift:
    """A treatment hazard about 5% nearer to the nearest limit."""
    factor = 1 + _SHIFT * worse_side(endpoint, estimate)
    if hazard_ratio is not None:
        ratio = float(f"{hazard_ratio * factor:.{3 if hazard_ratio * factor >= 1 else 2}g}")
        return Shift(ratio / hazard_ratio, ratio, design.rejection_rate(at_hazard_ratio(endpoint, ratio)))
    return Shift(factor, None, design.rejection_rate(scaled_treatment(endpoint, factor)))


def _is_delayed_or_waning(endpoint: Endpoint) -> bool:
    """Whether the hazard ratio is 1 in some periods, and has one other value in the rest."""
    ratios = set(endpoint.spec.effect.hazard_ratios or ()) if endpoint.spec.effect else set()
    return len(ratios) == 2 and 1 in ratios


def _with_ratio(endpoint: Endpoint, ratio: float) -> Endpoint:
    """The endpoint with this ratio in place of its own. Periods of no effect stay as they are."""
    effect, population = endpoint.spec.effect, endpoint.population
    if not (effect and population and _is_delayed_or_waning(endpoint)):
        return at_hazard_ratio(endpoint, ratio)
    ratios = tuple(1.0 if own == 1 else ratio for own in effect.hazard_ratios or ())
    return replace(
        endpoint, population=population.with_effect(lambda c: changing_ratio(c, ratios, effect.breaks or ()))
    )


def prior_truths(endpoint: Endpoint, z: Array) -> list[Endpoint]:
    """The endpoint at these standard normal deviates of its prior."""
    assert endpoint.spec.prior is not None
    mean, deviation = estimate_of(endpoint.spec.prior)
    return [_with_ratio(endpoint, float(ratio)) for ratio in np.exp(np.clip(mean + deviation * z, -4, 4))]


def assurance(design: Design, endpoint: Endpoint) -> Assurance | None:
    """Power averaged over the prior (O'Hagan et al. 2005), in steps finer than the prior and the power curve."""
    prior = endpoint.spec.prior
    if prior is None:
        return None
    mean, deviation = estimate_of(prior)
    size, keeps_change = design.final_for(endpoint), _is_delayed_or_waning(endpoint)
    if not keeps_change and endpoint.adherent().trial(size.follow_up, size.share).hazard_ratio is None:
        raise refusal(
            (*endpoint.key, "prior"),
            "The prior is on one hazard ratio, and the assumed effect has several, so the assurance would be for "
            "another kind of effect than the power.",
            "Remove prior, and vary the effect in [[sensitivity]]. Or give the effect as a hazard_ratio, or as "
            "hazard_ratios that are 1 in some periods and one other value in the rest.",
        )
    step = min(deviation, 1 / math.sqrt(size.subjects * endpoint.trial(size.follow_up, size.share).event_chance))
    z = np.linspace(-5, 5, min(2 * math.ceil(5 * deviation / step) + 11, _MOST_PRIOR_POINTS))
    truths = prior_truths(endpoint, z)
    found = np.array([unless_refused(partial(design.rejection_rate, truth)) for truth in truths], dtype=float)
    if np.isnan(found).all():
        raise refusal(
            (*endpoint.key, "prior"), "The test has no power at any ratio that this prior allows.", "Check the prior."
        )
    # Far in a tail an arm may have no events or no survivors. The power there is that of the nearest ratio.
    powers = np.interp(z, z[~np.isnan(found)], found[~np.isnan(found)])
    half = interval_quantile(0.95) * deviation
    lower, upper = (bounded_exp(mean + side * half) for side in (-1, 1))
    average = float(np.average(powers, weights=np.exp(-z * z / 2)))
    return Assurance(math.exp(mean), deviation, lower, upper, average, keeps_change)


def type_one_error_on_margin(design: Design, endpoint: Endpoint) -> tuple[float, Endpoint]:
    """The rejection rate when adherent subjects are on the cutoff, on the worse side, and that truth."""
    truths = [endpoint.at_limit(limit) for limit in endpoint.hypothesis.limits(design.standard_error(endpoint))]
    return max(((design.rejection_rate(truth, futility=False), truth) for truth in truths), key=lambda pair: pair[0])


def exact_type_one_error(design: Design, endpoint: Endpoint) -> float | None:
    method = endpoint.method
    if not (method.at_events and method.traits.exact_at_events) or design.monitored(endpoint):
        return None
    return unless_refused(lambda: type_one_error_on_margin(design, endpoint)[0])


def non_adherence(design: Design, endpoint: Endpoint) -> NonAdherenceResult | None:
    if endpoint.population is None or not any(endpoint.population.switching_rates):
        return None
    size, truth = type_one_error_on_margin(design, endpoint)
    return NonAdherenceResult(
        power=design.rejection_rate(endpoint),
        adherent_power=design.rejection_rate(endpoint.adherent()),
        type_one_error=size,
        adherent_type_one_error=type_one_error_on_margin(design, endpoint.adherent())[0],
        value_on_margin=endpoint.scale.shown(design.prospect(truth, design.final_for(truth)).approximation.estimate),
    )
