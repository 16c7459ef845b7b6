"""The text of a chart: its fonts, its width, and its breaks into lines."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.text import Text

from ... import fonts


class Lettering:
    """One size and weight of the style sheet's font. Lengths are in points."""

    def __init__(self, size: Any = None, weight: Any = None, colour: Any = None) -> None:
        self.font = FontProperties(family=installed_families(), size=size, weight=weight)
        self.size = self.font.get_size_in_points()
        self.line_height = 1.2 * self.size
        self._colour = colour
        self._file = _font_file(self.font)

    def width(self, *lines: str) -> float:
        """The width of the widest line."""
        return self.size * max((fonts.text_width(line, file=self._file) for line in lines), default=0.0)

    def height(self, lines: Sequence[str]) -> float:
        return self.line_height * len(lines)

    def has_letters(self, text: str) -> bool:
        """Whether the font has every character, so that ``width`` is exact."""
        return fonts.has_letters(text, self._file)

    def wrap(self, text: str, width: float) -> list[str]:
        """An empty label has no lines."""
        return list(filter(None, fonts.wrap_text(text, width / self.size + 1e-6, file=self._file)))

    def write(self, figure: Figure, lines: Sequence[str], x: float, y: float, align: str = "left") -> None:
        """Write lines that are centred on the height ``y``."""
        for index, line in enumerate(lines):
            self._add(figure, line, x, y + self.line_height * (len(lines) / 2 - index - 0.75), ha=align)

    def write_upward(self, figure: Figure, lines: Sequence[str], left: float, y: float) -> None:
        for index, line in enumerate(lines):
            x = left + self.line_height * (index + 0.75)
            self._add(figure, line, x, y, ha="center", rotation=90, rotation_mode="anchor")

    def _add(self, figure: Figure, line: str, x: float, y: float, **options: Any) -> None:
        inches = figure.dpi_scale_trans
        figure.text(x / 72, y / 72, line, transform=inches, fontproperties=self.font, color=self._colour, **options)


def axis_lettering() -> Lettering:
    values = matplotlib.rcParams
    return Lettering(values["axes.labelsize"], values["axes.labelweight"], values["axes.labelcolor"])


def installed_families() -> list[str]:
    """Those of the style sheet's font families that this machine has."""
    found = []
    for family in matplotlib.rcParams["font.family"]:
        with suppress(ValueError):
            _font_file(FontProperties(family=[family]))
            found.append(family)
    return found


def family_name() -> str:
    """The name of the font that text is measured in."""
    return _family_in(_font_file(FontProperties(family=installed_families())))


def add_fallback_fonts(figure: Figure) -> None:
    """Give each text the fonts that its characters need. Raises ``MachineError`` if there are none."""
    for text in figure.findobj(Text):
        file = _font_file(text.get_fontproperties())
        lacking = [letter for letter in text.get_text() if not (letter.isspace() or fonts.has_letters(letter, file))]
        if lacking:
            others = dict.fromkeys(_family_in(fonts.font_with(letter)) for letter in lacking)
            text.set_fontfamily([*text.get_fontfamily(), *others])


def _font_file(font: FontProperties) -> Path:
    return Path(font_manager.findfont(font, fallback_to_default=False))


@cache
def _family_in(file: Path) -> str:
    name = font_manager.get_font(file).family_name
    # matplotlib lists the fonts once, and does not notice those installed later.
    if name not in font_manager.get_font_names():
        font_manager.fontManager.addfont(file)
    return name
