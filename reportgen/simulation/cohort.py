"""The subjects of a batch of trials, and their data as of a calendar time."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..methods.estimators.batch import Batch
from ..methods.estimators.segments import Flags, Indices, Segments
from ..numeric import Array
from ..trial.trial import Trial

_NO_DATA = -1.0
# An analysis is held this little after its last event, so that rounding cannot leave that event out.
_JUST_AFTER = 1 + 2.0**-50


def allocate(trial: Trial, subjects: tuple[int, int]) -> Segments:
    """The cells of a batch: each arm is divided among the strata by largest remainders."""
    shares = np.array([stratum.share for stratum in trial.population.strata])
    return Segments.of_sizes(np.column_stack([_apportion(count, shares) for count in subjects]).ravel())


def _apportion(count: int, shares: Array) -> Indices:
    exact = count * shares / shares.sum()
    whole = np.floor(exact).astype(np.intp)
    whole[np.argsort(whole - exact, kind="stable")[: count - whole.sum()]] += 1
    return whole


def _integers(random: np.random.Generator, shape: tuple[int, int]) -> Array:
    """Uniform whole numbers below 2³², two to a draw. R's uniform numbers are as fine."""
    count = shape[0] * shape[1]
    bits = np.asarray(random.bit_generator.random_raw((count + 1) // 2), dtype="<u8")
    return bits.view("<u4")[:count].reshape(shape).astype(float)


def _shares(random: np.random.Generator, shape: tuple[int, int]) -> Array:
    shares = _integers(random, shape)
    shares *= 2.0**-32
    return shares


def _cumulative_hazards(random: np.random.Generator, shape: tuple[int, int]) -> Array:
    """Standard exponential numbers: -log u, for u strictly between 0 and 1."""
    values = _integers(random, shape)
    values += 0.5
    np.log(values, out=values)
    return np.subtract(32 * math.log(2), values, out=values)


@dataclass(frozen=True, eq=False)
class Cohort:
    """Arrays are by trial and subject, for follow-up that no analysis cuts short."""

    cells: Segments
    entry: Array
    time: Array
    """From entry to the event or to censoring. It is negative for an unevaluable subject."""
    event: Flags
    accrual: float
    """The calendar time by which everyone has entered."""
    competing: Flags | None = None
    per_protocol: Flags | None = None

    @classmethod
    def draw(cls, trial: Trial, cells: Segments, trials: int, random: np.random.Generator) -> "Cohort":
        trial = trial.attainable.cause_specific
        follow_up, shape = trial.follow_up, (trials, int(cells.bounds[-1]))
        time = np.empty(shape)
        censoring = np.full(shape, float(follow_up.longest)) if any(follow_up.censoring) else None
        rival = np.full(shape, np.inf) if any(follow_up.exits.competing) else None
        exits = (
            (censoring, follow_up.dropout),
            (censoring, follow_up.exits.intercurrent),
            (rival, follow_up.exits.competing),
        )
        for cell, (start, stop) in enumerate(zip(cells.bounds[:-1], cells.bounds[1:], strict=True)):
            stratum, arm = divmod(cell, 2)
            size = trials, int(stop - start)
            curve = trial.population.curves[arm][stratum]
            time[:, start:stop] = curve.time_at(_cumulative_hazards(random, size))
            for earliest, hazards in exits:
                if earliest is not None and hazards[arm]:
                    drawn = _cumulative_hazards(random, size)
                    drawn *= 1 / hazards[arm]
                    np.minimum(drawn, earliest[:, start:stop], out=earliest[:, start:stop])
        staggered = follow_up.entry.duration > 0
        entry = follow_up.entry.time_at(_shares(random, shape)) if staggered else np.zeros(shape)
        limit = follow_up.longest if censoring is None else censoring
        if follow_up.evaluable < 1:
            limit = np.where(_shares(random, shape) < follow_up.evaluable, limit, _NO_DATA)
        competing = None
        if rival is not None:
            competing, limit = (rival < limit) & (rival <= time), np.minimum(rival, limit)
        event = time < limit
        if isinstance(limit, np.ndarray) or limit < math.inf:
            np.minimum(time, limit, out=time)
        return cls(cells, entry, time, event, follow_up.entry.duration, competing)

    def excluding(self, share: float, random: np.random.Generator) -> "Cohort":
        """The same subjects, each left out of the per-protocol set with this chance."""
        return replace(self, per_protocol=_shares(random, (len(self.time), self.time.shape[1])) >= share)

    def dates_of(self, counts: tuple[int, ...]) -> Array:
        """By count and trial, the calendar time of that event; infinite if the trial has fewer."""
        trials, subjects = self.time.shape
        event_dates = self.entry + self.time
        if not self.event.all():
            # This makes the dates of the censored infinite, without a branch for each subject.
            with np.errstate(divide="ignore", invalid="ignore"):
                event_dates /= self.event
            np.abs(event_dates, out=event_dates)
        dates, stop = np.full((len(counts), trials), np.inf), subjects
        for look, count in reversed(list(enumerate(counts))):
            if count <= subjects:
                # The dates are in the order of their bits, which are quicker to compare.
                event_dates.view(np.int64)[:, :stop].partition(count - 1, axis=1)
                dates[look], stop = event_dates[:, count - 1], count
        return np.where(dates < np.inf, dates * _JUST_AFTER, np.inf)

    def last_contact(self, trials: Flags) -> Array:
        """When the last subject's follow-up ends, in each of these trials."""
        return np.asarray((self.entry[trials] + np.maximum(self.time[trials], 0)).max(axis=1))

    def enrolled_by(self, dates: Array) -> Array:
        enrolled = np.full(len(dates), float(self.entry.shape[1]))
        early = dates < self.accrual
        enrolled[early] = (self.entry[early] <= dates[early, None]).sum(axis=1)
        return enrolled

    def data_at(self, dates: Array) -> Batch:
        """Each trial's data at its own calendar time."""
        elapsed = dates[:, None] - self.entry
        event = self.time <= elapsed
        competing = None if self.competing is None else event & self.competing
        event &= self.event
        return Batch(np.minimum(elapsed, self.time, out=elapsed), event, self.cells, competing=competing)
