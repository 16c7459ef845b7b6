"""A picture made of lines and text, in points from its top left corner, written as SVG or PNG."""

import io
from collections.abc import Sequence
from dataclasses import dataclass, field
from html import escape
from itertools import groupby
from typing import Any, Literal

from . import fonts
from .dom import printable

Point = tuple[float, float]
Anchor = Literal["start", "middle", "end"]

TEXT_SIZE = 10.0
LINE_HEIGHT = 12.0
_PNG_DPI = 300


@dataclass(frozen=True)
class Shape:
    """A line through points, or a polygon if it has a ``fill``."""

    points: Sequence[Point]
    colour: str = "#000000"
    width: float = 0.6
    dashes: tuple[float, ...] = ()
    fill: str | None = None


@dataclass(frozen=True)
class Text:
    """One line, with its baseline at ``y``, or at ``x`` if it reads ``upward``."""

    text: str
    x: float
    y: float
    anchor: Anchor = "start"
    bold: bool = False
    upward: bool = False


def measure(text: str, *, bold: bool = False) -> float:
    return fonts.text_width(text, bold=bold) * TEXT_SIZE


def lines_of(text: str, width: float, *, bold: bool = False) -> list[str]:
    """Wrap a label to a width in points. An empty label has no lines."""
    return list(filter(None, fonts.wrap_text(printable(text), width / TEXT_SIZE + 1e-6, bold=bold)))


@dataclass
class Drawing:
    width: float
    height: float = 0.0
    shapes: list[Shape] = field(default_factory=list)
    texts: list[Text] = field(default_factory=list)

    def write(
        self, lines: Sequence[str], x: float, top: float, anchor: Anchor = "start", *, bold: bool = False
    ) -> None:
        """Add lines of text that take up ``LINE_HEIGHT`` each, from ``top`` down."""
        for index, line in enumerate(lines):
            self.texts.append(Text(line, x, top + LINE_HEIGHT * (index + 0.78), anchor, bold))

    def svg(self) -> bytes:
        """Vector form, in which the text is still text and can be searched."""
        width, height = f"{self.width:.1f}", f"{self.height:.1f}"
        size = f'width="{width}pt" height="{height}pt" viewBox="0 0 {width} {height}"'
        return "\n".join(
            [
                f'<svg xmlns="http://www.w3.org/2000/svg" {size}'
                f' font-family="{fonts.SERIF_STACK}" font-size="{TEXT_SIZE:g}" stroke-linejoin="round">',
                f'<rect width="{width}" height="{height}" fill="#ffffff"/>',
                *map(_svg_shape, self.shapes),
                *map(_svg_text, self.texts),
                "</svg>\n",
            ]
        ).encode()

    def png(self) -> bytes:
        """Raster form at print resolution."""
        import matplotlib
        from matplotlib.backends.backend_agg import RendererAgg
        from matplotlib.transforms import Affine2D
        from PIL import Image

        scale = _PNG_DPI / 72
        size = round(self.width * scale), round(self.height * scale)
        to_pixels = Affine2D().scale(scale, -scale).translate(0, size[1])
        with matplotlib.rc_context():
            matplotlib.rcdefaults()
            renderer = RendererAgg(*size, _PNG_DPI)
            for shape in self.shapes:
                _paint_shape(renderer, shape, to_pixels)
            for text in self.texts:
                _paint_text(renderer, text, to_pixels)
        ink = Image.frombytes("RGBA", size, bytes(renderer.buffer_rgba()))
        picture = Image.new("RGB", size, "white")
        picture.paste(ink, mask=ink)
        output = io.BytesIO()
        picture.save(output, "PNG", dpi=(_PNG_DPI, _PNG_DPI), compress_level=3)
        return output.getvalue()


def _svg_shape(shape: Shape) -> str:
    path = "M" + "L".join(f"{x:.2f} {y:.2f}" for x, y in shape.points) + ("Z" if shape.fill else "")
    dashes = f' stroke-dasharray="{" ".join(f"{dash:g}" for dash in shape.dashes)}"' if shape.dashes else ""
    paint = f'fill="{shape.fill or "none"}" stroke="{shape.colour}" stroke-width="{shape.width:g}"'
    return f'<path d="{path}" {paint}{dashes}/>'


def _start(text: Text) -> float:
    """How far the line begins before its anchor."""
    return measure(text.text, bold=text.bold) * {"start": 0.0, "middle": 0.5, "end": 1.0}[text.anchor]


def _svg_text(text: Text) -> str:
    if text.upward:
        attributes = f'transform="translate({text.x:.2f} {text.y + _start(text):.2f}) rotate(-90)"'
    else:
        attributes = f'x="{text.x - _start(text):.2f}" y="{text.y:.2f}"'
    if text.bold:
        attributes += ' font-weight="bold"'
    if fonts.in_serif(text.text, bold=text.bold):
        # A viewer with a wider font squeezes the line into the room that was measured for it.
        attributes += f' textLength="{measure(text.text, bold=text.bold):.2f}" lengthAdjust="spacingAndGlyphs"'
    return f"<text {attributes}>{escape(text.text, quote=False)}</text>"


def _paint_shape(renderer: Any, shape: Shape, to_pixels: Any) -> None:
    from matplotlib.colors import to_rgba
    from matplotlib.path import Path

    pen = renderer.new_gc()
    pen.set_foreground(shape.colour)
    pen.set_linewidth(shape.width)
    pen.set_dashes(0, shape.dashes or None)
    path = Path([*shape.points, shape.points[0]], closed=True) if shape.fill else Path(shape.points)
    renderer.draw_path(pen, path, to_pixels, to_rgba(shape.fill) if shape.fill else None)


def _paint_text(renderer: Any, text: Text, to_pixels: Any) -> None:
    from matplotlib.font_manager import FontProperties
    from matplotlib.path import Path
    from matplotlib.textpath import text_to_path
    from matplotlib.transforms import Affine2D

    pen = renderer.new_gc()
    pen.set_linewidth(0)
    pen.set_snap(False)
    scale = TEXT_SIZE / text_to_path.FONT_SCALE
    offset = -_start(text)
    for font, letters in groupby(text.text, lambda letter: fonts.font_with(letter, bold=text.bold)):
        run = "".join(letters)
        if run.strip():
            vertices, codes = text_to_path.get_text_path(FontProperties(fname=font), run, ismath=False)
            place = Affine2D().scale(scale, -scale).translate(offset, 0).rotate_deg(-90 * text.upward)
            renderer.draw_path(pen, Path(vertices, codes), place.translate(text.x, text.y) + to_pixels, (0, 0, 0))
        offset += measure(run, bold=text.bold)
