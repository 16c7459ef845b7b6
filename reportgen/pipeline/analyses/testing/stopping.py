"""What observed results mean for a monitored endpoint: futility and conditional power, or adjusted estimates."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from ....methods.strategy import stagewise
from ....methods.strategy.stopping_rules import WorstEstimates, conditional_power
from ....results.observed.analysis import Adjusted, ConditionalPower, ObservedResult
from .boundaries import Looks


def with_stopping(looks: Looks, seen: ObservedResult) -> ObservedResult:
    """The bounds for stopping are those of the full analysis set."""
    if seen.analysis_set != "full":
        return seen
    assert seen.look is not None
    ended = seen.look == len(looks.events)
    if not ended:
        seen = replace(seen, futility_crossed=_is_futile(looks, seen, seen.look - 1))
        if seen.look == looks.reached:
            seen = replace(seen, conditional_power=_conditional_power(looks, seen))
        ended = seen.success or _must_stop(looks, seen) or (looks.interim.spec.stopped and seen.look == looks.reached)
    return replace(seen, adjusted=_adjusted(looks, seen)) if ended else seen


def _must_stop(looks: Looks, seen: ObservedResult) -> bool:
    return bool(seen.futility_crossed and looks.interim.spec.binding)


def has_stopped(looks: Looks, held: Mapping[int, ObservedResult]) -> bool:
    """At an interim analysis: as the spec says, or at a binding futility bound."""
    return looks.interim.spec.stopped or any(_must_stop(looks, seen) for seen in held.values())


def last_look(looks: Looks, held: Mapping[int, ObservedResult], *, or_success: bool) -> int:
    """The first analysis at a binding futility bound, or with success at the initial level; or else the latest."""
    ends = (look for look, seen in held.items() if _must_stop(looks, seen) or (or_success and seen.demonstrated))
    return next(ends, looks.reached)


def by_look(results: Sequence[ObservedResult]) -> dict[int, ObservedResult]:
    """The first results of the full set that are given for each analysis, in the order of the analyses."""
    first = {seen.look or 1: seen for seen in reversed(results) if seen.analysis_set == "full"}
    return dict(sorted(first.items()))


def after_any_end(looks: Looks, results: Sequence[ObservedResult]) -> list[ObservedResult]:
    """Results that come after the test has ended conclude nothing of their own."""
    held = by_look(results)
    look = last_look(looks, held, or_success=True)

    def descriptive(seen: ObservedResult) -> ObservedResult:
        demonstrated = held[look].demonstrated
        seen = replace(seen, ended_at=look, demonstrated=demonstrated, ended_for_futility=not demonstrated)
        if seen.superior is not None:
            seen = replace(seen, superior=None, superiority_statistic=None, superiority_p_value=None)
        return replace(seen, conditional_power=None, adjusted=None)

    return [descriptive(seen) if seen.analysis_set == "full" and (seen.look or 1) > look else seen for seen in results]


def _is_futile(looks: Looks, seen: ObservedResult, look: int) -> bool | None:
    rule = looks.assumed[0].schedule.futility
    if math.isinf(floor := looks.bounds.futility[look]):
        return None
    if isinstance(rule, WorstEstimates) and seen.estimate is not None:
        clearance = looks.endpoint.hypothesis.clearance
        return clearance(seen.estimate) < clearance(rule.values[look] or 0.0) - 1e-12
    return seen.statistic < floor


def _conditional_power(looks: Looks, seen: ObservedResult) -> ConditionalPower | None:
    (prospect, size), look = looks.assumed, looks.reached - 1
    limits, values = looks.endpoint.hypothesis.limits(0.0), [seen.statistic]
    if len(limits) > 1:
        if seen.estimate is None or seen.standard_error is None:
            return None
        values = [limit.side * (limit.value - seen.estimate) / seen.standard_error for limit in limits]
    times, final, normals = prospect.schedule.information, looks.bounds.efficacy[-1], prospect.looks(size.subjects)
    share = times[look] / times[-1]
    means = [(now.mean, at_end.mean) for now, at_end in zip(normals[look], normals[-1], strict=True)]
    design = [conditional_power(z, share, final, own) for z, own in zip(values, means, strict=True)]
    observed = [conditional_power(z, share, final) for z in values]
    cases = [design, observed]
    if (cap := looks.endpoint.hypothesis.limit_on_estimate) and seen.estimate is not None and seen.standard_error:
        # The limit is a second bound on the same statistic, so the stricter of the two decides.
        z, subjects = cap.side * (cap.value - seen.estimate) / seen.standard_error, size.subjects
        now, at_end = (
            prospect.interim_approximations[each].statistic(subjects * looks.endpoint.calibration, cap).mean
            for each in (look, -1)
        )
        within = conditional_power(z, share, 0.0, (now, at_end)), conditional_power(z, share, 0.0)
        cases += [[min(first, chance), *rest] for (first, *rest), chance in zip(cases, within, strict=True)]
    return ConditionalPower(*(max(sum(chances) - (len(limits) - 1), 0.0) for chances in cases))


def _adjusted(looks: Looks, seen: ObservedResult) -> Adjusted | None:
    endpoint, schedule = looks.endpoint, looks.assumed[0].schedule
    if not looks.has_adjusted_estimates or seen.estimate is None or seen.standard_error is None:
        return None
    times, z, alpha = schedule.information[: seen.look], seen.statistic, endpoint.hypothesis.alpha
    bounds = looks.bounds if schedule.binding else looks.bounds.without_futility()
    step = endpoint.hypothesis.loss_sign * seen.standard_error
    lower, value, upper = sorted(
        endpoint.scale.shown(seen.estimate + step * (z - stagewise.mean_at(times, bounds, z, chance)))
        for chance in (alpha, 0.5, 1 - alpha)
    )
    return Adjusted(value, lower, upper, stagewise.chance_as_extreme(times, bounds, z, 0.0), 1 - 2 * alpha)
