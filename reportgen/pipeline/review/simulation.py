"""The review's concerns on whether the stated power and level are true, with remedies worked out for the design."""

import math
from collections.abc import Iterable
from dataclasses import replace

from ...errors import Fault, Key
from ...numeric import normal_cdf, upper_quantile
from ...results.simulation import SimulationResult
from ...results.sizes import Cell
from ...spec.text.spelling import listed
from ..analyses.comparisons import formula_cells
from ..analyses.other_truths import type_one_error_on_margin
from ..planning.plan import Endpoint
from ..solving.design import Design
from ..solving.simulated.calibration import matching_factor
from ..solving.simulated.scenarios import MONTE_CARLO_ERRORS
from ..solving.variants import unless_refused, variant
from .concerns import Reviewed, concern, printed_power
from .estimand import followed_to_horizon, with_censoring

# Where the spec asks for no simulation, smaller differences than these are not worth a warning.
POWER_TOLERANCE = 0.02
LEVEL_TOLERANCE = 1.2
_ERRORS_PER_REFINEMENT = 1.5
_HORIZON_STEPS = (0.9, 0.8, 0.7, 0.6, 0.5, 0.35, 0.2)


def _solves_for_power(case: Reviewed) -> bool:
    if case.given.has_own_events:
        return case.given.power is None
    return "power" in case.results.solved_for or case.results.solution is not None or case.result.role == "secondary"


def _outcome_of(case: Reviewed, cell: Cell, needs: str = "needs") -> str:
    """What a variant of the design solves for, as the end of a clause."""
    if _solves_for_power(case) or not (cell.subjects and cell.timeline):
        return f"gives a power of {printed_power(cell.power or 0.0)}"
    if case.given.power is not None and cell.events:
        return f"{needs} {cell.events.required:,} events"
    events = ""
    if case.results.analysis_at == "events" and cell.events and cell.events.required:
        events = f" ({cell.events.required:,} events)"
    if "follow_up" in case.results.solved_for:
        return f"{needs} {cell.timeline.follow_up:.3g} {case.results.time_unit} of follow-up{events}"
    return f"{needs} {cell.subjects.total:,} subjects{events}"


def _closer_formula(case: Reviewed, run: SimulationResult) -> str:
    """A formula that comes near the simulated power of this same trial, or else simulation itself.

    A more refined one is preferred, as a simpler one may be near only by Monte Carlo error.
    """
    simulated, stated, error = run.power, run.calculated_power, run.power_standard_error
    if case.given.sized_by_simulation:
        return "Raise replicates in [simulation], so that the size is found more precisely."
    design, endpoint = case.solved()
    cells = formula_cells(design, endpoint) if endpoint.method.variant_key == "formula" else {}
    gaps = {name: abs(power - simulated) for name, power in _powers_by_formula(design, endpoint, cells).items()}
    widest = min(max(0.75 * POWER_TOLERANCE, MONTE_CARLO_ERRORS * error), abs(stated - simulated) / 2)
    near = {
        name: gap - _ERRORS_PER_REFINEMENT * error * endpoint.method.traits_of(name).refinement
        for name, gap in gaps.items()
        if gap < widest
    }
    if nearest := min(near, key=near.__getitem__, default=None):
        return f'Use formula = "{nearest}", which is closer here, and {_outcome_of(case, cells[nearest])}.'
    cell = None if _solves_for_power(case) else _sized_as_simulated(design, endpoint, simulated)
    if cell is None or cell.reason:
        return 'Use formula = "simulation".'
    return f'Use formula = "simulation", which {_outcome_of(case, cell, "needs about")}.'


def _powers_by_formula(design: Design, endpoint: Endpoint, formulas: Iterable[str]) -> dict[str, float]:
    """This same trial's power by each formula that treats the historical estimate as the chosen one does."""
    methods = {name: replace(endpoint.method, variant=name) for name in formulas}
    return {
        name: design.rejection_rate(replace(endpoint, method=method))
        for name, method in methods.items()
        if method.traits.averages_history == endpoint.method.traits.averages_history
    }


def power_from_risk_sets(design: Design, endpoint: Endpoint) -> float | None:
    """The mean power by the formulas that follow each arm's numbers at risk, if the test has any and uses one."""
    method = endpoint.method
    if endpoint.spec.sized_by_simulation or method.known_control is not None:
        return None
    if biased := method.with_its_bias():
        return unless_refused(lambda: design.rejection_rate(replace(endpoint, method=biased)))
    names = [name for name in method.variants if method.traits_of(name).refinement]
    powers = unless_refused(lambda: _powers_by_formula(design, endpoint, names))
    return sum(powers.values()) / len(powers) if powers else None


def _sized_as_simulated(design: Design, endpoint: Endpoint, simulated: float) -> Cell | None:
    """About what sizing by simulation would give, from the formula calibrated to this one simulated power."""
    if (plan := unless_refused(lambda: design.plan.changed({(*endpoint.key, "formula"): "simulation"}))) is None:
        return None
    # Simulation calibrates the test's default formula, whichever the spec had.
    by_default = replace(endpoint.method, variant=plan.endpoints[endpoint.index].method.variant)
    if (factor := matching_factor(design, replace(endpoint, method=by_default), simulated)) is None:
        return None
    return variant(plan.calibrated({endpoint.index: factor}), {}, endpoint.index, ())[1]


def _subjects_to_reach_events(case: Reviewed) -> int:
    """Enough for the events to come in all but 1 trial in 700, under the effect and on the margin."""
    design, endpoint = case.solved()
    truths = (endpoint, *map(endpoint.at_limit, endpoint.hypothesis.boundaries()))
    size, events = design.planned, design.timetable.required(endpoint.index) or 0
    chance = min(truth.trial(size.follow_up, size.share).ending(math.inf).event_chance for truth in truths)
    half = 1.5 * math.sqrt(max(1 - chance, 0))
    return math.ceil(design.plan.allocation.in_all_arms((half + math.sqrt(half**2 + events)) ** 2 / chance))


def _without_waiting(case: Reviewed) -> str | None:
    """The remedy of an analysis that does not wait for the endpoint's events, if the design allows one."""
    design, endpoint = case.solved()
    given = case.spec.design
    if case.given.has_own_events:
        name = "events" if case.given.events else "power"
        changes: dict[Key, object] = {(*case.key, name): None}
        action = f"Remove this endpoint's {name}, to analyse it with the first primary endpoint"
    else:
        unused = ["events"] * bool(given.events and "subjects" not in case.results.solved_for)
        unused += ["latest"] * bool(given.latest and not any(each.has_own_events for each in case.spec.endpoints))
        changes = {("design", "analysis_at"): "time", **{("design", name): None for name in unused}}
        removal = f" and remove {listed(unused)}" if unused else ""
        action = f'Set analysis_at = "time" in [design]{removal}, to analyse at the planned end whatever the events'
    other, cell = variant(design.question, changes, endpoint.index, ())
    if other is None or not (cell.timeline and cell.timeline.total):
        return None
    if cell.solution is not None:
        return f"{action}."
    if "power" in other.solved_for or case.given.has_own_events or not cell.subjects:
        return f"{action}: that gives a power of {printed_power(cell.power or 0.0)}."
    unit = case.results.time_unit
    return (
        f"{action}: that needs {cell.subjects.total:,} subjects and {cell.timeline.follow_up:.3g} {unit} of follow-up."
    )


def _with_more_subjects(case: Reviewed) -> str | None:
    """The remedy of a larger trial that ends sooner, if there is then a follow-up to solve for."""
    design, endpoint = case.solved()
    subjects = _subjects_to_reach_events(case)
    changes: dict[Key, object] = {("design", "subjects"): subjects, ("accrual", "follow_up"): None}
    changes["design", "power"] = case.spec.design.power  # New subjects would otherwise take its place.
    other, cell = variant(design.question, changes, endpoint.index, ())
    if other is None or cell.timeline is None or subjects <= (design.total or 0):
        return None
    removal = ", and remove follow_up from [accrual]" * ("follow_up" not in case.results.solved_for)
    return (
        f"About {subjects:,} subjects would reach the events, with the last followed for {cell.timeline.follow_up:.3g} "
        f"{case.results.time_unit}: for that, give those subjects in [design]{removal}."
    )


@concern("few-at-horizon", "warning")
def _few_at_horizon(case: Reviewed) -> Fault | None:
    """More than 1 trial in 100 would have an arm, in some stratum, that is not followed to the test's horizon."""
    at, horizon = case.result.at_horizon, case.given.horizon
    if at is None or horizon is None or at.chance_of_estimate >= 0.99:
        return None
    remedy = "Choose an earlier horizon, or lengthen the follow-up."
    design, endpoint = case.solved()
    for earlier in (float(f"{horizon * step:.2g}") for step in _HORIZON_STEPS):
        other, cell = variant(design.plan, {(*case.key, "horizon"): earlier}, endpoint.index, ())
        if other and other.chance_of_estimate(other.plan.endpoints[endpoint.index]) >= 0.99:
            remedy = f"Lengthen the follow-up, or choose an earlier horizon: {earlier:g} {_outcome_of(case, cell)}."
            break
    stratum = f' of the stratum "{at.stratum}"' if at.stratum else ""
    return case.fault(
        f"Only {at.at_risk:.1f} subjects are expected to be at risk at the horizon in the {at.arm} arm{stratum}. "
        f"The test would have no estimate in {1 - at.chance_of_estimate:.1%} of trials, and the power allows for that.",
        remedy,
        "horizon",
    )


@concern("simulation-disagrees", "warning")
def _simulation_disagrees(case: Reviewed) -> Fault | None:
    """Simulation and formula differ by more than three Monte Carlo standard errors."""
    run = case.result.simulation
    if run is None or (run.power_agrees and run.type_one_error_agrees):
        return None
    parts, remedy = [], "Rely on the simulated type I error."
    if not run.power_agrees:
        parts.append(f"power is {printed_power(run.power)} against {printed_power(run.calculated_power)}")
        remedy = _closer_formula(case, run)
    if not run.type_one_error_agrees:
        parts.append(f"type I error is {run.type_one_error:.4f} against {run.calculated_type_one_error:.4f}")
    return case.fault(
        f"Simulation and formula disagree beyond Monte Carlo error: the simulated {' and '.join(parts)}.", remedy
    )


def _level_with_bias(case: Reviewed) -> float | None:
    """The type I error of a test that leaves out those who are censored before its horizon, if any are."""
    if followed_to_horizon(case) >= 1:
        return None
    design, endpoint = case.solved()
    biased = replace(endpoint.adherent(), method=endpoint.method.with_its_bias() or endpoint.method)
    return unless_refused(lambda: type_one_error_on_margin(design, biased)[0])


def stricter_level(rate: float, alpha: float) -> float:
    """The level at which a test that rejects at this rate would reject at about alpha."""
    return normal_cdf(upper_quantile(rate) - 2 * upper_quantile(alpha))


@concern("size-inflated", "warning")
def _size_inflated(case: Reviewed) -> Fault | None:
    """The type I error exceeds its level: by three Monte Carlo standard errors, or by a fifth if it is calculated."""
    run, exact, alpha = case.result.simulation, case.result.type_one_error, case.result.one_sided_alpha
    if (biased := _level_with_bias(case)) and biased > LEVEL_TOLERANCE * alpha:
        problem = (
            "This test leaves out those who are censored before the horizon, and keeps their earlier events. With the "
            f"censoring that is assumed, that favours the treatment: the type I error is about "
            f"{biased:.3f}, not {alpha:g}."
        )
        return case.fault(problem, with_censoring(case), "test")
    if run and run.inflated:
        rate = run.type_one_error
        problem = f"The simulated type I error, {rate:.4f}, exceeds {alpha:g} beyond Monte Carlo error."
    elif exact and exact > LEVEL_TOLERANCE * alpha:
        rate, problem = exact, f"With this few events the test's exact type I error is {exact:.4f}, not {alpha:g}."
    else:
        return None
    remedy = "Use a test that holds its level in this design"
    if case.result.non_adherence and case.result.margin:
        remedy = "The margin is for treatment taken as assigned. Narrow it, or require a per-protocol analysis to agree"
    elif rate < 0.5:
        stricter = stricter_level(rate, alpha)
        # The tests of one arm all err in the same direction, so no other is a remedy.
        opening = "Test" if case.spec.arms.historical_control else f"{remedy}, or test"
        remedy = f"{opening} at about {stricter:.2g}, which would bring it to {alpha:g}, and waive this finding"
    return case.fault(problem, f"{remedy}.", "test")


@concern("size-not-robust", "warning")
def _size_not_robust(case: Reviewed) -> Fault | None:
    """The planned test exceeds its level under a model of the robustness table."""
    table = case.result.simulation and case.result.simulation.robustness
    inflated = [row.rates[0].rate for row in table.rows if row.rates[0].inflated] if table else []
    if not inflated:
        return None
    return case.fault(
        f"If its model is wrong the planned test does not hold its level: on the margin it rejects in up to "
        f"{max(inflated):.1%} of simulated trials.",
        "Choose a test that holds its level in the robustness table, or justify the model and waive this finding.",
        "test",
    )


@concern("simulation-failures", "warning")
def _simulation_failures(case: Reviewed) -> Fault | None:
    """More than 1 simulated trial in 1,000 has no estimate, or never reaches its events."""
    run = case.result.simulation
    if run is None or max(run.failed_fits, run.short_of_events) <= run.trials / 1000:
        return None
    if run.short_of_events > run.failed_fits:
        fault = f"{run.short_of_events:,} never reached the planned events"
        remedy = " ".join(filter(None, (_without_waiting(case), _with_more_subjects(case))))
        remedy = remedy or "Enrol more subjects, or ask for fewer events."
    else:
        fault = f"{run.failed_fits:,} had no estimate"
        remedy = "Choose an earlier horizon, or lengthen the follow-up."
        if case.result.at_horizon is None:
            remedy = 'Plan more events, or use test = "log-rank", which needs no estimate.'
    return case.fault(f"Of {run.trials:,} trials simulated under the effect and the null hypothesis, {fault}.", remedy)
