"""Our tables and figures in a protocol whose own are numbered by hand, or by a list."""

from collections.abc import Sequence

from ...html.dom import Element
from ..markup import W, find
from ..sponsor.fields import fields
from ..sponsor.look import uncounted_captions
from ..sponsor.outline import Outline


def count_on(ours: Sequence[Element], body: Element, outline: Outline) -> list[str]:
    """Start ``ours`` after the last such number before them. Returns what the user should be told of later ones."""
    notes = []
    inside = {element for block in ours for element in block.iter(f"{W}p")}
    earlier = set(find(ours[0], "preceding::w:p"))
    for kind, captions in uncounted_captions(outline).items():
        counting = [found for found in fields(body) if found.words[:2] == ["SEQ", kind] and found.switch("c") is None]
        theirs = {paragraph: int(found[2]) for paragraph, found in captions.items() if paragraph not in inside}
        if not theirs or not counting or counting[0].paragraph not in inside:
            continue
        first = 1 + max((number for paragraph, number in theirs.items() if paragraph in earlier), default=0)
        find(counting[0].start, "following::w:instrText[1]")[0].text += f"\\r {first} "
        last = first + sum(found.paragraph in inside for found in counting) - 1
        later = [number for paragraph, number in theirs.items() if paragraph not in earlier]
        if later and later[0] != last + 1:
            notes.append(
                f"its {kind.lower()}s are not numbered by fields, so the later ones could not be renumbered. "
                f"The section ends with {kind} {last}: renumber them from {kind} {later[0]} on."
            )
    return notes
