"""The markup of a formula in a sentence, and what keeps a line from breaking badly around it."""

import re
from collections.abc import Iterable
from itertools import groupby

from ..fonts import text_width
from ..maths.inline import RAISED, Run
from .dom import Element, make, wrap

# These are in the markup, as a sponsor's own style sheet would not have them.
_OVER_LETTER = "margin:0 0.02em 0 -0.35em;vertical-align:0.25em;line-height:0"
# It has a height, so that it parts lines of small type instead of touching the one above.
_OVER_SUBSCRIPT = "vertical-align:0.56em;line-height:1"
_RELATION = re.compile(r"(?:^| )[=<>≤≥≈≠](?: |$)|\blog (?=\d)")
# In characters: a symbol that is too short to have a line of a table to itself.
_LONE_SYMBOL = 5


def write_runs(parent: Element, runs: Iterable[Run]) -> None:
    for tags, same in groupby(runs, lambda run: run.tags[:1]):
        if tags:
            parent.append(make("span", None, RAISED, style=_OVER_LETTER) if tags[0] == RAISED else make(tags[0]))
            write_runs(parent[-1], [Run(run.text, run.tags[1:]) for run in same])
            _stack(parent[-1])
        elif len(parent):
            parent[-1].tail = "".join(run.text for run in same)
        else:
            parent.text = "".join(run.text for run in same)


def _stack(upper: Element) -> None:
    """Move a superscript back over the subscript before it. What follows clears both."""
    lower = upper.getprevious()
    if upper.tag == "sup" and lower is not None and lower.tag == "sub" and not lower.tail:
        below, above = (text_width(script.text_content()) for script in (lower, upper))
        # An italic letter leans towards its superscript.
        back = below - 0.05
        upper.set("style", f"margin:0 {max(back - above, 0):.2f}em 0 {-back:.2f}em;{_OVER_SUBSCRIPT}")


def hold_relations(root: Element) -> None:
    """No line of prose ends on either side of a relation, whether or not a formula precedes it, nor within "log 2"."""
    for text in root.xpath("//main//p//text()|//main//li//text()"):
        if (held := _RELATION.sub(lambda match: match[0].replace(" ", "\u00a0"), text)) != text:
            element = text.getparent()
            parent = element.getparent() if text.is_tail else element
            if not parent.xpath("ancestor-or-self::*[self::pre or self::code or @data-latex]"):
                setattr(element, "tail" if text.is_tail else "text", held)


def hold_symbols(root: Element) -> None:
    """The symbol after a table's heading stays with the last word."""
    for span in root.xpath("//main//th/span[@data-latex]"):
        previous = span.getprevious()
        slot = (span.getparent(), "text") if previous is None else (previous, "tail")
        if len(span.text_content()) <= _LONE_SYMBOL and (before := getattr(*slot) or "").endswith(", "):
            # With a no-break space alone, WeasyPrint would break the line after its first word instead.
            start, space, word = before[:-1].rpartition(" ")
            setattr(*slot, start + space)
            holder = wrap(span, make("span", css_class="unbroken"))
            holder.text = word + "\u00a0"
