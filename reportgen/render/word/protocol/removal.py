"""Takes blocks out of a protocol, with the notes, pictures and lists that only they used."""

from collections.abc import Sequence
from copy import deepcopy

from ...html.dom import Element
from ..lists import Lists
from ..markup import W, find
from ..sponsor.document import Document
from .places import Place

_MARGINS = ("/header", "/footer")


def clear(host: Document, place: Place) -> Element:
    """Remove the blocks, and return an empty paragraph that stands where ours belong."""
    slot = host.body.makeelement(f"{W}p")
    first = next((block for block in place.blocks if next(block.iter(f"{W}p"), None) is not None), None)
    if first is None:
        _outside_controls(place.anchor).addnext(slot)
    else:
        first.addprevious(slot)
    for block in place.blocks:
        block.getparent().remove(block)
    _keep_ranges_whole(host.body, place, slot)
    _drop_notes(host, place)
    if linked := _linked(place.blocks) - _linked([host.body]):
        # A header that a section break named may still be needed, so only what the text showed goes.
        margins = [link for link in host.package.links(host.main) if link.get("Type", "").endswith(_MARGINS)]
        host.package.unlink(host.main, linked - {link.get("Id") for link in margins})
    path = ".//w:numPr/w:numId/@w:val"
    still_used = {identity for story in (*host.stories(), host.styles) for identity in find(story, path)}
    Lists(host.numbering).discard({identity for block in place.blocks for identity in find(block, path)} - still_used)
    return slot


def _outside_controls(paragraph: Element) -> Element:
    """The content control that a paragraph is the last of, as ours would not belong in it; or the paragraph."""
    while paragraph.getparent().tag == f"{W}sdtContent" and paragraph.getnext() is None:
        paragraph = paragraph.getparent().getparent()
    return paragraph


def _keep_ranges_whole(body: Element, place: Place, slot: Element) -> None:
    """A bookmark or an editable range may have only one end in the old text."""
    for kind in ("bookmark", "perm"):
        starts, ends = (set(find(body, f".//w:{kind}{end}/@w:id")) for end in ("Start", "End"))
        for end in place.inside(f"{kind}End"):
            if end.get(f"{W}id") in starts - ends:
                slot.addprevious(deepcopy(end))
        for start in place.inside(f"{kind}Start"):
            if start.get(f"{W}id") in ends - starts:
                slot.addnext(deepcopy(start))


def _drop_notes(host: Document, place: Place) -> None:
    for kind in ("footnote", "endnote"):
        if not (name := host.package.related(host.main, f"{kind}s")):
            continue
        part = host.package.tree(name)
        gone = {reference.get(f"{W}id") for reference in place.inside(f"{kind}Reference")}
        notes = [note for note in part if note.get(f"{W}id") in gone]
        for note in notes:
            part.remove(note)
        host.package.unlink(name, _linked(notes) - _linked([part]))


def _linked(elements: Sequence[Element]) -> set[str]:
    """The relationships that these use."""
    path = "descendant-or-self::*/@r:*|.//@*[local-name()='relid']"
    return {str(identity) for element in elements for identity in find(element, path)}
