"""Kinds of single value. Each reads a value leniently, and describes itself for messages and the schema."""

import datetime
import math
import numbers
import os
import re
from dataclasses import dataclass, replace
from typing import Any

from pydantic import GetCoreSchemaHandler
from pydantic_core import CoreSchema, core_schema

from ..text import spelling
from ..text.foreign import word_pointer
from ..text.person_time import PersonTimeRate, person_time_rate
from ..text.spelling import Misfit, listed, shown
from . import maxima

_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_UNLIMITED = ("inf", "+inf", "infinity", "infinite", "unlimited", "∞")
_SYNONYMS = spelling.UNITS | {"usletter": "letter"}


class Written(float):
    """A number that remembers its spelling, so that the label ``version = 1.10`` keeps its zero."""

    def __init__(self, text: str) -> None:
        self.text = text


class Kind:
    """A kind of value. ``wanted`` completes the sentence "Give ..."."""

    wanted: str

    def read(self, value: object, unit: str | None = None) -> Any:
        """The value in its proper type, or raise Misfit. ``unit`` is the spec's unit of time."""
        raise NotImplementedError

    def schema(self) -> dict[str, Any]:
        """The JSON Schema of the value."""
        raise NotImplementedError

    def misfit(self, value: object) -> Misfit:
        """The refusal of a value of another kind."""
        return Misfit(f"This cannot be {shown(value)}.", f"Give {self.wanted}.")

    def __get_pydantic_core_schema__(self, source: type, handler: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_before_validator_function(self.read, handler(source))


@dataclass(frozen=True)
class Quantity(Kind):
    """A number from ``low`` to ``high``, or 0 if ``zero``, or infinite if ``unlimited``."""

    wanted: str
    low: float
    high: float
    zero: bool = False
    unlimited: bool = False
    whole: bool = False
    percent: bool = False
    time: bool = False
    rate: bool = False
    """Whether it may be written as events per time at risk."""
    implied: tuple[float, str] | None = None
    """An item that other programs list and a spec leaves out, with the words for it."""

    def read(self, value: object, unit: str | None = None) -> float:
        figure = self._from_text(value, unit) if isinstance(value, str) else value
        if self.rate and isinstance(figure, PersonTimeRate) and self._holds(figure):
            return figure
        if type(figure) is not float:
            if isinstance(figure, bool) or not isinstance(figure, numbers.Real):
                raise self.misfit(value)
            figure = int(figure) if isinstance(figure, numbers.Integral) else float(figure)
        if not self._holds(figure):
            raise self._out_of_range(value, figure)
        if self.whole and figure != int(figure):
            raise Misfit(f"{shown(value)} is not a whole number.", f"Give {self.wanted}.")
        return int(figure) if self.whole else figure + 0.0

    def any_size(self) -> "Quantity":
        """The kind with the same spellings and no range, for the values of a grid."""
        wide = maxima.LARGEST**2
        return replace(self, wanted="a finite number", low=-wide, high=wide, whole=False, unlimited=False)

    def schema(self) -> dict[str, Any]:
        low = 0 if self.zero else self.low
        plain = {"type": "integer" if self.whole else "number", "minimum": low, "maximum": self.high}
        if self.unlimited:
            del plain["maximum"]
        spelt = r"\d|^\s*([Ii]nf|[Uu]nlimited)" if self.unlimited else r"\d"
        return {"anyOf": [plain, {"type": "string", "pattern": spelt}]}

    def _holds(self, figure: float) -> bool:
        return self.low <= figure <= self.high or (self.zero and figure == 0) or (self.unlimited and figure == math.inf)

    def _from_text(self, text: str, unit: str | None) -> float | None:
        plain = spelling.fold(text)
        if self.unlimited and plain in _UNLIMITED:
            return math.inf
        if self.percent and plain.endswith("%"):
            figure = spelling.quotient(plain[:-1])
            return None if figure is None else float(f"{figure / 100:.15g}")
        if self.rate and (rate := person_time_rate(text, unit)) is not None:
            return rate
        if self.time and (parts := spelling.with_unit(plain)):
            figure = spelling.quotient(parts[0])
            return None if figure is None else spelling.converted(figure, parts[1], unit or parts[1])
        if self.time and unit != "years" and (shorthand := re.fullmatch(r"(\d{1,4})/(12|52)", plain)):
            count, units = shorthand[1], {"12": "months", "52": "weeks"}[shorthand[2]]
            problem = f"{shown(text)} is ambiguous: it could be a fraction, or the clinical shorthand for {units}."
            raise Misfit(problem, f'Write "{count} {units}", or the fraction with its unit.')
        return spelling.quotient(plain)

    def _out_of_range(self, value: object, figure: float) -> Misfit:
        remedy = f"Give {self.wanted}."
        if self.implied and figure == self.implied[0]:
            remedy = f"Leave it out of the list: {self.implied[1]} is implied."
        elif self.percent and not isinstance(value, str) and 1 < figure <= 100 and self._holds(figure / 100):
            remedy += f' For {shown(figure)}%, write {shown(figure / 100)} or "{shown(figure)}%".'
        elif not self.whole and (0 < figure < self.low < 1e-3 or 1e3 < self.high < figure < math.inf):
            remedy = f"Give a value from {self.low:g} to {self.high:g}: a calculation could overflow beyond."
        return Misfit(f"The value is out of range: {shown(value)}.", remedy)


@dataclass(frozen=True)
class Text(Kind):
    """Text that is not blank. A ``single_line`` has its spacing tidied."""

    wanted: str
    single_line: bool = False

    def read(self, value: object, unit: str | None = None) -> str:
        if isinstance(value, Written):
            value = value.text
        elif isinstance(value, float | datetime.date | os.PathLike) or (type(value) is int and abs(value) < 10**20):
            value = str(value)
        if not isinstance(value, str):
            raise self.misfit(value)
        if forbidden := _FORBIDDEN.search(value):
            raise Misfit(
                f"The text holds the control character U+{ord(forbidden[0]):04X}, which a document cannot.",
                r"Remove it. If you meant a backslash, write two (\\).",
            )
        if not spelling.tidy(value):
            raise Misfit("The text is blank.", f"Give {self.wanted}.")
        return spelling.tidy(value) if self.single_line else re.sub("\r\n?", "\n", value).strip()

    def schema(self) -> dict[str, Any]:
        return {"type": ["string", "number"], "minLength": 1}


class CellValue(Kind):
    """What a cell of a table may hold, as text. It may be blank."""

    wanted = "a value as the table has it"

    def read(self, value: object, unit: str | None = None) -> str:
        if isinstance(value, bool):
            return shown(value)
        if isinstance(value, str) and not spelling.tidy(value):
            return ""
        return Text(self.wanted, single_line=True).read(value)

    def schema(self) -> dict[str, Any]:
        return {"type": ["string", "number", "boolean"]}


@dataclass(frozen=True)
class Keyword(Kind):
    """One of a few words, whatever its case, hyphens and spaces."""

    words: tuple[str, ...]

    @property
    def wanted(self) -> str:  # type: ignore[override]
        return listed((f'"{word}"' for word in self.words), "or")

    def read(self, value: object, unit: str | None = None) -> str:
        if not isinstance(value, str):
            raise self.misfit(value)
        squashed = spelling.squash(value)
        for word in self.words:
            if squashed == spelling.squash(word) or _SYNONYMS.get(squashed) == word:
                return word
        near = spelling.misspelt(value, self.words)
        hint = f'Did you mean "{near}"? ' if near else ""
        remedy = word_pointer(value, self.words) or f"{hint}Give {self.wanted}."
        raise Misfit(f"{shown(value)} is not one of the choices.", remedy)

    def schema(self) -> dict[str, Any]:
        return {"enum": list(self.words)}


class Flag(Kind):
    """True or false."""

    wanted = "true or false"

    def read(self, value: object, unit: str | None = None) -> bool:
        truth = spelling.TRUTH.get(spelling.fold(value)) if isinstance(value, str) else value
        if not isinstance(truth, bool):
            raise self.misfit(value)
        return truth

    def schema(self) -> dict[str, Any]:
        return {"type": "boolean"}


class Date(Kind):
    """A day of the calendar."""

    wanted = "a date, such as 2025-03-31"

    def read(self, value: object, unit: str | None = None) -> datetime.date:
        if isinstance(value, datetime.date):
            return datetime.date(value.year, value.month, value.day)
        if isinstance(value, str) or (type(value) is int and 0 < value < 10**8):
            return spelling.date(str(value))
        raise self.misfit(value)

    def schema(self) -> dict[str, Any]:
        return {"type": "string"}


class LaterFormat(Misfit):
    """The spec is in a format that only a later version reads."""


class FormatVersion(Kind):
    """The version of the spec format."""

    wanted = "the number 1"

    def read(self, value: object, unit: str | None = None) -> int:
        version = Quantity(self.wanted, 1, maxima.LARGEST, whole=True).read(value)
        if version > 1:
            raise LaterFormat(
                f"The spec is in format {version}, and this version of reportgen reads format 1.",
                "Upgrade reportgen.",
            )
        return 1

    def schema(self) -> dict[str, Any]:
        return {"const": 1}
