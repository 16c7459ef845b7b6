"""Those of a data set's supplementary results that the section promises for its test."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

from .....results.observed import data
from .....results.plots import Lines
from .... import formats
from ....charts import Series
from ...endpoint import Endpoint
from ...statistical_tests import TESTS, Model

Cells = tuple[str, ...]
_ARMS = ("treatment", "control")
_NOT_REACHED = "NR"
# What is drawn of the event-free probability, so that the arms' curves are parallel or straight if the model holds.
_TRANSFORMS: dict[Model, Callable[[float], float]] = {
    "proportional-hazards": lambda free: math.log(-math.log(free)),
    "constant-hazards": lambda free: -math.log(free),
    "proportional-odds": lambda free: math.log(1 / free - 1),
}


def _cells(item: data.Estimated | None, shown: Callable[[float], str], absent: str = formats.MISSING) -> Cells:
    if item is None:
        return ()
    value, lower, upper = (absent if each is None else shown(each) for each in (item.value, item.lower, item.upper))
    return value, formats.MISSING if lower == upper == formats.MISSING else f"{lower} to {upper}"


def _test(test: data.TrendTest) -> Cells:
    return formats.fixed(test.chi_squared, 2), str(test.degrees_of_freedom), formats.probability(test.p_value, 3)


@dataclass(frozen=True, eq=False)
class Supplementary:
    endpoint: Endpoint
    number: int
    result: data.Supplementary

    def id(self, kind: str, name: str) -> str:
        return f"{kind}-{self.file_name(name)}"

    def file_name(self, name: str) -> str:
        return self.endpoint.id(f"{name}-{self.number}")

    @property
    def model(self) -> Model:
        return TESTS[self.endpoint.result.test].model

    def _arm(self, key: str) -> str:
        if key == "control" and self.endpoint.trial.is_single_arm:
            return "Reference distribution"
        return str(getattr(self.endpoint.trial, key).opening.full)

    @property
    def medians(self) -> tuple[tuple[str, Cells], ...]:
        medians = {} if self.endpoint.compares_risks else self.result.medians
        return tuple(
            (self._arm(arm), _cells(medians[arm], formats.approximate, _NOT_REACHED)) for arm in _ARMS if arm in medians
        )

    @property
    def has_unreached(self) -> bool:
        return any(_NOT_REACHED in cell for _, cells in self.medians for cell in cells)

    @property
    def _contrast(self) -> data.Contrast | None:
        if self.model != "proportional-hazards":
            return None
        return self.result.restricted_mean or self.result.cumulative_incidence

    @property
    def _on_scale(self) -> Callable[[float], str]:
        if self.endpoint.has_competing_event:
            return lambda share: formats.fixed(100 * share, 1)
        time = self._contrast.time if self._contrast else 1.0
        return partial(formats.fixed, places=3 if time < 5 else 2 if time < 100 else 1)

    @property
    def time(self) -> str | None:
        """Of the restricted mean, or beside a competing event of the cumulative incidence."""
        return self.endpoint.trial.time(self._contrast.time) if self._contrast else None

    @property
    def planned_time(self) -> str | None:
        """If the data do not reach it."""
        planned = self.endpoint.result.sensitivity_horizon
        return (
            self.endpoint.trial.time(planned) if planned and self._contrast and self._contrast.time < planned else None
        )

    @property
    def at_time(self) -> tuple[tuple[str, Cells], ...]:
        contrast = self._contrast
        return tuple((self._arm(arm), _cells(getattr(contrast, arm), self._on_scale)) for arm in _ARMS if contrast)

    @property
    def difference(self) -> Cells:
        return _cells(self._contrast.difference, self._on_scale) if self._contrast else ()

    @property
    def hazard_ratio(self) -> Cells:
        """If it is not the primary analysis's own."""
        endpoint = self.endpoint
        by_cause = endpoint.has_competing_event and (endpoint.is_subdistribution or endpoint.compares_risks)
        is_promised = by_cause or self.model in ("constant-hazards", "proportional-odds")
        return _cells(self.result.hazard_ratio, partial(formats.fixed, places=3)) if is_promised else ()

    @property
    def competing_hazard_ratio(self) -> Cells:
        return _cells(self.result.competing_hazard_ratio, partial(formats.fixed, places=3))

    @property
    def has_estimates(self) -> bool:
        return bool(self.medians or self.difference or self.hazard_ratio or self.competing_hazard_ratio)

    @property
    def is_adjusted(self) -> bool:
        """Whether the primary analysis has covariates or strata."""
        given = self.endpoint.given
        return bool(given.covariates or given.stratify_by or given.strata)

    @property
    def _tests(self) -> data.ProportionalHazards | None:
        is_cox = self.model == "proportional-hazards" and not self.endpoint.is_subdistribution
        return self.result.proportional_hazards if is_cox else None

    @property
    def treatment_test(self) -> Cells:
        """The statistic, its degrees of freedom and its p-value."""
        return _test(self._tests.treatment) if self._tests else ()

    @property
    def treatment_result(self) -> tuple[str, str]:
        """The statistic, and the p-value with its relation: "p = 0.312"."""
        statistic, _, p_value = self.treatment_test
        return statistic, f"p < {p_value[1:]}" if p_value.startswith("<") else f"p = {p_value}"

    @property
    def trend(self) -> str | None:
        """Whether the ratio "rises" or "falls", if the test shows either at the two-sided 5% level."""
        if not self._tests or self._tests.treatment.p_value >= 0.05:
            return None
        return "rises" if self._tests.rises else "falls"

    @property
    def covariate_tests(self) -> tuple[tuple[str, Cells], ...]:
        return tuple((name, _test(test)) for name, test in self._tests.covariates.items()) if self._tests else ()

    @property
    def overall_test(self) -> Cells:
        return _test(self._tests.overall) if self._tests else ()

    @property
    def _event_free(self) -> Mapping[str, Lines]:
        plots = self.endpoint.released.plots
        if not self.endpoint.is_subdistribution:
            return plots.kaplan_meier[self.number - 1] or {}
        return {
            arm: Lines(lines.x, {"survival": tuple(1 - (share or 0.0) for share in lines.y["event"])})
            for arm, lines in (plots.cumulative_incidence[self.number - 1] or {}).items()
        }

    @property
    def transformed(self) -> tuple[Series, ...]:
        """Empty unless both arms have a curve to draw."""
        transform, drawn = _TRANSFORMS.get(self.model), []
        for arm, lines in self._event_free.items() if transform else ():
            steps = [(time, free) for time, free in zip(lines.x, lines.y["survival"], strict=True) if time and free]
            points = [(time, transform(free)) for time, free in steps if transform and 1e-12 < free < 1]
            if len(points) > 1:
                times, heights = zip(*points, strict=True)
                drawn.append(Series(self._arm(arm), times, heights, "step"))
        return tuple(drawn) if len(drawn) > 1 else ()
