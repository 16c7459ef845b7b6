"""A spec with some of its values changed. Only the tables on the way to each change are checked again."""

from collections.abc import Iterator, Mapping
from typing import Any

from ..errors import InputError, Key
from .models.endpoints import EndpointSpec
from .models.fields import Model
from .models.margins import MarginSpec
from .models.spec import DesignSpec, Spec
from .models.structure import Either, Many, Structure, Table, table_of
from .reading.hints import unknown_key
from .reading.reader import Reader
from .reading.unreadable import UNREADABLE
from .rules.registry import named_forms

Changes = Mapping[Key, object]


def changed(spec: Spec, changes: Changes) -> Spec:
    """The spec with each key set to its value, or removed for None. Raises InputError if that is invalid.

    Missing tables are created. Setting one of a set of alternatives drops the others.
    """
    reader = Reader(spec.study.time_unit)
    result: Spec = _apply(reader, table_of(Spec), spec, changes, ())
    if reader.faults:
        raise InputError(reader.faults)
    return result


def _apply(reader: Reader, structure: Structure, held: Any, changes: Changes, key: Key) -> Any:
    if () in changes:
        held = None if changes[()] is None else reader.read(structure, changes[()], key)
    inner: dict[str | int, dict[Key, object]] = {}
    for path, value in changes.items():
        if path:
            inner.setdefault(path[0], {})[path[1:]] = value
    if not inner or held is UNREADABLE:
        return held
    structure = structure.compound if isinstance(structure, Either) else structure
    if not isinstance(held, Model | tuple) and not _sets(changes):
        return held
    if isinstance(structure, Table):
        return _table(reader, structure, held if isinstance(held, Model) else None, inner, key)
    if isinstance(structure, Many):
        return _list(reader, structure, held if isinstance(held, tuple) else (), inner, key)
    return reader.refuse(key, "This has no keys of its own to change.", "Give it a whole value.")


def _table(reader: Reader, table: Table, held: Model | None, inner: Mapping[Any, Changes], key: Key) -> Any:
    values = dict(vars(held)) if held is not None else {}
    setting = {word for word, changes in inner.items() if _sets(changes)}
    for rival in _rivals(table.model, values, setting):
        if rival not in setting:
            values[rival] = None
    for word, changes in inner.items():
        if slot := table.slots.get(word):
            values[slot.name] = _apply(reader, slot.structure, values.get(slot.name), changes, (*key, word))
        else:
            reader.faults.append(unknown_key(str(word), table, key, set())[0])
    return reader.build(table, values, key)


def _list(reader: Reader, many: Many, held: tuple[Any, ...], inner: Mapping[Any, Changes], key: Key) -> Any:
    items = list(held)
    for index, changes in inner.items():
        if not isinstance(index, int) or not 0 <= index <= len(items):
            return reader.refuse(key, f"The list has no item at position {index}.", "Count from 0.")
        current = items[index] if index < len(items) else None
        items[index : index + 1] = [_apply(reader, many.item, current, changes, (*key, index))]
    kept = tuple(item for item in items if item is not None)
    return kept if kept or many.may_be_empty else None


def _sets(changes: Changes) -> bool:
    return any(value is not None for value in changes.values())


def _rivals(model: type[Model], values: Mapping[str, Any], setting: set[str]) -> Iterator[str]:
    """The keys that give way to those being set."""
    chosen = named_forms(model.forms, setting)
    # A key of several forms, such as `at`, serves whichever of them is held.
    sharing = [form for form in model.forms if setting.intersection(form)]
    if len(sharing) > len(chosen) and not any(form[0] in setting for form in sharing):
        chosen = sharing
    if chosen:
        yield from (name for form in model.forms for name in form if not any(name in kept for kept in chosen))
    if model is MarginSpec:
        if setting & {"at", "within"} or (chosen and setting.isdisjoint(("survival_difference", "risk_ratio"))):
            yield from ("at", "within")
    elif model is EndpointSpec and setting & {"events", "power"}:
        yield from ("events", "power")
    elif model is DesignSpec and values.get("solve") is None:
        for size in ("subjects", "events"):
            if values.get("power") is None or values.get(size) is None:
                if size in setting:
                    yield "power"
                if "power" in setting:
                    yield size
