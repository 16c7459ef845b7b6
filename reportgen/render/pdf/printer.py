"""Where PDFs are printed: in this process, or side by side in others."""

import sys
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager, suppress
from functools import partial

from ...errors import MachineError


class Printer:
    """Prints in this process."""

    def missing_pango(self) -> MachineError | None:
        """The error that says what to install, if no PDF can be printed on this machine."""
        return _missing_pango()

    def start(self, page: str) -> Callable[[], bytes]:
        """Returns the call that waits for the PDF."""
        return partial(_print, page)


class _Elsewhere(Printer):
    def __init__(self, pool: Executor) -> None:
        self._pool = pool

    def missing_pango(self) -> MachineError | None:
        return self._pool.submit(_missing_pango).result()

    def start(self, page: str) -> Callable[[], bytes]:
        return self._pool.submit(_print, page).result


@contextmanager
def printing(processes: int) -> Iterator[Printer]:
    """A printer whose processes load WeasyPrint while the caller is still calculating."""
    if processes < 2 or "weasyprint" in sys.modules:
        yield Printer()
        return
    from ...parallel import standing_by

    # WeasyPrint copies fonts to temporary files, which a worker that is stopped could not remove.
    with (
        tempfile.TemporaryDirectory(prefix="reportgen-", ignore_cleanup_errors=True) as scratch,
        standing_by(processes, partial(_load, scratch)) as pool,
    ):
        yield _Elsewhere(pool)


def _missing_pango() -> MachineError | None:
    from .document import require_pango

    try:
        require_pango()
    except MachineError as error:
        return error
    return None


def _load(scratch: str) -> None:
    tempfile.tempdir = scratch
    # Whatever goes wrong here does so again in the first job, from where it is reported.
    with suppress(Exception):
        _missing_pango()


def _print(page: str) -> bytes:
    from .document import to_pdf

    return to_pdf(page)
