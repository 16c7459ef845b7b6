"""What an endpoint is: its name, its role, and the words for its event."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from markupsafe import Markup

from ....errors import Key
from ....results.endpoint import EndpointResult
from ....spec import Spec
from ....spec.models.assumptions import CurveSpec
from ....spec.models.endpoints import EndpointSpec
from ....spec.models.monitoring import InterimSpec
from ....spec.text.person_time import PersonTimeRate
from ... import formats
from ...templating.released import EndpointView
from ..statistical_tests import TESTS
from ..terms import Term, phrase

if TYPE_CHECKING:
    from ..trial import Trial


_EVENTS = {"death": ("death", "deaths")}


def kind_of(spec: Spec, index: int) -> str | None:
    """A composite strategy adds other events to the deaths, so such an endpoint has the general wording."""
    kind = spec.endpoints[index].kind
    is_composite = kind == "death" and any(each.strategy == "composite" for each in spec.intercurrent_events(index))
    return None if is_composite else kind


@dataclass(frozen=True, eq=False)
class EndpointEvent:
    """``given`` and ``result`` are for other views."""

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
        return EndpointView(self.trial.spec, self.trial.standing.results, self.index)

    def id(self, name: str) -> str:
        """An element's id, which also names its CSV or SVG file."""
        compared = self.trial.compared
        return self.released.id(name) + ("" if compared is None else f"-treatment-{compared + 1}")

    def key(self, *names: str | int) -> Key:
        return "endpoints", self.index, *names

    @property
    def name(self) -> Term:
        return Term(self.trial.label(self.given.name), self.given.abbreviation)

    @property
    def role(self) -> str:
        return self.given.role

    @property
    def is_secondary(self) -> bool:
        return self.role == "secondary"

    @property
    def is_co_primary(self) -> bool:
        return self.result.role == "co-primary"

    @property
    def is_lead(self) -> bool:
        return self.index == self.trial.results.lead

    @property
    def is_monitored(self) -> bool:
        return bool(self.result.looks)

    @property
    def interim(self) -> InterimSpec | None:
        """For other views."""
        given = self.trial.spec.interim_of(self.index)
        return given.as_planned() if given and self.trial is not self.trial.standing else given

    @property
    def may_stop_for_efficacy(self) -> bool:
        return bool(self.interim and self.interim.efficacy)

    @property
    def boundary_table(self) -> str:
        """Once they have been recalculated, the plain name goes to the boundaries in force."""
        standing = self.trial.standing.results.endpoints[self.index]
        is_replaced = standing is not self.result and any(look.reached for look in standing.looks)
        return f"table-{self.id('planned-boundaries' if is_replaced else 'boundaries')}"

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
        return kind_of(self.trial.spec, self.index)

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
        return self.given.curves

    @property
    def has_event_probability(self) -> bool:
        return self.given.event_probability is not None

    @property
    def speaks_of_risk(self) -> bool:
        """Whether the spec or the test is in terms of risks, so that gaps between the arms are too."""
        return self.given.is_in_risks

    @property
    def speaks_of_recovery(self) -> bool:
        """A matter of wording alone: a sponsor who writes of alleviation or discharge has not defined recovery."""
        return self.kind == "recovery" and "recover" in f"{self.given.name} {self.given.estimand.variable}".lower()

    @property
    def _worded_kind(self) -> str:
        return "" if self.kind == "recovery" and not self.speaks_of_recovery else self.kind or ""

    @property
    def risk(self) -> str:
        """The probability of having had the event: "risk of death", "cumulative incidence"."""
        if self.has_competing_event:
            return "cumulative incidence"
        if self.speaks_of_recovery:
            return "probability of recovery"
        return f"{'risk' if self.is_harmful else 'probability'} of {'death' if self.kind == 'death' else 'an event'}"

    @property
    def are_cured(self) -> str:
        """What is said of those for whom the curve levels off."""
        return "are long-term survivors" if self.kind == "death" else "never have the event"

    @property
    def short_risk(self) -> str:
        """``risk``, in a form that can follow "12-month"."""
        if self.has_competing_event or self.speaks_of_recovery or self.kind == "death":
            return self.risk
        return "risk" if self.is_harmful else "event probability"

    @property
    def has_competing_event(self) -> bool:
        return self.given.competing is not None

    @property
    def competing_event(self) -> str | None:
        return self.trial.label(self.given.competing.event) if self.given.competing else None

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
        return Markup(names.get(self._worded_kind, "event-free rate"))

    @property
    def median(self) -> Markup:
        """ "median OS", "median time to event"."""
        if self._is_named_survival:
            return phrase("median {}", self.name)
        return Markup(
            {"death": "median survival", "recovery": "median time to recovery"}.get(
                self._worded_kind, "median time to event"
            )
        )
