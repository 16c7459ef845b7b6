"""The analyses that have been held. Every other view of the design shows the plan."""

from dataclasses import dataclass

from ..trial import Trial
from .interim import Interim
from .multiplicity import LevelTable, Multiplicity
from .treatments import Comparisons


@dataclass(frozen=True, eq=False)
class Performed:
    """Templates know this as ``performed``."""

    _planned: Trial

    @property
    def trial(self) -> Trial:
        return self._planned.standing

    @property
    def multiplicity(self) -> Multiplicity:
        return Multiplicity(self.trial)

    @property
    def interims(self) -> list[Interim]:
        """The plans under which an analysis has taken place: those of the trial, or each treatment's own."""
        comparisons = Comparisons.of(self.trial)
        shared = [interim for interim in map(Interim.of, self.trial.endpoints) if interim and interim.reached]
        own = [interim for compared in (comparisons.each if comparisons else ()) for interim in compared.recalculated]
        return shared + own

    def of(self, index: int) -> list[Interim]:
        """Those of one endpoint."""
        return [interim for interim in self.interims if interim.endpoint.index == index]

    def tables(self, index: int) -> list[str]:
        """The ids of their tables of boundaries."""
        return [interim.endpoint.boundary_table for interim in self.of(index) if interim.has_boundaries]

    def planned_table(self, interim: Interim) -> str:
        """The id of the one that its own replaces."""
        return self._planned.endpoints[interim.endpoint.index].boundary_table

    def levels(self, interim: Interim) -> LevelTable | None:
        """The critical values that its table of boundaries lacks, if the plan has a table of them."""
        return Multiplicity(interim.endpoint.trial).recalculated_levels(interim)
