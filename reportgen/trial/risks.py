"""The two arms' chances of an event under a hazard ratio, when all subjects are followed for the same time."""

import math

from ..numeric import root

_NEARLY_ALL = 1 - 1e-9


def cumulative_hazard(risk: float) -> float:
    return -math.log1p(-min(risk, _NEARLY_ALL))


def risk_at_ratio(risk: float, ratio: float) -> float:
    """With the hazard multiplied by ``ratio``."""
    return 1.0 if risk == 1 else -math.expm1(ratio * math.log1p(-risk))


def risks_with_mean(mean: float, ratio: float, share: float) -> tuple[float, float]:
    """Control, then treatment. ``share`` is the share on treatment."""

    def excess(control: float) -> float:
        return (1 - share) * control + share * risk_at_ratio(control, ratio) - mean

    control = root(excess, 0, 1) if mean < _NEARLY_ALL else 1.0
    return control, risk_at_ratio(control, ratio)
