"""The results of a whole design."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from .endpoint import EndpointResult
from .plots import Plots
from .serialise import NOT_STORED, plain
from .sizes import ByArm, Grid, Subjects, Timeline
from .strategy import Analysis, Comparisons, HypothesisResult


@dataclass(frozen=True)
class Finding:
    """A point that a regulator's statistician would raise. A warning bears on whether the numbers hold."""

    code: str
    severity: Literal["warning", "advice"]
    endpoint: str | None
    key: str
    reason: str
    remedy: str
    waiver: str | None = None
    line: int | None = field(default=None, metadata=NOT_STORED)


@dataclass(frozen=True)
class AccrualPeriod:
    start: float
    end: float
    share: float
    rate: float


@dataclass(frozen=True)
class Conduct:
    """Enrolment, loss and non-adherence, as the calculation used them. Rates are hazards."""

    periods: tuple[AccrualPeriod, ...]
    """One period if entry is uniform; none if it is truncated exponential, or has no duration."""
    entry_parameter: float | None
    """A, in the entry density A exp(-A t) / (1 - exp(-A R))."""
    dropout: ByArm
    unevaluable: float
    non_adherence: ByArm | None


@dataclass(frozen=True)
class Solution:
    """The lead endpoint's margin or effect, if that was solved for."""

    table: str
    key: str
    value: float
    """As a spec would give it, under ``key`` in that table."""
    power: float
    """The target."""


@dataclass(frozen=True)
class AsPlanned:
    """These parts of the results again, with every analysis at its planned count."""

    endpoints: tuple[EndpointResult, ...]
    hypotheses: tuple[HypothesisResult, ...]
    analyses: tuple[Analysis, ...]


@dataclass(frozen=True)
class Results:
    """Everything calculated from a spec, as ``calculate`` returns it. It is frozen, and can be pickled.

    Its attributes are the keys of results.json, which the manual lists. A notebook shows it as a table.

    Example:
        >>> import reportgen
        >>> results = reportgen.calculate(reportgen.load("trial.toml"))
        >>> results.subjects.total == results.to_dict()["subjects"]["total"]
        True
    """

    format: int
    version: str
    spec: str
    sha256: str
    data_files: Mapping[str, str]
    """The SHA-256 of each data file, by its name in the spec."""
    time_unit: str
    solved_for: tuple[str, ...]
    analysis_at: Literal["events", "time"]
    one_sided_alpha: float
    power: float
    """The lead endpoint's stated power; with co-primary endpoints, the chance that all succeed."""
    lead: int
    co_primary: bool
    allocation: ByArm
    treatment_share: float
    subjects: Subjects | None
    timeline: Timeline | None
    conduct: Conduct | None
    endpoints: tuple[EndpointResult, ...]
    sensitivity: tuple[Grid, ...]
    findings: tuple[Finding, ...]
    inputs: Mapping[str, Any]
    """The spec as it was understood, from which these results can be calculated again."""
    plots: Callable[[], Plots] = field(repr=False, compare=False, metadata=NOT_STORED)
    """The series behind the figures, calculated on first use."""

    summariser: Callable[["Results"], str] | None = field(default=None, repr=False, compare=False, metadata=NOT_STORED)
    """Makes the table that a notebook shows. The API supplies it, as results know nothing of rendering."""

    rounded_grid: Grid | None = None
    """If the spec asks for no grid: the default one again, at round values."""
    solution: Solution | None = None
    hypotheses: tuple[HypothesisResult, ...] = ()
    analyses: tuple[Analysis, ...] = ()
    comparisons: Comparisons | None = None
    """With several treatments. The power, endpoints, hypotheses and analyses are then those of each comparison."""
    _as_planned: AsPlanned | None = field(default=None, repr=False, compare=False, metadata=NOT_STORED)

    @property
    def printed_grids(self) -> tuple[Grid, ...]:
        """The grids that the documents show."""
        return (self.rounded_grid,) if self.rounded_grid else self.sensitivity

    def to_dict(self) -> dict[str, Any]:
        """The content of results.json."""
        return dict(plain(self))

    def _repr_html_(self) -> str | None:
        return self.summariser(self) if self.summariser else None


def as_planned(results: Results) -> Results | None:
    """The results with the planned analyses in the places of those that have been held, if any have."""
    return replace(results, **vars(results._as_planned), _as_planned=None) if results._as_planned else None


def by_comparison(results: Results) -> list[Results]:
    """For each of ``comparisons.observed``, the results with that treatment's analyses in their places."""
    if results.comparisons is None:
        return []
    return [
        replace(
            results,
            endpoints=tuple(replace(a, **vars(b)) for a, b in zip(results.endpoints, own.endpoints, strict=True)),
            hypotheses=own.hypotheses,
            plots=own.plots,
            comparisons=replace(results.comparisons, observed=()),
        )
        for own in results.comparisons.observed
    ]
