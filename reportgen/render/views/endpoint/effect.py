"""An endpoint's assumed effect, and the power under it."""

from dataclasses import dataclass
from typing import cast

from markupsafe import Markup

from ....spec.models.assumptions import EffectSpec
from ... import formats
from ...formats import Way
from ...wording import before_noun
from ..terms import phrase
from .limits import EndpointLimits


@dataclass(frozen=True, eq=False)
class EndpointEffect(EndpointLimits):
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
                return phrase("a true {} of {} in {}", self._risk_by_horizon, control, self.trial.all_arms)
            arms = treatment, trial.treatment, control, trial.control
            return phrase("a true {} of {} with {} and {} with {}", self._risk_by_horizon, *arms)
        if ratio == 1 and not self.is_hazard_ratio:
            if trial.is_single_arm:
                return phrase("no true difference from {}", trial.control)
            return Markup("no true difference between the arms")
        if given and (given.hazard_difference or given.hazard_ratio or not ratio or (given.odds_ratio and ratio != 1)):
            return self.effect_given(given)
        if ratio:
            return phrase("a true {} of {}", self.hazard_ratio, formats.ratio(ratio))
        return Markup("the specified time-to-event distributions")

    @property
    def _risk_by_horizon(self) -> str:
        """ "28-day risk", "12-month cumulative incidence"."""
        return f"{before_noun(f'{self.horizon}')} {self.short_risk}"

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

    def power_in_column(self, power: float | None) -> str:
        """With its decimal, where the text may quote the target. The design's own error rate is as the text has it."""
        is_own = formats.power(power) == formats.power(self.result.stated_power)
        return (self.effect_is_in_null and is_own and self.power) or formats.solved_power(power)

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
