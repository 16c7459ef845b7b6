"""A margin's conversion between scales."""

import math
from dataclasses import dataclass

from .....results.margin import Landmark, MarginResult
from .... import formats
from ...endpoint import Endpoint
from ...terms import phrase
from ..values import Value, working, working_ratio

# Two restricted means need more digits than their difference.
_MEAN_DIGITS = 8


def _probability(value: float) -> str:
    return f"{formats.trimmed(100 * value, 4)}%"


@dataclass(frozen=True)
class Reading:
    """The two survival functions at one time. ``time`` is None in the limit of a long follow-up."""

    time: str | None
    control: Value
    treatment: Value
    difference: Value


@dataclass(frozen=True)
class Risks(Reading):
    """The two cumulative incidences at one time."""

    ratio: Value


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

    def _risks(self, mark: Landmark | None) -> Risks | None:
        if not (mark and (reading := self._reading(mark))):
            return None
        control, treated = 1 - mark.control, 1 - mark.treatment
        ratio = working_ratio(treated / control)
        return Risks(reading.time, working(control), working(treated), working(treated - control), ratio)

    @property
    def given_risks(self) -> Risks | None:
        return self._risks(self.result.given_gap)

    @property
    def horizon_risks(self) -> Risks | None:
        return self._risks(self.result.horizon_gap)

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
        return "proportional odds" if self.is_proportional_odds else f"proportional {self.endpoint.hazard_kind}hazards"

    @property
    def ratio_name(self) -> str:
        return self.endpoint.trial.terms.odds_ratio if self.is_proportional_odds else self.endpoint.hazard_ratio

    @property
    def ratio_title(self) -> str:
        terms, kind = self.endpoint.trial.terms, self.endpoint.hazard_kind
        if kind:
            return phrase("{}{}", kind.capitalize(), terms.hr)
        return (terms.odds_ratio if self.is_proportional_odds else terms.hr).opening

    @property
    def is_in_risks(self) -> bool:
        """Whether the arms are compared by cumulative incidences, and not by survival functions."""
        return self.endpoint.speaks_of_risk or self.given_scale == "risk_ratio"

    @property
    def competing_hazard(self) -> Value | None:
        """The control arm's, if cumulative incidences must be worked out from cause-specific hazards."""
        result = self.endpoint.result.competing
        return working(result.hazards.control) if result and not result.subdistribution else None

    @property
    def own_competing_hazard(self) -> Value | None:
        """The experimental arm's, if it is another and the conversion uses it."""
        result = self.endpoint.result.competing
        differs = result and self.endpoint.compares_risks and result.hazards.treatment != result.hazards.control
        return working(result.hazards.treatment) if result and differs else None

    @property
    def gap(self) -> str:
        """In LaTeX."""
        return "F_E(t) - F_C(t)" if self.is_in_risks else "S_E(t) - S_C(t)"

    @property
    def relation(self) -> str:
        """What the model's ratio relates between the arms."""
        if self.is_proportional_odds:
            return "odds"
        return "probabilities" if self.control_probability and not self.given_scale else "survival"

    @property
    def areas(self) -> str:
        """In LaTeX, the difference in restricted means."""
        curves = ("(1 - F_E(t))", "(1 - F_C(t))") if self.competing_hazard else ("S_E(t)", "S_C(t)")
        return " - ".join(rf"\int_0^\tau {curve} \, dt" for curve in curves)

    @property
    def is_stratified(self) -> bool:
        return bool(self.endpoint.given.strata)

    @property
    def given_scale(self) -> str | None:
        """The scale on which the margin in force was specified. None if it is the model's ratio, or was derived."""
        given, retention = self.endpoint.given.margin, self.endpoint.result.retention
        if given is None or (retention and retention.method and not retention.capped):
            return None
        if given.hazard or given.hazard_difference:
            return "hazard_difference"
        names = ("survival_difference", "risk_ratio", "rmst_difference")
        return next((name for name in names if getattr(given, name)), None)

    @property
    def gap_is_largest(self) -> bool:
        """Whether a difference in survival was specified as the largest over a period, and not at one time."""
        given = self.endpoint.given.margin
        at_horizon = self.endpoint.result.scale in ("survival_difference", "risk_difference") and not self.within
        return not (given and given.at) and not at_horizon and self.given_scale != "risk_ratio"

    @property
    def within(self) -> str | None:
        given = self.endpoint.given.margin
        return self.endpoint.trial.time(given.within) if given and given.within else None

    @property
    def test_scale(self) -> str | None:
        """The measure that is tested, if the margin has to be converted to it."""
        scale, margin = self.endpoint.result.scale, self._margin
        written = "survival_difference" if scale == "risk_difference" else scale
        is_given = written == self.given_scale and (not margin.given_gap or margin.given_gap == margin.horizon_gap)
        return None if self.endpoint.is_model_ratio or is_given else scale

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

    def _height(self, survival: float) -> str:
        return formats.percent(
            1 - survival if self.is_in_risks else survival, 1 + (self.is_in_risks and survival > 0.9)
        )

    @property
    def control_rate(self) -> str | None:
        return self._height(self._margin.landmark.control) if self._margin.landmark else None

    @property
    def _landmarks(self) -> list[Landmark]:
        """A landmark that is only the median, rounded, would seem to contradict it."""
        marks = [limit.landmark for limit in self._results if limit.landmark]
        is_rounded_median = self.landmark == self.control_median and self.control_rate != formats.percent(0.5)
        return [] if self.medians and is_rounded_median else marks

    @property
    def rates(self) -> tuple[str, ...]:
        return tuple(self._height(mark.treatment) for mark in self._landmarks)

    def _points(self, difference: float) -> str:
        return self.endpoint.value_on(
            "survival_difference", float(f"{-difference if self.is_in_risks else difference:.10g}")
        )

    def _is_tested(self, scale: str) -> bool:
        """Whether the test compares the arms on this scale at the landmark."""
        marks = self._landmarks
        return bool(marks) and marks[0].time == self.endpoint.given.horizon and self.endpoint.result.scale == scale

    @property
    def risk_ratios(self) -> tuple[str, ...]:
        if self._is_tested("risk_ratio"):
            return tuple(limit.stated for limit in self.limits)
        marks = self._landmarks if self.is_in_risks else []
        return tuple(
            formats.ratio(float(f"{(1 - it.treatment) / (1 - it.control):.10g}")) for it in marks if it.control < 1
        )

    @property
    def _follow_up_gaps(self) -> list[Landmark]:
        """A test of risks sees nothing after its horizon."""
        return [it.follow_up_gap for it in self._results if it.follow_up_gap and not self.endpoint.compares_risks]

    @property
    def rate_differences(self) -> tuple[str, ...]:
        marks = self._landmarks
        if self._is_tested("risk_difference" if self.is_in_risks else "survival_difference"):
            return tuple(limit.stated for limit in self.limits)
        return tuple(self._points(mark.treatment - mark.control) for mark in marks)

    @property
    def follow_up_gaps(self) -> tuple[str, ...]:
        return tuple(self._points(mark.treatment - mark.control) for mark in self._follow_up_gaps)

    @property
    def follow_up_gap_times(self) -> tuple[str, ...]:
        return tuple(self.endpoint.trial.about(mark.time) for mark in self._follow_up_gaps)

    @property
    def control_probability(self) -> str | None:
        """Of an event, if that is given in place of a curve."""
        return _probability(self._margin.risks.control) if self._margin.risks else None

    @property
    def probabilities(self) -> tuple[str, ...]:
        return tuple(_probability(limit.risks.treatment) for limit in self._results if limit.risks)

    @property
    def probability_differences(self) -> tuple[str, ...]:
        gaps = (100 * (limit.risks.treatment - limit.risks.control) for limit in self._results if limit.risks)
        return tuple(formats.plural(formats.significant(gap, 3), "percentage points") for gap in gaps)

    @property
    def largest_gaps(self) -> tuple[str, ...]:
        """At any time, for a design that sets no end to follow-up."""
        endpoint = self.endpoint
        needs_curves = endpoint.has_competing_event and not (endpoint.is_subdistribution or endpoint.result.competing)
        if self.follow_up_gaps or endpoint.compares_risks or needs_curves:
            return ()
        if self.control_probability and not self.given_scale:
            return ()
        return tuple(self._points(limit.largest_gap) for limit in self._results)
