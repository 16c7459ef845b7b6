"""The assumed course of the trial, as it was given: enrolment, follow-up, loss and non-adherence."""

import math
from dataclasses import dataclass

from markupsafe import Markup

from ....results.design import Conduct
from ....results.sizes import Timeline
from ....spec.models.assumptions import AccrualSpec, RateSpec
from ....spec.text.spelling import converted
from ... import formats
from ..terms import phrase, series
from ..trial import Trial
from .assumptions import MOST_IN_A_SENTENCE, StatedSource


@dataclass(frozen=True, eq=False)
class Course:
    """Enrolment, follow-up, loss and non-adherence, in a design that has participants."""

    trial: Trial
    accrual: AccrualSpec
    conduct: Conduct
    timeline: Timeline

    @classmethod
    def of(cls, trial: Trial) -> "Course | None":
        accrual, results = trial.spec.accrual, trial.results
        if not (accrual and results.conduct and results.timeline):
            return None
        return cls(trial, accrual, results.conduct, results.timeline)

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
    def paces(self) -> str:
        """ "12 participants per month up to 6 months and 32 per month thereafter"."""
        periods, per = self.conduct.periods, f"per {self.trial.unit}"
        first, *others = (formats.trimmed(period.rate, 4) for period in periods)
        rates = [f"{formats.plural(first, 'participants')} {per}", *(f"{rate} {per}" for rate in others)]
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
        elif 1 < len(self.conduct.periods) <= MOST_IN_A_SENTENCE:
            text += f" ({self.paces})"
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
    def source(self) -> StatedSource:
        return StatedSource(self.accrual.source, ("accrual", "source"))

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
        """For a row that is headed "Loss to follow-up"."""
        return series(each.removeprefix("loss to follow-up at ") for each in self.losses)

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
    def loss_source(self) -> StatedSource | None:
        dropout = self.trial.spec.dropout
        return StatedSource(dropout.source, ("dropout", "source")) if dropout else None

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
    def non_adherence_source(self) -> StatedSource | None:
        given = self.trial.spec.non_adherence
        return StatedSource(given.source, ("non_adherence", "source")) if given and self.conduct.non_adherence else None

    @property
    def in_brief(self) -> list[str]:
        unevaluable = f"{self.unevaluable} of participants with no follow-up data" if self.unevaluable else None
        rates = {"experimental": self.discontinuation, "control": self.crossover}
        stopping = [f"non-adherence in the {arm} arm ({rate})" for arm, rate in rates.items() if rate]
        if self.discontinuation and self.discontinuation == self.crossover:
            stopping = [f"non-adherence in each arm ({self.discontinuation})"]
        return [part for part in (self.enrolment, self.follow_up, unevaluable, *self.losses, *stopping) if part]
