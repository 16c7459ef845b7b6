"""Keeps Python's collector from searching for garbage where there is little to find."""

import atexit
import gc
from collections.abc import Iterator
from contextlib import contextmanager

# One design is built with fewer.
_OBJECTS_BETWEEN_COLLECTIONS = 1_000_000


def collect_seldom() -> None:
    """For a process that is ours. Most of its objects are its libraries', and last as long as it does."""
    # So rare a collection can afford to take in the older objects too.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS, 0, 0)
    atexit.register(gc.freeze)


@contextmanager
def collector_paused() -> Iterator[None]:
    """For work that makes many objects and frees few, as laying out pages and reading a long table do."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
