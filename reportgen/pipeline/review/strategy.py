"""The review's concerns on the testing strategy and the calendar of analyses."""

from ...errors import Fault
from .concerns import Reviewed, concern, printed_power

_HOPELESS = 0.25
_POWER_LOST = 0.02
_MOST_EXCESS = 1.004


@concern("hopeless-hypothesis", "warning")
def _hopeless(case: Reviewed) -> Fault | None:
    """The order of testing leaves a hypothesis under half of its power alone, and under a 25% chance of rejection."""
    hypotheses = case.results.hypotheses
    for number, own in enumerate(hypotheses):
        alone = own.levels[-1].power or 0.0
        if own.endpoint != case.result.name or own.chance_rejected is None:
            continue
        if alone < _HOPELESS or own.chance_rejected >= min(_HOPELESS, alone / 2):
            continue
        earlier = [own]
        for each in earlier:
            sources = (other for other in hypotheses if other.name in each.needs or each.name in other.passes_to)
            earlier += [other for other in sources if other not in earlier]
        weakest = min(earlier[1:], key=lambda other: other.levels[-1].power or 0.0, default=None)
        problem = (
            f"Alone, the test of {own.objective} has a power of {printed_power(alone)}, but the strategy rejects its "
            f"null hypothesis with a chance of only {printed_power(own.chance_rejected)}."
        )
        if weakest is not None:
            problem += (
                f' It waits for {weakest.objective} of "{weakest.endpoint}", whose power is '
                f"{printed_power(weakest.levels[-1].power or 0.0)}."
            )
        if case.spec.hypotheses:
            return Fault(problem, "Test it earlier, or give it a larger alpha_share.", ("hypotheses", number))
        return case.fault(problem, "Put it before that test, or give it some alpha of its own, in [[hypotheses]].")
    return None


@concern("endpoint-not-tested", "advice")
def _not_tested(case: Reviewed) -> Fault | None:
    """An endpoint has none of the `[[hypotheses]]`."""
    if any(hypothesis.endpoint == case.result.name for hypothesis in case.results.hypotheses):
        return None
    return case.fault(
        "No hypothesis is about this endpoint, so its results can support no confirmatory claim.",
        "Add one to [[hypotheses]], if a claim is wanted.",
    )


@concern("earlier-results-missing", "warning", "observed")
def _earlier_results_missing(case: Reviewed) -> Fault | None:
    """A hypothesis is not rejected, and the strategy could reject it on an analysis whose results are not given."""
    for each in case.results.hypotheses:
        # A test that has always had its one level would have ended at an analysis that reached its boundary.
        looks_back = len(each.levels) > 1 or not each.alpha or case.results.co_primary
        if (
            each.endpoint == case.result.name
            and each.missing_looks
            and looks_back
            and not (each.rejected or each.tested_with)
        ):
            return case.fault(
                f"The null hypothesis of {each.objective} is not rejected, but analysis {each.missing_looks[0]} has no "
                "results, and the strategy can reject it on any analysis so far.",
                f"Add them to observed, with look = {each.missing_looks[0]}.",
                "observed",
            )
    return None


@concern("latest-costs-power", "warning")
def _latest_costs_power(case: Reviewed) -> Fault | None:
    """The latest date lowers an endpoint's power by more than 2 points."""
    result, latest = case.result, case.spec.design.latest
    if result.power_by_latest is None or (result.stated_power or 0.0) - result.power_by_latest <= _POWER_LOST:
        return None
    return Fault(
        f"The {result.events.required:,} events come by {latest:g} {case.results.time_unit} with a chance of "
        f"{printed_power(result.events.chance_reached or 0.0)}. Not waiting for them lowers the power from "
        f"{printed_power(result.stated_power or 0.0)} to {printed_power(result.power_by_latest)}.",
        "Give a later date, or enrol more subjects.",
        ("design", "latest"),
    )


@concern("dunnett-liberal", "warning", "trial")
def _dunnett_liberal(case: Reviewed) -> Fault | None:
    """Under the null hypothesis the comparisons are less correlated than Dunnett's test takes them to be."""
    compared, alpha = case.results.comparisons, case.results.one_sided_alpha
    if compared is None or (error := compared.familywise_error or 0.0) <= _MOST_EXCESS * alpha:
        return None
    return Fault(
        f"Under the null hypothesis the comparisons have a correlation of {compared.null_correlation:.2f}, and not "
        f"{compared.correlation:.2f}, so the familywise error is {error:.4g} where the section says {alpha:g}.",
        'Use comparisons = "bonferroni".',
        ("arms", "comparisons"),
    )
