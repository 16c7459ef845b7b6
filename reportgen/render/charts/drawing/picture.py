"""One matplotlib figure, and its SVG and PNG forms."""

import io
from functools import cached_property

import matplotlib
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from PIL import Image

from .. import record
from ..content import Content, Curves, Forest
from ..style_sheet import Setting
from . import settings, svg
from .curves import draw_curves
from .forest import draw_forest
from .lettering import add_fallback_fonts, installed_families
from .network import draw_network

_PNG_DPI = 300


class Picture:
    def __init__(self, content: Content, style: tuple[Setting, ...]) -> None:
        self._style = style
        with settings.applied(style):
            matplotlib.rcParams["font.family"] = installed_families()
            self._figure = figure = Figure()
            if isinstance(content, Curves):
                draw_curves(figure, content)
            elif isinstance(content, Forest):
                draw_forest(figure, content)
            else:
                draw_network(figure, content)
            self.width, self.height = (72 * float(inches) for inches in figure.get_size_inches())
            FigureCanvasSVG(figure).print_svg(written := io.StringIO(), metadata={"Date": None})
            self.svg = record.with_record(svg.plain(written.getvalue()), content, style)

    @cached_property
    def png(self) -> bytes:
        size = round(self.width * _PNG_DPI / 72), round(self.height * _PNG_DPI / 72)
        with settings.applied(self._style):
            add_fallback_fonts(self._figure)
            if to_rgba(self._figure.get_facecolor())[3] < 1 or not self._figure.get_frameon():
                self._figure.set(facecolor="white", frameon=True)
            self._figure.set_dpi(_PNG_DPI)
            self._figure.draw(renderer := RendererAgg(*size, _PNG_DPI))
        image = _with_palette(Image.frombytes("RGB", size, bytes(renderer.buffer_rgba()), "raw", "RGBX"))
        image.save(output := io.BytesIO(), "PNG", dpi=(_PNG_DPI, _PNG_DPI), compress_level=3)
        return output.getvalue()


def _with_palette(drawn: Image.Image) -> Image.Image:
    """A chart has few colours, and with a palette its file is half the size and quicker to compress."""
    image = drawn.quantize(method=Image.Quantize.FASTOCTREE)
    # Averaging leaves the paper a shade off white.
    image.putpalette([255 if level > 252 else level for level in image.getpalette() or ()])
    return image
