"""The review's findings on assumptions that are valid, but more likely a slip than meant.

Each bound lies beyond ordinary designs, such as those with a median of two months, or with recovery in days.
"""

import math
from collections.abc import Iterator

from ...errors import Fault, Key
from ...spec.models.assumptions import CurveSpec, EventProbabilitySpec
from ...spec.text.person_time import PersonTimeRate
from ...spec.text.spelling import DAYS
from ...trial.risks import risk_at_ratio
from .concerns import Reviewed, concern

_PER_SUBJECT = (
    'A bare hazard difference is for one subject and one unit of time. Write another as "1.5 per 100 person-years".'
)


def _curves(case: Reviewed) -> Iterator[tuple[Key, CurveSpec]]:
    for index, stratum in enumerate(case.given.strata or ()):
        yield (*case.key, "strata", index, "control"), stratum.control
    for name, curve in (("control", case.given.control), ("treatment", case.given.treatment)):
        if curve is not None:
            yield (*case.key, name), curve


def _follow_up(case: Reviewed) -> float:
    """For how long the last subject is followed, or 0 if that is unlimited."""
    return (case.results.timeline and case.results.timeline.follow_up) or 0.0


@concern("implausible-survival", "warning")
def _implausible_survival(case: Reviewed) -> Fault | None:
    """A curve for a harmful event has a `survival` under 10%, or of 10% within the least follow-up: a risk, perhaps."""
    for key, curve in _curves(case) if case.given.event_is == "harmful" else ():
        if not isinstance(curve.survival, float) or curve.at is None or curve.cure:
            continue
        if curve.survival < 0.1 or (curve.survival == 0.1 and curve.at <= _follow_up(case)):
            return Fault(
                f"survival is the share still free of the event, so {100 * (1 - curve.survival):.6g}% are assumed "
                f"to have had it by {curve.at:g} {case.results.time_unit.removesuffix('s' * (curve.at == 1))}.",
                f"If {100 * curve.survival:.6g}% have the event, write risk = {curve.survival:.12g} in its place.",
                (*key, "survival"),
            )
    return None


@concern("implausible-risk", "warning")
def _implausible_risk(case: Reviewed) -> Fault | None:
    """A curve for a harmful event has a `risk` over 90%: a survival, perhaps."""
    for key, curve in _curves(case) if case.given.event_is == "harmful" else ():
        if curve.risk is not None and curve.risk > 0.9:
            return Fault(
                f"risk is the share who have had the event, so only {100 * (1 - curve.risk):.6g}% are assumed to be "
                "free of it.",
                f"If {100 * curve.risk:.6g}% are free of the event, write survival = {curve.risk:.12g} in its place.",
                (*key, "risk"),
            )
    return None


@concern("implausible-hazard", "warning")
def _implausible_hazard(case: Reviewed) -> Fault | None:
    """A round `hazard` is over 1 (3 if the margin is a hazard), or over 8 a year in a long trial: per 100, perhaps."""
    unit, margin = case.results.time_unit, case.given.margin
    per_year = DAYS["years"] / DAYS[unit]
    most = 3.0 if margin and (margin.hazard or margin.hazard_difference) else 1.0
    if case.given.event_is == "harmful" and _follow_up(case) >= per_year / 2:
        most = min(most, 8 / per_year)
    for key, curve in _curves(case):
        hazards = [
            hazard for hazard in curve.hazards or [curve.hazard] if hazard and not isinstance(hazard, PersonTimeRate)
        ]
        # One with more decimal places was worked out from a median or a risk.
        if hazards and not curve.cure and all(hazard > most and round(hazard, 2) == hazard for hazard in hazards):
            hazard, days = hazards[0], math.log(2) / hazards[0] * DAYS[unit]
            per_100 = f'If it is {hazard:g} per 100 person-years, write "{hazard:g} per 100 person-years".'
            return Fault(
                f"A hazard is events per {unit[:-1]} for one subject, so {hazard:g} is "
                f"{100 * hazard * per_year:,.0f} per 100 person-years: a median of {days:.3g} days.",
                per_100 + f' If it is {hazard:g} a year, write "{hazard:g} per person-year".' * (unit != "years"),
                (*key, "hazards" if curve.hazards else "hazard"),
            )
    return None


@concern("implausible-margin", "warning")
def _implausible_margin(case: Reviewed) -> Fault | None:
    """A margin tolerates over 5 times the hazard or the odds, over 35 points of survival, or half of the horizon."""
    given, margin = case.given.margin, case.result.margin
    if given is None or margin is None or "margin" in case.results.solved_for or case.given.objective == "superiority":
        return None
    ratios = [limit.hazard_ratio for limit in (margin, margin.opposite) if limit]
    if not (given.survival_difference or given.rmst_difference) and given.retention is None:
        fold = max(max(ratio, 1 / ratio) for ratio in ratios)
        if fold < 5:
            return None
        problem = (
            f"The margin tolerates a {fold:.3g}-fold difference in the {'odds' if margin.odds_ratio else 'hazard'}."
        )
        remedy = _PER_SUBJECT
        if given.hazard_ratio or given.odds_ratio or given.risk_ratio:
            remedy = "Check the decimal point. A ratio is no percentage: for up to 30% more, write 1.3."
        return case.fault(problem, remedy, "margin")
    if (gap := given.survival_difference or 0) > 0.35:
        problem = f"The margin tolerates a gap of {100 * gap:.3g} percentage points between the curves."
        return case.fault(problem, "Check the decimal point: 5 percentage points is 0.05.", "margin")
    if given.rmst_difference and case.given.horizon and given.rmst_difference > case.given.horizon / 2:
        problem = f"The margin tolerates the loss of {given.rmst_difference / case.given.horizon:.0%} of the horizon."
        return case.fault(problem, f"Check that it is in {case.results.time_unit}.", "margin")
    return None


@concern("implausible-effect", "warning")
def _implausible_effect(case: Reviewed) -> Fault | None:
    """The assumed hazard ratio or odds ratio is under 0.1, or over 5."""
    given, effect = case.given.effect, case.result.effect
    ratios = [*(given.hazard_ratios or ()), given.hazard_ratio, given.odds_ratio] if given else []
    if effect is not None:
        ratios += [effect.hazard_ratio, effect.value if case.result.scale.endswith("ratio") else None]
    extreme = next((ratio for ratio in ratios if ratio and not 0.1 - 1e-6 < ratio < 5 + 1e-6), None)
    if extreme is None:
        return None
    measure = "odds" if (given and given.odds_ratio) or case.result.scale == "odds_ratio" else "hazard"
    problem = f"The treatment is assumed to multiply the {measure} of the event by {extreme:.3g}."
    if case.given.treatment:
        return case.fault(problem, "Check that both curves are in the same form and unit.", "treatment")
    remedy = "Check the decimal point. A ratio is treatment over control: for 7% fewer events, write 0.93."
    if given and given.hazard_difference:
        remedy = _PER_SUBJECT
    return case.fault(problem, remedy, "effect")


@concern("implausible-dropout", "warning", "trial")
def _implausible_dropout(case: Reviewed) -> Fault | None:
    """More than half of an arm is expected to be lost."""
    lost = case.result.effect and case.result.effect.lost
    if not lost or (share := max(lost.control, lost.treatment)) <= 0.5 + 1e-6:
        return None
    return Fault(
        f"About {share:.0%} of an arm is assumed to be lost before the event and the analysis.",
        f"Check that a probability is the share lost, not the share kept, and that a hazard is per "
        f"{case.results.time_unit[:-1]} for one subject.",
        ("dropout",),
    )


@concern("implausible-non-adherence", "warning", "trial")
def _implausible_non_adherence(case: Reviewed) -> Fault | None:
    """Non-adherence has a `probability` of 75% or more, or a `hazard` of 1 or more."""
    for arm in ("treatment", "control"):
        rate = getattr(case.spec.non_adherence, arm, None)
        if rate and ((rate.probability or 0) >= 0.75 or (rate.hazard or 0) >= 1):
            return Fault(
                f"Most of the {arm} arm is assumed to take on the other arm's hazard.",
                "Check that a probability is the share who stop or cross over, not the share who adhere, and that a "
                f"hazard is per {case.results.time_unit[:-1]} for one subject.",
                ("non_adherence", arm),
            )
    return None


@concern("implausible-power", "warning", "trial")
def _implausible_power(case: Reviewed) -> Fault | None:
    """The target power is under 50%: the type II error, perhaps."""
    power = case.spec.design.power
    if power is None or power >= 0.5:
        return None
    return Fault(
        f"The trial is sized to succeed with a chance of only {100 * power:.6g}%.",
        f"If that is beta, write power = {1 - power:.12g}.",
        ("design", "power"),
    )


@concern("probabilities-contradict-effect", "warning", "primary")
def _probabilities_contradict_effect(case: Reviewed) -> Fault | None:
    """The treatment arm's `event_probability` is over 10% from any that the control's and the hazard ratio allow."""
    given, effect = case.given.event_probability, case.result.effect
    if not (isinstance(given, EventProbabilitySpec) and effect and effect.hazard_ratio) or given.control == 1:
        return None
    ratio, control = effect.hazard_ratio, given.control
    # The same follow-up for all subjects, and follow-up that ends at a constant rate.
    alike, uneven = risk_at_ratio(control, ratio), ratio * control / (1 - control + ratio * control)
    if min(alike, uneven) / 1.1 <= given.treatment <= 1.1 * max(alike, uneven):
        return None
    return case.fault(
        f"With a hazard ratio of {ratio:.3g} and a probability of {control:.6g} on control, that on treatment would be "
        f"about {alike:.3g}, not {given.treatment:.6g}. The events rest on the ratio, and the subjects on the "
        "probabilities.",
        f"Write treatment = {alike:.3g}, or correct the effect. If the arms' follow-up differs that much, waive this "
        "finding.",
        "event_probability",
        "treatment",
    )
