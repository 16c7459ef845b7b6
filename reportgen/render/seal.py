"""The seal in each PDF and Word file, by which it can be checked on a machine that would give other bytes.

A seal is two digests: the fingerprint of the HTML that the file was made from, and a digest of the file's own
content. It shows that a file is out of date or was edited. It is no signature: anyone can make one.
"""

import hashlib
import io
import re
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from .into import Into
from .stable import fingerprint

PDF_KEY = "/ReportgenSeal"
_PROPERTIES = "docProps/core.xml"
_SEAL = re.compile(r"reportgen:([0-9a-f]{64}):([0-9a-f]{64})")
# A protocol's properties are the sponsor's, so its seal is a comment at the end of its text.
_COMMENT = re.compile(rb"<!--reportgen:[0-9a-f]{64}:[0-9a-f]{64}-->")
_HALF = 32
# How a stream is compressed, and the ways back up the tree of pages.
_NOT_CONTENT = frozenset({"/Length", "/Filter", "/DecodeParms", "/Parent", "/P"})


class Seal(NamedTuple):
    origin: str
    intact: bool


def origin(html: str, reference: Path | None = None) -> str:
    """The fingerprint of what a file is made from. ``reference`` is a Word file that lends its styles."""
    return fingerprint(html, reference.read_bytes() if reference else b"")


def protocol_origin(section: str, synopsis: str, into: Into | None) -> str:
    """Half is of our text and half of the sponsor's file. Without ``into``, only the first half is returned."""
    ours = fingerprint(section, fingerprint(synopsis).encode())[:_HALF]
    if into is None:
        return ours
    return ours + hashlib.sha256(into.path.read_bytes() + ascii(into.heading).encode()).hexdigest()[:_HALF]


def sealed_protocol(parts: Mapping[str, bytes], main: str, made_from: str) -> dict[str, bytes]:
    files = {**parts, main: _COMMENT.sub(b"", parts[main])}
    return files | {main: files[main] + f"<!--{seal_of_docx(files, made_from)}-->".encode()}


def seal_of_pdf(pdf: Any, made_from: str) -> str:
    return f"reportgen:{made_from}:{_pdf_digest(pdf)}"


def seal_of_docx(parts: Mapping[str, bytes], made_from: str) -> str:
    return f"reportgen:{made_from}:{_docx_digest(parts)}"


def read_pdf_seal(content: bytes) -> Seal | None:
    """None if the file has no seal, or cannot be read."""
    import pikepdf

    try:
        with pikepdf.open(io.BytesIO(content), attempt_recovery=False) as pdf:
            found = _SEAL.fullmatch(str(pdf.docinfo.get(PDF_KEY, "")))
            return Seal(found[1], found[2] == _pdf_digest(pdf)) if found else None
    except (pikepdf.PdfError, pikepdf.PasswordError, RuntimeError, TypeError, ValueError):
        return None


def read_docx_seal(content: bytes) -> Seal | None:
    """None if the file has no seal, or cannot be read."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            parts = {name: archive.read(name) for name in archive.namelist() if not name.endswith("/")}
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError):
        return None
    holder = parts.get(_PROPERTIES, b"")
    for name, part in parts.items():
        if comment := _COMMENT.search(part[-200:]):
            holder, parts[name] = comment[0], part.replace(comment[0], b"")
    found = _SEAL.search(holder.decode(errors="replace"))
    return Seal(found[1], found[2] == _docx_digest(parts)) if found else None


def _docx_digest(parts: Mapping[str, bytes]) -> str:
    digest = hashlib.sha256()
    for name in sorted(parts.keys() - {_PROPERTIES}):
        digest.update(name.encode() + hashlib.sha256(parts[name]).digest())
    return digest.hexdigest()


def _pdf_digest(pdf: Any) -> str:
    """Of all that the pages draw, with their fonts and annotations, however the file numbers its objects."""
    import pikepdf

    pages = [page.obj for page in pdf.pages]
    seen = {page.objgen: number for number, page in enumerate(pages)}

    def pieces(item: Any) -> Iterator[bytes]:
        if isinstance(item, pikepdf.Array):
            for inner in item:
                yield from reached(inner)
        elif isinstance(item, pikepdf.Dictionary | pikepdf.Stream):
            for key in sorted(set(item.keys()) - _NOT_CONTENT):
                yield key.encode()
                yield from reached(item[key])
            if isinstance(item, pikepdf.Stream):
                yield item.read_raw_bytes() if "/DCTDecode" in str(item.get("/Filter")) else item.read_bytes()
        else:
            yield item.unparse() if isinstance(item, pikepdf.Object) else str(item).encode()

    def reached(item: Any) -> Iterator[bytes]:
        if isinstance(item, pikepdf.Object) and item.is_indirect:
            if item.objgen in seen:
                yield f"@{seen[item.objgen]}".encode()
                return
            seen[item.objgen] = len(seen)
        yield from pieces(item)

    digest = hashlib.sha256()
    for page in pages:
        for piece in pieces(page):
            digest.update(piece + b"\0")
    return digest.hexdigest()
