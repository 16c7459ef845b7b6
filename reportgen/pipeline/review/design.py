"""What a regulator's statistician would ask of a valid design."""

import math

from ...errors import Fault
from ...methods.registry import METHODS
from ...spec.text.spelling import DAYS
from .concerns import Reviewed, concern, printed_power


@concern("alpha-high", "advice", "trial")
def _alpha_high(case: Reviewed) -> Fault | None:
    """The one-sided alpha is above 0.025."""
    if case.spec.design.alpha <= 0.025 + 1e-12:
        return None
    return Fault(
        f"The one-sided significance level, {case.spec.design.alpha:g}, is above the 0.025 usual in confirmatory "
        "trials.",
        "Use a one-sided level of 0.025, or give the reason for this one.",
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


@concern("margin-above-m1", "warning")
def _margin_above_m1(case: Reviewed) -> Fault | None:
    """A fixed margin exceeds M1."""
    retention = case.result.retention
    if retention is None or retention.method or retention.share >= 0 or case.result.margin is None:
        return None
    return case.fault(
        f"The margin, a hazard ratio of {case.result.margin.hazard_ratio:.3f}, lies beyond M1 "
        f"({retention.m1_limit:.3f}), so a treatment no better than placebo could be declared non-inferior.",
        "Narrow the margin to within M1, or derive it by retention.",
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
        "Explain the differences, pool with random effects, and consider a discount.",
        "margin",
        "historical",
    )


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
        "Size the trial for no difference, or give the evidence for a benefit.",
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
        "Size the trial for a slightly less favourable effect, or report the assurance under a prior.",
        "effect",
    )


@concern("power-low", "advice", "trial")
def _power_low(case: Reviewed) -> Fault | None:
    """The power is below 80%."""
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
    """The assumed curves, with full adherence, do not follow the test's model."""
    effect = case.result.effect
    if effect is None or effect.model_holds or (case.result.non_adherence and effect.hazard_ratio):
        return None
    return case.fault(
        f"The assumed curves do not follow this test's model. Its estimate tends to an average, {effect.value:.4g}, "
        "that depends on the length of follow-up.",
        "Consider the risks at a fixed time (farrington-manning), which need no model."
        if case.given.competing
        else "Consider the restricted mean or a milestone, which need no model.",
        "test",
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
        "Plan to follow participants after they stop treatment, and add a tipping-point analysis.",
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
        "Explain the difference, plan a sensitivity analysis of the censoring, and check the power by simulation.",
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


@concern("observed-time-unit", "warning")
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


@concern("early-look", "advice", "trial")
def _early_look(case: Reviewed) -> Fault | None:
    """The trial can stop for success with fewer than 30% of its events, or fewer than 50."""
    for index, endpoint in enumerate(case.results.endpoints):
        early = [k for k in endpoint.looks[:-1] if k.efficacy_estimates and (k.information < 0.3 or k.events < 50)]
        if early and (interim := case.spec.interim_of(index)):
            what = "The trial could stop" if index == case.results.lead else f'Testing of "{endpoint.name}" could stop'
            return Fault(
                f"{what} for success at {early[0].events} events, when the estimate is unstable and follow-up "
                "is short.",
                "Hold the first efficacy analysis later.",
                (*case.spec.interim_key(index), interim.timed_by),
            )
    return None


@concern("binding-futility", "advice", "trial")
def _binding_futility(case: Reviewed) -> Fault | None:
    """The futility bounds are binding."""
    for index in range(len(case.spec.endpoints)):
        if (interim := case.spec.interim_of(index)) and interim.binding:
            return Fault(
                "The futility bounds are binding: if the trial ever continues past one, its type I error is not "
                "controlled.",
                "Make them non-binding, which costs few events.",
                (*case.spec.interim_key(index), "binding"),
            )
    return None


@concern("events-out-of-step", "warning", "trial")
def _events_out_of_step(case: Reviewed) -> Fault | None:
    """The given events are expected more than 10% before or after the planned end."""
    timeline = case.results.timeline
    if not (timeline and timeline.total and case.spec.design.events and case.spec.design.subjects):
        return None
    if timeline.final_analysis and abs(timeline.final_analysis / timeline.total - 1) <= 0.1:
        return None
    when = (
        f"at {timeline.final_analysis:.3g} {case.results.time_unit}" if timeline.final_analysis else "in no finite time"
    )
    return Fault(
        f"The {case.spec.design.events} events that trigger the analysis are expected {when}, but the planned "
        f"end is at {timeline.total:.3g}.",
        "Remove follow_up, so that it is solved for.",
        ("accrual", "follow_up"),
    )
