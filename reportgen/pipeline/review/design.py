"""What a regulator's statistician would ask of the power of a valid design, and of its assumptions."""

import math

import numpy as np

from ...errors import Fault
from ...methods.registry import METHODS
from ...spec.text.spelling import DAYS, whole
from .concerns import Reviewed, concern, printed_power


@concern("effect-past-margin", "warning")
def _effect_past_margin(case: Reviewed) -> Fault | None:
    """The assumed effect lies in the null hypothesis."""
    if case.result.effect is None or not case.result.effect.past_margin:
        return None
    return case.fault(
        "The assumed effect lies in the null hypothesis, on or past the margin, so the figure given as power is a "
        "rejection rate under the null.",
        "Assume an effect within the alternative hypothesis to obtain a power.",
        "effect",
    )


@concern("assumes-benefit", "advice", "primary")
def _assumes_benefit(case: Reviewed) -> Fault | None:
    """The power for non-inferiority rests on the treatment being better."""
    power = case.result.power_with_no_difference
    if case.result.objective != "non-inferiority" or power is None or power > (case.result.stated_power or 0) - 0.05:
        return None
    return case.fault(
        "The power rests on the treatment being better than the control. "
        f"With no difference it is {printed_power(power)}.",
        "Size the trial for no difference. If there is evidence for a benefit, give it as the effect's source, and "
        "waive this finding.",
        "effect",
    )


@concern("power-fragile", "advice", "primary")
def _power_fragile(case: Reviewed) -> Fault | None:
    """A change of about 5% in the treatment's hazard costs more than 25 points of power."""
    shift, power = case.result.shift, case.result.stated_power
    if shift is None or power is None or shift.power >= power - 0.25:
        return None
    return case.fault(
        f"A change of {abs(shift.factor - 1):.0%} in the treatment's hazard takes the power from "
        f"{printed_power(power)} to {printed_power(shift.power)}.",
        "Size the trial for a slightly less favourable effect, or report the assurance under a prior and waive this "
        "finding.",
        "effect",
    )


@concern("power-low", "advice", "trial")
def _power_low(case: Reviewed) -> Fault | None:
    """The design's power (of the first primary endpoint, or of co-primary ones together) is below 80%."""
    if case.results.power >= 0.8 - 1e-4 or (case.result.effect and case.result.effect.past_margin):
        return None
    return Fault(
        f"The power is {printed_power(case.results.power)}, below the usual 80%.", "Plan a larger trial.", ("design",)
    )


@concern("gap-after-trial", "advice")
def _gap_after_trial(case: Reviewed) -> Fault | None:
    """A margin given as the largest gap at any time reaches that gap after twice the longest follow-up."""
    given, margin, timeline = case.given.margin, case.result.margin, case.results.timeline
    if not (given and margin and timeline and case.spec.accrual and margin.landmark and given.survival_difference):
        return None
    longest = min(timeline.total or math.inf, case.spec.accrual.max_follow_up or math.inf)
    if given.within or margin.survival_time or (margin.largest_gap_time or 0) <= 2 * longest:
        return None
    unit = case.results.time_unit
    return case.fault(
        f"The margin is the largest gap between the curves, which falls at {margin.largest_gap_time:.3g} {unit}. "
        f"Nobody is followed for more than {longest:.3g} {unit}.",
        "Define the gap within a period that matters clinically, with within or at.",
        "margin",
    )


@concern("exponential-unchecked", "advice", "primary")
def _exponential_unchecked(case: Reviewed) -> Fault | None:
    """A test that assumes exponential curves has no robustness check."""
    if not METHODS[case.result.test].assumes_exponential or (
        case.result.simulation and case.result.simulation.robustness
    ):
        return None
    return case.fault(
        "This test is very sensitive to departures from exponential survival, and its size under them is unchecked.",
        "Add [simulation] with robustness = true, or use a test on the Cox model.",
        "test",
    )


@concern("model-contradicted", "warning")
def _model_contradicted(case: Reviewed) -> Fault | None:
    """The assumed curves, with full adherence, do not follow the test's model, unless one is simply the better."""
    effect = case.result.effect
    if effect is None or effect.model_holds or (case.result.non_adherence and effect.hazard_ratio):
        return None
    if _tests_ordered_curves(case):
        return None
    return case.fault(
        f"The assumed curves do not follow this test's model. Its estimate tends to an average, {effect.value:.4g}, "
        "that depends on the length of follow-up.",
        f"{_tests_without_model(case)}The size allows for these curves: to keep this test, waive this finding.",
        "test",
    )


def _tests_ordered_curves(case: Reviewed) -> bool:
    """Whether a rank test of no difference meets curves that never cross, as under a delayed effect.

    Its level then needs no model, and the sign of its estimate does not depend on the follow-up.
    """
    if case.given.margin or METHODS[case.result.test].assumes_exponential:
        return False
    design, endpoint = case.solved()
    population, follow_up = endpoint.adherent().population, design.final_for(endpoint).follow_up
    assert population is not None
    last = min(follow_up.end, follow_up.longest, 100 * design.typical_time(endpoint))
    times = np.geomspace(last / 1e4, last, 400)
    gains = (
        case.given.harm * (each.treatment.survival(times) - each.control.survival(times)) for each in population.strata
    )
    return all(gain.min() > -1e-9 for gain in gains)


def _tests_without_model(case: Reviewed) -> str:
    """A sentence on those that could take this test's place, if any could."""
    given, interim = case.given, case.spec.interim_of(case.index)
    if case.spec.arms.historical_control or (given.margin and given.margin.retention is not None):
        return ""
    if given.competing:
        return "" if interim else "Consider the risks at a fixed time (farrington-manning), which need no model. "
    by_date = ", with interim analyses given as times" if interim and not interim.is_dated else ""
    return f"Consider the restricted mean or a milestone, which need no model{by_date}. "


@concern("strata-not-analysed", "advice", "primary")
def _strata_not_analysed(case: Reviewed) -> Fault | None:
    """Randomisation is stratified, and a test that could be stratified or adjusted is neither."""
    given, factors = case.given, case.spec.arms.randomisation_strata
    abilities = METHODS[given.test].abilities
    if not factors or given.stratify_by or given.strata or given.covariates or not {"strata", "covariates"} & abilities:
        return None
    name = "stratify_by" if "strata" in abilities else "covariates"
    return case.fault(
        "Randomisation is stratified, but the analysis takes no account of its factors, which a reviewer will expect.",
        f"Add {name} = [{', '.join(map(whole, factors))}]. If the strata are too small, waive this finding.",
    )


@concern("few-events", "advice")
def _few_events(case: Reviewed) -> Fault | None:
    """Fewer than 50 events are expected, and there is no simulation."""
    if case.result.workings is None or case.result.workings.events >= 50 - 1e-6 or case.result.simulation:
        return None
    return case.fault(
        f"Only about {case.result.workings.events:.0f} events are expected, too few to trust a large-sample formula.",
        "Check the power and the size with [simulation].",
    )


def _lost(case: Reviewed) -> tuple[float, float] | None:
    lost = case.result.effect and case.result.effect.lost
    return (lost.control, lost.treatment) if lost else None


@concern("dropout-heavy", "advice", "trial")
def _dropout_heavy(case: Reviewed) -> Fault | None:
    """More than 20% of an arm is expected to be lost."""
    if (lost := _lost(case)) is None or max(lost) <= 0.2 + 1e-6:
        return None
    return Fault(
        f"About {max(lost):.0%} of an arm is expected to be lost before the event and the analysis, so the result "
        "will depend on untestable assumptions about censoring.",
        "Plan to follow participants after they stop treatment, and assume less loss. If it cannot be avoided, keep a "
        "tipping-point analysis, and waive this finding.",
        ("dropout",),
    )


@concern("dropout-unequal", "advice", "trial")
def _dropout_unequal(case: Reviewed) -> Fault | None:
    """The arms have different dropout hazards, and their expected losses differ by more than 5 points."""
    lost, conduct = _lost(case), case.results.conduct
    if (
        not lost
        or not conduct
        or conduct.dropout.control == conduct.dropout.treatment
        or math.dist(lost[:1], lost[1:]) <= 0.05
    ):
        return None
    return Fault(
        f"The arms are expected to lose {lost[0]:.0%} (control) and {lost[1]:.0%} (treatment), which suggests that "
        "loss depends on treatment and may be informative.",
        "Explain the difference, plan a sensitivity analysis of the censoring, and check the power by simulation. "
        "Then waive this finding.",
        ("dropout",),
    )


@concern("no-estimand", "advice", "primary")
def _no_estimand(case: Reviewed) -> Fault | None:
    """A primary endpoint's estimand is incomplete."""
    missing = [
        name for name in ("population", "variable", "intercurrent_events") if not getattr(case.given.estimand, name)
    ]
    if not missing:
        return None
    return case.fault("The estimand is incomplete.", f"Give {', '.join(missing)} in [endpoints.estimand].", "estimand")


@concern("time-unit", "advice")
def _time_unit(case: Reviewed) -> Fault | None:
    """The control's median is under 1/30 of the follow-up (with none set, 5 days), or its hazard under 0.001 a year."""
    effect, timeline = case.result.effect, case.results.timeline
    if effect is None or effect.control_rate is None or timeline is None:
        return None
    yearly = effect.control_rate * (DAYS["years"] / DAYS[case.results.time_unit])
    too_fast = effect.control_rate * timeline.follow_up > 30 * math.log(2) if timeline.follow_up else yearly > 50
    if yearly >= 0.001 and not too_fast:
        return None
    return case.fault(
        f"The control curve gives {yearly:.3g} events per year at risk, which is hard to square with the length of "
        f"this trial. Every time and rate is read in {case.results.time_unit}.",
        "Check that the curve is in the study's time unit.",
        "control",
    )


@concern("observed-time-unit", "warning", "observed")
def _observed_time_unit(case: Reviewed) -> Fault | None:
    """A table of subjects has over 4 times, or under a quarter of, the control's assumed events per time at risk."""
    assumed, unit = case.result.effect and case.result.effect.control_rate, case.results.time_unit
    for place, seen in enumerate(filter(None, (case.result.observed, *case.result.further_observed))):
        arm = seen.control or seen.treatment
        if assumed and arm and arm.events and not 1 / 4 <= arm.time_at_risk / arm.events * assumed <= 4:
            return Fault(
                f"The data have one event in {arm.time_at_risk / arm.events:,.4g} {unit} at risk, where the design "
                f"assumes one in {1 / assumed:,.4g}. Their times may be in another unit.",
                'If so, give it beside file, as in time_unit = "days".',
                (*case.key, "observed", place, "file"),
            )
    return None


@concern("non-adherence-inflation", "warning")
def _non_adherence_inflation(case: Reviewed) -> Fault | None:
    """Non-adherence raises the type I error more than a tenth above its level."""
    result = case.result.non_adherence
    if result is None or result.type_one_error <= 1.1 * case.result.one_sided_alpha:
        return None
    return case.fault(
        f"Non-adherence pulls the arms together: a treatment that is on the margin when taken would succeed with "
        f"probability {result.type_one_error:.4f}, not {case.result.one_sided_alpha:g}.",
        "Narrow the margin. A per-protocol analysis may guard against this, but its exclusions are modelled as "
        "unrelated to outcome, so this figure gives it little credit.",
    )


@concern("no-sample-size", "advice", "trial")
def _no_sample_size(case: Reviewed) -> Fault | None:
    """A final document gives the events alone, and `text.sample_size` does not add the subjects."""
    if case.results.subjects or case.spec.study.status != "final" or case.spec.text.sample_size:
        return None
    return Fault(
        "The design is in events alone, and a protocol must also say how many subjects will be enrolled.",
        "Add event_probability, or [accrual] and a control curve; or state the number and its basis as sample_size in "
        "[text].",
        ("study", "status"),
    )
