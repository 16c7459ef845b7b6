"""A whole spec, and its tables that concern the trial as a whole."""

import datetime
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field

from ...errors import Key
from .assumptions import AccrualSpec, DropoutSpec, NonAdherenceSpec
from .endpoints import EndpointSpec, HypothesisSpec, IntercurrentEventSpec
from .fields import (
    MAY_BE_EMPTY,
    Correlation,
    Count,
    Forms,
    Label,
    Model,
    Number,
    OneSidedAlpha,
    Positive,
    Probability,
    Prose,
    Replicates,
    Seed,
    Time,
)
from .kinds import FormatVersion
from .monitoring import InterimSpec

Rounding = Literal["allocation", "total", "control-first", "events-first"]


def _listed(labels: str | tuple[str, ...]) -> tuple[str, ...]:
    return (labels,) if isinstance(labels, str) else tuple(labels)


class StudySpec(Model):
    """The study's identity."""

    title: Label
    """The study's title."""
    time_unit: Literal["days", "weeks", "months", "years"]
    """The unit of every time and rate."""
    protocol_id: Label | None = None
    """The protocol's identifier, printed on every page."""
    version: Label | None = None
    """The protocol's version."""
    date: datetime.date | None = None
    """The date of that version."""
    sponsor: Label | None = None
    """The sponsor's name."""
    phase: Label | None = None
    """The trial's phase."""
    indication: Label | None = None
    """The condition studied."""
    status: Literal["draft", "final"] = "draft"
    """A draft says so on every page. A final document is refused while a sponsor's statement is missing."""


class AllocationSpec(Model):
    """The randomisation ratio."""

    control: Positive = 1.0
    """The control arm's part."""
    treatment: Positive = 1.0
    """The treatment arm's part, or each one's if there are several."""


class AbbreviationSpec(Model):
    """Short forms of the arms' labels. Each document defines one where it first uses it."""

    control: Label | None = None
    """The control arm's."""
    treatment: Label | tuple[Label, ...] | None = None
    """The treatment arm's, or a list with one for each."""

    @property
    def treatments(self) -> tuple[str, ...]:
        return _listed(self.treatment) if self.treatment else ()


class ArmsSpec(Model):
    """The arms."""

    control: Label
    """The control arm's label."""
    treatment: Label | tuple[Label, ...]
    """The treatment arm's label, or a list of up to four. Each is compared with the control, under the same assumptions
    and margin."""
    comparisons: Literal["bonferroni", "dunnett"] | None = None
    """How several treatments share alpha. Power and events are then those of each comparison."""
    abbreviation: AbbreviationSpec = AbbreviationSpec()
    """Short forms of the labels."""
    allocation: AllocationSpec | None = None
    """The randomisation ratio: 1:1 by default."""
    blinding: Literal["double-blind", "single-blind", "open-label"] | None = None
    """Whether the assigned treatment is concealed."""
    randomisation_strata: Annotated[tuple[Label, ...], MAY_BE_EMPTY] | None = None
    """The factors by which randomisation is stratified, as the documents should name them. `[]` says that it is not."""
    historical_control: bool = False
    """A one-arm trial against a control curve that is taken as known."""

    @property
    def treatments(self) -> tuple[str, ...]:
        return _listed(self.treatment)


class SubjectsSpec(Model):
    """Subjects by arm."""

    control: Count
    """Subjects in the control arm."""
    treatment: Count | None = None
    """Subjects in each treatment arm. By default it follows from the allocation, rounded up."""


class DesignSpec(Model):
    """Error rates and size. What is left out is solved for."""

    forms: ClassVar[Forms] = (("one_sided_alpha",), ("two_sided_alpha",))

    one_sided_alpha: OneSidedAlpha | None = None
    """The one-sided significance level. For equivalence, that of each one-sided test and of Wellek's."""
    two_sided_alpha: Probability | None = None
    """The two-sided significance level: 0.05 is one-sided 0.025."""
    power: Probability | None = None
    """The target power."""
    subjects: Count | SubjectsSpec | None = None
    """The number of subjects: the total of all arms, or by arm."""
    events: Count | None = None
    """The number of events at the final analysis. With several treatments, in the two arms of each comparison."""
    solve: Literal["margin", "effect"] | None = None
    """With `power` and the size or events: find the smallest margin, or the least favourable constant effect, that
    reaches the power. It is that of the first primary endpoint. With co-primary ones the power is for all together."""
    analysis_at: Literal["events", "time"] | None = None
    """What triggers the final analysis. With `time`, interim analyses may still be at counts of events. The default is
    `events` if `events` is given, if there is no `[accrual]`, or with an `[interim]` that has no `times`: adding one
    can make a design event-driven. With `times` it is `time`, unless the size, `follow_up` and `events` are all given.
    Otherwise it is `events` if a test of a ratio is sized for `power`, and `time` for any other design, including one
    in which everyone can complete `max_follow_up` or whose formula is for a fixed date."""
    latest: Time | None = None
    """The time since the first randomisation at which a final analysis is held if its events have not come."""
    correlation: Correlation = 0.0
    """Between the test statistics of different endpoints. It serves the chances of rejection and co-primary power,
    and never the level."""
    correlation_source: Prose | None = None
    """Where the correlation comes from. Without it, the table of assumptions calls it a planning assumption."""
    rounding: Rounding = "allocation"
    """How the number of subjects is rounded."""

    @property
    def alpha(self) -> float:
        """The one-sided level, however it was given."""
        return self.one_sided_alpha or (self.two_sided_alpha or 0.0) / 2


class SimulationSpec(Model):
    """A check of the design by simulation. The table's presence turns it on."""

    replicates: Replicates = 10_000
    """The number of trials simulated in each scenario."""
    seed: Seed = 1
    """The seed of the random numbers."""
    robustness: bool = False
    """Also simulate the rival tests, and models other than the assumed one."""


class RangeSpec(Model):
    """Evenly spaced values, both ends included."""

    start: Number = Field(alias="from")
    """The first value."""
    to: Number
    """The last value."""
    by: Number
    """The step."""


class SensitivitySpec(Model):
    """A grid of designs: one table and one plot."""

    vary: dict[str, tuple[Number, ...] | RangeSpec]
    """The values of each varied input, by its dotted path. An endpoint's keys need no prefix."""
    endpoint: Label | None = None
    """The endpoint whose keys are varied, by name. By default the first primary one."""
    solve: Literal["power"] | None = None
    """`power` holds the design's size fixed. By default each cell solves for what the design solves for."""
    title: Label | None = None
    """The table's caption."""


class DocumentSpec(Model):
    """The form of the documents."""

    layout: Literal["ich-m11", "sample-size", "nih"] = "ich-m11"
    """The section's headings and extent. `sample-size` has only the hypotheses, tests, margins, interim analyses,
    multiplicity and size: no estimands, censoring rules, sensitivity analyses or safety."""
    first_section: Count | None = None
    """The section's number: 10 for `ich-m11`, 9 for `nih` and 1 for `sample-size` by default."""
    paper: Literal["a4", "letter"] = "a4"
    """The page size."""
    spelling: Literal["british", "american"] = "british"
    """The spelling of the built-in wording. The sponsor's text, labels and references are printed as written."""
    abbreviations: dict[str, Label] | None = None
    """Those in your own text and labels, each with its meaning, as in
    `{ ECOG = "Eastern Cooperative Oncology Group" }`. A document that uses one lists it in its table of
    abbreviations."""


class TextSpec(Model):
    """The sponsor's wording for routine matter, in Markdown."""

    general: Prose | None = None
    """Added to the general considerations."""
    analysis_sets: Prose | None = None
    """Replaces the analysis sets."""
    baseline: Prose | None = None
    """Replaces the analyses of baseline variables."""
    disposition: Prose | None = None
    """Replaces the summary of participant disposition."""
    secondary: Prose | None = None
    """The analyses of secondary endpoints that are not times to an event."""
    exploratory: Prose | None = None
    """The exploratory analyses."""
    safety: Prose | None = None
    """Replaces the safety analyses."""
    other_analyses: Prose | None = None
    """Other analyses. It replaces the default on subgroups, but not an endpoint's `subgroups`."""
    interim: Prose | None = None
    """Who sees the interim results, in place of the default. With no `[interim]`, any other review of the data."""
    multiplicity: Prose | None = None
    """Added to the multiplicity adjustments."""
    sample_size: Prose | None = None
    """Added to the sample size determination."""


class WaiverSpec(Model):
    """A finding of the design review that the sponsor accepts."""

    code: Label
    """The finding's code."""
    reason: Prose
    """Why it is accepted. `lint` and results.json give it, and no document does."""
    endpoint: Label | None = None
    """The endpoint that the waiver is limited to, by name."""


class Spec(Model):
    """The design of a time-to-event trial."""

    format: Annotated[Literal[1], FormatVersion()]
    """The version of the spec format."""
    study: StudySpec
    """The study's identity."""
    arms: ArmsSpec
    """The arms."""
    design: DesignSpec
    """Error rates and size."""
    accrual: AccrualSpec | None = None
    """Enrolment and follow-up. Without it and a control curve, the design is in events alone."""
    dropout: DropoutSpec | None = None
    """Loss to follow-up."""
    non_adherence: NonAdherenceSpec | None = None
    """Stopping treatment, and crossover."""
    endpoints: tuple[EndpointSpec, ...] = Field(min_length=1)
    """The endpoints. The first primary or co-primary one drives the analyses."""
    hypotheses: tuple[HypothesisSpec, ...] = ()
    """The confirmatory hypotheses, and the graph that passes alpha among them. With no shares or edges, they are tested
    in the order listed. With none, the endpoints' roles give the order. Co-primary endpoints' come first, and the rest
    wait for them all."""
    interim: InterimSpec | None = None
    """Interim analyses of the first primary endpoint."""
    simulation: SimulationSpec | None = None
    """A check by simulation."""
    sensitivity: tuple[SensitivitySpec, ...] = ()
    """Grids of designs. With none, a default one is made."""
    document: DocumentSpec = DocumentSpec()
    """The form of the documents."""
    text: TextSpec = TextSpec()
    """The sponsor's wording."""
    waivers: tuple[WaiverSpec, ...] = ()
    """Accepted findings of the design review."""

    def value_at(self, key: Key) -> Any:
        """What a path leads to, or None if the spec leaves any of it out."""
        node: Any = self
        for part in key:
            node = node[part] if isinstance(part, int) and node and part < len(node) else getattr(node, str(part), None)
        return node

    def estimand_owner(self, index: int) -> int:
        """The endpoint whose intercurrent events apply to this one: itself, or the lead if it lists none."""
        return index if self.endpoints[index].estimand.intercurrent_events else self.lead

    def intercurrent_events(self, index: int) -> tuple[IntercurrentEventSpec, ...]:
        return self.endpoints[self.estimand_owner(index)].estimand.intercurrent_events or ()

    def interim_key(self, index: int) -> Key:
        """Where an endpoint's interim analyses are given."""
        return ("interim",) if index == self.lead else ("endpoints", index, "interim")

    def interim_of(self, index: int) -> InterimSpec | None:
        return self.interim if index == self.lead else self.endpoints[index].interim

    @property
    def has_graph(self) -> bool:
        """Whether the hypotheses have shares or edges, and so are more than a sequence."""
        return any(each.alpha_share is not None or each.passes_to is not None for each in self.hypotheses)

    @property
    def co_primaries(self) -> tuple[int, ...]:
        """The indices of the endpoints that must all succeed, if there are several."""
        deciding = tuple(index for index, endpoint in enumerate(self.endpoints) if endpoint.role != "secondary")
        return deciding if deciding[1:] and any(endpoint.role == "co-primary" for endpoint in self.endpoints) else ()

    @property
    def co_primary_hypotheses(self) -> tuple[int, ...]:
        """The numbers of the listed hypotheses that are those endpoints' own."""
        own = {self.endpoints[index].name: self.endpoints[index].objective for index in self.co_primaries}
        numbered = enumerate(self.hypotheses)
        return tuple(n for n, each in numbered if each.endpoint in own and each.objective in (None, own[each.endpoint]))

    @property
    def lead(self) -> int:
        """The index of the endpoint whose events drive the analyses."""
        return next(index for index, endpoint in enumerate(self.endpoints) if endpoint.role != "secondary")
