"""A sponsor's protocol with its statistical section, and any marked synopsis, replaced by ours."""

from .merge import merge

__all__ = ["merge"]
