"""From a spec to its results."""

import math
from dataclasses import replace

import numpy as np

from ..errors import InputError, refusal
from ..results.design import AccrualPeriod, Conduct, Results, Solution
from ..results.endpoint import EndpointResult
from ..results.plots import LazyPlots
from ..results.sizes import ByArm
from ..simulation import Execution
from ..spec import Source, to_dict
from ..trial.accrual import ExponentialEntry, PiecewiseEntry
from ..version import FORMAT, __version__
from .analyses import comparisons, other_truths
from .analyses.data.each_treatment import observed_comparisons
from .analyses.data.reallocated import under_strategy
from .analyses.data.sets import observed_results
from .analyses.data.supplementary import with_supplementary
from .analyses.departures import departures
from .analyses.estimand import with_estimand
from .analyses.formula_steps import (
    at_horizon,
    at_planned_end,
    effect_result,
    sizing,
    with_critical_values,
    with_workings,
    workings,
)
from .analyses.margin.retention_steps import retention_result
from .analyses.margin.scales import margin_result
from .analyses.plot_series import plots_of
from .analyses.readings import readings
from .analyses.robustness import robustness
from .analyses.sensitivity import grids, rounded_grid
from .analyses.simulated import simulation_result
from .analyses.testing.boundaries import Looks
from .analyses.testing.calendar import calendar, calendar_time, require_sound_latest
from .analyses.testing.decisions import with_decisions
from .analyses.testing.hypotheses import hypotheses, with_superiority_power
from .analyses.testing.planned import planned_analyses
from .analyses.testing.standing import with_standing
from .analyses.testing.thresholds import with_own_estimates, with_own_thresholds
from .analyses.testing.treatments import comparisons_of
from .analyses.testing.window import with_window
from .planning.plan import Endpoint, plan_of
from .review.findings import require_known_waivers, review
from .solving.design import Design
from .solving.event_count import chance_reached, power_by_latest
from .solving.simulated.calibration import solve_or_simulate
from .solving.simulated.scenarios import require_simulable
from .solving.variants import events_of, subjects_of, timeline_of, unless_refused


def calculate(source: Source, execution: Execution) -> Results:
    """Raises ``InputError``, with the file and line of each fault, if the design has no answer."""
    try:
        require_known_waivers(source.spec)
        design = solve_or_simulate(plan_of(source.spec), execution)
        require_simulable(design)
        require_sound_latest(design)
        plan = design.plan
        looks = {endpoint.index: Looks(design, endpoint) for endpoint in plan.endpoints if endpoint.interim}
        endpoints = [_endpoint_result(source, design, each, looks.get(each.index)) for each in plan.endpoints]
        endpoints = with_own_thresholds(design, endpoints, looks)
        powers = [endpoints[endpoint.index].stated_power or 0.0 for endpoint in plan.deciding]
        power = design.power_for_all(powers) if plan.co_primary else powers[0]
        tested = with_decisions(plan, hypotheses(design, endpoints, looks, power), endpoints, looks)
        tested = with_standing(design, with_own_estimates(design, tested, endpoints, looks), endpoints, looks)
        endpoints = under_strategy(source, design, endpoints, looks, tested)
        endpoints = [with_superiority_power(each, tested) for each in endpoints]
        plots = LazyPlots(lambda: plots_of(source, design))
        if compared := comparisons_of(design, power):
            compared = replace(compared, observed=observed_comparisons(source, design, endpoints, power, plots))
        sensitivity = grids(design)
        rounded = rounded_grid(design, sensitivity[0])
        # Simulation comes last, so that every refusal comes before the slow work.
        endpoints = [
            _with_simulation(design, endpoint, result, execution)
            for endpoint, result in zip(design.plan.endpoints, endpoints, strict=True)
        ]
        planned = planned_analyses(design, endpoints, tested)
    except InputError as error:
        faults = [with_window(source.spec, fault) for fault in error.faults]
        raise source.locate(faults) from None
    spec = source.spec
    results = Results(
        format=FORMAT,
        version=__version__,
        spec=source.name,
        sha256=source.sha256,
        data_files={file.name: file.sha256 for file in source.data_files},
        time_unit=spec.study.time_unit,
        solved_for=tuple(spec.design.solve or name if name == "power" else name for name in design.solved_for),
        analysis_at="events" if design.event_driven else "time",
        one_sided_alpha=spec.design.alpha,
        power=power,
        lead=spec.lead,
        co_primary=plan.co_primary,
        allocation=ByArm(plan.allocation.control, plan.allocation.treatment),
        treatment_share=design.planned.share,
        subjects=subjects_of(design),
        timeline=timeline_of(design, design.final),
        conduct=_conduct(design),
        endpoints=tuple(endpoints),
        sensitivity=sensitivity,
        rounded_grid=rounded,
        solution=_solution(design),
        hypotheses=tested,
        analyses=calendar(design, endpoints),
        comparisons=compared,
        findings=(),
        inputs=to_dict(spec),
        plots=plots,
        _as_planned=planned,
    )
    return replace(results, findings=review(source, results, design))


def _solution(design: Design) -> Solution | None:
    if design.found is None:
        return None
    (*_, table, key), value = design.found
    return Solution(str(table), str(key), value, design.question.spec.design.power or 0.0)


def _conduct(design: Design) -> Conduct | None:
    if design.arms is None:
        return None
    follow_up, population = design.planned.follow_up, design.plan.lead.population
    total = design.plan.allocation.total(design.arms)
    entry, periods = follow_up.entry, list[AccrualPeriod]()
    if entry.duration and not isinstance(entry, ExponentialEntry):
        breaks = entry.rates.breaks if isinstance(entry, PiecewiseEntry) else ()
        edges = [0.0, *(time for time in breaks if time < entry.duration), entry.duration]
        for start, end, share in zip(edges, edges[1:], np.diff(entry.share_by(edges)).tolist(), strict=False):
            periods.append(AccrualPeriod(start, end, share, share * total / (end - start)))
    switching = population.switching_rates if population else (0.0, 0.0)
    return Conduct(
        periods=tuple(periods),
        entry_parameter=entry.decay / entry.duration if isinstance(entry, ExponentialEntry) else None,
        dropout=ByArm(*follow_up.dropout),
        unevaluable=round(1 - follow_up.evaluable, 12),
        non_adherence=ByArm(*switching) if any(switching) else None,
    )


def _endpoint_result(source: Source, design: Design, endpoint: Endpoint, looks: Looks | None) -> EndpointResult:
    """What holds whether or not the endpoint has a power."""
    spec, hypothesis = endpoint.spec, endpoint.hypothesis
    _require_cutoff(design, endpoint)
    # With several treatments, the results belong to the comparisons.
    observed = [] if source.spec.arms.comparisons else observed_results(source, endpoint, looks, design.plan.strategy)
    result = EndpointResult(
        name=spec.name,
        role="secondary" if spec.role == "secondary" else "co-primary" if design.plan.co_primary else "primary",
        objective=spec.objective,
        test=spec.test,
        variant=getattr(spec, endpoint.method.variant_key) or endpoint.method.variant,
        scale=endpoint.scale.name,
        one_sided_alpha=hypothesis.alpha,
        confidence=1 - 2 * hypothesis.alpha,
        larger_is_worse=hypothesis.loss_sign > 0,
        events=replace(events_of(design, endpoint), chance_reached=chance_reached(design, endpoint)),
        analysis_time=calendar_time(design, design.timetable.final_trigger(endpoint.index).time),
        margin=margin_result(design, endpoint),
        retention=retention_result(design, endpoint),
        looks=looks.looks() if looks else (),
        interim=looks.summary() if looks else None,
        observed=observed[0] if observed else None,
        further_observed=tuple(observed[1:]),
    )
    result = with_estimand(design, endpoint, result)
    result = result if endpoint.population is None else _with_power(design, endpoint, result)
    return with_supplementary(source, design, endpoint, result)


def _require_cutoff(design: Design, endpoint: Endpoint) -> None:
    margin = endpoint.hypothesis.margin
    if margin.fixed_cutoff is not None:
        return
    if endpoint.population is None:
        problem, remedy = "This procedure's cutoff depends on the events, which need a curve.", "Add control."
    elif not math.isfinite(margin.cutoff(design.standard_error(endpoint))):
        problem = "At this size, no result could satisfy this procedure."
        remedy = 'Plan more events, retain a smaller share, or use method = "synthesis".'
    else:
        return
    raise refusal((*endpoint.key, "margin", "method"), problem, remedy)


def _with_power(design: Design, endpoint: Endpoint, result: EndpointResult) -> EndpointResult:
    size = design.final_for(endpoint)
    prospect = design.prospect(endpoint, size)
    stated, steps = prospect.power(size.subjects), workings(design, prospect, size)
    simulated = design.simulated.get(endpoint.index)
    if simulated and (
        design.target(endpoint.index) is None or ("power" in design.solved_for and not endpoint.spec.power)
    ):
        stated = simulated.power
    effect = effect_result(design, prospect, size)
    deciding = endpoint.spec.role != "secondary"
    horizon = comparisons.comparison_horizon(design, endpoint) if deciding else None
    power = design.power(endpoint, design.stated_for(endpoint))
    result = replace(
        result,
        events=replace(result.events, within_horizon=prospect.events_within_horizon(size.subjects, prospect.trial)),
        power=power,
        power_at_events=stated if endpoint.method.at_events else None,
        power_by_latest=power_by_latest(design, endpoint),
        stated_power=stated,
        power_with_no_difference=unless_refused(lambda: design.rejection_rate(endpoint.at_log_ratio(0.0))),
        type_one_error=other_truths.exact_type_one_error(design, endpoint),
        effect=effect,
        readings=readings(design.plan.spec, endpoint),
        workings=replace(steps, power=stated),
        sizing=sizing(design, endpoint),
        at_planned_end=at_planned_end(design, endpoint, power),
        simulated_size=with_workings(design, endpoint, simulated) if simulated else None,
        at_horizon=at_horizon(prospect, size),
        shift=unless_refused(lambda: other_truths.shift(design, endpoint, effect.hazard_ratio, steps.estimate)),
        departures=departures(design, endpoint) if deciding and not effect.past_margin else (),
        assurance=other_truths.assurance(design, endpoint),
        non_adherence=other_truths.non_adherence(design, endpoint),
        other_formulas=comparisons.other_formulas(design, endpoint),
        other_tests=comparisons.other_tests(design, endpoint, horizon) if horizon else (),
        comparison_horizon=horizon,
    )
    return with_critical_values(result)


def _with_simulation(
    design: Design, endpoint: Endpoint, result: EndpointResult, execution: Execution
) -> EndpointResult:
    simulation = simulation_result(design, endpoint, result, execution)
    if simulation is not None and endpoint.spec.role != "secondary":
        simulation = replace(simulation, robustness=robustness(design, endpoint, execution))
    return replace(result, simulation=simulation)
