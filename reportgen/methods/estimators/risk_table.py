"""The events and the numbers at risk at each event time, which is all that a rank test needs."""

import sys
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ...numeric import Array
from .segments import Flags, Indices, Segments

# An untied time gives up its lowest byte to the subject's status and arm, so that one sort orders all three.
_EVENT, _TREATED = 1, 2
_LOWEST_BYTE = 0 if sys.byteorder == "little" else 7


@dataclass(frozen=True, eq=False)
class RiskTable:
    """A row per distinct event time, in order of data set, stratum and time."""

    time: Array
    events: NDArray
    """By arm and row. Counts may be 32-bit integers, so two must not be multiplied."""
    at_risk: NDArray
    """By arm and row, just before the time. A subject censored at the time is at risk."""
    strata: Segments
    """The rows of each stratum of each data set."""
    trials: Segments
    """The rows of each data set."""
    tied: bool
    """False if every row is known to hold exactly one event."""

    def keeping(self, kept: Flags) -> "RiskTable":
        if kept.all():
            return self
        rows = np.flatnonzero(kept)
        return RiskTable(
            self.time[rows],
            self.events.take(rows, axis=1),
            self.at_risk.take(rows, axis=1),
            self.strata.among(rows),
            self.trials.among(rows),
            self.tied,
        )

    def leaving(self) -> Array:
        """By arm and row, the subjects who are at risk for the last time."""
        return self.at_risk - self.strata.following(self.at_risk)

    def overlaps(self, others: Array) -> Flags:
        """Whether, in each data set, each arm has an event at a row where the other arm has ``others``."""
        control, treatment = self.trials.total((self.events > 0) & (others[::-1] > 0))
        return (control > 0) & (treatment > 0)


@dataclass(frozen=True, eq=False)
class AtRisk:
    """The subjects of one data set who are at risk at some row of its risk table, in order of time."""

    design: Array
    """By term and subject: the arm, then the covariates."""
    event: Flags
    rows: Segments
    """The subjects who are at risk for the last time at each row."""


def in_order(time: Array, event: Flags, treated: Flags, strata: Segments) -> NDArray[np.int64]:
    """Each stratum's subjects in order of time, as the time's bits with the status and the arm in the lowest."""
    # Times that are not negative are in the order of their bits. Negative ones come before all events.
    keys = time.view(np.int64).copy()
    keys.view(np.uint8)[:, _LOWEST_BYTE::8] = event.view(np.uint8) + treated * np.uint8(_TREATED)
    for start, stop in pairwise(strata.bounds.tolist()):
        keys[:, start:stop].sort(axis=1)
    return keys


def odds_against_treatment(keys: NDArray[np.int64], strata: Segments) -> Array:
    """For each subject in order: the controls over the treated at risk at an event, and infinity if censored.

    The two-arm Cox model needs no more than this, which is quicker to find than the table of events alone.
    """
    codes = keys.astype(np.uint8)
    counts = np.min_scalar_type(keys.shape[1] + 1)
    treated, event = (codes // _TREATED).astype(counts), codes & _EVENT
    controls = np.empty_like(treated)
    for start, stop in pairwise(strata.bounds.tolist()):
        backwards = treated[:, start:stop][:, ::-1]
        np.add.accumulate(backwards, axis=1, out=backwards)
        np.subtract(np.arange(stop - start, 0, -1, dtype=counts), treated[:, start:stop], out=controls[:, start:stop])
    treated *= event
    controls += event ^ _EVENT
    with np.errstate(divide="ignore"):
        return np.divide(controls, treated, dtype=float).ravel()


def of_untied(keys: NDArray[np.int64], strata: Segments) -> RiskTable:
    """The table of data sets whose event times are all distinct, from their subjects in order."""
    trials, subjects = keys.shape
    codes = keys.astype(np.uint8).ravel()
    positions = np.flatnonzero((codes & _EVENT).view(bool))
    # The positions are all in range; "clip" only spares the check of each, which costs as much as the copy.
    keys = keys.take(positions, mode="clip")
    treated_before = np.zeros(len(codes) + 1, np.int32)
    np.cumsum(codes // _TREATED, dtype=np.int32, out=treated_before[1:])

    ends = np.add.outer(np.arange(trials) * subjects, strata.bounds[1:]).ravel()
    rows = Segments(np.append(0, ends)).among(positions)
    events, at_risk = np.empty((2, 2, len(positions)), np.int32)
    events[1] = keys.astype(np.uint8) // _TREATED
    np.subtract(1, events[1], out=events[0])
    np.subtract(rows.spread(treated_before[ends]), treated_before.take(positions, mode="clip"), out=at_risk[1])
    np.subtract(rows.spread(ends.astype(np.int32)), positions.astype(np.int32), out=at_risk[0])
    at_risk[0] -= at_risk[1]
    return RiskTable(keys.view(float), events, at_risk, rows, Segments(rows.bounds[:: len(strata)]), False)


def of_tied(time: Array, event: Flags, treated: Flags, strata: Segments) -> tuple[RiskTable, Indices, Segments]:
    """The table of one data set; the subjects who are ever at risk in it; and the row that each leaves at."""
    stratum = strata.spread(np.arange(len(strata)))
    order = np.lexsort((~event, time, stratum))
    time, event, treated = time[order], event[order], treated[order]
    opens_row = event & (time != strata.previous(time, np.nan))
    entered = strata.running(opens_row.astype(float)) > 0
    positions = np.flatnonzero(opens_row)
    rows = Segments(np.append(np.flatnonzero(opens_row[entered]), entered.sum()))
    arms = np.array([~treated, treated])[:, entered]
    by_stratum = strata.among(positions)
    table = RiskTable(
        time[positions],
        rows.total(arms & event[entered]),
        by_stratum.remaining(rows.total(arms)),
        by_stratum,
        Segments(np.array([0, len(positions)])),
        True,
    )
    return table, order[entered], rows
