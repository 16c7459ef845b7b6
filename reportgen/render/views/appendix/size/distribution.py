"""One assumed distribution of the time to the event, with the parameters that were worked out."""

from dataclasses import dataclass

from markupsafe import Markup

from .....results.endpoint import CurveResult
from .....spec.models.assumptions import CurveSpec
from ...endpoint import Endpoint
from ..values import Value, working


@dataclass(frozen=True)
class Anchor:
    time: str
    survival: Value


@dataclass(frozen=True)
class Risk:
    time: str
    value: Value


@dataclass(frozen=True, eq=False)
class Distribution:
    """A distribution of the time to the event. Its parameters describe those who are not cured."""

    endpoint: Endpoint
    group: Markup
    given: CurveSpec
    result: CurveResult

    @property
    def family(self) -> str:
        return self.given.distribution

    @property
    def hazard(self) -> Value:
        return working(self.result.hazard)

    @property
    def scale(self) -> Value:
        return working(self.result.scale)

    @property
    def shape(self) -> Value:
        return working(self.given.shape)

    @property
    def mu(self) -> Value:
        return working(self.result.mu)

    @property
    def sigma(self) -> Value:
        return working(self.given.sigma)

    @property
    def hazards(self) -> str:
        hazards: list[str] = [working(hazard) for hazard in self.result.hazards or ()]
        return self.endpoint.trial.by_period(hazards, self.result.breaks or ())

    @property
    def cure(self) -> Value | None:
        return working(self.given.cure) if self.given.cure else None

    @property
    def anchor(self) -> Anchor | None:
        """The time and the survival that fix a parameter, if it was not given itself."""
        if self.given.median:
            return Anchor(self.endpoint.trial.time(self.given.median), working(0.5))
        survival, time = self.given.survival, self.given.at
        if time and isinstance(survival, float):
            return Anchor(self.endpoint.trial.time(time), working(survival))
        return None

    @property
    def risk(self) -> Risk | None:
        """The cumulative incidence that fixes a parameter."""
        given = self.given
        return Risk(self.endpoint.trial.time(given.at), working(given.risk)) if given.risk and given.at else None
