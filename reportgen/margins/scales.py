"""A fixed margin on its several scales.

A margin picks one curve out of a family: the control's, with the hazard (or the odds) multiplied by a ratio.
Each scale is a monotone function of that ratio's logarithm, so any scale converts to any other through it.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize_scalar

from ..numeric import Array, bounded_exp, root
from ..trial.curves import Curve
from ..trial.effects import proportional_hazards, proportional_odds
from ..trial.quadrature import TimeGrid
from ..trial.trial import CONTROL, TREATMENT, Population

_WIDEST_LOG_RATIO = 14.0
_MOST_TIMES_TRIED = 4000


class Gap(NamedTuple):
    """Treatment less control survival, where the curves are furthest apart."""

    difference: float
    time: float | None
    """None if there is no curve, or if the gap grows for ever."""


@dataclass(frozen=True)
class Family:
    """The curves that a margin chooses among. ``population`` is None in a design in events alone."""

    population: Population | None
    odds: bool = False
    competing: tuple[float, float] = (0.0, 0.0)
    """The hazards of a competing event, by arm. The curves are then cause-specific, and gaps are between incidences."""

    def effect(self, log_ratio: float) -> Callable[[Curve], Curve]:
        """What turns a control curve into the family's member at this ratio."""
        transform = proportional_odds if self.odds else proportional_hazards
        return lambda control: transform(control, math.exp(log_ratio))

    def member(self, log_ratio: float) -> Population:
        assert self.population is not None
        return self.population.adherent().with_effect(self.effect(log_ratio))

    def seen(self, log_ratio: float) -> Population:
        """A member's curves as the shares who have not had the event."""
        return self.member(log_ratio).incidences(self.competing)

    @property
    def control_hazard(self) -> float | None:
        """The control's hazard, if a ratio amounts to one constant hazard difference."""
        if self.population is None or self.odds or len(self.population.strata) > 1:
            return None
        return self.population.strata[0].control.constant_hazard

    def hazard_difference(self, log_ratio: float) -> float:
        assert self.control_hazard is not None
        return self.control_hazard * math.expm1(log_ratio)

    def gap_at(self, log_ratio: float, time: ArrayLike) -> Array:
        member = self.seen(log_ratio)
        return member.survival(TREATMENT, time) - member.survival(CONTROL, time)

    def log_risk_ratio(self, log_ratio: float, time: float) -> float:
        member = self.seen(log_ratio)
        control, treatment = (max(1 - float(member.survival(arm, time)), 1e-300) for arm in (CONTROL, TREATMENT))
        return math.log(treatment / control)

    def rmst_difference(self, log_ratio: float, horizon: float) -> float:
        total = 0.0
        for stratum in self.seen(log_ratio).strata:
            grid = TimeGrid.split_at(Population((stratum,)).landmarks(), horizon)
            gap = stratum.treatment.survival(grid.times) - stratum.control.survival(grid.times)
            total += stratum.share * grid.integral(gap)
        return total

    def control_rmst(self, horizon: float) -> float:
        member = self.member(0.0)
        grid = TimeGrid.split_at(member.landmarks(), horizon)
        return grid.integral(member.survival(CONTROL, grid.times))

    def largest_gap(self, log_ratio: float, within: float = math.inf) -> Gap:
        """The gap peaks where control survival is r ** (1 / (1 - r)) (Wellek 1993), or √r / (1 + √r) for odds."""
        if log_ratio == 0:
            return Gap(0.0, None)
        if self.population is not None and (len(self.population.strata) > 1 or any(self.competing)):
            return self._search_gap(log_ratio, within)
        ratio, time = math.exp(log_ratio), None
        survival = 1 / (1 + ratio**-0.5) if self.odds else math.exp(-log_ratio / math.expm1(log_ratio))
        if self.population is not None:
            control = self.population.strata[0].control
            time = min(control.quantile(survival), within)
            survival = max(survival, float(control.survival(within)))
        treated = survival / (survival + ratio * (1 - survival)) if self.odds else survival**ratio
        return Gap(treated - survival, None if time == math.inf else time)

    def _search_gap(self, log_ratio: float, within: float) -> Gap:
        """A mixture of strata, like a cumulative incidence, has no formula for its peak."""
        grid = TimeGrid.split_at(self.seen(log_ratio).landmarks(), within)
        times = np.append(grid.times[:: math.ceil(len(grid.times) / _MOST_TIMES_TRIED)], grid.edges[-1])
        peak = int(np.argmax(np.abs(self.gap_at(log_ratio, times))))
        time = float(times[peak])
        if 0 < peak < len(times) - 1:
            search = minimize_scalar(
                lambda t: -abs(float(self.gap_at(log_ratio, t))),
                bounds=(times[peak - 1], times[peak + 1]),
                options={"xatol": 1e-7 * time},
            )
            time = float(search.x)
        return Gap(float(self.gap_at(log_ratio, time)), time)


@dataclass(frozen=True)
class Scale:
    """A way to measure the distance between two curves, named by its key in a margin. Ratios are logarithms."""

    name: str
    at: float | None = None
    """The horizon of a restricted mean, or the time of a gap or risk. With none, a gap is the largest ``within``."""
    within: float = math.inf

    @property
    def is_ratio(self) -> bool:
        return self.picks_member or self.name == "risk_ratio"

    @property
    def picks_member(self) -> bool:
        """Whether a value is the family's own log ratio, which holds at all times."""
        return self.name in ("hazard_ratio", "odds_ratio")

    @property
    def event_sign(self) -> int:
        """+1 if more events on treatment raise the value, and -1 if they lower it."""
        return -1 if self.name in ("survival_difference", "rmst_difference") else 1

    @property
    def written(self) -> "Scale":
        """The scale on which a spec gives such a margin. A gap between risks is the same gap between the curves."""
        return replace(self, name="survival_difference") if self.name == "risk_difference" else self

    def shown(self, value: float) -> float:
        """A value as people write it: a ratio, not its logarithm."""
        return bounded_exp(value) if self.is_ratio else value

    def value(self, family: Family, log_ratio: float) -> float:
        if self.picks_member:
            return log_ratio
        if self.name == "hazard_difference":
            return family.hazard_difference(log_ratio)
        if self.at is None:
            return family.largest_gap(log_ratio, self.within).difference
        if self.name == "risk_difference":
            return -float(family.gap_at(log_ratio, self.at))
        if self.name == "risk_ratio":
            return family.log_risk_ratio(log_ratio, self.at)
        if self.name == "rmst_difference":
            return family.rmst_difference(log_ratio, self.at)
        return float(family.gap_at(log_ratio, self.at))

    def furthest(self, family: Family, side: float) -> float:
        """The value that the family's members approach on the side of zero that ``side`` is on."""
        return self.value(family, math.copysign(_WIDEST_LOG_RATIO, side * self.event_sign))

    def log_ratio(self, family: Family, value: float) -> float | None:
        """The log ratio of the family's member that has this value, if there is one."""
        if self.picks_member or (value == 0 and len(set(family.competing)) == 1):
            return value
        low, high = -_WIDEST_LOG_RATIO, _WIDEST_LOG_RATIO
        if (self.value(family, low) - value) * (self.value(family, high) - value) >= 0:
            return None
        return root(lambda log_ratio: self.value(family, log_ratio) - value, low, high)
