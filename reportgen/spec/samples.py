"""The mark on a starter's sample statements, which keeps them out of a final document."""

import functools
from collections.abc import Iterator

from ..errors import Key
from .export import to_dict
from .models.kinds import Text
from .models.spec import Spec
from .models.structure import table_of, walk
from .text.tokens import tokens

MARK = "[SAMPLE]"


@functools.cache
def _statement_keys() -> frozenset[str]:
    """The keys that hold the sponsor's prose, or say whose study it is."""
    slots = (slot for _, slot in walk(table_of(Spec)))
    prose = {slot.key for slot in slots if isinstance(slot.structure, Text) and not slot.structure.single_line}
    return frozenset(prose - {"file"} | {"title", "sponsor", "protocol_id", "indication"})


def marked(toml: str) -> str:
    """A spec's text, with the mark at the start of each statement."""
    pieces: list[str] = []
    key = last = ""
    for sort, token in tokens(toml):
        if sort == "string" and last == "=" and key in _statement_keys():
            start = len(token) - len(token.lstrip('"\n'))
            token = f"{token[:start]}{MARK} {token[start:]}"
        if sort == "word":
            key = token.rpartition(".")[2]
        last = last if sort == "space" else token
        pieces.append(token)
    return "".join(pieces)


def texts(spec: Spec) -> Iterator[tuple[Key, str]]:
    """Every text of a spec, with its key."""
    return _texts(to_dict(spec), ())


def statements(spec: Spec) -> Iterator[str]:
    """The sponsor's prose."""
    return (text for key, text in texts(spec) if key[-1] in _statement_keys())


def _texts(data: object, key: Key) -> Iterator[tuple[Key, str]]:
    if isinstance(data, str):
        yield key, data
    elif isinstance(data, dict | list):
        for name, item in data.items() if isinstance(data, dict) else enumerate(data):
            yield from _texts(item, (*key, name))


def still_marked(spec: Spec) -> list[Key]:
    return [key for key, text in texts(spec) if MARK in text]
