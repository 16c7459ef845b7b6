"""Finds the blocks of a protocol that are to be replaced, and refuses if that could lose somebody's work."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import takewhile

from ...html.dom import Element
from ..markup import W, characters, find, text_of
from ..sponsor.document import Document
from ..sponsor.fields import paragraph_of
from ..sponsor.outline import Outline, split_heading
from .ending import END, OUR_END, Ending, end_marks, opening_words

SYNOPSIS = "reportgen_synopsis"
_REVISIONS = {"ins", "del", "moveFrom", "moveTo", "cellIns", "cellDel", "cellMerge", "numberingChange"}
_REVISIONS |= {f"{kind}Change" for kind in ("rPr", "pPr", "sectPr", "tblPr", "tblPrEx", "trPr", "tcPr", "tblGrid")}
_REVISIONS |= {f"move{way}Range{end}" for way in ("From", "To") for end in ("Start", "End")}
_COMMENTS = {"commentRangeStart", "commentRangeEnd", "commentReference"}
_MOST_NAMED = 20


@dataclass(frozen=True)
class Place:
    """``blocks`` go, and ours take the place of the first paragraph or table among them, or else follow ``anchor``."""

    anchor: Element
    blocks: list[Element]
    is_last: bool = False
    """Whether it runs to the end of the document, with nothing to say that it should."""
    kept: str = ""
    """The first words of what stays, if that comes before the next heading."""

    def inside(self, *tags: str) -> list[Element]:
        return [element for block in self.blocks for element in block.iter(*(W + tag for tag in tags))]


def plain_title(text: str) -> str:
    """A title without its number, letter case, punctuation and a template's placeholders."""
    title = re.sub(r"<[^>]*>|\(s\)", "", split_heading(text)[1].casefold())
    return " ".join(re.findall(r"\w+", title))


def number_in(outline: Outline, heading: Element) -> str:
    return outline.numbers.get(heading) or split_heading(text_of(heading))[0].rstrip(".")


def label(outline: Outline, heading: Element) -> str:
    return '"' + " ".join(f"{outline.numbers.get(heading, '')} {text_of(heading)}".split()) + '"'


def find_section(host: Document, outline: Outline, wanted: str) -> Place:
    """What lies between the heading and the next of its level or a higher one, or the start of another part."""
    heading, headings = _find_heading(host, outline, wanted), list(outline.headings)
    later = headings[headings.index(heading) + 1 :]
    end = next((other for other in later if outline.headings[other] <= outline.headings[heading]), None)
    blocks, kept = list(_between(heading, end, host.body)), ""
    early = Ending(host, outline, heading, blocks).first_kept(is_last=end is None)
    if early is not None:
        rest = (early, *_between(early, end, host.body))
        blocks, kept = list(_between(heading, early, host.body)), next(filter(None, map(opening_words, rest)), "")
    is_marked = early is not None or any(end_marks(block, name) for block in blocks for name in (END, OUR_END))
    # A range that opens after the last paragraph belongs to what follows.
    trailing = reversed(list(takewhile(lambda block: len(block) == 0 and block.tag != f"{W}p", reversed(blocks))))
    opening = next((blocks.index(block) for block in trailing if str(block.tag).endswith("Start")), None)
    place = Place(heading, blocks[:opening], end is None and not is_marked, kept)
    _refuse_unfinished_work(host, [heading, *place.blocks], f"The section {label(outline, heading)}")
    _refuse_split_fields(host, place, f"the section {label(outline, heading)}")
    return place


def _find_heading(host: Document, outline: Outline, wanted: str) -> Element:
    number, title = split_heading(wanted)[0].rstrip("."), plain_title(wanted)
    found = [heading for heading in outline.headings if title and plain_title(text_of(heading)) == title]
    found = [heading for heading in found if not number or number in number_in(outline, heading).split()]
    if len(found) > 1:
        raise host.refusal(
            f'The protocol has {len(found)} headings "{wanted}": {", ".join(label(outline, each) for each in found)}.',
            "Rename all but one, or give its number and title with --into-heading.",
        )
    if not found:
        top = min(outline.headings.values(), default=0)
        chapters = [label(outline, heading) for heading, level in outline.headings.items() if level == top]
        listed = ", ".join(chapters[:_MOST_NAMED]) + ", ..." * (len(chapters) > _MOST_NAMED)
        raise host.refusal(
            f'The protocol has no heading "{wanted}".' + f" Its chapters are {listed}." * bool(chapters),
            "Name the statistical section with --into-heading. Its title must have a heading style in Word.",
        )
    return found[0]


def _between(start: Element, end: Element | None, body: Element) -> Iterator[Element]:
    """The largest elements that lie wholly between two. Either may be inside a content control."""
    to_end = [] if end is None else [end, *end.iterancestors()]
    place = start
    while place is not body:
        for sibling in _content(place.itersiblings()):
            if sibling in to_end:
                for inner in reversed(to_end[: to_end.index(sibling)]):
                    yield from reversed(list(_content(inner.itersiblings(preceding=True))))
                return
            yield sibling
        place = place.getparent()


def _content(elements: Iterator[Element]) -> Iterator[Element]:
    settings = {W + tag for tag in ("sectPr", "sdtPr", "sdtEndPr", "customXmlPr", "tcPr")}
    return (element for element in elements if isinstance(element.tag, str) and element.tag not in settings)


def synopsis_marks(body: Element) -> list[Element]:
    """The starts and ends of the bookmark, in order. LibreOffice saves one of several paragraphs with two starts."""
    starts = [start for start in body.iter(f"{W}bookmarkStart") if start.get(f"{W}name", "").lower() == SYNOPSIS]
    numbers = {start.get(f"{W}id") for start in starts}
    marks = body.iter(f"{W}bookmarkStart", f"{W}bookmarkEnd")
    return [mark for mark in marks if mark in starts or (mark.tag.endswith("End") and mark.get(f"{W}id") in numbers)]


def find_synopsis(host: Document, outline: Outline, section: Place) -> Place | None:
    """The paragraphs that the bookmark covers. One that covers no text marks the place after its paragraph."""
    if not (marks := synopsis_marks(host.body)):
        return None
    where, remedy = f"The bookmark {SYNOPSIS}", "Put it on an empty paragraph of its own, in the protocol's summary."
    start, end = marks[0], marks[-1]
    if end.tag != f"{W}bookmarkEnd":
        raise host.refusal(f"{where} has no end.", "Select the paragraphs of the synopsis, and add it again.")
    first, last = (mark if (outer := paragraph_of(mark)) is None else outer for mark in (start, end))
    following = [first, *first.itersiblings()]
    if last not in following or first.getparent().tag in (f"{W}tbl", f"{W}tr"):
        raise host.refusal(f"{where} crosses the edge of a table, a cell or a content control.", remedy)
    blocks = following[: following.index(last) + 1]
    if {section.anchor, *section.blocks} & {*blocks, *first.iterancestors()}:
        raise host.refusal(f"{where} is inside the statistical section.", remedy)
    covered, outside = _split_text(blocks, start, end)
    if covered & outside:
        raise host.refusal(f"{where} covers only part of a paragraph.", "Select whole paragraphs, and add it again.")
    place = Place(first, [block for block in blocks if block not in outside])
    if place.inside("sectPr") or outline.headings.keys() & set(place.inside("p")):
        raise host.refusal(f"{where} covers a heading or a section break.", remedy)
    _refuse_unfinished_work(host, place.blocks, "The synopsis")
    _refuse_split_fields(host, place, "the synopsis")
    return place


def _split_text(blocks: list[Element], start: Element, end: Element) -> tuple[set[Element], set[Element]]:
    """The blocks that show something inside a bookmark, and those that show something outside it."""
    covered: set[Element] = set()
    outside: set[Element] = set()
    is_inside = False
    for block in blocks:
        for element in block.iter(f"{W}*"):
            is_inside = (is_inside or element is start) and element is not end
            is_object = element.tag in (f"{W}drawing", f"{W}pict", f"{W}object", f"{W}br", f"{W}footnoteReference")
            if is_object or characters(element).strip():
                (covered if is_inside else outside).add(block)
    return covered, outside


def _refuse_unfinished_work(host: Document, blocks: list[Element], what: str) -> None:
    notes = [
        note
        for kind in ("footnote", "endnote")
        for block in blocks
        for identity in find(block, f".//w:{kind}Reference/@w:id")
        if (part := host.part(f"{kind}s")) is not None
        for note in find(part, "*[@w:id=$id]", id=identity)
    ]
    for tags, name, remedy in (
        (_REVISIONS, "tracked changes", "Accept or reject them in Word, and carry into the spec any that should stay."),
        (_COMMENTS, "comments", "Deal with them and delete them in Word. One that is only resolved still counts."),
    ):
        for block in (*blocks, *notes):
            for mark in block.iter(*(W + tag for tag in tags)):
                words = " ".join(text_of(block if (near := paragraph_of(mark)) is None else near).split()[:8])
                at = f', the first at "{words}"' * bool(words)
                raise host.refusal(f"{what} has {name}{at}. Replacing it would lose them.", remedy)


def _refuse_split_fields(host: Document, place: Place, what: str) -> None:
    kinds = [mark.get(f"{W}fldCharType") for mark in place.inside("fldChar")]
    if kinds.count("begin") != kinds.count("end"):
        raise host.refusal(
            f"A field crosses the edge of {what}.", "Show the field codes in Word, and move or unlink it."
        )
