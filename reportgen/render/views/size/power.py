"""One endpoint's power: how it was calculated, what it rests on, and what simulation made of it."""

import math
from dataclasses import dataclass
from functools import partial
from typing import get_args

from markupsafe import Markup

from ....results.plots import Lines
from ....results.workings import Workings
from ....spec.models.endpoints import FormulaName
from ....spec.text.spelling import converted
from ... import formats
from ...wording import opening
from ..endpoint import Endpoint
from ..statistical_tests import TESTS
from ..terms import phrase, series
from .departures import PowerTable, average

_PROCEDURES = {"synthesis": "synthesis test", "delta-method": "delta-method test", "bayesian": "Bayesian decision rule"}

_ALL_BUT_CERTAIN = 0.9995


@dataclass(frozen=True)
class Simulated:
    """A rejection rate in simulated trials."""

    trials: str
    seed: int
    rate: str
    standard_error: str


@dataclass(frozen=True)
class Assurance:
    value: str
    keeps_change: bool


@dataclass(frozen=True, eq=False)
class Power:
    endpoint: Endpoint

    @property
    def is_event_driven(self) -> bool:
        """Whether this endpoint's events trigger the final analysis."""
        return self.endpoint.is_event_driven

    @property
    def events(self) -> str:
        """ "611 deaths": those required if they trigger the analysis, and otherwise those expected."""
        events = self.endpoint.result.events
        count = events.required if self.is_event_driven else events.expected
        return self.endpoint.trial.count(count or 0, self.endpoint.events)

    @property
    def named_events(self) -> Markup:
        """ "611 deaths", or "611 events for PFS" if there are other endpoints."""
        endpoint = self.endpoint
        if not endpoint.trial.has_several_endpoints or endpoint.kind == "death":
            return phrase("{}", self.events)
        return phrase("{} for {}", self.events, endpoint.name)

    @property
    def trigger(self) -> str:
        """The events, in a sentence that has ``final_analysis_name``."""
        return self.events if self.endpoint.trial.has_separate_final_analyses else self.named_events

    @property
    def final_analysis_name(self) -> Markup:
        if self.endpoint.trial.has_separate_final_analyses:
            return phrase("final analysis of {}", self.endpoint.name)
        return Markup("final analysis")

    @property
    def final_analysis(self) -> str | None:
        """Its expected time from the first participant's entry."""
        time = self.endpoint.result.analysis_time
        return self.endpoint.trial.about(time) if time else None

    @property
    def events_at_final_analysis(self) -> str | None:
        """If it has taken place."""
        looks = self.endpoint.result.looks
        return formats.fixed(looks[-1].events) if looks and looks[-1].reached else None

    @property
    def chance_by_latest(self) -> str:
        return formats.power(self.endpoint.result.events.chance_reached)

    @property
    def chance_of_events(self) -> str | None:
        """That the required events occur, unless it is all but certain."""
        chance = self.endpoint.result.events.chance_reached
        return formats.power(chance) if chance is not None and chance < _ALL_BUT_CERTAIN else None

    @property
    def by_latest(self) -> str | None:
        """The power with the latest date, if that changes it."""
        result = self.endpoint.result
        printed = formats.power(result.power_by_latest)
        return None if result.power_by_latest is None or printed == formats.power(result.stated_power) else printed

    @property
    def target(self) -> str | None:
        return formats.given_percent(self.endpoint.target) if self.endpoint.target else None

    @property
    def has_expected_events(self) -> bool:
        return self.endpoint.result.events.expected is not None

    @property
    def aim(self) -> Markup:
        """ "non-inferiority for OS (margin 1.30)"."""
        if self.endpoint.trial.has_several_endpoints:
            return self._with_rule(phrase("{} for {}", self.endpoint.objective, self.endpoint.name))
        return self.bare_aim

    @property
    def bare_aim(self) -> Markup:
        """Without the endpoint's name."""
        return self._with_rule(phrase("{}", self.endpoint.objective))

    def _with_rule(self, aim: Markup) -> Markup:
        endpoint, aim = self.endpoint, self._with_null(aim)
        if endpoint.needs_both_sets:
            aim = phrase("{} in both analysis sets", aim)
        if endpoint.estimate_limit:
            aim = phrase("{}, subject to a limit of {} on the point estimate,", aim, endpoint.estimate_limit)
        return aim

    def _with_null(self, aim: Markup) -> Markup:
        endpoint = self.endpoint
        if endpoint.has_moving_threshold:
            return phrase("{} (more than {} of the effect of {} retained)", aim, self.retained, endpoint.trial.control)
        if not endpoint.has_margin:
            return aim
        return phrase("{} ({} {})", aim, "margins" if endpoint.is_equivalence else "margin", endpoint.margin)

    @property
    def retained(self) -> str | None:
        """The fraction of the control's effect."""
        retention = self.endpoint.result.retention
        return formats.given_percent(retention.share) if retention else None

    @property
    def procedure(self) -> str | None:
        retention = self.endpoint.result.retention
        return retention.method if retention else None

    @property
    def discount(self) -> str | None:
        margin = self.endpoint.given.margin
        return formats.given_percent(margin.discount) if margin and margin.discount else None

    @property
    def posterior_probability(self) -> str:
        return formats.trimmed(1 - self.endpoint.result.one_sided_alpha)

    @property
    def clinical_limit(self) -> str | None:
        """What caps a threshold that is derived from the control's effect."""
        retention = self.endpoint.result.retention
        return formats.limit(retention.cap, self.endpoint.strict_way()) if retention and retention.cap else None

    @property
    def level(self) -> str:
        """ "a one-sided significance level of 0.025"."""
        endpoint = self.endpoint
        level = f"a {endpoint.level}"
        if endpoint.is_monitored:
            is_whole = endpoint.alpha == endpoint.trial.alpha
            level = f"an overall {endpoint.level}" if is_whole else f"{level} across the analyses"
        return (
            f"{level} for each margin" if endpoint.is_equivalence and not endpoint.is_single_equivalence_test else level
        )

    # The calculation

    @property
    def method(self) -> str:
        """The name of the formula, the estimator or the test, by which a template finds its sentence."""
        return self.endpoint.result.variant or self.endpoint.result.test

    @property
    def test_name(self) -> str:
        """What decides: the retention procedure, if its threshold moves with the standard error."""
        endpoint = self.endpoint
        return (endpoint.has_moving_threshold and _PROCEDURES.get(self.procedure or "")) or endpoint.test_name

    @property
    def is_calculated_as_lead(self) -> bool:
        """Whether the sentence on the method would repeat the one for the endpoint that leads."""
        endpoint, lead = self.endpoint, Power(self.endpoint.trial.lead)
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
    def events_without_interims(self) -> str | None:
        interim = self.endpoint.result.interim
        if not (interim and interim.fixed_design and self.is_event_driven) or self.by_simulation:
            return None
        return formats.plural(formats.fixed(interim.fixed_design.events, 0, "up"), self.endpoint.events)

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
        (treated, controls), trial = map(formats.percent, shares), self.endpoint.trial
        if treated == controls:
            return phrase("{}", treated)
        return phrase("{} with {} and {} with {}", treated, trial.treatment, controls, trial.control)

    @property
    def ignores_later_events(self) -> bool:
        """Whether the events that are expected include some after the test's horizon."""
        accrual, horizon = self.endpoint.trial.spec.accrual, self.endpoint.given.horizon
        if self.endpoint.result.at_horizon is None or not (accrual and horizon):
            return False
        return (accrual.max_follow_up or math.inf) > horizon

    @property
    def time_at_risk(self) -> str | None:
        """ "38,200 patient-years", if the rates were given in such terms."""
        form, time = self.endpoint.rate_form, self.endpoint.result.events.time_at_risk
        if form is None or not time:
            return None
        amount = converted(time, self.endpoint.trial.units, form.unit)
        return f"{formats.trimmed(float(f'{amount:.3g}'))}\u00a0{form.who}-{form.unit}"

    # Further conditions

    @property
    def full_set_power(self) -> str | None:
        result = self.endpoint.result.per_protocol
        return formats.power(result.full_set_power) if result and result.full_set_power is not None else None

    @property
    def per_protocol_power(self) -> str | None:
        result = self.endpoint.result.per_protocol
        if not result or result.power is None or self.endpoint.effect_is_in_null:
            return None
        return formats.power(result.power)

    @property
    def correlation_of_sets(self) -> str | None:
        result = self.endpoint.result.per_protocol
        return formats.trimmed(result.correlation, 4) if result else None

    @property
    def limit_binds(self) -> bool:
        """Whether the limit on the point estimate is stricter than the test."""
        return bool(self.endpoint.result.estimate_limit and self.endpoint.result.estimate_limit.binds)

    # The result that would suffice

    @property
    def critical_value(self) -> str | None:
        values = self.endpoint.result.critical_values
        return self.endpoint.value(values[0], self.endpoint.strict_way()) if len(values) == 1 else None

    @property
    def threshold_depends_on_split(self) -> bool:
        """Whether the test's reference distribution rests on the events in each arm."""
        return self.endpoint.is_ratio and self.model == "constant-hazards" and not self.endpoint.trial.is_single_arm

    @property
    def critical_range(self) -> Markup | None:
        """ "0.898 and 1.114", for equivalence."""
        if len(values := self.endpoint.result.critical_values) < 2:
            return None
        return series([self.endpoint.value(values[0], "up"), self.endpoint.value(values[1], "down")])

    # Further probabilities

    @property
    def tests_superiority_next(self) -> bool:
        return self.endpoint.result.superiority_power is not None

    @property
    def superiority_power(self) -> str | None:
        """None unless a benefit is assumed: it would be an error rate."""
        result = self.endpoint.result
        if not (result.effect and result.superiority_power):
            return None
        benefit = (result.effect.value - self.endpoint.is_ratio) * (-1 if result.larger_is_worse else 1)
        return formats.power(result.superiority_power) if benefit > 1e-9 else None

    @property
    def assurance(self) -> Assurance | None:
        if not (found := self.endpoint.result.assurance):
            return None
        return Assurance(formats.power(found.assurance), found.keeps_change)

    @property
    def allows_for_non_adherence(self) -> bool:
        return self.endpoint.result.non_adherence is not None

    @property
    def adherent_power(self) -> str | None:
        """With full adherence, if it differs."""
        found = self.endpoint.result.non_adherence
        if not found or formats.power(found.adherent_power) == formats.power(found.power):
            return None
        return formats.power(found.adherent_power)

    # Error rates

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
            return phrase("exactly {} of the effect of {} retained", self.retained, endpoint.trial.control)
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

    # The table and the figure

    @property
    def table(self) -> PowerTable:
        return PowerTable(self.endpoint)

    @property
    def figure(self) -> str:
        return self.endpoint.id("power-by-size")

    @property
    def figure_id(self) -> str:
        return f"figure-{self.figure}"

    @property
    def curve(self) -> Lines | None:
        return self.endpoint.trial.results.plots().endpoints[self.endpoint.index].power_by_size

    @property
    def curve_scales_participants(self) -> bool:
        """Whether an earlier analysis of the planned trial would have another power than the plot gives its events."""
        return self.is_event_driven and not (self.endpoint.is_hazard_ratio and self.average_effect is None)

    @property
    def counted(self) -> str:
        """What the power is plotted against."""
        if self.endpoint.trial.has_several_treatments:
            return f"{self.endpoint.events} per comparison" if self.is_event_driven else "participants in all arms"
        return self.endpoint.events if self.is_event_driven else "participants"

    @property
    def axis_label(self) -> str:
        return opening(self.counted)

    @property
    def point(self) -> tuple[float, float, str]:
        """The design, on that plot."""
        result, subjects = self.endpoint.result, self.endpoint.trial.results.subjects
        size = (result.events.required if self.is_event_driven else subjects.total if subjects else 0) or 0
        return size, result.stated_power or 0.0, f"Planned: {self.endpoint.trial.count(size, self.counted)}"
