"""An endpoint's estimand, and the handling of data that follows from it."""

import re
from dataclasses import dataclass

from markupsafe import Markup

from ....errors import Key
from ....spec.models.endpoints import EndpointTextSpec, IntercurrentEventSpec
from ...wording import opening
from ..endpoint import Endpoint
from ..terms import series

_STRATEGIES = {
    "treatment-policy": "treatment policy",
    "principal-stratum": "principal stratum",
}
_LASTING = r"\d+ hours|sustained|maintained|consecutive|persist|\blast(s|ing)\b|(days|weeks|months) later"
_SLOW = r"(next|subsequent|consecutive|later) [\w -]*(visit|assessment)|\b([3-9]\d|\d{3}) days|(weeks|months) later"
_MOMENTARY = re.compile(rf"({_LASTING})[\w ]{{0,24}} (seconds|minutes)", re.IGNORECASE)
_DATING = re.compile(
    r"\bdated?\b|\b(start|onset|completion|end) of\b|(first|second|third|last|later) of (the )?(two|three|\d)",
    re.IGNORECASE,
)
_ANY_DEATH = re.compile(r"(all-cause )?(death|mortality)( (from|due to|of) any cause)?", re.IGNORECASE)
_REASON = re.compile(r"reason|due to|because|related to|for (lack|toxicity|intolerance|an? adverse)", re.IGNORECASE)
_LEAVING = re.compile(r"withdraw|los[st] to follow", re.IGNORECASE)
_END_OF_TREATMENT = re.compile(r"discontinu|\bstop|cessation|last dose|end of (\w+ )?treatment", re.IGNORECASE)
_PLANNED_END = re.compile(r"complet|last dose|end of|any reason|planned|premature|early", re.IGNORECASE)
_DURATION = re.compile(
    r"(more than|longer than|at least|over|[>≥]) ?\w+ (consecutive )?(day|week|month)s?", re.IGNORECASE
)


def _lists(definition: str, event: str) -> bool:
    """Whether the event is a whole item of the definition: "cardiovascular death" does not list "death"."""
    definition, event = (" ".join(text.lower().split()) for text in (definition, event))
    if _ANY_DEATH.fullmatch(event) and re.search(r"death from any cause|all-cause (death|mortality)", definition):
        return True
    if event.count(" ") > 2 and event in definition:
        return True
    names = "|".join(map(re.escape, (event, event.partition(" for ")[0])))
    return bool(
        re.search(rf"(^|[,:;] |\bto |\bor |\bof )(the |an? )?({names})( from any cause)?($|[,;.]| or )", definition)
    )


@dataclass(frozen=True)
class IntercurrentEvent:
    name: str
    strategy: str
    """As the spec has it."""
    strategy_name: str
    handling: str | None
    rationale: str | None
    is_competing: bool
    censors: bool

    @property
    def counts_death(self) -> bool:
        """Whether it only makes death a component, which every rule for censoring allows for already."""
        return self.strategy == "composite" and not self.handling and bool(_ANY_DEATH.fullmatch(self.name))

    @property
    def may_follow_endpoint(self) -> bool:
        """Unless its name says that it comes first."""
        return not re.search(r"\b(before|without|prior)\b", self.name, re.IGNORECASE)


@dataclass(frozen=True)
class Estimand:
    """Templates get this from ``estimand_of(endpoint)``."""

    endpoint: Endpoint

    def _is_borrowed(self, attribute: str) -> bool:
        """Whether the spec gives it only for the lead endpoint, which the documents then point to."""
        return not self.endpoint.is_lead and not getattr(self.endpoint.given.estimand, attribute)

    def key(self, attribute: str) -> Key:
        return self.endpoint.key("estimand", attribute)

    @property
    def text(self) -> EndpointTextSpec:
        """The sponsor's wording."""
        return self.endpoint.given.text

    @property
    def table(self) -> str:
        return f"table-{self.endpoint.id('estimand')}"

    @property
    def lead_table(self) -> str:
        return Estimand(self.endpoint.trial.lead).table

    @property
    def censoring_table(self) -> str:
        return f"table-{self.endpoint.id('censoring')}"

    @property
    def has_censoring_table(self) -> bool:
        return self.endpoint.kind == "progression" and not (self.endpoint.compares_risks or self.text.missing_data)

    @property
    def population(self) -> str | None:
        return self.endpoint.given.estimand.population

    @property
    def borrows_population(self) -> bool:
        return self._is_borrowed("population")

    @property
    def treatments(self) -> str | None:
        return self.endpoint.given.estimand.treatments

    @property
    def borrows_treatments(self) -> bool:
        return self._is_borrowed("treatments") and bool(self.endpoint.trial.lead.given.estimand.treatments)

    @property
    def variable(self) -> str | None:
        return self.endpoint.given.estimand.variable

    @property
    def needs_confirmation(self) -> bool:
        """Whether an event is established only some time after its onset. Adjudication does not make it so."""
        words = _LASTING if self.endpoint.kind == "adjudicated" else f"{_LASTING}|confirm"
        return bool(re.search(words, _MOMENTARY.sub("", self.variable or ""), re.IGNORECASE))

    @property
    def awaits_confirmation(self) -> bool:
        """Whether that takes a later visit, or weeks, and a cut-off can fall in between."""
        is_slow = re.search(_SLOW, self.variable or "", re.IGNORECASE)
        return self.needs_confirmation and bool(is_slow) and not self.endpoint.compares_risks

    @property
    def dates_its_event(self) -> bool:
        """Whether the sponsor's definition says when such an event is taken to occur."""
        return bool(_DATING.search(self.variable or ""))

    @property
    def may_censor_before_confirmation(self) -> bool:
        events = () if self.text.data_handling else self.intercurrent_events
        return any(event.censors and not (event.is_competing or "death" in event.name.lower()) for event in events)

    @property
    def states_its_period(self) -> bool:
        """Whether the sponsor's definition says by when an event must occur."""
        return bool(re.search(r"\b(within|by) (day |week |month )?\d", self.variable or "", re.IGNORECASE))

    @property
    def mentions_cut_off(self) -> bool:
        return bool(re.search(r"cut-?off", self.variable or "", re.IGNORECASE))

    @property
    def has_events_of_a_duration(self) -> bool:
        """Whether the built-in wording needs the date of an intercurrent event that has to last some time."""
        return self._acts_on_one_named(_DURATION)

    @property
    def depends_on_reasons(self) -> bool:
        """Whether the strategy for an event depends on why it occurred, in the built-in wording."""
        return self._acts_on_one_named(_REASON)

    def _acts_on_one_named(self, words: re.Pattern[str]) -> bool:
        """Whether the built-in wording does other than ignore an intercurrent event with these words in its name."""
        events = (event for event in self.intercurrent_events if not (event.handling or event.is_competing))
        return any(words.search(event.name) and event.strategy != "treatment-policy" for event in events)

    @property
    def borrows_intercurrent_events(self) -> bool:
        return self._is_borrowed("intercurrent_events")

    @property
    def _given_events(self) -> tuple[IntercurrentEventSpec, ...]:
        return self.endpoint.trial.spec.intercurrent_events(self.endpoint.index)

    @property
    def intercurrent_events(self) -> list[IntercurrentEvent]:
        """Wording that the sponsor wrote for another endpoint is left out."""
        own = not self.borrows_intercurrent_events
        return [
            IntercurrentEvent(
                opening(given.event),
                given.strategy,
                f"{_STRATEGIES.get(given.strategy, given.strategy)} strategy",
                given.handling if own else None,
                given.rationale if own else None,
                self.endpoint.given.competes_with(given),
                given.censors,
            )
            for given in self._given_events
        ]

    @property
    def has_composite_events(self) -> bool:
        """Other than death."""
        return any(event.strategy == "composite" and not event.counts_death for event in self.intercurrent_events)

    @property
    def has_composite_and_censoring_events(self) -> bool:
        """Whether the order of two intercurrent events decides a participant's outcome, in the built-in wording."""
        is_counted = any(event.strategy == "composite" and not event.handling for event in self.intercurrent_events)
        return self.endpoint.is_harmful and is_counted and self.censors_at_intercurrent_events

    @property
    def unnamed_composite_events(self) -> list[IntercurrentEvent]:
        """Those that the built-in wording makes part of the endpoint, and that its definition does not list."""
        events = () if self.text.data_handling else self.intercurrent_events
        counted = [event for event in events if event.strategy == "composite" and not event.handling]
        return [
            event for event in counted if not (self.endpoint.is_harmful and _lists(self.variable or "", event.name))
        ]

    @property
    def counts_deaths(self) -> bool:
        """Whether death is a component of the endpoint."""
        return any(event.counts_death for event in self.intercurrent_events) or "death" in (self.variable or "").lower()

    @property
    def competes_with_death(self) -> bool:
        return "death" in (self.endpoint.competing_event or "").lower()

    @property
    def is_found_at_assessments(self) -> bool:
        return self.endpoint.kind in ("progression", "assessed")

    @property
    def _censoring_events(self) -> list[IntercurrentEvent]:
        """Those at which the built-in wording censors."""
        events = () if self.text.data_handling else self.intercurrent_events
        return [event for event in events if event.censors and not (event.is_competing or event.handling)]

    @property
    def censors_hypothetically(self) -> bool:
        """Whether it censors in order to estimate what would have followed."""
        return any(event.strategy == "hypothetical" for event in self._censoring_events)

    @property
    def censors_at_intercurrent_events(self) -> bool:
        return bool(self._censoring_events)

    @property
    def has_rival_censoring_dates(self) -> bool:
        """Whether an intercurrent event censors follow-up that another rule may have ended already."""
        events = self.intercurrent_events
        return self.endpoint.is_harmful and any(event.censors and not event.is_competing for event in events)

    @property
    def leaves_out_events(self) -> bool:
        """Whether events may be recorded that the analysis does not count."""
        events = (event for event in self.intercurrent_events if not event.is_competing)
        return self.has_censoring_table or any(event.censors and "death" not in event.name.lower() for event in events)

    @property
    def ends_with_treatment(self) -> bool:
        """Whether only the time on treatment counts, whoever words the rule."""
        events = self.intercurrent_events
        return any(event.strategy == "while-on-treatment" and not event.is_competing for event in events)

    @property
    def ends_at_last_dose(self) -> bool:
        """Whether that time ends with the treatment itself, and not with another event, such as death."""
        events = (event for event in self.intercurrent_events if event.strategy == "while-on-treatment")
        return any(_END_OF_TREATMENT.search(f"{event.name} {event.handling}") for event in events)

    @property
    def leaves_last_dose_open(self) -> bool:
        """Whether the sponsor's rule runs from the last dose, and is silent on a dummy treatment."""
        rules = " ".join(event.handling or "" for event in self.intercurrent_events if event.censors)
        return "last dose" in rules and not re.search(r"placebo|active|either|whichever|\bany\b|dummy", rules)

    @property
    def is_silent_on_death(self) -> bool:
        """The review decides that, whether or not its finding is waived."""
        findings, name = self.endpoint.trial.results.findings, self.endpoint.given.name
        return any((each.code, each.endpoint) == ("death-unhandled", name) for each in findings)

    @property
    def censors_at_stopping(self) -> bool:
        return any(event.censors and _END_OF_TREATMENT.search(event.name) for event in self.intercurrent_events)

    @property
    def leaves_stopping_undated(self) -> bool:
        """Whether the built-in wording censors at the end of treatment."""
        return any(_END_OF_TREATMENT.search(event.name) for event in self._censoring_events)

    @property
    def censors_only_early_stopping(self) -> bool:
        """Whether no name of such an event says itself how the planned end of treatment counts."""
        return not any(_PLANNED_END.search(event.name) for event in self._censoring_events)

    @property
    def counts_stopping_as_event(self) -> bool:
        """Whether the end of treatment is part of the endpoint, and the estimand is silent on those who leave."""
        events = self.intercurrent_events
        composite = (event for event in events if event.strategy == "composite")
        is_counted = self.endpoint.is_harmful and any(_END_OF_TREATMENT.search(event.name) for event in composite)
        texts = (self.variable or "", self.text.data_handling or "", *(f"{e.name} {e.handling}" for e in events))
        return is_counted and not any(map(_LEAVING.search, texts))

    @property
    def has_overriding_strategies(self) -> bool:
        """Whether an intercurrent event may end, or extend, the time at risk."""
        is_harmful = self.endpoint.is_harmful
        events = [it for it in self.intercurrent_events if not (it.is_competing or (it.counts_death and is_harmful))]
        # To a test of risks, a component is one more way for the outcome to be known.
        neutral = (
            ("treatment-policy", "composite") if self.endpoint.compares_risks and is_harmful else ("treatment-policy",)
        )
        return any(event.strategy not in neutral or event.handling for event in events)

    @property
    def longest_follow_up(self) -> str | None:
        """If each participant's is limited."""
        trial = self.endpoint.trial
        limit = trial.spec.accrual and trial.spec.accrual.max_follow_up
        return trial.time(limit) if limit else None

    @property
    def last_visit(self) -> str | None:
        """The time up to which events count, if they are found at visits."""
        if not self.is_found_at_assessments:
            return None
        return self.endpoint.horizon if self.endpoint.given.horizon else self.longest_follow_up

    @property
    def subgroups(self) -> Markup:
        return series(self.endpoint.given.subgroups)
