"""The finished HTML as Word files with real styles, fields and equations. The same input gives the same bytes."""

from collections.abc import Mapping
from pathlib import Path

from .. import seal
from ..charts import Chart
from ..html import dom
from .reference import Reference
from .standalone import assemble


def to_docx(finished_html: str, charts: Mapping[str, Chart], reference: Path | None = None, name: str = "") -> bytes:
    """Convert a document.

    ``charts`` holds each figure under the name in its ``data-figure``. ``reference`` is a sponsor's document or
    template, whose look is used. Documents of different ``name`` have no bookmark in common.
    """
    sponsors = Reference(reference) if reference else None
    return assemble(dom.parse(finished_html), name, charts, sponsors, seal.origin(finished_html, reference))
