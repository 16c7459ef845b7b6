"""The order of the confirmatory hypotheses, and the level or boundary at which each is tested."""

from dataclasses import dataclass

from markupsafe import Markup

from ..endpoint import Endpoint
from ..terms import phrase, series
from ..trial import Trial


@dataclass(frozen=True)
class Hypothesis:
    endpoint: Endpoint
    follows_non_inferiority: bool = False
    """Whether it is the test of superiority that follows the endpoint's own."""

    @property
    def objective(self) -> str:
        return "superiority" if self.follows_non_inferiority else self.endpoint.objective

    @property
    def name(self) -> Markup:
        """ "Non-inferiority for OS"."""
        return phrase("{} for {}", self.objective.capitalize(), self.endpoint.name)

    @property
    def has_boundaries(self) -> bool:
        """Whether interim analyses move its critical value from that of its level."""
        interim = self.endpoint.trial.spec.interim
        return bool(self.endpoint.is_monitored and interim and (interim.efficacy or interim.binding))


@dataclass(frozen=True, eq=False)
class Multiplicity:
    """Templates know this as ``multiplicity``."""

    trial: Trial

    @property
    def lead(self) -> Hypothesis:
        return Hypothesis(self.trial.lead)

    @property
    def superiorities(self) -> list[Hypothesis]:
        """Those of the primary endpoints."""
        return [Hypothesis(endpoint, True) for endpoint in self.trial.primaries if endpoint.given.then_superiority]

    @property
    def secondaries(self) -> list[Hypothesis]:
        return [
            Hypothesis(endpoint, follows)
            for endpoint in self.trial.secondaries
            for follows in ((False, True) if endpoint.given.then_superiority else (False,))
        ]

    @property
    def has_one_hypothesis(self) -> bool:
        return not (self.trial.has_several_endpoints or self.superiorities)

    @property
    def is_co_primary(self) -> bool:
        return self.trial.results.co_primary

    @property
    def primary_names(self) -> Markup:
        return series(endpoint.name for endpoint in self.trial.primaries)

    @property
    def allocations(self) -> Markup:
        """ "0.02 to OS and 0.005 to PFS"."""
        return series(phrase("{} to {}", endpoint.alpha, endpoint.name) for endpoint in self.trial.primaries)

    @property
    def sequence(self) -> list[Hypothesis]:
        """Every hypothesis, if there is one primary endpoint. Otherwise those that wait for all the primary ones."""
        if not self.trial.has_several_primaries:
            return [self.lead, *self.superiorities, *self.secondaries]
        return [*self.superiorities, *self.secondaries] if self.is_co_primary else self.secondaries

    @property
    def has_one_step(self) -> bool:
        return len(self.sequence) == 1
