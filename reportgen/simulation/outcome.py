"""What happened in simulated trials, and how two sets of trials add up."""

import math
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ..numeric import Array


@dataclass(frozen=True)
class Mean:
    """A mean over trials, with its Monte Carlo error (0 for a single trial)."""

    value: float
    standard_error: float

    @classmethod
    def of(cls, values: Array) -> "Mean":
        """Deviations are taken from the first value, so that a constant comes back exactly."""
        count, deviations = len(values), values - values[0]
        shift = float(deviations.mean())
        squares = float(np.square(deviations - shift).sum())
        return cls(float(values[0]) + shift, math.sqrt(squares / (count * max(count - 1, 1))))


def _pooled(first: Mean, first_count: int, second: Mean, second_count: int) -> Mean:
    count, gap = first_count + second_count, second.value - first.value
    squares = gap**2 * first_count * second_count / count
    for mean, size in ((first, first_count), (second, second_count)):
        squares += mean.standard_error**2 * size * (size - 1)
    return Mean(first.value + gap * second_count / count, math.sqrt(squares / (count * (count - 1))))


def _added(first: tuple[int, ...], second: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(map(sum, zip(first, second, strict=True)))


@dataclass(frozen=True)
class Outcome:
    """Counts of trials, and means at the analysis where each stopped. No trial is left out of any."""

    replicates: int
    successes: tuple[int, ...]
    """By method."""
    failures: tuple[int, ...]
    """By method, the trials whose fit failed where they stopped. They are not successes."""
    without_events: int
    short_of_events: int
    """The trials whose final analysis had fewer events than planned."""
    events: Mean
    duration: Mean | None
    """None if the follow-up of any trial never ends."""
    subjects: Mean
    """Those randomised by the analysis, evaluable or not."""
    efficacy_stops: tuple[int, ...]
    """By look, the first method's successes."""
    futility_stops: tuple[int, ...]
    """By look, the trials below the futility bound."""
    per_protocol_successes: int = 0
    """The first method's successes in the per-protocol set, where each trial stopped."""

    def __add__(self, other: "Outcome") -> "Outcome":
        def pooled(first: Mean, second: Mean) -> Mean:
            return _pooled(first, self.replicates, second, other.replicates)

        return Outcome(
            self.replicates + other.replicates,
            _added(self.successes, other.successes),
            _added(self.failures, other.failures),
            self.without_events + other.without_events,
            self.short_of_events + other.short_of_events,
            pooled(self.events, other.events),
            pooled(self.duration, other.duration) if self.duration and other.duration else None,
            pooled(self.subjects, other.subjects),
            _added(self.efficacy_stops, other.efficacy_stops),
            _added(self.futility_stops, other.futility_stops),
            self.per_protocol_successes + other.per_protocol_successes,
        )

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> "Outcome":
        def restored(value: Any) -> Any:
            if isinstance(value, dict):
                return Mean(**value)
            return tuple(value) if isinstance(value, list) else value

        return cls(**{name: restored(value) for name, value in fields.items()})
