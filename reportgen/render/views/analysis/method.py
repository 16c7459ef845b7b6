"""An endpoint's analysis: its model, its decision rule, and the analyses that check it."""

from dataclasses import dataclass
from typing import Literal

from markupsafe import Markup

from ..endpoint import Endpoint
from ..size.assumptions import Distribution, EndpointAssumptions
from ..statistical_tests import TESTS, Model
from ..terms import series
from ..testing.stopping_rule import planned_interims
from .estimand import Estimand

Rule = Literal["boundaries", "retention", "single-test", "statistic", "interval"]
# With staggered entry, a curve can pass one half although fewer than half of the participants have the event.
_MEDIAN_WITHIN_REACH = 0.25
_FEW_EVENTS = 20


@dataclass(frozen=True)
class Method:
    """Templates get this from ``method_of(endpoint)``."""

    endpoint: Endpoint

    @property
    def template(self) -> str:
        return f"section/methods/{self.endpoint.result.test}.html"

    @property
    def model(self) -> Model:
        return TESTS[self.endpoint.result.test].model

    @property
    def test_name(self) -> str:
        """For a sentence that follows the account of the model."""
        return self.endpoint.test_name.replace(" from a ", " from this ")

    @property
    def rule(self) -> Rule:
        """What decides whether the null hypothesis is rejected."""
        if self.endpoint.is_monitored:
            return "boundaries"
        if self.endpoint.has_moving_threshold:
            return "retention"
        if self.endpoint.is_single_equivalence_test:
            return "single-test"
        return "statistic" if TESTS[self.endpoint.result.test].has_own_statistic else "interval"

    @property
    def may_have_no_events_in_an_arm(self) -> bool:
        """Whether a Wald statistic could be undefined at the first test, were the effect larger than assumed."""
        result = self.endpoint.result
        expected = [count for count in (result.events.expected_control, result.events.expected_treatment) if count]
        share = result.looks[0].information if result.looks else 1.0
        return not TESTS[result.test].has_own_statistic and len(expected) == 2 and share * min(expected) < _FEW_EVENTS

    @property
    def has_one_interim_analysis(self) -> bool:
        return planned_interims(self.endpoint.result.looks) == 1

    @property
    def boundary_is_interval(self) -> bool:
        """Whether monitoring leaves the rule that of the usual confidence interval."""
        endpoint, interim = self.endpoint, self.endpoint.interim
        is_moved = interim is None or interim.efficacy is not None or interim.binding or endpoint.level_varies
        return not (is_moved or TESTS[endpoint.result.test].has_own_statistic)

    @property
    def model_is_contradicted(self) -> bool:
        """Whether the assumed distributions, with full adherence, depart from the model."""
        result = self.endpoint.result
        if result.effect is None or self.model in ("none", "risks"):
            return False
        return not (result.effect.model_holds or (result.non_adherence and result.effect.hazard_ratio))

    @property
    def references(self) -> list[Distribution]:
        """The fixed distribution with which a single arm is compared, or each stratum's."""
        return EndpointAssumptions(self.endpoint).controls if self.endpoint.trial.is_single_arm else []

    @property
    def may_reach_median(self) -> bool:
        """False if the assumptions put the control arm's median beyond the follow-up."""
        effect, longest = self.endpoint.result.effect, self.endpoint.trial.longest_follow_up
        subjects, expected = self.endpoint.trial.results.subjects, self.endpoint.result.events.expected
        if self.endpoint.given.event_probability and subjects and expected:
            return expected / (subjects.control + subjects.treatment) >= _MEDIAN_WITHIN_REACH
        if not (effect and self.endpoint.given.has_curve):
            return True
        return effect.control_median is not None and effect.control_median <= longest

    @property
    def _imputation(self) -> tuple[object, ...] | None:
        """All that the built-in account of the imputation depends on."""
        endpoint = self.endpoint
        if endpoint.compares_risks or endpoint.given.text.sensitivity_analysis:
            return None
        traits = endpoint.is_harmful, endpoint.is_equivalence, endpoint.has_competing_event, self.is_stratified
        return *traits, Estimand(endpoint).censors_hypothetically

    @property
    def imputes_like(self) -> Endpoint | None:
        """An endpoint that comes earlier in the section, and has the same imputation."""
        order = [*self.endpoint.trial.primaries, *self.endpoint.trial.secondaries]
        earlier = order[: order.index(self.endpoint)]
        return next((each for each in earlier if Method(each)._imputation == self._imputation), None)

    @property
    def covariates(self) -> Markup:
        return series(self.endpoint.given.covariates)

    @property
    def model_terms(self) -> Markup:
        return series(["treatment", *self.endpoint.given.covariates])

    @property
    def stratification_factors(self) -> Markup:
        return series(self.endpoint.given.stratify_by)

    @property
    def named_strata(self) -> str:
        """Those of the assumptions, if no factors are given."""
        given = self.endpoint.given
        return "" if given.stratify_by else "; ".join(stratum.name for stratum in given.strata or ())

    @property
    def is_stratified(self) -> bool:
        return bool(self.stratification_factors or self.named_strata)

    @property
    def ties(self) -> str:
        """Also the key of its reference."""
        return self.endpoint.given.ties

    @property
    def ties_method(self) -> str:
        return f"{self.ties.title()}’s method"

    @property
    def is_cox_score_test(self) -> bool:
        """Whether a log-rank test is computed from the Cox model, and not with the hypergeometric variance."""
        return bool(self.endpoint.given.covariates or (self.endpoint.has_margin and self.ties == "breslow"))

    @property
    def censoring_is_by_arm(self) -> bool:
        """Whether the weights of a subdistribution model come from each arm's own censoring."""
        return bool(self.endpoint.result.competing and self.endpoint.result.competing.censoring_by_arm)

    @property
    def uses_estimating_equations(self) -> bool:
        return self.endpoint.result.variant == "estimating-equations"

    @property
    def sensitivity_horizon(self) -> str | None:
        time = self.endpoint.result.sensitivity_horizon
        return self.endpoint.horizon or (self.endpoint.trial.time(time) if time else None)
