"""Defines each abbreviation where a document first uses it, and lists those that it uses.

A template writes a term out in full, in ``<abbr data-short="CI">``. No such element is left afterwards.
"""

import re
from collections.abc import Mapping

from .dom import HEADINGS, Element, make

_ALWAYS_IN_FULL = (*HEADINGS, "caption", "figcaption", "header", "title")
_ARTICLE = re.compile(r"\b([Aa])n?(\s+)$")
# The letters whose names begin with a vowel: an HR, but a CI.
_AFTER_AN = tuple("AEFHILMNORSXaefhilmnorsx8")


def define(root: Element, standard: Mapping[str, str], declared: Mapping[str, str]) -> None:
    """Both tables give each abbreviation's meaning: the documents' own, and those of the spec."""
    typed = " ".join(root.xpath("//main//text()[not(ancestor::*[@class='references' or @data-abbreviations])]"))
    # In the sponsor's prose, HR or OR may mean something else.
    symbols = " ".join(
        root.xpath("//main//text()[ancestor::th or ancestor::*[@class='math' or @class='equation' or @class='note']]")
    )
    used = {short for short in standard if _mentions(symbols, short)}
    used |= {short for short in declared if _mentions(typed, short)}
    marks = root.xpath("//abbr[@data-short]")
    waiting = [mark for mark in marks if not _within(mark, *_ALWAYS_IN_FULL)]
    defined: set[str] = set()
    while waiting:
        mark = waiting.pop(0)
        key, short = mark.get("data-term"), mark.get("data-short")
        if key in defined:
            _abbreviate(mark, short)
        elif not _within(mark, "table") and (key in used or any(later.get("data-term") == key for later in waiting)):
            mark.text += f" [{short}]" if _in_brackets(mark) else f" ({short})"
            defined.add(key)
    for mark in marks:
        mark.drop_tag()
    meanings = {**standard, **declared}
    _fill_list(root, {short: meanings[short] for short in sorted(used | defined, key=lambda s: (s.lower(), s))})


def _mentions(text: str, short: str) -> bool:
    return bool(re.search(rf"(?<!\w){re.escape(short)}s?(?![^\W_])", text))


def _within(mark: Element, *tags: str) -> bool:
    return next(mark.iterancestors(*tags), None) is not None


def _in_brackets(mark: Element) -> bool:
    before = "".join(mark.xpath("preceding-sibling::text()"))
    return before.count("(") > before.count(")")


def _abbreviate(mark: Element, short: str) -> None:
    mark.text = short
    previous = mark.getprevious()
    slot = (mark.getparent(), "text") if previous is None else (previous, "tail")
    # A capital A within a sentence is a label, as in "arm A".
    before = getattr(*slot) or ""
    if (article := _ARTICLE.search(before)) and (
        article[1] == "a" or before[: article.start()].rstrip()[-1:] in ("", ".")
    ):
        setattr(*slot, before[: article.start()] + article[1] + "n" * short.startswith(_AFTER_AN) + article[2])


def _fill_list(root: Element, meanings: Mapping[str, str]) -> None:
    """Fill the table inside ``div[data-abbreviations]``, or remove all that it holds if there is nothing to list."""
    for holder in root.xpath("//div[@data-abbreviations]"):
        if not meanings:
            holder.drop_tree()
            continue
        for body in holder.iter("tbody"):
            for short, meaning in meanings.items():
                body.append(make("tr"))
                body[-1].extend([make("th", short), make("td", meaning)])
        holder.drop_tag()
