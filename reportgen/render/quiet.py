"""Keeps the libraries' log records from setting up a program's logging, or from being printed without it."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def quiet_libraries() -> Iterator[None]:
    """ziafont logs through ``logging.debug``, which gives the root logger a handler if it has none.

    Handlers that the caller has set up still get every record.
    """
    root, handler = logging.getLogger(), logging.NullHandler()
    root.addHandler(handler)
    try:
        yield
    finally:
        root.removeHandler(handler)
