"""The numbers of a derivation, with enough digits to recompute its result."""

import math
from dataclasses import dataclass

from ... import formats

_DIGITS = 6


class Value(str):
    """A formatted number. As a string it is for a sentence or a cell."""

    @property
    def result(self) -> str:
        """In LaTeX, at the end of an equation."""
        return formats.latex(self)

    @property
    def tex(self) -> str:
        """In LaTeX, among other numbers."""
        return f"({self.result})" if self.startswith(formats.MINUS) else self.result


@dataclass(frozen=True)
class Expression:
    """A part of an equation in LaTeX, before and after this design's numbers are put in."""

    symbols: str
    numbers: str


def working(number: float | None, digits: int = _DIGITS) -> Value:
    return Value(formats.trimmed(0 if number is not None and abs(number) < 1e-13 else number, digits))


def working_ratio(number: float) -> Value:
    """A ratio near 1 needs a digit more, for its logarithm to have as many."""
    return Value(formats.trimmed(number, _DIGITS + 1, 2))


def unrounded(size: float) -> Value:
    """Events or participants, with the decimals that show between which whole numbers they lie."""
    if math.isclose(size, round(size), rel_tol=1e-9):
        return Value(formats.fixed(size))
    texts = (formats.fixed(size, places) for places in range(max(_DIGITS - len(str(int(size))), 2), 10))
    return Value(next((text for text in texts if text.partition(".")[2].strip("0")), formats.fixed(size)))


def power(number: float | None) -> str:
    return formats.solved_power(number)


def rate(number: float | None) -> str:
    """A probability of rejecting a true null hypothesis."""
    return formats.percent(number, 2)


def stated_m1(number: float | None) -> str:
    return formats.fixed(number, 4, "down")
