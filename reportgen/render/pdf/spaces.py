"""Keeps WeasyPrint from ending a line long before it is full."""

from ..html.dom import Element, make


def part_last_spaces(root: Element) -> None:
    """Set apart the space between some words and the link or formula that follows them.

    If the words fit the line and only that space does not, WeasyPrint breaks after the first of them.
    """
    for element in root.xpath("//body//*[not(ancestor::pre)][preceding-sibling::node()[1][self::text()]]"):
        previous = element.getprevious()
        slot = (element.getparent(), "text") if previous is None else (previous, "tail")
        text = getattr(*slot) or ""
        if text.endswith(" ") and " " in text[:-1]:
            setattr(*slot, text[:-1])
            element.addprevious(parting := make("span"))
            parting.tail = " "
