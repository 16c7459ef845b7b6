"""What each key of a spec means to the R script. With a key or a word that is not listed here, it compares nothing.

So a new key cannot be left out of the script's model unnoticed. Tables are named as their models are.
"""

from collections.abc import Iterator, Mapping

from ....spec.models.fields import Model
from ....spec.models.kinds import Keyword
from ....spec.models.structure import Either, Many, Slot, table_of

_ESTIMATE = "log_hazard_ratio standard_error hazard_ratio lower upper confidence"
_RATE = "hazard probability at"

MODELLED = {
    "Spec": "study arms design accrual dropout non_adherence endpoints hypotheses interim",
    "StudySpec": "time_unit",
    "ArmsSpec": "control treatment allocation comparisons historical_control",
    "AllocationSpec": "control treatment",
    "DesignSpec": "one_sided_alpha two_sided_alpha power subjects events solve analysis_at correlation rounding",
    "SubjectsSpec": "control treatment",
    "AccrualSpec": "duration follow_up max_follow_up half_enrolled_by rate periods",
    "PeriodSpec": "duration rate weight",
    "RateSpec": _RATE,
    "DropoutSpec": f"{_RATE} control treatment share_censored unevaluable",
    "NonAdherenceSpec": "treatment control",
    "InterimSpec": "information events times at_analyses_of efficacy futility binding events_reached "
    "information_reached final_reached stopped by_treatment",
    "ReachedSpec": "treatment events_reached information_reached final_reached stopped",
    "EfficacySpec": "family gamma rho delta z cumulative_alpha looks",
    "FutilitySpec": "family gamma rho z hazard_ratio conditional_power under looks",
    "HypothesisSpec": "name endpoint objective alpha_share passes_to",
    "EndpointSpec": "objective role alpha_share then_superiority event_is test formula estimator horizon covariates "
    "stratify_by ties control strata event_probability competing effect treatment margin per_protocol estimand "
    "observed events power interim",
    "CurveSpec": "distribution hazard median survival risk at shape scale mu sigma hazards breaks times cure",
    "StratumSpec": "share control",
    "EventProbabilitySpec": "control treatment",
    "CompetingSpec": "event hazard risk at control treatment",
    "CompetingHazardSpec": "hazard",
    "EffectSpec": "hazard_ratio hazard_difference odds_ratio hazard_ratios breaks",
    "MarginSpec": "hazard_ratio odds_ratio hazard_difference hazard survival_difference at within rmst_difference "
    "risk_ratio estimate_limit lower retention method scale discount inflate_standard_error historical_confidence "
    "cutoff_events historical",
    "HistoricalSpec": f"{_ESTIMATE} compares trials file pooling",
    "HistoricalTrialSpec": f"{_ESTIMATE} control_events control_exposure placebo_events placebo_exposure events "
    "p_value favours o_minus_e variance",
    "PerProtocolSpec": "excluded required",
    "EstimandSpec": "intercurrent_events",
    "IntercurrentEventSpec": "event strategy rate",
    "IntercurrentRateSpec": f"{_RATE} control treatment",
    "ObservedSpec": f"{_ESTIMATE} treatment file parameter where per_protocol_where arm_column control_value "
    "treatment_value time_unit time_column event_column event_value competing_value columns factors analysis_set look",
}
"""The views allow for these: they write each into the script, or say what it keeps the script from checking."""

WORDS = {
    "time_unit": "days weeks months years",
    "comparisons": "bonferroni dunnett",
    "solve": "margin effect",
    "analysis_at": "events time",
    "rounding": "allocation total control-first events-first",
    "family": "obrien-fleming pocock hwang-shih-decani power haybittle-peto wang-tsiatis",
    "under": "design observed",
    "objective": "non-inferiority equivalence superiority",
    "role": "primary co-primary secondary",
    "event_is": "harmful beneficial",
    "test": "cox log-rank wellek exponential-score exponential-f hazard-difference proportional-odds rmst milestone "
    "fine-gray farrington-manning",
    "formula": "schoenfeld hsueh lachin-foulkes jung freedman holmgren gamma wu simulation",
    "estimator": "likelihood estimating-equations",
    "ties": "efron breslow",
    "distribution": "exponential weibull log-logistic log-normal piecewise",
    "method": "95-95 synthesis point-estimate bayesian delta-method",
    "scale": "geometric arithmetic",
    "compares": "placebo/control control/placebo",
    "pooling": "fixed dersimonian-laird reml",
    "favours": "control placebo",
    "strategy": "treatment-policy hypothetical composite while-on-treatment while-alive principal-stratum",
    "analysis_set": "full per-protocol",
}
"""The words that the views allow for, under each modelled key that takes one."""

WORDING = {
    "Spec": "format document text waivers",
    "StudySpec": "title protocol_id version date sponsor phase indication status",
    "ArmsSpec": "abbreviation blinding randomisation_strata",
    "DesignSpec": "correlation_source",
    "EndpointSpec": "name abbreviation kind subgroups text",
    "StratumSpec": "name",
    "MarginSpec": "design_rationale evidence justification constancy assay_sensitivity",
    "HistoricalSpec": "comparator time_unit",
    "HistoricalTrialSpec": "name",
    "EstimandSpec": "population treatments variable",
    "IntercurrentEventSpec": "handling rationale new_therapy",
    "ObservedSpec": "name",
}
"""These change no number, and nor does `source` or anything inside them."""

FURTHER = {
    ("Spec", "simulation"): "the simulation",
    ("Spec", "sensitivity"): "the sensitivity grids",
    ("EndpointSpec", "prior"): "assurance",
    ("DesignSpec", "latest"): "the power by the latest date",
    ("HypothesisSpec", "effect"): "a hypothesis's power at its own effect",
}
"""These add results that the script does not recompute, and change no others."""


def is_among(keys: Mapping[str, str], table: str, key: str) -> bool:
    return key in keys.get(table, "").split()


def is_beside_the_model(table: str, key: str) -> bool:
    return key == "source" or is_among(WORDING, table, key) or (table, key) in FURTHER


def words_of(slot: Slot) -> tuple[str, ...]:
    """The words that a key takes, if it takes words."""
    structure = slot.structure.item if isinstance(slot.structure, Many) else slot.structure
    structure = structure.single if isinstance(structure, Either) else structure
    return structure.words if isinstance(structure, Keyword) else ()


def unknown(model: Model) -> Iterator[str]:
    """The keys that are given and not listed, and those that hold a word that is not."""
    for path, table, slot, value in _given(model, ""):
        if is_beside_the_model(table, slot.key):
            continue
        if not is_among(MODELLED, table, slot.key):
            yield path
        elif value in words_of(slot) and not is_among(WORDS, slot.key, str(value)):
            yield f'{path} = "{value}"'


def further(model: Model) -> list[str]:
    found = (FURTHER.get((table, slot.key)) for _, table, slot, _ in _given(model, ""))
    return list(dict.fromkeys(filter(None, found)))


def _given(model: Model, prefix: str) -> Iterator[tuple[str, str, Slot, object]]:
    table = type(model).__name__
    for slot in table_of(type(model)).slots.values():
        if (value := getattr(model, slot.name)) == slot.default:
            continue
        for item in value if isinstance(value, tuple) and value else (value,):
            yield prefix + slot.key, table, slot, item
            if isinstance(item, Model) and is_among(MODELLED, table, slot.key):
                yield from _given(item, f"{prefix}{slot.key}.")
