"""What Word works out from styles and list definitions: which paragraphs are headings, and their numbers."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from ...html.dom import Element
from ..markup import W, find, text_of, value, whole

LEVELS = 9
_ROMAN = {"m": 1000, "cm": 900, "d": 500, "cd": 400, "c": 100, "xc": 90, "l": 50, "xl": 40}
_ROMAN |= {"x": 10, "ix": 9, "v": 5, "iv": 4, "i": 1}
_TYPED_NUMBER = re.compile(r"\s*(?:(?:section|chapter)\s)?([A-Z]?\d+(?:\.\d+)*\.?|[IVX]+\.|[A-Z]\.)\s+", re.IGNORECASE)


class StyleSheet:
    def __init__(self, sheet: Element) -> None:
        self._sheet = sheet
        self.by_id = {style.get(f"{W}styleId"): style for style in sheet.iterfind(f"{W}style[@{W}styleId]")}
        defaults = find(sheet, "w:style[@w:type='paragraph'][@w:default='1' or @w:default='true']/@w:styleId")
        self.default = str(defaults[0]) if defaults else ""
        self._nearest: dict[tuple[str, str], Element | None] = {}

    def named(self, name: str, kind: str = "paragraph") -> str | None:
        for identity, style in self.by_id.items():
            if style.get(f"{W}type", "paragraph") == kind and (value(style, "w:name") or "").lower() == name.lower():
                return str(identity)
        return None

    def _ancestry(self, identity: str | None) -> Iterator[Element]:
        seen = set()
        while identity in self.by_id and identity not in seen:
            seen.add(identity)
            yield self.by_id[identity]
            identity = value(self.by_id[identity], "w:basedOn")

    def nearest(self, identity: str, path: str) -> Element | None:
        """What a path finds in a style, or in the nearest one that it is based on, or in the document's defaults."""
        if (identity, path) not in self._nearest:
            places = (*self._ancestry(identity), *find(self._sheet, "w:docDefaults/*"))
            self._nearest[identity, path] = next((hit for place in places for hit in find(place, path)), None)
        return self._nearest[identity, path]

    def inherited(self, identity: str, path: str) -> str | None:
        """The nearest value of an attribute."""
        return None if (found := self.nearest(identity, path)) is None else str(found)

    def colour(self, identity: str) -> str:
        return (self.inherited(identity, "w:rPr/w:color/@w:val") or "auto").upper().replace("AUTO", "000000")

    def font(self, identity: str) -> str | None:
        return self.inherited(identity, "w:rPr/w:rFonts/@*[local-name()='ascii' or local-name()='asciiTheme']")

    def size(self, identity: str) -> float:
        return whole(self.inherited(identity, "w:rPr/w:sz/@w:val"), 20) / 2

    def level(self, identity: str) -> int | None:
        """The level of a heading style, from 0. Word's own have theirs by name, whether or not they say so."""
        built_in = re.fullmatch(r"heading ([1-9])", (value(self.by_id.get(identity), "w:name") or "").lower())
        level = whole(self.inherited(identity, "w:pPr/w:outlineLvl/@w:val"), int(built_in[1]) - 1 if built_in else -1)
        return level if 0 <= level < LEVELS else None


@dataclass(frozen=True)
class ListLevel:
    instance: str
    definition: str
    """The instances of one definition count together."""
    depth: int
    element: Element

    @property
    def is_numbered(self) -> bool:
        return value(self.element, "w:numFmt") not in ("bullet", "none") and "%" in self.pattern

    @property
    def pattern(self) -> str:
        return value(self.element, "w:lvlText") or ""


class Outline:
    """Of a document as it is now. Make another after a change."""

    def __init__(self, body: Element, styles: Element, numbering: Element) -> None:
        self.sheet, self._numbering = StyleSheet(styles), numbering
        # A text box is stored twice, the second time for old programs.
        self.paragraphs = find(body, ".//w:p[not(ancestor::*[local-name()='Fallback'])]")
        self._list_levels: dict[tuple[str, int], ListLevel | None] = {}

    def style(self, paragraph: Element) -> str:
        identity = value(paragraph, "w:pPr/w:pStyle")
        return identity if identity and identity in self.sheet.by_id else self.sheet.default

    @cached_property
    def headings(self) -> dict[Element, int]:
        """Each heading's level, from 0. As in Word's outline, none is blank, or in a table or a text box."""
        found = {}
        for paragraph in self.paragraphs:
            own = value(paragraph, "w:pPr/w:outlineLvl")
            level = self.sheet.level(self.style(paragraph)) if own is None else whole(own, LEVELS)
            is_heading = level is not None and 0 <= level < LEVELS and text_of(paragraph).strip()
            if is_heading and not find(paragraph, "ancestor::w:tc|ancestor::w:txbxContent"):
                found[paragraph] = level or 0
        return found

    def list_level(self, instance: str | None, depth: int) -> ListLevel | None:
        if instance and (instance, depth) not in self._list_levels:
            self._list_levels[instance, depth] = self._find_level(instance, depth)
        return self._list_levels.get((instance or "", depth))

    def _find_level(self, instance: str, depth: int) -> ListLevel | None:
        for used in find(self._numbering, "w:num[@w:numId=$id]", id=instance):
            path = "w:abstractNum[@w:abstractNumId=$id]"
            for definition in find(self._numbering, path, id=value(used, "w:abstractNumId") or ""):
                shared = value(definition, "w:numStyleLink") or ""
                real = (*find(self._numbering, "w:abstractNum[w:styleLink/@w:val=$id]", id=shared), definition)[0]
                level = f"w:lvl[@w:ilvl={depth}]"
                for element in (*find(used, f"w:lvlOverride/{level}"), *find(real, level)):
                    return ListLevel(instance, real.get(f"{W}abstractNumId"), depth, element)
        return None

    def list_of_style(self, style: str) -> ListLevel | None:
        instance = self.sheet.inherited(style, "w:pPr/w:numPr/w:numId/@w:val")
        levels = (self.list_level(instance, depth) for depth in range(LEVELS))
        linked = next((level for level in levels if level and value(level.element, "w:pStyle") == style), None)
        return linked or self.list_level(instance, whole(self.sheet.inherited(style, "w:pPr/w:numPr/w:ilvl/@w:val")))

    def list_of(self, paragraph: Element) -> ListLevel | None:
        styled = self.list_of_style(self.style(paragraph))
        if paragraph.find(f"{W}pPr/{W}numPr") is None:
            return styled
        instance = value(paragraph, "w:pPr/w:numPr/w:numId") or (styled.instance if styled else None)
        return self.list_level(instance, whole(value(paragraph, "w:pPr/w:numPr/w:ilvl"), styled.depth if styled else 0))

    @cached_property
    def numbers(self) -> dict[Element, str]:
        """The automatic number of each paragraph that has one, as it stands before the paragraph."""
        return {paragraph: self._label(*place).rstrip(".") for paragraph, place in self._counts.items()}

    def full_number(self, paragraph: Element | None) -> str | None:
        """With the numbers of the levels above that its own leaves out, as in "III.A.2"."""
        if paragraph not in self._counts:
            return None
        level, counts = self._counts[paragraph]
        number = self._label(level, counts)
        while outer := self.list_level(level.instance, min(map(int, re.findall(r"%(\d)", level.pattern) or "1")) - 2):
            if outer.depth >= level.depth:
                break
            level, number = outer, self._label(outer, counts) * outer.is_numbered + number
        return number.rstrip(".")

    @cached_property
    def _counts(self) -> dict[Element, tuple[ListLevel, dict[int, int]]]:
        counters: dict[str, dict[int, int]] = {}
        begun, found = set(), {}
        for paragraph in self.paragraphs:
            # A paragraph that only holds a section break is not counted.
            is_break = paragraph.find(f"{W}pPr/{W}sectPr") is not None and not text_of(paragraph)
            if is_break or not (level := self.list_of(paragraph)):
                continue
            counts, depth = counters.setdefault(level.definition, {}), level.depth
            if (level.instance, depth) not in begun and self._restart(level.instance, depth):
                counts.pop(depth, None)
            begun.add((level.instance, depth))
            counts[depth] = counts[depth] + 1 if depth in counts else self._start(level.instance, depth)
            for other in range(LEVELS):
                if other > depth:
                    counts.pop(other, None)
                elif other not in counts:
                    counts[other] = self._start(level.instance, other)
            if level.is_numbered:
                found[paragraph] = level, dict(counts)
        return found

    def _restart(self, instance: str, depth: int) -> list[str]:
        path = f"w:num[@w:numId=$id]/w:lvlOverride[@w:ilvl={depth}]/w:startOverride/@w:val"
        return find(self._numbering, path, id=instance)

    def _start(self, instance: str, depth: int) -> int:
        level = self.list_level(instance, depth)
        return whole(next(iter(self._restart(instance, depth)), value(level.element, "w:start") if level else "1"))

    def _label(self, level: ListLevel, counts: dict[int, int]) -> str:
        def part(match: re.Match[str]) -> str:
            outer = self.list_level(level.instance, int(match[1]) - 1)
            kind = value(outer.element, "w:numFmt") if outer and not find(level.element, "w:isLgl") else None
            return numeral(counts.get(int(match[1]) - 1, 1), kind)

        return re.sub(r"%([1-9])", part, level.pattern).strip()


def numeral(count: int, kind: str | None) -> str:
    """A number in one of the formats of a list."""
    if kind in ("lowerLetter", "upperLetter") and count > 0:
        text = chr(ord("a") + (count - 1) % 26) * min((count + 25) // 26, 30)
    elif kind in ("lowerRoman", "upperRoman") and 0 < count < 4000:
        text = ""
        for letters, worth in _ROMAN.items():
            text, count = text + letters * (count // worth), count % worth
    else:
        return "" if kind == "none" else f"{count:02d}" if kind == "decimalZero" else str(count)
    return text.upper() if kind.startswith("upper") else text


def split_heading(text: str) -> tuple[str, str]:
    """The number that is typed before a title, if any, and the title."""
    found = _TYPED_NUMBER.match(text)
    return (found[1], text[found.end() :].strip()) if found else ("", text.strip())
