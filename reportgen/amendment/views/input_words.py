"""The names of a spec's keys and their values, in the words of the appendix's table of inputs."""

import datetime
import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from ...render import formats
from ...render.html import dom
from ...render.templating import markdown
from ...render.views.appendix.labels import ANSWERS, CHOICES, Label, entry_of
from ...render.views.statistical_tests import TESTS
from ...render.wording import american, opening
from ...spec import Spec
from ...spec.capitals import midsentence, words_in_lower_case
from ...spec.models.fields import Model
from ...spec.models.kinds import Text
from ...spec.models.margins import MarginSpec
from ...spec.models.spec import RangeSpec
from ...spec.models.structure import Table, inner_table, table_of
from ...spec.text.person_time import PersonTimeRate
from ..changes import TREATMENTS, Change, Item, Place

UNSPECIFIED = "Not specified"
_DIGITS = 12
# What a spec leaves out of these is a result.
_SOLVED = (("design", "power"), ("design", "subjects"), ("design", "events"))
# Keys that the table of inputs leaves out, by "table.key" or else by key. Any other is named by its own words.
_OTHER_KEYS = {
    "study.title": "Study title",
    "study.version": "Protocol version",
    "study.date": "Protocol date",
    "study.status": "Document status",
    "protocol_id": "Protocol identifier",
    "abbreviation.control": "Control arm",
    "abbreviation.treatment": "Experimental arm",
    "sensitivity": "Sample size sensitivity table",
    "vary": "Assumptions varied",
    "solve": "Quantity calculated",
    "correlation_source": "Source of the correlation between endpoints",
    "first_section": "Section number",
    "paper": "Paper size",
    "general": "General considerations",
    "text.baseline": "Baseline analyses",
    "text.secondary": "Other secondary analyses",
    "text.exploratory": "Exploratory analyses",
    "text.safety": "Safety analyses",
    "text.interim": "Interim analyses",
    "variable": "Endpoint definition",
    "treatments": "Treatment conditions",
    "handling": "Handling of data",
    "justification": "Clinical acceptability",
    "design_rationale": "Rationale for the design",
    "margin.evidence": "Evidence that the control is effective",
    "new_therapy": "Counted as new anticancer therapy",
    "trials": "Trial",
    "control_events": "Events with the active control",
    "control_exposure": "Time at risk with the active control",
    "placebo_events": "Events with the comparator",
    "placebo_exposure": "Time at risk with the comparator",
    "p_value": "p-value",
    "favours": "Arm favoured",
    "o_minus_e": "Observed minus expected events",
    "variance": "Variance of observed minus expected events",
    "waivers": "Waiver",
    "data_files": "SHA-256 checksum of the data file",
}
_OTHER_CHOICES = {
    "test": {key: test.name for key, test in TESTS.items()},
    "layout": {"ich-m11": "ICH M11", "nih": "NIH", "sample-size": "Sample size only"},
}
# Keys whose values hold at the time that their table gives as `at`.
_TIMED = {"risk": "by", "probability": "by", "survival": "at", "survival_difference": "at", "risk_ratio": "at"}
# The keys of these tables need no more words to say what they are about.
_UNSPOKEN = ("study", "arms", "design", "accrual", "endpoints")
# What the opening sentence calls a change anywhere under a key. The innermost key that is listed decides.
_TOPICS = {
    "study": "the study details",
    "study.time_unit": "the unit of time",
    "historical_control": "the type of control",
    "arms.control": "the description of the arms",
    "arms.treatment": "the description of the arms",
    "comparisons": "the adjustment for comparing several treatments",
    "abbreviation": "the abbreviations",
    "abbreviations": "the abbreviations",
    "allocation": "the allocation ratio",
    "one_sided_alpha": "the significance level",
    "two_sided_alpha": "the significance level",
    "subjects": "the number of participants",
    "accrual": "the assumptions on enrolment and follow-up",
    "dropout": "the assumed loss to follow-up",
    "non_adherence": "the assumed non-adherence",
    "endpoints.name": "the name",
    "endpoints.control": "the assumed event rate in the control arm",
    "endpoints.treatment": "the assumed event rate in the experimental arm",
    "endpoints.test": "the method of analysis",
    "strata": "the assumed strata",
    "event_probability": "the assumed probability of an event",
    "competing": "the competing event",
    "per_protocol": "the per-protocol analysis",
    "design.solve": "the quantity calculated",
    "effect": "the assumed treatment effect",
    "prior": "the prior distribution",
    "margin": "the margin",
    "historical": "the historical evidence",
    "estimand": "the estimand",
    "intercurrent_events.rate": "the assumed frequency of intercurrent events",
    "observed": "the observed data",
    "interim": "the interim analyses",
    "hypotheses": "the testing strategy",
    "latest": "the latest time of the final analysis",
    "correlation": "the assumed correlation between endpoints",
    "endpoints.events": "the number of events",
    "endpoints.power": "the target power",
    "simulation": "the simulation",
    "sensitivity": "the sample size sensitivity tables",
    "document": "the format of the documents",
    **dict.fromkeys(("source", "correlation_source"), "the sources of the assumptions"),
    "waivers": "the waivers",
    "data_files": "the contents of a data file",
    **dict.fromkeys(
        ("justification", "constancy", "assay_sensitivity", "design_rationale", "evidence"),
        "the justification of the margin",
    ),
    **dict.fromkeys(("text", "text.interim"), "the text of the statistical section"),
}


@dataclass(frozen=True)
class _Step:
    """A key on the way to a value."""

    table: str
    key: str
    label: Label
    item: Item | None
    is_prose: bool

    @property
    def words(self) -> str:
        """Without a unit, which goes with each value."""
        words = self.label.words.removesuffix(" (percentage points)").removesuffix(" ({units})")
        words = words.removesuffix(" (per {unit})")
        return words[:1].lower() + words[1:] if words[1:2].islower() else words


def _steps(place: Place) -> Iterator[_Step]:
    table: Table | None = table_of(Spec)
    parent = ""
    for key, following in zip(place, (*place[1:], None), strict=True):
        if isinstance(key, str):
            structure = table.slots[key].structure if table and key in table.slots else None
            item = following if isinstance(following, Item) else None
            is_prose = isinstance(structure, Text) and not structure.single_line
            yield _Step(parent, key, _label(table, parent, key), item, is_prose)
            parent, table = key, inner_table(structure) if structure else None


def _label(table: Table | None, parent: str, key: str) -> Label:
    with suppress(KeyError):
        if table and (label := entry_of(table.model, key)) and label.form != "count":
            return label
    return Label(_OTHER_KEYS.get(f"{parent}.{key}") or _OTHER_KEYS.get(key) or key.replace("_", " "))


@dataclass(frozen=True)
class InputWords:
    old: Spec
    new: Spec

    def _spelled(self, words: str) -> str:
        return american(words) if self.new.document.spelling == "american" else words

    def _endpoint(self, place: Place) -> str | None:
        """The endpoint's name, where it must be said."""
        several = len(self.old.endpoints) > 1 or len(self.new.endpoints) > 1
        item = place[1] if several and place[0] == "endpoints" and len(place) > 2 else None
        return item.name or f"endpoint {item.number}" if isinstance(item, Item) else None

    def _is_in_risks(self, place: Place) -> bool:
        item = place[1] if place[0] == "endpoints" else None
        named = [each for each in self.new.endpoints if not isinstance(item, Item) or item.name in (None, each.name)]
        return bool(named) and all(each.is_in_risks and each.objective != "equivalence" for each in named)

    def _phrase(self, place: Place) -> str:
        *tables, last = _steps(place)
        if last.key == "survival_difference" and self._is_in_risks(place):
            last = replace(last, label=Label("Difference in cumulative incidence"))
        unspoken = ("endpoints",) if last.key == "source" else _UNSPOKEN
        steps = [*(step for step in tables if step.table or step.key not in unspoken), last]
        return ", ".join(self._spelled(step.words) + _which(step.item) for step in steps)

    def name(self, place: Place) -> str:
        """ "Overall survival: margin, hazard ratio"."""
        if place == ("endpoints",):
            return "Primary endpoints"
        phrase = "name of the endpoint" if place[::2] == ("endpoints", "name") else self._phrase(place)
        endpoint = self._endpoint(place)
        return f"{opening(endpoint)}: {phrase}" if endpoint else phrase[:1].upper() + phrase[1:]

    def topic(self, change: Change) -> str:
        """ "the margin for overall survival"."""
        steps = list(_steps(change.place))
        if change.is_identifying:
            return self._spelled(f"the {steps[-1].words}")
        if [step.key for step in steps] == ["endpoints"]:
            return "the order of the endpoints" if change.kind == "position" else "the list of endpoints"
        if steps[0].key == "hypotheses":
            return _TOPICS["hypotheses"]
        if change.place == TREATMENTS and len(self.old.arms.treatments) != len(self.new.arms.treatments):
            return "the number of experimental arms"
        known = (_TOPICS.get(f"{step.table}.{step.key}") or _TOPICS.get(step.key) for step in reversed(steps))
        topic = next(filter(None, known), None)
        if topic is None:
            is_flag = isinstance(change.old, bool) or isinstance(change.new, bool)
            topic = "the planned analysis" if is_flag else f"the {steps[-1].words}"
        return self._spelled(topic) + self.for_endpoint(change.place)

    def for_endpoint(self, place: Place) -> str:
        """ " for overall survival", where that must be said."""
        endpoint = self._endpoint(place)
        return f" for {midsentence(endpoint, words_in_lower_case(self.new))}" if endpoint else ""

    def values(self, change: Change) -> tuple[str, str]:
        old, new = change.tables or (None, None)
        values = self._value(change, change.old, self.old, old), self._value(change, change.new, self.new, new)
        *_, step = _steps(change.place)
        printed = (_as_printed(values[0]), _as_printed(values[1])) if step.is_prose else values
        # A change to the markup alone shows only in the source.
        return printed if printed[0] != printed[1] else values

    def _value(self, change: Change, value: Any, spec: Spec, table: Model | None = None) -> str:
        *_, step = _steps(change.place)
        if change.kind == "presence":
            return "Not included" if value is None else "Included" if step.item or step.table == "" else "Specified"
        if value is None:
            is_solved = change.place in _SOLVED and (spec.accrual or change.place[-1] != "subjects")
            return "Calculated" if is_solved else UNSPECIFIED
        if change.kind == "position":
            return f"Position {value}"
        if change.kind == "checksum":
            return f"{value[:16]}…"
        if isinstance(value, tuple):
            return ", ".join(self._value(change, item, spec) for item in value) or "None"
        if isinstance(value, dict):
            return "; ".join(f"{self._varied(path)}: {_varied_values(values)}" for path, values in value.items())
        if isinstance(value, bool):
            return (
                opening(ANSWERS.get((type(table), step.key), ("No", "Yes"))[value]) if table else ("No", "Yes")[value]
            )
        if isinstance(value, datetime.date):
            return formats.date(value)
        if isinstance(value, int | float):
            units = spec.study.time_unit
            return _number(_on_its_scale(step, table), value, units) + _its_time(step, table, units)
        if change.kind == "text":
            return str(value)
        words = self._spelled((CHOICES | _OTHER_CHOICES).get(step.key, {}).get(value, str(value)))
        return words[:1].upper() + words[1:]

    def _varied(self, path: str) -> str:
        """A grid's path counts the items of a list from 0, and an endpoint's keys need no prefix."""
        place: Place = tuple(Item(int(part) + 1, None) if part.isdecimal() else part for part in path.split("."))
        return self.name(place if place[0] in Spec.model_fields else ("endpoints", *place))


def _as_printed(prose: str) -> str:
    """The words of the sponsor's Markdown."""
    return dom.plain_text(dom.parse(markdown.block(prose)).body)


def _which(item: Item | None) -> str:
    if item is None:
        return ""
    return f" “{item.name}”" if item.name else f" {item.number}"


def _varied_values(values: tuple[float, ...] | RangeSpec) -> str:
    if isinstance(values, RangeSpec):
        return "{} to {} in steps of {}".format(*map(_digits, (values.start, values.to, values.by)))
    return ", ".join(map(_digits, values))


def _digits(value: float, least: int = 0) -> str:
    return formats.trimmed(value, _DIGITS, least)


def _on_its_scale(step: _Step, table: Model | None) -> _Step:
    """A margin's other limits have the unit of the margin."""
    if not isinstance(table, MarginSpec) or step.key not in ("lower", "estimate_limit"):
        return step
    scale = next((key for (key,) in MarginSpec.forms if getattr(table, key) is not None), None)
    return replace(step, label=_label(table_of(MarginSpec), "margin", scale)) if scale else step


def _its_time(step: _Step, table: Model | None, units: str) -> str:
    """ " by 12 months", for a share that means nothing without it."""
    time, word = getattr(table, "at", None), _TIMED.get(step.key)
    return f" {word} {formats.plural(_digits(time), units)}" if time and word else ""


def _number(step: _Step, value: float, units: str) -> str:
    """With every digit that was given."""
    label = step.label
    if math.isinf(value):
        return "Unlimited"
    if isinstance(value, PersonTimeRate):
        return f"{_digits(value.events)} {formats.per_time_at_risk(value)}"
    if isinstance(value, int) and "{unit" not in label.words:
        return str(value) if step.key == "seed" else f"{value:,}"
    if label.form == "percent":
        return f"{_digits(100 * value)}%"
    if label.form == "points":
        return formats.plural(_digits(100 * value), "percentage points")
    if "{units}" in label.words:
        return formats.plural(_digits(value), units)
    if "{unit}" in label.words:
        return f"{_digits(value)} per {units.removesuffix('s')}"
    return _digits(value, 2 if label.form == "ratio" else 0)
