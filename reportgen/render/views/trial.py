"""The trial as a whole: its arms, its units and its endpoints."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise, zip_longest

from markupsafe import Markup

from ...results.design import Results, as_planned, by_comparison
from ...spec import OneTreatment, Spec, changed
from ...spec.capitals import midsentence, words_in_lower_case
from ...spec.models.spec import TextSpec
from ...spec.text.person_time import PersonTimeRate
from ...spec.text.spelling import DAYS, converted
from .. import formats
from ..wording import american
from .endpoint import Endpoint
from .terms import Term, Terms, meanings, phrase

_NEED_A_NOUN = ("experimental", "investigational", "test", "reference")
_NEED_AN_ARTICLE = ("start of ", "end of ", "use of ", "onset of ")
_SMALL_NUMBERS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")


@dataclass(frozen=True, eq=False)
class Trial:
    """Templates know this as ``trial``. ``spec`` and ``results`` are for other views."""

    written: Spec
    results: Results
    terms: Terms = Terms()  # noqa: RUF009
    compared: int | None = None
    """In the view of one of several treatments' results, that treatment's place in the list."""
    _standing: "Trial | None" = None

    @classmethod
    def as_planned(cls, written: Spec, results: Results) -> "Trial":
        """The view from which the design is described, which no analysis that has been held changes."""
        standing, planned = cls(written, results), as_planned(results)
        return cls(written, planned, _standing=standing) if planned else standing

    @property
    def standing(self) -> "Trial":
        """The view with the analyses that have been held in the places of the planned ones."""
        return self._standing or self

    @cached_property
    def spec(self) -> Spec:
        """The spec as written. A margin or an effect that was solved for is filled in, in place of the power."""
        if (found := self.results.solution) is None:
            return self.written
        key = ("endpoints", self.results.lead, found.table, found.key)
        return changed(self.written, {("design", "solve"): None, ("design", "power"): None, key: found.value})

    @property
    def solved_for(self) -> tuple[str, ...]:
        """What ``spec`` leaves open."""
        found = self.results.solution
        return tuple("power" if found and name == found.table else name for name in self.results.solved_for)

    def spelled(self, wording: str) -> str:
        """A view's own words in the document's spelling. Never pass a user's text."""
        return american(wording) if self.spec.document.spelling == "american" else wording

    @cached_property
    def _ordinary_words(self) -> frozenset[str]:
        return words_in_lower_case(self.written)

    def label(self, text: str) -> str:
        """A user's name for something, as it stands within a sentence."""
        return midsentence(text, self._ordinary_words)

    def _arm(self, label: str) -> str:
        return f"the {label.lower()} treatment" if label.lower() in _NEED_A_NOUN else self.label(label)

    def occurrence(self, event: str) -> str:
        """An intercurrent event's label after a preposition: "the start of another therapy"."""
        label = self.label(event)
        if label.startswith("switch to "):
            return f"a {label}"
        return f"the {label}" if label.startswith(_NEED_AN_ARTICLE) else label

    @property
    def text(self) -> TextSpec:
        """The sponsor's wording."""
        return self.spec.text

    @property
    def treatments(self) -> list[Term]:
        arms = self.spec.arms
        return [
            Term(self._arm(label), short) for label, short in zip_longest(arms.treatments, arms.abbreviation.treatments)
        ]

    @property
    def has_several_treatments(self) -> bool:
        return len(self.spec.arms.treatments) > 1

    @property
    def treatment(self) -> Term:
        """Of several, whichever one is being compared with the control."""
        if self.has_several_treatments and self.compared is None:
            return Term("the experimental treatment")
        return self.treatments[self.compared or 0]

    @property
    def comparison(self) -> Markup | None:
        """ "the low dose versus warfarin", in the view of one of several treatments' results."""
        return None if self.compared is None else phrase("{} versus {}", self.treatment.full, self.control.full)

    @cached_property
    def by_comparison(self) -> tuple["Trial", ...]:
        """Those views, if any treatment has results or counts of its own."""
        pairs = zip(OneTreatment.all_of(self.written), by_comparison(self.standing.results), strict=False)
        return tuple(Trial(each.spec, results, self.terms, each.number) for each, results in pairs)

    @property
    def each_treatment(self) -> Term:
        return Term("each experimental treatment") if self.has_several_treatments else self.treatments[0]

    @property
    def any_treatment(self) -> Term:
        """That for which an objective must be met."""
        return Term("at least one experimental treatment") if self.has_several_treatments else self.treatments[0]

    @property
    def all_arms(self) -> str:
        return "all arms" if self.has_several_treatments else "both arms"

    @property
    def stoppable(self) -> Term:
        """What a crossed boundary can stop."""
        return Term("the comparison" if self.has_several_treatments else "the trial")

    @property
    def each_stoppable(self) -> str:
        return "each comparison" if self.has_several_treatments else "the trial"

    @property
    def control(self) -> Term:
        return Term(self._arm(self.spec.arms.control), self.spec.arms.abbreviation.control)

    @property
    def is_single_arm(self) -> bool:
        return self.spec.arms.historical_control

    @property
    def has_equal_arms(self) -> bool:
        return not self.is_single_arm and self.results.allocation.control == self.results.allocation.treatment

    @property
    def allocation(self) -> str:
        """Treatment to control: "2:1", or "2:2:1"."""
        given = self.results.allocation
        treatment, control = (1, 1) if self.has_equal_arms else (given.treatment, given.control)
        return ":".join(map(formats.trimmed, [treatment] * len(self.treatments) + [control]))

    @property
    def entered(self) -> str:
        return self.spelled("enrolled" if self.is_single_arm else "randomised")

    @property
    def entry(self) -> str:
        """What time is measured from."""
        return self.spelled("enrolment" if self.is_single_arm else "randomisation")

    @property
    def participants(self) -> Markup | None:
        """ "872 participants (436 per arm)". None if the design is in events alone."""
        if not (subjects := self.results.subjects):
            return None
        total = self.count(subjects.total, "participants")
        control, treatment = formats.fixed(subjects.control), formats.fixed(subjects.treatment)
        if not subjects.control:
            return phrase("{}", total)
        if control == treatment:
            return phrase("{} ({} per arm)", total, control)
        if self.has_equal_arms and abs(subjects.control - subjects.treatment) == 1:
            return phrase(
                "{} ({} or {} per arm)", total, *map(formats.fixed, sorted((subjects.control, subjects.treatment)))
            )
        return phrase(
            "{} ({} assigned to {} and {} to {})", total, treatment, self.each_treatment, control, self.control
        )

    @property
    def has_calendar(self) -> bool:
        """Whether the design has curves and enrolment, and not only events or their probability."""
        return self.spec.accrual is not None

    @property
    def longest_follow_up(self) -> float:
        """Any participant's, as planned. For other views."""
        timeline, accrual = self.results.timeline, self.spec.accrual
        limits = (timeline.total if timeline else None, accrual.max_follow_up if accrual else None)
        return min(filter(None, limits), default=math.inf)

    @property
    def alpha(self) -> str:
        """The overall one-sided significance level."""
        return formats.trimmed(self.results.one_sided_alpha)

    @property
    def comparison_alpha(self) -> str:
        """The level that the hypotheses about one treatment share."""
        return self.level((self.results.comparisons or self.results).one_sided_alpha)

    def heading(self, words: str) -> str:
        """Of a row or a column whose figures are per comparison, if there are several."""
        return f"{words} (each comparison)" if self.has_several_treatments else words

    def level(self, alpha: float, way: formats.Way = "nearest") -> str:
        return formats.level(alpha) if self.has_several_treatments else formats.trimmed(alpha, way=way)

    @property
    def has_interim_analyses(self) -> bool:
        return any(endpoint.is_monitored for endpoint in self.endpoints)

    @property
    def may_stop_for_efficacy(self) -> bool:
        return any(endpoint.may_stop_for_efficacy for endpoint in self.endpoints)

    @property
    def lists_hypotheses(self) -> bool:
        """Whether the spec names them, and does not leave them to the endpoints' roles."""
        return bool(self.spec.hypotheses)

    @property
    def has_separate_final_analyses(self) -> bool:
        return any(endpoint.has_own_events for endpoint in self.endpoints)

    def endpoint_named(self, name: str) -> Endpoint:
        return next(endpoint for endpoint in self.endpoints if endpoint.given.name == name)

    @cached_property
    def endpoints(self) -> tuple[Endpoint, ...]:
        return tuple(Endpoint(self, index) for index in range(len(self.spec.endpoints)))

    @property
    def lead(self) -> Endpoint:
        """The endpoint whose events drive the analyses."""
        return self.endpoints[self.results.lead]

    @property
    def primaries(self) -> tuple[Endpoint, ...]:
        return tuple(endpoint for endpoint in self.endpoints if not endpoint.is_secondary)

    @property
    def secondaries(self) -> tuple[Endpoint, ...]:
        return tuple(endpoint for endpoint in self.endpoints if endpoint.is_secondary)

    @property
    def has_several_endpoints(self) -> bool:
        return len(self.endpoints) > 1

    @property
    def has_several_primaries(self) -> bool:
        return len(self.primaries) > 1

    @property
    def sizing(self) -> tuple[Endpoint, ...]:
        """The endpoints that the sample size must serve."""
        return tuple(endpoint for endpoint in self.primaries if not endpoint.has_own_events)

    @property
    def is_sized_for_several(self) -> bool:
        return len(self.sizing) > 1

    @property
    def abbreviations(self) -> dict[str, str]:
        """Those that the spec declares."""
        terms = [*self.treatments, self.control, *(endpoint.name for endpoint in self.endpoints)]
        return {**(self.spec.document.abbreviations or {}), **meanings(terms)}

    @property
    def units(self) -> str:
        return self.results.time_unit

    @property
    def unit(self) -> str:
        return self.units.removesuffix("s")

    def time(self, value: float) -> str:
        """A time that was given: "24 months". It is in another unit if it is a round number in that one alone."""
        if formats.trimmed(value, 4) != formats.trimmed(value, 9):
            for unit in sorted(DAYS, key=DAYS.__getitem__, reverse=True):
                if math.isclose(amount := converted(value, self.units, unit), round(amount), rel_tol=1e-9):
                    return formats.plural(formats.trimmed(amount, 5), unit)
        return formats.plural(formats.trimmed(value, 5), self.units)

    def about(self, value: float) -> str:
        """A time that was calculated: "9.2 months"."""
        return formats.plural(formats.trimmed(value, 2 if value < 10 else 3), self.units)

    def rate(self, value: float, digits: int = 4) -> str:
        """In the form in which it was given, if that was events per time at risk."""
        if isinstance(value, PersonTimeRate):
            return f"{formats.trimmed(value.events)} {formats.per_time_at_risk(value)}"
        return f"{formats.trimmed(value, digits)} per {self.unit}"

    def count(self, value: float, things: str) -> str:
        """ "611 deaths", "1 death"."""
        return formats.plural(formats.fixed(value), things)

    def in_words(self, number: int) -> str:
        return _SMALL_NUMBERS[number] if number < len(_SMALL_NUMBERS) else formats.fixed(number)

    def power(self, value: float, target: float | None = None) -> str:
        return formats.power_against(value, target or self.written.design.power)

    def by_period(self, values: list[str], breaks: tuple[float, ...]) -> str:
        """ "1.00 up to 6 months and 0.60 thereafter"."""
        if not breaks:
            return values[0]
        spans = [f"up to {self.time(breaks[0])}"]
        spans += [f"from {formats.trimmed(start, 5)} to {self.time(end)}" for start, end in pairwise(breaks)]
        return f"{', '.join(map(' '.join, zip(values, spans, strict=False)))} and {values[-1]} thereafter"
