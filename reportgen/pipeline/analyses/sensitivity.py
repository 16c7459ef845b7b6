"""Sensitivity grids: the design solved again at every combination of some inputs."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import product

from ... import progress
from ...errors import InputError, Key
from ...numeric import round_neighbours, round_step
from ...results.sizes import Cell, Grid
from ...spec import Axis, axes
from ...spec.models.assumptions import CurveSpec, EffectSpec, EventProbabilitySpec
from ...spec.models.paths import is_endpoint_key
from ...spec.models.spec import DesignSpec, SensitivitySpec, SubjectsSpec
from ...trial.risks import cumulative_hazard, risk_at_ratio, risks_with_mean
from ..planning.plan import Endpoint
from ..solving.design import Design, HeldFutility
from ..solving.omitted_looks import omitting_overtaken
from ..solving.variants import Changes, cell_of, design_of, size_held, unless_refused
from . import other_truths
from .departures import nearest_limit

_Axes = dict[str, tuple[float, ...]]
_Choices = tuple[tuple[Key, object], ...]

_STEPS = (0.9, 0.95, 1.0, 1.05, 1.1)
# What an input is when the spec leaves it out.
_IMPLIED: dict[Key, float] = {
    ("allocation", "control"): 1,
    ("allocation", "treatment"): 1,
    ("accrual", "half_enrolled_by"): 0.5,
    ("dropout", "unevaluable"): 0,
}


def grids(design: Design) -> tuple[Grid, ...]:
    return tuple(grid_of(design, grid) for grid in design.plan.spec.sensitivity or (_default_grid(design),))


def rounded_grid(design: Design, first: Grid) -> Grid | None:
    """The default grid with round values of the effect. None if the spec has grids of its own."""
    if design.plan.spec.sensitivity:
        return None
    given = _default_grid(design)
    axis = axes(design.plan.spec, given)[0]
    own = _own_value(design, axis)
    if not own or axis.key[0] != "endpoints":
        return first
    if axis.path == "effect.hazard_ratio" and not design.plan.lead.scale.picks_member:
        ratios = _round_measures(design, own, _step(design, axis, own))
        grid = grid_of(design, SensitivitySpec(vary={**given.vary, axis.path: tuple(ratios.values())}))
        return replace(grid, measures=tuple(ratios))
    if (values := _round_values(design, axis, own)) == axis.values:
        return first
    return grid_of(design, SensitivitySpec(vary={**given.vary, axis.path: values}))


def _step(design: Design, axis: Axis, own: float) -> float:
    """About 5%, or less near a margin."""
    name = axis.key[3]
    step = round_step((max(axis.values) - min(axis.values)) / (len(_STEPS) - 1) or abs(own) / 20)
    if name in ("hazard_ratio", "odds_ratio", "hazard_ratios") and own >= 0.5:
        step = max(step, 0.05)
    if name in ("hazard_ratio", "odds_ratio"):
        return _short_of(design, step, own, nearest_limit(design, design.plan.lead))
    return step


def _short_of(design: Design, step: float, own: float, limit: float) -> float:
    """No size has the target power for an effect on the margin."""
    if design.plan.spec.design.power and not math.isclose(limit, own):
        return min(step, round_step(abs(limit - own) / 4))
    return step


def _round_measures(design: Design, ratio: float, ratio_step: float) -> dict[float, float]:
    """Round values of the test's own measure near the assumed one, each with the hazard ratio that gives it."""
    lead = design.plan.lead
    scale, neutral = lead.scale, lead.scale.shown(0.0)
    own, beside, limit = map(lead.measure_at, (ratio, ratio + ratio_step, nearest_limit(design, lead)))
    ratios = {round(own, 12): ratio}
    if math.isclose(own, beside):
        return ratios
    values = round_neighbours(own, _short_of(design, round_step(abs(beside - own)), own, limit))
    for value in (*values, *[neutral] * ((limit - neutral) * (limit - own) > 1e-12)):
        if value not in ratios and (value > 0 or not scale.is_ratio):
            log_ratio = scale.log_ratio(lead.family, math.log(value) if scale.is_ratio else value)
            ratios |= {} if log_ratio is None else {value: math.exp(log_ratio)}
    return dict(sorted(ratios.items()))


def _round_values(design: Design, axis: Axis, own: float) -> tuple[float, ...]:
    """No difference is among them, if it is short of the margin."""
    lead, name, step, neutral = design.plan.lead, axis.key[3], _step(design, axis, own), []
    if name in ("hazard_ratio", "odds_ratio"):
        limit = nearest_limit(design, lead)
        neutral = [1.0] if (limit - 1) * (limit - own) > 0 else []
    elif name == "hazard_difference" and lead.spec.margin:
        neutral = [0.0]
    near = [value for value in round_neighbours(own, step) if name not in ("survival", "risk") or 0 < value < 1]
    return tuple(sorted({own, *near, *neutral}))


def grid_of(design: Design, grid: SensitivitySpec) -> Grid:
    spec = design.plan.spec
    index = next((i for i, endpoint in enumerate(spec.endpoints) if endpoint.name == grid.endpoint), spec.lead)
    varied = axes(spec, grid)
    keys, ranges = [axis.key for axis in varied], tuple(axis.values for axis in varied)
    at_fixed_size = bool(grid.solve)
    solve_at = _point_solver(design, index, keys, at_fixed_size)
    own = [_own_value(design, axis) for axis in varied]
    also = _also_moved(design.plan.endpoints[index], keys)
    cells, last_solved = [], design
    for values in progress.counted("Solving a grid", product(*ranges), math.prod(map(len, ranges))):
        solved, cell = solve_at(values)
        if solved is not None:
            cell, last_solved = _with_also(cell, solved, index, also), solved
        cells.append(replace(cell, chosen=True) if _is_own_point(own, values) else cell)
    shows = "power" if at_fixed_size else _shown(last_solved, index)
    paths = tuple(_path(key, index) for key in keys)
    follows = _risk_follows(design, keys, at_fixed_size)
    return Grid(
        grid.title, index, paths, ranges, shows, also, at_fixed_size, last_solved.event_driven, tuple(cells), follows
    )


def _risk_follows(design: Design, keys: Sequence[Key], at_fixed_size: bool) -> str | None:
    """The arms' probabilities of an event must agree with the hazard ratio, unless both are the grid's to set.

    If the subjects and the events are both fixed, the trial runs until its mean probability is as planned.
    """
    lead, spec = design.plan.lead, (design.plan if at_fixed_size else design.question).spec
    own = (*lead.key, "event_probability")
    if not isinstance(lead.spec.event_probability, EventProbabilitySpec) or (*own, "treatment") in keys:
        return None
    if (*own, "control") in keys:
        return "treatment"
    if (*lead.key, "effect", "hazard_ratio") not in keys:
        return None
    held = _held_size(design, keys) if at_fixed_size else {}
    sizes = (key in keys or held.get(key, spec.value_at(key)) for key in (("design", "subjects"), ("design", "events")))
    return "both" if all(sizes) and ("design", "power") not in keys else "treatment"


def _risks_at(design: Design, changes: Changes, follows: str | None) -> dict[Key, object]:
    """The changes that keep the arms' cumulative hazards in step with the hazard ratio."""
    lead, share = design.plan.lead, design.planned.share
    if follows is None or (risks := lead.event_probabilities()) is None:
        return {}
    key, (control, treatment) = (*lead.key, "event_probability"), risks
    ratio, other = changes.get((*lead.key, "effect", "hazard_ratio")), changes.get((*key, "control"))
    factor = ratio / lead.assumed_ratio if isinstance(ratio, float | int) else 1.0
    if isinstance(other, float | int) and 0 < other <= 1:
        factor *= cumulative_hazard(other) / cumulative_hazard(control)
    if factor == 1 or factor <= 0:
        return {}
    if follows == "treatment":
        return {(*key, "treatment"): risk_at_ratio(treatment, factor)}
    factor *= cumulative_hazard(treatment) / cumulative_hazard(control)
    control, treatment = risks_with_mean((1 - share) * control + share * treatment, factor, share)
    return {(*key, "control"): control, (*key, "treatment"): treatment}


def _point_solver(
    design: Design, index: int, keys: Sequence[Key], at_fixed_size: bool
) -> Callable[[tuple[float, ...]], tuple[Design | None, Cell]]:
    """A function from a value for each key to the design that has those values, and its cell."""
    held = _held_size(design, keys) if at_fixed_size else {}
    held |= _held_allocation(design, keys)
    follows = _risk_follows(design, keys, at_fixed_size)
    futility = cache(partial(_planned_futility, design, held))
    protocol = cache(partial(_protocol, design, held))

    plan = design.plan if at_fixed_size else design.question

    def solve(values: tuple[float, ...], changes: Changes) -> tuple[Design, Cell]:
        bounds: HeldFutility | None = None
        planned = None
        choices = tuple((key, value) for key, value in changes.items() if not _is_truth(key))
        if at_fixed_size:
            # Beta is spent for a target power, which a cell of another size does not have.
            spent = futility(tuple(each for each in choices if _is_futility(each[0]) or each[0] not in keys)) or {}
            bounds = {**(futility(choices) or {}), **{i: z for i, z in spent.items() if _spends_beta(design, i)}}
            planned = protocol(choices)
        elif "power" in design.solved_for and design.asked is None:
            bounds, planned = futility(choices), protocol(choices)
        solved = design_of(plan, {**held, **changes, **_risks_at(design, changes, follows)}, bounds)
        solved = replace(solved, protocol=planned) if planned else solved
        return solved, cell_of(solved, index, values)

    def solve_at(values: tuple[float, ...]) -> tuple[Design | None, Cell]:
        try:
            return omitting_overtaken(plan, dict(zip(keys, values, strict=True)), partial(solve, values))
        except InputError as error:
            return None, Cell(values, error.faults[0].problem)

    return solve_at


def _is_own_point(own: Sequence[float | None], values: Sequence[float]) -> bool:
    return all(mine is not None and math.isclose(mine, value) for mine, value in zip(own, values, strict=True))


def _path(key: Key, index: int) -> str:
    """A key as a grid names it: those of the grid's own endpoint have no prefix."""
    return ".".join(map(str, key[2:] if key[:2] == ("endpoints", index) and is_endpoint_key(key[2]) else key))


def _with_also(cell: Cell, design: Design, index: int, also: tuple[str, ...]) -> Cell:
    endpoint = design.plan.endpoints[index]
    if "assurance" in also and (result := unless_refused(lambda: other_truths.assurance(design, endpoint))):
        cell = replace(cell, assurance=result.assurance)
    if "type_one_error" in also:
        cell = replace(
            cell, type_one_error=unless_refused(lambda: other_truths.type_one_error_on_margin(design, endpoint)[0])
        )
    return cell


def _also_moved(endpoint: Endpoint, keys: Sequence[Key]) -> tuple[str, ...]:
    """A prior changes no size or power, and non-adherence matters most for the type I error."""
    moved = {
        "assurance": any(key[:3] == (*endpoint.key, "prior") for key in keys),
        "type_one_error": endpoint.spec.margin is not None and any(key[0] == "non_adherence" for key in keys),
    }
    return tuple(name for name, varied in moved.items() if varied and endpoint.population is not None)


def _is_truth(key: Key) -> bool:
    """Whether an input describes the world, and is not the designer's to choose."""
    return key[0] in ("dropout", "non_adherence") or (
        key[0] == "endpoints"
        and key[2]
        in ("effect", "treatment", "control", "strata", "competing", "estimand", "per_protocol", "event_probability")
    )


def _is_futility(key: Key) -> bool:
    return "futility" in key


def _spends_beta(design: Design, index: int) -> bool:
    monitoring = design.monitoring_of(index)
    return monitoring is not None and monitoring.spends_beta


def _planned_futility(design: Design, held: Changes, choices: _Choices) -> HeldFutility | None:
    """Futility bounds are set under the assumed truth, and do not follow a truth that is otherwise."""
    if not any(endpoint.interim and endpoint.interim.spec.futility for endpoint in design.plan.endpoints):
        return None
    changes = {**held, **dict(choices)}
    return unless_refused(lambda: (design_of(design.plan, changes) if choices else design).futility_bounds)


def _protocol(design: Design, held: Changes, choices: _Choices) -> Design | None:
    """So is the information planned for the final analysis, which matters if any analysis is on a date."""
    monitored = [endpoint for endpoint in design.plan.endpoints if endpoint.interim]
    if not any(each.information_follows_truth for each in monitored):
        return None

    def planned() -> Design:
        found = design_of(design.plan, {**held, **dict(choices)}) if choices else design
        for endpoint in monitored:
            found.monitoring_of(endpoint.index)
        return found

    return unless_refused(planned)


def _shown(design: Design, index: int) -> str:
    if (sought := design.question.spec.design.solve) and index == design.plan.lead.index:
        return sought
    if design.plan.endpoints[index].spec.power is not None:
        return "events"
    if "power" in design.solved_for or design.plan.endpoints[index] not in design.plan.sizing:
        return "power"
    return next(unknown for unknown in ("follow_up", "subjects", "events") if unknown in design.solved_for)


def _held_size(design: Design, keys: Sequence[Key]) -> dict[Key, object]:
    """Varying the subjects or the follow-up at a fixed event count would change nothing, so those free it."""
    resized = {("design", "subjects"), ("accrual", "follow_up")} & {key[:2] for key in keys}
    thinned = any(key[2:3] == ("event_probability",) for key in keys)
    by_events = (design.event_driven and not (resized or thinned)) or ("design", "events") in keys
    changes = size_held(design, by_events)
    if any(key[:2] == ("arms", "allocation") for key in keys) or ("design", "subjects") in keys:
        changes.pop(("arms", "allocation"), None)
        if ("design", "subjects") in changes:
            changes["design", "subjects"] = design.total
    replaced = {*keys, *((*key[:2], "events") for key in keys if key[0] == "endpoints" and key[2] == "power")}
    return {key: value for key, value in changes.items() if key not in replaced}


def _held_allocation(design: Design, keys: Sequence[Key]) -> dict[Key, object]:
    """Subjects by arm set the allocation, which must outlive them when a total or a power takes their place."""
    by_arm = isinstance(design.plan.spec.design.subjects, SubjectsSpec)
    replaced = ("design", "subjects") in keys or ("design", "power") in keys
    parts = {"control": design.plan.allocation.control, "treatment": design.plan.allocation.treatment}
    return {("arms", "allocation"): parts} if by_arm and replaced else {}


def _own_value(design: Design, axis: Axis) -> float | None:
    spec, key = design.plan.spec, axis.key
    if key == ("design", "power"):
        return design.question.spec.design.power
    if key == ("design", "subjects") and design.total:
        return design.total
    if key == ("design", "events"):
        return design.events
    if key[0] == "endpoints" and key[2] == "events":
        return design.timetable.required(int(key[1]))
    value = spec.value_at(key)
    if isinstance(value, int | float):
        return value
    if key[0] == "endpoints" and key[2] == "effect":
        population = design.plan.endpoints[int(key[1])].population
        if population and all(stratum.control == stratum.treatment for stratum in population.strata):
            return 0 if key[3] == "hazard_difference" else 1
    if key[0] == "dropout" and spec.dropout is None:
        return 0
    return _IMPLIED.get(key[-2:])


def _near(value: float) -> tuple[float, ...]:
    """The value itself, and round values 5% and 10% either side."""
    return tuple(sorted({value if step == 1 else float(f"{value * step:.3g}") for step in _STEPS}))


def _default_grid(design: Design) -> SensitivitySpec:
    """The true effect against the target power, or against the size if that was given."""
    given, lead = design.question.spec.design, design.plan.lead
    truth = _effect_axis(lead) if lead.spec.treatment is None else _curve_axis(lead.spec.treatment)
    if given.solve == "effect":
        truth = _size_axis(design.plan.spec.design)
    vary = truth | _size_axis(given)
    return SensitivitySpec(vary=dict(vary or {"design.one_sided_alpha": (given.alpha / 2, given.alpha)}))


def _curve_axis(treatment: CurveSpec) -> _Axes:
    """The one number that places the treatment arm's curve, if there is one."""
    for name in ("median", "hazard", "scale"):
        if value := getattr(treatment, name):
            return {f"treatment.{name}": _near(value)}
    if (risk := treatment.risk) is not None:
        return {"treatment.risk": tuple(value for value in _near(risk) if value < 1)}
    if isinstance(survival := treatment.survival, float):
        heights = (survival if step == 1 else round(survival**step, 3) for step in reversed(_STEPS))
        return {"treatment.survival": tuple(heights)}
    return {}


def _effect_axis(endpoint: Endpoint) -> _Axes:
    """The effect on the scale on which it was given, or else on the model's own."""
    effect, family = endpoint.spec.effect or EffectSpec(), endpoint.family
    if effect.hazard_ratios:
        return {f"effect.hazard_ratios.{len(effect.hazard_ratios) - 1}": _near(effect.hazard_ratios[-1])}
    if effect.hazard_difference is not None and (hazard := family.control_hazard):
        shifts = (float(f"{hazard * (step - 1):.2g}") for step in _STEPS)
        return {"effect.hazard_difference": tuple(effect.hazard_difference + shift for shift in shifts)}
    if effect.odds_ratio or (family.odds and not effect.hazard_ratio):
        return {"effect.odds_ratio": _near(effect.odds_ratio or 1.0)}
    return {} if effect.hazard_difference else {"effect.hazard_ratio": _near(effect.hazard_ratio or 1.0)}


def _size_axis(given: DesignSpec) -> _Axes:
    if given.power is not None:
        return {"design.power": tuple(sorted({0.8, 0.9, given.power}))}
    if given.events and not given.subjects:
        return {"design.events": _fifth_either_side(given.events)}
    if isinstance(given.subjects, int) and not given.events:
        return {"design.subjects": _fifth_either_side(given.subjects)}
    return {}


def _fifth_either_side(count: int) -> tuple[int, ...]:
    return tuple(round(count * factor) for factor in (0.8, 1, 1.2))
