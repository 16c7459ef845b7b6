"""The same design under the other formulas, and under tests that do not assume proportional hazards."""

import math
from dataclasses import replace

from ...errors import Key
from ...methods.registry import METHODS
from ...results.sizes import Cell, WorkedCell
from ..planning.plan import Endpoint
from ..solving.design import Design
from ..solving.variants import size_held, variant
from .formula_steps import sizing, workings

_COMPARED_TESTS = ("cox", "rmst", "milestone")


def other_formulas(design: Design, endpoint: Endpoint) -> tuple[Cell, ...]:
    """A cell for every formula or estimator that applies, the chosen one included."""
    method = endpoint.method
    chosen = None if endpoint.spec.sized_by_simulation else method.variant
    cells = [replace(cell, chosen=name == chosen) for name, cell in formula_cells(design, endpoint).items()]
    return tuple(cells) if len(cells) > 1 else ()


def formula_cells(design: Design, endpoint: Endpoint) -> dict[str, Cell]:
    """By formula or estimator, the design that it gives with the same trigger of the analysis, if it gives one."""
    method, cells = endpoint.method, {}
    changes: dict[Key, object] = {(*endpoint.key, "formula"): None}
    if design.arms is not None:
        changes["design", "analysis_at"] = "events" if design.event_driven else "time"
    for name in method.variants:
        _, cell = variant(design.plan, {**changes, (*endpoint.key, method.variant_key): name}, endpoint.index, (name,))
        if cell.reason is None:
            cells[name] = replace(cell, averages_history=replace(method, variant=name).traits.averages_history)
    return cells


def comparison_horizon(design: Design, endpoint: Endpoint) -> float | None:
    """The spec's horizon, or else about the median potential follow-up; None unless the hazard ratio changes."""
    size = design.stated_for(endpoint)
    if design.arms is None or endpoint.population is None or size.share == 1 or endpoint.family.odds:
        return None
    # The tests that need no model are not implemented beside a competing event.
    if endpoint.spec.competing or endpoint.adherent().trial(size.follow_up, size.share).hazard_ratio:
        return None
    return endpoint.spec.horizon or design.typical_time(endpoint)


def other_tests(design: Design, endpoint: Endpoint, horizon: float) -> tuple[WorkedCell, ...]:
    """Each test with no interim analyses, and the margins that are equivalent under proportional hazards."""
    changes: dict[Key, object] = {design.plan.spec.interim_key(endpoint.index): None}
    if endpoint is design.plan.lead:
        changes["design", "analysis_at"] = None
    if "power" in design.solved_for:
        changes |= size_held(design, by_events=design.event_driven and endpoint is not design.plan.lead)
    key = endpoint.key
    changes |= {(*key, name): None for name in ("formula", "estimator", "covariates", "prior", "observed")}
    changes[*key, "horizon"] = horizon
    if endpoint.spec.margin is not None:
        limits = sorted(
            math.exp(endpoint.log_ratio(limit.value))
            for limit in endpoint.hypothesis.limits(design.standard_error(endpoint))
        )
        on_estimate = endpoint.hypothesis.limit_on_estimate
        changes[*key, "margin"] = {
            "estimate_limit": math.exp(endpoint.log_ratio(on_estimate.value)) if on_estimate else None,
            "hazard_ratio": limits[-1],
            **({"lower": limits[0]} if len(limits) > 1 else {}),
        }
    cells = []
    for test in _COMPARED_TESTS:
        own = {(*key, "formula"): endpoint.spec.formula} if endpoint.spec.formula in METHODS[test].variants else {}
        other, cell = variant(design.plan, {**changes, **own, (*key, "test"): test}, endpoint.index, (test,))
        is_design = test == endpoint.spec.test and not (endpoint.interim or endpoint.spec.sized_by_simulation)
        cells.append(_worked(replace(cell, chosen=is_design), other, endpoint.index))
    return tuple(cells)


def _worked(cell: Cell, design: Design | None, index: int) -> WorkedCell:
    if design is None:
        return WorkedCell(**vars(cell))
    endpoint = design.plan.endpoints[index]
    size = design.stated_for(endpoint)
    steps = sizing(design, endpoint) or workings(design, design.prospect(endpoint, size), size)
    return WorkedCell(**vars(cell), workings=steps, variant=endpoint.method.variant)
