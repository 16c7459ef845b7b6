"""What the writer of an unknown key probably meant.

A key's name does not settle its meaning: `hazard_ratio` may be an effect, a margin or a boundary. So a key is sent
elsewhere only by a move that is listed here, and is respelt only for one slip of a finger.
"""

import functools

from ...errors import Fault, Key
from ..models.assumptions import CurveSpec
from ..models.spec import Spec
from ..models.structure import Table, table_of, walk
from ..text.foreign import pointer
from ..text.spelling import listed, misspelt, shown, squash

_ALPHA = ("alpha", "significance", "significancelevel", "siglevel", "typeoneerror")
_SYNONYMS = {
    "hr": "hazard_ratio",
    "loghr": "log_hazard_ratio",
    "se": "standard_error",
    "sd": "standard_deviation",
    "unit": "time_unit",
    "units": "time_unit",
    "enrolment": "accrual",
    "enrollment": "accrual",
    "recruitment": "accrual",
}

_TRIAL_WIDE = ("", "study", "arms", "design", "accrual", "document")
_IN_ENDPOINT = tuple(f"endpoints.{name}" for name in ("control", "treatment", "effect", "margin", "estimand", "text"))
_MOVES = (
    # The tables that a key may stray into, the table in which it means the same, and the keys.
    (
        _TRIAL_WIDE,
        "",
        "format study arms design accrual dropout non_adherence endpoints hypotheses interim simulation sensitivity",
    ),
    (("", "design", "document"), "study", "title time_unit protocol_id sponsor phase indication"),
    (_TRIAL_WIDE, "arms", "allocation historical_control"),
    (_TRIAL_WIDE, "design", "power one_sided_alpha two_sided_alpha analysis_at rounding latest"),
    (_TRIAL_WIDE, "design", "correlation correlation_source"),
    (("", "study", "accrual"), "design", "subjects events"),
    (_TRIAL_WIDE, "accrual", "follow_up max_follow_up half_enrolled_by"),
    (_TRIAL_WIDE, "simulation", "replicates robustness"),
    (_TRIAL_WIDE, "document", "layout first_section paper"),
    ((*_TRIAL_WIDE, *_IN_ENDPOINT), "endpoints", "objective role then_superiority event_is test formula estimator"),
    ((*_TRIAL_WIDE, *_IN_ENDPOINT), "endpoints", "covariates stratify_by ties margin effect estimand alpha_share"),
    ((*_TRIAL_WIDE, *_IN_ENDPOINT), "endpoints", "competing per_protocol"),
    (("design", "endpoints"), "endpoints.margin", "estimate_limit"),
    (("design", "endpoints.margin"), "endpoints", "horizon"),
    (("endpoints.observed",), "endpoints", "covariates stratify_by"),
    (("endpoints",), "endpoints.observed", "columns"),
    (("design", "endpoints", "endpoints.margin.historical"), "endpoints.margin", "retention discount cutoff_events"),
    (("endpoints", "endpoints.margin.historical"), "endpoints.margin", "inflate_standard_error historical_confidence"),
    (("endpoints", "endpoints.margin.historical"), "endpoints.margin", "constancy assay_sensitivity historical"),
    (("endpoints.margin",), "endpoints.margin.historical", "compares comparator pooling trials"),
    (("endpoints",), "endpoints.estimand", "population variable intercurrent_events"),
    (("", "design"), "interim", "information efficacy futility binding"),
    (("", "design"), "interim", "events_reached information_reached final_reached stopped"),
    (("interim.futility",), "interim", "binding"),
    (("endpoints",), "endpoints.interim", "at_analyses_of"),
    (("endpoints.interim.futility",), "endpoints.interim", "binding"),
    (("design", "endpoints"), "hypotheses", "passes_to"),
)
_SCALES = ("hazard_ratio", "odds_ratio", "hazard_difference")


def unknown_key(word: str, table: Table, key: Key, given: set[str], value: object = None) -> tuple[Fault, str | None]:
    """The fault for an unknown key in the table at ``key``, and the key of that table that was meant."""
    place = (*key, word if word.isprintable() and len(word) <= 60 else shown(word))
    if squash(word) in _ALPHA and "one_sided_alpha" in table.slots:
        remedy = "Write `one_sided_alpha` (such as 0.025) or `two_sided_alpha` (such as 0.05)."
        fault = Fault("The level must say whether it is one-sided or two-sided.", remedy, place)
        return fault, None if given & {"one_sided_alpha", "two_sided_alpha"} else "one_sided_alpha"
    problem, here = f"There is no key `{place[-1]}` here.", ".".join(part for part in key if isinstance(part, str))
    name = _SYNONYMS.get(squash(word)) or _keys().get(squash(word))
    if name not in table.slots and (found := pointer(name or word, here, value)):
        remedy, meant = found
        return Fault(problem, remedy, place), meant if meant in table.slots and meant not in given else None
    name = name or misspelt(word, table.slots) or misspelt(word, _keys().values())
    if name in table.slots:
        if name in given:
            return Fault(problem, f"`{name}` is given already. If this is the same, keep only that.", place), None
        return Fault(problem, f"Did you mean `{name}`?", place), name
    choices = f"The keys here are {listed(f'`{own}`' for own in table.slots)}. The spec reference gives their meanings."
    return Fault(problem, (name and _elsewhere(name, here)) or choices, place), None


@functools.cache
def _keys() -> dict[str, str]:
    return {squash(path[-1]): path[-1] for path, _ in walk(table_of(Spec))}


def _elsewhere(name: str, here: str) -> str | None:
    """Where a key of another table goes, if that is beyond doubt; or the places that it could, with their meanings."""
    for strays, home, names in _MOVES:
        if here in strays and name in names.split():
            if not home:
                return f"`{name}` belongs at the top level: put it before the first [heading], or under its own."
            return f"`{name}` belongs in `{home}`: move it there."
    if here not in ("", "design", "endpoints"):
        return None
    if name in _SCALES:
        return (
            f"Give `{name}` in `endpoints.effect` if it is the assumed truth, or in `endpoints.margin` if it is the "
            "largest loss that is tolerated."
        )
    if name in CurveSpec.model_fields and name not in ("source", "at", "times"):
        return (
            f"Give `{name}` in `endpoints.control` if it describes the control arm's curve, or in "
            "`endpoints.treatment` if the treatment's."
        )
    return None
