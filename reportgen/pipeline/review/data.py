"""The review's findings on observed results, and on tables of data, whose readers notice most of them."""

import math

from ...errors import Fault
from ...results.observed.analysis import ObservedResult
from ...spec.text.spelling import listed
from .concerns import Reviewed, concern

# A trial may overrun, and strata or covariates move a standard error, but seldom by this factor in the events.
_FAR = 4 / 3


def _noticed(case: Reviewed, code: str) -> Fault | None:
    found = [each for each in case.source.cautions if each.code == code and each.key[: len(case.key)] == case.key]
    if not found:
        return None
    remedies = dict.fromkeys(each.remedy for each in found)
    return Fault(" ".join(each.problem for each in found), " ".join(remedies), found[0].key)


@concern("hidden-rows", "warning")
def _hidden_rows(case: Reviewed) -> Fault | None:
    """Rows that a workbook hides, or that its filter does, are used."""
    return _noticed(case, "hidden-rows")


@concern("population-flag", "warning")
def _population_flag(case: Reviewed) -> Fault | None:
    """Subjects outside a flagged analysis set, such as `ITTFL`, are analysed, and `where` chooses no set."""
    return _noticed(case, "population-flag")


@concern("stray-arm", "warning")
def _stray_arm(case: Reviewed) -> Fault | None:
    """An arm that is left out of a table of subjects has under a fifth of the rows of the smaller one analysed."""
    return _noticed(case, "stray-arm")


@concern("covariate-code", "warning")
def _covariate_code(case: Reviewed) -> Fault | None:
    """A covariate that is fitted as a slope looks like a code, by its name, its type or its values."""
    return _noticed(case, "covariate-code")


@concern("per-protocol-results", "warning", "observed")
def _per_protocol_results(case: Reviewed) -> Fault | None:
    """The per-protocol analysis must succeed too, and results are given for the full analysis set alone."""
    for place, seen in enumerate(filter(None, (case.result.observed, *case.result.further_observed))):
        if seen.analysis_set == "full" and seen.demonstrated is None:
            return Fault(
                "The conclusion needs the per-protocol set too, and these results have none to go with them.",
                'Add per_protocol_where = { PPROTFL = "Y" } beside file, or give that set\'s results under the same '
                'name, with analysis_set = "per-protocol".',
                (*case.key, "observed", place),
            )
    return None


def _implied_events(case: Reviewed, estimate: float, error: float) -> list[float]:
    """The fewer and the more: with the events divided as the subjects are, and as the estimate would divide them."""
    if case.spec.arms.historical_control:
        return [1 / error**2] * 2
    arms = case.results.subjects or case.spec.arms.allocation
    ratio = arms.treatment / arms.control if arms else 1.0
    # The variance of a log ratio is the sum of the reciprocals of the two arms' events.
    return sorted((2 + odds + 1 / odds) / error**2 for odds in (ratio, ratio * math.exp(estimate)))


def _events_at(case: Reviewed, seen: ObservedResult) -> tuple[float | None, str]:
    """Those of the analysis that the results come from, and what says so."""
    if seen.look and case.result.looks:
        look = case.result.looks[seen.look - 1]
        return look.events, "events_reached has" if look.reached else "the design has"
    return case.result.events.required or case.result.events.expected, "the design has"


@concern("observed-precision", "warning", "observed")
def _observed_precision(case: Reviewed) -> Fault | None:
    """A given standard error or interval implies a third more events than the analysis has, or a quarter fewer."""
    results = filter(None, (case.result.observed, *case.result.further_observed))
    for place, (given, seen) in enumerate(zip(case.given.observed, results, strict=False)):
        events, whose = _events_at(case, seen)
        if given.file or not (events and seen.standard_error) or seen.estimate is None:
            continue
        fewer, more = _implied_events(case, seen.estimate, seen.standard_error)
        # The per-protocol set has an unknown part of the events.
        least = events / _FAR if given.analysis_set == "full" else events / 3
        if fewer > events * _FAR or more < least:
            key, what = ("standard_error", "standard error") if given.standard_error else ("lower", "interval")
            level = "" if given.standard_error else f", and that confidence, now {given.confidence:g}, is its level"
            return Fault(
                f"This {what} implies about {more if more < least else fewer:,.0f} events, and {whose} {events:,.0f}.",
                f"Check it against the analysis{level}. If the events did differ so much, waive this.",
                (*case.key, "observed", place, key),
            )
    return None


@concern("common-cut-off", "warning")
def _common_cut_off(case: Reviewed) -> Fault | None:
    """One table serves several treatments, though each comparison is to be cut off at its own count of events."""
    required, compared = case.result.events.required, case.results.comparisons
    if not (required and compared) or case.result.looks:
        return None
    for place, given in enumerate(case.given.observed):
        if given.treatment or given.analysis_set != "full":
            continue
        tables = [table for (_, *at), table in case.source.compared_subjects.items() if at == [case.index, place]]
        if (counts := [int(table.event.sum()) for table in tables]) != [required] * len(tables):
            return Fault(
                f"The plan cuts off each comparison at {required:,} events in its two arms, and in this table they "
                f"have {listed(f'{count:,}' for count in counts)}.",
                "Give each comparison's own data cut as an entry of its own, with treatment beside file.",
                (*case.key, "observed", place, "file"),
            )
    return None
