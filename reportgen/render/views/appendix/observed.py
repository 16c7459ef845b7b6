"""The planned test's results on observed data."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial

from markupsafe import Markup

from ....results.observed.analysis import ObservedResult
from ....results.plots import Lines
from ....spec.models.endpoints import ObservedSpec
from ... import formats
from ...charts import Counts, Interval, Rule, Series
from ..endpoint import Endpoint
from ..terms import series
from .data.records import Records, any_of
from .data.supplementary import Supplementary

Cells = tuple[str, ...]
_IN_POINTS = ("survival_difference", "risk_difference")
_RATIO_PLACES = range(3, 9)
_COUNTS = ("subjects", "events", "competing_events", "events_by_horizon", "censored_before_horizon", "time_at_risk")


@dataclass(frozen=True, eq=False)
class DataSet:
    endpoint: Endpoint
    number: int
    """Counted from 1."""
    result: ObservedResult

    @property
    def name(self) -> str | None:
        """None if it is the only one, and the spec gives it no name."""
        result = self.endpoint.result
        given = [each for each in (result.observed, *result.further_observed) if each]
        if self.result.name or len(given) == 1:
            is_shared = len({each.analysis_set for each in given if each.name == self.result.name}) > 1
            return f"{self.result.name}, {self._set}" if is_shared else self.result.name
        if len(given) == 2 and given[0].look == given[1].look and given[0].analysis_set != given[1].analysis_set:
            return self._set.capitalize()
        at_same = [each for each in given if each.look == self.result.look]
        if len(at_same) == len(given) or len({each.analysis_set for each in at_same}) < len(at_same):
            return f"Data set {self.number}"
        name = f"Interim analysis {self.result.look}" if self.is_interim else "Final analysis"
        return f"{name}, per-protocol set" if self.is_per_protocol else name

    @property
    def _set(self) -> str:
        return "per-protocol set" if self.is_per_protocol else "full analysis set"

    @property
    def is_concluded_elsewhere(self) -> bool:
        """Whether these are per-protocol results that the conclusion from a full set covers."""
        results = filter(None, (self.endpoint.result.observed, *self.endpoint.result.further_observed))
        return any(each.per_protocol == self.result for each in results)

    @property
    def analysis(self) -> str | None:
        """Which of a group sequential design's analyses the data come from."""
        if not (look := self.result.look):
            return None
        return f"interim analysis {look}" if self.is_interim else "the final analysis"

    @property
    def level(self) -> str:
        return formats.probability(self.result.level, 5, "down")

    @property
    def ended_at(self) -> str | None:
        """The earlier analysis that ended the test."""
        return f"interim analysis {self.result.ended_at}" if self.result.ended_at else None

    @property
    def is_demonstrated(self) -> bool:
        return bool(self.result.demonstrated)

    @property
    def subject(self) -> Markup | None:
        """What a caption must add to tell these data from others."""
        parts = [part for part in (self.endpoint.trial.comparison, self.name) if part]
        return Markup("; ").join(parts) if parts else None

    @property
    def is_interim(self) -> bool:
        return bool(self.result.look and self.result.look < len(self.endpoint.result.looks))

    @property
    def restriction(self) -> Markup | None:
        """What the analysed records have in common: "ITTFL is “Y”"."""
        where = self.endpoint.given.observed[self.number - 1].where
        return selection(where) if where else None

    @property
    def per_protocol_rule(self) -> Markup | None:
        """The same for the per-protocol set, if that is chosen among these records."""
        where = self.endpoint.given.observed[self.number - 1].per_protocol_where
        return selection(where) if where else None

    @property
    def per_protocol(self) -> "DataSet | None":
        return DataSet(self.endpoint, self.number, self.result.per_protocol) if self.result.per_protocol else None

    @property
    def own_subset(self) -> ObservedResult | None:
        """The per-protocol results, unless they are given as a data set of their own."""
        return self.result.per_protocol if self.per_protocol_rule else None

    @property
    def records(self) -> Records | None:
        account = self.result.account
        return Records(self.endpoint, self.number, account, self.own_subset) if account else None

    @property
    def supplementary(self) -> Supplementary | None:
        result = self.result.supplementary
        return Supplementary(self.endpoint, self.number, result) if result else None

    @property
    def columns(self) -> tuple[tuple[str, ObservedResult], ...]:
        """Its results with their headings: one for each analysis set."""
        if self.own_subset is None:
            return ((self.name or ("Per-protocol set" if self.is_per_protocol else "Result"), self.result),)
        sets = {"full analysis set": self.result, "per-protocol set": self.own_subset}
        return tuple((f"{self.name}: {it}" if self.name else it.capitalize(), own) for it, own in sets.items())

    @property
    def rejects(self) -> bool:
        return self.result.success

    @property
    def tests_efficacy(self) -> bool:
        return self.result.level > 0

    @property
    def is_futile(self) -> bool | None:
        """None if the analysis has no futility boundary."""
        return self.result.futility_crossed

    @property
    def misses_limit(self) -> bool:
        """Whether the point estimate is beyond its own limit."""
        return self.result.within_estimate_limit is False

    @property
    def is_per_protocol(self) -> bool:
        return self.result.analysis_set == "per-protocol"

    @property
    def censored_values(self) -> Markup:
        """ "“Lost” (12) and “Withdrew” (3)"."""
        values = self.result.censored_values.items()
        return series(f"{f'“{value}”' if value else 'blank'} ({formats.fixed(count)})" for value, count in values)

    @property
    def is_superior(self) -> bool | None:
        """None if superiority was not tested."""
        return self.result.superior if self.result.demonstrated else None

    @property
    def has_estimate(self) -> bool:
        return self.result.value is not None

    @property
    def _tipping_discount(self) -> float | None:
        """The lower of the two sets', if both are required. None if no discount decides the conclusion."""
        deciding = [self.result, self.result.per_protocol] if self.endpoint.needs_both_sets else [self.result]
        discounts = [it.tipping_discount for it in deciding if it and it.within_estimate_limit is not False]
        known = [discount for discount in discounts if discount is not None]
        return min(known) if len(known) == len(deciding) and not self.is_per_protocol else None

    @property
    def tipping_discount(self) -> str | None:
        return None if self._tipping_discount is None else formats.percent(self._tipping_discount, 1, "down")

    @property
    def planned_discount(self) -> str | None:
        margin = self.endpoint.given.margin
        return formats.given_percent(margin.discount) if margin and margin.discount else None

    @property
    def tips_to_failure(self) -> bool:
        margin = self.endpoint.given.margin
        return margin is not None and (self._tipping_discount or 0.0) > margin.discount

    def _arm(self, key: str) -> str:
        return str(getattr(self.endpoint.trial, key).opening.full)

    @property
    def curves(self) -> tuple[Series, ...]:
        steps = self.released_curves
        drawn = [Series(self._arm(key), lines.x, lines.y["survival"], "step") for key, lines in steps.items()]
        if drawn and self.endpoint.trial.is_single_arm and (assumed := self.endpoint.released.plots.curves):
            times = [time for time in assumed.x if time <= drawn[0].x[-1]]
            drawn.append(Series("Reference distribution", times, assumed.y["control"][: len(times)]))
        return tuple(drawn)

    @property
    def incidences(self) -> tuple[Series, ...]:
        """In place of ``curves``, if there is a competing event: the endpoint's, and then that event's."""
        steps = self.endpoint.released.plots.cumulative_incidence[self.number - 1] or {}
        return tuple(
            Series(self._arm(arm) + suffix, lines.x, lines.y[kind], "step")
            for kind, suffix in (("event", ""), ("competing", ", competing event"))
            for arm, lines in steps.items()
        )

    @property
    def at_risk(self) -> Counts:
        lines = self.endpoint.released.plots.at_risk[self.number - 1]
        assert lines is not None
        return Counts("Number at risk", [Series(self._arm(key), lines.x, row) for key, row in lines.y.items()])

    @property
    def figure(self) -> str:
        return self.endpoint.id(f"{'cumulative-incidence' if self.incidences else 'kaplan-meier'}-{self.number}")

    @property
    def figure_id(self) -> str:
        return f"figure-{self.figure}"

    @property
    def released(self) -> ObservedResult:
        """What a released template knows as ``seen``."""
        return self.result

    @property
    def released_curves(self) -> Mapping[str, Lines]:
        return self.endpoint.released.plots.kaplan_meier[self.number - 1] or {}


def selection(where: Mapping[str, tuple[str, ...]]) -> Markup:
    return series(f"{column} is {any_of(choices)}" for column, choices in where.items())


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
        return tuple(DataSet(self.endpoint, number, result) for number, result in enumerate(results, 1))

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
            return self.endpoint.confidence
        return formats.trimmed(100 * result.confidence, 5, way="up" if result.look else "nearest") + "%"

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
            numbers = [None if result.success else number for number, result in zip(numbers, self.results, strict=True)]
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
            for limit in filter(None, (it.lower, it.upper))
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
            **dict.fromkeys(("conditional_power__design", "conditional_power__observed"), formats.power),
            **dict.fromkeys(("adjusted__value", "adjusted__lower", "adjusted__upper"), self._on_scale),
            "adjusted__p_value": p_value,
        }
        intervals = zip(*map(self._interval, self.results), strict=True) if self.estimated else [()] * 3
        rows = dict(zip(("value", "lower", "upper"), intervals, strict=True))
        return rows | {name: self._row(name, form) for name, form in shown.items()}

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
