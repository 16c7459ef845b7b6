"""The table of the power at the chosen sample size under other assumptions."""

from dataclasses import dataclass

from markupsafe import Markup

from ....results.endpoint import Departure
from ... import formats
from ..endpoint import Endpoint
from ..terms import phrase


def average(endpoint: Endpoint, value: float) -> str:
    """An effect that is averaged over time. A ratio has the four digits that recomputing a sample size needs."""
    return formats.significant(value, 4) if endpoint.is_model_ratio else endpoint.value(round(value, 12))


@dataclass(frozen=True)
class Scenario:
    name: Markup
    is_assumed: bool
    value: str
    events: str
    power: str
    time: str
    events_on_date: str
    power_on_date: str
    power_by_latest: str


@dataclass(frozen=True, eq=False)
class PowerTable:
    endpoint: Endpoint

    @property
    def _cases(self) -> tuple[Departure, ...]:
        return self.endpoint.result.departures

    @property
    def id(self) -> str:
        return f"table-{self.endpoint.id('power')}"

    @property
    def exists(self) -> bool:
        return len(self._cases) > 1

    @property
    def varies_event_rate(self) -> bool:
        return any(case.varied == "event_rate" for case in self._cases)

    @property
    def has_values(self) -> bool:
        """Whether the scenarios' names do not give the effect on the test's own scale."""
        result = self.endpoint.result
        if self.converts_to_hazard_ratios:
            values = {self._value(case.value) for case in self._cases if case.varied != result.scale}
            return len(values) > 1 or result.non_adherence is not None
        return any(case.varied not in ("nothing", "event_rate", result.scale) for case in self._cases)

    @property
    def converts_to_hazard_ratios(self) -> bool:
        """Whether a scenario is named by a measure that is no model's ratio, and has the constant one that gives it."""
        endpoint = self.endpoint
        return not endpoint.is_model_ratio and any(case.varied == endpoint.result.scale for case in self._cases)

    @property
    def ratio(self) -> str:
        terms = self.endpoint.trial.terms
        return {"hazard_ratio": terms.hr, "risk_ratio": terms.risk_ratio}.get(
            self.endpoint.result.scale, terms.odds_ratio
        ).short

    @property
    def value_unit(self) -> str | None:
        return self.endpoint.unit

    @property
    def has_dates(self) -> bool:
        """Whether the events trigger the analysis, and are expected at a known time."""
        timeline, first = self.endpoint.trial.results.timeline, self._cases[0]
        return bool(timeline and timeline.accrual and timeline.final_analysis and first.time)

    @property
    def planned_time(self) -> str:
        """Of the final analysis, as expected under the assumptions."""
        return self.endpoint.trial.about(self._cases[0].time or 0.0)

    @property
    def has_latest(self) -> bool:
        return self.has_dates and self._cases[0].power_by_latest is not None

    @property
    def has_events(self) -> bool:
        return self._cases[0].events is not None and not self.has_dates

    @property
    def has_shortfall(self) -> bool:
        return self.has_dates and any(case.time is None for case in self._cases)

    @property
    def _has_cure(self) -> bool:
        given = self.endpoint.given
        return any(curve and curve.cure for curve in (given.control, *(each.control for each in given.strata or ())))

    @property
    def scales_cure(self) -> bool:
        return self.varies_event_rate and self._has_cure

    @property
    def may_fall_short(self) -> bool:
        """Whether waiting cannot be relied on to bring the events: the risk has a plateau, or follow-up a limit."""
        accrual = self.endpoint.trial.spec.accrual
        is_limited = self._has_cure or bool(accrual and accrual.max_follow_up)
        return self.has_dates and self.varies_event_rate and is_limited and not self.has_shortfall

    @property
    def scenarios(self) -> list[Scenario]:
        return list(map(self._scenario, self._cases, self._values))

    def _scenario(self, case: Departure, value: str) -> Scenario:
        power = self.endpoint.power_in_column
        return Scenario(
            self._name(case),
            case.varied == "nothing",
            value,
            formats.fixed(case.events),
            power(case.power),
            formats.fixed(case.time, self._time_places),
            formats.fixed(case.events_on_date),
            power(case.power_on_date),
            power(case.power_by_latest),
        )

    @property
    def _time_places(self) -> int:
        return formats.column_places((), formats.approximate, self._cases[0].time)

    @property
    def _values(self) -> list[str]:
        values = [case.value for case in self._cases]
        if not self.endpoint.is_model_ratio:
            return self.endpoint.column(values, values[0])
        places = formats.column_places((), self._value, values[0])
        return [formats.fixed(value, places) for value in values]

    def _value(self, value: float) -> str:
        return average(self.endpoint, value).split()[0]

    def _name(self, case: Departure) -> Markup:
        if case.varied == "nothing":
            return Markup("As assumed")
        adherence = " under full adherence" * (self.endpoint.result.non_adherence is not None)
        if case.varied in ("hazard_ratio", "odds_ratio", "risk_ratio"):
            measure, amount = self.endpoint.measure_on(case.varied), formats.trimmed(case.amount, 6, 2)
            return phrase("True {} of {}{}", measure, amount, adherence)
        if case.varied == self.endpoint.result.scale:
            value = self.endpoint.value_on(case.varied, case.amount, binding=True)
            return phrase("True difference of {}{}", value, adherence)
        change = f"{formats.given_percent(abs(case.amount - 1))} {'higher' if case.amount > 1 else 'lower'}"
        hazard = f"{self.endpoint.hazard_kind}hazard rate".capitalize()
        hazard += " of the endpoint" * self.endpoint.has_competing_event
        if case.varied == "event_rate":
            return phrase("{} {} in {}", hazard, change, self.endpoint.trial.all_arms)
        return phrase("{} with {} {} than assumed", hazard, self.endpoint.trial.treatment, change)
