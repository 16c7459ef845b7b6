"""What the data so far show of one of several treatments."""

from dataclasses import dataclass
from functools import cached_property

from ... import formats
from ..appendix.observed import Estimate, Observed
from ..trial import Trial
from .hypothesis import Hypothesis
from .interim import Interim
from .multiplicity import Multiplicity


@dataclass(frozen=True, eq=False)
class Decision:
    hypothesis: Hypothesis

    @cached_property
    def _estimate(self) -> Estimate | None:
        """From the results that the decision rests on."""
        observed, look = Observed(self.hypothesis.endpoint), self.hypothesis.result.look
        full = (data.result for data in observed.data_sets if not data.is_per_protocol)
        seen = next((seen for seen in full if look in (None, seen.look)), None)
        return observed.estimate(observed.for_superiority(seen) if seen and self.hypothesis.is_harder else seen)

    @property
    def estimate(self) -> str:
        """ "0.9100 (0.7012 to 1.1810)"."""
        own = self._estimate
        return f"{own.value} ({own.lower} to {own.upper})" if own else formats.MISSING

    @property
    def confidence(self) -> str:
        return self._estimate.confidence if self._estimate else formats.MISSING


@dataclass(frozen=True, eq=False)
class Compared:
    trial: Trial
    """The view of this treatment's results."""
    _whole: Trial

    @cached_property
    def multiplicity(self) -> Multiplicity:
        return Multiplicity(self.trial)

    @property
    def decisions(self) -> tuple[Decision, ...]:
        return tuple(map(Decision, self.multiplicity.hypotheses))

    @property
    def is_reallocated(self) -> bool:
        """Whether any interval is at another level than its endpoint's own."""
        results = (seen for each in self.trial.results.endpoints for seen in (each.observed, *each.further_observed))
        return any(seen and (seen.reallocated or seen.superiority_interval) for seen in results)

    @property
    def recalculated(self) -> tuple[Interim, ...]:
        """The interim plans at which this treatment has counts of its own."""
        pairs = zip(map(Interim.of, self.trial.endpoints), self._whole.endpoints, strict=True)
        return tuple(
            own for own, whole in pairs if own and own.reached and whole.interim and whole.interim.by_treatment
        )
