"""An endpoint as the parts of the script see it: its inputs, what R has for its test, and our results."""

from dataclasses import dataclass
from typing import Literal

from ....results.design import Results
from ....results.endpoint import EndpointResult
from ....spec import Spec
from ....spec.models.endpoints import EndpointSpec
from ....spec.text.person_time import PersonTimeRate
from ....spec.text.spelling import DAYS
from ...templating.r_code import Code, code

Fit = Literal["cox", "score", "subdistribution", "rates", "area", "height", "risks"]


@dataclass(frozen=True)
class Counterpart:
    """What R's packages have for a test."""

    fit: Fit | None
    sized_by: Literal["events", "risks"] | None = None
    has_statistic: bool = True
    has_region: bool = False
    """Whether the p-value is that of Wellek's region."""


_COUNTERPARTS = {
    "cox": Counterpart("cox", "events"),
    "log-rank": Counterpart("score", "events"),
    "fine-gray": Counterpart("subdistribution", "events"),
    "farrington-manning": Counterpart("risks", "risks"),
    "wellek": Counterpart("cox", has_region=True),
    "exponential-score": Counterpart("rates", has_statistic=False),
    "exponential-f": Counterpart("rates", has_statistic=False),
    "rmst": Counterpart("area"),
    "milestone": Counterpart("height"),
}


@dataclass(frozen=True)
class Unchecked:
    """Something that the script does not check, and why."""

    what: str
    reason: str


@dataclass(frozen=True)
class Subject:
    spec: Spec
    results: Results
    index: int

    @property
    def given(self) -> EndpointSpec:
        return self.spec.endpoints[self.index]

    @property
    def ours(self) -> EndpointResult:
        return self.results.endpoints[self.index]

    @property
    def leads(self) -> bool:
        return self.index == self.spec.lead

    @property
    def counterpart(self) -> Counterpart:
        return _COUNTERPARTS.get(self.given.test, Counterpart(None))

    @property
    def one_arm(self) -> bool:
        return self.spec.arms.historical_control

    @property
    def is_equivalence(self) -> bool:
        return self.given.objective == "equivalence"

    @property
    def on_hazard_ratio(self) -> bool:
        return self.ours.scale == "hazard_ratio"

    @property
    def sought(self) -> str | None:
        """Its margin or its effect, if that is solved for."""
        return self.spec.design.solve if self.leads else None

    @property
    def alpha(self) -> Code:
        """The level that its own hypothesis starts with, or the full level if it starts with none."""
        given, whole = self.given, whole_alpha(self.spec)
        own = (each for each in self.spec.hypotheses if each.endpoint == given.name)
        listed = next((each.alpha_share for each in own if each.objective in (None, given.objective)), None)
        share = listed if self.spec.hypotheses else given.alpha_share
        return code("{} * {}", share, whole) if share else whole

    def hazard(self, value: float | None) -> Code:
        """In the study's unit, from the figures in which it was given."""
        if not isinstance(value, PersonTimeRate):
            return code("{}", value or 0)
        if value.unit == (unit := self.spec.study.time_unit):
            return code("({} / {})", value.events, value.per)
        return code("({} / {} * {} / {})", value.events, value.per, DAYS[unit], DAYS[value.unit])


def whole_alpha(spec: Spec) -> Code:
    """The level that the hypotheses about one treatment share."""
    return Code("each_alpha") if spec.arms.comparisons else overall_alpha(spec)


def overall_alpha(spec: Spec) -> Code:
    design = spec.design
    return code("{} / 2", design.two_sided_alpha) if design.two_sided_alpha else code("{}", design.alpha)
