"""Carries the bookmarks of the old text over to ours, so that references from elsewhere still lead somewhere true."""

import re
from collections.abc import Sequence
from copy import deepcopy

from ...html.dom import Element
from ..markup import W, find, text_of
from ..sponsor.document import Document
from ..sponsor.fields import bookmarks, fields, marked_text, paragraph_of
from ..sponsor.outline import Outline
from ..writing.bookmarks import Bookmarks, is_ours
from .ending import END, OUR_END
from .places import SYNOPSIS, Place, label
from .titles import Parents, match


class Links:
    """Made while the old text is in place."""

    def __init__(self, host: Document, outline: Outline, place: Place) -> None:
        self._host, self._outline, self._place = host, outline, place
        self._old = _parents(place.anchor, place.inside("p"), outline)
        # Each bookmark, with the paragraph that it is in or before, and the heading that it is under.
        self._marks: list[tuple[Element, Element | None, Element]] = []
        heading = place.anchor
        waiting: list[Element] = []
        for element in place.inside("p", "bookmarkStart"):
            if element.tag == f"{W}p":
                heading = element if element in self._old else heading
                self._marks += [(start, element, heading) for start in waiting]
                waiting = []
            elif (paragraph := paragraph_of(element)) is None:
                waiting.append(element)
            else:
                self._marks.append((element, paragraph, heading))
        self._marks += [(start, None, heading) for start in waiting]
        self._labels = {heading: label(outline, heading) for heading in self._old}

    def carry(
        self, ours: Sequence[Element], outline: Outline, stories: Sequence[Element], names: Bookmarks
    ) -> list[str]:
        """Call this once ``ours`` have taken the old text's place. Returns what the user should be told."""
        paragraphs = [paragraph for block in ours for paragraph in block.iter(f"{W}p")]
        matches, unsure = match(self._place.anchor, self._old, _parents(self._place.anchor, paragraphs, outline))
        if self._place.anchor not in outline.headings:
            matches[self._place.anchor] = paragraphs[0]
        captions = [paragraph for paragraph in paragraphs if _caption_title(paragraph)]
        present = bookmarks(self._host.body)
        quoted, followed = _uses(stories)
        notes = []
        for start, paragraph, heading in self._marks:
            name = start.get(f"{W}name", "").lower()
            is_used, on_heading = name in quoted | followed, paragraph in self._old
            if name in (*present, SYNOPSIS, END, OUR_END, "") or not (is_used or (on_heading and not is_ours(start))):
                continue
            title = None if paragraph is None else _caption_title(paragraph)
            same = [caption for caption in captions if title and _caption_title(caption) == title]
            target = matches.get(heading) if on_heading else same[0] if len(same) == 1 else None
            is_told = name in quoted or (is_used and not name.startswith("_toc"))
            if target is not None:
                if on_heading and heading in unsure and is_told:
                    notes.append(
                        f"a reference to {self._labels[heading]} now leads to {label(outline, target)}. Check it."
                    )
                _mark(target, start, names, whole=marked_text(start) in (None, text_of(paragraph)))
                continue
            if name in quoted and not on_heading:
                words = " ".join((marked_text(start) or ("" if paragraph is None else text_of(paragraph))).split()[:8])
                raise self._host.refusal(
                    f'A cross-reference elsewhere in the protocol leads to "{words}" '
                    f"(bookmark {start.get(f'{W}name')}), which has no counterpart in the new text.",
                    "Delete that cross-reference in Word, or point it at a heading.",
                )
            if is_used:
                above = heading
                while above not in matches:
                    above = self._old[above]
                _mark(matches[above], start, names, whole=True)
                if is_told:
                    notes.append(
                        f"a reference into {self._labels.get(heading, 'the old text')} has lost its target, and now "
                        f"leads to {label(outline, matches[above])}. Check it."
                    )
        return list(dict.fromkeys(notes))


def _uses(stories: Sequence[Element]) -> tuple[set[str], set[str]]:
    """The bookmarks whose text or number is quoted, and those that are only linked to."""
    quoted, followed = set(), set()
    for story in stories:
        followed |= {anchor.lower() for anchor in find(story, ".//w:hyperlink/@w:anchor")}
        for field in fields(story):
            kind, name = field.words[:2]
            # A field that only names a bookmark is a reference to it.
            quoted.add((name if kind in ("REF", "NOTEREF") else kind).lower())
            followed.add((name if kind == "PAGEREF" else field.switch("l") or "").lower())
    return quoted, followed


def _parents(top: Element, paragraphs: Sequence[Element], outline: Outline) -> Parents:
    """The heading that each heading among these paragraphs is under."""
    found, path = {}, [top]
    for heading in filter(outline.headings.__contains__, paragraphs):
        while len(path) > 1 and outline.headings[path[-1]] >= outline.headings[heading]:
            path.pop()
        found[heading] = path[-1]
        path.append(heading)
    return found


def _caption_title(paragraph: Element) -> tuple[str, ...] | None:
    """A caption's words, without any number."""
    if any(field.words[0] == "SEQ" for field in fields(paragraph)):
        return tuple(re.findall(r"[^\W\d]+", text_of(paragraph).casefold())) or None
    return None


def _mark(paragraph: Element, old: Element, names: Bookmarks, *, whole: bool) -> None:
    """Put a bookmark around a paragraph's content, or else around its label, which ours marks."""
    start = deepcopy(old)
    start.attrib.clear()
    start.attrib.update({f"{W}id": names.number(), f"{W}name": old.get(f"{W}name")})
    end = start.makeelement(f"{W}bookmarkEnd", {f"{W}id": start.get(f"{W}id")})
    start.tail, own = None, next(filter(is_ours, paragraph.iterfind(f"{W}bookmarkStart")), None)
    if whole or own is None:
        paragraph.insert(len(find(paragraph, "w:pPr")), start)
        paragraph.append(end)
    else:
        own.addnext(start)
        find(paragraph, "w:bookmarkEnd[@w:id=$id]", id=own.get(f"{W}id"))[0].addprevious(end)
