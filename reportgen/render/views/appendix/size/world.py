"""The assumed distributions of event times, loss and entry, and the probability of an event that follows."""

import math
from dataclasses import dataclass
from itertools import accumulate

from .....results.design import Conduct
from .....results.endpoint import EffectResult
from .....results.sizes import ByArm
from .....spec.models.assumptions import IntercurrentRateSpec, RateSpec
from .....spec.text.spelling import converted
from .... import formats
from ....charts import Rule, Series
from ....wording import opening
from ...endpoint import Endpoint
from ...terms import phrase
from ..values import Expression, Value, unrounded, working, working_ratio
from .distribution import Distribution, Risk
from .steps import Step

_MOST_STRATA = 50
_AT_HORIZON = ("rmst_difference", "survival_difference", "risk_difference", "risk_ratio")
_LIMITS = ("margin", "opposite")


@dataclass(frozen=True)
class Hazard:
    """A constant hazard, with the probability by a time from which it follows, if it was given so."""

    symbol: str
    value: Value
    probability: Value | None = None
    time: str | None = None
    length: Value | None = None

    @property
    def is_per_unit(self) -> bool:
        """Whether the probability is for one unit of time."""
        return str(self.length) == "1"


@dataclass(frozen=True)
class Censoring:
    """An intercurrent event that ends the time at risk."""

    name: str
    hazards: tuple[Hazard, ...]


@dataclass(frozen=True)
class Competing:
    """The incidences are by ``time``, with the experimental arm first."""

    hazards: tuple[Hazard, ...]
    given_risk: Risk | None
    time: str
    is_at_median_follow_up: bool
    null_exhausted_at: str | None
    own: tuple[Value, Value]
    other: tuple[Value, Value]


@dataclass(frozen=True)
class ExponentialArm:
    """``subscript`` is empty if the arms are alike."""

    subscript: str
    hazard: Value
    total_hazard: Value
    chance: Value


@dataclass(frozen=True, eq=False)
class World:
    """``step`` is the size at which the probability of an event is worked."""

    endpoint: Endpoint
    step: Step

    @property
    def _conduct(self) -> Conduct:
        assert self.endpoint.trial.results.conduct is not None
        return self.endpoint.trial.results.conduct

    @property
    def _effect(self) -> EffectResult:
        assert self.endpoint.result.effect is not None
        return self.endpoint.result.effect

    @property
    def is_stratified(self) -> bool:
        return bool(self.endpoint.given.strata)

    @property
    def first_strata(self) -> int | None:
        return _MOST_STRATA if len(self._effect.control_curves) > _MOST_STRATA else None

    @property
    def distributions(self) -> tuple[Distribution, ...]:
        endpoint, given, trial = self.endpoint, self.endpoint.given, self.endpoint.trial
        groups = [(phrase("{}", trial.control.opening), given.control)] if given.control else []
        groups += [
            (phrase("{}: {} ({})", trial.control.opening, it.name, formats.given_percent(it.share)), it.control)
            for it in (given.strata or ())[:_MOST_STRATA]
        ]
        results = self._effect.control_curves
        found = [Distribution(endpoint, *group, result) for group, result in zip(groups, results, strict=False)]
        if given.treatment and (own := self._effect.treatment_curve):
            found.append(Distribution(endpoint, phrase("{}", trial.each_treatment.opening), given.treatment, own))
        return tuple(found)

    @property
    def has_cure(self) -> bool:
        return any(distribution.cure for distribution in self.distributions)

    @property
    def effect_form(self) -> str | None:
        """The key that gives the effect. None if the experimental arm has a distribution of its own."""
        given = self.endpoint.given
        forms = ("odds_ratio", "hazard_ratios", "hazard_difference")
        return None if given.treatment else next((f for f in forms if getattr(given.effect, f, None)), "hazard_ratio")

    @property
    def effect_size(self) -> str:
        effect = self.endpoint.given.effect
        if effect and effect.hazard_ratios:
            ratios: list[str] = [working_ratio(ratio) for ratio in effect.hazard_ratios]
            return self.endpoint.trial.by_period(ratios, effect.breaks or ())
        if effect and effect.hazard_difference:
            return working(effect.hazard_difference)
        return working_ratio((effect and (effect.odds_ratio or effect.hazard_ratio)) or 1.0)

    def _hazard(self, symbol: str, value: float, given: RateSpec | None) -> Hazard:
        if not (given and given.probability and given.at):
            return Hazard(symbol, working(value))
        time = self.endpoint.trial.time(given.at)
        return Hazard(symbol, working(value), working(given.probability), time, working(given.at))

    @property
    def switching(self) -> tuple[Hazard, ...]:
        rates, given = self._conduct.non_adherence, self.endpoint.trial.spec.non_adherence
        if not (rates and given and self.endpoint.result.non_adherence):
            return ()
        if rates.treatment == rates.control:
            return (self._hazard(r"\gamma_E = \gamma_C", rates.treatment, given.treatment),)
        return (
            self._hazard(r"\gamma_E", rates.treatment, given.treatment),
            self._hazard(r"\gamma_C", rates.control, given.control),
        )

    @property
    def losses(self) -> tuple[Hazard, ...]:
        """One hazard if the arms are alike, and none if there is no loss."""
        rates, given = self._conduct.dropout, self.endpoint.trial.spec.dropout
        if given is None or not (rates.treatment or rates.control):
            return ()
        if self.endpoint.trial.is_single_arm or rates.treatment == rates.control:
            return (self._hazard(r"\eta", rates.treatment, given.treatment or given),)
        return (
            self._hazard(r"\eta_E", rates.treatment, given.treatment or given),
            self._hazard(r"\eta_C", rates.control, given.control or given),
        )

    def _by_arm(self, symbol: str, rates: ByArm, given: IntercurrentRateSpec | None = None) -> tuple[Hazard, ...]:
        """One hazard if the arms are alike."""
        treated, control = given and (given.treatment or given), given and (given.control or given)
        if self.endpoint.trial.is_single_arm or rates.treatment == rates.control:
            return (self._hazard(symbol, rates.treatment, treated),)
        return self._hazard(f"{symbol}_E", rates.treatment, treated), self._hazard(
            f"{symbol}_C", rates.control, control
        )

    @property
    def censorings(self) -> tuple[Censoring, ...]:
        endpoint = self.endpoint
        rates = {event.event: event.rate for event in endpoint.trial.spec.intercurrent_events(endpoint.index)}
        return tuple(
            Censoring(self.endpoint.trial.occurrence(it.event), self._by_arm(r"\omega", it.hazards, rates[it.event]))
            for it in endpoint.result.intercurrent_events
            if it.censors
        )

    @property
    def _intercurrent(self) -> ByArm:
        events = [event.hazards for event in self.endpoint.result.intercurrent_events if event.censors]
        return ByArm(control=sum(it.control for it in events), treatment=sum(it.treatment for it in events))

    @property
    def summed_censoring(self) -> tuple[Hazard, ...]:
        """If several intercurrent events censor."""
        return self._by_arm(r"\omega", self._intercurrent) if len(self.censorings) > 1 else ()

    @property
    def competing(self) -> Competing | None:
        result, given, trial = self.endpoint.result.competing, self.endpoint.given.competing, self.endpoint.trial
        if not (result and given):
            return None
        risk = Risk(trial.time(given.at), working(given.risk)) if given.risk and given.at else None
        own, other = (
            (working(it.treatment), working(it.control)) for it in (result.incidence, result.competing_incidence)
        )
        spec, hazards = self.endpoint.given, self._by_arm(r"\xi", result.hazards)
        is_named = given.at or spec.horizon or (spec.control and spec.control.at)
        is_typical = not is_named and math.isfinite(trial.longest_follow_up)
        exhausted = trial.about(result.null_exhausted_at) if result.null_exhausted_at else None
        return Competing(hazards, risk, trial.time(result.time), is_typical, exhausted, own, other)

    @property
    def _exits(self) -> dict[str, ByArm]:
        """By symbol, the hazards of leaving the risk set without the event."""
        exits = {r"\eta": self._conduct.dropout, r"\omega": self._intercurrent}
        if (competing := self.endpoint.result.competing) and not competing.subdistribution:
            exits[r"\xi"] = competing.hazards
        return {symbol: rates for symbol, rates in exits.items() if rates.control or rates.treatment}

    @property
    def has_exits(self) -> bool:
        return bool(self._exits)

    @property
    def total_hazard(self) -> str:
        """In LaTeX, its definition."""
        return " + ".join([r"\kappa = \lambda", *self._exits])

    @property
    def rate_divisor(self) -> Value | None:
        """What turns a rate as it was given into one per unit of time, unless that is plain from its own unit."""
        scale, form = self.endpoint.rate_scale, self.endpoint.rate_form
        return working(scale) if scale != 1 and form and form.unit != self.endpoint.trial.units else None

    @property
    def time_at_risk(self) -> str | None:
        """ "1,204 person-years"."""
        time, form = self.endpoint.result.events.time_at_risk, self.endpoint.rate_form
        if not time or self.is_unlimited:
            return None
        who, unit = (
            (form.who, form.unit) if form else ("person", "days" if self.endpoint.trial.units == "days" else "years")
        )
        amount = converted(time, self.endpoint.trial.units, unit)
        return f"{formats.fixed(amount, int(amount < 100))}\u00a0{who}-{unit}"

    @property
    def within_horizon(self) -> tuple[Value, Value] | None:
        """At the final analysis: the probability of an event that the test can use, and the number expected."""
        events, final = self.endpoint.result.events.within_horizon, self.endpoint.result.workings
        return (working(events / final.subjects), unrounded(events)) if events and final else None

    @property
    def proportion_censored(self) -> str | None:
        given = self.endpoint.trial.spec.dropout
        return formats.given_percent(given.share_censored) if given and given.share_censored else None

    @property
    def unevaluable(self) -> Value | None:
        return working(self._conduct.unevaluable) if self._conduct.unevaluable else None

    @property
    def longest(self) -> str | None:
        endpoint, accrual = self.endpoint, self.endpoint.trial.spec.accrual
        if endpoint.compares_risks:
            return endpoint.horizon
        return endpoint.trial.time(accrual.max_follow_up) if accrual and accrual.max_follow_up else None

    @property
    def is_unlimited(self) -> bool:
        return self.step.numbers.follow_up is None

    @property
    def ends_during_enrolment(self) -> bool:
        return (self.step.numbers.follow_up or 0.0) < 0

    @property
    def entry_parameter(self) -> Value | None:
        return working(parameter) if (parameter := self._conduct.entry_parameter) else None

    @property
    def entry_rates(self) -> str | None:
        """The rates of enrolment, or the relative rates, if they change."""
        accrual = self.endpoint.trial.spec.accrual
        periods = (accrual and accrual.periods) or ()
        if len(self._conduct.periods) < 2:
            return None
        ends = tuple(accumulate(period.duration or 0.0 for period in periods[:-1]))
        return self.endpoint.trial.by_period([working(period.rate or period.weight or 0) for period in periods], ends)

    @property
    def are_entry_rates_relative(self) -> bool:
        accrual = self.endpoint.trial.spec.accrual
        return any(period.weight for period in (accrual and accrual.periods) or ())

    @property
    def entry_is_immediate(self) -> bool:
        return not self.step.numbers.accrual

    @property
    def enrolment_follows_size(self) -> bool:
        return "accrual" in self.endpoint.trial.results.solved_for

    @property
    def observed(self) -> str:
        """In LaTeX, the probability of being under observation."""
        symbols = [symbol + "_j" * (len(self._by_arm(symbol, rates)) > 1) for symbol, rates in self._exits.items()]
        total = f"({' + '.join(symbols)})" if len(symbols) > 1 else "".join(symbols)
        factors = ["(1 - q)" if self.unevaluable else "", f"e^{{-{total} t}}" if total else ""]
        return " ".join(filter(None, [*factors, "" if self.is_unlimited else "A(T - t)"])) or "1"

    @property
    def last_time(self) -> str:
        """In LaTeX, the end of the integral over follow-up."""
        if self.endpoint.compares_risks:
            return r"\tau"
        return "L" if self.longest else r"\infty" if self.is_unlimited else "T"

    @property
    def evaluable(self) -> Expression:
        if self.unevaluable is None:
            return Expression("", "")
        return Expression("(1 - q)", rf"{working(1 - self._conduct.unevaluable)} \times")

    @property
    def arms_are_alike(self) -> bool:
        return self.endpoint.trial.is_single_arm or self.step.treatment_chance == self.step.control_chance

    @property
    def exponential_arms(self) -> tuple[ExponentialArm, ...]:
        """Empty unless the probability of an event has a closed form."""
        hazards, exits, step = self._effect.hazards, self._exits.values(), self.step
        losses = ByArm(control=sum(it.control for it in exits), treatment=sum(it.treatment for it in exits))
        is_uniform = len(self._conduct.periods) == 1 and not self.ends_during_enrolment
        if not hazards or self.longest or not (self.is_unlimited or is_uniform):
            return ()
        arms = [("_E", hazards.treatment, losses.treatment, step.treatment_chance)]
        arms += [] if self.arms_are_alike else [("_C", hazards.control, losses.control, step.control_chance)]
        return tuple(
            ExponentialArm("" if self.arms_are_alike else subscript, working(hazard), working(hazard + loss), chance)
            for subscript, hazard, loss, chance in arms
        )

    @property
    def has_curves(self) -> bool:
        return self.endpoint.released.plots.curves is not None

    @property
    def curve_label(self) -> str:
        endpoint = self.endpoint
        text = endpoint.survival_rate.striptags() if endpoint.speaks_of_survival else "cumulative incidence"
        return opening(text)

    @property
    def curve_series(self) -> tuple[Series, ...]:
        endpoint, trial, lines = self.endpoint, self.endpoint.trial, self.endpoint.released.plots.curves
        assert lines is not None
        treatment, control = trial.each_treatment.opening.full, trial.control.opening.full
        labels = {"control": control, "treatment": f"{treatment}, as assumed"}
        if self._effect.hazard_ratio == 1 and not (self.competing and len(self.competing.hazards) > 1):
            labels = {"control": f"{control} and {trial.each_treatment.full}, as assumed"}
        if endpoint.is_equivalence:
            names = ("upper", "lower") if endpoint.lower_is_better else ("lower", "upper")
            labels |= {key: f"{treatment} at the {name} margin" for key, name in zip(_LIMITS, names, strict=True)}
        elif endpoint.has_margin:
            labels["margin"] = f"{treatment} at the {'threshold' if endpoint.has_moving_threshold else 'margin'}"
        heights = {
            key: [y if endpoint.speaks_of_survival or y is None else 1 - y for y in lines.y[key]] for key in labels
        }
        return tuple(Series(label, lines.x, heights[key]) for key, label in labels.items())

    @property
    def curve_range(self) -> tuple[float, float] | None:
        """The whole scale, unless the curves would leave most of it empty."""
        heights = [y for curve in self.curve_series for y in curve.y if y is not None]
        is_whole = min(heights) < 0.75 if self.endpoint.speaks_of_survival else max(heights) > 0.8
        return (0, 1) if is_whole else None

    @property
    def curve_axis_is_cut(self) -> bool:
        """Whether it starts above zero."""
        return self.endpoint.speaks_of_survival and self.curve_range is None

    @property
    def curve_rules(self) -> tuple[Rule, ...]:
        horizon = self.endpoint.given.horizon
        return (Rule(horizon, "Time horizon"),) if horizon and self.endpoint.result.scale in _AT_HORIZON else ()
