"""Formulas as self-contained SVG, set by ziamath in STIX Two Math."""

import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, lru_cache
from types import ModuleType
from xml.etree import ElementTree

from .latex import to_mathml, unusable
from .outlines import compact

_EM = 12.0
_MARGIN = 0.3
_LINE_GAP = 6.0
_SPACES = frozenset({r"\quad", r"\qquad"})
_RELATIONS = frozenset({"=", "<", ">", r"\le", r"\leq", r"\ge", r"\geq", r"\approx"})
_OPERATORS = frozenset({"+", "-", r"\times"})
# From the best places to break to the worst, with whether they may be inside plain brackets.
_BREAKS = ((_SPACES, True), (_RELATIONS, False), (_OPERATORS, False), (_RELATIONS, True), (_OPERATORS, True))
_GOOD_BREAKS = 2
# Of the width: the longest left side for whose sake further lines are broken. In ems: a relation and its space.
_MOST_INDENT = 0.4
_TERM_INSET = 1.1
_ACCENT_GLYPHS = {"^": "ˆ", "~": "˜"}
_WIDE_ACCENT_GLYPHS = {"^": "\u0302", "~": "\u0303"}


@dataclass(frozen=True)
class Typeset:
    """A typeset formula. Lengths are in ems, and ``depth`` is the part below the baseline."""

    latex: str
    svg: bytes
    width: float
    height: float
    depth: float


@lru_cache(maxsize=1024)
def typeset(latex: str, *, display: bool = False) -> Typeset:
    mathml = to_mathml(latex, display=display)
    _prepare(mathml)
    with _settings():
        try:
            svg = _ziamath().Math(mathml, size=_EM, margin=_MARGIN).svgxml()
        except (ValueError, IndexError, KeyError, AttributeError) as error:
            raise unusable(latex, "it uses a construction that is not supported") from error
    _, top, width, height = map(float, svg.attrib["viewBox"].split())
    return Typeset(latex, compact(svg), width / _EM, height / _EM, (top + height) / _EM)


def typeset_lines(latex: str, width: float, widest: float | None = None, level: int = 0) -> list[Typeset]:
    """A display formula in lines of at most ``width`` ems, as far as it has places to break.

    A break at a wide space is preferred to one before a relation, and that to one before an operator. One inside
    brackets is the last resort. A line is broken only at spaces and relations unless it is wider than ``widest``.
    """
    whole = typeset(latex, display=True)
    if level >= _GOOD_BREAKS:
        width = widest or width
    if whole.width <= width or level == len(_BREAKS):
        return [whole]
    lines: list[str] = []
    for piece in _pieces(latex, *_BREAKS[level]):
        if lines and typeset(_without_last_space(lines[-1] + piece), display=True).width <= width:
            lines[-1] += piece
        else:
            # With nothing before it, an operator would be set as a sign.
            lines.append("{}" + piece if lines and piece[0] in "+-" else piece)
    trimmed = filter(None, (re.sub(r"^\\q?quad", "", line).strip() for line in lines))
    return [formula for line in trimmed for formula in typeset_lines(line, width, widest, level + 1)]


def aligned_lines(latex: str, width: float) -> list[tuple[Typeset, float]]:
    """The lines of a display formula, each with the ems by which it stands to the right of the centre.

    A line that continues another starts under that one's first relation. Together they are centred.
    """
    statements: list[list[Typeset]] = []
    for line in typeset_lines(latex, width):
        if statements and _opening(line) in _RELATIONS | _OPERATORS:
            statements[-1].append(line)
        else:
            statements.append([line])
    return [placed for first, *rest in statements for placed in _aligned(first, rest, width)]


def _aligned(first: Typeset, rest: Sequence[Typeset], width: float) -> list[tuple[Typeset, float]]:
    """Where the lines would not fit under the relation, they are all indented by less."""
    if not rest:
        return [(first, 0.0)]
    indent = _left_side(first)
    if indent <= _MOST_INDENT * width:
        rest = [part for line in rest for part in typeset_lines(line.latex, width - indent, width)]
    insets = [(line, _TERM_INSET * (_opening(line) in _OPERATORS)) for line in rest]
    indent = max(min(indent, *(width - line.width - inset for line, inset in insets)), 0.0)
    starts = [(first, 0.0), *((line, max(min(indent + inset, width - line.width), 0.0)) for line, inset in insets)]
    whole = max(start + line.width for line, start in starts)
    return [(line, start + (line.width - whole) / 2) for line, start in starts]


def _opening(line: Typeset) -> str:
    match = re.match(r"\\[A-Za-z]+|.", line.latex.removeprefix("{}"))
    return match[0] if match else ""


def _left_side(line: Typeset) -> float:
    """In ems: how much further to the right a line's first relation is than one that starts a line."""
    left, *others = _pieces(line.latex, _RELATIONS, False)
    if not others:
        return _TERM_INSET
    return typeset(f"{left}= 0", display=True).width - typeset("= 0", display=True).width


def stacked(lines: Sequence[Typeset]) -> bytes:
    """One SVG of several lines, each centred under the last."""
    width, top, parts = _EM * max(line.width for line in lines), 0.0, []
    for number, line in enumerate(lines):
        # Each line names its outlines from g0.
        svg = re.sub(r'(id="|href="#)g', rf"\g<1>l{number}g", line.svg.decode())
        parts.append(svg.replace("<svg ", f'<svg x="{(width - _EM * line.width) / 2:.2f}" y="{top:.2f}" ', 1))
        top += _EM * line.height + _LINE_GAP
    size = f'width="{width:.2f}" height="{top - _LINE_GAP:.2f}" viewBox="0 0 {width:.2f} {top - _LINE_GAP:.2f}"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size}>{"".join(parts)}</svg>'.encode()


def _without_last_space(latex: str) -> str:
    """The form in which a line is kept, so that one that was measured is not set again."""
    return latex if latex.endswith("\\ ") else latex.removesuffix(" ")


def _pieces(latex: str, breaks: frozenset[str], in_brackets: bool) -> list[str]:
    """Cut before each of ``breaks`` that is outside all groups and sized brackets. A sign stays with its number."""
    pieces, depth, brackets, last = [""], 0, 0, ""
    for token in re.findall(r"\\(?:left|right)(?![a-z])\s*\\?.|\\[A-Za-z]+|\\.|.", latex, flags=re.DOTALL):
        is_outside = depth == 0 and (in_brackets or brackets <= 0)
        is_sign = token in _OPERATORS and last in {"(", "[", ",", *_RELATIONS, *_OPERATORS}
        if is_outside and token in breaks and last not in ("", "^", "_") and pieces[-1] != "{}" and not is_sign:
            pieces.append("")
        pieces[-1] += token
        last = token.strip() or last
        brackets += (token in ("(", "[")) - (token in (")", "]"))
        if token in ("{", r"\begin") or re.match(r"\\left(?![a-z])", token):
            depth += 1
        elif token in ("}", r"\end") or re.match(r"\\right(?![a-z])", token):
            depth -= 1
    return pieces


def _prepare(mathml: ElementTree.Element) -> None:
    """Mark what stretches, and choose the glyphs and spacing that ziamath sets well."""
    for parent in mathml.iter():
        previous = None
        for child in parent:
            if child.tag == "mo":
                _prepare_operator(child, previous, parent)
            previous = child
        if parent.tag == "mtable":
            parent.set("columnspacing", "0.2em" if parent.get("columnspacing") else "1em")
    # ziamath lays every row out twice, so its time doubles with each level of nesting. The root is a row already.
    if len(mathml) == 1 and mathml[0].tag == "mrow" and not mathml.findall(".//*[@linebreak]"):
        mathml[:] = list(mathml[0])


def _prepare_operator(
    operator: ElementTree.Element, previous: ElementTree.Element | None, parent: ElementTree.Element
) -> None:
    text = operator.text or ""
    if parent.tag == "mover" and previous is not None:
        one_letter = previous.tag == "mi" and len(previous.text or "") == 1
        operator.text = (_ACCENT_GLYPHS if one_letter else _WIDE_ACCENT_GLYPHS).get(text, text)
    elif operator.get("fence") != "true" and "minsize" not in operator.attrib:
        operator.set("stretchy", "false")
    follows_operator = previous is not None and (
        previous.tag == "mspace" or (previous.tag == "mo" and (previous.text or "") not in ")]}|")
    )
    if text in ("−", "+", "±") and (previous is None or follows_operator):
        operator.attrib.update(form="prefix", lspace="0", rspace="0")
    elif text == "×":
        operator.attrib.update(lspace="0.222em", rspace="0.222em")
    elif text == "/":
        operator.attrib.update(lspace="0", rspace="0")


@cache
def _ziamath() -> ModuleType:
    """Many documents need no typesetting. ziamath finds its font by a call that Python 3.11 and 3.12 warn of."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        import ziamath
    return ziamath


@contextmanager
def _settings() -> Iterator[None]:
    """Each outline once, to a thousandth of a point. ziamath's settings are global, so they are put back."""
    config = _ziamath().config
    saved = config.svg2, config.precision
    config.svg2, config.precision = True, 3
    try:
        yield
    finally:
        config.svg2, config.precision = saved
