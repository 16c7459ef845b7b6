"""The historical evidence in a margin, pooled, and the retention margin that follows from it."""

import math
from dataclasses import dataclass

from ..errors import Key, refusal
from ..margins import meta_analysis
from ..margins.meta_analysis import Estimate, Pooled
from ..margins.retention import PROCEDURES, Retention
from ..numeric import bounded_exp, interval_quantile, upper_quantile
from ..spec.assumptions import PriorSpec
from ..spec.margins import EstimateSpec, HistoricalSpec, HistoricalTrialSpec, MarginSpec


def estimate_of(spec: EstimateSpec | PriorSpec) -> Estimate:
    if spec.hazard_ratio and spec.lower and spec.upper:
        return meta_analysis.from_interval(spec.hazard_ratio, spec.lower, spec.upper, spec.confidence)
    error = spec.standard_deviation if isinstance(spec, PriorSpec) else spec.standard_error
    assert spec.log_hazard_ratio is not None and error is not None
    return Estimate(spec.log_hazard_ratio, error)


@dataclass(frozen=True)
class History:
    """Every log hazard ratio here is placebo over control. ``harm`` is -1 for a beneficial event."""

    harm: int
    trials: tuple[Estimate, ...]
    pooling: str
    pooled: Pooled | None
    estimate: Estimate

    @classmethod
    def of(cls, spec: HistoricalSpec, harm: int) -> "History":
        way = 1 if spec.compares == "placebo/control" else -1
        if not spec.trials:
            value, error = estimate_of(spec)
            return cls(harm, (), "fixed", None, Estimate(way * value, error))
        trials = tuple(_trial_estimate(trial, way, harm) for trial in spec.trials)
        pooled = meta_analysis.pool(trials, spec.pooling or "fixed")
        return cls(harm, trials, spec.pooling or "fixed", pooled, pooled.estimate)

    def procedure(self, margin: MarginSpec, alpha: float, estimate: Estimate | None = None) -> Retention:
        """The margin's retention procedure with no cap: 95-95 with nothing retained, if it names none."""
        value, error = estimate or self.estimate
        return PROCEDURES[margin.method or "95-95"](
            historical=self.harm * value,
            historical_error=error * margin.inflate_standard_error,
            share=margin.retention or 0.0,
            alpha=alpha,
            arithmetic=margin.scale == "arithmetic",
            discount=margin.discount,
            confidence=margin.historical_confidence,
        )


def _trial_estimate(trial: HistoricalTrialSpec, way: int, harm: int) -> Estimate:
    if trial.placebo_exposure and trial.control_exposure:
        events = trial.placebo_events or 0, trial.control_events or 0
        return meta_analysis.from_rates(events, (trial.placebo_exposure, trial.control_exposure))
    if trial.events and trial.p_value:
        size, error = meta_analysis.from_p_value(trial.events, trial.p_value)
        return Estimate(size * harm * (1 if trial.favours == "control" else -1), error)
    value, error = estimate_of(trial)
    return Estimate(way * value, error)


def require_reliable(procedure: Retention, harm: int, key: Key) -> None:
    """Refuse a control whose own effect is in doubt: there is then nothing to retain."""
    effect, error = float(procedure.effect), procedure.error
    if effect <= 0:
        raise refusal(
            key,
            f"The control has no reliable effect: the historical hazard ratio of placebo to control is "
            f"{math.exp(harm * effect):.3f}, which does not favour the control.",
            "Check that compares says which way the ratios go. If it does, only a superiority trial can show that "
            "the treatment works.",
        )
    z = interval_quantile(procedure.confidence)
    if procedure.name == "bayesian":
        z = max(z, upper_quantile(procedure.alpha))
    if effect <= z * error and float(procedure.historical) > z * procedure.historical_error:
        raise refusal(
            (*key[:-1], "discount"),
            "After this discount the control has no reliable effect, because on the arithmetic scale a discount "
            "shrinks the estimate faster than its standard error.",
            'Use a smaller discount, or scale = "geometric".',
        )
    if effect <= z * error:
        lower, upper = sorted(bounded_exp(harm * (effect + side * z * error)) for side in (-1, 1))
        raise refusal(
            key,
            f"The control has no reliable effect: the historical hazard ratio of placebo to control is "
            f"{math.exp(harm * effect):.3f}, and its interval, {lower:.3f} to {upper:.3f}, includes 1.",
            f"That would change with evidence whose standard error is below {effect / z:.4f} (it is {error:.4f}). "
            "Without it, only a superiority trial can show that the treatment works.",
        )
