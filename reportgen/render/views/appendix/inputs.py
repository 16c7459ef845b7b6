"""The inputs of the design as they were understood, read off the spec's models so that none can be missed."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from ....spec.models.assumptions import EffectSpec
from ....spec.models.endpoints import EndpointSpec, ObservedSpec
from ....spec.models.fields import Model
from ....spec.models.kinds import Keyword, Text
from ....spec.models.margins import HistoricalSpec, MarginSpec
from ....spec.models.monitoring import FutilitySpec
from ....spec.models.spec import AllocationSpec, DesignSpec, Spec, SubjectsSpec
from ....spec.models.structure import Named, Slot, table_of
from ....spec.text.person_time import PersonTimeRate
from ... import formats
from ...wording import opening
from ..endpoint import Endpoint
from ..size.power import Power
from ..terms import series
from ..trial import Trial
from .data.data_set import selection
from .labels import ANSWERS, CHOICES, WITH_SEVERAL_TREATMENTS, Label, entry_of, wording_in_a_row

Pair = tuple[str, str]
_DIGITS = 8
# Values that are printed together with the times at which they apply.
_DATED = {"probability": "by", "risk": "by", "survival": "at"}
_BY_PERIOD = ("hazards", "hazard_ratios")
# Words of the sponsor's that open a cell with a capital. The name of a file or a variable keeps its case.
_LABELS = (
    *("name", "control", "treatment", "comparator", "endpoint", "at_analyses_of"),
    *("randomisation_strata", "stratify_by", "covariates", "subgroups"),
)


@dataclass(frozen=True)
class Group:
    title: str
    rows: tuple[Pair, ...]
    is_observed: bool


def label_of(model: type[Model], slot: Slot) -> Label | None:
    """None for a key that the table leaves out. Raises ``KeyError`` if nobody has decided."""
    try:
        return entry_of(model, slot.key)
    except KeyError:
        if isinstance(slot.structure, Text) and not slot.structure.single_line:
            return None
        raise


def _is_given_with_its_value(table: Model, key: str) -> bool:
    """Whether a key holds the times of another, and so needs no words of its own."""
    owners = {"at": _DATED, "times": _DATED, "breaks": _BY_PERIOD}.get(key, ())
    return any(getattr(table, owner, None) is not None for owner in owners)


def _shown(table: Model) -> Iterator[tuple[Slot, Label, Any]]:
    """The keys that were given, and the defaults that bear on the design."""
    for slot in sorted(table_of(type(table)).slots.values(), key=lambda slot: slot.key != "name"):
        try:
            label = label_of(type(table), slot)
        except KeyError:
            label = Label(opening(slot.key.replace("_", " ")))
        if label is None or _is_given_with_its_value(table, slot.key) or (value := getattr(table, slot.name)) is None:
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


def _on_its_scale(endpoint: Endpoint, key: str) -> str | None:
    """A margin's label, if the protocol calls its scale by another name."""
    if key == "survival_difference" and endpoint.speaks_of_risk and not endpoint.is_equivalence:
        return "Difference in cumulative incidence (percentage points)"
    if key == "hazard_ratio" and endpoint.result.retention and endpoint.result.retention.cap:
        return f"Clinical limit ({endpoint.hazard_kind}hazard ratio)"
    if key == "hazard_ratio" and endpoint.has_competing_event:
        return _raised(f"{endpoint.hazard_kind}hazard ratio")
    return None


def _with_its_effect(endpoint: Endpoint, given: EndpointSpec) -> EndpointSpec:
    if given.effect or given.treatment or endpoint.sought == "effect" or not endpoint.result.workings:
        return given
    return given.model_copy(update={"effect": EffectSpec(hazard_ratio=1.0)})


def _raised(words: str) -> str:
    return words[:1].upper() + words[1:]


def _lowered(words: str) -> str:
    return words[:1].lower() + words[1:]


@dataclass(frozen=True, eq=False)
class Inputs:
    trial: Trial

    @property
    def groups(self) -> tuple[Group, ...]:
        return tuple(group for group in self._all if not group.is_observed)

    @property
    def observed(self) -> tuple[Group, ...]:
        """The data that were supplied for analysis, which are no part of the design."""
        return tuple(group for group in self._all if group.is_observed)

    @cached_property
    def _all(self) -> tuple[Group, ...]:
        return tuple(group for group in self._groups("", self._spec) if group.rows)

    @cached_property
    def _spec(self) -> Spec:
        """The table is the same whether or not 1:1 allocation, or a hazard ratio of 1, is stated."""
        spec = self.trial.written
        if self.trial.has_equal_arms and not spec.arms.allocation:
            spec = spec.model_copy(update={"arms": spec.arms.model_copy(update={"allocation": AllocationSpec()})})
        endpoints = tuple(map(_with_its_effect, self.trial.endpoints, spec.endpoints))
        return spec.model_copy(update={"endpoints": endpoints})

    def _words(self, label: Label) -> str:
        words = self.trial.spelled(label.words).format(units=self.trial.units, unit=self.trial.unit)
        if self.trial.is_single_arm:
            return words.replace("in the control arm", "for the historical control").replace(
                "Control arm", "Historical control"
            )
        return words

    def _endpoint(self, table: Model) -> Endpoint | None:
        """The one that a table is, or whose margin it is."""
        written = zip(self.trial.endpoints, self._spec.endpoints, strict=True)
        return next((endpoint for endpoint, given in written if table is given or table is given.margin), None)

    def _of_its_kind(self, table: Model, words: str) -> str:
        """Beside a competing event, a hazard ratio is one of two kinds. A curve for death is one of survival."""
        for endpoint, given in zip(self.trial.endpoints, self._spec.endpoints, strict=True):
            curves = given.control, given.treatment, *(given.strata or ())
            if endpoint.kind == "death" and any(table is curve for curve in curves):
                words = words.replace("event-free rate", "survival probability")
                return words.replace("proportion never having the event", "cure fraction")
            if endpoint.has_competing_event and (table is given.effect or table is given.prior):
                return _raised(re.sub("[Hh]azard ratio", f"{endpoint.hazard_kind}hazard ratio", words, count=1))
        return words

    def _groups(self, title: str, table: Model, owner: str = "", is_observed: bool = False) -> Iterator[Group]:
        """``owner`` names the endpoint that the table belongs to, if there are several."""
        is_observed = is_observed or isinstance(table, ObservedSpec)
        yield Group(title, tuple(self._rows(table)), is_observed)
        for _, label, value in _shown(table):
            for number, inner in [] if label.inline else _tables(label, value):
                name = f" for {self.trial.label(inner.name)}" if isinstance(inner, EndpointSpec) and number else owner
                heading = self._words(label) + number + (owner or self._leads(inner))
                if isinstance(inner, ObservedSpec) and inner.name:
                    heading = f"{self._words(label)}{owner}: {inner.name}"
                yield from self._groups(heading, inner, name, is_observed)

    def _leads(self, table: Model) -> str:
        """The trial's own interim analyses are those of the lead endpoint, which is named if there are several."""
        spec = self.trial.written
        is_plan = table is spec.interim and len(spec.endpoints) > 1
        return f" for {self.trial.label(spec.endpoints[spec.lead].name)}" if is_plan else ""

    def _rows(self, table: Model) -> Iterator[Pair]:
        for slot, label, value in _shown(table):
            if slot.key == "compares" and isinstance(table, HistoricalSpec) and (table.trials or table.file):
                continue  # The table of those trials gives the direction.
            if slot.key == "name" and isinstance(table, ObservedSpec):
                continue  # It is in the heading.
            if not (tables := _tables(label, value)):
                text = self._text(table, slot, label, value)
                words = self._words(_without_unit(label) if _has_own_unit(value) else label)
                if self.trial.has_several_treatments:
                    words = WITH_SEVERAL_TREATMENTS.get((type(table), slot.key), words)
                if isinstance(table, DesignSpec) and slot.key == "power" and self.trial.results.co_primary:
                    words = words.replace("power", "joint power")
                if isinstance(table, MarginSpec) and (endpoint := self._endpoint(table)):
                    words = _on_its_scale(endpoint, slot.key) or words
                words = self._of_its_kind(table, words)
                text = opening(text) if slot.key in _LABELS else text
                yield words, _raised(text) if isinstance(slot.structure, Keyword) else text
            for number, inner in tables if label.inline else ():
                if text := self._in_a_row(inner):
                    yield self._words(label) + number, self._of_its_kind(inner, _raised(text))

    def _in_a_row(self, table: Model) -> str:
        """ "exponential, median 12 months"."""
        if isinstance(table, AllocationSpec):
            shares = [table.treatment] * len(self.trial.treatments) + [table.control]
            ratio = ":".join(formats.trimmed(part, _DIGITS) for part in shares)
            if self.trial.has_several_treatments:
                return f"{ratio} (the experimental arms in the order listed, then the control arm)"
            return f"{ratio} (experimental to control)"
        if isinstance(table, SubjectsSpec) and table.treatment and self.trial.has_several_treatments:
            return f"control arm {formats.fixed(table.control)}, each experimental arm {formats.fixed(table.treatment)}"
        parts = []
        for slot, label, value in _shown(table):
            inner = "; ".join(self._in_a_row(each) for _, each in _tables(label, value))
            wording = wording_in_a_row(type(table), slot.key)
            text = (inner if wording else f"({inner})") if inner else self._text(table, slot, label, value)
            if slot.key == "looks" and len(value) > 1:
                parts.append(f"at interim analyses {series(map(str, value)).unescape()}")
            elif wording is None or _has_own_unit(value):
                parts.append(f"{_lowered(self._words(_without_unit(label) if _has_own_unit(value) else label))} {text}")
            else:
                units = self.trial.unit if value == 1 else self.trial.units
                parts.append(wording.format(text, units=units, unit=self.trial.unit))
        return ", ".join(parts)

    def _text(self, table: Model, slot: Slot, label: Label, value: Any) -> str:
        """With the times at which it applies."""
        items = (
            [self._value(table, slot, label, item) for item in (value if isinstance(value, tuple) else (value,))]
            if slot.key in (*_DATED, *_BY_PERIOD)
            else []
        )
        if items and slot.key in _BY_PERIOD:
            return self.trial.by_period(items, getattr(table, "breaks", None) or ())
        if items and (times := getattr(table, "times", None) or tuple(filter(None, [getattr(table, "at", None)]))):
            dated = zip(items, map(self.trial.time, times), strict=True)
            return series(f"{item} {_DATED[slot.key]} {time}" for item, time in dated).unescape()
        if isinstance(table, FutilitySpec) and slot.key != "looks" and isinstance(value, tuple) and len(value) > 1:
            steps = value if len(set(value)) > 1 else value[:1]
            return " then ".join(self._value(table, slot, label, item) for item in steps)
        return self._value(table, slot, label, value)

    def _margin(self, endpoint: Endpoint, table: Model, slot: Slot, label: Label, value: float) -> str:
        """With the sign or the direction that the protocol gives it."""
        if slot.key == "estimate_limit":
            return endpoint.estimate_limit or _number(table, slot, label, value)
        stated = None if endpoint.is_equivalence else getattr(endpoint.result.margin, slot.key, None)
        if stated and slot.key.endswith("difference"):
            sign = -stated if slot.key == "survival_difference" and endpoint.speaks_of_risk else stated
            return _number(table, slot, label, math.copysign(value, sign))
        is_inverted = stated and slot.key.endswith("ratio") and (stated - 1) * (value - 1) < 0
        return _number(table, slot, label, value) + " (control versus experimental)" * bool(is_inverted)

    def _value(self, table: Model, slot: Slot, label: Label, value: Any) -> str:
        if label.form == "count":
            return formats.fixed(len(value))
        if isinstance(value, PersonTimeRate):
            return self.trial.rate(value, _DIGITS)
        if isinstance(value, tuple):
            return ", ".join(self._value(table, slot, label, item) for item in value) or label.empty
        if isinstance(value, bool):
            return ANSWERS.get((type(table), slot.key), ("No", "Yes"))[value]
        if slot.key == "columns":
            return "; ".join(f"{column} for {name}" for name, column in value.items())
        if isinstance(slot.structure, Named):
            return ", ".join(f"{formats.trimmed(100 * each, _DIGITS)}% to {name}" for name, each in value.items())
        if isinstance(value, dict):
            return selection(value).unescape()
        if isinstance(slot.structure, Keyword):
            if slot.key == "test":
                return Power(self._endpoint(table) or self.trial.lead).test_name
            return CHOICES.get(slot.key, {}).get(value, str(value))
        if isinstance(table, MarginSpec) and isinstance(value, float) and (endpoint := self._endpoint(table)):
            return self._margin(endpoint, table, slot, label, value)
        if slot.key == "two_sided_alpha":
            return f"{_number(table, slot, label, value)} (one-sided {self.trial.alpha})"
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
