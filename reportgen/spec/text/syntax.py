"""From a spec's text to data. What Word and Windows do to TOML is undone, and the rest explained."""

import re
import tomllib
from typing import Any

from ...errors import Fault, InputError
from ..models import maxima
from ..models.kinds import Written
from .spelling import DASHES, INVISIBLE, shown
from .tokens import tokens
from .unquoted import calculation, lacking_quotes

_BARE = str.maketrans(dict.fromkeys(DASHES, "-") | dict.fromkeys(INVISIBLE))
_ESCAPE = re.compile(r'\\(u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8}|[\\"])|\\([btnfr]|[ \t]*\n)|\\')
# LaTeX and Windows paths whose every backslash happens to begin one of TOML's escapes.
_NOT_ESCAPES = re.compile(
    r"(?<!\\)\\(t(heta|au|imes|ext[a-z]*|ilde|frac)|r(ho|ight(arrow)?)|b(eta|ar|egin|f)|frac|n(u|eq?|abla))(?![A-Za-z])"
    r"|\b[A-Z]:\\[btfr]|\b[A-Z]:\\n\w+(\\|\.\w)"
)
_LIST_HEADING = re.compile(r"(endpoints|sensitivity|waivers)")
_FAULTS_LISTED = 20
_PLACE = re.compile(r"(.*) \(at (?:line (\d+), column (\d+)|end of document)\)", re.DOTALL)

# tomllib's words or the look of the line, with the problem and the remedy. The first match is used.
_BY_MESSAGE = (
    ("Cannot declare|Cannot mutate|Cannot redefine", "This table is given a second time.",
     "Put all of its keys in one place. Each item of a list takes double brackets, as in [[endpoints]]."),
    ("Cannot overwrite|Duplicate inline", "A key on this line is given a second time.", "Keep only one."),
    ("Illegal character '.n'|Unterminated string|Expected \"'", "A text has no closing quote on its line.",
     'Close it with ". Text of several lines goes between triple quotes (""").'),
    ("Illegal character|Found invalid character", "The line holds a control character or an open quote.",
     "Retype the line."),
    ("Invalid date", "The date does not exist.", "Write the year, month and day, as in 2025-03-31."),
    ("Expected '\\]", "The heading is not closed, or has a space in its name.",
     "Write it as in [design] or [[endpoints]]."),
)  # fmt: skip
_BY_LINE = (
    (r"^\s*```", "The line is a Markdown fence, copied with the spec.", "Remove it."),
    (r"^\s*(//|;|/\*|\*|%)", "The line is not a key, a heading or a comment.", "Start a comment with #."),
    (r"^\s*[\w.]+\s*(:|<-)", "A key and its value are joined by =.", "Write, for example, power = 0.9."),
    (r"^\s*\w+( +\w+)+\s*=", "A key cannot hold spaces.", "Join its words with _, as in follow_up."),
    (r"=\s*(#.*)?$", "The key has no value.", "Give one after the =, or remove the line."),
    (r"=\s*(seq\(|\d+:\d+\s*([,}#]|$))", "A spec has no sequences.",
     "List the values in [ ]. A grid also takes a range, as in { from = 6, to = 12, by = 3 }."),
    (r"=\s*(c|list)?\(", "A list goes in square brackets.", "Put [ and ] around its values, as in [0.5, 0.75]."),
    (r"=\s*-?\d+,\d", "A number cannot hold a comma.",
     "Use a point for decimals and nothing for thousands. A list goes in brackets, as in [6, 12]."),
    (r";\s*(#.*)?$", "A line does not end with a semicolon.", "Remove it."),
    (r",\s*}", "There is a comma before the closing }.", "Remove it."),
    (r"^[^}]*{[^}]*$", "A table in { } must close on the line where it opens.",
     "Put it on one line, or give it a heading of its own, as in [endpoints.margin]."),
)  # fmt: skip


def parse(text: str) -> dict[str, Any]:
    """The data in a spec's text, or raise InputError with the line of each fault."""
    toml: str | None = repaired(text)
    faults: list[Fault] = []
    while toml is not None and len(faults) < _FAULTS_LISTED:
        try:
            data = tomllib.loads(toml, parse_float=Written)
        except tomllib.TOMLDecodeError as error:
            faults.append(_explained(str(error), toml))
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


def _explained(message: str, toml: str) -> Fault:
    place = _PLACE.fullmatch(message)
    lines = toml.rstrip("\n").split("\n")
    number = min(int(place[2]), len(lines)) if place and place[2] else len(lines)
    if message.startswith(("Unterminated", "Expected \"'")) and not (place and place[2]):
        number = _open_quote(toml) or number
    line = lines[number - 1][:5000]
    if message.startswith(("Invalid value", "Expected newline", "Unclosed")) and (misfit := calculation(line)):
        return Fault(misfit.problem, misfit.remedy, line=number)
    bare = "".join('""' if sort == "string" else token for sort, token in tokens(line[:500]))
    for rules, subject in ((_BY_MESSAGE, message), (_BY_LINE, bare)):
        for pattern, problem, remedy in rules:
            if re.search(pattern, subject):
                return Fault(problem, remedy, line=number)
    return Fault(*_general(message, line), line=number)


def _open_quote(toml: str) -> int | None:
    line, previous = 1, ""
    for sort, token in tokens(toml):
        if sort == "stray" or (sort == "string" and previous in ('""', "''")):
            return line
        line, previous = line + token.count("\n"), token
    return None


def _general(message: str, line: str) -> tuple[str, str]:
    if message.startswith("Unclosed array"):
        return "A list is not closed, here or above.", "Separate its items with commas, and end it with ]."
    if misfit := lacking_quotes(line):
        return misfit.problem, misfit.remedy
    if message.startswith("Unclosed inline"):
        return (
            "A table in { } cannot be read.",
            "Separate its keys with commas, put text in quotes, and end it with } on the same line.",
        )
    if message.startswith("Invalid value"):
        return (
            "A value is missing or lacks its quotes, or a list above is not closed.",
            'Put text in quotes, as in "months", and end each list with ].',
        )
    if message.startswith("Expected newline"):
        return (
            "Something follows the end of the value.",
            'Give each key its own line. Write a quote inside a text as \\", and start a comment with #.',
        )
    return (
        f"The line {shown(line.strip())} is not a key with its value, a [heading] or a comment.",
        "Write key = value, or start the line with # to make it a comment.",
    )
