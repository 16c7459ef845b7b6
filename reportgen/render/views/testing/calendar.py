"""The analyses of all endpoints, in the order in which they are expected."""

from dataclasses import dataclass

from markupsafe import Markup

from ....results.strategy import Analysis, Tested
from ... import formats
from ...wording import opening
from ..endpoint import Endpoint
from ..size.course import Course
from ..terms import phrase
from ..trial import Trial
from .interim import Interim, look_name
from .stopping_rule import planned_interims


@dataclass(frozen=True)
class Occasion:
    """A row of the table."""

    number: int
    trigger: Markup
    time: str
    tested: tuple[Markup, ...]


@dataclass(frozen=True, eq=False)
class Calendar:
    """Templates know this as ``calendar``."""

    trial: Trial

    @property
    def interims(self) -> list[Interim]:
        return [interim for interim in map(Interim.of, self.trial.endpoints) if interim]

    @property
    def has_several_interims(self) -> bool:
        return len(self.interims) > 1

    @property
    def numbers_interims_apart(self) -> bool:
        """Whether several endpoints have interim analyses, and any has more than one."""
        return self.has_several_interims and not all(interim.is_single for interim in self.interims)

    @property
    def with_lead(self) -> list[Endpoint]:
        """The other endpoints whose final analysis is at that of the lead endpoint."""
        return [each for each in self.trial.endpoints if each is not self.trial.lead and not each.has_own_events]

    @property
    def waits_for_events(self) -> bool:
        return any(analysis.triggered_by for analysis in self.trial.results.analyses)

    @property
    def has_table(self) -> bool:
        """One endpoint's analyses are all in its table of boundaries."""
        return self.trial.has_several_endpoints and len(self.trial.results.analyses) > 1

    @property
    def count(self) -> str:
        """ "three"."""
        return self.trial.in_words(len(self.trial.results.analyses))

    @property
    def has_times(self) -> bool:
        return any(analysis.time for analysis in self.trial.results.analyses)

    @property
    def has_interim_after_latest(self) -> bool:
        return any(interim.after_latest for interim in self.interims)

    @property
    def order_may_change(self) -> bool:
        """Whether different things trigger the analyses."""
        return len({analysis.triggered_by for analysis in self.trial.results.analyses}) > 1

    @property
    def continues_after_success(self) -> bool:
        """Whether a conclusion may leave later tests to come."""
        return self.has_table or (self.trial.lists_hypotheses and len(self.trial.results.hypotheses) > 1)

    @property
    def has_early_final_analysis(self) -> bool:
        """Whether an endpoint has its final analysis while the trial goes on."""
        return any(tested.is_final for analysis in self.trial.results.analyses[:-1] for tested in analysis.tested)

    @property
    def continues_after_futility(self) -> bool:
        return any(interim.futility and not interim.decides_trial for interim in self.interims)

    @property
    def occasions(self) -> list[Occasion]:
        return [
            Occasion(number, self._trigger(each), formats.approximate(each.time), tuple(map(self._tested, each.tested)))
            for number, each in enumerate(self.trial.results.analyses, 1)
        ]

    def _trigger(self, analysis: Analysis) -> Markup:
        trial = self.trial
        if analysis.triggered_by is not None:
            endpoint = trial.endpoint_named(analysis.triggered_by)
            events = trial.count(analysis.events or 0, endpoint.events)
            if [each for each in trial.endpoints if each.events == "deaths"] == [endpoint] and endpoint.kind == "death":
                return phrase("{}", events)
            return phrase("{} ({})", events, endpoint.name)
        if analysis.time and any(analysis.time in (interim.given.times or ()) for interim in self.interims):
            return phrase("{} after the first {}", trial.time(analysis.time), trial.entry)
        if (course := Course.of(trial)) and course.after_enrolment:
            return phrase("{} after the last {}", opening(course.after_enrolment), trial.entry)
        return Markup("End of the planned follow-up")

    def _tested(self, tested: Tested) -> Markup:
        endpoint = self.trial.endpoint_named(tested.endpoint)
        planned = planned_interims(endpoint.result.looks) + 1
        which = "final" if tested.is_final else look_name(tested.look, planned).lower()
        analysis = next(each for each in self.trial.results.analyses if tested in each.tested)
        if tested.events is None or analysis.triggered_by == tested.endpoint:
            return phrase("{}: {}", endpoint.name.opening, which)
        events = self.trial.count(tested.events, endpoint.events)
        return phrase("{}: {} (about {})", endpoint.name.opening, which, events)
