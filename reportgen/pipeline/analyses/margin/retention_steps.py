"""The steps from historical trials to a margin, and the design under each retention procedure."""

import math
from dataclasses import asdict, replace

import numpy as np

from ....errors import Key
from ....margins import meta_analysis
from ....margins.meta_analysis import Estimate, Pooled
from ....margins.retention import PROCEDURES
from ....methods.approximation import Normal
from ....methods.cox.formulas import FORMULAS
from ....methods.sequential import crossings
from ....numeric import bounded_exp, interval_quantile
from ....results.margin import (
    HistoricalTrial,
    Interval,
    MetaAnalysis,
    Pooling,
    ProcedureResult,
    Published,
    RetentionResult,
)
from ....spec.models.margins import MarginSpec
from ...planning.history import History
from ...planning.plan import Endpoint
from ...solving.design import Design
from ...solving.variants import variant


def retention_result(design: Design, endpoint: Endpoint) -> RetentionResult | None:
    history, margin, chosen = endpoint.history, endpoint.spec.margin, endpoint.retention
    if history is None or margin is None:
        return None
    procedure = chosen or history.procedure(margin, endpoint.hypothesis.alpha)
    harm, error = history.harm, design.standard_error(endpoint)
    loss = harm * endpoint.log_ratio(endpoint.hypothesis.limits(error)[0].value)
    share = chosen.share if chosen else procedure.retained(loss, procedure.assured_effect)
    derived = chosen.derived_cutoff(error) if chosen else None
    return RetentionResult(
        log_hazard_ratio=harm * float(procedure.effect),
        standard_error=procedure.error,
        tau_squared=history.pooled.tau_squared if history.pooled else None,
        m1=bounded_exp(procedure.assured_effect),
        m1_limit=bounded_exp(harm * procedure.assured_effect),
        gamma=chosen.gamma(error) if chosen else None,
        type_one_error=_true_type_one_error(design, endpoint) if chosen and error else None,
        method=margin.method if chosen else None,
        share=share,
        share_of_estimate=procedure.retained(loss, float(procedure.effect)),
        historical=_interval("", history.estimate, history.published),
        historical_z=procedure.historical_z,
        allowed_loss=float(procedure.allowed(procedure.effect)),
        slope=float(procedure.slope),
        derived_loss=None if derived is None else bounded_exp(derived),
        margin_loss=bounded_exp(loss),
        alpha_z=procedure.z,
        combined_error=math.sqrt((procedure.frozen_at or error) ** 2 + procedure.variance),
        cutoff_error=procedure.frozen_at or error,
        cap=bounded_exp(harm * procedure.cap) if math.isfinite(procedure.cap) else None,
        capped=derived is not None and derived > procedure.cap,
        cutoff_is_fixed=endpoint.hypothesis.margin.fixed_cutoff is not None,
        holds_level=procedure.holds_level,
        meta_analysis=_meta_analysis(history, margin, endpoint.hypothesis.alpha),
        procedures=_procedures(design, endpoint, margin) if chosen and error else (),
        published=history.published,
        at_published_limit=procedure.widening > 1,
        gives_posterior=procedure.gives_posterior,
        starts_from_m1=procedure.starts_from_m1,
    )


def _true_type_one_error(design: Design, endpoint: Endpoint) -> float:
    """A retention procedure's type I error. With interim analyses, the crossings are averaged over the history."""
    procedure, size = endpoint.retention, design.final_for(endpoint)
    assert procedure is not None
    prospect = design.prospect(endpoint, size, futility=False)
    if prospect.monitoring is None:
        return procedure.type_one_error(design.standard_error(endpoint))
    schedule, bounds = prospect.schedule, prospect.bounds(size.subjects)
    errors = [look.standard_error(size.subjects) for look in prospect.interim_approximations]
    draws = np.linspace(-6, 6, 61)
    cutoffs = procedure.with_effects(float(procedure.effect) + procedure.error * draws).fixed_cutoff
    assert cutoffs is not None, "interim analyses need a cutoff that does not move"
    sizes = [
        crossings(schedule, bounds, [(Normal((cutoff - procedure.boundary) / error, 1.0),) for error in errors]).power
        for cutoff in np.atleast_1d(cutoffs)
    ]
    return float(np.average(sizes, weights=np.exp(-(draws**2) / 2)))


def _interval(name: str, estimate: Estimate, published: Published | None = None) -> Interval:
    value, error = estimate
    if published and math.isclose(published.confidence, 0.95):
        return Interval(name, value, error, published.hazard_ratio, published.lower, published.upper)
    half = interval_quantile(0.95) * error
    return Interval(name, value, error, bounded_exp(value), bounded_exp(value - half), bounded_exp(value + half))


def _meta_analysis(history: History, margin: MarginSpec, alpha: float) -> MetaAnalysis | None:
    pooled, given = history.pooled, margin.historical.trials if margin.historical else None
    if pooled is None or given is None:
        return None

    def summary(name: str, result: Pooled, pooling: str) -> Pooling:
        assured = history.procedure(margin, alpha, result.estimate).assured_effect
        limits = result.prediction_interval() if pooling != "fixed" else None
        return Pooling(
            **asdict(_interval(name, result.estimate)),
            tau_squared=result.tau_squared,
            prediction=limits and (bounded_exp(limits[0]), bounded_exp(limits[1])),
            m1=bounded_exp(assured) if assured > 0 else None,
        )

    trials, total = history.trials, sum(pooled.weights)
    several = len(trials) > 1
    return MetaAnalysis(
        trials=tuple(
            HistoricalTrial(
                **asdict(_interval(spec.name, estimate, history.published)),
                weight=weight,
                share=weight / total,
                corrected=0 in (spec.control_events, spec.placebo_events),
            )
            for spec, estimate, weight in zip(given, trials, pooled.weights, strict=True)
        ),
        pooling=history.pooling,
        total_weight=total,
        q=pooled.q,
        freedom=pooled.freedom,
        q_p_value=pooled.q_p_value,
        i_squared=pooled.i_squared,
        poolings=tuple(
            summary(name, meta_analysis.pool(trials, name), name) for name in meta_analysis.POOLINGS if several
        ),
        leave_one_out=tuple(
            summary(spec.name, meta_analysis.pool(trials[:i] + trials[i + 1 :], history.pooling), history.pooling)
            for i, spec in enumerate(given)
            if several
        ),
    )


def _procedures(design: Design, endpoint: Endpoint, margin: MarginSpec) -> tuple[ProcedureResult, ...]:
    key, method = endpoint.key, endpoint.method
    averaging = next(name for name, formula in FORMULAS.items() if formula.traits.averages_history)
    rows = []
    again = [(name, True) for name, procedure in PROCEDURES.items() if procedure.has_averaged_power]
    for name, averaged in [*((name, False) for name in PROCEDURES), *again]:
        changes: dict[Key, object] = {(*key, "margin", "method"): name}
        if name != margin.method:
            changes[*key, "margin", "cutoff_events"] = None
        if averaged or method.traits.averages_history:
            changes[*key, "formula"] = averaging if averaged else None
        other, cell = variant(design.plan, changes, endpoint.index, (name,))
        cell = replace(cell, chosen=name == margin.method and averaged == method.traits.averages_history)
        row = ProcedureResult(name, averaging if averaged else None, None, None, None, cell)
        if other is not None and cell.limit:
            twin = other.plan.endpoints[endpoint.index]
            error, procedure = other.standard_error(twin), twin.retention
            assert procedure is not None
            cutoff = bounded_exp(twin.hypothesis.limits(error)[0].value)
            row = replace(
                row,
                cutoff=cutoff,
                gamma=procedure.gamma(error),
                type_one_error=_true_type_one_error(other, twin),
            )
        rows.append(row)
    return tuple(rows)
