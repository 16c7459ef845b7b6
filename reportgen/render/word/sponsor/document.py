"""Opens a sponsor's file, or says why it cannot be used."""

import io
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path

from lxml import etree

from ....errors import Fault, InputError
from ...html.dom import Element
from ..markup import W, parse
from ..package import Package, word_type
from .outline import Outline

_LARGEST = 1_000_000_000
_COMPOUND_FILE = bytes.fromhex("d0cf11e0a1b11ae1")
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")
_STRICT = "http://purl.oclc.org/ooxml/"
SAVE_AS_DOCX = "Open it in Word and save it as a Word Document (.docx)."


@dataclass(frozen=True)
class Document:
    path: Path
    package: Package
    main: str
    """The name of the part that holds the text."""
    body: Element
    styles: Element
    numbering: Element
    """Empty, and no part of the package, if the file has no lists."""

    def outline(self) -> Outline:
        return Outline(self.body, self.styles, self.numbering)

    def part(self, kind: str) -> Element | None:
        name = self.package.related(self.main, kind)
        return self.package.tree(name) if name else None

    def stories(self) -> list[Element]:
        """All the texts of the file: its body first, and then its notes, comments, headers and footers."""
        return [self.body, *map(self.package.tree, _stories(self.package, self.main))]

    def refusal(self, problem: str, remedy: str) -> InputError:
        return InputError([Fault(problem, remedy, file=str(self.path))])

    def keep_numbering(self) -> None:
        if len(self.numbering) and self.part("numbering") is None:
            name = self.package.add("word/numbering.xml", self.numbering, word_type("numbering"))
            self.package.link(self.main, name, "numbering")


def read_document(path: Path, role: str) -> Document:
    """``role`` is what messages call the file."""

    def refusal(problem: str, remedy: str = SAVE_AS_DOCX) -> InputError:
        return InputError([Fault(f"The {role} {problem}.", remedy, file=str(path))])

    try:
        content = path.read_bytes()
    except OSError as error:
        raise refusal(f"cannot be read: {error.strerror or error}", "Check its name and its permissions.") from error
    if content.startswith(_COMPOUND_FILE):
        if _ENCRYPTED in content:
            raise refusal("is encrypted", "Save a copy without its password or sensitivity label, and give that.")
        raise refusal("is in the format of Word 97-2003 (.doc)")
    try:
        package = Package(_parts(content))
        main = package.related("", "officeDocument") or ""
        if _STRICT in package.tree(main).tag:
            raise refusal("is in the Strict Open XML format")
        (body,) = package.tree(main).findall(f"{W}body")
        styles = package.tree(package.related(main, "styles") or "")
        if styles.tag != f"{W}styles":
            raise ValueError("no styles")
        # All that is read later is parsed now, so that damage is found in one place.
        package.content_type(main)
        for name in (*(name for name in package.parts if name.endswith(".rels")), *_stories(package, main)):
            package.tree(name)
        lists = package.related(main, "numbering")
        return Document(path, package, main, body, styles, package.tree(lists) if lists else parse("", "w:numbering"))
    except (zipfile.BadZipFile, zlib.error, etree.LxmlError, EOFError, KeyError, ValueError, RuntimeError) as error:
        raise refusal("is damaged, or is not a Word file with styles") from error


def _stories(package: Package, main: str) -> list[str]:
    kinds = ("/footnotes", "/endnotes", "/comments", "/header", "/footer")
    links = [link for link in package.links(main) if link.get("Type", "").endswith(kinds)]
    return [name for link in links if (name := package.target(main, link))]


def _parts(content: bytes) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(content)) as zipped:
        if sum(entry.file_size for entry in zipped.infolist()) > _LARGEST:
            raise ValueError("too large")
        return {name: zipped.read(name) for name in zipped.namelist() if not name.endswith("/")}
