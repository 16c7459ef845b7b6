"""One endpoint's power: how it was calculated, what it rests on, and what simulation made of it."""

from dataclasses import dataclass

from .displays import PowerDisplays
from .error_rates import ErrorRates


@dataclass(frozen=True, eq=False)
class Power(ErrorRates, PowerDisplays):
    """Templates get this from ``power_of(endpoint)``."""
