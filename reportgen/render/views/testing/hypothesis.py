"""One confirmatory hypothesis: its levels, its chance of rejection and the decision on it."""

from dataclasses import dataclass

from markupsafe import Markup

from ....results.strategy import HypothesisResult, Level
from ... import formats
from ..endpoint import Endpoint
from ..terms import phrase, series
from .interim import Interim, estimate_text, look_name


@dataclass(frozen=True)
class LevelRow:
    """``alpha`` is empty after a level's first row. ``power`` is that up to and including the analysis."""

    alpha: str
    analysis: str
    statistic: str
    p_value: str
    estimate: str
    power: str


@dataclass(frozen=True, eq=False)
class Hypothesis:
    endpoint: Endpoint
    result: HypothesisResult

    @property
    def is_harder(self) -> bool:
        """Whether it is superiority, on an endpoint whose own objective is non-inferiority."""
        return self.result.objective != self.endpoint.objective

    @property
    def follows_non_inferiority(self) -> bool:
        """Whether it is tested only at the analysis that demonstrates that."""
        return self.result.tested_with is not None

    @property
    def label(self) -> str:
        """ "H1"."""
        return self.result.name

    @property
    def description(self) -> Markup:
        """ "Non-inferiority for OS"."""
        return phrase("{} for {}", self.result.objective.capitalize(), self.endpoint.name)

    @property
    def name(self) -> Markup:
        """With its label, if the spec gives it one."""
        if not self.endpoint.trial.lists_hypotheses:
            return self.description
        return phrase("{}: {} for {}", self.label, self.result.objective, self.endpoint.name)

    @property
    def has_boundaries(self) -> bool:
        """Whether interim analyses move its critical value from that of its level."""
        interim = Interim.of(self.endpoint)
        return bool(interim and interim.moves_critical_value)

    @property
    def alpha(self) -> str:
        """The one-sided level that it starts with, once any co-primary hypotheses are rejected."""
        return self.endpoint.trial.level(self.result.first_alpha)

    @property
    def is_co_primary(self) -> bool:
        return self.endpoint.is_co_primary and not self.is_harder

    @property
    def recipients(self) -> Markup:
        """ "All to H2", or "0.5 to H2 and 0.5 to H3"."""
        shares = self.result.passes_to.items()
        return series(f"{'All' if share == 1 else formats.trimmed(share)} to {name}" for name, share in shares)

    # Its chances

    @property
    def own_effect(self) -> Markup | None:
        """What its power assumes, if that is not the endpoint's effect."""
        given = next((each.effect for each in self.endpoint.trial.spec.hypotheses if each.name == self.label), None)
        return self.endpoint.effect_given(given) if given else None

    @property
    def power_level(self) -> str:
        return self.alpha if self.result.first_alpha else self.endpoint.trial.comparison_alpha

    @property
    def power(self) -> str:
        if self.is_harder or self.own_effect or self.endpoint.power is None:
            return formats.power(self.result.power)
        return self.endpoint.power

    @property
    def level_and_power(self) -> tuple[str, str]:
        """On its own at the endpoint's effect, which its chance under the strategy also assumes."""
        if not (self.own_effect and self.result.levels):
            return self.power_level, formats.MISSING if self.own_effect else self._in_column(self.result.power)
        level = self.result.levels[0 if self.result.first_alpha else -1]
        return self.endpoint.trial.level(level.alpha, "down"), self._power_at(level)

    def _power_at(self, level: Level) -> str:
        is_own = not self.is_harder and level.alpha == self.endpoint.result.one_sided_alpha
        own = self.endpoint.result.stated_power if is_own else None
        return formats.power(level.power) if own is None else self.endpoint.power_in_column(own)

    def _in_column(self, power: float | None) -> str:
        return formats.power(power) if self.is_harder or self.own_effect else self.endpoint.power_in_column(power)

    @property
    def chance(self) -> str | None:
        """Of rejection under the whole strategy."""
        chance = self.result.chance_rejected
        return None if chance is None else self._in_column(chance)

    @property
    def is_powered(self) -> bool:
        """Whether ``power`` is known, and is no error rate."""
        return bool(self.result.power and (self.own_effect or not self.is_true_as_assumed))

    @property
    def effect(self) -> Markup:
        """What ``power`` assumes."""
        return self.own_effect or self.endpoint.effect

    @property
    def chance_or_dash(self) -> str:
        return self.chance or formats.MISSING

    @property
    def is_true_as_assumed(self) -> bool:
        """Whether the endpoint's assumed effect lies within this null hypothesis."""
        endpoint, effect = self.endpoint, self.endpoint.result.effect
        if not self.is_harder or effect is None:
            return endpoint.effect_is_in_null
        return (effect.value - endpoint.is_ratio) * (-1 if endpoint.lower_is_better else 1) <= 1e-9

    @property
    def statistics(self) -> list[tuple[str, ...]]:
        """By analysis: its name, the information fraction, and each statistic's mean and standard deviation."""
        if (steps := self.result.steps) is None:
            return []
        looks = zip(steps.information, steps.means, steps.deviations, strict=True)
        return [
            (
                look_name(number, len(steps.means)),
                formats.fixed(share, 4),
                *("; ".join(formats.fixed(value, 4) for value in values) for values in moments),
            )
            for number, (share, *moments) in enumerate(looks, 1)
        ]

    @property
    def chance_steps(self) -> tuple[str, ...]:
        """Alone, gained, lost, and under the strategy. The first and last are rounded down, and the row adds up."""
        steps = self.result.steps
        assert steps is not None
        alone, chance = (float(formats.fixed(value, 4, "down")) for value in (steps.alone, self.result.chance_rejected))
        gained = max(round(steps.gained, 4), chance - alone)
        lost = alone + gained - chance
        if steps.lost < 5e-5 <= steps.gained and chance >= alone:
            gained, lost = chance - alone, 0.0
        return tuple(formats.fixed(value, 4) for value in (alone, gained, lost, chance))

    # Its levels

    def is_abridged(self, most: int) -> bool:
        return len(self.result.levels) > most

    def rows(self, most: int) -> list[LevelRow]:
        """With too many levels, only the lowest and the highest."""
        levels = self.result.levels
        return [
            row
            for level in ((levels[0], levels[-1]) if self.is_abridged(most) else levels)
            for row in self._rows(level)
        ]

    @property
    def _omitted(self) -> int:
        return sum(look.omitted for look in self.endpoint.result.looks)

    def _rows(self, level: Level) -> list[LevelRow]:
        interim = Interim.of(self.endpoint)
        shown = level.efficacy_z[: interim.shown_looks if interim else 1]
        looks = [look for look, z in enumerate(shown) if z is not None]
        return [
            LevelRow(
                self.endpoint.trial.level(level.alpha, "down") if look == looks[0] else "",
                look_name(look + 1, len(level.efficacy_z), self._omitted),
                formats.fixed(level.efficacy_z[look], 3, "up"),
                formats.probability(level.efficacy_p[look], 4, "down"),
                estimate_text(self.endpoint, (level.own_estimates or level.estimates)[look], strict=True),
                self._power_at(level) if look == looks[-1] else formats.power(level.cumulative_power[look]),
            )
            for look in looks
        ]

    # The decision

    @property
    def is_decided(self) -> bool:
        return self.result.rejected is not None

    @property
    def is_rejected(self) -> bool:
        return bool(self.result.rejected)

    @property
    def is_open(self) -> bool:
        """Whether results still to come could reject it."""
        return self.result.outcome == "open"

    @property
    def is_untested(self) -> bool:
        return self.result.outcome == "not tested"

    @property
    def holds_alpha(self) -> bool:
        return bool(self.result.held_alpha)

    @property
    def held_level(self) -> str:
        """ "one-sided significance level of 0.025". It can follow "a"."""
        return self.endpoint.level_of(self.endpoint.trial.level(self.result.held_alpha or 0.0, "down"))

    @property
    def deciding_analysis(self) -> str:
        """The one that gives its p-value."""
        looks = len(self.endpoint.result.looks)
        return look_name(self.result.look or 1, looks or 1, self._omitted) if self.is_decided else formats.MISSING

    @property
    def missing_analyses(self) -> Markup:
        """ "interim analysis 1 and the final analysis": those that were held, and whose results were not given."""
        interim = Interim.of(self.endpoint)
        return series(map(interim.analysis, self.result.missing_looks) if interim else ())

    @property
    def p_values(self) -> tuple[str, ...]:
        """Its own, and then adjusted."""
        return tuple(formats.probability(p, 5, "up") for p in (self.result.p_value, self.result.adjusted_p_value))
