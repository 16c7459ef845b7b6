"""Which form of a trial's estimate to use, when an exported table has several."""

import math
from collections.abc import Collection, Mapping
from statistics import NormalDist
from typing import Any

from ..models.margins import HistoricalTrialSpec
from ..text.spelling import Misfit, rounding

_O_MINUS_E = ("o_minus_e", "variance")
_LOGARITHM = ("log_hazard_ratio", "standard_error")
_RATIO = ("hazard_ratio", "lower", "upper")
# As a share of the standard error: what the rounding of one form may do to another that follows from it.
_SLACK = 0.15


def descriptive(keys: Collection[str]) -> set[str]:
    """Beside a complete form, the keys of the incomplete ones."""
    incomplete = [form for form in HistoricalTrialSpec.forms if not all(key in keys for key in form)]
    return {key for form in incomplete for key in form} if len(incomplete) < len(HistoricalTrialSpec.forms) else set()


def in_one_form(values: Mapping[str, Any]) -> dict[str, Any]:
    """A row that gives its hazard ratio in several ways keeps the one that the others are worked out from.

    They must agree. RevMan writes zeros in the columns of a form that it did not use.
    """
    forms = [form for form in (_O_MINUS_E, _LOGARITHM, _RATIO) if all(key in values for key in form)]
    used = [form for form in forms if any(values[key] for key in form)]
    if not used or any(values[key] <= 0 for form in used for key in (form if form == _RATIO else form[1:])):
        return dict(values)
    first, *others = used
    for other in others:
        if not _agrees(values, first, other):
            raise Misfit(
                f"`{first[0]}` with `{first[1]}` does not give the same estimate as `{other[0]}` does.",
                "Check that both compare the arms the same way round, and at the stated level, or keep only one.",
            )
    return {key: value for key, value in values.items() if key in first or not any(key in form for form in forms)}


def _estimate(values: Mapping[str, Any], form: tuple[str, ...]) -> tuple[float, float]:
    centre, spread = values[form[0]], values[form[1]]
    return (centre / spread, spread**-0.5) if form == _O_MINUS_E else (centre, spread)


def _agrees(values: Mapping[str, Any], first: tuple[str, ...], other: tuple[str, ...]) -> bool:
    centre, error = _estimate(values, first)
    slack = 0.015 + _SLACK * error
    if other != _RATIO:
        return all(abs(a - b) <= slack for a, b in zip((centre, error), _estimate(values, other), strict=True))
    level = values.get("confidence", 0.95)
    half = NormalDist().inv_cdf((1 + (level if 0 < level < 1 else 0.95)) / 2) * error
    figures = [values[key] for key in _RATIO]
    return all(
        abs(math.log(figure) - centre - side * half) <= slack + moved / figure
        for figure, moved, side in zip(figures, rounding(figures), (0, -1, 1), strict=True)
    )
