"""Whether stored output still follows from its spec, its data and the templates."""

from .folder import Stored, differences, settled

__all__ = ["Stored", "differences", "settled"]
