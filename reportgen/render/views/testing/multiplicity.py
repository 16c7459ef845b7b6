"""The confirmatory hypotheses together: their order or their graph, their levels, and their chances of rejection."""

from dataclasses import dataclass
from functools import cached_property

from markupsafe import Markup

from ... import formats
from ...charts import Arrow, Box
from ..endpoint import Endpoint
from ..outline import has_decisions, has_working
from ..terms import phrase, series
from ..trial import Trial
from .hypothesis import Hypothesis, LevelRow
from .interim import Interim

_LEVELS_IN_SECTION = 3
_LEVELS_IN_APPENDIX = 20
_VISIBLE_LOSS = 0.002


@dataclass(frozen=True, eq=False)
class LevelTable:
    id: str
    hypotheses: list[Hypothesis]
    most: int
    has_power: bool = True
    """That is for the analyses as planned."""

    @property
    def groups(self) -> list[tuple[Hypothesis, list[LevelRow]]]:
        return [(each, each.rows(self.most)) for each in self.hypotheses]

    @property
    def is_abridged(self) -> bool:
        return any(each.is_abridged(self.most) for each in self.hypotheses)

    @property
    def has_dashes(self) -> bool:
        rows = [row for _, own in self.groups for row in own]
        return any(formats.MISSING in (row.estimate, self.has_power and row.power) for row in rows)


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
    def has_further_levels(self) -> bool:
        """Whether a hypothesis may be tested at a level for which its endpoint's own rule gives no critical value."""
        return any(each.endpoint.level_varies or each.is_harder for each in self.after_co_primary)

    @property
    def levels(self) -> LevelTable:
        return LevelTable("table-levels", self.after_co_primary, _LEVELS_IN_SECTION)

    @property
    def all_levels(self) -> LevelTable:
        return LevelTable("table-levels-full", self.after_co_primary, _LEVELS_IN_APPENDIX)

    def recalculated_levels(self, interim: Interim) -> LevelTable | None:
        """For the hypotheses about an endpoint that may be tested at another level than that of its boundaries."""
        endpoint = interim.endpoint
        own = [each for each in self.after_co_primary if each.endpoint is endpoint]
        further = [each for each in own if (each.is_harder or endpoint.level_varies) and each.rows(_LEVELS_IN_APPENDIX)]
        if not (self.is_graph or endpoint.level_varies) or not (further and interim.moves_critical_value):
            return None
        return LevelTable(f"table-{endpoint.id('recalculated-levels')}", further, _LEVELS_IN_APPENDIX, has_power=False)

    # The chances, and the decisions

    @property
    def correlation(self) -> str | None:
        correlation = self.trial.spec.design.correlation
        return formats.trimmed(correlation) if correlation else None

    @property
    def correlation_source(self) -> str | None:
        return self.trial.spec.design.correlation_source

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
    def has_untested(self) -> bool:
        return any(each.is_untested for each in self.hypotheses)

    @property
    def has_undecided(self) -> bool:
        return not all(each.is_decided for each in self.hypotheses)
