"""Which sizes an endpoint's formula is worked at, and the rounding that leads from one to the next."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from .....results.workings import Workings
from .....spec.models.assumptions import EventProbabilitySpec
from .... import formats
from ...endpoint import Endpoint
from ...size.power import Power
from .. import values
from ..columns import SizeColumns
from ..values import Value, unrounded, working
from .calibration import Confirmation
from .steps import Step
from .world import World


def formula_template(test: str, variant: str | None) -> str:
    return f"appendix/formulas/{variant}.html" if variant else f"appendix/tests/{test}.html"


@dataclass(frozen=True)
class GivenProbability:
    """The probability of an event, where it stands in for a distribution. ``by_arm`` has the experimental arm first."""

    overall: Value
    by_arm: tuple[Value, ...]
    participants: Value
    """Before rounding, if they were solved for."""
    events: Value


@dataclass(frozen=True)
class RoundingColumn:
    """A column of the table that leads from the unrounded size to the design."""

    name: str
    step: Step


@dataclass(frozen=True, eq=False)
class Calculation:
    endpoint: Endpoint

    def _step(self, numbers: Workings | None) -> Step | None:
        return Step(self.endpoint, numbers) if numbers else None

    @cached_property
    def final(self) -> Step:
        """The rounded design at its final analysis."""
        assert self.endpoint.result.workings is not None
        return Step(self.endpoint, self.endpoint.result.workings)

    @cached_property
    def exact(self) -> Step | None:
        """The size that meets the target exactly."""
        return self._step(self.endpoint.result.sizing)

    @cached_property
    def single(self) -> Step | None:
        """The same, had there been no interim analysis."""
        interim = self.endpoint.result.interim
        return self._step(interim.fixed_design if interim else None)

    @property
    def target(self) -> str | None:
        power = self.endpoint.target
        return formats.given_percent(power) if power else None

    @property
    def beta(self) -> Value:
        return working(1 - (self.endpoint.target or 0.0))

    @property
    def worked(self) -> Step:
        """The size at which the formula is set out."""
        return self.single or (self.exact if self.target and not self.endpoint.is_monitored else None) or self.final

    @property
    def shown(self) -> Step:
        """That size, or the design's own times the factor if the formula is calibrated."""
        run = self.endpoint.result.simulated_size
        return self._step(run.workings if run else None) or self.worked

    @property
    def is_worked_unrounded(self) -> bool:
        return self.worked is not self.final

    @property
    def solves_for_size(self) -> bool:
        """Whether this endpoint's formula alone decides the size."""
        is_alone = self.endpoint.has_own_events or not self.endpoint.trial.is_sized_for_several
        return self.is_worked_unrounded and (is_alone or self.decides_size)

    @property
    def decides_size(self) -> bool:
        """Whether, of several primary endpoints that must each have the target power, it needs the largest trial."""
        deciding, endpoint = self.deciding_endpoint, self.endpoint
        return deciding is endpoint and not (endpoint.trial.results.co_primary or endpoint.is_monitored)

    @property
    def size_heading(self) -> str:
        """The id of the part in which the trial's sample size is derived."""
        trial = self.endpoint.trial
        return ((not trial.results.co_primary and self.deciding_endpoint) or trial.lead).id("sample-size")

    @property
    def has_closed_form(self) -> bool:
        return self.solves_for_size and not self.worked.has_two_margins and self.worked.numbers.has_closed_form

    @property
    def world(self) -> World | None:
        return World(self.endpoint, self.exact or self.final) if self.final.counts_participants else None

    @property
    def given_probability(self) -> GivenProbability | None:
        given, subjects = self.endpoint.given.event_probability, self.endpoint.trial.results.subjects
        if given is None or subjects is None:
            return None
        share = (self.exact or self.final).numbers.share
        size: float = subjects.control + subjects.treatment
        if subjects.unrounded:
            size = subjects.unrounded / (1 + (len(self.endpoint.trial.treatments) - 1) * share)
        arms = (given.treatment, given.control) if isinstance(given, EventProbabilitySpec) else ()
        overall = given if isinstance(given, float) else share * given.treatment + (1 - share) * given.control
        return GivenProbability(working(overall), tuple(map(working, arms)), unrounded(size), unrounded(size * overall))

    @property
    def sought_power(self) -> str | None:
        """The target, if this endpoint's margin or effect was solved for."""
        found = self.endpoint.trial.results.solution
        return formats.given_percent(found.power) if found and self.endpoint.sought else None

    @property
    def test_template(self) -> str:
        return formula_template(self.endpoint.result.test, None)

    @property
    def _variant(self) -> str | None:
        result = self.endpoint.result
        return result.simulated_size.formula if result.simulated_size else result.variant

    @property
    def formula_template(self) -> str:
        return formula_template(self.endpoint.result.test, self._variant)

    @property
    def has_risk_sets(self) -> bool:
        """Whether the test compares two arms by the partial likelihood."""
        return bool(self.endpoint.is_hazard_ratio and self._variant and not self.endpoint.trial.is_single_arm)

    @property
    def formula_needs_risk_sets(self) -> bool:
        step = self.shown
        return self.has_risk_sets and ("information" in step.terms or not step.model_holds)

    @property
    def margin_is_stated_rounded(self) -> bool:
        """Whether the decision rule gives the margin with fewer digits than the calculation used."""
        return Power(self.endpoint).uses_unrounded_margin

    @property
    def has_covariates(self) -> bool:
        return bool(self.endpoint.given.covariates)

    @property
    def confirmation(self) -> Confirmation | None:
        run = self.endpoint.result.simulated_size
        return Confirmation(run) if run else None

    @property
    def inflation(self) -> Value | None:
        interim = self.endpoint.result.interim
        return working(interim.inflation) if interim and interim.inflation else None

    @property
    def limit_deflates(self) -> bool:
        """Whether interim analyses lower the size, by giving more chances to meet a limit on the estimate."""
        interim = self.endpoint.result.interim
        return bool(self.endpoint.result.estimate_limit and interim and interim.inflation and interim.inflation < 1)

    @property
    def _primary_powers(self) -> tuple[tuple[Endpoint, float], ...]:
        """Each primary endpoint's power at the unrounded size, if several decide it."""
        trial = self.endpoint.trial
        if not (trial.is_sized_for_several and self.target):
            return ()
        return tuple((it, it.result.sizing.power or 0.0) for it in trial.sizing if it.result.sizing)

    @property
    def power_product(self) -> str | None:
        """In LaTeX, for co-primary endpoints: the product of their powers, and the target that it equals."""
        trial = self.endpoint.trial
        if not (trial.results.co_primary and self._primary_powers) or trial.spec.design.correlation:
            return None
        product = r" \times ".join(working(power) for _, power in self._primary_powers)
        return f"{product} = {working(trial.spec.design.power)}"

    @property
    def joint_power(self) -> str | None:
        """The same for correlated statistics, if each endpoint has one test and one analysis."""
        trial, powers = self.endpoint.trial, self._primary_powers
        has_several = any(it.is_equivalence or it.is_monitored or it.needs_both_sets for it, _ in powers)
        if not (trial.results.co_primary and powers) or has_several:
            return None
        limits = ", ".join(rf"\Phi^{{-1}}({working(power)})" for _, power in powers)
        correlation, target = working(trial.spec.design.correlation), working(trial.spec.design.power)
        return f"{self.joint_symbol}({limits}; {correlation.result}) = {target}"

    @property
    def joint_symbol(self) -> str:
        return rf"\Phi_{{{len(self._primary_powers)}}}"

    @property
    def deciding_endpoint(self) -> Endpoint | None:
        """Of several primary endpoints that must each have the target power, the one with the least."""
        return min(self._primary_powers, key=lambda pair: pair[1])[0] if self._primary_powers else None

    @property
    def is_event_driven(self) -> bool:
        return bool(self.endpoint.released.by_events)

    @property
    def participants_precede_rounding(self) -> bool:
        """Whether the required events, divided by the probability of an event, would give other participants."""
        return bool(self.events_come_first and self.required_events and self.rounding != "events-first")

    @property
    def solves_participants(self) -> bool:
        return "subjects" in self.endpoint.trial.results.solved_for and not self.endpoint.has_own_events

    @property
    def solves_follow_up(self) -> bool:
        return "follow_up" in self.endpoint.trial.results.solved_for and not self.endpoint.has_own_events

    @property
    def events_come_first(self) -> bool:
        """Whether the participants follow from the events, and not the events from the participants."""
        by_formula = self.solves_for_size and not self.confirmation and self.worked.numbers.gives_events
        return self.solves_participants and bool(by_formula or self.inflation or not self.target)

    @property
    def required_events(self) -> str | None:
        """If they were solved for, and the design uses them."""
        endpoint, events = self.endpoint, self.endpoint.result.events
        used = endpoint.released.by_events or self.rounding == "events-first"
        return formats.fixed(events.required) if used and events.unrounded else None

    @property
    def events_are_adjusted(self) -> bool:
        return self.endpoint.result.events.adjusted

    @property
    def rounding(self) -> str:
        return self.endpoint.trial.spec.design.rounding

    @property
    def participants(self) -> str:
        subjects = self.endpoint.trial.results.subjects
        return formats.fixed(subjects.total if subjects else None)

    @cached_property
    def stages(self) -> tuple[RoundingColumn, ...]:
        steps = {
            "single": self.single,
            "exact": self.exact,
            "planned": self._step(self.endpoint.result.at_planned_end),
            "final": self.final,
        }
        if not self.endpoint.is_lead and SizeColumns(self.endpoint).power_is_at_planned_end:
            steps["planned"] = steps.pop("final")
        return tuple(RoundingColumn(name, step) for name, step in steps.items() if step)

    @property
    def has_stages(self) -> bool:
        return len(self.stages) > 1

    def _row(self, cell: Callable[[Step], str], *, always: bool = True) -> tuple[str, ...]:
        cells = tuple(cell(stage.step) for stage in self.stages)
        return cells if always or len(set(cells)) > 1 else ()

    @property
    def rows(self) -> dict[str, tuple[str, ...]]:
        """By quantity, a cell for each stage. A row is empty if it does not apply, or would add nothing."""
        timed, by_formula = self.world is not None, self.confirmation is None
        by_arm = any(stage.step.treatment_chance != stage.step.control_chance for stage in self.stages)
        by_arm = by_arm and timed and not self.endpoint.trial.is_single_arm
        uses_variance = by_formula and bool(self.final.terms) and not self.final.numbers.gives_events
        return {
            "participants": self._row(lambda step: step.size) if timed else (),
            "share": self._row(lambda step: step.treatment_share, always=False),
            "enrolment": self._row(lambda step: step.enrolment) if timed and self.final.numbers.accrual else (),
            "end": self._row(lambda step: step.end) if timed else (),
            "treatment_chance": self._row(lambda step: step.treatment_chance) if by_arm else (),
            "control_chance": self._row(lambda step: step.control_chance) if by_arm else (),
            "chance": self._row(lambda step: step.event_chance) if timed else (),
            "events": self._row(lambda step: step.events),
            "theta": self._row(lambda step: step.theta, always=False) if by_formula else (),
            "misfit": self._row(lambda step: step.misfit, always=False) if by_formula else (),
            "limit": self._row(lambda step: step.side.limit, always=False) if by_formula else (),
            "variance": self._row(lambda step: step.variance, always=False) if uses_variance else (),
            "error": self._row(lambda step: step.error) if by_formula and not self.endpoint.compares_risks else (),
            "power": self._row(self._power),
        }

    def _power(self, step: Step) -> str:
        """With interim analyses, the unrounded solution comes from an inflation factor, good to four decimals."""
        power = step.numbers.power
        is_inflated = self.endpoint.is_monitored and step.numbers is self.endpoint.result.sizing
        return values.power(round(power, 4) if is_inflated and power else power)
