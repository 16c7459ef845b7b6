"""The trial as designed, simulated under the effect and on the margin."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from ... import progress
from ...results.endpoint import EndpointResult
from ...results.simulation import Rate, SimulationResult
from ...simulation import Execution, Outcome, Scenario, simulate
from ..planning.plan import Endpoint
from ..solving.design import Design
from ..solving.simulated.scenarios import MONTE_CARLO_ERRORS, bounds_under, effect_scenario, null_scenarios, scenario_of
from ..solving.variants import unless_refused
from .other_truths import prior_truths, type_one_error_on_margin

_PRIOR_SLICES = 50


def _beyond_error(simulated: float, expected: float, replicates: int) -> bool:
    error = math.sqrt(max(expected * (1 - expected), 1 / replicates) / replicates)
    return abs(simulated - expected) > MONTE_CARLO_ERRORS * error


def _agrees(simulated: Rate, calculated: float | None, replicates: int) -> bool:
    return calculated is None or not _beyond_error(simulated.rate, calculated, replicates)


def _shares(counts: Sequence[int], replicates: int) -> tuple[float, ...]:
    return tuple(count / replicates for count in counts)


def rate_of(outcome: Outcome, method: int, alpha: float) -> Rate:
    rate = outcome.successes[method] / outcome.replicates
    error = math.sqrt(rate * (1 - rate) / outcome.replicates)
    return Rate(rate, error, outcome.failures[method], rate > alpha and _beyond_error(rate, alpha, outcome.replicates))


def simulation_result(
    design: Design, endpoint: Endpoint, result: EndpointResult, execution: Execution
) -> SimulationResult | None:
    settings = design.plan.spec.simulation
    if settings is None or endpoint.population is None:
        return None
    scenarios = [effect_scenario(design, endpoint), *null_scenarios(design, endpoint)]
    outcomes = simulate(scenarios, settings.replicates, settings.seed, execution)
    assurance, error = _assurance(design, endpoint, execution)
    summary = summarised(design, endpoint, result, outcomes, settings.seed)
    return replace(summary, assurance=assurance, assurance_standard_error=error)


def summarised(
    design: Design, endpoint: Endpoint, result: EndpointResult, outcomes: Sequence[Outcome], seed: int
) -> SimulationResult:
    """The outcomes under the effect and then under the null hypothesis, beside what was calculated."""
    under_effect, *under_null = outcomes
    worst_null = max(under_null, key=lambda outcome: outcome.successes[0] / outcome.replicates)
    alpha = endpoint.hypothesis.alpha
    power, type_one_error = rate_of(under_effect, 0, alpha), rate_of(worst_null, 0, alpha)
    superiority = rate_of(under_effect, 1, alpha) if design.plan.strategy.has_follower(endpoint.index) else None
    calculated = _calculated_type_one_error(design, endpoint, result)
    duration = under_effect.duration if design.planned.follow_up.entry.duration else None
    monitored = design.monitored(endpoint)
    both_run = not monitored and effect_scenario(design, endpoint).excluded is not None
    assert result.power_as_run is not None
    return SimulationResult(
        replicates=under_effect.replicates,
        seed=seed,
        power=power.rate,
        power_standard_error=power.standard_error,
        calculated_power=result.power_as_run,
        power_agrees=_agrees(power, result.power_as_run, under_effect.replicates),
        type_one_error=type_one_error.rate,
        type_one_error_standard_error=type_one_error.standard_error,
        calculated_type_one_error=calculated,
        type_one_error_agrees=_agrees(type_one_error, calculated, worst_null.replicates),
        inflated=type_one_error.inflated,
        power_redraws_history=endpoint.method.traits.averages_history,
        type_one_error_redraws_history=endpoint.retention is not None,
        superiority_power=superiority.rate if superiority else None,
        superiority_power_standard_error=superiority.standard_error if superiority else None,
        assurance=None,
        assurance_standard_error=None,
        events=under_effect.events.value,
        events_standard_error=under_effect.events.standard_error,
        duration=duration.value if duration else None,
        duration_standard_error=duration.standard_error if duration else None,
        trials=sum(outcome.replicates for outcome in outcomes),
        failed_fits=sum(outcome.failures[0] for outcome in outcomes),
        without_events=sum(outcome.without_events for outcome in outcomes),
        short_of_events=sum(outcome.short_of_events for outcome in outcomes),
        efficacy_stops=_shares(under_effect.efficacy_stops, under_effect.replicates) if monitored else (),
        futility_stops=_shares(under_effect.futility_stops, under_effect.replicates) if monitored else (),
        robustness=None,
        per_protocol_power=under_effect.per_protocol_successes / under_effect.replicates if both_run else None,
    )


def _assurance(design: Design, endpoint: Endpoint, execution: Execution) -> tuple[float | None, float | None]:
    """The trials are shared among equally likely slices of the prior, each with its own random numbers."""
    settings = design.plan.spec.simulation
    if settings is None or endpoint.spec.prior is None:
        return None, None
    truths = prior_truths(endpoint, ndtri((np.arange(_PRIOR_SLICES) + 0.5) / _PRIOR_SLICES))
    each = math.ceil(settings.replicates / _PRIOR_SLICES)
    # As the calculated assurance does, it waits for the events.
    scenarios = (
        replace(scenario_of(design, truth, bounds_under(design, truth, endpoint)), latest=math.inf) for truth in truths
    )
    outcomes = [
        _unwatched(scenario, each, settings.seed + number, execution)
        for number, scenario in enumerate(progress.counted("Simulating the assurance", scenarios, len(truths)), 1)
    ]
    rates = np.array([outcome.successes[0] / each for outcome in outcomes])
    return float(rates.mean()), math.sqrt(float(rates @ (1 - rates)) / each) / _PRIOR_SLICES


def _unwatched(scenario: Scenario, replicates: int, seed: int, execution: Execution) -> Outcome:
    """A simulation that is one step of longer work, and so reports no progress of its own."""
    with progress.watched_by(None):
        return simulate([scenario], replicates, seed, replace(execution, progress=None))[0]


def _calculated_type_one_error(design: Design, endpoint: Endpoint, result: EndpointResult) -> float | None:
    """A retention procedure's type I error is calculated only for the test itself, with full adherence."""
    if endpoint.retention is None or result.retention is None:
        return unless_refused(lambda: type_one_error_on_margin(design, endpoint)[0])
    return None if result.non_adherence or endpoint.has_conditions else result.retention.type_one_error
