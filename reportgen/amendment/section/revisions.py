"""Every difference between two versions of the section, heading by heading.

A sentence that changes is quoted, unless the change is editorial, is to the numbers of the sample size calculation, or
is to the sponsor's own text, which the amendment gives elsewhere. Those are named instead, as are figures
and the tables that hold numbers or repeat the inputs.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from difflib import SequenceMatcher

from ..alignment import aligned
from .editorial import without_numbers
from .headings import Headings, likeness
from .outline import Outline, Part, Passage

_LEAST_LIKENESS = 0.55


@dataclass
class Quotation:
    """Neighbouring passages that change. Either side may be empty."""

    old: list[Passage]
    new: list[Passage]


@dataclass
class Revision:
    """The changes under one heading. A heading that only one version has stands for its subheadings too."""

    old: Part | None
    new: Part | None
    endpoint: str
    quotations: list[Quotation] = field(default_factory=list)
    added: list[Passage] = field(default_factory=list)
    """Tables and figures, as the next two are."""
    deleted: list[Passage] = field(default_factory=list)
    revised: list[Passage] = field(default_factory=list)
    has_new_numbers: bool = False
    has_sponsors_text: bool = False
    edits: set[str] = field(default_factory=set)


def revisions(old: Outline, new: Outline, headings: Headings, stated: Sequence[tuple[str, str]]) -> list[Revision]:
    """One for each heading, in the section's order. ``stated`` is the sponsor's previous and amended text."""
    partners = headings.paired(old.parts, new.parts)
    followers = {before: after for after, before in partners.items()}
    reader = _Reader(headings, [(_letters(before), _letters(after)) for before, after in stated])
    found: list[Revision] = []
    absorbed: set[Part] = set()
    for part in new.parts:
        if before := partners.get(part):
            gone, come = _lone_within(before, old.parts, followers), _lone_within(part, new.parts, partners)
            # Text that is only divided among new subheadings, or gathered from them, is still compared.
            gone = gone if reader.shares_text(gone, part, before) else []
            come = come if reader.shares_text(come, before, part) else []
            absorbed.update(gone, come)
            found.append(reader.revision(before, part, _with(before, gone), _with(part, come)))
        elif part not in absorbed and (part.parent is None or part.parent in partners):
            found.append(Revision(None, part, headings.endpoint_of(part)))
    place = 0
    for part in old.parts:
        if part in followers:
            place = 1 + next(index for index, each in enumerate(found) if each.old is part)
        elif part not in absorbed and (part.parent is None or part.parent in followers):
            found.insert(place, Revision(part, None, headings.endpoint_of(part)))
            place += 1
    return found


def _lone_within(top: Part, parts: Sequence[Part], partners: dict[Part, Part]) -> list[Part]:
    """The parts under a heading that the other version lacks, as it does all between them."""
    below = (part for part in parts if top in part.lineage[:-1])
    return [part for part in below if partners.keys().isdisjoint(part.lineage[len(top.lineage) :])]


def _with(part: Part, others: Sequence[Part]) -> list[Passage]:
    passages = list(part.passages)
    for index, other in enumerate(others):
        passages += [Passage(f"{other.number} {other.title}".strip(), -2 - index, False), *other.passages]
    return passages


def _letters(text: str) -> str:
    """The same for Markdown as for the text that it gives."""
    return re.sub(r"[\W_]", "", text.lower())


@dataclass(frozen=True)
class _Reader:
    headings: Headings
    stated: Sequence[tuple[str, str]]

    def _key(self, passage: Passage) -> str:
        return self.headings.editor.key(passage.text)

    def shares_text(self, parts: Sequence[Part], other: Part, own: Part) -> bool:
        """Whether these subheadings of ``own`` hold what the other version has under its heading."""
        sought = {self._key(each) for each in other.passages} - {self._key(each) for each in own.passages}
        return any(self._key(passage) in sought for part in parts for passage in part.passages)

    def revision(self, old: Part, new: Part, before: list[Passage], after: list[Passage]) -> Revision:
        revision = Revision(old, new, self.headings.endpoint_of(new))
        self._compare(revision, [Passage(old.title, -1, False)], [Passage(new.title, -1, False)])
        self._compare(revision, before, after)
        two_sided = [texts for texts in self.stated if all(texts)]
        if revision.quotations and revision.has_sponsors_text and two_sided != self.stated:
            # Standard wording that gives way to the sponsor's would otherwise seem to have been deleted.
            return replace(self, stated=two_sided).revision(old, new, before, after)
        if old.number != new.number:
            revision.edits.add("numbering")
        return revision

    def _pairs(self, old: Sequence[Passage], new: Sequence[Passage]) -> Iterator[tuple[Passage | None, Passage | None]]:
        keys = [[(passage.kind, self._key(passage)) for passage in side] for side in (old, new)]
        for tag, start, end, first, last in SequenceMatcher(None, keys[0], keys[1], autojunk=False).get_opcodes():
            if tag == "equal":
                yield from zip(old[start:end], new[first:last], strict=True)
            else:
                yield from aligned(old[start:end], new[first:last], self._likeness)

    def _likeness(self, old: Passage, new: Passage) -> float:
        if old.kind != new.kind:
            return 0
        score = likeness(without_numbers(self._key(old)), without_numbers(self._key(new)))
        if old.kind in ("table", "figure"):
            return 2 + score if old.id == new.id else score * (score > 0.9)
        return score * (score >= _LEAST_LIKENESS)

    def _compare(self, revision: Revision, old: Sequence[Passage], new: Sequence[Passage]) -> None:
        is_open = False
        for before, after in self._pairs(old, new):
            either = after or before
            assert either is not None
            if either.kind in ("table", "figure"):
                self._exhibit(revision, before, after)
            elif not self._is_named(revision, before, after):
                if not (is_open and _continues(revision.quotations[-1], before, after)):
                    revision.quotations.append(Quotation([], []))
                revision.quotations[-1].old += filter(None, [before])
                revision.quotations[-1].new += filter(None, [after])
                is_open = True
                continue
            is_open = False

    def _is_named(self, revision: Revision, old: Passage | None, new: Passage | None) -> bool:
        """Notes a change that need not be quoted. True for that, and for none."""
        if old and new and self._key(old) == self._key(new):
            revision.edits.update(self.headings.editor.edits(old.text, new.text))
        elif self._is_stated(old, new):
            revision.has_sponsors_text = True
        elif old and new and new.is_calculation and without_numbers(self._key(old)) == without_numbers(self._key(new)):
            revision.has_new_numbers = True
        else:
            return False
        return True

    def _is_stated(self, old: Passage | None, new: Passage | None) -> bool:
        """Whether the sponsor's text, as the amendment gives it, holds both. A row's name is not the sponsor's."""
        texts = [_letters(side.text.split(": ", side.kind == "row")[-1]) if side else "" for side in (old, new)]
        return any(texts) and any(texts[0] in before and texts[1] in after for before, after in self.stated)

    def _exhibit(self, revision: Revision, old: Passage | None, new: Passage | None) -> None:
        if old is None or new is None:
            revision.added += filter(None, [new])
            revision.deleted += filter(None, [old])
            return
        if old.label != new.label:
            revision.edits.add("numbering")
        if new.kind == "table" and not (old.is_numerical or new.is_numerical or new.is_calculation):
            self._compare(revision, old.rows, new.rows)
        elif old.chart != new.chart or self._contents(old) != self._contents(new):
            revision.revised.append(new)
        else:
            self._compare(revision, old.rows, new.rows)
            revision.edits.update(self.headings.editor.edits(old.text, new.text))
        self._compare(revision, old.notes, new.notes)

    def _contents(self, exhibit: Passage) -> list[str]:
        return [self._key(each) for each in (exhibit, *exhibit.rows)]


def _continues(quotation: Quotation, old: Passage | None, new: Passage | None) -> bool:
    """Whether these are in the paragraphs that are being quoted. A row can only replace another."""
    return all(
        not (passage and side) or (passage.kind == "sentence" and side[-1].paragraph == passage.paragraph)
        for side, passage in ((quotation.old, old), (quotation.new, new))
    )
