"""Compares fresh results with stored ones, allowing for the last digits in which machines differ."""

import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass, replace
from typing import Any

from ..errors import Key, key_text
from ..results.simulation import SimulationResult

RELATIVE_TOLERANCE = 1e-6
ABSOLUTE_TOLERANCE = 1e-9
# A simulated statistic that falls within rounding error of its critical value may be judged either way.
SIMULATED_TRIALS = 2

_NOT_SIMULATED = frozenset({"replicates", "seed", "trials", "calculated_power", "calculated_type_one_error", "shape"})
_LONGEST_VALUE = 70
_ABSENT = object()


def close(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=RELATIVE_TOLERANCE, abs_tol=ABSOLUTE_TOLERANCE)


def adopted(fresh: Any, stored: object, replicates: int | None = None) -> Any:
    """Fresh results in which each number is replaced by the stored one, if that is as good.

    Documents made from these print the same digits as the stored documents, even where a last digit would
    tip a rounding. ``replicates`` is given for the numbers that come from a simulation.
    """
    if is_dataclass(fresh) and not isinstance(fresh, type) and isinstance(stored, dict):
        replicates = fresh.replicates if isinstance(fresh, SimulationResult) else replicates
        names = [field.name for field in fields(fresh) if field.init and field.metadata.get("stored", True)]
        values = {
            name: adopted(getattr(fresh, name), stored.get(name), None if name in _NOT_SIMULATED else replicates)
            for name in names
            if name != "inputs"
        }
        return replace(fresh, **values)
    if isinstance(fresh, Mapping) and isinstance(stored, dict):
        return {key: adopted(item, stored.get(key), replicates) for key, item in fresh.items()}
    if isinstance(fresh, tuple | list) and isinstance(stored, list) and len(fresh) == len(stored):
        return tuple(adopted(item, held, replicates) for item, held in zip(fresh, stored, strict=True))
    return stored if _as_good(fresh, stored, replicates) else fresh


def _as_good(fresh: object, stored: object, replicates: int | None) -> bool:
    if isinstance(fresh, float) and isinstance(stored, float):
        if replicates is None or not math.isfinite(fresh):
            return close(fresh, stored)
        return abs(fresh - stored) <= SIMULATED_TRIALS / replicates * max(abs(fresh), 1) + ABSOLUTE_TOLERANCE
    if type(fresh) is int and type(stored) is int and replicates is not None:
        return abs(fresh - stored) <= SIMULATED_TRIALS
    return False


def value_differences(stored: object, fresh: object, key: Key = ()) -> Iterator[str]:
    """A line for each value that is not the same in two pieces of JSON."""
    if isinstance(stored, dict) and isinstance(fresh, dict):
        for name in fresh | stored:
            yield from value_differences(stored.get(name, _ABSENT), fresh.get(name, _ABSENT), (*key, name))
    elif isinstance(stored, list) and isinstance(fresh, list):
        if len(stored) != len(fresh):
            yield f"{key_text(key)}: stored {len(stored)} in the list, now {len(fresh)}"
            return
        for index, pair in enumerate(zip(stored, fresh, strict=True)):
            yield from value_differences(*pair, (*key, index))
    elif stored != fresh or isinstance(stored, bool) != isinstance(fresh, bool):
        yield f"{key_text(key)}: stored {_shown(stored)}, now {_shown(fresh)}"


def _shown(value: object) -> str:
    if value is _ABSENT:
        return "nothing"
    text = f"{value:.10g}" if isinstance(value, float) else json.dumps(value, ensure_ascii=False)
    return text if len(text) <= _LONGEST_VALUE else f"{text[:_LONGEST_VALUE]}..."
