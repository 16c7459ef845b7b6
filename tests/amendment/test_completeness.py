"""No change in the documents goes unreported. The keys are read from the models, so a new one is tested too."""

import datetime
import json
import re
from itertools import pairwise

import pytest

import reportgen
from reportgen.amendment.changes import changes_between
from reportgen.amendment.comparison import compare
from reportgen.amendment.versions import read_version
from reportgen.amendment.views.amendment import Amendment
from reportgen.amendment.views.input_words import InputWords
from reportgen.spec import Spec
from reportgen.spec.models import kinds, structure
from tests.designs import data, sized, source
from tests.documents.matrix import drafted, text

KEYS = [path for path, slot in structure.walk(structure.table_of(Spec)) if path != ("format",)]
EVENTS = [{"event": "New therapy", "strategy": "hypothetical"}, {"event": "Stopping", "strategy": "treatment-policy"}]
FAMILY = {
    "estimand": {
        "population": "Adults",
        "treatments": "As labelled",
        "variable": "Time",
        "intercurrent_events": EVENTS,
    },
    "endpoints.1": {"name": "Relapse", "role": "secondary", "objective": "superiority"},
}


def examples(shape):
    """Different values of a key. They need not make a valid design."""
    match shape:
        case kinds.Quantity():
            return [2, 3] if shape.whole else [0.25, 0.250001]
        case kinds.Keyword():
            return list(shape.words)
        case kinds.Flag():
            return [False, True]
        case kinds.Date():
            return [datetime.date(2030, 1, 1), datetime.date(2030, 1, 2)]
        case structure.Many():
            first, *others = examples(shape.item)
            return [(first,), *((first, other) for other in others or [first])]
        case structure.Either():
            return [*examples(shape.single), *examples(shape.compound)]
        case structure.Table():
            required = {slot.name: examples(slot.structure)[0] for slot in shape.slots.values() if slot.required}
            return [shape.model.model_construct(**required)]
        case structure.Variations():
            first, second = {"design.power": (0.8, 0.9)}, {"effect.hazard_ratio": (1.0, 1.1)}
            return [first, first | second, second | first]
        case structure.Named(value=kinds.Text()):
            return [{"age": "AGE"}, {"age": "AAGE"}, {"age": "AAGE", "region": "REGION1"}]
        case structure.Named():
            return [{"H2": 0.25}, {"H2": 0.250001}, {"H2": 0.250001, "H3": 0.5}]
        case structure.Selection():
            return [{"FLAG": ("Y",)}, {"FLAG": ("Y", "")}]
    return ["one", "two"]


def variants(model, path):
    """The model as it is at a path, with any tables on the way made up, and then with each example there."""
    slot = structure.table_of(type(model)).slots[path[0]]
    value = getattr(model, slot.name)
    if len(path) == 1:
        values = [value, *(other for other in examples(slot.structure) if other != value)]
    else:
        inner = examples(structure.inner_table(slot.structure))[0]
        if isinstance(slot.structure, structure.Many):
            values = [(item,) for item in variants(value[0] if value else inner, path[1:])]
        else:
            values = variants(value or inner, path[1:])
    return [model.model_copy(update={slot.name: value}) for value in values]


@pytest.mark.parametrize("path", KEYS, ids=".".join)
def test_a_change_to_any_key_is_reported_in_words(path):
    specs = variants(source().spec, path)
    for old, new in pairwise(specs):
        changes, words = changes_between(old, new), InputWords(old, new)
        # Stating the default allocation changes nothing.
        assert changes or path == ("arms", "allocation")
        for change in changes:
            keys = tuple(part for part in change.place if isinstance(part, str))
            # An item with another code is another item, and is reported whole.
            within = path[:-1] if path[-1] == "code" else path
            assert keys[: len(within)] == within[: len(keys)]
            previous, amended = words.values(change)
            assert previous != amended
            assert words.name(change.place)[0].isalnum() and words.topic(change)
            assert not re.search(r"_|None|[{}]|Spec\b", f"{words.name(change.place)} {words.topic(change)} {amended}")


def amendment(tmp_path, old, new):
    for name, given in (("old", old), ("new", new)):
        (tmp_path / name).write_text(json.dumps(reportgen.calculate(given).to_dict()))
    return Amendment(compare(*(read_version(tmp_path / name, None) for name in ("old", "new"))), is_filed=True)


def wording(given):
    documents = drafted(given)
    return re.sub(r"[0-9a-f]{64}", "", text(documents.section) + text(documents.appendix))


@pytest.mark.slow
def test_what_is_not_reported_does_not_change_the_documents():
    """All that goes unreported is a default that is stated."""

    def with_defaults(table, given):
        stated = {key: slot.default for key, slot in table.slots.items() if isinstance(slot.default, str | int | float)}
        for key, value in given.items():
            inner = structure.inner_table(table.slots[key].structure)
            if inner and isinstance(value, list):
                value = [with_defaults(inner, item) for item in value]
            stated[key] = with_defaults(inner, value) if inner and isinstance(value, dict) else value
        return stated

    old = source(FAMILY)
    new = reportgen.from_dict(with_defaults(structure.table_of(Spec), data(FAMILY, {"arms.allocation": {}})))
    assert changes_between(old.spec, new.spec) == []
    assert wording(old) == wording(new)


@pytest.mark.parametrize(
    ("change", "previous", "amended"),
    [
        ({"estimand.intercurrent_events.0.strategy": "treatment-policy"}, "Hypothetical", "Treatment policy"),
        ({"estimand.population": "Children"}, "Adults", "Children"),
        ({"estimand.treatments": "At any dose"}, "As labelled", "At any dose"),
    ],
)
def test_an_endpoint_that_borrows_its_estimand_changes_with_it(tmp_path, change, previous, amended):
    (row,) = amendment(tmp_path, source(FAMILY), source(FAMILY, change)).consequences
    assert row.name.startswith("Relapse: ")
    assert (row.previous, row.amended) == (previous, amended)


def test_an_attribute_that_was_borrowed_is_shown_as_it_applied(tmp_path):
    found = amendment(tmp_path, source(FAMILY), source(FAMILY, {"endpoints.1.estimand.population": "Responders"}))
    assert [(row.previous, row.amended) for row in (*found.wording, *found.consequences)] == [("Adults", "Responders")]


def test_a_default_that_follows_from_another_key_is_reported(tmp_path):
    found = amendment(tmp_path, source(), source({"test": "rmst", "horizon": 12, "margin": {"rmst_difference": 1}}))
    assert [row.name for row in found.consequences] == ["Timing of the final analysis"]


def test_an_allocation_that_follows_from_the_arms_sizes_is_reported(tmp_path):
    old, new = (source(sized({"control": 300, "treatment": count})) for count in (450, 600))
    (row,) = amendment(tmp_path, old, new).consequences
    assert (row.name, row.previous, row.amended) == ("Allocation ratio", "3:2", "2:1")


def test_the_final_analysis_is_compared_with_the_final_analysis(tmp_path):
    old, new = ({"interim": {"information": at, "efficacy": "obrien-fleming"}} for at in ([0.5, 0.75], [0.5]))
    rows = {row.name: (row.previous, row.amended) for row in amendment(tmp_path, source(old), source(new)).results}
    # rpact's getDesignGroupSequential(typeOfDesign = "asOF") gives 2.0141 and 1.9686, which are rounded up.
    assert rows["Final analysis, efficacy boundary (z)"] == ("2.015", "1.969")
    assert rows["Previous interim analysis 2 (removed), efficacy boundary (z)"] == ("2.360", "–")
    assert not any(name.startswith("Interim analysis 3") for name in rows)
