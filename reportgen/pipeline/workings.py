"""The assumed truth and the numbers in the formulas, as the documents print them."""

import math

from ..numeric import upper_quantile
from ..results.endpoint import CurveResult, EffectResult, SideWorkings, Workings
from ..results.sizes import ByArm
from ..spec.assumptions import CurveSpec
from ..trial.trial import CONTROL, TREATMENT
from .assumptions import uncured_curve
from .design import Design
from .plan import Endpoint
from .power import Prospect, Size
from .translation import observable_median


def _curve(spec: CurveSpec) -> CurveResult:
    parameters = vars(uncured_curve(spec))
    return CurveResult(parameters.get("rate"), *map(parameters.get, ("scale", "mu", "hazards", "breaks")))


def effect_result(design: Design, prospect: Prospect, size: Size) -> EffectResult:
    endpoint, approximation = prospect.endpoint, prospect.approximation
    spec, population = endpoint.spec, endpoint.family.population
    medians = [population and population.adherent().median(arm) for arm in (CONTROL, TREATMENT)]
    if not observable_median(design, medians[0]):
        medians = [None, None]
    controls = [spec.control] if spec.control else [stratum.control for stratum in spec.strata or ()]
    limits = endpoint.hypothesis.boundaries()
    exposure, follow_up = prospect.trial.exposure, size.follow_up
    time_at_risk = [exposure.grid.integral(arm) for arm in exposure.at_risk]
    lost = (
        1 - follow_up.evaluable + rate * time
        for rate, time in zip(follow_up.dropout, time_at_risk, strict=True)
    )
    return EffectResult(
        hazard_ratio=endpoint.adherent().trial(size.follow_up, size.share).hazard_ratio,
        value=float(f"{endpoint.scale.shown(approximation.estimate):.12g}"),
        model_holds=approximation.misfit == 1,
        past_margin=any(limit.side * (limit.value - approximation.estimate) <= 1e-7 for limit in limits),
        control_median=medians[0],
        treatment_median=medians[1],
        control_rate=population and exposure.event_chances[CONTROL] / time_at_risk[CONTROL],
        lost=population and ByArm(*lost),
        control_curves=tuple(map(_curve, controls)),
        treatment_curve=spec.treatment and _curve(spec.treatment),
    )


def workings(design: Design, prospect: Prospect, size: Size) -> Workings:
    endpoint, approximation, trial = prospect.endpoint, prospect.approximation, prospect.trial
    subjects, target = size.subjects, design.plan.spec.design.power
    error = approximation.standard_error(subjects)
    z = prospect.bounds(subjects).efficacy[-1] if prospect.monitoring else endpoint.method.critical_z(error)
    chances = trial.exposure.event_chances
    # In a design in events alone the subjects are a stand-in, so amounts per subject mean nothing.
    real = design.arms is not None

    def per_unit(terms: dict[str, float]) -> dict[str, float]:
        return terms if real else {}

    return Workings(
        subjects=subjects if real else None,
        events=subjects * trial.event_chance,
        events_control=subjects * (1 - size.share) * chances[CONTROL],
        events_treatment=subjects * size.share * chances[TREATMENT],
        event_chance=trial.event_chance if real else None,
        event_chance_control=chances[CONTROL] if real else None,
        event_chance_treatment=chances[TREATMENT] if real else None,
        estimate=approximation.estimate,
        variance=approximation.variance if real else None,
        event_variance=approximation.variance * trial.event_chance,
        standard_error=error,
        misfit=approximation.misfit,
        z_alpha=endpoint.hypothesis.z,
        z_beta=None if target is None else upper_quantile(1 - target),
        critical_z=z,
        single_look_power=endpoint.method.power(approximation, subjects),
        sides=tuple(
            SideWorkings(
                limit.value,
                endpoint.scale.shown(approximation.critical(subjects, limit, z)),
                approximation.chance(subjects, limit, z),
                per_unit(dict(approximation.terms_at(limit))),
            )
            for limit in endpoint.hypothesis.limits(error)
        ),
        terms=per_unit(dict(approximation.terms)),
    )


def critical_values(endpoint: Endpoint, sides: tuple[SideWorkings, ...]) -> tuple[float, ...]:
    values = [side.critical for side in sides]
    if len(values) == 1:
        return (values[0],) if math.isfinite(values[0]) else ()
    return tuple(sorted(values)) if endpoint.hypothesis.loss_sign * (values[0] - values[1]) > 0 else ()
