"""The axes of sensitivity grids."""

import contextlib
import math
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from ..errors import Fault, Key, refusal
from .models import maxima, paths
from .models.spec import RangeSpec, SensitivitySpec, Spec
from .reading.unreadable import UNREADABLE, Undecidable
from .rules.design import endpoint_named, unknown_endpoint
from .text.spelling import Misfit


@dataclass(frozen=True)
class Axis:
    """One varied input: its path as written, its key in the spec, and its values."""

    path: str
    key: Key
    values: tuple[float, ...]


def axes(spec: Spec, grid: SensitivitySpec) -> tuple[Axis, ...]:
    """The axes of a grid, in the order written."""
    try:
        return tuple(Axis(path, _key(spec, grid, path), _values(given)) for path, given in grid.vary.items())
    except Misfit as misfit:
        raise refusal(("sensitivity",), misfit.problem, misfit.remedy) from None


def check_grids(spec: Spec) -> list[Fault]:
    """The faults of the spec's grids that depend on their size or on the rest of the spec."""
    faults: list[Fault] = []
    for index, grid in enumerate(() if spec.sensitivity is UNREADABLE else spec.sensitivity):
        for rule in (_size, _targets):
            with contextlib.suppress(Undecidable):
                for fault in rule(spec, grid):
                    faults.append(Fault(fault.problem, fault.remedy, ("sensitivity", index, *fault.key)))
    with contextlib.suppress(Undecidable):
        sizes = [_cells(grid) for grid in spec.sensitivity]
        if max(sizes, default=0) <= maxima.GRID_CELLS and sum(sizes) > maxima.ALL_GRID_CELLS:
            problem = f"The grids have {sum(sizes):,} cells in all, and the limit is {maxima.ALL_GRID_CELLS:,}."
            faults.append(Fault(problem, "Give fewer grids, fewer values or larger steps.", ("sensitivity",)))
    return faults


def _cells(grid: SensitivitySpec) -> int:
    return math.prod(_count(given) for given in grid.vary.values())


def _size(spec: Spec, grid: SensitivitySpec) -> Iterator[Fault]:
    cells = _cells(grid)
    if cells > maxima.GRID_CELLS:
        count = f"{cells:,}" if cells < 10**12 else "far too many"
        yield Fault(
            f"The grid has {count} cells, and the limit is {maxima.GRID_CELLS:,}.",
            "Give fewer values, or a larger step.",
            ("vary",),
        )


def _targets(spec: Spec, grid: SensitivitySpec) -> Iterator[Fault]:
    if grid.endpoint is not None and endpoint_named(spec, grid.endpoint) is None:
        yield unknown_endpoint(spec, grid.endpoint, ("endpoint",))
        return
    if all(endpoint.role == "secondary" for endpoint in spec.endpoints):
        return
    seen = set()
    for path in (path for path, given in grid.vary.items() if given is not UNREADABLE):
        key = _key(spec, grid, path)
        if key in seen:
            yield Fault("The input is varied twice.", "Keep one of the two.", ("vary", path))
        seen.add(key)
        yield from _positions(spec, key, path)
        if grid.solve == "power" and key == ("design", "power"):
            yield Fault("The grid solves for power, so it cannot vary it.", "Remove `solve`.", ("solve",))


def _positions(spec: Spec, key: Key, path: str) -> Iterator[Fault]:
    held: Any = spec
    for place, part in enumerate(key):
        if held is UNREADABLE:
            return
        if isinstance(part, str):
            held = getattr(held, part, None)
        elif isinstance(held, tuple) and part < len(held):
            held = held[part]
        else:
            yield Fault(
                f"`{key[place - 1]}` has no item at position {part}.",
                "Name an item that the spec has, counting from 0.",
                ("vary", path),
            )
            return


def _key(spec: Spec, grid: SensitivitySpec, path: str) -> Key:
    key, _ = paths.resolve(path)
    if not paths.is_endpoint_key(key[0]):
        return key
    index = spec.lead if grid.endpoint is None else endpoint_named(spec, grid.endpoint)
    if index is None:
        fault = unknown_endpoint(spec, grid.endpoint or "", ())
        raise Misfit(fault.problem, fault.remedy)
    return ("endpoints", index, *key)


def _count(given: tuple[float, ...] | RangeSpec) -> int:
    if not isinstance(given, RangeSpec):
        return len(given)
    if given.by == 0 or (given.to - given.start) * given.by < 0:
        return 1
    return math.floor(min((given.to - given.start) / given.by, 1e18) + 1e-9) + 1


def _values(given: tuple[float, ...] | RangeSpec) -> tuple[float, ...]:
    if not isinstance(given, RangeSpec):
        return tuple(map(float, given))
    start, step = Decimal(repr(given.start)), Decimal(repr(given.by))
    return tuple(float(start + index * step) for index in range(_count(given)))
