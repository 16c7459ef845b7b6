"""Numbers as the documents print them. A rounded figure never flatters."""

import datetime
import math
from collections.abc import Callable, Iterable, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_UP, Decimal, localcontext
from typing import Literal

from ..spec.text.person_time import PersonTimeRate

Way = Literal["nearest", "down", "up"]

MINUS, MISSING = "−", "–"
_ROUNDING = {"nearest": ROUND_HALF_UP, "down": ROUND_FLOOR, "up": ROUND_CEILING}
_MONTHS = (
    "January February March April May June July August September October November December".split()  # noqa: SIM905
)


def fixed(value: float | None, places: int = 0, way: Way = "nearest") -> str:
    """With thousands separators and a true minus sign. 0.8999999999999 counts as 0.9 whichever way it is rounded."""
    if value is None or not math.isfinite(value):
        return MISSING
    with localcontext(prec=400):
        rounded = Decimal(f"{value:.11g}").quantize(Decimal(1).scaleb(-places), _ROUNDING[way])
        return f"{rounded + 0:,f}".replace("-", MINUS) if rounded else f"{0:.{places}f}"


def _places(value: float, digits: int) -> int:
    return max(digits - 1 - math.floor(math.log10(abs(value))), 0) if value and math.isfinite(value) else 0


def significant(value: float | None, digits: int = 4, way: Way = "nearest") -> str:
    """At least this many significant digits, never in exponent form."""
    return fixed(value, min(_places(value or 0, digits), 15), way)


def trimmed(value: float | None, digits: int = 6, least: int = 0, way: Way = "nearest") -> str:
    """An input as it was written: no trailing zeros beyond ``least`` decimal places."""
    whole, _, decimals = significant(value, digits, way).partition(".")
    decimals = decimals.rstrip("0").ljust(least, "0") if whole != MISSING else ""
    return f"{whole}.{decimals}" if decimals else whole


def approximate(value: float | None) -> str:
    """A calculated time, for a column: 9.2, 36.0 and 1,452."""
    return significant(value, 2 if value and value < 10 else 3)


def _decimals(text: str) -> int:
    return len(text.removesuffix("%").partition(".")[2])


def padded(texts: Sequence[str]) -> list[str]:
    """A column of exact numbers or percentages, with zeros added to give all as many decimals."""
    places = max(map(_decimals, texts), default=0)

    def pad(text: str) -> str:
        number, sign, _ = text.partition("%")
        whole, _, decimals = number.partition(".")
        return f"{whole}.{decimals.ljust(places, '0')}{sign}" if places else text

    return list(map(pad, texts))


def column_places(values: Iterable[float | None], alone: Callable[[float], str], own: float | None = None) -> int:
    """The decimals for a column of numbers, each of which would be printed by ``alone`` if it stood by itself.

    They keep every exact number whole, and the design's ``own`` as the text has it. The others take the fewest.
    """
    exact, rounded = [0 if own is None else _decimals(alone(own))], list[int]()
    for value in values:
        if value is not None and math.isfinite(value):
            places = _decimals(alone(value))
            (exact if math.isclose(value, round(value, places), abs_tol=1e-12) else rounded).append(places)
    return max(*exact, min(rounded, default=0))


def ratio(value: float | None, way: Way = "nearest") -> str:
    """1.30 and 1.109: two decimal places if they are exact, else three."""
    text = fixed(value, 3 if value is None or value >= 0.01 else _places(value, 2), way)
    return text[:-1] if text.endswith("0") and value is not None and math.isclose(value, round(value, 2)) else text


def percent(value: float | None, places: int = 1, way: Way = "nearest") -> str:
    """A chance that is not certain is never printed as 100%, nor a possible one as 0%."""
    if value is None:
        return MISSING
    text = fixed(100 * value, places, way)
    if text == fixed(100, places) and value < 1:
        return f">{fixed(100 - 10**-places, places)}%"
    if text == fixed(0, places) and value > 0:
        return f"<{fixed(10**-places, places)}%"
    return text + "%"


def given_percent(value: float) -> str:
    """An input, such as a target power of 90% or a confidence level of 97.5%."""
    return trimmed(100 * value, 5) + "%"


def power(value: float | None, places: int = 1) -> str:
    """Rounded down: 79.96% is not 80%."""
    if value is not None and value > 1 - 10 ** -(places + 2):
        return f">{fixed(100 - 10**-places, places)}%"
    return percent(value, places, "down")


def solved_power(value: float | None) -> str:
    """A power that was solved for may miss its target in the seventh digit."""
    return power(None if value is None else round(value, 6))


def power_against(value: float, target: float | None) -> str:
    """A target that is met is quoted as the target, unless rounding has added half a point or more."""
    return given_percent(target) if target and target - 1e-9 <= value < target + 0.005 else power(value)


def probability(value: float | None, places: int = 4, way: Way = "nearest") -> str:
    if value is not None and 0 < value < 10**-places:
        return f"<{fixed(10**-places, places)}"
    return fixed(value, places, way)


def level(value: float) -> str:
    """The significance level of one of several comparisons, to four digits and rounded down."""
    return trimmed(value, 4, way="down")


def plural(text: str, unit: str) -> str:
    """A number with its unit, which is given in the plural: "1 month", "1.5 months"."""
    return f"{text}\u00a0{unit.removesuffix('s') if text.lstrip(MINUS) == '1' else unit}"


def per_time_at_risk(form: PersonTimeRate) -> str:
    """ "per 100 patient-years"."""
    time = f"{form.who}-{form.unit}"
    return f"per {time.removesuffix('s')}" if form.per == 1 else f"per {trimmed(form.per)}\u00a0{time}"


def latex(text: str) -> str:
    """A formatted number, for use inside an equation."""
    return text.replace(",", "{,}").replace(MINUS, "-").replace("%", r"\%")


def date(value: datetime.date) -> str:
    """The same in every locale."""
    return f"{value.day} {_MONTHS[value.month - 1]} {value.year}"


def limit(value: float, way: Way) -> str:
    """A margin on a ratio: as written if that is exact, else to four places and rounded ``way``, the strict way."""
    return (
        ratio(value)
        if math.isclose(value, round(value, 3), rel_tol=1e-10)
        else fixed(value, max(_places(value, 4), 4), way)
    )


def points(value: float, way: Way = "nearest", digits: int = 2) -> str:
    """A difference of probabilities, as percentage points."""
    exact = math.isclose(value, round(value, 4), rel_tol=1e-10)
    return trimmed(100 * value) if exact else fixed(100 * value, max(_places(100 * value, digits), 1), way)


def term(value: float, digits: int = 6) -> str:
    """A number put into an equation: in brackets if it is negative, and with the digits to reproduce the result."""
    text = latex(trimmed(value if abs(value) > 1e-13 else 0, digits))
    return f"({text})" if text.startswith("-") else text


def complement(value: float) -> float:
    """A share or a probability, counted from the other end."""
    return 1 - value
