"""The assumed truth and the numbers in the formulas, as the documents print them."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...numeric import upper_quantile
from ...results.endpoint import AtHorizon, CurveResult, EffectResult, EndpointResult
from ...results.simulation import SimulatedSize
from ...results.sizes import ByArm
from ...results.workings import ConditionWorkings, SideWorkings, Workings
from ...spec.models.assumptions import CurveSpec
from ...trial.trial import CONTROL, TREATMENT
from ..planning.assumptions import uncured_curve
from ..planning.exits import with_net_risks
from ..planning.plan import Endpoint
from ..solving.design import Design
from ..solving.power import Prospect, Size
from .margin.scales import observable_median


def _curve(spec: CurveSpec) -> CurveResult:
    parameters = vars(uncured_curve(spec))
    return CurveResult(parameters.get("rate"), *map(parameters.get, ("scale", "mu", "hazards", "breaks")))


def effect_result(design: Design, prospect: Prospect, size: Size) -> EffectResult:
    endpoint, approximation = prospect.endpoint, prospect.approximation
    spec, population = with_net_risks(endpoint.spec, endpoint.exits, endpoint.key), endpoint.family.population
    medians = [population.adherent().median(arm) if population else None for arm in (CONTROL, TREATMENT)]
    if not observable_median(design, medians[0]):
        medians = [None, None]
    controls = [spec.control] if spec.control else [stratum.control for stratum in spec.strata or ()]
    limits = endpoint.hypothesis.boundaries()
    exposure, follow_up = prospect.trial.exposure, size.follow_up
    time_at_risk = prospect.trial.time_at_risk
    lost = (1 - follow_up.evaluable + rate * time for rate, time in zip(follow_up.dropout, time_at_risk, strict=True))
    hazards = [rate for arm in prospect.trial.population.curves for c in arm if (rate := c.constant_hazard)]
    return EffectResult(
        hazard_ratio=endpoint.adherent().trial(size.follow_up, size.share).hazard_ratio,
        value=float(f"{endpoint.scale.shown(approximation.estimate):.12g}"),
        model_holds=approximation.misfit == 1,
        past_margin=any(limit.side * (limit.value - approximation.estimate) <= 1e-7 for limit in limits),
        control_median=medians[0],
        treatment_median=medians[1],
        hazards=ByArm(*hazards) if spec.control and len(hazards) == 2 else None,
        control_rate=exposure.event_chances[CONTROL] / time_at_risk[CONTROL] if population else None,
        lost=ByArm(*lost) if population else None,
        control_curves=tuple(map(_curve, controls)),
        treatment_curve=_curve(spec.treatment) if spec.treatment else None,
    )


def at_horizon(prospect: Prospect, size: Size) -> AtHorizon | None:
    approximation, strata = prospect.approximation, prospect.endpoint.spec.strata
    if (at_risk := approximation.at_risk(size.subjects)) is None:
        return None
    arm, stratum = np.unravel_index(at_risk.argmin(), at_risk.shape)
    return AtHorizon(
        "control" if arm == CONTROL else "treatment",
        strata[stratum].name if strata else None,
        float(at_risk.min()),
        approximation.chance_of_estimate(size.subjects),
    )


def _dimension(term: str) -> int:
    """The power of the number of subjects that a term carries: a variance is multiplied by it, most else divided."""
    return 1 if term.endswith("variance") else 0 if term.endswith("ratio") else -1


def sizing(design: Design, endpoint: Endpoint) -> Workings | None:
    size = design.exact_for(endpoint.index)
    if size is None:
        return None
    steps = workings(design, Prospect(endpoint, endpoint.trial(size.follow_up, size.share)), size)
    return replace(steps, power=design.power(endpoint, size))


def with_workings(design: Design, endpoint: Endpoint, run: SimulatedSize) -> SimulatedSize:
    size = design.final_for(endpoint)
    prospect = Prospect(endpoint, endpoint.trial(size.follow_up, size.share))
    return replace(run, workings=workings(design, prospect, replace(size, subjects=size.subjects * run.calibration)))


def at_planned_end(design: Design, endpoint: Endpoint, power: float) -> Workings | None:
    size, final = design.stated_for(endpoint), design.final_for(endpoint)
    if design.arms is None or math.isclose(size.follow_up.end, final.follow_up.end):
        return None
    return replace(workings(design, design.prospect(endpoint, size), size), power=power)


def _conditions(prospect: Prospect, subjects: float) -> ConditionWorkings:
    endpoint, approximation = prospect.endpoint, prospect.approximation
    limit = endpoint.hypothesis.limit_on_estimate
    return ConditionWorkings(
        within_limit=approximation.chance(subjects, limit, 0.0) if limit else None,
        full_set=endpoint.method.power(approximation, subjects),
        kept=endpoint.kept,
        per_protocol=endpoint.method.power(approximation, subjects * endpoint.kept),
        overall=prospect.power(subjects),
    )


def workings(design: Design, prospect: Prospect, size: Size, z: float | None = None) -> Workings:
    """``z`` is the final critical value, if it is not that of this prospect at this size."""
    endpoint, approximation, trial = prospect.endpoint, prospect.approximation, prospect.trial
    subjects, target = size.subjects, endpoint.spec.power or design.plan.spec.design.power
    error = approximation.standard_error(subjects)
    if z is None:
        z = prospect.bounds(subjects).efficacy[-1] if prospect.monitoring else endpoint.method.critical_z(error)
    chances, traits = trial.exposure.event_chances, endpoint.method.traits
    # In a design in events alone the subjects are a stand-in, so amounts are given per event.
    unit = 1.0 if design.arms else trial.event_chance

    def per_unit(terms: Mapping[str, float]) -> dict[str, float]:
        return {name: value * unit ** _dimension(name) for name, value in terms.items()}

    return Workings(
        subjects=subjects * unit,
        share=size.share,
        accrual=size.follow_up.entry.duration,
        follow_up=round(after, 12)
        if math.isfinite(after := size.follow_up.end - size.follow_up.entry.duration)
        else None,
        end=size.follow_up.end,
        events=subjects * trial.event_chance,
        events_control=subjects * (1 - size.share) * chances[CONTROL],
        events_treatment=subjects * size.share * chances[TREATMENT],
        event_chance=trial.event_chance / unit,
        event_chance_control=chances[CONTROL] / unit,
        event_chance_treatment=chances[TREATMENT] / unit,
        estimate=approximation.estimate,
        variance=approximation.variance * unit,
        standard_error=error,
        misfit=approximation.misfit,
        z_alpha=endpoint.hypothesis.z,
        z_beta=None if target is None else upper_quantile(1 - target),
        critical_z=z,
        single_look_power=endpoint.unconditional().method.power(approximation, subjects),
        sides=tuple(
            SideWorkings(
                *limit,
                endpoint.scale.shown(approximation.critical(subjects, limit, z)),
                approximation.chance(subjects, limit, z),
                per_unit({**approximation.terms_at(limit), **approximation.terms_of_critical(subjects, limit, z)}),
            )
            for limit in endpoint.hypothesis.limits(error)
        ),
        terms=per_unit(approximation.terms),
        chance_of_estimate=approximation.chance_of_estimate(subjects),
        # Just below the size that meets the target, an estimate may no longer be all but certain.
        has_closed_form=not (traits.exact_at_events or endpoint.has_conditions)
        and approximation.chance_of_estimate(subjects * (1 - 1e-6)) == 1,
        gives_events=traits.gives_events,
        averages_history=traits.averages_history,
        conditions=_conditions(prospect, subjects) if endpoint.has_conditions and not prospect.monitoring else None,
    )


def with_critical_values(result: EndpointResult) -> EndpointResult:
    assert result.workings is not None
    values = _critical_values(result, result.workings)
    ratio = values[-1 if result.larger_is_worse else 0] if values and result.scale == "hazard_ratio" else None
    return replace(result, critical_values=values, critical_hazard_ratio=ratio)


def _critical_values(result: EndpointResult, steps: Workings) -> tuple[float, ...]:
    """At the final analysis, whose bound moves if the events reached at a look were not those planned."""
    if result.looks:
        return tuple(sorted(result.looks[-1].efficacy_estimates))
    values = [side.critical for side in sorted(steps.sides, key=lambda side: side.side)]
    if result.estimate_limit and result.estimate_limit.binds:
        values[-1 if result.larger_is_worse else 0] = result.estimate_limit.value
    return tuple(values) if all(map(math.isfinite, values)) and values == sorted(set(values)) else ()
