"""Names and numbers for bookmarks, which are the same in every build and differ between documents."""

import hashlib
import itertools
import re

from ...html.dom import Element
from ..markup import W, find, whole
from ..sponsor.fields import bookmarks

_OURS = re.compile(r"_(Ref|Toc)9\d{13}")


class Bookmarks:
    def __init__(self, *stories: Element) -> None:
        """``stories`` are the texts that the file has already."""
        self._taken = {name for story in stories for name in bookmarks(story)}
        self._names: dict[tuple[str, str], str] = {}
        # Tracked changes are numbered in the same series.
        used = {whole(number) for story in stories for number in find(story, ".//@w:id")}
        self._numbers = (number for number in itertools.count(1) if number not in used)

    def name(self, key: str, kind: str = "Ref") -> str:
        """Word allows few characters in the name of a bookmark, and hides those that start with ``_``."""
        attempt = key
        while (key, kind) not in self._names:
            name = f"_{kind}9{int(hashlib.sha256(attempt.encode()).hexdigest(), 16) % 10**13:013d}"
            if name.lower() not in self._taken:
                self._taken.add(name.lower())
                self._names[key, kind] = name
            attempt += "+"
        return self._names[key, kind]

    def number(self) -> str:
        return str(next(self._numbers))

    def around(self, name: str, content: str) -> str:
        identity = f'w:id="{self.number()}"'
        return f'<w:bookmarkStart {identity} w:name="{name}"/>{content}<w:bookmarkEnd {identity}/>'


def is_ours(start: Element) -> bool:
    return _OURS.fullmatch(start.get(f"{W}name", "")) is not None
