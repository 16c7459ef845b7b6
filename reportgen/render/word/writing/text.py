"""What goes inside a paragraph: runs, formulas, captions, bookmarks and cross-references."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping

from ...html.dom import HEADINGS, Element, has_class, plain_text
from ...html.numbering import heading_number, link_target
from ...maths.inline import RAISED
from ...maths.omml import to_omml
from .. import markup
from ..headings import Heading, number_of, title_of
from ..markup import field, run, setting
from .target import Target

_FORMATS = {"strong": "b", "b": "b", "em": "i", "i": "i", "sub": "sub", "sup": "sup", "code": "code"}

Formats = frozenset[str]


class TextWriter:
    def __init__(self, root: Element, name: str, target: Target, headings: Mapping[Element, Heading]) -> None:
        """``name`` is the document's, and keeps its bookmarks apart from those of the others."""
        self._name, self._target, self._styles, self._headings = name, target, target.styles, headings
        self._targets = {element.get("id"): element for element in root.xpath("//*[@id]")}
        self._linked = {link_target(link) for link in root.xpath("//a[starts-with(@href, '#')]")}
        self._listed = {link_target(link) for link in root.xpath("//nav[@id='contents']//a")}
        self._keys = _heading_keys(root)

    def content(self, element: Element, formats: Formats = frozenset()) -> str:
        return self.nodes([element.text or "", *with_tails(element)], formats)

    def nodes(self, nodes: Iterable[Element | str], formats: Formats = frozenset()) -> str:
        return "".join(
            self._text(node, formats) if isinstance(node, str) else self._element(node, formats) for node in nodes
        )

    def bookmark_name(self, target: str, kind: str = "Ref") -> str:
        key = self._keys.get(self._targets[target], target)
        return self._target.bookmarks.name(f"{self._name}#{key}", kind)

    def bookmark(self, element: Element, content: str = "", kind: str = "Ref") -> str:
        """Mark ``content`` as the place of an element, if it has a number or anything links to it."""
        wanted = self._listed if kind == "Toc" else self._targets if _label(element) else self._linked
        if element.get("id") not in wanted:
            return content
        return self._target.bookmarks.around(self.bookmark_name(element.get("id"), kind), content)

    def heading(self, heading: Element) -> str:
        plan, number = self._headings[heading], heading_number(heading)
        nodes = [heading.text or "", *with_tails(heading)]
        title = self.nodes(nodes if number is None else [(number.tail or "").lstrip(), *nodes[3:]])
        if plan.number and not plan.automatic:
            line = self.bookmark(heading, run(plan.number)) + self._text(plan.gap, frozenset()) + title
        else:
            line = self.bookmark(heading, title)
        return self.bookmark(heading, markup.formatted(line, plan.text), "Toc")

    def caption(self, caption: Element) -> str:
        """A caption whose number is a field, which Word keeps in sequence with those around it."""
        if len(caption) == 0 or not has_class(caption[0], "label"):
            return self.content(caption)
        kind, number = caption[0].text.rstrip(".").split()
        repeats = caption.getparent().get("data-repeated-columns")
        if form := self._target.captions.get(kind):
            chapter = field(form.chapter, "1") + run(form.joint) if form.chapter else ""
            code = re.sub(r"\\s\s*\d|$", lambda _: " \\c", form.sequence, count=1) if repeats else form.sequence
            label, after = run(form.word) + chapter + field(code, number), form.after
        else:
            label = run(f"{kind}\u00a0") + markup.sequence(kind, number, "\\c" if repeats else "\\* ARABIC")
            after = ". "
        title = self.nodes([after + (caption[0].tail or "").lstrip(), *with_tails(caption)[2:]])
        return self.bookmark(caption.getparent(), label) + title

    def _text(self, text: str, formats: Formats) -> str:
        properties = self._properties(formats)
        breaks = {"\n": "<w:r><w:br/></w:r>", "\t": markup.TAB}
        return "".join(breaks.get(piece) or run(piece, properties) for piece in re.split(r"([\n\t])", text))

    def _properties(self, formats: Formats) -> str:
        style = "Inline Code" if "code" in formats else "Missing Text" if "gap" in formats else None
        position = "subscript" if "sub" in formats else "superscript" if "sup" in formats else None
        return (
            (setting("rStyle", self._styles[style]) if style else "")
            + "".join(f"<w:{name}/>" for name in ("b", "i") if name in formats)
            + (setting("vertAlign", position) if position else "")
        )

    def _element(self, element: Element, formats: Formats) -> str:
        if element.tag == "br":
            return self._text("\n", formats)
        if element.tag == "img":
            return self._target.pictures.run(element, self._target.pages.text_width())
        if element.tag in ("style", "script"):
            return ""
        if has_class(element, "math"):
            return self._formula(element, formats)
        if element.tag == "a" and element.get("href", "").startswith("#"):
            return self._link(element, formats)
        added = "gap" if has_class(element, "gap") else _FORMATS.get(element.tag, "")
        return self.bookmark(element, self.content(element, formats | {added}))

    def _formula(self, formula: Element, formats: Formats) -> str:
        """What is text in the HTML is text here, except that only an equation can raise an accent."""
        if formula.xpath("img|.//span[@class=$name]", name=RAISED):
            return to_omml(formula.get("data-latex"))
        return self.content(formula, formats - {"i"})

    def _link(self, link: Element, formats: Formats) -> str:
        name = link_target(link)
        target, text, properties = self._targets[name], link.text or "", self._properties(formats)
        label = _label(target)
        if not (has_class(link, "ref") and len(link) == 0 and label and label in text):
            return f'<w:hyperlink w:anchor="{self.bookmark_name(name)}">{self.content(link, formats)}</w:hyperlink>'
        before, _, after = text.rpartition(label)
        code, plan = f"REF {self.bookmark_name(name)}", self._headings.get(target)
        if plan and plan.number:
            label, code = plan.number.rstrip("."), code + f" \\{plan.context}" * plan.automatic
        elif plan and number_of(target):
            # The protocol gives this heading no number.
            before, label, after = f"{before}“", title_of(target), f"”{after}"
        is_plain = plan is not None and plan.style is None
        reference = run(label, properties) if is_plain else field(f"{code} \\h", label, properties)
        return run(before, properties) + reference + run(after, properties)


def with_tails(parent: Element) -> list[Element | str]:
    """Each child of an element, followed by the text after it."""
    return [node for child in parent for node in (child, child.tail or "")]


def _heading_keys(root: Element) -> dict[Element, str]:
    """A heading is known by its title and those above it, which stay when the numbers change."""
    keys: dict[Element, str] = {}
    above: dict[str, str] = {}
    seen: Counter[str] = Counter()
    for heading in root.iter(*HEADINGS):
        above = {tag: title for tag, title in above.items() if tag < heading.tag} | {heading.tag: title_of(heading)}
        seen[path := "/".join(above.values())] += 1
        keys[heading] = f"{path} {seen[path]}"
    return keys


def _label(target: Element) -> str:
    """What the HTML's references call an element."""
    if target.tag in HEADINGS:
        return number_of(target).rstrip(".") or plain_text(target)
    labels = target.xpath("(caption|figcaption)/span[@class='label']|span[@class='equation-number']")
    return labels[0].text.strip("().") if labels else ""
