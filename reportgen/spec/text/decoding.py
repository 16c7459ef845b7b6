"""From a file's bytes to its text."""

import codecs
import contextlib
import re
import stat
from pathlib import Path

from .spelling import Misfit, listed, whole

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_TABLES = (".csv", ".tsv", ".xlsx", ".xpt", ".sas7bdat", ".json")
_ADDED = (".txt", ".toml", ".toml.txt", *_TABLES)
_SAVE_AGAIN = "Save it as plain text in UTF-8."
# Other code pages read as Windows-1252 give what Western text never has: long runs of special characters,
# rare signs beside them, signs inside words, or bytes that stand for nothing.
_SPECIAL = r"[^\x00-\x7f\xa0–—…•]"
_RARE = "[ƒ†‡ˆ‰˜¤¦¨¬¯¸¶]"
_FOREIGN = re.compile(rf"{_SPECIAL}{{4}}|{_RARE}{_SPECIAL}|{_SPECIAL}{_RARE}|[a-z][¹³¼¾¿£¥ƒ†‡ˆ‰][a-z]|ƒ\w|\ufffd")
_UTF8_SEQUENCE = re.compile(rb"[\xc2\xc3][\x80-\xbf]|\xe2[\x80-\x89][\x80-\xbf]")


class AbsentFile(Misfit):
    """Nothing has this path."""


def read_bytes(path: Path, limit: int) -> bytes:
    """A regular file's content, refused unread if it is over ``limit`` bytes."""
    try:
        status = path.stat()
        content = path.read_bytes() if stat.S_ISREG(status.st_mode) and status.st_size <= limit else None
    except (FileNotFoundError, NotADirectoryError, ValueError):
        raise AbsentFile("The file does not exist.", _remedy_for_absent(path)) from None
    except OSError as error:
        raise Misfit(
            f"The file cannot be read ({error.strerror}).",
            "Check its permissions, and close any program that has it open.",
        ) from None
    if not stat.S_ISREG(status.st_mode):
        raise Misfit("This is a folder or a device, not a file.", "Give the path of a file.")
    if content is None:
        raise Misfit(f"The file is over the limit of {limit // 10**6} MB.", "Give a smaller one.")
    return content


def _remedy_for_absent(path: Path) -> str:
    """Point to a file of nearly this name. Windows hides the extension that Notepad adds, as in trial.toml.txt."""
    name, stem, near = path.name.casefold(), path.stem.casefold(), []
    siblings = [f"{stem}.txt", *(f"{stem}{suffix}" for suffix in _TABLES if path.suffix.casefold() in _TABLES)]
    with contextlib.suppress(OSError, ValueError):
        files = sorted(file.name for file in path.parent.iterdir())
        near = [file for file in files if file.casefold() in (name, *siblings, *(name + end for end in _ADDED))]
    if not near or path.name in near:
        return "Check its name and its folder."
    return f"Its folder has {listed(map(whole, near))}. If that is the one, give its whole name, or rename it."


def decode(content: bytes) -> str:
    """Text with LF newlines, from UTF-8, UTF-16, UTF-32 or else Windows-1252."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None) or _wide(content)
    if encoding is None and b"\x00" in content.rstrip(b"\x00"):
        raise _not_text()
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding or _UTF8_SEQUENCE.search(content):
            line = error.object.count(b"\n", 0, error.start) + 1
            problem = f"The file mixes encodings or is damaged: line {line} cannot be decoded."
            raise Misfit(problem, f"Retype any special characters there. {_SAVE_AGAIN}") from None
        text = _windows(content)
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text or text.startswith(("{\\rtf", "%PDF")):
        raise _not_text()
    return re.sub("\r{1,2}\n|\r", "\n", text) if "\r" in text else text


def encoding_of(content: bytes) -> str:
    """The encoding that ``decode`` reads this content in, by the name that iconv has for it."""
    if encoding := next((name for mark, name in _MARKS if content.startswith(mark)), None) or _wide(content):
        return encoding.removesuffix("-sig").upper().replace("16-", "16")
    try:
        content.decode()
    except UnicodeDecodeError:
        return "CP1252"
    return "UTF-8"


def starts_with(content: bytes, pattern: re.Pattern[str]) -> bool:
    """Whether the content is text that starts so, in whichever encoding."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None) or _wide(content)
    return bool(pattern.match(content[:1000].decode(encoding or "utf-8", errors="replace")))


def decode_each(fields: list[bytes]) -> list[str | None]:
    """Fields of one file, from UTF-8 or else Windows-1252, with None for any that is neither.

    A field of fixed width may end in the middle of a character of UTF-8, which is then dropped.
    """
    with contextlib.suppress(UnicodeDecodeError):
        texts = [codecs.getincrementaldecoder("utf-8")().decode(field) for field in fields]
        if not all(text.isascii() for text in texts):
            return list(texts)
    texts = [field.decode("cp1252", errors="replace") for field in fields]
    return [None if _FOREIGN.search(text) else text for text in texts]


def _not_text() -> Misfit:
    return Misfit("The file is not plain text.", _SAVE_AGAIN)


def _wide(content: bytes) -> str | None:
    """UTF-16 without a byte-order mark, told by the zero bytes of its ASCII characters."""
    head = content[:400]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _windows(content: bytes) -> str:
    text = content.decode("cp1252", errors="replace")
    if foreign := _FOREIGN.search(text):
        line = text.count("\n", 0, foreign.start()) + 1
        raise Misfit(f"Line {line} is neither UTF-8 nor Windows-1252, so its encoding is unknown.", _SAVE_AGAIN)
    return text
