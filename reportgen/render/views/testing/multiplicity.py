"""The confirmatory hypotheses: their order or their graph, their levels, and their chances of rejection."""

from dataclasses import dataclass
from functools import cached_property

from markupsafe import Markup

from ....results.observed.analysis import ObservedResult
from ....results.strategy import HypothesisResult, Level
from ... import formats
from ...charts import Arrow, Box
from ..endpoint import Endpoint
from ..outline import has_decisions, has_working
from ..terms import phrase, series
from ..trial import Trial
from .interim import Interim, estimate_text, look_name

_LEVELS_IN_SECTION = 3
_LEVELS_IN_APPENDIX = 20
_VISIBLE_LOSS = 0.002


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
            return self.power_level, formats.MISSING if self.own_effect else self.power
        level = self.result.levels[0 if self.result.first_alpha else -1]
        return self.endpoint.trial.level(level.alpha, "down"), self._power_at(level)

    def _power_at(self, level: Level) -> str:
        is_own = not self.is_harder and level.alpha == self.endpoint.result.one_sided_alpha
        return (is_own and self.endpoint.power) or formats.power(level.power)

    @property
    def chance(self) -> str | None:
        """Of rejection under the whole strategy."""
        chance = self.result.chance_rejected
        if chance is None:
            return None
        return self.power if chance == self.result.power else formats.power(chance)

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

    def _rows(self, level: Level) -> list[LevelRow]:
        looks = [look for look, z in enumerate(level.efficacy_z) if z is not None]
        return [
            LevelRow(
                self.endpoint.trial.level(level.alpha, "down") if look == looks[0] else "",
                look_name(look + 1, len(level.efficacy_z)),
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
    def is_at_interim(self) -> bool:
        """Whether it may still be tested at an analysis to come."""
        looks = self.endpoint.result.looks
        held = sum(look.reached for look in looks)
        ended = self.follows_non_inferiority and any(seen.demonstrated for seen in self._observed)
        stopped = any(seen.futility_crossed for seen in self._observed) and self.endpoint.interim
        return held < len(looks) and not ended and not (stopped and stopped.binding)

    @property
    def _observed(self) -> list[ObservedResult]:
        return [each for each in (self.endpoint.result.observed, *self.endpoint.result.further_observed) if each]

    @property
    def deciding_analysis(self) -> str:
        """The one that gives its p-value."""
        looks = len(self.endpoint.result.looks)
        return look_name(self.result.look or 1, looks or 1) if self.is_decided else formats.MISSING

    @property
    def missing_analyses(self) -> Markup:
        """ "interim analysis 1 and the final analysis": those that were held, and whose results were not given."""
        last = len(self.endpoint.result.looks)
        return series(
            "the final analysis" if look == last else f"interim analysis {look}" for look in self.result.missing_looks
        )

    @property
    def p_values(self) -> tuple[str, ...]:
        """Its own, and then adjusted."""
        return tuple(formats.probability(p, 5, "up") for p in (self.result.p_value, self.result.adjusted_p_value))


@dataclass(frozen=True, eq=False)
class LevelTable:
    id: str
    hypotheses: list[Hypothesis]
    most: int

    @property
    def groups(self) -> list[tuple[Hypothesis, list[LevelRow]]]:
        return [(each, each.rows(self.most)) for each in self.hypotheses]

    @property
    def is_abridged(self) -> bool:
        return any(each.is_abridged(self.most) for each in self.hypotheses)

    @property
    def has_dashes(self) -> bool:
        return any(formats.MISSING in (row.estimate, row.power) for _, rows in self.groups for row in rows)


@dataclass(frozen=True, eq=False)
class Multiplicity:
    """Templates know this as ``multiplicity``."""

    trial: Trial

    @cached_property
    def hypotheses(self) -> list[Hypothesis]:
        return [Hypothesis(self.trial.endpoint_named(each.endpoint), each) for each in self.trial.results.hypotheses]

    def own(self, endpoint: Endpoint) -> Hypothesis | None:
        """That of the endpoint's own objective."""
        return next((each for each in self.hypotheses if each.endpoint is endpoint and not each.is_harder), None)

    def harder(self, endpoint: Endpoint) -> Hypothesis | None:
        return next((each for each in self.hypotheses if each.endpoint is endpoint and each.is_harder), None)

    @property
    def lead(self) -> Hypothesis | None:
        return self.own(self.trial.lead)

    @property
    def superiorities(self) -> list[Hypothesis]:
        """Those that follow the primary endpoints' non-inferiority."""
        return [each for each in self.hypotheses if each.follows_non_inferiority and not each.endpoint.is_secondary]

    @property
    def has_one_hypothesis(self) -> bool:
        return len(self.hypotheses) == 1 and not self.trial.has_several_endpoints

    @property
    def is_single(self) -> bool:
        """Whether there is one confirmatory hypothesis, whatever other endpoints there are."""
        return len(self.hypotheses) == 1

    @property
    def is_co_primary(self) -> bool:
        return self.trial.results.co_primary

    @property
    def is_graph(self) -> bool:
        return self.trial.spec.has_graph and not self.is_single

    @property
    def is_one_sequence(self) -> bool:
        if self.is_graph or self.is_co_primary:
            return False
        return self.trial.lists_hypotheses or not self.trial.has_several_primaries

    @property
    def any_primary_suffices(self) -> bool:
        """Whether there are several primary endpoints, and each starts with alpha of its own."""
        own = [endpoint.hypothesis for endpoint in self.trial.primaries]
        return len(own) > 1 and not self.is_co_primary and all(each and each.alpha for each in own)

    @property
    def has_waiting_hypotheses(self) -> bool:
        return not all(each.result.first_alpha for each in self.hypotheses)

    @property
    def shares_an_endpoint(self) -> bool:
        return any(each.is_harder for each in self.hypotheses)

    @property
    def primary_names(self) -> Markup:
        return series(endpoint.name for endpoint in self.trial.primaries)

    @property
    def count(self) -> str:
        return self.trial.in_words(len(self.after_co_primary))

    @property
    def after_co_primary(self) -> list[Hypothesis]:
        """Every hypothesis but the co-primary ones."""
        return [each for each in self.hypotheses if not each.is_co_primary]

    @property
    def co_primary_labels(self) -> Markup:
        return series(each.label for each in self.hypotheses if each.is_co_primary)

    @property
    def monitors_co_primary(self) -> bool:
        """Whether a co-primary endpoint may meet its criterion at an interim analysis."""
        return any(each.is_co_primary and each.endpoint.may_stop_for_efficacy for each in self.hypotheses)

    @property
    def order(self) -> Markup:
        return Markup(", then ").join(
            phrase("{} for {}", each.result.objective, each.endpoint.name) for each in self.after_co_primary
        )

    @property
    def untested(self) -> Markup:
        return series(endpoint.name for endpoint in self.trial.endpoints if endpoint.hypothesis is None)

    @property
    def allocations(self) -> Markup:
        """ "0.02 to OS and 0.005 to PFS"."""
        return series(phrase("{} to {}", endpoint.alpha, endpoint.name) for endpoint in self.trial.primaries)

    @property
    def sequence(self) -> list[Hypothesis]:
        """Every hypothesis, if they are one sequence. Otherwise those that wait for all the primary ones."""
        if self.is_one_sequence or self.is_co_primary:
            return self.after_co_primary
        return [each for each in self.hypotheses if each.endpoint.is_secondary]

    @property
    def prerequisite(self) -> str:
        """What ``sequence`` waits for, unless it is the whole strategy."""
        if self.is_co_primary:
            return "all co-primary null hypotheses are rejected"
        includes = ", including those for superiority," if self.superiorities else ""
        return f"all null hypotheses for the primary endpoints{includes} are rejected"

    @property
    def has_one_step(self) -> bool:
        return len(self.sequence) == 1

    @property
    def looks_back(self) -> bool:
        """Whether a hypothesis may gain alpha after an analysis of its endpoint has been held."""
        gaining = (each for each in self.hypotheses if len(each.result.levels) > 1 or not each.result.alpha)
        last = self.trial.results.analyses[-1]
        return any(
            each.endpoint.may_stop_for_efficacy or all(it.endpoint != each.result.endpoint for it in last.tested)
            for each in gaining
            if not each.follows_non_inferiority
        )

    @property
    def scales_spending(self) -> bool:
        """Whether a boundary with no spending function may be needed at another level."""
        interims = (
            Interim.of(each.endpoint) for each in self.hypotheses if each.endpoint.level_varies or each.is_harder
        )
        return any(interim and interim.efficacy and not interim.efficacy.is_spending_function for interim in interims)

    # The graph

    @property
    def boxes(self) -> list[Box]:
        return [
            Box(each.label, f"{each.result.objective.capitalize()} for {each.endpoint.name.short}", f"α = {each.alpha}")
            for each in self.after_co_primary
        ]

    @property
    def arrows(self) -> list[Arrow]:
        numbers = {each.label: number for number, each in enumerate(self.after_co_primary)}
        return [
            Arrow(numbers[each.label], numbers[name], formats.trimmed(share))
            for each in self.hypotheses
            for name, share in each.result.passes_to.items()
        ]

    @property
    def levels(self) -> LevelTable:
        return LevelTable("table-levels", self.after_co_primary, _LEVELS_IN_SECTION)

    @property
    def all_levels(self) -> LevelTable:
        return LevelTable("table-levels-full", self.after_co_primary, _LEVELS_IN_APPENDIX)

    # The chances, and the decisions

    @property
    def correlation(self) -> str | None:
        correlation = self.trial.spec.design.correlation
        return formats.trimmed(correlation) if correlation else None

    @property
    def joint_power_by_latest(self) -> str | None:
        """Of co-primary endpoints, if the latest date lowers it by more than the calculation's error."""
        chance = next((each.result.chance_rejected for each in self.hypotheses if each.is_co_primary), None)
        if chance is None or self.trial.results.power - chance < _VISIBLE_LOSS:
            return None
        return formats.power(chance)

    @property
    def has_chance_table(self) -> bool:
        return self.trial.lists_hypotheses and not self.is_single

    @property
    def has_unknown_chances(self) -> bool:
        return any(each.chance is None for each in self.hypotheses)

    @property
    def with_chances(self) -> list[Hypothesis]:
        return [each for each in self.hypotheses if each.chance]

    @property
    def has_deviations(self) -> bool:
        """Whether any statistic's standard deviation is other than 1, as printed."""
        looks = (look for each in self.with_chances if each.result.steps for look in each.result.steps.deviations)
        return any(round(deviation, 4) != 1 for look in looks for deviation in look)

    @property
    def has_two_limits(self) -> bool:
        return any(each.endpoint.is_equivalence for each in self.with_chances)

    @property
    def has_followers(self) -> bool:
        return any(each.follows_non_inferiority for each in self.with_chances)

    @property
    def has_monitored_followers(self) -> bool:
        return any(each.follows_non_inferiority and each.has_boundaries for each in self.hypotheses)

    @property
    def has_waiting_followers(self) -> bool:
        """Whether the non-inferiority that such a hypothesis follows may be concluded after its boundary is reached."""
        followed = (each.endpoint for each in self.hypotheses if each.follows_non_inferiority)
        return any(each.may_stop_for_efficacy and (each.is_co_primary or each.waits_for_others) for each in followed)

    @property
    def has_futility(self) -> bool:
        return any(endpoint.interim and endpoint.interim.futility for endpoint in self.trial.endpoints)

    @property
    def has_gains(self) -> bool:
        """Whether reallocated alpha adds to any chance of rejection, as printed."""
        return any(float(each.chance_steps[1]) for each in self.with_chances)

    @property
    def has_working(self) -> bool:
        """Whether the appendix has a part on the strategy."""
        return has_working(self.trial.results)

    @property
    def has_decisions(self) -> bool:
        return has_decisions(self.trial.results)

    @property
    def misses_limit(self) -> bool:
        return any(each.result.p_value == 1 and each.endpoint.estimate_limit for each in self.hypotheses)

    @property
    def lacking_results(self) -> list[Hypothesis]:
        """One for each endpoint that has had an analysis whose results were not given."""
        lacking = [each for each in reversed(self.hypotheses) if each.result.missing_looks]
        return sorted({each.endpoint.index: each for each in lacking}.values(), key=self.hypotheses.index)

    @property
    def has_undecided(self) -> bool:
        return not all(each.is_decided for each in self.hypotheses)
