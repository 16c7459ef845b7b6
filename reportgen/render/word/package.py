"""A .docx file as its parts and the relationships between them. A part that is not edited keeps its bytes."""

import io
import itertools
import posixpath
import zipfile
from collections.abc import Iterator, Mapping
from urllib.parse import unquote

from lxml import etree

from ..html.dom import Element
from .markup import RELATIONSHIPS

PACKAGE = "http://schemas.openxmlformats.org/package/2006"
TYPES = "application/vnd.openxmlformats-"
DECLARATION = b'<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_CONTENT_TYPES = "[Content_Types].xml"
_NO_TYPES = (
    f'<Types xmlns="{PACKAGE}/content-types"><Default Extension="rels" ContentType="{TYPES}package.relationships+xml"/>'
    '<Default Extension="xml" ContentType="application/xml"/></Types>'
)


def word_type(kind: str) -> str:
    return f"{TYPES}officedocument.wordprocessingml.{kind}+xml"


class Package:
    """The source of a relationship is a part's name, or "" for the package itself."""

    def __init__(self, parts: Mapping[str, bytes] | None = None) -> None:
        self.parts = dict({_CONTENT_TYPES: DECLARATION + _NO_TYPES.encode()} if parts is None else parts)
        self._trees: dict[str, tuple[Element, bytes]] = {}

    def tree(self, name: str) -> Element:
        """A part's XML. Changes to it are saved. Raises ``ValueError`` or lxml's error if it is not plain XML."""
        if name not in self._trees:
            root = etree.fromstring(self.parts[name], etree.XMLParser(resolve_entities=False, no_network=True))
            if root.getroottree().docinfo.doctype:
                raise ValueError(f"{name} has a document type")
            self._trees[name] = root, _written(root)
        return self._trees[name][0]

    def content_type(self, name: str) -> str:
        types, extension = self.tree(_CONTENT_TYPES).iterchildren("{*}Default"), name.rpartition(".")[2].lower()
        found = self._overrides(name) or [kind for kind in types if kind.get("Extension", "").lower() == extension]
        return str(found[0].get("ContentType", "")) if found else "application/octet-stream"

    def links(self, source: str) -> list[Element]:
        name = _links_part(source)
        return list(self.tree(name).iterchildren("{*}Relationship")) if name in self.parts else []

    def target(self, source: str, link: Element) -> str | None:
        """The part that a relationship leads to, if the package has it."""
        if link.get("TargetMode") == "External":
            return None
        path = posixpath.normpath(posixpath.join("/", posixpath.dirname(source), link.get("Target", ""))).lstrip("/")
        spellings = (path.lower(), unquote(path).lower())
        return path if path in self.parts else next((name for name in self.parts if name.lower() in spellings), None)

    def related(self, source: str, kind: str) -> str | None:
        links = (link for link in self.links(source) if link.get("Type", "").endswith(f"/{kind}"))
        return next((self.target(source, link) for link in links), None)

    def add(self, name: str, content: bytes | Element, content_type: str) -> str:
        """Returns the part's name, which is another if this one is taken."""
        stem, extension = posixpath.splitext(name)
        names = itertools.chain([name], (f"{stem}-{count}{extension}" for count in itertools.count(2)))
        taken = {other.lower() for other in self.parts}
        name = next(free for free in names if free.lower() not in taken)
        if isinstance(content, bytes):
            self.parts[name] = content
        else:
            self.parts[name], self._trees[name] = b"", (content, b"")
        if self.content_type(name) != content_type:
            tag = f"{{{PACKAGE}/content-types}}Override"
            etree.SubElement(self.tree(_CONTENT_TYPES), tag, PartName=f"/{name}", ContentType=content_type)
        return name

    def link(self, source: str, part: str, kind: str, namespace: str = RELATIONSHIPS) -> str:
        """Returns the id of the new relationship."""
        taken = {link.get("Id") for link in self.links(source)}
        identity = next(name for count in itertools.count(1) if (name := f"rId{count}") not in taken)
        self._add_link(source, {"Id": identity, "Type": f"{namespace}/{kind}"}, part)
        return identity

    def _add_link(self, source: str, attributes: Mapping[str, str], part: str | None) -> None:
        name = _links_part(source)
        self.parts.setdefault(name, f'<Relationships xmlns="{PACKAGE}/relationships"/>'.encode())
        link = etree.SubElement(self.tree(name), f"{{{PACKAGE}/relationships}}Relationship", dict(attributes))
        if part:
            link.set("Target", posixpath.relpath(f"/{part}", f"/{posixpath.dirname(source)}"))

    def copy(self, other: "Package", name: str) -> str:
        """Take in a part of another package, with all that it refers to, and return its name here."""
        names = {part: self.add(part, other.parts[part], other.content_type(part)) for part in other._reached(name)}
        for part, here in names.items():
            for link in other.links(part):
                self._add_link(here, link.attrib, names.get(other.target(part, link) or ""))
        return names[name]

    def unlink(self, source: str, identities: set[str]) -> None:
        """Remove relationships, and the parts that only they led to."""
        before = set(self._reached(""))
        for link in self.links(source):
            if link.get("Id") in identities:
                link.getparent().remove(link)
        for name in before - set(self._reached("")):
            for override in self._overrides(name):
                override.getparent().remove(override)
            for gone in (name, _links_part(name)):
                self.parts.pop(gone, None)
                self._trees.pop(gone, None)

    def _reached(self, start: str) -> Iterator[str]:
        found = [start]
        for name in found:
            yield name
            targets = dict.fromkeys(self.target(name, link) for link in self.links(name))
            found += [target for target in targets if target and target not in found]

    def _overrides(self, name: str) -> list[Element]:
        overrides = self.tree(_CONTENT_TYPES).iterchildren("{*}Override")
        return [kind for kind in overrides if kind.get("PartName", "").lower() == f"/{name.lower()}"]

    def files(self) -> dict[str, bytes]:
        edited = {name: now for name, (root, read) in self._trees.items() if (now := _written(root)) != read}
        return self.parts | edited


def _written(root: Element) -> bytes:
    return DECLARATION + etree.tostring(root, encoding="unicode").encode()


def _links_part(source: str) -> str:
    folder, name = posixpath.split(source)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def archive(files: Mapping[str, bytes]) -> bytes:
    """A zip archive that never varies."""
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as zipped:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name, date_time=(1980, 1, 1, 0, 0, 0))
            entry.create_system = 0
            zipped.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return output.getvalue()
