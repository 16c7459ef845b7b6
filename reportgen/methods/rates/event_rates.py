"""Each arm's events over its time at risk, which estimates the hazard of an exponential curve."""

import math
from typing import NamedTuple

import numpy as np

from ...trial.trial import Trial
from ..base import UnsoundError


class EventRate(NamedTuple):
    """An arm's rate in a large trial. Variances are of its logarithm, times the number randomised in all."""

    rate: float
    variance: float
    """As the exponential model reports it: 1 / events."""
    true_variance: float


def event_rates(trial: Trial) -> tuple[EventRate, EventRate]:
    """The control arm's rate and the treatment arm's."""
    control, treatment = (_event_rate(trial, arm) for arm in range(2))
    return control, treatment


def _event_rate(trial: Trial, arm: int) -> EventRate:
    exposure, curve = trial.exposure, trial.population.curves[arm][0]
    chance = exposure.event_chances[arm]
    variance = 1 / (trial.arm_shares[arm] * chance)
    if curve.constant_hazard:
        return EventRate(curve.constant_hazard, variance, variance)
    if math.isinf(trial.follow_up.limit) and exposure.at_risk[arm, 0, -1] * exposure.grid.times[-1] ** 2 > (
        1e-3 * exposure.grid.integral(exposure.at_risk[arm] * exposure.grid.times)
    ):
        raise UnsoundError(
            "test",
            "With this curve and unlimited follow-up the time at risk has no finite variance, so events over "
            "time at risk do not settle on a rate.",
            'Limit the follow-up, or use test = "cox".',
        )
    rate = chance / exposure.grid.integral(exposure.at_risk[arm])
    residual = exposure.residual_variance(arm, np.ones(1), np.full(1, rate))
    return EventRate(rate, variance, variance * residual / chance)
