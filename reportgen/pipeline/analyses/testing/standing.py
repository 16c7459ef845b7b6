"""Where each hypothesis stands after the results so far: the alpha that it holds, and whether it is decided."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from ....methods.strategy.graph import Rejected
from ....results.endpoint import EndpointResult
from ....results.strategy import HypothesisResult, Outcome
from ...planning.strategy import Claim
from ...solving.design import Design
from .boundaries import Looks
from .calendar import calendar
from .stopping import by_look, has_stopped


def with_standing(
    design: Design, tested: Sequence[HypothesisResult], endpoints: Sequence[EndpointResult], looks: Mapping[int, Looks]
) -> tuple[HypothesisResult, ...]:
    """``tested`` have their decisions."""
    if not any(each.observed for each in endpoints):
        return tuple(tested)
    claims, graph, alpha = design.plan.strategy.claims, design.plan.strategy.graph, design.plan.alpha
    at_best = [
        0.0 if each.p_value is None or _goes_on(claim, endpoints, looks.get(claim.endpoint)) else each.p_value
        for each, claim in zip(tested, claims, strict=True)
    ]
    possible = frozenset(number for number, p in enumerate(graph.adjusted(at_best)) if p < alpha)
    reachable, history = graph.held(possible), list(_replay(design, tested, endpoints))

    def outcome(number: int) -> Outcome:
        if tested[number].rejected:
            return "rejected"
        if number not in possible and not reachable[number]:
            return "not tested"
        return "open" if number in possible or tested[number].rejected is None else "not rejected"

    def level(hypothesis: HypothesisResult, share: float) -> float:
        return (
            min((each.alpha for each in hypothesis.levels), key=lambda own: abs(own - share * alpha)) if share else 0.0
        )

    return tuple(
        replace(
            each,
            outcome=outcome(number),
            held_alpha=level(each, history[-1][1][number]),
            held_by_look=tuple(level(each, shares[number]) for names, shares in history if each.endpoint in names),
        )
        for number, each in enumerate(tested)
    )


def _goes_on(claim: Claim, endpoints: Sequence[EndpointResult], looks: Looks | None) -> bool:
    """Whether an analysis that could reject it is still to come."""
    result = endpoints[claim.endpoint]
    held = by_look([each for each in (result.observed, *result.further_observed) if each])
    if looks is None or looks.reached == len(looks.events) or has_stopped(looks, held):
        return False
    return claim.beside is None or not any(seen.demonstrated for seen in held.values())


def _replay(
    design: Design, tested: Sequence[HypothesisResult], endpoints: Sequence[EndpointResult]
) -> Iterator[tuple[set[str], list[float]]]:
    """By analysis: its endpoints, and the share of alpha that each hypothesis then holds, or was rejected with.

    All that can be rejected at their levels are rejected together, before any alpha is passed on.
    """
    graph, alpha = design.plan.strategy.graph, design.plan.alpha
    rejected: Rejected = frozenset()
    shares, reached = graph.held(rejected), dict[str, int]()
    for analysis in calendar(design, endpoints):
        held = {each.endpoint: each.look for each in analysis.tested if not each.omitted}
        reached |= held
        p_values = {n: _by_then(each, reached.get(each.endpoint, 0)) for n, each in enumerate(tested) if each.rejected}
        while True:
            more = {n for n, p in p_values.items() if shares[n] and p <= shares[n] * alpha * (1 + 1e-8)} - rejected
            if not (more := more if graph.together <= more else more - graph.together):
                break
            rejected |= more
            shares = [shares[n] if n in rejected else share for n, share in enumerate(graph.held(rejected))]
        yield set(held), shares


def _by_then(hypothesis: HypothesisResult, look: int) -> float:
    """Its p-value once its endpoint has had so many analyses."""
    if hypothesis.p_value is not None and look >= (hypothesis.look or 1):
        return hypothesis.p_value
    earlier = () if hypothesis.tested_with else hypothesis.repeated_p_values[:look]
    return min((p for p in earlier if p is not None), default=1.0)
