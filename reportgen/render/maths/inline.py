"""A formula in a sentence as real text, with italics, subscripts and superscripts, so that it can be searched."""

import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from xml.etree.ElementTree import Element

from .. import fonts
from .latex import ACCENTS, RELATIONS, to_mathml

# The tag of an accent to be moved back and up over a tall letter. Most fonts would print a combining one through it.
RAISED = "raised"
_SHORT_LETTERS = frozenset("acegmnopqrsuvwxyzαγεϵηικμνπρστυφχω")
SPACING_ACCENTS = dict(zip("\u0302\u0303\u0304\u0307\u0308\u030c", "ˆ˜¯˙¨ˇ", strict=True))
_SPACE = "\u00a0"
_SCRIPTS = {"msub": ("sub",), "msup": ("sup",), "msubsup": ("sub", "sup")}
_RELATIONS = RELATIONS | frozenset("∈∉⊂⊆∝≡≪≫←⇒⇔∣")
_OPERATORS = frozenset("+−±∓×·⋅∪∩")
_LARGE_OPERATORS = frozenset("∑∏∫")
_OPENING, _CLOSING = frozenset("([{⌈⌊⟨"), frozenset(")]}⌉⌋⟩")
_PRIMES = frozenset("′″")
_VARIANTS = {"normal": (), "italic": ("i",), "bold": ("b",), "bold-italic": ("b", "i")}


@dataclass(frozen=True)
class Run:
    """Text inside these HTML elements, the outermost first."""

    text: str
    tags: tuple[str, ...] = ()


class _NotText(Exception):
    """The formula needs more than a line of text can give."""


def as_runs(latex: str) -> list[Run] | None:
    """None if the formula must be typeset, as for a built-up fraction or a script on a script.

    A line may break only at an ordinary space, which follows a relation, operator or comma outside brackets.
    """
    try:
        runs = _row(list(to_mathml(latex)), in_script=False)
    except _NotText:
        return None
    return [Run("".join(run.text for run in same), tags) for tags, same in groupby(runs, lambda run: run.tags)]


def unbroken(runs: Sequence[Run]) -> list[Run]:
    """The runs with no space at which a line may break."""
    return [replace(run, text=run.text.replace(" ", _SPACE)) for run in runs]


def _row(elements: Sequence[Element], *, in_script: bool) -> list[Run]:
    items = list(_flattened(elements))
    kinds = _kinds(items)
    runs: list[Run] = []
    for index, item in enumerate(items):
        if index and (space := _space(kinds[index - 1], kinds[index], in_script)):
            in_brackets = kinds[:index].count("opening") > kinds[:index].count("closing")
            runs.append(Run(_SPACE if in_brackets else space))
        if item.tag == "msqrt":
            runs += _root(item, kinds[index + 1 :], in_script)
        else:
            runs += _item(item, in_script)
    return runs


def _flattened(elements: Sequence[Element]) -> Iterator[Element]:
    for element in elements:
        if element.tag == "mrow":
            yield from _flattened(list(element))
        elif element.text or element.tag not in ("mi", "mo"):
            yield element


def _kinds(items: Sequence[Element]) -> list[str]:
    """The part that each item plays, which decides the space around it."""
    kinds: list[str] = []
    inside_bars = False
    for item in items:
        base = item[0] if item.tag in _SCRIPTS else item
        text = "" if base.tag == "mtext" else base.text or ""
        previous = next((kind for kind in reversed(kinds) if kind != "space"), None)
        if text == "|":
            inside_bars = not inside_bars
            kinds.append("opening" if inside_bars else "closing")
        elif text in _OPERATORS:
            kinds.append("operator" if previous in ("operand", "closing") else "sign")
        else:
            kinds.append("space" if item.tag == "mspace" else _kind(text, base.tag))
    return kinds


def _kind(text: str, tag: str) -> str:
    if text in _RELATIONS or (text, tag) == (":", "mo"):
        return "relation"
    if text in _LARGE_OPERATORS:
        return "large"
    if len(text) > 1 and text.isalpha():
        return "function"
    if text in (",", ";", ":"):
        return "comma"
    return "opening" if text in _OPENING else "closing" if text in _CLOSING else "sign" if text == "/" else "operand"


def _space(before: str, after: str, in_script: bool) -> str:
    if "space" in (before, after):
        return ""
    if before in ("relation", "operator", "comma"):
        return "" if in_script else " "
    if after in ("relation", "operator"):
        return "" if in_script else _SPACE
    if after in ("function", "large") and before in ("operand", "closing"):
        return _SPACE
    if before == "large" or (before == "function" and after not in ("opening", "closing", "comma")):
        return _SPACE
    return ""


def _item(element: Element, in_script: bool) -> list[Run]:
    if element.tag in ("mi", "mn", "mo", "mtext"):
        return [_token(element)]
    if element.tag == "mspace" and not element.get("linebreak"):
        return [] if element.get("width", "-").startswith(("-", "negative")) else [Run(_SPACE)]
    if element.tag == "mover" and element[0].tag == "mi" and len(element[0].text or "") == 1:
        return _accented(_token(element[0]), ACCENTS.get(element[1].text or "", ""))
    if element.tag in _SCRIPTS:
        return _scripted(element, in_script)
    raise _NotText


def _token(element: Element) -> Run:
    text, variant = element.text or "", element.get("mathvariant")
    if element.tag != "mtext" and not (fonts.has_letters(text) and all(letter <= "\uffff" for letter in text)):
        raise _NotText
    if variant is None:
        is_letter = element.tag == "mi" and len(text) == 1 and unicodedata.name(text, "").startswith(("LATIN", "GREEK"))
        variant = "italic" if is_letter and not "Α" <= text <= "Ω" else "normal"
    if variant not in _VARIANTS or element.get("mathcolor"):
        raise _NotText
    return Run(text, _VARIANTS[variant])


def _accented(letter: Run, accent: str) -> list[Run]:
    if accent not in SPACING_ACCENTS:
        raise _NotText
    if letter.text in _SHORT_LETTERS:
        return [replace(letter, text=letter.text + accent)]
    return [letter, Run(SPACING_ACCENTS[accent], (*letter.tags, RAISED))]


def _scripted(element: Element, in_script: bool) -> list[Run]:
    base, *scripts = element
    runs = _row([base], in_script=in_script)
    if base.tag in (*_SCRIPTS, "msqrt"):
        raise _NotText
    for tag, script in zip(_SCRIPTS[element.tag], scripts, strict=True):
        if script.text in _PRIMES:
            # A prime is raised already.
            runs.append(Run(script.text))
        elif in_script:
            raise _NotText
        else:
            runs += [Run(run.text, (tag, *run.tags)) for run in _row([script], in_script=True)]
    return runs


def _root(root: Element, following: Sequence[str], in_script: bool) -> list[Run]:
    """With no bar to show how far a root reaches, brackets do, unless one symbol ends the term."""
    inside = list(_flattened(list(root)))
    runs = unbroken(_row(inside, in_script=in_script))
    ends_term = not following or following[0] in ("relation", "operator", "closing", "comma")
    if len(inside) == 1 and inside[0].tag in ("mi", "mn", "msub") and ends_term:
        return [Run("√"), *runs]
    return [Run("√("), *runs, Run(")")]
