"""A written section as its headings, each with its sentences, tables and figures."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import count, takewhile
from typing import Literal

from ...render.charts import Chart
from ...render.html import dom
from ...render.html.numbering import heading_number

# By their ids: what gives the calculation's inputs and results, as the amendment's other tables do.
_CALCULATION, _SUMMARY = "sample-size", "table-design"
_SENTENCE_END = re.compile(
    r"(?<!\b[ei]\.[ge]\.)(?<!\b(?:al|vs|cf|No)\.)(?:(?<=[.?!])|(?<=[.?!][”)\]])) (?=[A-Z\d“(\[])"
)


@dataclass(frozen=True)
class Passage:
    """A sentence or a row of a table, or else a whole table or figure, whose text is then its caption."""

    text: str
    paragraph: int
    is_calculation: bool
    label: str = ""
    """Of the table or figure that it is, or is in: "Table 2"."""
    kind: Literal["sentence", "row", "table", "figure"] = "sentence"
    id: str = ""
    rows: tuple["Passage", ...] = ()
    notes: tuple["Passage", ...] = ()
    is_numerical: bool = False
    chart: Chart | None = None


@dataclass(eq=False)
class Part:
    """A heading, and what stands before the next."""

    number: str
    title: str
    level: int
    parent: "Part | None" = None
    is_calculation: bool = False
    passages: list[Passage] = field(default_factory=list)

    @property
    def lineage(self) -> list["Part"]:
        """From the outermost heading to this one."""
        return [*self.parent.lineage, self] if self.parent else [self]


@dataclass(frozen=True)
class Outline:
    parts: list[Part]
    """The first has no heading, and holds any text before the first that has."""
    references: list[str]
    abbreviations: Mapping[str, str]


def read_outline(root: dom.Element, charts: Mapping[str, Chart]) -> Outline:
    """Takes the closing lists out of the tree."""
    references = [_text(item) for item in root.xpath("//ol[@class='references']/li")]
    rows = root.xpath("//table[@id='table-abbreviations']/tbody/tr")
    abbreviations = {_text(row[0]): _text(row[-1]) for row in rows}
    closing = "//ol[@class='references'] | //*[@id='references' or @id='abbreviations' or @id='table-abbreviations']"
    for element in root.xpath(closing):
        element.drop_tree()
    parts, paragraphs = [Part("", "", 0)], count()
    for block in _blocks(next(root.iter("main"), root.body)):
        part = parts[-1]
        place = Passage("", next(paragraphs), part.is_calculation)
        if block.tag in dom.HEADINGS:
            parts.append(_part(block, part))
        elif block.tag == "table":
            part.passages.append(_table(block, place))
        elif block.tag == "figure":
            chart = charts.get(block.xpath("string(.//@data-figure)"))
            part.passages.append(replace(_captioned(block, "figcaption", place), kind="figure", chart=chart))
        elif dom.has_class(block, "note") and part.passages and (table := part.passages[-1]).kind == "table":
            notes = _sentences(block, replace(place, label=table.label))
            part.passages[-1] = replace(table, notes=(*table.notes, *notes))
        else:
            part.passages += _sentences(block, place)
    return Outline(parts, references, abbreviations)


def _text(element: dom.Element) -> str:
    return dom.plain_text(element)


def _blocks(element: dom.Element) -> Iterator[dom.Element]:
    """The innermost blocks, and whole tables and figures. Text beside a block is made a paragraph."""
    loose = dom.make("p", element.text)
    for child in list(element):
        if child.tag not in dom.BLOCKS:
            loose.append(child)
            continue
        yield from [loose] if _text(loose) else []
        is_whole = child.tag in ("table", "figure") or not any(inner.tag in dom.BLOCKS for inner in child)
        yield from [child] if is_whole else _blocks(child)
        loose = dom.make("p", child.tail)
    yield from [loose] if _text(loose) else []


def _part(heading: dom.Element, last: Part) -> Part:
    level, span = int(heading.tag[1]), heading_number(heading)
    number = "" if span is None else _text(span)
    above = list(takewhile(lambda part: part.level < level, last.lineage))
    parent = above[-1] if above and above[-1].level else None
    is_calculation = heading.get("id") == _CALCULATION or bool(parent and parent.is_calculation)
    return Part(number, _text(heading).removeprefix(number).strip(), level, parent, is_calculation)


def _sentences(block: dom.Element, place: Passage) -> list[Passage]:
    return [replace(place, text=sentence) for sentence in _SENTENCE_END.split(_text(block)) if sentence]


def _captioned(element: dom.Element, tag: str, place: Passage) -> Passage:
    caption, label = element.find(tag), element.xpath(f"string({tag}/span[@class='label'])")
    text = "" if caption is None else _text(caption).removeprefix(label).strip()
    return replace(place, text=text, label=label.rstrip("."), id=element.get("id", ""))


def _table(table: dom.Element, place: Passage) -> Passage:
    place = replace(place, is_calculation=place.is_calculation or table.get("id") == _SUMMARY)
    whole = _captioned(table, "caption", place)
    is_numerical = any(dom.has_class(cell, "number") for cell in table.iter("td"))
    texts = [whole.text, *(text for row in list(table.iter("tr")) for text in _row(row))]
    rows = tuple(replace(place, text=text, label=whole.label, kind="row") for text in texts if text)
    return replace(whole, kind="table", rows=rows, is_numerical=is_numerical)


def _row(row: dom.Element) -> list[str]:
    """ "Population: Adults". A row that is a name and several paragraphs gives one for each."""
    name, *cells = [[_text(block) for block in _blocks(cell)] for cell in row] or [[]]
    values = cells[0] if len(cells) == 1 else ["; ".join(text for cell in cells for text in cell)]
    return [": ".join(filter(None, (" ".join(name), value))) for value in values or [""]]
