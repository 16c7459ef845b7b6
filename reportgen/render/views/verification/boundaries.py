"""An endpoint's interim analyses, as a design of rpact's."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from ....results.interim import LookResult
from ....spec.models.monitoring import EfficacySpec, FutilitySpec, InterimSpec
from ...templating.r_code import Code, code
from ..testing.stopping_rule import planned_interims
from .subject import Subject, Unchecked

_SPENDING = {"obrien-fleming": "OF", "pocock": "P", "hwang-shih-decani": "HSD", "power": "KD"}
_RANGES = {"gamma": (-10, 5), "rho": (0.4, 8), "delta": (-0.5, 1), "z": (2, 100)}
_MOST_LOOKS = 10
LEAST_STEP = 0.05
"""The least share of an analysis's information that is new. Below it, rpact's error grows past 1e-5."""
# rpact finds a boundary from the error that it spends, to 1e-8, which says little of a z beyond this.
_LARGEST_Z = 4


@dataclass(frozen=True)
class ComparedColumn:
    """One column of our table of boundaries, at the analyses where it is compared."""

    label: str
    looks: list[int]
    ours: list[float | None]


@dataclass(frozen=True)
class Boundaries:
    subject: Subject
    given: InterimSpec
    drift_obstacle: str | None
    """Why the script does not have the statistic's mean."""
    dates_obstacle: str | None
    """Why it would not have the events that are expected by a date."""
    is_solved: bool
    """Whether the final events are solved for."""
    has_events: bool = False
    """Whether the script has them."""

    @property
    def looks(self) -> tuple[LookResult, ...]:
        return self.subject.ours.looks

    @property
    def count(self) -> int:
        """Of the interim analyses, as planned."""
        return planned_interims(self.looks)

    @property
    def held(self) -> int:
        """Those of them that were not omitted."""
        return len(self.looks) - 1

    @property
    def omitted(self) -> int:
        return self.looks[-1].omitted

    @property
    def _efficacy(self) -> EfficacySpec:
        return self.given.efficacy or EfficacySpec()

    @property
    def _futility(self) -> FutilitySpec:
        return self.given.futility or FutilitySpec()

    @property
    def is_counted(self) -> bool:
        """Whether the interim events stay as they are while the final ones vary."""
        return bool(self.given.events or (self.given.is_dated and not self.subject.leads))

    @property
    def spends_beta(self) -> bool:
        return self._futility.family is not None

    @property
    def _futility_needs_events(self) -> bool:
        return bool(self._futility.hazard_ratio or self._futility.under == "design")

    @property
    def floats(self) -> bool:
        """Whether the boundaries depend on the final events."""
        return self.is_counted or self._futility_needs_events

    @property
    def is_profile(self) -> bool:
        """Whether the efficacy boundary has a shape of its own, and is no spending function."""
        return self._efficacy.family not in (None, *_SPENDING)

    @cached_property
    def _efficacy_obstacle(self) -> str | None:
        if self.count >= _MOST_LOOKS:
            return f"rpact is validated for at most {_MOST_LOOKS} analyses"
        if self.subject.counterpart.sized_by != "events":
            return "rpact takes the information to be the events, and for this test it is not"
        if self.given.is_dated and self.dates_obstacle:
            return self.dates_obstacle
        for shares in ([*(self.given.information or ()), 1], [look.information for look in self.looks]):
            if any(earlier > later * (1 - LEAST_STEP) + 1e-9 for earlier, later in pairwise(shares)):
                return "rpact's grid is too coarse for analyses that are so close together"
        if self.is_profile and self.skipped:
            return "rpact cannot leave an analysis out of this family of boundaries"
        return "the efficacy boundary is outside rpact's range" if _is_outside(self._efficacy) else None

    @cached_property
    def _planned_futility_obstacle(self) -> str | None:
        given, futility, interim = self.given, self.given.futility, self.subject.ours.interim
        if futility is None:
            return None
        if self.subject.is_equivalence:
            return "rpact has no futility boundary for equivalence"
        if given.binding and (given.efficacy is None or futility.conditional_power):
            return "rpact does not lower the efficacy boundaries for binding futility of this kind"
        if not self.spends_beta:
            if self._futility_needs_events and self.subject.ours.variant != "schoenfeld":
                return self.drift_obstacle or "this script converts such a boundary only by Schoenfeld's formula"
            return self.drift_obstacle if self._futility_needs_events else None
        if _is_outside(futility) or not 0.001 < ((interim and interim.beta) or 0.1) < 0.8:
            return "the spending of beta is outside rpact's range"
        if self.is_profile:
            return "rpact spends beta only beside a spending function for alpha"
        if futility.looks and len(futility.looks) < self.count:
            return "rpact's functions spend beta at every analysis"
        return self.drift_obstacle

    @property
    def planned_obstacle(self) -> str | None:
        """Why the script does not have the whole design as it was planned."""
        return self._efficacy_obstacle or self._planned_futility_obstacle

    @property
    def rounding_obstacle(self) -> str | None:
        """Why it does not have that design once the final events are rounded."""
        if self.spends_beta and self.is_counted and self.is_solved:
            return "rpact cannot spend beta at the unrounded events with the information of the rounded ones"
        return None

    @property
    def futility_obstacle(self) -> str | None:
        reason = self._planned_futility_obstacle or self.rounding_obstacle
        if self.given.events_reached and (self.spends_beta or self._futility.conditional_power):
            return reason or "rpact does not recompute them for the events reached"
        return reason

    @property
    def obstacle(self) -> str | None:
        """Why the script does not have the efficacy boundaries as they now stand."""
        given = self.given
        if reason := self._efficacy_obstacle or (self.futility_obstacle if given.binding else None):
            return reason
        if (given.events_reached or self.is_counted) and not self.has_events:
            return "they depend on the planned events, which are not checked"
        if given.events_reached and (given.is_dated or (given.binding and self.is_profile)):
            return "rpact does not recompute such boundaries for the events reached"
        return None

    @property
    def plans_futility(self) -> bool:
        return self.given.futility is not None and not self._planned_futility_obstacle

    @property
    def has_futility(self) -> bool:
        known = self.has_events or not self._futility_needs_events
        return self.given.futility is not None and not self.futility_obstacle and known

    @property
    def skipped(self) -> list[int]:
        """The interim analyses with no efficacy boundary, if others have one."""
        return _skipped(self._efficacy.looks, self.count)

    @property
    def efficacy(self) -> Code:
        """As rpact's arguments, at the one-sided `level`."""
        given = self._efficacy
        if given.cumulative_alpha:
            spent = _by_look(given.cumulative_alpha, given.looks, self.count, 0)
            return code('typeOfDesign = "asUser", userAlphaSpending = cummax(c({} * level / alpha, level))', spent)
        if given.family is None:
            return Code('typeOfDesign = "noEarlyEfficacy"')
        if given.delta is not None:
            return code('typeOfDesign = "WT", deltaWT = {}', given.delta)
        if self.is_profile:
            return code('typeOfDesign = "HP", constantBoundsHP = {}', given.interim_z)
        return _spending(given, "typeOfDesign = {}", "as", ", gammaA = {}")

    @property
    def carries_forward(self) -> bool:
        """Whether a spending function's alpha is held over at some analyses."""
        return bool(self.skipped and self._efficacy.family)

    @property
    def beta_spending(self) -> Code:
        return _spending(self._futility, "typeBetaSpending = {}", "bs", ", gammaB = {}")

    @property
    def floors(self) -> list[float | None]:
        """The futility boundary in the terms that it is given in, at each interim analysis that has one."""
        given = self._futility
        return _by_look(given.z or given.hazard_ratio or given.conditional_power or (), given.looks, self.count, None)

    def floor_at(self, look: int) -> float | None:
        """Looks are counted from 1."""
        return self.floors[look - 1]

    @property
    def has_ended(self) -> bool:
        return len(self.given.events_reached) == len(self.looks)

    @property
    def keeps_spending(self) -> bool:
        """Whether each analysis spends what it was planned to, whatever events are reached."""
        return self._efficacy.delta is not None

    def level_obstacle(self, look: int) -> str | None:
        """Why the script does not have the nominal level at an analysis."""
        if self.obstacle:
            return "the boundaries are not checked"
        far = is_far(self.looks[look - 1].efficacy_z or 0)
        return f"rpact's boundaries are not precise beyond z = {_LARGEST_Z}" if far else None

    def _figures(self, label: str, name: str, z_name: str | None = None, *, far: bool = False) -> ComparedColumn | None:
        def is_compared(look: LookResult) -> bool:
            if z_name is None:
                return getattr(look, name) is not None
            return getattr(look, name) is not None and is_far(getattr(look, z_name)) == far

        looks = [number for number, look in enumerate(self.looks, 1) if is_compared(look)]
        return (
            ComparedColumn(label, looks, [getattr(self.looks[number - 1], name) for number in looks]) if looks else None
        )

    @property
    def figures(self) -> dict[str, ComparedColumn | None]:
        return {
            "efficacy": self._figures("Efficacy boundary, z", "efficacy_z", "efficacy_z"),
            "far_efficacy": self._figures("Efficacy boundary, p", "efficacy_p", "efficacy_z", far=True),
            "futility": self._figures("Futility boundary, z", "futility_z", "futility_z"),
            "alpha": self._figures("Alpha spent", "alpha_spent"),
            "events": self._figures("Events", "events"),
            "time": self._figures("Expected time", "time"),
            "efficacy_ratio": self._figures("Efficacy boundary, hazard ratio", "efficacy_hazard_ratio", "efficacy_z"),
            "futility_ratio": self._figures("Futility boundary, hazard ratio", "futility_hazard_ratio", "futility_z"),
        }

    @property
    def gaps(self) -> list[Unchecked]:
        if self.obstacle:
            return [Unchecked("the boundaries", self.obstacle)]
        if self.given.futility and not self.has_futility:
            return [
                Unchecked("the futility boundaries", self.futility_obstacle or "the planned events are not checked")
            ]
        if any(is_far(look.futility_z or 0) for look in self.looks):
            return [Unchecked(f"a futility boundary beyond z = {_LARGEST_Z}", "rpact's search is not precise there")]
        return []


def is_far(z: float) -> bool:
    return abs(z) > _LARGEST_Z


def _skipped(looks: tuple[int, ...] | None, count: int) -> list[int]:
    return [look for look in range(1, count + 1) if looks and look not in looks]


def _by_look(
    values: tuple[float, ...], looks: tuple[int, ...] | None, count: int, absent: float | None
) -> list[float | None]:
    each, skipped = iter(values * count if len(values) == 1 else values), _skipped(looks, count)
    return [absent if look in skipped else next(each) for look in range(1, count + 1)]


def _is_outside(given: EfficacySpec | FutilitySpec) -> bool:
    parameters = ((getattr(given, name, None), limits) for name, limits in _RANGES.items())
    return any(value is not None and not low <= value <= high for value, (low, high) in parameters)


def _spending(given: EfficacySpec | FutilitySpec, family: str, prefix: str, parameter: str) -> Code:
    value = given.gamma if given.rho is None else given.rho
    return code(family + parameter * (value is not None), prefix + _SPENDING[given.family or ""], value)
