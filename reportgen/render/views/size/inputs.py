"""The inputs that a sensitivity grid varies, named from their paths."""

from typing import Any

from ....results.sizes import Grid
from ....spec import Spec
from ....spec.capitals import midsentence, words_in_lower_case
from ....spec.text.person_time import PersonTimeRate
from ... import formats
from ...wording import american, before_noun

_NAMES = {
    "design.power": "target power",
    "design.one_sided_alpha": "one-sided significance level",
    "design.two_sided_alpha": "two-sided significance level",
    "design.subjects": "number of participants",
    "design.subjects.control": "number of participants in the control arm",
    "design.subjects.treatment": "number of participants in the experimental arm",
    "design.events": "number of events",
    "arms.allocation.control": "allocation to the control arm",
    "arms.allocation.treatment": "allocation to the experimental arm",
    "accrual.duration": "enrolment period ({units})",
    "accrual.follow_up": "follow-up after the end of enrolment ({units})",
    "accrual.max_follow_up": "maximum follow-up ({units})",
    "accrual.half_enrolled_by": "fraction of the enrolment period by which half are enrolled",
    "accrual.rate": "enrolment rate (per {unit})",
    "dropout.share_censored": "proportion lost before an event",
    "dropout.unevaluable": "proportion with no follow-up data",
    "effect.hazard_ratio": "true hazard ratio",
    "effect.odds_ratio": "true odds ratio",
    "effect.hazard_difference": "true difference in hazard rates (per {unit})",
    "margin.hazard_ratio": "margin (hazard ratio)",
    "margin.odds_ratio": "margin (odds ratio)",
    "margin.hazard_difference": "margin (difference in hazard rates, per {unit})",
    "margin.hazard": "hazard rate at the margin (per {unit})",
    "margin.survival_difference": "margin (absolute difference, percentage points)",
    "margin.rmst_difference": "margin (difference in restricted means, {units})",
    "margin.lower": "lower equivalence margin",
    "margin.risk_ratio": "margin (risk ratio)",
    "margin.estimate_limit": "limit on the point estimate",
    "per_protocol.excluded": "proportion excluded from the per-protocol set",
    "margin.at": "time point of the margin ({units})",
    "margin.within": "period to which the margin applies ({units})",
    "margin.retention": "fraction of the effect preserved",
    "margin.discount": "discount applied to the historical effect",
    "margin.inflate_standard_error": "inflation factor for the historical standard error",
    "margin.historical_confidence": "confidence level for the historical effect",
    "margin.cutoff_events": "number of events at which the threshold is fixed",
    "horizon": "time horizon ({units})",
    "alpha_share": "proportion of alpha allocated",
}
# Any other path is named from its last key, the tables that hold it, and its places in lists.
_LEAVES = {
    "survival": "event-free rate",
    "event_probability": "probability of an event",
    "hazard": "hazard rate",
    "hazards": "hazard rate",
    "at": "reference time",
    "cure": "cure fraction",
    "mu": "mean log time",
    "sigma": "standard deviation of log time",
    "hazard_ratios": "true hazard ratio",
    "breaks": "time",
    "times": "time point",
    "information": "information fraction",
    "events": "number of events",
    "power": "target power",
    "latest": "latest time of the final analysis",
    "alpha_share": "proportion of alpha allocated",
    "rho": "spending parameter ρ",
    "delta": "boundary parameter Δ",
    "z": "boundary for the test statistic",
    "cumulative_alpha": "cumulative alpha",
    "gamma": "spending parameter γ",
    "lower": "lower limit",
    "upper": "upper limit",
    "shape": "shape parameter",
    "scale": "scale parameter",
    "share": "proportion of participants",
    "confidence": "confidence level",
}
_TABLES = {
    "control": "in the control arm",
    "treatment": "in the experimental arm",
    "dropout": "of loss to follow-up",
    "competing": "of the competing event",
    "non_adherence": "of non-adherence",
    "historical": "in the historical data",
    "prior": "of the prior",
    "efficacy": "for efficacy",
    "futility": "for futility",
    "accrual": "of enrolment",
}
_PLACES = {
    "periods": "in period",
    "strata": "in stratum",
    "trials": "in trial",
    **dict.fromkeys(("information", "events", "cumulative_alpha", "z", "conditional_power"), "at analysis"),
    "hypotheses": "for hypothesis",
    "survival": "at time point",
    "endpoints": "for endpoint",
}
_TIMES = ("median", "scale", "at", "breaks", "times", "duration", "latest")
_RATES = ("hazard", "hazards", "rate")
_PROPORTIONS = (
    *("power", "probability", "survival", "cure", "retention", "discount", "unevaluable", "share_censored", "share"),
    *("half_enrolled_by", "information", "historical_confidence", "confidence", "alpha_share"),
    *("risk", "excluded", "event_probability", "conditional_power"),
)


def _leaf(path: str) -> str:
    steps = [step for step in path.split(".") if not step.isdecimal()]
    return "event_probability" if "event_probability" in steps else steps[-1]


def _key(grid: Grid, steps: list[str]) -> tuple[str | int, ...]:
    table = () if steps[0] in Spec.model_fields else ("endpoints", grid.endpoint)
    return *table, *(int(step) if step.isdecimal() else step for step in steps)


def rate_form(spec: Spec, grid: Grid, path: str) -> PersonTimeRate | None:
    """If the input's values, or its own value in the design, were given as events per time at risk."""
    if path not in grid.paths:
        return None
    values = (*grid.axes[grid.paths.index(path)], spec.value_at(_key(grid, path.split("."))))
    return next((value for value in values if isinstance(value, PersonTimeRate)), None)


def _beside(spec: Spec, grid: Grid, path: str, name: str) -> Any:
    """Another key of the table that holds a varied input."""
    return spec.value_at(_key(grid, [*path.rpartition(f".{_leaf(path)}")[0].split("."), name]))


def _is_varied_too(grid: Grid, path: str, name: str) -> bool:
    table = path.rpartition(f".{_leaf(path)}")[0]
    return any(_leaf(other) == name and other.startswith(f"{table}.{name}") for other in grid.paths)


def _time(spec: Spec, value: float) -> str:
    return formats.plural(formats.trimmed(value, 5), spec.study.time_unit)


def _change(number: int, changes: int) -> str:
    return "the change point" if changes == 1 else f"change point {number + 1}"


def _period(spec: Spec, grid: Grid, path: str, number: int) -> str:
    """ "after 6 months"."""
    breaks = _beside(spec, grid, path, "breaks") or ()
    edges = [_time(spec, time) for time in breaks]
    if _is_varied_too(grid, path, "breaks"):
        edges = [_change(count, len(breaks)) for count in range(len(breaks))]
    if number == 0:
        return f"up to {edges[0]}" if edges else "throughout"
    return f"after {edges[-1]}" if number >= len(edges) else f"from {edges[number - 1]} to {edges[number]}"


def _risk(spec: Spec, grid: Grid, steps: list[str]) -> str:
    """As the text has it: a cumulative incidence only beside a competing event."""
    table, index, *_ = _key(grid, steps)
    endpoint = spec.endpoints[int(index) if table == "endpoints" else grid.endpoint]
    if endpoint.competing:
        return "cumulative incidence"
    return "risk" if endpoint.harm > 0 else "probability of an event"


def _from_parts(spec: Spec, grid: Grid, path: str) -> str:
    steps, leaf = path.split("."), _leaf(path)
    name = _risk(spec, grid, steps) if leaf == "risk" else _LEAVES.get(leaf, leaf.replace("_", " "))
    words, places = [name], []
    for before, step in zip(["", *steps], steps, strict=False):
        if step.isdecimal() and before == "intercurrent_events":
            event = spec.value_at(_key(grid, [*steps[: steps.index(before) + 2], "event"]))
            words.append(f"of {midsentence(event, words_in_lower_case(spec))}".replace("{", "{{").replace("}", "}}"))
        elif step.isdecimal() and before in _PLACES:
            places.append(f"{_PLACES[before]} {int(step) + 1}")
        elif step.isdecimal() and before in ("hazards", "hazard_ratios"):
            words.append(_period(spec, grid, path, int(step)))
        elif step.isdecimal() and before == "breaks":
            change = _change(int(step), len(_beside(spec, grid, path, "breaks")))
            words.insert(1, f"of {change} in the {'treatment effect' if 'effect' in steps else 'hazard rate'}")
        elif step.isdecimal():
            words.insert(1, str(int(step) + 1))
        elif step in _TABLES and step != leaf:
            words.append(_TABLES[step])
    dated = leaf in ("survival", "probability", "risk") and not _is_varied_too(grid, path, "at")
    if dated and (time := _beside(spec, grid, path, "at")):
        words.insert(0, before_noun(_time(spec, time)))
    return " ".join([*words, *places]) + (" ({units})" if leaf in _TIMES else " (per {unit})" * (leaf in _RATES))


def input_name(spec: Spec, grid: Grid, path: str, *, with_unit: bool = True) -> str:
    """ "median in the control arm (months)"."""
    name, units = _NAMES.get(path) or _from_parts(spec, grid, path), spec.study.time_unit
    if spec.non_adherence and name.startswith("true "):
        words, bracket, unit = name.partition(" (")
        name = f"{words} under full adherence{bracket}{unit}"
    if not with_unit:
        name = name.partition(" (")[0]
    if form := rate_form(spec, grid, path):
        name = name.replace("per {unit}", formats.per_time_at_risk(form))
    name = name.format(units=units, unit=units.removesuffix("s"))
    return american(name) if spec.document.spelling == "american" else name


def is_event_free_rate(path: str) -> bool:
    return _leaf(path) == "survival"


def is_proportion(path: str) -> bool:
    return _leaf(path) in _PROPORTIONS


def input_value(path: str, value: float | str) -> str:
    leaf, number = _leaf(path), float(value)
    if is_proportion(path):
        return formats.given_percent(number)
    if leaf == "survival_difference":
        return formats.points(number)
    return formats.trimmed(number, 6, 2 if "_ratio" in leaf and "log" not in leaf else 0)
