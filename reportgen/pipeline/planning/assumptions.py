"""A spec's curves, effects and rates, as the objects of the assumed world."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

from ...errors import Key, refusal
from ...numeric import rising_root, upper_quantile
from ...spec import Spec
from ...spec.models.assumptions import CurveSpec, RateSpec
from ...spec.models.endpoints import EndpointSpec
from ...trial.accrual import UniformEntry
from ...trial.curves import Cured, Curve, Exponential, LogLogistic, LogNormal, Piecewise, Weibull
from ...trial.effects import changing_ratio, proportional_hazards, proportional_odds
from ...trial.trial import FollowUp, Population, Stratum, Trial


def curve_of(spec: CurveSpec) -> Curve:
    uncured = uncured_curve(spec)
    if uncured.constant_hazard:
        uncured = Exponential(uncured.constant_hazard)
    return Cured(uncured, spec.cure) if spec.cure else uncured


def uncured_curve(spec: CurveSpec) -> Curve:
    """The curve of those who will have the event. A median, a survival or a risk in the spec describes everyone."""

    def cumulative_hazard(survival: float) -> float:
        return -math.log((survival - spec.cure) / (1 - spec.cure))

    if spec.hazards is not None:
        return Piecewise(tuple(map(float, spec.hazards)), spec.breaks or ())
    if spec.times is not None:
        assert isinstance(spec.survival, tuple)
        points = {0.0: 0.0} | {t: abs(cumulative_hazard(s)) for t, s in zip(spec.times, spec.survival, strict=True)}
        hazards = tuple((h1 - h0) / (t1 - t0) for (t0, h0), (t1, h1) in pairwise(points.items()))
        return Piecewise(hazards, tuple(points)[1:-1])
    time = spec.median or spec.at or 1.0
    total = 1.0
    if spec.risk is not None:
        total = -math.log1p(-spec.risk / (1 - spec.cure))
    elif spec.median or spec.at:
        total = cumulative_hazard(spec.survival if isinstance(spec.survival, float) else 0.5)
    shape, sigma = spec.shape or 1.0, spec.sigma or 1.0
    if spec.distribution == "exponential":
        return Exponential(float(spec.hazard or total / time))
    if spec.distribution == "weibull":
        return Weibull(shape, spec.scale or time / total ** (1 / shape))
    if spec.distribution == "log-logistic":
        return LogLogistic(shape, spec.scale or time / math.expm1(total) ** (1 / shape))
    return LogNormal(math.log(time) - sigma * upper_quantile(math.exp(-total)) if spec.mu is None else spec.mu, sigma)


def rate_of(spec: RateSpec | None) -> float:
    if spec is None:
        return 0.0
    if spec.probability is not None and spec.at:
        return -math.log1p(-spec.probability) / spec.at
    return float(spec.hazard or 0.0)


def effect_of(endpoint: EndpointSpec, key: Key) -> Callable[[Curve], Curve]:
    """What turns a control curve into the treatment's."""
    effect, own = endpoint.effect, endpoint.treatment
    if own is not None:
        return lambda control: curve_of(own)
    if effect is None:
        return lambda control: control
    if effect.odds_ratio is not None:
        odds = effect.odds_ratio
        return lambda control: proportional_odds(control, odds)
    if effect.hazard_ratios is not None:
        ratios, breaks = effect.hazard_ratios, effect.breaks or ()
        return lambda control: changing_ratio(control, ratios, breaks)
    if effect.hazard_difference:
        difference = effect.hazard_difference
        return lambda control: _added_hazard(control, difference, (*key, "effect", "hazard_difference"))
    ratio = effect.hazard_ratio or 1.0
    return lambda control: proportional_hazards(control, ratio)


def _added_hazard(control: Curve, difference: float, key: Key) -> Curve:
    if control.constant_hazard is None:
        raise refusal(
            key,
            "A constant hazard difference needs an exponential control curve with no cure.",
            "Give the effect as a hazard_ratio, or give the treatment a curve of its own.",
        )
    if control.constant_hazard + difference <= 1e-9 * control.constant_hazard:
        raise refusal(
            key,
            f"The control hazard is {control.constant_hazard:.4g}, so this difference leaves the treatment none.",
            f"Give a difference above {-control.constant_hazard:.4g}.",
        )
    return Exponential(control.constant_hazard + difference)


def population_of(spec: Spec, endpoint: EndpointSpec, key: Key) -> Population | None:
    """An endpoint's curves, or None if it has none."""
    controls = [(stratum.share, stratum.control) for stratum in endpoint.strata or ()]
    if endpoint.control is not None:
        controls = [(1.0, endpoint.control)]
    if not controls:
        effect = endpoint.effect
        if endpoint.treatment or (effect and (effect.odds_ratio or effect.hazard_ratios or effect.hazard_difference)):
            raise refusal(
                (*key, "treatment" if endpoint.treatment else "effect"),
                "What this effect does to the test depends on the control curve, and there is none.",
                "Give the effect as a hazard_ratio, or add a control curve and [accrual].",
            )
        return None
    total, treat = sum(share for share, _ in controls), effect_of(endpoint, key)
    curves = [(share / total, curve_of(curve)) for share, curve in controls]
    switches = spec.non_adherence
    rates = (rate_of(switches.control), rate_of(switches.treatment)) if switches else (0.0, 0.0)
    return Population(tuple(Stratum(share, control, treat(control)) for share, control in curves), rates)


def dropout_of(spec: Spec, population: Population | None) -> tuple[float, float]:
    """The hazard of loss in each arm. ``population`` is that of the endpoint that drives the analyses."""
    dropout = spec.dropout
    if dropout is None or population is None:
        return 0.0, 0.0
    common = _hazard_censoring(dropout.share_censored, population) if dropout.share_censored else rate_of(dropout)
    control, treatment = (common if arm is None else rate_of(arm) for arm in (dropout.control, dropout.treatment))
    return control, treatment


def _hazard_censoring(share: float, population: Population) -> float:
    """The hazard of loss under which this share of controls is lost before the event (Hsueh et al. 2004)."""
    unlimited = FollowUp(UniformEntry(0.0), math.inf)

    def excess(hazard: float) -> float:
        trial = Trial(population.adherent(), replace(unlimited, dropout=(hazard, hazard)), 0.5)
        return 1 - trial.exposure.event_chances[0] - share

    hazard = rising_root(excess, 0.1, 1e-15, 1e15)
    if hazard is None or hazard == 1e-15:
        raise refusal(
            ("dropout", "share_censored"),
            "At least this share of controls never has the event, and all of those are lost in the end.",
            "Give a larger share, or give the loss as a hazard or as a probability with at.",
        )
    return hazard
