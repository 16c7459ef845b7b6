"""Pairs the items of two sequences without changing the order of either."""

from collections.abc import Callable, Sequence
from itertools import product
from typing import TypeVar

_Item = TypeVar("_Item")


def aligned(
    old: Sequence[_Item], new: Sequence[_Item], likeness: Callable[[_Item, _Item], float]
) -> list[tuple[_Item | None, _Item | None]]:
    """The pairs with the greatest total likeness. Items that have none stand alone, the old before the new."""
    scores = [[likeness(before, after) for after in new] for before in old]
    best = [[0.0] * (len(new) + 1) for _ in range(len(old) + 1)]
    for i, j in product(reversed(range(len(old))), reversed(range(len(new)))):
        best[i][j] = max(best[i + 1][j], best[i][j + 1], scores[i][j] + best[i + 1][j + 1])
    pairs: list[tuple[_Item | None, _Item | None]] = []
    i = j = 0
    while i < len(old) and j < len(new):
        if scores[i][j] > 0 and best[i][j] == scores[i][j] + best[i + 1][j + 1]:
            pairs.append((old[i], new[j]))
            i, j = i + 1, j + 1
        elif best[i][j] == best[i + 1][j]:
            pairs.append((old[i], None))
            i += 1
        else:
            pairs.append((None, new[j]))
            j += 1
    return [*pairs, *((item, None) for item in old[i:]), *((None, item) for item in new[j:])]
