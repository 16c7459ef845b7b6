"""Draws batches of trials and hands them to a method, without knowing which test it is."""

from .engine import Execution, simulate
from .outcome import Mean, Outcome
from .scenario import Recalculation, Scenario

__all__ = ["Execution", "Mean", "Outcome", "Recalculation", "Scenario", "simulate"]
