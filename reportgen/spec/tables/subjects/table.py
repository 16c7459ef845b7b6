"""A table of subjects, plain or in the form of CDISC ADaM's time-to-event data set."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ...models.endpoints import EndpointSpec, ObservedSpec
from ...models.spec import Spec
from ...text.spelling import Misfit, listed, shown, squash
from ..cautions import Caution
from ..columns import Columns, category, is_sound
from ..layout import Layout, layout_of
from ..sheets import Row, Rows
from .account import Account
from .arms import Arms
from .covariates import Covariate, code_as_slope, find_term, read_covariate, require_events
from .endings import read_endings
from .selection import Where, check_repeats, meeting, population_flags, select
from .times import read_times

_HEADERS = frozenset(("time", "event", "arm", "aval", "cnsr", "paramcd", "trtp", "trt01p", "usubjid"))
_NO_STRATUM = 'Keep the row, and give the stratum used at randomisation. If that is "NA", write it in full.'


@dataclass(frozen=True, eq=False)
class SubjectTable:
    """One row for each subject, with times in the spec's unit."""

    time: NDArray[np.float64]
    event: NDArray[np.bool_]
    treated: NDArray[np.bool_]
    adjusted_for: tuple[Covariate, ...]
    strata: NDArray[np.int64] | None
    """A code from 0 for each combination of the stratifying columns, or None if there are none."""
    cautions: tuple[Caution, ...] = ()
    competing: NDArray[np.bool_] | None = None
    """Whose follow-up ended in a competing event, or None if the spec names no value for one."""
    censored_values: Mapping[str, int] = field(default_factory=dict)
    """With `event_value`: each other value of its column, and the subjects who are censored for holding it."""
    account: Account | None = None
    in_per_protocol_set: NDArray[np.bool_] | None = None
    layout: Layout | None = None

    @functools.cached_property
    def covariates(self) -> NDArray[np.float64]:
        """One column for each numeric covariate, and for each level but the first of a categorical one."""
        columns = [column for each in self.adjusted_for for column in each.columns().values()]
        return np.array(columns, dtype=float).reshape(-1, len(self.time)).T.copy()

    @property
    def covariate_names(self) -> tuple[str, ...]:
        return tuple(name for each in self.adjusted_for for name in each.columns())

    def among(self, kept: NDArray[np.bool_]) -> "SubjectTable":
        """Some of the subjects, without what is known of the table as a whole."""
        return SubjectTable(
            self.time[kept],
            self.event[kept],
            self.treated[kept],
            tuple(each.among(kept) for each in self.adjusted_for),
            None if self.strata is None else np.unique(self.strata[kept], return_inverse=True)[1],
            competing=None if self.competing is None else self.competing[kept],
        )


def read_subjects(rows: Rows, spec: Spec, endpoint: EndpointSpec, observed: ObservedSpec) -> SubjectTable:
    """The subjects in a table, or raise InputError naming its bad rows."""
    where, per_protocol = _conditions(observed.where), _conditions(observed.per_protocol_where)
    adjusted = {f"{name}": observed.column_of(f"{name}") for name in endpoint.covariates}
    stratify_by = {f"{name}": observed.column_of(f"{name}") for name in endpoint.stratify_by}
    roles = {squash(f"{name}") for name in (observed.arm_column, observed.event_column) if name}
    named = (*adjusted.values(), *stratify_by.values(), *where, *per_protocol, observed.time_column)
    headers = _HEADERS | roles | {squash(f"{name}") for name in named if name}
    table = Columns(rows, headers.__contains__, "time, event, arm")
    every_row, arms = table.rows, Arms(table, spec.arms, observed)
    unselected = select(table, where, f"{observed.parameter or ''}")
    other_arms, strays = arms.leave_out_others()
    check_repeats(table, stratify_by.values())
    times = read_times(table, f"{spec.study.time_unit}", observed.time_unit, observed.time_column)
    endings, treated = read_endings(table, observed), np.array(arms.treated(), dtype=bool)
    places = [find_term(table, name, column) for name, column in stratify_by.items()]
    if endpoint.strata is not None and not stratify_by:
        places = [_strata_column(table, endpoint, every_row, {*_HEADERS, *roles})]
    stratifying = [place for place in places if place is not None]
    strata = [table.levels(place, _NO_STRATUM) for place in stratifying]
    covariates = _covariates(table, adjusted, observed, stratifying)
    table.finish()
    event = np.array(endings.event, dtype=bool)
    for covariate in covariates if endpoint.needs_events_in_each_category else ():
        require_events(table, covariate, event)
    table.finish()
    hidden = table.hidden_rows("analysed", "Delete the rows that do not belong, or choose rows with where.")
    codes = [caution for covariate in covariates for caution in code_as_slope(table, covariate)]
    used = {name: table.find(name) for name in (*where, *per_protocol, times.column, endings.column)}
    used |= {each.column: table.find(each.column) for each in covariates}
    used |= {table.names[place]: place for place in (arms.place, *stratifying) if place is not None}
    return SubjectTable(
        time=np.array(times.values, dtype=float),
        event=event,
        treated=treated,
        adjusted_for=covariates,
        strata=_codes(list(zip(*strata, strict=True))) if strata else None,
        cautions=(*hidden, *population_flags(table, where, per_protocol), *strays, *codes),
        competing=None if observed.competing_value is None else np.array(endings.competing, dtype=bool),
        censored_values=endings.censored_values,
        account=Account(
            rows_read=len(every_row),
            left_out=(*unselected, *other_arms),
            time_column=times.column,
            time_unit=times.unit,
            unit_from=times.unit_from,
            event_column=endings.column,
            arm_column=None if arms.place is None else table.names[arms.place],
            strata_columns=tuple(table.names[place] for place in stratifying),
        ),
        in_per_protocol_set=np.array(meeting(table, per_protocol, "per_protocol_where")) if per_protocol else None,
        layout=layout_of(table, every_row, used | {"PARAMCD": table.find("PARAMCD")}),
    )


def _covariates(
    table: Columns, columns: Mapping[str, str], observed: ObservedSpec, stratifying: list[int]
) -> tuple[Covariate, ...]:
    factors = {squash(f"{name}") for name in observed.factors or ()}
    # A name that is one covariate's and another's column means the first.
    factor_columns = factors - set(map(squash, columns))
    covariates = []
    for name, column in columns.items():
        # The strata already adjust for their own column.
        if (place := find_term(table, name, column)) is not None and place not in stratifying:
            is_factor = squash(name) in factors or squash(column) in factor_columns
            covariates.append(read_covariate(table, name, place, is_factor))
    return tuple(filter(None, covariates))


def _conditions(where: Where | None) -> Where:
    return {name: tuple(f"{value}" for value in values) for name, values in (where or {}).items()}


def _strata_column(table: Columns, endpoint: EndpointSpec, every_row: list[Row], taken: set[str]) -> int | None:
    """The one column whose values are the strata's names, in the whole table or in the rows that are analysed."""
    names = [f"{stratum.name}" for stratum in endpoint.strata or ()]
    wanted = set(map(category, names))

    def holds_names(place: int, rows: list[Row]) -> bool:
        cells = {row[place] for _, row in rows}
        return len(cells) < 20 * len(names) and set(map(category, filter(is_sound, cells))) == wanted

    places = [
        place
        for place, name in enumerate(table.names)
        if squash(name) not in taken and (holds_names(place, table.rows) or holds_names(place, every_row))
    ]
    if len(places) == 1:
        return places[0]
    if places:
        found = f"The columns {listed(shown(table.names[place]) for place in places)} each hold"
    else:
        found = "No column holds"
    table.finish()
    raise Misfit(
        f"The analysis is stratified, but the table does not show how. {found} just the strata's names, "
        f"{listed(map(shown, names[:10]))}{' and the rest' * (len(names) > 10)}.",
        "Add `stratify_by` to the endpoint. If the table has other names for its factors, give those in `columns`.",
    )


def _codes(combinations: list[tuple[str, ...]]) -> NDArray[np.int64]:
    codes = {combination: code for code, combination in enumerate(sorted(set(combinations)))}
    return np.array([codes[combination] for combination in combinations], dtype=np.int64)
