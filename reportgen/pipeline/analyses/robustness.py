"""The planned test and its rivals, simulated on the margin under models other than the assumed one."""

import math
from collections.abc import Iterator
from dataclasses import replace

from ...margins.cutoff import FixedMargin
from ...margins.scales import Family, Scale
from ...methods.base import Method
from ...methods.hypothesis import Hypothesis
from ...methods.registry import METHODS
from ...results.simulation import Robustness, RobustnessRow
from ...simulation import Execution, simulate
from ...trial.curves import Curve, Weibull
from ...trial.trial import CONTROL, Population, Stratum
from ..planning.abilities import needed_abilities
from ..planning.plan import Endpoint
from ..solving.design import Design
from ..solving.simulated.scenarios import scenario_of
from .margin.scales import gap_scale
from .simulated import rate_of

# A falling and a rising hazard.
WEIBULL_SHAPES = (0.5, 2.0)


def robustness(design: Design, endpoint: Endpoint, execution: Execution) -> Robustness | None:
    """Each model is put on the margin by a yardstick that needs no model: the test's scale, or a gap."""
    settings, population = design.plan.spec.simulation, endpoint.family.population
    if settings is None or not settings.robustness or population is None:
        return None
    # The table compares the tests themselves, and a model's curves keep the competing hazards that are assumed.
    endpoint, competing = endpoint.unconditional(), endpoint.family.competing
    yardstick = endpoint.scale if endpoint.method.needs_horizon else gap_scale(endpoint)
    limits = endpoint.hypothesis.limits(design.standard_error(endpoint))
    distances = [yardstick.value(endpoint.family, endpoint.log_ratio(limit.value)) for limit in limits]
    tests = (endpoint.method, *_rivals(design, endpoint, yardstick, distances))
    time = min(design.typical_time(endpoint), population.adherent().median(CONTROL) or math.inf)
    models, scenarios = [], []
    for name, shape, family in _models(population, time):
        family = replace(family, competing=competing)
        # A ratio of hazards is the hypothesis under any curve, but a summary of the curves must be met again.
        source = Family(population, competing=competing) if shape and not endpoint.method.needs_horizon else family
        ratios = [yardstick.log_ratio(source, distance) for distance in distances]
        if None in ratios or family.population is None:
            continue
        known = family.population.strata[0].control if endpoint.method.known_control else None
        methods = tuple(replace(test, known_control=known) for test in tests)
        models.append((name, shape))
        for ratio in ratios:
            truth = replace(endpoint, population=family.member(ratio or 0.0))
            scenarios.append(replace(scenario_of(design, truth), methods=methods))
    outcomes = simulate(scenarios, settings.replicates, settings.seed, execution)
    alpha, rows = endpoint.hypothesis.alpha, []
    for number, (name, shape) in enumerate(models):
        sides = outcomes[number * len(limits) : (number + 1) * len(limits)]
        rates = (max((rate_of(side, k, alpha) for side in sides), key=lambda r: r.rate) for k in range(len(tests)))
        rows.append(RobustnessRow(name, shape, tuple(rates)))
    return Robustness(tuple(test.name for test in tests), tuple(rows), time)


def _models(population: Population, time: float) -> Iterator[tuple[str, float | None, Family]]:
    yield "proportional-hazards", None, Family(population)
    yield "proportional-odds", None, Family(population, odds=True)
    totals = [float(stratum.control.cumulative_hazard(time)) for stratum in population.strata]
    for shape in WEIBULL_SHAPES if all(totals) else ():
        curves: list[Curve] = [Weibull(shape, time / total ** (1 / shape)) for total in totals]
        strata = tuple(Stratum(old.share, new, new) for old, new in zip(population.strata, curves, strict=True))
        yield "weibull", shape, Family(Population(strata))


def _rivals(design: Design, endpoint: Endpoint, yardstick: Scale, distances: list[float]) -> Iterator[Method]:
    """Each rival gets the same margin, converted under its own model."""
    needs = set(needed_abilities(design.plan.spec, endpoint.index)) - {
        "interim",
        "dated-interim",
        "covariates",
        "event-driven",
    }
    sign = endpoint.hypothesis.loss_sign * endpoint.scale.event_sign
    for kind in METHODS.values():
        if kind.name == endpoint.method.name or endpoint.spec.objective not in kind.rival_for:
            continue
        # Beside a competing event, a test of hazards is no rival to one of incidences: it has another hypothesis.
        if endpoint.spec.competing and (endpoint.method.subdistribution or endpoint.method.counts_to_horizon):
            continue
        family = replace(endpoint.family, odds=kind.scale == "odds_ratio")
        ratios = [yardstick.log_ratio(family, distance) for distance in distances]
        if needs <= kind.abilities and None not in ratios:
            loss, *opposite = (sign * (ratio or 0.0) for ratio in ratios)
            hypothesis = Hypothesis(endpoint.hypothesis.alpha, sign, FixedMargin(loss), *opposite)
            yield kind(hypothesis, next(iter(kind.variants), None), ties=endpoint.method.ties)
