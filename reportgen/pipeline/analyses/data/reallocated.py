"""Observed results at the level that the testing strategy gives their hypothesis."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from ....methods.sequential import Bounds
from ....results.endpoint import EndpointResult
from ....results.observed.analysis import ConfidenceInterval, ObservedResult
from ....results.strategy import HypothesisResult
from ....spec import Source
from ...planning.plan import Endpoint
from ...solving.design import Design
from ..testing.boundaries import Looks
from .sets import observed_results


@dataclass(frozen=True)
class _AtLevel(Looks):
    """The same analyses, with the bounds for another level."""

    other: Bounds

    @property
    def bounds(self) -> Bounds:
        return self.other


def under_strategy(
    source: Source,
    design: Design,
    endpoints: Sequence[EndpointResult],
    looks: Mapping[int, Looks],
    tested: Sequence[HypothesisResult],
) -> list[EndpointResult]:
    """``tested`` have their standing."""
    return [
        _under_strategy(source, design, each, endpoints[each.index], looks.get(each.index), tested)
        for each in design.plan.endpoints
    ]


def _under_strategy(
    source: Source,
    design: Design,
    endpoint: Endpoint,
    result: EndpointResult,
    looks: Looks | None,
    tested: Sequence[HypothesisResult],
) -> EndpointResult:
    strategy, number = design.plan.strategy, design.plan.strategy.own_claim(endpoint.index)
    if result.observed is None or number is None:
        return result

    def at_level(hypothesis: HypothesisResult) -> list[ObservedResult]:
        moved = looks and _AtLevel(design, endpoint, _bounds(looks, hypothesis, hypothesis is own))
        return observed_results(source, endpoint.at_level(hypothesis.held_alpha or 0.0), moved, strategy)

    own, results = tested[number], [result.observed, *result.further_observed]
    alpha = own.held_alpha or endpoint.hypothesis.alpha
    may_conclude = bool(own.rejected if number in strategy.graph.together else own.held_alpha)
    if not math.isclose(alpha, endpoint.hypothesis.alpha, rel_tol=1e-8):
        results = [
            replace(seen, reallocated=replace(other, adjusted=None), demonstrated=other.demonstrated)
            for seen, other in zip(results, at_level(own), strict=True)
        ]
    elif not may_conclude:
        results = [replace(seen, demonstrated=False) if seen.demonstrated else seen for seen in results]
    for harder in (each for each in tested if each.endpoint == own.endpoint and each is not own):
        if harder.held_alpha and not harder.tested_with and not math.isclose(harder.held_alpha, alpha, rel_tol=1e-8):
            results = list(map(_with_interval_for_superiority, results, at_level(harder)))
    return replace(result, observed=results[0], further_observed=tuple(results[1:]))


def _with_interval_for_superiority(seen: ObservedResult, other: ObservedResult) -> ObservedResult:
    if seen.analysis_set != "full" or not other.level or other.lower is None or other.upper is None:
        return seen
    return replace(seen, superiority_interval=ConfidenceInterval(other.lower, other.upper, other.confidence))


def _bounds(looks: Looks, hypothesis: HypothesisResult, is_own: bool) -> Bounds:
    level = next(each for each in hypothesis.levels if each.alpha == hypothesis.held_alpha)
    efficacy = tuple(math.inf if z is None else z for z in level.efficacy_z)
    floors = _floors(looks, hypothesis) if is_own else looks.bounds.futility[:-1]
    return Bounds(efficacy, (*floors, efficacy[-1]))


def _floors(looks: Looks, hypothesis: HypothesisResult) -> list[float]:
    """A non-binding bound on conditional power falls as alpha is gained. The type I error rests on a binding one."""
    given, floors = looks.interim.spec, list(looks.bounds.futility[:-1])
    if given.binding or not (given.futility and given.futility.conditional_power):
        return floors
    for look, then in enumerate(hypothesis.held_by_look[: min(looks.reached, len(floors))]):
        is_pending = look + 1 == looks.reached and not given.stopped
        if (alpha := (hypothesis.held_alpha or 0.0) if is_pending else then) > looks.endpoint.hypothesis.alpha:
            floors[look] = Looks(looks.design, looks.endpoint.at_level(alpha)).bounds.futility[look]
    return floors
