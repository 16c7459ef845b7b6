"""The historical evidence for the control's effect, and how it is pooled."""

import math
from dataclasses import dataclass

from markupsafe import Markup

from .....results import margin
from .....spec.models.margins import HistoricalSpec, HistoricalTrialSpec
from .... import formats
from ....charts import Interval
from ...endpoint import Endpoint
from ...terms import phrase
from ..values import Value, stated_m1, working

_MOST_ROWS, _MOST_DRAWN, _MOST_OMITTED = 200, 40, 50
POOLINGS = {
    "fixed": "Fixed effect",
    "dersimonian-laird": "Random effects (DerSimonian–Laird)",
    "reml": "Random effects (restricted maximum likelihood)",
}


@dataclass(frozen=True)
class Published:
    """A hazard ratio with its interval, as the source gives them."""

    ratio: Value
    lower: Value
    upper: Value
    confidence: str
    quantile: Value


@dataclass(frozen=True)
class Line:
    name: str
    cells: tuple[str, ...]
    data: str = ""
    is_chosen: bool = False


def _with_limits(interval: margin.Interval) -> str:
    """The lower limit is printed as M1 is, which it often equals."""
    ratio, upper = formats.fixed(interval.hazard_ratio, 4), formats.fixed(interval.upper, 4)
    return f"{ratio} ({stated_m1(interval.lower)} to {upper})"


def _as_given(number: float | None) -> Value:
    return Value(formats.trimmed(number, 6, 2))


@dataclass(frozen=True, eq=False)
class History:
    endpoint: Endpoint

    @property
    def _given(self) -> HistoricalSpec:
        assert self.endpoint.given.margin and self.endpoint.given.margin.historical
        return self.endpoint.given.margin.historical

    @property
    def _result(self) -> margin.RetentionResult:
        assert self.endpoint.result.retention is not None
        return self.endpoint.result.retention

    @property
    def _meta(self) -> margin.MetaAnalysis:
        assert self._result.meta_analysis is not None
        return self._result.meta_analysis

    @property
    def comparator(self) -> str:
        return self.endpoint.trial.label(self._given.comparator)

    @property
    def log_ratio(self) -> Value:
        return working(self._result.historical.log_hazard_ratio)

    @property
    def standard_error(self) -> Value:
        return working(self._result.historical.standard_error)

    @property
    def is_inverted(self) -> bool:
        """Whether the sources give the ratio of the control to the comparator."""
        return self._given.compares == "control/placebo"

    @property
    def published(self) -> Published | None:
        given = self._given
        if not (given.hazard_ratio and given.lower and given.upper):
            return None
        quantile = math.log(given.upper / given.lower) / (2 * self._result.historical.standard_error)
        numbers = _as_given(given.hazard_ratio), _as_given(given.lower), _as_given(given.upper)
        return Published(*numbers, formats.given_percent(given.confidence), working(quantile))

    @property
    def has_trials(self) -> bool:
        return self._result.meta_analysis is not None

    @property
    def is_pooled(self) -> bool:
        return self.has_trials and self._meta.freedom > 0

    def _any_with(self, key: str) -> bool:
        return any(getattr(trial, key) is not None for trial in self._given.trials or ())

    @property
    def has_rates(self) -> bool:
        return self._any_with("control_exposure")

    @property
    def exposure_unit(self) -> str | None:
        who = form.who if (form := self.endpoint.rate_form) else "person"
        return f"{who}-{self._given.time_unit}" if self._given.time_unit else None

    @property
    def has_intervals(self) -> bool:
        return self._any_with("hazard_ratio")

    @property
    def has_p_values(self) -> bool:
        return self._any_with("p_value")

    @property
    def has_log_rank_statistics(self) -> bool:
        return self._any_with("o_minus_e")

    @property
    def has_inverted_ratios(self) -> bool:
        return self.is_inverted and (self.has_intervals or self._any_with("log_hazard_ratio"))

    @property
    def has_correction(self) -> bool:
        return any(trial.corrected for trial in self._meta.trials)

    def _data(self, given: HistoricalTrialSpec) -> Markup:
        trial = self.endpoint.trial
        if given.control_exposure:
            arms = (given.placebo_events, given.placebo_exposure), (given.control_events, given.control_exposure)
            unit = self.exposure_unit or "units of person-time"
            rates = (f"{trial.count(events or 0, 'events')} in {formats.trimmed(time)} {unit}" for events, time in arms)
            return phrase("{} versus {}", *rates)
        if given.p_value:
            better = trial.control if given.favours == "control" else self.comparator
            events, p_value = trial.count(given.events or 0, "events"), formats.trimmed(given.p_value)
            return phrase(trial.spelled("{}, p = {}, favouring {}"), events, p_value, better)
        if given.variance:
            return phrase("O − E = {}, V = {}", formats.trimmed(given.o_minus_e), formats.trimmed(given.variance))
        if given.hazard_ratio:
            ratio, lower, upper = map(_as_given, (given.hazard_ratio, given.lower, given.upper))
            level = formats.given_percent(given.confidence)
            return phrase("{} {} ({} {} {} to {})", trial.terms.hr.opening, ratio, level, trial.terms.ci, lower, upper)
        return phrase("Log {} {}", trial.terms.hr, formats.trimmed(given.log_hazard_ratio))

    @property
    def trials(self) -> tuple[Line, ...]:
        return tuple(
            Line(
                trial.name,
                (
                    formats.fixed(trial.log_hazard_ratio, 4),
                    formats.fixed(trial.standard_error, 4),
                    formats.fixed(trial.weight, 3),
                    formats.percent(trial.share),
                ),
                self._data(given),
            )
            for trial, given in zip(self._meta.trials[:_MOST_ROWS], self._given.trials or (), strict=False)
        )

    @property
    def count(self) -> str:
        return formats.fixed(len(self._meta.trials))

    def _first(self, most: int) -> int | None:
        return most if len(self._meta.trials) > most else None

    @property
    def first_listed(self) -> int | None:
        """The number of trials in the table, if that is not all of them."""
        return self._first(_MOST_ROWS)

    @property
    def first_drawn(self) -> int | None:
        return self._first(_MOST_DRAWN)

    @property
    def first_omitted(self) -> int | None:
        return self._first(_MOST_OMITTED)

    @property
    def intervals(self) -> tuple[Interval, ...]:
        def drawn(name: str, item: margin.Interval, weight: float | None) -> Interval:
            limits = item.hazard_ratio, item.lower, item.upper
            text = "{} ({} to {})".format(*(formats.fixed(number, 2) for number in limits))
            return Interval(name, *limits, text, weight, summary=weight is None)

        trials = (drawn(trial.name, trial, trial.share) for trial in self._meta.trials[:_MOST_DRAWN])
        return *trials, drawn("Pooled", self._result.historical, None)

    @property
    def discount(self) -> str | None:
        margin = self.endpoint.given.margin
        return formats.given_percent(margin.discount) if margin and margin.discount else None

    @property
    def m1_limit(self) -> float:
        return self._result.m1_limit

    @property
    def q(self) -> Value:
        return working(self._meta.q, 4)

    @property
    def freedom(self) -> str:
        return self.endpoint.trial.count(self._meta.freedom, "degrees")

    @property
    def q_p_value(self) -> str:
        """With its relation: "p = 0.312"."""
        text = formats.probability(self._meta.q_p_value, 3)
        return f"p < {text[1:]}" if text.startswith("<") else f"p = {text}"

    @property
    def i_squared(self) -> str:
        return formats.percent(self._meta.i_squared, 0)

    @property
    def pooling(self) -> str:
        return self._meta.pooling

    @property
    def tau_squared(self) -> Value:
        return working(self._result.tau_squared)

    @property
    def total_weight(self) -> Value:
        return working(self._meta.total_weight)

    @property
    def weighted_sum(self) -> Value:
        return working(self._meta.total_weight * self._result.historical.log_hazard_ratio)

    @property
    def has_prediction(self) -> bool:
        return any(item.prediction for item in self._meta.poolings)

    @property
    def has_few_trials(self) -> bool:
        """Whether the prediction interval's quantile is more than twice the normal one."""
        return self._meta.freedom <= 3

    @property
    def has_missing_m1(self) -> bool:
        return any(item.m1 is None for item in (*self._meta.poolings, *self._meta.leave_one_out[:_MOST_OMITTED]))

    def _analysis(self, name: str, item: margin.Pooling, is_chosen: bool = False) -> Line:
        prediction = " to ".join(formats.fixed(limit, 2) for limit in item.prediction or ()) or formats.MISSING
        cells = [_with_limits(item), formats.fixed(item.tau_squared, 4), *[prediction] * self.has_prediction]
        return Line(name, (*cells, stated_m1(item.m1)), is_chosen=is_chosen)

    @property
    def poolings(self) -> tuple[Line, ...]:
        return tuple(self._analysis(POOLINGS[it.name], it, it.name == self.pooling) for it in self._meta.poolings)

    @property
    def omissions(self) -> tuple[Line, ...]:
        return tuple(self._analysis(item.name, item) for item in self._meta.leave_one_out[:_MOST_OMITTED])
