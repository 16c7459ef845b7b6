"""Hazards as papers report them: "1.6 per 100 person-years"."""

import re
from typing import Any, Self

from . import spelling
from .spelling import Misfit, shown

_WHO = r"(?P<who>person|patient|participant|subject|pt)s?[- ]?"
_RATE = re.compile(
    rf"(?P<events>.*\d) ?(events? )?(per |/ ?)(?P<per>\d[\d,.' _]*?)? ?({_WHO})?(?P<unit>[a-z]+)\.?( at risk)?"
)
_PERSON_YEARS = ("py", "pys", "pyr", "pyrs")


class PersonTimeRate(float):
    """A hazard in the study's unit of time, which remembers that it was written as events per time at risk."""

    events: float
    per: float
    who: str
    unit: str

    def __new__(cls, hazard: float, events: float, per: float, who: str, unit: str) -> Self:
        rate = super().__new__(cls, hazard)
        rate.events, rate.per, rate.who, rate.unit = events, per, who, unit
        return rate

    def __reduce__(self) -> tuple[Any, ...]:
        return PersonTimeRate, (float(self), self.events, self.per, self.who, self.unit)

    def scale(self, study_unit: str) -> float:
        """What turns any hazard in the study's unit into events in this rate's time at risk."""
        return self.per * spelling.DAYS[self.unit] / spelling.DAYS[study_unit]

    @property
    def text(self) -> str:
        """A spelling that is read as the same rate."""
        time = f"{self.who}-{self.unit[:-1]}" if self.per == 1 else f"{self.per:.15g} {self.who}-{self.unit}"
        return f"{self.events:.15g} per {time}"


def person_time_rate(text: str, study_unit: str | None) -> PersonTimeRate | None:
    """Read events per time at risk, or return None."""
    plain = spelling.fold(text[:200])
    if re.search(r"\d ?(%|per ?cent)", plain):
        raise Misfit(
            f"{shown(text)} has two readings: the share who have the event by some time, or events per time at risk.",
            "Give a share as `risk` with `at` (in a rate of loss or of an intercurrent event, as `probability`). Give "
            'events per time at risk as a `hazard`, written as in "4 per 100 person-years".',
        )
    if (parts := _RATE.fullmatch(plain)) is None:
        return None
    unit = "years" if parts["unit"] in _PERSON_YEARS else spelling.UNITS.get(parts["unit"])
    # Nobody counts time at risk in thousandths, so the mark in 1,000 is no decimal mark.
    per = spelling.number(re.sub(r"^(\d+)[,.](000)$", r"\1\2", parts["per"] or "1"))
    events = spelling.number(parts["events"])
    if unit is None or events is None or not per:
        return None
    who = "patient" if parts["who"] == "pt" else parts["who"] or "person"
    hazard = events / per * spelling.DAYS[study_unit or unit] / spelling.DAYS[unit]
    return PersonTimeRate(float(f"{hazard:.15g}"), events, per, who, unit)
