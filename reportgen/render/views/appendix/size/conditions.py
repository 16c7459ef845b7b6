"""The power of a design whose success needs more than the test, and that of the per-protocol analysis."""

from dataclasses import dataclass

from .... import formats
from ...endpoint import Endpoint
from .. import values
from ..values import Value, working
from .steps import Step


@dataclass(frozen=True)
class EstimateLimit:
    binds: bool
    chance: str
    test_power: str


@dataclass(frozen=True)
class PerProtocol:
    excluded: str
    kept: Value
    correlation: Value
    events: str
    power: str
    full_set_power: str


@dataclass(frozen=True, eq=False)
class Conditions:
    """All is at the final analysis of the rounded design."""

    endpoint: Endpoint

    @property
    def limit(self) -> EstimateLimit | None:
        if not (found := self.endpoint.result.estimate_limit) or found.chance is None:
            return None
        return EstimateLimit(bool(found.binds), values.power(found.chance), values.power(found.test_power))

    @property
    def per_protocol(self) -> PerProtocol | None:
        if not (found := self.endpoint.result.per_protocol) or found.events is None:
            return None
        return PerProtocol(
            formats.given_percent(found.excluded),
            working(1 - found.excluded),
            working(found.correlation),
            formats.fixed(found.events, 1),
            values.power(found.power),
            values.power(found.full_set_power),
        )

    @property
    def per_protocol_step(self) -> Step | None:
        """The test in that set, if it must succeed and can."""
        found = self.endpoint.result.per_protocol
        return Step(self.endpoint, found.workings) if found and found.workings else None

    @property
    def power(self) -> str:
        assert self.endpoint.result.workings is not None
        return values.power(self.endpoint.result.workings.power)
