"""A solved design as scenarios for the simulator: under the effect, and on the margin."""

import math
from dataclasses import replace

from ....errors import refusal
from ....methods.sequential import Bounds
from ....simulation import Recalculation, Scenario
from ....spec.models.maxima import SIMULATED_SUBJECTS
from ...planning.plan import Endpoint
from ..design import Design
from ..event_count import Shortfall, cut_short

# A difference of more standard errors than this arises by chance in about 1 comparison in 370.
MONTE_CARLO_ERRORS = 3
# In the units of ``Scenario.cost``: about two seconds of one core.
WORK_OF_A_CHECK = 30e6


def scenario_of(design: Design, truth: Endpoint, bounds: Bounds | None = None) -> Scenario:
    """The trial with one endpoint's curves and test. Without bounds it has only its final analysis."""
    assert design.arms is not None
    size = design.planned if truth.index == design.plan.lead.index else design.stated
    required = design.timetable.required(truth.index)
    scenario = Scenario(truth.trial(size.follow_up, size.share), design.arms, (truth.method,))
    if required:
        scenario = replace(scenario, events=(required,), latest=design.plan.spec.design.latest or math.inf)
    if truth.kept < 1:
        scenario = replace(scenario, excluded=1 - truth.kept, both_sets=True)
    if bounds is None:
        return scenario
    monitoring = design.monitoring_of(truth.index)
    assert monitoring is not None
    counts = () if monitoring.dates else design.look_events(truth.index)[:-1]
    return replace(
        scenario,
        times=monitoring.dates or (),
        events=(*counts, *scenario.events),
        ends_on_date=bool(counts) and not required,
        efficacy=bounds.efficacy,
        futility=bounds.futility,
        recalculation=_recalculation(design, truth, scenario.latest) if math.isfinite(scenario.latest) else None,
    )


def _recalculation(design: Design, truth: Endpoint, latest: float) -> Recalculation:
    size = design.final_for(truth)
    prospect = design.prospect(truth, size)
    schedule, counts = prospect.schedule, design.look_events(truth.index)
    assert prospect.monitoring is not None
    if prospect.monitoring.dates is None:
        return Recalculation(tuple(count / counts[-1] for count in counts[:-1]), schedule.binding)
    rule = Recalculation(schedule.information[:-1], schedule.binding)
    if truth.method.information_is_events:
        return rule
    cut = cut_short(design, prospect, Shortfall(1.0, min(size.ending(latest).events_of(truth), counts[-1])))
    return replace(rule, at_latest=cut.fractions[-1] if cut else 1.0)


def is_simulable(design: Design) -> bool:
    return design.arms is not None and sum(design.arms) <= SIMULATED_SUBJECTS


def require_simulable(design: Design) -> None:
    """If the spec asks for any simulation."""
    asking = [(*endpoint.key, "formula") for endpoint in design.plan.endpoints if endpoint.spec.sized_by_simulation]
    if (asking or design.plan.spec.simulation) and design.arms and not is_simulable(design):
        raise refusal(
            asking[0] if asking else ("simulation",),
            f"A simulated trial may have at most {SIMULATED_SUBJECTS:,} subjects, and this one has "
            f"{sum(design.arms):,}.",
            f"Remove {'formula' if asking else '[simulation]'}: with many events the formulas are accurate.",
        )


def bounds_of(design: Design, endpoint: Endpoint) -> Bounds | None:
    size = design.final_for(endpoint)
    return design.prospect(endpoint, size).bounds(size.subjects) if design.monitored(endpoint) else None


def bounds_under(design: Design, truth: Endpoint, assumed: Endpoint) -> Bounds | None:
    """With any analysis on a date, the information, and with it the bounds, depends on the truth."""
    return bounds_of(design, truth if truth.information_follows_truth else assumed)


def effect_scenario(design: Design, endpoint: Endpoint) -> Scenario:
    """The trial under the assumed effect. A test of superiority that follows is its second method."""
    scenario = scenario_of(design, endpoint, bounds_of(design, endpoint))
    per_protocol = endpoint.spec.per_protocol
    if per_protocol and scenario.excluded is None and design.plan.spec.simulation and not design.monitored(endpoint):
        scenario = replace(scenario, excluded=per_protocol.excluded)
    following = (endpoint.superiority().method,) if design.plan.strategy.has_follower(endpoint.index) else ()
    averaged = endpoint.method.traits.averages_history
    return replace(scenario, methods=(*scenario.methods, *following), redraw_history=averaged)


def null_scenarios(design: Design, endpoint: Endpoint) -> list[Scenario]:
    """The trial on each edge of the null hypothesis. Futility bounds that do not bind are ignored."""
    scenarios, interim = [], endpoint.interim
    for truth in map(endpoint.at_limit, endpoint.hypothesis.boundaries()):
        bounds = bounds_under(design, truth, endpoint)
        if bounds and interim and not interim.spec.binding:
            bounds = bounds.without_futility()
        scenarios.append(replace(scenario_of(design, truth, bounds), redraw_history=endpoint.retention is not None))
    return scenarios
