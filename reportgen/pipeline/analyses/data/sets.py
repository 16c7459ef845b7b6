"""The planned test in each analysis set, and the conclusion that follows from them."""

from dataclasses import replace

from ....errors import InputError
from ....results.observed.analysis import ObservedResult
from ....spec import Source, SubjectTable
from ...planning.plan import Endpoint
from ...planning.strategy import Strategy
from ..testing.boundaries import Looks
from ..testing.stopping import after_any_end
from .observed import observed_result


def observed_results(
    source: Source, endpoint: Endpoint, looks: Looks | None, strategy: Strategy
) -> list[ObservedResult]:
    results = []
    for number in range(len(endpoint.spec.observed)):
        subjects = source.subjects.get((endpoint.index, number))
        result = observed_result(endpoint, number, subjects, looks, strategy)
        results.append(replace(result, per_protocol=_per_protocol(endpoint, number, subjects, looks, strategy)))
    results = [_concluded(endpoint, result, results) for result in results]
    return after_any_end(looks, results) if looks else results


def _per_protocol(
    endpoint: Endpoint, number: int, subjects: SubjectTable | None, looks: Looks | None, strategy: Strategy
) -> ObservedResult | None:
    if subjects is None or subjects.in_per_protocol_set is None:
        return None
    entries = tuple(each.model_copy(update={"analysis_set": "per-protocol"}) for each in endpoint.spec.observed)
    in_set = replace(endpoint, spec=endpoint.spec.model_copy(update={"observed": entries}))
    try:
        return observed_result(in_set, number, subjects.among(subjects.in_per_protocol_set), looks, strategy)
    except InputError as error:
        key = (*endpoint.key, "observed", number, "per_protocol_where")
        faults = [replace(each, problem=f"In the per-protocol set: {each.problem}", key=key) for each in error.faults]
        raise InputError(faults) from None


def _concluded(endpoint: Endpoint, result: ObservedResult, results: list[ObservedResult]) -> ObservedResult:
    if result.analysis_set != "full":
        return _untested(result, None)
    other = result.per_protocol or _partner(result, results)
    other = other and _untested(other, None)
    demonstrated: bool | None = result.success
    if result.success and endpoint.spec.per_protocol and endpoint.spec.per_protocol.required:
        demonstrated = other.success if other else None
    result = replace(result, per_protocol=other, demonstrated=demonstrated)
    return result if demonstrated or result.superior is None else _untested(result, False)


def _untested(result: ObservedResult, superior: bool | None) -> ObservedResult:
    """Superiority is tested only in the full set, and only once non-inferiority is demonstrated."""
    return replace(result, superior=superior, superiority_statistic=None, superiority_p_value=None)


def _partner(result: ObservedResult, results: list[ObservedResult]) -> ObservedResult | None:
    """Per-protocol results that are given apart go with the only full set, or with the only one of their name."""
    results = [each for each in results if each.look == result.look]
    for group in (results, [each for each in results if each.name == result.name]):
        apart = [each for each in group if each.analysis_set != "full"]
        if len(group) == 2 and len(apart) == 1:
            return apart[0]
    return None
