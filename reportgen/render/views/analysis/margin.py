"""An endpoint's margin: what it means, and the sponsor's judgements of it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from markupsafe import Markup

from ....errors import Key
from ....results.margin import Landmark, MarginResult
from ....spec.models.margins import MarginSpec
from ... import formats
from ..endpoint import Endpoint
from ..outline import Outline
from ..terms import phrase, series
from .history import History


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
    def side_of_loss(self) -> str:
        """Which equivalence margin limits a loss of efficacy."""
        return "upper" if self.endpoint.lower_is_better else "lower"

    @property
    def appendix_section(self) -> str:
        return Outline.of(self.endpoint.trial.results).margins[self.endpoint.index]

    @cached_property
    def history(self) -> History | None:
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
    def pools_strata(self) -> bool:
        return bool(self.endpoint.given.strata)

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

    @property
    def reads_at_median_follow_up(self) -> bool:
        """Whether that time was chosen for want of one in the spec, and of a median within the trial."""
        endpoint, given = self.endpoint, self.endpoint.given
        named = self.statements.at, self.statements.within, given.horizon, given.control and given.control.at
        has_median = endpoint.result.effect and endpoint.result.effect.control_median
        return not (any(named) or has_median) and math.isfinite(endpoint.trial.longest_follow_up)

    @property
    def during_trial(self) -> Reading | None:
        """For a design that has the probabilities of an observed event in place of a curve."""
        risks = [limit.risks for limit in self._limits if limit.risks]
        if not risks:
            return None
        treatment = series((formats.percent(each.treatment) for each in risks), "or")
        return Reading("during the trial", treatment, formats.percent(risks[0].control))

    def _probability(self, survival: float) -> str:
        return formats.percent(survival if self.endpoint.speaks_of_survival else 1 - survival)

    @property
    def widest_gap(self) -> Gap | None:
        """Within the trial's follow-up, unless that is the gap by which the margin was set, or the reading's."""
        marks = [limit.follow_up_gap for limit in self._limits if limit.follow_up_gap]
        if not marks or self.endpoint.compares_risks or self.endpoint.result.at_horizon:
            return None
        widest, competing = max(marks, key=_width), self.endpoint.result.competing
        if competing and widest.time > (competing.null_exhausted_at or math.inf):
            return None  # The competing event, as assumed, leaves no room for it.
        stated = [_width(limit.landmark) for limit in self._limits if limit.landmark and self.reading]
        if any(abs(_width(widest) - gap) < 5e-3 for gap in (*stated, self.statements.survival_difference or -1)):
            return None
        size = self.endpoint.value_on("survival_difference", _width(widest))
        trial = self.endpoint.trial
        return Gap(size, trial.about(widest.time), widest.time >= trial.longest_follow_up * (1 - 1e-6))

    @property
    def bound_on_gap(self) -> str | None:
        """For a design with no control distribution: the most by which any two in that ratio differ."""
        given = self.endpoint.given
        if self._result.landmark or self.statements.survival_difference or given.competing or given.event_probability:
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
