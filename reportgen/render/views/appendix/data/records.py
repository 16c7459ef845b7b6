"""The account of a data file: its records, and how its variables were used."""

from dataclasses import dataclass
from itertools import repeat

from markupsafe import Markup

from .....results.observed.analysis import ObservedResult
from .....results.observed.data import CovariateUse, DataAccount
from .... import formats
from ...endpoint import Endpoint
from ...terms import series

_MOST_CATEGORIES_NAMED = 8


def any_of(values: tuple[str, ...]) -> str:
    return " or ".join(f"“{value}”" if value else "blank" for value in values)


@dataclass(frozen=True)
class Exclusion:
    reason: str
    column: str
    values: str
    count: str


@dataclass(frozen=True)
class Covariate:
    use: CovariateUse

    @property
    def name(self) -> str:
        return self.use.name

    @property
    def column(self) -> str:
        return self.use.column

    @property
    def entered(self) -> str:
        return self.use.entered

    @property
    def levels(self) -> str:
        return formats.fixed(len(self.use.levels))

    @property
    def reference(self) -> str:
        return self.use.levels[0]

    @property
    def other_levels(self) -> Markup | None:
        """All but the reference, unless there are many."""
        levels = self.use.levels
        return series(f"“{level}”" for level in levels[1:]) if len(levels) <= _MOST_CATEGORIES_NAMED else None

    @property
    def range(self) -> str:
        return " to ".join(formats.trimmed(end, 4) for end in self.use.range or ())


@dataclass(frozen=True, eq=False)
class Records:
    endpoint: Endpoint
    number: int
    account: DataAccount
    per_protocol: ObservedResult | None
    """If that set was chosen among these records."""

    @property
    def table(self) -> str:
        return f"table-{self.endpoint.id(f'records-{self.number}')}"

    @property
    def has_table(self) -> bool:
        return bool(self.account.left_out or self.per_protocol)

    @property
    def file(self) -> str:
        return self.account.file

    @property
    def read(self) -> str:
        return formats.fixed(self.account.rows_read)

    @property
    def analysed(self) -> str:
        return formats.fixed(self.account.rows_analysed)

    @property
    def exclusions(self) -> tuple[Exclusion, ...]:
        return tuple(
            Exclusion(each.reason, each.column, any_of(each.values), formats.fixed(each.rows))
            for each in self.account.left_out
        )

    @property
    def _in_subset(self) -> int:
        arms = (self.per_protocol.control, self.per_protocol.treatment) if self.per_protocol else ()
        return sum(arm.subjects for arm in arms if arm)

    @property
    def in_per_protocol_set(self) -> str | None:
        return formats.fixed(self._in_subset) if self.per_protocol else None

    @property
    def outside_per_protocol_set(self) -> str:
        return formats.fixed(self.account.rows_analysed - self._in_subset)

    @property
    def time_column(self) -> str:
        return self.account.time_column

    @property
    def event_column(self) -> str:
        return self.account.event_column

    @property
    def arm_column(self) -> str | None:
        return self.account.arm_column

    @property
    def unit(self) -> str | None:
        """None if the times are not all in one."""
        return self.account.time_unit

    @property
    def is_converted(self) -> bool:
        return self.unit != self.endpoint.trial.units

    @property
    def variables_table(self) -> str:
        return f"table-{self.endpoint.id(f'variables-{self.number}')}"

    @property
    def stratification(self) -> tuple[tuple[str | None, str], ...]:
        """Each factor's name and its column. One that was found from the design's strata has no name."""
        return tuple(zip(self.endpoint.given.stratify_by or repeat(None), self.account.strata_columns, strict=False))

    @property
    def stratified_by(self) -> Markup:
        return series(self.endpoint.given.stratify_by)

    @property
    def strata(self) -> str:
        return "1 stratum" if self.account.strata == 1 else f"{formats.fixed(self.account.strata)} strata"

    @property
    def covariates(self) -> tuple[Covariate, ...]:
        return tuple(map(Covariate, self.account.covariates))

    @property
    def adjusted_for(self) -> Markup:
        """The covariates that are terms of the model."""
        return series(each.name for each in self.covariates if each.entered != "strata")
