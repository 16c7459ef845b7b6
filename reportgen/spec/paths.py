"""The dotted paths by which a grid names the inputs that it varies."""

import functools

from ..errors import Key
from .endpoints import EndpointSpec
from .kinds import Quantity
from .models import Spec
from .shapes import Either, Many, Shape, Table, table_of, walk
from .spelling import Misfit, nearest, shown

_NOT_INPUTS = ("format", "sensitivity", "document")


def resolve(path: str) -> tuple[Key, Quantity]:
    """The key that a path names, and its kind of number. A key relative to an endpoint stays so."""
    parts = [part.strip() for part in path.split(".")]
    shape: Shape = table_of(EndpointSpec if is_endpoint_key(parts[0]) else Spec)
    key: list[str | int] = []
    for part in parts:
        shape = shape.compound if isinstance(shape, Either) else shape
        if isinstance(shape, Many):
            if not (part.isascii() and part.isdigit() and len(part) < 7):
                raise _needs_position(path, parts, len(key))
            key.append(int(part))
            shape = shape.item
        elif isinstance(shape, Table) and part in shape.slots:
            key.append(part)
            shape = shape.slots[part].shape
        else:
            raise Misfit(f"The spec has no input {shown(path)}.", _suggestion(path))
    shape = shape.single if isinstance(shape, Either) else shape
    if isinstance(shape, Many) and isinstance(shape.item, Quantity):
        raise _needs_position(path, parts, len(parts))
    if not isinstance(shape, Quantity) or parts[0] in _NOT_INPUTS:
        raise Misfit(f"{shown(path)} is not a number of the design, so it cannot vary.", _suggestion(path))
    return tuple(key), shape


def is_endpoint_key(part: str | int) -> bool:
    """Whether a path that starts so is relative to an endpoint."""
    return part in table_of(EndpointSpec).slots


def _needs_position(path: str, parts: list[str], place: int) -> Misfit:
    example = ".".join([*parts[:place], "0", *parts[place:]])
    return Misfit(
        f"{shown(path)} does not say which item of the list `{parts[place - 1]}` varies.",
        f"Give its position, counting from 0, as in {shown(example)}.",
    )


def _suggestion(path: str) -> str:
    names = ".".join(part for part in path.split(".") if not part.isdigit()).removeprefix("endpoints.")
    related = [known for known in _inputs() if known.endswith(f".{names}") or known.startswith(f"{names}.")]
    near = related[0] if related else nearest(names, _inputs())
    return f'Did you mean "{near}"?' if near else 'Name a number, such as "effect.hazard_ratio".'


@functools.cache
def _inputs() -> tuple[str, ...]:
    paths = [
        ".".join(path).removeprefix("endpoints.")
        for path, slot in walk(table_of(Spec))
        if isinstance(slot.shape, Quantity | Either) and path[0] not in _NOT_INPUTS
    ]
    return tuple(sorted(paths, key=lambda path: path.count(".")))
