"""American spelling for the built-in templates. It is applied to their source, so no user's text is ever touched."""

import re

from ..wording import american

_CODE = re.compile(r"(\{\{.*?\}\}|\{%.*?%\})", re.DOTALL)
_STRING = re.compile(r'"[^"]*"')
_TAG = re.compile(r"(<[^<>]*>)")
# An id, a key or a file's name.
_NAME = re.compile(r'"[a-z]*[-_/.][-_/.a-z0-9]*"')


def respelled(source: str) -> str:
    """The text between a template's tags, and the phrases that it passes to macros."""
    pieces = _CODE.split(source)
    pieces[::2] = map(_in_text, pieces[::2])
    pieces[1::2] = map(_in_code, pieces[1::2])
    return "".join(pieces)


def _in_text(text: str) -> str:
    pieces = _TAG.split(text)
    pieces[::2] = map(american, pieces[::2])
    return "".join(pieces).replace('lang="en-GB"', 'lang="en-US"')


def _in_code(code: str) -> str:
    return _STRING.sub(lambda string: string[0] if _NAME.fullmatch(string[0]) else american(string[0]), code)
