"""Splits the change in events and participants among the inputs.

An input's part is its Shapley value: the change that it makes to the unrounded size, averaged over every
order in which the inputs could be changed. The parts add up to the whole change in that size.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import combinations
from operator import or_
from typing import NamedTuple

from .. import progress
from ..errors import InputError
from ..pipeline.planning.plan import plan_of
from ..pipeline.solving.solve import solve
from ..pipeline.solving.variants import events_of, subjects_of
from ..spec import Spec, to_dict
from .changes import Place
from .factors import Factor, by_table, factors_between, merged, mixture, sizing_spec
from .versions import Version

# Every subset of the factors is a design to solve.
MOST_FACTORS = 8
MEASURES = ("events", "subjects")

Subset = frozenset[Factor]


class _Size(NamedTuple):
    exact: float
    rounded: float


Sizes = Mapping[str, _Size]


@dataclass(frozen=True)
class Split:
    """The change in one measure. The terms have one decimal place, and lead exactly from old to new."""

    old: float
    parts: tuple[float, ...]
    rounding: float
    software: float
    """What stored results owe to having been calculated by other code."""
    new: float


@dataclass(frozen=True)
class Attribution:
    factors: tuple[Factor, ...]
    splits: Mapping[str, Split]
    """For each measure that both designs have."""
    coarse: bool
    """Whether changes were grouped because there were so many."""
    tied: bool
    """Whether changes were grouped because some mixture had no answer."""
    rounding_changed: bool
    recalculation_differs: bool


def attribute(old: Version, new: Version) -> Attribution | None:
    """None if this version of the product finds no answer for stored inputs."""
    try:
        specs = sizing_spec(old.spec), sizing_spec(new.spec)
        before, after = _sizes(specs[0], old.calibrations), _sizes(specs[1], new.calibrations)
    except InputError:
        return None
    reported = {measure: (getattr(old.figures, measure), getattr(new.figures, measure)) for measure in MEASURES}
    measures = [m for m in MEASURES if m in before and m in after and None not in reported[m]]
    factors = factors_between(*specs)
    coarse = len(factors) > MOST_FACTORS
    for by_endpoint_key in (True, False):
        factors = by_table(factors, by_endpoint_key) if len(factors) > MOST_FACTORS else factors
    ends = {frozenset(): before, frozenset(place for factor in factors for place in factor.places): after}
    mixtures, count = _Mixtures(*specs, measures, ends, {**new.calibrations, **old.calibrations}), len(factors)
    while (tie := mixtures.first_tie(factors)) is not None:
        factors = merged(factors, tie.places)
    splits, differs = {}, False
    for measure in measures:
        parts = _shapley(factors, {subset: mixtures.exact(subset, measure) for subset in _subsets(factors)})
        start, end = (round(10 * value) for value in reported[measure])
        gaps = [
            0
            if math.isclose(value, sizes[measure].rounded, rel_tol=1e-6)
            else round(10 * (value - sizes[measure].rounded))
            for value, sizes in zip(reported[measure], (before, after), strict=True)
        ]
        tenths, software = [round(10 * part) for part in parts], gaps[1] - gaps[0]
        rounding = end - start - sum(tenths) - software
        splits[measure] = Split(start / 10, tuple(part / 10 for part in tenths), rounding / 10, software / 10, end / 10)
        differs = differs or any(gaps)
    rounding_changed = old.spec.design.rounding != new.spec.design.rounding
    return Attribution(tuple(factors), splits, coarse, len(factors) < count, rounding_changed, differs)


def _sizes(spec: Spec, calibrations: Mapping[str, float]) -> Sizes:
    """A size found by simulation is followed by its calibrated formula, and nothing is simulated again."""
    factors = {index: calibrations.get(endpoint.name, 1.0) for index, endpoint in enumerate(spec.endpoints)}
    design = solve(plan_of(spec).calibrated(factors))
    events, subjects, sizes = events_of(design, design.plan.lead), subjects_of(design), {}
    if (count := (design.event_driven and events.required) or events.expected) is not None:
        sizes["events"] = _Size(events.unrounded or count, count)
    if subjects is not None:
        sizes["subjects"] = _Size(subjects.unrounded or subjects.total, subjects.total)
    return sizes


class _Mixtures:
    """The designs between two specs, each solved once."""

    def __init__(
        self,
        old: Spec,
        new: Spec,
        measures: Sequence[str],
        ends: Mapping[frozenset[Place], Sizes],
        calibrations: Mapping[str, float],
    ) -> None:
        self._calibrations = calibrations
        self._old, self._new, self._measures = to_dict(old), to_dict(new), measures
        self._solved = dict[frozenset[Place], Sizes | None](ends)

    def sizes(self, subset: Subset) -> Sizes | None:
        key = frozenset(place for factor in subset for place in factor.places)
        if key not in self._solved:
            try:
                sizes = _sizes(mixture(self._old, self._new, subset), self._calibrations)
                self._solved[key] = sizes if all(measure in sizes for measure in self._measures) else None
            except InputError:
                self._solved[key] = None
        return self._solved[key]

    def exact(self, subset: Subset, measure: str) -> float:
        sizes = self.sizes(subset)
        assert sizes is not None
        return sizes[measure].exact

    def first_tie(self, factors: Sequence[Factor]) -> Factor | None:
        """The fewest changes that have no answer, joined to the fewest others that give them one."""
        subsets = list(_subsets(factors))
        tried = progress.counted("Solving the designs between", subsets, len(subsets))
        failing = next((subset for subset in tried if self.sizes(subset) is None), None)
        if failing is None:
            return None
        mended = next(subset for subset in subsets if subset > failing and self.sizes(subset) is not None)
        return reduce(or_, mended)


def _subsets(factors: Sequence[Factor]) -> Iterator[Subset]:
    """From the smallest to the largest."""
    return (frozenset(subset) for size in range(len(factors) + 1) for subset in combinations(factors, size))


def _shapley(factors: Sequence[Factor], values: Mapping[Subset, float]) -> list[float]:
    count = len(factors)
    return [
        math.fsum(
            (values[subset | {factor}] - value) / (count * math.comb(count - 1, len(subset)))
            for subset, value in values.items()
            if factor not in subset
        )
        for factor in factors
    ]
