"""Rules for interim analyses and for the ranges of grids."""

import itertools

from ...errors import Fault
from ..models import maxima
from ..models.spec import InterimSpec, RangeSpec, SpendingSpec
from ..text.spelling import shown
from .registry import Faults, rising, rule


@rule(SpendingSpec)
def _gamma(spending: SpendingSpec) -> Faults:
    if spending.family == "hwang-shih-decani" and spending.gamma is None:
        yield Fault(
            "This family needs `gamma`.", 'Give the planned value, as in { family = "hwang-shih-decani", gamma = -4 }.'
        )
    elif spending.family != "hwang-shih-decani" and spending.gamma is not None:
        remedy = "Change `family` to that if it is the one meant, or else remove `gamma`."
        yield Fault('`gamma` applies only to "hwang-shih-decani".', remedy, ("gamma",))


@rule(InterimSpec)
def _bounds(interim: InterimSpec) -> Faults:
    if interim.efficacy is None and interim.futility is None:
        remedy = 'Add `efficacy`, `futility` or both, such as efficacy = "obrien-fleming".'
        yield Fault("The looks have no stopping rule.", remedy)
    if interim.futility is None and interim.binding:
        yield Fault("`binding` applies only with `futility`.", "Add that, or remove this.", ("binding",))


@rule(InterimSpec)
def _information(interim: InterimSpec) -> Faults:
    key = ("information",)
    if (looks := len(interim.information) + 1) > maxima.LOOKS:
        problem = f"There are {looks} looks with the final analysis, and the limit is {maxima.LOOKS}."
        yield Fault(problem, "Give fewer.", key)
    for earlier, later in itertools.pairwise(interim.information):
        if later - earlier < 0.01 - 1e-12:
            problem = f"`information` must rise by at least 0.01, but {shown(later)} follows {shown(earlier)}."
            yield Fault(problem, "List the looks in order, further apart.", key)
            return


@rule(InterimSpec)
def _events_reached(interim: InterimSpec) -> Faults:
    yield from rising(interim, "events_reached")
    if (reached := len(interim.events_reached)) > (looks := len(interim.information) + 1):
        problem = f"There are {reached} event counts for {looks} looks, the final analysis included."
        yield Fault(problem, "Give one count for each look so far.", ("events_reached",))


@rule(RangeSpec)
def _step(span: RangeSpec) -> Faults:
    if span.by == 0 or (span.to - span.start) * span.by < 0:
        yield Fault(
            f"Steps of {shown(span.by)} never lead from {shown(span.start)} to {shown(span.to)}.",
            f"Give a step {'below' if span.to < span.start else 'above'} 0.",
            ("by",),
        )
