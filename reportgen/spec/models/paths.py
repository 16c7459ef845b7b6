"""The dotted paths by which a grid names the inputs that it varies."""

import functools
import re

from ...errors import Key
from ..text.spelling import Misfit, listed, misspelt, shown, whole
from .endpoints import EndpointSpec
from .kinds import Quantity
from .spec import Spec
from .structure import Either, Many, Structure, Table, table_of, walk

_NOT_INPUTS = ("format", "sensitivity", "document")
# The first primary endpoint has these in the trial's own tables, so another endpoint's need their whole path.
_THE_TRIALS = ("interim", "events", "power")


def resolve(path: str) -> tuple[Key, Quantity]:
    """The key that a path names, and its kind of number. A key relative to an endpoint stays so."""
    parts = [part.strip() for part in path.split(".")]
    structure: Structure = table_of(EndpointSpec if is_endpoint_key(parts[0]) else Spec)
    key: list[str | int] = []
    for part in parts:
        structure = structure.compound if isinstance(structure, Either) else structure
        if isinstance(structure, Many):
            if not (part.isascii() and part.isdigit() and len(part) < 7):
                raise _needs_position(path, parts, len(key))
            key.append(int(part))
            structure = structure.item
        elif isinstance(structure, Table) and part in structure.slots:
            key.append(part)
            structure = structure.slots[part].structure
        else:
            near = misspelt(part, structure.slots) if isinstance(structure, Table) else None
            mended = near and ".".join([*parts[: len(key)], near, *parts[len(key) + 1 :]])
            remedy = f"Did you mean {whole(mended)}?" if mended else _suggestion(path)
            raise Misfit(f"The spec has no input {shown(path)}.", remedy)
    structure = structure.single if isinstance(structure, Either) else structure
    if isinstance(structure, Many) and isinstance(structure.item, Quantity):
        raise _needs_position(path, parts, len(parts))
    if not isinstance(structure, Quantity) or parts[0] in _NOT_INPUTS:
        raise Misfit(f"{shown(path)} is not a number of the design, so it cannot vary.", _suggestion(path))
    return tuple(key), structure


def is_endpoint_key(part: str | int) -> bool:
    """Whether a path that starts so is relative to an endpoint."""
    return part in table_of(EndpointSpec).slots and part not in _THE_TRIALS


def _needs_position(path: str, parts: list[str], place: int) -> Misfit:
    example = ".".join([*parts[:place], "0", *parts[place:]])
    return Misfit(
        f"{shown(path)} does not say which item of the list `{parts[place - 1]}` varies.",
        f"Give its position, counting from 0, as in {whole(example)}.",
    )


def _suggestion(path: str) -> str:
    """Every input that the path could be short for, in the endpoint that it names, if it names one."""
    endpoint = re.match(r"endpoints\.\d{1,6}\.", path)
    names, prefix = (path[endpoint.end() :], endpoint[0]) if endpoint else (path, "")
    known = [known for known in _inputs() if not prefix or is_endpoint_key(known.partition(".")[0])]
    near = misspelt(names, known)
    related = [near] if near else [each for each in known if each.endswith(f".{names}") or each.startswith(f"{names}.")]
    if not related:
        return 'Name a number, such as "effect.hazard_ratio".'
    return f"Did you mean {listed((whole(prefix + each) for each in related), 'or')}?"


@functools.cache
def _inputs() -> tuple[str, ...]:
    """The paths of the numbers that are in no list but that of the endpoints."""
    slots = {
        ".".join(path).removeprefix("endpoints."): slot
        for path, slot in walk(table_of(Spec))
        if path[0] != "endpoints" or not path[1:] or is_endpoint_key(path[1])
    }
    lists = tuple(f"{path}." for path, slot in slots.items() if isinstance(slot.structure, Many))
    paths = [
        path
        for path, slot in slots.items()
        if isinstance(slot.structure, Quantity | Either) and not path.startswith((*lists, *_NOT_INPUTS))
    ]
    return tuple(sorted(paths, key=lambda path: path.count(".")))
