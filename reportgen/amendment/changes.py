"""The inputs that differ between two specs."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ..spec import Spec
from ..spec.models.endpoints import EndpointSpec
from ..spec.models.fields import Model
from ..spec.models.kinds import Quantity, Text
from ..spec.models.spec import AllocationSpec, SubjectsSpec
from ..spec.models.structure import (
    Either,
    Many,
    Named,
    Selection,
    Structure,
    Table,
    Variations,
    inner_table,
    single_value,
    table_of,
)

ALLOCATION = ("arms", "allocation")
TREATMENTS = ("arms", "treatment")
# These hold text, but it names the data that are analysed.
_NAMES_OF_DATA = frozenset(
    {
        "file",
        "covariates",
        "stratify_by",
        "parameter",
        "arm_column",
        "control_value",
        "treatment_value",
        "time_column",
        "event_column",
        "event_value",
        "competing_value",
        "factors",
    }
)
_PRESENTATION = frozenset({"document", "text", "waivers", "date", "status"})
# Items of these lists may be put in another order without any effect.
_UNORDERED = frozenset({"trials", "strata", "intercurrent_events", "waivers"})


@dataclass(frozen=True)
class Item:
    """An item of a list, counted from 1, with its name if it has one."""

    number: int
    name: str | None


Place = tuple[str | Item, ...]


@dataclass(frozen=True)
class Change:
    """One value that differs. None stands for a value that is not given, and True for a table that is."""

    place: Place
    old: Any
    new: Any
    kind: str
    """"time", "share" or "number"; "text", "word", "grid", "presence", "position" or "checksum"."""
    wording: bool
    """Whether it changes only what the documents say."""
    tables: tuple[Model | None, Model | None] | None = field(default=None, compare=False)
    """Those that hold the key in each version. Their other keys can give its value a time or a scale."""

    @property
    def is_internal(self) -> bool:
        """Whether it concerns the design review, which no document mentions."""
        return self.place[0] == "waivers"

    @property
    def is_of_whole_endpoint(self) -> bool:
        """Whether it adds or removes one."""
        return self.kind == "presence" and self.place[0] == "endpoints" and len(self.place) == 2

    @property
    def is_of_lone_item(self) -> bool:
        """Whether it is a key of an item that only one version's list has."""
        return len(self.place) > 1 and isinstance(self.place[-2], Item) and None in (self.tables or ())

    @property
    def is_identifying(self) -> bool:
        """Whether it only tells one version from the next."""
        return self.place in (("study", "version"), ("study", "date"), ("study", "status"))


def changes_between(old: Spec, new: Spec) -> list[Change]:
    """In the order of a spec's tables. Stating a default is no change."""
    changes = [
        replace(change, old=allocation_of(old), new=allocation_of(new)) if change.place == ALLOCATION else change
        for change in _table(table_of(Spec), old, new, ())
    ]
    changes = [change for change in changes if change.place != ALLOCATION or change.old != change.new]
    if len(old.arms.treatments) != len(new.arms.treatments):
        changes = [replace(change, wording=False) if change.place == TREATMENTS else change for change in changes]
    if any(observed.file for endpoint in new.endpoints for observed in endpoint.observed):
        # The labels then say which rows of the data are in which arm.
        return [replace(change, wording=False) if change.place[0] == "arms" else change for change in changes]
    return changes


def allocation_of(spec: Spec) -> str:
    """Treatment to control. If it is not stated, it is that of the arms' sizes, or else 1:1."""
    sizes = spec.design.subjects
    if spec.arms.allocation or not (isinstance(sizes, SubjectsSpec) and sizes.treatment):
        return _ratio(spec.arms.allocation or AllocationSpec())
    common = math.gcd(sizes.treatment, sizes.control)
    return f"{sizes.treatment // common}:{sizes.control // common}"


def paired(old: Sequence[Model], new: Sequence[Model]) -> list[tuple[int | None, int | None]]:
    """The positions of the items that correspond: equal ones, then those of one name, then renamed ones."""
    partners: dict[int, int] = {}
    for alike in (
        lambda a, b: a == b,
        lambda a, b: _name(a) is not None and _name(a) == _name(b),
        _may_be_renamed,
    ):
        for j, item in enumerate(new):
            free = (i for i, other in enumerate(old) if i not in partners.values() and alike(other, item))
            if j not in partners and (i := next(free, None)) is not None:
                partners[j] = i
    removed = [(i, None) for i in range(len(old)) if i not in partners.values()]
    return [*((partners.get(j), j) for j in range(len(new))), *removed]


def _may_be_renamed(old: Model, new: Model) -> bool:
    if isinstance(old, EndpointSpec) and isinstance(new, EndpointSpec) and "secondary" not in (old.role, new.role):
        return True
    differing = {key for key, value in vars(old).items() if getattr(new, key) != value}
    return _name(old) is None or _name(new) is None or differing <= {"name", "event", "title"}


def _name(item: Model) -> str | None:
    return getattr(item, _name_key(item), None)


def _name_key(item: Model) -> str:
    return next((key for key in ("event", "code", "title") if hasattr(item, key)), "name")


def _differ(old: object, new: object) -> bool:
    """Equality overlooks the order of a table's keys, which decides the rows and the columns of a grid."""
    return old != new or (isinstance(old, dict | tuple | Model) and repr(old) != repr(new))


def _table(table: Table, old: Model | None, new: Model | None, place: Place) -> Iterator[Change]:
    for key, slot in table.slots.items():
        before, after = (slot.default if side is None else getattr(side, slot.name) for side in (old, new))
        if _differ(before, after):
            if not isinstance(slot.default, Model):
                # A table that is absent does not state its defaults.
                before, after = old and before, new and after
            for change in _value(slot.structure, before, after, (*place, key)):
                yield change if change.tables else replace(change, tables=(old, new))


def _value(structure: Structure, old: Any, new: Any, place: Place) -> Iterator[Change]:
    if place == ALLOCATION:
        old, new = (_ratio(side or AllocationSpec()) for side in (old, new))
        yield from [Change(place, old, new, "word", False)] if old != new else []
        return
    if not _differ(old, new):
        return
    table = inner_table(structure)
    if isinstance(structure, Selection):
        old, new = (side and _conditions(side) for side in (old, new))
        yield Change(place, old, new, "text", False)
    elif isinstance(structure, Named):
        form = "" if isinstance(structure.value, Text) else ".12g"
        old, new = (side and ", ".join(f"{name} ({it:{form}})" for name, it in side.items()) for side in (old, new))
        yield Change(place, old, new, "text", not _PRESENTATION.isdisjoint(place))
    elif table is None:
        yield Change(place, old, new, _kind(structure), _is_wording(place, structure))
    elif isinstance(structure, Many):
        yield from _list(table, old or (), new or (), place) if old or new else [_presence(old, new, place)]
    elif isinstance(structure, Either) and not all(isinstance(side, Model | None) for side in (old, new)):
        tables = [side if isinstance(side, Model) else None for side in (old, new)]
        singles = [None if isinstance(side, Model) else side for side in (old, new)]
        yield from _value(structure.single, singles[0], singles[1], place)
        yield from _table(table, tables[0], tables[1], place)
    else:
        inner = list(_table(table, old, new, place))
        # The mere presence of some tables means something, as that of [simulation] does.
        if (
            (old is None or new is None)
            and all(change.wording for change in inner)
            and not _is_wording(place, structure)
        ):
            yield _presence(old, new, place)
        yield from inner


def _conditions(where: dict[str, tuple[str, ...]]) -> str:
    return "; ".join(
        f"{column} = {' or '.join(value or 'blank' for value in values)}" for column, values in where.items()
    )


def _ratio(allocation: AllocationSpec) -> str:
    return f"{allocation.treatment:.12g}:{allocation.control:.12g}"


def _presence(old: object, new: object, place: Place) -> Change:
    return Change(place, old is not None or None, new is not None or None, "presence", False)


def _list(table: Table, old: Sequence[Model], new: Sequence[Model], place: Place) -> Iterator[Change]:
    pairs: list[tuple[int | None, int | None]] = paired(old, new)
    if place[-1] == "periods":
        pairs = [(n if n < len(old) else None, n if n < len(new) else None) for n in range(max(len(old), len(new)))]
    kept = [i for i, j in pairs if i is not None and j is not None]
    for i, j in pairs:
        before, after = None if i is None else old[i], None if j is None else new[j]
        named = after or before
        assert named is not None
        here = (*place, Item((j if j is not None else i or 0) + 1, _name(named)))
        if i is not None and j is not None and i != j and kept != sorted(kept):
            yield Change(here, i + 1, j + 1, "position", place[-1] in _UNORDERED)
        inner = list(_table(table, before, after, here))
        if before is None or after is None:
            inner = [change for change in inner if change.place != (*here, _name_key(named))]
            if place == ("endpoints",) or not inner:
                yield _presence(before, after, here)
        yield from inner


def _kind(structure: Structure) -> str:
    single = single_value(structure)
    if isinstance(single, Quantity):
        return "number" if single.time == single.percent else "time" if single.time else "share"
    return "text" if isinstance(single, Text) else "grid" if isinstance(single, Variations) else "word"


def _is_wording(place: Place, structure: Structure) -> bool:
    if not _PRESENTATION.isdisjoint(place):
        return True
    if place[0] == "sensitivity" and place[-1] == "endpoint":
        return False
    if place[-1] == "treatment" and place[0] != "arms":
        # It says whose results or counts these are.
        return False
    return isinstance(single_value(structure), Text) and place[-1] not in _NAMES_OF_DATA
