"""How an endpoint's power was calculated, and what it rests on."""

import math
from dataclasses import dataclass
from functools import partial
from typing import get_args

from markupsafe import Markup

from .....results.workings import Workings
from .....spec.models.endpoints import FormulaName
from .....spec.text.spelling import converted
from .... import formats
from ...statistical_tests import TESTS
from ...terms import phrase
from ..departures import average
from .statement import PowerStatement

_DECIDING_PROCEDURES = {
    "synthesis": "synthesis test",
    "delta-method": "delta-method test",
    "bayesian": "Bayesian decision rule",
}


@dataclass(frozen=True)
class Simulated:
    """A rejection rate in simulated trials."""

    trials: str
    seed: int
    rate: str
    standard_error: str


@dataclass(frozen=True, eq=False)
class PowerCalculation(PowerStatement):
    @property
    def method(self) -> str:
        """The name of the formula, the estimator or the test, by which a template finds its sentence."""
        return self.endpoint.result.variant or self.endpoint.result.test

    @property
    def test_name(self) -> str:
        """What decides: the retention procedure, if its threshold moves with the standard error."""
        endpoint = self.endpoint
        return (endpoint.has_moving_threshold and _DECIDING_PROCEDURES.get(self.procedure or "")) or endpoint.test_name

    @property
    def is_calculated_as_lead(self) -> bool:
        """Whether the sentence on the method would repeat the one for the endpoint that leads."""
        endpoint, lead = self.endpoint, PowerCalculation(self.endpoint.trial.lead)
        alike = (self.method, self.test_name) == (lead.method, lead.test_name)
        return (
            alike
            and not (endpoint.is_lead or lead.by_simulation or endpoint.result.scale == "odds_ratio")
            and (endpoint.is_secondary or endpoint.index > lead.endpoint.index)
        )

    @property
    def formula(self) -> str | None:
        """The key of the formula's paper among the references."""
        return self.method.replace("-", "_") if self.method in get_args(FormulaName) else None

    @property
    def by_simulation(self) -> Simulated | None:
        if not (run := self.endpoint.result.simulated_size):
            return None
        error = formats.percent(run.power_standard_error, 2)
        return Simulated(formats.fixed(run.replicates), run.seed, formats.power(run.power), error)

    @property
    def follows_search(self) -> bool:
        """Whether the formula is calibrated to earlier simulations, and not to the one that is quoted."""
        run = self.endpoint.result.simulated_size
        return run is not None and run.search is not None

    @property
    def events_without_interims(self) -> str | None:
        interim = self.endpoint.result.interim
        if not (interim and interim.fixed_design and self.is_event_driven) or self.by_simulation:
            return None
        if interim.inflation and interim.inflation < 1 - 1e-6:
            return None  # A limit on the estimate can be met at any analysis, so this is not the cost of monitoring.
        events = formats.plural(formats.fixed(interim.fixed_design.events, 0, "up"), self.endpoint.events)
        return None if events == self.events else events

    @property
    def is_conditional_on_history(self) -> bool:
        result = self.endpoint.result
        return self.endpoint.has_moving_threshold and not (result.workings and result.workings.averages_history)

    @property
    def uses_unrounded_margin(self) -> bool:
        """Whether the decision rule gives a fixed margin with fewer digits than the calculation used."""
        margin, endpoint = self.endpoint.result.margin, self.endpoint
        stated = partial(endpoint.value_on, endpoint.result.scale, binding=True)
        limits = filter(None, (margin, margin.opposite)) if margin and not endpoint.has_moving_threshold else ()
        return any(stated(limit.value, "up") != stated(limit.value, "down") for limit in limits)

    @property
    def has_covariates(self) -> bool:
        return bool(self.endpoint.given.covariates)

    @property
    def _worked(self) -> Workings:
        """The numbers from which the size follows, or else those of the power."""
        result = self.endpoint.result
        found = result.sizing if self.is_averaged_to_planned_end else result.workings
        assert found is not None
        return found

    @property
    def is_averaged_to_planned_end(self) -> bool:
        return bool(self.is_event_driven and self.endpoint.target and self.endpoint.result.sizing)

    @property
    def model(self) -> str:
        return TESTS[self.endpoint.result.test].model

    @property
    def variance(self) -> str:
        """Of the estimate, times the number of participants."""
        return formats.significant(self._worked.variance, 4)

    @property
    def average_effect(self) -> str | None:
        """What the estimate tends to, if the assumed distributions do not follow the test's model."""
        endpoint, effect = self.endpoint, self.endpoint.result.effect
        if not effect or effect.model_holds:
            return None
        return average(endpoint, math.exp(self._worked.estimate) if endpoint.is_ratio else self._worked.estimate)

    @property
    def variance_factor(self) -> str | None:
        """The true variance of that estimate over the model's, unless it prints as 1."""
        factor = self._worked.misfit
        return formats.significant(factor, 4) if abs(factor - 1) >= 0.0005 and not self.by_simulation else None

    @property
    def implied_effect(self) -> str | None:
        """The assumed effect on the test's scale, if it was given on another."""
        effect, scale = self.endpoint.result.effect, self.endpoint.result.scale
        if (
            not effect
            or self.endpoint.is_model_ratio
            or (effect.hazard_ratio == 1 and abs(effect.value - self.endpoint.is_ratio) < 1e-9)
        ):
            return None
        return None if getattr(self.endpoint.given.effect, scale, None) else self.endpoint.value(effect.value)

    @property
    def chance_of_no_estimate(self) -> str | None:
        """That an arm is not followed up to the horizon."""
        at = self.endpoint.result.at_horizon
        return formats.percent(1 - at.chance_of_estimate, 1, "up") if at and at.chance_of_estimate < 1 else None

    @property
    def is_stratified(self) -> bool:
        return bool(self.endpoint.given.strata)

    @property
    def followed_to_horizon(self) -> Markup | None:
        """For a test of risks: the participants whose outcome is expected to be known, if that is not all."""
        terms = self.endpoint.result.workings.terms if self.endpoint.result.workings else {}
        shares = [terms.get(f"{arm}_followed", 1.0) for arm in ("treatment", "control")]
        if min(shares) == 1:
            return None
        treated, controls = map(formats.percent, shares)
        if treated == controls:
            return phrase("{} of participants", treated)
        return phrase("{} of participants in the experimental arm and {} in the control arm", treated, controls)

    @property
    def events_within_horizon(self) -> str | None:
        """The number that contribute, if the events that are expected include some after the test's horizon."""
        events = self.endpoint.result.events
        if events.within_horizon is None or self.endpoint.trial.results.timeline is None:
            return None
        count = events.required if self.is_event_driven else events.expected
        return formats.fixed(events.within_horizon) if round(events.within_horizon) < round(count or 0) else None

    @property
    def time_at_risk(self) -> str | None:
        """ "38,200 patient-years", if the rates were given in such terms."""
        form, time = self.endpoint.rate_form, self.endpoint.result.events.time_at_risk
        if form is None or not time:
            return None
        amount = converted(time, self.endpoint.trial.units, form.unit)
        return f"{formats.trimmed(float(f'{amount:.3g}'))}\u00a0{form.who}-{form.unit}"
