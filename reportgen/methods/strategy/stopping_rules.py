"""The rules that place efficacy and futility bounds. ``methods.sequential`` turns them into z values.

``information`` is by look, the final one included. ``skipped`` holds the interim looks, counted from 0, with no bound.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

from ...numeric import normal_cdf, root, upper_quantile


@dataclass(frozen=True)
class Spending:
    """An error spent as a function of the information."""

    family: str
    parameter: float | None = None
    skipped: frozenset[int] = frozenset()

    def spent(self, total: float, time: float) -> float:
        """After Lan and DeMets (1983), Kim and DeMets (1987), and Hwang, Shih and DeCani (1990)."""
        if time >= 1:
            return total
        if self.family == "obrien-fleming":
            return 2 * normal_cdf(-upper_quantile(total / 2) / math.sqrt(time))
        if self.family == "pocock":
            return total * math.log1p((math.e - 1) * time)
        value = self.parameter or 0.0
        if self.family == "power":
            return total * math.pow(time, value)
        return total * (math.expm1(-value * time) / math.expm1(-value) if value else time)

    def by_look(self, total: float, information: Sequence[float]) -> list[float]:
        spent = [0.0]
        for look, time in enumerate(information[:-1]):
            spent.append(spent[-1] if look in self.skipped else self.spent(total, time))
        return [*spent[1:], total]


@dataclass(frozen=True)
class GivenSpending:
    """The share of the level that is spent by each interim look, whatever the level and the information."""

    shares: tuple[float, ...]

    def by_look(self, total: float, information: Sequence[float]) -> list[float]:
        return [*(total * share for share in self.shares), total]


@dataclass(frozen=True)
class Profile(ABC):
    """Bounds with one free constant, which holds ``level``. Another level scales what they spend."""

    level: float
    skipped: frozenset[int]

    @abstractmethod
    def bounds(self, constant: float, information: Sequence[float]) -> list[float]:
        """The z value at each look, rising with the constant."""

    @property
    def looks_ahead(self) -> bool:
        """Whether a bound depends on the information at later looks."""
        return True


@dataclass(frozen=True)
class HaybittlePeto(Profile):
    z: float

    def bounds(self, constant: float, information: Sequence[float]) -> list[float]:
        return [*(math.inf if look in self.skipped else self.z for look in range(len(information) - 1)), constant]

    @property
    def looks_ahead(self) -> bool:
        return False


@dataclass(frozen=True)
class WangTsiatis(Profile):
    delta: float

    def bounds(self, constant: float, information: Sequence[float]) -> list[float]:
        return [
            math.inf if look in self.skipped else constant * (time / information[-1]) ** (self.delta - 0.5)
            for look, time in enumerate(information)
        ]


@dataclass(frozen=True)
class Floors:
    """A futility bound as a z value at each interim look: minus infinity where there is none."""

    z: tuple[float, ...]


@dataclass(frozen=True)
class WorstEstimates:
    """A futility bound as an estimate, on the test's scale, at each interim look that has one."""

    values: tuple[float | None, ...]


@dataclass(frozen=True)
class LeastPower:
    """A futility bound as a conditional power, at each interim look that has one."""

    powers: tuple[float | None, ...]
    under_design: bool

    def floors(self, information: Sequence[float], means: Sequence[float], final: float) -> tuple[float, ...]:
        """The inverse of ``conditional_power``. ``means`` are the statistic's, under the assumed effect."""
        floors = []
        for power, time, mean in zip(self.powers, information, means, strict=False):
            share = time / information[-1]
            needed = final - upper_quantile(power) * math.sqrt(1 - share) if power else -math.inf
            to_come = means[-1] - mean * math.sqrt(share)
            floors.append((needed - to_come) / math.sqrt(share) if self.under_design else needed * math.sqrt(share))
        return tuple(floors)

    def paired_floors(self, information: Sequence[float], sums: Sequence[float], final: float) -> tuple[float, ...]:
        """For the smaller of two statistics that have these sums, with the assumed effect midway between their limits.

        Both must cross the final bound. If no result has enough conditional power, the floor is the most there can be.
        """

        def floor(power: float, share: float, total: float) -> float:
            means = (total / 2, sums[-1] / 2) if self.under_design else None

            def excess(z: float) -> float:
                return sum(conditional_power(each, share, final, means) for each in (z, total - z)) - 1 - power

            return root(excess, total / 2 - 1e3, total / 2) if excess(total / 2) > 0 else total / 2

        return tuple(
            floor(power, time / information[-1], total) if power else -math.inf
            for power, time, total in zip(self.powers, information, sums, strict=False)
        )


def conditional_power(z: float, share: float, final: float, means: tuple[float, float] | None = None) -> float:
    """The chance of crossing the final bound, from ``z`` at this share of the information (Lan and Wittes 1988).

    ``means`` are the statistic's now and at the end. With none, the effect is the one estimated so far.
    """
    now, at_end = means or (z, z / math.sqrt(share))
    return normal_cdf(((z - now) * math.sqrt(share) + at_end - final) / math.sqrt(1 - share))


Efficacy = Spending | GivenSpending | Profile
Futility = Spending | Floors | WorstEstimates | LeastPower
