"""Data sets to analyse together: many simulated trials, or one observed trial."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...numeric import Array
from ...trial.curves import Curve
from . import risk_table
from .risk_table import AtRisk, RiskTable
from .segments import Flags, Segments

Ties = Literal["efron", "breslow"]


class Fit(NamedTuple):
    """One value per data set. Both are NaN where the fit failed."""

    estimate: Array
    standard_error: Array

    @classmethod
    def of_variance(cls, estimate: Array, variance: Array) -> "Fit":
        """The fit, failed wherever the estimate is not finite or the variance not positive and finite."""
        sound = np.isfinite(estimate) & np.isfinite(variance) & (variance > 0)
        return cls(np.where(sound, estimate, np.nan), np.sqrt(np.where(sound, variance, np.nan)))


@dataclass(eq=False)
class Batch:
    """Data sets with the same numbers randomised, and no tied event times, as a simulation draws them."""

    untied: ClassVar[bool] = True

    time: Array
    """By data set and subject. It is negative for a subject who gives no data, and may be infinite."""
    event: Flags
    cells: Segments
    """The subjects of the first stratum's control arm, then its treatment arm, then the next stratum's."""
    competing: Flags | None = field(default=None, kw_only=True)
    """Whose time ends in a competing event. A test of cause-specific hazards takes them as censored."""

    def __post_init__(self) -> None:
        # Not a cached_property: before Python 3.12, that holds one lock for all instances and threads.
        self._table: RiskTable | None = None
        self._keys: NDArray[np.int64] | None = None
        self._events: Array | None = None

    @staticmethod
    def of_subjects(
        time: ArrayLike,
        event: ArrayLike,
        treated: ArrayLike,
        covariates: ArrayLike | None = None,
        strata: ArrayLike | None = None,
        competing: ArrayLike | None = None,
    ) -> "Batch":
        """One data set, which may have ties. ``covariates`` has a row per subject; ``strata`` holds codes."""
        times = np.asarray(time, dtype=float)
        codes = np.zeros(len(times), int) if strata is None else np.asarray(strata)
        levels, stratum = np.unique(codes, return_inverse=True)
        cell = 2 * stratum + np.asarray(treated, dtype=bool)
        order = np.argsort(cell, kind="stable")
        columns = np.empty((0, len(times))) if covariates is None else np.asarray(covariates, dtype=float).T
        return _Observed(
            times[None, order],
            np.asarray(event, dtype=bool)[None, order],
            Segments.of_sizes(np.bincount(cell, minlength=2 * max(len(levels), 1))),
            np.atleast_2d(columns)[:, order],
            competing=None if competing is None else np.asarray(competing, dtype=bool)[None, order],
        )

    def __len__(self) -> int:
        return len(self.time)

    @property
    def treated(self) -> Flags:
        """By subject."""
        return self.cells.spread(np.arange(len(self.cells)) % 2 == 1)

    @property
    def strata(self) -> Segments:
        """The subjects of each stratum."""
        return Segments(self.cells.bounds[::2])

    @property
    def table(self) -> RiskTable:
        if self._table is None:
            self._table = risk_table.of_untied(self._in_order(), self.strata)
        return self._table

    def _in_order(self) -> NDArray[np.int64]:
        if self._keys is None:
            self._keys = risk_table.in_order(self.time, self.event, self.treated, self.strata)
        return self._keys

    def untied_odds(self) -> Array:
        """``risk_table.odds_against_treatment`` for every subject, if there are no ties."""
        return risk_table.odds_against_treatment(self._in_order(), self.strata)

    @property
    def adjusted(self) -> AtRisk | None:
        """The subjects one by one, if there are covariates to adjust for."""
        return None

    @property
    def design(self) -> Array:
        """By term and subject: the arm, then any covariates."""
        return self.treated[None].astype(float)

    def among(self, kept: Flags) -> "Batch":
        """The same simulated data sets, in which only these subjects give data."""
        competing = None if self.competing is None else self.competing & kept
        return Batch(np.where(kept, self.time, -1.0), self.event & kept, self.cells, competing=competing)

    def outcomes_by(self, horizon: float) -> tuple[Array, Array]:
        """By arm, data set and stratum: the events by the horizon, and the subjects who are not censored before it."""
        known = self.event | (self.time >= horizon * (1 - 1e-12))
        if self.competing is not None:
            known |= self.competing
        return self._by_cell(self.event & (self.time <= horizon * (1 + 1e-12))), self._by_cell(known)

    def events(self) -> Array:
        """The number of events, by arm and data set."""
        if self._events is None:
            self._events = self._by_arm(self.event)
        return self._events

    def exposure(self) -> Array:
        """The total time at risk, by arm and data set."""
        return self._by_arm(np.maximum(self.time, 0))

    def expected_events(self, curve: Curve) -> Array:
        """The sum of the curve's cumulative hazard over each data set's subjects."""
        return np.asarray(curve.cumulative_hazard(np.maximum(self.time, 0)).sum(axis=1))

    def _by_cell(self, values: NDArray) -> Array:
        return self.cells.total(values).reshape(len(self), -1, 2).transpose(2, 0, 1)

    def _by_arm(self, values: NDArray) -> Array:
        return np.asarray(self._by_cell(values).sum(axis=-1))


@dataclass(eq=False)
class _Observed(Batch):
    untied = False

    covariates: Array
    """By covariate and subject."""

    @cached_property
    def _tabulated(self) -> tuple[RiskTable, AtRisk | None]:
        treated, event = self.treated, self.event[0]
        table, order, rows = risk_table.of_tied(self.time[0], event, treated, self.strata)
        if not self.covariates.size:
            return table, None
        return table, AtRisk(self.design.take(order, axis=1), event[order], rows)

    @property
    def design(self) -> Array:
        return np.vstack([self.treated, self._standardised()]) if self.covariates.size else super().design

    def _standardised(self) -> Array:
        """Covariates centred in each stratum and scaled, which leaves the treatment's estimate as it is."""
        strata, covariates = self.strata, self.covariates - self.covariates[:, :1]
        scale = covariates.std(axis=1, keepdims=True)
        centred = covariates - strata.spread(strata.total(covariates) / strata.sizes)
        return np.asarray(centred / np.where(scale > 0, scale, 1))

    @property
    def table(self) -> RiskTable:
        return self._tabulated[0]

    @property
    def adjusted(self) -> AtRisk | None:
        return self._tabulated[1]
