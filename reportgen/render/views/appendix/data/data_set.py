"""One set of observed data: what it holds, and what the planned test concludes from it."""

from collections.abc import Mapping
from dataclasses import dataclass

from markupsafe import Markup

from .....results.observed.analysis import ObservedResult
from .....results.plots import Lines
from .... import formats
from ....charts import Counts, Series
from ...endpoint import Endpoint
from ...terms import series
from ...testing.interim import Interim
from .records import Records, any_of
from .supplementary import Supplementary


@dataclass(frozen=True, eq=False)
class DataSet:
    endpoint: Endpoint
    number: int
    """Counted from 1."""
    result: ObservedResult

    @property
    def name(self) -> str | None:
        """None if it is the only one, and the spec gives it no name."""
        result = self.endpoint.result
        given = [each for each in (result.observed, *result.further_observed) if each]
        if self.result.name or len(given) == 1:
            is_shared = len({each.analysis_set for each in given if each.name == self.result.name}) > 1
            return f"{self.result.name}, {self._set}" if is_shared else self.result.name
        if len(given) == 2 and given[0].look == given[1].look and given[0].analysis_set != given[1].analysis_set:
            return self._set.capitalize()
        at_same = [each for each in given if each.look == self.result.look]
        if len(at_same) == len(given) or len({each.analysis_set for each in at_same}) < len(at_same):
            return f"Data set {self.number}"
        name = (self.analysis or "final analysis").removeprefix("the ").capitalize()
        return f"{name}, per-protocol set" if self.is_per_protocol else name

    @property
    def _set(self) -> str:
        return "per-protocol set" if self.is_per_protocol else "full analysis set"

    @property
    def is_concluded_elsewhere(self) -> bool:
        """Whether these are per-protocol results that the conclusion from a full set covers."""
        results = filter(None, (self.endpoint.result.observed, *self.endpoint.result.further_observed))
        return any(each.as_reported.per_protocol == self.result for each in results)

    @property
    def analysis(self) -> str | None:
        """Which of a group sequential design's analyses the data come from."""
        return self._analysis(self.result.look)

    def _analysis(self, look: int | None) -> str | None:
        interim = Interim.of(self.endpoint)
        return interim.analysis(look) if interim and look else None

    @property
    def level(self) -> str:
        return formats.probability(self.result.level, 5, "down")

    @property
    def ended_at(self) -> str | None:
        """The earlier analysis that ended the test."""
        return self._analysis(self.result.ended_at)

    @property
    def ended_for_futility(self) -> bool:
        return bool(self.result.ended_for_futility)

    @property
    def is_last_before_stop(self) -> bool:
        """Whether the spec says that testing was stopped at this analysis."""
        interim = self.endpoint.interim
        is_last = bool(interim and interim.stopped and self.result.look == len(interim.events_reached))
        return is_last and not self.is_per_protocol

    @property
    def is_demonstrated(self) -> bool:
        return bool(self.result.demonstrated)

    @property
    def subject(self) -> Markup | None:
        """What a caption must add to tell these data from others."""
        parts = [part for part in (self.endpoint.trial.comparison, self.name) if part]
        return Markup("; ").join(parts) if parts else None

    @property
    def is_interim(self) -> bool:
        return bool(self.result.look and self.result.look < len(self.endpoint.result.looks))

    @property
    def restriction(self) -> Markup | None:
        """What the analysed records have in common: "ITTFL is “Y”"."""
        where = self.endpoint.given.observed[self.number - 1].where
        return selection(where) if where else None

    @property
    def per_protocol_rule(self) -> Markup | None:
        """The same for the per-protocol set, if that is chosen among these records."""
        where = self.endpoint.given.observed[self.number - 1].per_protocol_where
        return selection(where) if where else None

    @property
    def per_protocol(self) -> "DataSet | None":
        return DataSet(self.endpoint, self.number, self.result.per_protocol) if self.result.per_protocol else None

    @property
    def own_subset(self) -> ObservedResult | None:
        """The per-protocol results, unless they are given as a data set of their own."""
        return self.result.per_protocol if self.per_protocol_rule else None

    @property
    def records(self) -> Records | None:
        account = self.result.account
        return Records(self.endpoint, self.number, account, self.own_subset) if account else None

    @property
    def supplementary(self) -> Supplementary | None:
        result = self.result.supplementary
        return Supplementary(self.endpoint, self.number, result) if result else None

    @property
    def columns(self) -> tuple[tuple[str, ObservedResult], ...]:
        """Its results with their headings: one for each analysis set."""
        if self.own_subset is None:
            return ((self.name or ("Per-protocol set" if self.is_per_protocol else "Result"), self.result),)
        sets = {"full analysis set": self.result, "per-protocol set": self.own_subset}
        return tuple((f"{self.name}: {it}" if self.name else it.capitalize(), own) for it, own in sets.items())

    @property
    def rejects(self) -> bool:
        return self.result.success

    @property
    def tests_efficacy(self) -> bool:
        return self.result.level > 0

    @property
    def crosses_efficacy(self) -> bool:
        """Whatever the other conditions of success."""
        return self.result.p_value < self.result.level

    @property
    def power_for_futility(self) -> str | None:
        """The conditional power that the futility rule uses, if that is not the one at the level of these results."""
        given = (self.endpoint.result.observed, *self.endpoint.result.further_observed)[self.number - 1]
        interim = Interim.of(self.endpoint)
        if not (given and given.reallocated and given.conditional_power and interim and interim.futility):
            return None
        if interim.futility.family != "conditional_power" or interim.futility_follows_level or self.is_futile is None:
            return None
        chances = given.conditional_power
        return formats.power(chances.design if interim.futility.is_under_design else chances.observed)

    @property
    def is_futile(self) -> bool | None:
        """None if the analysis has no futility boundary."""
        return self.result.futility_crossed

    @property
    def misses_limit(self) -> bool:
        """Whether the point estimate is beyond its own limit."""
        return self.result.within_estimate_limit is False

    @property
    def is_per_protocol(self) -> bool:
        return self.result.analysis_set == "per-protocol"

    @property
    def censored_values(self) -> Markup:
        """ "“Lost” (12) and “Withdrew” (3)"."""
        values = self.result.censored_values.items()
        return series(f"{f'“{value}”' if value else 'blank'} ({formats.fixed(count)})" for value, count in values)

    @property
    def is_superior(self) -> bool | None:
        """None if superiority was not tested."""
        return self.result.superior if self.result.demonstrated else None

    @property
    def has_estimate(self) -> bool:
        return self.result.value is not None

    @property
    def _tipping_discount(self) -> float | None:
        """The lower of the two sets', if both are required. None if no discount decides the conclusion."""
        deciding = [self.result, self.result.per_protocol] if self.endpoint.needs_both_sets else [self.result]
        discounts = [it.tipping_discount for it in deciding if it and it.within_estimate_limit is not False]
        known = [discount for discount in discounts if discount is not None]
        return min(known) if len(known) == len(deciding) and not self.is_per_protocol else None

    @property
    def tipping_discount(self) -> str | None:
        return None if self._tipping_discount is None else formats.percent(self._tipping_discount, 1, "down")

    @property
    def tipping_set(self) -> str | None:
        """The one that gives that discount, if both are required."""
        if not self.endpoint.needs_both_sets:
            return None
        return "full analysis set" if self._tipping_discount == self.result.tipping_discount else "per-protocol set"

    @property
    def planned_discount(self) -> str | None:
        margin = self.endpoint.given.margin
        return formats.given_percent(margin.discount) if margin and margin.discount else None

    @property
    def tips_to_failure(self) -> bool:
        margin = self.endpoint.given.margin
        return margin is not None and (self._tipping_discount or 0.0) > margin.discount

    def _arm(self, key: str) -> str:
        return str(getattr(self.endpoint.trial, key).opening.full)

    @property
    def curves(self) -> tuple[Series, ...]:
        steps = self.released_curves
        drawn = [Series(self._arm(key), lines.x, lines.y["survival"], "step") for key, lines in steps.items()]
        if drawn and self.endpoint.trial.is_single_arm and (assumed := self.endpoint.released.plots.curves):
            times = [time for time in assumed.x if time <= drawn[0].x[-1]]
            drawn.append(Series("Reference distribution", times, assumed.y["control"][: len(times)]))
        return tuple(drawn)

    @property
    def incidences(self) -> tuple[Series, ...]:
        """In place of ``curves``, if there is a competing event: the endpoint's, and then that event's."""
        steps = self.endpoint.released.plots.cumulative_incidence[self.number - 1] or {}
        return tuple(
            Series(self._arm(arm) + suffix, lines.x, lines.y[kind], "step")
            for kind, suffix in (("event", ""), ("competing", ", competing event"))
            for arm, lines in steps.items()
        )

    @property
    def at_risk(self) -> Counts:
        lines = self.endpoint.released.plots.at_risk[self.number - 1]
        assert lines is not None
        return Counts("Number at risk", [Series(self._arm(key), lines.x, row) for key, row in lines.y.items()])

    @property
    def figure(self) -> str:
        return self.endpoint.id(f"{'cumulative-incidence' if self.incidences else 'kaplan-meier'}-{self.number}")

    @property
    def figure_id(self) -> str:
        return f"figure-{self.figure}"

    @property
    def released(self) -> ObservedResult:
        """What a released template knows as ``seen``."""
        return self.result

    @property
    def released_curves(self) -> Mapping[str, Lines]:
        return self.endpoint.released.plots.kaplan_meier[self.number - 1] or {}


def selection(where: Mapping[str, tuple[str, ...]]) -> Markup:
    return series(f"{column} is {any_of(choices)}" for column, choices in where.items())
