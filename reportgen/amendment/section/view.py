"""The changes to the section's text, as the amendment's template is given them."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from functools import cached_property
from itertools import groupby

from markupsafe import Markup

from ...render.wording import listed
from .headings import likeness
from .outline import Passage
from .revisions import Quotation, Revision
from .writing import SectionChanges

_EDITS = ("names", "abbreviations", "spelling", "numbering", "cross-references")
# Below this, the texts have so little in common that all of each is marked.
_LEAST_LIKENESS = 0.4


@dataclass(frozen=True)
class QuotationView:
    """A side that has no text is empty."""

    table: str
    """The one that the text is in, if any: "Table 2"."""
    is_heading: bool
    previous: Markup
    amended: Markup

    @property
    def place(self) -> tuple[str, bool]:
        return self.table, self.is_heading


@dataclass(frozen=True)
class RevisionView:
    """The changes under one heading."""

    _revision: Revision
    _names_endpoints: bool

    @property
    def number(self) -> str:
        part = self._revision.new or self._revision.old
        return part.number if part else ""

    @property
    def title(self) -> str:
        """ "Sensitivity Analysis (overall survival)"."""
        part, endpoint = self._revision.new or self._revision.old, self._revision.endpoint
        title = part.title if part else ""
        if not (self._names_endpoints and part and endpoint) or endpoint.lower() in title.lower():
            return title
        named = next((each.title for each in part.lineage if endpoint.lower() in each.title.lower()), endpoint)
        start = named.lower().rindex(endpoint.lower())
        return f"{title} ({named[start : start + len(endpoint)]})"

    @property
    def previous_number(self) -> str:
        """If it has changed."""
        old, new = self._revision.old, self._revision.new
        return old.number if old and new and old.number != new.number else ""

    @property
    def is_new(self) -> bool:
        return self._revision.old is None

    @property
    def is_deleted(self) -> bool:
        return self._revision.new is None

    @cached_property
    def quotations(self) -> list[QuotationView]:
        return [_quoted(quotation) for quotation in self._revision.quotations]

    @property
    def added(self) -> list[Passage]:
        """Tables and figures, each with its ``label`` and its caption as ``text``."""
        return self._revision.added

    @property
    def deleted(self) -> list[Passage]:
        return self._revision.deleted

    @property
    def revised(self) -> list[Passage]:
        return [each for each in self._revision.revised if not (each.is_calculation and each.label)]

    @property
    def _recalculated(self) -> list[str]:
        """The labels of the revised tables and figures that give the sample size calculation or summarise it."""
        return [each.label for each in self._revision.revised if each.is_calculation and each.label]

    @property
    def recalculated(self) -> str:
        return listed(self._recalculated)

    @property
    def has_several_recalculated(self) -> bool:
        return len(self._recalculated) > 1

    @property
    def has_new_numbers(self) -> bool:
        return self._revision.has_new_numbers

    @property
    def has_sponsors_text(self) -> bool:
        return self._revision.has_sponsors_text

    @property
    def has_unquoted_changes(self) -> bool:
        exhibits = self.added or self.deleted or self._revision.revised
        return bool(self.is_new or self.is_deleted or exhibits or self.has_new_numbers or self.has_sponsors_text)


@dataclass(frozen=True)
class SectionView:
    """Templates know this as ``section``."""

    _changes: SectionChanges
    _names_endpoints: bool

    @cached_property
    def _revisions(self) -> list[RevisionView]:
        return [RevisionView(revision, self._names_endpoints) for revision in self._changes.revisions]

    @property
    def quoted(self) -> list[RevisionView]:
        return [revision for revision in self._revisions if revision.quotations]

    @property
    def unquoted(self) -> list[RevisionView]:
        return [revision for revision in self._revisions if revision.has_unquoted_changes]

    @property
    def has_marked_words(self) -> bool:
        return any("<strong>" in each.previous + each.amended for part in self.quoted for each in part.quotations)

    @property
    def edits(self) -> str:
        """ "names and cross-references": the editorial changes, anywhere in the section."""
        made = {edit for revision in self._changes.revisions for edit in revision.edits}
        return listed(edit for edit in _EDITS if edit in made)

    @property
    def references_differ(self) -> bool:
        return self._changes.references_differ

    @property
    def abbreviations_differ(self) -> bool:
        return self._changes.abbreviations_differ

    @property
    def synopsis_differs(self) -> bool:
        return self._changes.synopsis_differs

    @property
    def obstacle(self) -> str:
        """Why the text was not compared: "stored" or "templates"."""
        return self._changes.obstacle

    @property
    def has_changed(self) -> bool:
        return bool(self.quoted or self.unquoted or self.edits or self.references_differ or self.abbreviations_differ)


def _quoted(quotation: Quotation) -> QuotationView:
    first = (quotation.new or quotation.old)[0]
    old, new = (" ".join(passage.text for passage in side) for side in (quotation.old, quotation.new))
    before, after = (re.findall(r"[^ ]+", text) for text in (old, new))
    is_alike = likeness(old, new) >= _LEAST_LIKENESS
    bare = [[word.strip(".,;:") for word in words] for words in (before, after)]
    blocks = SequenceMatcher(None, bare[0], bare[1], autojunk=False).get_matching_blocks() if is_alike else []
    previous = _marked(before, (block.a + n for block in blocks for n in range(block.size)))
    amended = _marked(after, (block.b + n for block in blocks for n in range(block.size)))
    return QuotationView(first.label, first.paragraph == -1, previous, amended)


def _marked(words: Sequence[str], common: Iterable[int]) -> Markup:
    """With the words that the other version lacks in bold. Text that is wholly new or deleted is left plain."""
    kept = set(common) or set(range(len(words)))
    runs = groupby(enumerate(words), lambda pair: pair[0] in kept)
    return Markup(" ").join(
        Markup("{}" if is_kept else "<strong>{}</strong>").format(" ".join(word for _, word in run))
        for is_kept, run in runs
    )
