"""The kinds of value that a spec holds, with their ranges."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field


class Model(BaseModel):
    """A table of the spec: frozen, with no unknown keys. A field's docstring is its description."""

    model_config = ConfigDict(frozen=True, extra="forbid", use_attribute_docstrings=True)


Number = Annotated[float, Field(allow_inf_nan=False)]
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]
Ratio = Annotated[Number, Field(gt=0)]
Time = Annotated[Number, Field(gt=0)]
TimeOrUnlimited = Annotated[float, Field(ge=0)]
Probability = Annotated[Number, Field(gt=0, lt=1)]
Share = Annotated[Number, Field(ge=0, lt=1)]
Fraction = Annotated[Number, Field(ge=0, le=1)]
Count = Annotated[int, Field(ge=1)]
Label = Annotated[str, Field(min_length=1)]
Prose = Annotated[str, Field(min_length=1)]
