"""A sponsor's pictures, in a form that PDF/A allows. WeasyPrint would drop a damaged one without a word."""

import io
from collections.abc import Mapping
from contextlib import suppress
from typing import Any
from xml.etree import ElementTree

from PIL import Image, ImageFile, ImageOps

from ...errors import Fault, InputError
from ..html.dom import Element

# The file's output intent is sRGB, which covers grey and RGB alone.
_ALLOWED_MODES = frozenset({"1", "L", "LA", "P", "RGB", "RGBA"})
_SVG = "image/svg+xml"


class EmbeddedImages:
    """Reads the ``data:`` URLs of a document and of its style sheets, and no other."""

    def __init__(self, root: Element) -> None:
        from weasyprint.urls import URLFetcher, URLFetcherResponse

        descriptions = {image.get("src", "").strip(): image.get("alt") for image in root.iter("img")}
        self._faults = faults = list[Fault]()

        class Fetcher(URLFetcher):
            def fetch(self, url: str, headers: Mapping[str, str] | None = None) -> Any:
                if url not in descriptions and not url.startswith("data:image/"):
                    return super().fetch(url, headers)
                try:
                    content, kind = _printable(super().fetch(url, headers).read())
                except Exception:  # Pillow's readers raise errors of many kinds.
                    faults.append(_damaged(descriptions.get(url) or f"{url[:40]}..."))
                    raise
                return URLFetcherResponse(url, content, {"Content-Type": kind})

        self.fetcher = Fetcher(allowed_protocols=["data"])

    def require_all_read(self) -> None:
        if self._faults:
            raise InputError(dict.fromkeys(self._faults))


def _damaged(name: str) -> Fault:
    problem = f"The image '{name}' is damaged, or is not a picture, so it cannot be printed."
    return Fault(problem, "Save it again as PNG, JPEG or SVG, and put the whole of its data: URL in the template.")


def _printable(content: bytes) -> tuple[bytes, str]:
    """A picture that has been read to its end, and its media type."""
    with suppress(ElementTree.ParseError, ValueError):
        if ElementTree.fromstring(content).tag.endswith("svg"):
            return content, _SVG
    picture = _read_whole(content)
    if picture.mode in _ALLOWED_MODES:
        return content, f"image/{picture.format}".lower()
    _in_rgb(ImageOps.exif_transpose(picture)).save(output := io.BytesIO(), "PNG", icc_profile=None)
    return output.getvalue(), "image/png"


def _read_whole(content: bytes) -> Image.Image:
    # WeasyPrint tells Pillow to fill in whatever a picture lacks.
    lenient, ImageFile.LOAD_TRUNCATED_IMAGES = ImageFile.LOAD_TRUNCATED_IMAGES, False
    try:
        picture = Image.open(io.BytesIO(content))
        picture.load()
    finally:
        ImageFile.LOAD_TRUNCATED_IMAGES = lenient
    return picture


def _in_rgb(picture: Image.Image) -> Image.Image:
    if picture.mode.startswith("I;16"):
        return picture.convert("I").point(lambda level: level / 257).convert("RGB")
    if profile := picture.info.get("icc_profile"):
        from PIL import ImageCms

        with suppress(ImageCms.PyCMSError):
            srgb = ImageCms.createProfile("sRGB")
            return ImageCms.profileToProfile(picture, io.BytesIO(profile), srgb, outputMode="RGB") or picture
    return picture.convert("RGBA" if picture.has_transparency_data else "RGB")
