"""What the documents need to know of each statistical test."""

from dataclasses import dataclass
from typing import Literal

Model = Literal["proportional-hazards", "constant-hazards", "proportional-odds", "risks", "none"]


@dataclass(frozen=True)
class Description:
    name: str
    model: Model
    single_arm_name: str = ""
    joins_margins: bool = False
    """Whether it tests both margins of equivalence at once."""
    has_own_statistic: bool = False
    """Whether it computes a statistic at the margin, and does not decide by the confidence interval."""
    is_subdistribution: bool = False
    """Whether its hazards are those of the cumulative incidence."""


TESTS = {
    "cox": Description("Wald test from a Cox model", "proportional-hazards", "one-sample Wald test"),
    "log-rank": Description(
        "log-rank test", "proportional-hazards", "one-sample log-rank test", has_own_statistic=True
    ),
    "wellek": Description("Wellek test", "proportional-hazards", joins_margins=True),
    "exponential-score": Description("exponential score test", "constant-hazards", has_own_statistic=True),
    "exponential-f": Description("exponential F test", "constant-hazards", has_own_statistic=True),
    "hazard-difference": Description("Wald test of the difference in hazard rates", "constant-hazards"),
    "proportional-odds": Description("test from a proportional odds model", "proportional-odds", joins_margins=True),
    "rmst": Description("Wald test of the difference in restricted means", "none"),
    "milestone": Description("Wald test of the difference in Kaplan–Meier estimates", "none"),
    "fine-gray": Description("Wald test from a Fine–Gray model", "proportional-hazards", is_subdistribution=True),
    "farrington-manning": Description("Farrington–Manning test", "risks"),
}
