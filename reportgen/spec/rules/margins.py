"""Rules for margins, estimates and historical evidence."""

import math
import re

from ...errors import Fault
from ..models import maxima
from ..models.assumptions import PriorSpec
from ..models.endpoints import EndpointSpec, ObservedSpec
from ..models.margins import EstimateSpec, HistoricalSpec, HistoricalTrialSpec, MarginSpec
from ..text.spelling import fold, rounding, shown, tidy, whole
from .registry import Faults, distinct_names, given, one_form, rule

_FIXED = [name for (name,) in MarginSpec.forms]
_RATIOS = ("hazard_ratio", "odds_ratio", "risk_ratio")
_DIFFERENCES = ("hazard_difference", "survival_difference", "rmst_difference")
_HISTORY_OPTIONS = {
    name: MarginSpec.model_fields[name].default
    for name in ("scale", "discount", "inflate_standard_error", "historical_confidence")
}

# As a share of the interval's half-width. The exact interval for 1 event against 10 is off by 0.32.
_MOST_OFF_CENTRE = 0.35
_SUMMARY = re.compile(
    r"\b((sub)?totals?|sum|summary|overall|pooled|combined|meta ?analysis|average|mean|prediction|diamond"
    r"|(random|fixed|common|equal)( effects?)?|(re|fe|ee) model|all( \d+)? (trials|studies)|reml|dersimonian laird)\b"
)
_BESIDE_SUMMARY = re.compile(
    r"\b(estimates?|effects?|model|results?|analysis|data|trials|studies|hr|hazard|ratio|interval|grand|weighted|sub"
    r"|inverse|variance|iv|dl|ci|all|of|for|the|\d\d?)\b"
)


def named_like_summary(name: str) -> Fault | None:
    """The fault of a trial whose name, up to any bracket, has only the words of a meta-analysis's last line."""
    words = re.sub(r"[\W_]+", " ", re.split(r"[(\[]", fold(name))[0])
    if not _SUMMARY.search(words) or _BESIDE_SUMMARY.sub("", _SUMMARY.sub("", words)).strip():
        return None
    return Fault(
        f"{whole(tidy(name))} looks like a summary of the other trials, which would count them twice.",
        "Remove it. If it is evidence of its own, add its author or year to its name, outside any brackets.",
    )


@rule(HistoricalSpec, HistoricalTrialSpec, ObservedSpec, PriorSpec)
def _estimate(estimate: EstimateSpec | PriorSpec) -> Faults:
    yield from one_form(estimate, "The prior" if isinstance(estimate, PriorSpec) else "The estimate")
    ratio, lower, upper = estimate.hazard_ratio, estimate.lower, estimate.upper
    if ratio and lower and upper and not lower < ratio < upper:
        yield Fault(
            f"The ratio {shown(ratio)} is not inside its interval, {shown(lower)} to {shown(upper)}.",
            "Check the three figures: `lower` < `hazard_ratio` < `upper`.",
            ("hazard_ratio",),
        )
    elif ratio and lower and upper and _is_off_centre(ratio, lower, upper):
        spread = "standard_deviation" if isinstance(estimate, PriorSpec) else "standard_error"
        yield Fault(
            f"The ratio {shown(ratio)} is far from the centre of its interval, {shown(lower)} to {shown(upper)}, "
            f"which on the log scale is at {math.sqrt(lower * upper):.3g}.",
            "Check the three figures against their source. If they are right, no normal distribution fits them: "
            f"give `log_hazard_ratio` and `{spread}` in their place.",
            ("hazard_ratio",),
        )
    if ratio is None and lower is None and upper is None and estimate.confidence != 0.95:
        problem = "`confidence` is the level of `lower` and `upper`, which are not given."
        remedy = "Give that interval, or remove `confidence`."
        if isinstance(estimate, HistoricalSpec):
            remedy = (
                "If it is the level of the trials' intervals, give it with each trial. If it is that of the interval "
                "that gives M1, write it as the margin's `historical_confidence`."
            )
        yield Fault(problem, remedy, ("confidence",))


def _is_off_centre(ratio: float, lower: float, upper: float) -> bool:
    """Whether an estimate is further from its interval's centre than rounding and skewness explain."""
    figures = (ratio, lower, upper)
    slack = [half / figure for half, figure in zip(rounding(figures), figures, strict=True)]
    distance = abs(math.log(ratio / math.sqrt(lower * upper))) - slack[0] - (slack[1] + slack[2]) / 2
    return distance > _MOST_OFF_CENTRE * math.log(upper / lower) / 2


@rule(HistoricalTrialSpec, ObservedSpec)
def _uncertain(estimate: EstimateSpec) -> Faults:
    if estimate.standard_error == 0:
        yield Fault("A trial's standard error cannot be 0.", "Give a number above 0.", ("standard_error",))


@rule(HistoricalTrialSpec)
def _o_minus_e(trial: HistoricalTrialSpec) -> Faults:
    if trial.o_minus_e and trial.variance and abs(trial.o_minus_e) > trial.variance * math.log(maxima.LARGEST_RATIO):
        problem = f"`o_minus_e` over `variance` is the log hazard ratio, and {shown(trial.o_minus_e / trial.variance)}"
        remedy = "Give the variance of O-E, which is about a quarter of the events."
        yield Fault(f"{problem} is out of range.", remedy, ("variance",))


@rule(HistoricalSpec)
def _pooling(historical: HistoricalSpec) -> Faults:
    if historical.trials is None and historical.file is None:
        if historical.pooling is not None and given(historical, ("log_hazard_ratio", "hazard_ratio")):
            yield Fault("A single estimate is not pooled.", "Remove `pooling`.", ("pooling",))
    elif historical.pooling is None and len(historical.trials or ()) > 1:
        remedy = 'Add pooling = "fixed", "dersimonian-laird" or "reml".'
        yield Fault("Several trials need a way to pool them.", remedy, ("pooling",))


@rule(HistoricalSpec)
def _trial_names(historical: HistoricalSpec) -> Faults:
    return distinct_names(historical.trials or (), "trials")


@rule(HistoricalSpec)
def _summaries(historical: HistoricalSpec) -> Faults:
    trials = historical.trials or ()
    for index, trial in enumerate(trials if len(trials) > 1 else ()):
        if fault := named_like_summary(f"{trial.name}"):
            yield Fault(fault.problem, fault.remedy, ("trials", index, "name"))


@rule(MarginSpec)
def _form(margin: MarginSpec) -> Faults:
    yield from one_form(margin, "The margin", needed=False)
    times = given(margin, ("at", "within"))
    if margin.risk_ratio is not None and margin.within is not None:
        yield Fault(
            "`within` applies only to `survival_difference`.", "Give the time of the risks as `at`.", ("within",)
        )
    elif times and margin.survival_difference is None and margin.risk_ratio is None:
        remedy = "A margin on this scale holds at all times. Remove it, or give the margin as `survival_difference`."
        if margin.rmst_difference is not None:
            remedy = "Give that time as the endpoint's `horizon` instead."
        yield Fault(
            f"`{times[0]}` applies only to `survival_difference`{' and `risk_ratio`' * (times[0] == 'at')}.",
            remedy,
            (times[0],),
        )
    elif len(times) > 1:
        remedy = "Keep `at` for the gap at that time, or `within` for the largest gap up to it."
        yield Fault("`at` and `within` are both given.", remedy, ("within",))


@rule(MarginSpec)
def _retention(margin: MarginSpec) -> Faults:
    if margin.retention is None:
        for name in given(margin, ("method", "cutoff_events")):
            yield Fault(f"`{name}` applies only with `retention`.", "Add `retention`, or remove it.", (name,))
        return
    if margin.method is None:
        yield Fault("`retention` needs `method`.", 'Add it, such as "95-95" or "synthesis".', ("retention",))
    if margin.historical is None:
        remedy = "Add the control's effect against placebo as `historical`."
        yield Fault("`retention` needs `historical`.", remedy, ("retention",))
    if margin.cutoff_events is not None and margin.method not in (None, "synthesis"):
        remedy = 'Set method = "synthesis" if that is the procedure meant, or else remove `cutoff_events`.'
        yield Fault("`cutoff_events` applies only to the synthesis method.", remedy, ("cutoff_events",))


@rule(MarginSpec)
def _history_options(margin: MarginSpec) -> Faults:
    if margin.historical is None and margin.retention is None:
        for name, default in _HISTORY_OPTIONS.items():
            if getattr(margin, name) != default:
                yield Fault(f"`{name}` applies only with `historical`.", "Add that, or remove this.", (name,))


@rule(EndpointSpec)
def _fits_objective(endpoint: EndpointSpec) -> Faults:
    margin = endpoint.margin
    if margin is None:
        return
    if endpoint.objective != "non-inferiority" and margin.retention is not None:
        beside = "beside `historical`" if endpoint.objective == "equivalence" else "alone"
        remedy = f"Give a fixed margin {beside}, or change `objective`."
        yield Fault("`retention` applies only to non-inferiority.", remedy, ("margin", "retention"))
    elif endpoint.objective == "superiority" and margin.historical is not None:
        problem = "`historical` applies only to non-inferiority and equivalence."
        yield Fault(problem, "Give a fixed margin alone, or change `objective`.", ("margin", "historical"))
    if margin.lower is not None and endpoint.objective != "equivalence":
        remedy = (
            'To test both limits, set objective = "equivalence". For non-inferiority, remove `lower`, and give the '
            "limit on the side of harm as the margin."
        )
        yield Fault("`lower` applies only to equivalence.", remedy, ("margin", "lower"))


@rule(EndpointSpec)
def _direction(endpoint: EndpointSpec) -> Faults:
    margin = endpoint.margin
    if margin is None or margin.lower is not None or endpoint.objective == "superiority":
        return
    for name in given(margin, _RATIOS + _DIFFERENCES):
        size, key = getattr(margin, name), ("margin", name)
        if abs(size - (name in _RATIOS)) < maxima.SMALLEST:
            remedy = 'Give the loss that is tolerated, or use objective = "superiority".'
            yield Fault(f"A margin of {shown(size)} tolerates no loss.", remedy, key)
        elif name in _RATIOS and size < 1 and endpoint.event_is == "harmful" and margin.retention is None:
            yield Fault(
                f"A margin is the tolerated loss, a ratio above 1, but this is {shown(size)}.",
                f"If that is the ratio of control to treatment, write {1 / size:.6g}. "
                + f"If it is an excess of {shown(100 * size)}%, write {shown(1 + size)}. " * (size <= 0.5)
                + 'If the event is a good one, set event_is = "beneficial".',
                key,
            )
        elif size < 0 and (name != "hazard_difference" or endpoint.event_is == "harmful"):
            problem = f"A margin is the size of the tolerated loss, but this is {shown(size)}."
            yield Fault(problem, f"Write {shown(-size)}.", key)


@rule(EndpointSpec)
def _favourable_side(endpoint: EndpointSpec) -> Faults:
    margin = endpoint.margin
    if margin is None or endpoint.objective != "superiority":
        return
    for name in given(margin, _RATIOS + _DIFFERENCES):
        limit, neutral = getattr(margin, name), int(name in _RATIOS)
        better = endpoint.harm * (1 if name in ("survival_difference", "rmst_difference") else -1)
        if (limit - neutral) * better < maxima.SMALLEST:
            yield Fault(
                f"Under superiority a margin is the limit itself, on the side that favours the treatment, but this is "
                f"{shown(limit)}.",
                f"Give a value {'above' if better > 0 else 'below'} {neutral}, or remove `margin` to test against no "
                'difference. If it is a tolerated loss, set objective = "non-inferiority".',
                ("margin", name),
            )


@rule(EndpointSpec)
def _two_limits(endpoint: EndpointSpec) -> Faults:
    margin = endpoint.margin
    if margin is None or margin.lower is None or endpoint.objective != "equivalence":
        return
    for name in given(margin, _FIXED)[:1]:
        upper, tiny = getattr(margin, name), maxima.SMALLEST
        if name == "hazard":
            sound, wanted = tiny <= margin.lower < upper, "`lower` above 0 and below `hazard`"
        elif name in _RATIOS:
            sound = 1 / maxima.LARGEST_RATIO <= margin.lower <= 1 - tiny and upper >= 1 + tiny
            wanted = f"`lower` between 0 and 1, and `{name}` above 1"
        else:
            sound = margin.lower <= -tiny and upper >= tiny
            sound = sound and (name != "survival_difference" or margin.lower > -1)
            wanted = f"`lower` below 0, and `{name}` above 0, on the same scale"
        if not sound:
            yield Fault(
                f"The limits {shown(margin.lower)} and {shown(upper)} must lie either side of no difference.",
                f"Give {wanted}.",
                ("margin", "lower"),
            )
