"""An endpoint's vocabulary: its name, its measure, its level, its margin and its assumed effect, as printed.

Each module adds to the one before it: ``event``, ``objective``, ``measure``, ``limits``, ``effect``.
"""

from dataclasses import dataclass

from .effect import EndpointEffect


@dataclass(frozen=True, eq=False)
class Endpoint(EndpointEffect):
    """Templates know this as ``endpoint``."""
