"""The proportional-odds estimators in the limit of a large trial, whether or not the odds are proportional.

With two arms the baseline odds are unknown too. Follow-up is cut into short periods, and the estimator itself
is run on the expected counts. The error of that grouping falls as the square of the periods' length, so two
lengths are extrapolated to none (Richardson), which leaves about one part in a million.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...numeric import Array, root
from ...trial.trial import CONTROL, TREATMENT, Trial
from ..base import UnsoundError
from ..estimators.odds import by_equations, by_likelihood
from ..estimators.risk_table import RiskTable
from ..estimators.segments import Segments

_PERIODS_PER_PANEL = 10
_WIDEST_LOG_RATIO = 30.0
_FEWEST_AT_RISK = 1e-11
_SHORTEST_PERIOD = 1e-9


class OddsLimit(NamedTuple):
    log_ratio: float
    variance: float
    """As the estimator reports it, times the number randomised."""
    misfit: float
    """The true variance over the reported one."""


@lru_cache(maxsize=64)
def likelihood(trial: Trial) -> OddsLimit:
    """With no effect and equal censoring, the information is ρ (1 - ρ) ∫ S² G dF."""
    if _arms_alike(trial):
        return _at_no_effect(trial, _moment(trial, 2))
    return _extrapolated(trial, _grouped_likelihood)


@lru_cache(maxsize=64)
def equations(trial: Trial) -> OddsLimit:
    """With no effect and equal censoring, the information is ρ (1 - ρ) (∫ S G dF)² / ∫ G dF."""
    if _arms_alike(trial):
        return _at_no_effect(trial, _moment(trial, 1) ** 2 / _moment(trial, 0))
    return _extrapolated(trial, _grouped_equations)


def one_sample(trial: Trial) -> OddsLimit:
    """With the model's curve S and hazard h, a subject's score is δ S(T) - ∫ S h dt up to T.

    When the model holds, the information is ∫ S² G dF.
    """
    exposure, grid = trial.exposure, trial.exposure.grid
    known, known_hazard = exposure.survival[CONTROL, 0], exposure.hazard[CONTROL, 0]
    failed = -np.expm1(-trial.population.curves[CONTROL][0].cumulative_hazard(grid.times))
    events, at_risk = exposure.event_density[TREATMENT, 0], exposure.at_risk[TREATMENT, 0]

    def model(log_ratio: float) -> tuple[Array, Array]:
        """S, and its rate of fall S h."""
        ratio = math.exp(log_ratio)
        scale = known + ratio * failed
        return known / scale, ratio * known * known_hazard / scale**2

    def score(log_ratio: float) -> float:
        survival, fall = model(log_ratio)
        return grid.integral(events * survival - at_risk * fall)

    exact = _constant_log_ratio(trial)
    if exact is not None:
        return _checked(exact, 1 / grid.integral(events * model(exact)[0] ** 2), 1.0)
    log_ratio = _falling_root(score)
    survival, fall = model(log_ratio)
    information = grid.integral(events * survival * (1 - survival) + at_risk * (2 * survival - 1) * fall)
    misfit = exposure.residual_variance(TREATMENT, survival, fall) / information
    return _checked(log_ratio, 1 / information, misfit)


def _falling_root(score: Callable[[float], float]) -> float:
    """The root nearest no effect. Far from it, the model's curve falls where the grid is coarse."""
    direction = math.copysign(1, score(0.0))
    for distance in np.arange(1.0, _WIDEST_LOG_RATIO):
        if direction * score(direction * distance) < 0:
            return root(score, *sorted([direction * (distance - 1), direction * distance]))
    raise _no_ratio()


def _no_ratio() -> UnsoundError:
    return UnsoundError(
        "control",
        "The arms do not both have events while both are at risk, so there is no odds ratio to estimate.",
        "Check the curves and their time unit.",
    )


def _checked(log_ratio: float, variance: float, misfit: float) -> OddsLimit:
    if not (math.isfinite(log_ratio) and 0 < variance < math.inf and 0 < misfit < math.inf):
        raise _no_ratio()
    return OddsLimit(float(log_ratio), float(variance), float(misfit))


def _arms_alike(trial: Trial) -> bool:
    control, treatment = trial.follow_up.dropout
    return control == treatment and _constant_log_ratio(trial) == 0


def _moment(trial: Trial, power: int) -> float:
    """∫ S ** power G dF in the control arm."""
    exposure = trial.exposure
    return exposure.grid.integral(exposure.survival[CONTROL] ** power * exposure.event_density[CONTROL])


def _at_no_effect(trial: Trial, information: float) -> OddsLimit:
    return _checked(0.0, 1 / (trial.share * (1 - trial.share) * information), 1.0)


def _cumulative_hazards(trial: Trial, times: Array) -> Array:
    return np.array([arm[0].cumulative_hazard(times) for arm in trial.population.curves])


def _constant_log_ratio(trial: Trial) -> float | None:
    """The log odds ratio as randomised, if it is the same at all times that have events."""
    exposure = trial.exposure
    events = exposure.event_density.sum(axis=(0, 1)) * exposure.grid.weights
    if not min(exposure.event_chances[TREATMENT if trial.one_arm else CONTROL :]) > 0:
        raise _no_ratio()
    used = events > 1e-9 * events.max()
    hazards = _cumulative_hazards(trial, exposure.grid.times[used])
    if not (np.isfinite(hazards).all() and hazards.all()):
        return None
    control, treatment = hazards + np.log(-np.expm1(-hazards))
    ratios = treatment - control
    return float(ratios[events[used].argmax()]) if np.ptp(ratios) <= 1e-9 else None


class _Periods(NamedTuple):
    """By arm and period, per subject randomised in all."""

    ends: Array
    observed: Array
    """The share observed in the middle of the period and free of the event at its start."""
    hazard: Array
    """The rise in the cumulative hazard over the period."""

    @classmethod
    def of(cls, trial: Trial, per_panel: int) -> "_Periods":
        logs = np.log(trial.exposure.grid.edges[1:])
        cuts = np.linspace(logs[:-1], logs[1:], 2 * per_panel, endpoint=False, axis=1)
        halves = np.exp(np.concatenate([[-np.inf, logs[0] - 1], cuts.ravel(), logs[-1:]]))
        hazards = _cumulative_hazards(trial, halves[::2])
        observed = trial.follow_up.observed(halves[1::2]) * np.array(trial.arm_shares)[:, None]
        return cls(halves[2::2], observed * np.exp(-hazards[:, :-1]), np.maximum(np.diff(hazards), 0))

    def table(self, events: Array, at_risk: Array) -> RiskTable:
        """Without the periods whose events or subjects are too few to resolve in floating point."""
        everyone = at_risk.sum(axis=0)
        hazard = events.sum(axis=0) / np.maximum(everyone, 1e-300)
        staying = (self.observed * np.exp(-self.hazard)).sum(axis=0)
        kept = (hazard > _SHORTEST_PERIOD * np.cumsum(hazard)) & (staying > _FEWEST_AT_RISK * everyone[0])
        whole = Segments(np.array([0, len(kept)]))
        return RiskTable(self.ends, events, at_risk, whole, whole, True).keeping(kept)


def _extrapolated(trial: Trial, grouped: Callable[[Trial, _Periods], Array]) -> OddsLimit:
    coarse, fine = (grouped(trial, _Periods.of(trial, n * _PERIODS_PER_PANEL)) for n in (1, 2))
    log_ratio, variance, misfit = (4 * fine - coarse) / 3
    exact = _constant_log_ratio(trial)
    return _checked(log_ratio, variance, misfit) if exact is None else _checked(exact, variance, 1.0)


def _grouped_likelihood(trial: Trial, periods: _Periods) -> Array:
    """The log ratio, variance and misfit, if subjects were censored only between periods.

    The true variance is that of the profile score, whose derivative is taken with H moving as it does
    along the profile.
    """
    table = periods.table(-periods.observed * np.expm1(-periods.hazard), periods.observed)
    solution = by_likelihood.maximise(table)
    (log_ratio,), (variance,) = solution.log_ratio, solution.variance
    if math.isnan(log_ratio):
        raise _no_ratio()
    arms, rows, odds = np.array([[CONTROL], [TREATMENT]]), table.strata, solution.odds
    own = np.exp(arms * log_ratio) * odds
    censored_score = -own / (1 + own) * (arms - solution.drag)
    jump_score = np.diff(odds * solution.drag, prepend=0) / np.diff(odds, prepend=0)
    event_score = arms - jump_score + censored_score + rows.previous(censored_score)
    censored = table.leaving() - table.events
    mean, square = (
        (table.events * event_score**power + censored * censored_score**power).sum(axis=1) for power in (1, 2)
    )
    return np.array([log_ratio, variance, variance * (square - mean**2 / trial.arm_shares).sum()])


def _grouped_equations(trial: Trial, periods: _Periods) -> Array:
    """The log ratio, variance and misfit, with each period's mean number at risk.

    The true variance is that of a subject's ∫ (z - μ)(dN - dΛ), as in ``Exposure.residual_variance``.
    """
    hazard = np.maximum(periods.hazard, 1e-300)
    at_risk = periods.observed * -np.expm1(-hazard) / hazard
    table = periods.table(at_risk * periods.hazard, at_risk)
    solution = by_equations.root(table)
    (log_ratio,), (variance,) = solution.log_ratio, solution.variance
    if math.isnan(log_ratio):
        raise _no_ratio()
    arms = np.array([[CONTROL], [TREATMENT]])
    jump = arms - by_equations.treated_means(table, solution)
    drift = jump * np.diff(np.log1p(np.exp(arms * log_ratio) * solution.odds), prepend=0)
    spent = np.cumsum(drift, axis=1) - drift / 2
    mean = (table.events * jump - table.at_risk * drift).sum(axis=1)
    square = (table.events * jump * (jump - 2 * spent) + 2 * table.at_risk * spent * drift).sum(axis=1)
    reported = (table.at_risk * jump * drift).sum()
    return np.array([log_ratio, variance, (square - mean**2 / trial.arm_shares).sum() / reported])
