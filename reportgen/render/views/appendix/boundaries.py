"""How the boundaries of a group sequential design are derived, and the probabilities of crossing them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from ....results.interim import InterimResult, LookResult
from ....spec.models.monitoring import EfficacySpec, FutilitySpec, InterimSpec
from ... import formats
from ...charts import Series
from ..endpoint import Endpoint
from ..testing.interim import Interim, look_name
from ..testing.stopping_rule import StoppingRule
from . import values
from .columns import Row
from .values import Value, working


@dataclass(frozen=True)
class Spending:
    """``symbol`` is the error that is spent, in LaTeX."""

    rule: StoppingRule
    parameter: Value | None
    symbol: str
    total: Value


def _both(numbers: tuple[float, ...]) -> str:
    return "; ".join(formats.fixed(number, 4) for number in numbers)


@dataclass(frozen=True, eq=False)
class Boundaries:
    endpoint: Endpoint

    @property
    def _given(self) -> InterimSpec:
        assert self.endpoint.interim is not None
        return self.endpoint.interim

    @property
    def _result(self) -> InterimResult:
        assert self.endpoint.result.interim is not None
        return self.endpoint.result.interim

    @property
    def _looks(self) -> tuple[LookResult, ...]:
        return self.endpoint.result.looks

    def _named(self) -> Iterator[tuple[str, LookResult]]:
        for number, look in enumerate(self._looks, 1):
            yield look_name(number, len(self._looks), self._looks[-1].omitted), look

    def _spending(self, given: EfficacySpec | FutilitySpec | None, symbol: str, total: float | None) -> Spending | None:
        if given is None:
            return None
        rule = StoppingRule(given, self._looks)
        # The Hwang-Shih-DeCani function is linear at a parameter of 0.
        return Spending(rule, None if given.gamma == 0 else Value(rule.parameter), symbol, working(total))

    @property
    def efficacy(self) -> Spending | None:
        return self._spending(self._given.efficacy, r"\alpha", self.endpoint.result.one_sided_alpha)

    @property
    def futility(self) -> Spending | None:
        """None too if every analysis that was to assess it has been omitted."""
        if self._looks[-1].omitted and all(look.futility_z is None for look in self._looks):
            return None
        return self._spending(self._given.futility, r"\beta", self._result.beta)

    @property
    def is_binding(self) -> bool:
        return bool(self.futility and self._given.binding)

    @property
    def has_non_binding_futility(self) -> bool:
        return bool(self.futility and not self._given.binding)

    @property
    def has_one_futility_boundary(self) -> bool:
        return sum(look.futility_z is not None for look in self._looks[:-1]) == 1

    @property
    def only_efficacy_boundary(self) -> str | None:
        """Its value, if efficacy is tested only at the final analysis."""
        *earlier, final = (look.efficacy_z for look in self._looks)
        return formats.fixed(final, 5) if all(z is None for z in earlier) else None

    @property
    def moves_under_null(self) -> bool:
        """Whether the analyses keep their dates under the null hypothesis, and so have other information fractions."""
        return self._given.is_dated

    @property
    def effect_changes(self) -> bool:
        """Whether the expected estimate differs between the analyses."""
        return len({formats.fixed(look.expected_estimate, 6) for look in self._looks}) > 1

    @property
    def futility_is_from_unrounded(self) -> bool:
        return bool(self._looks[0].unrounded_means)

    @property
    def beta_is_solved(self) -> bool:
        power = None if self.endpoint.is_secondary and not self.endpoint.has_own_events else self.endpoint.target
        return power is None or (self.endpoint.has_conditions and not math.isclose(self._result.beta or 0.0, 1 - power))

    @property
    def has_deviations(self) -> bool:
        """Whether the statistic's standard deviation under the assumed effect is other than 1."""
        return any(abs(deviation - 1) > 5e-5 for look in self._looks for deviation in look.statistic_deviations)

    @property
    def is_wald(self) -> bool:
        """Whether the statistic's mean, and the estimate at a boundary, follow from the standard error alone."""
        steps, last = self.endpoint.result.workings, self._looks[-1]
        if steps is None or self.endpoint.is_equivalence or not last.standard_error:
            return False
        (side,) = steps.sides
        mean = side.side * (side.limit - steps.estimate) / last.standard_error
        return math.isclose(mean, last.statistic_means[0], rel_tol=1e-6)

    @property
    def rows(self) -> tuple[Row, ...]:
        def cells(look: LookResult) -> Iterator[str]:
            yield formats.fixed(look.information, 4)
            yield formats.fixed(look.alpha_spent, 6)
            yield formats.fixed(look.efficacy_z, 5)
            yield formats.fixed(look.standard_error, 5)
            yield _both(look.statistic_means)
            if self.has_deviations:
                yield _both(look.statistic_deviations)

        return tuple(Row(name, tuple(cells(look)), False) for name, look in self._named())

    @property
    def futility_rows(self) -> tuple[Row, ...]:
        def cells(look: LookResult) -> tuple[str, ...]:
            means = look.unrounded_means or look.statistic_means
            bound = look.efficacy_z if look is self._looks[-1] else look.futility_z
            return formats.fixed(look.beta_spent, 6), _both(means), formats.fixed(bound, 5)

        return tuple(Row(name, cells(look), False) for name, look in self._named())

    @property
    def recalculated_rows(self) -> tuple[Row, ...]:
        """The events and the information, then for each kind of boundary any error spent and its value."""

        def cells(look: LookResult) -> Iterator[str]:
            yield from (formats.fixed(look.events), formats.fixed(look.information, 4))
            yield from (formats.fixed(look.alpha_spent, 6), formats.fixed(look.efficacy_z, 5))
            if self.spends_beta:
                yield formats.fixed(look.beta_spent, 6)
            if self.futility:
                yield formats.fixed(look.futility_z, 5)
            yield from (formats.fixed(look.standard_error, 5), _both(look.statistic_means))

        rows = tuple(Row(name, tuple(cells(look)), False) for name, look in self._named())
        return rows[: Interim(self.endpoint, self._given).shown_looks]

    @property
    def spends_beta(self) -> bool:
        return bool(self.futility and self._result.beta)

    @property
    def recalculated_rows_have_dashes(self) -> bool:
        return any(formats.MISSING in row.cells for row in self.recalculated_rows)

    @property
    def power(self) -> str:
        return self.overall[0]

    @property
    def lacks_efficacy_boundary(self) -> bool:
        return any(look.efficacy_z is None for look in self._looks)

    @property
    def null(self) -> str:
        """The value of the measure at which the null hypothesis is taken."""
        endpoint = self.endpoint
        if endpoint.is_equivalence:
            return endpoint.upper_margin if endpoint.lower_is_better else endpoint.lower_margin
        return endpoint.margin

    @property
    def is_conditional_on_history(self) -> bool:
        return bool(self.endpoint.result.retention and self.endpoint.result.retention.method)

    @property
    def outcomes(self) -> tuple[str, ...]:
        success = "Decision rule met" if self.endpoint.has_conditions else "Null hypothesis rejected"
        return (success, "Stopped for futility")[: 2 if self.futility else 1]

    @property
    def span(self) -> int:
        return len(self.outcomes)

    def _chances(self, looks: tuple[LookResult, ...]) -> tuple[str, ...]:
        """Not to reject at the final analysis is no stop for futility."""
        interims, cells = [look for look in looks if look is not self._looks[-1] and look.futility_z is not None], []
        for truth in ("", "_on_margin"):
            rejected = min(sum(getattr(look, f"efficacy_chance{truth}") for look in looks), 1.0)
            stopped = sum(getattr(look, f"futility_chance{truth}") for look in interims) if interims else None
            can_reject = any(look.efficacy_z is not None for look in looks)
            shown = values.rate if truth else values.power
            cells += [shown(rejected if can_reject else None), formats.percent(stopped)][: len(self.outcomes)]
        return tuple(cells)

    @property
    def stopping_rows(self) -> tuple[Row, ...]:
        return tuple(Row(name, self._chances((look,)), False) for name, look in self._named())

    @property
    def overall(self) -> tuple[str, ...]:
        return self._chances(self._looks)

    @property
    def expected(self) -> dict[str, tuple[str, ...]]:
        """By quantity, its mean under the assumed effect and under the null hypothesis, if it has one."""
        cases = self._result.under_effect, self._result.on_margin
        return {
            "events": tuple(formats.fixed(case.events) for case in cases),
            "participants": tuple(formats.fixed(case.subjects) for case in cases if cases[0].duration),
            "duration": tuple(formats.fixed(case.duration, 1) for case in cases if cases[0].duration),
        }

    @property
    def in_force(self) -> "Boundaries":
        """The recalculated ones, once an analysis has been held."""
        return Boundaries(self.endpoint.trial.standing.endpoints[self.endpoint.index])

    @property
    def series(self) -> tuple[Series, ...]:
        events, efficacy = [look.events for look in self._looks], [look.efficacy_z for look in self._looks]
        futility = [*(look.futility_z for look in self._looks[:-1]), efficacy[-1]]
        both = (
            Series("Efficacy boundary", events, efficacy, "joined-points"),
            Series("Futility boundary", events, futility, "joined-points"),
        )
        return both[: len(self.outcomes)]
