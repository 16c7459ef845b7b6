"""Finds a size by simulation.

The test's own formula is calibrated: its subjects are multiplied by the factor that gives it the simulated power.
The solver then proposes a design, which is simulated in turn. Rounding, interim analyses and every side calculation
thus work as they do for any formula, and a few simulations are enough.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from ....errors import InputError, refusal
from ....numeric import root
from ....results.design import Results
from ....results.simulation import CalibratingRun, SimulatedSize
from ....simulation import Execution, simulate
from ....spec import Spec
from ....spec.models.spec import SimulationSpec
from ...planning.plan import Endpoint, Plan, plan_of
from ..design import Design
from ..solve import solve
from .scenarios import MONTE_CARLO_ERRORS, WORK_OF_A_CHECK, effect_scenario, require_simulable

_FEWEST_REPLICATES = 200
_PILOTS = (0.2, 1.0)
"""The replicates of the runs that only calibrate, as shares of those of a run that confirms."""
_CONFIRMATIONS = 6
_WIDEST_FACTOR = 30.0


def solve_or_simulate(plan: Plan, execution: Execution) -> Design:
    """The design, with a ``SimulatedSize`` for each endpoint that asks for one."""
    design = solve(plan)
    if not plan.calibrations:
        return design
    settings = plan.spec.simulation or _bounded_settings(design)
    if (target := plan.spec.design.power) is not None and any(e.spec.sized_by_simulation for e in plan.sizing):
        design = _Search(plan, [e.index for e in plan.sizing], target, settings, execution).run()
    for endpoint in plan.endpoints:
        if endpoint.spec.sized_by_simulation and (target := endpoint.spec.power) is not None:
            settled = plan.calibrated(design.plan.calibrations)
            own = _Search(settled, [endpoint.index], target, settings, execution).run()
            design = replace(own, simulated={**design.simulated, **own.simulated})
    for index in [index for index in plan.calibrations if index not in design.simulated]:
        design = _with_simulated_power(design, index, settings, execution)
    return design


def design_behind(spec: Spec, results: Results) -> Design:
    """The design that gave these results, with nothing simulated again."""
    sizes = {index: endpoint.simulated_size for index, endpoint in enumerate(results.endpoints)}
    return solve(plan_of(spec).calibrated({index: size.calibration for index, size in sizes.items() if size}))


def _bounded_settings(design: Design) -> SimulationSpec:
    """The default replicates, or for a large trial the hundreds that cost as much as a check."""
    require_simulable(design)
    endpoints = [endpoint for endpoint in design.plan.endpoints if endpoint.spec.sized_by_simulation]
    affordable = round(WORK_OF_A_CHECK / sum(effect_scenario(design, e).cost for e in endpoints), -2)
    return SimulationSpec(replicates=int(min(max(affordable, _FEWEST_REPLICATES), SimulationSpec().replicates)))


def _simulated(design: Design, index: int, replicates: int, seed: int, execution: Execution) -> SimulatedSize:
    require_simulable(design)
    endpoint = design.plan.endpoints[index]
    # A size is for its events, so that a latest date does not enter it.
    scenario = replace(effect_scenario(design, endpoint), latest=math.inf)
    power = simulate([scenario], replicates, seed, execution)[0].successes[0] / replicates
    error = math.sqrt(power * (1 - power) / replicates)
    return SimulatedSize(replicates, seed, power, error, endpoint.method.variant, endpoint.calibration)


def matching_factor(design: Design, endpoint: Endpoint, power: float) -> float | None:
    """The calibration at which the formula gives this design this power, if there is one."""
    size = design.final_for(endpoint)
    prospect = design.prospect(endpoint, size)

    def excess(log_factor: float) -> float:
        calibrated = replace(endpoint, calibration=math.exp(log_factor))
        return replace(prospect, endpoint=calibrated).power(size.subjects) - power

    widest = math.log(_WIDEST_FACTOR)
    return math.exp(root(excess, -widest, widest)) if excess(-widest) < 0 < excess(widest) else None


def _attainable_power(run: SimulatedSize) -> float:
    """No formula gives a power of exactly 0 or 1."""
    return min(max(run.power, 0.5 / run.replicates), 1 - 0.5 / run.replicates)


def _with_simulated_power(design: Design, index: int, settings: SimulationSpec, execution: Execution) -> Design:
    """For an endpoint that does not set the size. The futility bounds stay those that were simulated."""
    run = _simulated(design, index, settings.replicates, settings.seed, execution)
    factor = matching_factor(design, design.plan.endpoints[index], _attainable_power(run)) or 1.0
    return replace(
        design,
        plan=design.plan.calibrated({index: factor}),
        held_futility=design.futility_bounds,
        simulated={**design.simulated, index: replace(run, calibration=factor)},
    )


@dataclass
class _Estimate:
    """An endpoint's log calibration, pooled over the runs that agree with one another."""

    value: float = 0.0
    weight: float = 0.0
    runs: tuple[CalibratingRun, ...] = ()

    def add(self, design: Design, endpoint: Endpoint, run: SimulatedSize) -> None:
        power = _attainable_power(run)
        error = math.sqrt(power * (1 - power) / run.replicates)
        found, one_error_lower = (matching_factor(design, endpoint, at) for at in (power, power - error))
        if found is None or one_error_lower is None:
            # No calibration matches, so the search starts afresh from twice or half the last.
            self.value, self.weight = math.log(endpoint.calibration) + (1 if power > 0.5 else -1) * math.log(2), 0.0
            self.runs = ()
        else:
            size = design.total or 0, design.timetable.required(endpoint.index)
            weight = math.log(found / one_error_lower) ** -2
            self._pool(CalibratingRun(*size, run.replicates, run.seed, run.power, found, weight))

    def _pool(self, run: CalibratingRun) -> None:
        """Weights are inverse variances. Earlier runs are dropped if this one contradicts them."""
        value, weight = math.log(run.factor), run.weight
        if self.weight and (value - self.value) ** 2 > MONTE_CARLO_ERRORS**2 * (1 / weight + 1 / self.weight):
            self.weight, self.runs = 0.0, ()
        self.runs += (run,)
        self.value = (self.value * self.weight + value * weight) / (self.weight + weight)
        self.weight += weight

    def factor(self, errors_below: float) -> float:
        return math.exp(self.value - (errors_below / math.sqrt(self.weight) if self.weight else 0.0))


@dataclass
class _Search:
    plan: Plan
    served: list[int]
    """The endpoints that the target is for. Those that are sized by simulation are calibrated."""
    target: float
    settings: SimulationSpec
    execution: Execution
    estimates: dict[int, _Estimate] = field(default_factory=dict)

    @property
    def sized(self) -> list[int]:
        return [index for index in self.served if index in self.plan.calibrations]

    def _attempt(self, share: float, seed: int, caution: float = 0.0) -> Design:
        """Solve with what is known, simulate the answer, and learn from it."""
        factors = {index: estimate.factor(caution) for index, estimate in self.estimates.items()}
        design, runs = solve(self.plan.calibrated(factors)), {}
        for index in self.sized:
            run = _simulated(design, index, math.ceil(share * self.settings.replicates), seed, self.execution)
            estimate = self.estimates.setdefault(index, _Estimate())
            runs[index] = replace(run, search=estimate.runs)
            estimate.add(design, design.plan.endpoints[index], run)
        return replace(design, simulated=runs)

    def _power(self, design: Design, simulated: Mapping[int, float]) -> float:
        endpoints = design.plan.endpoints
        powers = [simulated[i] if i in simulated else design.rejection_rate(endpoints[i]) for i in self.served]
        return design.power_for_all(powers) if self.plan.co_primary and len(powers) > 1 else min(powers)

    def run(self) -> Design:
        """The first proposal whose simulated power reaches the target, and is not clearly more than was expected."""
        target, seed = self.target, self.settings.seed
        for number, share in enumerate(_PILOTS, 1):
            self._attempt(share, seed + number)
        error = math.sqrt(target * (1 - target) / self.settings.replicates)
        generous: list[tuple[float, Design]] = []
        misses, best = 0, 0.0
        for _ in range(_CONFIRMATIONS):
            # Each miss makes the next proposal more cautious, so that the search soon ends.
            design = self._attempt(1.0, seed, caution=0.25 * misses * (misses + 1))
            expected = self._power(design, {})
            found = self._power(design, {index: run.power for index, run in design.simulated.items()})
            best = max(best, found)
            if found < min(target, expected) - 1e-9:
                misses += 1
            elif found <= expected + MONTE_CARLO_ERRORS * error:
                return design
            else:
                generous.append((found, design))
        if generous:
            return min(generous, key=lambda pair: pair[0])[1]
        raise self._out_of_reach(best)

    def _out_of_reach(self, best: float) -> InputError:
        return refusal(
            ("endpoints", self.sized[0], "formula"),
            f"Simulation found no design with the target power: the most in {len(_PILOTS) + _CONFIRMATIONS} tries "
            f"was {best:.1%}.",
            "Remove formula and run lint, which says whether trials have no estimate or never reach their events.",
        )
