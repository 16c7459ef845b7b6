"""What is taken from a sponsor's Word file. None of its text, pictures or properties is read."""

import posixpath
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path

from lxml import etree

from ...errors import Fault, InputError
from ..html.dom import Element
from .markup import RELATIONSHIPS, WORD

_LARGEST_PART = 20_000_000


@dataclass(frozen=True)
class Reference:
    styles: Element
    numbering: Element | None
    theme: Element | None


def read_reference(path: Path) -> Reference:
    try:
        with zipfile.ZipFile(path) as archive:
            parts = _related(archive, _related(archive, "")["officeDocument"])
            styles = _read(archive, parts["styles"])
            numbering, theme = (
                _read(archive, parts[kind]) if kind in parts else None for kind in ("numbering", "theme")
            )
    except OSError as error:
        problem = f"The reference document cannot be read: {error.strerror or error}."
        raise InputError([Fault(problem, "Check its name and its permissions.", file=str(path))]) from error
    except (
        zipfile.BadZipFile,
        zlib.error,
        etree.XMLSyntaxError,
        KeyError,
        ValueError,
        RuntimeError,
    ) as error:
        raise _not_word(path) from error
    if styles.tag != f"{{{WORD}}}styles":
        raise _not_word(path)
    # Picture bullets and picture fills point to files that are left behind.
    if numbering is not None:
        etree.strip_elements(numbering, f"{{{WORD}}}numPicBullet", f"{{{WORD}}}lvlPicBulletId")
    if theme is not None and theme.xpath("//@r:embed", namespaces={"r": RELATIONSHIPS}):
        etree.strip_elements(theme, "{*}blip")
    return Reference(styles, numbering, theme)


def _not_word(path: Path) -> InputError:
    remedy = "Open it in Word and save it as a Word Document (.docx), without a password."
    return InputError([Fault("The reference document is not a Word file with styles.", remedy, file=str(path))])


def _read(archive: zipfile.ZipFile, name: str) -> Element:
    if archive.getinfo(name).file_size > _LARGEST_PART:
        raise ValueError(f"{name} is too large")
    parser = etree.XMLParser(resolve_entities=False, no_network=True)
    root: Element = etree.fromstring(archive.read(name), parser)
    if root.getroottree().docinfo.doctype:
        raise ValueError(f"{name} has a document type")
    return root


def _related(archive: zipfile.ZipFile, part: str) -> dict[str, str]:
    """The names of the parts that a part refers to, by the kind of relationship."""
    folder, name = posixpath.split(part)
    return {
        link.get("Type", "").rpartition("/")[2]: posixpath.normpath(
            posixpath.join("/", folder, link.get("Target", ""))
        ).lstrip("/")
        for link in _read(archive, posixpath.join(folder, "_rels", f"{name}.rels"))
    }
