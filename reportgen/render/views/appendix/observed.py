"""The planned test's results on observed data."""

import math
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import cached_property, partial

from ....results.observed.analysis import ConditionalPower, ObservedResult
from ....results.strategy import has_prospects
from ....spec.models.endpoints import ObservedSpec
from ... import formats
from ...charts import Interval, Rule
from ..endpoint import Endpoint
from ..testing.hypothesis import Hypothesis
from ..testing.interim import Interim
from ..testing.multiplicity import Multiplicity
from .data.data_set import DataSet

Cells = tuple[str, ...]
_IN_POINTS = ("survival_difference", "risk_difference")
_RATIO_PLACES = range(3, 9)
_COUNTS = ("subjects", "events", "competing_events", "events_by_horizon", "censored_before_horizon", "time_at_risk")


@dataclass(frozen=True)
class Estimate:
    """As the table of results prints it."""

    value: str
    confidence: str
    lower: str
    upper: str
    retained: str | None
    """None unless the fraction is above 0 and has a confidence limit."""
    least_retained: str


@dataclass(frozen=True, eq=False)
class Observed:
    endpoint: Endpoint

    @cached_property
    def results(self) -> list[ObservedResult]:
        """One for each column of the table."""
        return [result for data in self.data_sets for _, result in data.columns]

    @property
    def data_sets(self) -> tuple[DataSet, ...]:
        results = filter(None, (self.endpoint.result.observed, *self.endpoint.result.further_observed))
        return tuple(DataSet(self.endpoint, number, result.as_reported) for number, result in enumerate(results, 1))

    @property
    def hypothesis(self) -> Hypothesis | None:
        """With several treatments, this comparison's, as is the next."""
        return Multiplicity(self.endpoint.trial).own(self.endpoint)

    @property
    def harder(self) -> Hypothesis | None:
        return Multiplicity(self.endpoint.trial).harder(self.endpoint)

    @property
    def is_reallocated(self) -> bool:
        """Whether the results are at another level than the endpoint's own."""
        return bool(self.endpoint.result.observed and self.endpoint.result.observed.reallocated)

    @property
    def may_conclude(self) -> bool:
        """False while the testing strategy gives the hypothesis no alpha."""
        return self.endpoint.hypothesis is None or bool(self.endpoint.hypothesis.held_alpha)

    @property
    def may_gain_alpha(self) -> bool:
        own = self.endpoint.hypothesis
        return bool(own and own.outcome == "open" and (own.held_alpha or 0.0) < own.levels[-1].alpha)

    @property
    def judges_futility_as_then(self) -> bool:
        """Whether a verdict on futility may rest on a lower level than that of the results."""
        interim = Interim.of(self.endpoint)
        judged = (data for data in self.data_sets if data.is_futile is not None and not data.ended_at)
        is_past = any(data.is_last_before_stop or not data.result.conditional_power for data in judged)
        return bool(self.is_reallocated and interim and interim.futility_follows_level and is_past)

    @property
    def headings(self) -> Cells:
        return tuple(heading for data in self.data_sets for heading, _ in data.columns)

    @property
    def analysis(self) -> str | None:
        """That of all the data, if they come from one."""
        return None if self.spans_analyses else self.data_sets[0].analysis

    @property
    def spans_analyses(self) -> bool:
        return len({result.look for result in self.results}) > 1

    @property
    def tests_efficacy(self) -> bool:
        return self.data_sets[0].tests_efficacy

    @property
    def always_tests_efficacy(self) -> bool:
        return all(data.tests_efficacy for data in self.data_sets)

    @property
    def ever_tests_efficacy(self) -> bool:
        return any(data.tests_efficacy for data in self.data_sets)

    def is_concluded_later(self, data: DataSet) -> bool:
        """Whether its conclusion draws on the per-protocol results that come next, and so follows them."""
        following = self.data_sets[data.number : data.number + 1]
        has_verdict = data.tests_efficacy and not data.ended_at
        return has_verdict and any(data.result.per_protocol == each.result for each in following)

    def _follows_a_boundary(self, result: ObservedResult) -> bool:
        """Whether the stagewise ordering counts an earlier analysis."""
        is_binding = bool(self.endpoint.interim and self.endpoint.interim.binding)
        earlier = self.endpoint.result.looks[: (result.look or 1) - 1]
        return any(look.efficacy_z is not None or (is_binding and look.futility_z is not None) for look in earlier)

    @property
    def adjusts_for_earlier_analyses(self) -> bool:
        return any(result.adjusted and self._follows_a_boundary(result) for result in self.results)

    @property
    def needs_no_adjustment(self) -> bool:
        """Whether the stagewise results would only repeat the others."""
        same = [math.isclose(it.confidence, it.adjusted.confidence) for it in self.results if it.adjusted]
        return bool(same) and all(same) and not self.adjusts_for_earlier_analyses

    @property
    def defers_to_strategy(self) -> bool:
        """Whether the test on its own does not settle the conclusion."""
        endpoint, results = self.endpoint, self.endpoint.trial.results
        return (
            len(results.hypotheses) > 1
            and (results.co_primary or endpoint.level_varies or endpoint.is_secondary or endpoint.waits_for_others)
        ) or not endpoint.is_confirmatory

    @property
    def level(self) -> str:
        return self.data_sets[0].level

    @property
    def confidence(self) -> str:
        """Empty if it differs among the data sets."""
        return "" if self.spans_analyses else self._confidence(self.results[0])

    @property
    def confidences(self) -> Cells:
        """One for each column, if they differ."""
        return tuple(map(self._confidence, self.results)) if self.spans_analyses else ()

    def _confidence(self, result: ObservedResult) -> str:
        if self.endpoint.trial.has_several_treatments and not (result.look and result.level):
            return formats.trimmed(100 * result.confidence, 4, way="up") + "%"
        return formats.trimmed(100 * result.confidence, 5, way="up" if result.look else "nearest") + "%"

    def for_superiority(self, result: ObservedResult) -> ObservedResult:
        """With the interval at the level of that hypothesis."""
        return replace(result, **vars(result.superiority_interval)) if result.superiority_interval else result

    @property
    def superiority_confidences(self) -> Cells:
        """One for each column, if superiority has intervals of its own."""
        cells = tuple(
            self._confidence(self.for_superiority(it)) if it.superiority_interval else formats.MISSING
            for it in self.results
        )
        return cells if any(it.superiority_interval for it in self.results) else ()

    @property
    def interval_kind(self) -> str:
        return "score" if self.endpoint.compares_risks else "Wald"

    @property
    def tests_retention(self) -> bool:
        return any(result.cutoff for result in self.results)

    @property
    def is_posterior(self) -> bool:
        retention = self.endpoint.result.retention
        return bool(retention and retention.gives_posterior)

    def _row(self, name: str, shown: Callable[[float | None], str]) -> Cells:
        part, _, name = name.rpartition("__")
        numbers = [getattr(getattr(result, part) if part else result, name, None) for result in self.results]
        if part == "conditional_power":
            pairs = zip(numbers, self.results, strict=True)
            numbers = [number if has_prospects(result, self.endpoint.hypothesis) else None for number, result in pairs]
        return tuple(map(shown, numbers)) if any(number is not None for number in numbers) else ()

    def _counts(self, arm: str, name: str) -> Cells:
        numbers = [getattr(getattr(result, arm), name, None) for result in self.results]
        is_known = any(number is not None for number in numbers)
        return tuple(formats.fixed(n, int(name == "time_at_risk")) for n in numbers) if is_known else ()

    @property
    def arms(self) -> tuple[tuple[str, dict[str, Cells]], ...]:
        """Each arm that has data, with its participants, events and time at risk."""
        return tuple(
            (getattr(self.endpoint.trial, arm).opening, {name: self._counts(arm, name) for name in _COUNTS})
            for arm in ("treatment", "control")
            if self._counts(arm, "subjects")
        )

    def _on_scale(self, number: float | None) -> str:
        if self.endpoint.result.scale in _IN_POINTS:
            return formats.fixed(number and 100 * number, 2)
        if self.endpoint.result.scale == "hazard_difference":
            return formats.significant(number and number * self.endpoint.rate_scale)
        return formats.fixed(number, self._places) if self.endpoint.is_ratio else formats.significant(number)

    def _hurdles(self, result: ObservedResult) -> list[float]:
        """The ratios with which a reader compares a confidence limit."""
        margin = self.endpoint.result.margin
        margins = [limit.value for limit in (margin, margin and margin.opposite) if limit]
        return [0.0, 1.0, *([result.cutoff] if result.cutoff else margins)]

    @cached_property
    def _places(self) -> int:
        """Three, unless more are needed to see on which side of a limit a ratio lies."""
        pairs = [
            (limit, hurdle)
            for it in self.results
            for each in (it, self.for_superiority(it))
            for limit in filter(None, (each.lower, each.upper))
            for hurdle in self._hurdles(it)
        ]
        if cap := self.endpoint.result.estimate_limit:
            pairs += [(it.value, cap.value) for it in self.results if it.value]
        apart = [pair for pair in pairs if not math.isclose(*pair)]
        enough = (n for n in _RATIO_PLACES if all(formats.fixed(a, n) != formats.fixed(b, n) for a, b in apart))
        return next(enough, _RATIO_PLACES[-1])

    def _supplied(self, result: ObservedResult) -> ObservedSpec | None:
        """The input, if these results were given as a ratio with an interval."""
        pairs = zip(self.endpoint.given.observed, self.data_sets, strict=True)
        return next((given for given, data in pairs if data.result is result and given.lower and given.upper), None)

    def _as_supplied(self, result: ObservedResult) -> Cells:
        """The ratio and its limits, if they are at the level that is reported and show the test's decision."""
        given = self._supplied(result)
        if given is None or not math.isclose(given.confidence, result.confidence, abs_tol=1e-7):
            return ()
        limits = ((given.lower or 0.0, result.lower or 0.0), (given.upper or 0.0, result.upper or 0.0))
        if any((typed - each) * (found - each) <= 0 for typed, found in limits for each in self._hurdles(result)):
            return ()
        return tuple(formats.trimmed(number, 8, 2) for number in (given.hazard_ratio, given.lower, given.upper))

    def _interval(self, result: ObservedResult) -> Cells:
        return self._as_supplied(result) or tuple(map(self._on_scale, (result.value, result.lower, result.upper)))

    @property
    def has_recalculated_limits(self) -> bool:
        return any(self._supplied(result) and not self._as_supplied(result) for result in self.results)

    def estimate(self, result: ObservedResult | None) -> Estimate | None:
        if result is None or result.value is None:
            return None
        value, lower, upper = self._interval(result)
        least = result.retention_lower_bound
        retained = formats.percent(result.retained) if (result.retained or 0) > 0 and least is not None else None
        return Estimate(value, self._confidence(result), lower, upper, retained, formats.percent(least, way="down"))

    @property
    def unit(self) -> str | None:
        return self.endpoint.unit

    @property
    def rows(self) -> dict[str, Cells]:
        """By result, a cell for each data set. A row is empty if none has that result. ``__`` leads into a part."""
        statistic, p_value = partial(formats.fixed, places=3), partial(formats.probability, places=5, way="up")
        lower_percent = partial(formats.percent, way="down")
        shown: dict[str, Callable[[float | None], str]] = {
            "cutoff": self._on_scale,
            "standard_error": formats.significant if self.endpoint.is_ratio else self._on_scale,
            **dict.fromkeys(("statistic", "superiority_statistic"), statistic),
            **dict.fromkeys(("p_value", "superiority_p_value"), p_value),
            **dict.fromkeys(("gamma", "retained"), formats.percent),
            "retention_lower_bound": lower_percent,
            **{f"conditional_power__{each.name}": formats.power for each in fields(ConditionalPower)},
            **dict.fromkeys(("superiority_interval__lower", "superiority_interval__upper"), self._on_scale),
            **dict.fromkeys(("adjusted__value", "adjusted__lower", "adjusted__upper"), self._on_scale),
            "adjusted__p_value": p_value,
        }
        intervals = zip(*map(self._interval, self.results), strict=True) if self.estimated else [()] * 3
        rows = dict(zip(("value", "lower", "upper"), intervals, strict=True))
        repeated = [name for name in shown if name.startswith("adjusted__") and self.needs_no_adjustment]
        return rows | {name: () if name in repeated else self._row(name, form) for name, form in shown.items()}

    @property
    def estimated(self) -> list[ObservedResult]:
        return [result for result in self.results if result.value is not None]

    @property
    def intervals(self) -> tuple[Interval, ...]:
        rows = []
        for heading, it in zip(self.headings, self.results, strict=True):
            if it.value is None:
                continue
            assert it.lower is not None and it.upper is not None
            text = "{} ({} to {})".format(*(formats.significant(x, 3) for x in (it.value, it.lower, it.upper)))
            rows.append(
                Interval(
                    heading if self.results[1:] else it.name or self.endpoint.given.name,
                    it.value,
                    it.lower,
                    it.upper,
                    text,
                )
            )
        return tuple(rows)

    @property
    def rules(self) -> tuple[Rule, ...]:
        margin, first = self.endpoint.result.margin, self.estimated[0]
        limits = [Rule(limit.value, "Margin") for limit in filter(None, (margin, margin and margin.opposite))]
        if self.endpoint.has_moving_threshold and first.cutoff:
            limits = [Rule(first.cutoff, f"Threshold for {first.name}" if first.name else "Threshold")]
        return Rule(float(self.endpoint.no_difference), "No difference"), *limits
