"""Whether stored output still follows from its spec, its data and the templates."""

from .folder import differences, stale_documents

__all__ = ["differences", "stale_documents"]
