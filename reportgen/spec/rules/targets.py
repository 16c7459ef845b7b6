"""Rules for a margin or an effect that is solved for, and for the margin that is needed otherwise."""

import contextlib

from ...errors import Fault, Key
from ..models.endpoints import EndpointSpec
from ..models.margins import MarginSpec
from ..models.spec import Spec
from ..reading.unreadable import Undecidable
from .accrual import fixes_subjects
from .registry import Faults, given, keys, rule

_SIZES = [*(name for (name,) in MarginSpec.forms), "retention"]


@rule(Spec)
def _margins(spec: Spec) -> Faults:
    for index, endpoint in enumerate(spec.endpoints):
        with contextlib.suppress(Undecidable):
            if (fault := _missing_margin(endpoint, ("endpoints", index, "margin"))) and not _is_sought(spec, index):
                yield fault


def _is_sought(spec: Spec, index: int) -> bool:
    with contextlib.suppress(Undecidable):
        return spec.design.solve == "margin" and _is_first_primary(spec, index)
    return False


def _is_first_primary(spec: Spec, index: int) -> bool:
    *earlier, own = (endpoint.role == "secondary" for endpoint in spec.endpoints[: index + 1])
    return all(earlier) and not own


def _missing_margin(endpoint: EndpointSpec, key: Key) -> Fault | None:
    margin = endpoint.margin
    if margin is None and endpoint.objective != "superiority":
        remedy = "Add the largest tolerated loss, such as margin = { hazard_ratio = 1.3 }."
        return Fault(f"A test of {endpoint.objective} needs a `margin`.", remedy, key)
    if margin is not None and margin.method is None and not given(margin, _SIZES):
        if endpoint.objective == "superiority" and margin.estimate_limit is not None:
            return Fault(
                "A limit on the estimate is not implemented for superiority without a margin.",
                "Remove `margin`, or add a margin of superiority beside the limit, such as hazard_ratio = 0.95.",
                key,
            )
        return Fault("The margin has no size.", f"Give {keys(_SIZES, 'or')}.", key)
    return None


@rule(Spec)
def _power_and_size(spec: Spec) -> Faults:
    design = spec.design
    if design.solve is None:
        return
    sized = design.subjects is not None or design.events is not None or (spec.accrual and fixes_subjects(spec.accrual))
    if design.power is None or not sized:
        yield Fault(
            f"The {design.solve} is found from the power and the size of the trial, and one of them is missing.",
            "Give `power`, with `subjects` or `events`; or remove `solve`.",
            ("design", "solve"),
        )


@rule(Spec)
def _left_open(spec: Spec) -> Faults:
    sought = spec.design.solve
    for index, endpoint in enumerate(spec.endpoints):
        if sought is None or not _is_first_primary(spec, index):
            continue
        table = endpoint.margin if sought == "margin" else endpoint.effect
        names = [*_SIZES, "lower"] if sought == "margin" else [form[0] for form in table.forms] if table else []
        places: list[Key] = [(sought, name) for name in given(table, names)] if table is not None else []
        if sought == "effect" and endpoint.treatment is not None:
            places.append(("treatment",))
        for place in places[:1]:
            yield Fault(
                f"The {sought} of the first primary endpoint is given, so it cannot be solved for.",
                f"Remove `{place[-1]}`, or remove `solve` from [design].",
                ("endpoints", index, *place),
            )
