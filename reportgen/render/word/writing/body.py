"""The blocks of the HTML as paragraphs, lists, tables and sections."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import groupby

from ...html.dom import BLOCKS, HEADINGS, NUMBER_ROOM, Element, has_class, plain_text
from ...html.numbering import link_target
from ...maths.omml import to_omml
from .. import markup
from ..headings import UNNUMBERED, Heading
from ..lists import LIST_INDENT
from ..markup import KEEP_WITH_NEXT, paragraph, run, setting, twips
from ..sponsor.habits import Habit
from ..styles import Styles
from .tables import TableWriter
from .target import Target
from .text import Formats, TextWriter, with_tails

_PARAGRAPH_STYLES = {
    "list-title": "Side Heading",
    "title": "Title",
    "subtitle": "Subtitle",
    "meta": "Document Details",
    "note": "Table Note",
    "gap": "Missing Statement",
    "caution": "Caution",
}
_RUNNING = ("Body Text", "Side Heading", "List Bullet", "List Number", "List Continue")
_CONTAINER_STYLES = {"blockquote": "Quote", "footer": "Closing Note", "figure": "Figure"}


@dataclass(frozen=True)
class _Context:
    """How a paragraph is set at this place in the document."""

    style: str = "Body Text"
    properties: str = ""
    formats: Formats = frozenset()
    list_level: int = 0


@dataclass(frozen=True)
class Setting:
    """How a sponsor sets the text around a passage, where that is not as the running text."""

    style: str
    """Its id."""
    habit: Habit


class BodyWriter:
    def __init__(self, root: Element, name: str, target: Target, headings: Mapping[Element, Heading]) -> None:
        self._target, self._styles, self._page, self._headings = target, target.styles, target.pages, headings
        self.text = TextWriter(root, name, target, headings)
        self._turned = False
        self._started = False
        self._around: Setting | None = None
        # The bookmarks and the list marker that are waiting for the next paragraph.
        self._anchors = ""
        self._marker: tuple[str, str] | None = None

    def document(self, body: Element) -> str:
        """All that ``w:body`` holds."""
        return _parted(self._children(body, _Context()), self._styles) + self._page.end(turned=self._turned)

    def passage(self, container: Element, around: Setting | None = None) -> str:
        """Blocks to go among others. They end with a paragraph, on a page that lies as the first did."""
        self._started, self._around = True, around
        blocks = self._children(container, _Context()) + self._turn_page(container)
        return _parted(blocks + self._spacer(0) * blocks.endswith("</w:tbl>"), self._styles)

    def _children(self, parent: Element, context: _Context) -> str:
        """Write an element's blocks, making a paragraph of each stretch of text between them."""
        nodes = [node for node in [parent.text or "", *with_tails(parent)] if not _is_line_break(node)]
        written = []
        for are_blocks, group in groupby(nodes, lambda node: getattr(node, "tag", None) in BLOCKS):
            if are_blocks:
                written += [self._block(element, context) for element in group]
            elif content := self.text.nodes(group, context.formats):
                written.append(self._turn_page(parent) + self._paragraph(content, context))
        return "".join(written)

    def _paragraph(self, content: str, context: _Context) -> str:
        style, properties = self._marker or (context.style, context.properties)
        content, self._anchors, self._marker = self._anchors + content, "", None
        self._started = True
        if self._around and style in _RUNNING:
            habit, is_title = self._around.habit, style == "Side Heading"
            layout = markup.combined(habit.paragraph + properties + KEEP_WITH_NEXT * is_title)
            return paragraph(self._around.style, markup.formatted(content, habit.text + "<w:b/>" * is_title), layout)
        if ("<m:oMath" in content or "<w:drawing" in content) and (height := self._styles.exact_height(style)):
            properties = markup.combined(f'{properties}<w:spacing w:line="{height}" w:lineRule="atLeast"/>')
        return paragraph(self._styles[style], content, properties)

    def _turn_page(self, element: Element) -> str:
        """End the section if the element belongs on a page that lies the other way."""
        turned = any(has_class(outer, "turned") for outer in (element, *element.iterancestors()))
        if turned == self._turned or not self._page.can_turn:
            return ""
        was, self._turned = self._turned, turned
        return paragraph(self._styles["Table End"], properties=self._page.end(turned=was)) if self._started else ""

    def _block(self, element: Element, context: _Context) -> str:
        if has_class(element, "draft-mark"):
            return ""
        if element.tag in HEADINGS:
            return self._turn_page(element) + self._heading(element)
        if element.tag == "table":
            return self._turn_page(element) + self._table(element)
        if has_class(element, "equation"):
            return self._turn_page(element) + self._equation(element)
        if element.tag == "nav" and element.get("id") == "contents" and element.find("ol") is not None:
            return self._contents(element)
        if has_class(element, "page-break"):
            return self._paragraph('<w:r><w:br w:type="page"/></w:r>', _Context("Table End"))
        if element.tag == "figcaption":
            keep = KEEP_WITH_NEXT if _is_note(element.getparent().getnext()) else setting("keepNext", 0)
            return self._paragraph(self.text.caption(element), _Context("caption", keep))
        if element.find("figcaption") is None:
            self._anchors += self.text.bookmark(element)
        if element.tag in ("ul", "ol"):
            return self._list(element, context)
        if element.tag == "pre":
            code = self.text.nodes([element.text_content().strip("\n")])
            return self._turn_page(element) + self._paragraph(code, _Context("Source Code"))
        return self._children(element, _context_within(element, context))

    def _heading(self, heading: Element) -> str:
        plan = self._headings[heading]
        if not plan.style:
            return ""
        # An automatic number is set as the paragraph's mark is.
        properties = plan.properties + f"<w:rPr>{plan.text}</w:rPr>" * bool(plan.text)
        keep = KEEP_WITH_NEXT * (not self._styles.keeps_with_next(plan.style))
        return self._paragraph(self.text.heading(heading), _Context(plan.style, keep + properties))

    def _list(self, element: Element, context: _Context) -> str:
        ordered, level, start = element.tag == "ol", min(context.list_level, 8), element.get("start", "")
        margin = 0 if self._around or context.style.startswith("Table") else self._styles.margin()
        first = int(start) if start.isdecimal() else 1
        # Works are cited by author and year, so their list has no numbers.
        are_works = has_class(element, "references")
        numbering = (
            "" if are_works else self._target.lists.new(ordered=ordered, level=level, start=first, margin=margin)
        )
        style = "Bibliography" if are_works else "List Number" if ordered else "List Bullet"
        indent = f'<w:ind w:left="{margin + twips(LIST_INDENT * (level + 1))}"/>'
        inner = _Context("List Continue", indent, context.formats, level + 1)
        if context.style.startswith("Table"):
            style, inner = context.style, replace(inner, style=context.style)
        written = []
        for item in element.iterchildren("li"):
            self._marker = style, numbering
            written.append(self._block(item, inner) or self._paragraph("", inner))
        return "".join(written)

    def _table(self, table: Element) -> str:
        caption = table.find("caption")
        if caption is None:
            self._anchors += self.text.bookmark(table)
            above = self._spacer(4, keep=True)
        else:
            above = self._paragraph(self.text.caption(caption), _Context("caption", KEEP_WITH_NEXT))
        noted = _is_note(table.getparent().getnext())
        writer = TableWriter(table, self._page.text_width(turned=self._turned), self._styles, self._cell)
        return above + writer.write(before_note=noted) + ("" if noted else self._spacer(9))

    def _cell(self, cell: Element, style: str, properties: str, bold: bool) -> str:
        for element in (cell.getparent(), cell) if cell.getprevious() is None else (cell,):
            self._anchors += self.text.bookmark(element)
        names_group = cell.tag == "th" and cell.get("colspan") and cell.getparent().getparent().tag == "tbody"
        formats = frozenset(["b"] * bold + ["i"] * bool(names_group))
        return self._children(cell, _Context(style, properties, formats))

    def _spacer(self, points: float, *, keep: bool = False) -> str:
        """Word has no space around tables."""
        properties = KEEP_WITH_NEXT * keep + f'<w:spacing w:after="{twips(points)}"/>'
        return self._paragraph("", _Context("Table End", properties))

    def _equation(self, equation: Element) -> str:
        """A formula beside its number. Word sets it in display style only if it has a paragraph to itself."""
        room, lines = self._page.text_width() - NUMBER_ROOM, ""
        full = self._styles.size("Equation")
        for image in equation.xpath("span/img"):
            fitting = room / float(image.get("data-width"))
            formula = to_omml(image.get("alt"), display=True, size=fitting if fitting < full else None)
            lines += self._paragraph(formula, _Context("Equation"))
        labels = equation.xpath("span[@class='equation-number']/text()")
        if not labels:
            return lines
        number = self.text.bookmark(equation, markup.sequence("Equation", labels[0].strip("()")))
        label = self._paragraph(run("(") + number + run(")"), _Context("Equation", setting("jc", "right")))
        return markup.layout_row([(room, lines), (NUMBER_ROOM, label)])

    def _contents(self, nav: Element) -> str:
        """A contents field that links to the headings. It gains page numbers when it is updated, in Word."""
        # In a sponsor's file, the title's style may inherit the numbers of a heading's.
        unnumbered = _Context("TOC Heading", UNNUMBERED)
        titles = [self._paragraph(self.text.content(title), unnumbered) for title in nav.findall("p")]
        links = nav.xpath("ol/li/a")
        entries = []
        for link in links:
            name = self.text.bookmark_name(link_target(link), "Toc")
            content = f'<w:hyperlink w:anchor="{name}">{run(plain_text(link))}</w:hyperlink>'
            content = markup.field_start('TOC \\o "1-3" \\h \\z \\u') * (link is links[0]) + content
            content += markup.field_end() * (link is links[-1])
            level = next((level for level in "23" if has_class(link.getparent(), f"level-{level}")), "1")
            entries.append(self._paragraph(content, _Context(f"toc {level}")))
        return "".join(titles + entries)


def _parted(blocks: str, styles: Styles) -> str:
    """Word joins two tables that touch."""
    touching = "</w:tbl><w:tbl>"
    return (
        blocks.replace(touching, f"</w:tbl>{paragraph(styles['Table End'])}<w:tbl>") if touching in blocks else blocks
    )


def _is_line_break(node: Element | str) -> bool:
    return isinstance(node, str) and node in ("", "\n")


def _is_note(element: Element | None) -> bool:
    return element is not None and has_class(element, "note")


def _context_within(element: Element, context: _Context) -> _Context:
    named = (_PARAGRAPH_STYLES[name] for name in element.get("class", "").split() if name in _PARAGRAPH_STYLES)
    style = next(named, _CONTAINER_STYLES.get(element.tag))
    if style:
        return replace(context, style=style)
    following = element.getnext()
    if element.tag == "p" and following is not None and has_class(following, "equation"):
        return replace(context, properties=KEEP_WITH_NEXT + context.properties.removeprefix(KEEP_WITH_NEXT))
    return context
