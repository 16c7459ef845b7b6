"""Rules for curves, effects, dropout and non-adherence."""

import itertools

from ...errors import Fault
from ..models.assumptions import CurveSpec, DropoutSpec, EffectSpec, IntercurrentRateSpec, NonAdherenceSpec, RateSpec
from ..models.fields import Forms, Model
from ..text.spelling import listed, shown
from .registry import Faults, choices, given, one_form, rising, rule

_ANCHORS = (("median",), ("survival", "at"), ("risk", "at"))
CURVES: dict[str, tuple[str | None, Forms]] = {
    "exponential": (None, (("hazard",), *_ANCHORS)),
    "weibull": ("shape", (("scale",), *_ANCHORS)),
    "log-logistic": ("shape", (("scale",), *_ANCHORS)),
    "log-normal": ("sigma", (("mu",), *_ANCHORS)),
    "piecewise": (None, (("hazards", "breaks"), ("times", "survival"))),
}
"""Each distribution's shape parameter, and the forms that place it in time."""

_PARAMETERS = [name for name in CurveSpec.model_fields if name not in ("distribution", "cure", "source")]


def curve_parameters(distribution: str) -> str:
    """The parameters of a distribution, in words."""
    shape, forms = CURVES[distribution]
    return f"`{shape}`, and {choices(forms)}" if shape else choices(forms)


def _own(distribution: str) -> set[str | None]:
    shape, forms = CURVES[distribution]
    return {shape, *itertools.chain(*forms)}


@rule(CurveSpec)
def _parameters(curve: CurveSpec) -> Faults:
    shape, forms = CURVES[curve.distribution]
    strangers = [name for name in given(curve, _PARAMETERS) if name not in _own(curve.distribution)]
    for name in strangers:
        owners = listed((f'"{other}"' for other in CURVES if name in _own(other)), "or")
        yield Fault(
            f"The {curve.distribution} distribution has no `{name}`.",
            f"It takes {curve_parameters(curve.distribution)}. For `{name}`, `distribution` must be {owners}.",
            (name,),
        )
    if shape and getattr(curve, shape) is None:
        yield Fault(f"The {curve.distribution} distribution needs `{shape}`.", f"Add `{shape}`.")
    yield from one_form(curve, "The curve's timing", forms, needed=not strangers)


@rule(CurveSpec)
def _readings(curve: CurveSpec) -> Faults:
    survival, key = curve.survival, ("survival",)
    if not survival:
        return
    if curve.distribution != "piecewise":
        if isinstance(survival, tuple):
            remedy = 'Give one share with `at`, or use distribution = "piecewise" with `times`.'
            yield Fault(f"The {curve.distribution} distribution takes a single `survival`.", remedy, key)
    elif not isinstance(survival, tuple):
        yield Fault("A piecewise curve takes a list for `survival`.", f"Write [{shown(survival)}].", key)
    elif curve.times and len(curve.times) != len(survival):
        problem = f"`times` has {len(curve.times)} values and `survival` has {len(survival)}."
        yield Fault(problem, "Give one share for each time.", key)
    elif any(later > earlier for earlier, later in itertools.pairwise(survival)):
        yield Fault("`survival` rises with time.", "Give the shares still free of the event.", key)
    elif min(survival) == 1:
        yield Fault("`survival` never falls below 1, so there are no events.", "Add a later reading.", key)
    elif curve.times and curve.times[0] == 0 and survival[0] < 1:
        yield Fault("Everyone is free of the event at time 0.", "Start `survival` with 1, or leave that time out.", key)


@rule(CurveSpec)
def _above_cure(curve: CurveSpec) -> Faults:
    if curve.median is not None and curve.cure >= 0.5:
        yield Fault(
            f"With `cure` at {shown(curve.cure)}, the curve never falls to its `median`.",
            "`median` describes everyone, the cured too. If this is the median of the uncured, write "
            f"survival = {shown((1 + curve.cure) / 2)} and at = {shown(curve.median)} in its place.",
            ("median",),
        )
    if curve.risk is not None and curve.risk >= 1 - curve.cure:
        yield Fault(
            f"With `cure` at {shown(curve.cure)}, `risk` never rises to {shown(curve.risk)}.",
            "`risk` describes everyone, the cured too. If this is the risk among the uncured, write "
            f"{shown((1 - curve.cure) * curve.risk)}.",
            ("risk",),
        )
    lowest = min(curve.survival) if isinstance(curve.survival, tuple) else curve.survival
    if lowest is not None and lowest <= curve.cure:
        yield Fault(
            f"With `cure` at {shown(curve.cure)}, `survival` never falls to {shown(lowest)}.",
            "`survival` describes everyone, the cured too. If this is the share among the uncured, write "
            f"{shown(curve.cure + (1 - curve.cure) * lowest)}: `cure` + (1 - `cure`) times each share.",
            ("survival",),
        )


@rule(CurveSpec)
def _hazards(curve: CurveSpec) -> Faults:
    yield from _breaks(curve, "hazards")
    if curve.hazards and not any(curve.hazards):
        yield Fault("Every hazard is 0, so there are no events.", "Give a hazard above 0.", ("hazards",))


@rule(CurveSpec)
def _times(curve: CurveSpec) -> Faults:
    return rising(curve, "times")


@rule(EffectSpec)
def _effect(effect: EffectSpec) -> Faults:
    yield from one_form(effect, "The effect", needed=False)
    yield from _breaks(effect, "hazard_ratios")


def _breaks(table: CurveSpec | EffectSpec, name: str) -> Faults:
    levels = getattr(table, name)
    if levels is not None and table.breaks is not None and len(table.breaks) != len(levels) - 1:
        yield Fault(
            f"`{name}` has {len(levels)} values and `breaks` has {len(table.breaks)}.",
            f"Give the {len(levels) - 1} times at which the value changes, leaving out 0.",
            ("breaks",),
        )
    yield from rising(table, "breaks")


@rule(RateSpec, IntercurrentRateSpec)
def _rate(rate: Model) -> Faults:
    return one_form(rate, "The rate")


@rule(DropoutSpec)
def _dropout(dropout: DropoutSpec) -> Faults:
    yield from one_form(dropout, "The dropout rate", needed=False)
    common = given(dropout, ("hazard", "probability", "share_censored"))
    if common and dropout.control is not None and (dropout.treatment is not None or "share_censored" in common):
        yield Fault(
            f"The dropout rate is given more than once, by `{common[0]}` and by arm.",
            "Keep either the common rate or the arms' own.",
            (common[0],),
        )


@rule(NonAdherenceSpec)
def _non_adherence(table: NonAdherenceSpec) -> Faults:
    if table.control is None and table.treatment is None:
        yield Fault("No rate is given.", "Give `treatment`, `control` or both, or remove the table.")
