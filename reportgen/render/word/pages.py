"""Word's sections: the paper, margins, header and footer of a run of pages."""

from copy import deepcopy

from lxml import etree

from ..html.dom import PAGE_MARGIN, Element
from .markup import W, find, whole

_LETTER = {"w": 12240, "h": 15840}
MARGIN_PARTS = "w:headerReference|w:footerReference"


class Pages:
    """The pages that a document is written on. ``setup`` is their ``w:sectPr``."""

    def __init__(self, setup: Element) -> None:
        self._setup = setup
        self.broken = False
        """Whether a section has been ended."""

    @property
    def can_turn(self) -> bool:
        return self._paper("w") < self._paper("h") and bool(find(self._setup, "w:pgSz"))

    def text_width(self, *, turned: bool = False) -> float:
        """Of one column, if there are several."""
        margins = self._margin("left") + self._margin("right") + self._margin("gutter", 0)
        count, gap = (next(iter(find(self._setup, f"w:cols/@w:{name}")), None) for name in ("num", "space"))
        columns, between = max(whole(count), 1), whole(gap, 720) / 20
        width = self._paper("h" if turned else "w") - margins
        return max((width + between) / columns - between if columns > 1 else width, 2 * PAGE_MARGIN)

    def _paper(self, side: str) -> float:
        return whole(next(iter(find(self._setup, f"w:pgSz/@w:{side}")), None), _LETTER[side]) / 20

    def _margin(self, side: str, default: int = 1440) -> float:
        return whole(next(iter(find(self._setup, f"w:pgMar/@w:{side}")), None), default) / 20

    def end(self, *, turned: bool = False) -> str:
        """The properties of the section that ends here."""
        setup = continued(self._setup) if self.broken else deepcopy(self._setup)
        self.broken = True
        for size in find(setup, "w:pgSz") if turned else ():
            width, height = (str(round(20 * self._paper(side))) for side in "hw")
            size.attrib.update({f"{W}w": width, f"{W}h": height, f"{W}orient": "landscape"})
        return etree.tostring(setup, encoding="unicode", with_tail=False)


def continued(setup: Element) -> Element:
    """The same pages, carried on from an earlier section: on a new page, with no title page or new page numbers."""
    setup = deepcopy(setup)
    etree.strip_elements(setup, f"{W}type", f"{W}titlePg", f"{W}sectPrChange")
    for numbers in find(setup, "w:pgNumType"):
        numbers.attrib.pop(f"{W}start", None)
        if not numbers.attrib:
            setup.remove(numbers)
    return setup


def setups(body: Element) -> list[Element]:
    return find(body, ".//w:p/w:pPr/w:sectPr|w:sectPr")


def margin_parts(sections: list[Element]) -> dict[tuple[str, str], Element]:
    """The references to headers and footers that hold in the last of these sections, which inherits any it lacks."""
    return {(part.tag, part.get(f"{W}type")): part for setup in sections for part in find(setup, MARGIN_PARTS)}
