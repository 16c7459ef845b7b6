"""What a solved design implies for an endpoint's intercurrent and competing events, and its further conditions."""

import math
from collections.abc import Sequence
from dataclasses import replace

from ...errors import refusal
from ...results.endpoint import EndpointResult
from ...results.estimand import CompetingResult, EstimateLimitResult, IntercurrentResult, PerProtocolResult
from ...results.interim import LookResult
from ...results.sizes import ByArm
from ...trial.trial import CONTROL, TREATMENT, Trial
from ..planning.exits import intercurrent_hazards
from ..planning.plan import Endpoint
from ..solving.design import Design
from .formula_steps import workings
from .testing.boundaries import estimates_at


def with_estimand(design: Design, endpoint: Endpoint, result: EndpointResult) -> EndpointResult:
    trial, time_at_risk = None, None
    if design.arms is not None and endpoint.population is not None:
        size = design.final_for(endpoint)
        end = size if endpoint.spec.has_own_events else design.planned
        planned = endpoint.trial(end.follow_up, end.share)
        trial = endpoint.trial(size.follow_up, size.share)
        _require_room(design, endpoint, max(trial.follow_up.limit, planned.follow_up.limit), trial.exhausted_at)
        time_at_risk = sum(subjects * time for subjects, time in zip(design.arms, planned.time_at_risk, strict=True))
    return replace(
        result,
        events=replace(result.events, time_at_risk=time_at_risk),
        intercurrent_events=_intercurrent(design, endpoint, trial),
        competing=_competing(design, endpoint, trial) if trial else None,
        per_protocol=_per_protocol(design, endpoint, result.looks),
        estimate_limit=_estimate_limit(design, endpoint),
    )


def _require_room(design: Design, endpoint: Endpoint, longest: float, exhausted_at: float) -> None:
    if exhausted_at < longest:
        raise refusal(
            (*endpoint.key, "competing"),
            f"For this test the control curve is the cumulative incidence itself. With that of the competing event it "
            f"comes to everyone in an arm by {exhausted_at:.3g} {design.plan.spec.study.time_unit}, which is within "
            "the follow-up.",
            "Give a curve that levels off, with cure as the share who never have the event; or limit the follow-up.",
        )


def _share(hazards: tuple[float, float], trial: Trial) -> ByArm:
    return ByArm(*(hazard * time if hazard else 0.0 for hazard, time in zip(hazards, trial.time_at_risk, strict=True)))


def _intercurrent(design: Design, endpoint: Endpoint, trial: Trial | None) -> tuple[IntercurrentResult, ...]:
    results = []
    for event in design.plan.spec.intercurrent_events(endpoint.index):
        if event.rate is None or endpoint.spec.competes_with(event):
            continue
        hazards, until_it = intercurrent_hazards(event.rate), trial
        if trial is not None and not event.censors:
            # Only a subject's first such event counts, though the time at risk goes on.
            control, treated = (own + more for own, more in zip(trial.follow_up.dropout, hazards, strict=True))
            until_it = replace(trial, follow_up=replace(trial.follow_up, dropout=(control, treated)))
        share = _share(hazards, until_it) if until_it else None
        results.append(IntercurrentResult(event.event, event.censors, ByArm(*hazards), share))
    return tuple(results)


def _competing(design: Design, endpoint: Endpoint, trial: Trial) -> CompetingResult | None:
    spec, hazards = endpoint.spec, endpoint.exits.competing
    if spec.competing is None:
        return None
    own = spec.horizon if endpoint.method.counts_to_horizon else None
    time = (
        own or spec.competing.at or (spec.control and spec.control.at) or spec.horizon or design.typical_time(endpoint)
    )
    adherent = replace(trial, population=trial.population.adherent())
    incidence, competing = [], []
    for arm in (CONTROL, TREATMENT):
        without = float(adherent.incidences.survival(arm, time))
        free = float(adherent.cause_specific.population.survival(arm, time)) * math.exp(-hazards[arm] * time)
        incidence.append(1 - without)
        competing.append(max(without - free, 0.0))
    subdistribution, shares = endpoint.exits.subdistribution, _share(hazards, trial)
    return CompetingResult(
        spec.competing.event,
        subdistribution,
        ByArm(*hazards),
        time,
        ByArm(*incidence),
        ByArm(*competing),
        shares,
        endpoint.method.censoring_differs,
        _null_exhausted_at(design, endpoint, trial) if subdistribution else None,
    )


def _null_exhausted_at(design: Design, endpoint: Endpoint, trial: Trial) -> float | None:
    nulls = map(endpoint.adherent().at_limit, endpoint.hypothesis.limits(design.standard_error(endpoint)))
    time = min(null.trial(trial.follow_up, trial.share).exhausted_at for null in nulls)
    return time if time < trial.follow_up.limit else None


def _per_protocol(design: Design, endpoint: Endpoint, looks: Sequence[LookResult]) -> PerProtocolResult | None:
    if (given := endpoint.spec.per_protocol) is None:
        return None
    kept = 1 - given.excluded
    result = PerProtocolResult(given.excluded, given.required, math.sqrt(kept))
    if endpoint.population is None:
        return result
    size, arms = design.final_for(endpoint), design.arms or design.headcount
    alone = design.prospect(endpoint.in_one_set(), size)
    if given.required:
        smaller = replace(size, subjects=kept * size.subjects)
        steps = workings(design, alone, smaller, looks[-1].efficacy_z if looks else None)
        limits, cap = endpoint.hypothesis.limits(steps.standard_error), endpoint.hypothesis.limit_on_estimate
        values = estimates_at(endpoint, alone.approximation, smaller.subjects, steps.critical_z, limits, cap)
        result = replace(result, critical_values=tuple(sorted(values)), workings=steps if values else None)
    return replace(
        result,
        subjects=kept * sum(arms) if arms else None,
        events=kept * size.subjects * alone.trial.event_chance,
        power=alone.power(kept * size.subjects),
        full_set_power=alone.power(size.subjects),
    )


def _estimate_limit(design: Design, endpoint: Endpoint) -> EstimateLimitResult | None:
    if (limit := endpoint.hypothesis.limit_on_estimate) is None:
        return None
    result = EstimateLimitResult(float(f"{endpoint.scale.shown(limit.value):.12g}"))
    if endpoint.population is None:
        return result
    size = design.final_for(endpoint)
    test, subjects = design.prospect(endpoint.unconditional(), size), size.subjects
    error = test.approximation.standard_error(subjects)
    z = test.bounds(subjects).efficacy[-1] if test.monitoring else endpoint.method.critical_z(error)
    critical = test.approximation.critical(subjects, endpoint.hypothesis.limits(error)[0], z)
    return replace(
        result,
        binds=limit.side * (critical - limit.value) > 0,
        chance=test.approximation.chance(subjects * endpoint.calibration, limit, 0.0),
        test_power=test.power(subjects),
    )
