"""The review's findings on whether the size, the estimand and the analysis describe one trial."""

import math

from ...errors import Fault
from ...spec.text.spelling import listed, whole
from .concerns import Reviewed, concern, printed_power


@concern("censoring-without-rate", "warning")
def _censoring_without_rate(case: Reviewed) -> Fault | None:
    """A strategy censors at an intercurrent event that has no rate, and is not the competing event."""
    given, index = case.given, case.index
    events = enumerate(case.spec.intercurrent_events(index) if given.has_curve else ())
    unrated = {
        place: each for place, each in events if each.censors and not each.rate and not given.competes_with(each)
    }
    if not unrated:
        return None
    return Fault(
        f"Follow-up is censored at {listed(whole(each.event) for each in unrated.values())}, but the calculation "
        "assumes "
        "that this never happens. The events would come later than planned, or never.",
        "Add its rate, such as rate = { probability = 0.1, at = 12 }. If it makes the endpoint impossible, give it as "
        "competing, by the same name. If [dropout] counts it already, give rate = { hazard = 0 }.",
        ("endpoints", case.spec.estimand_owner(index), "estimand", "intercurrent_events", min(unrated)),
    )


@concern("non-adherence-censored", "advice")
def _non_adherence_censored(case: Reviewed) -> Fault | None:
    """The calculation counts events after non-adherence, and a while-on-treatment strategy may censor them."""
    events = case.spec.intercurrent_events(case.index) if case.result.non_adherence else ()
    ending = [each for each in events if each.strategy == "while-on-treatment" and not case.given.competes_with(each)]
    if not ending:
        return None
    return Fault(
        "The calculation counts the events of subjects who stop their treatment, but time at risk ends at "
        f"{listed(whole(each.event) for each in ending)}. If that is the same thing, the size is for another analysis.",
        "If it is, remove [non_adherence] and give that event a rate, or use the treatment-policy strategy.",
        ("non_adherence",),
    )


@concern("censoring-heavy", "advice")
def _censoring_heavy(case: Reviewed) -> Fault | None:
    """Intercurrent events are expected to censor more than 20% of an arm."""
    shares = [each.share for each in case.result.intercurrent_events if each.censors and each.share]
    most = max(sum(share.control for share in shares), sum(share.treatment for share in shares))
    if most <= 0.2 + 1e-6:
        return None
    return case.fault(
        f"About {most:.0%} of an arm is expected to be censored at an intercurrent event, so the result will depend on "
        "that censoring being unrelated to the risk of the event.",
        "Check the rates, follow participants after such events, and plan a treatment-policy analysis beside this one. "
        "Then waive this finding.",
        "estimand",
    )


@concern("competing-unequal", "advice")
def _competing_unequal(case: Reviewed) -> Fault | None:
    """A test of cumulative incidences assumes that the competing event is more common on treatment."""
    competing = case.result.competing
    on_incidence = competing and (competing.subdistribution or case.result.scale in ("risk_difference", "risk_ratio"))
    if not (
        competing and on_incidence and case.given.harm > 0 and competing.hazards.treatment > competing.hazards.control
    ):
        return None
    return case.fault(
        "The competing event is assumed to be more common on treatment. That lowers the cumulative incidence of the "
        "endpoint, and so flatters the treatment.",
        "Make the competing event part of the endpoint, or report the cause-specific hazards of both events too and "
        "waive this finding.",
        "competing",
    )


@concern("per-protocol-power-low", "advice", "primary")
def _per_protocol_power_low(case: Reviewed) -> Fault | None:
    """A supportive per-protocol analysis has a power under 80%, where the primary analysis has that much."""
    result = case.result.per_protocol
    if (
        result is None
        or result.required
        or result.power is None
        or not result.power < 0.8 <= (result.full_set_power or 0)
    ):
        return None
    return case.fault(
        f"The per-protocol analysis has a power of {printed_power(result.power)}, so it may well fail to agree.",
        "If a regulator will expect it to agree, set required = true, so that the power is for both.",
        "per_protocol",
    )


@concern("estimate-limit-idle", "advice")
def _estimate_limit_idle(case: Reviewed) -> Fault | None:
    """Every estimate that passes the test at the planned size also keeps to `estimate_limit`."""
    limit = case.result.estimate_limit
    if limit is None or limit.binds is not False or (limit.chance or 0) < (limit.test_power or 0):
        return None
    return case.fault(
        "At the planned size the test is the stricter condition, so the limit on the estimate adds nothing to it.",
        "Check its value. To keep it as a safeguard against a larger trial, waive this finding.",
        "margin",
        "estimate_limit",
    )


@concern("estimate-limit-repeated", "advice")
def _estimate_limit_repeated(case: Reviewed) -> Fault | None:
    """The limit on the estimate is stricter than the efficacy boundary at an interim analysis."""
    limit, own = case.result.estimate_limit, case.result.own_thresholds
    *interim, _ = (own.efficacy if own else [look.efficacy_estimates for look in case.result.looks]) or [()]
    if limit is None or not any(math.isclose(each, limit.value) for test in interim for each in test):
        return None
    return case.fault(
        "At an interim analysis, the limit on the estimate is stricter than the efficacy boundary. Each analysis is "
        "a fresh chance to meet it, and no boundary allows for that, so it protects less than in a single analysis.",
        "If the limit is meant for the final estimate, remove the efficacy boundary; otherwise waive this finding.",
        "margin",
        "estimate_limit",
    )


def followed_to_horizon(case: Reviewed) -> float:
    """Under a test of the risks at a horizon, the least share of an arm that is followed so long; otherwise 1."""
    terms = case.result.workings.terms if case.result.workings else {}
    return min(terms.get(f"{arm}_followed", 1.0) for arm in ("control", "treatment"))


@concern("loss-before-horizon", "advice")
def _loss_before_horizon(case: Reviewed) -> Fault | None:
    """A test of the risks at a horizon expects to leave out more than 10% of an arm as censored before it."""
    if (followed := followed_to_horizon(case)) >= 0.9 - 1e-6:
        return None
    return case.fault(
        f"About {1 - followed:.0%} of an arm is expected not to be followed to the horizon. This test leaves out those "
        "with no event, which overstates the risks.",
        with_censoring(case),
        "test",
    )


@concern("censored-before-horizon", "warning", "observed")
def _censored_before_horizon(case: Reviewed) -> Fault | None:
    """A test of the risks at a horizon leaves out subjects of a table who were censored before it."""
    for place, seen in enumerate(filter(None, (case.result.observed, *case.result.further_observed))):
        if count := sum(arm.censored_before_horizon or 0 for arm in (seen.control, seen.treatment) if arm):
            return Fault(
                f"The test leaves out {count:,} of these subjects, who were censored before the horizon. That "
                "overstates "
                "the risks.",
                with_censoring(case),
                (*case.key, "observed", place, "file"),
            )
    return None


def with_censoring(case: Reviewed) -> str:
    if case.given.competing:
        return 'Beside a competing event, test = "fine-gray" uses their time at risk, as "milestone" does without one.'
    return 'Use test = "milestone", which compares Kaplan-Meier estimates and so uses their time at risk.'
