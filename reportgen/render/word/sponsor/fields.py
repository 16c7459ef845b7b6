"""The fields and bookmarks of a document."""

import re
from dataclasses import dataclass, field

from ...html.dom import Element
from ..markup import W, characters

_SPACE = "{http://www.w3.org/XML/1998/namespace}space"


@dataclass
class Field:
    start: Element
    end: Element
    code: str = ""
    shown: list[Element] = field(default_factory=list)
    """The ``w:t`` elements of its result."""

    @property
    def words(self) -> list[str]:
        """Its kind in capitals, its argument, and then its switches. There are always two."""
        words = [word.strip('"') for word in re.findall(r'"[^"]*"|\\.|[^\s\\]+', self.code)] + ["", ""]
        return [words[0].upper(), *words[1:]]

    @property
    def paragraph(self) -> Element | None:
        return paragraph_of(self.start)

    @property
    def is_locked(self) -> bool:
        return self.start.get(f"{W}fldLock") in ("1", "true", "on")

    def switch(self, name: str) -> str | None:
        """The word after a switch, or None if the field lacks the switch."""
        words = self.words
        return next((words[at + 1] for at, word in enumerate(words) if word.lower() == f"\\{name}"), None)

    def show(self, text: str) -> None:
        for element in self.shown:
            element.text, text = text, ""
            element.set(_SPACE, "preserve")


def fields(root: Element) -> list[Field]:
    found: list[Field] = []
    unfinished: list[Field] = []
    showing: set[Element] = set()
    for element in root.iter(f"{W}fldChar", f"{W}instrText", f"{W}t", f"{W}fldSimple"):
        kind = element.get(f"{W}fldCharType")
        if element.tag == f"{W}fldSimple":
            found.append(Field(element, element, element.get(f"{W}instr", ""), list(element.iter(f"{W}t"))))
        elif kind == "begin":
            found.append(Field(element, element))
            unfinished.append(found[-1])
        elif not unfinished:
            continue
        elif kind == "separate":
            showing.add(unfinished[-1].start)
        elif kind == "end":
            unfinished.pop().end = element
        elif element.tag == f"{W}instrText":
            unfinished[-1].code += element.text or ""
        elif unfinished[-1].start in showing:
            unfinished[-1].shown.append(element)
    return found


def paragraph_of(element: Element) -> Element | None:
    return next(element.iterancestors(f"{W}p"), None)


def bookmarks(root: Element) -> dict[str, Element]:
    """The start of each, by its name in lower case, as Word ignores the case."""
    return {start.get(f"{W}name", "").lower(): start for start in root.iter(f"{W}bookmarkStart")}


def marked_text(start: Element) -> str | None:
    """The text that a bookmark covers, or None if it does not lie within one paragraph."""
    paragraph = paragraph_of(start)
    inside = [] if paragraph is None else list(paragraph.iter(f"{W}*"))
    text = ""
    for element in inside[inside.index(start) :] if inside else ():
        if element.tag == f"{W}bookmarkEnd" and element.get(f"{W}id") == start.get(f"{W}id"):
            return text
        text += characters(element)
    return None
