"""The simulated trials beside the calculation, and under other models."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from ....results.simulation import Rate, Robustness, SimulationResult
from ... import formats
from ...wording import opening
from ..endpoint import Endpoint
from ..size.power import Power
from ..statistical_tests import TESTS
from ..terms import series
from . import values
from .columns import Row
from .size.calculation import formula_template

Cells = tuple[str, ...]

_ALL_BUT_CERTAIN = 0.9995


def _error(number: float | None) -> str:
    return formats.percent(number, 2)


def _agreement(agrees: bool) -> str:
    return "Yes" if agrees else "No"


@dataclass(frozen=True, eq=False)
class Models:
    """The rejection rates of several tests under several models."""

    endpoint: Endpoint
    result: Robustness

    def _title(self, test: str) -> str:
        """A test of the odds ratio uses the same rule for equivalence, so the one of the hazard ratio says so."""
        title, traits = opening(self.endpoint.name_of_test(test)), TESTS[test]
        is_ambiguous = traits.joins_margins and traits.model == "proportional-hazards"
        return f"{title} of the hazard ratio" if is_ambiguous else title

    @property
    def headings(self) -> Cells:
        planned, *others = map(self._title, self.result.tests)
        return f"{planned} (planned)", *others

    @property
    def alternatives(self) -> tuple[tuple[str, str], ...]:
        """Each other test's title, and the template that defines it."""
        tests = self.result.tests[1:]
        return tuple((self._title(test), formula_template(test, None)) for test in tests)

    @property
    def rows(self) -> tuple[Row, ...]:
        def cell(rate: Rate) -> str:
            return f"{values.rate(rate.rate)} ({_error(rate.standard_error)}){'*' * rate.inflated}"

        return tuple(
            Row(
                f"Weibull, shape {formats.trimmed(row.shape)}" if row.shape else opening(row.model.replace("-", " ")),
                tuple(map(cell, row.rates)),
                False,
            )
            for row in self.result.rows
        )

    @property
    def _rates(self) -> list[Rate]:
        return [rate for row in self.result.rows for rate in row.rates]

    @property
    def has_marked_rate(self) -> bool:
        return any(rate.inflated for rate in self._rates)

    @property
    def is_planned_rate_marked(self) -> bool:
        return any(row.rates[0].inflated for row in self.result.rows)

    @property
    def outside_null(self) -> str:
        """The models that do not put the test's own measure at the margin."""
        models = dict.fromkeys(row.model for row in self.result.rows)
        others = (model for model in models if not Power(self.endpoint).is_null_model(model))
        return series("the Weibull models" if model == "weibull" else model.replace("-", " ") for model in others)

    @property
    def failures(self) -> str | None:
        return formats.fixed(count) if (count := sum(rate.failures for rate in self._rates)) else None

    @property
    def weibull_time(self) -> str | None:
        has_weibull = any(row.shape for row in self.result.rows)
        return self.endpoint.trial.about(self.result.weibull_time) if has_weibull else None

    @property
    def is_on_test_scale(self) -> bool:
        """Whether every model is put on the margin by the test's own measure."""
        return self.endpoint.result.at_horizon is not None or self.endpoint.compares_risks

    @property
    def margins(self) -> str:
        return "either margin" if self.endpoint.is_equivalence else "the margin"

    @property
    def gap(self) -> str:
        endpoint, margin = self.endpoint, self.endpoint.result.margin
        assert margin is not None
        sign = -1 if endpoint.speaks_of_risk else 1
        gaps = sorted(sign * limit.survival_difference for limit in filter(None, (margin, margin.opposite)))
        return series((endpoint.value_on("survival_difference", gap) for gap in gaps), "or")

    @property
    def curves(self) -> str:
        return "cumulative incidences" if self.endpoint.speaks_of_risk else "survival functions"

    @property
    def gap_time(self) -> str | None:
        margin = self.endpoint.result.margin
        return self.endpoint.trial.time(margin.survival_time) if margin and margin.survival_time else None

    @property
    def gap_period(self) -> str | None:
        given = self.endpoint.given.margin
        return self.endpoint.trial.time(given.within) if given and given.within else None

    @property
    def is_conditional_on_history(self) -> bool:
        return bool(self.endpoint.result.retention and self.endpoint.result.retention.method)


@dataclass(frozen=True, eq=False)
class Simulation:
    """Each row has the calculated and the simulated value, the Monte Carlo error, and whether the two agree."""

    endpoint: Endpoint
    result: SimulationResult

    @property
    def trials(self) -> str:
        return formats.fixed(self.result.replicates)

    @property
    def seed(self) -> int:
        return self.result.seed

    @property
    def nominal(self) -> str:
        return formats.given_percent(self.endpoint.result.one_sided_alpha)

    @property
    def is_event_driven(self) -> bool:
        return bool(self.endpoint.released.by_events)

    @property
    def redraws_history(self) -> bool:
        return self.result.type_one_error_redraws_history

    @property
    def power_redraws_history(self) -> bool:
        return self.result.power_redraws_history

    @property
    def has_clinical_limit(self) -> bool:
        return bool(self.endpoint.result.retention and self.endpoint.result.retention.cap)

    @property
    def null_is_diluted(self) -> bool:
        """Whether non-adherence takes the arms as randomised out of the null hypothesis."""
        return self.endpoint.has_margin and self.endpoint.result.non_adherence is not None

    @property
    def has_covariates(self) -> bool:
        return bool(self.endpoint.given.covariates)

    @property
    def omits_stratification(self) -> bool:
        return Power(self.endpoint).is_simulated_unstratified

    @property
    def null_rate_name(self) -> str:
        return "rejection rate at the margin" if self.null_is_diluted else "type I error rate"

    @property
    def null_ratios(self) -> str | None:
        """The hazard ratios that put a summary of the curves at its margins, which many pairs of curves would do."""
        margin = self.endpoint.result.margin
        if not (margin and self.endpoint.result.at_horizon):
            return None
        ratios = sorted(limit.hazard_ratio for limit in filter(None, (margin, margin.opposite)))
        return series(map(formats.ratio, ratios), "or")

    @property
    def draws_competing(self) -> bool:
        return self.endpoint.result.competing is not None

    @property
    def draws_intercurrent(self) -> bool:
        return any(event.censors and event.share for event in self.endpoint.result.intercurrent_events)

    @property
    def draws_exclusions(self) -> bool:
        return self.endpoint.needs_both_sets or self.result.per_protocol_power is not None

    @property
    def all_trials(self) -> str:
        return formats.fixed(self.result.trials)

    @property
    def without_result(self) -> str | None:
        count = self.result.failed_fits + self.result.without_events
        return formats.fixed(count) if count else None

    @property
    def short_of_events(self) -> str | None:
        return formats.fixed(self.result.short_of_events) if self.result.short_of_events else None

    @property
    def power(self) -> Cells:
        run = self.result
        shown = values.rate if self.endpoint.effect_is_in_null else values.power
        error = _error(run.power_standard_error)
        return shown(run.calculated_power), shown(run.power), error, _agreement(run.power_agrees)

    @property
    def null_rate(self) -> Cells:
        run = self.result
        if self.is_compared_with_level:
            error = _error(run.type_one_error_standard_error)
            return formats.MISSING, values.rate(run.type_one_error), error, _agreement(not run.inflated)
        agrees = formats.MISSING if run.calculated_type_one_error is None else _agreement(run.type_one_error_agrees)
        rates = values.rate(run.calculated_type_one_error), values.rate(run.type_one_error)
        return *rates, _error(run.type_one_error_standard_error), agrees

    @property
    def calculated_rate_is_approximate(self) -> bool:
        """Whether the formula puts the type I error rate away from the nominal level only by its approximation."""
        result, calculated = self.endpoint.result, self.result.calculated_type_one_error
        if calculated is None or self.redraws_history or self.null_is_diluted or result.type_one_error:
            return False
        return values.rate(calculated) != values.rate(result.one_sided_alpha)

    @property
    def is_compared_with_level(self) -> bool:
        """Agreement with an approximation that lies above the level would read as control of the error rate."""
        calculated = self.result.calculated_type_one_error or 0.0
        return self.calculated_rate_is_approximate and calculated > self.endpoint.result.one_sided_alpha

    @property
    def superiority(self) -> Cells:
        run, calculated = self.result, self.endpoint.result.superiority_power
        if run.superiority_power is None:
            return ()
        # With no rejection at all, the usual standard error is 0 and says nothing.
        error = _error(run.superiority_power_standard_error) if run.superiority_power else formats.MISSING
        return values.power(calculated), values.power(run.superiority_power), error, formats.MISSING

    @property
    def per_protocol(self) -> Cells:
        rate, calculated = self.result.per_protocol_power, self.endpoint.result.per_protocol
        if rate is None or calculated is None:
            return ()
        error = _error(math.sqrt(rate * (1 - rate) / self.result.replicates))
        return values.power(calculated.power), values.power(rate), error, formats.MISSING

    @property
    def assurance(self) -> Cells:
        run, calculated = self.result, self.endpoint.result.assurance
        if run.assurance is None or calculated is None:
            return ()
        error = _error(run.assurance_standard_error)
        return values.power(calculated.assurance), values.power(run.assurance), error, formats.MISSING

    @property
    def has_latest(self) -> bool:
        """Whether the latest date is likely enough to cut trials short of what is calculated for each analysis."""
        result = self.endpoint.result
        return result.power_by_latest is not None and (result.events.chance_reached or 0.0) < _ALL_BUT_CERTAIN

    def _stops(self, kind: str, shown: Callable[[float], str]) -> tuple[Cells, ...]:
        if self.has_latest or not getattr(self.endpoint.interim, kind, None):
            return ()
        rows: list[Cells] = []
        for look, rate in zip(self.endpoint.result.looks[:-1], getattr(self.result, f"{kind}_stops"), strict=False):
            error = math.sqrt(rate * (1 - rate) / self.result.replicates)
            cells = (shown(getattr(look, f"{kind}_chance")), shown(rate), _error(error), formats.MISSING)
            rows.append(() if getattr(look, f"{kind}_z") is None else cells)
        return tuple(rows)

    @property
    def efficacy_stops(self) -> tuple[Cells, ...]:
        return self._stops("efficacy", values.power)

    @property
    def futility_stops(self) -> tuple[Cells, ...]:
        return self._stops("futility", formats.percent)

    def _mean(self, calculated: float | None, simulated: float | None, error: float | None, places: int) -> Cells:
        first = formats.fixed(None if self.has_latest else calculated, places)
        return first, formats.fixed(simulated, places), formats.fixed(error, 2), formats.MISSING

    @property
    def events(self) -> Cells:
        result, run = self.endpoint.result, self.result
        calculated = result.interim.under_effect if result.interim else result.workings
        return self._mean(calculated.events if calculated else None, run.events, run.events_standard_error, 0)

    @property
    def duration(self) -> Cells:
        result, run = self.endpoint.result, self.result
        assert result.workings is not None
        calculated = result.interim.under_effect.duration if result.interim else result.workings.end
        return self._mean(calculated, run.duration, run.duration_standard_error, 1) if run.duration else ()

    @property
    def models(self) -> Models | None:
        return Models(self.endpoint, self.result.robustness) if self.result.robustness else None
