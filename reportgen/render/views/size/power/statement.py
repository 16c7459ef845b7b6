"""What the statement of an endpoint's power gives: the events, the aim and the level."""

from dataclasses import dataclass

from markupsafe import Markup

from .... import formats
from ....wording import ordinal
from ...endpoint import Endpoint
from ...terms import phrase

_ALL_BUT_CERTAIN = 0.9995


@dataclass(frozen=True, eq=False)
class PowerStatement:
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
    def last_event(self) -> str:
        """ "432nd event", to stand where ``trigger`` would."""
        endpoint = self.endpoint
        last = phrase("{} {}", ordinal(endpoint.result.events.required or 1), endpoint.event)
        return last if self.trigger == self.events else phrase("{} for {}", last, endpoint.name)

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
    def chance_by_latest(self) -> str:
        return formats.power(self.endpoint.result.events.chance_reached).replace(">", "greater than ")

    @property
    def chance_of_events(self) -> str | None:
        """That the required events occur, unless it is all but certain."""
        chance = self.endpoint.result.events.chance_reached
        is_doubtful = chance is not None and chance < _ALL_BUT_CERTAIN
        return formats.power(chance).replace(">", "greater than ") if is_doubtful else None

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
        return aim

    def _with_null(self, aim: Markup) -> Markup:
        endpoint = self.endpoint
        if endpoint.has_moving_threshold:
            return phrase("{} (more than {} of the effect of {} preserved)", aim, self.retained, endpoint.trial.control)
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
        if endpoint.may_stop_for_efficacy:
            is_whole = endpoint.alpha == endpoint.trial.alpha
            level = f"an overall {endpoint.level}" if is_whole else f"{level} across the analyses"
        return (
            f"{level} for each margin" if endpoint.is_equivalence and not endpoint.is_single_equivalence_test else level
        )
