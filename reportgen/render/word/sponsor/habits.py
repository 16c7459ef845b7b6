"""The formatting that a sponsor's authors apply by hand over a style, so regularly that it is the document's look."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from ...html.dom import Element
from ..markup import W, combined, find, text_of, written

_OF_PARAGRAPHS = ("spacing", "ind", "jc")
# Coloured running text is usually a template's instructions.
_OF_TEXT = ("rFonts", "sz")
_OF_TITLES = ("rFonts", "b", "i", "caps", "color", "sz", "u")
_MOST = 2 / 3


@dataclass(frozen=True)
class Habit:
    paragraph: str = ""
    text: str = ""

    def __bool__(self) -> bool:
        return bool(self.paragraph or self.text)


def habit_of(paragraphs: Sequence[Element], *, are_titles: bool = False) -> Habit:
    runs = [run for paragraph in paragraphs for run in find(paragraph, ".//w:r[w:t]")]
    text = _usual(runs, "rPr", _OF_TITLES if are_titles else _OF_TEXT)
    return Habit(_usual(paragraphs, "pPr", _OF_PARAGRAPHS), combined(text, of_text=True))


def _usual(elements: Sequence[Element], holder: str, names: Sequence[str]) -> str:
    """The properties that most of the text has."""
    lengths: Counter[str] = Counter()
    total = 0
    for element in elements:
        total += (length := len(text_of(element)))
        for name in names:
            if (found := element.find(f"{W}{holder}/{W}{name}")) is not None:
                lengths[written(found)] += length
    return "".join(found for found, length in lengths.items() if length > _MOST * total)
