"""How each heading is styled and numbered."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from lxml import etree

from ..html.dom import HEADINGS, Element, plain_text
from ..html.numbering import heading_number
from .lists import Lists
from .markup import W, combined, find, in_list, parse, setting, twips, written
from .sponsor.outline import LEVELS, Outline
from .styles import Styles

UNNUMBERED = f'<w:numPr>{setting("numId", 0)}</w:numPr><w:ind w:left="0" w:firstLine="0"/>'
_NUMBER = re.compile(r"([^\d%]*)(\d+(?:\.\d+)*)")
_BEFORE_NUMBERING = "w:pStyle|w:keepNext|w:keepLines|w:pageBreakBefore|w:framePr|w:widowControl"


@dataclass(frozen=True)
class Heading:
    style: str | None
    """None if the heading is in the file already."""
    properties: str = ""
    number: str = ""
    automatic: bool = False
    """Whether Word writes the number."""
    gap: str = "\u2002"
    """What follows a number that is typed."""
    context: str = "r"
    """The switch by which a reference asks for an automatic number."""
    text: str = ""
    """The properties of its runs."""


def number_of(heading: Element) -> str:
    number = heading_number(heading)
    return "" if number is None else plain_text(number)


def title_of(heading: Element) -> str:
    return plain_text(heading).removeprefix(number_of(heading)).strip()


def counted(depths: Sequence[int], first: int = 1) -> list[str]:
    """The numbers that Word gives headings at these depths, from 0."""
    counts, numbers = [first - 1], []
    for depth in depths:
        counts = [*(max(count, 1) for count in [*counts, *[1] * depth][:depth]), [*counts, *[0] * depth][depth] + 1]
        numbers.append(".".join(map(str, counts)))
    return numbers


def own_headings(root: Element, styles: Styles, lists: Lists, outline: Outline) -> dict[Element, Heading]:
    """For a document that stands alone. Word counts its headings, unless a template has numbered them irregularly."""
    depths = {heading: int(heading.tag[1]) - 1 for heading in root.iter(*HEADINGS)}
    numbered = {heading: number for heading in depths if (number := number_of(heading))}
    automatic = False
    if first := _NUMBER.fullmatch(next(iter(numbered.values()), "")):
        prefix, start = first[1], int(first[2].partition(".")[0])
        expected = counted([depths[heading] for heading in numbered], start)
        if automatic := [prefix + number for number in expected] == list(numbered.values()):
            _number_styles(prefix, start, styles, lists, outline)
    plan = {}
    for heading, depth in depths.items():
        style, number = f"heading {depth + 1}", numbered.get(heading, "")
        switch_off = not number if automatic else outline.list_of_style(styles[style]) is not None
        habit = styles.heading_habit(depth)
        properties = combined(habit.paragraph + UNNUMBERED * switch_off)
        plan[heading] = Heading(style, properties, number, automatic and bool(number), text=habit.text)
    return plan


def _number_styles(prefix: str, start: int, styles: Styles, lists: Lists, outline: Outline) -> None:
    """The numbers belong to the styles, so that a heading pasted into a protocol takes the protocol's."""
    identities = [styles[f"heading {depth + 1}"] for depth in range(LEVELS)]
    levels = ""
    for depth, identity in enumerate(identities):
        pattern = prefix + ".".join(f"%{outer + 1}" for outer in range(depth + 1))
        room = twips(36 + 9 * depth)
        suffix, layout = "", f'<w:pPr><w:ind w:left="{room}" w:hanging="{room}"/></w:pPr>'
        if sponsors := outline.list_of_style(identity):
            suffix, layout = (_markup(sponsors.element, path) for path in ("w:suff", "w:pPr|w:rPr"))
        levels += (
            f'<w:lvl w:ilvl="{depth}">{setting("start", 1 if depth else start)}{setting("numFmt", "decimal")}'
            f"{setting('pStyle', identity)}{suffix}{setting('lvlText', pattern)}"
            f"{setting('lvlJc', 'left')}{layout}</w:lvl>"
        )
    lists.release(identities)
    instance = lists.define(levels, "multilevel")
    for depth, identity in enumerate(identities):
        _put_in_list(outline.sheet.by_id[identity], in_list(instance, depth))
    # A style that is based on a heading's would be counted with them.
    for identity, style in outline.sheet.by_id.items():
        is_derived = set(find(style, "w:basedOn/@w:val")) & set(identities)
        if is_derived and identity not in identities and not find(style, "w:pPr/w:numPr"):
            _put_in_list(style, in_list(0, 0))


def _markup(element: Element, path: str) -> str:
    return "".join(map(written, find(element, path)))


def _put_in_list(style: Element, numbering: str) -> None:
    if style.find(f"{W}pPr") is None:
        later = find(style, "w:rPr")
        style.insert(style.index(later[0]) if later else len(style), parse("<w:pPr/>")[0])
    properties = style.find(f"{W}pPr")
    etree.strip_elements(properties, f"{W}numPr")
    properties.insert(len(find(properties, _BEFORE_NUMBERING)), parse(numbering)[0])
