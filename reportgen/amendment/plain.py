"""The amendment's HTML as text for a terminal, or as Markdown for a pull request."""

import re
import textwrap
import unicodedata
from collections.abc import Iterator
from itertools import zip_longest

from ..render.formats import MINUS
from ..render.html import dom

_GAP = "  "
_NARROWEST = 12
# Markup and maths, and what a forge would turn into a mention, a reference, a link or an emoji.
_SPECIAL = re.compile(r"[\\`*_\[\]<>|&$~#!]")
_LINKING = re.compile(r"(?<=[@#:])(?=[\w/])|(?<=www)(?=\.)")
_WORD_JOINER = "&#8288;"

Row = list[dom.Element]


def as_text(html: str, width: int) -> str:
    blocks = []
    for element in _blocks(html):
        if element.tag == "table":
            blocks.append("\n".join(_text_table(element, width)))
        elif element.tag in dom.HEADINGS:
            blocks.append(f"{_text(element)}\n{'=' * len(_text(element))}")
        else:
            blocks.append(textwrap.fill(_text(element), width, break_on_hyphens=False))
    return "\n\n".join(blocks)


def as_markdown(html: str) -> str:
    blocks = []
    for element in _blocks(html):
        if element.tag == "table":
            rows = _rows(element)
            rule = ["---:" if dom.has_class(cell, "number") else "---" for cell in rows[0]]
            lines = [
                [f"**{_escaped(row[0])}**", *[""] * (len(rule) - 1)] if _spans(row) else list(map(_escaped, row))
                for row in rows
            ]
            blocks.append("\n".join(f"| {' | '.join(line)} |" for line in (lines[0], rule, *lines[1:])))
        else:
            blocks.append(("### " if element.tag in dom.HEADINGS else "") + _escaped(element))
    return "\n\n".join(blocks)


def _blocks(html: str) -> list[dom.Element]:
    blocks = dom.parse(html).xpath("//main//*[self::h1 or self::p or self::table][not(ancestor::table)]")
    return [block for block in blocks if dom.plain_text(block)]


def _rows(table: dom.Element) -> list[Row]:
    return [list(row.iter("th", "td")) for row in table.iter("tr")]


def _spans(row: Row) -> bool:
    """Whether it is a heading for the rows below."""
    return len(row) == 1 and row[0].get("colspan") is not None


def _text(element: dom.Element) -> str:
    return dom.plain_text(element).replace("\u00a0", " ").replace(MINUS, "-")


def _escaped(element: dom.Element) -> str:
    text = _SPECIAL.sub(r"\\\g<0>", dom.plain_text(element))
    return _LINKING.sub(lambda match: "" if re.match(r"\d:\d", text[match.start() - 2 :]) else _WORD_JOINER, text)


def _text_table(table: dom.Element, room: int) -> Iterator[str]:
    rows = _rows(table)
    texts = [[_text(cell) for cell in row] for row in rows]
    divided = (text for text, row in zip(texts, rows, strict=True) if not _spans(row))
    widths = [max(map(_width, column)) for column in zip_longest(*divided, fillvalue="")]
    while sum(widths) + len(_GAP) * len(widths) > room and max(widths) > _NARROWEST:
        widths[widths.index(max(widths))] -= 1
    right = [dom.has_class(cell, "number") for cell in rows[0]]
    spans = [False, *map(_spans, rows)]
    for number, row in enumerate((texts[0], ["-" * width for width in widths], *texts[1:])):
        # Under such headings the cells are paragraphs, which need a line between them.
        if any(spans) and number > 2 and not spans[number - 1]:
            yield ""
        if spans[number]:
            yield from textwrap.wrap(f"[{row[0]}]", room)
            continue
        cells = [
            textwrap.wrap(text, width or 1, subsequent_indent=" ") for text, width in zip(row, widths, strict=False)
        ]
        for line in zip_longest(*cells, fillvalue=""):
            yield _GAP.join(map(_padded, line, widths, right)).rstrip()


def _width(text: str) -> int:
    """In the columns of a terminal."""
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def _padded(text: str, width: int, right: bool) -> str:
    padding = " " * (width - _width(text))
    return padding + text if right else text + padding
