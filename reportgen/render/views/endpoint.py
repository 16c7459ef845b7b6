"""An endpoint's vocabulary: its name, its measure, its level, its margin and its assumed effect, as printed."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, cast

from markupsafe import Markup

from ...errors import Key
from ...results.endpoint import EndpointResult
from ...results.margin import MarginResult
from ...results.strategy import HypothesisResult
from ...spec.models.assumptions import CurveSpec, EffectSpec
from ...spec.models.endpoints import EndpointSpec
from ...spec.models.monitoring import InterimSpec
from ...spec.text.person_time import PersonTimeRate
from .. import formats
from ..formats import Way
from ..templating.released import EndpointView
from ..wording import midsentence
from .statistical_tests import TESTS
from .terms import Term, phrase

if TYPE_CHECKING:
    from .trial import Trial


_RATIOS = {"hazard_ratio": "HR", "odds_ratio": "OR", "risk_ratio": "RR"}
_EVENTS = {"death": ("death", "deaths")}
_CLAIMS = {"non-inferiority": "non-inferior", "equivalence": "equivalent", "superiority": "superior"}


@dataclass(frozen=True, eq=False)
class Endpoint:
    """Templates know this as ``endpoint``. ``given`` and ``result`` are for other views."""

    trial: "Trial"
    index: int

    @property
    def given(self) -> EndpointSpec:
        return self.trial.spec.endpoints[self.index]

    @property
    def result(self) -> EndpointResult:
        return self.trial.results.endpoints[self.index]

    @property
    def released(self) -> EndpointView:
        """What a released template knows as ``e``."""
        return EndpointView(self.trial.spec, self.trial.results, self.index)

    def id(self, name: str) -> str:
        """An element's id, which also names its CSV or SVG file."""
        return self.released.id(name)

    def key(self, *names: str | int) -> Key:
        return "endpoints", self.index, *names

    # What it is

    @property
    def name(self) -> Term:
        return Term(midsentence(self.given.name), self.given.abbreviation)

    @property
    def role(self) -> str:
        return self.given.role

    @property
    def is_secondary(self) -> bool:
        return self.role == "secondary"

    @property
    def is_lead(self) -> bool:
        return self.index == self.trial.results.lead

    @property
    def is_monitored(self) -> bool:
        return bool(self.result.looks)

    @property
    def interim(self) -> InterimSpec | None:
        """For other views."""
        return self.trial.spec.interim_of(self.index)

    @property
    def may_stop_for_efficacy(self) -> bool:
        return bool(self.interim and self.interim.efficacy)

    @property
    def boundary_table(self) -> str:
        return f"table-{self.id('boundaries')}"

    @property
    def has_own_events(self) -> bool:
        """Whether its final analysis is apart from the lead endpoint's."""
        return self.given.has_own_events

    @property
    def is_event_driven(self) -> bool:
        """Whether its own events trigger its final analysis."""
        return self.released.by_events

    @property
    def target(self) -> float | None:
        """For other views: the power that its size or its events are solved for."""
        return self.given.power if self.has_own_events else self.trial.spec.design.power

    @property
    def main_analysis(self) -> str:
        return "main analysis" if self.is_secondary else "primary analysis"

    @property
    def is_simulated(self) -> bool:
        return self.result.simulation is not None

    @property
    def kind(self) -> str | None:
        return self.given.kind

    @property
    def is_harmful(self) -> bool:
        return self.given.event_is == "harmful"

    @property
    def event(self) -> str:
        return _EVENTS.get(self.kind or "", ("event", "events"))[0]

    @property
    def events(self) -> str:
        return _EVENTS.get(self.kind or "", ("event", "events"))[1]

    @property
    def _is_named_survival(self) -> bool:
        """A matter of grammar alone: "median" and "rate" fit such a name."""
        return self.is_harmful and self.name.lower().endswith("survival")

    @property
    def speaks_of_survival(self) -> bool:
        """Whether probabilities are given as those of being free of the event, and not of having had it."""
        return not self.speaks_of_risk and (self.kind == "death" or self._is_named_survival)

    @property
    def _curves(self) -> list[CurveSpec]:
        given = self.given
        return [*filter(None, (given.control, given.treatment)), *(stratum.control for stratum in given.strata or ())]

    @property
    def speaks_of_risk(self) -> bool:
        """Whether the spec or the test is in terms of risks, so that gaps between the arms are too."""
        return self.has_competing_event or self.compares_risks or any(curve.risk for curve in self._curves)

    @property
    def risk(self) -> str:
        """The probability of having had the event: "risk of death", "cumulative incidence"."""
        if self.has_competing_event:
            return "cumulative incidence"
        if self.kind == "recovery":
            return "probability of recovery"
        return f"{'risk' if self.is_harmful else 'probability'} of {'death' if self.kind == 'death' else 'an event'}"

    @property
    def has_competing_event(self) -> bool:
        return self.given.competing is not None

    @property
    def competing_event(self) -> str | None:
        return midsentence(self.given.competing.event) if self.given.competing else None

    @property
    def is_subdistribution(self) -> bool:
        return TESTS[self.result.test].is_subdistribution

    @property
    def compares_risks(self) -> bool:
        """Whether the test counts who has had the event by the horizon."""
        return TESTS[self.result.test].model == "risks"

    @property
    def hazard_kind(self) -> str:
        """What goes before "hazard": nothing, "cause-specific " or "subdistribution "."""
        if not self.has_competing_event:
            return ""
        return "subdistribution " if self.is_subdistribution else "cause-specific "

    @property
    def hazard_ratio(self) -> Markup:
        """ "HR", "subdistribution HR"."""
        return phrase("{}{}", self.hazard_kind, self.trial.terms.hr)

    @property
    def rate_form(self) -> PersonTimeRate | None:
        """A hazard that was given as events per time at risk. Those that are calculated take its form."""
        margin, effect = self.given.margin, self.given.effect
        rates = [margin and margin.hazard_difference, margin and margin.hazard, effect and effect.hazard_difference]
        rates += [rate for curve in self._curves for rate in (curve.hazard, *(curve.hazards or ()))]
        return next((rate for rate in rates if isinstance(rate, PersonTimeRate)), None)

    @property
    def rate_unit(self) -> str:
        """ "per month", "per 100 patient-years"."""
        return f"per {self.trial.unit}" if (form := self.rate_form) is None else formats.per_time_at_risk(form)

    @property
    def rate_scale(self) -> float:
        return 1.0 if (form := self.rate_form) is None else form.scale(self.trial.units)

    @property
    def survival_rate(self) -> Markup:
        """The probability of being free of the event: "OS rate", "event-free rate"."""
        if self._is_named_survival:
            return phrase("{} rate", self.name)
        names = {"death": "survival rate", "recovery": "proportion not yet recovered"}
        return Markup(names.get(self.kind or "", "event-free rate"))

    @property
    def median(self) -> Markup:
        """ "median OS", "median time to event"."""
        if self._is_named_survival:
            return phrase("median {}", self.name)
        return Markup(
            {"death": "median survival", "recovery": "median time to recovery"}.get(
                self.kind or "", "median time to event"
            )
        )

    # What is tested

    @property
    def objective(self) -> str:
        return self.given.objective

    @property
    def claim(self) -> str:
        """ "non-inferior", "equivalent" or "superior"."""
        return _CLAIMS[self.objective]

    @property
    def is_non_inferiority(self) -> bool:
        return self.objective == "non-inferiority"

    @property
    def is_equivalence(self) -> bool:
        return self.objective == "equivalence"

    @property
    def is_superiority(self) -> bool:
        return self.objective == "superiority"

    @property
    def hypothesis(self) -> HypothesisResult | None:
        """For other views: that of its own objective, if it is in the testing strategy."""
        own = self.given.name, self.objective
        return next((each for each in self.trial.results.hypotheses if (each.endpoint, each.objective) == own), None)

    @property
    def is_confirmatory(self) -> bool:
        return self.hypothesis is not None

    @property
    def waits_for_others(self) -> bool:
        """Whether it cannot be tested until another null hypothesis is rejected."""
        return self.hypothesis is not None and not self.hypothesis.alpha

    @property
    def level_varies(self) -> bool:
        """Whether the strategy can test it at a level other than ``alpha``."""
        levels = self.hypothesis.levels if self.hypothesis else ()
        return not all(math.isclose(level.alpha, self.result.one_sided_alpha, rel_tol=1e-8) for level in levels)

    @property
    def test_name(self) -> str:
        """It can follow "the"."""
        return self.name_of_test(self.result.test)

    def name_of_test(self, test: str) -> str:
        return (self.trial.is_single_arm and TESTS[test].single_arm_name) or TESTS[test].name

    @property
    def is_single_equivalence_test(self) -> bool:
        """Whether equivalence has one test of both margins, and not two one-sided tests."""
        return self.is_equivalence and TESTS[self.result.test].joins_margins

    @property
    def alpha(self) -> str:
        return self.trial.level(self.result.one_sided_alpha)

    @property
    def exact_alpha(self) -> str:
        """For a derivation. It has more digits only if ``alpha`` is rounded."""
        return formats.trimmed(self.result.one_sided_alpha)

    @property
    def level(self) -> str:
        """ "one-sided significance level of 0.025". It can follow "a"."""
        return f"{'' if self.is_single_equivalence_test else 'one-sided '}significance level of {self.alpha}"

    @property
    def confidence(self) -> str:
        if self.trial.has_several_treatments:
            return formats.trimmed(100 * self.result.confidence, 4, way="up") + "%"
        return formats.given_percent(self.result.confidence)

    @property
    def interval(self) -> Markup:
        """ "two-sided 95% CI"."""
        return phrase("two-sided {} {}", self.confidence, self.trial.terms.ci)

    # The measure

    @property
    def is_ratio(self) -> bool:
        return self.result.scale in _RATIOS

    @property
    def is_risk_ratio(self) -> bool:
        return self.result.scale == "risk_ratio"

    @property
    def is_model_ratio(self) -> bool:
        """Whether the measure is a ratio that is taken to hold at all times."""
        return self.is_ratio and not self.is_risk_ratio

    @property
    def is_hazard_ratio(self) -> bool:
        return self.result.scale == "hazard_ratio"

    @property
    def lower_is_better(self) -> bool:
        return self.result.larger_is_worse

    @property
    def horizon(self) -> str | None:
        time = self.given.horizon or self.result.comparison_horizon
        return self.trial.time(time) if time else None

    @property
    def restricted_mean(self) -> Term:
        return self.trial.terms.rmst if self.is_harmful else Term("restricted mean time to event")

    @property
    def measure(self) -> Markup:
        """ "HR", "difference in RMST at 24 months"."""
        return self.measure_on(self.result.scale)

    def measure_on(self, scale: str) -> Markup:
        terms = self.trial.terms
        return {
            "hazard_ratio": self.hazard_ratio,
            "risk_ratio": phrase("{} at {}", terms.risk_ratio, self.horizon),
            "risk_difference": phrase("difference in the {} by {}", self.risk, self.horizon),
            "odds_ratio": phrase("{}", terms.odds_ratio),
            "hazard_difference": phrase("difference in {}hazard rates", self.hazard_kind),
            "rmst_difference": phrase("difference in {} at {}", self.restricted_mean, self.horizon),
            "survival_difference": phrase("difference in the {} at {}", self.survival_rate, self.horizon),
        }[scale]

    @property
    def short_measure(self) -> Markup:
        """For a sentence that gives a value, once the measure has been named."""
        if self.is_risk_ratio:
            return phrase("{}", self.trial.terms.risk_ratio)
        return self.measure if self.is_ratio else Markup("difference")

    @property
    def unit(self) -> str | None:
        """Of the measure, unless it is a ratio."""
        units = {"rmst_difference": self.trial.units, "hazard_difference": self.rate_unit}
        return None if self.is_ratio else units.get(self.result.scale, "percentage points")

    @property
    def measure_with_unit(self) -> Markup:
        return phrase("{}, in {}", self.measure, self.unit) if self.unit else self.measure

    @property
    def column_heading(self) -> str:
        """For a column of hazard ratios, or of differences."""
        return f"Difference ({self.unit})" if self.unit else self.trial.terms.hr.short

    @property
    def direction(self) -> Markup:
        """ "oral therapy versus infusional therapy", or "minus"."""
        return self.comparison if self.is_ratio else self.subtraction

    @property
    def comparison(self) -> Markup:
        return phrase("{} versus {}", self.trial.each_treatment, self.trial.control)

    @property
    def subtraction(self) -> Markup:
        return phrase("{} minus {}", self.trial.each_treatment, self.trial.control)

    @property
    def symbol(self) -> str:
        """In LaTeX."""
        return rf"\mathrm{{{_RATIOS[self.result.scale]}}}" if self.is_ratio else r"\Delta"

    @property
    def no_difference(self) -> str:
        return "1" if self.is_ratio else "0"

    def value(self, number: float, way: Way = "nearest") -> str:
        """A value of the measure, with its unit."""
        return self.value_on(self.result.scale, number, way)

    def value_on(self, scale: str, number: float, way: Way = "nearest", *, binding: bool = False) -> str:
        """A ``binding`` value is a margin, which gets a digit more."""
        if scale in _RATIOS:
            return formats.limit(number, way) if binding else formats.ratio(number, way)
        if scale in ("survival_difference", "risk_difference"):
            return formats.plural(formats.points(number, way, 4 if binding else 2), "percentage points")
        number *= self.rate_scale if scale == "hazard_difference" else 1
        digits = formats.trimmed(number, 4)
        if digits != formats.trimmed(number, 9):
            digits = formats.significant(number, 4 if binding else 3, way)
        return formats.plural(digits, self.trial.units) if scale == "rmst_difference" else f"{digits} {self.rate_unit}"

    # The margin

    @property
    def has_margin(self) -> bool:
        return self.result.margin is not None

    @property
    def has_moving_threshold(self) -> bool:
        """Whether a fraction of the control's effect is tested, so that the threshold depends on the standard error."""
        return bool(self.result.retention and not self.result.retention.cutoff_is_fixed)

    @property
    def margin_name(self) -> str:
        if self.is_equivalence:
            return "equivalence margins"
        if self.is_superiority:
            return "superiority margin"
        return "non-inferiority threshold" if self.has_moving_threshold else "non-inferiority margin"

    def strict_way(self, *, opposite: bool = False) -> Way:
        """The rounding that never widens a margin, nor the range of estimates that reject the null hypothesis."""
        return "down" if self.lower_is_better != opposite else "up"

    def _limit(self, *, opposite: bool) -> str:
        margin: MarginResult | None = self.result.margin
        if not (margin := margin and (margin.opposite if opposite else margin)):
            return self.no_difference
        return self.value_on(self.result.scale, margin.value, self.strict_way(opposite=opposite), binding=True)

    @property
    def margin(self) -> str:
        """ "1.30"; "0.80 and 1.25" for equivalence; no difference for superiority."""
        return f"{self.lower_margin} and {self.upper_margin}" if self.is_equivalence else self._limit(opposite=False)

    @property
    def lower_margin(self) -> str:
        """For equivalence."""
        return self._limit(opposite=self.lower_is_better)

    @property
    def upper_margin(self) -> str:
        """For equivalence."""
        return self._limit(opposite=not self.lower_is_better)

    # Further conditions of success

    @property
    def estimate_limit(self) -> str | None:
        if not (limit := self.result.estimate_limit):
            return None
        return self.value_on(self.result.scale, limit.value, self.strict_way(), binding=True)

    @property
    def needs_both_sets(self) -> bool:
        """Whether the per-protocol analysis must succeed too."""
        return bool(self.given.per_protocol and self.given.per_protocol.required)

    @property
    def has_conditions(self) -> bool:
        """Whether success needs more than the test in the full analysis set."""
        return self.needs_both_sets or self.result.estimate_limit is not None

    @property
    def sought(self) -> str | None:
        """ "margin" or "effect", if that was solved for."""
        found = self.trial.results.solution
        return found.table if found and self.is_lead else None

    # The assumed effect

    @property
    def states_risks(self) -> bool:
        """Whether ``effect`` is the two arms' risks, as no other effect was given."""
        given, result = self.given.effect, self.result.effect
        return (
            self.compares_risks and (not given or bool(result and result.hazard_ratio == 1)) and self.sought != "effect"
        )

    @property
    def effect(self) -> Markup:
        """What can follow "Assuming": "a true HR of 1.00", "no true difference between the arms"."""
        effect = self.result.effect
        if self.result.non_adherence and effect and effect.hazard_ratio != 1 and not self.states_risks:
            return phrase("{} under full adherence", self._effect)
        return self._effect

    @property
    def _effect(self) -> Markup:
        given, ratio, trial = self.given.effect, self.result.effect and self.result.effect.hazard_ratio, self.trial
        if self.sought == "effect" and (found := trial.results.solution):
            measure, way = self.measure_on(found.key), cast(Way, "down" if self.is_harmful else "up")
            return phrase("a true {} of {}", measure, formats.ratio(found.value, way))
        if self.states_risks and self.result.workings:
            control, treatment = (
                formats.trimmed(100 * self.result.workings.terms[f"{arm}_risk"], 3) + "%"
                for arm in ("control", "treatment")
            )
            if control == treatment:
                return phrase("a true {} by {} of {} in {}", self.risk, self.horizon, control, self.trial.all_arms)
            arms = treatment, trial.treatment, control, trial.control
            return phrase("a true {} by {} of {} with {} and {} with {}", self.risk, self.horizon, *arms)
        if ratio == 1 and not self.is_hazard_ratio:
            if trial.is_single_arm:
                return phrase("no true difference from {}", trial.control)
            return Markup("no true difference between the arms")
        if given and (given.hazard_difference or given.hazard_ratio or not ratio or (given.odds_ratio and ratio != 1)):
            return self.effect_given(given)
        if ratio:
            return phrase("a true {} of {}", self.hazard_ratio, formats.ratio(ratio))
        return Markup("the specified time-to-event distributions")

    def effect_given(self, given: EffectSpec) -> Markup:
        """An effect in the form in which a spec gives it."""
        trial = self.trial
        if given.odds_ratio:
            return phrase("a true {} of {}", trial.terms.odds_ratio, formats.trimmed(given.odds_ratio, 6, 2))
        if given.hazard_difference:
            measure = self.measure_on("hazard_difference")
            return phrase("a true {} of {}", measure, trial.rate(given.hazard_difference, 5))
        ratios = [formats.trimmed(each, 6, 2) for each in given.hazard_ratios or (given.hazard_ratio or 1.0,)]
        return phrase("a true {} of {}", self.hazard_ratio, trial.by_period(ratios, given.breaks or ()))

    @property
    def effect_is_in_null(self) -> bool:
        """Whether the assumed effect lies in the null hypothesis, so that ``power`` is an error rate."""
        return bool(self.result.effect and self.result.effect.past_margin)

    @property
    def power(self) -> str | None:
        """The probability of rejecting the null hypothesis under the assumed effect, if it was calculated."""
        if (power := self.result.stated_power) is None:
            return None
        if self.effect_is_in_null:
            return formats.percent(power, 1, "up")
        if self.given.power:
            return self.trial.power(power, self.given.power)
        return formats.power(power) if self.is_secondary or self.has_own_events else self.trial.power(power)
