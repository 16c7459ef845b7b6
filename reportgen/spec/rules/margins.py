"""Rules for margins, estimates and historical evidence."""

from ...errors import Fault
from .. import limits
from ..assumptions import PriorSpec
from ..endpoints import EndpointSpec, ObservedSpec
from ..margins import EstimateSpec, HistoricalSpec, HistoricalTrialSpec, MarginSpec
from ..spelling import shown
from .registry import Faults, distinct_names, given, keys, one_form, rule

_FIXED = [name for (name,) in MarginSpec.forms]
_RATIOS = ("hazard_ratio", "odds_ratio")
_DIFFERENCES = ("hazard_difference", "survival_difference", "rmst_difference")
_HISTORY_OPTIONS = {
    name: MarginSpec.model_fields[name].default
    for name in ("scale", "discount", "inflate_standard_error", "historical_confidence")
}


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
    if ratio is None and lower is None and upper is None and estimate.confidence != 0.95:
        problem = "`confidence` is the level of `lower` and `upper`, which are not given."
        yield Fault(problem, "Remove it.", ("confidence",))


@rule(HistoricalTrialSpec, ObservedSpec)
def _uncertain(estimate: EstimateSpec) -> Faults:
    if estimate.standard_error == 0:
        yield Fault("A trial's standard error cannot be 0.", "Give a number above 0.", ("standard_error",))


@rule(ObservedSpec)
def _table_options(observed: ObservedSpec) -> Faults:
    if observed.file is None:
        for name in given(observed, ("parameter", "arm_column", "control_value", "treatment_value", "time_unit")):
            yield Fault(f"`{name}` applies only to a table of subjects.", "Add `file`, or remove it.", (name,))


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


@rule(MarginSpec)
def _form(margin: MarginSpec) -> Faults:
    yield from one_form(margin, "The margin", needed=False)
    if margin.retention is None and margin.method is None and not given(margin, _FIXED):
        yield Fault("The margin has no size.", f"Give {keys([*_FIXED, 'retention'], 'or')}.")
    times = given(margin, ("at", "within"))
    if times and margin.survival_difference is None:
        yield Fault(f"`{times[0]}` applies only to `survival_difference`.", "Remove it.", (times[0],))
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
        yield Fault("`cutoff_events` applies only to the synthesis method.", "Remove it.", ("cutoff_events",))


@rule(MarginSpec)
def _history_options(margin: MarginSpec) -> Faults:
    if margin.historical is None and margin.retention is None:
        for name, default in _HISTORY_OPTIONS.items():
            if getattr(margin, name) != default:
                yield Fault(f"`{name}` applies only with `historical`.", "Add that, or remove this.", (name,))


@rule(EndpointSpec)
def _fits_objective(endpoint: EndpointSpec) -> Faults:
    margin = endpoint.margin
    if endpoint.objective == "superiority":
        if margin is not None:
            yield Fault("Superiority takes no margin.", "Remove it, or change `objective`.", ("margin",))
    elif margin is None:
        remedy = "Add the largest tolerated loss, such as margin = { hazard_ratio = 1.3 }."
        yield Fault(f"A test of {endpoint.objective} needs a `margin`.", remedy, ("margin",))
    elif endpoint.objective == "equivalence":
        if names := given(margin, ("retention", "historical")):
            problem = f"`{names[0]}` applies only to non-inferiority."
            yield Fault(problem, "Give a fixed margin alone, or change `objective`.", ("margin", names[0]))
    elif margin.lower is not None:
        yield Fault("`lower` applies only to equivalence.", "Remove it.", ("margin", "lower"))


@rule(EndpointSpec)
def _direction(endpoint: EndpointSpec) -> Faults:
    margin = endpoint.margin
    if margin is None or margin.lower is not None or endpoint.objective == "superiority":
        return
    for name in given(margin, _RATIOS + _DIFFERENCES):
        size, key = getattr(margin, name), ("margin", name)
        if abs(size - (name in _RATIOS)) < limits.SMALLEST:
            remedy = 'Give the loss that is tolerated, or use objective = "superiority".'
            yield Fault(f"A margin of {shown(size)} tolerates no loss.", remedy, key)
        elif name in _RATIOS and size < 1 and endpoint.event_is == "harmful" and margin.retention is None:
            yield Fault(
                f"A margin is the tolerated loss, a ratio above 1, but this is {shown(size)}.",
                f'Write {1 / size:.3g}, or set event_is = "beneficial" if the event is a good one.',
                key,
            )
        elif size < 0 and (name != "hazard_difference" or endpoint.event_is == "harmful"):
            problem = f"A margin is the size of the tolerated loss, but this is {shown(size)}."
            yield Fault(problem, f"Write {shown(-size)}.", key)


@rule(EndpointSpec)
def _two_limits(endpoint: EndpointSpec) -> Faults:
    margin = endpoint.margin
    if margin is None or margin.lower is None or endpoint.objective != "equivalence":
        return
    for name in given(margin, _FIXED)[:1]:
        upper, tiny = getattr(margin, name), limits.SMALLEST
        if name == "hazard":
            sound, wanted = tiny <= margin.lower < upper, "`lower` above 0 and below `hazard`"
        elif name in _RATIOS:
            sound = 1 / limits.LARGEST_RATIO <= margin.lower <= 1 - tiny and upper >= 1 + tiny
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
