"""A spec's allocation and accrual, before the size and the follow-up are known."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate

import numpy as np

from ...numeric import round_down, round_up
from ...spec import Spec
from ...spec.models.assumptions import AccrualSpec
from ...spec.models.spec import SubjectsSpec
from ...trial.accrual import Entry, ExponentialEntry, Rates, UniformEntry
from ...trial.trial import FollowUp

Arms = tuple[int, int]
"""The subjects of one comparison: on control, and on one treatment."""


@dataclass(frozen=True)
class Allocation:
    """The randomisation ratio. A one-arm trial has no part on control."""

    control: float
    treatment: float
    treatments: int = 1
    """How many arms have the treatment's part."""

    @classmethod
    def of(cls, spec: Spec) -> "Allocation":
        if spec.arms.historical_control:
            return cls(0, 1)
        subjects, given, count = spec.design.subjects, spec.arms.allocation, len(spec.arms.treatments)
        if given is not None:
            return cls(given.control, given.treatment, count)
        if isinstance(subjects, SubjectsSpec) and subjects.treatment is not None:
            common = math.gcd(subjects.control, subjects.treatment)
            return cls(subjects.control // common, subjects.treatment // common, count)
        return cls(1, 1, count)

    @property
    def share(self) -> float:
        """The share of one comparison's subjects who are on its treatment."""
        return self.treatment / (self.control + self.treatment)

    def total(self, arms: Arms) -> int:
        return arms[0] + self.treatments * arms[1]

    def in_all_arms(self, compared: float, share: float | None = None) -> float:
        """From the subjects of one comparison, of whom ``share`` are on its treatment if rounding has moved that."""
        return compared * (1 + (self.treatments - 1) * (share or self.share))

    def block(self) -> Arms:
        """The smallest whole numbers in this ratio."""
        share = Fraction(self.share).limit_denominator(100_000)
        return share.denominator - share.numerator, share.numerator

    def split(self, total: int) -> Arms:
        """Control gets the floor of its share, as in PASS. Several treatments get equal arms, and control the rest."""
        if self.treatments > 1:
            each = round(total * self.share / self.in_all_arms(1))
            return total - self.treatments * each, each
        control = round_down(total * (1 - self.share))
        return control, total - control

    def from_control(self, control: int) -> Arms:
        return control, round_up(control * self.treatment / self.control)


@dataclass(frozen=True)
class Enrolment:
    """Accrual and loss as the spec gives them."""

    accrual: AccrualSpec
    dropout: tuple[float, float]
    evaluable: float

    @cached_property
    def rates(self) -> Rates | None:
        """The rates or weights of the periods."""
        if self.accrual.rate:
            return Rates((self.accrual.rate,), ())
        if not (periods := self.accrual.periods):
            return None
        ends = tuple(accumulate(period.duration or math.inf for period in periods))
        return Rates(tuple(period.rate or period.weight or 0.0 for period in periods), ends[:-1])

    @property
    def absolute(self) -> bool:
        periods = self.accrual.periods
        return self.accrual.rate is not None or bool(periods and periods[0].rate is not None)

    @cached_property
    def duration(self) -> float | None:
        """The length of accrual, unless it follows from the number of subjects."""
        lengths = [period.duration or math.inf for period in self.accrual.periods or ()]
        if self.accrual.duration is None and lengths and math.isfinite(sum(lengths)):
            return sum(lengths)
        return self.accrual.duration or (None if self.absolute else 0.0)

    @property
    def subjects(self) -> int | None:
        """The number that absolute rates enrol in a fixed time."""
        if self.absolute and self.rates and self.duration:
            return round_down(float(self.rates.subjects_by(self.duration)))
        return None

    @cached_property
    def _fixed_entry(self) -> Entry | None:
        if self.duration is None:
            return None
        if self.rates and self.duration:
            return self.rates.over(self.duration)
        if self.accrual.half_enrolled_by and self.duration:
            return ExponentialEntry.half_by(self.duration, self.accrual.half_enrolled_by)
        return UniformEntry(self.duration)

    def entry(self, subjects: float) -> Entry:
        if self._fixed_entry is not None:
            return self._fixed_entry
        assert self.rates is not None
        return self.rates.over(float(self.rates.time_for(np.array([subjects]))[0]))

    def follow_up(self, subjects: float, after_accrual: float) -> FollowUp:
        """``subjects`` are those of all arms, which the rates enrol together."""
        entry = self.entry(subjects)
        longest = self.accrual.max_follow_up or math.inf
        return FollowUp(entry, entry.duration + after_accrual, self.dropout, longest, self.evaluable)
