"""The numbers in a test's formula, at one size."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from .....results.workings import SideWorkings, Workings
from .... import formats
from ...endpoint import Endpoint
from ..values import Expression, Value, unrounded, working, working_ratio


def _probability(number: float) -> Value:
    """Rounded down, unless that would hide that it is all but 1."""
    return Value(formats.fixed(round(number, 8), 4, "down" if number < 0.99995 else "nearest"))


@dataclass(frozen=True)
class WholeRule:
    """The probabilities that lead from the power of the test to that of a rule with further conditions."""

    within_limit: Value | None
    full_set: Value
    per_protocol: Value
    per_protocol_events: Value
    per_protocol_size: Value
    overall: Value


@dataclass(frozen=True, eq=False)
class Side:
    """The test against one margin."""

    step: "Step"
    numbers: SideWorkings

    @property
    def is_upper(self) -> bool:
        """Whether the effect must be shown to lie below this margin."""
        return self.numbers.side > 0

    @property
    def suffix(self) -> str:
        """In LaTeX, what tells the symbols of two margins apart."""
        return ("_U" if self.is_upper else "_L") if self.step.has_two_margins else ""

    def symbol(self, letter: str) -> str:
        return letter + self.suffix

    def null_symbol(self, letter: str) -> str:
        """In LaTeX, a quantity's value under the null hypothesis."""
        return letter + (self.suffix or "_m")

    @property
    def tail(self) -> str:
        """The relation in which a true ratio over its estimate must stand to its critical value."""
        return ">" if self.is_upper else "<"

    @property
    def hypothesis(self) -> str:
        """It can follow "at"."""
        if self.step.has_two_margins:
            return "the upper margin" if self.is_upper else "the lower margin"
        if self.step.endpoint.has_moving_threshold:
            return "the threshold"
        return "the margin" if self.step.endpoint.has_margin else "the null value"

    @property
    def limit(self) -> Value:
        return working(self.numbers.limit)

    @property
    def ratio(self) -> Value:
        return working_ratio(math.exp(self.numbers.limit))

    @property
    def critical(self) -> Value:
        return working(self.numbers.critical)

    @property
    def towards_alternative(self) -> str:
        """The sign of a step from the margin into the alternative hypothesis."""
        return "-" if self.is_upper else "+"

    @property
    def distance(self) -> Expression:
        """How far the assumed effect lies inside the margin."""
        pairs = [(self.symbol("m"), self.limit.tex), (r"\theta", self.step.theta.tex)]
        (first, first_value), (second, second_value) = pairs if self.is_upper else pairs[::-1]
        return Expression(f"{first} - {second}", f"{first_value} - {second_value}")

    @property
    def terms(self) -> Mapping[str, Value]:
        return {name: working(number) for name, number in self.numbers.terms.items()}

    @property
    def risks_by_stratum(self) -> list[tuple[str, tuple[Value, ...]]]:
        """Under a test of two risks: each stratum's weight, assumed risks and restricted ones."""
        terms = {**self.step.terms, **self.terms}
        names = ("treatment_risk", "control_risk", "null_treatment", "null_control")
        return [
            (stratum.name, (working(stratum.share), *(terms[f"{name}_{number}"] for name in names)))
            for number, stratum in enumerate(self.step.endpoint.given.strata or (), 1)
        ]

    @property
    def power_symbol(self) -> str:
        return self.symbol(r"\pi") if self.step.has_two_margins or self.step.estimable else self.step.power_symbol

    @property
    def power(self) -> Value:
        chance = self.numbers.chance
        return working(round(chance, 8)) if self.step.has_two_margins or self.step.estimable else _probability(chance)


@dataclass(frozen=True, eq=False)
class Step:
    endpoint: Endpoint
    numbers: Workings

    @property
    def counts_participants(self) -> bool:
        """Whether amounts are per participant. With no calendar they are per event."""
        return self.endpoint.trial.results.timeline is not None

    @property
    def is_stratified(self) -> bool:
        return bool(self.endpoint.given.strata)

    @property
    def historical_error(self) -> str:
        """In LaTeX, the standard error of the loss that retains the fraction, as a product."""
        retention = self.endpoint.result.retention
        return rf"{working(retention.slope)} \times {working(retention.standard_error)}" if retention else "0"

    @property
    def size_symbol(self) -> str:
        return "n" if self.counts_participants else "d"

    @property
    def variance_definition(self) -> str:
        """In LaTeX."""
        return f"v = {self.size_symbol} s^2"

    @property
    def unit(self) -> str:
        """What the variance and the information are per."""
        return "participant" if self.counts_participants else self.endpoint.event

    @property
    def units(self) -> str:
        return "participants" if self.counts_participants else self.endpoint.events

    @property
    def size(self) -> Value:
        return unrounded(self.numbers.subjects)

    @property
    def events(self) -> Value:
        return unrounded(self.numbers.events)

    @property
    def treatment_events(self) -> Value:
        return unrounded(self.numbers.events_treatment)

    @property
    def control_events(self) -> Value:
        return unrounded(self.numbers.events_control)

    @property
    def treatment_share(self) -> Value:
        return working(self.numbers.share)

    @property
    def control_share(self) -> Value:
        return working(1 - self.numbers.share)

    @property
    def balance(self) -> Expression:
        """The factor that the allocation puts on the information, ready for another factor to follow."""
        if self.endpoint.trial.is_single_arm:
            return Expression("", "")
        return Expression(r"\rho_E \rho_C", rf"{self.treatment_share} \times {self.control_share} \times")

    @property
    def event_chance(self) -> Value:
        return working(self.numbers.event_chance)

    @property
    def treatment_chance(self) -> Value:
        return working(self.numbers.event_chance_treatment)

    @property
    def control_chance(self) -> Value:
        return working(self.numbers.event_chance_control)

    @property
    def enrolment(self) -> Value:
        return working(self.numbers.accrual)

    @property
    def end(self) -> Value:
        return working(self.numbers.end) if math.isfinite(self.numbers.end) else Value("Unlimited")

    @property
    def follow_up(self) -> Value:
        return working(self.numbers.follow_up)

    @property
    def theta(self) -> Value:
        return working(self.numbers.estimate)

    @property
    def variance(self) -> Value:
        return working(self.numbers.variance)

    @property
    def error(self) -> Value:
        return working(self.numbers.standard_error)

    @property
    def model_holds(self) -> bool:
        return self.numbers.misfit == 1

    @property
    def misfit(self) -> Value:
        return working(self.numbers.misfit)

    @property
    def root_misfit(self) -> Expression:
        """Empty if the test's model holds."""
        return Expression("", "") if self.model_holds else Expression(r"\sqrt{\phi}", rf"\sqrt{{{self.misfit.tex}}}")

    @property
    def effective_events(self) -> Value:
        return unrounded(self.numbers.events / self.numbers.misfit)

    @property
    def z_alpha(self) -> Value:
        return working(self.numbers.z_alpha)

    @property
    def z_beta(self) -> Value:
        return working(self.numbers.z_beta)

    @property
    def has_joint_critical_value(self) -> bool:
        """Whether one test of both margins has a critical value of its own."""
        return self.endpoint.is_single_equivalence_test

    @property
    def z(self) -> Expression:
        """The critical value of a single analysis."""
        if self.has_joint_critical_value:
            return Expression("z_W", working(self.numbers.critical_z).tex)
        return Expression(r"z_\alpha", self.z_alpha.tex)

    @property
    def final_z(self) -> Expression:
        """The critical value of the final analysis, after any interim ones."""
        return Expression("z", self.joint_z.tex) if self.endpoint.is_monitored else self.z

    @property
    def joint_z(self) -> Value:
        return working(self.numbers.critical_z)

    @property
    def terms(self) -> Mapping[str, Value]:
        return {name: working(number) for name, number in self.numbers.terms.items()}

    @property
    def has_two_margins(self) -> bool:
        return len(self.numbers.sides) > 1

    @property
    def sides(self) -> tuple[Side, ...]:
        """The lower margin first."""
        return tuple(Side(self, side) for side in sorted(self.numbers.sides, key=lambda side: side.side))

    @property
    def side(self) -> Side:
        """The only one, unless there are two margins."""
        return self.sides[0]

    @property
    def estimable(self) -> Value | None:
        """The probability that the test can be run at its horizon, if that is not 1."""
        return working(chance) if (chance := self.numbers.chance_of_estimate) < 1 else None

    @property
    def has_no_power(self) -> bool:
        return self.numbers.single_look_power == 0

    @property
    def power(self) -> Value:
        return _probability(self.numbers.single_look_power)

    @property
    def power_symbol(self) -> str:
        """In LaTeX. The test's power is that in the full analysis set, unless the estimate has a limit too."""
        return r"\pi_F" if self.endpoint.needs_both_sets and not self.endpoint.estimate_limit else r"\text{power}"

    @property
    def conditions(self) -> WholeRule | None:
        if (found := self.numbers.conditions) is None:
            return None
        return WholeRule(
            None if found.within_limit is None else _probability(found.within_limit),
            _probability(found.full_set),
            _probability(found.per_protocol),
            unrounded(found.kept * self.numbers.events),
            unrounded(found.kept * self.numbers.subjects),
            # A power that was solved for may miss its target in the seventh digit.
            _probability(round(found.overall, 6)),
        )

    @property
    def critical_is_wald(self) -> bool:
        """Whether each critical estimate lies the critical number of standard errors inside its margin."""
        numbers, shown = self.numbers, math.exp if self.endpoint.is_ratio else float
        distance = min(numbers.critical_z * numbers.standard_error, 100)
        return all(math.isclose(it.critical, shown(it.limit - it.side * distance)) for it in numbers.sides)
