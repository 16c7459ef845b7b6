"""The tokens of TOML as it is pasted and typed, and the line of each key."""

import re
import tomllib
from collections.abc import Iterator

from ...errors import Key

_TOKEN = re.compile(
    r'''(?P<comment>\#[^\n]*)
    |(?P<string>"""(?:[^"\\]|\\.|"(?!""))*+"{3,5}|\'\'\'.*?\'{3,5}
        |(?<=[=\s])"[^"\n“”]*”(?=[^"\n]*(?:\n|\Z))|"(?:[^"\\\n]|\\[^\n])*+"|'[^'\n]*')
    |(?P<curly>[“”]{3}.*?[“”]{3}
        |[“”„«][^\n]*?[“”»"](?=[^\S\n]*(?:[\]}\#=\n]|,\s*(?:[“”„«‘"'\]\#]|[\w.]+\s*=)|\Z))
        |[‘’‚][^\n]*?[‘’'](?=[^\S\n]*(?:[\]}\#=\n]|,\s*(?:[“”„«‘"'\]\#]|[\w.]+\s*=)|\Z)))
    |(?P<newline>\n)
    |(?P<space>[^\S\n]+)
    |(?P<mark>[\[\]{}=,])
    |(?P<word>[^\s\[\]{}=,\#"'“”„«‘’‚]+)
    |(?P<stray>[^\n]+)''',
    re.VERBOSE | re.DOTALL,
)


def tokens(text: str) -> Iterator[tuple[str, str]]:
    """Each token's sort and text. Together they make up the whole text."""
    return ((match.lastgroup or "", match[0]) for match in _TOKEN.finditer(text))


class KeyLines:
    """The line of each key in a valid TOML text."""

    def __init__(self, text: str) -> None:
        self._lines: dict[Key, int] = {}
        self._arrays: dict[Key, int] = {}
        self._tokens = self._numbered(text)
        table: Key = ()
        for token, line in self._tokens:
            if token == "[":
                table = self._heading(line)
            elif token != "\n":
                self._pair(table, token, line)

    def find(self, key: Key) -> int | None:
        """The line of the key, or else of the nearest key around it that is present."""
        key = _comparable(key)
        return next((self._lines[key[:end]] for end in range(len(key), 0, -1) if key[:end] in self._lines), None)

    @staticmethod
    def _numbered(text: str) -> Iterator[tuple[str, int]]:
        line = 1
        for sort, token in tokens(text):
            if sort not in ("comment", "space"):
                yield token, line
            line += token.count("\n")

    def _note(self, key: Key, line: int) -> None:
        key = _comparable(key)
        for end in range(len(key)):
            self._lines.setdefault(key[: end + 1], line)

    def _until(self, end: str) -> str:
        return "".join(iter(lambda: next(self._tokens, (end, 0))[0], end))

    def _heading(self, line: int) -> Key:
        written = self._until("\n")
        *parents, last = _parts(written.removeprefix("[").rstrip("]"))
        key: Key = ()
        for part in parents:
            key = (*key, part)
            key = (*key, self._arrays[key]) if key in self._arrays else key
        key = (*key, last)
        if written.startswith("["):
            self._arrays[key] = self._arrays.get(key, -1) + 1
            key = (*key, self._arrays[key])
        self._note(key, line)
        return key

    def _pair(self, table: Key, first: str, line: int) -> str:
        key = (*table, *_parts(first + self._until("=")))
        self._note(key, line)
        return self._value(key, next(self._tokens, ("", 0))[0])

    def _value(self, key: Key, first: str) -> str:
        """Pass over a value, and return the token that ends it."""
        if first in ("[", "{"):
            index = 0
            for token, line in self._tokens:
                if token not in ("\n", ",", "]", "}"):
                    if first == "[":
                        self._note((*key, index), line)
                    token = self._value((*key, index), token) if first == "[" else self._pair(key, token, line)
                    index += 1
                if token in ("]", "}"):
                    break
        return next((token for token, _ in self._tokens if token in ("\n", ",", "]", "}")), "")


def _parts(written: str) -> list[str]:
    if '"' not in written and "'" not in written:
        return written.split(".")
    parts, table = [], tomllib.loads(f"{written} = 0")
    while isinstance(table, dict):
        ((part, table),) = table.items()
        parts.append(part)
    return parts


def _comparable(key: Key) -> Key:
    """One table may stand for a list of one, and a grid's dotted path may or may not be in quotes."""
    return tuple(piece for part in key if part != 0 for piece in (part.split(".") if isinstance(part, str) else [part]))
