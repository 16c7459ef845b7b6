"""Write the spec reference from the models: ``python -m tools.spec_reference [FILE]``."""

import json
import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from reportgen.spec.export import plain
from reportgen.spec.models import maxima
from reportgen.spec.models.descriptions import descriptions, summary, title
from reportgen.spec.models.kinds import Kind
from reportgen.spec.models.spec import RangeSpec, Spec
from reportgen.spec.models.structure import (
    Either,
    Many,
    Named,
    Selection,
    Slot,
    Structure,
    Table,
    inner_table,
    table_of,
    walk,
)
from reportgen.spec.rules.assumptions import CURVES, curve_parameters
from reportgen.spec.rules.registry import choices, keys
from reportgen.spec.tables.subjects.endings import EVENT_WORDS
from reportgen.spec.tables.trials import OTHER_NAMES

from .spec_reference_text import PAGE


def reference() -> str:
    """The whole page, in Markdown."""
    curves = ((f'`"{name}"`', curve_parameters(name)) for name in CURVES)
    headers = ((f"`{key}`", keys(names, "or")) for key, names in OTHER_NAMES.items())
    return PAGE.format(
        curves=_grid(("`distribution`", "parameters"), curves),
        headers=_grid(("column", "also accepted"), headers),
        event_words=keys(EVENT_WORDS[True], "or"),
        censored_words=keys(EVENT_WORDS[False], "or"),
        tables="\n\n".join(_sections()),
        limits=maxima,
        spec_megabytes=maxima.SPEC_BYTES // 10**6,
        table_megabytes=maxima.TABLE_BYTES // 10**6,
    )


def _sections() -> Iterator[str]:
    places: dict[Table, list[str]] = {table_of(Spec): []}
    for path, slot in walk(table_of(Spec)):
        if table := inner_table(slot.structure):
            places.setdefault(table, []).append(".".join(path))
    places[table_of(RangeSpec)] = ["sensitivity.vary"]
    for table, paths in places.items():
        yield f"### {title(table.model)}"
        yield f"{summary(table.model)} Found at {keys(paths) if paths else 'the top level'}."
        rows = (
            (f"`{key}`", _value(slot.structure), _default(slot), descriptions(table.model)[slot.name])
            for key, slot in table.slots.items()
        )
        yield _grid(("key", "value", "default", "meaning"), rows)
        if table.model.forms:
            yield f"Alternatives: {choices(table.model.forms)}."


def _value(structure: Structure) -> str:
    if isinstance(structure, Kind):
        return structure.wanted.removesuffix(" in quotes")
    if isinstance(structure, Table):
        return f"[{title(structure.model)}](#{title(structure.model).lower()})"
    if isinstance(structure, Many):
        return f"a list, each {_value(structure.item)}"
    if isinstance(structure, Either):
        return f"{_value(structure.single)}; or {_value(structure.compound)}"
    if isinstance(structure, Named):
        return f"names, each with {_value(structure.value)}"
    if isinstance(structure, Selection):
        return "columns, each with a value or a list of them"
    return f"paths, each with a list of numbers or a {_value(table_of(RangeSpec))}"


def _default(slot: Slot) -> str:
    if slot.required:
        return "required"
    default = plain(slot.default)
    return "" if default in (None, [], {}) else f"`{json.dumps(default)}`"


def _grid(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))


if __name__ == "__main__":
    target = Path(sys.argv[1] if len(sys.argv) > 1 else "docs/spec-reference.md")
    target.write_text(reference(), encoding="utf-8", newline="\n")
