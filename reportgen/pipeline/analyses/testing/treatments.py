"""What holds of several treatments together. Everything else is calculated for one comparison with the control."""

import math
from dataclasses import replace
from functools import partial

from ....errors import refusal
from ....methods.strategy.many_to_one import chance_of_all, chance_of_any
from ....numeric import upper_quantile
from ....results.strategy import Comparisons
from ....trial.trial import TREATMENT
from ...planning.plan import Endpoint
from ...solving.design import Design
from ...solving.familywise import familywise, spans_analyses
from ...solving.variants import unless_refused

# Dunnett's test is refused if its large-sample familywise error would exceed alpha by more than this factor.
_MOST_EXCESS = 1.02
_STEP = 1e-4


def comparisons_of(design: Design, power: float) -> Comparisons | None:
    """``power`` is that of one comparison."""
    plan, arms = design.plan, design.plan.spec.arms
    if arms.comparisons is None:
        return None
    count, lead = len(arms.treatments), plan.lead
    result = Comparisons(arms.comparisons, arms.treatments, plan.alpha, upper_quantile(plan.alpha))
    if arms.comparisons == "dunnett":
        result = replace(result, correlation=plan.allocation.share, spans_analyses=spans_analyses(plan))
        result = _with_familywise_error(design, result)
    is_plain = not (lead.interim or lead.has_conditions or lead.retention or lead.hypothesis.opposite is not None)
    if is_plain and len(plan.deciding) == 1 and 0 < power < 1:
        z, shared = upper_quantile(power), _correlation(design, lead)
        result = replace(
            result,
            power_for_any=chance_of_any(z, count, shared),
            power_for_all=chance_of_all(z, count, shared),
            power_correlation=shared,
        )
    return result


def _with_familywise_error(design: Design, result: Comparisons) -> Comparisons:
    """The allocation gives the correlation only if a subject tells as much in one arm as in another."""
    plan, lead = design.plan, design.plan.lead.adherent()
    truths = [lead.at_limit(limit) for limit in lead.hypothesis.boundaries()]
    truths += [lead.at_log_ratio(0.0)] if plan.strategy.has_harder(lead.index) else []
    found = [unless_refused(partial(_correlation, design, truth)) for truth in truths]
    if not (shares := [each for each in found if each is not None]):
        return result
    least = min(shares)
    if lead.scale.picks_member and design.timetable.required(lead.index) is not None:
        least = min(_at_equal_events(one, other) for one in shares for other in shares)
    error, alpha = familywise(design, plan.alpha, least), plan.spec.design.alpha
    if error > _MOST_EXCESS * alpha:
        raise refusal(
            ("arms", "comparisons"),
            f"Under the null hypothesis the comparisons have a correlation of {least:.2f}, and not the "
            f"{result.correlation:.2f} that the allocation implies, so Dunnett's test would have a familywise error of "
            f"{error:.4f}, not {alpha:g}.",
            'Use comparisons = "bonferroni".',
        )
    # A margin from historical trials adds their error, which all comparisons share, so these are then only bounds.
    return result if lead.retention else replace(result, null_correlation=least, familywise_error=error)


def _correlation(design: Design, truth: Endpoint) -> float:
    """Between two comparisons under one truth: the share of an estimate's variance that comes from the control arm."""
    size = design.final_for(truth)
    share = size.share
    if truth.scale.picks_member:
        # Each arm adds the reciprocal of its events to the variance of a log ratio.
        trial = truth.trial(size.follow_up, share)
        found = share * trial.exposure.event_chances[TREATMENT] / trial.event_chance
    else:
        # The variance is c / (1 - share) + t / share, and its value at a second share gives c.
        other = share + _STEP * (1 - share)
        own, moved = (truth.approximate(truth.trial(size.follow_up, at)).variance for at in (share, other))
        found = (moved * other - own * share) / (other / (1 - other) - share / (1 - share)) / (1 - share) / own
    return min(max(found, 0.0), 0.999)


def _at_equal_events(one: float, other: float) -> float:
    """The correlation of two comparisons that wait for the same count, given each treatment's share of its events.

    If the shares differ, so do the dates, and the comparisons have only the control's earlier events in common.
    """
    low, high = sorted((one, other))
    return math.sqrt(low * high * (1 - high) / (1 - low))
