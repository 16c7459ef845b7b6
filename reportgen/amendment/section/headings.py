"""Finds which headings of two versions of the section correspond, although their numbers and titles may differ."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from functools import cached_property
from itertools import product

from .editorial import Editor
from .outline import Part

_LEAST_LIKENESS = 0.5


def likeness(old: str, new: str) -> float:
    """From 0 to 1, by the words that two texts have in common."""
    return SequenceMatcher(None, re.findall(r"\w+", old), re.findall(r"\w+", new), autojunk=False).ratio()


@dataclass(frozen=True)
class Headings:
    editor: Editor
    endpoints: Sequence[str]
    """Their names in both versions, the amended first."""

    @cached_property
    def _longest_first(self) -> list[str]:
        return sorted(self.endpoints, key=lambda name: -len(self.editor.key(name)))

    def endpoint_of(self, part: Part) -> str:
        """The name of the one that a heading is about, if any."""
        titles = [self.editor.key(each.title) for each in part.lineage]
        for name, title in product(self._longest_first, titles):
            if title == self.editor.key(name) or title.endswith(f"({self.editor.key(name)})"):
                return name
        return ""

    def paired(self, old: Sequence[Part], new: Sequence[Part]) -> dict[Part, Part]:
        """For each new part that has one, the old."""
        partners: dict[Part, Part] = {}
        tests: tuple[Callable[[Part], object], ...] = (
            lambda part: [self._gist(each) for each in part.lineage],
            lambda part: (self.endpoint_of(part), self._gist(part)),
        )
        for test in tests:
            free = [(test(part), part) for part in old if part not in partners.values()]
            for part in (part for part in new if part not in partners):
                sought = test(part)
                if found := next((each for each in free if each[0] == sought), None):
                    partners[part] = found[1]
                    free.remove(found)
        rest = product((p for p in old if p not in partners.values()), (p for p in new if p not in partners))
        scored = [(self._likeness(before, after), before, after) for before, after in rest]
        for score, before, after in sorted(scored, key=lambda each: -each[0]):
            if score >= _LEAST_LIKENESS and after not in partners and before not in partners.values():
                partners[after] = before
        return partners

    def _gist(self, part: Part) -> str:
        """The same for "Objective" and "Objectives", and for "Objective 1 (x)" and "Objective 2 (x)"."""
        return re.sub(r"s\b| \d+(?= \()", "", self.editor.key(part.title))

    def _likeness(self, old: Part, new: Part) -> float:
        """Headings about different endpoints never correspond. With one endpoint, some layouts do not name it."""
        names = {self.endpoint_of(old), self.endpoint_of(new)} - {""}
        if len(names) > 1:
            return 0
        texts = (self.editor.key(" ".join(each.text for each in part.passages)) for part in (old, new))
        by_title = likeness(self._gist(old), self._gist(new)) if old.level == new.level else 0
        return max(by_title, likeness(*texts) if old.passages and new.passages else 0)
