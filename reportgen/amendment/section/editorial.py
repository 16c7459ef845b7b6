"""Tells an editorial change to a sentence from one of substance."""

import re
from collections.abc import Callable, Iterable, Mapping
from functools import partial

from ...render.wording import american
from ...spec import Spec
from ..changes import paired

_CROSS_REFERENCE = re.compile(r"\b(table|figure|section|equation)\u00a0a?\d+(?:\.\d+)*")
_NUMBER = re.compile(r"(?<![^\W\d])[−<>]?\d+(?:[.,]\d+)*(?:st|nd|rd|th)?")


def without_numbers(text: str) -> str:
    return _NUMBER.sub("0", text)


class Editor:
    """Rewrites the text of both versions alike, so that only changes of substance remain."""

    def __init__(self, old: Spec, new: Spec, abbreviations: Mapping[str, str]) -> None:
        meanings = {short.lower(): meaning.lower() for short, meaning in abbreviations.items()}
        self._steps: dict[str, Callable[[str], str]] = {
            "abbreviations": partial(_written_out, meanings),
            "names": partial(_replaced, _renamings(old, new)),
            "cross-references": partial(_CROSS_REFERENCE.sub, r"\1"),
            "spelling": american if old.document.spelling != new.document.spelling else str,
        }
        self._keys: dict[str, str] = {}

    def key(self, text: str) -> str:
        """The same for two texts that differ only editorially."""
        if text not in self._keys:
            self._keys[text] = self._edited(text)
        return self._keys[text]

    def edits(self, old: str, new: str) -> list[str]:
        """The kinds of editorial change between two texts with the same key."""
        if old == new:
            return []
        return [name for name in self._steps if self._edited(old, name) != self._edited(new, name)] or ["names"]

    def _edited(self, text: str, without: str = "") -> str:
        text = text.lower()
        for name, step in self._steps.items():
            text = text if name == without else step(text)
        return re.sub(r"\ban\b", "a", text)


def _any_of(phrases: Iterable[str]) -> str:
    return rf"(?<!\w)(?:{'|'.join(map(re.escape, sorted(phrases, key=len, reverse=True)))})"


def _replaced(others: Mapping[str, str], text: str) -> str:
    return re.sub(rf"{_any_of(others)}(?!\w)", lambda match: others[match[0]], text) if others else text


def _written_out(meanings: Mapping[str, str], text: str) -> str:
    if not meanings:
        return text
    text = re.sub(rf" [(\[]{_any_of(meanings)}s?[)\]]", "", text)
    return re.sub(rf"{_any_of(meanings)}(?=s?\b)", lambda match: meanings[match[0]], text)


def _renamings(old: Spec, new: Spec) -> dict[str, str]:
    """For the old and the new name of an arm or an endpoint, a word that stands for both."""
    names = [(old.arms.control, new.arms.control)]
    if len(old.arms.treatments) == len(new.arms.treatments):
        names += zip(old.arms.treatments, new.arms.treatments, strict=True)
    pairs = paired(old.endpoints, new.endpoints)
    names += [(old.endpoints[i].name, new.endpoints[j].name) for i, j in pairs if i is not None and j is not None]
    return {name.lower(): f"name_{n}_" for n, both in enumerate(names) if both[0] != both[1] for name in both}
