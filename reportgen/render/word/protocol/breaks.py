"""Keeps the pages before and after the section as they were, whatever section breaks it had or now has."""

from copy import deepcopy

from lxml import etree

from ...html.dom import Element
from ..markup import W, characters, find, paragraph, parse
from ..pages import MARGIN_PARTS, Pages, continued, margin_parts, setups
from ..styles import Styles
from .places import Place

_PAGE_BREAK = '<w:r><w:br w:type="page"/></w:r>'


class Breaks:
    """A section's properties stand at its end, so a break that goes takes with it the layout of earlier chapters."""

    def __init__(self, body: Element, place: Place) -> None:
        sections = setups(body)
        old = [setup for setup in place.inside("sectPr") if setup in sections]
        later = set(find(place.anchor, "following::w:sectPr"))
        own = next((setup for setup in sections if setup in later), parse("", "w:sectPr"))
        self.pages = Pages(deepcopy(own))
        self._next = own
        self._must_end = False
        last = _last_mark(place)
        self._ends_page = last is not None and last.tag == f"{W}br"
        if not old:
            return
        upto = sections[: sections.index(old[-1]) + 2]
        self._next = upto[-1]
        before = margin_parts(sections[: sections.index(own) + 1])
        inherited = margin_parts(upto)
        changed = [part for key, part in inherited.items() if not _same(part, before.get(key))]
        if last is not old[-1] and not changed and _same_pages(continued(own), self._next):
            # The breaks only turned some pages of the section.
            self._next.getparent().replace(self._next, merged := deepcopy(own))
            self._next = merged
            return
        self._must_end = True
        for part in changed:
            if part.getparent() is not self._next:
                self._next.insert(0, deepcopy(part))

    def ending(self, styles: Styles) -> str:
        """What closes our text. Call it once that is written."""
        if self._must_end:
            return paragraph(styles["Table End"], properties=self.pages.end())
        if self.pages.broken and self._next.getparent() is not None:
            self._next.getparent().replace(self._next, continued(self._next))
        return paragraph(styles["Table End"], _PAGE_BREAK) if self._ends_page else ""


def _last_mark(place: Place) -> Element | None:
    """The last text, page break or section break."""
    last = None
    for block in place.inside("p"):
        for element in (*block.iter(f"{W}t", f"{W}br", f"{W}drawing"), *find(block, "w:pPr/w:sectPr")):
            if element.get(f"{W}type") == "page" or (element.tag != f"{W}br" and characters(element) != " "):
                last = element
    return last


def _same(one: Element, other: Element | None) -> bool:
    return other is not None and _shape(one) == _shape(other)


def _same_pages(one: Element, other: Element) -> bool:
    def layout(setup: Element) -> list[object]:
        return [_shape(child) for child in setup if child not in find(setup, MARGIN_PARTS)]

    return layout(one) == layout(other)


def _shape(element: Element) -> object:
    return element.tag, dict(element.attrib), [_shape(child) for child in element.iterchildren(etree.Element)]
