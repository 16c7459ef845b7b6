"""Finds which interim analyses of two versions correspond, by their timing."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ..spec import Spec
from .alignment import aligned
from .versions import Version


class _Look(NamedTuple):
    number: int
    information: float
    planned: tuple[str, float] | None
    """The key of the spec that places it, with its value."""


def paired_looks(old: Version, i: int | None, new: Version, j: int | None) -> list[tuple[int | None, int | None]]:
    """The previous and the amended number of each of an endpoint's interim analyses, in order of time.

    Those that are planned for the same moment correspond. Of the rest, the nearest in information do.
    """
    pairs = aligned(_looks(old, i), _looks(new, j), _likeness)
    return [(before.number if before else None, after.number if after else None) for before, after in pairs]


def _looks(version: Version, index: int | None) -> Sequence[_Look]:
    if index is None:
        return ()
    planned = _planned(version.spec, index)
    return [
        _Look(n + 1, information, planned[n] if n < len(planned) else None)
        for n, information in enumerate(version.figures.information[index])
    ]


def _planned(spec: Spec, index: int) -> list[tuple[str, float]]:
    if (interim := spec.interim_of(index)) is None:
        return []
    if interim.at_analyses_of is None:
        return [(interim.timed_by, value) for value in getattr(interim, interim.timed_by)]
    followed = next(n for n, endpoint in enumerate(spec.endpoints) if endpoint.name == interim.at_analyses_of)
    return [(f"followed {key}", value) for key, value in (*_planned(spec, followed), ("information", 1))]


def _likeness(old: _Look, new: _Look) -> float:
    if old.planned and new.planned and old.planned[0] == new.planned[0]:
        is_same = old.planned == new.planned
    else:
        is_same = math.isclose(old.information, new.information, abs_tol=0.005)
    return 1000 if is_same else 2 - abs(old.information - new.information)
