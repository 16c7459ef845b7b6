"""A comparison in each of its formats, all of which come from one template."""

from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..render.templating.environment import blaming, environment, with_fitting_set
from ..render.views.cover import Cover
from ..version import __version__
from .comparison import Comparison
from .plain import as_markdown, as_text
from .section.view import SectionView
from .section.writing import section_changes
from .views.amendment import Amendment

_TEMPLATE = "amendment.html"


@dataclass
class AmendmentWriter:
    comparison: Comparison
    templates: Path | None = None
    notes: set[str] = field(default_factory=set)
    """What the user should be told about their templates."""
    section: SectionView = field(init=False)

    def __post_init__(self) -> None:
        changes = section_changes(self.comparison, self.templates)
        self.notes.update(changes.notes)
        several = any(len(side.spec.endpoints) > 1 for side in (self.comparison.old, self.comparison.new))
        self.section = SectionView(changes, several)

    def text(self, width: int) -> str:
        return as_text(self._page(), width)

    def markdown(self) -> str:
        return as_markdown(self._page())

    def files(self, formats: Collection[str], reference: Path | None) -> dict[str, bytes]:
        from ..render.files import render_document

        def make(released_first: bool) -> dict[str, bytes]:
            context, options = self._context(is_filed=True), self._options(released_first)
            return render_document(_TEMPLATE, "amendment", context, formats, self.templates, reference, **options)

        files, notes = with_fitting_set(self.templates, _TEMPLATE, make)
        self.notes.update(notes)
        return files

    def _page(self) -> str:
        """Not laid out for paper, which would split wide tables."""

        def make(released_first: bool) -> str:
            jinja = environment(self.templates, **self._options(released_first))
            with blaming(self.templates):
                return jinja.get_template(_TEMPLATE).render(self._context(is_filed=False), version=__version__)

        page, notes = with_fitting_set(self.templates, _TEMPLATE, make)
        self.notes.update(notes)
        return page

    def _options(self, released_first: bool) -> dict[str, bool]:
        return {"released_first": released_first, "american": self.comparison.new.spec.document.spelling == "american"}

    def _context(self, *, is_filed: bool) -> dict[str, Any]:
        spec = self.comparison.new.spec
        frame = {"paper": spec.document.paper, "status": spec.study.status, "date": spec.study.date}
        views = {"amendment": Amendment(self.comparison, is_filed), "section": self.section, "cover": Cover(spec)}
        # The comparison's own fields are the variables of release 0.1.0, which sponsors' overrides use.
        return vars(self.comparison) | frame | views
