"""An endpoint's measure of effect, and its values as printed."""

from collections.abc import Sequence
from dataclasses import dataclass

from markupsafe import Markup

from ... import formats
from ...formats import Way
from ..terms import Term, phrase
from .objective import EndpointObjective

_RATIOS = {"hazard_ratio": "HR", "odds_ratio": "OR", "risk_ratio": "RR"}


@dataclass(frozen=True, eq=False)
class EndpointMeasure(EndpointObjective):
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
    def threshold_basis(self) -> str | None:
        """The standard error behind the printed hazard ratios at critical values, for a test on a two-arm Cox model.

        It is the test's "own" at each ratio, that of events in the "allocation" ratio, or that of the assumed "effect".
        """
        result = self.result
        if result.own_thresholds:
            return "own"
        if not (result.workings and self.is_hazard_ratio and result.variant) or self.trial.is_single_arm:
            return None
        return "allocation" if result.workings.gives_events else "effect"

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
    def opposes_risks(self) -> bool:
        """Whether the test is of event-free rates, while gaps between the arms are shown in risks."""
        return self.result.scale == "survival_difference" and self.speaks_of_risk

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

    @property
    def unit_factor(self) -> float:
        """From a value of the measure to a number of its ``unit``."""
        return {"survival_difference": 100, "risk_difference": 100, "hazard_difference": self.rate_scale}.get(
            self.result.scale, 1
        )

    def places(self, values: Sequence[float], own: float | None) -> int:
        """The decimals for a column of the measure's values. ``own`` is the one that the text gives."""
        factor = self.unit_factor

        def alone(number: float) -> str:
            return self.value(round(number / factor, 12)).split()[0]

        return formats.column_places((each * factor for each in values), alone, None if own is None else own * factor)

    def column(self, values: Sequence[float], own: float | None) -> list[str]:
        """Values of the measure without their unit, and with one number of decimals."""
        places = self.places(values, own)
        return [formats.fixed(value * self.unit_factor, places) for value in values]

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
