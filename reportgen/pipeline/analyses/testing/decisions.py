"""The testing strategy, applied to observed results (Maurer and Bretz 2013)."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ....methods import sequential
from ....methods.strategy.stagewise import repeated_p_value
from ....numeric import upper_quantile
from ....results.endpoint import EndpointResult
from ....results.observed.analysis import ObservedResult
from ....results.strategy import HypothesisResult
from ...planning.plan import Endpoint, Plan
from ...planning.strategy import Claim
from .boundaries import Looks
from .stopping import by_look, last_look


def with_decisions(
    plan: Plan, tested: Sequence[HypothesisResult], endpoints: Sequence[EndpointResult], looks: Mapping[int, Looks]
) -> tuple[HypothesisResult, ...]:
    """A hypothesis with no results counts as not rejected, and is left undecided."""
    found = [
        _with_p_values(
            each, claim, plan.endpoints[claim.endpoint], endpoints[claim.endpoint], looks.get(claim.endpoint)
        )
        for each, claim in zip(tested, plan.strategy.claims, strict=True)
    ]
    adjusted = plan.strategy.graph.adjusted([1.0 if each.p_value is None else each.p_value for each in found])
    alpha = plan.spec.design.alpha
    return tuple(
        each if each.p_value is None else replace(each, adjusted_p_value=value, rejected=value < alpha)
        for each, value in zip(found, adjusted, strict=True)
    )


def _with_p_values(
    hypothesis: HypothesisResult, claim: Claim, endpoint: Endpoint, result: EndpointResult, looks: Looks | None
) -> HypothesisResult:
    held = by_look([each for each in (result.observed, *result.further_observed) if each])
    nominal = {look: p for look, seen in held.items() if (p := _nominal(claim, endpoint, seen)) is not None}
    if not nominal:
        return hypothesis
    if looks is None:
        return replace(hypothesis, p_value=nominal[1])
    # Success at the initial level need not be the end, since the strategy may allow only a lower one.
    last = last_look(looks, held, or_success=claim.beside is not None)
    repeated = {look: _repeated(looks, look, p) for look, p in nominal.items() if look <= last}
    if not repeated:
        return hypothesis
    deciding = max(repeated) if claim.beside is not None else min(repeated, key=lambda look: (repeated[look], -look))
    can_reject = (look for look in range(1, last + 1) if hypothesis.levels[-1].efficacy_z[look - 1] is not None)
    return replace(
        hypothesis,
        p_value=repeated[deciding],
        look=deciding,
        repeated_p_values=tuple(map(repeated.get, range(1, last + 1))),
        missing_looks=tuple(look for look in can_reject if look not in repeated),
    )


def _nominal(claim: Claim, endpoint: Endpoint, seen: ObservedResult) -> float | None:
    """From the full set, and any that must go with it. None while that is missing."""
    if claim.is_harder:
        return seen.p_value_of_no_difference
    if endpoint.kept < 1 and seen.per_protocol is None:
        return None
    sets = (seen, seen.per_protocol) if endpoint.kept < 1 else (seen,)
    return max(1.0 if each.within_estimate_limit is False else each.p_value for each in sets if each)


def _repeated(looks: Looks, look: int, nominal: float) -> float:
    if nominal >= 1:
        return 1.0
    schedule, floors = looks.assumed[0].schedule, looks.bounds.futility[:-1]
    return repeated_p_value(
        upper_quantile(max(nominal, 1e-300)),
        lambda level: sequential.efficacy_bounds(schedule, level, floors).efficacy[look - 1],
    )
