"""The simulation check: the trial as designed, under the effect and on the margin."""

import math
from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from ..errors import refusal
from ..methods.sequential import Bounds
from ..results.checks import Rate, SimulationResult
from ..results.endpoint import EndpointResult
from ..simulation import Execution, Outcome, Scenario, simulate
from ..spec.limits import SIMULATED_SUBJECTS
from .cells import unless_refused
from .design import Design
from .plan import Endpoint
from .what_if import prior_truths, size_on_margin

# A difference of more standard errors than this arises by chance in about 1 comparison in 370.
MONTE_CARLO_ERRORS = 3
_PRIOR_SLICES = 50


def scenario_of(design: Design, truth: Endpoint, bounds: Bounds | None = None) -> Scenario:
    """The trial with one endpoint's curves and test. Without bounds it has only its final analysis."""
    assert design.arms is not None
    leads = truth.index == design.plan.lead.index
    size = design.planned if leads else design.stated
    events = (design.events,) if leads and design.event_driven and design.events else ()
    scenario = Scenario(truth.trial(size.follow_up, size.share), design.arms, (truth.method,), events)
    if bounds is None:
        return scenario
    return replace(scenario, events=design.look_events, efficacy=bounds.efficacy, futility=bounds.futility)


def _beyond_error(simulated: float, expected: float, replicates: int) -> bool:
    error = math.sqrt(max(expected * (1 - expected), 1 / replicates) / replicates)
    return abs(simulated - expected) > MONTE_CARLO_ERRORS * error


def rate_of(outcome: Outcome, method: int, alpha: float) -> Rate:
    rate = outcome.successes[method] / outcome.replicates
    error = math.sqrt(rate * (1 - rate) / outcome.replicates)
    return Rate(rate, error, outcome.failures[method], rate > alpha and _beyond_error(rate, alpha, outcome.replicates))


def require_simulable(design: Design) -> None:
    if design.plan.spec.simulation and design.arms and sum(design.arms) > SIMULATED_SUBJECTS:
        raise refusal(
            ("simulation",),
            f"A simulated trial may have at most {SIMULATED_SUBJECTS:,} subjects, and this one has "
            f"{sum(design.arms):,}.",
            "Remove [simulation]: at this size the formulas are accurate.",
        )


def simulation_result(
    design: Design, endpoint: Endpoint, result: EndpointResult, execution: Execution
) -> SimulationResult | None:
    settings = design.plan.spec.simulation
    if settings is None or endpoint.population is None:
        return None
    size, alpha, retention = design.final_for(endpoint), endpoint.hypothesis.alpha, endpoint.retention
    prospect = design.prospect(endpoint, size)
    bounds = null_bounds = prospect.bounds(size.subjects) if prospect.monitoring else None
    if bounds and prospect.monitoring and not prospect.monitoring.schedule.binding:
        null_bounds = bounds.without_futility()
    averaged = endpoint.method.variant == "holmgren"
    effect = replace(scenario_of(design, endpoint, bounds), redraw_history=averaged)
    if endpoint.spec.then_superiority:
        effect = replace(effect, methods=(*effect.methods, endpoint.superiority().method))
    nulls = [
        replace(scenario_of(design, endpoint.at_limit(limit), null_bounds), redraw_history=retention is not None)
        for limit in endpoint.hypothesis.boundaries()
    ]
    outcomes = simulate([effect, *nulls], settings.replicates, settings.seed, execution)
    first, replicates = outcomes[0], settings.replicates
    power = rate_of(first, 0, alpha)
    superiority = rate_of(first, 1, alpha) if endpoint.spec.then_superiority else None
    error = max((rate_of(outcome, 0, alpha) for outcome in outcomes[1:]), key=lambda rate: rate.rate)
    calculated_power, calculated_error = prospect.power(size.subjects), _calculated_size(design, endpoint, result)
    assurance, assurance_error = _assurance(design, endpoint, bounds, execution)
    duration = first.duration if size.follow_up.entry.duration else None
    return SimulationResult(
        replicates=replicates,
        seed=settings.seed,
        power=power.rate,
        power_standard_error=power.standard_error,
        calculated_power=calculated_power,
        power_agrees=not _beyond_error(power.rate, calculated_power, replicates),
        type_one_error=error.rate,
        type_one_error_standard_error=error.standard_error,
        calculated_type_one_error=calculated_error,
        type_one_error_agrees=calculated_error is None or not _beyond_error(error.rate, calculated_error, replicates),
        inflated=error.inflated,
        power_redraws_history=averaged,
        type_one_error_redraws_history=retention is not None,
        superiority_power=superiority.rate if superiority else None,
        superiority_power_standard_error=superiority.standard_error if superiority else None,
        assurance=assurance,
        assurance_standard_error=assurance_error,
        events=first.events.value,
        events_standard_error=first.events.standard_error,
        duration=duration.value if duration else None,
        duration_standard_error=duration.standard_error if duration else None,
        trials=replicates * len(outcomes),
        failed_fits=sum(outcome.failures[0] for outcome in outcomes),
        without_events=sum(outcome.without_events for outcome in outcomes),
        short_of_events=sum(outcome.short_of_events for outcome in outcomes),
        efficacy_stops=tuple(count / replicates for count in first.efficacy_stops) if bounds else (),
        futility_stops=tuple(count / replicates for count in first.futility_stops) if bounds else (),
        robustness=None,
    )


def _assurance(
    design: Design, endpoint: Endpoint, bounds: Bounds | None, execution: Execution
) -> tuple[float | None, float | None]:
    """The trials are shared among equally likely slices of the prior, each with its own random numbers."""
    settings = design.plan.spec.simulation
    if settings is None or endpoint.spec.prior is None:
        return None, None
    truths = prior_truths(endpoint, ndtri((np.arange(_PRIOR_SLICES) + 0.5) / _PRIOR_SLICES))
    each, quietly = math.ceil(settings.replicates / _PRIOR_SLICES), replace(execution, progress=None)
    outcomes = [
        simulate([scenario_of(design, truth, bounds)], each, settings.seed + number, quietly)[0]
        for number, truth in enumerate(truths, 1)
    ]
    rates = np.array([outcome.successes[0] / each for outcome in outcomes])
    return float(rates.mean()), math.sqrt(float(rates @ (1 - rates)) / each) / _PRIOR_SLICES


def _calculated_size(design: Design, endpoint: Endpoint, result: EndpointResult) -> float | None:
    """A retention procedure's size is calculated only for full adherence."""
    if endpoint.retention is None or result.retention is None:
        return unless_refused(lambda: size_on_margin(design, endpoint)[0])
    return None if result.non_adherence else result.retention.type_one_error
