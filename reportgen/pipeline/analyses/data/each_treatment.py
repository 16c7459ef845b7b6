"""The observed results of several treatments. Each comparison is analysed as a two-arm trial at its own level."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from ....errors import InputError
from ....results.endpoint import EndpointResult
from ....results.plots import LazyPlots, Plots
from ....results.strategy import ComparedEndpoint, HypothesisResult, ObservedComparison
from ....spec import OneTreatment, Source
from ...planning.abilities import unsound_combinations
from ...planning.plan import Endpoint
from ...solving.design import Design
from ...solving.familywise import adjusted_p_value
from ..plot_series import with_tables
from ..testing.boundaries import Looks
from ..testing.decisions import with_decisions
from ..testing.hypotheses import hypotheses
from ..testing.standing import with_standing
from ..testing.thresholds import Thresholds, with_own_estimates
from .reallocated import under_strategy
from .sets import observed_results
from .supplementary import with_supplementary


def observed_comparisons(
    source: Source, design: Design, endpoints: Sequence[EndpointResult], power: float, plots: Callable[[], Plots]
) -> tuple[ObservedComparison, ...]:
    """``endpoints``, ``power`` and ``plots`` are those of the design."""
    spec = source.spec
    interims = filter(None, map(spec.interim_of, range(len(endpoints))))
    if not (any(each.observed for each in spec.endpoints) or any(each.by_treatment for each in interims)):
        return ()

    def analysed(comparison: OneTreatment) -> ObservedComparison:
        own_source = source.of_comparison(comparison)
        own = _with_results(design, own_source)
        looks = {each.index: Looks(own, each) for each in own.plan.endpoints if each.interim}
        try:
            results = [
                _endpoint(own_source, own, each, looks.get(each.index), endpoints[each.index])
                for each in own.plan.endpoints
            ]
            tested = with_decisions(own.plan, hypotheses(own, results, looks, power), results, looks)
            tested = tuple(_among_all(design, each) for each in with_own_estimates(own, tested, results, looks))
            tested = with_standing(own, tested, results, looks)
            results = under_strategy(own_source, own, results, looks, tested)
        except InputError as error:
            raise InputError([comparison.as_written(fault) for fault in error.faults]) from None
        return ObservedComparison(
            comparison.treatment,
            tuple(ComparedEndpoint(e.name, e.looks, e.observed, e.further_observed, e.own_thresholds) for e in results),
            tested,
            LazyPlots(lambda: with_tables(plots(), own_source)),
        )

    return tuple(map(analysed, OneTreatment.all_of(spec)))


def _with_results(design: Design, source: Source) -> Design:
    """The design as solved, with the results and the events reached that this source gives."""

    def updated(endpoint: Endpoint) -> Endpoint:
        given, interim = source.spec.interim_of(endpoint.index), endpoint.interim
        spec = endpoint.spec.model_copy(update={"observed": source.spec.endpoints[endpoint.index].observed})
        return replace(endpoint, spec=spec, interim=replace(interim, spec=given) if interim and given else None)

    plan = replace(design.plan, endpoints=tuple(map(updated, design.plan.endpoints)))
    return replace(design, plan=plan, held_futility=design.futility_bounds)


def _endpoint(
    source: Source, design: Design, endpoint: Endpoint, looks: Looks | None, planned: EndpointResult
) -> EndpointResult:
    if faults := list(unsound_combinations(source.spec, endpoint.index, design.plan.strategy)):
        raise InputError(faults)
    seen = observed_results(source, endpoint, looks, design.plan.strategy)
    result = replace(
        planned,
        looks=looks.looks() if looks else (),
        observed=seen[0] if seen else None,
        further_observed=tuple(seen[1:]),
    )
    if planned.own_thresholds:
        result = replace(result, own_thresholds=Thresholds(design, endpoint, looks).of(result))
    return with_supplementary(source, design, endpoint, result)


def _among_all(design: Design, hypothesis: HypothesisResult) -> HypothesisResult:
    """From the least level of its own comparison at which it is rejected."""
    if (level := hypothesis.adjusted_p_value) is None:
        return hypothesis
    return replace(hypothesis, adjusted_p_value=adjusted_p_value(design, level), rejected=level < design.plan.alpha)
