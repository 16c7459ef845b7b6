"""What a style may inherit from a sponsor's running text that would spoil it for its job, and how to undo that."""

from collections.abc import Iterable
from dataclasses import dataclass

from ..html.dom import Element
from .markup import find, setting, shading
from .sponsor.outline import StyleSheet


@dataclass(frozen=True)
class Trait:
    path: str
    """The paragraph property that sets it."""
    harm: str
    """What is true of that property if it has to be undone."""
    undo: str

    def source(self, sheet: StyleSheet, style: str) -> Element | None:
        """The property that gives a style this trait, if it has it."""
        found = sheet.nearest(style, f"w:pPr/{self.path}")
        return found if found is not None and find(found, f"self::*[{self.harm}]") else None

    def is_in(self, properties: Element) -> bool:
        return bool(find(properties, f"{self.path}[{self.harm}]"))


def _switch(name: str) -> Trait:
    return Trait(f"w:{name}", "not(@w:val='0' or @w:val='false' or @w:val='off')", setting(name, 0))


def _measure(tag: str, *names: str, most: int = 0) -> Trait:
    """A length beyond ``most`` twips. The names are alternatives."""
    present = " or ".join(f"@w:{name}" for name in names)
    harm = " or ".join(f"@w:{name}[not(. <= {most} and . >= -{most} or . = 'false' or . = 'off')]" for name in names)
    return Trait(f"w:{tag}[{present}]", harm, f'<w:{tag} w:{names[0]}="0"/>')


_SIDES = "".join(setting(side, "nil") for side in ("top", "left", "bottom", "right", "between"))
_SINGLE = '<w:spacing w:line="240" w:lineRule="auto"/>'
NUMBERS = Trait("w:numPr[w:numId]", "w:numId/@w:val != 0", f"<w:numPr>{setting('numId', 0)}</w:numPr>")
ORNAMENTS = (
    _switch("pageBreakBefore"),
    Trait("w:pBdr", "*[@w:val != 'nil' and @w:val != 'none']", f"<w:pBdr>{_SIDES}</w:pBdr>"),
    Trait("w:shd", "@w:fill != 'auto' and @w:fill != 'FFFFFF'", shading("auto")),
)
ALIGNMENT = Trait("w:jc", "@w:val != 'left' and @w:val != 'start'", setting("jc", "left"))
FIRST_LINE = _measure("ind", "firstLine", "hanging")
# A list item or a quotation is set like the running text in all but these.
OF_PROSE = (_switch("keepNext"), NUMBERS, *ORNAMENTS, FIRST_LINE, _measure("ind", "firstLineChars", "hangingChars"))
OF_CELLS = (
    *OF_PROSE,
    *(_measure("ind", side, other, most=120) for side, other in (("left", "start"), ("right", "end"))),
    *(_measure("ind", f"{side}Chars") for side in ("left", "right")),
    *(_measure("spacing", side, most=120) for side in ("before", "after")),
    *(_measure("spacing", side + unit) for side in ("before", "after") for unit in ("Autospacing", "Lines")),
    Trait("w:spacing[@w:line]", "@w:line > 280", _SINGLE),
)
# An exact height cuts off a figure or a formula.
ALL = (*OF_CELLS, ALIGNMENT, Trait("w:spacing[@w:lineRule]", "@w:lineRule = 'exact'", _SINGLE))


def undoing(traits: Iterable[Trait], sheet: StyleSheet, style: str) -> str:
    """The properties that rid a style's heirs of these traits."""
    return "".join(trait.undo for trait in traits if trait.source(sheet, style) is not None)
