"""The styles and captions that a sponsor's file really uses. Templates often leave Word's own styles unused."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from ...html.dom import Element
from ..markup import W, characters, find, text_of, value, whole
from .fields import Field, fields
from .habits import Habit, habit_of
from .outline import LEVELS, Outline

# How the names of sequences start in the commoner languages of Word.
_SEQUENCES = {"Table": ("tab", "quadro", "cuadro"), "Figure": ("fig", "abb")}
# An earlier build's styles for special cells, which are no guide to the others.
_SPECIAL = ("Equation", "Table End", "Table Text Small", "Table Heading Small")
_LONGEST_LABEL = 80
_LABEL = re.compile(r"((?:Table|Figure|TABLE|FIGURE)\s)(\d{1,4})([.:]?\s+(?:[–—-]\s+)?)[A-Z]")
_NEAR = "preceding-sibling::*[position() < 3]|following-sibling::*[position() < 3]"
_BESIDE_AN_EXHIBIT = f"({_NEAR})[self::w:tbl or .//w:drawing or .//w:pict]"


@dataclass(frozen=True)
class Caption:
    """How a caption starts, as in "Table 10-2: "."""

    word: str
    sequence: str
    """The code of the field that counts."""
    after: str = ". "
    chapter: str = ""
    """The code of a field that gives the chapter's number."""
    joint: str = ""
    style: str | None = None


@dataclass(frozen=True)
class Look:
    styles: Mapping[str, str] = field(default_factory=dict)
    """The id of the sponsor's style, by the name of ours for the same job."""
    own_body: str | None = None
    """The style of the running text, if it is not one of Word's."""
    captions: Mapping[str, Caption] = field(default_factory=dict)
    habits: Mapping[str, Habit] = field(default_factory=dict)
    """What is applied by hand over those styles."""
    margin: int = 0
    """The left indent that its numbers give the running text, in twips."""
    has_headings: bool = False
    """Whether any heading is in use, so that a level with no style is modelled on the one above."""
    has_grid: bool = False
    """Whether lines snap to a grid, as is usual in East Asian documents."""


def look_of(body: Element, outline: Outline) -> Look:
    sheet = outline.sheet
    counting = [found for found in fields(body) if found.words[0] == "SEQ" and found.paragraph is not None]
    uncounted = uncounted_captions(outline)
    captions = _captions(counting, uncounted, outline)
    headings = _heading_styles(outline)
    labelled = [*(found.paragraph for found in counting), *(each for found in uncounted.values() for each in found)]
    others = {*labelled, *outline.headings}
    text = [paragraph for paragraph in outline.paragraphs if paragraph not in others and text_of(paragraph).strip()]
    in_cells = [paragraph for paragraph in text if find(paragraph, "ancestor::w:tc")]
    running = [paragraph for paragraph in text if not find(paragraph, "ancestor::w:tc")]
    body_style = _body_style(running, headings.values(), outline)
    tables = (style for style in find(body, ".//w:tblPr/w:tblStyle/@w:val") if style in sheet.by_id)
    styles = {f"heading {level + 1}": style for level, style in headings.items()} | {
        "Normal": sheet.default,
        "Body Text": body_style,
        "caption": _commonest(caption.style for caption in captions.values()),
        "Ruled Table": _commonest(tables),
        **_cell_styles(in_cells, {sheet.default, *map(outline.style, running), *map(sheet.named, _SPECIAL)}, outline),
    }
    own_body = body_style if body_style not in (sheet.default, sheet.named("Body Text")) else None

    def in_style(paragraphs: Iterable[Element], style: str | None) -> list[Element]:
        return [paragraph for paragraph in paragraphs if outline.style(paragraph) == style]

    prose = [each for each in in_style(_after_front(running, outline), body_style or sheet.default) if _is_prose(each)]
    titles = {f"heading {level + 1}": in_style(outline.headings, style) for level, style in headings.items()}
    titles["caption"] = in_style(labelled, styles["caption"])
    habits = {name: habit_of(paragraphs, are_titles=True) for name, paragraphs in titles.items()}
    numbers = outline.list_of_style(body_style or sheet.default)
    margin = find(numbers.element, "w:pPr/w:ind/@w:left|w:pPr/w:ind/@w:start") if numbers else []
    return Look(
        {name: style for name, style in styles.items() if style},
        own_body,
        captions,
        habits | {"Body Text": habit_of(prose)},
        whole(next(iter(margin), None)),
        bool(outline.headings),
        bool(find(body, ".//w:docGrid[@w:type='lines' or @w:type='linesAndChars']")),
    )


def _after_front(paragraphs: list[Element], outline: Outline) -> list[Element]:
    """Without those of the title page and the contents."""
    first = next(iter(outline.headings), None)
    front = set() if first is None else set(find(first, "preceding::w:p"))
    return [paragraph for paragraph in paragraphs if paragraph not in front]


def _is_prose(paragraph: Element) -> bool:
    return len(text_of(paragraph)) > _LONGEST_LABEL and not find(paragraph, "w:pPr/w:numPr")


def _commonest(styles: Iterable[str | None]) -> str | None:
    return next((str(style) for style, _ in Counter(filter(None, styles)).most_common(1)), None)


def _heading_styles(outline: Outline) -> dict[int, str]:
    """At each level the style most used, or else one that is numbered with those above, or else the sponsor's own."""
    sheet = outline.sheet
    chosen: dict[int, str] = {}
    uses = Counter(map(outline.style, outline.headings))
    lists: set[str] = set()

    def merit(style: str) -> tuple[int, bool, bool, bool]:
        level = outline.list_of_style(style)
        is_own = sheet.by_id[style].get(f"{W}customStyle") in ("1", "true")
        is_built_in = (value(sheet.by_id[style], "w:name") or "").lower().startswith("heading ")
        return uses[style], bool(level and level.definition in lists), bool(level) and is_own, is_built_in

    def hue(style: str) -> str:
        colour = sheet.nearest(style, "w:rPr/w:color")
        return (None if colour is None else colour.get(f"{W}themeColor")) or sheet.colour(style)

    def belongs(style: str) -> bool:
        """Word's own headings are in every file, and those that nobody has used are often as Word made them."""
        _, is_in_scheme, _, is_built_in = merit(style)
        above = next((other for other in reversed(chosen.values()) if uses[other]), None)
        if uses[style] or above is None or (is_in_scheme and not is_built_in):
            return True
        by_hand = habit_of([each for each in outline.headings if outline.style(each) == above], are_titles=True)
        is_alike = not by_hand.text and (sheet.font(style), hue(style)) == (sheet.font(above), hue(above))
        return is_alike and (is_in_scheme or merit(above)[3] == is_built_in)

    for depth in range(LEVELS):
        if candidates := [style for style in sheet.by_id if sheet.level(style) == depth and belongs(style)]:
            chosen[depth] = max(candidates, key=merit)
            if level := outline.list_of_style(chosen[depth]):
                lists.add(level.definition)
    return chosen


def _body_style(running: list[Element], headings: Iterable[str], outline: Outline) -> str | None:
    """The style that the headings lead to, as a template may hold more instructions than text; or the most used."""
    sheet = outline.sheet
    lengths: Counter[str] = Counter()
    paragraphs = _after_front(running, outline)
    # Some protocols number every paragraph, in a style that does so.
    opening = _commonest(outline.style(each) for each in paragraphs if each.getprevious() in outline.headings)
    for paragraph in paragraphs:
        is_numbered = outline.style(paragraph) == opening and paragraph in outline.numbers and _is_prose(paragraph)
        if is_numbered or not outline.list_of(paragraph):
            lengths[outline.style(paragraph)] += len(text_of(paragraph))
    following = _commonest(value(sheet.by_id[style], "w:next") for style in list(headings)[:3])
    is_own = following in sheet.by_id and following != sheet.default
    if following and is_own and sheet.level(following) is None and (lengths[following] or not lengths):
        return following
    style = next((style for style, _ in lengths.most_common(1)), None)
    spacing = "w:pPr/w:spacing/@*[local-name()='before' or local-name()='after'][. != '0']"
    # Text in the bare default style is parted by blank lines, which ours lacks.
    return None if style == sheet.default and not sheet.inherited(style, spacing) else style


def _cell_styles(in_cells: list[Element], elsewhere: set[str | None], outline: Outline) -> dict[str, str | None]:
    """Of the styles that are kept for tables, those most used in the first row and below it."""
    own = [paragraph for paragraph in in_cells if outline.style(paragraph) not in elsewhere]
    below = {paragraph for paragraph in own if find(paragraph, "ancestor::w:tr[1]/preceding-sibling::w:tr")}
    text = _commonest(outline.style(paragraph) for paragraph in own if paragraph in below)
    heading = _commonest(outline.style(paragraph) for paragraph in own if paragraph not in below)
    belongs = text and heading and heading != text and outline.sheet.size(heading) <= outline.sheet.size(text)
    return {"Table Text": text, "Table Heading": heading if belongs else None}


def uncounted_captions(outline: Outline) -> dict[str, dict[Element, re.Match[str]]]:
    """For tables and for figures, the captions whose number is no field, each with its word, number and stop."""
    found: dict[str, dict[Element, re.Match[str]]] = {kind: {} for kind in _SEQUENCES}
    for paragraph in outline.paragraphs:
        label = _LABEL.match(f"{outline.numbers.get(paragraph, '')} {text_of(paragraph)}".strip())
        # An entry in a list of tables stands beside neither a table nor a picture.
        if label and find(paragraph, _BESIDE_AN_EXHIBIT) and not fields(paragraph):
            found[label[1].strip().title()][paragraph] = label
    return found


def _captions(
    counting: list[Field], uncounted: Mapping[str, Mapping[Element, re.Match[str]]], outline: Outline
) -> dict[str, Caption]:
    forms = {kind: found for kind in _SEQUENCES if (found := _caption(kind, counting, outline))}
    for kind, captions in uncounted.items():
        for paragraph, label in captions.items():
            forms.setdefault(
                kind, Caption(label[1], f"SEQ {kind} \\* ARABIC", label[3], style=outline.style(paragraph))
            )
    # Many protocols have tables and no figure.
    if (tables := forms.get("Table")) and tables.word.startswith("Table") and " Table " in f"{tables.sequence} ":
        word, sequence = (text.replace("Table", "Figure") for text in (tables.word, tables.sequence))
        forms.setdefault("Figure", replace(tables, word=word, sequence=sequence))
    return forms


def _caption(kind: str, counting: list[Field], outline: Outline) -> Caption | None:
    """Modelled on a caption of the main sequence for this kind. That of an appendix has a longer name."""
    candidates = [
        found
        for found in counting
        if found.words[1].lower().startswith(_SEQUENCES[kind]) and found.switch("c") is found.switch("h") is None
    ]
    model = min(candidates, key=lambda found: len(found.words[1]), default=None)
    if model is None or re.search(r"_[A-Z]$", model.words[1]) or (paragraph := model.paragraph) is None:
        return None
    inside = list(paragraph.iter(f"{W}*"))
    if not {model.end, *model.shown} <= set(inside):
        return None

    def between(first: Field | None, second: Field | None) -> str:
        start = max(map(inside.index, (first.end, *first.shown))) + 1 if first else 0
        return "".join(map(characters, inside[start : inside.index(second.start) if second else None]))

    chapter = next((found for found in fields(paragraph) if found.words[0] == "STYLEREF"), None)
    word, after = between(None, chapter or model), re.split(r"[^\s.:–—-]", between(model, None))[0]
    return Caption(
        word if re.fullmatch(r"[^\W\d]+\.?\s?", word) else f"{kind}\u00a0",
        re.sub(r"\s*\\r\s*\d+", "", model.code).strip(),
        after or " ",
        chapter.code.strip() if chapter else "",
        between(chapter, model) if chapter else "",
        outline.style(paragraph),
    )
