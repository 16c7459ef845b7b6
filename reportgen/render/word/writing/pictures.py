"""Figures as vector drawings, each with a picture for programs that cannot show them."""

import itertools
from base64 import b64decode
from collections.abc import Mapping
from html import escape
from io import BytesIO

from PIL import Image

from ....errors import refusal
from ...charts import Chart
from ...html.dom import Element
from ..markup import whole
from ..package import Package

_EMU_A_POINT = 12700
_TALLEST = 576.0
_VECTOR = (
    '<a:extLst><a:ext uri="{{96DAC541-7B7A-43D3-8B79-37D633B846F1}}"><asvg:svgBlip r:embed="{}"'
    ' xmlns:asvg="http://schemas.microsoft.com/office/drawing/2016/SVG/main"/></a:ext></a:extLst>'
)


class Pictures:
    def __init__(self, package: Package, main: str, charts: Mapping[str, Chart], *stories: Element) -> None:
        """``stories`` are the texts that the file has already."""
        self._package, self._main, self._charts = package, main, charts
        used = {whole(drawing.get("id")) for story in stories for drawing in story.iter("{*}docPr")}
        self._numbers = (number for number in itertools.count(1) if number not in used)

    def run(self, image: Element, room: float) -> str:
        """A run that shows an image, no wider than ``room``."""
        count, chart = next(self._numbers), self._charts.get(image.get("data-figure"))
        png, width, height = (chart.png(), chart.width, chart.height) if chart else _embedded(image)
        picture = self._store(f"picture{count}.png", png, "image/png")
        vector = _VECTOR.format(self._store(f"picture{count}.svg", chart.svg, "image/svg+xml")) if chart else ""
        scale = min(1.0, room / width, _TALLEST / height) * _EMU_A_POINT
        size = f'cx="{round(width * scale)}" cy="{round(height * scale)}"'
        names = f'id="{count}" name="Picture {count}" descr="{escape(" ".join(image.get("alt", "").split()))}"'
        return (
            f"<w:r><w:drawing><wp:inline><wp:extent {size}/><wp:docPr {names}/><a:graphic>"
            '<a:graphicData uri="http://schemas.openxmlformats.org/drawingml/2006/picture"><pic:pic>'
            f"<pic:nvPicPr><pic:cNvPr {names}/><pic:cNvPicPr/></pic:nvPicPr>"
            f'<pic:blipFill><a:blip r:embed="{picture}">{vector}</a:blip>'
            "<a:stretch><a:fillRect/></a:stretch></pic:blipFill>"
            f'<pic:spPr><a:xfrm><a:off x="0" y="0"/><a:ext {size}/></a:xfrm>'
            '<a:prstGeom prst="rect"><a:avLst/></a:prstGeom></pic:spPr>'
            "</pic:pic></a:graphicData></a:graphic></wp:inline></w:drawing></w:r>"
        )

    def _store(self, name: str, content: bytes, content_type: str) -> str:
        return self._package.link(self._main, self._package.add(f"word/media/{name}", content, content_type), "image")


def _embedded(image: Element) -> tuple[bytes, float, float]:
    """A picture as PNG, with its size in points."""
    try:
        picture = Image.open(BytesIO(b64decode(image.get("src", "").partition(";base64,")[2])))
        picture.convert("RGBA").save(output := BytesIO(), "PNG")
    except (OSError, ValueError) as error:
        name = image.get("data-figure") or image.get("alt", "")
        remedy = "Use one of the build's figures, or a PNG or JPEG image as a data: URL."
        raise refusal((), f"The image '{name}' cannot be put in a Word document.", remedy) from error
    return output.getvalue(), picture.width * 0.75, picture.height * 0.75
