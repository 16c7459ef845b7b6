"""A margin's fixed limits, from the scale on which the spec gives them to the test's own."""

import math

from ...errors import InputError, Key, refusal
from ...margins.scales import Family, Scale
from ...methods.registry import METHODS
from ...spec.models.endpoints import EndpointSpec
from ...spec.models.margins import MarginSpec

FIXED_FORMS = (
    "hazard_ratio",
    "odds_ratio",
    "hazard_difference",
    "hazard",
    "survival_difference",
    "rmst_difference",
    "risk_ratio",
)


def fixed_form(margin: MarginSpec) -> str | None:
    return next((form for form in FIXED_FORMS if getattr(margin, form) is not None), None)


def given_scale(endpoint: EndpointSpec, test_scale: Scale) -> Scale | None:
    """The scale of the margin's fixed form, if it has one."""
    margin = endpoint.margin
    if margin is None or (form := fixed_form(margin)) is None:
        return None
    if form == "survival_difference":
        if test_scale.written.name == form and margin.at is None and margin.within is None:
            return test_scale.written
        return Scale(form, margin.at, margin.within or math.inf)
    if form == "risk_ratio":
        return Scale(form, margin.at or endpoint.horizon)
    if form == "rmst_difference":
        return Scale(form, endpoint.horizon)
    return Scale("hazard_difference" if form == "hazard" else form)


def fixed_limits(endpoint: EndpointSpec, family: Family, test_scale: Scale, key: Key) -> list[float]:
    """The limits on the test's scale: none, one, or for equivalence two."""
    margin, scale = endpoint.margin, given_scale(endpoint, test_scale)
    if margin is None or scale is None:
        return []
    key = (*key, "margin", str(fixed_form(margin)))
    _require_convertible(scale, family, key)
    is_cause_specific = endpoint.competing and not METHODS[endpoint.test].subdistribution
    if is_cause_specific and not (endpoint.has_curve or scale.picks_member):
        raise refusal(
            key,
            "Beside a competing event this is a gap between cumulative incidences, which depends on the rates of both.",
            "Give a control curve, or give the margin as a cause-specific `hazard_ratio`.",
        )
    limits = []
    for value in _given_limits(endpoint, margin, scale, family, key):
        log_ratio = scale.log_ratio(family, value)
        if log_ratio is None and endpoint.objective == "equivalence":
            raise _unreachable_side(endpoint, margin, scale, family, value, key)
        if log_ratio is None:
            raise refusal(
                key,
                f"The margin, {scale.shown(value):.4g}, cannot be reached: {_furthest(scale, family, value)}.",
                "Give a smaller margin, or check the control curve and the time at which the margin applies.",
            )
        limits.append(value if scale == test_scale else test_scale.value(family, log_ratio))
    return limits


def estimate_limit(endpoint: EndpointSpec, family: Family, test_scale: Scale, key: Key) -> float | None:
    """The limit on the estimate, on the test's scale. It is a loss or the limit itself, as the margin is."""
    margin = endpoint.margin
    if margin is None or margin.estimate_limit is None:
        return None
    key, form = (*key, "margin", "estimate_limit"), fixed_form(margin)
    scale = given_scale(endpoint, test_scale) or test_scale
    if scale.is_ratio and margin.estimate_limit <= 0:
        raise refusal(key, "The margin is a ratio, so this must be one too.", "Give a ratio above 0.")
    value, loss_side = _centred(margin.estimate_limit, margin, scale, family), scale.event_sign * endpoint.harm
    if form is not None and margin.lower is None and endpoint.objective != "superiority":
        value *= loss_side * math.copysign(1, _centred(getattr(margin, form), margin, scale, family))
    if (log_ratio := scale.log_ratio(family, value)) is None:
        problem = f"This limit cannot be reached: {_furthest(scale, family, value)}."
        raise refusal(key, problem, "Give it on the margin's scale, between the margin and the assumed effect.")
    return value if scale == test_scale else test_scale.value(family, log_ratio)


def _centred(value: float, margin: MarginSpec, scale: Scale, family: Family) -> float:
    """A figure of the spec as a value on its scale, where 0 is no difference."""
    if scale.is_ratio:
        return math.log(value)
    return value - ((family.control_hazard or 0.0) if margin.hazard else 0.0)


def _furthest(scale: Scale, family: Family, value: float) -> str:
    distance = abs(scale.furthest(family, value))
    if scale.is_ratio:
        ratio = scale.shown(scale.furthest(family, value))
        return f"no treatment has {'more' if value > 0 else 'less'} than {ratio:.4g} times the control's risk"
    return f"on this scale no treatment is more than {distance:.4g} {'above' if value > 0 else 'below'} the control"


def _unreachable_side(
    endpoint: EndpointSpec, margin: MarginSpec, scale: Scale, family: Family, value: float, key: Key
) -> InputError:
    """Near 100% survival, say, a treatment can be much worse than the control but not much better."""
    origin = (family.control_hazard or 0.0) if margin.hazard else 0.0
    edge, form = origin + scale.shown(scale.furthest(family, value)), key[-1]
    if value > 0:
        lower = origin + scale.shown(-value) if margin.lower is None else margin.lower
        remedy = f"Give each side its own limit: lower = {lower:.6g}, and {form} below {edge:.4g}."
    else:
        remedy = f"Give each side its own limit: keep {form} as the upper one, and set lower above {edge:.4g}."
    if value * scale.event_sign * endpoint.harm < 0:
        remedy += ' If only a loss matters, use objective = "non-inferiority".'
    return refusal(
        key if value > 0 or margin.lower is None else (*key[:-1], "lower"),
        f"The {'upper' if value > 0 else 'lower'} equivalence limit, {origin + scale.shown(value):.4g}, cannot be "
        "reached: "
        f"{_furthest(scale, family, value)}.",
        remedy,
    )


def _require_convertible(scale: Scale, family: Family, key: Key) -> None:
    if scale.name == "odds_ratio" and not family.odds:
        raise refusal(
            key,
            "A margin on the odds ratio belongs to the proportional-odds test.",
            'Use test = "proportional-odds", or give the margin as a hazard_ratio or a survival_difference.',
        )
    if scale.name == "hazard_difference" and family.control_hazard is None:
        raise refusal(
            key,
            "A margin on the hazard itself needs proportional hazards and one exponential control curve with no cure.",
            "Give the margin as a hazard_ratio or a survival_difference.",
        )
    if scale.name == "rmst_difference" and scale.at is None:
        raise refusal(key, "A restricted mean needs a horizon.", "Add horizon to the endpoint.")
    if scale.name == "risk_ratio" and scale.at is None:
        raise refusal(key, "A ratio of risks holds at one time.", "Add that time as at, or as the endpoint's horizon.")
    if family.population is None and (scale.at is not None or math.isfinite(scale.within)):
        raise refusal(
            key,
            "A margin at a time, or up to one, depends on the control curve, and there is none.",
            "Add a control curve and [accrual], or give the margin as a hazard_ratio.",
        )


def _given_limits(endpoint: EndpointSpec, margin: MarginSpec, scale: Scale, family: Family, key: Key) -> list[float]:
    value = _centred(getattr(margin, str(key[-1])), margin, scale, family)
    loss_side = scale.event_sign * endpoint.harm
    if endpoint.objective == "equivalence":
        limits = (
            [-abs(value), abs(value)]
            if margin.lower is None
            else [_centred(margin.lower, margin, scale, family), value]
        )
        if not limits[0] < 0 < limits[1]:
            raise refusal(
                key,
                "The equivalence limits do not lie either side of no difference.",
                "Check the margin and lower.",
            )
        return limits
    if endpoint.objective == "superiority":
        if value * loss_side >= 0:
            raise refusal(
                key,
                f"Under superiority the limit must lie {'below' if loss_side > 0 else 'above'} the control's hazard.",
                "Check the margin, and event_is.",
            )
        return [value]
    if (margin.hazard or (scale.is_ratio and loss_side > 0)) and value * loss_side <= 0:
        raise refusal(
            key,
            f"This margin is no loss: for a {endpoint.event_is} event, the limit must lie "
            f"{'above' if loss_side > 0 else 'below'} the control's hazard.",
            "Check the margin, and event_is.",
        )
    return [loss_side * abs(value)]
