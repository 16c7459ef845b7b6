"""What an endpoint's power in R is a function of, and whether rpact has it."""

from dataclasses import dataclass
from functools import cached_property

from ..boundaries import LEAST_STEP
from ..subject import Subject
from .formula import Formula
from .margin import Margin
from .world import World

_FORMULAS = {"schoenfeld": "Schoenfeld", "freedman": "Freedman"}


@dataclass(frozen=True)
class Power:
    """An endpoint's power as a function of its events, or of its subjects if the test compares risks."""

    subject: Subject
    world: World
    margin: Margin

    @property
    def of_risks(self) -> bool:
        return self.subject.counterpart.sized_by == "risks"

    @property
    def formula(self) -> str | None:
        return _FORMULAS.get(self.subject.ours.variant or "")

    @cached_property
    def written(self) -> Formula | None:
        """What the script writes out, where rpact has no such test or formula."""
        subject = self.subject
        in_rpact = self.of_risks or (subject.counterpart.sized_by and self.formula)
        if in_rpact and not (subject.one_arm or subject.given.sized_by_simulation):
            return None
        return Formula(subject, self.world, self.margin)

    @property
    def of_arms(self) -> bool:
        """Whether the script has it by the arms and the date, and not by the events."""
        return bool(self.written and not self.written.of_events)

    @property
    def by(self) -> str:
        return "formula" if self.written else "rpact"

    @property
    def excluded(self) -> float:
        given = self.subject.given.per_protocol
        return given.excluded if given else 0.0

    @property
    def in_both_sets(self) -> bool:
        given = self.subject.given.per_protocol
        return bool(given and given.required and given.excluded)

    @property
    def has_estimate_limit(self) -> bool:
        return self.margin.given.estimate_limit is not None

    @property
    def is_direct(self) -> bool:
        """Whether one call of rpact gives the events."""
        return not (self.written or self.subject.is_equivalence or self.margin.moves or self.has_estimate_limit)

    @property
    def is_sequential(self) -> bool:
        return bool(self.subject.ours.looks) or self.in_both_sets

    @cached_property
    def obstacle(self) -> str | None:
        subject, world, margin = self.subject, self.world, self.margin
        if self.written:
            return self.written.obstacle
        if world.effect is None:
            return "rpact needs the effect as one hazard ratio"
        if world.is_diluted:
            return "rpact has no formula for non-adherence"
        if world.effect_needs_hazard and world.curve_obstacle:
            return world.curve_obstacle
        features = {
            "a test of two risks": self.of_risks,
            "equivalence": subject.is_equivalence,
            "a limit on the estimate": self.has_estimate_limit,
            "a required per-protocol analysis": self.in_both_sets,
            "interim analyses": subject.ours.looks,
        }
        if len(present := [name for name, is_present in features.items() if is_present]) > 1:
            return f"rpact has no design with both {present[0]} and {present[1]}"
        if self.has_estimate_limit and margin.estimate_limit is None:
            return "this script takes a limit on the estimate only as a hazard ratio"
        if self.in_both_sets and margin.moves:
            return "rpact has no design for two sets whose cutoffs differ"
        if self.in_both_sets and self.excluded < LEAST_STEP:
            return "rpact's grid is too coarse for two sets that are so nearly the same"
        if self.of_risks:
            return self._risks_obstacle
        return margin.obstacle

    @property
    def _risks_obstacle(self) -> str | None:
        if self.subject.given.strata:
            return "rpact has no design for a stratified test of two risks"
        if self.subject.sought:
            return f"this script does not solve for the {self.subject.sought} of a test of two risks"
        if self.margin.own_limits is None:
            return "the margin is not given on the test's own scale"
        if self.world.competes and not self.world.has_one_hazard:
            return "this script has cumulative incidences only for one exponential control curve"
        return self.world.loss_obstacle
