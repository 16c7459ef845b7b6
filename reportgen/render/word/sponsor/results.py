"""Works out what the fields of captions and cross-references show, so that they are right before Word updates them."""

from collections import Counter
from collections.abc import Mapping, Sequence

from ...html.dom import Element
from ..markup import whole
from .fields import Field, bookmarks, fields, marked_text, paragraph_of
from .outline import LEVELS, Outline, numeral

_NUMERALS = {"ROMAN": "upperRoman", "roman": "lowerRoman", "ALPHABETIC": "upperLetter", "alphabetic": "lowerLetter"}

Results = Mapping[Element, str]
"""By the element that each field starts with."""


def results(stories: Sequence[Element], outline: Outline) -> Results:
    """The first of the ``stories`` is the body."""
    body, found = stories[0], [field for story in stories for field in fields(story)]
    return _counts(found, outline) | _references(found, body, outline)


def refresh(stories: Sequence[Element], outline: Outline, before: Results) -> None:
    """Rewrite the fields that are new, or whose result is not what it was ``before``. The rest are not touched."""
    body, found = stories[0], [field for story in stories for field in fields(story)]

    def show(now: Results) -> None:
        for field in found:
            if field.start in now and now[field.start] != before.get(field.start) and not field.is_locked:
                field.show(now[field.start])

    show(_counts(found, outline))
    show(_references(found, body, outline))


def _counts(found: list[Field], outline: Outline) -> dict[Element, str]:
    """The results of the SEQ fields, and of the STYLEREF fields that give a chapter's number."""
    within: dict[Element | None, list[Field]] = {}
    for field in found:
        within.setdefault(field.paragraph, []).append(field)
    shown: dict[Element, str] = {}
    counts: Counter[str] = Counter()
    latest: dict[int, Element] = {}
    # For each sequence, the highest level of the headings since it was last used.
    passed: dict[str, int] = {}
    for paragraph in outline.paragraphs:
        if (level := outline.headings.get(paragraph)) is not None:
            latest[level] = paragraph
            passed = {name: min(level, passed.get(name, LEVELS)) for name in counts}
        for field in within.get(paragraph, ()):
            kind, name = field.words[0], field.words[1].lower()
            if kind == "SEQ":
                if field.switch("c") is None:
                    if passed.pop(name, LEVELS) < whole(field.switch("s")):
                        counts[name] = 0
                    counts[name] = whole(field.switch("r"), counts[name] + 1)
                shown[field.start] = numeral(counts[name], _NUMERALS.get(field.switch("*") or ""))
            elif kind == "STYLEREF" and any(field.switch(letter) is not None for letter in "snrw"):
                level = whole(name) - 1 if name.isdecimal() else outline.sheet.level(outline.sheet.named(name) or "")
                if level in latest and latest[level] in outline.numbers:
                    shown[field.start] = outline.numbers[latest[level]]
    return shown


def _references(found: list[Field], body: Element, outline: Outline) -> dict[Element, str]:
    marks, shown = bookmarks(body), {}
    for field in found:
        start = marks.get(field.words[1].lower()) if field.words[0] == "REF" else None
        if start is None or field.switch("p") is not None or field.switch("f") is not None:
            continue
        if field.switch("r") is not None or field.switch("w") is not None:
            text = outline.full_number(paragraph_of(start))
        else:
            text = marked_text(start) if field.switch("n") is None else outline.numbers.get(paragraph_of(start))
        if text:
            shown[field.start] = text
    return shown
