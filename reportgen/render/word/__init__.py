"""The finished HTML as a Word document with real styles, fields and equations."""

from collections.abc import Mapping
from pathlib import Path

from .. import seal
from ..charts import Chart
from ..html import dom
from .body import BodyWriter
from .package import assemble
from .reference import read_reference
from .styles import Styles


def to_docx(finished_html: str, charts: Mapping[str, Chart], reference: Path | None = None) -> bytes:
    """Convert a document. The same input always gives the same bytes.

    ``charts`` holds each figure under the name in its ``data-figure``. ``reference`` is a sponsor's
    document or template, of which only the styles, list definitions and theme are used.
    """
    root = dom.parse(finished_html)
    styles = Styles(read_reference(reference) if reference else None, root.get("lang") or "en-GB")
    writer = BodyWriter(root, styles, charts)
    return assemble(root, writer.write(), styles, writer.text.pictures, seal.origin(finished_html, reference))
