"""The sensitivity and supplementary analyses that the section promises, run on a table of subjects."""

import math
from dataclasses import replace
from functools import partial
from itertools import accumulate

import numpy as np
from scipy.special import chdtrc

from ....methods.estimators import cox
from ....methods.estimators.batch import Batch, Ties
from ....methods.estimators.segments import Flags
from ....methods.estimators.summaries import EventTimes, Summary
from ....numeric import bounded_exp, upper_quantile
from ....results.endpoint import EndpointResult
from ....results.observed.analysis import ObservedResult
from ....results.observed.data import Contrast, Estimated, ProportionalHazards, Supplementary, TrendTest
from ....spec import Source, SubjectTable
from ....trial.curves import Curve
from ...planning.plan import Endpoint
from ...solving.design import Design
from ...solving.variants import timeline_of
from .account import account_of

_ROUND_TIMES = {
    "days": (1, 2, 3, 5, 7, 10, 14, 21, 28, 42, 60, 90, 120, 180, 270, 365, 540, 730, 1095, 1460, 1825),
    "weeks": (1, 2, 3, 4, 6, 8, 12, 16, 24, 36, 52, 78, 104, 156, 208, 260),
    "months": (1, 2, 3, 6, 9, 12, 18, 24, 30, 36, 48, 60, 72, 84, 96, 120),
    "years": (0.25, 0.5, 1, 1.5, 2, 3, 4, 5, 6, 8, 10, 15),
}
_AREA_STEPS = 20_000


def with_supplementary(source: Source, design: Design, endpoint: Endpoint, result: EndpointResult) -> EndpointResult:
    horizon = _planned_horizon(design, endpoint, result)

    def extended(number: int, seen: ObservedResult) -> ObservedResult:
        if (subjects := source.subjects.get((endpoint.index, number))) is None:
            return seen
        account = account_of(endpoint.spec, number, subjects)
        return replace(seen, account=account, supplementary=_supplementary(endpoint, subjects, horizon))

    observed = [extended(*each) for each in enumerate(filter(None, (result.observed, *result.further_observed)))]
    first = observed[0] if observed else None
    return replace(result, sensitivity_horizon=horizon, observed=first, further_observed=tuple(observed[1:]))


def _planned_horizon(design: Design, endpoint: Endpoint, result: EndpointResult) -> float | None:
    """The spec's horizon, or else a round time at which many subjects should still be at risk.

    That is within two thirds of the trial, each subject's follow-up, and three medians on control.
    """
    if endpoint.spec.horizon:
        return endpoint.spec.horizon
    spec, timeline = design.plan.spec, timeline_of(design, design.final)
    limits = [
        # A little over two thirds, so that an analysis expected at 35.9 months still has 24.
        0.68 * (timeline.final_analysis or 0) if timeline else None,
        spec.accrual.max_follow_up if spec.accrual else None,
        3 * (result.effect.control_median or 0) if result.effect else None,
    ]
    latest = min(filter(None, limits), default=math.inf)
    times = [time for time in _ROUND_TIMES[spec.study.time_unit] if time <= latest * (1 + 1e-9) < math.inf]
    return float(times[-1]) if times else None


def _supplementary(endpoint: Endpoint, subjects: SubjectTable, planned: float | None) -> Supplementary:
    z, known = upper_quantile(endpoint.hypothesis.alpha), endpoint.method.known_control
    competing, ties = subjects.competing, endpoint.method.ties
    groups = {
        name: EventTimes.of(subjects.time[at], subjects.event[at], None if competing is None else competing[at])
        for name, at in (("control", ~subjects.treated), ("treatment", subjects.treated))
        if at.any()
    }
    # With no planned time, it is the longest at which a tenth of the subjects are still at risk.
    wanted = planned or float(np.sort(subjects.time)[-math.ceil(len(subjects.time) / 10)])
    time = min(wanted, *(group.estimable_to for group in groups.values()))
    means = incidences = None
    if endpoint.spec.competing is None:
        summaries = [group.restricted_mean(time) for group in groups.values()]
        means = _contrast(time, z, *([_known_mean(known, time)] if known else []), *summaries)
    elif competing is not None and known is None:
        incidences = _contrast(time, z, *(group.incidence(time) for group in groups.values()))
    ratio = partial(_hazard_ratio, subjects, ties, z)
    return Supplementary(
        confidence=1 - 2 * endpoint.hypothesis.alpha,
        medians={name: Estimated(*group.median(z)) for name, group in groups.items()} if means else {},
        hazard_ratio=None if known else ratio(subjects.event),
        competing_hazard_ratio=None if known or competing is None else ratio(competing),
        proportional_hazards=None if known else _proportional_hazards(subjects, ties),
        restricted_mean=means,
        cumulative_incidence=incidences,
    )


def _known_mean(curve: Curve, time: float) -> Summary:
    return Summary(float(curve.survival(time * (np.arange(_AREA_STEPS) + 0.5) / _AREA_STEPS).mean()) * time, 0.0)


def _contrast(time: float, z: float, control: Summary, treatment: Summary) -> Contrast:
    def estimated(value: float, variance: float) -> Estimated:
        error = math.sqrt(variance)
        return Estimated(value, value - z * error, value + z * error, error) if error else Estimated(value, None, None)

    difference = estimated(treatment.value - control.value, treatment.variance + control.variance)
    return Contrast(time, estimated(*control), estimated(*treatment), difference)


def _batch(subjects: SubjectTable, event: Flags) -> Batch:
    return Batch.of_subjects(subjects.time, event, subjects.treated, subjects.covariates, subjects.strata)


def _hazard_ratio(subjects: SubjectTable, ties: Ties, z: float, event: Flags) -> Estimated | None:
    if not event.any():
        return None
    estimate, error = (float(values[0]) for values in cox.fit(_batch(subjects, event), ties))
    if not math.isfinite(estimate):
        return None
    value, lower, upper = (bounded_exp(estimate + side * z * error) for side in (0, -1, 1))
    return Estimated(value, lower, upper, error)


def _proportional_hazards(subjects: SubjectTable, ties: Ties) -> ProportionalHazards | None:
    """Time is measured by the Kaplan-Meier curve of all the subjects together, as R's cox.zph has it."""
    if not subjects.event.any():
        return None
    pooled = EventTimes.of(subjects.time, subjects.event)
    trend = cox.trend(_batch(subjects, subjects.event), ties, lambda time: 1 - pooled.survival_before(time))

    def test(terms: slice) -> TrendTest | None:
        statistic, freedom = trend.test(terms) if trend else (0.0, 0)
        return TrendTest(statistic, freedom, float(chdtrc(freedom, statistic))) if freedom else None

    treatment, overall = test(slice(1)), test(slice(None))
    if not (trend and treatment and overall):
        return None
    ends = list(accumulate((len(each.columns()) for each in subjects.adjusted_for), initial=1))
    tests = {each.name: test(slice(*ends[place : place + 2])) for place, each in enumerate(subjects.adjusted_for)}
    covariates = {name: own for name, own in tests.items() if own}
    return ProportionalHazards(treatment, bool(trend.score[0] > 0), covariates, overall)
