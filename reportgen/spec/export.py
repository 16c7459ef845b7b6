"""From models back to plain data, and to TOML."""

import datetime
import json
import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

from .models.fields import Model
from .models.spec import Spec
from .models.structure import table_of
from .text.person_time import PersonTimeRate


def to_dict(spec: Spec) -> dict[str, Any]:
    """The spec as JSON-safe data, without its defaults. ``validate`` and ``from_dict`` read it back."""
    return dict(plain(spec))


def plain(value: object) -> Any:
    """Any part of a spec as JSON-safe data."""
    if isinstance(value, Model):
        held = ((slot, getattr(value, slot.name)) for slot in table_of(type(value)).slots.values())
        return {slot.key: plain(item) for slot, item in held if item != slot.default}
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, tuple):
        return [plain(item) for item in value]
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, PersonTimeRate):
        return value.text
    return "inf" if value == math.inf else value


def to_toml(spec: Spec) -> str:
    """The spec as TOML, with a heading for each top-level table."""
    lines = []
    for key, value in to_dict(spec).items():
        if isinstance(value, dict):
            lines += ["", f"[{key}]", *_pairs(value)]
        elif isinstance(value, list):
            lines += [line for table in value for line in ("", f"[[{key}]]", *_pairs(table))]
        else:
            lines += _pairs({key: value})
    return "\n".join(lines) + "\n"


def _pairs(table: Mapping[str, Any]) -> Iterator[str]:
    for key, value in table.items():
        yield f"{key if re.fullmatch('[a-z_]+', key) else _inline(key)} = {_inline(value)}"


def _inline(value: object) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(_pairs(value))} }}" if value else "{}"
    if isinstance(value, list):
        return f"[{', '.join(map(_inline, value))}]"
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    return json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")
