"""The assumed world in R: accrual, an endpoint's curves and effect, and what ends its follow-up."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

from .....spec.models.assumptions import AccrualSpec, CurveSpec, EffectSpec, EventProbabilitySpec, RateSpec
from ....templating.r_code import Code, code
from ..subject import Subject


@dataclass(frozen=True)
class Accrual:
    given: AccrualSpec

    @property
    def starts(self) -> list[float]:
        return [0.0, *accumulate(period.duration or 0.0 for period in (self.given.periods or ())[:-1])]

    @property
    def rates(self) -> list[float]:
        return [period.rate or period.weight or 0.0 for period in self.given.periods or ()] or [self.given.rate or 1.0]

    @property
    def is_absolute(self) -> bool:
        return bool(self.given.rate or (self.given.periods and self.given.periods[0].rate is not None))

    @property
    def duration(self) -> float | None:
        """None if it follows from the number of subjects."""
        listed = sum(period.duration or math.inf for period in self.given.periods or ()) or math.inf
        return self.given.duration or (listed if listed < math.inf else None if self.is_absolute else 0.0)

    @property
    def is_instant(self) -> bool:
        """Whether everyone enters at once."""
        return self.duration == 0

    @property
    def half_by(self) -> float | None:
        return self.given.half_enrolled_by if self.duration and self.given.half_enrolled_by != 0.5 else None

    @property
    def suits_rpact(self) -> bool:
        return self.duration != 0 and all(self.rates) and not (self.half_by or self.given.max_follow_up)


@dataclass(frozen=True)
class World:
    subject: Subject

    @cached_property
    def accrual(self) -> Accrual | None:
        return Accrual(self.subject.spec.accrual) if self.subject.spec.accrual else None

    @property
    def controls(self) -> list[CurveSpec]:
        given = self.subject.given
        return [given.control] if given.control else [stratum.control for stratum in given.strata or ()]

    @property
    def shares(self) -> Code | None:
        strata = self.subject.given.strata
        return code("prop.table({})", [stratum.share for stratum in strata]) if strata else None

    @property
    def is_exponential(self) -> bool:
        return bool(self.controls) and all(map(_is_exponential, self.controls))

    @property
    def has_one_hazard(self) -> bool:
        return self.is_exponential and not self.shares

    @property
    def hazards(self) -> list[Code]:
        return list(map(self._hazard, self.controls))

    @property
    def curves(self) -> list[Code]:
        return list(map(self._curve, self.controls))

    def _hazard(self, curve: CurveSpec) -> Code:
        if curve.median and not curve.cure:
            return code("log(2) / {}", curve.median)
        return self.subject.hazard(curve.hazard) if curve.hazard else code("-log({}) / {}", *_reading(curve))

    def _curve(self, curve: CurveSpec) -> Code:
        uncured = self._uncured(curve)
        return code("{0} + (1 - {0}) * {1}", curve.cure, uncured) if curve.cure else uncured

    def _uncured(self, curve: CurveSpec) -> Code:
        """The share who are free of the event at t."""
        if curve.hazards is not None:
            hazards = list(map(self.subject.hazard, curve.hazards))
            return code("exp(-accumulated(t, {}, {}))", [0, *(curve.breaks or ())], hazards)
        if curve.times is not None and isinstance(curve.survival, tuple):
            points = {0.0: 1.0} | dict(zip(curve.times, curve.survival, strict=True))
            times, heights = list(points), _among_uncured(code("{}", list(points.values())), curve)
            return code("exp(-accumulated(t, {}, -diff(log({})) / diff({})))", times[:-1], heights, times)
        if curve.distribution == "exponential":
            return code("exp(-t * {})", self._hazard(curve))
        shape, (height, time) = curve.shape or curve.sigma or 1, _reading(curve)
        if curve.distribution == "weibull":
            return code("{}^((t / {})^{})", Code("exp(-1)") if curve.scale else height, curve.scale or time, shape)
        if curve.distribution == "log-logistic":
            return code("1 / (1 + (1 / {} - 1) * (t / {})^{})", height, curve.scale or time, shape)
        if curve.mu is not None:
            return code("plnorm(t, {}, {}, lower.tail = FALSE)", curve.mu, shape)
        return code("pnorm(qnorm({}) - log(t / {}) / {})", height, time, shape)

    @property
    def _effect(self) -> EffectSpec:
        return self.subject.given.effect or EffectSpec()

    @cached_property
    def effect(self) -> Code | None:
        """The hazard ratio, if the spec amounts to one."""
        own, effect = self.subject.given.treatment, self._effect
        if own:
            plain = self.has_one_hazard and _is_exponential(own)
            return code("{} / hazard", self._hazard(own)) if plain else None
        if effect.hazard_difference:
            difference = self.subject.hazard(effect.hazard_difference)
            return code("(hazard + {}) / hazard", difference) if self.has_one_hazard else None
        ratios = set(effect.hazard_ratios or (effect.hazard_ratio or 1,))
        return code("{}", *ratios) if len(ratios) == 1 and effect.odds_ratio in (None, 1) else None

    @property
    def effect_needs_hazard(self) -> bool:
        return self.effect is not None and bool(self.subject.given.treatment or self._effect.hazard_difference)

    @property
    def treated(self) -> Code:
        """The treatment's curve."""
        own, effect = self.subject.given.treatment, self._effect
        if self.effect:
            return Code("surviving(t, truth)")
        if own:
            return self._curve(own)
        if effect.odds_ratio:
            return code("1 / (1 + {} * (1 / surviving(t) - 1))", effect.odds_ratio)
        ratios, starts = effect.hazard_ratios or (), (0, *(effect.breaks or ()))
        return code("exp(-accumulated(-log(surviving(t)), -log(surviving({})), {}))", starts, ratios)

    @property
    def competes(self) -> bool:
        """Whether a competing event removes subjects from those at risk. In Fine and Gray's model it does not."""
        return self.subject.given.competing is not None and self.subject.counterpart.fit != "subdistribution"

    @property
    def own_incidence(self) -> CurveSpec | None:
        """The control curve, if it is given as a cumulative incidence beside a competing event."""
        return next((curve for curve in self.controls if curve.risk and self.competes), None)

    @property
    def competing(self) -> list[Code] | None:
        """Its hazards by arm, unless they follow from its incidence."""
        if (given := self.subject.given.competing) is None or given.risk:
            return None
        return [self.subject.hazard((arm or given).hazard) for arm in (given.control, given.treatment)]

    @property
    def has_incidences(self) -> bool:
        return self.competes and (self.own_incidence is not None or self.competing is None)

    def _rate(self, rate: RateSpec | None) -> Code:
        if rate and rate.probability is not None:
            return code("-log(1 - {}) / {}", rate.probability, rate.at)
        return self.subject.hazard(rate.hazard if rate else None)

    @property
    def dropout(self) -> list[Code]:
        if (given := self.subject.spec.dropout) is None:
            return [Code("0")] * 2
        common = Code("common") if given.share_censored else self._rate(given)
        return [self._rate(arm) if arm else common for arm in (given.control, given.treatment)]

    @property
    def intercurrent(self) -> list[list[Code]]:
        """The hazards by arm of each intercurrent event that censors."""
        subject = self.subject
        events = subject.spec.intercurrent_events(subject.index)
        rates = [each.rate for each in events if each.rate and each.censors and not subject.given.competes_with(each)]
        return [[self._rate(arm or rate) for arm in (rate.control, rate.treatment)] for rate in rates]

    @property
    def unevaluable(self) -> float:
        return self.subject.spec.dropout.unevaluable if self.subject.spec.dropout else 0.0

    @property
    def chances(self) -> list[float] | None:
        """Of an event, by arm, if they are given in place of a curve."""
        if (given := self.subject.given.event_probability) is None:
            return None
        return [given.control, given.treatment] if isinstance(given, EventProbabilitySpec) else [given, given]

    @property
    def is_diluted(self) -> bool:
        """Whether subjects who switch change their hazard. With no effect they do not."""
        switches = self.subject.spec.non_adherence
        rates = (switches.control, switches.treatment) if switches and self.controls else ()
        switching = any(rate and (rate.hazard or rate.probability) for rate in rates)
        return switching and (self.effect != "1" or self.subject.sought == "effect")

    @property
    def curve_obstacle(self) -> str | None:
        """Why the script has no curves."""
        own = self.subject.given.treatment
        if not self.controls:
            return "there is no control curve"
        if self.competes and ((own and own.risk) or (self.has_incidences and not self.has_one_hazard)):
            return "this script turns cumulative incidences into hazards only for one exponential control curve"
        return None

    @cached_property
    def loss_obstacle(self) -> str | None:
        """Why the script has no curves, or no hazards of loss."""
        spec = self.subject.spec
        if spec.dropout and spec.dropout.share_censored and not self.subject.leads:
            return self.curve_obstacle or World(Subject(spec, self.subject.results, spec.lead)).curve_obstacle
        return self.curve_obstacle

    @cached_property
    def obstacle(self) -> str | None:
        """Why the script cannot find the expected events."""
        if self.chances:
            return None
        if self.loss_obstacle or self.accrual is None:
            return self.loss_obstacle or "the design is in events alone"
        if self.is_diluted:
            return "rpact has no formula for non-adherence"
        if self.shares and not self.effect:
            return "rpact needs the effect as one hazard ratio"
        if self.accrual.given.follow_up == math.inf and not self.accrual.given.max_follow_up:
            return "rpact needs a limit on the follow-up"
        return None

    @property
    def suits_rpact(self) -> bool:
        accrual = self.accrual
        return bool(accrual and accrual.suits_rpact and self.is_exponential and self.effect)

    @property
    def by(self) -> str:
        """What finds the expected events."""
        return "rpact" if self.suits_rpact else "formula"


def _is_exponential(curve: CurveSpec) -> bool:
    return curve.distribution == "exponential" and not curve.cure


def _reading(curve: CurveSpec) -> tuple[Code, float | None]:
    """The share of the uncured who are free of the event, and when."""
    height = code("(1 - {})", curve.risk) if curve.risk else code("{}", curve.survival or 0.5)
    return height if curve.scale else _among_uncured(height, curve), curve.median or curve.at


def _among_uncured(height: Code, curve: CurveSpec) -> Code:
    return code("(({0} - {1}) / (1 - {1}))", height, curve.cure) if curve.cure else height
