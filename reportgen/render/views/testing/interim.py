"""The interim analyses: their timing, their spending functions and their boundaries."""

from dataclasses import dataclass

from markupsafe import Markup

from ....results.interim import LookResult
from ....spec.models.monitoring import EfficacySpec, FutilitySpec, InterimSpec
from ... import formats
from ..endpoint import Endpoint
from ..terms import series
from ..trial import Trial

_FUNCTIONS = {
    "obrien-fleming": "an O’Brien–Fleming-type spending function",
    "pocock": "a Pocock-type spending function",
    "hwang-shih-decani": "a Hwang–Shih–DeCani spending function",
}


@dataclass(frozen=True)
class Spending:
    family: str
    gamma: str | None

    @property
    def name(self) -> str:
        return _FUNCTIONS[self.family]


@dataclass(frozen=True)
class Boundary:
    """A row of the table."""

    analysis: str
    events: str
    information: str
    time: str
    statistic: str
    p_value: str
    estimate: str
    superiority_estimate: str
    spent: str


@dataclass(frozen=True, eq=False)
class Interim:
    """Templates know this as ``interim``, which is None if there is no interim analysis."""

    trial: Trial
    given: InterimSpec

    @classmethod
    def of(cls, trial: Trial) -> "Interim | None":
        return cls(trial, trial.spec.interim) if trial.spec.interim else None

    @property
    def endpoint(self) -> Endpoint:
        return self.trial.lead

    @property
    def _looks(self) -> tuple[LookResult, ...]:
        return self.endpoint.result.looks

    @property
    def is_single(self) -> bool:
        return len(self.looks) - 1 == 1

    @property
    def count(self) -> str:
        """ "Two"."""
        return self.trial.in_words(len(self.looks) - 1).capitalize()

    @property
    def fractions(self) -> Markup:
        return series(map(formats.given_percent, self.given.information))

    @property
    def final_events(self) -> str:
        return self.trial.count(self.endpoint.result.events.required or 0, self.endpoint.events)

    @property
    def reached(self) -> Markup:
        """The events at the analyses that have taken place."""
        return series(map(formats.fixed, self.given.events_reached))

    @property
    def has_reached_one(self) -> bool:
        return len(self.given.events_reached) == 1

    @property
    def is_complete(self) -> bool:
        return self._looks[-1].reached

    @property
    def efficacy(self) -> Spending | None:
        return _spending(self.given.efficacy)

    @property
    def futility(self) -> Spending | None:
        return _spending(self.given.futility)

    @property
    def is_binding(self) -> bool:
        return self.given.binding

    @property
    def beta(self) -> str:
        interim = self.endpoint.result.interim
        return formats.trimmed(interim.beta if interim else None, 4)

    @property
    def other_primaries(self) -> Markup:
        return series(endpoint.name for endpoint in self.trial.primaries if not endpoint.is_lead)

    @property
    def tests_superiority(self) -> bool:
        return self.endpoint.given.then_superiority

    # The table

    @property
    def has_times(self) -> bool:
        return self._looks[0].time is not None

    @property
    def columns(self) -> int:
        return 7 + self.has_times + self.tests_superiority

    @property
    def efficacy_boundaries(self) -> list[Boundary]:
        return [
            self._boundary(
                look,
                statistic=formats.fixed(look.efficacy_z, 3, "up"),
                p_value=formats.probability(look.efficacy_p, 4, "down"),
                estimate=self._estimate(look.efficacy_hazard_ratio, look.efficacy_opposite_hazard_ratio, strict=True),
                superiority_estimate=self._estimate(look.superiority_hazard_ratio, None, strict=True),
                spent=formats.probability(look.alpha_spent, 4, "down"),
            )
            for look in self._looks
            if look.efficacy_z is not None or self.efficacy
        ]

    @property
    def futility_boundaries(self) -> list[Boundary]:
        return [
            self._boundary(
                look,
                statistic=formats.fixed(look.futility_z, 3),
                p_value=formats.probability(look.futility_p),
                estimate=self._estimate(look.futility_hazard_ratio, look.futility_opposite_hazard_ratio, strict=False),
                superiority_estimate="",
                spent=formats.probability(look.beta_spent),
            )
            for look in self._looks[:-1]
            if self.futility
        ]

    @property
    def has_dashes(self) -> bool:
        return any(row.estimate == formats.MISSING for row in (*self.efficacy_boundaries, *self.futility_boundaries))

    def _estimate(self, ratio: float | None, opposite: float | None, *, strict: bool) -> str:
        if ratio is None or opposite is None:
            return formats.fixed(ratio, 3, self.endpoint.strict_way() if strict else "nearest")
        low, high = sorted((ratio, opposite))
        if strict:
            return f"{formats.fixed(low, 3, 'up')} to {formats.fixed(high, 3, 'down')}"
        return f"{formats.fixed(low, 3)} to {formats.fixed(high, 3)}"

    def _boundary(self, look: LookResult, **values: str) -> Boundary:
        name = "Final" if look is self._looks[-1] else f"Interim\u00a0{self._looks.index(look) + 1}"
        information = formats.trimmed(100 * look.information, 3) + "%"
        return Boundary(name, formats.fixed(look.events), information, formats.approximate(look.time), **values)


def _spending(given: EfficacySpec | FutilitySpec | None) -> Spending | None:
    if given is None:
        return None
    return Spending(given.family, None if given.gamma is None else formats.trimmed(given.gamma))
