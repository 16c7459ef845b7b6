"""What the table of inputs calls each key of a spec. A test fails if a key is neither labelled nor left out here.

A key that holds the sponsor's prose needs no entry, as the section prints it.
"""

from collections import ChainMap
from dataclasses import dataclass
from typing import Literal

from ....spec.models import assumptions, endpoints, margins, monitoring, spec
from ....spec.models.fields import Model
from ..analysis.history import PROCEDURE_NAMES
from .margin.history import POOLINGS


@dataclass(frozen=True)
class Label:
    """``words`` may have {units} and {unit}, for the study's unit of time."""

    words: str
    form: Literal["plain", "percent", "points", "ratio", "count"] = "plain"
    """A list of tables may be given as its ``count`` alone."""
    default_with: tuple[str, ...] = ()
    """A default is shown if one of these keys of the same table is given, or always for "*"."""
    inline: bool = False
    """Whether a table is written in one row, and not under a heading of its own."""
    empty: str = "Not used"
    """What an empty list means."""


_ALWAYS = ("*",)
_TIME, _RATE = "({units})", "(per {unit})"
_SPENDING = {"family": "Family", "gamma": "Parameter γ", "rho": "Parameter ρ", "looks": "Interim analyses used"}


def _percent(words: str, *default_with: str) -> Label:
    return Label(words, "percent", default_with)


def _ratio(words: str) -> Label:
    return Label(words, "ratio")


def _inline(words: str) -> Label:
    return Label(words, inline=True)


def _always(words: str) -> Label:
    return Label(words, default_with=_ALWAYS)


# None leaves out a key that is no input of the design, or that the title page or a table of its own gives.
LABELS: dict[type[Model], dict[str, Label | str | None]] = {
    spec.Spec: {
        "study": "General",
        "arms": "Arms",
        "design": "Error rates and sample size",
        "accrual": "Enrolment and follow-up",
        "dropout": "Loss to follow-up",
        "non_adherence": "Non-adherence",
        "endpoints": "Endpoint",
        "hypotheses": "Hypothesis",
        "interim": "Interim analyses",
        "simulation": "Simulation",
        **dict.fromkeys(("format", "sensitivity", "document", "text", "waivers")),
    },
    spec.StudySpec: {
        "time_unit": "Unit of time",
        **dict.fromkeys(("title", "protocol_id", "version", "date", "sponsor", "phase", "indication", "status")),
    },
    spec.ArmsSpec: {
        "control": "Control arm",
        "treatment": "Experimental arm",
        "comparisons": "Adjustment for several experimental arms",
        "abbreviation": None,
        "allocation": _inline("Allocation ratio"),
        "blinding": "Blinding",
        "randomisation_strata": Label("Stratification factors for randomisation", empty="Not stratified"),
        "historical_control": "Single arm with a historical control",
    },
    spec.AllocationSpec: {"control": _always("Control arm"), "treatment": _always("Experimental arm")},
    spec.SubjectsSpec: {"control": "Control arm", "treatment": "Experimental arm"},
    spec.DesignSpec: {
        "one_sided_alpha": "One-sided significance level",
        "two_sided_alpha": "Two-sided significance level",
        "power": _percent("Target power"),
        "subjects": _inline("Number of participants"),
        "events": "Number of events at the final analysis",
        "solve": "Quantity calculated",
        "analysis_at": "Timing of the final analysis",
        "latest": f"Latest time of a final analysis {_TIME}",
        "correlation": "Correlation between the test statistics of different endpoints",
        "rounding": "Rounding of the sample size",
    },
    monitoring.InterimSpec: {
        "information": _percent("Information fractions"),
        "events": "Numbers of events",
        "times": f"Times from the start of enrolment {_TIME}",
        "at_analyses_of": "At the analyses of",
        "efficacy": _inline("Efficacy boundary"),
        "futility": _inline("Futility boundary"),
        "binding": Label("Binding futility boundaries", default_with=("futility",)),
        "events_reached": "Events at the analyses performed so far",
        "information_reached": _percent("Information fractions at the analyses performed so far"),
        "final_reached": "Final analysis performed",
        "stopped": "Testing stopped at the last analysis performed",
        "by_treatment": "Analyses performed in comparison",
    },
    monitoring.ReachedSpec: {
        "treatment": "Experimental arm",
        "events_reached": "Events at the analyses so far",
        "information_reached": _percent("Information fractions at the analyses so far"),
        "final_reached": "Final analysis performed",
        "stopped": "Testing stopped at the last of those analyses",
    },
    monitoring.EfficacySpec: {
        **_SPENDING,
        "delta": "Parameter Δ",
        "z": "Test statistic",
        "cumulative_alpha": "Cumulative alpha",
    },
    monitoring.FutilitySpec: {
        **_SPENDING,
        "z": "Test statistic",
        "hazard_ratio": _ratio("Hazard ratio"),
        "conditional_power": _percent("Conditional power"),
        "under": "Calculated under",
    },
    endpoints.HypothesisSpec: {
        "name": "Name",
        "endpoint": "Endpoint",
        "objective": "Objective",
        "effect": _inline("Effect assumed for its own power"),
        "alpha_share": _percent("Proportion of alpha allocated"),
        "passes_to": "Alpha reallocated on rejection",
    },
    spec.SimulationSpec: {
        "replicates": _always("Simulated trials per scenario"),
        "seed": _always("Random seed"),
        "robustness": "Other tests and models simulated",
    },
    assumptions.AccrualSpec: {
        "duration": f"Enrolment period {_TIME}",
        "follow_up": f"Follow-up after the end of enrolment {_TIME}",
        "max_follow_up": f"Maximum follow-up per participant {_TIME}",
        "half_enrolled_by": _percent("Fraction of the enrolment period by which half are enrolled"),
        "rate": f"Enrolment rate {_RATE}",
        "periods": _inline("Enrolment period"),
    },
    assumptions.PeriodSpec: {"duration": f"Length {_TIME}", "rate": f"Rate {_RATE}", "weight": "Relative rate"},
    assumptions.RateSpec: {
        "hazard": f"Hazard rate {_RATE}",
        "probability": _percent("Cumulative probability"),
        "at": f"Time by which that probability applies {_TIME}",
    },
    assumptions.DropoutSpec: {
        "control": _inline("Control arm"),
        "treatment": _inline("Experimental arm"),
        "share_censored": _percent("Proportion of the control arm lost before an event, with unlimited follow-up"),
        "unevaluable": _percent("Proportion with no follow-up data"),
    },
    assumptions.IntercurrentRateSpec: {"control": _inline("Control arm"), "treatment": _inline("Experimental arm")},
    assumptions.CompetingHazardSpec: {"hazard": f"Cause-specific hazard rate {_RATE}"},
    assumptions.CompetingSpec: {
        "event": "Event",
        "hazard": f"Cause-specific hazard rate {_RATE}",
        "risk": _percent("Cumulative incidence in the control arm"),
        "at": f"Time of that incidence {_TIME}",
        "control": _inline("Control arm"),
        "treatment": _inline("Experimental arm"),
    },
    assumptions.EventProbabilitySpec: {"control": _percent("Control arm"), "treatment": _percent("Experimental arm")},
    assumptions.PerProtocolSpec: {"excluded": _percent("Proportion excluded"), "required": "Role"},
    assumptions.NonAdherenceSpec: {
        "treatment": _inline("Experimental arm"),
        "control": _inline("Control arm"),
    },
    assumptions.CurveSpec: {
        "distribution": "Distribution",
        "hazard": f"Hazard rate {_RATE}",
        "median": f"Median {_TIME}",
        "survival": _percent("Event-free rate"),
        "risk": _percent("Cumulative incidence"),
        "at": f"Time at which that applies {_TIME}",
        "shape": "Shape parameter",
        "scale": f"Scale parameter {_TIME}",
        "mu": "Mean of the log time",
        "sigma": "Standard deviation of the log time",
        "hazards": f"Hazard rate in each period {_RATE}",
        "breaks": f"Change points {_TIME}",
        "times": f"Times of those rates {_TIME}",
        "cure": _percent("Proportion never having the event"),
    },
    assumptions.EffectSpec: {
        "hazard_ratio": _ratio("Hazard ratio"),
        "hazard_difference": f"Difference in hazard rates {_RATE}",
        "odds_ratio": _ratio("Odds ratio"),
        "hazard_ratios": _ratio("Hazard ratio in each period"),
        "breaks": f"Change points {_TIME}",
    },
    assumptions.StratumSpec: {
        "name": "Name",
        "share": _percent("Proportion of participants"),
        "control": _inline("Time to event in the control arm"),
    },
    assumptions.PriorSpec: {
        "log_hazard_ratio": "Mean of the log hazard ratio",
        "standard_deviation": "Standard deviation of the log hazard ratio",
        "hazard_ratio": _ratio("Median hazard ratio"),
        "lower": _ratio("Lower limit"),
        "upper": _ratio("Upper limit"),
        "confidence": _percent("Probability between those limits", "lower"),
    },
    endpoints.EndpointSpec: {
        "name": "Name",
        "objective": "Objective",
        "abbreviation": None,
        "kind": "Type of event",
        "role": _always("Role"),
        "alpha_share": _percent("Proportion of alpha allocated"),
        "then_superiority": "Superiority tested after non-inferiority",
        "events": "Number of events at its final analysis",
        "power": _percent("Target power"),
        "interim": "Interim analyses",
        "event_is": _always("Favourable direction"),
        "test": _always("Test"),
        "formula": "Method of sample size calculation",
        "estimator": "Estimator",
        "horizon": f"Time horizon {_TIME}",
        "covariates": "Covariates",
        "stratify_by": "Stratification factors",
        "subgroups": "Subgroups",
        "ties": "Method for tied event times",
        "control": _inline("Time to event in the control arm"),
        "strata": _inline("Stratum"),
        "event_probability": Label("Probability of an observed event", "percent", inline=True),
        "competing": _inline("Competing event"),
        "per_protocol": _inline("Per-protocol analysis"),
        "effect": _inline("Assumed treatment effect"),
        "treatment": _inline("Time to event in the experimental arm"),
        "prior": _inline("Prior distribution for assurance"),
        "margin": "Margin",
        "estimand": "Estimand",
        "text": None,
        "observed": "Observed data",
    },
    endpoints.EstimandSpec: {"intercurrent_events": Label("Intercurrent event", inline=True, empty="No such event")},
    endpoints.IntercurrentEventSpec: {
        "event": "Event",
        "strategy": "Strategy",
        "rate": _inline("Frequency"),
        "new_therapy": None,
    },
    endpoints.ObservedSpec: {
        "name": "Name",
        "treatment": "Experimental arm",
        "file": "Data file",
        "parameter": "Parameter code",
        "where": "Records analysed",
        "per_protocol_where": "Records in the per-protocol set",
        "columns": "Variables that hold covariates or stratification factors",
        "factors": "Categorical covariates",
        "arm_column": "Variable that identifies the arm",
        "control_value": "Its value in the control arm",
        "treatment_value": "Its value in the experimental arm",
        "time_unit": "Unit of time in the data",
        "time_column": "Variable that holds the time",
        "event_column": "Variable that holds the outcome",
        "event_value": "Its values for an event",
        "competing_value": "Its values for a competing event",
        "analysis_set": "Analysis set",
        "look": "Number of the analysis",
    },
    margins.EstimateSpec: {
        "log_hazard_ratio": "Log hazard ratio",
        "standard_error": "Standard error",
        "hazard_ratio": _ratio("Hazard ratio"),
        "lower": _ratio("Lower confidence limit"),
        "upper": _ratio("Upper confidence limit"),
        "confidence": _percent("Confidence level", "lower"),
    },
    margins.HistoricalSpec: {
        "compares": "Direction of the historical ratio",
        "comparator": _always("Comparator"),
        "trials": Label("Number of trials", "count"),
        "file": "Data file",
        "time_unit": "Unit of the time at risk",
        "pooling": "Method of pooling",
    },
    margins.MarginSpec: {
        "hazard_ratio": _ratio("Hazard ratio"),
        "odds_ratio": _ratio("Odds ratio"),
        "hazard_difference": f"Difference in hazard rates {_RATE}",
        "hazard": f"Hazard rate in the experimental arm {_RATE}",
        "survival_difference": Label("Difference in event-free rates (percentage points)", "points"),
        "risk_ratio": _ratio("Risk ratio"),
        "at": f"Time at which the margin applies {_TIME}",
        "within": f"Period within which that difference is the largest {_TIME}",
        "rmst_difference": f"Difference in restricted means {_TIME}",
        "lower": "Lower equivalence margin, on the same scale",
        "estimate_limit": "Limit on the point estimate",
        "retention": _percent("Fraction of the effect to be preserved"),
        "method": "Method",
        "scale": Label("Scale of the effect", default_with=("historical",)),
        "discount": _percent("Discount on the historical effect", "historical"),
        "inflate_standard_error": "Inflation factor for the historical standard error",
        "historical_confidence": _percent("Confidence level for M1", "historical"),
        "cutoff_events": "Number of events at which the threshold is fixed",
        "historical": "Historical evidence",
    },
}

# The words for a key's choices, where the choice itself is not the protocol's word.
WITH_SEVERAL_TREATMENTS: dict[tuple[type[Model], str], str] = {
    (spec.ArmsSpec, "treatment"): "Experimental arms",
    (endpoints.ObservedSpec, "treatment_value"): "Its value in each experimental arm analysed",
    (monitoring.InterimSpec, "events"): "Numbers of events in each comparison",
    (monitoring.InterimSpec, "events_reached"): "Events in each comparison at the analyses performed so far",
    (endpoints.EndpointSpec, "events"): "Number of events in each comparison at its final analysis",
    (spec.DesignSpec, "one_sided_alpha"): "Familywise one-sided significance level",
    (spec.DesignSpec, "power"): "Target power of each comparison",
    (spec.DesignSpec, "events"): "Number of events in each comparison at the final analysis",
}
# What false and true mean, where "No" and "Yes" would not say.
ANSWERS: dict[tuple[type[Model], str], tuple[str, str]] = {
    (assumptions.PerProtocolSpec, "required"): ("supportive analysis", "decision rule must be met in this set too")
}
CHOICES = {
    "event_is": {"harmful": "A lower event rate", "beneficial": "A higher event rate"},
    "analysis_set": {"full": "Full analysis set", "per-protocol": "Per-protocol set"},
    "comparisons": {"bonferroni": "Bonferroni", "dunnett": "Dunnett"},
    "solve": {"effect": "Treatment effect"},
    "analysis_at": {"events": "At a number of events", "time": "At a fixed time"},
    "rounding": {
        "allocation": "Upwards, preserving the allocation ratio",
        "total": "To the smallest sufficient total",
        "control-first": "Control arm first",
        "events-first": "Events first",
    },
    "family": {
        "obrien-fleming": "Lan–DeMets, O’Brien–Fleming type",
        "pocock": "Lan–DeMets, Pocock type",
        "hwang-shih-decani": "Hwang–Shih–DeCani",
        "power": "Kim–DeMets power family",
        "haybittle-peto": "Haybittle–Peto",
        "wang-tsiatis": "Wang–Tsiatis",
    },
    "under": {"design": "the assumed effect", "observed": "the observed effect"},
    "distribution": {"weibull": "Weibull", "piecewise": "piecewise exponential"},
    "kind": {
        "progression": "Progression or death",
        "assessed": "Event detected at scheduled assessments",
        "adjudicated": "Adjudicated clinical event",
    },
    "formula": {
        **{name: f"{name.capitalize()}’s formula" for name in ("schoenfeld", "freedman", "holmgren", "wu")},
        **{name: f"Formula of {name.capitalize()} et al." for name in ("hsueh", "jung")},
        "lachin-foulkes": "Formula of Lachin and Foulkes",
        "gamma": "Gamma distribution",
    },
    "estimator": {"likelihood": "Maximum likelihood", "estimating-equations": "Estimating equations"},
    "strategy": {
        "treatment-policy": "treatment policy",
        "while-on-treatment": "while-on-treatment",
        "while-alive": "while-alive",
        "principal-stratum": "principal stratum",
    },
    "compares": {
        "placebo/control": "Comparator versus active control",
        "control/placebo": "Active control versus comparator",
    },
    "pooling": POOLINGS,
    "method": PROCEDURE_NAMES,
    "scale": {"geometric": "Log hazard ratio", "arithmetic": "Hazard ratio minus 1"},
}

# How a key reads within a row that describes a whole table. Any other is given after its label.
IN_A_ROW: dict[type[Model], dict[str, str]] = {
    assumptions.RateSpec: {"probability": "{}", "hazard": "hazard rate {} per {unit}"},
    assumptions.PeriodSpec: {"duration": "{} {units}", "rate": "{} participants per {unit}"},
    assumptions.CurveSpec: {
        "distribution": "{}",
        "median": "median {} {units}",
        "scale": "scale parameter {} {units}",
        "hazard": "hazard rate {} per {unit}",
        "hazards": "hazard rate per {unit} of {}",
    },
    assumptions.EffectSpec: {
        "hazard_ratios": "hazard ratio {}",
        "hazard_difference": "difference in hazard rates {} per {unit}",
    },
    assumptions.StratumSpec: {"name": "{}", "share": "{} of participants", "control": "control arm: {}"},
    assumptions.IntercurrentRateSpec: {"control": "{} in the control arm", "treatment": "{} in the experimental arm"},
    assumptions.CompetingSpec: {"event": "{}", "hazard": "cause-specific hazard rate {} per {unit}"},
    assumptions.PerProtocolSpec: {"excluded": "{} of participants excluded", "required": "{}"},
    assumptions.CompetingHazardSpec: {"hazard": "cause-specific hazard rate {} per {unit}"},
    endpoints.IntercurrentEventSpec: {"event": "{}", "strategy": "{} strategy", "rate": "{}"},
    monitoring.EfficacySpec: {
        "family": "{}",
        "gamma": "γ = {}",
        "rho": "ρ = {}",
        "delta": "Δ = {}",
        "z": "Z = {}",
        "looks": "at interim analysis {}",
    },
    monitoring.FutilitySpec: {
        "family": "{}",
        "gamma": "γ = {}",
        "rho": "ρ = {}",
        "z": "Z = {}",
        "looks": "at interim analysis {}",
    },
}


def wording_in_a_row(model: type[Model], key: str) -> str | None:
    return next((IN_A_ROW[owner].get(key) for owner in model.__mro__ if owner in IN_A_ROW), None)


def entry_of(model: type[Model], key: str) -> Label | None:
    """Raises ``KeyError`` if the key has no entry, in its own table or in one that it builds on."""
    entry = ChainMap(*(LABELS[owner] for owner in model.__mro__ if owner in LABELS))[key]
    return Label(entry) if isinstance(entry, str) else entry
