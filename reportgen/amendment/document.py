"""A comparison in each of its formats, all of which come from one template."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

from ..render.templating.environment import blaming, environment
from ..version import __version__
from .comparison import Comparison
from .plain import as_markdown, as_text

_TEMPLATE = "amendment.html"


def amendment_text(comparison: Comparison, width: int, templates: Path | None = None) -> str:
    return as_text(_page(comparison, templates), width)


def amendment_markdown(comparison: Comparison, templates: Path | None = None) -> str:
    return as_markdown(_page(comparison, templates))


def amendment_files(
    comparison: Comparison, formats: Collection[str], templates: Path | None, reference: Path | None
) -> dict[str, bytes]:
    from ..render.files import render_document

    return render_document(_TEMPLATE, "amendment", _context(comparison), formats, templates, reference)


def _page(comparison: Comparison, templates: Path | None) -> str:
    """Not laid out for paper, which would split wide tables."""
    jinja = environment(templates)
    with blaming(templates):
        return jinja.get_template(_TEMPLATE).render(_context(comparison), version=__version__)


def _context(comparison: Comparison) -> dict[str, Any]:
    spec = comparison.new.spec
    return {
        **vars(comparison),
        "paper": spec.document.paper,
        "status": spec.study.status,
        "date": spec.study.date,
    }
