"""The structure of a spec, read off the models' annotations: tables, lists and single values."""

import datetime
import functools
import types
import typing
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from .fields import MAY_BE_EMPTY, Model
from .kinds import Date, Flag, Keyword, Kind


@dataclass(frozen=True)
class Slot:
    """A key of a table. ``name`` is the model's field, which differs from ``key`` only for an alias."""

    key: str
    name: str
    structure: "Structure"
    required: bool
    default: Any


@dataclass(frozen=True, eq=False)
class Table:
    """A table, and its slots by key."""

    model: type[Model]
    slots: dict[str, Slot]


@dataclass(frozen=True)
class Many:
    """A list. A single item may stand for a list of one."""

    item: "Structure"
    may_be_empty: bool


@dataclass(frozen=True)
class Either:
    """A single value, or else a table or a list."""

    single: Kind
    compound: Table | Many


class Variations:
    """The ``vary`` table of a grid, whose keys are paths into the spec."""


class Selection:
    """The ``where`` table of observed data, whose keys are the names of columns."""


@dataclass(frozen=True)
class Named:
    """A table whose keys are names that the spec gives elsewhere, each with a single value."""

    value: Kind


Structure = Kind | Table | Many | Either | Variations | Selection | Named


@functools.cache
def table_of(model: type[Model]) -> Table:
    """The structure of a model."""
    slots = {}
    for name, field in model.model_fields.items():
        default = None if field.is_required() else field.default
        structure = _structure(field.annotation, (*field.metadata, MAY_BE_EMPTY if default == () else None))
        slots[field.alias or name] = Slot(field.alias or name, name, structure, field.is_required(), default)
    return Table(model, slots)


def _structure(annotation: Any, notes: tuple[object, ...] = ()) -> Structure:
    origin, parts = typing.get_origin(annotation), typing.get_args(annotation)
    if kinds := [note for note in notes if isinstance(note, Kind)]:
        return kinds[0]
    if origin is Annotated:
        return _structure(parts[0], parts[1:])
    if origin in (typing.Union, types.UnionType):
        options: list[Any] = [_structure(part) for part in parts if part is not types.NoneType]
        return options[0] if len(options) == 1 else Either(*options)
    if origin is Literal:
        return Keyword(parts)
    if origin is tuple:
        return Many(_structure(parts[0]), MAY_BE_EMPTY in notes)
    if origin is dict and typing.get_origin(parts[1]) is Annotated:
        return Named(typing.get_args(parts[1])[1])
    if origin is dict:
        return Selection() if parts[1] == tuple[str, ...] else Variations()
    if annotation is bool:
        return Flag()
    return Date() if annotation is datetime.date else table_of(annotation)


def inner_table(structure: Structure) -> Table | None:
    """The table that a structure is, may be, or is a list of."""
    if isinstance(structure, Either):
        return inner_table(structure.compound)
    if isinstance(structure, Many):
        return inner_table(structure.item)
    return structure if isinstance(structure, Table) else None


def single_value(structure: Structure) -> Structure:
    """What a structure is when one value is given for it: a list's item, or the single form of a choice."""
    if isinstance(structure, Many):
        return single_value(structure.item)
    return structure.single if isinstance(structure, Either) else structure


def walk(table: Table, path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Slot]]:
    """Every slot under a table, with its path of keys. List positions are left out."""
    for key, slot in table.slots.items():
        yield (*path, key), slot
        if inner := inner_table(slot.structure):
            yield from walk(inner, (*path, key))
