"""The chance that a trial has a given number of events."""

import math
from dataclasses import replace

import numpy as np
from scipy.special import betainc

from ...numeric import Array
from .design import Design

_DEVIATIONS = 9


def _at_least(counts: Array, subjects: int, chance: float) -> Array:
    """The binomial distribution's upper tail."""
    within = np.clip(counts, 1, max(subjects, 1))
    tail = betainc(within, max(subjects, 1) - within + 1, chance)
    return np.where(counts <= 0, 1.0, np.where(counts > subjects, 0.0, tail))


def chance_reached(design: Design) -> float | None:
    """That the events which trigger the analysis come before all follow-up ends. Each arm's count is binomial."""
    if not design.event_driven or design.arms is None or design.events is None:
        return None
    size = design.planned
    trial = design.plan.lead.trial(size.follow_up, size.share)
    whole = replace(trial.follow_up, end=math.inf, longest=min(trial.follow_up.longest, trial.exhausted_at))
    chances = replace(trial, follow_up=whole).exposure.event_chances
    control, treatment = zip(design.arms, chances, strict=True)
    mean = math.prod(control)
    spread = _DEVIATIONS * (math.sqrt(mean * (1 - control[1])) + 1)
    counts = np.arange(max(math.floor(mean - spread), 0), math.ceil(mean + spread) + 1, dtype=float)
    masses = -np.diff(_at_least(counts, *control))
    return round(float(masses @ _at_least(design.events - counts[:-1], *treatment)), 10)
