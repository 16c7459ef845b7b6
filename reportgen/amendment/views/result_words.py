"""The names of a design's main results, and their values as the documents print them."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass

from ...render import formats
from ...render.views.endpoint.event import kind_of
from ...render.wording import american, opening
from ...spec import Spec
from ...spec.capitals import midsentence, words_in_lower_case
from ..comparison import Pair
from ..figures import Figure

_Format = Callable[[Figure, str], str]
"""Of a figure and its unit of time."""


def _count(figure: Figure, _: str) -> str:
    return formats.fixed(figure.value)


def _time(figure: Figure, unit: str) -> str:
    return "Unlimited" if math.isinf(figure.value) else formats.plural(formats.trimmed(figure.value, 3), unit)


def _power(figure: Figure, _: str) -> str:
    return formats.power_against(round(figure.value, 8), figure.target)


def _error_rate(figure: Figure, _: str) -> str:
    return formats.percent(figure.value, 2)


def _level(figure: Figure, _: str) -> str:
    return formats.level(figure.value)


def _ratio(figure: Figure, _: str) -> str:
    return formats.ratio(figure.value, figure.way)


def _margin(figure: Figure, _: str) -> str:
    return formats.limit(figure.value, figure.way)


def _points(figure: Figure, _: str) -> str:
    return formats.plural(formats.trimmed(round(100 * figure.value, 10), 4, way=figure.way), "percentage points")


def _difference_in_time(figure: Figure, unit: str) -> str:
    return formats.plural(formats.trimmed(figure.value, 4, way=figure.way), unit)


def _difference_in_rate(figure: Figure, unit: str) -> str:
    return f"{formats.trimmed(figure.value, 4, way=figure.way)} per {unit.removesuffix('s')}"


_OF_A_HYPOTHESIS: dict[str, tuple[str, _Format]] = {
    "alpha": ("initial one-sided significance level", lambda figure, _: formats.trimmed(figure.value)),
    "chance_rejected": ("probability of rejection under the testing strategy", _power),
    "adjusted_p_value": ("adjusted p-value", lambda figure, _: formats.probability(figure.value)),
    "rejected": ("rejected under the testing strategy", lambda figure, _: "Yes" if figure.value else "No"),
}
_RESULTS: dict[str, tuple[str, _Format]] = {
    "subjects.total": ("sample size", _count),
    "subjects.control": ("participants in the control arm", _count),
    "subjects.treatment": ("participants in the experimental arm", _count),
    "comparisons.one_sided_alpha": ("one-sided significance level of each comparison", _level),
    "timeline.accrual": ("enrolment period", _time),
    "timeline.follow_up": ("follow-up after the end of enrolment", _time),
    "timeline.final_analysis": ("time of the final analysis", _time),
    "power": ("joint power for the co-primary endpoints", _power),
    "events.required": ("events required", _count),
    "solution.value": ("true ratio at which the target power is reached", _ratio),
    "events.expected": ("events expected", _count),
    "stated_power": ("power", _power),
    "superiority_power": ("probability of demonstrating superiority", _power),
    "analysis_time": ("expected time of the final analysis", _time),
    "events.chance_reached": ("probability of reaching the events by the latest time", _power),
    "power_by_latest": ("power, allowing for the latest time", _power),
    **{
        f"{which}.{key}": (words + suffix, form)
        for which, suffix in (("own", ""), ("superiority", " (superiority)"))
        for key, (words, form) in _OF_A_HYPOTHESIS.items()
    },
    "assurance.assurance": ("assurance", _power),
    "retention.m1": ("M1", _ratio),
    "retention.type_one_error": ("probability of falsely concluding that the effect is retained", _error_rate),
    "simulation.power": ("simulated power", _power),
    "simulation.type_one_error": ("simulated rejection rate under the null hypothesis", _error_rate),
    "margin.upper": ("upper margin", _margin),
    "margin.lower": ("lower margin", _margin),
    "critical.upper": ("largest estimate that would reject the null hypothesis", _ratio),
    "critical.lower": ("smallest estimate that would reject the null hypothesis", _ratio),
    "look.events": ("events", _count),
    "look.time": ("expected time", _time),
    "look.efficacy_z": ("efficacy boundary (z)", lambda figure, _: formats.fixed(figure.value, 3, "up")),
    "look.futility_z": ("futility boundary (z)", lambda figure, _: formats.fixed(figure.value, 3)),
    "observed.value": ("estimate", _ratio),
    "observed.lower": ("lower confidence limit", _ratio),
    "observed.upper": ("upper confidence limit", _ratio),
    "observed.p_value": ("p-value", lambda figure, _: formats.probability(figure.value)),
    "observed.success": ("null hypothesis rejected", lambda figure, _: "Yes" if figure.value else "No"),
}
_RESULTS |= {
    key.replace(".", ".per_protocol."): (f"per-protocol set, {name}", form)
    for key, (name, form) in _RESULTS.items()
    if key.startswith("observed.")
}
_RESULTS["observed.demonstrated"] = "objective met", _RESULTS["observed.success"][1]
_WITH_SEVERAL_TREATMENTS = {
    "subjects.treatment": "participants in each experimental arm",
    "events.required": "events required in each comparison",
    "events.expected": "events expected in each comparison",
    "stated_power": "power of each comparison",
    "look.events": "events in each comparison",
}
_SCALES = {
    "hazard_difference": "difference in hazard rates",
    "rmst_difference": "difference in restricted mean survival time",
    "survival_difference": "difference in event-free probability",
    "risk_difference": "difference in risks",
}
_DIFFERENCES: dict[str | None, _Format] = {
    "hazard_difference": _difference_in_rate,
    "rmst_difference": _difference_in_time,
    "survival_difference": _points,
    "risk_difference": _points,
}


def _interim(old: int | None, new: int | None) -> str:
    if old is None or new is None:
        return f"new interim analysis {new}" if new else f"previous interim analysis {old} (removed)"
    return f"interim analysis {new}" + (f" (previously {old})" if old != new else "")


@dataclass(frozen=True)
class ResultWords:
    old: Spec
    new: Spec

    def name(self, pair: Pair) -> str:
        """ "Overall survival: final analysis, efficacy boundary (z)"."""
        label = pair.label
        name, form = _RESULTS[label.name]
        if form is _margin and not self._has_two_margins:
            name = "margin"
        if (self.old.arms.comparisons or self.new.arms.comparisons) and not label.treatment:
            name = _WITH_SEVERAL_TREATMENTS.get(label.name, name)
        name = re.sub(r"\bevents\b", self.events(pair.endpoint), name)
        if label.name in ("timeline.follow_up", "timeline.final_analysis") and self._is_staggered:
            name += f" ({midsentence(self.new.endpoints[self.new.lead].name, words_in_lower_case(self.new))})"
        if label.final:
            name = f"final analysis, {name}"
        elif label.is_interim:
            name = f"{_interim(*pair.interim or (label.number, label.number))}, {name}"
        elif label.number:
            name = f"observed result {label.number}, {name}"
        if label.scale and form in (_ratio, _margin):
            name += f" ({_SCALES.get(label.scale, label.scale.replace('_', ' '))})"
        name = american(name) if self.new.document.spelling == "american" else name
        name = f"{midsentence(label.treatment)}, {name}" if label.treatment else name
        several = len(self.old.endpoints) > 1 or len(self.new.endpoints) > 1
        return f"{opening(pair.endpoint)}: {name}" if pair.endpoint and several else opening(name)

    def events(self, endpoint: str | None) -> str:
        """ "deaths" if the endpoint's events are that in each version that has it."""
        specs = self.old, self.new
        kinds = {kind_of(spec, n) for spec in specs for n, each in enumerate(spec.endpoints) if each.name == endpoint}
        return "deaths" if kinds == {"death"} else "events"

    @property
    def _is_staggered(self) -> bool:
        """Whether the trial has more than one final analysis."""
        return any(endpoint.has_own_events for endpoint in (*self.old.endpoints, *self.new.endpoints))

    @property
    def _has_two_margins(self) -> bool:
        endpoints = (*self.old.endpoints, *self.new.endpoints)
        return any(endpoint.objective == "equivalence" for endpoint in endpoints)

    def values(self, pair: Pair) -> tuple[str, str]:
        form = _RESULTS[pair.label.name][1]
        if form in (_ratio, _margin):
            form = _DIFFERENCES.get(pair.label.scale, form)
        previous, amended = (
            formats.MISSING if figure is None else form(figure, spec.study.time_unit)
            for figure, spec in ((pair.old, self.old), (pair.new, self.new))
        )
        return previous, amended
