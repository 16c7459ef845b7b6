"""Remove the line breaks and indentation that a template leaves in its text."""

import re
from collections.abc import Iterator

from .dom import BLOCKS, Element, has_class

_SPACE = re.compile(r"[ \t\r\n]+")
_BREAK_AT_PUNCTUATION = re.compile(r" ?\n(?=[,;:)\]]|\.(?!\w))|(?<=[(\[])\n")
_KEPT = ("pre", "style", "script")

# A place that holds text: an element, and "text" or "tail".
_Slot = tuple[Element, str]


def collapse(root: Element) -> None:
    """Leave single spaces between words, none at the edges of blocks, and no empty paragraphs."""
    run: list[_Slot | None] = []
    for slot in _slots(root):
        if slot == "edge":
            _collapse_run(run)
            run = []
        elif not isinstance(slot, str):
            run.append(slot)
    for paragraph in list(root.iter("p")):
        if not paragraph.text and len(paragraph) == 0 and paragraph.get("id") is None:
            paragraph.drop_tree()


def _slots(element: Element) -> Iterator[_Slot | str | None]:
    """Text in reading order, with "edge" where a line ends and None for an object within a line."""
    edge = element.tag in BLOCKS or element.tag in ("br", "meta", "style")
    if edge:
        yield "edge"
    if element.tag in (*_KEPT, "img") or has_class(element, "math") or has_class(element, "equation"):
        yield None
    elif has_class(element, "ref") and not element.text_content().strip():
        element.text = None
        yield None
    else:
        yield element, "text"
        for child in element:
            yield from _slots(child)
            yield child, "tail"
    if edge:
        yield "edge"


def _collapse_run(run: list[_Slot | None]) -> None:
    spaced: _Slot | None = None
    after_space = True
    for slot in run:
        if slot is None:
            spaced, after_space = None, False
            continue
        text = _SPACE.sub(lambda match: "\n" if "\n" in match[0] else " ", getattr(*slot) or "")
        text = _BREAK_AT_PUNCTUATION.sub("", text).replace("\n", " ")
        if after_space:
            text = text.lstrip(" ")
        if spaced and re.match(r"[,;]|\.(?!\w)", text):
            _trim(spaced)
        setattr(*slot, text or None)
        if text:
            after_space = text.endswith(" ")
            spaced = slot if after_space else None
    if spaced:
        _trim(spaced)


def _trim(slot: _Slot) -> None:
    setattr(*slot, getattr(*slot).rstrip(" ") or None)
