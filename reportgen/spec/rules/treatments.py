"""Rules for the arms' labels, and for several treatments against one control."""

from dataclasses import replace

from ...errors import Fault, Key
from ..models import maxima
from ..models.endpoints import ObservedSpec
from ..models.monitoring import InterimSpec
from ..models.spec import ArmsSpec, Spec
from ..text.spelling import fold, listed, shown
from .monitoring import too_many_counts
from .registry import Faults, rule

_BONFERRONI = 'Use comparisons = "bonferroni"'
_KEY = ("arms", "comparisons")


@rule(ArmsSpec)
def _labels(arms: ArmsSpec) -> Faults:
    labels = [fold(f"{label}") for label in (arms.control, *arms.treatments)]
    if len(set(labels)) < len(labels):
        problem = f"{'Both' if len(labels) == 2 else 'Two'} arms have the same label."
        yield Fault(problem, "Give each its own.", ("treatment",))


@rule(ArmsSpec)
def _count(arms: ArmsSpec) -> Faults:
    count = len(arms.treatments)
    if count > maxima.TREATMENTS:
        yield Fault(
            f"There are {count} treatments, and the limit is {maxima.TREATMENTS}.", "Give fewer.", ("treatment",)
        )
    elif count == 1 and arms.comparisons is not None:
        remedy = 'Remove it, or list the treatments, as in treatment = ["Low dose", "High dose"].'
        yield Fault("`comparisons` applies only to several treatments.", remedy, ("comparisons",))
    elif count > 1 and arms.historical_control:
        problem = "Several treatments against a historical control are not implemented."
        yield Fault(problem, "Give one treatment, or remove `historical_control`.", ("historical_control",))
    elif count > 1 and arms.comparisons is None:
        problem = "Several treatments need `comparisons`, which says how they share alpha."
        yield Fault(problem, 'Add comparisons = "bonferroni" or comparisons = "dunnett".', ("comparisons",))


@rule(ArmsSpec)
def _short_forms(arms: ArmsSpec) -> Faults:
    given, count = len(arms.abbreviation.treatments), len(arms.treatments)
    if given not in (0, count):
        problem = f"The number of abbreviations, {given}, is not that of the treatments, {count}."
        yield Fault(problem, "Give one for each treatment, in the same order.", ("abbreviation", "treatment"))


def _unknown(arms: ArmsSpec, label: str) -> Faults:
    if fold(f"{label}") not in {fold(f"{each}") for each in arms.treatments}:
        remedy = f"Use {listed(map(shown, arms.treatments), 'or')}."
        yield Fault(f"No treatment has the label {shown(label)}.", remedy, ("treatment",))


def misnamed_arms(arms: ArmsSpec, observed: ObservedSpec) -> Faults:
    """Check what observed results say of their treatments."""
    count, values, key = len(arms.treatments), observed.treatment_value, ("treatment_value",)
    if count == 1 and observed.treatment:
        yield Fault("`treatment` applies only to several treatments.", "Remove it.", ("treatment",))
    elif observed.treatment:
        yield from _unknown(arms, observed.treatment)
    elif count > 1 and observed.file is None:
        remedy = f"Add `treatment`, as in treatment = {shown(arms.treatments[0])}, and give each its own results."
        yield Fault("These results do not say which treatment they are for.", remedy)
    if count == 1 or observed.treatment:
        if isinstance(values, tuple):
            yield Fault("These results are for one treatment, and this is a list.", "Give one value.", key)
    elif values is not None:
        given = [fold(f"{value}") for value in (values if isinstance(values, tuple) else (values,))]
        if not count == len(given) == len(set(given)):
            problem = f"The table serves {count} treatments, and each needs a value of its own."
            yield Fault(problem, "List them in the order of [arms], or add `treatment` to analyse only one.", key)


@rule(Spec)
def _results(spec: Spec) -> Faults:
    for index, endpoint in enumerate(spec.endpoints):
        for place, observed in enumerate(endpoint.observed):
            for fault in misnamed_arms(spec.arms, observed):
                yield replace(fault, key=("endpoints", index, "observed", place, *fault.key))


@rule(Spec)
def _counts_by_treatment(spec: Spec) -> Faults:
    tables: dict[Key, InterimSpec | None] = {(): spec.interim}
    tables |= {("endpoints", index): each.interim for index, each in enumerate(spec.endpoints)}
    for key, interim in tables.items():
        for fault in _misfit_counts(spec.arms, interim) if interim and interim.by_treatment else ():
            yield replace(fault, key=(*key, "interim", "by_treatment", *fault.key))


def _misfit_counts(arms: ArmsSpec, interim: InterimSpec) -> Faults:
    if len(arms.treatments) == 1:
        yield Fault("`by_treatment` applies only to several treatments.", "Give the counts as `events_reached`.")
        return
    if interim.events_reached:
        yield Fault("The events are given for every comparison too, by `events_reached`.", "Keep only one.")
    labels = [fold(f"{each.treatment}") for each in interim.by_treatment]
    for place, each in enumerate(interim.by_treatment):
        faults = list(_unknown(arms, each.treatment))
        if labels[place] in labels[:place]:
            faults.append(Fault("This treatment is listed twice.", "Give all its counts in one list.", ("treatment",)))
        if interim.count is not None:
            faults += too_many_counts(each, interim.count)
        yield from (replace(fault, key=(place, *fault.key)) for fault in faults)


@rule(Spec)
def _dunnett(spec: Spec) -> Faults:
    """Dunnett's level rests on one statistic for each treatment, all of them pointing the same way."""
    if spec.arms.comparisons != "dunnett" or len(spec.arms.treatments) == 1:
        return
    names = {each.endpoint for each in spec.hypotheses} or {each.name for each in spec.endpoints}
    if len(names) > 1:
        yield Fault(
            "Dunnett's level does not hold the familywise error over several endpoints: one treatment may fail on one "
            "endpoint and another on a second, and those two tests lack the correlation that it assumes.",
            f"{_BONFERRONI}, or list only the primary endpoint's tests in [[hypotheses]].",
            _KEY,
        )
    if any(each.objective == "equivalence" and each.name in names for each in spec.endpoints):
        yield Fault(
            "Dunnett's level does not hold the familywise error for equivalence: two treatments may lie on opposite "
            "limits, and their tests are then negatively correlated.",
            f"{_BONFERRONI}.",
            _KEY,
        )
