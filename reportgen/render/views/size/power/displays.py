"""The table and the figure of an endpoint's power."""

from dataclasses import dataclass

from .....results.plots import Lines
from ....wording import opening
from ..departures import PowerTable
from .calculation import PowerCalculation


@dataclass(frozen=True, eq=False)
class PowerDisplays(PowerCalculation):
    @property
    def table(self) -> PowerTable:
        return PowerTable(self.endpoint)

    @property
    def figure(self) -> str:
        return self.endpoint.id("power-by-size")

    @property
    def figure_id(self) -> str:
        return f"figure-{self.figure}"

    @property
    def curve(self) -> Lines | None:
        return self.endpoint.trial.results.plots().endpoints[self.endpoint.index].power_by_size

    @property
    def curve_scales_participants(self) -> bool:
        """Whether the planned trial, analysed earlier or later, could not give the power that is plotted."""
        if not self.is_event_driven:
            return False
        subjects, curve = self.endpoint.trial.results.subjects, self.curve
        outruns_participants = bool(subjects and curve and max(curve.x) > subjects.control + subjects.treatment)
        return outruns_participants or not (self.endpoint.is_hazard_ratio and self.average_effect is None)

    @property
    def counted(self) -> str:
        """What the power is plotted against."""
        if self.endpoint.trial.has_several_treatments:
            return f"{self.endpoint.events} per comparison" if self.is_event_driven else "participants in all arms"
        return self.endpoint.events if self.is_event_driven else "participants"

    @property
    def axis_label(self) -> str:
        return opening(self.counted)

    @property
    def point(self) -> tuple[float, float, str]:
        """The design, on that plot."""
        result, subjects = self.endpoint.result, self.endpoint.trial.results.subjects
        size = (result.events.required if self.is_event_driven else subjects.total if subjects else 0) or 0
        return size, result.stated_power or 0.0, f"Planned: {self.endpoint.trial.count(size, self.counted)}"
