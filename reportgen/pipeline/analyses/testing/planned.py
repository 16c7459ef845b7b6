"""The analyses as they were planned, for a trial in which some have been held."""

from collections.abc import Sequence
from dataclasses import replace

from ....results.design import AsPlanned
from ....results.endpoint import EndpointResult
from ....results.strategy import HypothesisResult
from ...planning.plan import Endpoint
from ...solving.design import Design
from ..estimand import with_estimand
from ..formula_steps import with_critical_values
from .boundaries import Looks
from .calendar import calendar
from .hypotheses import with_levels
from .thresholds import with_own_estimates, with_own_thresholds


def planned_analyses(
    design: Design, endpoints: Sequence[EndpointResult], tested: Sequence[HypothesisResult]
) -> AsPlanned | None:
    """None if no analysis has been held, so that these results are the plan."""
    if not any(look.reached for result in endpoints for look in result.looks):
        return None
    plan = replace(design.plan, endpoints=tuple(map(_without_counts, design.plan.endpoints)))
    design = replace(design, plan=plan, held_futility=design.futility_bounds)
    looks = {each.index: Looks(design, each) for each in plan.endpoints if each.interim}
    at_looks = [_at_looks(looks[index], result) if index in looks else result for index, result in enumerate(endpoints)]
    planned = tuple(with_own_thresholds(design, at_looks, looks))
    tested = with_own_estimates(design, with_levels(design, tested, planned, looks), planned, looks)
    return AsPlanned(planned, tested, calendar(design, planned))


def _without_counts(endpoint: Endpoint) -> Endpoint:
    interim = endpoint.interim
    return replace(endpoint, interim=replace(interim, spec=interim.spec.as_planned())) if interim else endpoint


def _at_looks(looks: Looks, result: EndpointResult) -> EndpointResult:
    design, endpoint = looks.design, looks.endpoint
    result = replace(result, looks=looks.looks(), interim=looks.summary())
    return with_critical_values(with_estimand(design, endpoint, result))
