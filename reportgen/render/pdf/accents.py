"""Prints the accent of an italic symbol in the symbol's own font."""

from ..html.dom import Element, make
from ..maths.inline import SPACING_ACCENTS

_OVER_LETTER = "margin:0 0.12em 0 -0.45em"


def overlay_accents(root: Element) -> None:
    """The italic fonts have no combining accents, so the letter and its accent would come from another family."""
    for symbol in root.xpath("//span[@data-latex]//i[not(*)]"):
        letters, symbol.text = symbol.text or "", ""
        for letter in letters:
            if letter in SPACING_ACCENTS:
                symbol.append(make("span", SPACING_ACCENTS[letter], style=_OVER_LETTER))
            elif len(symbol):
                symbol[-1].tail = (symbol[-1].tail or "") + letter
            else:
                symbol.text += letter
