"""The record, inside a figure's SVG, of what it was drawn from.

Another version of matplotlib draws the same chart a little differently, so figures are compared by their records. A
digest of the drawing shows whether it was edited afterwards.
"""

import hashlib
import json
import math
from collections.abc import Iterator
from dataclasses import dataclass, fields, is_dataclass
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from .content import Content, Series
from .style_sheet import Setting

# Values are recorded to six significant digits.
_TOLERANCE = 2e-5


@dataclass(frozen=True)
class ChartRecord:
    """``outline`` is the same on every machine: the labels, the style, and the rules and marks to three digits."""

    outline: str
    values: list[float]
    intact: bool

    def has_values_of(self, other: "ChartRecord") -> bool:
        return len(self.values) == len(other.values) and all(
            math.isclose(one, two, rel_tol=_TOLERANCE, abs_tol=1e-9)
            for one, two in zip(self.values, other.values, strict=True)
        )


def with_record(root: Element, content: Content, style: tuple[Setting, ...]) -> bytes:
    """A drawing as the bytes of a file, with its record."""
    outline = [_outline(content), [(setting.key, setting.value) for setting in style]]
    attributes = {
        "data-outline": _digest(outline),
        "data-values": " ".join(f"{value:z.6g}" for value in _values(content) if math.isfinite(value)),
    }
    record = ElementTree.SubElement(root, "metadata", attributes)
    record.set("data-drawing", _drawing_digest(root))
    return ElementTree.tostring(root, encoding="unicode").encode()


def read_record(svg: bytes) -> ChartRecord | None:
    """None if the SVG has no record. Raises ``ParseError`` or ``ValueError`` if it cannot be read."""
    root = ElementTree.fromstring(svg)
    if (record := root.find("{*}metadata[@data-outline]")) is None:
        return None
    sealed = record.attrib.pop("data-drawing", "")
    values = list(map(float, record.get("data-values", "").split()))
    return ChartRecord(record.attrib["data-outline"], values, sealed == _drawing_digest(root))


def _outline(item: Any) -> Any:
    if isinstance(item, Series):
        return [item.label, item.style]
    if isinstance(item, float):
        # The factor keeps a round number, such as 1.125, away from the edge between two roundings.
        return f"{round(item, 9) * 1.0001234:z.3g}"
    return [_outline(part) for part in _parts(item)] or repr(item)


def _values(item: Any) -> Iterator[float]:
    if isinstance(item, float):
        yield item
    for part in _parts(item):
        yield from _values(part)


def _parts(item: Any) -> tuple[Any, ...]:
    if isinstance(item, tuple):
        return item
    return tuple(getattr(item, field.name) for field in fields(item)) if is_dataclass(item) else ()


def _drawing_digest(root: Element) -> str:
    """Line endings, which Git may change, do not count."""
    return _digest(
        [
            (element.tag.rpartition("}")[2], sorted(item for item in element.items() if item[0] != "xmlns"), text)
            for element in root.iter()
            for text in ["".join([element.text or "", element.tail or ""]).strip()]
        ]
    )


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:32]
