"""What a regulator's statistician would ask of a valid design. Codes are stable: specs waive findings by them."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from ...errors import Fault, Key
from ...methods.registry import METHODS
from ...numeric import round_down
from ...results.design import Results
from ...results.endpoint import EndpointResult
from ...spec import Source, Spec
from ...spec.models.endpoints import EndpointSpec
from ...spec.text.spelling import DAYS


@dataclass(frozen=True)
class Subject:
    """What a rule looks at: one endpoint of a design."""

    spec: Spec
    results: Results
    given: EndpointSpec
    result: EndpointResult
    key: Key
    source: Source

    def fault(self, problem: str, remedy: str, *key: str) -> Fault:
        return Fault(problem, remedy, (*self.key, *key))


Check = Callable[[Subject], Fault | None]
Scope = Literal["trial", "primary", "every"]


@dataclass(frozen=True)
class Rule:
    severity: Literal["warning", "advice"]
    scope: Scope
    check: Check

    def endpoints(self, results: Results) -> list[int]:
        if self.scope == "trial":
            return [results.lead]
        return [i for i, e in enumerate(results.endpoints) if self.scope == "every" or e.role != "secondary"]


RULES: dict[str, Rule] = {}


def _rule(code: str, severity: Literal["warning", "advice"], scope: Scope = "every") -> Callable[[Check], Check]:
    def register(check: Check) -> Check:
        RULES[code] = Rule(severity, scope, check)
        return check

    return register


def _power(value: float) -> str:
    """Rounded down, as the documents print it: 79.96% is not 80%."""
    return f"{round_down(1000 * value) / 10:.1f}%"


@_rule("alpha-high", "advice", "trial")
def _alpha_high(s: Subject) -> Fault | None:
    """The one-sided alpha is above 0.025."""
    if s.spec.design.alpha <= 0.025 + 1e-12:
        return None
    return Fault(
        f"The one-sided significance level, {s.spec.design.alpha:g}, is above the 0.025 usual in confirmatory trials.",
        "Use a one-sided level of 0.025, or give the reason for this one.",
        ("design", "one_sided_alpha" if s.spec.design.one_sided_alpha else "two_sided_alpha"),
    )


@_rule("margin-unjustified", "advice")
def _margin_unjustified(s: Subject) -> Fault | None:
    """A margin has no justification."""
    if s.given.margin is None or s.given.margin.justification:
        return None
    return s.fault(
        "The margin has no clinical justification.",
        "Say why the loss is acceptable, in justification.",
        "margin",
    )


@_rule("margin-above-m1", "warning")
def _margin_above_m1(s: Subject) -> Fault | None:
    """A fixed margin exceeds M1."""
    retention = s.result.retention
    if retention is None or retention.method or retention.share >= 0 or s.result.margin is None:
        return None
    return s.fault(
        f"The margin, a hazard ratio of {s.result.margin.hazard_ratio:.3f}, lies beyond M1 ({retention.m1_limit:.3f}), "
        "so a treatment no better than placebo could be declared non-inferior.",
        "Narrow the margin to within M1, or derive it by retention.",
        "margin",
    )


@_rule("level-not-held", "warning")
def _level_not_held(s: Subject) -> Fault | None:
    """A retention procedure does not hold its level."""
    retention = s.result.retention
    if retention is None or retention.type_one_error is None:
        return None
    if retention.holds_level and retention.type_one_error <= 1.05 * s.result.one_sided_alpha:
        return None
    return s.fault(
        f"The {retention.method} procedure does not in general hold its level: here its true type I error is "
        f"{retention.type_one_error:.4f}, against a nominal {s.result.one_sided_alpha:g}.",
        "Use the 95-95 procedure at its usual confidence, or synthesis with its cutoff fixed at no fewer events "
        "than the trial will have.",
        "margin",
        "method",
    )


@_rule("one-historical-trial", "advice")
def _one_historical_trial(s: Subject) -> Fault | None:
    """The control's effect comes from one trial or one estimate, with an uninflated standard error."""
    retention, margin = s.result.retention, s.given.margin
    if retention is None or margin is None or margin.inflate_standard_error > 1:
        return None
    if retention.meta_analysis and retention.meta_analysis.freedom:
        return None
    return s.fault(
        "The control's effect rests on a single estimate, so its variation between trials cannot be assessed here.",
        "Give each historical trial, or allow for that variation with inflate_standard_error.",
        "margin",
        "historical",
    )


@_rule("historical-heterogeneity", "advice")
def _historical_heterogeneity(s: Subject) -> Fault | None:
    """The historical trials have an I² above 50%, or a Q with p below 0.1."""
    meta = s.result.retention and s.result.retention.meta_analysis
    if not meta or meta.q_p_value is None or (meta.i_squared <= 0.5 and meta.q_p_value >= 0.1):
        return None
    return s.fault(
        f"The historical trials disagree (I² = {meta.i_squared:.0%}, p = {meta.q_p_value:.2g}), which casts doubt on "
        "the constancy of the control's effect.",
        "Explain the differences, pool with random effects, and consider a discount.",
        "margin",
        "historical",
    )


@_rule("effect-past-margin", "warning")
def _effect_past_margin(s: Subject) -> Fault | None:
    """The assumed effect lies in the null hypothesis."""
    if s.result.effect is None or not s.result.effect.past_margin:
        return None
    return s.fault(
        "The assumed effect lies in the null hypothesis, on or past the margin, so the figure given as power is a "
        "rejection rate under the null.",
        "Assume an effect within the alternative hypothesis to obtain a power.",
        "effect",
    )


@_rule("assumes-benefit", "advice", "primary")
def _assumes_benefit(s: Subject) -> Fault | None:
    """The power for non-inferiority rests on the treatment being better."""
    power = s.result.power_with_no_difference
    if s.result.objective != "non-inferiority" or power is None or power > (s.result.stated_power or 0) - 0.05:
        return None
    return s.fault(
        f"The power rests on the treatment being better than the control. With no difference it is {_power(power)}.",
        "Size the trial for no difference, or give the evidence for a benefit.",
        "effect",
    )


@_rule("power-fragile", "advice", "primary")
def _power_fragile(s: Subject) -> Fault | None:
    """A change of about 5% in the treatment's hazard costs more than 25 points of power."""
    shift, power = s.result.shift, s.result.stated_power
    if shift is None or power is None or shift.power >= power - 0.25:
        return None
    return s.fault(
        f"A change of {abs(shift.factor - 1):.0%} in the treatment's hazard takes the power from {_power(power)} to "
        f"{_power(shift.power)}.",
        "Size the trial for a slightly less favourable effect, or report the assurance under a prior.",
        "effect",
    )


@_rule("power-low", "advice", "trial")
def _power_low(s: Subject) -> Fault | None:
    """The power is below 80%."""
    if s.results.power >= 0.8 - 1e-4 or (s.result.effect and s.result.effect.past_margin):
        return None
    return Fault(f"The power is {_power(s.results.power)}, below the usual 80%.", "Plan a larger trial.", ("design",))


@_rule("gap-after-trial", "advice")
def _gap_after_trial(s: Subject) -> Fault | None:
    """A margin given as the largest gap at any time reaches that gap after twice the longest follow-up."""
    given, margin, timeline = s.given.margin, s.result.margin, s.results.timeline
    if not (given and margin and timeline and s.spec.accrual and margin.landmark and given.survival_difference):
        return None
    longest = min(timeline.total or math.inf, s.spec.accrual.max_follow_up or math.inf)
    if given.within or margin.survival_time or (margin.largest_gap_time or 0) <= 2 * longest:
        return None
    unit = s.results.time_unit
    return s.fault(
        f"The margin is the largest gap between the curves, which falls at {margin.largest_gap_time:.3g} {unit}. "
        f"Nobody is followed for more than {longest:.3g} {unit}.",
        "Define the gap within a period that matters clinically, with within or at.",
        "margin",
    )


@_rule("exponential-unchecked", "advice", "primary")
def _exponential_unchecked(s: Subject) -> Fault | None:
    """A test that assumes exponential curves has no robustness check."""
    if not METHODS[s.result.test].assumes_exponential or (s.result.simulation and s.result.simulation.robustness):
        return None
    return s.fault(
        "This test is very sensitive to departures from exponential survival, and its size under them is unchecked.",
        "Add [simulation] with robustness = true, or use a test on the Cox model.",
        "test",
    )


@_rule("model-contradicted", "warning")
def _model_contradicted(s: Subject) -> Fault | None:
    """The assumed curves, with full adherence, do not follow the test's model."""
    effect = s.result.effect
    if effect is None or effect.model_holds or (s.result.non_adherence and effect.hazard_ratio):
        return None
    return s.fault(
        f"The assumed curves do not follow this test's model. Its estimate tends to an average, {effect.value:.4g}, "
        "that depends on the length of follow-up.",
        "Consider the restricted mean or a milestone, which need no model.",
        "test",
    )


@_rule("few-events", "advice")
def _few_events(s: Subject) -> Fault | None:
    """Fewer than 50 events are expected, and there is no simulation."""
    if s.result.workings is None or s.result.workings.events >= 50 - 1e-6 or s.result.simulation:
        return None
    return s.fault(
        f"Only about {s.result.workings.events:.0f} events are expected, too few to trust a large-sample formula.",
        "Check the power and the size with [simulation].",
    )


def _lost(s: Subject) -> tuple[float, float] | None:
    lost = s.result.effect and s.result.effect.lost
    return (lost.control, lost.treatment) if lost else None


@_rule("dropout-heavy", "advice", "trial")
def _dropout_heavy(s: Subject) -> Fault | None:
    """More than 20% of an arm is expected to be lost."""
    if (lost := _lost(s)) is None or max(lost) <= 0.2 + 1e-6:
        return None
    return Fault(
        f"About {max(lost):.0%} of an arm is expected to be lost before the event and the analysis, so the result "
        "will depend on untestable assumptions about censoring.",
        "Plan to follow participants after they stop treatment, and add a tipping-point analysis.",
        ("dropout",),
    )


@_rule("dropout-unequal", "advice", "trial")
def _dropout_unequal(s: Subject) -> Fault | None:
    """The arms have different dropout hazards, and their expected losses differ by more than 5 points."""
    lost, conduct = _lost(s), s.results.conduct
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


@_rule("no-estimand", "advice", "primary")
def _no_estimand(s: Subject) -> Fault | None:
    """A primary endpoint's estimand is incomplete."""
    missing = [
        name for name in ("population", "variable", "intercurrent_events") if not getattr(s.given.estimand, name)
    ]
    if not missing:
        return None
    return s.fault("The estimand is incomplete.", f"Give {', '.join(missing)} in [endpoints.estimand].", "estimand")


@_rule("time-unit", "advice")
def _time_unit(s: Subject) -> Fault | None:
    """The control's median is under 1/30 of the follow-up (with none set, 5 days), or its hazard under 0.001 a year."""
    effect, timeline = s.result.effect, s.results.timeline
    if effect is None or effect.control_rate is None or timeline is None:
        return None
    yearly = effect.control_rate * (DAYS["years"] / DAYS[s.results.time_unit])
    too_fast = effect.control_rate * timeline.follow_up > 30 * math.log(2) if timeline.follow_up else yearly > 50
    if yearly >= 0.001 and not too_fast:
        return None
    return s.fault(
        f"The control curve gives {yearly:.3g} events per year at risk, which is hard to square with the length of "
        f"this trial. Every time and rate is read in {s.results.time_unit}.",
        "Check that the curve is in the study's time unit.",
        "control",
    )


@_rule("observed-time-unit", "warning")
def _observed_time_unit(s: Subject) -> Fault | None:
    """A table of subjects has over 4 times, or under a quarter of, the control's assumed events per time at risk."""
    assumed, unit = s.result.effect and s.result.effect.control_rate, s.results.time_unit
    for place, seen in enumerate(filter(None, (s.result.observed, *s.result.further_observed))):
        arm = seen.control or seen.treatment
        if assumed and arm and arm.events and not 1 / 4 <= arm.time_at_risk / arm.events * assumed <= 4:
            return Fault(
                f"The data have one event in {arm.time_at_risk / arm.events:,.4g} {unit} at risk, where the design "
                f"assumes one in {1 / assumed:,.4g}. Their times may be in another unit.",
                'If so, give it beside file, as in time_unit = "days".',
                (*s.key, "observed", place, "file"),
            )
    return None


@_rule("non-adherence-inflation", "warning")
def _non_adherence_inflation(s: Subject) -> Fault | None:
    """Non-adherence raises the type I error more than a tenth above its level."""
    result = s.result.non_adherence
    if result is None or result.type_one_error <= 1.1 * s.result.one_sided_alpha:
        return None
    return s.fault(
        f"Non-adherence pulls the arms together: a treatment that is on the margin when taken would succeed with "
        f"probability {result.type_one_error:.4f}, not {s.result.one_sided_alpha:g}.",
        "Narrow the margin, or require the per-protocol analysis to agree.",
    )


@_rule("early-look", "advice", "trial")
def _early_look(s: Subject) -> Fault | None:
    """The trial can stop for success with fewer than 30% of its events, or fewer than 50."""
    early = [k for k in s.result.looks[:-1] if k.efficacy_hazard_ratio and (k.information < 0.3 or k.events < 50)]
    if not early:
        return None
    return Fault(
        f"The trial could stop for success at {early[0].events} events, when the estimate is unstable and follow-up "
        "is short.",
        "Hold the first efficacy analysis later.",
        ("interim", "information"),
    )


@_rule("binding-futility", "advice", "trial")
def _binding_futility(s: Subject) -> Fault | None:
    """The futility bounds are binding."""
    if not (s.spec.interim and s.spec.interim.binding):
        return None
    return Fault(
        "The futility bounds are binding: if the trial ever continues past one, its type I error is not controlled.",
        "Make them non-binding, which costs few events.",
        ("interim", "binding"),
    )


@_rule("events-out-of-step", "warning", "trial")
def _events_out_of_step(s: Subject) -> Fault | None:
    """The given events are expected more than 10% before or after the planned end."""
    timeline = s.results.timeline
    if not (timeline and timeline.total and s.spec.design.events and s.spec.design.subjects):
        return None
    if timeline.final_analysis and abs(timeline.final_analysis / timeline.total - 1) <= 0.1:
        return None
    when = f"at {timeline.final_analysis:.3g} {s.results.time_unit}" if timeline.final_analysis else "in no finite time"
    return Fault(
        f"The {s.spec.design.events} events that trigger the analysis are expected {when}, but the planned end is at "
        f"{timeline.total:.3g}.",
        "Remove follow_up, so that it is solved for.",
        ("accrual", "follow_up"),
    )
