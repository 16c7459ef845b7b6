"""What the preview shows at present, shared between the renderer's thread and the server's."""

import hashlib
import threading
from collections.abc import Mapping
from dataclasses import dataclass, field, replace


@dataclass(frozen=True)
class Notice:
    """What a browser is told at each change."""

    spec: str
    activity: str = "Starting"
    """What is being done, or nothing if the work is finished."""
    error: str = ""
    checksums: Mapping[str, str] = field(default_factory=dict)
    """Of each page by its name, so that a browser fetches only those that changed."""


class Board:
    def __init__(self, spec: str) -> None:
        self.pages: Mapping[str, bytes] = {}
        self.notice = Notice(spec)
        self._changed = threading.Condition()

    def show_pages(self, pages: Mapping[str, str]) -> None:
        self.pages = {name: page.encode() for name, page in pages.items()}
        checksums = {name: hashlib.sha256(page).hexdigest() for name, page in self.pages.items()}
        self._post(Notice(self.notice.spec, activity="", checksums=checksums))

    def show_error(self, error: str) -> None:
        """The last good pages stay, so that the reader keeps their place."""
        self._post(replace(self.notice, activity="", error=error))

    def show_activity(self, activity: str) -> None:
        self._post(replace(self.notice, activity=activity))

    def after(self, seen: Notice | None, timeout: float) -> Notice:
        """The notice, as soon as it differs from the one seen or the time is up."""
        with self._changed:
            self._changed.wait_for(lambda: self.notice != seen, timeout)
            return self.notice

    def _post(self, notice: Notice) -> None:
        with self._changed:
            self.notice = notice
            self._changed.notify_all()
