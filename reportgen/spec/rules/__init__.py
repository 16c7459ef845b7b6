"""Rules that relate several keys. Each module registers the rules of some tables."""

from . import (
    accrual,
    assumptions,
    design,
    endpoints,
    estimand,
    margins,
    monitoring,
    observed,
    strategy,
    targets,
    treatments,
)
from .registry import check

__all__ = [
    "accrual",
    "assumptions",
    "check",
    "design",
    "endpoints",
    "estimand",
    "margins",
    "monitoring",
    "observed",
    "strategy",
    "targets",
    "treatments",
]
