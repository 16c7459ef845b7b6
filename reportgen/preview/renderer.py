"""Renders a spec's pages again at each save, and posts them, or what went wrong, on the board."""

import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import NoReturn

from ..errors import ReportgenError, lack_of_memory
from ..progress import watched_by
from ..results.design import Results
from ..spec import load
from .board import Board
from .watch import Watch


class Superseded(Exception):
    """A file was saved during a calculation, whose outcome is therefore no longer wanted."""


@dataclass
class Renderer:
    spec: Path
    templates: Path | None
    calculate: Callable[..., Results]
    """Takes a source, and ``progress`` as a keyword."""
    board: Board
    log: Callable[[str], None]
    _latest: tuple[object, Results] | None = field(default=None, init=False)

    def follow(self) -> NoReturn:
        while True:
            with suppress(Superseded):
                self.refresh().wait()

    def refresh(self) -> Watch:
        """Render once, and return the watch on the files that were read. May raise ``Superseded``."""
        watch = Watch(self.spec, self.templates)
        self.board.show_activity("Updating")
        try:
            self.board.show_pages(self._pages(watch))
            self.log(f"{self.spec}: up to date")
        except Superseded:
            raise
        except ReportgenError as error:
            self._fail(str(error))
        except Exception as error:
            bug = f"reportgen has a bug. Please report it with your spec.\n\n{traceback.format_exc()}"
            self._fail(str(lack_of_memory(error) or bug))
        return watch

    def _pages(self, watch: Watch) -> dict[str, str]:
        from ..render.files import render_pages

        source = load(self.spec)
        # A change to the templates alone needs no calculation.
        inputs = (source.sha256, source.data_files)
        if self._latest is None or self._latest[0] != inputs:
            with watched_by(partial(self._progress, watch)):
                self._latest = inputs, self.calculate(source)
        return render_pages(source, self._latest[1], self.templates)[0]

    def _progress(self, watch: Watch, work: str, done: int, total: int) -> None:
        activity = f"{work}: {done / total:.0%}"
        if activity != self.board.notice.activity:
            if watch.poll():
                raise Superseded
            self.board.show_activity(activity)

    def _fail(self, message: str) -> None:
        self.board.show_error(message)
        self.log(message)
