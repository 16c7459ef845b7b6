"""Writes the section of both versions, and compares them."""

from dataclasses import dataclass, field, replace
from pathlib import Path

from ...errors import InputError
from ...render.files import render_text
from ...render.html import dom, numbering, whitespace
from ...render.maths.latex import as_text
from ...spec import Source
from ..comparison import Comparison
from ..versions import Version
from .editorial import Editor
from .headings import Headings
from .outline import Outline, read_outline
from .revisions import Revision, revisions


@dataclass(frozen=True)
class SectionChanges:
    revisions: list[Revision] = field(default_factory=list)
    references_differ: bool = False
    abbreviations_differ: bool = False
    synopsis_differs: bool = False
    obstacle: str = ""
    """Why the text was not compared: "stored" results cannot be reproduced, or the "templates" fail."""
    notes: tuple[str, ...] = ()
    """What the user should be told."""


def section_changes(comparison: Comparison, templates: Path | None) -> SectionChanges:
    if not (comparison.inputs or comparison.wording or comparison.consequences):
        return SectionChanges()
    layout = comparison.new.spec.document.layout
    written = []
    for side in (comparison.old, comparison.new):
        try:
            written.append(_written(side, layout, templates))
        except _NotReproducedError:
            remedy = "To compare the text of the section too, name the spec that they were built from."
            return SectionChanges(obstacle="stored", notes=(f"{side.name}: note: {_NOT_REPRODUCED} {remedy}",))
        except InputError as error:
            note = f"{side.name}: note: The text of the section is not compared, as it cannot be written.\n{error}"
            return SectionChanges(obstacle="templates", notes=(note,))
    (old, old_synopsis, _), (new, new_synopsis, notes) = written
    specs = comparison.new.spec, comparison.old.spec
    editor = Editor(*specs[::-1], {**old.abbreviations, **new.abbreviations})
    headings = Headings(editor, [endpoint.name for spec in specs for endpoint in spec.endpoints])
    stated = [(change.old or "", change.new or "") for change in comparison.wording if change.kind == "text"]
    return SectionChanges(
        revisions(old, new, headings, [(str(before), str(after)) for before, after in stated]),
        references_differ=old.references != new.references,
        abbreviations_differ=old.abbreviations != new.abbreviations,
        synopsis_differs=old_synopsis != new_synopsis,
        notes=tuple(notes),
    )


_NOT_REPRODUCED = "The stored results cannot be reproduced from their inputs alone."


class _NotReproducedError(Exception):
    pass


def _written(side: Version, layout: str, templates: Path | None) -> tuple[Outline, str, list[str]]:
    """The section, the text of the synopsis, and notes on the templates."""
    if (calculated := side.calculated()) is None:
        raise _NotReproducedError
    source, results = calculated
    pages, draft = render_text(_in_layout(source, layout), results, templates)
    section, synopsis = (_tree(pages[name]) for name in ("section", "synopsis"))
    summary = dom.plain_text(next(synopsis.iter("main"), synopsis.body))
    return read_outline(section, draft.charts), summary, draft.notes


def _in_layout(source: Source, layout: str) -> Source:
    """Two layouts have few headings in common, so the text is compared in one."""
    document = source.spec.document.model_copy(update={"layout": layout})
    return replace(source, spec=source.spec.model_copy(update={"document": document}))


def _tree(page: str) -> dom.Element:
    root = dom.parse(page)
    whitespace.collapse(root)
    for formula in dom.with_class(root, "span", "math") + dom.with_class(root, "div", "equation"):
        formula.text, formula[:] = as_text(" ".join(formula.text_content().split())), []
    numbering.number(root)
    return root
