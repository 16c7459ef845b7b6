"""What the amendment's template is given: each fact decided, and each value formatted."""

from dataclasses import dataclass
from functools import cached_property

from ...render import formats
from ...render.views.cover import Cover
from ...render.wording import listed, opening
from ...spec.capitals import midsentence, words_in_lower_case
from ...spec.models.endpoints import EndpointSpec
from ...version import __version__
from ..attribution import Attribution
from ..changes import Change, paired
from ..comparison import Comparison
from ..versions import Version
from .input_words import UNSPECIFIED, InputWords
from .movements import Movement, movements
from .result_words import ResultWords

_MOST_TOPICS = 6


@dataclass(frozen=True)
class Row:
    name: str
    previous: str
    amended: str


@dataclass(frozen=True)
class VersionView:
    """One of the two versions."""

    _version: Version

    @property
    def name(self) -> str:
        """ "version 1.0 of 31 March 2026 (trial.toml)"."""
        cover, file = Cover(self._version.spec), self._version.name
        if not cover.study.version:
            return f"{file} of {cover.date}" if cover.date else file
        return f"version {cover.study.version}{f' of {cover.date}' if cover.date else ''} ({file})"

    @property
    def software(self) -> str:
        return self._version.software

    @property
    def is_of_another_release(self) -> bool:
        return self._version.software != __version__

    @property
    def checksum(self) -> str:
        return self._version.sha256


@dataclass(frozen=True)
class Contribution:
    name: str
    amounts: list[str]


@dataclass(frozen=True)
class Contributions:
    """The change in the numbers of events and participants, input by input. Each list has a value for each column."""

    _attribution: Attribution
    _words: InputWords

    @property
    def has_events(self) -> bool:
        return "events" in self._attribution.splits

    @property
    def has_participants(self) -> bool:
        return "subjects" in self._attribution.splits

    def amounts(self, term: str) -> list[str]:
        """The term is "old", "rounding", "software" or "new"."""
        values = [getattr(split, term) for split in self._attribution.splits.values()]
        return [formats.fixed(value, 1) if term in ("old", "new") else _signed(value) for value in values]

    @property
    def inputs(self) -> list[Contribution]:
        return [
            Contribution(
                "; ".join(dict.fromkeys(map(self._words.name, factor.places))),
                [_signed(split.parts[index]) for split in self._attribution.splits.values()],
            )
            for index, factor in enumerate(self._attribution.factors)
            if any(split.parts[index] for split in self._attribution.splits.values())
        ]

    @property
    def omits_inputs(self) -> bool:
        """Whether some contribute nothing."""
        return len(self.inputs) < len(self._attribution.factors)

    @property
    def has_several_inputs(self) -> bool:
        return len(self.inputs) > 1

    @property
    def is_grouped_by_subject(self) -> bool:
        return self._attribution.coarse

    @property
    def has_tied_inputs(self) -> bool:
        return self._attribution.tied

    @property
    def rounding_changed(self) -> bool:
        return self._attribution.rounding_changed


def _signed(value: float) -> str:
    return "+" * (value > 0) + formats.fixed(value, 1)


@dataclass(frozen=True)
class Amendment:
    """Templates know this as ``amendment``."""

    _comparison: Comparison
    is_filed: bool
    """Whether it is a document, and not text for the design's authors."""

    @property
    def previous(self) -> VersionView:
        return VersionView(self._comparison.old)

    @property
    def amended(self) -> VersionView:
        return VersionView(self._comparison.new)

    @property
    def keeps_its_version(self) -> bool:
        """Whether the design has changed under the same version number."""
        old, new = (side.spec.study.version for side in self._sides)
        return bool(old and old == new and self._printed((*self._comparison.inputs, *self._comparison.wording)))

    @property
    def _sides(self) -> tuple[Version, Version]:
        return self._comparison.old, self._comparison.new

    @cached_property
    def _words(self) -> InputWords:
        return InputWords(self._comparison.old.spec, self._comparison.new.spec)

    def _printed(self, changes: tuple[Change, ...]) -> list[Change]:
        return [change for change in changes if not (self.is_filed and change.is_internal)]

    def _rows(self, changes: tuple[Change, ...]) -> list[Row]:
        # An endpoint or other item that only one version has leaves nothing unspecified in the other.
        whole = {change.place for change in self._comparison.inputs if change.is_of_whole_endpoint}
        rows = []
        for change in self._printed(changes):
            absent = "Not applicable" if change.place[:2] in whole or change.is_of_lone_item else UNSPECIFIED
            previous, amended = (absent if value == UNSPECIFIED else value for value in self._words.values(change))
            rows.append(Row(self._words.name(change.place), previous, amended))
        return rows

    @property
    def inputs(self) -> list[Row]:
        return self._rows(self._comparison.inputs)

    @property
    def consequences(self) -> list[Row]:
        return self._rows(self._comparison.consequences)

    @property
    def wording(self) -> list[Row]:
        return self._rows(self._comparison.wording)

    @cached_property
    def results(self) -> list[Row]:
        """Those that differ as they are printed."""
        words = ResultWords(self._comparison.old.spec, self._comparison.new.spec)
        figures = self._comparison.figures
        # Where the events are fixed, the number expected adds nothing.
        fixed = {pair.endpoint for pair in figures if pair.label.name == "events.required" and pair.old and pair.new}
        pairs = (
            pair
            for pair in figures
            if not (pair.label.repeats_another or (pair.label.name == "events.expected" and pair.endpoint in fixed))
        )
        rows = (Row(words.name(pair), *words.values(pair)) for pair in pairs)
        return [row for row in rows if row.previous != row.amended]

    @property
    def has_absent_results(self) -> bool:
        return any(formats.MISSING in (row.previous, row.amended) for row in self.results)

    @property
    def topics(self) -> str:
        """ "the assumed treatment effect and the interim analyses". Empty if no input or wording changed."""
        changes = self._printed((*self._comparison.inputs, *self._comparison.wording))
        whole = {change.place for change in changes if change.is_of_whole_endpoint}
        changes = [change for change in changes if change.place in whole or change.place[:2] not in whole]
        substantial = [change for change in changes if not change.is_identifying]
        topics = list(dict.fromkeys(map(self._words.topic, substantial or changes)))
        ending = self._words.for_endpoint(substantial[0].place) if substantial else ""
        if len(topics) <= _MOST_TOPICS and all(topic.endswith(ending) for topic in topics):
            topics[:-1] = [topic.removesuffix(ending) for topic in topics[:-1]]
        if len(topics) > _MOST_TOPICS:
            topics[_MOST_TOPICS - 1 :] = ["the other items listed below"]
        return listed(topics).unescape()

    @property
    def movements(self) -> list[Movement]:
        """Those that change, and then those that do not."""
        return sorted(movements(self._comparison), key=lambda each: each.direction == "none")

    @property
    def added_endpoints(self) -> list[EndpointSpec]:
        old, new = (side.spec.endpoints for side in self._sides)
        return [new[j] for i, j in paired(old, new) if i is None and j is not None]

    @property
    def removed_endpoints(self) -> list[EndpointSpec]:
        old, new = (side.spec.endpoints for side in self._sides)
        return [old[i] for i, j in paired(old, new) if j is None and i is not None]

    @property
    def has_comparisons(self) -> bool:
        """Whether either version has several experimental arms."""
        return any(side.spec.arms.comparisons for side in self._sides)

    @property
    def has_unspecified(self) -> bool:
        return any(UNSPECIFIED in (row.previous, row.amended) for row in (*self.inputs, *self.wording))

    @property
    def changes_layout(self) -> bool:
        return self._comparison.old.spec.document.layout != self._comparison.new.spec.document.layout

    @property
    def previous_events(self) -> str:
        return self._events_of(self._comparison.old)

    @property
    def amended_events(self) -> str:
        return self._events_of(self._comparison.new)

    def _events_of(self, side: Version) -> str:
        """ "required for overall survival"."""
        name = midsentence(side.spec.endpoints[side.spec.lead].name, words_in_lower_case(side.spec))
        each = " in each comparison" if self.has_comparisons else ""
        return f"{'expected' if side.figures.events_expected else 'required'}{each} for {name}"

    @property
    def files_differ(self) -> bool:
        return self.previous.checksum != self.amended.checksum

    @property
    def cannot_be_recalculated(self) -> bool:
        return self._comparison.attribution is None

    @property
    def recalculation_differs(self) -> bool:
        return bool(self._comparison.attribution and self._comparison.attribution.recalculation_differs)

    @property
    def contributions(self) -> Contributions | None:
        """None if nothing moved the numbers of events and participants."""
        attribution = self._comparison.attribution
        if attribution and any(split.old != split.new or any(split.parts) for split in attribution.splits.values()):
            return Contributions(attribution, self._words)
        return None

    @property
    def one_is_in_events_alone(self) -> bool:
        return sum(side.figures.subjects is None for side in self._sides) == 1

    @property
    def findings_raised(self) -> str:
        return self._findings(self._comparison.findings_raised)

    @property
    def findings_cleared(self) -> str:
        return self._findings(self._comparison.findings_cleared)

    def _findings(self, findings: tuple[tuple[str, str], ...]) -> str:
        several = any(len(side.spec.endpoints) > 1 for side in self._sides)
        return ", ".join(f"{code} ({opening(name)})" if name and several else code for code, name in findings)
