"""What a regulator's statistician would ask of the significance level, the margin and the evidence for it."""

import re

from ...errors import Fault
from .concerns import Reviewed, concern

_ACCEPTED_POINTS = r"(?:less than|up to|at most|no more than)\s+(\d+(?:\.\d+)?)\s+percentage\s+points"


@concern("alpha-high", "advice", "trial")
def _alpha_high(case: Reviewed) -> Fault | None:
    """The one-sided alpha is above 0.025."""
    if case.spec.design.alpha <= 0.025 + 1e-12:
        return None
    return Fault(
        f"The one-sided significance level, {case.spec.design.alpha:g}, is above the 0.025 usual in confirmatory "
        "trials.",
        "Use a one-sided level of 0.025, or waive this finding with the reason for this one.",
        ("design", "one_sided_alpha" if case.spec.design.one_sided_alpha else "two_sided_alpha"),
    )


@concern("margin-unjustified", "advice")
def _margin_unjustified(case: Reviewed) -> Fault | None:
    """A margin has no justification."""
    if case.result.margin is None or (case.given.margin and case.given.margin.justification):
        return None
    return case.fault(
        "The margin has no clinical justification.",
        f"Say why {'this benefit is needed' if case.given.objective == 'superiority' else 'the loss is acceptable'}, "
        "in justification.",
        "margin",
    )


@concern("justification-narrower", "advice")
def _justification_narrower(case: Reviewed) -> Fault | None:
    """The justification accepts a loss, in percentage points, that is just short of what the margin allows."""
    mark, given = case.result.margin and case.result.margin.landmark, case.given.margin
    accepted = given and re.search(_ACCEPTED_POINTS, given.justification or "")
    if not (mark and accepted):
        return None
    allowed = round(100 * abs(mark.treatment - mark.control), 1)
    # A figure that is further off is for another time or another quantity.
    if not 0 < allowed - float(accepted[1]) <= 0.5:
        return None
    return case.fault(
        f'The justification accepts "{accepted[0]}", but the section shows that the margin allows {allowed:g}.',
        "Give that figure, or narrow the margin.",
        "margin",
        "justification",
    )


@concern("margin-above-m1", "warning")
def _margin_above_m1(case: Reviewed) -> Fault | None:
    """A fixed margin exceeds M1."""
    retention = case.result.retention
    if retention is None or retention.method or retention.share >= 0 or case.result.margin is None:
        return None
    two_limits = case.given.objective == "equivalence"
    return case.fault(
        f"The margin, a hazard ratio of {case.result.margin.hazard_ratio:.3f}, lies beyond M1 "
        f"({retention.m1_limit:.3f}), so a treatment no better than placebo could be declared "
        f"{'equivalent' if two_limits else 'non-inferior'}.",
        f"Narrow the margin to within M1{'' if two_limits else ', or derive it by retention'}.",
        "margin",
    )


@concern("level-not-held", "warning")
def _level_not_held(case: Reviewed) -> Fault | None:
    """A retention procedure does not hold its level."""
    retention = case.result.retention
    if retention is None or retention.type_one_error is None:
        return None
    if retention.holds_level and retention.type_one_error <= 1.05 * case.result.one_sided_alpha:
        return None
    return case.fault(
        f"The {retention.method} procedure does not in general hold its level: here its true type I error is "
        f"{retention.type_one_error:.4f}, against a nominal {case.result.one_sided_alpha:g}.",
        "Use the 95-95 procedure at its usual confidence, or synthesis with its cutoff fixed at no fewer events "
        "than the trial will have.",
        "margin",
        "method",
    )


@concern("one-historical-trial", "advice")
def _one_historical_trial(case: Reviewed) -> Fault | None:
    """The control's effect comes from one trial or one estimate, with an uninflated standard error."""
    retention, margin = case.result.retention, case.given.margin
    if retention is None or margin is None or margin.inflate_standard_error > 1:
        return None
    if retention.meta_analysis and retention.meta_analysis.freedom:
        return None
    return case.fault(
        "The control's effect rests on a single estimate, so its variation between trials cannot be assessed here.",
        "Give each historical trial, or allow for that variation with inflate_standard_error.",
        "margin",
        "historical",
    )


@concern("historical-heterogeneity", "advice")
def _historical_heterogeneity(case: Reviewed) -> Fault | None:
    """The historical trials have an I² above 50%, or a Q with p below 0.1."""
    meta = case.result.retention and case.result.retention.meta_analysis
    if not meta or meta.q_p_value is None or (meta.i_squared <= 0.5 and meta.q_p_value >= 0.1):
        return None
    return case.fault(
        f"The historical trials disagree (I² = {meta.i_squared:.0%}, p = {meta.q_p_value:.2g}), which casts doubt on "
        "the constancy of the control's effect.",
        "Explain the differences, pool with random effects, and consider a discount. Then waive this finding.",
        "margin",
        "historical",
    )
