"""An endpoint's interim analyses: their timing, their rules for stopping and their boundaries."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from markupsafe import Markup

from ....results.interim import LookResult
from ....spec.models.monitoring import InterimSpec
from ... import formats
from ...wording import ordinal
from ..endpoint import Endpoint
from ..terms import phrase, series
from .stopping_rule import StoppingRule, planned_interims


@dataclass(frozen=True)
class Boundary:
    """A row of the table."""

    analysis: str
    events: str
    information: str
    time: str
    statistic: str
    p_value: str
    estimate: str
    superiority_estimate: str
    spent: str


def _fraction(look: LookResult) -> str:
    """A fraction that was not rounded has no decimal."""
    percent = 100 * look.information
    return formats.fixed(percent, int(not math.isclose(percent, round(percent)))) + "%"


def look_name(number: int, looks: int, omitted: int = 0) -> str:
    """An interim analysis has a number if several were planned, whether or not they were all held."""
    if number == looks:
        return "Final"
    return "Interim" if looks + omitted == 2 else f"Interim\u00a0{number}"


def estimate_text(endpoint: Endpoint, estimates: Sequence[float], *, strict: bool) -> str:
    """The estimate at a boundary, or the range between two, without its unit.

    All of an endpoint's differences have the decimals of that at its final critical value.
    """

    def shown(value: float, way: formats.Way) -> str:
        final = next(iter(endpoint.result.critical_values), value)
        places = 3 if endpoint.is_ratio else max(endpoint.places((), final), 1)
        return formats.fixed(value * endpoint.unit_factor, places, way if strict else "nearest")

    if len(estimates) < 2:
        return shown(estimates[0], endpoint.strict_way()) if estimates else formats.MISSING
    return f"{shown(min(estimates), 'up')} to {shown(max(estimates), 'down')}"


@dataclass(frozen=True, eq=False)
class Interim:
    """Templates get this from ``interim_of``, which gives None for an endpoint with no interim analysis."""

    endpoint: Endpoint
    given: InterimSpec

    @classmethod
    def of(cls, endpoint: Endpoint) -> "Interim | None":
        return cls(endpoint, endpoint.interim) if endpoint.interim else None

    @property
    def _looks(self) -> tuple[LookResult, ...]:
        looks, own = self.endpoint.result.looks, self.endpoint.result.own_thresholds
        if own is None:
            return looks
        return tuple(
            replace(look, efficacy_estimates=win, futility_estimates=stop, superiority_estimate=next(iter(more), None))
            for look, win, stop, more in zip(looks, own.efficacy, own.futility, own.superiority, strict=True)
        )

    @property
    def is_single(self) -> bool:
        return planned_interims(self._looks) == 1

    @property
    def count(self) -> str:
        """ "Two"."""
        return self.endpoint.trial.in_words(planned_interims(self._looks)).capitalize()

    @property
    def count_in_sentence(self) -> str:
        return self.count.lower()

    # The timing

    @property
    def timed_by(self) -> str:
        """ "information", "events", "times" or "at_analyses_of"."""
        return self.given.timed_by

    @property
    def is_dated(self) -> bool:
        return self.given.is_dated

    @property
    def counts_to_date(self) -> bool:
        """Whether counts of the endpoint's events trigger these analyses, though not its final one."""
        return not (self.is_dated or self.endpoint.is_event_driven)

    @property
    def fractions(self) -> Markup:
        return series(map(formats.given_percent, self.given.information or ()))

    @property
    def events(self) -> Markup:
        """ "331 and 496 deaths"."""
        return phrase("{} {}", series(formats.fixed(look.events) for look in self._looks[:-1]), self.endpoint.events)

    @property
    def planned_events(self) -> Markup:
        return phrase("{} {}", series(map(formats.fixed, self.given.events or ())), self.endpoint.events)

    @property
    def times(self) -> Markup:
        """ "20 and 28 months"."""
        *earlier, last = self.given.times or (0.0,)
        return series([*(formats.trimmed(time, 5) for time in earlier), self.endpoint.trial.time(last)])

    @property
    def followed(self) -> Endpoint | None:
        """The endpoint at whose analyses these take place."""
        return self.endpoint.trial.endpoint_named(self.given.at_analyses_of) if self.given.at_analyses_of else None

    @property
    def follows_every_analysis(self) -> bool:
        """Whether the last of them is at the final analysis of the endpoint that they follow."""
        other = self.followed
        return other is not None and planned_interims(self._looks) == planned_interims(other.result.looks) + 1

    @property
    def final_events(self) -> str:
        events = self.endpoint.result.events
        count = events.required if self.endpoint.is_event_driven else events.expected
        return self.endpoint.trial.count(count or 0, self.endpoint.events)

    @property
    def information_is_events(self) -> bool:
        return self.endpoint.is_model_ratio

    @property
    def reached(self) -> Markup:
        """The events at the analyses that have taken place."""
        return series(map(formats.fixed, self.given.events_reached))

    @property
    def reached_fractions(self) -> Markup:
        return series(_fraction(look) for look in self._looks if look.reached)

    @property
    def information_measure(self) -> str:
        return f"number of {self.endpoint.events}" if self.information_is_events else "information"

    @property
    def planned_standard_error(self) -> str:
        """Of the final analysis. Each look's own is this over the root of its information fraction."""
        endpoint, last = self.endpoint, self._looks[-1]
        error = (last.standard_error or 0.0) * math.sqrt(last.information)
        return endpoint.value_on(endpoint.result.scale, error, binding=True)

    @property
    def has_reached_one(self) -> bool:
        return len(self.given.events_reached) == 1

    @property
    def was_stopped(self) -> bool:
        """At the last of the analyses that have taken place."""
        return self.given.stopped

    @property
    def futility_follows_level(self) -> bool:
        """Whether it is by conditional power, and at any higher level that the hypothesis comes to hold."""
        futility, own = self.given.futility, self.endpoint.hypothesis
        may_gain = own and own.levels[-1].alpha > self.endpoint.result.one_sided_alpha * (1 + 1e-8)
        return bool(futility and futility.conditional_power and not self.given.binding and may_gain)

    @property
    def has_ended(self) -> bool:
        """Whether no analysis is still to come."""
        return self.is_complete or self.was_stopped

    @property
    def follows_final_analysis(self) -> bool:
        """Whether the endpoint that these analyses follow has its one analysis, and there are results from it."""
        other = self.followed
        return bool(other and not other.is_monitored and other.result.observed)

    @property
    def omitted(self) -> Markup | None:
        """ "interim analysis 2": those that the final analysis came before."""
        return self._named(range(len(self._looks), planned_interims(self._looks) + 1))

    @property
    def has_omitted_one(self) -> bool:
        return self._looks[-1].omitted == 1

    @property
    def held_interims(self) -> Markup | None:
        """ "interim analyses 1 and 2": those that have taken place."""
        return self._named([number for number, look in enumerate(self._looks[:-1], 1) if look.reached])

    @property
    def may_be_overtaken(self) -> bool:
        """Whether the final analysis has another trigger, which could come first."""
        trial = self.endpoint.trial
        if self.followed is trial.lead and not self.endpoint.has_own_events and (lead := Interim.of(trial.lead)):
            return lead.may_be_overtaken
        if trial.spec.design.latest or self.followed:
            return True
        return self.is_dated == self.endpoint.is_event_driven

    @property
    def _after_latest(self) -> list[int]:
        latest = self.endpoint.trial.spec.design.latest or math.inf
        return [number for number, look in enumerate(self._looks, 1) if (look.time or 0.0) > latest]

    @property
    def ends_after_latest(self) -> bool:
        """Whether the final analysis is expected after the latest date."""
        return len(self._looks) in self._after_latest

    @property
    def after_latest(self) -> Markup | None:
        """ "interim analysis 2": those that are expected after the latest date."""
        return self._named([number for number in self._after_latest if number < len(self._looks)])

    def analysis(self, number: int) -> str:
        """One, as it stands in a sentence."""
        if number == len(self._looks):
            return "the final analysis"
        return "the interim analysis" if self.is_single else f"interim analysis {number}"

    def _named(self, numbers: Sequence[int]) -> Markup | None:
        if not numbers:
            return None
        if self.is_single:
            return Markup("the interim analysis")
        return phrase("interim {} {}", "analyses" if numbers[1:] else "analysis", series(map(str, numbers)))

    @property
    def is_complete(self) -> bool:
        return self._looks[-1].reached

    @property
    def changing_estimates(self) -> Markup | None:
        """ "1.042 at interim analysis 1 and 0.891 at the final analysis", if they differ as printed."""
        values = [formats.fixed(look.expected_estimate, 3) for look in self._looks]
        if not self.endpoint.is_ratio or len(set(values)) == 1:
            return None
        return self._at_each_analysis(values)

    def _at_each_analysis(self, values: Sequence[str]) -> Markup:
        return series(f"{value} at {self.analysis(number)}" for number, value in enumerate(values, 1))

    # The rules

    @property
    def efficacy(self) -> StoppingRule | None:
        return StoppingRule(self.given.efficacy, self._looks) if self.given.efficacy else None

    @property
    def futility(self) -> StoppingRule | None:
        return StoppingRule(self.given.futility, self._looks) if self.given.futility else None

    @property
    def purposes(self) -> Markup:
        """ "for efficacy and futility", or "the first for futility; the second and third for efficacy"."""
        rules = {purpose: rule for purpose, rule in (("efficacy", self.efficacy), ("futility", self.futility)) if rule}
        places: dict[str, list[str]] = {}
        for number in range(1, planned_interims(self._looks) + 1):
            served = series(purpose for purpose, rule in rules.items() if number in rule.numbers)
            places.setdefault(f"for {served}" if served else "descriptive", []).append(ordinal(number))
        if len(places) == 1:
            return series(places)
        return Markup("; ").join(phrase("the {} {}", series(when), what) for what, when in places.items())

    @property
    def has_whole_counts(self) -> bool:
        """Whether each planned fraction of the final count is a whole number of events."""
        final = round(self._looks[-1].events or 0)
        return all(math.isclose(share * final, round(share * final)) for share in self.given.information or ())

    @property
    def descriptive(self) -> Markup | None:
        """ "interim analysis 1": those at which neither boundary applies."""
        tested = {number for rule in (self.efficacy, self.futility) if rule for number in rule.numbers}
        return self._named([number for number in range(1, planned_interims(self._looks) + 1) if number not in tested])

    @property
    def may_lack_estimate(self) -> bool:
        """Whether an estimate needs follow-up to a horizon, which an interim analysis may not have."""
        return not self.information_is_events

    @property
    def may_pass_final_information(self) -> bool:
        """Whether an interim analysis can have more events than the final one, whose time is fixed, should have."""
        return self.is_dated and not self.endpoint.is_event_driven

    @property
    def may_outlast_followed(self) -> bool:
        """Whether the endpoint whose analyses these follow can be decided early, with the trial going on."""
        other = self.followed and Interim.of(self.followed)
        may_end_alone = other and (other.efficacy or not other.decides_trial)
        return bool(may_end_alone and not self.is_single)

    @property
    def is_binding(self) -> bool:
        return self.given.binding

    @property
    def moves_critical_value(self) -> bool:
        return bool(self.given.efficacy or self.given.binding)

    @property
    def has_fixed_boundaries(self) -> bool:
        """Whether they are the same at any information: only futility, and that given outright."""
        return not self.moves_critical_value and bool(self.futility and self.futility.family in ("z", "hazard_ratio"))

    @property
    def beta(self) -> str | None:
        interim = self.endpoint.result.interim
        return formats.trimmed(interim.beta, 4) if interim and interim.beta else None

    @property
    def beta_events(self) -> str | None:
        """Those at which beta is spent, if another endpoint makes the trial larger."""
        interim = self.endpoint.result.interim
        if not (interim and interim.beta_spent_at) or interim.beta_spent_at > self._looks[-1].events - 1:
            return None
        return formats.plural(formats.fixed(interim.beta_spent_at, 0, "up"), self.endpoint.events)

    @property
    def decides_trial(self) -> bool:
        """Whether no hypothesis could be rejected once this endpoint has stopped for futility."""
        own, hypotheses = self.endpoint.hypothesis, self.endpoint.trial.results.hypotheses
        is_first = own is not None and all(each is own or not each.alpha for each in hypotheses)
        return is_first or self.endpoint.is_co_primary

    @property
    def tests_superiority(self) -> bool:
        return self.endpoint.tests_superiority_next

    # The table

    @property
    def has_times(self) -> bool:
        """Those of analyses that have been held are not known."""
        return self._looks[0].time is not None and not self.reached

    @property
    def shown_looks(self) -> int:
        """How many analyses a table has: none follows a stop."""
        return len(self.given.events_reached) if self.was_stopped else len(self._looks)

    @property
    def has_spending(self) -> bool:
        return bool(self.beta or self.efficacy_boundaries)

    @property
    def columns(self) -> int:
        return 6 + self.has_spending + self.has_times + self.tests_superiority

    @property
    def ignores_later_events(self) -> bool:
        return self._looks[-1].events_within_horizon is not None

    @property
    def events_within_horizon(self) -> Markup:
        """ "162 at interim analysis 1 and 256 at the final analysis", as expected."""
        return self._at_each_analysis([formats.fixed(look.events_within_horizon) for look in self._looks])

    @property
    def efficacy_boundaries(self) -> list[Boundary]:
        return [
            self._boundary(
                look,
                statistic=formats.fixed(look.efficacy_z, 3, "up"),
                p_value=formats.probability(look.efficacy_p, 4, "down"),
                estimate=estimate_text(self.endpoint, look.efficacy_estimates, strict=True),
                superiority_estimate=estimate_text(
                    self.endpoint,
                    () if look.superiority_estimate is None else (look.superiority_estimate,),
                    strict=True,
                ),
                spent=formats.probability(look.alpha_spent, 4, "down"),
            )
            for look in self._looks[: self.shown_looks]
            if look.efficacy_z is not None
        ]

    @property
    def futility_boundaries(self) -> list[Boundary]:
        rule = self.given.futility
        return [
            self._boundary(
                look,
                statistic=formats.fixed(look.futility_z, 3),
                p_value=formats.probability(look.futility_p),
                estimate=estimate_text(self.endpoint, look.futility_estimates, strict=False),
                superiority_estimate="",
                spent=formats.probability(look.beta_spent) if self.beta else "",
            )
            for number, look in enumerate(self._looks[:-1][: self.shown_looks], 1)
            if rule and number in (rule.looks or (number,))
        ]

    @property
    def has_boundaries(self) -> bool:
        return bool(self.efficacy_boundaries or self.futility_boundaries)

    @property
    def has_dashes(self) -> bool:
        return any(row.estimate == formats.MISSING for row in (*self.efficacy_boundaries, *self.futility_boundaries))

    def _boundary(self, look: LookResult, **values: str) -> Boundary:
        name = look_name(self._looks.index(look) + 1, len(self._looks), self._looks[-1].omitted)
        time = formats.approximate(self._time(look))
        return Boundary(name, formats.fixed(look.events), _fraction(look), time, **values)

    def _time(self, look: LookResult) -> float | None:
        """A final analysis that the lead endpoint's events trigger has the time of that trigger."""
        endpoint, timeline = self.endpoint, self.endpoint.trial.results.timeline
        is_shared = look == self._looks[-1] and not (endpoint.is_lead or endpoint.has_own_events)
        return timeline.final_analysis if is_shared and timeline and look.time is not None else look.time
