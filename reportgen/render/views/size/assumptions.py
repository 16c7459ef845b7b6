"""The assumptions of the sample size, as they were given: in full for their table, and in brief for a sentence."""

import math
from dataclasses import dataclass

from markupsafe import Markup

from ....errors import Key
from ....results.design import Conduct
from ....results.sizes import Timeline
from ....spec.models.assumptions import AccrualSpec, CurveSpec, RateSpec
from ....spec.text.person_time import PersonTimeRate
from ....spec.text.spelling import converted
from ... import formats
from ...wording import midsentence, opening
from ..endpoint import Endpoint
from ..terms import phrase, series
from ..trial import Trial

_FAMILIES = {"weibull": "Weibull", "piecewise": "piecewise exponential"}
# A sentence gives the values for this many strata or periods, and leaves more to the table.
_MOST_IN_A_SENTENCE = 3


@dataclass(frozen=True)
class Source:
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
    def source(self) -> Source:
        return Source(self.given.source, (*self.key, "source"))

    @property
    def family(self) -> str:
        return _FAMILIES.get(self.given.distribution, self.given.distribution)

    @property
    def _among(self) -> str:
        """Whom the family describes, if some participants never have the event."""
        if not self.given.cure:
            return ""
        fate = "are not cured" if self.endpoint.is_harmful else "eventually have the event"
        if self.endpoint.has_competing_event:
            fate = "eventually have the event" if self.endpoint.is_subdistribution else "are susceptible to the event"
        fate = "eventually recover" if self.endpoint.kind == "recovery" else fate
        return f" among the {formats.given_percent(1 - self.given.cure)} of participants who {fate}"

    @property
    def composite_events(self) -> Markup:
        """The intercurrent events that count as the endpoint's own."""
        events = self.endpoint.trial.spec.intercurrent_events(self.endpoint.index) if self.endpoint.is_harmful else ()
        return series((midsentence(each.event) for each in events if each.strategy == "composite"), "or")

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
            if self.endpoint.speaks_of_survival:
                parts.append(phrase("a survival probability of {}", points))
            else:
                parts.append(phrase("an event probability of {}", points))
        if given.risk and given.at:
            parts.append(
                f"{_article(self.endpoint.risk)} {self.endpoint.risk} of {formats.given_percent(given.risk)} by "
                f"{trial.time(given.at)}"
            )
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
        among = self._among and f"{self._among},"
        if not self._hazard:
            words = _article(self.family), self.family, times, group, among, self.parameters
            return phrase("{} {} distribution of {} {}{} with {}", *words)
        owner = "" if self.endpoint.trial.has_several_primaries else phrase(" for {}", self.endpoint.name)
        return phrase("a {}{} {}{}, with {}", self._hazard, owner, group, self._among, self.parameters)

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
    source: Source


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
    def effect_source(self) -> Source:
        effect = self.endpoint.given.effect
        return Source(effect.source if effect else None, self.endpoint.key("effect", "source"))

    @property
    def prior(self) -> Prior | None:
        given, result = self.endpoint.given.prior, self.endpoint.result.assurance
        if not (given and result):
            return None
        source = Source(given.source, self.endpoint.key("prior", "source"))
        return Prior(formats.ratio(result.hazard_ratio), formats.trimmed(result.standard_deviation, 4), source)

    @property
    def in_brief(self) -> Markup:
        endpoint, trial = self.endpoint, self.endpoint.trial
        times = endpoint.name if endpoint.speaks_of_survival and not trial.has_several_primaries else "event times"
        if trial.secondaries and not (endpoint.speaks_of_survival or trial.has_several_primaries):
            times = phrase("event times for {}", endpoint.name)
        first, *others = controls = self.controls
        arm = "for the historical control" if trial.is_single_arm else "in the control arm"
        if len(controls) > _MOST_IN_A_SENTENCE:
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
    return "an" if word.startswith("e") else "a"


@dataclass(frozen=True, eq=False)
class Course:
    """Enrolment, follow-up, loss and non-adherence, in a design that has participants."""

    trial: Trial
    accrual: AccrualSpec
    conduct: Conduct
    timeline: Timeline

    @property
    def period(self) -> str | None:
        """The length of enrolment."""
        if not self.timeline.accrual:
            return None
        if self.accrual.duration or (self.accrual.periods and self.accrual.periods[-1].duration):
            return self.trial.time(self.timeline.accrual)
        return f"about {self.trial.about(self.timeline.accrual)}"

    @property
    def half_enrolled_by(self) -> str | None:
        """If entry is truncated exponential."""
        return None if self.conduct.periods else formats.given_percent(self.accrual.half_enrolled_by or 0.5)

    @property
    def is_uniform(self) -> bool:
        return len(self.conduct.periods) == 1

    @property
    def rates(self) -> str:
        """Participants per unit of time."""
        periods = self.conduct.periods
        rates = [
            formats.trimmed(period.rate, 3 if self.is_uniform and not self.accrual.rate else 4) for period in periods
        ]
        return self.trial.by_period(rates, tuple(period.end for period in periods[:-1]))

    @property
    def rate(self) -> str:
        """If entry is uniform: "36.3 participants"."""
        return formats.plural(self.rates, "participants")

    @property
    def enrolment(self) -> str | None:
        if not self.period:
            return None
        text = f"{'uniform' if self.is_uniform else 'non-uniform'} enrolment over {self.period}"
        if self.half_enrolled_by:
            text += f" (half of the participants in the first {self.half_enrolled_by} of that period)"
        elif 1 < len(self.conduct.periods) <= _MOST_IN_A_SENTENCE:
            text += f" (participants per {self.trial.unit}: {self.rates})"
        return self.trial.spelled(text)

    @property
    def longest(self) -> str | None:
        return self.trial.time(self.accrual.max_follow_up) if self.accrual.max_follow_up else None

    @property
    def is_follow_up_fixed(self) -> bool:
        """Whether every participant is followed for the same time."""
        after, longest = self.timeline.follow_up, self.accrual.max_follow_up
        return bool(longest and (after is None or after >= longest) and not self._is_open_ended)

    @property
    def _is_open_ended(self) -> bool:
        """Whether the events and the participants were both given, so that the planned follow-up plays no part."""
        return bool(self.trial.spec.design.events) and self.trial.solved_for == ("power",)

    @property
    def after_enrolment(self) -> str | None:
        """The follow-up after the last participant's entry."""
        if not (after := self.timeline.follow_up):
            return None
        return self.trial.time(after) if self.accrual.follow_up else f"about {self.trial.about(after)}"

    @property
    def follow_up(self) -> str:
        if self.is_follow_up_fixed:
            return f"follow-up of each participant for {self.longest}"
        if self._is_open_ended:
            text = f"follow-up until the required number of {self.trial.lead.events} is reached"
        elif self.timeline.follow_up is None:
            return f"follow-up of every participant until an event{' or loss to follow-up' * self.has_loss}"
        elif self.after_enrolment:
            text = f"{self.after_enrolment} of follow-up after the last {self.trial.entry}"
        else:
            text = f"no follow-up after the last {self.trial.entry}"
        text = f"{text} (at most {self.longest} per participant)" if self.longest else text
        if self.trial.has_separate_final_analyses:
            return phrase("{} for the final analysis of {}", text, self.trial.lead.name)
        return text

    @property
    def has_rows(self) -> bool:
        return bool(self.period or self.source.text or self.loss_source or self.non_adherence_source)

    @property
    def source(self) -> Source:
        return Source(self.accrual.source, ("accrual", "source"))

    # Loss to follow-up

    @property
    def has_loss(self) -> bool:
        return bool(self.conduct.dropout.treatment or (self.conduct.dropout.control and not self.trial.is_single_arm))

    def _given_loss(self, arm: str) -> RateSpec | None:
        dropout = self.trial.spec.dropout
        return getattr(dropout, arm, None) or dropout

    def _loss(self, arm: str) -> str:
        given, hazard = self._given_loss(arm), getattr(self.conduct.dropout, arm)
        if not (hazard and given):
            return "no loss to follow-up"
        if given.probability and given.at:
            return f"{formats.given_percent(given.probability)} loss to follow-up by {self.trial.time(given.at)}"
        text = (
            f"loss to follow-up at a hazard rate of {self.trial.rate(given.hazard or hazard, 6 if given.hazard else 4)}"
        )
        yearly = -math.expm1(-hazard * converted(1, "years", self.trial.units))
        lasts_a_year = (
            converted(self.accrual.max_follow_up or self.timeline.total or math.inf, self.trial.units, "years") >= 1
        )
        return f"{text} (about {formats.trimmed(100 * yearly, 2)}% a year)" if lasts_a_year and yearly < 0.9 else text

    @property
    def losses(self) -> list[str]:
        hazards, trial = self.conduct.dropout, self.trial
        if trial.is_single_arm or hazards.control == hazards.treatment:
            return [self._loss("treatment")]
        arms = {"treatment": trial.treatment, "control": trial.control}
        return [phrase("{} with {}", self._loss(arm), label) for arm, label in arms.items()]

    @property
    def loss(self) -> Markup:
        return series(self.losses)

    @property
    def first_event(self) -> Markup:
        """What a participant may be lost before."""
        lead = self.trial.lead
        if lead.kind == "death":
            return Markup("death")
        return phrase("an event for {}", lead.name) if self.trial.has_several_endpoints else Markup("an event")

    @property
    def lost_before_event(self) -> str | None:
        dropout = self.trial.spec.dropout
        return formats.given_percent(dropout.share_censored) if dropout and dropout.share_censored else None

    @property
    def unevaluable(self) -> str | None:
        return formats.given_percent(self.conduct.unevaluable) if self.conduct.unevaluable else None

    @property
    def loss_source(self) -> Source | None:
        dropout = self.trial.spec.dropout
        return Source(dropout.source, ("dropout", "source")) if dropout else None

    # Non-adherence

    def _switching(self, arm: str) -> str | None:
        given = getattr(self.trial.spec.non_adherence, arm, None)
        if not (given and getattr(self.conduct.non_adherence, arm, 0)):
            return None
        if given.probability:
            return f"{formats.given_percent(given.probability)} by {self.trial.time(given.at)}"
        return self.trial.rate(given.hazard, 6)

    @property
    def discontinuation(self) -> str | None:
        return self._switching("treatment")

    @property
    def crossover(self) -> str | None:
        return self._switching("control")

    @property
    def non_adherence_source(self) -> Source | None:
        given = self.trial.spec.non_adherence
        return Source(given.source, ("non_adherence", "source")) if given and self.conduct.non_adherence else None

    @property
    def in_brief(self) -> list[str]:
        unevaluable = f"{self.unevaluable} of participants with no follow-up data" if self.unevaluable else None
        rates = {"experimental": self.discontinuation, "control": self.crossover}
        stopping = [f"non-adherence in the {arm} arm ({rate})" for arm, rate in rates.items() if rate]
        return [part for part in (self.enrolment, self.follow_up, unevaluable, *self.losses, *stopping) if part]
