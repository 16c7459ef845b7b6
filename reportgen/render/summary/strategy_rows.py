"""The summary's rows on the calendar, the hypotheses and interim results."""

from collections.abc import Iterator

from ...results.design import Results
from ...results.endpoint import EndpointResult
from ...results.observed.analysis import ObservedResult
from ...results.strategy import HypothesisResult, has_prospects
from .. import formats as f
from .restated import Row, time_text


def comparison_rows(results: Results) -> Iterator[Row]:
    if (compared := results.comparisons) is None:
        return
    level = f"one-sided alpha {f.trimmed(compared.one_sided_alpha)} for each"
    yield "Comparisons", f"{len(compared.treatments)} with the control, by {compared.method.title()}: {level}"
    if compared.power_for_any is not None and compared.power_for_all is not None:
        any_one, every = f.power(compared.power_for_any), f.power(compared.power_for_all)
        yield "Chance of success", f"{any_one} for at least one treatment; {every} for all"


def timing_rows(results: Results, index: int) -> Iterator[Row]:
    endpoint, unit = results.endpoints[index], results.time_unit
    if index != results.lead and endpoint.events.required and endpoint.analysis_time:
        yield "Final analysis", f"expected at {time_text(endpoint.analysis_time, unit)}"
    if endpoint.power_by_latest is not None and endpoint.events.chance_reached is not None:
        yield (
            "Latest date",
            f"{time_text(results.inputs['design']['latest'], unit)}: chance of the events by then "
            f"{f.power(endpoint.events.chance_reached)}; power with no more waiting "
            f"{f.power(endpoint.power_by_latest)}",
        )


def look_rows(results: Results, endpoint: EndpointResult) -> Iterator[Row]:
    for number, look in enumerate(endpoint.looks, 1):
        bounds = {"efficacy": f.fixed(look.efficacy_z, 3, "up"), "futility": f.fixed(look.futility_z, 3)}
        parts = [f"{name} z {z}" for name, z in bounds.items() if z != f.MISSING]
        when = f" at {time_text(look.time, results.time_unit)}" if look.time and not look.reached else ""
        parts += [f"final, with {look.omitted} interim omitted"] if look.omitted else []
        yield f"Analysis {number}", ", ".join([f"{look.events:,} events{' observed' * look.reached}{when}", *parts])


def stop_rows(results: Results, index: int) -> Iterator[Row]:
    owner = results.inputs["endpoints"][index]
    interim = owner.get("interim") or (index == results.lead and results.inputs.get("interim")) or {}
    if interim.get("stopped"):
        yield "Stopped", f"at analysis {sum(look.reached for look in results.endpoints[index].looks)}"


def analysis_of(endpoint: EndpointResult, seen: ObservedResult) -> str:
    """Which analysis the results come from, if the endpoint has those of several."""
    looks = {each.look for each in (endpoint.observed, *endpoint.further_observed) if each}
    return f" (results of analysis {seen.look})" if len(looks) > 1 else ""


def stopping_rows(seen: ObservedResult, hypothesis: HypothesisResult | None) -> Iterator[Row]:
    if seen.look and seen.level and seen.analysis_set == "full" and not seen.ended_at:
        yield "Efficacy boundary", "crossed" if seen.p_value < seen.level else "not crossed"
    if seen.futility_crossed is not None and not seen.ended_at:
        yield "Futility boundary", "crossed" if seen.futility_crossed else "not crossed"
    if (chances := seen.conditional_power) and has_prospects(seen, hypothesis):
        both = "{} at the assumed effect; {} at the observed one"
        yield "Conditional power", both.format(f.power(chances.design), f.power(chances.observed))
        if chances.design_with_limit is not None and chances.observed_with_limit is not None:
            yield "With the limit", both.format(*map(f.power, (chances.design_with_limit, chances.observed_with_limit)))
    if adjusted := seen.adjusted:
        ends = f"{f.significant(adjusted.lower)} to {f.significant(adjusted.upper)}"
        interval = f"{f.significant(adjusted.value)} ({f.given_percent(adjusted.confidence)} CI {ends})"
        yield "Adjusted", f"{interval}, p {f.probability(adjusted.p_value)}"


def hypothesis_rows(results: Results) -> Iterator[Row]:
    for each in results.hypotheses:
        parts = [f"{each.objective} for {each.endpoint}", f"initial alpha {f.trimmed(each.alpha)}"]
        if each.power is not None:
            parts.append(f"power alone {f.power(each.power)}")
        if each.chance_rejected is not None:
            parts.append(f"chance of rejection {f.power(each.chance_rejected)}")
        if each.rejected is not None or each.outcome == "not tested":
            parts.append(_decision(each))
        yield each.name, "; ".join(parts)


def decision_rows(results: Results) -> Iterator[Row]:
    """Of one of several treatments."""
    for each in results.hypotheses:
        yield each.name, f"{each.objective} for {each.endpoint}; {_decision(each)}"


def _decision(hypothesis: HypothesisResult) -> str:
    if hypothesis.outcome == "not tested":
        return "not tested, as no alpha can reach it"
    if hypothesis.rejected is None:
        return "no results"
    verdict = "not rejected so far" if hypothesis.outcome == "open" else hypothesis.outcome
    return f"adjusted p {f.probability(hypothesis.adjusted_p_value)}: {verdict}"
