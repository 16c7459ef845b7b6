"""The definitions by which Word numbers lists and headings."""

from collections.abc import Iterable

from ..html.dom import Element
from .markup import W, find, in_list, parse, setting, twips, whole

LIST_INDENT = 24.0
# Word keeps this code with a definition, so it tells ours from a sponsor's.
_OURS = "52474C53"


class Lists:
    def __init__(self, numbering: Element) -> None:
        self._numbering = numbering

    def new(self, *, ordered: bool, level: int, start: int = 1, margin: int = 0) -> str:
        """Define a list that counts afresh, and return the property that puts a paragraph in it."""
        levels = "".join(_list_level(index, ordered, start if index == level else 1, margin) for index in range(9))
        return in_list(self.define(levels, "hybridMultilevel"), level)

    def define(self, levels: str, kind: str) -> int:
        taken = find(self._numbering, "*/@w:abstractNumId|*/@w:numId")
        identity = 1 + max(map(whole, taken), default=0)
        definition, instance = parse(
            f'<w:abstractNum w:abstractNumId="{identity}">{setting("multiLevelType", kind)}'
            f"{setting('tmpl', _OURS)}{levels}</w:abstractNum>"
            f'<w:num w:numId="{identity}">{setting("abstractNumId", identity)}</w:num>'
        )
        # The schema wants picture bullets, then all definitions, then all instances.
        self._insert(definition, "w:numPicBullet|w:abstractNum")
        self._insert(instance, "w:abstractNum|w:num")
        return identity

    def _insert(self, element: Element, after: str) -> None:
        earlier = find(self._numbering, after)
        self._numbering.insert(self._numbering.index(earlier[-1]) + 1 if earlier else 0, element)

    def release(self, styles: Iterable[str]) -> None:
        """Untie these styles from the lists that number them."""
        for style in styles:
            for tie in find(self._numbering, ".//w:lvl/w:pStyle[@w:val=$style]", style=style):
                tie.getparent().remove(tie)

    def discard(self, instances: Iterable[str]) -> None:
        """Remove those of these lists that an earlier build defined."""
        for identity in instances:
            path = "w:abstractNum[w:tmpl/@w:val=$ours][@w:abstractNumId=../w:num[@w:numId=$id]/w:abstractNumId/@w:val]"
            for definition in find(self._numbering, path, ours=_OURS, id=identity):
                users = find(
                    self._numbering, "w:num[w:abstractNumId/@w:val=$id]", id=definition.get(f"{W}abstractNumId")
                )
                for element in (definition, *users) if len(users) == 1 else ():
                    self._numbering.remove(element)


def _list_level(level: int, ordered: bool, start: int, margin: int) -> str:
    kind, label = ("decimal", f"%{level + 1}.") if ordered else ("bullet", "•–"[level % 2])
    return (
        f'<w:lvl w:ilvl="{level}">{setting("start", start)}{setting("numFmt", kind)}'
        f"{setting('lvlText', label)}{setting('lvlJc', 'left')}"
        f'<w:pPr><w:ind w:left="{margin + twips(LIST_INDENT * (level + 1))}" w:hanging="380"/>'
        "</w:pPr></w:lvl>"
    )
