"""LaTeX to checked MathML, which the typeset, Word and plain-text forms of a formula all start from."""

import re
from html import unescape
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element

from ...errors import InputError, refusal

_ARGUMENTS = {
    **dict.fromkeys(("mfrac", "mroot", "msub", "msup", "munder", "mover"), 2),
    **dict.fromkeys(("msubsup", "munderover"), 3),
}
_TOKENS = ("mi", "mn", "mo", "mtext")
_GROUPS = ("math", "mrow", "mstyle", "mpadded", "mphantom", "msqrt", "mspace", "mtable", "mtr", "mtd")
RELATIONS = frozenset("=<>≤≥≈≠∼→")


def to_mathml(latex: str, *, display: bool = False) -> Element:
    """Convert a formula, and refuse what the converter would print as nonsense."""
    bare = re.sub(r"\\.", "", latex)
    if not latex.strip():
        raise unusable(latex, "it is empty")
    if bare.count("{") != bare.count("}"):
        raise unusable(latex, "its braces do not pair up")
    source = re.sub(r"\\(begin|end)\{aligned\}", r"\\\1{align*}", latex)
    # Without the space, the converter leaves a single letter in italics.
    source = source.replace(r"\mathrm{", r"\mathrm {")
    try:
        root = convert_to_element(source, display="block" if display else "inline")
    except Exception as error:  # The converter's errors have no common base.
        raise unusable(latex, "it is not complete LaTeX") from error
    root.attrib.pop("xmlns", None)
    for element in root.iter():
        element.text = unescape(element.text) if element.text else None
        _check(element, latex)
    _tidy(root)
    return root


def unusable(latex: str, reason: str) -> InputError:
    return refusal((), f"The formula '{latex}' cannot be typeset: {reason}.", "Correct it in the template.")


def _check(element: Element, latex: str) -> None:
    if element.tag == "mtext" and element.text:
        element.text = re.sub(r"\\([%&#_$])", r"\1", element.text)
    if command := re.search(r"\\[A-Za-z]+", element.text or ""):
        raise unusable(latex, f"the command {command[0]} is unknown")
    if element.tag in _ARGUMENTS:
        if len(element) != _ARGUMENTS[element.tag]:
            raise unusable(latex, "a fraction, root or script lacks an argument")
    elif element.tag not in _TOKENS + _GROUPS:
        raise unusable(latex, "it uses a construction that is not supported")


def _tidy(parent: Element) -> None:
    """Drop groups of one, and join the pieces of ``1{,}234`` and of upright names."""
    for child in parent:
        _tidy(child)
    children: list[Element] = []
    in_row = parent.tag not in _ARGUMENTS
    for child in parent:
        grouped = child.tag == "mrow" and len(child) == 1
        if grouped:
            child = child[0]
        last = children[-1] if children and in_row else None
        if last is not None and last.tag == "mn" and grouped and child.text == ",":
            last.text = f"{last.text},"
        elif last is not None and last.tag == child.tag == "mn" and (last.text or "").endswith(","):
            last.text = f"{last.text}{child.text}"
        elif last is not None and _is_upright(last) and _is_upright(child):
            last.tag, last.text = "mtext", f"{last.text}{child.text}"
        else:
            children.append(child)
    parent[:] = children


def _is_upright(element: Element) -> bool:
    return element.tag in ("mi", "mtext") and element.get("mathvariant") == "normal"


def as_text(latex: str) -> str:
    """A formula on one line of plain text, for bookmarks and spreadsheets."""
    return " ".join(_linear(to_mathml(latex)).split())


def _linear(element: Element) -> str:
    if element.tag in _TOKENS:
        text = element.text or ""
        spaced = text in RELATIONS or (element.tag != "mn" and len(text) > 1 and text.islower())
        return f" {text} " if spaced else text
    parts = [_linear(child) for child in element]
    held = [
        part.strip() if len(part) == 1 or part.strip().replace(".", "").isalnum() else f"({part})" for part in parts
    ]
    match element.tag:
        case "mspace":
            return " "
        case "mfrac":
            return "/".join(held)
        case "msqrt":
            return f"√({''.join(parts)})"
        case "msub" | "munder":
            return f"{parts[0]}_{held[1]}"
        case "msup":
            return f"{parts[0]}^{held[1]}"
        case "msubsup" | "munderover":
            return f"{parts[0]}_{held[1]}^{held[2]}"
        case "mover":
            return parts[0] + ACCENTS.get(parts[1], f"^{held[1]}")
    return "".join(parts)


# The combining form of each accent.
ACCENTS = {
    "^": "\u0302",
    "~": "\u0303",
    "¯": "\u0304",
    "―": "\u0305",
    "˙": "\u0307",
    "¨": "\u0308",
    "ˇ": "\u030c",
    "→": "\u20d7",
}
