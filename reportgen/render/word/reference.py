"""What ``--reference-docx`` takes from a sponsor's file. Its text and its properties are left behind."""

from collections import Counter
from pathlib import Path

from lxml import etree

from ..html.dom import Element
from .markup import RELATIONSHIPS, W, find, text_of
from .package import Package
from .pages import Pages, margin_parts, setups
from .sponsor.document import read_document
from .sponsor.fields import fields
from .sponsor.look import look_of

_PAGE_FIELDS = ("PAGE", "NUMPAGES", "SECTIONPAGES")


class Reference:
    def __init__(self, path: Path) -> None:
        self._document = document = read_document(path, "reference document")
        self.styles, self.numbering = document.styles, document.numbering
        self.look = look_of(document.body, document.outline())
        # Picture bullets point to files that are left behind.
        etree.strip_elements(self.numbering, f"{W}numPicBullet", f"{W}lvlPicBulletId")
        self._sections = _up_to_the_main_section(document.body)
        self.paper: list[Element] = find(self._sections[-1], "w:pgSz|w:pgMar") if self._sections else []

    def copy_theme(self, package: Package) -> str | None:
        name = self._document.package.related(self._document.main, "theme")
        return package.copy(self._document.package, name) if name else None

    def copy_margin_part(self, kind: str, package: Package) -> str | None:
        """Copy the header or the footer with its pictures, unless it is blank, and return its name."""
        source, main = self._document.package, self._document.main
        reference = margin_parts(self._sections).get((f"{W}{kind}Reference", "default"))
        identity = None if reference is None else reference.get(f"{{{RELATIONSHIPS}}}id")
        name = next((source.target(main, link) for link in source.links(main) if link.get("Id") == identity), None)
        if not name or self._was_built():
            return None
        if not text_of(source.tree(name)).strip() and not find(
            source.tree(name), ".//w:drawing|.//w:pict|.//w:fldChar"
        ):
            return None
        name = package.copy(source, name)
        _freeze(package.tree(name))
        return name

    def _was_built(self) -> bool:
        """A restyled copy of our own output has the name and version of the study that it was built for."""
        core = self._document.package.related("", "core-properties")
        return core is not None and b"creator>reportgen " in self._document.package.parts[core]


def _up_to_the_main_section(body: Element) -> list[Element]:
    """The sections up to the upright one with the most paragraphs, as a title page or a schedule may differ."""
    sections = setups(body)
    lengths: Counter[int] = Counter()
    place = 0
    for element in body.iter(f"{W}p", f"{W}sectPr"):
        lengths[place] += 1
        place += element in sections
    places = range(len(sections))
    main = max(places, key=lambda place: (Pages(sections[place]).can_turn, lengths[place]), default=-1)
    return sections[: main + 1]


def _freeze(part: Element) -> None:
    """Fields and controls that repeat the sponsor's title page or properties keep what they show."""
    for field in fields(part):
        if field.words[0] not in _PAGE_FIELDS:
            field.start.set(f"{W}fldLock", "1")
    etree.strip_elements(part, f"{W}dataBinding", f"{W}placeholder")
