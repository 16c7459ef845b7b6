"""Holds the power and level of a design with no calendar against trials that it might be.

Such a design does not say how its numbers at risk fall, so a claim is false only if it is so in every case. The case
of rare events also serves a design that has too many subjects to simulate.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from .... import progress
from ....errors import Fault
from ....numeric import rising_root, round_up
from ....simulation import Execution, Scenario, simulate
from ....simulation.rare_events import rate_of_success
from ....trial.accrual import UniformEntry
from ....trial.curves import Exponential
from ....trial.trial import FollowUp, Population, Stratum, Trial
from ...planning.plan import Endpoint
from ...solving.design import Design
from ...solving.simulated.scenarios import MONTE_CARLO_ERRORS, WORK_OF_A_CHECK, bounds_of
from ...solving.variants import Changes, design_of, unless_refused
from ..concerns import printed_power
from ..simulation import LEVEL_TOLERANCE, POWER_TOLERANCE, stricter_level

_SEED = 20_000
_RARE = 0.03
_TRIALS_OF_COUNTS = 200_000
_FEWEST_TRIALS, _MOST_TRIALS = 100, 20_000
_MOST_FORMULAS = 2
_MOST_EVENTS_ADDED = 10
_HIGHEST_CHANCE = 0.95


class _Case(NamedTuple):
    """The share of subjects who have an event, or 0 for rare events; and whether entry goes on until the analysis."""

    chance: float
    staggered: bool = False


class _Rate(NamedTuple):
    value: float
    trials: int

    def side(self, stated: float, tolerance: float) -> int:
        """+1 or -1 if it is above or below the stated rate, beyond both the tolerance and Monte Carlo error."""
        error = math.sqrt(max(stated * (1 - stated), self.value * (1 - self.value)) / self.trials)
        gap = self.value - stated
        return int(math.copysign(1, gap)) if abs(gap) > max(tolerance, MONTE_CARLO_ERRORS * error) else 0


@dataclass(frozen=True)
class _Check:
    design: Design
    execution: Execution

    @property
    def endpoint(self) -> Endpoint:
        return self.design.plan.lead

    @cached_property
    def stated(self) -> float:
        return self.design.rejection_rate(self.endpoint)

    @cached_property
    def ratio(self) -> float:
        return math.exp(self.design.prospect(self.endpoint, self.design.final).approximation.estimate)

    @cached_property
    def cases(self) -> list[_Case]:
        design = self.design
        if design.arms:
            return [_Case(0)]
        if design.headcount is None:
            return [_Case(0), _Case(0.9, staggered=True), _Case(0.5)]
        chance = min((design.events or 1) / sum(design.headcount), _HIGHEST_CHANCE)
        return [_Case(0)] if chance <= _RARE else [_Case(chance), _Case(chance, staggered=True)]

    def _scenario(self, case: _Case, ratio: float, is_null: bool) -> Scenario:
        design, endpoint, share = self.design, self.endpoint, self.design.planned.share
        events = design.look_events(endpoint.index) if endpoint.interim else (design.events or 1,)
        population = Population((Stratum(1.0, Exponential(1.0), Exponential(ratio)),))

        def trial_of(entry: float, end: float) -> Trial:
            return Trial(population, FollowUp(UniformEntry(entry), end), share)

        entry = 0.0
        if case.staggered:
            entry = rising_root(lambda time: trial_of(time, time).event_chance - case.chance, 1.0, 1e-9, 1e9) or 0.0
        control, treatment = (round_up(part * events[-1] / (case.chance or 1)) for part in (1 - share, share))
        method, bounds = endpoint.method, bounds_of(design, endpoint)
        if bounds and is_null and endpoint.interim and not endpoint.interim.spec.binding:
            bounds = bounds.without_futility()
        return Scenario(
            trial_of(entry, entry + 1),
            (control, treatment),
            (method,),
            events,
            efficacy=bounds.efficacy if bounds else (),
            futility=bounds.futility if bounds else (),
            redraw_history=endpoint.retention is not None if is_null else method.traits.averages_history,
            excluded=1 - endpoint.kept if endpoint.kept < 1 else None,
            both_sets=endpoint.kept < 1,
        )

    def _rate(self, case: _Case, ratio: float, is_null: bool = False) -> _Rate:
        scenario = self._scenario(case, ratio, is_null)
        if not case.chance:
            return _Rate(rate_of_success(scenario, _TRIALS_OF_COUNTS, _SEED), _TRIALS_OF_COUNTS)
        trials = min(int(WORK_OF_A_CHECK / scenario.cost), _MOST_TRIALS)
        if trials < _FEWEST_TRIALS:
            return _Rate(self.endpoint.hypothesis.alpha if is_null else self.stated, 1)
        with progress.watched_by(None):
            (outcome,) = simulate([scenario], trials, _SEED, replace(self.execution, progress=None))
        return _Rate(outcome.successes[0] / trials, trials)

    @cached_property
    def first_power(self) -> _Rate:
        return self._rate(self.cases[0], self.ratio)

    def false_power(self) -> list[float]:
        """The power in each case, if all are out on the same side. Otherwise nothing."""
        if not (side := self.first_power.side(self.stated, POWER_TOLERANCE)):
            return []
        rates = [self.first_power]
        for case in self.cases[1:]:
            rates.append(self._rate(case, self.ratio))
            if rates[-1].side(self.stated, POWER_TOLERANCE) != side:
                return []
        return [rate.value for rate in rates]

    def false_level(self) -> list[float]:
        """The type I error in each case, if all are too high. Otherwise nothing."""
        hypothesis, rates = self.endpoint.hypothesis, []
        ratios = [math.exp(self.endpoint.log_ratio(limit.value)) for limit in hypothesis.boundaries()]
        for case in self.cases:
            rate = max(self._rate(case, ratio, is_null=True) for ratio in ratios)
            if rate.side(hypothesis.alpha, (LEVEL_TOLERANCE - 1) * hypothesis.alpha) <= 0:
                return []
            rates.append(rate.value)
        return rates

    @property
    def setting(self) -> str:
        if self.design.total is None:
            return "Whether events are rare or common"
        return "With events this rare" if len(self.cases) == 1 else "With this probability of an event"

    @property
    def error(self) -> float:
        return abs(self.first_power.value - self.stated)

    def changed(self, changes: Changes) -> "_Check | None":
        design = unless_refused(lambda: design_of(self.design.question, changes))
        check = _Check(design, self.execution) if design else None
        # Its looks may be refused too.
        return check if check and unless_refused(lambda: check._scenario(_Case(0), 1.0, is_null=False)) else None


class _Remedy(NamedTuple):
    words: tuple[str, ...]
    changes: Changes
    check: _Check


def _by_formula(found: _Check, test: str | None) -> list[_Remedy]:
    """Those come first whose power for the present trial is nearest to the simulated one."""
    endpoint, ranked = found.endpoint, []
    for name in endpoint.method.variants:
        method = replace(endpoint.method, variant=name)
        keys = {"test": test, "formula": name} if test else {"formula": name}
        changes: Changes = {(*endpoint.key, key): value for key, value in keys.items()}
        if method.traits.averages_history == endpoint.method.traits.averages_history and (
            check := found.changed(changes)
        ):
            gap = abs(found.design.rejection_rate(replace(endpoint, method=method)) - found.first_power.value)
            ranked.append((gap, _Remedy(tuple(f'{key} = "{value}"' for key, value in keys.items()), changes, check)))
    return [remedy for _, remedy in sorted(ranked, key=lambda pair: pair[0])]


def _with_more_events(found: _Check, remedies: list[_Remedy]) -> Iterator[_Remedy]:
    """The power of rare events rises in a sawtooth, so a few more may bring it to the target and to the formula's."""
    for more in range(1, _MOST_EVENTS_ADDED + 1):
        for words, changes, check in remedies:
            events = (check.design.events or 0) + more
            if other := found.changed({**changes, ("design", "events"): events}):
                yield _Remedy((*words, f"events = {events} in place of power in [design]"), changes, other)


def _candidates(found: _Check) -> Iterator[_Remedy]:
    """For the planned test, and then for its score test, which needs no estimate."""
    design, is_rare = found.design, not found.cases[0].chance
    score_test = found.endpoint.method.score_test
    for test in (None, score_test) if is_rare and score_test else (None,):
        remedies = _by_formula(found, test)
        yield from remedies if is_rare else remedies[:_MOST_FORMULAS]
        if is_rare and "events" in design.solved_for and design.plan.spec.design.subjects is None:
            yield from _with_more_events(found, remedies[:_MOST_FORMULAS] or [_Remedy((), {}, found)])


def _remedy_for_power(found: _Check) -> str:
    """A change whose own design passes this check, with the target power if any has it."""
    target, chosen = found.design.question.spec.design.power or 0.0, None
    for remedy in _candidates(found):
        power = remedy.check.first_power
        is_enough = power.side(target, 0.0) >= 0
        if remedy.check.error <= POWER_TOLERANCE and (is_enough or not chosen) and not remedy.check.false_level():
            chosen = remedy
            if is_enough or found.design.found:
                break
    if chosen:
        return f"Use {' and '.join(chosen.words)}. {_outcome(chosen.check)}"
    otherwise = "State the simulated power as sample_size in [text], and waive this finding."
    if found.design.arms is None:
        give = "In place of event_probability, give" if found.design.headcount else "Give"
        otherwise = f'{give} a control curve and [accrual], and use formula = "simulation".'
    return f"No formula is accurate here. {otherwise}"


def _outcome(check: _Check) -> str:
    design = check.design
    subjects = f" and {design.total:,} subjects" if design.total else ""
    return (
        f"With {design.events:,} events{subjects}, the stated power is then {printed_power(check.stated)}, and the "
        f"simulated power {printed_power(check.first_power.value)}{'' if design.total else ' if events are rare'}."
    )


def counts_suffice(design: Design) -> bool:
    """Whether the split of the events decides the lead endpoint of a design with a calendar, as they are rare."""
    endpoint, size = design.plan.lead, design.final
    trial = endpoint.trial(size.follow_up, size.share)
    is_dated = design.plan.spec.design.latest or (endpoint.interim and endpoint.interim.spec.is_dated)
    return (
        design.event_driven
        and "events-alone" in endpoint.method.abilities
        and not (is_dated or trial.one_arm or endpoint.spec.sized_by_simulation)
        and trial.hazard_ratio is not None
        and trial.event_chance <= _RARE
        and len(set(trial.follow_up.losses)) == 1
    )


def _span(texts: list[str]) -> str:
    return " to ".join(dict.fromkeys((texts[0], texts[-1])))


def false_claims(design: Design, execution: Execution) -> Iterator[tuple[str, Fault]]:
    """The code and the fault of each."""
    check, endpoint = _Check(design, execution), design.plan.lead
    if powers := sorted(check.false_power()):
        problem = (
            f"{check.setting}, the formula is not accurate: the simulated power of the planned test is "
            f"{_span([printed_power(power) for power in powers])} against {printed_power(check.stated)}."
        )
        yield "simulation-disagrees", Fault(problem, _remedy_for_power(check), endpoint.key)
    if rates := sorted(check.false_level()):
        alpha = endpoint.hypothesis.alpha
        problem = (
            f"{check.setting}, the simulated type I error is {_span([f'{rate:.4f}' for rate in rates])}, not {alpha:g}."
        )
        remedy = f"Test at about {stricter_level(rates[-1], alpha):.2g}, which would bring it near {alpha:g}, "
        yield "size-inflated", Fault(problem, remedy + "and waive this finding.", (*endpoint.key, "test"))
