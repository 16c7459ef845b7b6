"""A margin translated into every scale that a reader may think in."""

import math
from dataclasses import replace

from ....margins.scales import Scale
from ....results.margin import Landmark, MarginResult
from ....results.sizes import ByArm
from ....trial.risks import risk_at_ratio
from ....trial.trial import CONTROL, TREATMENT
from ...planning.fixed_margin import given_scale
from ...planning.plan import Endpoint
from ...solving.design import Design


def margin_result(design: Design, endpoint: Endpoint) -> MarginResult | None:
    if endpoint.spec.margin is None:
        return None
    first, *rest = (
        _limit_result(design, endpoint, limit.value)
        for limit in endpoint.hypothesis.limits(design.standard_error(endpoint))
    )
    return replace(first, opposite=rest[0]) if rest else first


def gap_scale(endpoint: Endpoint) -> Scale:
    """The sense of a gap between the curves: the test's, or the spec's, or else the largest at any time."""
    scales = (endpoint.scale.written, given_scale(endpoint.spec, endpoint.scale))
    gaps = (
        replace(s, name="survival_difference") for s in scales if s and s.name in ("survival_difference", "risk_ratio")
    )
    return next(gaps, Scale("survival_difference"))


def _tidy(value: float) -> float:
    """A limit that the spec gave as 1.3 is 1.3 again after its round trip through the log ratio."""
    return float(f"{value:.12g}")


def _limit_result(design: Design, endpoint: Endpoint, value: float) -> MarginResult:
    family, log_ratio, gap = endpoint.family, endpoint.log_ratio(value), gap_scale(endpoint)
    ratio, hazard, horizon = _tidy(math.exp(log_ratio)), family.control_hazard, endpoint.spec.horizon
    largest = family.largest_gap(log_ratio)
    median = landmark = rmst = None
    if family.population is not None:
        member, time = family.seen(log_ratio), _landmark_time(design, endpoint)
        landmark = Landmark(time, *(float(member.survival(arm, time)) for arm in (CONTROL, TREATMENT)))
        if endpoint.spec.competing is None and observable_median(design, member.median(CONTROL)):
            median = member.median(TREATMENT)
        rmst = _tidy(family.rmst_difference(log_ratio, horizon)) if horizon else None
    result = MarginResult(
        value=_tidy(endpoint.scale.shown(value)),
        hazard_ratio=ratio,
        odds_ratio=ratio if family.odds else None,
        hazard_difference=_tidy(family.hazard_difference(log_ratio)) if hazard else None,
        hazard=_tidy(hazard * ratio) if hazard else None,
        survival_difference=_tidy(gap.value(family, log_ratio)),
        survival_time=gap.at,
        rmst_difference=rmst,
        largest_gap=_tidy(largest.difference),
        largest_gap_time=largest.time,
        median=median,
        landmark=landmark,
    )
    if risks := endpoint.risks(design.planned.share):
        result = replace(result, risks=ByArm(risks[0], risk_at_ratio(risks[0], ratio)))
    return result if family.population is None else _with_readings(design, endpoint, log_ratio, result)


def _with_readings(design: Design, endpoint: Endpoint, log_ratio: float, result: MarginResult) -> MarginResult:
    """The heights of the two curves from which each conversion of the margin can be checked."""
    family, horizon = endpoint.family, endpoint.spec.horizon
    member, given = family.seen(log_ratio), given_scale(endpoint.spec, endpoint.scale)
    longest = design.final_for(endpoint).follow_up.limit

    def reading(time: float) -> Landmark:
        return Landmark(time, *(float(member.survival(arm, time)) for arm in (CONTROL, TREATMENT)))

    def widest(within: float) -> Landmark:
        return reading(family.largest_gap(log_ratio, within).time or within)

    if result.survival_time and "risk_ratio" in (endpoint.scale.name, given and given.name):
        result = replace(result, risk_ratio=_tidy(math.exp(family.log_risk_ratio(log_ratio, result.survival_time))))
    if given and given.name in ("survival_difference", "risk_ratio"):
        result = replace(result, given_gap=reading(given.at) if given.at else widest(given.within))
    if horizon:
        result = replace(result, horizon_gap=reading(horizon), control_rmst=family.control_rmst(horizon))
    return replace(result, follow_up_gap=widest(longest)) if math.isfinite(longest) and log_ratio else result


def observable_median(design: Design, median: float | None) -> float | None:
    """A median that lies past the longest follow-up would be an extrapolation."""
    return median if median and median <= design.planned.follow_up.limit * (1 + 1e-9) else None


def _landmark_time(design: Design, endpoint: Endpoint) -> float:
    """A time that the spec itself names, if it can; else a round one."""
    spec, population = endpoint.spec, endpoint.family.population
    assert spec.margin is not None and population is not None
    control = spec.control
    named = spec.margin.at or spec.margin.within or spec.horizon or (control and control.at)
    if named:
        return named
    median = observable_median(design, population.adherent().median(CONTROL))
    if median is None:
        return design.typical_time(endpoint)
    return control.median if control and control.median else float(f"{median:.2g}")
