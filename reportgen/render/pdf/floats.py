"""Closes the gap that a figure or a table would leave at the foot of a page, as a typesetter does.

WeasyPrint has no page floats. So the pages are measured once they are laid out, and only if one has such a gap is the
figure moved among its neighbours, or the table allowed to break, for the document to be laid out again. Everything
stays in the flow of the text.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise, takewhile
from typing import Any

from ..html.dom import HEADINGS, PAGE_MARGIN, Element, has_class, with_class

# Of the height of the text: the most that may stay blank above a page break.
_MOST_BLANK = 0.31
_MOST_BLANK_TO_STAY_IN_SECTION = 1 / 3
_POINTS_PER_PIXEL = 0.75
# In points: the usual space between two blocks, and what a figure needs to spare to be sure of its place.
_BETWEEN = 7.0
_SPARE = 24.0
# Of its height: what a picture may lose, so that labels of 10 pt keep 9.
_MOST_SHRINKAGE = 0.1
_NAME = "unnamed-block-"


@dataclass(frozen=True)
class _Block:
    """What is never parted: a paragraph with its list or equation, a heading with its text, a figure with its notes."""

    elements: list[Element]
    page: int
    """The page on which it starts."""
    last_page: int
    height: float

    @property
    def floats(self) -> bool:
        return _floats(self.elements[0])

    @property
    def is_headed(self) -> bool:
        return self.elements[0].tag in HEADINGS

    @property
    def has_equation(self) -> bool:
        return any(has_class(element, "equation") for element in self.elements)

    def may_pass(self, other: "_Block") -> bool:
        """Figures keep their order, as tables do, and neither goes among the references."""
        fixed = ("figure", "*[@class='references']") if self.elements[0].tag == "figure" else ("table", "figure")
        path = "|".join(f"descendant-or-self::{name}" for name in (*fixed, "*[@id='references']"))
        return not any(element.xpath(path) or has_class(element, "turned") for element in other.elements)


class Floats:
    """The figures of a document, its tables on turned pages, and those that are held together."""

    def __init__(self, root: Element) -> None:
        self._elements: list[Element] = root.xpath("//main/*")
        self._moved: list[Element] = []
        for number, element in enumerate(self._elements + root.xpath("//main/figure/img")):
            element.set("id", element.get("id") or f"{_NAME}{number}")

    def close_first_gap(self, pages: Sequence[Any]) -> bool:
        """Close the first gap that can be closed. If there was one, the pages are out of date."""
        if not self._elements:
            return False
        blocks = list(_blocks(list(self._elements[0].getparent()), pages))
        for index, block in enumerate(blocks[1:], 1):
            if block.page <= blocks[index - 1].last_page:
                continue
            blank, room = _blank(pages[block.page - 1])
            if blank <= _MOST_BLANK * room:
                continue
            if not block.floats and (_part_introduction(block) or _let_break(block)):
                return True
            moves = self._moved.count(block.elements[0])
            if block.floats and moves < 2 and _move(blocks, index, pages, again=moves > 0):
                self._moved.append(block.elements[0])
                return True
        return False

    def forget_names(self, pages: Sequence[Any]) -> None:
        """The names by which blocks were measured are not wanted as destinations in the PDF."""
        for page in pages:
            page.anchors = {name: place for name, place in page.anchors.items() if not name.startswith(_NAME)}


def _floats(element: Element) -> bool:
    return element.tag == "figure" or (element.tag == "div" and has_class(element, "turned"))


def _blocks(elements: Sequence[Element], pages: Sequence[Any]) -> Iterator[_Block]:
    groups: list[list[Element]] = []
    for element in elements:
        if groups and _belongs_with(groups[-1][-1], element):
            groups[-1].append(element)
        else:
            groups.append([element])
    for group in groups:
        names = [element.get("id") for element in group]
        parts = [(n, page.anchors[name]) for n, page in enumerate(pages) for name in names if name in page.anchors]
        height = sum((bottom - top) * _POINTS_PER_PIXEL + _BETWEEN for _, (_, top, _, bottom) in parts)
        yield _Block(group, parts[0][0] if parts else 0, parts[-1][0] if parts else 0, height)


def _belongs_with(previous: Element, element: Element) -> bool:
    if previous.tag in HEADINGS or has_class(element, "note") or has_class(element, "introduced"):
        return True
    if previous.tag == "p" and (element.tag in ("ul", "ol") or has_class(element, "equation")):
        return True
    return has_class(previous, "equation") and element.tag not in HEADINGS and not _floats(element)


def _blank(page: Any) -> tuple[float, float]:
    """In points: what is blank at the foot of a page, and the height of a full one."""
    room = page.height * _POINTS_PER_PIXEL - 2 * PAGE_MARGIN
    lowest = max((bottom for *_, bottom in page.anchors.values()), default=page.height)
    return room + PAGE_MARGIN - lowest * _POINTS_PER_PIXEL, room


def _part_introduction(block: _Block) -> bool:
    """Let a heading and its sentences stay behind when their table goes to the next page."""
    tables = [element for element in block.elements if has_class(element, "introduced")]
    for table in tables:
        table.classes.discard("introduced")
    return bool(tables)


def _let_break(block: _Block) -> bool:
    """Let a table start on the page before. False if nothing holds it but the rules against stubs and broken groups."""
    rows = [row for element in block.elements for row in with_class(element, "tr", "opening")]
    for row in rows:
        row.classes.discard("opening")
        next(row.iterancestors("table")).classes.discard("short")
    return bool(rows)


def _move(blocks: Sequence[_Block], index: int, pages: Sequence[Any], *, again: bool) -> bool:
    """Move a float for the sake of the page before it. It leaves its own section only if nothing else will do."""
    block = blocks[index]
    blank, room = _blank(pages[block.page - 1])
    run = list(takewhile(lambda other: other.floats, blocks[index:]))
    following = list(takewhile(lambda other: all(one.may_pass(other) for one in run), blocks[index + len(run) :]))
    in_section = list(takewhile(lambda other: not other.is_headed, following))
    least = blank - _MOST_BLANK * room + _SPARE
    if _height(in_section) >= least:
        return _defer(run, _enough(in_section, blank))
    preceding = takewhile(
        lambda other: other.page == block.page - 1 and not other.is_headed and block.may_pass(other),
        reversed(blocks[:index]),
    )
    if again:
        # The equations above it may no longer be its own section's.
        preceding = takewhile(lambda other: not other.has_equation, preceding)
    lacking = block.height + _SPARE - blank
    if block.elements[0].tag == "figure" and _height(passed := _enough(list(preceding), lacking)) >= lacking > 0:
        for element in block.elements:
            passed[-1].elements[0].addprevious(element)
        return True
    above = [other for other in blocks[:index] if other.floats and other.page == block.page - 1]
    if any(_shrink(some, pages, block.height + _BETWEEN - blank) for some in ([block], [*above, block])):
        return True
    if blank < _MOST_BLANK_TO_STAY_IN_SECTION * room and len(in_section) < len(following):
        return False
    return bool(following) and _defer(run, _clear_of_formulas(following, len(_enough(following, blank))))


def _shrink(blocks: Sequence[_Block], pages: Sequence[Any], lacking: float) -> bool:
    """Make figures lower by what the last of them lacks, if that is little. No figure shrinks twice."""
    heights = []
    for block in blocks:
        image, anchors = block.elements[0].find("img"), pages[block.page].anchors
        if image is None or image.get("id") not in anchors or "max-height" in image.get("style", ""):
            return False
        _, top, _, bottom = anchors[image.get("id")]
        heights.append((image, (bottom - top) * _POINTS_PER_PIXEL))
    share = lacking / sum(height for _, height in heights)
    if not 0 < share <= _MOST_SHRINKAGE:
        return False
    for image, height in heights:
        image.set("style", f"max-height:{height * (1 - share):.1f}pt;object-fit:contain;{image.get('style', '')}")
    return True


def _clear_of_formulas(blocks: Sequence[_Block], count: int) -> Sequence[_Block]:
    """The first ``count`` blocks, and the rest of a later section in which they end, if that has equations."""
    starts = [index for index, block in enumerate(blocks) if block.is_headed]
    for start, end in pairwise([*starts, len(blocks)]):
        if start < count < end and any(block.has_equation for block in blocks[start:end]):
            return blocks[:end]
    return blocks[:count]


def _height(blocks: Sequence[_Block]) -> float:
    return sum(block.height for block in blocks)


def _enough(blocks: Sequence[_Block], height: float) -> Sequence[_Block]:
    """The first few that reach a height, or else all."""
    return next((blocks[:count] for count in range(1, len(blocks)) if _height(blocks[:count]) >= height), blocks)


def _defer(run: Sequence[_Block], passed: Sequence[_Block]) -> bool:
    for block in passed:
        for element in block.elements:
            run[0].elements[0].addprevious(element)
    return True
