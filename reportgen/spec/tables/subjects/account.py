"""What became of a table of subjects: the rows that were left out, and how its columns were understood."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class LeftOut:
    """Rows that are not analysed. Each is counted once, under the first reason that applies."""

    reason: Literal["parameter", "where", "arm"]
    column: str
    values: tuple[str, ...]
    """Those that the rows lack; for another arm, its name."""
    rows: int


@dataclass(frozen=True)
class Account:
    rows_read: int
    left_out: tuple[LeftOut, ...]
    time_column: str
    time_unit: str | None
    """As the table has the times, or None if they differ in it."""
    unit_from: Literal["study", "time_unit", "AVALU", "PARAM", "cells"]
    event_column: str
    arm_column: str | None
    strata_columns: tuple[str, ...]
