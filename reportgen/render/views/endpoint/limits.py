"""An endpoint's margin as printed, and its further conditions of success."""

from dataclasses import dataclass

from ....results.margin import MarginResult
from ...formats import Way
from .measure import EndpointMeasure


@dataclass(frozen=True, eq=False)
class EndpointLimits(EndpointMeasure):
    @property
    def has_margin(self) -> bool:
        return self.result.margin is not None

    @property
    def has_moving_threshold(self) -> bool:
        """Whether a fraction of the control's effect is tested, so that the threshold depends on the standard error."""
        return bool(self.result.retention and not self.result.retention.cutoff_is_fixed)

    @property
    def margin_name(self) -> str:
        if self.is_equivalence:
            return "equivalence margins"
        if self.is_superiority:
            return "superiority margin"
        return "non-inferiority threshold" if self.has_moving_threshold else "non-inferiority margin"

    def strict_way(self, *, opposite: bool = False) -> Way:
        """The rounding that never widens a margin, nor the range of estimates that reject the null hypothesis."""
        return "down" if self.lower_is_better != opposite else "up"

    def _limit(self, *, opposite: bool) -> str:
        margin: MarginResult | None = self.result.margin
        if not (margin := margin and (margin.opposite if opposite else margin)):
            return self.no_difference
        return self.value_on(self.result.scale, margin.value, self.strict_way(opposite=opposite), binding=True)

    @property
    def margin(self) -> str:
        """ "1.30"; "0.80 and 1.25" for equivalence; no difference for superiority."""
        return f"{self.lower_margin} and {self.upper_margin}" if self.is_equivalence else self._limit(opposite=False)

    @property
    def lower_margin(self) -> str:
        """For equivalence."""
        return self._limit(opposite=self.lower_is_better)

    @property
    def upper_margin(self) -> str:
        """For equivalence."""
        return self._limit(opposite=not self.lower_is_better)

    # Further conditions of success

    @property
    def estimate_limit(self) -> str | None:
        if not (limit := self.result.estimate_limit):
            return None
        return self.value_on(self.result.scale, limit.value, self.strict_way(), binding=True)

    @property
    def needs_both_sets(self) -> bool:
        """Whether the per-protocol analysis must succeed too."""
        return bool(self.given.per_protocol and self.given.per_protocol.required)

    @property
    def has_conditions(self) -> bool:
        """Whether success needs more than the test in the full analysis set."""
        return self.needs_both_sets or self.result.estimate_limit is not None

    @property
    def sought(self) -> str | None:
        """ "margin" or "effect", if that was solved for."""
        found = self.trial.results.solution
        return found.table if found and self.is_lead else None
