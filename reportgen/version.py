"""The product's version, and that of the spec and results formats."""

__version__ = "0.2.0"
FORMAT = 1
