"""Where PDFs are printed: in this process, or in others while this one goes on."""

import gc
import sys
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager, suppress
from functools import partial

from ...errors import MachineError
from ..file_names import DOCUMENT_FILES

PDFS = tuple(name for name in DOCUMENT_FILES if name.endswith(".pdf"))
_FIRST_PAGE = "<!DOCTYPE html><html><head><title>Ready</title></head><body><p>Ready</p></body></html>"


class Printer:
    """Prints in this process."""

    def missing_pango(self) -> MachineError | None:
        """The error that says what to install, if no PDF can be printed on this machine."""
        return _missing_pango()

    def expect(self, name: str, page: str) -> None:
        """Hear of a page as soon as it is finished, in case its PDF is asked for. A later one replaces it."""

    def start(self, name: str, page: str) -> Callable[[], bytes]:
        """Returns the call that waits for the PDF."""
        return partial(_print, page)


class _Elsewhere(Printer):
    """Prints one design's documents, each from the moment that it is expected."""

    def __init__(self, pool: Executor) -> None:
        self._pool = pool
        self._missing_pango = pool.submit(_missing_pango)
        self._begun: dict[str, Future[bytes]] = {}

    def missing_pango(self) -> MachineError | None:
        return self._missing_pango.result()

    def expect(self, name: str, page: str) -> None:
        if name in PDFS:
            self._begun[name] = self._pool.submit(_print, page)

    def start(self, name: str, page: str) -> Callable[[], bytes]:
        return (self._begun.pop(name, None) or self._pool.submit(_print, page)).result


@contextmanager
def printing(processes: int) -> Iterator[Printer]:
    """A printer with this many other processes, which load WeasyPrint while the caller is still calculating."""
    if not processes or "weasyprint" in sys.modules:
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
    # The process ends with the build, so freeing one document's layout would only delay the next.
    gc.disable()
    # Whatever goes wrong here does so again in the first job, from where it is reported.
    with suppress(Exception):
        # WeasyPrint loads its fonts, and much of its code, for its first page.
        _print(_FIRST_PAGE)


def _print(page: str) -> bytes:
    from .document import to_pdf

    return to_pdf(page)
