"""What is wrong with a text that is not TOML. The parser gives the place, and the text there gives the reason."""

import re
import tomllib
from dataclasses import dataclass, field

from ...errors import Fault
from .spelling import shown
from .tokens import tokens
from .unquoted import calculation, is_toml, lacking_quotes

_Reason = tuple[str, str]

# Before Python 3.14 the place is only in the message. One that has none is at the end of the text.
_PLACE = re.compile(r"(\d+)\D+(\d+)\)\Z")
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f]")
_DATE = re.compile(r"\d{4}-(0[1-9]|1[0-2])-(0[1-9]|[12]\d|3[01])")
_OPEN_QUOTE = (
    "A text has no closing quote on its line.",
    'Close it with ". Text of several lines goes between triple quotes (""").',
)

# The look of the line, with the problem and the remedy. The first match is used.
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


@dataclass
class _Statement:
    """A heading, or a key with its value, as far as the parser read it."""

    text: str = ""
    last: str = ""
    """The last token that is not blank or a comment."""
    is_pair: bool = False
    repeats_key: bool = False
    brackets: list[tuple[str, set[str]]] = field(default_factory=list)
    """Those that are open, each with the keys in it."""

    @classmethod
    def ending(cls, toml: str) -> "_Statement":
        statement = cls()
        for sort, token in tokens(toml):
            if sort == "newline" and not statement.brackets:
                statement = cls()
            else:
                statement._add(sort, token)
        return statement

    def _add(self, sort: str, token: str) -> None:
        self.text += token
        if token in ("[", "{"):
            self.brackets.append((token, set()))
        elif token in ("]", "}"):
            del self.brackets[-1:]
        elif token == "=" and self.brackets:
            keys = self.brackets[-1][1]
            self.repeats_key |= self.last in keys
            keys.add(self.last)
        self.is_pair |= token == "="
        self.last = self.last if sort in ("space", "comment", "newline") else token

    @property
    def within(self) -> str | None:
        return self.brackets[-1][0] if self.brackets and self.is_pair else None

    @property
    def lacks_equals(self) -> bool:
        """Whether the first key in braces has no = after it, so that what follows is no value of the outer key."""
        return self.within == "{" and not self.brackets[-1][1]

    @property
    def awaits_value(self) -> bool:
        return self.last == "=" or (self.within == "[" and self.last in ("[", ","))


def explained(error: tomllib.TOMLDecodeError, toml: str) -> Fault:
    lines = toml.rstrip("\n").split("\n")
    if place := _PLACE.search(str(error)):
        number = min(int(place[1]), len(lines))
        read = "\n".join([*lines[: number - 1], lines[number - 1][: int(place[2]) - 1]])
    elif opened := _open_quote(toml):
        return Fault(*_OPEN_QUOTE, line=opened)
    else:
        number, read = len(lines), "\n".join(lines)
    line, statement = lines[number - 1][:5000], _Statement.ending(read)
    reason = _repeated(statement, line) or _mistyped(statement, line) or _foreign(line) or _general(statement, line)
    return Fault(*reason, line=number)


def _parses(toml: str) -> bool:
    try:
        return bool(tomllib.loads(toml))
    except ValueError:
        return False


def _repeated(statement: _Statement, line: str) -> _Reason | None:
    """What is sound on its own can only clash with something before it."""
    whole = statement.text[: statement.text.rfind("\n") + 1] + line
    if statement.repeats_key or (statement.is_pair and _parses(whole)):
        return "A key on this line is given a second time.", "Keep only one."
    if _parses(whole):
        return (
            "This table is given a second time.",
            "Put all of its keys in one place. Each item of a list takes double brackets, as in [[endpoints]].",
        )
    return None


def _mistyped(statement: _Statement, line: str) -> _Reason | None:
    if statement.is_pair and (misfit := calculation(line)):
        return misfit.problem, misfit.remedy
    if _CONTROL.search(line):
        return "The line holds a control character.", "Retype the line."
    if _open_quote(statement.text) == statement.text.count("\n") + 1:
        return _OPEN_QUOTE
    if any(sort == "word" and _DATE.fullmatch(token) and not is_toml(token) for sort, token in tokens(line)):
        return "The date does not exist.", "Write the year, month and day, as in 2025-03-31."
    if statement.brackets and not statement.is_pair:
        return "The heading is not closed, or has a space in its name.", "Write it as in [design] or [[endpoints]]."
    return None


def _foreign(line: str) -> _Reason | None:
    """The habits of other languages."""
    bare = "".join('""' if sort == "string" else token for sort, token in tokens(line[:500]))
    return next(((problem, remedy) for pattern, problem, remedy in _BY_LINE if re.search(pattern, bare)), None)


def _open_quote(toml: str) -> int | None:
    line, previous = 1, ""
    for sort, token in tokens(toml):
        if sort == "stray" or (sort == "string" and previous in ('""', "''")):
            return line
        line, previous = line + token.count("\n"), token
    return None


def _general(statement: _Statement, line: str) -> _Reason:
    if statement.within == "[" and not statement.awaits_value:
        return "A list is not closed, here or above.", "Separate its items with commas, and end it with ]."
    if not statement.lacks_equals and (misfit := lacking_quotes(line)):
        return misfit.problem, misfit.remedy
    if statement.awaits_value:
        return (
            "A value is missing or lacks its quotes, or a list above is not closed.",
            'Put text in quotes, as in "months", and end each list with ].',
        )
    if statement.within:
        return (
            "A table in { } cannot be read.",
            "Separate its keys with commas, put text in quotes, and end it with } on the same line.",
        )
    if statement.is_pair or statement.last == "]":
        return (
            "Something follows the end of the value.",
            'Give each key its own line. Write a quote inside a text as \\", and start a comment with #.',
        )
    return (
        f"The line {shown(line.strip())} is not a key with its value, a [heading] or a comment.",
        "Write key = value, or start the line with # to make it a comment.",
    )
