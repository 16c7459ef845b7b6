"""An endpoint's margin: what it means, the evidence behind it, and the sponsor's judgements of it."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from markupsafe import Markup

from ....errors import Key
from ....results.margin import Landmark, MarginResult, RetentionResult
from ....spec.models.margins import HistoricalSpec, MarginSpec
from ... import formats
from ...wording import midsentence
from ..endpoint import Endpoint
from ..outline import Outline
from ..terms import phrase, series

_PROCEDURES = {
    "95-95": "fixed-margin method",
    "synthesis": "synthesis method",
    "point-estimate": "point-estimate method",
    "bayesian": "Bayesian method",
    "delta-method": "delta method",
}
_POOLINGS = {
    "fixed": "fixed-effect meta-analysis",
    "dersimonian-laird": "random-effects meta-analysis (DerSimonian–Laird method)",
    "reml": "random-effects meta-analysis (restricted maximum likelihood)",
}


@dataclass(frozen=True)
class Reading:
    """The arms at one time, if the treatment were at the margin. For equivalence it has two values."""

    time: str
    treatment: Markup
    control: str


@dataclass(frozen=True)
class Gap:
    size: str
    time: str
    is_at_end: bool
    """Whether it is still growing when follow-up ends."""


@dataclass(frozen=True)
class Estimate:
    """A hazard ratio with its confidence interval."""

    direction: Markup
    value: str
    confidence: str
    lower: str
    upper: str


@dataclass(frozen=True)
class Margin:
    """Templates get this from ``margin_of(endpoint)``, for an endpoint that has one."""

    endpoint: Endpoint

    @property
    def statements(self) -> MarginSpec:
        """The margin's part of the spec, with the sponsor's judgements."""
        assert self.endpoint.given.margin is not None
        return self.endpoint.given.margin

    @property
    def _result(self) -> MarginResult:
        assert self.endpoint.result.margin is not None
        return self.endpoint.result.margin

    @property
    def _limits(self) -> list[MarginResult]:
        return sorted(filter(None, (self._result, self._result.opposite)), key=lambda limit: limit.value)

    def _each(self, scale: str, value: Callable[[MarginResult], float | None]) -> Markup:
        return series(self.endpoint.value_on(scale, value(limit) or 0) for limit in self._limits)

    def _span(self, scale: str, value: Callable[[MarginResult], float | None]) -> str:
        """One value, or for equivalence the range from one to the other."""
        values = sorted(value(limit) or 0 for limit in self._limits)
        *first, last = (self.endpoint.value_on(scale, each) for each in values)
        return " to ".join([*(text.split()[0] for text in first), last])

    def key(self, *names: str) -> Key:
        return self.endpoint.key("margin", *names)

    @property
    def title(self) -> str:
        if self.endpoint.is_superiority:
            return "Superiority Margin"
        return "Equivalence Margins" if self.endpoint.is_equivalence else "Non-inferiority Margin"

    @property
    def noun(self) -> str:
        if self.endpoint.is_equivalence:
            return "range"
        return "threshold" if self.endpoint.has_moving_threshold else "margin"

    @property
    def limits_noun(self) -> str:
        return "margins" if self.endpoint.is_equivalence else self.noun

    @property
    def appendix_section(self) -> str:
        return Outline.of(self.endpoint.trial.results).margins[self.endpoint.index]

    @cached_property
    def history(self) -> "History | None":
        retention, historical = self.endpoint.result.retention, self.statements.historical
        return History(self.endpoint, self.statements, historical, retention) if retention and historical else None

    @property
    def model(self) -> str:
        if self.endpoint.result.scale == "odds_ratio":
            return "proportional odds"
        return f"proportional {self.endpoint.hazard_kind}hazards"

    @property
    def holds_competing_hazard(self) -> bool:
        """Whether its cumulative incidences take the competing event's hazard to be the control's in both arms."""
        endpoint = self.endpoint
        return bool(endpoint.result.competing) and not (endpoint.is_subdistribution or endpoint.compares_risks)

    @property
    def probability(self) -> Markup:
        """What a gap between the arms is a gap in."""
        return Markup(self.endpoint.risk) if self.endpoint.speaks_of_risk else self.endpoint.survival_rate

    @property
    def read_probability(self) -> Markup:
        """That in which ``reading`` is given."""
        return self.endpoint.survival_rate if self.endpoint.speaks_of_survival else Markup(self.endpoint.risk)

    @property
    def given_as(self) -> str | None:
        """The form in which the sponsor set the margin, if it was converted from that to the test's scale."""
        given, scale = self.statements, self.endpoint.result.scale
        if self.history and self.history.procedure and not self.history.is_capped:
            return None
        at_horizon = given.at in (None, self.endpoint.given.horizon)
        if given.risk_ratio:
            return None if scale == "risk_ratio" and at_horizon else "risk-ratio"
        if given.survival_difference:
            if scale in ("survival_difference", "risk_difference") and at_horizon and not given.within:
                return None
            return "gap-at" if given.at else "gap-within" if given.within else "largest-gap"
        if scale != "hazard_difference" and (given.hazard or given.hazard_difference):
            return "hazard"
        return "restricted-mean" if scale != "rmst_difference" and given.rmst_difference else None

    @property
    def given_time(self) -> str:
        return self.endpoint.trial.time(
            self.statements.at or self.statements.within or self.endpoint.given.horizon or 0
        )

    @property
    def given_gap(self) -> Markup:
        """With its direction."""
        sign = -1 if self.endpoint.speaks_of_risk else 1
        gaps = [_given_gap(limit) for limit in self._limits]
        if self.endpoint.is_equivalence and abs(sum(gaps)) < 1e-9:
            return phrase("{} in either direction", self.endpoint.value_on("survival_difference", max(gaps)))
        span = self._span("survival_difference", lambda limit: sign * _given_gap(limit))
        return phrase("{} ({})", span, self.endpoint.subtraction)

    @property
    def risk_ratio(self) -> str:
        return self._span("risk_ratio", _given_risk_ratio)

    @property
    def hazard(self) -> str:
        return self._span("hazard_difference", lambda limit: limit.hazard)

    @property
    def hazard_difference(self) -> str:
        return self._span("hazard_difference", lambda limit: limit.hazard_difference)

    @property
    def restricted_mean_difference(self) -> str:
        return self._span("rmst_difference", lambda limit: limit.rmst_difference)

    @property
    def hazard_ratio(self) -> Markup | None:
        """Under proportional hazards, for a margin that is not the model's own ratio."""
        return None if self.endpoint.is_model_ratio else self._each("hazard_ratio", lambda limit: limit.hazard_ratio)

    @property
    def tolerates_no_loss(self) -> bool:
        return self._result.hazard_ratio == 1

    @property
    def control_median(self) -> str | None:
        """If it and the medians at the margin are all reached within the trial."""
        median = self.endpoint.result.effect and self.endpoint.result.effect.control_median
        return self.endpoint.trial.about(median) if median and all(each.median for each in self._limits) else None

    @property
    def median(self) -> Markup:
        return series(self.endpoint.trial.about(limit.median or 0) for limit in self._limits)

    @property
    def reading(self) -> Reading | None:
        """At a time within the trial's follow-up."""
        marks = [limit.landmark for limit in self._limits if limit.landmark]
        if not marks or marks[0].time > self.endpoint.trial.longest_follow_up * (1 + 1e-9):
            return None
        if self.control_median and 1e-6 < abs(marks[0].control - 0.5) < 0.02:
            return None  # At the rounded median, which would seem to contradict it.
        treatment = series((self._probability(mark.treatment) for mark in marks), "or")
        return Reading(self.endpoint.trial.time(marks[0].time), treatment, self._probability(marks[0].control))

    def _probability(self, survival: float) -> str:
        return formats.percent(survival if self.endpoint.speaks_of_survival else 1 - survival)

    @property
    def widest_gap(self) -> Gap | None:
        """Within the trial's follow-up, unless that is the gap by which the margin was set, or the reading's."""
        marks = [limit.follow_up_gap for limit in self._limits if limit.follow_up_gap]
        if not marks or self.endpoint.compares_risks:
            return None
        widest = max(marks, key=_width)
        stated = [_width(limit.landmark) for limit in self._limits if limit.landmark and self.reading]
        if any(abs(_width(widest) - gap) < 5e-3 for gap in (*stated, self.statements.survival_difference or -1)):
            return None
        size = self.endpoint.value_on("survival_difference", _width(widest))
        trial = self.endpoint.trial
        return Gap(size, trial.about(widest.time), widest.time >= trial.longest_follow_up * (1 - 1e-6))

    @property
    def bound_on_gap(self) -> str | None:
        """For a design with no control distribution: the most by which any two in that ratio differ."""
        if self._result.landmark or self.statements.survival_difference or self.endpoint.has_competing_event:
            return None
        return self.endpoint.value_on("survival_difference", max(abs(each.largest_gap) for each in self._limits), "up")


def _given_risk_ratio(limit: MarginResult) -> float | None:
    mark = limit.given_gap
    return (1 - mark.treatment) / (1 - mark.control) if mark else None


def _given_gap(limit: MarginResult) -> float:
    mark = limit.given_gap
    return round(mark.treatment - mark.control, 10) if mark else limit.survival_difference


def _width(mark: Landmark) -> float:
    return abs(mark.treatment - mark.control)


@dataclass(frozen=True)
class History:
    """The control's historical effect. Every ratio is turned so that it is above 1 if the control works."""

    endpoint: Endpoint
    _margin: MarginSpec
    _given: HistoricalSpec
    _result: RetentionResult

    @property
    def source(self) -> str | None:
        return self._given.source

    @property
    def source_has_blocks(self) -> bool:
        """Whether it has paragraphs or a list, and so cannot run on from a sentence."""
        return bool(re.search(r"\n\s*\n|^\s*([-*+]|\d+[.)]|```)\s", self.source or "", re.MULTILINE))

    @property
    def comparator(self) -> str:
        return midsentence(self._given.comparator)

    def _versus(self, *, control_first: bool) -> Markup:
        arms = [self.comparator, self.endpoint.trial.control]
        return phrase("{} versus {}", *(arms[::-1] if control_first else arms))

    @property
    def direction(self) -> Markup:
        return self._versus(control_first=not self.endpoint.is_harmful)

    @property
    def loss_direction(self) -> Markup:
        """The direction in which this trial's ratio is above 1 if the treatment is worse."""
        arms = [self.endpoint.trial.treatment, self.endpoint.trial.control]
        return phrase("{} versus {}", *(arms if self.endpoint.is_harmful else arms[::-1]))

    @property
    def meta_analysis(self) -> str | None:
        """ "fixed-effect meta-analysis of six trials"."""
        if not ((meta := self._result.meta_analysis) and meta.freedom):
            return None
        return f"{_POOLINGS[meta.pooling]} of {self.endpoint.trial.in_words(len(meta.trials))} trials"

    @property
    def i_squared(self) -> str:
        return formats.percent(self._result.meta_analysis.i_squared if self._result.meta_analysis else None, 0)

    @property
    def published(self) -> Estimate | None:
        """As it was published, if the evidence is one interval."""
        if not self._result.published:
            return None
        source = (self._given.trials or [self._given])[0]
        value, lower, upper = (formats.trimmed(x, 6, 2) for x in (source.hazard_ratio, source.lower, source.upper))
        direction = self._versus(control_first=self._given.compares == "control/placebo")
        return Estimate(direction, value, formats.given_percent(source.confidence), lower, upper)

    @property
    def estimate(self) -> Estimate:
        """Its lower limit is printed as M1 is, which it often equals."""
        interval, harm = self._result.historical, self.endpoint.given.harm
        lower, upper = sorted((interval.lower**harm, interval.upper**harm))
        value = formats.fixed(interval.hazard_ratio**harm, 4)
        return Estimate(self.direction, value, "95%", formats.fixed(lower, 4, "down"), formats.fixed(upper, 4))

    @property
    def is_known_exactly(self) -> bool:
        return not self._result.historical.standard_error

    @property
    def scale(self) -> str:
        return "arithmetic scale" if self.is_arithmetic else "logarithmic scale"

    @property
    def is_arithmetic(self) -> bool:
        return self._margin.scale == "arithmetic"

    @property
    def discount(self) -> str | None:
        return formats.given_percent(self._margin.discount) if self._margin.discount else None

    @property
    def inflation(self) -> str | None:
        factor = self._margin.inflate_standard_error
        return formats.trimmed(factor) if factor > 1 else None

    @property
    def is_adjusted(self) -> bool:
        return bool(self.discount or self.inflation)

    @property
    def log_effect(self) -> str:
        """After any discount."""
        return formats.trimmed(self.endpoint.given.harm * self._result.log_hazard_ratio, 5)

    @property
    def standard_error(self) -> str:
        return formats.trimmed(self._result.standard_error, 4)

    @property
    def confidence(self) -> str:
        """That of the interval which gives M1."""
        return formats.given_percent(self._margin.historical_confidence)

    @property
    def m1(self) -> str:
        return formats.fixed(self._result.m1, 4, "down")

    @property
    def whole_loss(self) -> str:
        """For a beneficial event: the trial's hazard ratio if all of M1 were lost."""
        return formats.fixed(1 / self._result.m1, 3)

    @property
    def inverted_limit(self) -> str | None:
        """The published upper limit, if M1 is its reciprocal."""
        published = self.published
        return published.upper if published and abs(float(published.upper) * self._result.m1 - 1) < 1e-9 else None

    @property
    def m1_is_recalculated(self) -> bool:
        """Whether it differs from a published limit at the same level."""
        published = self._result.published
        same_level = published and published.confidence == self._margin.historical_confidence
        return bool(same_level and not self._result.at_published_limit and not self.is_adjusted)

    @property
    def procedure(self) -> str | None:
        """None for a margin that was fixed on clinical grounds."""
        return self._result.method

    @property
    def procedure_name(self) -> str:
        return _PROCEDURES[self._result.method or "95-95"]

    @property
    def rests_on_m1(self) -> bool:
        return self.procedure in (None, "95-95")

    @property
    def exceeds_m1(self) -> bool:
        return not self.procedure and self._result.share < 0

    @property
    def fraction(self) -> str:
        """That which is preserved, as a percentage."""
        share = self._result.share
        return formats.given_percent(share) if self.procedure else formats.percent(share, 1, "down")

    @property
    def null_fraction(self) -> str:
        """The same as a number, for the hypotheses."""
        return formats.trimmed(self._result.share)

    @property
    def preserves_nothing(self) -> bool:
        """Whether the aim is only to be better than the historical comparator."""
        return bool(self.procedure) and self._result.share == 0

    @property
    def clinical_limit(self) -> str | None:
        cap = self._result.cap
        return formats.limit(cap, "down" if self.endpoint.is_harmful else "up") if cap else None

    @property
    def is_capped(self) -> bool:
        return self._result.capped

    @property
    def events_of_fixed_threshold(self) -> str | None:
        events = self._margin.cutoff_events
        return self.endpoint.trial.count(events, self.endpoint.events) if events else None

    @property
    def critical_z(self) -> str:
        return formats.fixed(self._result.alpha_z, 3, "up")

    @property
    def posterior_probability(self) -> str:
        return formats.trimmed(1 - self.endpoint.result.one_sided_alpha)
