"""A spec as objects that can calculate: everything but the size."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from ...errors import Fault, InputError, Key, refusal
from ...margins.cutoff import FixedMargin, Margin
from ...margins.retention import Retention
from ...margins.scales import Family, Scale
from ...methods.approximation import Approximation
from ...methods.base import Method, UnsoundError
from ...methods.hypothesis import Hypothesis, Limit
from ...methods.registry import METHODS
from ...methods.strategy.many_to_one import dunnett_level
from ...spec import Spec, changed
from ...spec.models.assumptions import EffectSpec, EventProbabilitySpec
from ...spec.models.endpoints import EndpointSpec
from ...trial.risks import risks_with_mean
from ...trial.trial import Exits, FollowUp, Population, Trial
from .abilities import chosen_variant, method_of, unsound_combinations, waits_for_events
from .assumptions import dropout_of, effect_of, population_of, rate_of
from .enrolment import Allocation, Enrolment
from .exits import exits_of, with_net_risks
from .fixed_margin import estimate_limit, fixed_limits
from .history import History, require_no_summary, require_reliable
from .monitoring import Interim
from .strategy import Strategy, strategy_of


@dataclass(frozen=True)
class Endpoint:
    """An endpoint's test, and the curves that it is assumed to meet."""

    index: int
    spec: EndpointSpec
    method: Method
    scale: Scale
    family: Family
    history: History | None
    population: Population | None
    """None if no power can be calculated. In a design in events alone, that of rare events."""
    calibration: float = 1.0
    """In a design sized by simulation, the factor on the subjects that gives the formula the simulated power."""
    exits: Exits = field(default_factory=Exits)
    kept: float = 1.0
    """The share of subjects in the per-protocol set, if that analysis must succeed too."""
    interim: Interim | None = None

    @property
    def counts_looks_to_date(self) -> bool:
        """Whether counts of its events trigger its interim analyses, though not its final one."""
        return self.interim is not None and not (self.interim.spec.is_dated or self.method.at_events)

    @property
    def information_follows_truth(self) -> bool:
        """Whether it is monitored with some analysis on a date, so that its information fractions are not fixed."""
        return self.interim is not None and (self.interim.spec.is_dated or not self.method.at_events)

    @property
    def key(self) -> Key:
        return "endpoints", self.index

    @property
    def hypothesis(self) -> Hypothesis:
        return self.method.hypothesis

    @property
    def retention(self) -> Retention | None:
        margin = self.hypothesis.margin
        return margin if isinstance(margin, Retention) else None

    def trial(self, follow_up: FollowUp, share: float) -> Trial:
        assert self.population is not None
        if self.exits != follow_up.exits:
            follow_up = replace(follow_up, exits=self.exits)
        if self.method.counts_to_horizon:
            follow_up = replace(follow_up, longest=min(follow_up.longest, self.method.horizon or math.inf))
        return Trial(self.population, follow_up, share)

    @property
    def has_conditions(self) -> bool:
        """Whether success needs more than the test in the full analysis set."""
        return self.kept < 1 or self.hypothesis.estimate_limit is not None

    @property
    def correlation_of_sets(self) -> float | None:
        """Between the statistics of the two analysis sets, if both must succeed."""
        return math.sqrt(self.kept) if self.kept < 1 else None

    def in_one_set(self) -> "Endpoint":
        return replace(self, kept=1.0)

    def unconditional(self) -> "Endpoint":
        """The same endpoint, were its test enough for success."""
        if not self.has_conditions:
            return self
        return replace(
            self, kept=1.0, method=replace(self.method, hypothesis=replace(self.hypothesis, estimate_limit=None))
        )

    def event_probabilities(self) -> tuple[float, float] | None:
        """By arm, if they are given in place of a curve."""
        given = self.spec.event_probability
        if isinstance(given, EventProbabilitySpec):
            return given.control, given.treatment
        return None if given is None else (given, given)

    @property
    def assumed_ratio(self) -> float:
        """The hazard ratio of a design with no calendar."""
        return (self.spec.effect and self.spec.effect.hazard_ratio) or 1.0

    def risks(self, share: float) -> tuple[float, float] | None:
        """As ``event_probabilities``, with one for all subjects divided between the arms by the assumed ratio."""
        given = self.spec.event_probability
        if isinstance(given, float | int):
            return risks_with_mean(given, self.assumed_ratio, share)
        return self.event_probabilities()

    def approximate(self, trial: Trial) -> Approximation:
        if min(trial.exposure.event_chances) < 1e-14:
            raise refusal(
                (*self.key, "control"),
                "No events are expected in an arm before the analysis.",
                "Check the curves, the dropout and the follow-up, and that all are in the study's time unit.",
            )
        try:
            return self.method.approximate(trial)
        except UnsoundError as error:
            raise refusal((*self.key, error.key), error.problem, error.remedy) from None

    def at_log_ratio(self, log_ratio: float) -> "Endpoint":
        """The same endpoint, with a true effect that is a member of the margin's family."""
        assert self.population is not None
        return replace(self, population=self.population.with_effect(self.family.effect(log_ratio)))

    def with_effect(self, effect: EffectSpec, key: Key) -> "Endpoint":
        """The same endpoint, with the effect that is given in the table at ``key``."""
        assert self.population is not None
        given = self.spec.model_copy(update={"effect": effect, "treatment": None})
        return replace(self, spec=given, population=self.population.with_effect(effect_of(given, key)))

    def at_limit(self, limit: Limit) -> "Endpoint":
        return replace(self.at_log_ratio(self.log_ratio(limit.value)), calibration=1.0)

    def adherent(self) -> "Endpoint":
        assert self.population is not None
        return replace(self, population=self.population.adherent())

    def log_ratio(self, value: float) -> float:
        """The log ratio of the curve that lies on a limit."""
        log_ratio = self.scale.log_ratio(self.family, value)
        assert log_ratio is not None, "a margin is checked to be reachable when it is built"
        return log_ratio

    def measure_at(self, ratio: float) -> float:
        """The test's own measure, as people write it, for the member of the margin's family that has this ratio."""
        return self.scale.shown(self.scale.value(self.family, math.log(ratio)))

    def at_level(self, alpha: float) -> "Endpoint":
        """The same endpoint, tested at another one-sided level."""
        if alpha == self.hypothesis.alpha:
            return self
        margin = replace(self.retention, alpha=alpha) if self.retention else self.hypothesis.margin
        return replace(
            self, method=replace(self.method, hypothesis=replace(self.hypothesis, alpha=alpha, margin=margin))
        )

    def superiority(self) -> "Endpoint":
        hypothesis = replace(self.hypothesis, margin=FixedMargin(0.0), estimate_limit=None)
        variant = self.method.variants[0] if self.method.traits.averages_history else self.method.variant
        return replace(self, kept=1.0, method=replace(self.method, hypothesis=hypothesis, variant=variant))


@dataclass(frozen=True)
class Plan:
    spec: Spec
    endpoints: tuple[Endpoint, ...]
    allocation: Allocation
    enrolment: Enrolment | None
    """None in a design in events alone."""
    strategy: Strategy
    alpha: float
    """The one-sided level that the hypotheses about one treatment share."""

    @property
    def lead(self) -> Endpoint:
        return self.endpoints[self.spec.lead]

    @property
    def event_driven(self) -> bool:
        return self.lead.method.at_events

    @property
    def deciding(self) -> tuple[Endpoint, ...]:
        """The primary or co-primary endpoints."""
        return tuple(endpoint for endpoint in self.endpoints if endpoint.spec.role != "secondary")

    @property
    def sizing(self) -> tuple[Endpoint, ...]:
        """The endpoints that the size must serve: the deciding ones, unless they wait for events of their own."""
        return tuple(endpoint for endpoint in self.deciding if not endpoint.spec.has_own_events)

    @property
    def co_primary(self) -> bool:
        return bool(self.spec.co_primaries)

    def calibrated(self, factors: Mapping[int, float]) -> "Plan":
        """With these calibrations, by index, of the endpoints that are sized by simulation."""
        endpoints = (
            replace(e, calibration=factors[e.index]) if e.spec.sized_by_simulation and e.index in factors else e
            for e in self.endpoints
        )
        return replace(self, endpoints=tuple(endpoints))

    @property
    def calibrations(self) -> dict[int, float]:
        return {e.index: e.calibration for e in self.endpoints if e.spec.sized_by_simulation}

    def changed(self, changes: Mapping[Key, object], alpha: float | None = None) -> "Plan":
        """The plan of the same spec with some keys changed. It keeps its calibrations, and simulates nothing."""
        return plan_of(changed(self.spec, changes), alpha).calibrated(self.calibrations)


def alpha_of(spec: Spec) -> float:
    """The level of one treatment's hypotheses. The solver revises Dunnett's if the boundaries enter it."""
    count = len(spec.arms.treatments)
    if spec.arms.comparisons == "dunnett":
        return dunnett_level(spec.design.alpha, count, Allocation.of(spec).share)
    return spec.design.alpha / count


def plan_of(spec: Spec, alpha: float | None = None) -> Plan:
    """Raises ``InputError`` with the faults of every endpoint."""
    endpoints: list[Endpoint] = []
    faults: list[Fault] = []
    strategy, alpha = strategy_of(spec), alpha or alpha_of(spec)
    for index in range(len(spec.endpoints)):
        try:
            endpoints.append(_endpoint(spec, index, strategy, alpha * strategy.share_of(index)))
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(faults)
    enrolment = None
    if spec.accrual is not None:
        evaluable = 1 - spec.dropout.unevaluable if spec.dropout else 1.0
        enrolment = Enrolment(spec.accrual, dropout_of(spec, endpoints[spec.lead].population), evaluable)
    return Plan(spec, tuple(endpoints), Allocation.of(spec), enrolment, strategy, alpha)


def _endpoint(spec: Spec, index: int, strategy: Strategy, alpha: float) -> Endpoint:
    given, key = spec.endpoints[index], ("endpoints", index)
    kind = method_of(given)
    if faults := list(unsound_combinations(spec, index, strategy)):
        raise InputError(faults)
    exits = exits_of(spec, index, kind.subdistribution)
    population = population_of(spec, with_net_risks(given, exits, key), key)
    # A hazard ratio is translated with the competing hazard held at the control's. A test of risks sees both.
    competing = exits.beside_curves if kind.counts_to_horizon else (exits.beside_curves[0],) * 2
    family = Family(population, kind.scale == "odds_ratio", competing)
    scale = Scale(kind.scale, given.horizon if kind.needs_horizon else None)
    if scale.name == "hazard_difference" and family.control_hazard is None:
        raise refusal(
            (*key, "test"),
            f'The test "{kind.name}" compares constant hazards, and the control curve is not exponential.',
            'Give an exponential control curve with no cure, or use test = "cox".',
        )
    history = History.of(given.margin.historical, given.harm) if given.margin and given.margin.historical else None
    at_events = waits_for_events(spec, index)
    method = kind(
        _hypothesis(spec, index, alpha, family, scale, history),
        variant=chosen_variant(given) or kind.default_variant(spec.arms.historical_control, at_events),
        horizon=given.horizon,
        ties=given.ties,
        known_control=population.strata[0].control if population and spec.arms.historical_control else None,
        at_events=at_events,
        censoring_differs=_censoring_differs(spec, exits),
    )
    if spec.accrual is None and index == spec.lead:
        population = Population.of_rare_events(effect_of(given, key))
    kept = 1 - given.per_protocol.excluded if given.per_protocol and given.per_protocol.required else 1.0
    interim = Interim(own, spec.interim_key(index), alpha) if (own := spec.interim_of(index)) else None
    return Endpoint(index, given, method, scale, family, history, population, exits=exits, kept=kept, interim=interim)


def _censoring_differs(spec: Spec, exits: Exits) -> bool:
    dropout = spec.dropout
    if dropout is not None and rate_of(dropout.control or dropout) != rate_of(dropout.treatment or dropout):
        return True
    return exits.intercurrent[0] != exits.intercurrent[1]


def _hypothesis(
    spec: Spec, index: int, alpha: float, family: Family, scale: Scale, history: History | None
) -> Hypothesis:
    given, key = spec.endpoints[index], ("endpoints", index)
    loss_sign = scale.event_sign * given.harm
    losses = sorted((loss_sign * limit for limit in fixed_limits(given, family, scale, key)), reverse=True)
    margin: Margin = FixedMargin(losses[0] if losses else 0.0)
    if history is not None and given.margin is not None:
        assert given.margin.historical is not None
        require_no_summary(given.margin.historical, history.harm, (*key, "margin", "historical"))
        procedure = history.procedure(given.margin, alpha)
        require_reliable(procedure, history.harm, (*key, "margin", "historical"))
        if given.margin.retention is not None:
            share, events = Allocation.of(spec).share, given.margin.cutoff_events
            frozen_at = 1 / math.sqrt(share * (1 - share) * events) if events else None
            margin = replace(procedure, cap=losses[0] if losses else math.inf, frozen_at=frozen_at)
    if margin.fixed_cutoff is None:
        _require_moving_cutoff(spec, index)
    on_estimate = estimate_limit(given, family, scale, key) if losses or isinstance(margin, Retention) else None
    if on_estimate is not None and (on_estimate := loss_sign * on_estimate) >= margin.boundary - 1e-12:
        raise refusal(
            (*key, "margin", "estimate_limit"),
            "The limit on the estimate is on or past the margin, so it could never matter.",
            "Give a stricter limit, written as the margin is, or remove it.",
        )
    return Hypothesis(alpha, loss_sign, margin, losses[1] if len(losses) > 1 else None, on_estimate)


def _require_moving_cutoff(spec: Spec, index: int) -> None:
    given, key = spec.endpoints[index], ("endpoints", index, "margin", "method")
    fix = 'method = "95-95", or method = "synthesis" with cutoff_events'
    if "moving-cutoff" not in METHODS[given.test].abilities:
        raise refusal(
            key,
            f'This procedure\'s cutoff depends on the standard error, which the test "{given.test}" does not use.',
            f'Use test = "cox", or {fix}.',
        )
    if spec.interim_of(index) is not None:
        raise refusal(
            key,
            "Interim analyses are not implemented for this procedure: each would reuse the same historical estimate, "
            "which the boundaries do not allow for.",
            f"Remove {'[interim]' if index == spec.lead else 'interim'}, or use {fix}.",
        )
