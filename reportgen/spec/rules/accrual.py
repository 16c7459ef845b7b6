"""Rules for enrolment."""

import math

from ...errors import Fault
from ..models import maxima
from ..models.assumptions import AccrualSpec, PeriodSpec
from ..text.spelling import shown
from .registry import Faults, one_form, rule


def is_absolute(accrual: AccrualSpec) -> bool:
    """Whether enrolment is given in subjects per time unit."""
    return accrual.rate is not None or (accrual.periods is not None and accrual.periods[0].rate is not None)


def has_duration(accrual: AccrualSpec) -> bool:
    """Whether the length of enrolment is given, by its own key or by closed periods."""
    periods = accrual.periods
    return accrual.duration is not None or (periods is not None and periods[-1].duration is not None)


def fixes_subjects(accrual: AccrualSpec) -> bool:
    """Whether rates and their duration settle the number of subjects."""
    return has_duration(accrual) and is_absolute(accrual)


def enrolled(accrual: AccrualSpec) -> float:
    """The subjects that absolute rates of fixed duration enrol."""
    if accrual.periods is None:
        return (accrual.rate or 0) * (accrual.duration or 0)
    rest = (accrual.duration or 0) - sum(period.duration or 0 for period in accrual.periods)
    return sum((period.rate or 0) * (period.duration or rest) for period in accrual.periods)


@rule(PeriodSpec)
def _period(period: PeriodSpec) -> Faults:
    return one_form(period, "The period's pace")


@rule(AccrualSpec)
def _pattern(accrual: AccrualSpec) -> Faults:
    return one_form(accrual, "The pattern of entry", needed=False)


@rule(AccrualSpec)
def _length(accrual: AccrualSpec) -> Faults:
    if has_duration(accrual) or is_absolute(accrual):
        return
    if accrual.periods is not None or accrual.half_enrolled_by is not None or accrual.follow_up != math.inf:
        yield Fault(
            "The length of enrolment is not given.",
            "Add `duration`, or give the subjects per time unit as `rate` so that it can be solved for.",
            ("duration",),
        )


@rule(AccrualSpec)
def _paces(accrual: AccrualSpec) -> Faults:
    periods = accrual.periods
    if periods is None or any((period.rate is None) == (period.weight is None) for period in periods):
        return
    if len({period.rate is None for period in periods}) > 1:
        yield Fault("The periods mix `rate` and `weight`.", "Use the same key in all of them.", ("periods",))
    elif not any(period.rate or period.weight for period in periods):
        yield Fault("No period enrols anyone.", "Give a rate or weight above 0.", ("periods",))
    elif periods[-1].duration is None and not (periods[-1].rate or periods[-1].weight):
        key = ("periods", len(periods) - 1)
        yield Fault("The open last period enrols no one.", "Give it a pace above 0, or remove it.", key)


@rule(AccrualSpec)
def _period_lengths(accrual: AccrualSpec) -> Faults:
    periods = accrual.periods or ()
    unclosed = [index for index, period in enumerate(periods[:-1]) if period.duration is None]
    for index in unclosed:
        yield Fault("Only the last period may be open.", "Add its `duration`.", ("periods", index))
    if unclosed or not periods or accrual.duration is None:
        return
    closed = sum(period.duration or 0 for period in periods)
    if periods[-1].duration is None and closed >= accrual.duration:
        yield Fault(
            f"The closed periods last {shown(closed)}, which leaves none of `duration` for the last.",
            "Lengthen `duration`, or shorten the periods.",
            ("duration",),
        )
    elif periods[-1].duration is not None and not math.isclose(closed, accrual.duration, rel_tol=1e-6):
        yield Fault(
            f"The periods last {shown(closed)} in all, but `duration` is {shown(accrual.duration)}.",
            "Make them agree, or remove `duration`.",
            ("duration",),
        )


@rule(AccrualSpec)
def _total(accrual: AccrualSpec) -> Faults:
    if fixes_subjects(accrual) and enrolled(accrual) > maxima.LARGEST:
        yield Fault(f"The rates enrol over {maxima.LARGEST:,.0f} subjects.", "Check their unit of time.")
