"""The assumptions in a second form, for the summary, so that a slip in the spec is seen."""

import math
from collections.abc import Iterator

from ...results.design import Results
from ...results.endpoint import CurveReading, EndpointResult
from ...results.sizes import ByArm
from ...spec.text.spelling import converted
from .. import formats as f

Row = tuple[str, str]

_MOST_STRATA = 8


def time_text(value: float, unit: str) -> str:
    return f.plural(f.trimmed(value, 3), unit)


def _percent(share: float) -> str:
    """To two figures or so, at either end of the scale."""
    return f.percent(share, 0 if 0.0995 <= share < 0.99 or share == 0 else 1)


def _is_year(time: float, unit: str) -> bool:
    return math.isclose(time, converted(1.0, "years", unit))


def _by(time: float, unit: str) -> str:
    return "by 1 year" if _is_year(time, unit) else f"by {time_text(time, unit)}"


def _per_arm(rates: ByArm, results: Results, verbs: tuple[str, str]) -> str:
    """The share that each arm's hazard takes by the time at which the curves are read."""
    time = results.endpoints[results.lead].readings[0].time
    control, treatment = (_percent(-math.expm1(-rate * time)) for rate in (rates.control, rates.treatment))
    parts = [f"{control} of controls {verbs[0]}", f"{treatment} of the treated {verbs[1]}"]
    if verbs[0] == verbs[1] and (control == treatment or not results.allocation.control):
        parts = [f"{treatment} {verbs[1]}"]
    elif not (rates.control and rates.treatment):
        del parts[bool(rates.control)]
    return f"{' and '.join(parts)} {_by(time, results.time_unit)}"


def allocation_rows(results: Results) -> Iterator[Row]:
    control, treatment = results.allocation.control, results.allocation.treatment
    if control and not math.isclose(control, treatment):
        treated = "each treatment" if results.comparisons else "treatment"
        larger, smaller = (treated, "control") if treatment > control else ("control", treated)
        yield (
            "Allocation",
            f"{f.trimmed(max(control, treatment) / min(control, treatment), 3)} on {larger} for 1 on {smaller}",
        )


def pace(results: Results) -> str:
    """The rate of enrolment, to follow its length."""
    if not (results.subjects and results.timeline and results.timeline.accrual and results.conduct):
        return ""
    rates, per = [period.rate for period in results.conduct.periods], f"subjects a {results.time_unit[:-1]}"
    if len(rates) > 1:
        return f" ({f.trimmed(rates[0], 3)} {per} at first, and {f.trimmed(rates[-1], 3)} at the end)"
    mean = f"{f.trimmed(results.subjects.total / results.timeline.accrual, 3)} {per}"
    if half := results.inputs["accrual"].get("half_enrolled_by"):
        return f" ({mean} on average; half by {time_text(half * results.timeline.accrual, results.time_unit)})"
    return f" ({mean})"


def conduct_rows(results: Results) -> Iterator[Row]:
    conduct, effect = results.conduct, results.endpoints[results.lead].effect
    if conduct is None or effect is None:
        return
    parts = [f"{_percent(conduct.unevaluable)} give no data"] if conduct.unevaluable else []
    if conduct.dropout.control or conduct.dropout.treatment:
        parts.append(_per_arm(conduct.dropout, results, ("lost", "lost")) + ", were there no events")
    if parts and (lost := effect.lost):
        controls = results.subjects.control / results.subjects.total if results.subjects else 0.0
        share = (1 - controls) * lost.treatment + controls * lost.control
        yield "Dropout", "; ".join([*parts, f"{_percent(share)} of all subjects in the end"])
    if conduct.non_adherence:
        yield "Non-adherence", _per_arm(conduct.non_adherence, results, ("cross over", "stop"))


def _curve(reading: CurveReading, unit: str) -> str:
    median = reading.median
    parts = [
        f"median {time_text(median, unit)}" if median and math.isfinite(median) else "no median",
        f"{_percent(reading.risk)} have the event {_by(reading.time, unit)}",
    ]
    if reading.hazard and _is_year(reading.time, unit):
        parts.append(f"{f.trimmed(100 * reading.hazard * reading.time, 3)} per 100 person-years")
    return "; ".join(parts)


def _both(values: ByArm) -> str:
    control, treatment = _percent(values.control), _percent(values.treatment)
    return control if control == treatment else f"{control} of controls and {treatment} of the treated"


def estimand_rows(results: Results, endpoint: EndpointResult) -> Iterator[Row]:
    if competing := endpoint.competing:
        by, ratios = (
            _by(competing.time, results.time_unit),
            "subdistribution" if competing.subdistribution else "cause-specific",
        )
        yield "Competing event", f"{competing.event}: {_both(competing.competing_incidence)} {by}"
        yield "Incidence", f"{_both(competing.incidence)} have the event {by}; hazards and medians here are {ratios}"
    for each in endpoint.intercurrent_events:
        share = f"{_both(each.share)} have it during their time at risk; " if each.share else ""
        role = "censors" if each.censors else "does not censor"
        yield "Intercurrent event", f"{each.event}: {share}{role}"


def curve_rows(endpoint: EndpointResult, unit: str) -> Iterator[Row]:
    if not endpoint.readings:
        return
    *controls, treatment = endpoint.readings
    for reading in controls[:_MOST_STRATA]:
        stratum = f"{reading.stratum} ({_percent(reading.share)}): " if reading.stratum else ""
        yield "Control curve", stratum + _curve(reading, unit)
    if len(controls) > _MOST_STRATA:
        risks = [reading.risk for reading in controls[_MOST_STRATA:]]
        span = f"{_percent(min(risks))} to {_percent(max(risks))} have the event {_by(treatment.time, unit)}"
        yield "Control curve", f"{len(risks)} more: {span}"
    same = endpoint.effect is not None and endpoint.effect.hazard_ratio == 1
    overall = "all strata: " if len(controls) > 1 else ""
    yield "Treatment curve", "the same" if same else overall + _curve(treatment, unit)


def _change(ratio: float, measure: str = "hazard") -> str:
    if math.isclose(ratio, 1):
        return "no difference"
    if ratio >= 2:
        return f"{f.trimmed(ratio, 3)} times the {measure}"
    return f"{f.trimmed(100 * abs(ratio - 1), 2)}% {'higher' if ratio > 1 else 'lower'} {measure}"


def margin_meaning(endpoint: EndpointResult, unit: str) -> str:
    """What the limit on the side of harm tolerates, to follow the margin."""
    margin = endpoint.margin
    assert margin is not None
    parts = [_change(margin.odds_ratio, "odds") if margin.odds_ratio else _change(margin.hazard_ratio)]
    if mark := margin.landmark:
        treated, controls = _percent(1 - mark.treatment), _percent(1 - mark.control)
        parts.append(f"{treated} against {controls} have the event {_by(mark.time, unit)}")
    side = f"at {f.trimmed(margin.value, 4)}: " if margin.opposite else ""
    return f" ({side}{'; '.join(parts)})"


def effect_meaning(results: Results, index: int) -> str:
    """The assumed effect in words, to follow its value on the test's scale."""
    effect, given = results.endpoints[index].effect, results.inputs["endpoints"][index].get("effect", {})
    assert effect is not None
    if effect.hazard_ratio:
        text = _change(effect.hazard_ratio)
    elif "odds_ratio" in given:
        text = _change(given["odds_ratio"], "odds")
    elif "hazard_ratios" in given:
        ends = [f" until {time_text(time, results.time_unit)}" for time in given["breaks"]]
        text = ", then ".join(
            _change(ratio) + end for ratio, end in zip(given["hazard_ratios"], [*ends, ""], strict=True)
        )
    else:
        text = "from the two curves"
    return f" ({text}{', before non-adherence' if results.endpoints[index].non_adherence else ''})"
