"""The subjects of a batch of trials, and their data as of a calendar time."""

import math
from dataclasses import dataclass

import numpy as np

from ..methods.estimators.batch import Batch
from ..methods.estimators.segments import Flags, Indices, Segments
from ..numeric import Array
from ..trial.trial import Trial

_NO_DATA = -1.0


def allocate(trial: Trial, subjects: tuple[int, int]) -> Segments:
    """The cells of a batch: each arm is divided among the strata by largest remainders."""
    shares = np.array([stratum.share for stratum in trial.population.strata])
    return Segments.of_sizes(np.column_stack([_apportion(count, shares) for count in subjects]).ravel())


def _apportion(count: int, shares: Array) -> Indices:
    exact = count * shares / shares.sum()
    whole = np.floor(exact).astype(np.intp)
    whole[np.argsort(whole - exact, kind="stable")[: count - whole.sum()]] += 1
    return whole


@dataclass(frozen=True, eq=False)
class Cohort:
    """Arrays are by trial and subject, for follow-up that no analysis cuts short."""

    cells: Segments
    entry: Array
    time: Array
    """From entry to the event or to censoring. It is negative for an unevaluable subject."""
    event_date: Array
    """The calendar time of the event; infinite if it is never observed."""

    @classmethod
    def draw(cls, trial: Trial, cells: Segments, trials: int, random: np.random.Generator) -> "Cohort":
        follow_up, shape = trial.follow_up, (trials, int(cells.bounds[-1]))
        time = np.empty(shape)
        censoring = np.full(shape, follow_up.longest) if any(follow_up.dropout) else None
        for cell, (start, stop) in enumerate(zip(cells.bounds[:-1], cells.bounds[1:], strict=True)):
            stratum, arm = divmod(cell, 2)
            size = trials, stop - start
            curve = trial.population.curves[arm][stratum]
            time[:, start:stop] = curve.time_at(random.standard_exponential(size))
            if censoring is not None and follow_up.dropout[arm]:
                loss = random.standard_exponential(size)
                loss *= 1 / follow_up.dropout[arm]
                np.minimum(loss, follow_up.longest, out=censoring[:, start:stop])
        entry = follow_up.entry.time_at(random.random(shape)) if follow_up.entry.duration else np.zeros(shape)
        limit = follow_up.longest if censoring is None else censoring
        if follow_up.evaluable < 1:
            limit = np.where(random.random(shape) < follow_up.evaluable, limit, _NO_DATA)
        event_date = entry + time
        if isinstance(limit, np.ndarray) or math.isfinite(limit):
            # Dividing by a flag makes the censored dates infinite, without a branch per subject.
            with np.errstate(divide="ignore"):
                event_date /= time <= limit
            np.minimum(time, limit, out=time)
        return cls(cells, entry, time, event_date)

    def dates_of(self, counts: tuple[int, ...]) -> Array:
        """By count and trial, the calendar time of that event; infinite if the trial has fewer."""
        trials, subjects = self.event_date.shape
        dates = np.full((len(counts), trials), np.inf)
        ordered, stop = self.event_date.copy(), subjects
        for look, count in reversed(list(enumerate(counts))):
            if count <= subjects:
                ordered[:, :stop].partition(count - 1, axis=1)
                dates[look], stop = ordered[:, count - 1], count
        return dates

    def last_contact(self, trials: Flags) -> Array:
        """When the last subject's follow-up ends, in each of these trials."""
        return np.asarray((self.entry[trials] + np.maximum(self.time[trials], 0)).max(axis=1))

    def enrolled_by(self, dates: Array) -> Array:
        if dates.min() >= self.entry.max():
            return np.full(len(dates), float(self.entry.shape[1]))
        return np.asarray((self.entry <= dates[:, None]).sum(axis=1, dtype=float))

    def data_at(self, dates: Array) -> Batch:
        """Each trial's data at its own calendar time."""
        time = dates[:, None] - self.entry
        np.minimum(time, self.time, out=time)
        return Batch(time, self.event_date <= np.minimum(dates, np.finfo(float).max)[:, None], self.cells)
