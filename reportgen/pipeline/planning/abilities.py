"""The combinations in a spec for which there is no sound method, or none that is implemented."""

import math
from collections.abc import Iterator

from ...errors import Fault, Key
from ...margins.scales import Scale
from ...methods.base import Ability, Method
from ...methods.registry import METHODS
from ...methods.traits import FormulaTraits
from ...spec import Spec
from ...spec.models.endpoints import EndpointSpec
from ...spec.rules.accrual import fixes_subjects
from .fixed_margin import fixed_form
from .strategy import Strategy


def _either(names: list[str]) -> str:
    quoted = [f'"{name}"' for name in names]
    return " or ".join(filter(None, (", ".join(quoted[:-1]), quoted[-1])))


def method_of(endpoint: EndpointSpec) -> type[Method]:
    return METHODS[endpoint.test].on_scale(fixed_form(endpoint.margin) if endpoint.margin else None)


def chosen_variant(endpoint: EndpointSpec) -> str | None:
    """The formula or the estimator that the spec names. Simulation starts from the test's default formula."""
    key = METHODS[endpoint.test].variant_key
    return None if key == "formula" and endpoint.sized_by_simulation else getattr(endpoint, key)


def _traits(endpoint: EndpointSpec) -> FormulaTraits:
    return METHODS[endpoint.test].traits_of(chosen_variant(endpoint))


def is_event_driven(spec: Spec) -> bool:
    """Whether a count of the lead endpoint's events triggers the final analysis."""
    design, lead, accrual = spec.design, spec.endpoints[spec.lead], spec.accrual
    if accrual is None:
        return True
    if design.analysis_at is not None:
        return design.analysis_at == "events"
    if spec.interim and spec.interim.times:
        # The planned end is the date, unless the events cannot be what sets it.
        return bool(design.events and accrual.follow_up is not None and (design.subjects or fixes_subjects(accrual)))
    if design.events or spec.interim:
        return True
    # Once everyone can complete their own follow-up, the calendar no longer matters.
    open_ended = accrual.follow_up is None or accrual.follow_up < (accrual.max_follow_up or math.inf)
    on_a_ratio = Scale(METHODS[lead.test].scale).picks_member
    return (
        design.power is not None
        and design.solve is None
        and on_a_ratio
        and open_ended
        and not _traits(lead).fixed_date_only
    )


def waits_for_events(spec: Spec, index: int) -> bool:
    """Whether a count of an endpoint's own events triggers its final analysis."""
    return is_event_driven(spec) if index == spec.lead else spec.endpoints[index].has_own_events


def needed_abilities(spec: Spec, index: int) -> dict[Ability, str]:
    """What an endpoint asks of its test, each with the words for it."""
    endpoint = spec.endpoints[index]
    curves = endpoint.control or endpoint.strata
    interim = spec.interim_of(index)
    by_events = interim and not interim.is_dated
    needs: list[tuple[Ability, object, str]] = [
        ("one-sided", endpoint.objective != "equivalence", f"the objective {endpoint.objective}"),
        ("events-alone", not curves, "an endpoint with no control curve"),
        ("one-arm", spec.arms.historical_control, "a historical control"),
        ("covariates", endpoint.covariates, "covariates"),
        ("strata", endpoint.strata or endpoint.stratify_by, "strata"),
        ("competing", endpoint.competing, "a competing event"),
        ("non-adherence", spec.non_adherence and curves, "non-adherence"),
        (
            "event-driven",
            curves and not by_events and waits_for_events(spec, index),
            "an analysis at a count of events",
        ),
        ("interim", by_events, "interim analyses timed by events"),
        ("dated-interim", interim and interim.is_dated, "interim analyses by date"),
    ]
    return {ability: words for ability, needed, words in needs if needed}


def unsound_combinations(spec: Spec, index: int, strategy: Strategy) -> Iterator[Fault]:
    yield from _test_faults(spec, index)
    yield from _formula_faults(spec, index)
    yield from _margin_faults(spec, index)
    yield from _design_faults(spec, index)
    yield from _monitoring_faults(spec, index)
    yield from _strategy_faults(spec, index, strategy)


def _test_faults(spec: Spec, index: int) -> Iterator[Fault]:
    endpoint, key = spec.endpoints[index], ("endpoints", index)
    kind = METHODS[endpoint.test]
    for ability, words in needed_abilities(spec, index).items():
        if ability not in kind.abilities:
            able = _either([name for name, other in METHODS.items() if ability in other.abilities])
            problem = f'The test "{kind.name}" is not implemented for {words}.'
            if reason := kind.unsuited.get(ability):
                problem = f'The test "{kind.name}" has no sound method for {words}: {reason}.'
            by_date = ", or give the analyses as times" * (ability == "interim" and "dated-interim" in kind.abilities)
            remedy = f"Use {able}{by_date}."
            if ability == "events-alone" and kind.counts_to_horizon:
                remedy = 'Add [accrual], and control = { distribution = "exponential", risk = 0.06, at = 12 }.'
            yield Fault(problem, remedy, (*key, "test"))
    if kind.subdistribution and endpoint.competing is None:
        yield Fault(
            f'The test "{kind.name}" is for an endpoint with a competing event.',
            'Add competing, such as { event = "Death", risk = 0.3, at = 24 }, or use test = "cox".',
            (*key, "competing"),
        )
    if kind.needs_horizon and endpoint.horizon is None:
        yield Fault(
            f'The test "{kind.name}" needs a horizon.',
            "Add horizon, the time at which the curves are compared.",
            (*key, "horizon"),
        )


def _formula_faults(spec: Spec, index: int) -> Iterator[Fault]:
    endpoint, key = spec.endpoints[index], ("endpoints", index)
    kind = METHODS[endpoint.test]
    serving = [name for name in kind.variants if _unserved(spec, index, kind.traits_of(name)) is None]
    for name in ("formula", "estimator"):
        choice, own = getattr(endpoint, name), kind.variant_key == name and bool(kind.variants)
        if choice is None or (name == "formula" and endpoint.sized_by_simulation):
            continue
        remedy = f"Use {_either(serving)}." if own else f"Remove {name}."
        if not own or choice not in kind.variants:
            yield Fault(f'The {name} "{choice}" does not apply to the test "{kind.name}".', remedy, (*key, name))
        elif reason := _unserved(spec, index, kind.traits_of(choice)):
            yield Fault(f'The {name} "{choice}" {reason}.', remedy, (*key, name))
    if endpoint.sized_by_simulation and not (endpoint.control or endpoint.strata):
        yield Fault(
            "A trial cannot be simulated without a control curve and [accrual].",
            "Add them, or remove formula.",
            (*key, "formula"),
        )


def _unserved(spec: Spec, index: int, traits: FormulaTraits) -> str | None:
    """Why a formula does not serve this design, as the rest of a sentence."""
    margin, one_arm = spec.endpoints[index].margin, spec.arms.historical_control
    if one_arm and 1 not in traits.arms:
        return "compares two randomised arms, and this trial has one"
    if not one_arm and 2 not in traits.arms:
        return "is for one arm against a known curve, and this trial has two"
    if margin and not traits.takes_margin:
        return "has no margin, so it serves superiority only"
    if traits.fixed_date_only and waits_for_events(spec, index):
        return "is for an analysis on a fixed date, and this one is triggered by events"
    monitored = spec.interim or spec.endpoints[index].interim
    if traits.averages_history and (not margin or margin.retention is None or fixed_form(margin) or monitored):
        return (
            "averages power over the historical estimate, so it needs a retention margin with no clinical cap, and "
            "no interim analyses"
        )
    per_protocol = spec.endpoints[index].per_protocol
    if traits.averages_history and ((per_protocol and per_protocol.required) or (margin and margin.estimate_limit)):
        return "is not implemented with a limit on the estimate, or a required per-protocol analysis"
    return None


def _margin_faults(spec: Spec, index: int) -> Iterator[Fault]:
    endpoint, key = spec.endpoints[index], ("endpoints", index)
    margin = endpoint.margin
    retained = margin is not None and margin.retention is not None
    if margin and margin.historical and (METHODS[endpoint.test].scale == "odds_ratio" or spec.arms.historical_control):
        yield Fault(
            "Historical hazard ratios justify a margin only in a randomised trial analysed under proportional hazards.",
            'Remove historical, or use two arms and test = "cox".',
            (*key, "margin", "historical"),
        )
    elif retained and METHODS[endpoint.test].scale != "hazard_ratio":
        yield Fault(
            f'Retention is tested on the hazard ratio, which the test "{endpoint.test}" does not estimate.',
            'Use test = "cox", or give a fixed margin beside the historical data.',
            (*key, "margin", "retention"),
        )


def _design_faults(spec: Spec, index: int) -> Iterator[Fault]:
    endpoint = spec.endpoints[index]
    key: Key = ("endpoints", index)
    curves = endpoint.control or endpoint.strata
    if spec.arms.historical_control and not curves:
        yield Fault("A trial against a historical control needs its curve.", "Add control.", (*key, "control"))
    if spec.arms.historical_control and (endpoint.covariates or endpoint.stratify_by):
        yield Fault(
            "A test against one known control curve cannot be adjusted or stratified.",
            "Remove covariates and stratify_by.",
            (*key, "covariates" if endpoint.covariates else "stratify_by"),
        )
    if endpoint.prior and not curves and index != spec.lead:
        yield Fault(
            "Assurance needs a power, and so a control curve.",
            "Add control, or remove prior.",
            (*key, "prior"),
        )


def _monitoring_faults(spec: Spec, index: int) -> Iterator[Fault]:
    endpoint, interim, key = spec.endpoints[index], spec.interim_of(index), spec.interim_key(index)
    if interim is None:
        return
    by_events = method_of(endpoint).information_is_events
    # With data, the refusal comes later, and can give the fraction.
    has_data = any(each.analysis_set == "full" for each in endpoint.observed)
    if interim.information_reached and by_events:
        problem = f'The information of the test "{endpoint.test}" is its events, which events_reached gives.'
        yield Fault(problem, "Remove information_reached.", (*key, "information_reached"))
    elif interim.events_reached and not (by_events or interim.information_reached or has_data):
        yield Fault(
            f'The events do not give the information of the test "{endpoint.test}", which its boundaries depend on.',
            "Add information_reached: at each look, the variance planned for the final analysis over the estimate's.",
            (*key, "events_reached"),
        )
    if (futility := interim.futility) is None:
        return
    if futility.hazard_ratio and method_of(endpoint).scale != "hazard_ratio":
        problem = f'The test "{endpoint.test}" does not estimate a hazard ratio.'
        yield Fault(problem, "Give the boundary as z, or by conditional_power.", (*key, "futility", "hazard_ratio"))


def _strategy_faults(spec: Spec, index: int, strategy: Strategy) -> Iterator[Fault]:
    endpoint, interim = spec.endpoints[index], spec.interim_of(index)
    if interim and interim.binding and (harder := strategy.harder(index)):
        yield Fault(
            "Binding futility lowers the efficacy bounds for non-inferiority, and those would not hold the level of "
            "the superiority test.",
            f"Set binding = false, or remove {harder.written_as}.",
            harder.key,
        )
    number, margin = strategy.own_claim(index), endpoint.margin
    if not (margin and margin.cutoff_events and number is not None):
        return
    if not all(math.isclose(share, strategy.share_of(index), rel_tol=1e-8) for share in strategy.graph.levels[number]):
        yield Fault(
            "A cutoff that is fixed in advance holds one level, and it is not implemented for a hypothesis that the "
            "graph can test at another.",
            'Use method = "95-95", or pass this hypothesis no alpha.',
            ("endpoints", index, "margin", "cutoff_events"),
        )
