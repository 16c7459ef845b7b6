"""Rules for the testing strategy: the hypotheses, and each endpoint's own analyses."""

from ...errors import Fault, Key
from ..comparisons import OneTreatment
from ..models import maxima
from ..models.endpoints import EndpointSpec, HypothesisSpec, ObservedSpec
from ..models.monitoring import InterimSpec
from ..models.spec import Spec
from ..text.spelling import listed, shown, whole
from .design import endpoint_named, unknown_endpoint
from .registry import Faults, distinct_names, given, rule

_OWN_ANALYSES = ("events", "power", "interim")


@rule(EndpointSpec)
def _own_target(endpoint: EndpointSpec) -> Faults:
    if endpoint.events is not None and endpoint.power is not None:
        remedy = "Remove `events` to solve for them, or `power` to solve for it."
        yield Fault("`power` and `events` are both given, but each settles the other.", remedy, ("events",))


@rule(Spec)
def _own_analyses(spec: Spec) -> Faults:
    lead = _lead(spec)
    for index, endpoint in enumerate(spec.endpoints):
        for name in given(endpoint, _OWN_ANALYSES):
            key: Key = ("endpoints", index, name)
            if index == lead:
                home = "at the top level, as [interim]" if name == "interim" else "in `design`"
                problem = f"This is the first primary endpoint, whose `{name}` is the trial's."
                yield Fault(problem, f"`{name}` belongs {home}: move it there.", key)
            elif not endpoint.has_curve:
                problem = "An endpoint's own analyses are not implemented without its `control` curve."
                yield Fault(problem, f"Add the curve, with [accrual], or remove `{name}`.", key)
            elif name != "interim" and endpoint.role == "co-primary" and spec.design.power is not None:
                yield Fault(
                    "Solving for the joint power is not implemented when a co-primary endpoint has its own events.",
                    f"Remove `{name}`, or give the size of the trial in place of `power` in [design].",
                    key,
                )
            elif name == "power" and (endpoint.power or 1) <= spec.design.alpha:
                problem = f"A power of {shown(endpoint.power)} is not above the one-sided level."
                yield Fault(problem, "Give the chance of success that is wanted, such as 0.8.", key)


def _lead(spec: Spec) -> int | None:
    return next((index for index, endpoint in enumerate(spec.endpoints) if endpoint.role != "secondary"), None)


@rule(Spec)
def _lead_calendar(spec: Spec) -> Faults:
    interim = spec.interim
    other = endpoint_named(spec, interim.at_analyses_of) if interim and interim.at_analyses_of else None
    if other not in (None, _lead(spec)) and not given(spec.endpoints[other or 0], _OWN_ANALYSES):
        yield Fault(
            "That endpoint has no analysis of its own: it is analysed once, at the final analysis of this one.",
            "Give it `events`, `power` or `interim`; or give `information`, `events` or `times` here.",
            ("interim", "at_analyses_of"),
        )
    dated: dict[Key, object] = {
        ("interim", "times"): interim and interim.times,
        ("design", "latest"): spec.design.latest,
    }
    for key in (key for key, value in dated.items() if value is not None and spec.accrual is None):
        remedy = "Remove it, or add [accrual] and a `control` curve."
        yield Fault("A design in events alone has no calendar.", remedy, key)


@rule(Spec)
def _followed_endpoints(spec: Spec) -> Faults:
    lead = _lead(spec)

    def followed(index: int) -> str | None:
        interim = spec.interim if index == lead else spec.endpoints[index].interim
        return None if interim is None else interim.at_analyses_of

    for index in range(len(spec.endpoints)):
        table: Key = ("interim",) if index == lead else ("endpoints", index, "interim")
        key, seen = (*table, "at_analyses_of"), [index]
        while (name := followed(seen[-1])) is not None:
            other = endpoint_named(spec, name)
            if other is None and len(seen) == 1:
                yield unknown_endpoint(spec, name, key)
            elif other == index:
                problem = "This leads back to the same endpoint, so nothing sets the dates of its analyses."
                yield Fault(problem, "Name an endpoint whose analyses are set by its events or by dates.", key)
            if other is None or other in seen:
                break
            seen.append(other)


def _looks_reached(spec: Spec, interim: InterimSpec, observed: ObservedSpec) -> int:
    """By every treatment that the results are for."""
    own = (each.interim(interim) for each in OneTreatment.all_of(spec) if each.is_in(observed))
    return min((len(each.events_reached) for each in own if each), default=len(interim.events_reached))


@rule(Spec)
def _observed_looks(spec: Spec) -> Faults:
    for index, endpoint in enumerate(spec.endpoints if _lead(spec) is not None else ()):
        interim = spec.interim_of(index)
        for number, observed in enumerate(endpoint.observed):
            key = ("endpoints", index, "observed", number, "look")
            if observed.look and interim is None:
                yield Fault("This endpoint has no interim analyses.", "Remove `look`.", key)
            elif observed.look and interim and observed.look > _looks_reached(spec, interim, observed):
                problem = f"`events_reached` has no count for analysis {observed.look}."
                yield Fault(problem, "Give the events at each analysis so far there, or correct `look`.", key)


@rule(Spec)
def _correlation(spec: Spec) -> Faults:
    correlation, count, key = spec.design.correlation, len(spec.endpoints), ("design", "correlation")
    if count == 1:
        for name in ("correlation", "correlation_source"):
            if getattr(spec.design, name):
                problem = "The correlation is between endpoints, and there is only one."
                yield Fault(problem, "Remove it.", ("design", name))
    elif correlation < 0 and count > 2:
        problem = "A negative correlation is not implemented for more than two endpoints."
        yield Fault(problem, "Give a value of 0 or more.", key)


@rule(HypothesisSpec)
def _edges(hypothesis: HypothesisSpec) -> Faults:
    edges = hypothesis.passes_to or {}
    if hypothesis.name in edges:
        yield Fault("A hypothesis cannot pass alpha to itself.", "Name another.", ("passes_to", hypothesis.name))
    if (total := sum(edges.values())) > 1 + 1e-9:
        yield Fault(f"The shares in `passes_to` add up to {shown(total)}.", "Make that at most 1.", ("passes_to",))


@rule(Spec)
def _hypothesis_names(spec: Spec) -> Faults:
    if len(spec.hypotheses) > maxima.HYPOTHESES:
        problem = f"There are {len(spec.hypotheses):,} hypotheses, and the limit is {maxima.HYPOTHESES}."
        yield Fault(problem, "Keep those that are confirmatory.", ("hypotheses",))
        return
    yield from distinct_names(spec.hypotheses, "hypotheses")
    names = [hypothesis.name for hypothesis in spec.hypotheses]
    for index, hypothesis in enumerate(spec.hypotheses):
        for name in (name for name in hypothesis.passes_to or {} if name not in names):
            others = [whole(other) for other in names if other != hypothesis.name]
            remedy = f"Give {listed(others, 'or')}." if others else "Add it, or remove `passes_to`."
            yield Fault(f"No hypothesis is named {shown(name)}.", remedy, ("hypotheses", index, "passes_to", name))


@rule(Spec)
def _hypothesis_endpoints(spec: Spec) -> Faults:
    tested: set[tuple[int, str]] = set()
    for number, hypothesis in enumerate(spec.hypotheses):
        key: Key = ("hypotheses", number)
        if (index := endpoint_named(spec, hypothesis.endpoint)) is None:
            yield unknown_endpoint(spec, hypothesis.endpoint, (*key, "endpoint"))
            return
        endpoint = spec.endpoints[index]
        objective = hypothesis.objective or endpoint.objective
        if objective != endpoint.objective and (endpoint.objective, objective) != ("non-inferiority", "superiority"):
            problem = f"The endpoint is tested for {endpoint.objective}, and cannot also be tested for {objective}."
            remedy = "Remove `objective`. Only a non-inferiority endpoint has a second hypothesis, of superiority."
            yield Fault(problem, remedy, (*key, "objective"))
        elif (index, objective) in tested:
            problem = f"An earlier hypothesis is already that of {objective} for this endpoint."
            yield Fault(problem, "Remove this one, or change its `endpoint` or `objective`.", (*key, "endpoint"))
        if hypothesis.effect is not None and not (endpoint.has_curve or index == _lead(spec)):
            problem = "The effect is for this hypothesis's power, which needs the endpoint's `control` curve."
            yield Fault(problem, "Add the curve, or remove `effect`.", (*key, "effect"))
        tested.add((index, objective))
    for index, endpoint in enumerate(spec.endpoints if spec.hypotheses else ()):
        needed = endpoint.role != "secondary" or (index, "superiority") in tested
        if needed and (index, endpoint.objective) not in tested:
            yield Fault(
                f"No hypothesis is that of {endpoint.objective} for this endpoint.",
                f"Add one to [[hypotheses]], with endpoint = {whole(endpoint.name)} and no `objective`.",
                ("endpoints", index, "objective"),
            )


@rule(Spec)
def _one_strategy(spec: Spec) -> Faults:
    for index, endpoint in enumerate(spec.endpoints if spec.hypotheses else ()):
        if endpoint.alpha_share is not None:
            problem = "With [[hypotheses]], alpha is shared among them and not among the endpoints."
            yield Fault(problem, "Move `alpha_share` to the hypothesis.", ("endpoints", index, "alpha_share"))
        if endpoint.then_superiority:
            yield Fault(
                "With [[hypotheses]], every test is one of them.",
                'Remove `then_superiority`, and add a hypothesis with objective = "superiority".',
                ("endpoints", index, "then_superiority"),
            )


@rule(Spec)
def _co_primary_first(spec: Spec) -> Faults:
    gate = spec.co_primary_hypotheses
    names = [spec.hypotheses[number].name for number in gate]
    if late := [number for place, number in enumerate(gate) if number != place]:
        problem = "This is a co-primary hypothesis, and no other is tested until all of those are rejected."
        yield Fault(problem, "List the co-primary hypotheses first.", ("hypotheses", late[0]))
    for number, hypothesis in enumerate(spec.hypotheses):
        for name in given(hypothesis, ("alpha_share", "passes_to")) if number in gate else ():
            yield Fault(
                "Co-primary hypotheses must all be rejected, so each has the whole of alpha, and they pass it on "
                "together.",
                f"Remove `{name}`. The other hypotheses' values of `alpha_share` divide alpha once these are rejected.",
                ("hypotheses", number, name),
            )
        for name in (name for name in hypothesis.passes_to or {} if name in names and number not in gate):
            problem = "That is a co-primary hypothesis, which is rejected before this one is tested."
            yield Fault(
                problem, "Pass the alpha to another, or remove this.", ("hypotheses", number, "passes_to", name)
            )


@rule(Spec)
def _shares(spec: Spec) -> Faults:
    gate = spec.co_primary_hypotheses
    if not spec.has_graph or any(given(spec.hypotheses[number], ("alpha_share", "passes_to")) for number in gate):
        return
    holders = [index for index, hypothesis in enumerate(spec.hypotheses) if hypothesis.alpha_share]
    if not holders:
        problem = "No hypothesis starts with any alpha, so none could be tested."
        remedy = "Give one or more an `alpha_share`. For a fixed sequence, remove every share and `passes_to`."
        yield Fault(
            problem, remedy, ("hypotheses", min(set(range(len(spec.hypotheses))).difference(gate)), "alpha_share")
        )
        return
    if (total := sum(hypothesis.alpha_share or 0 for hypothesis in spec.hypotheses)) > 1 + 1e-9:
        problem = f"The hypotheses' values of `alpha_share` add up to {shown(total)}."
        yield Fault(problem, "Make that at most 1.", ("hypotheses", holders[-1], "alpha_share"))
    edges = {each.name: [name for name, part in (each.passes_to or {}).items() if part] for each in spec.hypotheses}
    reached = [spec.hypotheses[index].name for index in holders]
    for name in reached:
        if name not in edges:
            return
        reached += [other for other in edges[name] if other not in reached]
    for index, hypothesis in enumerate(spec.hypotheses):
        if hypothesis.name not in reached and index not in gate:
            problem = "This hypothesis starts with no alpha and can never be passed any, so it could not be tested."
            yield Fault(
                problem, "Give it an `alpha_share`, or name it in another's `passes_to`.", ("hypotheses", index)
            )
