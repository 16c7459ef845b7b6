"""The result that would suffice, and the chances of success beside the stated power."""

import math
from dataclasses import dataclass

from markupsafe import Markup

from .... import formats
from ...analysis.estimand import Estimand
from ...statistical_tests import TESTS
from ...terms import series
from .calculation import PowerCalculation


@dataclass(frozen=True)
class Assurance:
    value: str
    keeps_change: bool


@dataclass(frozen=True, eq=False)
class Chances(PowerCalculation):
    # Further conditions

    @property
    def full_set_power(self) -> str | None:
        result = self.endpoint.result.per_protocol
        return formats.power(result.full_set_power) if result and result.full_set_power is not None else None

    @property
    def per_protocol_power(self) -> str | None:
        result = self.endpoint.result.per_protocol
        if not result or result.power is None or self.endpoint.effect_is_in_null:
            return None
        return formats.power(result.power)

    @property
    def correlation_of_sets(self) -> str | None:
        result = self.endpoint.result.per_protocol
        return formats.trimmed(result.correlation, 4) if result else None

    @property
    def limit_binds(self) -> bool:
        """Whether the limit on the point estimate is stricter than the test."""
        limit, own = self.endpoint.result.estimate_limit, self.endpoint.result.own_thresholds
        if limit and own:
            return any(math.isclose(value, limit.value) for value in own.critical_values)
        return bool(limit and limit.binds)

    @property
    def limit_binds_in_one_set(self) -> bool:
        """Whether both sets must succeed, and the limit is the stricter condition in only one of them."""
        return self.endpoint.needs_both_sets and self.limit_binds != self.limit_binds_in_per_protocol

    @property
    def limit_binds_in_per_protocol(self) -> bool:
        limit = self.endpoint.result.estimate_limit
        return bool(limit and any(math.isclose(value, limit.value) for value in self._per_protocol_values))

    @property
    def limit_is_borderline(self) -> bool:
        """Whether the stricter condition at the expected precision is not the one that is less likely to be met."""
        limit, endpoint = self.endpoint.result.estimate_limit, self.endpoint
        if limit is None or limit.chance is None or endpoint.is_monitored or endpoint.is_equivalence:
            return False
        return self.limit_binds != (limit.chance < (limit.test_power or 0))

    # The result that would suffice

    @property
    def _critical_values(self) -> tuple[float, ...]:
        return (self.endpoint.result.own_thresholds or self.endpoint.result).critical_values

    @property
    def critical_value(self) -> str | None:
        return self._threshold(self._critical_values)

    @property
    def is_score_test(self) -> bool:
        return TESTS[self.endpoint.result.test].has_own_statistic

    def _threshold(self, values: tuple[float, ...]) -> str | None:
        return self.endpoint.value(values[0], self.endpoint.strict_way()) if len(values) == 1 else None

    @property
    def threshold_depends_on_split(self) -> bool:
        """Whether the test's reference distribution rests on the events in each arm."""
        return self.endpoint.is_ratio and self.model == "constant-hazards" and not self.endpoint.trial.is_single_arm

    @property
    def approximate_critical_value(self) -> str:
        """ "about 1.109". The limit on the point estimate is exact."""
        return f"{self.endpoint.estimate_limit}" if self.limit_binds else f"about {self.critical_value}"

    @property
    def critical_range(self) -> Markup | None:
        """ "0.898 and 1.114", for equivalence."""
        return self._range(self._critical_values)

    def _range(self, values: tuple[float, ...]) -> Markup | None:
        if len(values) < 2:
            return None
        return series([self.endpoint.value(values[0], "up"), self.endpoint.value(values[1], "down")])

    @property
    def _per_protocol_values(self) -> tuple[float, ...]:
        if own := self.endpoint.result.own_thresholds:
            return own.per_protocol
        return found.critical_values if (found := self.endpoint.result.per_protocol) else ()

    @property
    def per_protocol_value(self) -> str | None:
        return self._threshold(self._per_protocol_values)

    @property
    def per_protocol_range(self) -> Markup | None:
        return self._range(self._per_protocol_values)

    @property
    def sets_share_threshold(self) -> bool:
        """As it is printed."""
        return (self.per_protocol_value, self.per_protocol_range) == (self.critical_value, self.critical_range)

    # Further probabilities

    @property
    def assurance(self) -> Assurance | None:
        if not (found := self.endpoint.result.assurance):
            return None
        return Assurance(formats.power(found.assurance), found.keeps_change)

    @property
    def allows_for_non_adherence(self) -> bool:
        return self.endpoint.result.non_adherence is not None

    @property
    def counts_what_is_censored(self) -> bool:
        """Whether it dilutes the effect by events after stopping treatment, which the analysis leaves out."""
        return self.allows_for_non_adherence and Estimand(self.endpoint).censors_at_stopping

    @property
    def adherent_power(self) -> str | None:
        """With full adherence, if it differs."""
        found = self.endpoint.result.non_adherence
        if not found or formats.power(found.adherent_power) == formats.power(found.power):
            return None
        return formats.power(found.adherent_power)
