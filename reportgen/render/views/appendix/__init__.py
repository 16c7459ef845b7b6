"""The appendix: the derivations behind the section, with this design's numbers."""

import platform
from dataclasses import dataclass
from functools import cached_property
from importlib import metadata

from markupsafe import Markup

from ..endpoint import Endpoint
from ..size.grids import BriefGrid
from ..terms import series
from ..testing.performed import Performed
from ..trial import Trial
from .boundaries import Boundaries
from .grids import FullGrid
from .inputs import Inputs
from .margin.history import History
from .margin.retention import Retention
from .margin.scales import Scales
from .observed import Observed
from .simulation import Simulation
from .size.alternatives import Alternatives
from .size.calculation import Calculation
from .size.characteristics import Characteristics
from .size.conditions import Conditions

_GENERIC_WORDS = {"the", "experimental", "control", "treatment", "arm", "group"}


@dataclass(frozen=True, eq=False)
class Part:
    """What the appendix has on one endpoint. A view is None if the endpoint has no such part."""

    endpoint: Endpoint

    def title(self, words: str) -> str:
        """A heading, with the endpoint's name if there are several."""
        endpoint, trial = self.endpoint, self.endpoint.trial
        names = [endpoint.name.in_heading] if trial.has_several_endpoints else []
        names += [] if trial.compared is None else [trial.treatment.in_heading]
        return f"{words}: {', '.join(names)}" if names else words

    def id(self, kind: str, name: str) -> str:
        """The id of one of this endpoint's tables, figures or equations."""
        return f"{kind}-{self.endpoint.id(name)}"

    @cached_property
    def scales(self) -> Scales | None:
        return Scales(self.endpoint) if self.endpoint.has_margin else None

    @cached_property
    def history(self) -> History | None:
        return History(self.endpoint) if self.endpoint.result.retention else None

    @cached_property
    def retention(self) -> Retention | None:
        return Retention(self.endpoint) if self.endpoint.result.retention else None

    @cached_property
    def calculation(self) -> Calculation | None:
        return Calculation(self.endpoint) if self.endpoint.result.workings else None

    @cached_property
    def conditions(self) -> Conditions:
        return Conditions(self.endpoint)

    @cached_property
    def characteristics(self) -> Characteristics:
        return Characteristics(self.endpoint)

    @cached_property
    def alternatives(self) -> Alternatives:
        return Alternatives(self.endpoint)

    @cached_property
    def boundaries(self) -> Boundaries | None:
        return Boundaries(self.endpoint) if self.endpoint.is_monitored else None

    @cached_property
    def simulation(self) -> Simulation | None:
        result = self.endpoint.result.simulation
        return Simulation(self.endpoint, result) if result else None

    @cached_property
    def observed(self) -> Observed | None:
        return Observed(self.endpoint) if self.endpoint.result.observed else None

    @property
    def released(self) -> dict[str, object]:
        """What the released templates on a margin and a simulation know as ``given``, ``r`` and ``run``."""
        result = self.endpoint.result
        return {"margin": self.endpoint.given.margin, "retention": result.retention, "simulation": result.simulation}


@dataclass(frozen=True, eq=False)
class Appendix:
    """Templates know this as ``appendix``."""

    trial: Trial

    @cached_property
    def parts(self) -> tuple[Part, ...]:
        return tuple(map(Part, self.trial.endpoints))

    @property
    def lead(self) -> Part:
        return self.parts[self.trial.results.lead]

    def first_converted_like(self, part: Part) -> Part:
        """The one that prints the equation by which this part's margin is converted."""
        form = part.scales and part.scales.relation
        return next((other for other in self.parts if other.scales and other.scales.relation == form), part)

    @property
    def arms_are_named(self) -> bool:
        """Whether their labels say more than which arm is which."""
        labels = (self.trial.treatment.full, self.trial.control.full)
        return not all(set(label.lower().split()) <= _GENERIC_WORDS for label in labels)

    @property
    def uses_risks(self) -> bool:
        return any(part.endpoint.speaks_of_risk or (part.scales and part.scales.is_in_risks) for part in self.parts)

    @property
    def has_cause_specific_hazards(self) -> bool:
        return any(it.has_competing_event and not it.is_subdistribution for it in self.trial.endpoints)

    @property
    def observed(self) -> tuple[Part, ...]:
        """With several treatments, each has its own part on an endpoint."""
        parts = (Part(each) for trial in (self.trial.standing, *self.trial.by_comparison) for each in trial.endpoints)
        return tuple(part for part in parts if part.observed)

    def recalculated(self, part: Part) -> tuple[Part, ...]:
        """The same endpoint with the analyses that have been held, for the trial or for each comparison."""
        return tuple(Part(interim.endpoint) for interim in Performed(self.trial).of(part.endpoint.index))

    @property
    def recalculations(self) -> list[str]:
        """The ids of their subsections."""
        return [part.endpoint.id("recalculated") for part in self.parts if self.recalculated(part)]

    @property
    def has_results(self) -> bool:
        return bool(self.observed)

    @property
    def has_repeated_results(self) -> bool:
        """Whether one analysis of one set was given more than one result."""
        results = [
            (part.endpoint.index, each.look, each.analysis_set)
            for part in map(Part, self.trial.standing.endpoints)
            if part.observed
            for each in part.observed.results
        ]
        return len(set(results)) < len(results)

    @property
    def historical_tables(self) -> tuple[str, ...]:
        """The ids of those that hold inputs."""
        listing = (part for part in self.parts if part.history and part.history.has_trials)
        return tuple(part.id("table", "historical-trials") for part in listing)

    @property
    def is_closed_report(self) -> bool:
        """Whether an endpoint's results by arm are those of a trial that may still be running."""
        trials = self.trial.by_comparison or (self.trial,)
        goes_on = any(each.outcome in (None, "open") for trial in trials for each in trial.results.hypotheses)
        reported = (part.observed.data_sets for part in self.observed if part.observed)
        early = (data_sets for data_sets in reported if all(data.is_interim for data in data_sets))
        return any(goes_on or not any(data.is_last_before_stop for data in data_sets) for data_sets in early)

    @property
    def simulated(self) -> tuple[Part, ...]:
        return tuple(part for part in self.parts if part.simulation)

    @property
    def simulates_several(self) -> bool:
        return len(self.simulated) > 1

    @property
    def grids(self) -> tuple[FullGrid, ...]:
        grids = enumerate(self.trial.results.printed_grids, 1)
        return tuple(FullGrid(BriefGrid(self.trial, grid, number)) for number, grid in grids)

    @property
    def inputs(self) -> Inputs:
        return Inputs(self.trial)

    @property
    def version(self) -> str:
        return self.trial.results.version

    @property
    def libraries(self) -> Markup:
        versions = {name: metadata.version(name) for name in ("NumPy", "SciPy")}
        return series(f"{name} {number}" for name, number in {"Python": platform.python_version(), **versions}.items())

    @property
    def checksum(self) -> str:
        return self.trial.results.sha256

    @property
    def data_files(self) -> tuple[tuple[str, str], ...]:
        """The name and the SHA-256 of each."""
        return tuple(self.trial.results.data_files.items())
