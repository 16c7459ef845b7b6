"""Our headings, at the levels and with the numbering of the section that they go into."""

from ...html.dom import HEADINGS, Element
from ..headings import UNNUMBERED, Heading, counted, number_of
from ..markup import in_list, setting, text_of
from ..sponsor.outline import LEVELS, ListLevel, Outline, split_heading
from ..styles import Styles
from .places import number_in


def hosted_headings(
    main: Element, lead: Element, heading: Element, outline: Outline, styles: Styles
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
    chapter, (typed, title) = number_in(outline, heading), split_heading(text_of(heading))
    gap = text_of(heading).strip().removesuffix(title).rpartition(typed)[2] if typed else ""
    plan = {lead: Heading(None, number=chapter)}
    for ours, depth in depths.items():
        level = min(outline.headings[heading] + depth, LEVELS - 1)
        style = f"heading {level + 1}"
        own = outline.list_of_style(styles[style])
        if ours in tails and heading in outline.numbers and (used := _list_for(heading, depth, own, outline)):
            # Its number is a guess here. References to it are corrected once it is in place.
            properties = "" if used == own else in_list(used.instance, used.depth)
            plan[ours] = Heading(style, properties, chapter + tails[ours], automatic=True)
        else:
            number = chapter + tails[ours] if typed and ours in tails else ""
            plan[ours] = Heading(style, UNNUMBERED * (own is not None), number, gap=gap)
    return plan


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
