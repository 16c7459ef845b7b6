"""What identifies a document: its title block, and what stands on every page."""

from dataclasses import dataclass

from ...spec import Spec
from ...spec.models.spec import StudySpec
from .. import formats


@dataclass(frozen=True)
class Cover:
    """Templates know this as ``cover``."""

    spec: Spec

    @property
    def study(self) -> StudySpec:
        return self.spec.study

    @property
    def date(self) -> str | None:
        return formats.date(self.study.date) if self.study.date else None

    @property
    def running(self) -> str:
        """ "ONC-301, version 1.0"."""
        name = self.study.protocol_id or self.study.title
        return f"{name}, version {self.study.version}" if self.study.version else name

    @property
    def running_if_closed(self) -> str:
        return f"Closed report: {self.running}"

    @property
    def paper(self) -> str:
        return self.spec.document.paper
