"""Why a target cannot be met, and what would change that."""

import math

from ...errors import InputError, refusal
from ...methods.hypothesis import Limit
from ..planning.enrolment import Arms
from ..planning.plan import Plan
from .power import Prospect

_SCALE_WORDS = {
    "rmst_difference": "difference in restricted mean",
    "survival_difference": "difference in survival",
    "risk_difference": "difference in risk",
}


def _passed(prospect: Prospect, limits: tuple[Limit, ...]) -> Limit | None:
    estimate = (prospect.interim_approximations[-1] if prospect.monitoring else prospect.approximation).estimate
    return next((limit for limit in limits if limit.side * (limit.value - estimate) <= 1e-12), None)


def _effect_fault(prospect: Prospect) -> InputError | None:
    endpoint, scale = prospect.endpoint, prospect.endpoint.scale
    words = _SCALE_WORDS.get(scale.name, scale.name.replace("_", " "))
    key = (*endpoint.key, "treatment" if endpoint.spec.treatment else "effect")
    effect = f"The assumed effect, a {words} of {scale.shown(prospect.approximation.estimate):.4g},"
    if endpoint.retention and (limit := _passed(prospect, endpoint.hypothesis.limits(1e-9))):
        if not math.isfinite(limit.value):
            return refusal(
                (*endpoint.key, "margin", "method"),
                "No number of events gives the target power: with historical evidence this weak, the procedure can "
                "never succeed.",
                'Retain a smaller share, or use method = "synthesis".',
            )
        return refusal(
            key,
            f"No number of events gives the target power. {effect} is on or past {scale.shown(limit.value):.4f}, "
            "which is the margin's cutoff in a trial of unlimited size.",
            f"The power becomes reachable at a true hazard ratio {'below' if limit.side > 0 else 'above'} "
            f"{scale.shown(limit.value):.4f}. A smaller retention or discount, or more historical evidence, moves it.",
        )
    if (limit := _passed(prospect, endpoint.hypothesis.boundaries())) is None:
        if (limit := endpoint.hypothesis.limit_on_estimate) is None or not _passed(prospect, (limit,)):
            return None
        return refusal(
            (*endpoint.key, "margin", "estimate_limit"),
            f"{effect} is on or past the limit on the estimate, {scale.shown(limit.value):.4g}, so at least half of "
            "all "
            "trials would fail, whatever their size.",
            "Relax that limit, or assume a more favourable effect.",
        )
    way = "below" if limit.side > 0 else "above"
    if endpoint.spec.margin is None:
        return refusal(
            key,
            f"{effect} does not favour the treatment, so no size gives the target power.",
            f"Assume an effect {way} {scale.shown(0):g}, or check event_is.",
        )
    return refusal(
        key,
        f"{effect} is on or past the margin of {scale.shown(limit.value):.4g}, so no size gives the target power.",
        f"Assume an effect {way} the margin, or give subjects in place of power to see the rejection rate.",
    )


def out_of_reach(prospects: list[Prospect], plan: Plan) -> InputError:
    """No size meets the target."""
    if plan.spec.design.power is not None and (error := next(filter(None, map(_effect_fault, prospects)), None)):
        return error
    for interim in (each.endpoint.interim for each in prospects if each.endpoint.interim and plan.spec.design.power):
        futility = interim.spec.futility
        if futility and not futility.family:
            return refusal(
                (*interim.key, "futility"),
                "Under the assumed effect this boundary stops so many trials that the target power is out of reach, "
                "whatever the size.",
                "Give a less demanding boundary, or hold the analysis later.",
            )
    return refusal(
        ("design", "power" if plan.spec.design.power else "events"),
        "This target needs more than a thousand million subjects or events.",
        "Check that the effect is not next to the margin, and that the curves and times are in the study's unit.",
    )


def too_few_subjects(prospects: list[Prospect], plan: Plan, arms: Arms) -> InputError:
    """No follow-up meets the target."""
    subjects = plan.allocation.total(arms)
    if plan.spec.design.power is None:
        problem = f"{subjects:,.0f} subjects would take an unlimited time to have these events."
    elif error := next(filter(None, map(_effect_fault, prospects)), None):
        return error
    else:
        power = math.prod(prospect.power(sum(arms)) for prospect in prospects)
        problem = (
            f"No follow-up gives {subjects:,.0f} subjects the target power: the most that they can give is "
            f"{math.floor(1000 * power) / 10:g}%."
        )
    return refusal(("design", "subjects"), problem, "Enrol more subjects, or give follow_up and solve for them.")
