"""An endpoint's observed results in R: the rows of a data file, and the planned test on them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

from ....results.observed.analysis import ArmSummary, ObservedResult
from ....spec import SubjectTable
from ....spec.models.endpoints import ObservedSpec
from ....spec.tables.columns import category
from ....spec.tables.subjects.account import Account
from ....spec.tables.subjects.endings import EVENT_WORDS
from ....spec.text.spelling import DAYS, fold, squash
from ...templating.r_code import Code, code
from .design.margin import Margin
from .files import CheckedFile, has_one_spelling
from .subject import Fit, Subject, Unchecked

_PACKAGES = {"subdistribution": "cmprsk", "risks": "rpact"}


@dataclass(frozen=True)
class Data:
    """How the script makes its data frame from a table's cells."""

    subject: Subject
    given: ObservedSpec
    table: CheckedFile
    subjects: SubjectTable

    @property
    def _account(self) -> Account:
        assert self.subjects.account is not None
        return self.subjects.account

    def _conditions(self, where: Mapping[str, tuple[str, ...]] | None) -> list[Code]:
        return [self.table.holding(name, set(map(category, values))) for name, values in (where or {}).items()]

    def _arm(self, name: str) -> list[str]:
        """The cells that stand for an arm."""
        control, treatment = self._arm_names
        same = fold if category(control) == category(treatment) else category
        values = self.table.layout.columns[self._account.arm_column or ""].values
        return [cell for cell in values or () if same(cell) == same(name)]

    @property
    def _arm_names(self) -> tuple[str, str]:
        arms = self.subject.spec.arms
        return self.given.control_value or arms.control, self.given.treated_as(arms.treatments[0])

    @property
    def selection(self) -> list[Code]:
        given, column = self.given, self._account.arm_column
        conditions = self._conditions({"PARAMCD": (given.parameter,)} if given.parameter else None)
        conditions += self._conditions(given.where)
        if column and (given.treatment or (given.control_value and given.treatment_value)):
            conditions.append(self.table.among(column, [cell for name in self._arm_names for cell in self._arm(name)]))
        return conditions

    @property
    def per_protocol(self) -> list[Code]:
        return self._conditions(self.given.per_protocol_where)

    @property
    def columns(self) -> Iterator[tuple[Code, Code]]:
        table, account, unit = self.table, self._account, self.subject.spec.study.time_unit
        time = table.numbers(account.time_column)
        if account.time_unit != unit:
            time = code("signif({} * {} / {}, 15)", time, DAYS[account.time_unit or unit], DAYS[unit])
        yield Code("time"), time
        competing = set(map(category, self.given.competing_value or ()))
        plain = {"0"} if squash(account.event_column) == "cnsr" else {"1", *EVENT_WORDS[True]}
        events = set(map(category, self.given.event_value or ())) or plain - competing
        yield Code("event"), table.holding(account.event_column, events)
        if self.subjects.competing is not None:
            yield Code("competing"), table.holding(account.event_column, competing)
        if account.arm_column and not self.subject.one_arm:
            yield (
                Code("treated"),
                code("as.numeric({})", table.among(account.arm_column, self._arm(self._arm_names[1]))),
            )
        if strata := [table.cells(name) for name in account.strata_columns]:
            yield Code("stratum"), Code(f"combined({', '.join(strata)})") if len(strata) > 1 else strata[0]
        for number, covariate in enumerate(self.subjects.adjusted_for, 1):
            yield Code(f"x{number}"), (table.cells if covariate.levels else table.numbers)(covariate.column)

    @cached_property
    def obstacle(self) -> str | None:
        table, account, given = self.table, self._account, self.given
        columns, covariates = table.layout.columns, self.subjects.adjusted_for
        if account.time_unit is None:
            return f"the times in {table.name} are in several units"
        for name in (account.time_column, *(each.column for each in covariates if not each.levels)):
            if not columns[name].is_numeric:
                return f'R would not read the column "{name}" of {table.name} as plain numbers'
        for name in (*account.strata_columns, *(each.column for each in covariates if each.levels)):
            if not has_one_spelling(columns[name]):
                return f'the column "{name}" of {table.name} spells a category in several ways, or has very many'
        for name in (*(given.where or ()), *(given.per_protocol_where or ())):
            if columns[name].values is None:
                return f'the column "{name}" of {table.name} has too many values to choose rows by'
        return table.obstacle


@dataclass(frozen=True)
class Analysis:
    """The planned test, on a summary or on one set of subjects."""

    subject: Subject
    margin: Margin
    given: ObservedSpec
    ours: ObservedResult
    title: str
    level_obstacle: str | None
    data: Data | None
    is_subset: bool = False
    reallocated: ObservedResult | None = None
    """Ours at the level that the testing strategy gives the hypothesis."""

    @cached_property
    def _subjects(self) -> SubjectTable | None:
        subjects = self.data.subjects if self.data else None
        kept = subjects.in_per_protocol_set if subjects and self.is_subset else None
        return subjects.among(kept) if subjects and kept is not None else subjects

    @property
    def fit(self) -> Fit | None:
        return self.subject.counterpart.fit

    @property
    def is_tested(self) -> bool:
        """False at an interim analysis with no efficacy boundary."""
        return not self.ours.look or self.subject.ours.looks[self.ours.look - 1].efficacy_z is not None

    @property
    def is_at_first_look(self) -> bool:
        return self.ours.look == 1

    @property
    def arms(self) -> list[ArmSummary]:
        return [arm for arm in (self.ours.control, self.ours.treatment) if arm]

    def ours_by_arm(self, name: str) -> list[float]:
        return [getattr(arm, name) for arm in self.arms]

    @property
    def is_stratified(self) -> bool:
        return bool(self._subjects and self._subjects.strata is not None)

    @property
    def covariates(self) -> Code:
        """As the further terms of a formula."""
        covariates = enumerate(self._subjects.adjusted_for if self._subjects else (), 1)
        return Code("".join(f" + x{number}" for number, covariate in covariates if covariate.columns()))

    @property
    def terms(self) -> Code:
        return Code(self.covariates + " + strata(stratum)" * self.is_stratified)

    @property
    def is_hypergeometric(self) -> bool:
        """Whether the log-rank statistic has that variance, and is not the Cox model's score test."""
        has_margin = self.margin.form is not None or self.margin.retains or self.subject.sought == "margin"
        return not self.covariates and not (has_margin and self.subject.given.ties == "breslow")

    @property
    def censoring_by_arm(self) -> bool:
        competing = self.subject.ours.competing
        return bool(self.data and self.fit == "subdistribution" and competing and competing.censoring_by_arm)

    @property
    def estimate_label(self) -> str:
        scale = self.subject.ours.scale
        return f"Estimate, log {scale.replace('_', ' ')}" if scale.endswith("ratio") else "Estimate, difference"

    @property
    def by(self) -> str:
        if self.data is None or self.fit == "risks":
            return "formula"
        return _PACKAGES.get(self.fit or "", "survival")

    @property
    def package(self) -> str | None:
        return _PACKAGES.get(self.fit or "", "survival") if self.data and not self.fit_obstacle else None

    @cached_property
    def fit_obstacle(self) -> str | None:
        """Why the script does not have the estimate."""
        subject = self.subject
        if self.data is None or self.data.obstacle:
            return self.data.obstacle if self.data else None
        if self.fit is None:
            return f'the packages do not have the test "{subject.given.test}"'
        if self.ours.estimate is None:
            return "these data give no estimate"
        if self.fit == "risks" and self.is_stratified:
            return "this script has no stratified test of two risks"
        if self.fit == "subdistribution" and self.is_stratified:
            return "cmprsk has no stratified regression"
        if self.fit == "subdistribution" and subject.ours.competing is None:
            return "this script cannot tell whether censoring is to be estimated in each arm"
        return self.margin.world.curve_obstacle if subject.one_arm else None

    @cached_property
    def test_obstacle(self) -> str | None:
        """Why it does not have the statistic, the confidence interval and the conclusion."""
        subject, margin = self.subject, self.margin
        if self.censoring_by_arm:
            return "crr's standard error with cengroup leaves out the effect of one arm's weights on the other's events"
        if not subject.counterpart.has_statistic or subject.ours.scale == "risk_ratio":
            return f'the packages do not have this statistic of the test "{subject.given.test}"'
        if margin.given.estimate_limit is not None and margin.estimate_limit is None:
            return "this script takes a limit on the estimate only as a hazard ratio"
        if not subject.on_hazard_ratio and margin.own_limits is None:
            return "the margin is not given on the test's own scale"
        return self.level_obstacle or (margin.obstacle if subject.on_hazard_ratio else None)

    @property
    def held_alpha(self) -> float | None:
        own = self.subject.ours.name, self.subject.ours.objective
        return next(it.held_alpha for it in self.subject.results.hypotheses if (it.endpoint, it.objective) == own)

    @property
    def reallocation_obstacle(self) -> str | None:
        interim = self.subject.spec.interim_of(self.subject.index)
        if self.margin.retains:
            return "this script derives the margin only at the initial level"
        if interim and self.subject.ours.looks[-1].omitted:
            return "this script has no boundaries there once an analysis is omitted"
        return "this script has no boundaries there with binding futility" if interim and interim.binding else None

    @property
    def gaps(self) -> list[Unchecked]:
        gaps = self._gaps
        if self.reallocated and self.reallocation_obstacle and not (self.fit_obstacle or self.test_obstacle):
            gaps.append(Unchecked(f"{self.title} at the level that the hypothesis holds", self.reallocation_obstacle))
        return gaps

    @property
    def _gaps(self) -> list[Unchecked]:
        if self.data and self.data.obstacle:
            return [Unchecked(self.title, self.data.obstacle)]
        if self.fit_obstacle:
            return [Unchecked(f"the estimate and the test in {self.title}", self.fit_obstacle)]
        if self.test_obstacle:
            return [Unchecked(f"the test and the confidence interval in {self.title}", self.test_obstacle)]
        if self.subject.is_equivalence and self.ours.conditional_power:
            return [Unchecked(f"the conditional power in {self.title}", "rpact has none for equivalence")]
        if self.fit == "risks" and self.data:
            return [Unchecked(f"the confidence interval in {self.title}", "rpact does not invert the score test")]
        return []
