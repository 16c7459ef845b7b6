"""Rules for the arms' labels, and for several treatments against one control."""

from ...errors import Fault
from ..models import maxima
from ..models.spec import ArmsSpec, Spec
from ..text.spelling import fold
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


@rule(Spec)
def _no_results(spec: Spec) -> Faults:
    if len(spec.arms.treatments) == 1:
        return
    remedy = (
        "Remove it. To analyse a comparison, write a spec of its two arms whose one_sided_alpha is the level that "
        "calc gives for each comparison."
    )
    for index, endpoint in enumerate(spec.endpoints):
        if endpoint.observed:
            problem = "Observed results are not implemented for several treatments."
            yield Fault(problem, remedy, ("endpoints", index, "observed"))
        if (interim := spec.interim_of(index)) and interim.events_reached:
            problem = "`events_reached` is not implemented for several treatments, each of which has its own counts."
            yield Fault(problem, remedy, (*spec.interim_key(index), "events_reached"))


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
