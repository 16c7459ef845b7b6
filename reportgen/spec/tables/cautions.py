"""What a table holds that may be meant, but may as well be a slip. The design review reports it."""

from dataclasses import dataclass
from typing import Literal

from ...errors import Key


@dataclass(frozen=True)
class Caution:
    """``code`` is that of the review's finding, and ``key`` that of the ``file`` in the spec."""

    code: Literal["hidden-rows", "population-flag", "stray-arm", "covariate-code"]
    problem: str
    remedy: str
    key: Key = ()
