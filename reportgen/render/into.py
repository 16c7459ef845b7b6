"""The sponsor's protocol that a build puts the section into."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

PROTOCOL, SECOND_PROTOCOL = PROTOCOLS = ("protocol.docx", "protocol-new.docx")


@dataclass(frozen=True)
class Into:
    path: Path
    heading: str | None = None
    """The title of its statistical section, if that is not ours."""

    def output_name(self, folder: Path) -> str:
        """An input is never written over, so the folder's own protocol gives a file of another name."""
        return SECOND_PROTOCOL if self.is_at(folder / PROTOCOL) else PROTOCOL

    def is_at(self, path: Path) -> bool:
        with suppress(OSError):
            return self.path.samefile(path)
        return False
