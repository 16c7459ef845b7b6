"""Endpoints in a spec."""

from typing import Annotated, ClassVar, Literal

from ..text.spelling import fold
from .assumptions import (
    CompetingSpec,
    CurveSpec,
    EffectSpec,
    EventProbabilitySpec,
    IntercurrentRateSpec,
    PerProtocolSpec,
    PriorSpec,
    StratumSpec,
)
from .fields import MAY_BE_EMPTY, Count, FileName, Forms, Fraction, Label, Model, Probability, Prose, Reading, Time
from .margins import EstimateSpec, MarginSpec
from .monitoring import InterimSpec

Objective = Literal["non-inferiority", "equivalence", "superiority"]
TestName = Literal[
    "cox",
    "log-rank",
    "wellek",
    "exponential-score",
    "exponential-f",
    "hazard-difference",
    "proportional-odds",
    "rmst",
    "milestone",
    "fine-gray",
    "farrington-manning",
]
FormulaName = Literal[
    "schoenfeld", "hsueh", "lachin-foulkes", "jung", "freedman", "holmgren", "gamma", "wu", "simulation"
]
STANDARD_ABBREVIATIONS = ("CI", "DMC", "FAS", "HR", "MedDRA", "OR", "PPS", "REML", "RMST", "RR", "SAP", "SE", "TEAE")


class IntercurrentEventSpec(Model):
    """An event after randomisation that affects the endpoint's meaning, and the strategy for it."""

    event: Label
    """The event."""
    strategy: Literal[
        "treatment-policy", "hypothetical", "composite", "while-on-treatment", "while-alive", "principal-stratum"
    ]
    """The strategy, as ICH E9(R1) names them. `while-alive` is for a death that is the endpoint's `competing` event."""
    handling: Prose | None = None
    """How the data are handled, in place of the strategy's default wording."""
    rationale: Prose | None = None
    """Why this strategy answers the clinical question, in whole sentences."""
    new_therapy: bool = False
    """Whether this is the start of another anticancer therapy, for which progression-free survival needs a rule."""
    rate: IntercurrentRateSpec | None = None
    """How often it happens. Under `hypothetical` and `while-on-treatment` it censors, and enters the size. Under
    `treatment-policy` it is only reported."""

    @property
    def censors(self) -> bool:
        """Whether the strategy ends the time at risk."""
        return self.strategy in ("hypothetical", "while-on-treatment", "while-alive")


class EstimandSpec(Model):
    """The attributes of the estimand that do not follow from the design."""

    population: Prose | None = None
    """The patients that the question is about."""
    treatments: Prose | None = None
    """The treatment conditions, in place of the arms' labels."""
    variable: Prose | None = None
    """The endpoint's definition, such as "Time from randomisation to death from any cause"."""
    intercurrent_events: Annotated[tuple[IntercurrentEventSpec, ...], MAY_BE_EMPTY] | None = None
    """Each intercurrent event with its strategy. An endpoint that leaves out these, `population` or `treatments` takes
    those of the first primary endpoint, and gets the advice `estimand-inherited`, which fails `lint --strict`."""


class EndpointTextSpec(Model):
    """Wording that replaces an endpoint's default text."""

    data_handling: Prose | None = None
    """The handling of data in relation to the estimand."""
    missing_data: Prose | None = None
    """The handling of missing data, with the censoring rules."""
    sensitivity_analysis: Prose | None = None
    """The sensitivity analyses."""
    supplementary_analysis: Prose | None = None
    """The supplementary analyses."""


class ObservedSpec(EstimateSpec):
    """Results to analyse: a summary, or a table of subjects."""

    forms: ClassVar[Forms] = (*EstimateSpec.forms, ("file",))

    name: Label | None = None
    """The trial or data cut that the results come from."""
    treatment: Label | None = None
    """With several treatments: the one that these results compare with the control. A table without it serves all."""
    file: FileName | None = None
    """A table with `time`, `event` and `arm`, or ADaM's AVAL and CNSR: CSV, .xlsx, SAS transport, .sas7bdat or
    Dataset-JSON. Relative to the spec."""
    parameter: Label | None = None
    """ADaM: the PARAMCD whose rows to analyse."""
    where: dict[str, tuple[str, ...]] | None = None
    """The rows to analyse, as in `{ ITTFL = "Y" }`. A row must have one of the values given for each column."""
    per_protocol_where: dict[str, tuple[str, ...]] | None = None
    """Which of those rows are in the per-protocol set, as in `{ PPROTFL = "Y" }`. The test is repeated on them."""
    arm_column: Label | None = None
    """The column that holds the arm, if it is not `arm` or ADaM's planned treatment."""
    control_value: Label | None = None
    """What that column holds for the control arm, if it is not the label in `[arms]`."""
    treatment_value: Label | tuple[Label, ...] | None = None
    """What that column holds for the treatment arm, if it is not the label in `[arms]`, or a list with one for each.
    With `control_value`, any other arms are left out, and counted."""
    time_unit: Literal["days", "weeks", "months", "years"] | None = None
    """The unit of the table's times, if it is not the study's and the table does not give it."""
    time_column: Label | None = None
    """The column that holds the times, if it is not `time` or AVAL."""
    event_column: Label | None = None
    """The column that says how follow-up ended, if it is not `event` or CNSR."""
    event_value: tuple[Label, ...] | None = None
    """What that column holds for an event: a value, or a list. Other values are then censored, and counted."""
    competing_value: tuple[Label, ...] | None = None
    """What that column holds for a competing event: a value, or a list."""
    columns: dict[str, Label] | None = None
    """The column of each covariate or stratification factor that the table names otherwise, as in
    `{ "geographic region" = "REGION1" }`."""
    factors: tuple[Label, ...] | None = None
    """The covariates whose numbers are codes, such as a site's, by their own names or their columns'. Each value is
    then a category."""
    analysis_set: Literal["full", "per-protocol"] = "full"
    """The set of subjects that the results are for. Choose its rows with `where`."""
    look: Count | None = None
    """With interim analyses, the analysis that the results come from, counted from 1: by default the last in
    `events_reached`. The testing strategy uses every analysis whose results are given."""

    def column_of(self, name: str) -> str:
        """The column that holds a covariate or a stratification factor."""
        return next((f"{column}" for own, column in (self.columns or {}).items() if fold(own) == fold(name)), name)

    def treated_as(self, label: str) -> str:
        """What a table holds for the one treatment that these results are about. ``label`` is the trial's only one."""
        assert not isinstance(self.treatment_value, tuple)
        return f"{self.treatment_value or self.treatment or label}"


class EndpointSpec(Model):
    """An endpoint, its hypothesis and its test."""

    forms: ClassVar[Forms] = (("effect",), ("treatment",))

    name: Label
    """The endpoint's name. Within a sentence its first word loses its capital only if it is a common word, or is in
    lower case in your statements. Any other gets the advice `label-capital`, unless it is evidently a name. So write it
    in lower case, as it reads within a sentence. The same goes for a competing or an intercurrent `event`."""
    objective: Objective
    """What the trial is to show."""
    abbreviation: Label | None = None
    """A short form of the name, such as "OS". Each document defines it where it first uses it."""
    kind: Literal["death", "progression", "assessed", "adjudicated", "recovery"] | None = None
    """What the event is, which chooses the censoring rules: death; progression or death, as in progression-free
    survival; another event found at scheduled assessments; an adjudicated clinical event; or recovery."""
    role: Literal["primary", "co-primary", "secondary"] = "primary"
    """Co-primary endpoints must all succeed. Secondary ones are tested in the order listed."""
    alpha_share: Probability | None = None
    """This primary endpoint's share of alpha, when several split it."""
    then_superiority: bool = False
    """Test superiority next if non-inferiority is shown."""
    events: Count | None = None
    """For an endpoint other than the first primary one: its final analysis is at this many of its own events."""
    power: Probability | None = None
    """In place of `events`: they are solved for, at the endpoint's initial level, or the full level if it starts with
    none. The subjects stay those of the design."""
    interim: InterimSpec | None = None
    """For an endpoint other than the first primary one: its own interim analyses."""
    event_is: Literal["harmful", "beneficial"] = "harmful"
    """Whether the event is bad (death) or good (recovery)."""
    test: TestName = "cox"
    """The statistical test."""
    formula: FormulaName | None = None
    """The size formula. `simulation` serves any test, and the others the tests on a hazard ratio. The default is
    `schoenfeld`; `hsueh` for `wellek`; and `gamma` for one arm analysed at its events."""
    estimator: Literal["likelihood", "estimating-equations"] | None = None
    """The estimator for `proportional-odds`: `likelihood` by default."""
    horizon: Time | None = None
    """The time for `rmst`, `milestone` and `farrington-manning`; with other tests, the time of a ratio of risks,
    of the comparison of tests, and of the supplementary analysis by restricted means."""
    covariates: tuple[Label, ...] = ()
    """The baseline covariates that the analysis adjusts for, as the documents should name them. In a table of subjects,
    each is the column of that name, or the one that `observed.columns` gives. The section commits to replacing a
    missing value by the median or mode."""
    stratify_by: tuple[Label, ...] = ()
    """The factors that the analysis is stratified by, named and found as `covariates` are."""
    subgroups: tuple[Label, ...] = ()
    """The baseline factors that define the subgroup analyses, as the documents should name them."""
    ties: Literal["efron", "breslow"] = "efron"
    """How the partial likelihood treats tied event times."""
    control: CurveSpec | None = None
    """The control curve."""
    strata: tuple[StratumSpec, ...] | None = None
    """Strata with their own shares and control curves, in place of `control`."""
    event_probability: Reading | EventProbabilitySpec | None = None
    """The chance that a subject has an observed event, in place of a curve and `[accrual]`: one, or one by arm."""
    competing: CompetingSpec | None = None
    """An event that makes this one impossible."""
    effect: EffectSpec | None = None
    """The true effect. By default there is no difference."""
    treatment: CurveSpec | None = None
    """A treatment curve of its own, in place of `effect`."""
    prior: PriorSpec | None = None
    """A prior on the hazard ratio, for assurance."""
    margin: MarginSpec | None = None
    """The margin. Superiority needs none."""
    per_protocol: PerProtocolSpec | None = None
    """The analysis of the per-protocol set."""
    estimand: EstimandSpec = EstimandSpec()
    """The estimand."""
    text: EndpointTextSpec = EndpointTextSpec()
    """Wording that replaces the defaults."""
    observed: tuple[ObservedSpec, ...] = ()
    """Results to analyse: one table, or an array of them for several trials."""

    @property
    def has_own_events(self) -> bool:
        """Whether its final analysis is apart from the first primary endpoint's."""
        return self.events is not None or self.power is not None

    @property
    def sized_by_simulation(self) -> bool:
        return self.formula == "simulation"

    @property
    def needs_events_in_each_category(self) -> bool:
        """Whether the test has no estimate if a covariate has a category with no events."""
        return self.test in ("proportional-odds", "fine-gray")

    def competes_with(self, event: IntercurrentEventSpec) -> bool:
        """Whether an intercurrent event is this endpoint's competing event, by its name."""
        return self.competing is not None and fold(f"{event.event}") == fold(f"{self.competing.event}")

    @property
    def has_curve(self) -> bool:
        return self.control is not None or self.strata is not None

    @property
    def curves(self) -> list[CurveSpec]:
        return [*filter(None, (self.control, self.treatment)), *(stratum.control for stratum in self.strata or ())]

    @property
    def is_in_risks(self) -> bool:
        """Whether its inputs or its test are in terms of risks, so that gaps between the arms are too."""
        return bool(self.competing or self.test == "farrington-manning" or any(curve.risk for curve in self.curves))

    @property
    def harm(self) -> int:
        """+1 if more events are worse, and -1 if they are better."""
        return 1 if self.event_is == "harmful" else -1


class HypothesisSpec(Model):
    """A confirmatory hypothesis, and its place in the testing strategy."""

    name: Label
    """Its name, such as "H1"."""
    endpoint: Label
    """The endpoint, by name."""
    objective: Objective | None = None
    """By default the endpoint's. `superiority` on a non-inferiority endpoint is against no difference."""
    effect: EffectSpec | None = None
    """The effect at which this hypothesis's own power is calculated, in place of the endpoint's."""
    alpha_share: Fraction | None = None
    """The share of alpha that it starts with: 0 by default."""
    passes_to: dict[str, Fraction] | None = None
    """The share of its alpha that each other hypothesis gets once it is rejected, as in `{ H2 = 0.5, H3 = 0.5 }`."""
