"""Rules for each endpoint, and for the endpoints together."""

import math

from ...errors import Fault, Key
from ..models import maxima
from ..models.endpoints import STANDARD_ABBREVIATIONS, EndpointSpec
from ..models.spec import Spec
from ..text.spelling import fold, shown
from .registry import Faults, distinct_names, given, one_form, rule


@rule(EndpointSpec)
def _curves(endpoint: EndpointSpec) -> Faults:
    yield from one_form(endpoint, "The effect", needed=False)
    if endpoint.strata is not None:
        for name in given(endpoint, ("control", "treatment")):
            remedy = "Give each stratum its `control`, and the endpoint a common `effect`."
            yield Fault(f"`{name}` cannot be given with `strata`.", remedy, (name,))
    elif endpoint.treatment is not None and endpoint.control is None:
        yield Fault("A treatment curve needs a control curve.", "Add `control`.", ("treatment",))


@rule(EndpointSpec)
def _strata(endpoint: EndpointSpec) -> Faults:
    if endpoint.strata is None:
        return
    if len(endpoint.strata) < 2:
        yield Fault("There is only one stratum.", "Give two or more, or `control` instead.", ("strata",))
    elif len(endpoint.strata) > maxima.STRATA:
        problem = f"There are {len(endpoint.strata):,} strata, and the limit is {maxima.STRATA}."
        remedy = "Merge those with like curves. `stratify_by` can still stratify the analysis more finely."
        yield Fault(problem, remedy, ("strata",))
    elif not math.isclose(total := sum(stratum.share for stratum in endpoint.strata), 1, abs_tol=1e-6):
        yield Fault(
            f"The shares add up to {shown(total)}.", 'Make them add up to 1. Write a third as "1/3".', ("strata",)
        )
    yield from distinct_names(endpoint.strata, "strata")


@rule(EndpointSpec)
def _columns(endpoint: EndpointSpec) -> Faults:
    seen = set()
    for key in ("covariates", "stratify_by"):
        for name in getattr(endpoint, key):
            if fold(f"{name}") in seen:
                remedy = "Name it once, in `covariates` or in `stratify_by`."
                yield Fault(f"{shown(name)} is named twice.", remedy, (key,))
            seen.add(fold(name))


@rule(EndpointSpec)
def _then_superiority(endpoint: EndpointSpec) -> Faults:
    if endpoint.then_superiority and endpoint.objective != "non-inferiority":
        remedy = 'Set objective = "non-inferiority" if that is to be tested first, or else remove `then_superiority`.'
        yield Fault("`then_superiority` applies only to non-inferiority.", remedy, ("then_superiority",))


@rule(EndpointSpec)
def _kind(endpoint: EndpointSpec) -> Faults:
    implied = {"death": "harmful", "progression": "harmful", "recovery": "beneficial"}.get(endpoint.kind or "")
    if implied and implied != endpoint.event_is:
        problem = f'An event of the kind "{endpoint.kind}" is {implied}, but this one is taken as {endpoint.event_is}.'
        yield Fault(problem, f'Set event_is = "{implied}", or change `kind`.', ("kind",))


@rule(Spec)
def _one_arm_allocation(spec: Spec) -> Faults:
    if spec.arms.historical_control and spec.arms.randomisation_strata:
        yield Fault("A trial with one arm is not randomised.", "Remove this key.", ("arms", "randomisation_strata"))
    if spec.arms.historical_control and spec.arms.blinding not in (None, "open-label"):
        yield Fault("A trial with one arm cannot be blinded.", 'Write "open-label".', ("arms", "blinding"))


@rule(Spec)
def _abbreviations(spec: Spec) -> Faults:
    treated: Key = ("arms", "abbreviation", "treatment")
    count = len(spec.arms.abbreviation.treatments)
    keys: list[Key] = [("arms", "abbreviation", "control")]
    keys += [(*treated, number) for number in range(count)] if count > 1 else [treated]
    keys += [("endpoints", index, "abbreviation") for index in range(len(spec.endpoints))]
    taken = set(STANDARD_ABBREVIATIONS)
    for key in keys:
        if (short := spec.value_at(key)) in taken:
            yield Fault(f"The documents use {shown(short)} for something else.", "Choose another abbreviation.", key)
        elif short:
            taken.add(short)
    for short in spec.document.abbreviations or ():
        if short in taken:
            remedy = "Remove it here. If it has another meaning in your text, write that in full."
            yield Fault(f"The documents define {shown(short)} already.", remedy, ("document", "abbreviations", short))


@rule(EndpointSpec)
def _own_share(endpoint: EndpointSpec) -> Faults:
    if endpoint.alpha_share is not None and endpoint.role != "primary":
        problem = f"Only primary endpoints split alpha, and this one is {endpoint.role}."
        yield Fault(problem, "Remove `alpha_share`, or change `role`.", ("alpha_share",))


@rule(Spec)
def _count(spec: Spec) -> Faults:
    if len(spec.endpoints) > maxima.ENDPOINTS:
        problem = f"There are {len(spec.endpoints):,} endpoints, and the limit is {maxima.ENDPOINTS}."
        yield Fault(problem, "Keep those that are tested, and describe the rest in `text.exploratory`.", ("endpoints",))


@rule(Spec)
def _names(spec: Spec) -> Faults:
    if len(spec.endpoints) > 1:
        yield from distinct_names(spec.endpoints, "endpoints")


@rule(Spec)
def _roles(spec: Spec) -> Faults:
    primaries = {index: each for index, each in enumerate(spec.endpoints) if each.role == "primary"}
    if any(endpoint.role == "co-primary" for endpoint in spec.endpoints):
        for place, (index, endpoint) in enumerate(primaries.items()):
            if place or endpoint.alpha_share is not None:
                yield Fault(
                    "Co-primary endpoints cannot be mixed with primary ones that split alpha.",
                    'Give all of them role = "co-primary", or make all primary with an `alpha_share` each.',
                    ("endpoints", index, "role"),
                )
    elif not primaries:
        yield Fault("Every endpoint is secondary.", 'Give one role = "primary".', ("endpoints", 0, "role"))
    elif len(primaries) > 1 and not spec.hypotheses:
        unshared = [index for index, endpoint in primaries.items() if endpoint.alpha_share is None]
        for index in unshared:
            yield Fault(
                f"There are {len(primaries)} primary endpoints, and this one has no `alpha_share`.",
                'Give each its share of alpha, set `role` to "co-primary" or "secondary", or add [[hypotheses]].',
                ("endpoints", index),
            )
        if (total := sum(endpoint.alpha_share or 0 for endpoint in primaries.values())) > 1 + 1e-9:
            key = ("endpoints", max(primaries), "alpha_share")
            yield Fault(f"The shares of alpha add up to {shown(total)}.", "Make that at most 1.", key)
