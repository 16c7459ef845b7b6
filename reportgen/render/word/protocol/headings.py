"""Our headings, at the levels and with the numbering of the section that they go into."""

import re

from ...html.dom import HEADINGS, Element
from ..headings import UNNUMBERED, Heading, counted, number_of
from ..markup import combined, in_list, setting, text_of
from ..sponsor.document import Document
from ..sponsor.outline import LEVELS, ListLevel, Outline, split_heading
from ..styles import Styles
from .levels import continue_scheme


def hosted_headings(
    main: Element, lead: Element, heading: Element, host: Document, styles: Styles
) -> dict[Element, Heading]:
    """The protocol's ``heading`` stands for our ``lead``.

    A later heading of the lead's level, such as that of the references, would end the section, and so goes one down.
    """
    depths, lowered = {}, False
    for ours in main.iter(*HEADINGS):
        if ours is not lead:
            depth = int(ours.tag[1]) - int(lead.tag[1])
            lowered = lowered or depth <= 0
            depths[ours] = max(depth, 0) + lowered
    numbered = [ours for ours in depths if number_of(ours)]
    numbers = counted([0, *(depths[ours] for ours in numbered)])[1:]
    tails = {ours: number.removeprefix("1") for ours, number in zip(numbered, numbers, strict=True)}
    outline = _reach_down(host, heading, max((depths[ours] for ours in numbered), default=0), styles)
    typed, title = split_heading(text_of(heading))
    # Our text has its own word for a section.
    chapter = re.sub(r"^[^\W\d]{2,}\s+", "", outline.full_number(heading) or typed.rstrip("."))
    gap = text_of(heading).strip().removesuffix(title).rpartition(typed)[2] if typed else ""
    plan = {lead: Heading(None, number=chapter)}
    for ours, depth in depths.items():
        level = min(outline.headings[heading] + depth, LEVELS - 1)
        style = f"heading {level + 1}"
        identity, habit = styles[style], styles.heading_habit(level)
        own = (outline if identity in outline.sheet.by_id else host.outline()).list_of_style(identity)
        number = chapter.removesuffix(".0") + tails[ours] if ours in tails else ""
        if number and heading in outline.numbers and (used := _list_for(heading, depth, own, outline)):
            # Its number is a guess here. References to it are corrected once it is in place.
            properties = habit.paragraph + ("" if used == own else in_list(used.instance, used.depth))
            plan[ours] = Heading(style, combined(properties), number, automatic=True, context="w", text=habit.text)
        else:
            properties = combined(habit.paragraph + UNNUMBERED * (own is not None))
            number += "." * bool(number and typed.endswith(".") and _ends_in_stops(outline))
            plan[ours] = Heading(style, properties, number * bool(typed), gap=gap, text=habit.text)
    return plan


def _reach_down(host: Document, heading: Element, deepest: int, styles: Styles) -> Outline:
    """Add the levels of numbering and the styles that our headings need, and return the outline with them."""
    outline = host.outline()
    top, first = outline.list_of(heading), outline.headings[heading]
    for depth in range(1, min(deepest, LEVELS - 1 - first) + 1):
        below = None
        if top and (above := outline.list_level(top.instance, top.depth + depth - 1)):
            if first + depth not in outline.headings.values():
                continue_scheme(above, outline, styles.size(f"heading {first + depth}"))
            below = host.outline().list_level(top.instance, top.depth + depth)
        styles.heading(first + depth, in_list(below.instance, below.depth) if below and below.is_numbered else "")
        outline = host.outline()
    return outline


def _ends_in_stops(outline: Outline) -> bool:
    """Whether the numbers that are typed before subheadings have a full stop after them."""
    numbers = [split_heading(text_of(heading))[0] for heading, level in outline.headings.items() if level]
    return 2 * sum(number.endswith(".") for number in numbers) > len(numbers)


def _list_for(heading: Element, depth: int, own: ListLevel | None, outline: Outline) -> ListLevel | None:
    """What numbers the headings this far below a numbered one. ``own`` is the list of their style."""
    above = outline.list_of(heading)
    assert above is not None
    own = own if own and own.is_numbered else None
    if own and own.definition == above.definition:
        return own
    peers = [other for other, level in outline.headings.items() if level == outline.headings[heading] + depth]
    below = outline.list_level(above.instance, above.depth + depth)
    lists = {used.definition for peer in peers if (used := outline.list_of(peer))}
    return below if below and below.is_numbered and (not peers or below.definition in lists) else own


def side_headings(container: Element) -> dict[Element, Heading]:
    """For the synopsis, whose headings stay out of the protocol's outline."""
    return {heading: Heading("Side Heading", setting("outlineLvl", LEVELS)) for heading in container.iter(*HEADINGS)}
