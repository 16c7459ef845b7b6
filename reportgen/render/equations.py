"""Formulas as self-contained SVG, set by ziamath in STIX Two Math."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any
from xml.etree import ElementTree

import ziamath
from ziafont.glyph import CompoundGlyph, SimpleGlyph
from ziamath.drawable import Drawable, Glyph
from ziamath.nodes import Mrow

from .latex import to_mathml, unusable

_EM = 12.0
_MARGIN = 0.3
_RIGID = "data-rigid"
_BREAKS = (
    frozenset({r"\quad", r"\qquad"}),
    frozenset({"=", "<", ">", r"\le", r"\leq", r"\ge", r"\geq", r"\approx"}),
    frozenset({"+", "-", r"\times"}),
)
_ACCENT_GLYPHS = {"^": "ˆ", "~": "˜"}
_WIDE_ACCENT_GLYPHS = {"^": "\u0302", "~": "\u0303"}


@dataclass(frozen=True)
class Formula:
    """A typeset formula. Lengths are in ems, and ``depth`` is the part below the baseline."""

    latex: str
    svg: bytes
    width: float
    height: float
    depth: float


class _Row(Mrow, tag="mrow"):
    """A row that is measured for its brackets only if it has some that stretch.

    ziamath lays every row out twice, so its time doubles with each level of nesting.
    """

    def _get_height_nostretch(self, line: list[ElementTree.Element], **kwargs: Any) -> tuple[float, float]:
        if self.element.get(_RIGID):
            return 0.0, 0.0
        return super()._get_height_nostretch(line, **kwargs)


class _SharedGlyph(Drawable):
    """A glyph drawn by reference to its outline, which is worked out once and written once a formula."""

    def __init__(self, drawn: Glyph, name: str) -> None:
        self.bbox, self._drawn, self._name = drawn.bbox, drawn, name

    def draw(self, x: float, y: float, svg: ElementTree.Element) -> tuple[float, float]:
        scale = f"{self._drawn.funit_to_points(1):.5g}"
        transform = f"matrix({scale} 0 0 {scale} {x:.2f} {y:.2f})"
        ElementTree.SubElement(svg, "use", href=f"#{self._name}", transform=transform)
        return x + self._drawn.xadvance(), y


def _share_outlines(node: Drawable, outlines: dict[str, str]) -> None:
    for index, child in enumerate(node.nodes):
        if not isinstance(child, Glyph):
            _share_outlines(child, outlines)
        elif type(child.glyph) in (SimpleGlyph, CompoundGlyph) and child.glyph.operators and not child.phantom:
            name = f"g{child.glyph.index}"
            outlines[name] = _outline(child.glyph)
            node.nodes[index] = _SharedGlyph(child, name)


def _flattened(parent: ElementTree.Element) -> list[ElementTree.Element]:
    """The shapes in an element, without the groups and colours that change nothing."""
    shapes = []
    for child in parent:
        if child.get("fill") == "black":
            del child.attrib["fill"]
        shapes += _flattened(child) if child.tag == "g" and not child.attrib else [child]
    return shapes


@cache
def _outline(glyph: SimpleGlyph) -> str:
    """The path of a glyph, in the units of its font."""
    path = glyph.svgpath(scale_factor=1 / glyph.funits_to_points(1, 1))
    return "" if path is None else re.sub(r" ?([MLQCZ]) ?", r"\1", path.attrib["d"])


@lru_cache(maxsize=1024)
def typeset(latex: str, *, display: bool = False) -> Formula:
    mathml = to_mathml(latex, display=display)
    _prepare(mathml)
    with _settings():
        try:
            formula = ziamath.Math(mathml, size=_EM, margin=_MARGIN)
            outlines: dict[str, str] = {}
            _share_outlines(formula.node, outlines)
            svg = formula.svgxml()
        except (ValueError, IndexError, KeyError, AttributeError) as error:
            raise unusable(latex, "it uses a construction that is not supported") from error
    _, top, width, height = map(float, svg.attrib["viewBox"].split())
    del svg.attrib["xmlns:xlink"]
    svg[:] = _flattened(svg)
    svg.insert(0, definitions := ElementTree.Element("defs"))
    definitions.extend(ElementTree.Element("path", id=name, d=path) for name, path in outlines.items())
    return Formula(latex, ElementTree.tostring(svg), width / _EM, height / _EM, (top + height) / _EM)


def typeset_lines(latex: str, width: float, level: int = 0) -> list[Formula]:
    """A display formula in lines of at most ``width`` ems, as far as it has places to break.

    A break at a wide space is preferred to one before a relation, and that to one before an operator.
    """
    whole = typeset(latex, display=True)
    if whole.width <= width or level == len(_BREAKS):
        return [whole]
    lines: list[str] = []
    for piece in _pieces(latex, _BREAKS[level]):
        if lines and typeset(lines[-1] + piece, display=True).width <= width:
            lines[-1] += piece
        else:
            lines.append(piece)
    trimmed = filter(None, (re.sub(r"^\\q?quad", "", line).strip() for line in lines))
    return [formula for line in trimmed for formula in typeset_lines(line, width, level + 1)]


def _pieces(latex: str, breaks: frozenset[str]) -> list[str]:
    """Cut before each of ``breaks`` that is outside all groups and brackets."""
    pieces, depth = [""], 0
    for token in re.findall(r"\\(?:left|right)(?![a-z])\s*\\?.|\\[A-Za-z]+|\\.|.", latex, flags=re.DOTALL):
        if depth == 0 and token in breaks and pieces[-1].strip() and pieces[-1][-1] not in "^_":
            pieces.append("")
        pieces[-1] += token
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
    for row in mathml.iter("mrow"):
        if not any(child.get("fence") == "true" for child in row):
            row.set(_RIGID, "true")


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


@contextmanager
def _settings() -> Iterator[None]:
    """Plain outlines, to a hundredth of a point. ziamath's settings are global, so they are put back."""
    config = ziamath.config
    saved = config.svg2, config.precision
    config.svg2, config.precision = False, 2
    try:
        yield
    finally:
        config.svg2, config.precision = saved
