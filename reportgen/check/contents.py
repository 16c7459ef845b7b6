"""Compares a stored document, table or figure with a fresh one, by content."""

import csv
import difflib
import io
import re
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from xml.etree.ElementTree import ParseError

from ..render.charts.record import read_record
from ..render.html import dom
from ..render.seal import Seal
from ..render.stable import figure_parts, stable_tree
from .numbers import close

# In points. Coordinates are written with two decimal places.
_COORDINATE_TOLERANCE = 0.05
_NUMBER = re.compile(r"(-?\d+(?:\.\d+)?)")
_CONTEXT, _EXCERPT = 25, 90


def html_differences(stored: bytes, fresh: bytes) -> list[str]:
    """The words that differ; if none do, the markup, the style sheet and the figures."""
    from lxml.etree import LxmlError

    try:
        old, old_figures = stable_tree(stored.decode("utf-8-sig").replace("\r\n", "\n"))
        old_words = _paragraphs(old)
    except (UnicodeError, LxmlError, IndexError):
        return ["It cannot be read as HTML."]
    new, new_figures = stable_tree(fresh.decode())
    return (
        list(_line_differences(old_words, _paragraphs(new)))
        or list(_line_differences(dom.serialise(old).splitlines(), dom.serialise(new).splitlines()))
        or [
            f"Figure {number}: {line}"
            for number, (before, after) in enumerate(zip_longest(old_figures, new_figures, fillvalue=b""), 1)
            for line in figure_differences(before, after)
        ]
    )


def _paragraphs(root: dom.Element) -> list[str]:
    blocks = root.iter("p", "li", "tr", "caption", "figcaption", "pre", *dom.HEADINGS)
    return [dom.plain_text(block) for block in blocks]


def _line_differences(stored: Sequence[str], fresh: Sequence[str]) -> Iterator[str]:
    for kind, i, j, k, m in difflib.SequenceMatcher(None, stored, fresh).get_opcodes():
        if kind != "equal":
            yield from (_contrast(*pair) for pair in zip_longest(stored[i:j], fresh[k:m]) if pair[0] != pair[1])


def _contrast(stored: str | None, fresh: str | None) -> str:
    """Two lines, from just before the place where they part."""
    pairs = enumerate(zip_longest(stored or "", fresh or ""))
    start = max(next((place for place, (one, other) in pairs if one != other), 0) - _CONTEXT, 0)

    def excerpt(text: str | None) -> str:
        if text is None:
            return "nothing"
        return f'"{"..." * (start > 0)}{text[start : start + _EXCERPT]}{"..." * (len(text) > start + _EXCERPT)}"'

    return f"stored {excerpt(stored)}, now {excerpt(fresh)}"


def script_differences(stored: bytes, fresh: bytes) -> list[str]:
    return list(_line_differences(stored.decode(errors="replace").splitlines(), fresh.decode().splitlines()))


def figure_differences(stored: bytes, fresh: bytes) -> list[str]:
    try:
        old_record, new_record = read_record(stored), read_record(fresh)
        (old_marks, old_places), (new_marks, new_places) = figure_parts(stored), figure_parts(fresh)
    except (ParseError, LookupError, ValueError):
        return ["It cannot be read as SVG."]
    if old_marks != new_marks:
        return ["Its labels, lines or styles differ."]
    if old_record and new_record:
        edited = [] if old_record.intact else ["It was edited after it was built."]
        return edited + ([] if old_record.has_values_of(new_record) else ["Its lines or labels have moved."])
    old, new = (_NUMBER.split(" ".join(places)) for places in (old_places, new_places))
    same = old[::2] == new[::2] and all(
        abs(float(one) - float(other)) <= _COORDINATE_TOLERANCE for one, other in zip(old[1::2], new[1::2], strict=True)
    )
    return [] if same else ["Its lines or labels have moved."]


def table_differences(stored: bytes, fresh: bytes) -> list[str]:
    try:
        old, new = (list(csv.reader(io.StringIO(table.decode("utf-8-sig"), newline=None))) for table in (stored, fresh))
    except (UnicodeError, csv.Error):
        return ["It cannot be read as CSV in UTF-8."]
    return [
        f"row {number}: {_contrast(*(None if row is None else ','.join(row) for row in (before, after)))}"
        for number, (before, after) in enumerate(zip_longest(old, new), 1)
        if before is None or after is None or len(before) != len(after) or not all(map(_same_cell, before, after))
    ]


def _same_cell(stored: str, fresh: str) -> bool:
    """Whole numbers must be equal, however large."""
    try:
        return stored == fresh or (not fresh.isdigit() and close(float(stored), float(fresh)))
    except ValueError:
        return False


def seal_differences(seal: Seal | None, origin: str) -> list[str]:
    if seal is None:
        return ["It is damaged, or was saved by another program."]
    edited = [] if seal.intact else ["It was edited after it was built."]
    return edited + ([] if seal.origin == origin else ["It was built from other numbers, wording or styles."])
