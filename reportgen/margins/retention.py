"""Margins that keep a share of the control's historical effect (Rothmann et al. 2003).

Equation numbers are that paper's. The historical effect is the log hazard ratio of placebo to control, signed
like a loss: positive when the control works.
"""

import math
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, Self

import numpy as np
from numpy.polynomial.legendre import leggauss
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from ..numeric import Array, interval_quantile, normal_cdf, root, upper_quantile
from .cutoff import Margin

_NODES, _WEIGHTS = leggauss(48)
_TAIL = 8.0
_STEPS = 56


@dataclass(frozen=True)
class Retention(Margin):
    """A procedure that tests whether the treatment keeps ``share`` of the control's effect."""

    name: ClassVar[str]
    holds_level: ClassVar[bool] = True
    gives_posterior: ClassVar[bool] = False
    starts_from_m1: ClassVar[bool] = False
    has_averaged_power: ClassVar[bool] = False
    """Whether a formula averages its power over the error of the historical estimate."""

    historical: float | Array
    historical_error: float
    """After any inflation, and before the discount."""
    share: float
    alpha: float
    arithmetic: bool = False
    discount: float = 0.0
    confidence: float = 0.95
    """The level of the historical interval whose lower limit is M1."""
    cap: float = math.inf
    """A clinical limit on the loss."""
    frozen_at: float | None = None
    """The standard error at which a synthesis cutoff is fixed (section 3.8)."""
    widening: float = 1.0
    """A factor on the distance from the effect to M1, which keeps M1 within a published limit."""

    @cached_property
    def z(self) -> float:
        return upper_quantile(self.alpha)

    @cached_property
    def effect(self) -> Array:
        """The effect assumed to hold in the new trial (sections 2.3 and A2)."""
        return self._part(self.historical, 1 - self.discount)

    @cached_property
    def error(self) -> float:
        """The standard error of ``effect``."""
        if not self.discount:
            return self.historical_error
        return float(self._slope(self.historical, 1 - self.discount)) * self.historical_error

    @property
    def historical_z(self) -> float:
        """The standard errors from the effect to the logarithm of M1."""
        return self.widening * interval_quantile(self.confidence)

    @property
    def assured_effect(self) -> float:
        """The logarithm of M1."""
        return float(self.effect) - self.historical_z * self.error

    def _part(self, effect: ArrayLike, fraction: float) -> Array:
        """The log hazard ratio that is a fraction of an effect, on this margin's scale."""
        if self.arithmetic:
            return np.log1p(np.maximum(fraction * np.expm1(effect), 1e-15 - 1))
        return np.multiply(fraction, effect)

    def _slope(self, effect: ArrayLike, fraction: float) -> Array:
        """The derivative of ``_part`` in the effect: the paper's r, or 1 - δ₀."""
        if self.arithmetic:
            return fraction * np.exp(np.subtract(effect, self._part(effect, fraction)))
        return np.full(np.shape(effect), fraction)

    def allowed(self, effect: ArrayLike) -> Array:
        """The loss that leaves just ``share`` of an effect (equations 1a and 1b)."""
        return self._part(effect, 1 - self.share)

    def retained(self, loss: float, effect: float) -> float:
        """The share of an effect that is left after a loss (section 3.1)."""
        return 1 - (math.expm1(loss) / math.expm1(effect) if self.arithmetic else loss / effect)

    @cached_property
    def slope(self) -> Array:
        return self._slope(self.effect, 1 - self.share)

    @property
    def boundary(self) -> float:
        return min(float(self.allowed(self.effect)), self.cap)

    @property
    def variance(self) -> float:
        return (float(self.slope) * self.error) ** 2

    @property
    def fixed_cutoff(self) -> float | Array | None:
        return None

    @abstractmethod
    def _statistic(self, loss: Array, standard_error: Array) -> Array:
        """The procedure's own z value, with no cap."""

    def statistic(self, loss: Array, standard_error: Array) -> Array:
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            return np.minimum(self._statistic(loss, standard_error), (self.cap - loss) / standard_error)

    def cutoff(self, standard_error: float) -> float:
        return min(self.derived_cutoff(standard_error), self.cap)

    def derived_cutoff(self, standard_error: float) -> float:
        """The upper confidence limit of the largest loss that succeeds; minus infinity if none does."""
        spread = math.sqrt(standard_error**2 + self.variance)
        losses = float(self.allowed(self.effect)) - spread * np.linspace(-1, 15, 33)
        loss = _first_crossing(lambda loss: self._surplus(loss, standard_error), losses)
        return -math.inf if loss is None else loss + self.z * standard_error

    def _surplus(self, loss: float, standard_error: float) -> float:
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            return float(self._statistic(np.asarray(loss), np.asarray(standard_error))) - self.z

    def redrawn(self, random: np.random.Generator, trials: int) -> Self:
        return self.with_effects(random.normal(float(self.effect), self.error, trials))

    def with_effects(self, effects: Array) -> Self:
        """The same procedure, had the historical trials given these estimates of ``effect``."""
        return replace(self, historical=effects, historical_error=self.error, discount=0.0)

    def gamma(self, standard_error: float) -> float | None:
        """The level of the historical interval whose lower limit gives the same cutoff (equation 9)."""
        cutoff = self.cutoff(standard_error)
        if self.share == 1 or self.error == 0 or not math.isfinite(cutoff):
            return None
        limit = float(self._part(cutoff, 1 / (1 - self.share)))
        gamma = 2 * normal_cdf((float(self.effect) - limit) / self.error) - 1
        return max(gamma, 0.0) if gamma > -1e-9 else None

    def type_one_error(self, standard_error: float, steps: int = _STEPS) -> float:
        """The chance of success at the null boundary, integrated over both trials' normal errors."""
        draws, errors = np.linspace(-6, 6, 4 * steps + 1), np.linspace(-7, 7, steps + 1)
        procedure = self.with_effects((float(self.effect) + self.error * draws)[:, None])
        losses = np.broadcast_to(self.boundary + standard_error * errors, (len(draws), len(errors)))
        surplus = np.nan_to_num(procedure.statistic(losses, np.asarray(standard_error)), nan=-1.0) - self.z
        left, right = surplus[:, :-1], surplus[:, 1:]
        with np.errstate(divide="ignore", invalid="ignore"):
            crossing = np.nan_to_num(np.clip(left / (left - right), 0, 1))
        middle = ndtr(errors[:-1] + crossing * np.diff(errors))
        chances = (left > 0) * (middle - ndtr(errors[:-1])) + (right > 0) * (ndtr(errors[1:]) - middle)
        weights = np.exp(-(draws**2) / 2)
        return float(weights @ chances.sum(axis=1) / weights.sum())

    def share_lower_bound(self, loss: float, standard_error: float) -> float | None:
        """The largest share that an observed loss shows to be retained (section 4)."""
        shares = np.concatenate([1 + np.geomspace(100, 0.01, 25), [1], 1 - np.geomspace(0.01, 100, 25)])
        if self.arithmetic:
            shares = shares[shares < -1 / math.expm1(-float(self.effect) - 3 * self.error)]
        return _first_crossing(lambda share: replace(self, share=share)._surplus(loss, standard_error), shares)

    def tipping_discount(self, loss: float, standard_error: float) -> float | None:
        """The discount at which an observed loss just passes the retention test, if there is one (section 4)."""
        discounts = np.linspace(1 - 1e-9, 0, 11)
        return _first_crossing(lambda lost: replace(self, discount=lost)._surplus(loss, standard_error), discounts)


def _first_crossing(function: Callable[[float], float], points: Array) -> float | None:
    """The first root along falling points of a function that starts negative."""
    for index, point in enumerate(points):
        if function(float(point)) > 0:
            return root(function, float(point), float(points[index - 1])) if index else None
    return None


class _TwoIntervals(Retention):
    """A procedure whose cutoff has a formula."""

    @abstractmethod
    def _cutoff(self, standard_error: ArrayLike) -> Array: ...

    def derived_cutoff(self, standard_error: float) -> float:
        return float(self._cutoff(standard_error))

    def _statistic(self, loss: Array, standard_error: Array) -> Array:
        return (self._cutoff(standard_error) - loss) / standard_error

    @property
    def fixed_cutoff(self) -> float | Array | None:
        return np.minimum(self._cutoff(0.0), self.cap)

    def type_one_error(self, standard_error: float, steps: int = _STEPS) -> float:
        """Equations 5, 6 and 8, and on the arithmetic scale A1, A2 and A4. A cap has no formula."""
        if math.isfinite(self.cap):
            return super().type_one_error(standard_error, steps)
        critical = self.cutoff(standard_error) - self.z * standard_error
        return normal_cdf((critical - self.boundary) / math.sqrt(standard_error**2 + self.variance))


class LowerLimit(_TwoIntervals):
    """The effect is taken to be its lower confidence limit (sections 3.4 and A1)."""

    name = "95-95"
    starts_from_m1 = True

    def _cutoff(self, standard_error: ArrayLike) -> Array:
        # To show more than the whole effect retained, the cautious limit is the upper one.
        caution = math.copysign(self.historical_z * self.error, 1 - self.share)
        return self.allowed(self.effect - caution)


class PointEstimate(_TwoIntervals):
    """The effect is taken to be its estimate (sections 3.5 and A2)."""

    name = "point-estimate"
    holds_level = False

    def _cutoff(self, standard_error: ArrayLike) -> Array:
        return self.allowed(self.effect)


class Synthesis(_TwoIntervals):
    """One statistic carries both trials' errors (sections 3.6 and A3). Its cutoff is equation 10 or A5."""

    name = "synthesis"
    has_averaged_power = True

    def _cutoff(self, standard_error: ArrayLike) -> Array:
        error = np.asarray(self.frozen_at or standard_error)
        return self.allowed(self.effect) - self.z * (np.hypot(error, self.slope * self.error) - error)

    def _statistic(self, loss: Array, standard_error: Array) -> Array:
        if self.frozen_at:
            return super()._statistic(loss, standard_error)
        return (self.allowed(self.effect) - loss) / np.hypot(standard_error, self.slope * self.error)

    @property
    def fixed_cutoff(self) -> float | Array | None:
        return super().fixed_cutoff if self.frozen_at else None


class Bayesian(Retention):
    """Simon's posterior probability, under flat priors, that the share is kept and the control works (5.1).

    The statistic is that probability as a z value.
    """

    name = "bayesian"
    gives_posterior = True

    def _statistic(self, loss: Array, standard_error: Array) -> Array:
        loss, spread, effect = (x[..., None] for x in np.broadcast_arrays(loss, standard_error, self.effect))
        error = max(self.error, 1e-12)
        useless = ndtr(-effect / error)
        # Integrating over the narrower of the two posteriors keeps the integrand smooth.
        if self.share < 1 and np.nanmean(spread) < np.mean(self.slope) * error:
            losses, weights = _positive_part(loss, spread)
            needed = self._part(losses, 1 / (1 - self.share))
            doubt = useless * ndtr(-loss / spread) + _total(weights * ndtr((needed - effect) / error))
        else:
            effects, weights = _positive_part(effect, np.asarray(error))
            doubt = useless + _total(weights * ndtr((loss - self.allowed(effects)) / spread))
        return -ndtri(np.clip(doubt[..., 0], 1e-300, 1 - 1e-16))


def _total(values: Array) -> Array:
    return values.sum(axis=-1, keepdims=True)


def _positive_part(mean: Array, deviation: Array) -> tuple[Array, Array]:
    """Nodes and weights, along the last axis, for a normal distribution's part above zero."""
    start = np.clip(-mean / deviation, -_TAIL, _TAIL)
    half = (_TAIL - start) / 2
    z = start + half * (_NODES + 1)
    return mean + deviation * z, half * _WEIGHTS * np.exp(-z * z / 2) / math.sqrt(2 * math.pi)


class DeltaMethod(Retention):
    """Hasselblad and Kong's interval for the share retained, or its arithmetic analogue (sections 5.2, 5.3)."""

    name = "delta-method"
    holds_level = False

    def _statistic(self, loss: Array, standard_error: Array) -> Array:
        effect, error = self.effect, np.asarray(self.error)
        if self.arithmetic:
            standard_error, error = np.exp(loss) * standard_error, np.exp(effect) * error
            loss, effect = np.expm1(loss), np.expm1(effect)
        lost = loss / effect
        return (1 - lost - self.share) * np.abs(effect) / np.hypot(standard_error, lost * error)


PROCEDURES: dict[str, type[Retention]] = {
    procedure.name: procedure for procedure in (LowerLimit, Synthesis, Bayesian, PointEstimate, DeltaMethod)
}
