"""Rules for intercurrent and competing events, and for an event probability in place of a curve."""

from ...errors import Fault
from ..models.assumptions import CompetingSpec, EventProbabilitySpec
from ..models.endpoints import EndpointSpec, IntercurrentEventSpec, ObservedSpec
from ..models.spec import Spec
from ..text.spelling import fold, shown
from .registry import Faults, choices, given, one_form, rule

_WHY_NO_RATE = {
    "composite": "Under a composite strategy the event is part of the endpoint, so count it in the control curve.",
    "principal-stratum": "The size of a principal stratum does not follow from a rate, and is not calculated.",
}


@rule(IntercurrentEventSpec)
def _rate_fits_strategy(event: IntercurrentEventSpec) -> Faults:
    if event.rate is not None and event.strategy in _WHY_NO_RATE:
        yield Fault(
            f'The strategy "{event.strategy}" takes no `rate`. {_WHY_NO_RATE[event.strategy]}',
            "Remove `rate`, or change `strategy`.",
            ("rate",),
        )


@rule(CompetingSpec)
def _competing_form(competing: CompetingSpec) -> Faults:
    return one_form(competing, "The competing event's rate", needed=False)


@rule(EndpointSpec)
def _competing_rate(endpoint: EndpointSpec) -> Faults:
    competing = endpoint.competing
    if competing is None:
        return
    rate = given(competing, (name for form in competing.forms for name in form))
    if endpoint.has_curve and not rate:
        yield Fault("The competing event's rate is not given.", f"Give {choices(competing.forms)}.", ("competing",))


@rule(EndpointSpec)
def _death_competes(endpoint: EndpointSpec) -> Faults:
    for index, event in enumerate(endpoint.estimand.intercurrent_events or ()):
        if event.strategy == "while-alive" and not endpoint.competes_with(event):
            yield Fault(
                f"A while-alive strategy makes {shown(event.event)} a competing event, but `competing` lacks it.",
                'Give `competing` the same `event`, or set strategy = "while-on-treatment".',
                ("estimand", "intercurrent_events", index, "strategy"),
            )


@rule(EndpointSpec)
def _counted_once(endpoint: EndpointSpec) -> Faults:
    for index, event in enumerate(endpoint.estimand.intercurrent_events or () if endpoint.competing else ()):
        if not endpoint.competes_with(event):
            continue
        if event.strategy == "composite":
            yield Fault(
                f"{shown(event.event)} is the competing event, but a composite strategy makes it part of the endpoint.",
                'Remove `competing`, or set strategy = "while-alive" or "while-on-treatment".',
                ("estimand", "intercurrent_events", index, "strategy"),
            )
        elif event.rate is not None:
            yield Fault(
                f"{shown(event.event)} is also the competing event, so this rate would count it twice.",
                "Remove this `rate`, and keep that of `competing`.",
                ("estimand", "intercurrent_events", index, "rate"),
            )


@rule(ObservedSpec)
def _distinct_values(observed: ObservedSpec) -> Faults:
    events = {fold(f"{value}") for value in observed.event_value or ()}
    for value in (value for value in observed.competing_value or () if fold(f"{value}") in events):
        problem = f"{shown(value)} stands for both the event and a competing event."
        yield Fault(problem, "Keep it in `event_value` or in `competing_value`.", ("competing_value",))


@rule(EndpointSpec)
def _competing_in_data(endpoint: EndpointSpec) -> Faults:
    for index, observed in enumerate(endpoint.observed):
        if observed.competing_value is not None and endpoint.competing is None:
            yield Fault(
                "The data have a competing event, and the endpoint has none.",
                "Add `competing` to the endpoint, or remove `competing_value` to treat those subjects as censored.",
                ("observed", index, "competing_value"),
            )


@rule(Spec)
def _event_probability(spec: Spec) -> Faults:
    for index, endpoint in enumerate(spec.endpoints):
        key = ("endpoints", index, "event_probability")
        if endpoint.event_probability is None:
            continue
        if endpoint.has_curve or spec.accrual is not None:
            yield Fault(
                "`event_probability` stands in place of a control curve and [accrual], from which it would follow.",
                "Remove it, or remove the curves and [accrual].",
                key,
            )
        elif endpoint.role == "secondary":
            yield Fault(
                "The power of a secondary endpoint from `event_probability` is not implemented.",
                "Remove it, or give every endpoint a control curve and add [accrual].",
                key,
            )


@rule(Spec)
def _one_arm_one_rate(spec: Spec) -> Faults:
    for index, endpoint in enumerate(spec.endpoints if spec.arms.historical_control else ()):
        by_arm: list[tuple[str | int, ...]] = [
            ("estimand", "intercurrent_events", place, "rate")
            for place, event in enumerate(endpoint.estimand.intercurrent_events or ())
            if event.rate is not None and event.rate.control is not None
        ]
        if isinstance(endpoint.event_probability, EventProbabilitySpec):
            by_arm.append(("event_probability",))
        for key in by_arm:
            yield Fault(
                "A one-arm trial has no figures by arm.", "Give one for all subjects.", ("endpoints", index, *key)
            )
