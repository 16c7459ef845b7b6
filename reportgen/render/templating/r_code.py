"""Values as R's literals. They are written in ASCII, so that they mean the same in every locale."""

import math
from collections.abc import Sequence
from numbers import Integral, Real

import jinja2

_WIDTH = 72
# R's parser garbles escapes of Unicode in a line of over 4,096 bytes.
_LONGEST_STRING = 300
_ESCAPES = {"\\": "\\\\", '"': '\\"', "\n": "\\n", "\t": "\\t"}


class Code(str):
    """R code, which is printed as it is. A user's text enters it only through ``code``."""


def code(pattern: str, *values: object) -> Code:
    """The pattern, with each {} replaced by a value's literal."""
    return Code(pattern.format(*map(literal, values)))


def literal(value: object) -> str:
    """A sequence is a vector, and None is NA."""
    if isinstance(value, Code | jinja2.Undefined):
        return str(value)
    if isinstance(value, str):
        return _string(value)
    if value is None:
        return "NA"
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, Integral):
        return str(value)
    if isinstance(value, Real):
        return _number(float(value))
    if isinstance(value, Sequence):
        return _vector(list(map(literal, value)))
    raise TypeError(f"R has no literal for a {type(value).__name__}")


def _number(value: float) -> str:
    return f"{value:.15g}" if math.isfinite(value) else {"inf": "Inf", "-inf": "-Inf"}.get(str(value), "NaN")


def _string(text: str) -> str:
    if len(text) > _LONGEST_STRING:
        pieces = (text[start : start + _LONGEST_STRING] for start in range(0, len(text), _LONGEST_STRING))
        return "paste0({})".format(",\n    ".join(map(_string, pieces)))
    return f'"{"".join(map(_character, text))}"'


def _character(character: str) -> str:
    if character in _ESCAPES or " " <= character <= "~":
        return _ESCAPES.get(character, character)
    point = ord(character)
    # R's strings can hold neither a null nor half of a surrogate pair.
    point = 0xFFFD if point == 0 or 0xD800 <= point <= 0xDFFF else point
    return f"\\u{point:04x}" if point <= 0xFFFF else f"\\U{point:08x}"


def _vector(items: list[str]) -> str:
    if len(items) == 1:
        return items[0]
    lines = [""]
    for item in items:
        if lines[-1] and len(lines[-1]) + len(item) > _WIDTH:
            lines.append("")
        lines[-1] += f"{item}, "
    return "c({})".format("\n    ".join(line.rstrip() for line in lines).removesuffix(","))
