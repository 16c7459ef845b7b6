"""Where the section ends. What follows it in a protocol does not always start with a heading that Word knows as one."""

import re
from collections.abc import Sequence

from ...html.dom import Element
from ..markup import W, find, is_on, text_of, value, whole
from ..sponsor.document import Document
from ..sponsor.fields import fields
from ..sponsor.outline import Outline, split_heading
from ..writing.bookmarks import is_ours

END = "reportgen_end"
"""The bookmark that a user puts in the section's last paragraph."""
OUR_END = f"_{END}"
"""The hidden one that a build leaves in the last paragraph that it wrote."""

_LONGEST_TITLE = 14
_APPENDIX = re.compile(r"(list of )?(appendi(x|ces)|annex(es)?|attachments?)\b")
_BACK_MATTER = re.compile(
    r"(list of |literature )?(references|abbreviations)( cited)?|reference list|bibliography|literature( cited)?"
    r"|glossary( of terms)?|acknowledge?ments|(\w+ ){0,2}(amendment|revision|version|document) history"
    r"|(\w+ ){0,3}(signatures?( pages?| sheet)?|approval page|sign off)|signatures? of .*"
    r"|(\w+ )?(protocol|investigators?|sponsors?)( s)? (approval|agreement|statement|declaration)( page)?"
)
_REFERENCE_LIST = re.compile(r"^\s*BIBLIOGRAPHY|EN\.REFLIST|ZOTERO_BIBL|CSL_BIBLIOGRAPHY")
_TO_SIGN = re.compile(r"_{5}|^\s*(signature|signed|approved by)\b", re.IGNORECASE)
_CAPTION = re.compile(r"\s*(table|figure)\s", re.IGNORECASE)


def end_marks(body: Element, name: str) -> list[Element]:
    return [start for start in body.iter(f"{W}bookmarkStart") if start.get(f"{W}name", "").lower() == name]


def opening_words(element: Element) -> str:
    return " ".join(" ".join(map(text_of, element.iter(f"{W}p"))).split()[:8])


class Ending:
    """Of the section under ``heading``. ``blocks`` reach to the next heading of its level, or the end of the file."""

    def __init__(self, host: Document, outline: Outline, heading: Element, blocks: Sequence[Element]) -> None:
        self._host, self._outline, self._heading = host, outline, heading
        self._paragraphs = [
            paragraph
            for block in blocks
            for paragraph in find(block, "descendant-or-self::w:p[not(ancestor::w:txbxContent)]")
        ]
        self._on_new_page = _page_starters(self._paragraphs, outline)
        self._side_heading = outline.sheet.named("Side Heading")
        self._text_size = self._size(max(self._paragraphs, key=lambda each: len(text_of(each)), default=heading))
        self._number = _counts(outline.numbers.get(heading) or split_heading(text_of(heading))[0])

    def first_kept(self, *, is_last: bool) -> Element | None:
        """The paragraph or table that ends the section, or None if all the blocks are the section's."""
        if end_marks(self._host.body, END):
            if (count := self._up_to(END)) is None:
                problem = f"The bookmark {END} is not in the statistical section."
                raise self._host.refusal(problem, "Move it to the last paragraph that is to be replaced, or delete it.")
            return self._block_at(count)
        ours = self._up_to(OUR_END)
        within = self._paragraphs[:ours]
        count = next((at for at, paragraph in enumerate(within) if self._starts_a_part(paragraph)), len(within))
        below = [at for at, paragraph in enumerate(within) if self._is_subheading(paragraph)]
        # The subheadings of an appendix say nothing about the section.
        appendix = next((at for at, paragraph in enumerate(within) if self._is_appendix(paragraph)), len(within))
        last = max((at for at in below if at < appendix), default=-1)
        doubtful = [within[count]] if count < last else []
        if ours is None:
            doubtful += [
                paragraph
                for at, paragraph in enumerate(within[:count])
                if self._may_start_a_part(paragraph, is_open=is_last and at > last)
                or (is_last and _names_back_matter(paragraph) and not self._is_ours(paragraph))
            ]
        if doubtful:
            first = min(doubtful, key=within.index)
            raise self._host.refusal(
                f'It is not clear where the statistical section ends: "{opening_words(first)}" may start another '
                "part of the protocol, but has no heading style of the section's level.",
                f"Add a bookmark named {END} (Insert, Bookmark) to the last paragraph that is to be replaced.",
            )
        return self._block_at(count)

    def _up_to(self, name: str) -> int | None:
        """How many of the paragraphs a bookmark leaves in the section. A table is not divided."""
        for start in end_marks(self._host.body, name):
            ends = find(self._host.body, ".//w:bookmarkEnd[@w:id=$id]", id=start.get(f"{W}id", ""))
            mark = ends[0] if ends and name == END else start
            holder = find(mark, "ancestor::w:tbl|ancestor::w:p") or find(mark, "preceding::w:p[1]")
            for paragraph in reversed(list(holder[0].iter(f"{W}p"))) if holder else ():
                if paragraph is self._heading or paragraph in self._paragraphs:
                    return [self._heading, *self._paragraphs].index(paragraph)
        return None

    def _block_at(self, count: int) -> Element | None:
        rest = self._paragraphs[count:]
        return find(rest[0], "ancestor::w:tbl|.")[0] if rest else None

    def _is_subheading(self, paragraph: Element) -> bool:
        if paragraph in self._outline.headings:
            return True
        number = _counts(split_heading(text_of(paragraph))[0])
        is_below = bool(self._number) and number[:-1][: len(self._number)] == self._number
        return is_below and self._is_title(paragraph)

    def _is_appendix(self, paragraph: Element) -> bool:
        """Appendices are often given a low heading style, since it can have numbers of its own."""
        words = _words(f"{self._outline.numbers.get(paragraph, '')} {text_of(paragraph)}")
        is_heading = paragraph in self._outline.headings and not self._is_ours(paragraph)
        return bool(_APPENDIX.match(words)) and (is_heading or self._is_title(paragraph))

    def _starts_a_part(self, paragraph: Element) -> bool:
        outline = self._outline
        if self._is_appendix(paragraph) or any(_REFERENCE_LIST.search(field.code) for field in fields(paragraph)):
            return True
        if not text_of(paragraph).strip() or self._is_subheading(paragraph) or self._is_ours(paragraph):
            return False
        if find(paragraph, "ancestor::w:tc"):
            level = outline.sheet.level(outline.style(paragraph))
            is_boxed = level is not None and level <= outline.headings[self._heading]
            return is_boxed and not find(paragraph, "ancestor::w:tr/preceding-sibling::w:tr")
        own, chapters = outline.list_of(paragraph), outline.list_of(self._heading)
        is_title = self._is_title(paragraph)
        if is_title and own and chapters and own.definition == chapters.definition and own.depth <= chapters.depth:
            return True
        if _names_back_matter(paragraph) and (is_title or not own):
            return True
        is_apart = paragraph in self._on_new_page or self._has_next_number(paragraph)
        return is_title and is_apart and self._is_prominent(paragraph) and not _is_caption(paragraph)

    def _may_start_a_part(self, paragraph: Element, *, is_open: bool) -> bool:
        """``is_open`` says that no heading at all comes later, so that less is needed to raise a doubt."""
        text = text_of(paragraph)
        if self._is_subheading(paragraph) or _is_caption(paragraph):
            return False
        is_apart = is_open and bool(text.strip()) and (paragraph in self._on_new_page or bool(_TO_SIGN.search(text)))
        if is_apart or not self._is_title(paragraph):
            return is_apart
        signs = (is_open, paragraph in self._on_new_page, self._is_prominent(paragraph))
        return any(signs) or self._has_next_number(paragraph)

    def _is_ours(self, paragraph: Element) -> bool:
        """Whether it is a heading from an earlier build, or the title of its references or abbreviations."""
        return self._outline.style(paragraph) == self._side_heading or any(map(is_ours, paragraph))

    def _is_title(self, paragraph: Element) -> bool:
        """A short line that stands out, and is no sentence."""
        text, sheet = text_of(paragraph).strip(), self._outline.sheet
        if not 0 < len(text.split()) <= _LONGEST_TITLE or text[-1] in ".,;" or find(paragraph, "ancestor::w:tc"):
            return False
        if self._is_ours(paragraph):
            return False
        style = self._outline.style(paragraph)

        def is_set(run: Element, name: str) -> bool:
            path = f"w:rPr/w:{name}"
            styled = (sheet.nearest(each, path) for each in (value(run, "w:rPr/w:rStyle") or style, style))
            return is_on(next((each for each in (*find(run, path), *styled) if each is not None), None))

        is_marked = any(all(is_set(run, name) for run in _runs(paragraph)) for name in ("b", "caps", "smallCaps", "u"))
        is_in_capitals = text.isupper() and re.search(r"[^\W\d]{5}", text) is not None
        return is_marked or is_in_capitals or self._is_prominent(paragraph)

    def _size(self, paragraph: Element) -> float:
        styled = self._outline.sheet.size(self._outline.style(paragraph))
        return min((whole(value(run, "w:rPr/w:sz")) / 2 or styled for run in _runs(paragraph)), default=0)

    def _is_prominent(self, paragraph: Element) -> bool:
        """In type as large as the section's heading, if that is larger than its text."""
        size = self._size(paragraph)
        return size >= self._size(self._heading) and size > self._text_size

    def _has_next_number(self, paragraph: Element) -> bool:
        number, own = _counts(split_heading(text_of(paragraph))[0]), self._number
        return any(number == [*own[:depth], own[depth] + 1] for depth in range(len(own)))


def _runs(paragraph: Element) -> list[Element]:
    return find(paragraph, ".//w:r[w:t[normalize-space()]]")


def _words(text: str) -> str:
    return " ".join(re.findall(r"\w+", text.casefold()))


def _names_back_matter(paragraph: Element) -> bool:
    is_named = _BACK_MATTER.fullmatch(_words(split_heading(text_of(paragraph))[1]))
    return bool(is_named) and not find(paragraph, "ancestor::w:tc")


def _counts(number: str) -> list[int]:
    return [int(count) for count in re.findall(r"\d+", number.rstrip(".").removesuffix(".0"))]


def _is_caption(paragraph: Element) -> bool:
    return bool(_CAPTION.match(text_of(paragraph))) or any(field.words[0] == "SEQ" for field in fields(paragraph))


def _page_starters(paragraphs: Sequence[Element], outline: Outline) -> set[Element]:
    """The paragraphs whose text is the first after a page break or a section break."""
    found, is_new = set(), False
    for paragraph in paragraphs:
        path = "w:pPr/w:pageBreakBefore"
        is_new |= is_on([*find(paragraph, path), outline.sheet.nearest(outline.style(paragraph), path)][0])
        for mark in find(paragraph, ".//w:t[normalize-space()]|.//w:br[@w:type='page']"):
            if is_new and mark.tag == f"{W}t":
                found.add(paragraph)
            is_new = mark.tag == f"{W}br"
        is_new |= bool(find(paragraph, "w:pPr/w:sectPr"))
    return found
