"""A margin's conversion between scales."""

import math
from dataclasses import dataclass

from .....results.margin import Landmark, MarginResult
from .... import formats
from ...endpoint import Endpoint
from ..values import Value, working, working_ratio

# Two restricted means need more digits than their difference.
_MEAN_DIGITS = 8


@dataclass(frozen=True)
class Reading:
    """The two survival functions at one time. ``time`` is None in the limit of a long follow-up."""

    time: str | None
    control: Value
    treatment: Value
    difference: Value


@dataclass(frozen=True, eq=False)
class Limit:
    """A margin, or one of the two margins of equivalence."""

    endpoint: Endpoint
    result: MarginResult

    @property
    def _is_lower(self) -> bool:
        return self.result.value < float(self.endpoint.no_difference)

    @property
    def name(self) -> str:
        if self.endpoint.is_equivalence:
            return "lower margin" if self._is_lower else "upper margin"
        return "threshold" if self.endpoint.has_moving_threshold else "margin"

    @property
    def stated(self) -> str:
        """As the decision rule gives it."""
        endpoint = self.endpoint
        if endpoint.is_equivalence:
            return endpoint.lower_margin if self._is_lower else endpoint.upper_margin
        return endpoint.margin

    @property
    def ratio(self) -> Value:
        return working_ratio(self.result.hazard_ratio)

    def _reading(self, mark: Landmark | None) -> Reading | None:
        if mark is None:
            return None
        time = self.endpoint.trial.time(mark.time) if math.isfinite(mark.time) else None
        return Reading(time, working(mark.control), working(mark.treatment), working(mark.treatment - mark.control))

    @property
    def given_gap(self) -> Reading | None:
        return self._reading(self.result.given_gap)

    @property
    def horizon_gap(self) -> Reading | None:
        return self._reading(self.result.horizon_gap)

    @property
    def largest_gap(self) -> Value:
        return working(self.result.largest_gap)

    @property
    def gap_is_at_peak(self) -> bool:
        """Whether the margin's difference is the largest that the ratio can give, whatever the control's curve."""
        mark, ratio = self.result.given_gap, self.result.hazard_ratio
        if mark is None:
            return True
        peak = 1 / (1 + ratio**-0.5) if self.result.odds_ratio else ratio ** (1 / (1 - ratio))
        return math.isclose(mark.control, peak, rel_tol=1e-7)

    @property
    def control_hazard(self) -> Value:
        return working((self.result.hazard or 0.0) / self.result.hazard_ratio)

    @property
    def hazard_difference(self) -> Value:
        return working(self.result.hazard_difference)

    @property
    def control_rmst(self) -> Value:
        return working(self.result.control_rmst, _MEAN_DIGITS)

    @property
    def treatment_rmst(self) -> Value:
        return working((self.result.control_rmst or 0.0) + (self.result.rmst_difference or 0.0), _MEAN_DIGITS)

    @property
    def rmst_difference(self) -> Value:
        return working(self.result.rmst_difference)


@dataclass(frozen=True, eq=False)
class Scales:
    """Each row of the table of scales has a cell for each limit, and is empty if its scale does not apply."""

    endpoint: Endpoint

    @property
    def _margin(self) -> MarginResult:
        assert self.endpoint.result.margin is not None
        return self.endpoint.result.margin

    @property
    def _results(self) -> list[MarginResult]:
        return sorted(filter(None, (self._margin, self._margin.opposite)), key=lambda limit: limit.value)

    @property
    def limits(self) -> tuple[Limit, ...]:
        return tuple(Limit(self.endpoint, result) for result in self._results)

    @property
    def headings(self) -> tuple[str, ...]:
        return tuple(limit.name.capitalize() for limit in self.limits)

    @property
    def is_proportional_odds(self) -> bool:
        return self._margin.odds_ratio is not None

    @property
    def model(self) -> str:
        return "proportional odds" if self.is_proportional_odds else "proportional hazards"

    @property
    def ratio_name(self) -> str:
        terms = self.endpoint.trial.terms
        return terms.odds_ratio if self.is_proportional_odds else terms.hr

    @property
    def is_stratified(self) -> bool:
        return bool(self.endpoint.given.strata)

    @property
    def given_scale(self) -> str | None:
        """The difference as which the margin in force was specified. None if it is a ratio, or was derived."""
        given, retention = self.endpoint.given.margin, self.endpoint.result.retention
        if given is None or (retention and retention.method and not retention.capped):
            return None
        if given.hazard or given.hazard_difference:
            return "hazard_difference"
        return next((name for name in ("survival_difference", "rmst_difference") if getattr(given, name)), None)

    @property
    def gap_is_largest(self) -> bool:
        """Whether a difference in survival was specified as the largest over a period, and not at one time."""
        given = self.endpoint.given.margin
        at_horizon = self.endpoint.result.scale == "survival_difference" and not self.within
        return not (given and given.at) and not at_horizon

    @property
    def within(self) -> str | None:
        given = self.endpoint.given.margin
        return self.endpoint.trial.time(given.within) if given and given.within else None

    @property
    def test_scale(self) -> str | None:
        """The difference that is tested, if the margin has to be converted to it."""
        scale, margin = self.endpoint.result.scale, self._margin
        is_given = scale == self.given_scale and (not margin.given_gap or margin.given_gap == margin.horizon_gap)
        return None if self.endpoint.is_ratio or is_given else scale

    @property
    def inverted_ratio(self) -> str | None:
        """The ratio that was specified, if a margin is its reciprocal."""
        given, retention = self.endpoint.given.margin, self.endpoint.result.retention
        ratio = given and (given.hazard_ratio or given.odds_ratio)
        if not ratio or (given and given.lower) or (retention and retention.method and not retention.capped):
            return None
        inverted = any(math.isclose(limit.hazard_ratio * ratio, 1) for limit in self._results)
        return working_ratio(ratio) if inverted else None

    def _on(self, scale: str, numbers: list[float | None]) -> tuple[str, ...]:
        """The test's own scale is printed as the decision rule prints it."""
        if scale == self.endpoint.result.scale:
            return tuple(limit.stated for limit in self.limits)
        return tuple(self.endpoint.value_on(scale, number) for number in numbers if number is not None)

    @property
    def ratios(self) -> tuple[str, ...]:
        scale = "odds_ratio" if self.is_proportional_odds else "hazard_ratio"
        return self._on(scale, [limit.hazard_ratio for limit in self._results])

    @property
    def hazard_differences(self) -> tuple[str, ...]:
        return self._on("hazard_difference", [limit.hazard_difference for limit in self._results])

    @property
    def rmst_differences(self) -> tuple[str, ...]:
        return self._on("rmst_difference", [limit.rmst_difference for limit in self._results])

    @property
    def control_median(self) -> str | None:
        effect = self.endpoint.result.effect
        return self.endpoint.trial.about(effect.control_median) if effect and effect.control_median else None

    @property
    def medians(self) -> tuple[str, ...]:
        medians = [limit.median for limit in self._results if limit.median and self.control_median]
        return tuple(map(self.endpoint.trial.about, medians)) if len(medians) == len(self._results) else ()

    @property
    def landmark(self) -> str | None:
        return self.endpoint.trial.time(self._margin.landmark.time) if self._margin.landmark else None

    @property
    def control_rate(self) -> str | None:
        return formats.percent(self._margin.landmark.control) if self._margin.landmark else None

    @property
    def _landmarks(self) -> list[Landmark]:
        """A landmark that is only the median, rounded, would seem to contradict it."""
        marks = [limit.landmark for limit in self._results if limit.landmark]
        is_rounded_median = self.landmark == self.control_median and self.control_rate != formats.percent(0.5)
        return [] if self.medians and is_rounded_median else marks

    @property
    def rates(self) -> tuple[str, ...]:
        return tuple(formats.percent(mark.treatment) for mark in self._landmarks)

    def _points(self, difference: float) -> str:
        return self.endpoint.value_on("survival_difference", float(f"{difference:.10g}"))

    @property
    def rate_differences(self) -> tuple[str, ...]:
        marks = self._landmarks
        if marks and marks[0].time == self.endpoint.given.horizon:
            return self._on("survival_difference", [float(f"{mark.treatment - mark.control:.10g}") for mark in marks])
        return tuple(self._points(mark.treatment - mark.control) for mark in marks)

    @property
    def follow_up_gaps(self) -> tuple[str, ...]:
        marks = filter(None, (limit.follow_up_gap for limit in self._results))
        return tuple(self._points(mark.treatment - mark.control) for mark in marks)

    @property
    def follow_up_gap_times(self) -> tuple[str, ...]:
        marks = filter(None, (limit.follow_up_gap for limit in self._results))
        return tuple(self.endpoint.trial.about(mark.time) for mark in marks)

    @property
    def largest_gaps(self) -> tuple[str, ...]:
        """At any time, for a design that sets no end to follow-up."""
        return () if self.follow_up_gaps else tuple(self._points(limit.largest_gap) for limit in self._results)
