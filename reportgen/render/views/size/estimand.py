"""The assumptions that come from an endpoint's estimand: competing and intercurrent events, and exclusions."""

from dataclasses import dataclass

from markupsafe import Markup

from ....spec.models.assumptions import EventProbabilitySpec, RateSpec
from ... import formats
from ..analysis.estimand import Estimand
from ..endpoint import Endpoint
from ..terms import phrase, series
from .assumptions import StatedSource


@dataclass(frozen=True)
class Assumed:
    name: str
    value: Markup
    source: StatedSource
    censors: bool = False
    is_probability: bool = False


@dataclass(frozen=True, eq=False)
class EstimandAssumptions:
    """Templates get this from ``allowances_of(endpoint)``."""

    endpoint: Endpoint

    def _by_arm(self, control: str, treatment: str) -> Markup:
        trial = self.endpoint.trial
        if trial.is_single_arm or control == treatment:
            return phrase("{}", treatment)
        return phrase("{} with {} and {} with {}", treatment, trial.treatment, control, trial.control)

    def _rate(self, given: RateSpec) -> str:
        trial = self.endpoint.trial
        if given.probability is not None and given.at:
            return f"{formats.given_percent(given.probability)} by {trial.time(given.at)}"
        return trial.rate(given.hazard, 6) if given.hazard else "none"

    @property
    def competing(self) -> Assumed | None:
        """If it enters the calculation."""
        endpoint, given, trial = self.endpoint, self.endpoint.given.competing, self.endpoint.trial
        if not (given and endpoint.result.competing):
            return None
        if given.risk is not None and given.at:
            risk, time = formats.given_percent(given.risk), trial.time(given.at)
            value = phrase("a cumulative incidence of {} by {} with {}", risk, time, trial.control)
        else:
            hazards = (given.hazard if arm is None else arm.hazard for arm in (given.control, given.treatment))
            value = phrase(
                "a cause-specific hazard rate of {}",
                self._by_arm(*(trial.rate(0.0 if each is None else each, 6) for each in hazards)),
            )
        return Assumed(
            trial.label(given.event),
            value,
            StatedSource(given.source, endpoint.key("competing", "source")),
        )

    @property
    def incidence_reflects_competing(self) -> bool:
        """Whether the probability of an event is the same whatever the rate of the competing one."""
        endpoint, control = self.endpoint, self.endpoint.given.control
        is_given = endpoint.compares_risks and control and control.risk and control.at == endpoint.given.horizon
        return bool(self.competing and (endpoint.is_subdistribution or is_given))

    @property
    def competing_is_common(self) -> bool:
        """Whether both arms have the same cause-specific hazard of it."""
        result = self.endpoint.result.competing
        return bool(result and result.hazards.control == result.hazards.treatment)

    @property
    def intercurrent_events(self) -> list[Assumed]:
        """Those with a rate."""
        spec, index, found = self.endpoint.trial.spec, self.endpoint.index, []
        for place, event in enumerate(spec.intercurrent_events(index)):
            if (rate := event.rate) is None or self.endpoint.given.competes_with(event):
                continue
            arms = [rate.control or rate, rate.treatment or rate]
            key = ("endpoints", spec.estimand_owner(index), "estimand", "intercurrent_events", place, "rate", "source")
            censors, dated = event.censors and self.endpoint.given.has_curve, any(arm.probability for arm in arms)
            found.append(
                Assumed(
                    self.endpoint.trial.label(event.event),
                    self._by_arm(*map(self._rate, arms)),
                    StatedSource(rate.source, key),
                    censors,
                    dated,
                )
            )
        return found

    @property
    def unrated(self) -> Markup:
        """The intercurrent events at which follow-up is censored, and for which the calculation has no rate."""
        given = self.endpoint.given
        events = self.endpoint.trial.spec.intercurrent_events(self.endpoint.index) if given.has_curve else ()
        unrated = (each for each in events if each.censors and not (each.rate or given.competes_with(each)))
        names = [self.endpoint.trial.occurrence(each.event) for each in unrated]
        censors_deaths = self.endpoint.is_harmful and not self.endpoint.compares_risks
        if given.has_curve and censors_deaths and Estimand(self.endpoint).is_silent_on_death:
            names.append("death")
        return series(names, "or")

    @property
    def exclusions(self) -> Assumed | None:
        if not (given := self.endpoint.given.per_protocol):
            return None
        source = StatedSource(given.source, self.endpoint.key("per_protocol", "source"))
        return Assumed("", phrase("{}", formats.given_percent(given.excluded)), source)

    @property
    def event_probability(self) -> Assumed | None:
        given, key = self.endpoint.given.event_probability, self.endpoint.key("event_probability", "source")
        if isinstance(given, EventProbabilitySpec):
            return Assumed(
                "",
                self._by_arm(*map(formats.given_percent, (given.control, given.treatment))),
                StatedSource(given.source, key),
            )
        return Assumed("", phrase("{}", formats.given_percent(given)), StatedSource(None, key)) if given else None

    @property
    def in_brief(self) -> Markup:
        """What can follow "allows for"."""
        endpoint, parts = self.endpoint, []
        if (competing := self.competing) and not self.incidence_reflects_competing:
            parts.append(phrase("the competing event of {} ({})", competing.name, competing.value))
        parts += [
            phrase("censoring due to {} ({})", endpoint.trial.occurrence(each.name), each.value)
            for each in self.intercurrent_events
            if each.censors
        ]
        if endpoint.needs_both_sets and self.exclusions:
            parts.append(phrase("the exclusion of {} of participants from the per-protocol set", self.exclusions.value))
        return series([*parts[:1], *(phrase("for {}", part) for part in parts[1:])])
