"""LaTeX as Office Math, which Word can edit and LibreOffice can read."""

from collections.abc import Sequence
from html import escape
from xml.etree.ElementTree import Element

from .latex import ACCENTS, RELATIONS, to_mathml

_SCRIPTS = {
    "msub": ("sSub", "sub"),
    "msup": ("sSup", "sup"),
    "msubsup": ("sSubSup", "sub", "sup"),
    "munder": ("limLow", "sub"),
    "mover": ("limUpp", "sup"),
    "munderover": ("sSubSup", "sub", "sup"),
}
_LARGE_OPERATORS = frozenset("∑∏∫∬")
_OPENING, _CLOSING = frozenset("([{⌈⌊⟨|"), frozenset(")]}⌉⌋⟩|")
_SIGNS = frozenset("+−±")
_BINARY = RELATIONS | _SIGNS | frozenset("×·⋅/")
# LibreOffice reads these as its own syntax unless they are marked as text.
_LITERALS = _OPENING | _CLOSING | frozenset("%#&*∗^_~:;′")


def to_omml(latex: str, *, display: bool = False, size: float | None = None) -> str:
    """An ``m:oMath`` element, for a document that declares the prefixes ``m`` and ``w``.

    ``size``, in points, replaces that of the paragraph.
    """
    maths = _tag("oMath", _row(list(to_mathml(latex, display=display))))
    if size is not None:
        maths = maths.replace("</w:rPr>", f'<w:sz w:val="{max(int(2 * size), 2)}"/></w:rPr>')
    return _tag("oMathPara", maths) if display else maths


def _tag(name: str, content: str) -> str:
    return f"<m:{name}>{content}</m:{name}>"


def _setting(name: str, value: str) -> str:
    return f'<m:{name} m:val="{escape(value)}"/>'


def _run(text: str, *, as_text: bool = False) -> str:
    style = "<m:rPr><m:nor/></m:rPr>" if as_text else ""
    font = '<w:rPr><w:rFonts w:ascii="Cambria Math" w:hAnsi="Cambria Math"/></w:rPr>'
    return f'<m:r>{style}{font}<m:t xml:space="preserve">{escape(text, quote=False)}</m:t></m:r>'


def _base(element: Element) -> Element:
    return element[0] if element.tag in _SCRIPTS else element


def _symbol(element: Element) -> str:
    return "" if element.tag == "mtext" else element.text or ""


def _is_function(element: Element) -> bool:
    name = _symbol(_base(element))
    return len(name) > 1 and name.isalpha()


def _row(elements: Sequence[Element]) -> str:
    items = _paired([element for element in elements if element.tag != "mi" or element.text])
    written = []
    index = 0
    while index < len(items):
        item, first = items[index], index == 0
        index += 1
        if _symbol(_base(item)) in _LARGE_OPERATORS:
            end = next((at for at in range(index + 1, len(items)) if _ends_term(items[at])), len(items))
            written.append(_large_operator(item, items[index:end]))
            index = end
        elif _symbol(item) in _BINARY and (index == len(items) or (first and _symbol(item) not in _SIGNS)):
            # LibreOffice shows an error for an operator that lacks an operand.
            written.append(_run(_symbol(item) + " " * (index < len(items)), as_text=True))
        else:
            written.append(_convert(item))
            if _is_function(item) and index < len(items) and _base(items[index]).tag != "mfenced":
                written.append(_run("\u2009", as_text=True))
    return "".join(written)


def _ends_term(element: Element) -> bool:
    wide_space = element.tag == "mspace" and _ems(element) >= 1
    return wide_space or _symbol(element) in RELATIONS | _SIGNS | {",", ";"}


def _paired(elements: Sequence[Element]) -> list[Element]:
    """Gather each pair of brackets and what it holds into an ``mfenced``, which takes any scripts."""
    items: list[Element] = []
    opened: list[int] = []
    for element in elements:
        bracket = _symbol(_base(element))
        innermost = _symbol(items[opened[-1]]) if opened else None
        if innermost and bracket in _CLOSING and (bracket == "|") == (innermost == "|"):
            start = opened.pop()
            fenced = _fenced(innermost, items[start + 1 :], bracket)
            if element.tag in _SCRIPTS:
                element[0] = fenced
            items[start:] = [element if element.tag in _SCRIPTS else fenced]
            continue
        if innermost == "|" and bracket in _CLOSING and len(opened) > 1:
            # The bar of a conditional probability has no partner.
            bar = opened.pop()
            items[bar].tag = "mtext"
            return _paired([*items, *elements[list(elements).index(element) :]])
        if _symbol(element) in _OPENING:
            opened.append(len(items))
        items.append(_stretched(element))
    return items


def _stretched(element: Element) -> Element:
    r"""Turn a ``\left ... \right`` group into an ``mfenced``."""
    inside = list(element)
    if element.tag != "mrow" or not any(child.get("fence") == "true" for child in inside):
        return element
    opening = _symbol(inside.pop(0)) if inside[0].get("form") == "prefix" else ""
    closing = _symbol(inside.pop()) if inside and inside[-1].get("form") == "postfix" else ""
    return _fenced(opening, inside, closing) if len(inside) < len(element) else element


def _fenced(opening: str, inside: Sequence[Element], closing: str) -> Element:
    fenced = Element("mfenced", open=opening, close=closing)
    fenced.extend(inside)
    return fenced


def _large_operator(element: Element, body: Sequence[Element]) -> str:
    operator = _symbol(_base(element))
    limits = dict(zip(_SCRIPTS[element.tag][1:], element[1:], strict=True)) if len(element) else {}
    settings = _setting("chr", operator)
    settings += _setting("limLoc", "undOvr" if element.tag.startswith(("munder", "mover")) else "subSup")
    settings += "".join(_setting(f"{name}Hide", "1") for name in ("sub", "sup") if name not in limits)
    written = "".join(_tag(name, _row([limits[name]]) if name in limits else "") for name in ("sub", "sup"))
    return _tag("nary", _tag("naryPr", settings) + written + _tag("e", _row(body) or _run(" ", as_text=True)))


def _ems(space: Element) -> float:
    width = space.get("width", "")
    return float(width.removesuffix("em")) if width.endswith("em") else 0.0


def _convert(element: Element) -> str:
    text = element.text or ""
    match element.tag:
        case "mi" | "mn" | "mo" | "mtext":
            upright = element.tag == "mtext" or element.get("mathvariant") == "normal" or _is_function(element)
            upright = upright or (len(text) == 1 and "Α" <= text <= "Ω")
            grouped = element.tag == "mn" and "," in text
            return _run(text.replace("\u00a0", " "), as_text=upright or grouped or text in _LITERALS)
        case "mspace":
            ems = _ems(element)
            return _run("\u2003" * round(ems) or "\u2009", as_text=True) if ems > 0 else ""
        case "mfenced":
            ends = _setting("begChr", element.attrib["open"]) + _setting("endChr", element.attrib["close"])
            return _tag("d", _tag("dPr", ends) + _tag("e", _row(list(element))))
        case "mfrac":
            bar = _tag("fPr", _setting("type", "noBar")) if element.get("linethickness") == "0" else ""
            return _tag("f", bar + _tag("num", _row([element[0]])) + _tag("den", _row([element[1]])))
        case "msqrt":
            hidden = _tag("radPr", _setting("degHide", "1")) + "<m:deg/>"
            return _tag("rad", hidden + _tag("e", _row(list(element))))
        case "mroot":
            return _tag("rad", _tag("deg", _row([element[1]])) + _tag("e", _row([element[0]])))
        case "mtable":
            return _matrix(element)
        case "mphantom":
            return ""
    return _scripted(element) if element.tag in _SCRIPTS else _row(list(element))


def _scripted(element: Element) -> str:
    base = _tag("e", _row([element[0]]) or _run(" ", as_text=True))
    if element.tag == "mover" and (accent := ACCENTS.get(_symbol(element[1]))):
        return _tag("acc", _tag("accPr", _setting("chr", accent.replace("\u0304", "\u0305"))) + base)
    if element.tag == "msup" and _symbol(element[1]) in ("′", "″"):
        # A prime is raised already.
        return _row([element[0]]) + _run("'" if _symbol(element[1]) == "′" else "''")
    name, *places = _SCRIPTS[element.tag]
    if name.startswith("lim"):
        places = ["lim"]
    scripts = (_tag(place, _row([script])) for place, script in zip(places, element[1:], strict=True))
    return _tag(name, base + "".join(scripts))


def _matrix(table: Element) -> str:
    columns = max(map(len, table), default=0)
    rows = [[_row(list(cell)) for cell in row] + [""] * (columns - len(row)) for row in table]
    blank = _run(" ", as_text=True)
    return _tag("m", "".join(_tag("mr", "".join(_tag("e", cell or blank) for cell in row)) for row in rows))
