"""What a design would conclude, and how often, when the truth is other than assumed."""

import math
from dataclasses import dataclass

from .... import formats
from ....charts import Mark, Panel, Rule, Series
from ...endpoint import Endpoint
from ...testing.interim import look_name
from ...testing.multiplicity import Multiplicity
from .. import values
from ..columns import SizeColumns
from ..values import Value, working

_MOST_LOOKS_MARKED = 5
_HEADROOM = 1.1


@dataclass(frozen=True)
class Prior:
    mean: Value
    deviation: Value
    keeps_change: bool
    assurance: str


@dataclass(frozen=True)
class NonAdherence:
    """Each pair is with full adherence, then with the assumed non-adherence."""

    powers: tuple[str, str]
    rates: tuple[str, str]
    diluted_margin: str


@dataclass(frozen=True, eq=False)
class Characteristics:
    endpoint: Endpoint

    @property
    def is_at_planned_end(self) -> bool:
        return SizeColumns(self.endpoint).power_is_at_planned_end

    @property
    def has_critical_estimate(self) -> bool:
        return bool(self.endpoint.result.critical_values) and not self.endpoint.is_monitored

    @property
    def level_may_change(self) -> bool:
        """Whether the endpoint's hypothesis can be tested at more than one level."""
        own = Multiplicity(self.endpoint.trial).own(self.endpoint)
        return bool(own and len(own.result.levels) > 1)

    @property
    def superiority(self) -> str | None:
        """Its probability, where it is tested at the analysis that demonstrates non-inferiority."""
        endpoint, harder = self.endpoint, Multiplicity(self.endpoint.trial).harder(self.endpoint)
        if not (harder and harder.follows_non_inferiority and harder.is_powered):
            return None
        # At an effect of its own, its power is that of its test alone.
        return None if harder.own_effect and (endpoint.is_monitored or endpoint.has_conditions) else harder.power

    @property
    def prior(self) -> Prior | None:
        if (found := self.endpoint.result.assurance) is None:
            return None
        mean, deviation = working(math.log(found.hazard_ratio)), working(found.standard_deviation)
        return Prior(mean, deviation, found.keeps_change, formats.power(found.assurance))

    @property
    def non_adherence(self) -> NonAdherence | None:
        """With no margin, non-adherence leaves the null hypothesis as it is."""
        if (found := self.endpoint.result.non_adherence) is None or not self.endpoint.has_margin:
            return None
        return NonAdherence(
            (values.power(found.adherent_power), values.power(found.power)),
            (values.rate(found.adherent_type_one_error), values.rate(found.type_one_error)),
            self.endpoint.value(found.value_on_margin),
        )

    @property
    def is_under_full_adherence(self) -> bool:
        return self.endpoint.result.non_adherence is not None

    @property
    def ratio_name(self) -> str:
        """Of the ratio that is constant over time at each point of the figure."""
        endpoint, terms = self.endpoint, self.endpoint.trial.terms
        return endpoint.hazard_kind + (terms.odds_ratio if endpoint.result.scale == "odds_ratio" else terms.hr).full

    @property
    def effect_axis(self) -> str:
        endpoint = self.endpoint
        ratio = endpoint.trial.terms.risk_ratio.full if endpoint.is_risk_ratio else self.ratio_name
        adherence = " under full adherence" * self.is_under_full_adherence
        return f"True {ratio}{adherence}" if endpoint.is_ratio else f"True difference{adherence} ({endpoint.unit})"

    @property
    def power_by_effect(self) -> tuple[Series, ...]:
        """Against the test's own measure."""
        plots = self.endpoint.released.plots
        if (lines := plots.power_by_effect) is None:
            return ()
        effects = (self.endpoint.unit_factor * value for value in plots.effect_measures or lines.x)
        points = sorted(zip(effects, lines.y["power"], strict=True), key=lambda point: point[0])
        return (Series("Power", [effect for effect, _ in points], [power for _, power in points]),)

    @property
    def margin_rules(self) -> tuple[Rule, ...]:
        margin, factor = self.endpoint.result.margin, self.endpoint.unit_factor
        if margin is None:
            return (Rule(1 if self.endpoint.is_ratio else 0, "No difference"),)
        name = "Threshold" if self.endpoint.has_moving_threshold else "Margin"
        return tuple(Rule(factor * limit.value, name) for limit in filter(None, (margin, margin.opposite)))

    @property
    def design_marks(self) -> tuple[Mark, ...]:
        """None if the assumed effect is no constant ratio of the kind that is drawn."""
        result = self.endpoint.result
        assert result.effect is not None
        on_odds = result.effect.value if result.effect.model_holds else None
        own = on_odds if result.scale == "odds_ratio" else result.effect.hazard_ratio
        if not self.endpoint.is_model_ratio:
            own = self.endpoint.released.plots.assumed_measure
        if own is None or result.stated_power is None:
            return ()
        return (Mark(self.endpoint.unit_factor * own, result.stated_power, "Design"),)

    @property
    def size(self) -> str:
        endpoint, trial = self.endpoint, self.endpoint.trial
        if trial.results.subjects and not endpoint.released.by_events:
            return trial.count(trial.results.subjects.total, "participants")
        return trial.count(endpoint.result.events.required or 0, endpoint.events)

    @property
    def progress(self) -> tuple[Panel, ...]:
        """Events that would lie flat under the enrolment get a panel of their own."""
        endpoint, trial = self.endpoint, self.endpoint.trial
        if not (endpoint.is_lead and (lines := trial.results.plots().progress)):
            return ()
        entered = Series(f"Participants {trial.entered}", lines.x, lines.y["subjects"])
        counted = f"{endpoint.events} per comparison" if trial.has_several_treatments else endpoint.events
        events = Series(counted.capitalize(), lines.x, lines.y["events"])
        span = 0.0, _HEADROOM * max(count or 0.0 for count in entered.y)
        if events.lies_flat_under(entered):
            return Panel([entered], "Participants", y_range=span), Panel([events], endpoint.events.capitalize())
        return (Panel([entered, events], "Cumulative number", y_range=span),)

    @property
    def analysis_rules(self) -> tuple[Rule, ...]:
        looks, timeline = self.endpoint.result.looks, self.endpoint.trial.results.timeline
        marked = looks[:-1] if len(looks) <= _MOST_LOOKS_MARKED else ()
        rules = [Rule(look.time, look_name(number, len(looks))) for number, look in enumerate(marked, 1) if look.time]
        owner = f" of {self.endpoint.name.short}" if self.endpoint.trial.has_separate_final_analyses else ""
        final = (
            [Rule(timeline.final_analysis, f"Final analysis{owner}")] if timeline and timeline.final_analysis else []
        )
        return *rules, *final
