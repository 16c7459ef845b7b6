"""The same design under the other formulas, and under tests that do not assume proportional hazards."""

import math
from dataclasses import replace

from ..errors import Key
from ..methods.registry import METHODS
from ..results.sizes import Cell
from .cells import size_held, variant
from .design import Design
from .plan import Endpoint

_COMPARED_TESTS = ("cox", "rmst", "milestone")


def other_formulas(design: Design, endpoint: Endpoint) -> tuple[Cell, ...]:
    """A cell for every formula or estimator that applies, the chosen one included."""
    method = endpoint.method
    cells = []
    for name in method.variants:
        _, cell = variant(design.plan.spec, {(*endpoint.key, method.variant_key): name}, endpoint.index, (name,))
        if cell.reason is None:
            cells.append(replace(cell, chosen=name == method.variant))
    return tuple(cells) if len(cells) > 1 else ()


def comparison_horizon(design: Design, endpoint: Endpoint) -> float | None:
    """The spec's horizon, or else about the median potential follow-up; None unless the hazard ratio changes."""
    size = design.stated
    if design.arms is None or endpoint.population is None or size.share == 1 or endpoint.family.odds:
        return None
    if endpoint.adherent().trial(size.follow_up, size.share).hazard_ratio:
        return None
    return endpoint.spec.horizon or design.typical_time(endpoint)


def other_tests(design: Design, endpoint: Endpoint, horizon: float) -> tuple[Cell, ...]:
    """Each test with no interim analyses, and the margins that are equivalent under proportional hazards."""
    changes: dict[Key, object] = {("interim",): None, ("design", "analysis_at"): None}
    if "power" in design.solved_for:
        changes |= size_held(design, by_events=False)
    key = endpoint.key
    changes |= {(*key, name): None for name in ("formula", "estimator", "covariates", "prior", "observed")}
    changes[*key, "horizon"] = horizon
    if endpoint.spec.margin is not None:
        limits = sorted(
            math.exp(endpoint.log_ratio(limit.value))
            for limit in endpoint.hypothesis.limits(design.standard_error(endpoint))
        )
        changes[*key, "margin"] = {
            "hazard_ratio": limits[-1],
            **({"lower": limits[0]} if len(limits) > 1 else {}),
        }
    cells = []
    for test in _COMPARED_TESTS:
        own = {(*key, "formula"): endpoint.spec.formula} if endpoint.spec.formula in METHODS[test].variants else {}
        _, cell = variant(design.plan.spec, {**changes, **own, (*key, "test"): test}, endpoint.index, (test,))
        cells.append(replace(cell, chosen=test == endpoint.spec.test and design.plan.schedule is None))
    return tuple(cells)
