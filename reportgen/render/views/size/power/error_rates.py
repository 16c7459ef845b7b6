"""An endpoint's type I error rate, and what simulation made of it and of the power."""

from dataclasses import dataclass

from markupsafe import Markup

from .... import formats
from ...terms import phrase
from .calculation import Simulated
from .chances import Chances


@dataclass(frozen=True, eq=False)
class ErrorRates(Chances):
    @property
    def _has_declared_null(self) -> bool:
        """Whether the rates that were found are under the hypothesis that is tested.

        With non-adherence they are for the effect among those who adhere. With a fixed margin from a retention
        procedure they are for the fraction retained.
        """
        endpoint, retention = self.endpoint, self.endpoint.result.retention
        if endpoint.has_margin and self.allows_for_non_adherence:
            return False
        return not (retention and retention.method) or endpoint.has_moving_threshold

    @property
    def null(self) -> Markup:
        """ "HR of 1.30"."""
        endpoint = self.endpoint
        if endpoint.has_moving_threshold:
            return phrase("exactly {} of the effect of {} preserved", self.retained, endpoint.trial.control)
        if endpoint.is_equivalence:
            margins = endpoint.short_measure, endpoint.lower_margin, endpoint.upper_margin
            return phrase("{} of {} or {}, whichever gives the higher rate", *margins)
        return phrase("{} of {}", endpoint.short_measure, endpoint.margin)

    @property
    def exact_error_rate(self) -> str | None:
        rate = self.endpoint.result.type_one_error
        return formats.percent(rate, 2) if rate and self._has_declared_null else None

    @property
    def simulated_power(self) -> Simulated | None:
        if not (run := self.endpoint.result.simulation) or self.by_simulation or self.endpoint.effect_is_in_null:
            return None
        error = formats.percent(run.power_standard_error, 2)
        return Simulated(formats.fixed(run.replicates), run.seed, formats.power(run.power), error)

    @property
    def simulated_error_rate(self) -> Simulated | None:
        if not (run := self.endpoint.result.simulation) or not self._has_declared_null:
            return None
        rate, error = (formats.percent(each, 2) for each in (run.type_one_error, run.type_one_error_standard_error))
        return Simulated(formats.fixed(run.replicates), run.seed, rate, error)

    @property
    def is_error_rate_above_level(self) -> bool:
        result = self.endpoint.result
        return bool(result.simulation and round(result.simulation.type_one_error, 4) > result.one_sided_alpha)

    @property
    def nominal_error_rate(self) -> str:
        """The significance level as a percentage, like the rate that it is compared with."""
        return formats.given_percent(float(self.endpoint.alpha))

    @property
    def is_error_rate_inflated(self) -> bool:
        return bool(self.endpoint.result.simulation and self.endpoint.result.simulation.inflated)

    def is_null_model(self, model: str) -> bool:
        """Whether a simulated model puts the effect at the margin on the scale of the hypothesis."""
        endpoint, scale = self.endpoint, self.endpoint.result.scale
        if not endpoint.has_margin or endpoint.result.at_horizon is not None or endpoint.compares_risks:
            return True
        if scale == "hazard_ratio":
            return model != "proportional-odds"
        return model == ("proportional-odds" if scale == "odds_ratio" else "proportional-hazards")

    @property
    def error_rate_under_other_models(self) -> str | None:
        """The highest type I error rate of the planned test, if any is above the level."""
        run = self.endpoint.result.simulation
        rows = run.robustness.rows if run and run.robustness else ()
        rates = [row.rates[0].rate for row in rows if row.rates[0].inflated and self.is_null_model(row.model)]
        return formats.percent(max(rates), 2) if rates else None

    @property
    def is_simulated_unstratified(self) -> bool:
        return bool(self.endpoint.given.stratify_by and not self.endpoint.given.strata)

    @property
    def ignores_futility_under_null(self) -> bool:
        interim = self.endpoint.interim
        return bool(self.endpoint.is_monitored and interim and interim.futility and not interim.binding)
