"""The steps of putting the section and the synopsis into a protocol."""

from collections.abc import Mapping

from ....errors import refusal
from ... import seal
from ...charts import Chart
from ...html import dom
from ...html.dom import HEADINGS, Element
from ...into import Into
from ..headings import number_of, title_of
from ..lists import Lists
from ..markup import W, find, parse
from ..package import archive, word_type
from ..sponsor.document import SAVE_AS_DOCX, Document, read_document
from ..sponsor.fields import fields
from ..sponsor.habits import habit_of
from ..sponsor.look import look_of
from ..sponsor.outline import Outline
from ..sponsor.results import refresh, results
from ..styles import Styles
from ..writing.body import BodyWriter, Setting
from ..writing.bookmarks import Bookmarks
from ..writing.pictures import Pictures
from ..writing.target import Target
from .breaks import Breaks
from .captions import count_on
from .ending import END, OUR_END, end_marks
from .headings import hosted_headings, side_headings
from .links import Links
from .places import SYNOPSIS, Place, find_section, find_synopsis, synopsis_marks
from .removal import clear


def merge(into: Into, section: str, synopsis: str, charts: Mapping[str, Chart]) -> tuple[bytes, list[str]]:
    """The new protocol, from the finished HTML of the two documents, and what the user should be told of it."""
    host, root = _read(into), dom.parse(section)
    main, lead = _passage(root)
    outline = host.outline()
    place = find_section(host, outline, into.heading or title_of(lead))
    marked = find_synopsis(host, outline, place)
    look, before = look_of(host.body, outline), results(host.stories(), outline)
    places = [place, *([marked] if marked else [])]
    links, breaks = [Links(host, outline, each) for each in places], Breaks(host.body, place)
    styles = Styles(host.styles, look)
    headings = hosted_headings(main, lead, place.anchor, host, styles)
    chapter, in_cell = headings[lead].number.removesuffix(".0"), _look_in_cell(marked, outline)

    if marked:
        _unmark(host.body, marked)
    slots = [clear(host, each) for each in places]
    _unmark_ends(host.body)
    texts = host.stories()
    pictures, names = Pictures(host.package, host.main, charts, *texts), Bookmarks(*texts)
    target = Target(styles, Lists(host.numbering), breaks.pages, pictures, names, look.captions)
    summary = _graft(synopsis, root) if marked else None
    writer = BodyWriter(root, "section", target, headings | ({} if summary is None else side_headings(summary)))
    written = [_fill(slots[0], writer.passage(main) + breaks.ending(styles))]
    last = written[0][-1]
    for mark in reversed(parse(names.around(OUR_END, ""))[:]):
        last.insert(len(find(last, "w:pPr")), mark)
    if summary is not None:
        written.append(_fill(slots[1], writer.passage(summary, in_cell)))
        _mark_synopsis(written[1], names)

    host.keep_numbering()
    outline = host.outline()
    notes = [note for old, new in zip(links, written, strict=True) for note in old.carry(new, outline, texts, names)]
    notes += count_on(written[0], host.body, outline)
    refresh(texts, outline, before)
    if place.is_last:
        notes.append("no heading of the section's level follows it, so everything after its heading was replaced.")
    if place.kept:
        notes.append(
            f'the section was taken to end before "{place.kept}", which is kept with all that follows it. '
            f"To replace more, add a bookmark named {END} to the last paragraph that should go."
        )
    if chapter != number_of(lead) and chapter.isdecimal():
        notes.append(
            f"the section is number {chapter} there, and {number_of(lead)} in the other documents. "
            f"Set first_section = {chapter} under [document] to make them agree."
        )
    if any(field.words[0] == "TOC" for field in fields(host.body)):
        notes.append("its contents list is as it was. To update it in Word, select all and press F9.")
    origin = seal.protocol_origin(section, synopsis, into)
    return archive(seal.sealed_protocol(host.package.files(), host.main, origin)), notes


def _read(into: Into) -> Document:
    host = read_document(into.path, "protocol")
    kind = host.package.content_type(host.main)
    if "macroEnabled" in kind or host.package.related(host.main, "vbaProject"):
        raise host.refusal("The protocol is a file with macros, which a .docx file cannot hold.", SAVE_AS_DOCX)
    if kind != word_type("document.main"):
        raise host.refusal("The protocol is a Word template, and not a document.", SAVE_AS_DOCX)
    if host.package.related("", "digital-signature/origin"):
        remedy = "Save a copy without the signature, and give that."
        raise host.refusal("The protocol is digitally signed, and a change would break the signature.", remedy)
    return host


def _passage(root: Element) -> tuple[Element, Element]:
    """The section without its title block, contents and closing lines, and the heading that it starts with."""
    main = next(root.iter("main"), root.body)
    headings = list(main.iter(*HEADINGS))
    lead = next(filter(number_of, headings), next(iter(headings), None))
    if lead is None:
        raise refusal((), "The section has no heading, so it has no place in a protocol.", "Give its template one.")
    if lead.getparent() is main:
        # Nothing of ours can stand before the protocol's own heading.
        main.extend(reversed(list(lead.itersiblings(preceding=True))))
    for nav in root.xpath("//nav[@id='contents']"):
        nav.drop_tree()
    return main, lead


def _graft(synopsis: str, root: Element) -> Element:
    """Add the synopsis to the section's tree, so that its references to the section can be live."""
    summary = dom.parse(synopsis)
    main = next(summary.iter("main"), summary.body)
    for element in main.xpath(".//*[@id]"):
        element.set("id", f"synopsis-{element.get('id')}")
    for link in main.xpath(".//a[starts-with(@href, '#')]"):
        link.set("href", f"#synopsis-{link.get('href')[1:]}")
    for span in main.xpath(".//span[@data-document='section'][@data-heading]"):
        span.tag = "a"
        span.attrib.update({"class": "ref", "href": f"#{span.get('data-heading')}"})
    root.body.append(main)
    return main


def _fill(slot: Element, blocks: str) -> list[Element]:
    ours = list(parse(blocks or "<w:p/>"))
    for block in ours:
        slot.addprevious(block)
    slot.getparent().remove(slot)
    return ours


def _look_in_cell(place: Place | None, outline: Outline) -> Setting | None:
    """A synopsis is often a table, whose cells have a style and habits of their own."""
    if place is None or not find(place.anchor, "ancestor::w:tc"):
        return None
    style = outline.style([place.anchor, *place.inside("p")][-1])
    cells = find(place.anchor, "ancestor::w:tbl[1]//w:p")
    return Setting(style, habit_of([each for each in cells if outline.style(each) == style]))


def _unmark(body: Element, place: Place) -> None:
    for mark in synopsis_marks(body):
        if mark not in place.blocks:
            mark.getparent().remove(mark)


def _unmark_ends(body: Element) -> None:
    for start in (*end_marks(body, END), *end_marks(body, OUR_END)):
        for mark in (start, *find(body, ".//w:bookmarkEnd[@w:id=$id]", id=start.get(f"{W}id", ""))):
            mark.getparent().remove(mark)


def _mark_synopsis(ours: list[Element], names: Bookmarks) -> None:
    start, end = parse(names.around(SYNOPSIS, ""))
    if ours[0].tag == f"{W}p":
        ours[0].insert(len(find(ours[0], "w:pPr")), start)
    else:
        ours[0].addprevious(start)
    ours[-1].append(end)
