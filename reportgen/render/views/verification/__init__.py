"""What check.R holds: the parts of a design that R can recompute, and the reasons for those that it cannot.

An ``obstacle`` is such a reason, or None. Our results choose what is compared, and never enter R's calculation.
"""

from .script import Script

__all__ = ["Script"]
