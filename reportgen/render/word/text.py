"""What goes inside a paragraph: runs, formulas, pictures, bookmarks and cross-references."""

import re
from base64 import b64decode
from collections.abc import Iterable, Mapping
from html import escape
from io import BytesIO

from PIL import Image

from ...errors import refusal
from ..charts import Chart
from ..html.dom import HEADINGS, Element, has_class, plain_text
from ..html.numbering import heading_number, link_target
from ..maths.inline import RAISED
from ..maths.omml import to_omml
from . import markup
from .markup import field, run, setting
from .styles import Styles

_EMU_A_POINT = 12700
_TALLEST_PICTURE = 576.0
_FORMATS = {"strong": "b", "b": "b", "em": "i", "i": "i", "sub": "sub", "sup": "sup", "code": "code"}

Formats = frozenset[str]


class TextWriter:
    def __init__(self, root: Element, styles: Styles, charts: Mapping[str, Chart], width: float) -> None:
        self.pictures: list[bytes] = []
        self._styles, self._charts, self._width = styles, charts, width
        self._targets = {element.get("id"): element for element in root.xpath("//*[@id]")}
        self._places = {name: index for index, name in enumerate(self._targets, start=1)}
        self._linked = {link_target(link) for link in root.xpath("//a[starts-with(@href, '#')]")}
        self._bookmarks = 0

    def content(self, element: Element, formats: Formats = frozenset()) -> str:
        return self.nodes([element.text or "", *with_tails(element)], formats)

    def nodes(self, nodes: Iterable[Element | str], formats: Formats = frozenset()) -> str:
        return "".join(
            self._text(node, formats) if isinstance(node, str) else self._element(node, formats) for node in nodes
        )

    def bookmark_name(self, target: str, kind: str = "Ref") -> str:
        """Word allows few characters in the name of a bookmark, and hides those that start with ``_``."""
        return f"_{kind}9{self._places[target]:08d}"

    def bookmark(self, element: Element, content: str = "", kind: str = "Ref") -> str:
        """Mark ``content`` as the place of an element, if anything links to it."""
        if element.get("id") not in self._linked:
            return content
        self._bookmarks += 1
        name, identity = self.bookmark_name(element.get("id"), kind), f'w:id="{self._bookmarks}"'
        return f'<w:bookmarkStart {identity} w:name="{name}"/>{content}<w:bookmarkEnd {identity}/>'

    def heading(self, heading: Element) -> str:
        if (number := heading_number(heading)) is None:
            return self.bookmark(heading, self.bookmark(heading, self.content(heading)), "Toc")
        title = self.nodes([(number.tail or "").lstrip(), *with_tails(heading)[2:]])
        label = self.bookmark(heading, run(plain_text(number)))
        return self.bookmark(heading, label + run("\u2002") + title, "Toc")

    def caption(self, caption: Element) -> str:
        """A caption whose number is a field, which Word keeps in sequence with those around it."""
        if len(caption) == 0 or not has_class(caption[0], "label"):
            return self.content(caption)
        kind, number = caption[0].text.rstrip(".").split()
        repeats = "\\c" if caption.getparent().get("data-repeated-columns") else "\\* ARABIC"
        label = run(f"{kind}\u00a0") + markup.sequence(kind, number, repeats)
        return self.bookmark(caption.getparent(), label) + run(".") + self.nodes(with_tails(caption)[1:])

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
            return self._picture(element)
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
        label = _bookmarked_text(target)
        if has_class(link, "ref") and len(link) == 0 and label and label in text:
            before, _, after = text.rpartition(label)
            reference = field(f"REF {self.bookmark_name(name)} \\h", label, properties)
            return run(before, properties) + reference + run(after, properties)
        return f'<w:hyperlink w:anchor="{self.bookmark_name(name)}">{self.content(link, formats)}</w:hyperlink>'

    def _picture(self, image: Element) -> str:
        png, width, height = self._raster(image)
        self.pictures.append(png)
        scale = min(1.0, self._width / width, _TALLEST_PICTURE / height) * _EMU_A_POINT
        size, count = f'cx="{round(width * scale)}" cy="{round(height * scale)}"', len(self.pictures)
        names = f'id="{count}" name="Picture {count}" descr="{escape(" ".join(image.get("alt", "").split()))}"'
        return (
            f"<w:r><w:drawing><wp:inline><wp:extent {size}/><wp:docPr {names}/><a:graphic>"
            '<a:graphicData uri="http://schemas.openxmlformats.org/drawingml/2006/picture"><pic:pic>'
            f"<pic:nvPicPr><pic:cNvPr {names}/><pic:cNvPicPr/></pic:nvPicPr>"
            f'<pic:blipFill><a:blip r:embed="picture{count}"/>'
            "<a:stretch><a:fillRect/></a:stretch></pic:blipFill>"
            f'<pic:spPr><a:xfrm><a:off x="0" y="0"/><a:ext {size}/></a:xfrm>'
            '<a:prstGeom prst="rect"><a:avLst/></a:prstGeom></pic:spPr>'
            "</pic:pic></a:graphicData></a:graphic></wp:inline></w:drawing></w:r>"
        )

    def _raster(self, image: Element) -> tuple[bytes, float, float]:
        """A picture as PNG, with its size in points."""
        if chart := self._charts.get(image.get("data-figure")):
            return chart.png(), chart.width, chart.height
        try:
            picture = Image.open(BytesIO(b64decode(image.get("src", "").partition(";base64,")[2])))
            picture.convert("RGBA").save(output := BytesIO(), "PNG")
        except (OSError, ValueError) as error:
            name = image.get("data-figure") or image.get("alt", "")
            remedy = "Use one of the build's figures, or a PNG or JPEG image as a data: URL."
            raise refusal((), f"The image '{name}' cannot be put in a Word document.", remedy) from error
        return output.getvalue(), picture.width * 0.75, picture.height * 0.75


def with_tails(parent: Element) -> list[Element | str]:
    """Each child of an element, followed by the text after it."""
    return [node for child in parent for node in (child, child.tail or "")]


def _bookmarked_text(target: Element) -> str:
    """What a cross-reference to an element shows when Word updates it."""
    if target.tag in HEADINGS:
        number = heading_number(target)
        return plain_text(target if number is None else number)
    labels = target.xpath("(caption|figcaption)/span[@class='label']|span[@class='equation-number']")
    return labels[0].text.strip("().") if labels else ""
