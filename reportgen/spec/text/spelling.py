"""Words, numbers, times and dates as people type them."""

import datetime
import difflib
import json
import re
import unicodedata
from collections.abc import Iterable, Sequence

DAYS = {"days": 1.0, "weeks": 7.0, "months": 365.25 / 12, "years": 365.25}
UNITS = {
    spelt: unit
    for unit, short in {
        "days": "d",
        "weeks": "w wk wks",
        "months": "mo mos mth mths",
        "years": "y yr yrs",
    }.items()
    for spelt in (unit, unit[:-1], *short.split())
}
TRUTH = {"true": True, "yes": True, "false": False, "no": False}
INVISIBLE = "\u00ad\u200b\u200e\u200f\u2060\ufeff"
DASHES = "\u2010\u2011\u2012\u2013\u2014\u2212"

_VISIBLE = dict.fromkeys(map(ord, INVISIBLE))
_FULL_WIDTH = {code + 0xFEE0: code for code in range(ord("!"), ord("~") + 1)}
_PLAIN = _FULL_WIDTH | {
    ord(mark): ord(plain) for marks, plain in ((DASHES, "-"), ("‘’", "'"), ("“”", '"')) for mark in marks
}
_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_DECIMAL = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([,.' _])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?", re.ASCII)
_TWO_READINGS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)


class Misfit(ValueError):
    """A value that cannot be used. Whoever catches it knows where the value stands."""

    def __init__(self, problem: str, remedy: str) -> None:
        super().__init__(f"{problem} {remedy}")
        self.problem = problem
        self.remedy = remedy


def tidy(text: str) -> str:
    """One line with single ordinary spaces and no invisible characters."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_VISIBLE))
    return " ".join(text.split())


def fold(text: str) -> str:
    """A label, for comparison: case, spacing and the style of dashes and quotes do not count."""
    text = tidy(text)
    return (text if text.isascii() else text.translate(_PLAIN)).casefold()


def squash(text: str) -> str:
    """A keyword, for comparison: only its letters and digits count."""
    return "".join(filter(str.isalnum, fold(text)))


def nearest(word: str, names: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The name that ``word`` most resembles, if any."""
    by_squash = {squash(name): name for name in names}
    close = difflib.get_close_matches(squash(word[:100]), by_squash, 1, cutoff)
    return by_squash[close[0]] if close else None


def misspelt(word: str, names: Iterable[str]) -> str | None:
    """The one name that ``word`` is, but for its case and punctuation or one slip of a finger.

    Mere likeness will not do: `mean` is like `median`, and `min_follow_up` like `max_follow_up`.
    """
    typed, by_squash = squash(word[:100]), {squash(name): name for name in names}
    if typed in by_squash:
        return by_squash[typed]
    digits = re.findall(r"\d", typed)
    close = [
        name
        for plain, name in by_squash.items()
        if len(plain) > 3 and re.findall(r"\d", plain) == digits and _one_slip(typed, plain)
    ]
    return close[0] if len(close) == 1 else None


def _one_slip(first: str, second: str) -> bool:
    """Whether a letter was added, dropped, changed or swapped with the next."""
    same = next(
        (n for n, (a, b) in enumerate(zip(first, second, strict=False)) if a != b), min(len(first), len(second))
    )
    a, b = first[same:], second[same:]
    return a[1:] in (b, b[1:]) or a == b[1:] or (a[:2] == b[1::-1] and a[2:] == b[2:])


def whole(text: str) -> str:
    """A name or a text as TOML writes it, uncut, so that it can be copied from a message."""
    return json.dumps("".join(letter if letter.isprintable() else " " for letter in text[:5000]), ensure_ascii=False)


def shown(value: object) -> str:
    """A value as a message quotes it: short, on one line and as TOML writes it."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, dict):
        return "a table"
    if isinstance(value, list | tuple):
        return "a list"
    if isinstance(value, int) and abs(value) >= 10**20:
        return "a number of over 20 digits"
    if isinstance(value, float):
        return f"{value:.12g}"
    text = str(value)
    text = "".join(letter if letter.isprintable() else " " for letter in text[:60]) + "…" * (len(text) > 60)
    return f'"{text}"' if isinstance(value, str) else text


def listed(words: Iterable[str], conjunction: str = "and") -> str:
    """Words joined as in a sentence."""
    *others, last = words
    return f"{', '.join(others)} {conjunction} {last}" if others else last


def decimal_mark(text: str) -> str | None:
    """The decimal mark that a number proves its writer to use, if it proves one."""
    text = fold(text)
    if _TWO_READINGS.fullmatch(text):
        return None
    if grouped := _GROUPED.fullmatch(text):
        return text[grouped.end(1)] if grouped[3] else {",": ".", ".": ","}.get(grouped[2])
    marks = [mark for mark in ".," if mark in text]
    return marks[0] if marks and _DECIMAL.fullmatch(text.replace(",", ".")) else None


def doubtful_mark(text: str) -> str | None:
    """The mark in a number such as 1,234, where it could be for decimals or for thousands."""
    doubtful = _TWO_READINGS.fullmatch(fold(text))
    return doubtful[1] if doubtful else None


def number(text: str, mark: str | None = None) -> float | None:
    """Read a number, or return None. ``mark`` is the writer's decimal mark, and settles 1,234 and 1.234."""
    text = fold(text)
    if doubtful := _TWO_READINGS.fullmatch(text):
        if mark is None and doubtful[1] == ",":
            raise ambiguous_number(text)
        return float(text.replace(doubtful[1], "." if doubtful[1] == (mark or ".") else ""))
    if grouped := _GROUPED.fullmatch(text):
        return float(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}")
    text = text.replace(",", ".")
    return float(text) if len(text) < 400 and _DECIMAL.fullmatch(text) else None


def quotient(text: str) -> float | None:
    """Read a number or a fraction such as 1/3, or return None."""
    above, slash, below = text.partition("/")
    if not slash:
        return number(text)
    numerator, denominator = number(above), number(below)
    return numerator / denominator if numerator is not None and denominator else None


def ambiguous_number(text: str) -> Misfit:
    """The refusal of a number with two readings."""
    whole, rest = re.split("[.,]", fold(text))
    return Misfit(
        f"{shown(text)} is ambiguous: its mark could separate thousands or decimals.",
        f"Write {whole}{rest} or {whole}.{rest}0.",
    )


def rounding(figures: Sequence[float], least: int = 1) -> list[float]:
    """The most that rounding can have moved figures that were printed together, to at least ``least`` places.

    Their trailing zeros are lost, so 0.8 beside 0.65 is taken for 0.80.
    """
    places = [next((count for count in range(least, 12) if round(figure, count) == figure), 12) for figure in figures]
    return [0.5 * 10.0 ** -max(count, min(2, max(places))) for count in places]


def interval(text: str) -> tuple[list[str], str | None]:
    """The two or three figures in a text such as "0.79 (95% CI 0.68-0.92)", if it is one, and its level."""
    plain = fold(text[:200]).replace("·", ".")
    level = re.search(r"\d\d(?:[.,]\d+)? ?%", plain)
    plain = plain.replace(level[0], " ") if level else plain
    plain = re.sub(r"(\.\d+),", r"\1 ", plain)
    figures = re.sub(r"\b(?:hr|ci|to)\b|(?<=\d) ?-|,(?!\d)|[()\[\];:=]", " ", plain).split()
    if len(figures) in (2, 3) and all(re.fullmatch(r"\d*[.,]?\d+", figure) for figure in figures):
        return figures, level[0] if level else None
    return [], None


def with_unit(text: str) -> tuple[str, str] | None:
    """Split "2 years" into its number and the unit's full name."""
    text = fold(text).removesuffix(".")
    figure = text.rstrip("abcdefghijklmnopqrstuvwxyz")
    unit = UNITS.get(text[len(figure) :])
    return (figure.rstrip(" -"), unit) if unit else None


def converted(time: float, unit: str, target: str) -> float:
    """A time in another unit, at 365.25 days and 12 months a year."""
    return time if unit == target else float(f"{time * DAYS[unit] / DAYS[target]:.15g}")


def date(text: str) -> datetime.date:
    """Read a date in any order that can be told from its parts."""
    plain = re.sub(r"[t ]\d\d?:\d\d.*", "", fold(text[:100]))
    plain = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", plain)
    figures = re.findall(r"\d+", plain, re.ASCII)
    words = re.findall(r"[a-z]{3,}", plain)
    months = [index + 1 for word in words for index, name in enumerate(_MONTHS) if name.startswith(word)]
    years = [int(figure) for figure in figures if len(figure) == 4]
    rest = [int(figure) for figure in figures if len(figure) < 3]
    orders = []
    if len(years) == 1 and len(months) + len(rest) == 2 and len(figures) == len(rest) + 1 and rest:
        orders = [months + rest] if months or len(figures[0]) == 4 else [rest, rest[::-1]]
    readings = sorted({day for order in orders if (day := _day(years[0], *order))})
    if len(readings) == 2:
        raise Misfit(
            f"The date {shown(text)} is ambiguous: the day or the month could come first.",
            f"Write {readings[0]} or {readings[1]} (year, month, day).",
        )
    if not readings:
        raise Misfit(f"{shown(text)} is not a whole date.", "Write the year, month and day, as in 2025-03-31.")
    return readings[0]


def _day(year: int, month: int, day: int) -> datetime.date | None:
    try:
        return datetime.date(year, month, day)
    except ValueError:
        return None
