"""The events and the numbers at risk at each event time, which is all that a rank test needs."""

from dataclasses import dataclass

import numpy as np

from ...numeric import Array
from .segments import Flags, Indices, Segments

# An untied time gives up its two lowest bits to the subject's arm and status, so one sort orders all three.
_TREATED, _CENSORED = 1, 2


@dataclass(frozen=True, eq=False)
class RiskTable:
    """A row per distinct event time, in order of data set, stratum and time."""

    time: Array
    events: Array
    """By arm and row."""
    at_risk: Array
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
        return (self.trials.total(self.events * others[::-1]) > 0).all(axis=0)


@dataclass(frozen=True, eq=False)
class Subjects:
    """The subjects of one data set who are at risk at some row of its risk table, in order of time."""

    design: Array
    """By term and subject: the arm, then the covariates."""
    event: Flags
    rows: Segments
    """The subjects who are at risk for the last time at each row."""


def of_untied(time: Array, event: Flags, treated: Flags, strata: Segments) -> RiskTable:
    """The table of data sets whose event times are all distinct, with subjects along the last axis."""
    trials, subjects = time.shape
    keys = time.view(np.int64) | (_TREATED | _CENSORED)
    keys ^= (event.view(np.uint8) * np.uint8(_CENSORED)) | ~treated
    # Subjects at risk by arm, as the two halves of one integer that a single cumulative sum can count.
    tallies = np.empty(keys.shape, dtype="<i8")
    for start, stop in zip(strata.bounds[:-1], strata.bounds[1:], strict=True):
        keys[:, start:stop].sort(axis=1)
        steps = (keys[:, start:stop] & _TREATED) * (2**32 - 1) + 1
        np.cumsum(steps[:, ::-1], axis=1, out=tallies[:, start:stop][:, ::-1])
    positions = np.flatnonzero((keys.astype(np.uint8) & _CENSORED) == 0)
    keys = keys.take(positions)
    events = np.empty((2, len(positions)))
    events[1] = keys.astype(np.uint8) & _TREATED
    np.subtract(1, events[1], out=events[0])
    at_risk = tallies.take(positions).view("<i4").reshape(-1, 2).T.astype(float, order="C")
    starts = np.add.outer(np.arange(trials) * subjects, strata.bounds[:-1])
    rows = Segments(np.append(starts, time.size)).among(positions)
    return RiskTable(keys.view(float), events, at_risk, rows, Segments(rows.bounds[:: len(strata)]), False)


def of_tied(
    time: Array, event: Flags, treated: Flags, strata: Segments
) -> tuple[RiskTable, Indices, Segments]:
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
