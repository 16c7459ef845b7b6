"""The types of a spec's fields, with their ranges."""

import math
from typing import Annotated, ClassVar

from pydantic import BaseModel, ConfigDict

from . import maxima
from .kinds import Quantity, Text
from .maxima import LARGEST, LARGEST_RATIO, SMALLEST

Forms = tuple[tuple[str, ...], ...]


class Model(BaseModel):
    """A table of the spec: frozen, with no unknown keys. A field's docstring is its description."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    forms: ClassVar[Forms] = ()
    """Sets of keys that say the same thing in different ways, so that a table holds only one set."""
    shorthand: ClassVar[str | None] = None
    """The key that a bare word in place of the table stands for."""


MAY_BE_EMPTY = "may be empty"
_ALMOST_ONE = 1 - SMALLEST
_LOG_RATIO = math.log(LARGEST_RATIO)

Number = Annotated[float, Quantity("a number", -LARGEST, LARGEST)]
Positive = Annotated[float, Quantity("a number above 0", SMALLEST, LARGEST)]
NonNegative = Annotated[float, Quantity("a number of 0 or more", SMALLEST, LARGEST, zero=True)]
Hazard = Annotated[float, Quantity("a number above 0", SMALLEST, LARGEST, rate=True)]
HazardOrZero = Annotated[float, Quantity("a number of 0 or more", SMALLEST, LARGEST, zero=True, rate=True)]
HazardDifference = Annotated[float, Quantity("a number", -LARGEST, LARGEST, rate=True)]
Ratio = Annotated[float, Quantity("a ratio above 0", 1 / LARGEST_RATIO, LARGEST_RATIO)]
LogRatio = Annotated[float, Quantity("a number from -13.8 to 13.8", -_LOG_RATIO, _LOG_RATIO)]
StandardError = Annotated[float, Quantity("a number from 0 to 100", SMALLEST, 100, zero=True)]
Deviation = Annotated[float, Quantity("a number above 0, up to 10", SMALLEST, 10)]
Shape = Annotated[float, Quantity("a number from 0.05 to 50", 0.05, 50)]
Inflation = Annotated[float, Quantity("a factor from 1 to 100", 1, 100)]
Gamma = Annotated[float, Quantity("a number from -40 to 40", -40, 40)]
Rho = Annotated[float, Quantity("a number from 0.1 to 20", 0.1, 20)]
Delta = Annotated[float, Quantity("a number from -0.5 to 1", -0.5, 1)]
ZValue = Annotated[float, Quantity("a number from -8 to 8", -8, 8)]
Correlation = Annotated[float, Quantity("a number from -0.99 to 0.99", -0.99, 0.99)]

Time = Annotated[float, Quantity("a time above 0", SMALLEST, LARGEST, time=True)]
TimeOrUnlimited = Annotated[
    float, Quantity("a time of 0 or more, or inf", SMALLEST, LARGEST, zero=True, unlimited=True, time=True)
]
TimeOrZero = Annotated[float, Quantity("a time of 0 or more", SMALLEST, LARGEST, zero=True, time=True)]
TimeDifference = Annotated[float, Quantity("a time", -LARGEST, LARGEST, time=True)]
LogTime = Annotated[float, Quantity("a number from -20 to 20", -20, 20)]
Break = Annotated[float, Quantity("a time above 0", SMALLEST, LARGEST, time=True, implied=(0, "the start"))]
Breaks = Annotated[tuple[Break, ...], MAY_BE_EMPTY]
Limit = Annotated[float, Quantity("a number", -LARGEST, LARGEST, percent=True, time=True, rate=True)]

Probability = Annotated[float, Quantity("a number above 0 and below 1", SMALLEST, _ALMOST_ONE, percent=True)]
Share = Annotated[float, Quantity("a number from 0 to below 1", SMALLEST, _ALMOST_ONE, zero=True, percent=True)]
Reading = Annotated[float, Quantity("a number above 0, up to 1", SMALLEST, 1, percent=True)]
Fraction = Annotated[float, Quantity("a number from 0 to 1", 0, 1, percent=True)]
InnerShare = Annotated[float, Quantity("a number from 0.01 to 0.99", 0.01, 0.99, percent=True)]
Information = Annotated[
    float, Quantity("a number from 0.01 to 0.99", 0.01, 0.99, percent=True, implied=(1, "the final analysis"))
]
OneSidedAlpha = Annotated[float, Quantity("a number above 0 and below 0.5", SMALLEST, 0.5 - SMALLEST, percent=True)]
PValue = Annotated[float, Quantity("a number above 0, up to 1", 1e-300, 1, percent=True)]
Gap = Annotated[float, Quantity("a number above 0 and below 1", -_ALMOST_ONE, _ALMOST_ONE, percent=True)]

Count = Annotated[int, Quantity("a whole number from 1 to 1,000,000,000", 1, LARGEST, whole=True)]
CountOrZero = Annotated[int, Quantity("a whole number from 0 to 1,000,000,000", 0, LARGEST, whole=True)]
Replicates = Annotated[
    int, Quantity(f"a whole number from 1 to {maxima.REPLICATES:,}", 1, maxima.REPLICATES, whole=True)
]
Seed = Annotated[int, Quantity("a whole number of 0 or more, below 2^63", 0, 2**63 - 1, whole=True)]

Label = Annotated[str, Text("a line of text in quotes", single_line=True)]
Prose = Annotated[str, Text("text in quotes")]
FileName = Annotated[str, Text("a file's path in quotes")]
