"""The whole script, and each endpoint's part of it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from ....results.design import Results, by_comparison
from ....spec import OneTreatment, Source
from ....spec.text.spelling import listed
from . import keys
from .boundaries import Boundaries
from .design.follower import Follower
from .design.margin import Margin
from .design.power import Power
from .design.size import Size
from .design.world import World
from .files import CheckedFile
from .graph import Graph, OtherLevel
from .observed import Analysis, Data
from .subject import Subject, Unchecked

_ONLY_PLANNED = "this script has them only as planned, with no binding futility"


@dataclass(frozen=True)
class Part:
    script: "Script"
    subject: Subject

    @cached_property
    def world(self) -> World:
        return World(self.subject)

    @cached_property
    def margin(self) -> Margin:
        source = self.script.source
        held = source.trial_tables.get(self.subject.index)
        table = CheckedFile.of(source, *held, self.script.folder) if held else None
        return Margin(self.subject, self.world, table)

    @cached_property
    def power(self) -> Power:
        return Power(self.subject, self.world, self.margin)

    @cached_property
    def plan(self) -> Size | Follower:
        """How R comes by its events and its power."""
        return self.script.size if self.subject.leads else Follower(self.power, self.script.size)

    @property
    def boundaries(self) -> Boundaries | None:
        return self.plan.boundaries

    @property
    def other_levels(self) -> list[OtherLevel]:
        """Those at which R finds the efficacy boundaries again."""
        return self.script.graph.other_levels(self.subject.index) if self._has_other_levels else []

    @property
    def _has_other_levels(self) -> bool:
        boundaries = self.boundaries
        return bool(
            boundaries and not (boundaries.obstacle or boundaries.given.binding or boundaries.given.events_reached)
        )

    @property
    def _sets_level(self) -> bool:
        """Whether the level of each comparison follows from this endpoint's boundaries."""
        comparisons = self.subject.results.comparisons
        return bool(comparisons and comparisons.spans_analyses and self.subject.leads)

    @property
    def checks_familywise_error(self) -> bool:
        boundaries, comparisons = self.boundaries, self.subject.results.comparisons
        is_planned = bool(boundaries and not (boundaries.obstacle or boundaries.given.events_reached))
        is_whole = bool(comparisons and self.subject.ours.one_sided_alpha == comparisons.one_sided_alpha)
        return self._sets_level and is_planned and is_whole

    @property
    def sets_dates(self) -> bool:
        """Whether another endpoint is analysed when this one is."""
        interims = (each.interim for each in self.subject.spec.endpoints if each.interim)
        return self.script.size.has_dates and any(each.at_analyses_of == self.subject.given.name for each in interims)

    @property
    def shares_the_size(self) -> bool:
        """Whether it is not the lead, and R solves the size for it too."""
        size = self.script.size
        return size.is_joint and not size.obstacle and any(self.power is other for other in size.others)

    @property
    def has_power(self) -> bool:
        return not self.plan.obstacle

    @property
    def needs_events(self) -> bool:
        size, boundaries = self.script.size, self.boundaries
        dated = bool(boundaries and boundaries.given.is_dated and not boundaries.dates_obstacle)
        return dated or (size.has_end or size.has_chances if self.subject.leads else self.plan.has_final)

    @property
    def needs_curves(self) -> bool:
        """The lead's curve also gives the other endpoints their dropout, but they need its events anyway."""
        world, margin = self.world, self.margin
        for_power = self.has_power and (self.power.of_risks or world.effect_needs_hazard)
        for_data = self.subject.one_arm and bool(self.subject.given.observed)
        for_margin = margin.needs_curve and not margin.obstacle
        return (self.needs_events or for_power or for_data or for_margin) and not world.curve_obstacle

    @property
    def needs_surviving(self) -> bool:
        """Whether a constant hazard is not all that R needs of the curves."""
        subject, dropout = self.subject, self.subject.spec.dropout
        by_share = subject.leads and self.needs_loss and bool(dropout and dropout.share_censored)
        return self.integrates or by_share or self.margin.needs_curve or self.power.of_risks or subject.one_arm

    @property
    def integrates(self) -> bool:
        """Whether the script itself sums over the follow-up, for the chance of an event or for the power."""
        for_power = self.has_power and bool(self.power.written and self.power.written.needs_steps)
        return self.needs_events and (for_power or not (self.world.suits_rpact or self.world.chances))

    @property
    def needs_loss(self) -> bool:
        return (self.needs_events and not self.world.chances) or (self.has_power and self.power.of_risks)

    @cached_property
    def analyses(self) -> list[Analysis]:
        subject, script, analyses = self.subject, self.script, []
        ours = filter(None, (subject.ours.observed, *subject.ours.further_observed))
        for number, (given, result) in enumerate(zip(subject.given.observed, ours, strict=False)):
            subjects, data = script.source.subjects.get((subject.index, number)), None
            if given.file and subjects and subjects.layout:
                data = Data(
                    subject, given, CheckedFile.of(script.source, given.file, subjects.layout, script.folder), subjects
                )
            obstacle = self._level_obstacle(result.look)
            name = given.name or (data.table.name if data else f"observed entry {number + 1}")
            name += f" for {given.treatment}" if given.treatment else ""
            other = result.reallocated
            full = Analysis(subject, self.margin, given, result, f"the results of {name}", obstacle, data, False, other)
            analyses.append(full)
            if given.per_protocol_where and result.per_protocol:
                title = f"the per-protocol results of {name}"
                other = other and other.per_protocol
                analyses.append(replace(full, ours=result.per_protocol, title=title, is_subset=True, reallocated=other))
        return analyses

    @cached_property
    def compared(self) -> list["Part"]:
        """The same endpoint with each of several treatments' own results."""
        return [
            Part(each, replace(self.subject, spec=each.source.spec, results=each.results))
            for each in self.script.compared
        ]

    @property
    def treatment(self) -> str | None:
        return self.script.treatment

    @property
    def has_own_counts(self) -> bool:
        """Whether R finds one treatment's boundaries again."""
        boundaries = self.boundaries
        return bool(boundaries and boundaries.given.events_reached and not boundaries.obstacle)

    @property
    def adjusted_p_value(self) -> float | None:
        """Of one treatment, if it follows from the one test that R has just run."""
        spec, given = self.subject.spec, self.subject.given
        if spec.hypotheses or len(spec.endpoints) > 1 or self.boundaries or self.margin.given.estimate_limit:
            return None
        if given.per_protocol or len(self.analyses) != 1 or self.analyses[0].gaps:
            return None
        return self.script.results.hypotheses[0].adjusted_p_value

    @property
    def _recalculation_gaps(self) -> list[Unchecked]:
        """Of one treatment's boundaries at its own counts."""
        if not (self.boundaries and self.boundaries.given.events_reached):
            return []
        gaps = list(self.boundaries.gaps)
        if self.script.graph.other_levels(self.subject.index):
            gaps.append(Unchecked("the boundaries at other levels", _ONLY_PLANNED))
        return [replace(gap, what=f"for {self.treatment}, {gap.what}") for gap in gaps]

    def _level_obstacle(self, look: int | None) -> str | None:
        if self.subject.sought == "margin" and not self.has_power:
            return "the margin is not checked"
        return self.boundaries.level_obstacle(look) if self.boundaries and look else None

    @property
    def tables(self) -> Iterator[CheckedFile]:
        """Those that R reads."""
        if (history := self.margin.history) and history.table and history.is_read:
            yield history.table
        yield from (each.data.table for each in self._all_analyses if each.data and not each.data.obstacle)

    @property
    def _all_analyses(self) -> list[Analysis]:
        return [each for part in (self, *self.compared) for each in part.analyses]

    @property
    def packages(self) -> Iterator[str | None]:
        history = self.margin.history
        if (self.has_power and not self.power.written) or (self.needs_events and self.world.suits_rpact):
            yield "rpact"
        if self.boundaries and not self.boundaries.obstacle:
            yield "rpact"
        if history and (history.is_pooled or "control_events" in history.keys):
            yield "metafor"
        yield from (each.package for each in self._all_analyses)
        yield from (table.package for table in self.tables)

    @property
    def gaps(self) -> list[Unchecked]:
        gaps = [*self.margin.gaps, *self.plan.gaps]
        if self.margin.moves and not self.margin.obstacle and not self.plan.has_final_power:
            gaps.append(Unchecked("the margin", "it depends on the planned standard error, which is not checked"))
        if self.boundaries:
            gaps += self.boundaries.gaps
            if self.script.graph.other_levels(self.subject.index) and not self._has_other_levels:
                reason = self.boundaries.obstacle or _ONLY_PLANNED
                gaps.append(Unchecked("the boundaries at other levels", reason))
        if self._sets_level and not self.checks_familywise_error:
            gaps.append(
                Unchecked("the level of each comparison", "the planned boundaries at that level are not checked")
            )
        if self.boundaries and self.boundaries.given.by_treatment:
            gaps += [gap for part in self.compared for gap in part._recalculation_gaps]
        return gaps + [gap for each in self._all_analyses for gap in each.gaps]


@dataclass(frozen=True)
class Script:
    source: Source
    results: Results
    folder: Path | None
    treatment: str | None = None
    """Of several, the one whose results these are."""

    @cached_property
    def compared(self) -> list["Script"]:
        pairs = zip(OneTreatment.all_of(self.source.spec), by_comparison(self.results), strict=False)
        return [Script(self.source.of_comparison(each), own, self.folder, each.treatment) for each, own in pairs]

    @cached_property
    def unknown_keys(self) -> list[str]:
        return list(dict.fromkeys(keys.unknown(self.source.spec)))

    @cached_property
    def _every_part(self) -> list[Part]:
        spec = self.source.spec
        return [Part(self, Subject(spec, self.results, index)) for index in range(len(spec.endpoints))]

    @property
    def _lead(self) -> Part:
        return self._every_part[self.source.spec.lead]

    @cached_property
    def size(self) -> Size:
        primaries = (part for part in self._every_part if part.subject.given.role != "secondary")
        primaries = (part for part in primaries if not part.subject.given.has_own_events)
        return Size(self._lead.power, tuple(part.power for part in primaries if part is not self._lead))

    @cached_property
    def graph(self) -> Graph:
        return Graph(self.source.spec, self.results)

    @cached_property
    def parts(self) -> list[Part]:
        """In the order that R needs: those that share the size, the lead, then the rest."""
        parts = [] if self.unknown_keys else self._every_part
        return sorted(parts, key=lambda part: (not part.shares_the_size, not part.subject.leads))

    @property
    def packages(self) -> list[str]:
        return sorted({package for part in self.parts for package in part.packages if package})

    @property
    def integrates(self) -> bool:
        return any(part.integrates for part in self.parts)

    @property
    def has_calendar(self) -> bool:
        return any(part.needs_events for part in self.parts)

    @property
    def forms(self) -> set[str]:
        """Of the data files that R reads."""
        return {table.storage.form for part in self.parts for table in part.tables}

    @property
    def unchecked(self) -> list[str]:
        unknown = [
            f"Every figure, because this script does not know what {key} does to them." for key in self.unknown_keys
        ]
        return unknown + [
            f"{part.subject.given.name}: {gap.what}, because {gap.reason}." for part in self.parts for gap in part.gaps
        ]

    @property
    def further(self) -> str:
        """All that the script does not set out to check."""
        strategy = ["the chances of rejection", "adjusted p-values"] if len(self.results.hypotheses) > 1 else []
        if any(each.ours.reallocated for part in self.parts for each in part._all_analyses):
            strategy += ["which level each hypothesis holds"]
        strategy += ["the power for several treatments together"] if self.results.comparisons else []
        if self.compared and len(self.results.hypotheses) == 1:
            strategy += ["any adjusted p-value that has no line above"]
        return listed(
            [*keys.further(self.source.spec), *strategy, "the plots", "any other figure that has no line above"]
        )

    @property
    def checks_size(self) -> bool:
        return not self.unknown_keys and self.size.is_checked
