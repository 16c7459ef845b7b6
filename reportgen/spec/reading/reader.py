"""From plain data to models, collecting every fault on the way."""

import contextlib
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from ...errors import Fault, Key
from .. import rules
from ..export import plain
from ..models import maxima, paths
from ..models.fields import Model
from ..models.kinds import CellValue, Kind, LaterFormat, Quantity, Text
from ..models.spec import AllocationSpec, RangeSpec, StudySpec
from ..models.structure import Either, Many, Named, Selection, Structure, Table, table_of
from ..text.spelling import Misfit, listed, shown
from ..text.unquoted import allocation_misfit
from .hints import unknown_key
from .unreadable import UNREADABLE


class Reader:
    """Reads values by their structures. What cannot be read becomes ``UNREADABLE``, with a fault."""

    def __init__(self, unit: str | None) -> None:
        self.unit = unit
        self.faults: list[Fault] = []
        self.later_format: Fault | None = None

    def read(self, structure: Structure, value: object, key: Key) -> Any:
        """The value at ``key`` in its proper type."""
        if len(self.faults) >= maxima.FAULTS:
            return UNREADABLE
        try:
            if isinstance(structure, Kind):
                return structure.read(value, self.unit)
            value = _as_data(value)
            if isinstance(structure, Table):
                return self._table(structure, value, key)
            if isinstance(structure, Many):
                return self._many(structure, value, key)
            if isinstance(structure, Either):
                if isinstance(structure.single, Text) and isinstance(value, list) and len(value) == 1:
                    value = value[0]
                return self.read(structure.compound if isinstance(value, dict | list) else structure.single, value, key)
            if isinstance(structure, Named):
                return self._named(structure, value, key)
            return self._selection(value, key) if isinstance(structure, Selection) else self._variations(value, key)
        except Misfit as misfit:
            if isinstance(misfit, LaterFormat):
                self.later_format = Fault(misfit.problem, misfit.remedy, key)
            return self.refuse(key, misfit.problem, misfit.remedy)

    def refuse(self, key: Key, problem: str, remedy: str) -> Any:
        """Record a fault, and return the stand-in for its value."""
        self.faults.append(Fault(problem, remedy, key))
        return UNREADABLE

    def build(self, table: Table, values: Mapping[str, Any], key: Key) -> Any:
        """The model that holds values already read, checked against its table's rules."""
        fields = {}
        for slot in table.slots.values():
            value = values.get(slot.name)
            if value is None and slot.required:
                value = self.refuse((*key, slot.key), f"`{slot.key}` is missing.", _addition(slot.structure))
            fields[slot.name] = slot.default if value is None else value
        model = table.model.model_construct(**fields)
        self.faults += (replace(fault, key=key + fault.key) for fault in rules.check(model))
        return model

    def _table(self, table: Table, value: object, key: Key) -> Any:
        if table.model.shorthand and isinstance(value, str):
            value = {table.model.shorthand: value}
        if table.model is AllocationSpec and (misfit := allocation_misfit(value)):
            raise misfit
        if isinstance(value, list) and len(value) == 1:
            value = value[0]
        if not isinstance(value, dict):
            raise Misfit(f"This must be a table of keys, not {shown(value)}.", f"Give {_outline(table)}.")
        values: dict[str, Any] = {}
        for word, item in value.items():
            if len(self.faults) >= maxima.FAULTS:
                return UNREADABLE
            if word not in table.slots:
                self._unknown(str(word), table, key, values, value.keys() & table.slots.keys(), item)
            elif item is not None:
                values[table.slots[word].name] = self.read(table.slots[word].structure, item, (*key, word))
        return self.build(table, values, key)

    def _unknown(
        self, word: str, table: Table, key: Key, values: dict[str, Any], given: set[str], value: object
    ) -> None:
        fault, meant = unknown_key(word, table, key, given, value)
        self.faults.append(fault)
        if meant:
            values.setdefault(table.slots[meant].name, UNREADABLE)

    def _many(self, many: Many, value: object, key: Key) -> tuple[Any, ...]:
        items = value if isinstance(value, list) else [value]
        if not items and not many.may_be_empty:
            raise Misfit("The list is empty.", "Give at least one item.")
        return tuple(self.read(many.item, item, (*key, index)) for index, item in enumerate(items))

    def _named(self, named: Named, value: object, key: Key) -> dict[str, Any]:
        if not isinstance(value, dict) or not value or any(isinstance(item, dict) for item in value.values()):
            example = (
                '{ "geographic region" = "REGION1" }' if isinstance(named.value, Text) else "{ H2 = 0.5, H3 = 0.5 }"
            )
            if key[-1] == "abbreviations":
                example = '{ BMI = "body mass index" }'
            raise Misfit(
                "This must be a table of at least one name with its value.",
                f"Write, for example, {example}, with a name that holds a dot or a space in quotes.",
            )
        name = Text("a name", single_line=True)
        return {name.read(word): self.read(named.value, item, (*key, name.read(word))) for word, item in value.items()}

    def _selection(self, value: object, key: Key) -> dict[str, Any]:
        if not isinstance(value, dict) or not value:
            raise Misfit(
                "This must be a table of at least one column with its values.",
                'Write, for example, where = { ITTFL = "Y" }, with a name that holds a dot or a space in quotes.',
            )
        name, values = Text("a column's name", single_line=True), Many(CellValue(), may_be_empty=False)
        columns = {name.read(column): item for column, item in value.items()}
        for column in (column for column, item in columns.items() if isinstance(item, dict)):
            raise Misfit(f"The column {shown(column)} is given a table.", "Put a name that holds a dot in quotes.")
        return {column: self.read(values, item, (*key, column)) for column, item in columns.items()}

    def _variations(self, value: object, key: Key) -> dict[str, Any]:
        if not isinstance(value, dict) or not value:
            raise Misfit(
                "This must be a table of at least one input with its values.",
                'Write, for example, vary = { "effect.hazard_ratio" = [0.9, 1.0] }.',
            )
        varied: dict[str, Any] = {}
        entries = list(_flattened(value, ()))
        if len(entries) > maxima.GRID_AXES:
            raise Misfit(
                f"The grid varies {len(entries)} inputs, and the limit is {maxima.GRID_AXES}.",
                "Split it into several [[sensitivity]] tables.",
            )
        for parts, values in entries:
            path = ".".join(parts)
            try:
                if path in varied:
                    raise Misfit("The input is varied twice.", "Keep one of the two.")
                varied[path] = self._values(paths.resolve(path)[1].any_size(), values, (*key, *parts))
            except Misfit as misfit:
                varied[path] = self.refuse((*key, *parts), misfit.problem, misfit.remedy)
        return varied

    def _values(self, kind: Quantity, values: object, key: Key) -> Any:
        if not isinstance(values, dict):
            return self.read(Many(kind, may_be_empty=False), values, key)
        slots = {word: replace(slot, structure=kind) for word, slot in table_of(RangeSpec).slots.items()}
        return self.read(Table(RangeSpec, slots), values, key)


def time_unit(data: object) -> str | None:
    """The unit of a spec that has not been read yet, if it has one."""
    study = _as_data(data.get("study")) if isinstance(data, Mapping) else None
    study = study[0] if isinstance(study, list) and study else study
    kind = table_of(StudySpec).slots["time_unit"].structure
    with contextlib.suppress(Misfit):
        if isinstance(study, dict) and isinstance(kind, Kind):
            return str(kind.read(study.get("time_unit")))
    return None


def _as_data(value: Any) -> object:
    """Python's other containers, as the dicts and lists that TOML gives."""
    if isinstance(value, Model):
        return plain(value)
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, tuple):
        return list(value)
    return value.tolist() if hasattr(value, "tolist") else value


def _flattened(table: dict[Any, Any], parts: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], object]]:
    """Each path with its values. TOML turns a dotted path without quotes into nested tables."""
    for word, item in table.items():
        item, path = _as_data(item), (*parts, str(word))
        if isinstance(item, dict) and len(path) < maxima.NESTING and not _is_range(item, path):
            yield from _flattened(item, path)
        else:
            yield path, item


def _is_range(table: dict[Any, Any], path: tuple[str, ...]) -> bool:
    if not table or table.keys() & table_of(RangeSpec).slots.keys():
        return True
    with contextlib.suppress(Misfit):
        paths.resolve(".".join(path))
        return not table.keys() & {"control", "treatment"} and not all(str(word).isdigit() for word in table)
    return False


def _outline(table: Table) -> str:
    required = [slot.key for slot in table.slots.values() if slot.required]
    keys = required or (table.model.forms[0] if table.model.forms else list(table.slots)[:2])
    return f"a table such as {{ {', '.join(f'{key} = ...' for key in keys)} }}"


def _addition(structure: Structure) -> str:
    if isinstance(structure, Kind):
        return f"Add it, giving {structure.wanted}."
    if isinstance(structure, Many):
        return _addition(structure.item) if isinstance(structure.item, Table) else "Add it, giving a list in [ ]."
    if isinstance(structure, Table) and (keys := [key for key, slot in structure.slots.items() if slot.required]):
        return f"Add that table, with {listed(f'`{key}`' for key in keys)}."
    return "Add that table."
