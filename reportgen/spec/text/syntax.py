"""From a spec's text to data. What Word and Windows do to TOML is undone."""

import re
import tomllib
from typing import Any

from ...errors import Fault, InputError
from ..models import maxima
from ..models.kinds import Written
from .diagnosis import explained
from .spelling import DASHES, INVISIBLE
from .tokens import tokens

_BARE = str.maketrans(dict.fromkeys(DASHES, "-") | dict.fromkeys(INVISIBLE))
_ESCAPE = re.compile(r'\\(u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8}|[\\"])|\\([btnfr]|[ \t]*\n)|\\')
# LaTeX and Windows paths whose every backslash happens to begin one of TOML's escapes.
_NOT_ESCAPES = re.compile(
    r"(?<!\\)\\(t(heta|au|imes|ext[a-z]*|ilde|frac)|r(ho|ight(arrow)?)|b(eta|ar|egin|f)|frac|n(u|eq?|abla))(?![A-Za-z])"
    r"|\b[A-Z]:\\[btfr]|\b[A-Z]:\\n\w+(\\|\.\w)"
)
_LIST_HEADING = re.compile(r"(endpoints|sensitivity|waivers)")
_FAULTS_LISTED = 20


def parse(text: str) -> dict[str, Any]:
    """The data in a spec's text, or raise InputError with the line of each fault."""
    toml: str | None = repaired(text)
    faults: list[Fault] = []
    while toml is not None and len(faults) < _FAULTS_LISTED:
        try:
            data = tomllib.loads(toml, parse_float=Written)
        except tomllib.TOMLDecodeError as error:
            faults.append(explained(error, toml))
            toml = _without_line(toml, faults[-1].line or 1)
        except ValueError:
            faults.append(Fault("A number has thousands of digits.", "Shorten it."))
            break
        else:
            if not faults:
                return data
            break
    raise InputError(faults)


def _without_line(toml: str, number: int) -> str | None:
    """The text with a faulty line emptied, or None if that could change how the other lines are read."""
    lines = toml.split("\n")
    line, lines[number - 1] = lines[number - 1], ""
    marks = [token for sort, token in tokens(line) if sort == "mark"]
    if not re.match(r"\s*[\w.]+\s*(=|:|<-)", line) or line.count('"') % 2 or '"""' in line or "'''" in line:
        return None
    if any(marks.count(opening) != marks.count(closing) for opening, closing in ("[]", "{}")):
        return None
    try:
        tomllib.loads("\n".join(lines[:number]))
    except ValueError:
        return None
    return "\n".join(lines)


def repaired(text: str) -> str:
    """The text as proper TOML, line for line, where its meaning is beyond doubt."""
    pieces: list[str] = []
    recent = ["\n", "\n"]
    depth = parts = 0
    line = 1
    for sort, token in tokens(text):
        if sort == "space":
            token = " "
        elif sort == "word":
            token = _word(token.translate(_BARE), is_value=recent[1] == "=" or depth > 0)
        elif sort in ("curly", "string"):
            token = _string(token, is_path=recent == ["file", "="])
        elif sort == "mark":
            depth += (token in "[{") - (token in "]}")
            if token == "]" and recent[0] == "[" and _is_list_heading(pieces, recent[1]):
                pieces[-2], token = "[[", "]]"
        parts = 0 if sort in ("mark", "newline") else parts + token.count(".") * (sort == "word")
        if max(depth, parts) > maxima.NESTING:
            problem = f"The spec is nested more than {maxima.NESTING} deep."
            raise InputError([Fault(problem, "Check for brackets that are never closed.", line=line)])
        if sort != "space" and token:
            recent = [recent[1], token]
        line += token.count("\n")
        pieces.append(token)
    return "".join(pieces)


def _is_list_heading(pieces: list[str], name: str) -> bool:
    before = "".join(pieces[-4:-2]).rstrip(" ")
    return bool(_LIST_HEADING.fullmatch(name)) and pieces[-2] == "[" and before[-1:] in ("", "\n")


def _word(word: str, *, is_value: bool) -> str:
    if not is_value:
        return word
    if word.lower() in ("true", "false", "inf"):
        return word.lower()
    if re.fullmatch(r"-?[\d.]+(%|/[\d.]+)", word):
        return f'"{word}"'
    return re.sub(r"^([+-]?)\.(\d+)$", r"\g<1>0.\2", word)


def _string(token: str, *, is_path: bool) -> str:
    if token[0] == "'":
        return token
    width = 3 if len(token) >= 6 and all(mark in '"“”„' for mark in token[:3] + token[-3:]) else 1
    body = token[width:-width]
    if token[0] != '"':
        body = re.sub(r'(?<!\\)"', r'\\"', body)
    if "\\" in body and (
        is_path or _NOT_ESCAPES.search(body) or any(not match.lastindex for match in _ESCAPE.finditer(body))
    ):
        # A path, LaTeX or a backslash that TOML does not know shows that the writer meant every one literally.
        body = _ESCAPE.sub(lambda match: match[0] if match[1] else f"\\{match[0]}", body)
    return '"' * width + body + '"' * width
