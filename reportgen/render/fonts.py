"""The fonts that documents are set in, and the width of text in them.

They are the STIX and DejaVu fonts that matplotlib ships, so a page does not depend on what a machine has
installed. STIX has the widths of Times New Roman, which stands in for it in browsers and in Word.
"""

import re
import unicodedata
from collections.abc import Iterable
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from fontTools.ttLib import TTFont

from ..errors import MachineError

if TYPE_CHECKING:
    import pikepdf

_STACKS = {
    "STIXGeneral": "'Reportgen Serif', 'Times New Roman', 'Liberation Serif', Times, 'Reportgen Symbols', serif",
    "DejaVu Sans": "'Reportgen Symbols', 'DejaVu Sans', Verdana, sans-serif",
}

# Family, weight, style and file of each font that the style sheet may name.
_FACES = (
    ("Reportgen Serif", "normal", "normal", "STIXGeneral"),
    ("Reportgen Serif", "bold", "normal", "STIXGeneralBol"),
    ("Reportgen Serif", "normal", "italic", "STIXGeneralItalic"),
    ("Reportgen Serif", "bold", "italic", "STIXGeneralBolIta"),
    ("Reportgen Symbols", "normal", "normal", "DejaVuSans"),
    ("Reportgen Mono", "normal", "normal", "DejaVuSansMono"),
)


@cache
def _file(name: str) -> Path:
    # Importing matplotlib only to learn its folder would cost a fifth of a second.
    package = find_spec("matplotlib")
    assert package is not None and package.origin is not None
    return Path(package.origin).parent / "mpl-data" / "fonts" / "ttf" / f"{name}.ttf"


def _serif(bold: bool) -> Path:
    return _file("STIXGeneralBol" if bold else "STIXGeneral")


def font_faces() -> str:
    """The ``@font-face`` rules for the bundled fonts."""
    return "\n".join(
        f'@font-face {{ font-family: "{family}"; font-weight: {weight}; font-style: {style};'
        f' src: url("{_file(name).as_uri()}") }}'
        for family, weight, style, name in _FACES
    )


def stack_for(family: str) -> str:
    """The list of fonts with which a browser or a PDF shows one of matplotlib's families."""
    return _STACKS.get(family, f"'{family}', 'Reportgen Symbols', sans-serif")


@cache
def _advances(file: Path) -> dict[str, float]:
    with TTFont(file, fontNumber=0, lazy=True) as font:
        metrics, em = font["hmtx"].metrics, font["head"].unitsPerEm
        return {chr(code): metrics[glyph][0] / em for code, glyph in (font.getBestCmap() or {}).items()}


def has_letters(text: str, file: Path | None = None) -> bool:
    """Whether a font, by default the serif one, has every character, so that ``text_width`` is exact."""
    return _advances(file or _serif(False)).keys() >= set(text)


def text_width(text: str, *, bold: bool = False, file: Path | None = None) -> float:
    """The width of one line in ems, in the serif font or that in ``file``. Characters that it lacks are guessed."""
    advances = _advances(file or _serif(bold))
    return sum(advances[letter] if letter in advances else _guessed_width(letter) for letter in text)


def _guessed_width(letter: str) -> float:
    if unicodedata.category(letter) in ("Mn", "Cf"):
        return 0.0
    if letter.isspace():
        return 0.25
    return 1.0 if unicodedata.east_asian_width(letter) in "WF" else 0.8


def wrap_text(text: str, width: float, *, bold: bool = False, file: Path | None = None) -> list[str]:
    """Break text into lines of at most ``width`` ems: at spaces, and inside a word only if it must."""
    lines = [""]
    for word in filter(None, text.replace("\n", " ").replace("\t", " ").split(" ")):
        joined = f"{lines[-1]} {word}".lstrip(" ")
        if text_width(joined, bold=bold, file=file) <= width:
            lines[-1] = joined
            continue
        if lines[-1]:
            lines.append("")
        for letter in word:
            if lines[-1] and text_width(lines[-1] + letter, bold=bold, file=file) > width:
                lines.append("")
            lines[-1] += letter
    return lines


@cache
def font_with(letter: str) -> Path:
    """The font file to draw a character with: a bundled one if possible, otherwise an installed one."""
    from matplotlib.ft2font import FT2Font

    for path in (_serif(False), _file("DejaVuSans"), *_installed_fonts()):
        try:
            font = FT2Font(str(path))
        except (OSError, RuntimeError):
            continue
        if font.scalable and font.get_char_index(ord(letter)):
            return path
    raise missing_glyphs([letter])


@cache
def _installed_fonts() -> list[Path]:
    from matplotlib.font_manager import findSystemFonts

    # A last-resort font claims every character, and draws a box for it.
    paths = [path for path in map(Path, findSystemFonts()) if "lastresort" not in path.name.lower()]
    return sorted(paths, key=lambda path: ("Regular" not in path.name, "Serif" not in path.name, path))


def unprinted(pdf: "pikepdf.Pdf") -> list[str]:
    """The characters that a PDF's fonts map to glyph 0, which stands for a missing one."""
    from pikepdf import Dictionary, Stream

    letters: list[str] = []
    for font in pdf.objects:
        if isinstance(font, Dictionary) and font.get("/Subtype") == "/Type0" and isinstance(font.Encoding, Stream):
            texts = dict(re.findall(rb"<(\w+)> *<(\w+)>", font.ToUnicode.read_bytes()))
            for code in re.findall(rb"<(\w+)> +0\s", font.Encoding.read_bytes()):
                letters += bytes.fromhex(texts.get(code, b"fffd").decode()).decode("utf-16-be")
    return letters


def missing_glyphs(letters: Iterable[str]) -> MachineError:
    """The error for characters that no font on this machine can print."""
    found = sorted(set(letters))
    listed = ", ".join(f"U+{ord(letter):04X} ({unicodedata.name(letter, 'unnamed')})" for letter in found[:5])
    more = f" and {len(found) - 5} more" if len(found) > 5 else ""
    return MachineError(
        f"No font on this machine can print {listed}{more}. Install a font that covers the text, or remove "
        "it. On Debian and Ubuntu, fonts-noto-cjk covers Chinese, Japanese and Korean, and fonts-noto-core "
        "most other scripts."
    )
