"""An endpoint's interim analyses, as rules that can place bounds."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from ...errors import InputError, Key, refusal
from ...methods.sequential import Schedule
from ...methods.strategy import stopping_rules
from ...spec.models.monitoring import EfficacySpec, FutilitySpec, InterimSpec
from ...spec.rules.monitoring import misfits

_T = TypeVar("_T")


@dataclass(frozen=True)
class Interim:
    """The table at ``key``, for an endpoint that starts at ``level``."""

    spec: InterimSpec
    key: Key
    level: float

    @property
    def timing_key(self) -> Key:
        return *self.key, self.spec.timed_by

    def without_omitted(self, planned: Sequence[_T]) -> tuple[_T, ...]:
        """Of something that goes by planned look: all but the interim ones that the final analysis came before."""
        held = len(self.spec.events_reached) - 1 if self.spec.final_reached else None
        return *planned[:-1][:held], planned[-1]

    def schedule(self, information: Sequence[float]) -> Schedule:
        """With the interim analyses at these shares of the information."""
        spec, count = self.spec, len(information)
        if spec.count is None and (faults := list(misfits(spec, count))):
            raise InputError([replace(fault, key=self.key + fault.key) for fault in faults])
        efficacy = self._efficacy(spec.efficacy, count) if spec.efficacy else None
        futility = _futility(spec.futility, count) if spec.futility else None
        return Schedule((*information, 1.0), efficacy, futility, spec.binding)

    def _efficacy(self, given: EfficacySpec, count: int) -> stopping_rules.Efficacy:
        skipped = _skipped(given.looks, count)
        if given.cumulative_alpha is not None:
            if given.cumulative_alpha[-1] >= self.level:
                raise refusal(
                    (*self.key, "efficacy", "cumulative_alpha"),
                    f"This leaves nothing of the endpoint's one-sided level, {self.level:g}, for the final analysis.",
                    "Give less, and leave out the final analysis.",
                )
            spent = [0.0]
            for value in _by_look(given.cumulative_alpha, skipped, count):
                spent.append(spent[-1] if value is None else value / self.level)
            return stopping_rules.GivenSpending(tuple(spent[1:]))
        if given.delta is not None:
            return stopping_rules.WangTsiatis(self.level, skipped, given.delta)
        if given.family == "haybittle-peto":
            return stopping_rules.HaybittlePeto(self.level, skipped, given.interim_z)
        return _spending(given, skipped)


def _skipped(looks: tuple[int, ...] | None, count: int) -> frozenset[int]:
    return frozenset(look for look in range(count) if looks and look + 1 not in looks)


def _by_look(values: tuple[float, ...], skipped: frozenset[int], count: int) -> tuple[float | None, ...]:
    each = iter(values * count if len(values) == 1 else values)
    return tuple(None if look in skipped else next(each) for look in range(count))


def _spending(given: EfficacySpec | FutilitySpec, skipped: frozenset[int]) -> stopping_rules.Spending:
    assert given.family is not None
    return stopping_rules.Spending(given.family, given.rho or given.gamma, skipped)


def _futility(given: FutilitySpec, count: int) -> stopping_rules.Futility:
    skipped = _skipped(given.looks, count)
    if given.z:
        return stopping_rules.Floors(tuple(-math.inf if z is None else z for z in _by_look(given.z, skipped, count)))
    if given.hazard_ratio:
        return stopping_rules.WorstEstimates(_by_look(tuple(map(math.log, given.hazard_ratio)), skipped, count))
    if given.conditional_power:
        return stopping_rules.LeastPower(_by_look(given.conditional_power, skipped, count), given.under == "design")
    return _spending(given, skipped)
