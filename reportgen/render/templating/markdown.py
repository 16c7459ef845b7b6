"""The sponsor's text, in a safe subset of Markdown: paragraphs, emphasis, lists and code.

Everything else, such as HTML, links, images and headings, is printed as it was typed.
"""

import re
from functools import cache
from inspect import cleandoc

from markdown_it import MarkdownIt
from markdown_it.rules_inline import StateInline
from markupsafe import Markup

_LITERAL_BACKSLASH = re.compile(r"\\([({},;|]|\\(?=\w))|(?<!\d)\\\)|(?<=[^\n\d]\d)\\\)")


def block(text: str) -> Markup:
    """Paragraphs, lists and blocks of code."""
    return Markup(_parser().render(cleandoc(f"\n{text}")).strip())


def block_after(text: str | None, label: Markup) -> Markup:
    """Blocks whose first paragraph opens with a label. Before a list, the label has a paragraph of its own."""
    blocks = block(text or "")
    if blocks.startswith("<p>"):
        return Markup("<p>{} {}").format(label, blocks[len("<p>") :])
    return Markup("<p>{}</p>{}").format(label, blocks) if blocks else blocks


def inline(text: str) -> Markup:
    """Text for use inside a sentence or a cell."""
    return Markup(_parser().renderInline(" ".join(line.strip() for line in text.strip().splitlines())))


@cache
def _parser() -> MarkdownIt:
    parser = MarkdownIt("zero").enable(["emphasis", "backticks", "escape", "newline", "list", "fence"])
    parser.inline.ruler.before("emphasis", "star_within_word", _star_within_word)
    parser.inline.ruler.before("escape", "literal_backslash", _literal_backslash)
    return parser


def _star_within_word(state: StateInline, silent: bool) -> bool:
    """Keep the stars of ``HLA-B*57:01`` and ``2*3*4``, which Markdown would take for emphasis."""
    around = state.src[max(state.pos - 1, 0) : state.pos + 2]
    if state.pos == 0 or len(around) < 3 or around[1] != "*" or not (around[0] + around[2]).isalnum():
        return False
    if not silent:
        state.pending += "*"
    state.pos += 1
    return True


def _literal_backslash(state: StateInline, silent: bool) -> bool:
    r"""Keep the backslashes of ``\(x\)`` and ``\\server``, which escape nothing in this subset."""
    if not (found := _LITERAL_BACKSLASH.match(state.src, state.pos)):
        return False
    if not silent:
        state.pending += found[0]
    state.pos = found.end()
    return True
