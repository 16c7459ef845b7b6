"""A power that rpact does not have, and that the script works out from the published formula."""

from dataclasses import dataclass
from functools import cached_property

from ....templating.r_code import Code
from ..subject import Subject
from .margin import Margin
from .world import World

_OF_RATES = ("hazard-difference", "exponential-f", "exponential-score")
_OF_CURVES = ("rmst", "milestone")
_OF_COX = ("schoenfeld", "hsueh", "jung", "lachin-foulkes", "gamma", "wu")
_KNOWN = (*_OF_RATES, *_OF_CURVES, *_OF_COX, "proportional-odds")
_FROM_EVENTS = (*_OF_RATES, "schoenfeld", "gamma")


@dataclass(frozen=True)
class Formula:
    """The power is a function of the arms and the date, or else of the events, at a single analysis."""

    subject: Subject
    world: World
    margin: Margin

    @property
    def name(self) -> str:
        """The test's, or its formula's if it has several."""
        test = self.subject.given.test
        return test if test in (*_OF_RATES, *_OF_CURVES, "proportional-odds") else self.subject.ours.variant or test

    @property
    def of_curves(self) -> bool:
        return self.name in _OF_CURVES

    @property
    def of_events(self) -> bool:
        """Whether the design is in events alone."""
        return self.world.accrual is None

    @property
    def needs_steps(self) -> bool:
        """Whether the expected events are not all that it needs of the follow-up."""
        if self.name == "hsueh":
            return not (self.subject.one_arm or self.of_events)
        return self.name not in _FROM_EVENTS

    @property
    def has_region(self) -> bool:
        return self.subject.is_equivalence and self.subject.given.test in ("wellek", "proportional-odds")

    @property
    def limits(self) -> list[Code] | None:
        """For a difference, if the spec gives them on the test's scale. Others follow from the hazard ratio."""
        return None if self.subject.on_hazard_ratio or self.margin.on_odds else self.margin.own_limits

    @cached_property
    def obstacle(self) -> str | None:
        subject, spec = self.subject, self.subject.spec
        if subject.given.sized_by_simulation or self.name not in _KNOWN:
            return f'rpact does not have the formula "{subject.given.formula or self.name}"'
        per_protocol, at_horizon = subject.given.per_protocol, subject.ours.at_horizon
        features = {
            "with interim analyses": subject.ours.looks or (subject.one_arm and any(e.interim for e in spec.endpoints)),
            "for a design in events alone": self.of_events and (self.needs_steps or subject.one_arm),
            "with strata": self.world.shares,
            "with non-adherence": self.world.is_diluted,
            "with a required per-protocol analysis": per_protocol and per_protocol.required and per_protocol.excluded,
            "with a limit on the estimate": self.margin.given.estimate_limit is not None,
            "with a cutoff that moves": self.margin.moves,
            f"for a solved {subject.sought}": subject.sought,
            "for an endpoint with a target power of its own": not subject.leads and subject.given.power,
            "where few are followed to the horizon": at_horizon and at_horizon.chance_of_estimate < 1,
            "where the test's model does not hold": not self._model_holds,
            "for an odds ratio other than 1, or arms that are censored unequally": not self._has_closed_form,
        }
        if feature := next((name for name, is_present in features.items() if is_present), None):
            what = "one arm" if subject.one_arm else f'"{self.name}"'
            return f"rpact has no formula for {what}, and this script has none {feature}"
        return (None if self.of_events else self.world.obstacle) or self.margin.obstacle

    @property
    def _model_holds(self) -> bool:
        if self.of_curves or self.margin.on_odds:
            return True
        suits_curve = self.of_events or self.world.has_one_hazard or self.name not in _OF_RATES
        return self.world.effect is not None and suits_curve

    @property
    def _has_closed_form(self) -> bool:
        """The information about an odds ratio has one only if the arms are alike."""
        world = self.world
        losses = (world.dropout, *world.intercurrent)
        return not self.margin.on_odds or (world.effect == "1" and all(first == second for first, second in losses))
