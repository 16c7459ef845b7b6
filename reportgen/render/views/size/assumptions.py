"""An endpoint's assumptions, as they were given: in full for their table, and in brief for a sentence."""

import math
import re
from dataclasses import dataclass

from markupsafe import Markup

from ....errors import Key
from ....spec.models.assumptions import CurveSpec
from ....spec.text.person_time import PersonTimeRate
from ... import formats
from ...wording import before_noun, opening
from ..endpoint import Endpoint
from ..terms import phrase, series

_FAMILIES = {"weibull": "Weibull", "piecewise": "piecewise exponential"}
# A sentence gives the values for this many strata or periods, and leaves more to the table.
MOST_IN_A_SENTENCE = 3


@dataclass(frozen=True)
class StatedSource:
    """The sponsor's words, and the key at which they are missing if they are."""

    text: str | None
    key: Key


@dataclass(frozen=True, eq=False)
class Distribution:
    endpoint: Endpoint
    given: CurveSpec
    key: Key
    stratum: str | None = None
    proportion: str | None = None

    @property
    def source(self) -> StatedSource:
        return StatedSource(self.given.source, (*self.key, "source"))

    @property
    def family(self) -> str:
        return _FAMILIES.get(self.given.distribution, self.given.distribution)

    @property
    def cured(self) -> str | None:
        """The proportion who never have the event."""
        return formats.given_percent(self.given.cure) if self.given.cure else None

    @property
    def _among(self) -> str:
        """Whom the family describes, if some participants never have the event."""
        if not self.given.cure:
            return ""
        fate = "are not cured" if self.endpoint.is_harmful else "eventually have the event"
        if self.endpoint.has_competing_event:
            fate = "eventually have the event" if self.endpoint.is_subdistribution else "are susceptible to the event"
        fate = "eventually recover" if self.endpoint.speaks_of_recovery else fate
        return f" among the {formats.given_percent(1 - self.given.cure)} of participants who {fate}"

    @property
    def composite_events(self) -> Markup:
        """The intercurrent events that count as the endpoint's own."""
        events = self.endpoint.trial.spec.intercurrent_events(self.endpoint.index) if self.endpoint.is_harmful else ()
        return series(self.endpoint.trial.label(each.event) for each in events if each.strategy == "composite")

    def _probability(self, survival: float, time: float) -> str:
        when = self.endpoint.trial.time(time)
        if self.endpoint.speaks_of_survival:
            return f"{formats.given_percent(survival)} at {when}"
        return f"{formats.given_percent(1 - survival)} by {when}"

    @property
    def parameters(self) -> Markup:
        """ "a median of 12 months and a shape parameter of 1.4"."""
        given, trial, parts = self.given, self.endpoint.trial, list[str]()
        if given.median:
            parts.append(f"a median of {trial.time(given.median)}")
        if given.survival is not None:
            survivals = given.survival if isinstance(given.survival, tuple) else (given.survival,)
            points = series(map(self._probability, survivals, given.times or (given.at or 0.0,)))
            if self.endpoint.speaks_of_survival and self.endpoint.kind not in ("death", None):
                parts.append(phrase("an event-free probability of {}", points))
            elif self.endpoint.speaks_of_survival:
                parts.append(phrase("a survival probability of {}", points))
            else:
                parts.append(phrase("an event probability of {}", points))
        if given.risk and given.at:
            risk = f"{before_noun(trial.time(given.at))} {self.endpoint.short_risk}"
            parts.append(f"{_article(risk)} {risk} of {formats.given_percent(given.risk)}")
        if parts and given.cure:
            parts[-1] = phrase("{} among all participants", parts[-1])
        if given.hazard:
            parts.append(f"a {'rate' if self._hazard else 'hazard rate'} of {trial.rate(given.hazard, 6)}")
        if given.hazards and any(isinstance(hazard, PersonTimeRate) for hazard in given.hazards):
            parts.append(
                "a hazard rate of "
                f"{trial.by_period([trial.rate(each, 6) for each in given.hazards], given.breaks or ())}"
            )
        elif given.hazards:
            hazards = trial.by_period([formats.trimmed(hazard) for hazard in given.hazards], given.breaks or ())
            parts.append(f"a hazard rate per {trial.unit} of {hazards}")
        if given.scale:
            parts.append(f"a scale parameter of {trial.time(given.scale)}")
        if given.shape:
            parts.append(f"a shape parameter of {formats.trimmed(given.shape)}")
        if given.mu is not None:
            median = trial.about(math.exp(given.mu))
            parts.append(f"a median of about {median} (mean log time {formats.trimmed(given.mu)})")
        if given.sigma:
            parts.append(f"a standard deviation of log time of {formats.trimmed(given.sigma)}")
        return series(parts)

    @property
    def description(self) -> Markup:
        return phrase("{}{}, with {}", opening(self._hazard or self.family), self._among, self.parameters)

    def in_brief(self, times: str, group: str) -> Markup:
        """ "an exponential distribution of OS in the control arm with a median of 12 months"."""
        if self.cured and not self._hazard:
            cured = f"{self.cured} of participants {self.endpoint.are_cured}"
            parts = f"{cured} and event times are otherwise {self.family}"
            return phrase("a mixture model for {} {}, in which {}, with {}", times, group, parts, self.parameters)
        if not self._hazard:
            words = _article(self.family), self.family, times, group, self.parameters
            return phrase("{} {} distribution of {} {} with {}", *words)
        trial = self.endpoint.trial
        owner = "" if trial.has_several_primaries else f" for the {'primary ' * bool(trial.secondaries)}endpoint"
        words = self._hazard, owner, group, self._among, self.parameters
        if self.is_net and not self.cured:
            return phrase("a {}{} {}{}, corresponding to {} in the absence of the competing event", *words)
        return phrase("a {}{} {}{}, with {}", *words)

    @property
    def _hazard(self) -> str | None:
        """ "constant cause-specific hazard": with a competing event, the family describes a hazard."""
        if not self.endpoint.has_competing_event or (self.endpoint.is_subdistribution and self.given.cure):
            return None
        return f"{self.family.replace('exponential', 'constant')} {self.endpoint.hazard_kind}hazard"

    @property
    def is_net(self) -> bool:
        """Whether its median or probabilities are those that would hold were there no competing event."""
        given = self.given
        return (
            self.endpoint.has_competing_event
            and not self.endpoint.is_subdistribution
            and bool(given.median or given.survival or given.cure)
        )


@dataclass(frozen=True)
class Prior:
    median: str
    deviation: str
    source: StatedSource


@dataclass(frozen=True, eq=False)
class EndpointAssumptions:
    endpoint: Endpoint

    @property
    def controls(self) -> list[Distribution]:
        """The control arm's distribution, or each stratum's."""
        endpoint, given = self.endpoint, self.endpoint.given
        if given.control:
            return [Distribution(endpoint, given.control, endpoint.key("control"))]
        return [
            Distribution(
                endpoint,
                stratum.control,
                endpoint.key("strata", number, "control"),
                stratum.name,
                formats.given_percent(stratum.share),
            )
            for number, stratum in enumerate(given.strata or ())
        ]

    @property
    def treatment(self) -> Distribution | None:
        given = self.endpoint.given.treatment
        return Distribution(self.endpoint, given, self.endpoint.key("treatment")) if given else None

    @property
    def effect_source(self) -> StatedSource:
        effect = self.endpoint.given.effect
        return StatedSource(effect.source if effect else None, self.endpoint.key("effect", "source"))

    @property
    def prior(self) -> Prior | None:
        given, result = self.endpoint.given.prior, self.endpoint.result.assurance
        if not (given and result):
            return None
        source = StatedSource(given.source, self.endpoint.key("prior", "source"))
        return Prior(formats.ratio(result.hazard_ratio), formats.trimmed(result.standard_deviation, 4), source)

    @property
    def in_brief(self) -> Markup:
        endpoint, trial = self.endpoint, self.endpoint.trial
        times = endpoint.name if endpoint.speaks_of_survival and not trial.has_several_primaries else "event times"
        if trial.secondaries and not (endpoint.speaks_of_survival or trial.has_several_primaries):
            times = phrase("event times for {}", endpoint.name)
        first, *others = controls = self.controls
        arm = "for the historical control" if trial.is_single_arm else "in the control arm"
        if len(controls) > MOST_IN_A_SENTENCE:
            return phrase("a separate distribution of {} in each of {} strata", times, trial.in_words(len(controls)))
        if first.stratum:
            alike = all(each.family == first.family and not each.given.cure for each in controls)
            strata = (
                phrase(
                    "{} in the stratum “{}” ({} of participants)",
                    each.parameters if alike and each in others else each.in_brief(times, arm),
                    each.stratum,
                    each.proportion,
                )
                for each in controls
            )
            return series(strata)
        treated = [self.treatment.in_brief(times, "in the experimental arm")] if self.treatment else []
        return series([first.in_brief(times, arm), *treated])


def _article(word: str) -> str:
    return "an" if re.match(r"e|8|1[18](?!\d)", word) else "a"
