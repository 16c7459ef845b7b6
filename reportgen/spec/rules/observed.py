"""The keys that say how to read a table of subjects."""

from ...errors import Fault
from ..models.endpoints import EndpointSpec, ObservedSpec
from ..text.spelling import fold, listed, shown, squash, whole
from .registry import Faults, given, rule

_TABLE_OPTIONS = (
    "parameter",
    "where",
    "per_protocol_where",
    "arm_column",
    "control_value",
    "treatment_value",
    "time_unit",
    "time_column",
    "event_column",
    "event_value",
    "competing_value",
    "columns",
    "factors",
)


@rule(ObservedSpec)
def _table_options(observed: ObservedSpec) -> Faults:
    if observed.file is None:
        for name in given(observed, _TABLE_OPTIONS):
            yield Fault(f"`{name}` applies only to a table of subjects.", "Add `file`, or remove it.", (name,))


@rule(ObservedSpec)
def _one_per_protocol_set(observed: ObservedSpec) -> Faults:
    if observed.per_protocol_where is not None and observed.analysis_set != "full":
        remedy = "Remove `analysis_set` to have both sets analysed, or choose this set's rows with `where`."
        yield Fault("These results are for the per-protocol set already.", remedy, ("per_protocol_where",))


@rule(EndpointSpec)
def _columns(endpoint: EndpointSpec) -> Faults:
    names = _terms(endpoint)
    for index, observed in enumerate(endpoint.observed):
        mapped: set[str] = set()
        taken = {fold(name): name for name in names if fold(name) not in map(fold, observed.columns or ())}
        for name, column in (observed.columns or {}).items():
            key = ("observed", index, "columns", name)
            if fold(name) not in map(fold, names):
                yield Fault(
                    f"{shown(name)} is not a covariate or a stratification factor.", _naming(names, column), key
                )
            elif fold(name) in mapped:
                yield Fault(f"{shown(name)} is given a column twice.", "Keep one of the two.", key)
            elif (other := taken.setdefault(fold(f"{column}"), name)) != name:
                problem = f"{shown(other)} and {shown(name)} would both be read from the column {shown(column)}."
                yield Fault(problem, "Give each a column of its own.", key)
            mapped.add(fold(name))


def _terms(endpoint: EndpointSpec) -> list[str]:
    return [f"{name}" for name in (*endpoint.covariates, *endpoint.stratify_by)]


def _naming(names: list[str], column: str) -> str:
    if own := next((name for name in names if fold(name) == fold(f"{column}")), None):
        return f"The documents' name comes first, and then the column's: {whole(own)} = \"COLUMN\"."
    if names:
        return f"Name it as `covariates` or `stratify_by` does: {listed(map(whole, names), 'or')}."
    return "Add it to the endpoint's `covariates` or `stratify_by`, or remove it from `columns`."


@rule(EndpointSpec)
def _factors(endpoint: EndpointSpec) -> Faults:
    for index, observed in enumerate(endpoint.observed):
        known = {squash(each) for name in _terms(endpoint) for each in (name, observed.column_of(name))}
        for name in (name for name in observed.factors or () if squash(f"{name}") not in known):
            remedy = "Add it to the endpoint's `covariates`, or remove it from `factors`."
            if endpoint.covariates:
                remedy += " If it is a covariate's column, say whose in `columns`."
            yield Fault(f"{shown(name)} is not a covariate.", remedy, ("observed", index, "factors"))
