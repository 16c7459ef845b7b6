"""Sets up standard output and error, which on Windows may be in a code page without Greek or a minus sign."""

import codecs
import io
import sys
import unicodedata

_HANDLER = "reportgen-spelled-out"
_SIGNS = dict.fromkeys("−‐‑‒–—", "-") | dict.fromkeys("‘’′", "'") | dict.fromkeys("“”", '"')
_SIGNS |= {"≤": "<=", "≥": ">=", "≠": "!=", "≈": "~", "±": "+/-", "×": "x", "·": "*", "→": "->", "∞": "infinity"}
_SIGNS |= {"√": "sqrt", "²": "^2", "³": "^3", "\u2060": "", "\u200b": ""}


def set_up_streams() -> None:
    codecs.register_error(_HANDLER, _spelled_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_HANDLER)


def _spelled_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_in_ascii, error.object[error.start : error.end])), error.end


def _in_ascii(letter: str) -> str:
    """What a reader would type for it, or else its escape, so that nothing is dropped."""
    if letter in _SIGNS:
        return _SIGNS[letter]
    name = unicodedata.name(letter, "").split()
    if name[:1] == ["GREEK"] and name[2:3] == ["LETTER"] and len(name) == 4:
        word = name[3].lower().replace("lamda", "lambda")
        return word.title() if letter.isupper() else word
    parts = unicodedata.normalize("NFKD", letter)
    plain = "".join(_SIGNS.get(part, part) for part in parts if not unicodedata.combining(part))
    # A raised digit or a fraction would run into the number before it, and make another number.
    joins = unicodedata.decomposition(letter).startswith(("<super>", "<fraction>"))
    return plain if plain and plain.isascii() and not joins else letter.encode("ascii", "backslashreplace").decode()
