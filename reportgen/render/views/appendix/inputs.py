"""The inputs of the design as they were understood, read off the spec's models so that none can be missed."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from ....spec.models.fields import Model
from ....spec.models.kinds import Keyword, Text
from ....spec.models.spec import AllocationSpec
from ....spec.models.structure import Slot, table_of
from ....spec.text.person_time import PersonTimeRate
from ... import formats
from ...wording import opening
from ..trial import Trial
from .labels import CHOICES, Label, entry_of
from .observed import selection

Pair = tuple[str, str]
_DIGITS = 8


@dataclass(frozen=True)
class Group:
    title: str
    rows: tuple[Pair, ...]


def label_of(model: type[Model], slot: Slot) -> Label | None:
    """None for a key that the table leaves out. Raises ``KeyError`` if nobody has decided."""
    try:
        return entry_of(model, slot.key)
    except KeyError:
        if isinstance(slot.structure, Text) and not slot.structure.single_line:
            return None
        raise


def _shown(table: Model) -> Iterator[tuple[Slot, Label, Any]]:
    """The keys that were given, and the defaults that bear on the design."""
    for slot in sorted(table_of(type(table)).slots.values(), key=lambda slot: slot.key != "name"):
        try:
            label = label_of(type(table), slot)
        except KeyError:
            label = Label(opening(slot.key.replace("_", " ")))
        if label is None or (value := getattr(table, slot.name)) is None:
            continue
        if value != slot.default or any(key == "*" or getattr(table, key) for key in label.default_with):
            yield slot, label, value


def _tables(label: Label, value: Any) -> list[tuple[str, Model]]:
    """The tables that a value is or lists, each with its number if there are several."""
    items = value if isinstance(value, tuple) else (value,)
    if label.form == "count" or not items or not isinstance(items[0], Model):
        return []
    return [(f" {number}" if len(items) > 1 else "", item) for number, item in enumerate(items, 1)]


def _has_own_unit(value: Any) -> bool:
    return any(isinstance(item, PersonTimeRate) for item in (value if isinstance(value, tuple) else (value,)))


def _without_unit(label: Label) -> Label:
    return replace(label, words=label.words.removesuffix(" (per {unit})"))


def _lowered(words: str) -> str:
    return words[:1].lower() + words[1:]


@dataclass(frozen=True, eq=False)
class Inputs:
    trial: Trial

    @property
    def groups(self) -> tuple[Group, ...]:
        spec = self.trial.written
        if self.trial.has_equal_arms and not spec.arms.allocation:
            # The table is the same whether or not 1:1 is stated.
            spec = spec.model_copy(update={"arms": spec.arms.model_copy(update={"allocation": AllocationSpec()})})
        return tuple(group for group in self._groups("", spec) if group.rows)

    def _words(self, label: Label) -> str:
        return self.trial.spelled(label.words).format(units=self.trial.units, unit=self.trial.unit)

    def _groups(self, title: str, table: Model) -> Iterator[Group]:
        yield Group(title, tuple(self._rows(table)))
        for _, label, value in _shown(table):
            for number, inner in [] if label.inline else _tables(label, value):
                words = self._words(label) + number
                yield from self._groups(f"{title}: {_lowered(words)}" if title else words, inner)

    def _rows(self, table: Model, *, inline: bool = False) -> Iterator[Pair]:
        for slot, label, value in _shown(table):
            if not (tables := _tables(label, value)):
                text = self._text(table, slot, label, value)
                is_own_word = isinstance(slot.structure, Keyword) and not inline
                words = self._words(_without_unit(label) if _has_own_unit(value) else label)
                yield words, text[:1].upper() + text[1:] if is_own_word else text
            for number, inner in tables if label.inline or inline else ():
                if text := "; ".join(f"{_lowered(name)}: {it}" for name, it in self._rows(inner, inline=True)):
                    yield self._words(label) + number, f"({text})" if inline else text[:1].upper() + text[1:]

    def _text(self, table: Model, slot: Slot, label: Label, value: Any) -> str:
        if label.form == "count":
            return formats.fixed(len(value))
        if _has_own_unit(value):
            return ", ".join(
                self.trial.rate(rate, _DIGITS) for rate in (value if isinstance(value, tuple) else (value,))
            )
        if isinstance(value, tuple):
            return ", ".join(self._text(table, slot, label, item) for item in value) or label.empty
        if isinstance(value, bool):
            return "Yes" if value else "No"
        if isinstance(value, dict):
            return selection(value).unescape()
        if isinstance(slot.structure, Keyword):
            if slot.key == "test":
                return self.trial.lead.name_of_test(value)
            return CHOICES.get(slot.key, {}).get(value, str(value))
        if isinstance(value, int | float):
            return _number(table, slot, label, value)
        return str(value)


def _number(table: Model, slot: Slot, label: Label, value: float) -> str:
    """With every digit that was given."""
    form = label.form
    if slot.key in ("lower", "estimate_limit") and getattr(table, "survival_difference", None):
        form = "points"
    if math.isinf(value):
        return "Unlimited"
    if slot.key == "seed":
        return str(value)
    if form in ("percent", "points"):
        return formats.trimmed(100 * value, _DIGITS) + "%" * (form == "percent")
    return formats.trimmed(value, _DIGITS, 2 if form == "ratio" else 0)
