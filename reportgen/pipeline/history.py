"""The historical evidence in a margin, pooled, and the retention margin that follows from it."""

import math
from dataclasses import dataclass
from functools import lru_cache

from ..errors import Key, refusal
from ..margins import meta_analysis
from ..margins.meta_analysis import Estimate, Pooled
from ..margins.retention import PROCEDURES, Retention
from ..numeric import bounded_exp, interval_quantile, upper_quantile
from ..results.margin import Published
from ..spec.assumptions import PriorSpec
from ..spec.margins import EstimateSpec, HistoricalSpec, HistoricalTrialSpec, MarginSpec
from ..spec.spelling import rounding, whole

_SUSPECTS = 4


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
    if spec.trials and (found := _summary(spec.trials, 1 if spec.compares == "placebo/control" else -1, harm)):
        index, which = found
        raise refusal(
            (*key, "trials", index),
            f"The estimate and the standard error of {whole(spec.trials[index].name)} equal the pool of {which}, "
            "so it looks like a summary, which would count them twice.",
            "Remove it. If it is a trial of its own, give its figures to more decimal places.",
        )


@lru_cache(maxsize=8)
def _summary(trials: tuple[HistoricalTrialSpec, ...], way: int, harm: int) -> tuple[int, str] | None:
    """A summary is among the first, the last or the most precise rows. It may pool only the rows above it."""
    estimates = [_trial_estimate(trial, way, harm) for trial in trials]
    rows = range(len(trials))
    precise = sorted(rows, key=lambda row: estimates[row].standard_error)
    for row in sorted({0, *rows[-_SUSPECTS:], *precise[:_SUSPECTS]}):
        if (slack := _slack(trials[row])) is None:
            continue
        above, below = estimates[:row], estimates[row + 1 :]
        for which, others in (("the other trials", above + below), ("the trials before it", above if below else [])):
            pools = (meta_analysis.pool(others, name).estimate for name in meta_analysis.POOLINGS if len(others) > 1)
            if any(
                all(abs(a - b) <= most for a, b, most in zip(estimates[row], pool, slack, strict=True))
                for pool in pools
            ):
                return row, which
    return None


def _slack(trial: HistoricalTrialSpec) -> Estimate | None:
    """How far rounding, its own and a little of the other trials', can move a summary. Counts are no summary."""
    if trial.hazard_ratio and trial.lower and trial.upper:
        figures = (trial.hazard_ratio, trial.lower, trial.upper)
        value, lower, upper = (half / figure for half, figure in zip(rounding(figures, 2), figures, strict=True))
        error = (lower + upper) / (2 * interval_quantile(trial.confidence))
    elif trial.log_hazard_ratio is not None and trial.standard_error:
        value, error = rounding((trial.log_hazard_ratio, trial.standard_error), 2)
    else:
        return None
    return Estimate(1.5 * value + 1e-5, 1.5 * error + 1e-5)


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
