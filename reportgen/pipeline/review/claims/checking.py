"""Holds a design's stated power and level against a short simulation, when the spec asks for none.

It gives findings and nothing else, so results and documents are the same with it and without it. Its work is
counted and not timed, so that it finds the same on every machine.
"""

import math
from dataclasses import dataclass, replace

from .... import progress
from ....results.design import Finding, Results
from ....results.endpoint import EndpointResult
from ....results.simulation import SimulationResult
from ....simulation import Execution, Outcome, Scenario, simulate
from ....spec import Source
from ...analyses.simulated import summarised
from ...planning.plan import Endpoint
from ...solving.design import Design
from ...solving.simulated.calibration import design_behind
from ...solving.simulated.scenarios import WORK_OF_A_CHECK, effect_scenario, is_simulable, null_scenarios
from ..findings import finding_of, review
from ..simulation import LEVEL_TOLERANCE, POWER_TOLERANCE, power_from_risk_sets
from .no_calendar import counts_suffice, false_claims

_SEED = 20_000
_STAGE = 2_500
_MOST_STAGES = 8
_FEWEST_TRIALS = 20
# A warning quotes the rate, and its remedy rests on it.
_TO_QUOTE = 10_000
# A rate this many standard errors from its threshold needs no more trials.
_SETTLED = 2.5
# A rate this many standard errors from the stated one earns more work: at most the reserve, as a multiple of the usual.
_SUSPECT = 1.5
_RESERVE = 3
_FORETOLD = 2.0
_OFTEN = 0.03
_WEIGHT_OF_A_SECONDARY = 0.3


def check_claims(source: Source, results: Results, execution: Execution) -> tuple[Finding, ...]:
    """The findings that ``results`` lacks."""
    if source.spec.simulation is not None:
        return ()
    design = design_behind(source.spec, results)
    known = {(finding.code, finding.endpoint) for finding in results.findings}
    if design.arms is None or (not is_simulable(design) and counts_suffice(design)):
        name, faults = design.plan.lead.spec.name, false_claims(design, execution)
        return tuple(finding_of(source, code, name, fault) for code, fault in faults if (code, name) not in known)
    if not is_simulable(design):
        return ()
    weights = {
        endpoint.index: _WEIGHT_OF_A_SECONDARY if endpoint.spec.role == "secondary" else 1.0
        for endpoint in design.plan.endpoints
        if endpoint.population is not None
    }
    checked = list(results.endpoints)
    for index, weight in weights.items():
        work = WORK_OF_A_CHECK * weight / sum(weights.values())
        run = _checked(design, design.plan.endpoints[index], checked[index], work, execution)
        checked[index] = replace(checked[index], simulation=run)
    findings = review(source, replace(results, endpoints=tuple(checked)), design)
    return tuple(finding for finding in findings if (finding.code, finding.endpoint) not in known)


@dataclass
class _Claim:
    """A scenario's stated rate of success, and the departure from it that would be worth a warning."""

    scenario: Scenario
    stated: float
    tolerance: float
    may_be_lower: bool = False
    expected_gap: float = 0.0
    """How far a more exact formula is from the stated rate."""
    outcome: Outcome | None = None

    @property
    def trials(self) -> int:
        return self.outcome.replicates if self.outcome else 0

    @property
    def gap(self) -> float:
        """The simulated rate less the stated one."""
        return self.outcome.successes[0] / self.trials - self.stated if self.outcome else 0.0

    @property
    def departure(self) -> float:
        return self.gap if self.may_be_lower else abs(self.gap)

    @property
    def error(self) -> float:
        rates = (self.stated + self.tolerance * self.may_be_lower, self.stated + self.gap)
        return math.sqrt(max(1 / self.trials, *(rate * (1 - rate) for rate in rates)) / self.trials)

    @property
    def settled(self) -> bool:
        excess = self.departure - self.tolerance
        return self.trials > 0 and abs(excess) > _SETTLED * self.error and (excess < 0 or self.trials >= _TO_QUOTE)

    @property
    def suspect(self) -> bool:
        """Whether there is a sign that it is false, from the formulas or from the trials so far."""
        foreseen = abs(self.expected_gap) > self.tolerance / 2
        return foreseen or self.departure > max(self.tolerance / 2, _SUSPECT * self.error)

    @property
    def confirms_formula(self) -> bool:
        """A gap that a formula foretold needs less evidence than one that might have fallen either way."""
        foreseen = abs(self.expected_gap) > self.tolerance and self.gap * self.expected_gap > 0
        return foreseen and self.departure > _FORETOLD * self.error


def _run(claims: list[_Claim], work: float, execution: Execution) -> list[Outcome]:
    """Simulate in stages, until every claim is settled or the work is spent. Suspect claims have a reserve."""
    spent, most, quietly = 0.0, work * (1 + _RESERVE), replace(execution, progress=None)
    for stage in range(_MOST_STAGES):
        progress.report("Checking by simulation", round(spent), round(most))
        doubtful = [claim for claim in claims if not claim.settled]
        left = work - spent
        if stage and left < _FEWEST_TRIALS * sum(claim.scenario.cost for claim in doubtful):
            doubtful, left = [claim for claim in doubtful if claim.suspect], min(most - spent, work)
        cost = sum(claim.scenario.cost for claim in doubtful)
        # The first stage leaves work for whichever claim turns out to need it.
        trials = min(_STAGE, int(left / cost / (1 if stage else 2))) if doubtful else 0
        if stage and trials < _FEWEST_TRIALS:
            break
        trials = max(trials, _FEWEST_TRIALS)
        with progress.watched_by(None):
            outcomes = simulate([claim.scenario for claim in doubtful], trials, _SEED + stage, quietly)
        for claim, outcome in zip(doubtful, outcomes, strict=True):
            claim.outcome = claim.outcome + outcome if claim.outcome else outcome
        spent += trials * cost
    progress.report("Checking by simulation", 1, 1)
    return [claim.outcome for claim in claims if claim.outcome]


def _checked(
    design: Design, endpoint: Endpoint, result: EndpointResult, work: float, execution: Execution
) -> SimulationResult:
    """The simulation, with every small difference taken as none."""
    stated, alpha = result.power_as_run or 0.0, endpoint.hypothesis.alpha
    closer = power_from_risk_sets(design, endpoint)
    expected_gap = 0.0 if closer is None else closer - design.rejection_rate(endpoint)
    power = _Claim(effect_scenario(design, endpoint), stated, POWER_TOLERANCE, expected_gap=expected_gap)
    levels = [
        _Claim(scenario, alpha, (LEVEL_TOLERANCE - 1) * alpha, may_be_lower=True)
        for scenario in null_scenarios(design, endpoint)
    ]
    outcomes = _run([power, *levels], work, execution)
    run = summarised(design, endpoint, result, outcomes, _SEED)
    often = any(o.failures[0] + o.short_of_events > max(_OFTEN * o.replicates, 2) for o in outcomes)
    return replace(
        run,
        power_agrees=power.departure <= POWER_TOLERANCE or (run.power_agrees and not power.confirms_formula),
        type_one_error_agrees=True,
        inflated=run.inflated and run.type_one_error > LEVEL_TOLERANCE * alpha,
        failed_fits=run.failed_fits * often,
        short_of_events=run.short_of_events * often,
    )
