"""The rendered HTML as a tree, and what every format needs to know about its pages."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any, TypeAlias

from lxml import html as lxml_html

# The stubs of lxml do not describe its HTML elements.
Element: TypeAlias = Any

HEADINGS = ("h1", "h2", "h3", "h4", "h5", "h6")
BLOCKS = frozenset(
    {"html", "head", "title", "body", "header", "nav", "main", "footer", "section", "article", "aside"}
    | {"div", "p", "pre", "blockquote", "hr", "ul", "ol", "li", "dl", "dt", "dd", "figure", "figcaption"}
    | {"table", "caption", "colgroup", "col", "thead", "tbody", "tfoot", "tr", "th", "td", *HEADINGS}
)
# In points, as in the style sheet: the margins, the text, and the room for an equation's number.
PAGE_MARGIN = 72.0
TEXT_SIZE = 12.0
NUMBER_ROOM = 36.0
_PAPERS = {"a4": (595.3, 841.9), "letter": (612.0, 792.0)}
_CONTROLS = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class PageSetup:
    """The paper, in points, and what is printed in its margins."""

    paper: str
    width: float
    height: float
    draft: bool
    running: str
    stamp: str
    dated: date | None

    def text_width(self, *, turned: bool = False) -> float:
        return (self.height if turned else self.width) - 2 * PAGE_MARGIN

    def text_height(self, *, turned: bool = False) -> float:
        return self.text_width(turned=not turned)


def page_setup(root: Element) -> PageSetup:
    """Read the data attributes of ``<body>``."""
    body = root.body
    paper = "letter" if body.get("data-paper", "").lower() == "letter" else "a4"
    try:
        dated = date.fromisoformat(body.get("data-date", "")[:10])
    except ValueError:
        dated = None
    width, height = _PAPERS[paper]
    running = " ".join(body.get("data-running", "").split())
    return PageSetup(
        paper, width, height, body.get("data-status") == "draft", running, body.get("data-stamp", ""), dated
    )


def printable(text: str) -> str:
    """Replace the control characters that XML cannot hold with spaces."""
    return _CONTROLS.sub(" ", text)


def parse(html: str) -> Element:
    parser = lxml_html.HTMLParser(encoding="utf-8", remove_comments=True, huge_tree=True)
    source = printable(html).strip() or "<body></body>"
    return lxml_html.document_fromstring(source.encode(), parser=parser, ensure_head_body=True)


def serialise(root: Element) -> str:
    return f"<!doctype html>\n{lxml_html.tostring(root, encoding='unicode')}\n"


def make(tag: str, text: str | None = None, css_class: str | None = None, **attributes: str) -> Element:
    """A new element. Underscores in the names of attributes become hyphens."""
    element = lxml_html.Element(tag, {"class": css_class} if css_class else {})
    for name, value in attributes.items():
        element.set(name.replace("_", "-"), value)
    element.text = text
    return element


def css_string(text: str) -> str:
    return '"' + re.sub(r"[^\w ,.-]", lambda match: f"\\{ord(match[0]):06x} ", text) + '"'


def has_class(element: Element, name: str) -> bool:
    return name in element.get("class", "").split()


def with_class(root: Element, tag: str, name: str) -> list[Element]:
    return [element for element in root.iter(tag) if has_class(element, name)]


def wrap(element: Element, wrapper: Element) -> Element:
    """Put ``wrapper`` in the place of ``element``, and ``element`` inside it."""
    wrapper.tail, element.tail = element.tail, None
    element.getparent().replace(element, wrapper)
    wrapper.append(element)
    return wrapper


def plain_text(element: Element) -> str:
    """The text of an element on one line, with typeset maths written out."""
    return re.sub(r"[ \t\r\n]+", " ", "".join(_pieces(element))).strip()


def _pieces(element: Element) -> Iterator[str]:
    if element.get("data-text") is not None:
        yield element.get("data-text")
        return
    yield element.text or ""
    for child in element:
        gap = " " if child.tag in BLOCKS or child.tag == "br" else ""
        yield gap + ("^" if child.tag == "sup" and child.text_content().lstrip("−-").isdigit() else "")
        yield from _pieces(child)
        yield gap + (child.tail or "")
