"""What a table of subjects adds to the planned test: the account of its rows, and the supplementary analyses."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class RowsLeftOut:
    """Each row is counted once, under the first reason that applies."""

    reason: str
    """Another "parameter", a condition of "where", or another "arm"."""
    column: str
    values: tuple[str, ...]
    """Those that the rows lack; for another arm, its name."""
    rows: int


@dataclass(frozen=True)
class CovariateUse:
    name: str
    column: str
    entered: str
    """As a "slope", as a "factor", or through the "strata"."""
    levels: tuple[str, ...] = ()
    """Of a factor. The first is the reference."""
    range: tuple[float, float] | None = None
    """Of a slope."""


@dataclass(frozen=True)
class DataAccount:
    """The rows read are those left out and those analysed."""

    file: str
    rows_read: int
    left_out: tuple[RowsLeftOut, ...]
    rows_analysed: int
    time_column: str
    time_unit: str | None
    """As the table has the times, or None if they differ in it."""
    unit_from: str
    """The "study", the key "time_unit", the column "AVALU" or "PARAM", or the "cells" themselves."""
    event_column: str
    arm_column: str | None
    strata_columns: tuple[str, ...]
    strata: int | None
    covariates: tuple[CovariateUse, ...]


@dataclass(frozen=True)
class Estimated:
    """With its confidence limits. For a median, None is "not reached"."""

    value: float | None
    lower: float | None
    upper: float | None
    standard_error: float | None = None
    """For a ratio, of its logarithm."""


@dataclass(frozen=True)
class Contrast:
    """A summary of each arm's curve at a time, without covariates or strata. A known control curve has no error."""

    time: float
    control: Estimated
    treatment: Estimated
    difference: Estimated


@dataclass(frozen=True)
class TrendTest:
    """The score test that a term's log hazard ratio does not change with time (Grambsch and Therneau 1994)."""

    chi_squared: float
    degrees_of_freedom: int
    p_value: float


@dataclass(frozen=True)
class ProportionalHazards:
    treatment: TrendTest
    rises: bool
    """Whether the hazard ratio of treatment to control tends upwards."""
    covariates: Mapping[str, TrendTest]
    overall: TrendTest


@dataclass(frozen=True)
class Supplementary:
    """Each is None, or empty, where it does not apply or the data do not allow it."""

    confidence: float
    """The design's, whatever analysis the data come from."""
    medians: Mapping[str, Estimated]
    """By arm, if there is no competing event."""
    hazard_ratio: Estimated | None
    """From a Cox model with the planned covariates and strata. Beside a competing event it is cause-specific."""
    competing_hazard_ratio: Estimated | None
    proportional_hazards: ProportionalHazards | None
    """In the model of ``hazard_ratio``."""
    restricted_mean: Contrast | None
    cumulative_incidence: Contrast | None
    """In place of the restricted mean, beside a competing event."""
