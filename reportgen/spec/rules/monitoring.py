"""Rules for interim analyses and for the ranges of grids."""

import itertools

from ...errors import Fault
from ..models import maxima
from ..models.monitoring import EfficacySpec, FutilitySpec, InterimSpec, ReachedSpec
from ..models.spec import RangeSpec
from ..text.spelling import shown
from .registry import Faults, given, one_form, rising, rule

# By parameter: its family, and a usual value.
_PARAMETERS = {"gamma": ("hwang-shih-decani", -4), "rho": ("power", 3), "delta": ("wang-tsiatis", 0.25)}
_LEAST_INFORMATION, _MOST_INFORMATION = 0.01, 5


@rule(EfficacySpec, FutilitySpec)
def _form(boundary: EfficacySpec | FutilitySpec) -> Faults:
    yield from one_form(boundary, "The boundary")
    yield from rising(boundary, "looks")


@rule(EfficacySpec, FutilitySpec)
def _parameters(boundary: EfficacySpec | FutilitySpec) -> Faults:
    for name, (family, usual) in _PARAMETERS.items():
        held = getattr(boundary, name, None) is not None
        if boundary.family == family and not held:
            remedy = f'Give the planned value, as in {{ family = "{family}", {name} = {usual} }}.'
            yield Fault(f"This family needs `{name}`.", remedy)
        elif boundary.family != family and held:
            remedy = f"Change `family` to that if it is the one meant, or else remove `{name}`."
            yield Fault(f'`{name}` applies only to "{family}".', remedy, (name,))


@rule(EfficacySpec)
def _efficacy(efficacy: EfficacySpec) -> Faults:
    if efficacy.z is not None and efficacy.family != "haybittle-peto":
        remedy = "Change `family` to that if it is the one meant, or else remove `z`."
        yield Fault('`z` applies only to "haybittle-peto".', remedy, ("z",))
    for earlier, later in itertools.pairwise(efficacy.cumulative_alpha or ()):
        if later < earlier:
            problem = f"`cumulative_alpha` cannot fall, but {shown(later)} follows {shown(earlier)}."
            yield Fault(problem, "Give all the alpha spent by each analysis, not its own part.", ("cumulative_alpha",))
            return
    if efficacy.cumulative_alpha and not efficacy.cumulative_alpha[-1]:
        yield Fault("No interim analysis spends any alpha.", "Remove `efficacy`.", ("cumulative_alpha",))


def misfits(interim: InterimSpec, count: int) -> Faults:
    """Check the lists that go by analysis against the number of interim analyses."""
    analyses = "is 1 interim analysis" if count == 1 else f"are {count} interim analyses"
    for side, lists in (("efficacy", ("cumulative_alpha",)), ("futility", ("z", "hazard_ratio", "conditional_power"))):
        if (boundary := getattr(interim, side)) is None:
            continue
        if boundary.looks and max(boundary.looks) > count:
            problem = f"There {analyses}, and none has the number {max(boundary.looks)}."
            yield Fault(problem, "Count them from 1, and leave out the final analysis.", (side, "looks"))
            continue
        needed = len(boundary.looks) if boundary.looks else count
        for name in given(boundary, lists):
            if (held := len(getattr(boundary, name))) != needed and (side == "efficacy" or held > 1):
                problem = f"The boundary applies at {needed} of the interim analyses, and `{name}` has {held}."
                yield Fault(problem, "Give one value for each, and leave out the final analysis.", (side, name))
    yield from too_many_counts(interim, count)


def too_many_counts(given: InterimSpec | ReachedSpec, count: int) -> Faults:
    reached = given.events_reached
    if len(reached) > count + 1:
        problem = f"There are {len(reached)} event counts for {count + 1} looks, the final analysis included."
        yield Fault(problem, "Give one count for each look so far.", ("events_reached",))
    elif len(reached) > count and given.final_reached is False:
        problem = "Every planned analysis has a count in `events_reached`, so the last is the final one."
        yield Fault(problem, "Remove `final_reached`, or correct the counts.", ("final_reached",))
    elif len(reached) > count and given.stopped:
        problem = "`stopped` is for a stop at an interim analysis, and `events_reached` includes the final one."
        yield Fault(problem, "Remove it.", ("stopped",))


@rule(InterimSpec)
def _timing(interim: InterimSpec) -> Faults:
    yield from one_form(interim, "The timing of the analyses")
    for name in ("events", "times"):
        yield from rising(interim, name)


@rule(InterimSpec, ReachedSpec)
def _reached(interim: InterimSpec | ReachedSpec) -> Faults:
    yield from rising(interim, "events_reached")
    yield from rising(interim, "information_reached")


@rule(InterimSpec, ReachedSpec)
def _information_reached(interim: InterimSpec | ReachedSpec) -> Faults:
    fractions, counts, key = interim.information_reached, interim.events_reached, ("information_reached",)
    if fractions and len(fractions) != len(counts):
        problem = f"`information_reached` has {len(fractions)} and `events_reached` has {len(counts)}."
        yield Fault(problem, "Give one value in each for every look so far.", key)
    elif fractions and not _LEAST_INFORMATION <= min(fractions) <= max(fractions) <= _MOST_INFORMATION:
        problem = f"An information fraction must be from {_LEAST_INFORMATION} to {_MOST_INFORMATION}."
        yield Fault(problem, "Give it as a share of the planned final information, such as 0.62.", key)


@rule(InterimSpec)
def _final_reached(interim: InterimSpec) -> Faults:
    if interim.final_reached is not None and not interim.events_reached:
        remedy = "Give the events at each analysis so far as `events_reached`, or remove this."
        if interim.by_treatment:
            remedy = "Give it beside each treatment's counts in `by_treatment`."
        yield Fault("`final_reached` applies only with `events_reached`.", remedy, ("final_reached",))


@rule(InterimSpec)
def _stopped(interim: InterimSpec) -> Faults:
    if interim.stopped and not interim.events_reached:
        remedy = "Give the events at each analysis up to the stop as `events_reached`."
        if interim.by_treatment:
            remedy = "Move it to the entry in `by_treatment` of each treatment that was stopped."
        yield Fault("`stopped` needs the analysis at which testing was stopped.", remedy, ("stopped",))


@rule(InterimSpec, ReachedSpec)
def _one_ending(interim: InterimSpec | ReachedSpec) -> Faults:
    if interim.stopped and interim.final_reached:
        yield Fault(
            "The last analysis cannot be both the final one and an interim one at which testing was stopped.",
            "Keep `final_reached` if it was the final analysis, held early for a reason other than its results. "
            "Otherwise keep `stopped`.",
            ("stopped",),
        )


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
    for earlier, later in itertools.pairwise(interim.information or ()):
        if later - earlier < 0.01 - 1e-12:
            problem = f"`information` must rise by at least 0.01, but {shown(later)} follows {shown(earlier)}."
            yield Fault(problem, "List the looks in order, further apart.", key)
            return


@rule(InterimSpec)
def _count(interim: InterimSpec) -> Faults:
    if interim.count is None:
        return
    if interim.count >= maxima.LOOKS:
        problem = f"There are {interim.count + 1} looks with the final analysis, and the limit is {maxima.LOOKS}."
        yield Fault(problem, "Give fewer.", (interim.timed_by,))
    yield from misfits(interim, interim.count)


@rule(RangeSpec)
def _step(span: RangeSpec) -> Faults:
    if span.by == 0 or (span.to - span.start) * span.by < 0:
        yield Fault(
            f"Steps of {shown(span.by)} never lead from {shown(span.start)} to {shown(span.to)}.",
            f"Give a step {'below' if span.to < span.start else 'above'} 0.",
            ("by",),
        )
