"""A design's main numbers as a short table, for a terminal or a notebook."""

from collections.abc import Iterator
from html import escape

from ...results.design import Results, by_comparison
from ...results.endpoint import EndpointResult
from ...results.observed.analysis import ObservedResult
from ...spec.text.spelling import converted
from .. import formats as f
from . import restated, strategy_rows
from .restated import Row

_AT_A_HORIZON = ("rmst_difference", "survival_difference", "risk_difference", "risk_ratio")


def _trial_rows(results: Results) -> Iterator[Row]:
    def time(value: float | None) -> str:
        return "unlimited" if value is None else restated.time_text(value, results.time_unit)

    if subjects := results.subjects:
        treated = "each treatment" if results.comparisons else "treatment"
        arms = f" ({subjects.control:,} control, {subjects.treatment:,} {treated})" if subjects.control else ""
        yield "Subjects", f"{subjects.total:,}{arms}"
    yield from restated.allocation_rows(results)
    yield from strategy_rows.comparison_rows(results)
    if timeline := results.timeline:
        if timeline.accrual:
            yield "Accrual", time(timeline.accrual) + restated.pace(results)
        yield "Follow-up", time(timeline.follow_up)
        if timeline.final_analysis and timeline.accrual:
            yield (
                "Final analysis",
                ("expected at " if results.analysis_at == "events" else "at ") + time(timeline.final_analysis),
            )
    yield from restated.conduct_rows(results)
    if results.co_primary:
        yield "Power for all", f.power(results.power)


def _endpoint_rows(results: Results, index: int) -> Iterator[Row]:
    endpoint = results.endpoints[index]
    yield "Test", endpoint.test + (f" ({endpoint.variant})" if endpoint.variant else "")
    yield "One-sided alpha", f.trimmed(endpoint.one_sided_alpha)
    yield from restated.curve_rows(endpoint, results.time_unit)
    yield from restated.estimand_rows(results, endpoint)
    yield from _margin_and_effect_rows(results, index)
    yield from _power_rows(results, endpoint)
    yield from strategy_rows.timing_rows(results, index)
    yield from strategy_rows.look_rows(results, endpoint)
    yield from strategy_rows.stop_rows(results, index)
    if run := endpoint.simulation:
        error = f"{f.fixed(run.type_one_error, 4)} (standard error {f.fixed(run.type_one_error_standard_error, 4)})"
        yield "Simulated", f"power {f.power(run.power)}, type I error {error}"
    yield from _observed_rows(results, index)


def _margin_and_effect_rows(results: Results, index: int) -> Iterator[Row]:
    endpoint = results.endpoints[index]
    scale = endpoint.scale.replace("_", " ").replace("rmst", "restricted mean")
    if horizon := results.inputs["endpoints"][index].get("horizon"):
        scale += f" at {restated.time_text(horizon, results.time_unit)}:" * (endpoint.scale in _AT_A_HORIZON)
    sought = results.solution.table if results.solution and index == results.lead else None
    if margin := endpoint.margin:
        limits = sorted([margin.value, margin.opposite.value]) if margin.opposite else [margin.value]
        values = " to ".join(f.trimmed(limit, 4) for limit in limits)
        yield (
            "Margin found" if sought == "margin" else "Margin",
            f"{scale} {values}{restated.margin_meaning(endpoint, results.time_unit)}",
        )
    if limit := endpoint.estimate_limit:
        yield (
            "Limit on estimate",
            f"{scale} {f.trimmed(limit.value, 4)} or {'lower' if endpoint.larger_is_worse else 'higher'}"
            + "; stricter than the test" * bool(limit.binds),
        )
    if retention := endpoint.retention:
        m1, share = f.ratio(retention.m1), f.percent(retention.share)
        if retention.method in (None, "95-95"):
            yield "M1", f"{m1}, of which {'more than ' * retention.capped}{share} is retained"
        else:
            method = retention.method.removesuffix("-method")
            yield "Retention", f"{share} of the control's effect, by the {method} method; M1 is {m1}"
    if endpoint.effect:
        yield (
            "Effect found" if sought == "effect" else "Assumed effect",
            f"{scale} {f.trimmed(endpoint.effect.value, 4)}{restated.effect_meaning(results, index)}",
        )


def _power_rows(results: Results, endpoint: EndpointResult) -> Iterator[Row]:
    # A design that is analysed on a date waits for no count of events.
    if endpoint.events.required and (
        endpoint is not results.endpoints[results.lead] or results.analysis_at == "events"
    ):
        yield "Events required", f"{endpoint.events.required:,}"
    if endpoint.events.expected:
        yield "Events expected", f.fixed(endpoint.events.expected, 1)
    if endpoint.events.time_at_risk:
        years = converted(endpoint.events.time_at_risk, results.time_unit, "years")
        yield "Time at risk", f"{f.significant(years, 3)} person-years"
    per_protocol = endpoint.per_protocol
    if endpoint.stated_power is not None:
        yield "Power", f.power(endpoint.stated_power) + " in both sets" * bool(per_protocol and per_protocol.required)
    if per_protocol and per_protocol.power is not None:
        role = "required" if per_protocol.required else "supportive"
        yield (
            "Per-protocol set",
            f"{role}; {f.given_percent(per_protocol.excluded)} excluded; power {f.power(per_protocol.power)} alone",
        )
    if endpoint.superiority_power is not None:
        yield "Superiority power", f.power(endpoint.superiority_power)
    if endpoint.assurance:
        yield "Assurance", f.power(endpoint.assurance.assurance)


def _observed_rows(results: Results, index: int) -> Iterator[Row]:
    endpoint = results.endpoints[index]
    per_protocol = endpoint.per_protocol
    own = next(
        (it for it in results.hypotheses if (it.endpoint, it.objective) == (endpoint.name, endpoint.objective)), None
    )
    reported = [seen.as_reported for seen in (endpoint.observed, *endpoint.further_observed) if seen]
    if own and own.held_alpha and endpoint.observed and endpoint.observed.reallocated:
        yield "Level held", f"one-sided alpha {f.trimmed(own.held_alpha)} after reallocation, for the results below"
    conclusions = []
    for seen in reported:
        title = f"Observed {seen.name or ''}".strip()
        subset = None if seen.per_protocol in reported else seen.per_protocol
        both = bool(per_protocol and per_protocol.required)
        # The strategy, and not the test alone, concludes for any but the first hypothesis.
        is_first = index == results.lead and "hypotheses" not in results.inputs and not results.co_primary
        is_alone = len(results.hypotheses) == 1 or is_first
        objective = endpoint.objective if is_alone else None
        yield title, _observed(seen, objective, bool(subset) or both) + strategy_rows.analysis_of(endpoint, seen)
        yield from strategy_rows.stopping_rows(seen, own)
        if subset:
            yield title, _observed(subset, objective, True)
        if both and is_alone and seen.analysis_set == "full":
            verdicts = {True: "shown", False: "not shown", None: "open, with no per-protocol results"}
            conclusions.append(f"{endpoint.objective} {verdicts[seen.demonstrated]}; both sets are required")
        if (account := seen.account) and account.left_out:
            yield "Rows", f"{account.rows_analysed:,} of the {account.rows_read:,} in {account.file} are analysed"
    if conclusions:
        yield "Conclusion", conclusions[-1]


def _observed(seen: ObservedResult, objective: str | None, names_set: bool) -> str:
    ends = f"{f.significant(seen.lower)} to {f.significant(seen.upper)}"
    interval = f"{f.significant(seen.value)} ({f.given_percent(seen.confidence)} CI {ends})"
    interval = "no estimate" if seen.value is None else interval
    verdict = f"{objective} {'shown' if seen.success else 'not shown'}"
    if seen.ended_at:
        outcome = "for futility" if seen.ended_for_futility else "in success"
        verdict = f"{'alone, ' * (objective is None)}the test ended {outcome} at analysis {seen.ended_at}"
    elif not seen.level:
        verdict = "no test for efficacy at this analysis"
    elif objective is None:
        verdict = f"alone, {'' if seen.success else 'not '}significant at {f.probability(seen.level)}"
    if seen.within_estimate_limit is False:
        verdict += "; the estimate misses its limit"
    if seen.analysis_set != "full" or names_set:
        verdict += f" in the {seen.analysis_set} set"
    return f"{interval}, p {f.probability(seen.p_value)}: {verdict}"


def _blocks(results: Results) -> Iterator[tuple[str, list[Row]]]:
    yield f"{results.inputs['study']['title']} ({results.spec})", list(_trial_rows(results))
    each = ", in each comparison" if results.comparisons else ""
    for index, endpoint in enumerate(results.endpoints):
        yield f"{endpoint.name} ({endpoint.role}, {endpoint.objective}){each}", list(_endpoint_rows(results, index))
    if len(results.hypotheses) > 1:
        yield f"Testing strategy{each}", list(strategy_rows.hypothesis_rows(results))
    for compared, own in zip(
        results.comparisons.observed if results.comparisons else (), by_comparison(results), strict=True
    ):
        yield f"Results for {compared.treatment}", list(_comparison_rows(results, own))


def _comparison_rows(whole: Results, own: Results) -> Iterator[Row]:
    for index, endpoint in enumerate(own.endpoints):
        rows = list(strategy_rows.look_rows(own, endpoint)) if endpoint.looks != whole.endpoints[index].looks else []
        rows += _observed_rows(own, index)
        if rows and len(own.endpoints) > 1:
            yield "Endpoint", endpoint.name
        yield from rows
    yield from strategy_rows.decision_rows(own)


def summary_text(results: Results) -> str:
    lines = []
    for title, rows in _blocks(results):
        lines += [title, *(f"  {name:<18} {value}" for name, value in rows)]
    return "\n".join(lines).replace(f.MINUS, "-").replace("\u00a0", " ")


def summary_html(results: Results) -> str:
    cell = 'style="text-align: left"'
    parts = []
    for title, rows in _blocks(results):
        parts.append(f'<tr><th colspan="2" {cell}>{escape(title)}</th></tr>')
        parts += [f"<tr><td {cell}>{escape(name)}</td><td {cell}>{escape(value)}</td></tr>" for name, value in rows]
    return f"<table>{''.join(parts)}</table>"
