"""The historical evidence in a margin, pooled, and the retention margin that follows from it."""

import math
from dataclasses import dataclass
from functools import lru_cache

from ...errors import Key, refusal
from ...margins import meta_analysis
from ...margins.meta_analysis import Estimate, Pooled
from ...margins.retention import PROCEDURES, Retention
from ...numeric import bounded_exp, interval_quantile, upper_quantile
from ...results.margin import Published
from ...spec.models.assumptions import PriorSpec
from ...spec.models.margins import EstimateSpec, HistoricalSpec, HistoricalTrialSpec, MarginSpec
from ...spec.text.spelling import rounding, whole


def estimate_of(spec: EstimateSpec | PriorSpec) -> Estimate:
    if spec.hazard_ratio and spec.lower and spec.upper:
        return meta_analysis.from_interval(spec.hazard_ratio, spec.lower, spec.upper, spec.confidence)
    if isinstance(spec, HistoricalTrialSpec) and spec.o_minus_e is not None and spec.variance:
        return meta_analysis.from_log_rank(spec.o_minus_e, spec.variance)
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
    published: Published | None
    """The interval, if the evidence is a single published one."""

    @classmethod
    def of(cls, spec: HistoricalSpec, harm: int) -> "History":
        way = 1 if spec.compares == "placebo/control" else -1
        if not spec.trials:
            value, error = estimate_of(spec)
            return cls(harm, (), "fixed", None, Estimate(way * value, error), _published(spec, way))
        trials = tuple(_trial_estimate(trial, way, harm) for trial in spec.trials)
        pooled = meta_analysis.pool(trials, spec.pooling or "fixed")
        published = _published(spec.trials[0], way) if len(trials) == 1 else None
        return cls(harm, trials, spec.pooling or "fixed", pooled, pooled.estimate, published)

    def widening(self, confidence: float) -> float:
        """The factor on an interval's half-width that keeps its limit nearer to no effect within the published one.

        A published estimate is seldom at the very centre of its interval, if only because of rounding.
        """
        if self.published is None or not math.isclose(self.published.confidence, confidence):
            return 1.0
        value, error = self.estimate
        limit = self.published.lower if self.harm > 0 else self.published.upper
        factor = abs(value - math.log(limit)) / (interval_quantile(confidence) * error)
        return factor if factor > 1 + 1e-12 else 1.0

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
            widening=self.widening(margin.historical_confidence),
        )


def _published(spec: EstimateSpec, way: int) -> Published | None:
    if not (spec.hazard_ratio and spec.lower and spec.upper):
        return None
    lower, upper = sorted((spec.lower**way, spec.upper**way))
    return Published(spec.hazard_ratio**way, lower, upper, spec.confidence)


def _trial_estimate(trial: HistoricalTrialSpec, way: int, harm: int) -> Estimate:
    if trial.placebo_exposure and trial.control_exposure:
        events = trial.placebo_events or 0, trial.control_events or 0
        return meta_analysis.from_rates(events, (trial.placebo_exposure, trial.control_exposure))
    if trial.events and trial.p_value:
        size, error = meta_analysis.from_p_value(trial.events, trial.p_value)
        return Estimate(size * harm * (1 if trial.favours == "control" else -1), error)
    value, error = estimate_of(trial)
    return Estimate(way * value, error)


def require_no_summary(spec: HistoricalSpec, harm: int, key: Key) -> None:
    """Refuse a trial that is the pool of the others, whatever it is named."""
    way = 1 if spec.compares == "placebo/control" else -1
    if not spec.trials or (row := _summary(spec.trials, way, harm)) is None:
        return
    trial = spec.trials[row]
    value, error = estimate_of(trial)
    remedy = "give its figures to more decimal places"
    if trial.hazard_ratio or trial.variance:
        remedy = f"give it as log_hazard_ratio = {value:.6f} with standard_error = {error:.6f}, which says the same"
    raise refusal(
        (*key, "trials", row),
        f"The figures of {whole(trial.name)} equal the pool of the other trials to within rounding, so it looks like "
        "a summary, which would count them twice.",
        f"Remove it. If it is a trial of its own, {remedy}.",
    )


@lru_cache(maxsize=8)
def _summary(trials: tuple[HistoricalTrialSpec, ...], way: int, harm: int) -> int | None:
    """The row that pools the others. Each row tried may match by chance, so only the likely ones are.

    Any summary may be first or last, or be followed by a second one. Elsewhere, one with a fixed effect is known by
    being the most precise row.
    """
    estimates = [_trial_estimate(trial, way, harm) for trial in trials]
    last, every = len(trials) - 1, tuple(meta_analysis.POOLINGS)
    precise = min(range(len(trials)), key=lambda row: estimates[row].standard_error)

    def pools(row: int, others: list[Estimate], poolings: tuple[str, ...] = every) -> bool:
        return len(others) > 1 and any(
            _rounds_to(meta_analysis.pool(others, pooling).estimate, trials[row], way) for pooling in poolings
        )

    if pools(last, estimates[:-1]) or (pools(last, estimates[:-2]) and pools(last - 1, estimates[:-2])):
        return last
    if pools(0, estimates[1:]):
        return 0
    return precise if pools(precise, estimates[:precise] + estimates[precise + 1 :], ("fixed",)) else None


def _rounds_to(pool: Estimate, trial: HistoricalTrialSpec, way: int) -> bool:
    """Whether a trial's figures are a pool's, but for their own rounding and a little of the other trials'."""
    value, error = way * pool.value, pool.standard_error
    if trial.hazard_ratio and trial.lower and trial.upper:
        half = interval_quantile(trial.confidence) * error
        given = [trial.hazard_ratio, trial.lower, trial.upper]
        pooled = [bounded_exp(value + side * half) for side in (0, -1, 1)]
    elif trial.log_hazard_ratio is not None and trial.standard_error:
        given, pooled = [trial.log_hazard_ratio, trial.standard_error], [value, error]
    elif trial.o_minus_e is not None and trial.variance:
        given, pooled = [trial.o_minus_e, trial.variance], [value / error**2, 1 / error**2]
    else:
        return False
    return all(abs(a - b) <= 1.5 * half + 1e-5 for a, b, half in zip(given, pooled, rounding(given, 2), strict=True))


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
    # A published limit of exactly 1 must count as reaching it, whichever way the arithmetic rounds.
    z = procedure.historical_z * (1 + 1e-12)
    if procedure.gives_posterior:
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
